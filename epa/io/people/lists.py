"""Cells that list several skills."""

import json
import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

from epa.errors import InputError
from epa.io.tables.numbers import without_point
from epa.io.tables.sheets import tidy

SEPARATORS = ";|\n\t,"

_SAMPLED_CELLS = 5000
_BRACKETED = re.compile(r"\((?:[^()]|\([^()]*+\))*+\)|\[[^\[\]]*+\]")
_QUOTED = r"""[ub]?'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
_NOTHING = r"None|null|nan|NaN|NA|NULL"
_TYPED = rf"\s*+(?:(?:{_QUOTED}|{_NOTHING}|-?\d[\d.]*+)\s*+,?\s*+)*+"
_BARE = rf"(?:{_QUOTED}|[^\[\]{{}},:])++(?:,(?:{_QUOTED}|[^\[\]{{}},:])++)"
# Python, JSON and NumPy; a set; a tuple, or R's vector; PostgreSQL's array, or a list without quotes.
_LITERAL = re.compile(
    rf"\[{_TYPED}\]|\{{{_TYPED}\}}|c\({_TYPED}\)|\((?=['\"]){_TYPED}\)|character\(0\)|set\(\)"
)
_PLAIN_LITERAL = re.compile(r"""\[(?:'[^'\\]*+'(?:, ?)?)++\]|\[(?:"[^"\\]*+"(?:, ?)?)++\]""")
_UNQUOTED_LITERAL = re.compile(rf"\[{_BARE}+\]|\{{{_BARE}*\}}")
_TAGS = re.compile(r"(?:<[^<>]+>){2,}")  # as Stack Exchange lists them
_OBJECT_NAME = re.compile(rf"""['"](?:name|skill|label)['"]:\s*({_QUOTED})""")
_NESTED = re.compile(r"""\[*\{?['"][^'"]*['"]: |\[+['"]""")


def is_literal(cell: str) -> bool:
    """Return whether the cell is a list as a program writes it, such as ['Python', 'SQL']."""
    return _literal_items(cell) is not None


def items_of(cell: str, separators: Sequence[str]) -> list[str]:
    """Split a cell at any of `separators`, except at a comma in brackets, as in "Cloud (AWS, Azure)"."""
    if (items := _literal_items(cell)) is None:
        items = [cell]
        for separator in separators:
            if separator in cell:
                items = [part for item in items for part in _split(item, separator)]
    return [name for item in items if (name := tidy(item))]


def lists_in(cells: Sequence[str], separators: Sequence[str]) -> list[list[str]]:
    """Return each cell's skills. Where all are vectors such as [0, 1, 1], a skill is named by its place."""
    single = _unwrapped(cells)
    lists = [items_of(single.get(text, text), separators) for text in cells]
    if are_vectors([items for items in lists if items], ("0", "1")):
        return [[f"s{place}" for place, item in enumerate(items) if item == "1"] for items in lists]
    return lists


def are_vectors(rows: Sequence[Any], digits: tuple[object, object] = (0, 1)) -> bool:
    """Return whether the rows are 0/1 vectors of one length, and not lists of skills called 0 and 1."""
    if not rows or not all(isinstance(row, list) and len(row) == len(rows[0]) for row in rows):
        return False
    return all(cell in digits for row in rows for cell in row) and any(len(set(r)) < len(r) for r in rows)


def require_plain_names(skills: Sequence[str], source: str) -> None:
    if nested := next(filter(_NESTED.match, skills), None):
        raise InputError(
            f"{source}: {nested[:60]!r} is part of a nested list or object, and no skill's name; "
            'give each person a plain list, such as ["Python", "SQL"]'
        )


def _unwrapped(cells: Sequence[str]) -> dict[str, str]:
    """Return the name inside each list of one item, such as [a] or <a>.

    Such a cell could be a name with brackets, so it counts as a list only if others, such as [a, b], are.
    """
    plain = [cell for cell in cells if cell.endswith(("]", ">")) and cell[1:2] not in "'\""]
    brackets = {
        cell[0] + cell[-1] for cell in plain if _TAGS.fullmatch(cell) or _UNQUOTED_LITERAL.fullmatch(cell)
    }
    return {cell: cell[1:-1] for cell in plain if cell[0] + cell[-1] in brackets and not is_literal(cell)}


def are_lists(cells: Sequence[str]) -> bool:
    return bool(separator := likeliest_separator(cells)) and items_recur(cells, separator)


def likeliest_separator(cells: Sequence[str]) -> str:
    """Return the separator that these distinct cells use, or "" if none has one."""
    plain = [cell for cell in cells[:20_000] if not is_literal(cell)]
    uses = {mark: sum(mark in cell and len(_split(cell, mark)) > 1 for cell in plain) for mark in SEPARATORS}
    # Names often contain a comma, and seldom any of the others.
    best = max(SEPARATORS, key=lambda mark: uses[mark] * (1 if mark == "," else 4))
    return best if uses[best] else ""


def items_recur(cells: Sequence[str], separator: str) -> bool:
    """Return whether the parts of cells recur in other cells. Those of lists do; those of names seldom do."""
    cells = cells[:_SAMPLED_CELLS]
    if 4 * sum(len(set(items_of(cell, [separator]))) > 1 for cell in cells) < len(cells):
        return False
    return (share := recurring_share(cells, separator)) > 0 and (separator != "," or 3 * share >= 2)


def recurring_share(cells: Sequence[str], separator: str) -> float:
    """Of the items in the cells that list several, return the share that another cell has too."""
    lists = [set(items_of(cell, [separator])) for cell in cells[:_SAMPLED_CELLS]]
    uses = Counter(item for items in lists for item in items)
    recur = [uses[item] > 1 for items in lists if len(items) > 1 for item in items]
    return sum(recur) / max(len(recur), 1)


def has_comma_in_open_bracket(cell: str) -> bool:
    return bool(re.search(r"(?<![:;-])[(\[].*,", _BRACKETED.sub("", cell)))


def _split(cell: str, separator: str) -> list[str]:
    if separator != "," or ("(" not in cell and "[" not in cell):
        return cell.split(separator)
    hidden = _BRACKETED.sub(lambda found: found[0].replace(",", "\0"), cell)
    return [item.replace("\0", ",") for item in hidden.split(",")]


def _literal_items(cell: str) -> list[str] | None:
    if not cell.endswith(("]", "}", ")", ">")):
        return None
    if _PLAIN_LITERAL.fullmatch(cell):  # the usual case, several times faster
        return cell.split(cell[1])[1::2]
    if _LITERAL.fullmatch(cell):
        inside = "" if cell in ("character(0)", "set()") else cell.removeprefix("c")[1:-1]
        items = re.findall(rf"{_QUOTED}|[^\s,]+", inside)
    elif _UNQUOTED_LITERAL.fullmatch(cell):
        items = [item.strip() for item in re.findall(rf"\s*(?:{_QUOTED})|[^,]+", cell[1:-1])]
    elif cell.startswith("[{") and (named := _OBJECT_NAME.findall(cell)):
        items = named
    else:
        return cell[1:-1].split("><") if _TAGS.fullmatch(cell) else None
    return [_unquoted(item) for item in items if not re.fullmatch(_NOTHING, item)]


def _unquoted(text: str) -> str:
    if not re.fullmatch(_QUOTED, text):
        return without_point(text)
    text = text.lstrip("ub")
    if "\\" not in text:
        return text[1:-1]
    inside = re.sub(r"""\\x(..)|\\.|\"""", _as_json_escape, text[1:-1])
    try:
        return str(json.loads(f'"{inside}"')).encode(errors="replace").decode()
    except ValueError:
        return text[1:-1]


def _as_json_escape(found: re.Match[str]) -> str:
    return f"\\u00{found[1]}" if found[1] else {"\\'": "'", '"': '\\"'}.get(found[0], found[0])
