"""The matrices and lists of names of a MATLAB file of level 5, as `save -v6` and `-v7` write them.

SciPy's `loadmat` trusts the sizes and type codes in a file, so one damaged byte can exhaust the memory or
crash the process. Here each array is a view of bytes that are already in memory.
"""

import zlib
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from epa.io.tables.text import MAX_BYTES, require_bytes

_HEADER_BYTES = 128
_NUMBER_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_MATRIX, _COMPRESSED = 14, 15  # types of element
_CELL, _STRUCT, _TEXT, _SPARSE, _NUMERIC = 1, 2, 4, 5, range(6, 16)  # classes of matrix
_LOGICAL, _COMPLEX = 0x200, 0x800  # flags
_UTF16 = 4, 17  # types of text
_IN_CELL = "{}"  # in place of a name, since cells within cells are not read
_NAME_BYTES = 1000  # each name in an array takes as much room as the longest

_Element = tuple[int, memoryview]  # its type and its bytes


def mat_arrays(data: bytes, source: str) -> dict[str, Any]:
    """Return the matrices by name. One inside a struct is called `struct.field`."""
    order = "<" if data[126:128] == b"IM" else ">"
    arrays: dict[str, Any] = {}
    size = 0
    for kind, body in _elements(memoryview(data)[_HEADER_BYTES:], order):
        if kind == _COMPRESSED:
            declared = 8 + int(np.frombuffer(zlib.decompressobj().decompress(body, 8), f"{order}u4", 2)[1])
            require_bytes(size := size + declared, MAX_BYTES, source)
            kind, body = _take(
                _elements(memoryview(zlib.decompressobj().decompress(body, declared)), order), 1
            )[0]
        if kind == _MATRIX:
            arrays.update(_matrices(body, order, None))
    return arrays


def require_sound(matrix: Any) -> None:
    """Raise a ValueError for a compressed sparse matrix whose indices point outside it."""
    matrix.check_format(full_check=True)
    if (np.diff(matrix.indptr) < 0).any():  # SciPy skips this where the matrix claims to be empty
        raise ValueError("the index pointers of a sparse matrix fall")


def _elements(data: memoryview, order: str) -> Iterator[_Element]:
    position = 0
    while position + 8 <= len(data):
        kind, size = np.frombuffer(data, f"{order}u4", 2, position).tolist()
        if kind >> 16:  # up to four bytes share the eight with their tag
            yield kind & 0xFFFF, data[position + 4 : position + 4 + min(kind >> 16, 4)]
            position += 8
            continue
        if position + 8 + size > len(data):
            raise ValueError("it ends in the middle of an array")
        yield kind, data[position + 8 : position + 8 + size]
        position += 8 + size + (0 if kind == _COMPRESSED else -size % 8)


def _take(elements: Iterator[_Element], count: int) -> list[_Element]:
    if len(taken := list(islice(elements, count))) < count:
        raise ValueError("a part of an array is missing")
    return taken


def _numbers(element: _Element, order: str) -> Any:
    code = _NUMBER_TYPES[element[0]]
    return np.frombuffer(element[1], order + code).astype(code, copy=False)


def _matrices(body: memoryview, order: str, field: str | None) -> Iterator[tuple[str, Any]]:
    """Yield the matrix in `body`, or those in the fields of a struct. Of cells, only names are read."""
    from scipy import sparse

    if not body:
        return
    parts = _elements(body, order)
    flags = int(_numbers(_take(parts, 1)[0], order)[0])
    kind = flags & 0xFF
    if flags & _COMPLEX or kind not in (_CELL, _STRUCT, _TEXT, _SPARSE, *_NUMERIC):
        return
    sizes, title = _take(parts, 2)
    shape, name = tuple(_numbers(sizes, order).tolist()), field or bytes(title[1]).decode("latin-1")
    if kind in _NUMERIC and name:
        yield name, _numbers(_take(parts, 1)[0], order).reshape(shape, order="F")
    elif kind == _TEXT and len(shape) == 2 and min(shape) > 0:
        code, letters = _take(parts, 1)[0]
        wide = "utf-16-le" if order == "<" else "utf-16-be"
        text = bytes(letters).decode(wide if code in _UTF16 else "utf-8", "replace")
        yield name, np.array([text[row :: shape[0]] for row in range(min(shape[0], len(text)))], str)
    elif kind == _CELL and field != _IN_CELL:
        cells = [array for _, inner in parts for _, array in _matrices(inner, order, _IN_CELL)]
        if cells and all(
            cell.dtype.kind == "U" and cell.size == 1 and cell.nbytes < _NAME_BYTES for cell in cells
        ):
            yield name, np.concatenate(cells)
    elif kind == _SPARSE:
        rows, starts, values = _take(parts, 3)
        pointers = _numbers(starts, order)
        indices = _numbers(rows, order)[: pointers[-1]]
        entries = np.ones(len(indices), bool) if flags & _LOGICAL else _numbers(values, order)[: len(indices)]
        require_sound(matrix := sparse.csc_array((entries, indices, pointers), shape=shape, copy=True))
        yield name, matrix
    elif kind == _STRUCT and shape == (1, 1) and field is None:
        length, titles = _take(parts, 2)
        step, text = int(_numbers(length, order)[0]), bytes(titles[1]).decode("latin-1")
        for start, (_, inner) in zip(range(0, len(text), step), parts, strict=False):
            yield from _matrices(inner, order, f"{name}.{text[start : start + step].partition(chr(0))[0]}")
