"""All our uses of Numba's private parts. Only `jit` imports this, and only on a tested version of Numba.

benchmarks/reference_counting.py measures what the option `_nrt` gains.
"""

import hashlib
import logging
import pickle
import uuid
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps
from numba.core.types.misc import unliteral

log = logging.getLogger("epa")


def kernel(function: Callable[..., Any], options: dict[str, Any], *, cached: bool) -> Any:
    """Compile with a cache that is never a reason to fail."""
    compiled = numba.njit(no_cfunc_wrapper=True, **options)(function)
    if cached:
        compiled._cache = _ForgivingCache(function)
    return compiled


def helper(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    """Compile without reference counting, so that passing a tuple of arrays is free."""
    compiled = numba.njit(_nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True, **options)(function)
    template_for = compiled.get_call_template
    compiled.get_call_template = lambda args, named: template_for(tuple(map(_widened, args)), named)
    return compiled


def _widened(kind: Any) -> Any:
    """Return one type for all signed integers, or Numba would compile again for each width and constant."""
    kind = unliteral(kind)
    return numba.int64 if isinstance(kind, numba.types.Integer) and kind.signed else kind


class _ForgivingCache(FunctionCache):  # type: ignore[misc]
    """Takes a damaged file for a missing one, and goes on when it cannot write."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file = _FilePerSignature(Path(self.cache_path), self._impl.filename_base)

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # unpickling half a file can raise nearly anything
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except Exception as error:
            _say_unsaved(str(Path(self.cache_path).parents[1]), getattr(error, "strerror", None) or "damaged")


class _FilePerSignature:
    """Keeps the code for each signature in one file, together with that signature.

    Numba keeps an index of numbered files instead. After a failed write, or two at once, its index can point
    to the code for other types of arguments, which then runs and returns nonsense.
    """

    def __init__(self, folder: Path, function: str) -> None:
        self._folder, self._function = folder, function

    def load(self, key: Any) -> Any:
        stored_key, code = pickle.loads(self._path(key).read_bytes())
        return code if stored_key == key else None

    def save(self, key: Any, code: Any) -> None:
        draft = self._folder / f"{uuid.uuid4().hex}.tmp"
        try:
            draft.write_bytes(dumps((key, code)))
            draft.replace(self._path(key))
        finally:
            draft.unlink(missing_ok=True)

    def flush(self) -> None:
        for path in self._folder.glob(f"{self._function}.*.nbc"):
            path.unlink(missing_ok=True)

    def _path(self, key: Any) -> Path:
        digest = hashlib.sha256(f"{numba.__version__} {key}".encode()).hexdigest()[:16]
        return self._folder / f"{self._function}.{digest}.nbc"


@cache
def _say_unsaved(folder: str, reason: str) -> None:
    log.warning(f"compiled code is not kept in {folder} ({reason}); set NUMBA_CACHE_DIR to another place")
