"""Where compiled kernels are cached, so that a stale one is never loaded.

Numba checks only a function's own file, so it would miss a change in code or a constant that the function
takes from another. Each module therefore caches in a folder named by a digest of all that it may inline.
"""

import hashlib
import os
import sys
import uuid
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

import numba
import numpy as np
from numba.extending import is_jitted

_CONSTANTS = int, float, str, tuple, np.generic, np.dtype
_DIGITS = 16  # of a digest; 64 bits do not collide by chance
_digests: dict[str, str] = {}


def digest_of(module: str) -> str:
    """Return a digest of a module's source, its constants, and the compiled code that it imports."""
    if module not in _digests:
        _digests[module] = ""  # in case two modules refer to each other
        names = vars(sys.modules[module])
        digest = hashlib.sha256(Path(names["__file__"]).read_bytes())
        for name, value in sorted(names.items()):
            if not name.startswith("__"):
                digest.update(_inlined(value, module).encode())
        _digests[module] = digest.hexdigest()[:_DIGITS]
    return _digests[module]


@cache
def folder_for(digest: str) -> str | None:
    """Return the cache folder of a digest, or None if it cannot be written."""
    chosen = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME")
    name = f"{digest}-checked" if numba.config.BOUNDSCHECK else digest  # Numba's own keys ignore this
    try:
        folder = Path(chosen or Path.home() / ".cache") / "epa" / name
        probe = folder / uuid.uuid4().hex  # not by `tempfile`, which on Windows retries a refusal for hours
        probe.mkdir(parents=True)
        probe.rmdir()
    except (OSError, RuntimeError):
        return None
    return str(folder)


def _inlined(value: Any, importer: str) -> str:
    """Return text that changes when a global that a kernel may use does."""
    if isinstance(value, np.ndarray):
        return value.tobytes().hex()
    if isinstance(value, tuple):
        return "".join(_inlined(item, importer) for item in value)
    if isinstance(value, _CONSTANTS):
        return repr(value)
    source = value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", None)
    if not isinstance(source, str) or source == importer:
        return ""
    ours = source.partition(".")[0] in ("epa", importer.partition(".")[0])
    layout = isinstance(value, type) and issubclass(value, tuple)
    intrinsic = source.startswith("epa.compiled.") or hasattr(value, "_defn")
    compiled = is_jitted(value) or intrinsic or layout or isinstance(value, ModuleType)
    return digest_of(source) if compiled and (ours or source in _digests) else ""
