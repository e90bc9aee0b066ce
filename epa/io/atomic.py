"""Files and folders that appear whole or not at all."""

import os
import shutil
import stat
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeAlias

from epa.errors import InputError

PathLike: TypeAlias = str | os.PathLike[str]


@contextmanager
def whole_file(path: PathLike) -> Iterator[Path]:
    """Yield a scratch path of the same name, which replaces `path` if the block succeeds."""
    given = Path(path)
    if given.is_dir():
        raise InputError(f"{path} is a folder; give the name of a file")
    if given.exists() and not stat.S_ISREG(given.stat().st_mode):
        yield given  # a pipe or a device is written to, never replaced
        return
    final = given.resolve()
    with _scratch_beside(final, path) as scratch:
        yield scratch / given.name
        (scratch / given.name).replace(final)


@contextmanager
def whole_folder(path: PathLike, *, force: bool, marker: str) -> Iterator[Path]:
    """Yield a scratch folder, which becomes `path` if the block succeeds."""
    require_free_folder(path, force=force, marker=marker)
    final = Path(path).resolve()
    with _scratch_beside(final, path) as scratch:
        (new := scratch / "new").mkdir()
        yield new
        require_free_folder(path, force=force, marker=marker)
        try:
            if final.exists():
                final.rename(scratch / "old")
            new.rename(final)
        finally:
            if not final.exists() and (scratch / "old").exists():
                (scratch / "old").rename(final)


def require_free_folder(path: PathLike, *, force: bool, marker: str) -> None:
    """Refuse a place that cannot take a result. Only a folder with the file `marker` is ours to replace."""
    final = Path(path).resolve()
    if final.exists() and not final.is_dir():
        raise InputError(f"{path} is a file; give the name of a new folder")
    if Path.cwd().is_relative_to(final):
        raise InputError(f"{path} is or holds the current folder; give the name of a new folder")
    if final.exists() and any(final.iterdir()):
        if not (final / marker).is_file():
            raise InputError(f"{path} holds other files and no {marker}; give the name of a new folder")
        if not force:
            raise InputError(f"{path} already holds a result; give a new folder, or --force to replace it")
    parent = next(folder for folder in final.parents if folder.exists())
    if not parent.is_dir() or not os.access(parent, os.W_OK):
        raise InputError(f"cannot write {path}: {parent} is not a writable folder; choose another place")


@contextmanager
def _scratch_beside(final: Path, shown: PathLike) -> Iterator[Path]:
    try:
        final.parent.mkdir(parents=True, exist_ok=True)
        scratch = Path(tempfile.mkdtemp(prefix=".epa-partial-", dir=final.parent))
    except OSError as error:
        raise InputError(f"cannot write {shown}: {error.strerror}; choose another place") from None
    try:
        yield scratch
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
