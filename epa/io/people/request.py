"""What the user has said about a file of people."""

from dataclasses import dataclass
from typing import Any

from epa.errors import unknown
from epa.io.options import TableReading

FORMS = "list", "long", "triples", "wide", "groups", "counts"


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

    @classmethod
    def of(cls, reading: TableReading) -> "Request":
        """Check the options, and make a tuple of each that may be one value or several."""
        if reading.form is not None and reading.form not in FORMS:
            raise unknown("form", reading.form, FORMS)
        separators = several(reading.separator)
        return cls(
            form=reading.form,
            person=reading.person,
            columns=several(reading.columns) or (),
            separators=separators and tuple(filter(None, separators)),
            missing=several(reading.missing),
            header=reading.header,
            sheet=reading.sheet,
            encoding=reading.encoding,
        )


def several(given: Any) -> tuple[Any, ...] | None:
    return None if given is None else (given,) if isinstance(given, str | int) else tuple(given)
