"""The command `tune`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

import epa
from epa.cli.benching import SUITE_HELP, Instances, Scheduler, Timeout, Workers, selected
from epa.cli.flag_groups import GRAPH, with_flags
from epa.cli.options import Evaluations, Json, OutFolder, Seed, Stall, Threshold, TimeLimit
from epa.cli.output import answer, progress_bar, table
from epa.cli.solving import DiagonalWeight, Weights
from epa.errors import InputError

if TYPE_CHECKING:
    from epa.experiments.suites.suite import Suite

Tolerance = Annotated[float | None, Option(metavar="X", help="The root mean square error to stay within.")]


@with_flags(GRAPH)
def tune(
    out: OutFolder,
    suite: Annotated[str | None, Option("--suite", metavar="SUITE", help=SUITE_HELP)] = None,
    instances: Instances = None,
    graph: Annotated[Path | None, Option(metavar="FILE", help="Your own graph, in place of a suite.")] = None,
    target: Annotated[
        Path | None, Option(metavar="FILE", help="The target M that goes with --graph.")
    ] = None,
    weights: Weights = None,
    diagonal_weight: DiagonalWeight = None,
    solver: Annotated[
        list[str] | None,
        Option("--solver", "--solvers", metavar="A,B", help="One solver, or several.  [default: auto]"),
    ] = None,
    parts: Annotated[
        str, Option("--tune", metavar="A,B", help="What to search.")
    ] = "weights,stopping,solver",
    trials: Annotated[int, Option(metavar="N", help="The number of trials in all.")] = 50,
    goal: Annotated[
        str | None,
        Option(
            metavar="NAME", help="effort (the default with a tolerance), error (with a budget) or pareto."
        ),
    ] = None,
    frequency_tolerance: Tolerance = None,
    cooccurrence_tolerance: Tolerance = None,
    threshold: Threshold = None,
    time_limit: TimeLimit = None,
    evaluations: Evaluations = None,
    stall: Stall = None,
    held_out: Annotated[
        str | None,
        Option(
            metavar="SUITE|N",
            help="Test on this suite, or on N fresh draws from the families of --suite.  "
            "[default: 32 draws, or without families every third instance]",
        ),
    ] = None,
    seeds: Annotated[
        int | None, Option(metavar="N", help="A trial's runs on each instance.  [default: 3, or 10 in all]")
    ] = None,
    seed: Seed = 0,
    storage: Annotated[
        str | None, Option(metavar="URL", help="Optuna's storage.  [default: study.db in the folder]")
    ] = None,
    study: Annotated[
        str | None, Option(metavar="NAME", help="The study's name in --storage.  [default: the folder's]")
    ] = None,
    batch: Annotated[int, Option(metavar="N", help="Run N trials side by side.")] = 1,
    workers: Workers = None,
    scheduler: Scheduler = None,
    timeout: Timeout = None,
    force: Annotated[bool, Option("--force", help="Drop the folder's study and start again.")] = False,
    as_json: Json = False,
    **reading: Any,
) -> None:
    """Search weights, stop rules and solvers with Optuna. The same command again resumes."""
    own = {"target": target, "weights": weights, "diagonal_weight": diagonal_weight}
    with progress_bar() as show:
        tuning = epa.tune(
            _suite(suite, instances, graph, reading, own),
            solver or "auto",
            out=out,
            tune=parts,
            trials=trials,
            goal=goal,
            frequency_tolerance=frequency_tolerance,
            cooccurrence_tolerance=cooccurrence_tolerance,
            stop=epa.Stop(threshold=threshold, time_limit=time_limit, evaluations=evaluations, stall=stall),
            held_out=int(held_out) if held_out and held_out.isdecimal() else held_out,
            seeds=seeds,
            seed=seed,
            storage=storage,
            study=study,
            batch=batch,
            workers=workers,
            scheduler=scheduler,
            timeout=timeout,
            force=force,
            progress=show,
        )
    text = table([*tuning.overview(), ("Settings", out / "best.toml"), ("Report", out / "report.html")])
    answer({**tuning.summary(), "out": str(out)}, f"{tuning.verdict}\n\n{text}", as_json=as_json)


def _suite(
    suite: str | None, instances: str | None, graph: Path | None, reading: dict[str, Any], own: dict[str, Any]
) -> "Suite":
    from epa.experiments.suites.suite import suite_of_one
    from epa.io.graphs.source import open_graph
    from epa.io.options import GraphReading

    given = {key: str(x) if isinstance(x, Path) else x for key, x in own.items() if x is not None}
    if suite is not None and not (graph or given or reading):
        return selected(suite, instances)
    if suite is None and instances is None and graph and "target" in given:
        return suite_of_one(given | {"graph": open_graph(graph, GraphReading.of(reading)).graph})
    raise InputError("give either --suite (with --instances), or --graph and --target (with their weights)")


COMMANDS = (tune,)
