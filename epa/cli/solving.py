"""The commands `generate`, `solve`, `score` and `solvers`."""

import atexit
import gc
import sys
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

import epa
from epa.cli.flag_groups import GRAPH, TIMES, Flags, with_flags
from epa.cli.growing import GROWTH
from epa.cli.options import (
    Config,
    Evaluations,
    Force,
    Json,
    OutFolder,
    Seed,
    Stall,
    Threshold,
    TimeLimit,
)
from epa.cli.output import answer, progress_bar, table

_TARGET = "The pattern to match: a matrix of frequencies and co-occurrences."

Weights = Annotated[
    Path | None, Option(metavar="FILE", help="How much each entry's error counts: a matrix like the target.")
]
DiagonalWeight = Annotated[
    float | None,
    Option(metavar="X", help="The weight of a frequency, where a pair has 1.  [default: √skills]"),
]
Like = Annotated[
    str | None,
    Option(metavar="PROFILE", help="Imitate a real network: a file from `epa profile`, or deezer."),
]

SEARCH: Flags = {
    "solver": Annotated[
        str | None,
        Option(
            metavar="SPEC",
            help="NAME, NAME(key=value), FILE.py:Class, exec:PROGRAM, or a chain A+B.  [default: auto]",
        ),
    ],
    "weights": Weights,
    "diagonal_weight": DiagonalWeight,
    "threshold": Threshold,
    "time_limit": TimeLimit,
    "evaluations": Evaluations,
    "stall": Stall,
    "config": Config,
    "start": Annotated[
        Path | None,
        Option(metavar="PATH", help="Start from a result folder, a witness, or a table of node,skill."),
    ],
    "threads": Annotated[int | None, Option(metavar="N", help="Let the search use N threads.  [default: 1]")],
}
ENDORSEMENTS: Flags = {
    "mean_endorsers": Annotated[
        float | None,
        Option(metavar="X", help="The mean number of endorsers for a person's skill.  [default: 3]"),
    ],
    "reciprocity": Annotated[
        float | None, Option(metavar="X", help="The share of endorsing pairs in which it goes both ways.")
    ],
    "homophily": Annotated[
        float | None,
        Option(metavar="X", help="How many times more often than chance neighbours share a skill."),
    ],
    "expertise": Annotated[
        float | None,
        Option(
            metavar="R", help="Plant an expertise that honest endorsements follow at this rank correlation."
        ),
    ],
    "spam": Annotated[
        float | None, Option(metavar="S", help="Make this share of all endorsements collusive.")
    ],
    "spam_size": Annotated[
        int | None, Option(metavar="N", help="The members of a colluding group.  [default: 5]")
    ],
    "times": Annotated[
        bool | None, Option("--times", help="Date each endorsement, after its edge if edges have times.")
    ],
}


@with_flags(GROWTH, SEARCH, ENDORSEMENTS)
def generate(
    out: OutFolder,
    target: Annotated[
        Path | None, Option(metavar="FILE", help=f"{_TARGET}  [default: the paper's five skills]")
    ] = None,
    like: Like = None,
    seed: Seed = 0,
    force: Force = False,
    as_json: Json = False,
    **options: Any,
) -> None:
    """Grow a network, fit the target, draw endorsements and report."""
    _run(out, as_json, target=target, like=like, seed=seed, force=force, **options)


@with_flags(SEARCH, ENDORSEMENTS, GRAPH, TIMES)
def solve(
    graph: Annotated[Path, Option(metavar="FILE", help="The graph, in any format that `info` reads.")],
    out: OutFolder,
    target: Annotated[Path | None, Option(metavar="FILE", help=_TARGET)] = None,
    like: Like = None,
    seed: Seed = 0,
    force: Force = False,
    as_json: Json = False,
    **options: Any,
) -> None:
    """Fit the target on your graph, draw endorsements and report."""
    if target is None and like is None:
        raise epa.InputError("say what to fit: give --target FILE, or --like PROFILE")
    _run(out, as_json, graph=graph, target=target, like=like, seed=seed, force=force, **options)


@with_flags(GRAPH)
def score(
    holdings: Annotated[
        Path,
        Argument(metavar="ANSWER", help="A table with the columns node and skill.", show_default=False),
    ],
    graph: Annotated[Path, Option(metavar="FILE", help="The graph, in any format that `info` reads.")],
    target: Annotated[Path, Option(metavar="FILE", help=_TARGET)],
    weights: Weights = None,
    diagonal_weight: DiagonalWeight = None,
    config: Annotated[
        Path | None, Option(metavar="FILE", help="Take the weights from these settings.")
    ] = None,
    as_json: Json = False,
    **reading: Any,
) -> None:
    """Give the delta of holdings that were made elsewhere."""
    found = epa.score(
        holdings,
        target,
        graph=graph,
        weights=weights,
        diagonal_weight=diagonal_weight,
        config=config,
        **reading,
    )
    answer(found.summary(), table(found.overview()), as_json=as_json)


def solvers(as_json: Json = False) -> None:
    """List the solvers and their parameters."""
    from epa.search.registry import describe_solvers

    described = describe_solvers()
    rows: list[tuple[str, str]] = []
    for name, facts in described.items():
        rows.append((name, facts["summary"]))
        if facts["parameters"]:
            rows.append(
                ("", "  " + ", ".join(f"{key}={value!r}" for key, value in facts["parameters"].items()))
            )
    answer(described, table(rows), as_json=as_json)


def _run(out: Path, as_json: bool, **options: Any) -> None:
    if not options.keys() & {"solver", "config"}:
        # Python's last collection spends half a second on Numba's objects. It is needed only where a plug-in
        # may have left a file open.
        atexit.register(gc.freeze)
    try:
        with progress_bar() as show:
            network = epa.generate(out=out, progress=show, command=sys.argv[1:], **options)
    except epa.Interrupted as interrupted:
        if interrupted.network is not None:
            _print(interrupted.network, out, as_json)
        raise typer.Exit(130) from None
    _print(network, out, as_json)


def _print(network: "epa.Network", out: Path, as_json: bool) -> None:
    text = table([*network.overview(), ("Report", out / "report.html")])
    answer({**network.summary(), "out": str(out)}, text, as_json=as_json)
