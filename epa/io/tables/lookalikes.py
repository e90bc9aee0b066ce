"""Names are kept as they are written, so say when two look like one name typed in two ways."""

import logging
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Sequence

from epa.io.tables.headers import first_few

log = logging.getLogger("epa")


def warn_of_lookalikes(
    names: Sequence[str], kind: str, source: str, *, among: Collection[str] | None = None
) -> None:
    """Warn of names that differ only by case, a final full stop or the width of letters."""
    keys = [_plain(name).casefold() for name in names]
    if len(set(keys)) == len(keys):
        return
    spellings = defaultdict(list)
    for key, name in zip(keys, names, strict=True):
        spellings[key].append(name)
    wanted = set(names if among is None else among)
    if alike := [group for group in spellings.values() if len(group) > 1 and not wanted.isdisjoint(group)]:
        by_case = all(len(set(map(str.casefold, group))) == 1 for group in alike)
        how = "by case" if by_case else "by case, a full stop or letter width"
        listed = first_few([" and ".join(map(repr, group)) for group in alike])
        log.warning(f"{source}: these {kind} differ only {how}, and are counted apart: {listed}")


def _plain(name: str) -> str:
    return unicodedata.normalize("NFKC", name).rstrip(".")
