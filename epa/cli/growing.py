"""The command `grow`, and the growth options that `generate` shares."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

import epa
from epa.cli.flag_groups import Flags, with_flags
from epa.cli.options import Json, Seed
from epa.cli.output import answer, progress_bar


def _coefficients(text: str | None) -> list[float] | None:
    try:
        return None if text is None else [float(part) for part in text.split(",")]
    except ValueError:
        raise epa.InputError(f"--arrivals is {text!r}; give numbers with commas, such as 16,3000,0") from None


GROWTH: Flags = {
    "preset": Annotated[
        str | None,
        Option(metavar="NAME", help="Grow like linkedin (the default), flickr, delicious, answers or paper."),
    ],
    "nodes": Annotated[
        int | None,
        Option(metavar="N", help="The number of nodes.  [default: 1493, or with --like the real number]"),
    ],
    "days": Annotated[float | None, Option(metavar="D", help="Grow for D days.  [default: the preset's]")],
    "iterations": Annotated[
        int | None, Option(metavar="N", help="Stop growing after nodes have woken N times to add an edge.")
    ],
    "max_nodes": Annotated[int | None, Option(metavar="N", help="Stop growing at N nodes.")],
    "unscaled": Annotated[
        bool | None, Option("--unscaled", help="Let as many nodes arrive as the preset says, not --nodes.")
    ],
    "arrivals": Annotated[
        str | None,
        Option(
            metavar="A,B,...",
            callback=_coefficients,
            help="The arrivals up to month t, as a polynomial with the highest power first: 16,3000,0.",
        ),
    ],
    "alpha": Annotated[
        float | None,
        Option(metavar="X", help="The power in the law of the days between two edges of a node."),
    ],
    "beta": Annotated[
        float | None, Option(metavar="X", help="That law's cut-off; a larger one gives more edges.")
    ],
    "lambda_": Annotated[
        float | None, Option("--lambda", metavar="X", help="The daily rate at which nodes stop adding edges.")
    ],
    "mean_degree": Annotated[
        float | None, Option(metavar="X", help="Grow a graph with this mean degree, by choosing --beta.")
    ],
}


@with_flags(GROWTH)
def grow(
    out: Annotated[Path, Option(metavar="FILE", help="The edge list to write: CSV, or .csv.gz.")],
    times: Annotated[bool, Option("--times", help="Add the day on which each edge was made.")] = False,
    seed: Seed = 0,
    as_json: Json = False,
    **growth: Any,
) -> None:
    """Grow a graph alone, without skills."""
    from epa.io.atomic import require_writable_file
    from epa.io.graphs.files import write_edges

    require_writable_file(out)
    with progress_bar() as show:
        show("growing", None)
        graph = epa.grow(**growth, times=times, seed=seed)
        show("writing", None)
        write_edges(out, graph)
    facts = {"nodes": graph.n_nodes, "edges": graph.n_edges, "out": str(out)}
    text = f"Wrote {graph.n_nodes:,} nodes and {graph.n_edges:,} edges to {out}"
    if "mean_degree" in growth:
        facts |= {"mean_degree": 2 * graph.n_edges / graph.n_nodes, "beta": graph.origin["fitted_beta"]}
        text += f" (mean degree {facts['mean_degree']:.3g}, from --beta {facts['beta']})"
    answer(facts, text, as_json=as_json)
