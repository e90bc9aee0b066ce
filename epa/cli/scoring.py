"""The command `score`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import epa
from epa.cli.flag_groups import GRAPH, with_flags
from epa.cli.options import Json
from epa.cli.output import answer, table
from epa.cli.solving import DiagonalWeight, Weights


@with_flags(GRAPH)
def score(
    holdings: Annotated[
        Path,
        Argument(metavar="ANSWER", help="A table with the columns node and skill.", show_default=False),
    ],
    graph: Annotated[Path, Option(metavar="FILE", help="The graph, in any format that `info` reads.")],
    target: Annotated[Path, Option(metavar="FILE", help="The target M.")],
    weights: Weights = None,
    diagonal_weight: DiagonalWeight = None,
    config: Annotated[Path | None, Option(metavar="FILE", help="Take W from these settings.")] = None,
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


COMMANDS = (score,)
