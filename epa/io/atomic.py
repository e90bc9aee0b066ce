"""Files and folders that appear whole or not at all, and that never take the place of a user's file."""

import errno
import logging
import os
import shutil
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TypeAlias

from epa.errors import InputError
from epa.io.inventory import is_our_export, list_files, own_files, owner_of
from epa.io.scratch import PREFIX, clear_leftovers, files_in, move_out, scratch_in
from epa.spelling import option

PathLike: TypeAlias = str | os.PathLike[str]

log = logging.getLogger("epa")

_NO_ROOM = errno.ENOSPC, errno.EFBIG, errno.EDQUOT
_WRITE_BITS = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH
_MOST_NAMED = 3  # files that a message lists


class NoRoom(OSError):
    """The disk, a quota or the largest file size is exhausted."""

    def __str__(self) -> str:
        return f"cannot write {self.filename}: {self.strerror}; free some space, or choose another place"


@contextmanager
def naming_full_disk(path: PathLike) -> Iterator[None]:
    """Name `path` in the error if the disk fills up inside this block."""
    try:
        yield
    except OSError as error:
        if error.errno not in _NO_ROOM:
            raise
        raise NoRoom(error.errno, os.strerror(error.errno), os.fspath(path)) from None


@contextmanager
def whole_file(path: PathLike, *, own: bool = False) -> Iterator[Path]:
    """Yield a scratch path of the same name, which replaces `path` if the block succeeds.

    A file of a result, a benchmark or the like is refused, unless `own` says that the caller keeps that
    folder up to date, as in drawing its report again.
    """
    given = Path(path)
    require_writable_file(path, own=own)
    with naming_full_disk(path):
        if given.exists() and not given.is_file():
            yield given  # a pipe or a device is written to, never replaced
            return
        final = given.resolve()
        with _scratch(final.parent, path) as work:
            yield work / given.name
            if final.exists():
                shutil.copymode(final, work / given.name)  # a private file stays private
            (work / given.name).replace(final)


@contextmanager
def whole_folder(path: PathLike, *, force: bool, manifest_name: str) -> Iterator[Path]:
    """Yield a scratch folder, whose files go to `path` if the block succeeds.

    The block must write a manifest, a JSON object, which gains the list of the files. With `force`, these
    take the place of all that epa wrote there before. Any other file stays where it is.
    """
    require_free_folder(path, force=force, manifest_name=manifest_name)
    final = Path(path).resolve()
    in_place = final.exists()
    with _scratch(final if in_place else final.parent, path) as work:
        try:
            yield work
            list_files(work, manifest_name)
        except OSError as error:
            with naming_full_disk(Path(path, _being_written(work, error))):
                raise
        new = files_in(work)
        require_free_folder(path, force=force, manifest_name=manifest_name, writes=new)
        if in_place:
            _replace_files(work, final, manifest_name, path)
        elif final.exists():  # another command has made it meanwhile
            with _scratch(final, path) as inside:
                shutil.copytree(work, inside, dirs_exist_ok=True)
                _replace_files(inside, final, manifest_name, path)
        else:
            work.rename(final)


def require_writable_file(path: PathLike, *, inputs: Iterable[object] = (), own: bool = False) -> None:
    """Refuse a path that cannot take a file. Call it before long work; `whole_file` does so again.

    `inputs` are what the command reads; those that are paths must not be overwritten.
    """
    if Path(path).is_dir():
        raise InputError(f"{path} is a folder; give the name of a file")
    read = [Path(one) for one in inputs if isinstance(one, str | os.PathLike)]
    if Path(path).exists() and any(file.exists() and file.samefile(path) for file in read):
        raise InputError(f"{option('out')} is {path}, which would overwrite the input; give another file")
    if not own and (owner := owner_of(Path(path))):
        kind, folder = owner
        raise InputError(
            f"{path} belongs to the {kind} in {folder}, and writing would overwrite it; give another file"
        )
    _refuse_read_only(Path(path))


def default_file(path: Path) -> Path:
    """Return the `path` that a command writes when the user names none, unless a user's file is there."""
    if os.path.lexists(path) and not is_our_export(path):
        raise InputError(
            f"{path} is not a file that epa wrote; move it, or name the file to write with {option('out')}"
        )
    return path


def require_free_folder(
    path: PathLike, *, force: bool, manifest_name: str, writes: Iterable[str] = ()
) -> None:
    """Refuse a place that cannot take a result with the files `writes`.

    A folder must be new, empty or, with `force`, have a manifest that epa wrote.
    """
    final = Path(path).resolve()
    if final.exists() and not final.is_dir():
        raise InputError(f"{path} is a file; give the name of a new folder")
    if Path.cwd().is_relative_to(final):
        raise InputError(f"{path} is or holds the current folder; give the name of a new folder")
    nearest = next(folder for folder in (final, *final.parents) if folder.exists())
    if not nearest.is_dir() or _is_read_only(nearest):
        raise InputError(f"cannot write {path}: {nearest} is not a writable folder; choose another place")
    clear_leftovers(final.parent)
    if final.exists():
        clear_leftovers(final)
        if _entries(final):
            _require_replaceable(Path(path), force, manifest_name, writes)


def _require_replaceable(folder: Path, force: bool, manifest_name: str, writes: Iterable[str]) -> None:
    if not (ours := own_files(folder, manifest_name)):
        whose = " that epa wrote" * (folder / manifest_name).exists()
        raise InputError(
            f"{folder} holds other files and no {manifest_name}{whose}; give the name of a new folder"
        )
    if not force:
        raise InputError(
            f"{folder} already holds a result; give a new folder, or {option('force', True)} to replace it"
        )
    for name in sorted(ours):
        _refuse_read_only(folder / name)
    for name in sorted(set(writes) - ours):
        subfolders = (folder / part for part in Path(name).parents[:-1])
        blocked = [path for path in subfolders if path.is_symlink() or path.is_file()]
        if blocked or os.path.lexists(folder / name):
            raise InputError(
                f"{blocked[0] if blocked else folder / name} is not a file that epa wrote, and the result "
                "needs its name; move it, or give a new folder"
            )


def _replace_files(work: Path, final: Path, manifest_name: str, shown: PathLike) -> None:
    old, new = own_files(final, manifest_name), files_in(work)
    with naming_full_disk(shown):
        move_out(work, manifest_name=manifest_name, stale=old - new)
    if kept := sorted(_entries(final) - {Path(name).parts[0] for name in new}):
        more = f" and {len(kept) - _MOST_NAMED:,} more" * (len(kept) > _MOST_NAMED)
        log.info(f"Kept in {shown}, and not part of the new result: {', '.join(kept[:_MOST_NAMED])}{more}.")


def _entries(folder: Path) -> set[str]:
    return {path.name for path in folder.iterdir() if not path.name.startswith(PREFIX)}


def _is_read_only(path: Path) -> bool:
    """The mode counts too, since the system lets an administrator write to anything."""
    if sys.platform == "win32" and path.is_dir():
        return False  # there the attribute only marks special folders, such as Documents
    return not path.stat().st_mode & _WRITE_BITS or not os.access(path, os.W_OK)


def _refuse_read_only(path: Path) -> None:
    if path.exists() and _is_read_only(path):
        raise InputError(f"{path} is read-only; make it writable, or choose another place")


def _being_written(work: Path, error: OSError) -> Path:
    """Return the file of `work` at which `error` arose. A failed write, unlike a failed open, names none."""
    if isinstance(error.filename, str) and Path(error.filename).is_relative_to(work):
        return Path(error.filename).relative_to(work)
    return Path(max(files_in(work), key=lambda name: (work / name).stat().st_mtime_ns, default=""))


@contextmanager
def _scratch(folder: Path, shown: PathLike) -> Iterator[Path]:
    with ExitStack() as stack:
        try:
            with naming_full_disk(shown):
                folder.mkdir(parents=True, exist_ok=True)
                work = stack.enter_context(scratch_in(folder))
        except NoRoom:
            raise
        except OSError as error:
            raise InputError(f"cannot write {shown}: {error.strerror}; choose another place") from None
        try:
            yield work
        except UnicodeEncodeError as error:  # half of a surrogate pair, as from a badly decoded file name
            text = error.object[max(error.start - 20, 0) : error.end + 20]
            raise InputError(f"cannot write {shown}: {text!a} is not valid Unicode; rename it") from None
