"""What a user may say about how to read a file. Each field is a keyword in Python and a flag in a shell."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, fields
from typing import Any, Self

from epa.spelling import option

_prefix = ContextVar("prefix", default="")


@dataclass(frozen=True, kw_only=True)
class OptionGroup:
    """Options that belong together. One that is None is left to the reader."""

    @classmethod
    def of(cls, arguments: Mapping[str, Any]) -> Self:
        """Pick this group's options from a function's arguments, such as its `locals()`."""
        names = (field.name for field in fields(cls))
        return cls(**{name: arguments[name] for name in names if arguments.get(name) is not None})

    def given(self, group: type["OptionGroup"] | None = None) -> dict[str, Any]:
        """Return the options that differ from their defaults: all of them, or those of one `group`."""
        values = ((field, getattr(self, field.name)) for field in fields(group or self))
        return {field.name: value for field, value in values if _differs(value, field.default)}


def _differs(value: object, default: object) -> bool:
    return value is not None if default is None else value != default


@dataclass(frozen=True, kw_only=True)
class GraphReading(OptionGroup):
    """How to read a graph's file. These are the arguments of `epa.read_graph`, most with a prefix."""

    directed: bool | None = None
    graph_format: str | None = None
    graph_columns: Sequence[str | int] | None = None
    graph_header: bool | None = None
    graph_sheet: str | None = None
    graph_encoding: str | None = None


@dataclass(frozen=True, kw_only=True)
class TableReading(OptionGroup):
    """How to read a table of people. `epa.measure_pattern` explains each option."""

    form: str | None = None
    person: str | int | None = None
    columns: str | int | Iterable[str | int] | None = None
    separator: str | Iterable[str] | None = None
    missing: str | Iterable[str] | None = None
    header: bool | None = None
    sheet: str | None = None
    encoding: str | None = None


@dataclass(frozen=True, kw_only=True)
class TimeReading(OptionGroup):
    """How to read times."""

    time_column: str | int | None = None  # "" ignores times
    time_format: str | None = None  # as for `strptime`, or "number"


@contextmanager
def reading_the_graph() -> Iterator[None]:
    """Inside this block, messages offer `--graph-header` in place of `--header`, and so on."""
    token = _prefix.set("graph_")
    try:
        yield
    finally:
        _prefix.reset(token)


def file_option(name: str, value: object = ...) -> str:
    """Spell `format`, `columns`, `header`, `sheet` or `encoding` for the file that is being read."""
    return option(_prefix.get() + name, value)
