"""What a benchmark's runs say."""

from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from epa.experiments.bench import effects, ranking, targets
from epa.experiments.bench.record_book import saved_records
from epa.experiments.bench.runlog import COLUMNS, RunLog
from epa.experiments.budgets import RULES, delta_at, limits_of
from epa.experiments.suites.records import ROUNDING
from epa.experiments.tables import number, percent
from epa.notebook import html_table
from epa.spelling import option

OVERRUN_MARK = " †"
_IDLE_BELOW = 0.5  # of the budget: a run that gives up before this has left its chance unused


class Benchmark:
    """What `bench` returns: the runs in a folder, and what they say.

    Attributes
    ----------
    verdict : str
        Who won, and whether that is significant.
    runs : DataFrame
        A row for each run, as in runs.csv.
    ranking, tests, families, instances, targets, records : DataFrame
        The report's tables at full precision, as in tables/.
    warnings : list of str
        Failures, overruns and anything else that weakens the comparison.

    Examples
    --------
    >>> problem = epa.load_suite("smoke")["dense-4"].problem
    >>> race = epa.bench(problem, "random", seeds=2, out="alone", workers=1, report=False)
    >>> race.runs[["seed", "status"]].to_numpy().tolist()
    [[0, 'ok'], [1, 'ok']]
    """

    def __init__(self, log: RunLog) -> None:
        self.folder = log.folder
        self.setup = log.setup
        places = {
            kind: {name: n for n, name in enumerate(log.setup[kind])} for kind in ("instances", "solvers")
        }
        keys = sorted(
            log.rows, key=lambda key: (places["instances"][key[0]], places["solvers"][key[1]], key[2])
        )
        self.rows = [log.scored(log.rows[key]) for key in keys]
        self.limits = limits_of(log.setup["stop"])
        errors = "delta", "frequency_error", "cooccurrence_error"
        numbers = dict.fromkeys([*errors, "evaluations", "budget_used", "cpu_seconds", "gap"], float)
        self.runs = pd.DataFrame(self.rows, columns=list(COLUMNS)).astype(numbers)
        self.solvers: list[str] = list(self.runs["solver"].unique())

    def __repr__(self) -> str:
        return f"Benchmark({len(self.runs):,} runs in {self.folder}: {self.verdict})"

    def _repr_html_(self) -> str:
        columns = ["solver", "mean_rank", "median_delta", "median_seconds", "runs", "failed", "overruns"]
        rows = [
            (solver, *(number(value, "failed") for value in values))
            for solver, *values in self.ranking[columns].itertuples(index=False)
        ]
        return html_table(self.verdict, rows, [name.replace("_", " ").capitalize() for name in columns])

    @cached_property
    def best(self) -> dict[str, float]:
        """Each instance's best known delta, or a better one from these runs."""
        found = self.runs.groupby("instance")["delta"].min()
        known = pd.Series(
            {name: self.setup["instances"][name]["best_known"] for name in found.index}, dtype=float
        )
        least = pd.concat([known, found, self.records.set_index("instance")["delta"]], axis=1).min(axis=1)
        return {str(name): float(delta) for name, delta in least.items()}

    @cached_property
    def references(self) -> dict[str, float]:
        """What each instance's gaps are relative to: its record in the suite, or else the best run here."""
        records = {name: targets.standing_record(self.setup["instances"][name]) for name in self.best}
        order = self.runs["instance"].unique()
        return {name: records[name] if records[name] < np.inf else self.best[name] for name in order}

    @cached_property
    def records(self) -> pd.DataFrame:
        """A row for each instance whose record, or best known delta, a run has beaten."""
        rows = [
            (
                name,
                record.delta,
                targets.standing_record(self.setup["instances"][name]),
                record.solver,
                record.seed,
            )
            for name, record in saved_records(self.folder, self.setup).items()
        ]
        table = pd.DataFrame(rows, columns=["instance", "delta", "previous", "solver", "seed"])
        table = table.astype({"delta": float, "previous": float})
        return table[table["previous"] < np.inf].reset_index(drop=True)  # a first solution beats nothing

    @cached_property
    def shared(self) -> pd.DataFrame:
        """The runs whose instance and seed every solver has had. A failed run's delta is inf."""
        solvers = self.runs.groupby(["instance", "seed"])["solver"].transform("size")
        return self.runs[solvers == len(self.solvers)].fillna({"delta": np.inf})

    @cached_property
    def logs(self) -> pd.DataFrame:
        """The decades by which each solver's median delta is above the best, an instance a row."""
        return ranking.log_deltas(_medians(self.shared, self.solvers))

    @cached_property
    def overruns(self) -> dict[str, int]:
        """The number of each solver's runs that went on past the budget and its grace."""
        return Counter(row["solver"] for row in self.rows if row["overran"])

    def mark(self, solver: str) -> str:
        """Return what follows a solver's name in tables and figures."""
        return OVERRUN_MARK * bool(self.overruns[solver])

    def ranks_at_equal(self, measure: str) -> "pd.Series[float]":
        """Return mean ranks by what the runs had reported after equal seconds, or equal evaluations.

        On each instance that is the least effort of a run that a limit cut short. A run that ended by
        itself would do no better with more, so it keeps its answer.
        """
        runs = self.shared
        if list(self.limits) == [measure]:
            return ranking.ranks_of(self.logs).mean()
        cut_short = runs[runs["stop_reason"].isin(RULES.values()) & (runs[measure] > 0)]
        efforts = cut_short.groupby("instance")[measure].min()
        deltas = [
            delta_at(self.rows[index], measure, efforts.get(name, np.inf))
            for index, name in zip(runs.index, runs["instance"], strict=True)
        ]
        # A search under other weights has no trace of our delta, and some solvers count no evaluations.
        counting = set(runs.loc[runs[measure] > 0, "solver"])
        traced = [one for one in self.solvers if not self.setup["solvers"][one]["settings"]["weights"]]
        solvers = [one for one in traced if one in counting]
        if not solvers:
            return pd.Series(dtype=float)
        return ranking.ranks_of(ranking.log_deltas(_medians(runs.assign(delta=deltas), solvers))).mean()

    @cached_property
    def ranking(self) -> pd.DataFrame:
        """A row for each solver, the best first, with its effort beside its rank."""
        compared = self.shared if len(self.shared) else self.runs
        groups = compared.groupby("solver")
        table = pd.DataFrame(index=pd.Index(self.solvers, name="solver"))
        table["mean_rank"] = ranking.ranks_of(self.logs).mean()
        table["best_on"] = (self.logs == 0).sum()
        table["median_delta"] = groups["delta"].agg(_quantile, 0.5)
        table["median_seconds"] = groups["seconds"].median()
        table["total_seconds"] = groups["seconds"].sum()
        table["median_evaluations"] = groups["evaluations"].median()
        table["runs"] = self.runs.groupby("solver").size()
        table["failed"] = (self.runs["status"] != "ok").groupby(self.runs["solver"]).sum()
        table["overruns"] = [self.overruns[solver] for solver in self.solvers]
        table["budget_used"] = groups["budget_used"].mean()
        table["rank_by_time"] = self.ranks_at_equal("seconds")
        table["rank_by_evaluations"] = self.ranks_at_equal("evaluations")
        table["median_cpu_seconds"] = groups["cpu_seconds"].median()
        return table.sort_values("mean_rank", kind="stable").reset_index()

    @cached_property
    def tests(self) -> pd.DataFrame:
        """A row for each pair of solvers, the better first: wins, significance and effect sizes."""
        tests = ranking.paired_tests(self.logs[list(self.ranking["solver"])])
        tests = tests.assign(
            solver_overruns=tests["solver"].map(self.overruns),
            rival_overruns=tests["rival"].map(self.overruns),
        )
        return tests.join(effects.pair_effects(tests, _medians(self.shared, self.solvers), self.shared))

    @cached_property
    def families(self) -> pd.DataFrame:
        """A row for each family of instances and solver: mean rank, instances solved, and mean gap."""
        return effects.by_family(_medians(self.shared, list(self.ranking["solver"])), self.references)

    @cached_property
    def instances(self) -> pd.DataFrame:
        """A row for each instance and solver: the median and spread of delta, and its gap to the record."""
        groups = self.runs.fillna({"delta": np.inf}).groupby(["instance", "solver"], sort=False)
        shares = {"min": 0, "q1": 0.25, "median": 0.5, "q3": 0.75, "max": 1}
        table = pd.DataFrame({name: groups["delta"].agg(_quantile, share) for name, share in shares.items()})
        table = table.assign(median_seconds=groups["seconds"].median(), runs=groups.size()).reset_index()
        table["best_known"] = table["instance"].map(self.best)
        records = table["instance"].map(self.references)
        table["gap"] = np.array(list(map(targets.gap_of, table["median"], records)), float)
        table["overruns"] = groups["overran"].sum().to_numpy()
        table["record"] = records
        return table

    @cached_property
    def _target_deltas(self) -> dict[str, list[float]]:
        deltas = self.runs.groupby("instance")["delta"]
        return {str(name): targets.target_deltas(self.references[str(name)], own) for name, own in deltas}

    @cached_property
    def hits(self) -> pd.DataFrame:
        """A row for each compared run and gap: whether the run reached it, and when."""
        compared = self.shared if len(self.shared) else self.runs
        return targets.hitting_times((self.rows[index] for index in compared.index), self._target_deltas)

    @cached_property
    def targets(self) -> pd.DataFrame:
        """The success rate and the expected running time to each gap, by instance and solver."""
        hits = targets.hitting_times(self.rows, self._target_deltas)
        return targets.expected_times(hits, ["instance", "solver"])

    @cached_property
    def verdict(self) -> str:
        order, count = list(self.ranking["solver"]), len(self.logs)
        if (self.runs["status"] != "ok").all():
            return "Every run failed, so there is no winner."
        if len(order) == 1:
            return f"Only {order[0]} has run; add a solver to compare it with."
        if count == 0:
            return "No instance and seed has been run by every solver yet, so there is no ranking."
        ranks, beaten = self.ranking["mean_rank"], ranking.separated(self.tests)
        first = [name for name, rank in zip(order, ranks, strict=True) if rank == ranks[0]]
        where = f"mean rank {ranks[0]:.2f} on {count} instance{'s' * (count > 1)}"
        ahead = [name for name in order[len(first) :] if all((one, name) in beaten for one in first)]
        if len(ahead) == len(order) - 1:
            return f"{order[0]} wins ({where}), and is significantly better than every other solver."
        words = f"{_listed(first)} {'ranks first' if len(first) == 1 else 'tie for first'} ({where})."
        if ahead:
            words += f" The lead over {_listed(ahead)} is significant."
        if close := [name for name in order[len(first) :] if name not in ahead]:
            words += f" The lead over {_listed(close)} is not significant."
        if count < (needed := ranking.instances_needed(len(order))):
            words += f" With {len(order)} solvers, significance takes at least {needed} instances."
        return words

    @cached_property
    def failures(self) -> pd.DataFrame:
        """A row for each solver and reason, with the first run that it struck."""
        groups = self.runs[self.runs["status"] != "ok"].groupby(["solver", "status", "message"], sort=False)
        firsts = groups.agg(runs=("seed", "size"), instance=("instance", "first"), seed=("seed", "first"))
        return firsts.reset_index()

    @cached_property
    def warnings(self) -> list[str]:
        warnings = []
        broken = self.failures[self.failures["status"] != "late"]  # the late ones are warned of as overruns
        for solver, reasons in broken.groupby("solver", sort=False):
            why = reasons["message"].iloc[0] + ", among other reasons" * (len(reasons) > 1)
            warnings.append(f"{solver} failed in {reasons['runs'].sum()} of its runs: {why}")
        warnings += self._budget_warnings()
        if left_out := len(self.runs) - len(self.shared):
            warnings.append(
                f"the ranking leaves out {left_out} runs whose instance and seed some solver lacks"
            )
        codes = Counter(label for label, _ in {(row["solver"], row["settings"]["code"]) for row in self.rows})
        for label in (label for label in self.solvers if codes[label] > 1):
            warnings.append(f"the runs of {label} come from different versions of its code; see runs.jsonl")
        if len({tuple(row["versions"].items()) for row in self.rows if row["versions"]}) > 1:
            warnings.append("the runs were made with different versions, platforms or CPUs; see runs.jsonl")
        return warnings

    def _budget_warnings(self) -> Iterator[str]:
        for label, runs in self.runs.groupby("solver", sort=False):
            if count := self.overruns[str(label)]:
                late = (runs["status"] == "late").sum()
                yield (
                    f"{label} overran the budget in {count} of its runs, using up to "
                    f"{runs['budget_used'].max():,.0%} of it; only what it had reported by the limit counts"
                    + f", which in {late} was nothing"
                    * bool(late)
                )
            gave_up = runs["stop_reason"].isin(["stall", "finished", "threshold"])
            enough = float(self.setup["stop"].get("threshold", 0))
            beatable = runs["delta"] > (runs["instance"].map(self.best) * (1 + ROUNDING)).clip(enough)
            idle = runs.loc[gave_up & beatable & (runs["budget_used"] < _IDLE_BELOW), "budget_used"]
            if len(idle) and "restarts" not in self.setup["stop"]:
                yield (
                    f"{label} stopped early in {len(idle)} of its runs, having used {percent(idle.mean())} "
                    f"of the budget; with {option('restart', True)} it starts afresh until all is used"
                )

    def summary(self) -> dict[str, Any]:
        """Return the verdict and the main tables as plain data, as `--json` prints them."""
        return {
            "verdict": self.verdict,
            "runs": len(self.runs),
            "failed": int(self.ranking["failed"].sum()),
            "friedman_p": ranking.friedman_p(self.logs),
            "ranking": _json_rows(self.ranking),
            "tests": _json_rows(self.tests),
            "families": _json_rows(self.families),
            "records": _json_rows(self.records),
        }


def quantile_of(values: Any, share: float) -> Any:
    """Return a quantile along the first axis. NumPy's own turns inf into NaN."""
    ordered = np.sort(np.asarray(values, float), axis=0)
    place = share * (len(ordered) - 1)
    low, high, part = ordered[int(np.floor(place))], ordered[int(np.ceil(place))], place % 1
    return np.where(low == high, low, (1 - part) * low + part * high) if part else low


def _medians(runs: pd.DataFrame, solvers: list[str]) -> pd.DataFrame:
    medians = runs.groupby(["instance", "solver"])["delta"].agg(_quantile, 0.5).unstack()
    return medians.reindex(columns=solvers)


def _quantile(values: Any, share: float) -> float:
    return float(quantile_of(values, share))


def _listed(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _json_rows(table: pd.DataFrame) -> list[dict[Any, Any]]:
    return [
        {
            key: None if isinstance(value, float) and not np.isfinite(value) else value
            for key, value in row.items()
        }
        for row in table.to_dict("records")
    ]
