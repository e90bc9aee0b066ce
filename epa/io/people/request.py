"""What the user has said about a file of people."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from epa.errors import InputError, unknown
from epa.io.options import TableReading, TimeReading
from epa.limits import MAX_ATTRIBUTES

FORMS = "list", "long", "triples", "wide", "groups", "counts"


class AttributeChoice(NamedTuple):
    position: int  # among all that the user chose
    column: str
    kind: str | None  # "category" or "number", if the user said which


@dataclass(frozen=True)
class Request:
    """Each field that is None, or empty, is left to the reader."""

    form: str | None = None
    person: str | int | None = None  # "": no column, so each row is one person
    columns: tuple[str | int, ...] = ()
    separators: tuple[str, ...] | None = None  # empty: cells are never split
    missing: tuple[str, ...] | None = None
    header: bool | None = None
    sheet: str | None = None
    encoding: str | None = None
    attributes: tuple[AttributeChoice, ...] = ()
    times: TimeReading | None = None  # None: the caller has no use for the times of endorsements
    drop_undated: bool = False
    may_be_empty: bool = False  # a header without rows is then no error
    literal: bool = False  # for a private profile; see literal.py

    @classmethod
    def of(cls, reading: TableReading) -> "Request":
        """Check the options, and make a tuple of each that may be one value or several."""
        if reading.form is not None and reading.form not in FORMS:
            raise unknown("form", reading.form, FORMS)
        separators = as_tuple(reading.separator)
        return cls(
            form=reading.form,
            person=reading.person,
            columns=as_tuple(reading.columns) or (),
            separators=separators and tuple(filter(None, separators)),
            missing=as_tuple(reading.missing),
            header=reading.header,
            sheet=reading.sheet,
            encoding=reading.encoding,
        )


def as_tuple(given: Any) -> tuple[Any, ...] | None:
    return None if given is None else (given,) if isinstance(given, str | int) else tuple(given)


def attribute_choices(given: Any) -> tuple[AttributeChoice, ...]:
    """Take names such as `age`, `age:number` and `age:category`."""
    names = list(dict.fromkeys(str(name).strip() for name in as_tuple(given) or ()))
    if len(names) > MAX_ATTRIBUTES:
        raise InputError(
            f"{len(names)} attributes is past the limit of {MAX_ATTRIBUTES}; leave out "
            f"{names[MAX_ATTRIBUTES]!r} and those after it"
        )
    choices = []
    for position, name in enumerate(names):
        column, _, kind = name.rpartition(":")
        is_kind = bool(column) and kind in ("category", "number")
        choices.append(AttributeChoice(position, column if is_kind else name, kind if is_kind else None))
    return tuple(choices)
