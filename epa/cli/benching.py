"""The commands `suites` and `bench`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import epa
from epa.cli.options import Evaluations, Force, Json, OutFolder, Stall, Threshold, TimeLimit
from epa.cli.output import answer, progress_bar, table
from epa.errors import InputError

if TYPE_CHECKING:
    from epa.experiments.suites.suite import Suite

SUITE_HELP = "A suite's name (see `epa suites`) or its TOML file."
Instances = Annotated[
    str | None, Option("--instances", "--instance", metavar="A,B*", help="Only these instances of the suite.")
]
Draw = Annotated[
    int | None,
    Option(metavar="N", help="Take N fresh instances from the suite's families, in place of its own."),
]
Seeds = Annotated[int, Option(metavar="N", help="The number of runs on each instance.")]
Workers = Annotated[
    int | None, Option(metavar="N", help="Run on N local processes.  [default: the cores, up to 8]")
]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on the Dask cluster at this address.")]
Timeout = Annotated[
    float | None, Option(metavar="SECONDS", help="End a run as hung after this long (inf: never).")
]


def suites(
    suite: Annotated[str | None, Argument(metavar="[SUITE]", help=SUITE_HELP)] = None,
    instances: Instances = None,
    draw: Draw = None,
    out: Annotated[Path | None, Option(metavar="DIR", help="Write the instances out as CSV files.")] = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """List the suites, or one suite's instances, or write those out."""
    from epa.experiments.suites.listing import describe_instance, describe_suites, write_instances

    if suite is None:
        if out or instances or draw is not None:
            raise InputError("name the suite too, as in: epa suites paper --instances example --out example")
        listed = describe_suites()
        rows = [
            (name, facts["instances"], len(facts["families"]) or "", facts["description"])
            for name, facts in listed.items()
        ]
        return answer(listed, table([("Suite", "Instances", "Families", ""), *rows]), as_json=as_json)
    chosen = selected(suite, instances, draw)
    if out:
        write_instances(chosen, out, force=force)
    described = {instance.name: describe_instance(instance) for instance in chosen}
    header = "Instance", "Nodes", "Skills", "Best known", "Record", "Fingerprint"
    text = table([header, *(_instance_row(name, facts) for name, facts in described.items())])
    answer(described, text + f"\nWritten to {out}" * bool(out), as_json=as_json)


def bench(
    suite: Annotated[str, Option("--suite", metavar="SUITE", help=SUITE_HELP)],
    out: OutFolder,
    solvers: Annotated[
        list[str] | None,
        Option("--solvers", "--solver", metavar="A,B", help="Each is written as for `epa solve --solver`."),
    ] = None,
    config: Annotated[
        list[Path] | None,
        Option(metavar="FILE", help="Add the settings in a file, such as best.toml, as one more solver."),
    ] = None,
    instances: Instances = None,
    draw: Draw = None,
    seeds: Seeds = 5,
    seed: Annotated[int, Option(metavar="N", help="The first seed.")] = 0,
    threshold: Threshold = None,
    time_limit: TimeLimit = None,
    evaluations: Evaluations = None,
    stall: Stall = None,
    restart: Annotated[
        bool, Option("--restart", help="Start a solver that stops early afresh, until the budget is used.")
    ] = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    timeout: Timeout = None,
    keep_holdings: Annotated[
        bool, Option("--keep-holdings", help="Save each run's holdings, under holdings/ in the folder.")
    ] = False,
    retry_failed: Annotated[
        bool, Option("--retry-failed", help="Redo the runs that failed or overran.")
    ] = False,
    force: Annotated[
        bool, Option("--force", help="Drop earlier runs whose instance, budget or solver has changed.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Compare solvers on a suite. The same command again does only what is missing."""
    with progress_bar() as show:
        benchmark = epa.bench(
            selected(suite, instances, draw),
            solvers or [],
            out=out,
            seeds=seeds,
            seed=seed,
            stop=epa.Stop(threshold=threshold, time_limit=time_limit, evaluations=evaluations, stall=stall),
            restart=restart,
            configs=config or [],
            workers=workers,
            scheduler=scheduler,
            timeout=timeout,
            keep_holdings=keep_holdings,
            retry_failed=retry_failed,
            force=force,
            progress=show,
        )
    from epa.experiments.bench.tables import effort_table, ranking_table, records_table

    ranks, efforts, records = (
        table([header, *([cell.text for cell in row] for row in rows)])
        for header, rows, _ in (ranking_table(benchmark), effort_table(benchmark), records_table(benchmark))
    )
    news = [f"New records, saved in {out / 'records'}:\n{records}"] if len(benchmark.records) else []
    text = "\n\n".join([benchmark.verdict, ranks, efforts, *news, f"Report: {out / 'report.html'}"])
    answer({**benchmark.summary(), "out": str(out)}, text, as_json=as_json)


def selected(suite: str, instances: str | None, draw: int | None = None) -> "Suite":
    whole = epa.load_suite(suite)
    chosen = whole if instances is None else whole.select(*map(str.strip, instances.split(",")))
    return chosen if draw is None else chosen.draw(draw)


def _instance_row(name: str, facts: dict[str, Any]) -> tuple[str, ...]:
    best, record = ("" if facts[key] is None else f"{facts[key]:.6g}" for key in ("best_known", "record"))
    best += " (proved)" * facts["proved"]
    return name, f"{facts['nodes']:,}", f"{facts['skills']:,}", best, record, facts["fingerprint"]


COMMANDS = (suites, bench)
