"""Answers go to standard output; progress, notes and errors go to standard error."""

import json
import logging
import os
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress
from typing import Any, TextIO

from epa.progress import Show, show_nothing

_STDOUT, _STDERR = 1, 2
_undo = ExitStack()
_reserved: list[TextIO] = []


def answer_stream() -> TextIO:
    """Return the stream that still leads to standard output."""
    return _reserved[0] if _reserved else sys.stdout


def reserve_stdout() -> None:
    """Keep standard output for the JSON answer, whatever a plug-in, a C library or a child prints.

    From now on, all else that is printed goes to standard error.
    """
    stream = sys.stdout
    if _reserved or stream is None:
        return
    stream.flush()
    with suppress(OSError):  # a descriptor is closed, or the stream has none
        original = _undo.enter_context(os.fdopen(os.dup(_STDOUT), "w", encoding="utf-8"))
        os.dup2(_STDERR, _STDOUT)
        _undo.callback(os.dup2, original.fileno(), _STDOUT)
        if stream.fileno() == _STDOUT:
            _undo.callback(stream.flush)
            stream = original
    _undo.enter_context(redirect_stdout(sys.stderr))
    _reserved.append(stream)


def release_stdout() -> None:
    _reserved.clear()
    _undo.close()


class StderrHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        prefix = "warning: " if record.levelno >= logging.WARNING else ""
        print(prefix + record.getMessage(), file=sys.stderr)


def say_error(message: str) -> None:
    print(f"error: {message}", file=sys.stderr)


def answer(facts: Mapping[str, Any], text: str, *, as_json: bool) -> None:
    """Print `facts` as one JSON object for programs, or `text` for people."""
    print(json.dumps(facts, allow_nan=False) if as_json else text, file=answer_stream(), flush=True)


def table(rows: Iterable[Sequence[object]]) -> str:
    """Return rows as aligned plain text."""
    cells = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)


@contextmanager
def progress_bar() -> Iterator[Show]:
    """Yield `show(label, share done or None)`, which draws a bar when standard error is a terminal."""
    if not sys.stderr.isatty():
        yield show_nothing
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = BarColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("", total=None)

        def show(label: str, share: float | None) -> None:
            bar.tasks[0].total = None if share is None else 1.0
            bar.update(task, description=label, completed=min(share or 0.0, 0.999))

        yield show
