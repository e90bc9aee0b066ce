"""Refusals that show the ways to read a table, each with the option that chooses it."""

import os
import re
from collections.abc import Mapping, Sequence
from typing import Any

from epa.errors import InputError
from epa.io.tables.headers import first_few
from epa.io.tables.table import Table
from epa.spelling import command, option

_SHOWN_CHOICES = 12
_SHOWN_LETTERS = 40

Choice = tuple[str, str]  # an option, and what it would read


def ask(source: str, doubt: str, choices: Sequence[Choice]) -> InputError:
    """Return the error to raise when a file can be read in several ways. It lists the `choices`."""
    shown = choices[:_SHOWN_CHOICES]
    width = min(max(len(flags) for flags, _ in shown), _SHOWN_LETTERS)
    lines = [f"\n  {flags:{width}}  {meaning}" for flags, meaning in shown]
    more = f"\n  and {len(choices) - len(shown):,} more" * (len(choices) > len(shown))
    return InputError(f"{source}: {doubt}; choose one:{''.join(lines)}{more}")


def ask_for_value(source: str, doubt: str, name: str, meanings: Mapping[Any, str]) -> InputError:
    """Offer several values of one option."""
    return ask(source, doubt, [(option(name, value), meaning) for value, meaning in meanings.items()])


def ask_for_person(table: Table, doubt: str, columns: Sequence[int]) -> InputError:
    meanings = {title_or_number(table, column): samples(table, column) for column in columns}
    return ask_for_value(table.source, doubt, "person", {**meanings, "": "each row is one person"})


def counts_advice() -> str:
    return (
        f"if it counts the holders of pairs of skills, give {option('form', 'counts')} and {option('nodes')}"
    )


def skills_choice(table: Table, columns: Sequence[int]) -> Choice:
    """Offer one column with its first values, or several that belong together."""
    if len(columns) == 1:
        return columns_option(title_or_number(table, columns[0])), samples(table, columns[0])
    titles = table.header or [""] * table.width
    start = re.sub(r"[^\W_]+$", "", os.path.commonprefix([titles[column] for column in columns]))  # noqa: RUF071
    others = [title for column, title in enumerate(titles) if not columns[0] <= column <= columns[-1]]
    chosen: object = [title_or_number(table, column) for column in columns]
    if start and not any(title.startswith(start) for title in others):
        chosen = f"{start}*"
    elif columns[-1] - columns[0] == len(columns) - 1:
        chosen = f"{columns[0] + 1}-{columns[-1] + 1}"
    return columns_option(chosen), f"{len(columns):,} columns, such as {_example(table, columns[0])}"


def columns_option(value: object = ...) -> str:
    return option("columns", value, flag="column")


def attribute_option(value: object = ...) -> str:
    return option("attributes", value, flag="attribute")


def attribute_in_profile() -> str:
    return f"{attribute_option()} of {command('profile')}"


def samples(table: Table, column: int) -> str:
    return first_few([repr(_shortened(text)) for text in table[column].values if text], 3) or "no values"


def _example(table: Table, column: int) -> str:
    return f"{_shortened(table.title(column))} ({samples(table, column)})"


def title_or_number(table: Table, column: int) -> str | int:
    """Return what a user should type to choose the column: its title if that is unique, or its number."""
    title = table.header[column] if table.header else ""
    return title if title and title.isprintable() and table.find(title) == column else column + 1


def _shortened(text: str) -> str:
    return text if len(text) <= _SHOWN_LETTERS else f"{text[:24]}…{text[-15:]}"


def not_literal(source: str, decision: str, fix: str) -> InputError:
    """Return the error for a private profile, where a reader settled something by a whole column's cells."""
    return InputError(
        f"{source}: only the data shows {decision}, and with {option('epsilon')} one person's data must not "
        f"change how the others' is read; {fix}"
    )
