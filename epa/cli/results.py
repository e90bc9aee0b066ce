"""The commands on a saved folder: `verify`, `report`, `export` and `rank`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import epa
from epa.cli.options import Json
from epa.cli.output import answer, progress_bar, table

Folder = Annotated[Path, Argument(metavar="DIR", help="A folder that epa wrote.", show_default=False)]


def verify(folder: Folder, as_json: Json = False) -> None:
    """Check a result, or the witness or certificate of `check`; exit 1 on a mismatch."""
    with progress_bar() as show:
        show("verifying", None)
        found = epa.verify(folder)
    delta = None if found.delta == float("inf") else found.delta
    answer({"ok": found.ok, "mismatches": found.mismatches, "delta": delta}, str(found), as_json=as_json)
    if not found.ok:
        raise typer.Exit(1)


def report(folder: Folder, as_json: Json = False) -> None:
    """Draw the report of a result, a benchmark or a study again."""
    from epa.job.saved import redraw

    with progress_bar() as show:
        show("drawing", None)
        page = redraw(folder)
    answer({"out": str(page)}, f"Wrote {page}", as_json=as_json)


def export(
    folder: Folder,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="The file to write.  [default: DIR/endorsements.FORMAT]")
    ] = None,
    format: Annotated[
        str | None,
        Option(
            metavar="NAME", help="graphml, gexf, parquet, npz or tgb.  [default: as FILE ends, or graphml]"
        ),
    ] = None,
    skill: Annotated[str | None, Option(metavar="NAME", help="Only this skill's endorsements.")] = None,
    numbered_ids: Annotated[
        bool,
        Option("--numbered-ids", help="In XML, use n0, n1, ... as ids, for strict readers such as JGraphT."),
    ] = False,
    as_json: Json = False,
) -> None:
    """Write a result as GraphML, GEXF, Parquet, NumPy arrays or a TGB table."""
    from epa.job.saved import export_folder

    with progress_bar() as show:
        show("exporting", None)
        path, counts = export_folder(folder, out, format=format, skill=skill, numbered_ids=numbered_ids)
    written = " and ".join(f"{count:,} {things}" for things, count in counts.items())
    answer({**counts, "out": str(path)}, f"Wrote {written} to {path}", as_json=as_json)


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


COMMANDS = (verify, report, export, rank)
