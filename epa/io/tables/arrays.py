"""The named arrays of a .npy, .npz or .mat file. Nothing is unpickled, and sizes are checked first."""

import io
import logging
import math
import re
import sys
import tokenize
import warnings
import zipfile
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from epa.errors import InputError, unknown
from epa.io.options import file_option
from epa.io.tables.mat_files import mat_arrays, require_sound
from epa.io.tables.signatures import NPY, is_mat
from epa.io.tables.text import DAMAGE
from epa.limits import require_size

Arrays: TypeAlias = dict[str, Any]  # NumPy's and SciPy's sparse ones

UNNAMED = "array"  # what the one array of a .npy file is called

_SPARSE_PARTS = "shape", "format", "data", "indices", "indptr", "row", "col", "coords", "offsets", "_is_array"
_DAMAGE = (*DAMAGE, TypeError, LookupError, OverflowError, SyntaxError, tokenize.TokenError)

log = logging.getLogger("epa")


def read_arrays(data: bytes, source: str) -> Arrays:
    try:
        if is_mat(data):
            return mat_arrays(data, source)
        if data.startswith(NPY):
            members = {UNNAMED: _npy(data)}
        else:
            archive = zipfile.ZipFile(io.BytesIO(data))
            members = {name.removesuffix(".npy"): _npy(archive.read(name)) for name in archive.namelist()}
        arrays = _with_sparse({name: array for name, array in members.items() if array is not None}, source)
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"{source} is damaged ({error}); get a whole copy of the file") from None
    if pickled := [repr(name) for name, array in members.items() if array is None]:
        said = f"{source}: {', '.join(pickled)} holds pickled objects, which are never loaded"
        if not arrays:
            raise InputError(f"{said}; save plain numbers, or a sparse matrix with scipy.sparse.save_npz")
        log.warning(said)
    return arrays


def is_numeric(array: Any) -> bool:
    return bool(array.dtype.kind in "biuf")


def choose_array(
    arrays: Arrays,
    candidates: Sequence[str],
    usual: re.Pattern[str],
    name: str | None,
    source: str,
    what: str,
) -> str:
    """Return the array that the user names, or the only candidate, or the only one with a `usual` name."""
    if name is not None:
        if name not in arrays:
            raise InputError(f"{source}: {unknown('array', name, arrays)}")
        return name
    likely = [key for key in candidates if usual.fullmatch(key.rpartition(".")[2])]
    if len(likely) == 1 or len(candidates) == len(arrays) == 1:
        return (likely or candidates)[0]
    shapes = {key: " × ".join(map(str, array.shape)) or "one value" for key, array in arrays.items()}
    if not candidates:
        held = ", ".join(f"{key!r} ({shape})" for key, shape in list(shapes.items())[:12]) or "no numbers"
        raise InputError(f"{source} holds {held}, and no array for {what}; give a file that has one")
    choices = "".join(f"\n  {file_option('sheet', key)}  {shapes[key]}" for key in candidates[:12])
    raise InputError(f"{source}: the names of its arrays do not show which is {what}; choose one:{choices}")


def names_in(arrays: Arrays, pattern: str, count: int) -> list[str] | None:
    """Return `count` distinct names from the array of text whose own name fits the pattern."""
    for key, array in arrays.items():
        if re.fullmatch(pattern, key) and array.dtype.kind in "US" and array.shape == (count,):
            encoding = "utf-8" if array.dtype.kind == "S" else f"utf-32-{sys.byteorder[0]}e"
            cells = (array[i : i + 1].tobytes().decode(encoding, "replace") for i in range(count))
            names = [cell.rstrip("\0").strip() for cell in cells]
            return names if all(names) and len(set(names)) == count else None
    return None


def _npy(data: bytes) -> Any:
    """Return a view of the bytes, which cannot be larger than they are; None for a pickle."""
    stream, formats = io.BytesIO(data), np.lib.format
    read_header = (
        formats.read_array_header_1_0 if formats.read_magic(stream)[0] == 1 else formats.read_array_header_2_0
    )
    with warnings.catch_warnings(action="ignore"):  # about files from Python 2
        shape, is_fortran, dtype = read_header(stream)
    if dtype.hasobject:
        return None
    array = np.frombuffer(data, dtype, math.prod(shape), stream.tell())
    return array.reshape(shape, order="F" if is_fortran else "C").astype(dtype.newbyteorder("="), copy=False)


def _with_sparse(arrays: Arrays, source: str) -> Arrays:
    """Join the parts of each sparse matrix: those of `save_npz`, or adj_indices, adj_indptr and so on."""
    for prefix in [name.removesuffix("shape") for name in arrays if name.endswith("shape")]:
        parts = {key: arrays[prefix + key] for key in _SPARSE_PARTS if prefix + key in arrays}
        if not parts.keys().isdisjoint({"indptr", "row", "coords", "offsets"}):
            used = {prefix + key for key in parts}
            arrays = {name: array for name, array in arrays.items() if name not in used}
            arrays[prefix.rstrip("_.") or "matrix"] = _sparse(parts, source)
    return arrays


def _sparse(parts: Arrays, source: str) -> Any:
    from scipy import sparse

    rows, columns = map(int, parts["shape"])
    require_size(nodes=max(rows, columns), source=source)
    form = str(parts["format"].astype("U")) if "format" in parts else "csr" if "indptr" in parts else "coo"
    if form == "coo":
        places = tuple(parts["coords"]) if "coords" in parts else (parts["row"], parts["col"])
        return sparse.coo_array((parts["data"], places), shape=(rows, columns), copy=True)
    if form not in ("csr", "csc"):
        raise InputError(f"{source} holds a sparse matrix in the format {form[:10]!a}; save it as csr or coo")
    values = parts.get("data", np.ones(len(parts["indices"]), bool))
    build = sparse.csr_array if form == "csr" else sparse.csc_array
    require_sound(
        matrix := build((values, parts["indices"], parts["indptr"]), shape=(rows, columns), copy=True)
    )
    return matrix
