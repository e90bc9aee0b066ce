"""Find what separates the cells of a text table."""

import re
from collections import Counter

SPACES, WHOLE_LINE = " ", "\x1e"  # as separators: any run of white space, and none at all
PLAIN_COMMENT = re.compile(r"\s*(?:#+|%+|//)(?:\s|$|[-=]{2})")

_SEPARATORS = "\t;,|"  # on a tie, the first is the least likely to be part of a cell
_SAMPLED_LINES = 1000
_QUOTED = re.compile(r'(?<![^\s,;|])"[^"]*(?:""[^"]*)*"')
_NUMBER = re.compile(r"[-+.\deE]+(?:,\d+)?")


def cell_separator(text: str) -> str:
    """Return the separator that fits the most lines, or SPACES."""
    lines = [line for line in _QUOTED.sub("q", text).split("\n") if line.strip()][:_SAMPLED_LINES]
    lines = [line for line in lines if not PLAIN_COMMENT.match(line)]
    lines = [line for line in lines if not line.startswith(("#", "%"))] or lines
    if all(map(_is_spaced_numbers, lines)):
        return SPACES  # KONECT mixes tabs and spaces, and a weight may have a decimal comma

    def fit(separator: str) -> tuple[int, int]:
        """The lines that have the separator, and the most lines that have it equally often."""
        counts = Counter(line.count(separator) for line in lines if separator in line)
        return counts.total(), max(counts.values(), default=0)

    best = max(_SEPARATORS, key=fit)
    spaced = sum(len(line.split()) > 1 and best not in line for line in lines)
    if fit(best)[0] < max(spaced, 1) or (best == "\t" and _mixes_tabs_and_spaces(lines)):
        return SPACES
    return best


def _is_spaced_numbers(line: str) -> bool:
    words = line.split()[:20]
    return len(words) > 1 and "\t\t" not in line and all(map(_NUMBER.fullmatch, words))


def _mixes_tabs_and_spaces(lines: list[str]) -> bool:
    """Return whether all lines have equally many words, although some have no tab."""
    return len({len(line.split()) for line in lines}) == 1 and any("\t" not in line for line in lines[1:])
