"""Decorators that compile with Numba and cache the result safely.

Numba checks only a function's own file, so it would miss a change in a kernel that another file
inlines. Each module therefore caches in a folder named by its source and that of the kernels it
imports. Where that folder cannot be made, kernels are compiled afresh.
"""

import hashlib
import logging
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

log = logging.getLogger("epa")
_digests: dict[str, str] = {}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls."""
    folder = _cache_folder(_digest(function))
    configured = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = folder or configured
    try:
        return cast(Function, numba.njit(cache=bool(folder), nogil=True, error_model="numpy")(function))
    finally:
        numba.config.CACHE_DIR = configured


def helper(function: Function) -> Function:
    """Compile a function that only kernels call and that allocates nothing.

    Without reference counting, passing it a tuple of arrays is free.
    """
    _digest(function)
    options = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "forceinline": True}
    return cast(Function, numba.njit(error_model="numpy", **options)(function))


def _digest(function: Callable[..., Any]) -> str:
    if function.__module__ not in _digests:
        imported = {getattr(value, "__module__", "") for value in function.__globals__.values()}
        digest = hashlib.sha256(Path(__file__).read_bytes())
        digest.update(Path(function.__code__.co_filename).read_bytes())
        digest.update("".join(_digests[name] for name in sorted(imported & _digests.keys())).encode())
        _digests[function.__module__] = digest.hexdigest()[:16]
    return _digests[function.__module__]


@cache
def _cache_folder(digest: str) -> str | None:
    chosen = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME")
    try:
        folder = Path(chosen or Path.home() / ".cache") / "epa" / digest
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError):
        _notice.text = "Compiling. No cache can be written: set NUMBA_CACHE_DIR to keep the result."
        return None
    return str(folder)


class _CompilationNotice(event.Listener):  # type: ignore[misc]
    text = "Compiling for this machine; later runs load the result from a cache."
    given = False

    def on_start(self, started: Any) -> None:
        if not self.given and started.data["dispatcher"].py_func.__module__ in _digests:
            self.given = True
            log.info(self.text)

    def on_end(self, ended: Any) -> None:
        pass


_notice = _CompilationNotice()
event.register("numba:compile", _notice)
