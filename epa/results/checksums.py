"""Checksums of values that no formula can recompute, such as a planted truth or the times.

Each is a sum over a table's rows, so a user may sort the file.
"""

import zlib
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from epa.arcs.measures import blocks
from epa.arrays import Bits

_ODD = np.uint64(0x9E3779B97F4A7C15)  # multiplying by it spreads each bit over those above


def hashes_of(names: Sequence[Hashable]) -> Bits:
    """Return a number for each name that does not depend on its position."""
    return np.fromiter((zlib.crc32(str(name).encode()) for name in names), np.uint64, len(names))


def checksum(rows: int, columns_of: Callable[[slice], Sequence[Bits]]) -> str:
    """Add up a hash of each row of a table. `columns_of` returns the columns of a block of rows."""
    total = 0
    for block in blocks(rows):
        hashes = np.ones(1, np.uint64)
        # One more round mixes the last column as well as the others.
        for column in *columns_of(block), np.zeros(1, np.uint64):
            hashes = (hashes ^ column) * _ODD
            hashes ^= hashes >> np.uint64(32)
        total += int(hashes.sum())
    return f"{total % 2**64:016x}"


def changed_files(checksums: Mapping[str, str], manifest: Mapping[str, Any]) -> list[str]:
    """Return the files whose checksum is not the one in result.json."""
    recorded = manifest["checksums"] if isinstance(manifest.get("checksums"), dict) else {}
    return [file for file, found in checksums.items() if recorded.get(file) != found]
