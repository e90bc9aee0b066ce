"""A benchmark's tables: as text for the page and LaTeX, and at full precision for CSV."""

import math

import pandas as pd

from epa.experiments.bench.comparison import OVERRUN_MARK, Benchmark
from epa.experiments.bench.targets import GAPS, expected_times, standing_record
from epa.experiments.folders import Views, csv_lines
from epa.experiments.suites.records import ROUNDING, beats
from epa.experiments.tables import Cell, Table, as_latex, number, percent


def gap_label(gap: float) -> str:
    """Name a target by its delta, as a multiple of the record."""
    return f"{1 + gap:g} × record" if gap else "Record"


def _gap_text(gap: float) -> str:
    if not math.isfinite(gap) or gap == 0:
        return number(gap)
    return f"{'+' * (gap > 0)}{number(100 * gap) if abs(gap) < 0.01 else f'{100 * gap:,.{int(gap < 1)}f}'}%"


def tables_of(benchmark: Benchmark) -> dict[str, Table]:
    return {
        "ranking": ranking_table(benchmark),
        "effort": effort_table(benchmark),
        "records": records_table(benchmark),
        "tests": _tests(benchmark),
        "effects": _effects(benchmark),
        "families": _families(benchmark),
        "instances": _by_instance(benchmark, "median"),
        "gaps": _by_instance(benchmark, "gap"),
        "targets": _targets(benchmark),
    }


def write_tables(benchmark: Benchmark, tables: dict[str, Table], views: Views) -> None:
    for name in "ranking", "tests", "families", "instances", "targets", "records":
        frame: pd.DataFrame = getattr(benchmark, name)
        lines = csv_lines([list(frame.columns), *frame.itertuples(index=False)])
        views.write(f"tables/{name}.csv", lines)
    for name, table in tables.items():
        views.write(f"tables/{name}.tex", as_latex(table))


def ranking_table(benchmark: Benchmark) -> Table:
    return _by_solver(
        benchmark,
        mean_rank="Mean rank",
        rank_by_time="By time",
        rank_by_evaluations="By evaluations",
        best_on="Best on",
        median_delta="Median delta",
        runs="Runs",
        failed="Failed",
    )


def effort_table(benchmark: Benchmark) -> Table:
    of_the_budget = {"budget_used": "Budget used", "overruns": "Overruns"} if benchmark.limits else {}
    return _by_solver(
        benchmark,
        median_seconds="Median s",
        median_cpu_seconds="Median CPU s",
        total_seconds="Total s",
        median_evaluations="Median evaluations",
        **of_the_budget,
    )


def records_table(benchmark: Benchmark) -> Table:
    rows = [
        [Cell(name), _name(benchmark, solver), Cell(str(seed)), Cell(f"{delta:.6g}"), Cell(f"{previous:.6g}")]
        for name, delta, previous, solver, seed in benchmark.records.itertuples(index=False)
    ]
    return Table(["Instance", "Solver", "Seed", "New record", "Previous"], rows, names=2)


def _by_solver(benchmark: Benchmark, **headings: str) -> Table:
    def cell(column: str, value: float) -> Cell:
        return Cell(percent(value) if column == "budget_used" else number(value, "failed"))

    rows = [
        [_name(benchmark, row["solver"]), *(cell(column, row[column]) for column in headings)]
        for row in benchmark.ranking.to_dict("records")
    ]
    return Table(["Solver", *headings.values()], rows)


def _name(benchmark: Benchmark, solver: str) -> Cell:
    return Cell(solver + benchmark.mark(solver))


def _tests(benchmark: Benchmark) -> Table:
    rows = [
        [
            *(_name(benchmark, test[side]) for side in ("solver", "rival")),
            *(Cell(number(test[column])) for column in ("wins", "ties", "losses", "p")),
            Cell(number(test["p_holm"]), bold=test["significant"]),
        ]
        for test in benchmark.tests.to_dict("records")
    ]
    return Table(["Solver", "Rival", "Wins", "Ties", "Losses", "p", "p (Holm)"], rows, names=2)


def _effects(benchmark: Benchmark) -> Table:
    rows = []
    for test in benchmark.tests.to_dict("records"):
        interval = (
            "–"
            if math.isnan(test["ratio_low"])
            else f"{number(test['ratio_low'])} – {number(test['ratio_high'])}"
        )
        figures = number(test["ratio"]), interval, str(test["ratio_instances"]), number(test["a12"])
        rows.append([*(_name(benchmark, test[side]) for side in ("solver", "rival")), *map(Cell, figures)])
    return Table(["Solver", "Rival", "Ratio of deltas", "95% interval", "Instances", "A12"], rows, names=2)


def _families(benchmark: Benchmark) -> Table:
    rows = []
    for family, group in benchmark.families.groupby("family", sort=False):
        own = group.to_dict("records")
        cells = [
            Cell(
                _gap_text(row["gap"]) + benchmark.mark(row["solver"]),
                f"rank {row['mean_rank']:.2f}" + f", solves {row['solved']}" * bool(row["solved"]),
                row["mean_rank"] == group["mean_rank"].min(),
            )
            for row in own
        ]
        rows.append(
            [Cell(str(family)), Cell(str(own[0]["instances"])), Cell(str(own[0]["gap_instances"])), *cells]
        )
    return Table(["Family", "Instances", "In the gap", *benchmark.ranking["solver"]], rows)


def _by_instance(benchmark: Benchmark, column: str) -> Table:
    order, rows = list(benchmark.ranking["solver"]), []
    for name, group in benchmark.instances.groupby("instance", sort=False):
        least, cells = group["median"].min() * (1 + ROUNDING), {}
        for row in group.to_dict("records"):
            spread = " – ".join(number(row[quartile], "failed") for quartile in ("q1", "q3"))
            note = spread if column == "median" and row["q1"] * (1 + ROUNDING) < row["q3"] else ""
            text = (
                _gap_text(row["gap"])
                if column == "gap" and row["median"] < math.inf
                else number(row["median"], "failed")
            )
            text += OVERRUN_MARK * bool(row["overruns"])
            cells[row["solver"]] = Cell(text, note, row["median"] <= least < math.inf)
        solvers = [cells.get(solver, Cell("–")) for solver in order]
        against = (_record if column == "gap" else _best_known)(benchmark, str(name))
        rows.append([Cell(str(name)), against, *solvers])
    return Table(["Instance", "Record" if column == "gap" else "Best known", *order], rows)


def _record(benchmark: Benchmark, name: str) -> Cell:
    known = standing_record(benchmark.setup["instances"][name]) < math.inf
    return Cell(number(benchmark.references[name]), "" if known else "best here")


def _best_known(benchmark: Benchmark, name: str) -> Cell:
    facts, best = benchmark.setup["instances"][name], benchmark.best[name]
    if facts["best_known"] is None or beats(best, facts["best_known"]):
        return Cell(number(best), "best here")
    if beats(best, facts.get("record") or 0):
        return Cell(number(best), f"record {number(facts['record'])}")
    return Cell(number(best), "proved" if facts["proved"] else "not proved")


def _targets(benchmark: Benchmark) -> Table:
    cells = {
        (row["solver"], row["gap"]): Cell(
            f"{row['success_rate']:.0%}",
            f"{number(row['expected_seconds'])} s" if row["success_rate"] else "",
        )
        for row in expected_times(benchmark.hits, ["solver"]).to_dict("records")
    }
    rows = [
        [_name(benchmark, solver), *(cells[solver, gap] for gap in GAPS)]
        for solver in benchmark.ranking["solver"]
    ]
    return Table(["Solver", *map(gap_label, GAPS)], rows)
