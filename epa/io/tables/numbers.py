"""Numbers as people write them: 0.25, 0,25, 25%, 1/4, 2.5e-1, 1,234.5."""

import re
import unicodedata
from collections.abc import Iterable
from fractions import Fraction

NOT_POSITIVE = re.compile(r"\s*(?:[-−][\d.,].*|\+?(?:0+[.,]?0*|\.0+)(?:[eE].*)?|[Nn]eg(?:ative)?)\s*")

_DECIMAL = r"[+-]?(?:\d[\d.,]{0,400}|[.,]\d{1,400})"
_NUMBER = re.compile(rf"({_DECIMAL})(?:[eE]([+-]?\d{{1,4}}))? ?(%)?|({_DECIMAL}) ?/ ?({_DECIMAL})")
_NOT_FINITE = re.compile(r"[+-]?(nan|inf|infinity)", re.IGNORECASE)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")  # 1,234: either 1234 or 1.234
_SPACED_GROUP = re.compile(r"(?<=\d)[ '’](?=\d{3}(?![\d/]))")
_WHOLE = re.compile(r"-?\d{1,15}\.0+|-?\d\.\d+[eE]\+(0\d|1[0-4])")


def is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(_plain(text)) or _NOT_FINITE.fullmatch(text))


def without_point(name: str) -> str:
    """Return 12 for an id that a program saved as the float 12.0, and any other name as it is."""
    if "." in name and _WHOLE.fullmatch(name) and float(name).is_integer():
        return str(int(float(name)))
    return name


def decimal_marks(cells: Iterable[str]) -> str:
    """Return the decimal marks that the cells use beyond doubt: none, one or both of "." and ","."""
    marks = set()
    for text in cells:
        if (found := re.search(r"([.,])\d*[^.,]*$", text)) and is_number(text):
            mark = found[1]
            if text.count(mark) == 1 and not _GROUPED.fullmatch(text):
                marks.add(mark)
    return "".join(sorted(marks))


def to_float(text: str, marks: str) -> float:
    """Return the float nearest to the number written, or raise a ValueError that gives the fix."""
    if _NOT_FINITE.fullmatch(text):
        return float(text)
    if not (found := _NUMBER.fullmatch(_plain(text))):
        raise ValueError("give a number such as 0.25, 25% or 1/4")
    digits, exponent, percent, above, below = found.groups()
    if digits:
        return float(f"{_with_point(digits, marks)}e{int(exponent or 0) - 2 * bool(percent)}")
    try:
        return float(Fraction(_with_point(above, marks)) / Fraction(_with_point(below, marks)))
    except ArithmeticError:
        raise ValueError("give a finite number") from None


def _plain(text: str) -> str:
    if not text.isascii():
        text = text.replace("−", "-")
        # A lone ½ is 1/2; 1½ must not become 11/2.
        if len(text) == 1 or "⁄" not in unicodedata.normalize("NFKC", text):
            text = unicodedata.normalize("NFKC", text).replace("⁄", "/")
    return _SPACED_GROUP.sub("", text)


def _with_point(digits: str, marks: str) -> str:
    if grouped := _GROUPED.fullmatch(digits):
        if grouped[1] == "," and len(marks) != 1:
            raise ValueError(
                f"write {digits.replace(',', '')} or {digits.replace(',', '.')}, whichever is meant"
            )
        if grouped[1] == "." and "," in marks:
            raise ValueError(
                f"write {digits.replace('.', '')} or {digits.replace('.', ',')}0, whichever is meant"
            )
        return digits.replace(",", "." if marks == "," else "")
    if digits.count(",") + digits.count(".") <= 1:
        return digits.replace(",", ".")
    for group, point in ",.", ".,":
        if re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}([{group}]\d{{3}})+([{point}]\d+)?", digits):
            return digits.replace(group, "").replace(",", ".")
    raise ValueError("give a number with one decimal mark")
