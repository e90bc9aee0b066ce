"""The flags for reading graphs and people. Each group is declared once, for all commands that take it."""

import csv
import functools
import inspect
from collections.abc import Callable, Mapping
from typing import Annotated, Any

from typer import Option

Flags = Mapping[str, Any]  # the keyword in Python, and the annotation that makes it a flag
Command = Callable[..., None]

PEOPLE_HELP = "People and their skills: CSV, xlsx, Parquet, JSON, ARFF, .mat or .npz."
_GRAPH_FORMATS = (
    "edges, edge-index, adjacency-list, multiline-adjacency-list, adjacency-matrix, matrix-market, pajek, "
    "gml, graphml or gexf"
)


def with_flags(*groups: Flags) -> Callable[[Command], Command]:
    """Give a command these flags. Its `**options` receive those that the user set, as Python keywords."""
    flags = {name: annotation for group in groups for name, annotation in group.items()}

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def run(**values: Any) -> None:
            unset = [name for name in flags if values.get(name) in (None, [])]
            command(**{name: value for name, value in values.items() if name not in unset})

        signature, keyword = inspect.signature(command), inspect.Parameter.KEYWORD_ONLY
        own = [p.replace(kind=keyword) for p in signature.parameters.values() if p.kind != p.VAR_KEYWORD]
        added = [inspect.Parameter(name, keyword, default=None, annotation=a) for name, a in flags.items()]
        run.__signature__ = signature.replace(parameters=own + added)  # type: ignore[attr-defined]
        return run

    return decorate


def split_names(lists: str | list[str] | None) -> list[str]:
    """Split at commas, as a line of CSV."""
    if not lists:
        return []  # Typer 0.16 fails on None from the callback of a repeatable flag
    lines = [line for text in ([lists] if isinstance(lists, str) else lists) for line in text.splitlines()]
    return [name for row in csv.reader(lines, skipinitialspace=True) for name in row if name]


def _text(metavar: str, help: str, *names: str, **more: Any) -> Any:
    return Annotated[str | None, Option(*names, metavar=metavar, help=help, **more)]


def _texts(metavar: str, help: str, *names: str, **more: Any) -> Any:
    return Annotated[list[str] | None, Option(*names, metavar=metavar, help=help, **more)]


def _switch(help: str, *names: str) -> Any:
    return Annotated[bool | None, Option(*names, help=help, show_default=False)]


def _graph_flags(*prefixes: str) -> Flags:
    """The first prefix is also that of the keywords."""

    def names(word: str) -> list[str]:
        return [f"--{prefix}{word}" for prefix in prefixes]

    flags = {
        "format": _text("NAME", f"Read the graph as {_GRAPH_FORMATS}.", *names("format")),
        "columns": _text(
            "A,B",
            "An edge list's source and target, by name or number.",
            *names("columns"),
            callback=split_names,
        ),
        "header": _switch(
            "Whether an edge list's first row names its columns.",
            *(f"--{prefix}header/--no-{prefix}header" for prefix in prefixes),
        ),
        "sheet": _text("NAME", "The graph's sheet in xlsx, or its array in .mat or .npz.", *names("sheet")),
        "encoding": _text("NAME", "The graph file's encoding, such as cp1251.", *names("encoding")),
    }
    prefix = prefixes[0].replace("-", "_")
    directed = _switch("Override the graph file's own declaration.", "--directed/--undirected")
    return {"directed": directed, **{prefix + name: flag for name, flag in flags.items()}}


GRAPH = _graph_flags("graph-")
GRAPH_ALONE = _graph_flags("", "graph-")  # for `info`, which reads no other file

SKILL_CHOICE: Flags = {
    "top": Annotated[int | None, Option(metavar="K", help="Keep the K most common skills.")],
    "skills": _texts("A,B,...", "Keep these skills, in this order.", callback=split_names),
    "min_share": Annotated[
        float | None, Option(metavar="S", help="Keep skills that this share of people hold.")
    ],
}
TABLE: Flags = {
    "form": _text("NAME", "Read the people as list, long, triples, wide, groups or counts."),
    "person": _text("COLUMN", "The people's column, by name or number ('': a row each)."),
    "columns": _texts(
        "COLUMN",
        "A column of skills, a range such as 3-9, or a pattern such as 'Q7_*'; may be repeated.",
        "--column",
    ),
    "separator": _texts("TEXT", "What separates the skills in a cell ('': nothing)."),
    "missing": _texts("TEXT", "A text that means no answer ('': only an empty cell)."),
    "header": _switch("Whether the people's first row names the columns.", "--header/--no-header"),
    "sheet": _text("NAME", "The people's sheet in xlsx, or their array in .mat or .npz."),
    "encoding": _text("NAME", "The encoding of the people's file, such as cp1251."),
}
TIMES: Flags = {
    "time_column": _text("COLUMN", "The column of times, by name or number ('': ignore times)."),
    "time_format": _text("FORMAT", "How times are written, such as %d/%m/%Y, or `number`."),
}
DATASET: Flags = {
    **SKILL_CHOICE,
    "attributes": _texts(
        "COLUMN",
        "A category or a number of each node, from the people or the graph's file; may be repeated. "
        "COLUMN:category and COLUMN:number say which.",
        "--attribute",
    ),
    "drop_unmatched": _switch("Leave out people who are not in the graph.", "--drop-unmatched"),
    "keep_unmatched": _switch("Add people who are not in the graph, without edges.", "--keep-unmatched"),
    "add_edges": _switch("Add an edge for each endorsement that lies on none.", "--add-edges"),
    **TIMES,
    "drop_undated": _switch("Leave out endorsements whose time is missing.", "--drop-undated"),
    **TABLE,
    **GRAPH,
}
