"""Find what separates the skills in a cell, and ask where the cells do not show it."""

import logging
from collections import Counter
from collections.abc import Sequence

import numpy as np

from epa.io.people import lists
from epa.io.people.evidence import Evidence
from epa.io.people.lists import SEPARATORS, is_literal, items_of
from epa.io.tables.headers import first_few
from epa.io.tables.questions import ask_for_value, samples
from epa.spelling import option

# These separate only when asked to, because of names such as HTML/CSS.
_DOUBTFUL = "\uff0c", "\uff1b", "、", "::", " • ", " / ", " + ", " & ", " and ", " - ", "/", " "
_STRAY_BRACKETS = 0.01  # the share of rows in which free text may leave a bracket open

log = logging.getLogger("epa")


def find_separators(evidence: Evidence, skills: list[int], *, is_long: bool) -> list[str]:
    cells = list(dict.fromkeys(text for column in skills for text in evidence.answers(column)))
    separator = lists.likeliest_separator(cells)
    if is_long or len(skills) > 1:  # a cell is then likely to be one name, which may have a comma in it
        return [separator] if lists.are_lists(cells) else []
    if not separator and (mark := doubtful_separator(cells)):
        what = "spaces" if mark == " " else repr(mark)
        doubt = f"{what} may separate the skills in {samples(evidence.table, skills[0])}"
        meanings = {mark: "each part is a skill", "": "a cell is one"}
        raise ask_for_value(evidence.table.source, doubt, "separator", meanings)
    if separator == ",":
        _require_separating_commas(evidence, skills[0])
    return [separator] if separator else []


def _require_separating_commas(evidence: Evidence, column: int) -> None:
    """Ask where commas may belong to the names, as in "Search, Rescue, and Recovery"."""
    cells, table = evidence.answers(column), evidence.table
    split = {cell for cell in cells if "," in cell and len(items_of(cell, ",")) > 1}
    rows = table[column].where(split.__contains__)
    unclosed = table[column].where(lambda cell: cell in split and lists.has_comma_in_open_bracket(cell))
    is_rare = 2 * rows.sum() < evidence.is_answered(column).sum()
    if unclosed.sum() > _STRAY_BRACKETS * len(table):
        rows, why = unclosed, "it opens a bracket and does not close it"
    elif (is_rare or rows.sum() >= 2 * len(split)) and 3 * lists.recurring_share(cells, ",") < 1:
        why = "its parts seldom stand in other answers"
    else:
        return
    row = int(np.argmax(rows))
    doubt = f"{table[column].at(row)[:80]!r} may be one skill, since {why}"
    meanings = {",": "commas separate skills", "": "a cell is one"}
    raise ask_for_value(table.place(row), doubt, "separator", meanings)


def doubtful_separator(cells: Sequence[str]) -> str:
    """Return a text that seems to separate skills here, although it is often part of a name; or ""."""
    plain = [cell for cell in cells[:5000] if not is_literal(cell)]
    splits = ((mark, [list(filter(None, cell.split(mark))) for cell in plain]) for mark in _DOUBTFUL)
    return next((mark for mark, parts in splits if _look_like_lists(parts)), "")


def _look_like_lists(cells: list[list[str]]) -> bool:
    """Return whether cells that were split into words are lists, and not names of several words.

    In lists such as "sql r" and "r", a word turns up at different positions. In names such as "Data Science"
    and "Data Mining" it does not.
    """
    several = [words for words in cells if len(words) > 1]
    uses = Counter(word for words in cells for word in set(words))
    places = {(word, place) for words in cells for place, word in enumerate(words)}
    has_moved = len(places) > len(uses) or any(uses[words[0]] > 1 for words in cells if len(words) == 1)
    recurring = sum(uses[word] > 1 for words in several for word in words)
    return has_moved and 2 * len(several) >= len(cells) and 2 * recurring > sum(map(len, several))


def log_other_separators(skills: Sequence[str], source: str) -> None:
    """Warn where skills look like lists of other skills, or like the end of a name."""
    known = set(skills)
    if ends := [repr(name) for name in skills if name.startswith(("and ", "or "))]:
        log.warning(f"{source}: a comma in a skill's name may have cut off {first_few(ends, 3)}")
    for mark in SEPARATORS + "/ ":
        listed = [name for name in skills if mark in name and len(items_of(name, [mark])) > 1]
        if mark not in ";|":
            listed = [name for name in listed if known.issuperset(items_of(name, [mark]))]
        if len(listed) > (max(2, len(skills) / 5) if mark in "/ " else 0):
            log.warning(
                f"{source}: {listed[0][:60]!r} was kept as one skill ({len(listed):,} such); "
                f"if {mark!r} separates skills, add {option('separator', mark)}"
            )
