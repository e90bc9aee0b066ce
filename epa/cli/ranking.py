"""The command `rank`."""

from pathlib import Path
from typing import Annotated

from typer import Option

import epa
from epa.cli.options import Json
from epa.cli.output import answer, progress_bar, table
from epa.cli.results import Folder


def rank(
    folder: Folder,
    scores: Annotated[
        list[Path] | None,
        Option(metavar="FILE", help="Your method's node,skill,score; higher is better. May be repeated."),
    ] = None,
    top: Annotated[int, Option(metavar="N", help="NDCG and precision look at the first N holders.")] = 10,
    skill: Annotated[
        list[str] | None, Option(metavar="NAME", help="Only this skill. May be repeated.")
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="The page to write.  [default: DIR/ranking.html]")
    ] = None,
    as_json: Json = False,
) -> None:
    """Score rankings against the truth that --expertise and --spam planted."""
    from epa.io.atomic import default_file

    page = out or default_file(folder / "ranking.html")
    with progress_bar() as show:
        found = epa.rank(folder, scores, top=top, skills=skill or None, out=page, progress=show)
    answer({**found.summary(), "out": str(page)}, f"{table(found.rows())}\n\nPage: {page}", as_json=as_json)


COMMANDS = (rank,)
