"""Decorators that compile with Numba. With NUMBA_DISABLE_JIT=1 the functions run as Python, for debugging.

On the versions of Numba that epa was tested with, they add what `private_numba` offers. On any other, they
use Numba's public options alone, which gives the same results more slowly.
"""

import gc
import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event

from epa.compiled.cache import digest_of, folder_for

Function = TypeVar("Function", bound=Callable[..., Any])

COMPILED = not numba.config.DISABLE_JIT
# Raise the last one once the tests pass with it.
TESTED_NUMBA = (0, 61) <= numba.version_info.short <= (0, 68)

log = logging.getLogger("epa")


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and cache the result."""
    if not COMPILED:  # compiled code wraps round and divides by 0 in silence, and kernels rely on that
        return np.errstate(all="ignore")(function)
    _notice.modules.add(function.__module__)
    folder = folder_for(digest_of(function.__module__))
    if not folder:
        _notice.text = "Compiling. No cache can be written: set NUMBA_CACHE_DIR to keep the result."
    options = {"nogil": True, "error_model": "numpy"}
    configured, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder
    try:
        if not TESTED_NUMBA:
            return cast(Function, numba.njit(cache=bool(folder), **options)(function))
        from epa.compiled import private_numba

        return cast(Function, private_numba.kernel(function, options, cached=bool(folder)))
    finally:
        numba.config.CACHE_DIR = configured


def helper(function: Function) -> Function:
    """Compile a function that only kernels call and that allocates nothing."""
    digest_of(function.__module__)  # at a module's first decorator, so that every run sees the same globals
    options = {"error_model": "numpy", "forceinline": True}
    if not (COMPILED and TESTED_NUMBA):
        return cast(Function, numba.njit(**options)(function))
    from epa.compiled import private_numba

    return cast(Function, private_numba.helper(function, options))


class _CompilationNotice(event.Listener):  # type: ignore[misc]
    """Says once why the first run is slow."""

    def __init__(self) -> None:
        self.text = "Compiling for this machine; later runs load the result from a cache."
        self.modules: set[str] = set()
        self._given = False

    def on_start(self, started: Any) -> None:
        if not self._given and started.data["dispatcher"].py_func.__module__ in self.modules:
            self._given = True
            log.info(self.text)

    def on_end(self, ended: Any) -> None:
        pass


class _GarbagePause(event.Listener):  # type: ignore[misc]
    """Puts off garbage collection while our kernels compile: it would scan the compiler's objects in vain."""

    def __init__(self) -> None:
        self._paused_for = None

    def on_start(self, started: Any) -> None:
        if gc.isenabled() and started.data["dispatcher"].py_func.__module__ in _notice.modules:
            self._paused_for = started.data
            gc.disable()

    def on_end(self, ended: Any) -> None:
        if ended.data is self._paused_for:
            self._paused_for = None
            gc.enable()


_notice = _CompilationNotice()
event.register("numba:compile", _notice)
event.register("numba:compile", _GarbagePause())
