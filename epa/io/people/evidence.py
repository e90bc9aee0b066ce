"""What each column of a table holds, judged by its cells."""

import re
from collections.abc import Collection, Mapping, Sequence
from enum import Enum
from functools import cache

import numpy as np
from numpy.typing import NDArray

from epa.io.people import lists, marks
from epa.io.people.surveys import Option
from epa.io.people.titles import PersonTitle, person_title
from epa.io.tables.headers import words
from epa.io.tables.numbers import is_number, without_point
from epa.io.tables.table import Table
from epa.io.tables.times import is_date_or_time

_SAMPLED_VALUES = 1000  # a column's first distinct texts stand for all of them
_MAX_MARKS = 50  # a column of marks has fewer spellings than this, strays included
_STRAY_SHARE = 0.1
_SOME_LIST = re.compile(r"\w[;|]\w|^(?!\d{1,3}([, ]\d{3})+$)\d+((, ?| )\d+){2,}$")  # a;b or 3,5,8
_TIME_WORDS = {"time", "timestamp", "ts", "date", "datetime", "when", "epoch", "created", "submitted"}
_FREE_TEXT = re.compile(r"\b(other|text|specify|comment)", re.IGNORECASE)

# MARKS are cells such as 1, no or a tick. STRAYS is a column of marks with a few other cells among them.
Kind = Enum("Kind", "EMPTY MARKS STRAYS LISTS NUMBERS WORDS")


class Evidence:
    """What the cells and titles of a table show about each column. Answers are cached.

    `options` says which option of a survey's question a column stands for. `missing` has the texts that the
    user declared to mean no answer. An *answer* is a distinct text of a column that is neither blank nor
    missing.
    """

    def __init__(self, table: Table, options: Mapping[int, Option], missing: Collection[str]) -> None:
        self.table, self.options, self.missing = table, options, missing
        self.titles = table.header or [""] * table.width
        self.stems = [re.sub(r"[\W_]*\d+$", "", title.casefold()) for title in self.titles]  # skill2 → skill
        self.kind = cache(self._kind)
        self.answers = cache(self._answers)
        self.own_mark = cache(self._own_mark)
        self.repeats = cache(lambda column: table[column].repeats())

    def person_title(self, column: int) -> PersonTitle:
        is_titled = self.table.header is not None and self.table.width > 1
        return person_title(self.titles[column]) if is_titled else PersonTitle.NONE

    def of_kind(self, columns: Sequence[int], *kinds: Kind) -> list[int]:
        return [column for column in columns if self.kind(column) in kinds]

    def are_marks(self, columns: Sequence[int]) -> bool:
        return all(self.kind(column) in (Kind.MARKS, Kind.STRAYS) for column in columns)

    def is_key(self, column: int) -> bool:
        """Return whether each row has a different name in this column."""
        return not self.repeats(column) and self.kind(column) != Kind.LISTS

    def mostly_repeats(self, column: int) -> bool:
        return self.repeats(column) > len(self.answers(column))

    def is_answered(self, column: int) -> NDArray[np.bool_]:
        return self.table[column].where(set(self.answers(column)).__contains__)

    def shared(self, one: int, other: int) -> float:
        """Return the share of the smaller column's distinct answers that the other has too."""
        first, second = set(self.answers(one)), set(self.answers(other))
        return len(first & second) / max(min(len(first), len(second)), 1)

    def share_names(self, one: int, other: int) -> bool:
        """Return whether two columns draw on the same names, as an endorser's and an endorsee's do."""
        return self.shared(one, other) >= 0.5 and self.has_names(one) and self.has_names(other)

    def has_names(self, column: int) -> bool:
        """Return whether the cells are words or whole numbers, and not marks or measurements."""
        if self.kind(column) == Kind.NUMBERS:
            return not any("." in without_point(text) for text in self.answers(column)[:_SAMPLED_VALUES])
        return self.kind(column) in (Kind.WORDS, Kind.LISTS)

    def has_times(self, column: int) -> bool:
        sample = self.answers(column)[:_SAMPLED_VALUES]
        is_titled = self.kind(column) == Kind.NUMBERS and not _TIME_WORDS.isdisjoint(
            words(self.titles[column])
        )
        return is_titled or 2 * sum(map(is_date_or_time, sample)) > len(sample)

    def may_list(self, column: int) -> bool:
        """Return whether at least a few cells look like lists."""
        sample = self.answers(column)[:_SAMPLED_VALUES]
        return self.kind(column) == Kind.LISTS or any(map(_SOME_LIST.search, sample))

    def varies_within(self, column: int, person: int) -> bool:
        """Return whether some person has two different cells in the column."""
        people, cells = self.table[person], self.table[column].codes
        last = np.zeros(len(people.values), cells.dtype)
        last[people.codes] = cells
        return bool((last[people.codes] != cells).any())

    def is_held(self, column: int, text: str) -> bool:
        """Return whether this cell of a column of marks says that the skill is held."""
        if text in self.missing:
            return False
        return text == self.own_mark(column) or not (marks.is_no(text) or marks.is_unanswered(text))

    def sole_answer(self, column: int) -> str | None:
        """Return the one text that is not a way of saying no, if there is only one."""
        ticked = [text for text in self.answers(column)[:_MAX_MARKS] if not marks.is_no(text)]
        return ticked[0] if len(ticked) == 1 else None

    def _own_mark(self, column: int) -> str | None:
        """Return the option's name or code, where a survey tool wrote that in place of a tick."""
        title, option = self.titles[column].rstrip("]) "), self.options.get(column)
        is_word = option and (option.name.casefold() == "none" or not marks.is_mark(option.name))
        if option and is_word and option.name in self.table[column].values[:_MAX_MARKS]:
            return option.name
        if (text := self.sole_answer(column)) is None or marks.is_mark(text):
            return None
        is_named = title.endswith(end := text.rstrip("]) ")) and not re.search(r"\w$", title[: -len(end)])
        return text if is_named or title.startswith(f"{text}:") or (option and text.isdecimal()) else None

    def is_free_text(self, column: int) -> bool:
        """Return whether the column is the "Other, please specify" of a survey's question."""
        label = self.options[column].name if column in self.options else ""
        is_other = _FREE_TEXT.search(label) and self.kind(column) != Kind.MARKS
        return self.titles[column].endswith("_TEXT") or bool(is_other)

    def strays(self, column: int) -> list[str]:
        """Return the answers that are not marks."""
        own = self.own_mark(column)
        return [text for text in self.answers(column) if text != own and not marks.is_mark(text)]

    def _answers(self, column: int) -> list[str]:
        values = self.table[column].values
        return [text for text in values if not marks.is_unanswered(text) and text not in self.missing]

    def _kind(self, column: int) -> Kind:
        answers = self.answers(column)
        if not answers and not self.own_mark(column):
            return Kind.EMPTY
        if len(answers) <= _MAX_MARKS and not self._holds_small_ids(column):
            if not (strays := self.strays(column)):
                return Kind.MARKS
            odd, filled = (self.table[column].where(t.__contains__).sum() for t in (strays, answers))
            has_yes = any(map(marks.is_yes, answers)) or self.own_mark(column)
            if odd < filled and odd <= max(1, _STRAY_SHARE * filled * bool(has_yes)):
                return Kind.STRAYS
        sample = answers[:_SAMPLED_VALUES]
        numbers = sum(map(is_number, sample))
        if numbers < len(sample) and (any(map(lists.is_literal, sample)) or lists.are_lists(answers)):
            return Kind.LISTS
        return Kind.NUMBERS if 2 * numbers >= len(sample) else Kind.WORDS

    def _holds_small_ids(self, column: int) -> bool:
        """Return whether the 0, 1 and 2 of a tiny table are people's ids, and not marks."""
        if column > 1 or any(self.person_title(earlier) != PersonTitle.ROW for earlier in range(column)):
            return False
        if not all(map(is_number, self.answers(column))):
            return False
        if not self.repeats(column):
            return self.person_title(column) != PersonTitle.NONE or (
                len(self.table) > 2 and bool(self.strays(column))
            )
        others = [c for c in range(column + 1, self.table.width) if self.answers(c)]
        return bool(others) and not self.of_kind(others, Kind.MARKS) and not self.options
