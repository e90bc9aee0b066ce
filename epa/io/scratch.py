"""Scratch folders, in which output is written before it moves into place.

A process holds a lock on its scratch folder, and the system frees that lock however the process ends. So a
later run can tell what a dead process left: it finishes a move that had begun, and clears the rest.
"""

import json
import shutil
import sys
import time
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

PREFIX = ".epa-partial-"

_LOCK = "lock"
_LOCKED = "locked"  # made once the lock is held; until then a free lock does not show that the owner is dead
_WORK = "new"
_PLAN = "plan.json"  # once it exists, the move is carried through
_ABANDONED_SECONDS = 3600  # for a folder without a lock; no save is silent for this long


@contextmanager
def scratch_in(folder: Path) -> Iterator[Path]:
    """Yield an empty folder hidden in `folder`, and so on the same disk. It is removed afterwards."""
    from filelock import FileLock

    clear_leftovers(folder)
    scratch = new_subfolder(folder)
    lock = FileLock(scratch / _LOCK)
    try:
        with suppress(NotImplementedError, OSError):  # some network disks have no locks
            lock.acquire(timeout=0)
            (scratch / _LOCKED).touch()
        (scratch / _WORK).mkdir()
        yield scratch / _WORK
    finally:
        try:
            _finish_move(scratch)  # if this fails, the files stay for a later run to move
        finally:
            lock.release()
        shutil.rmtree(scratch, ignore_errors=True)


def new_subfolder(folder: Path) -> Path:
    """Make an empty, hidden folder in `folder`.

    `tempfile.mkdtemp` will not do on Windows. Where access is denied it tries billions of other names, and
    files that are moved out of its folder keep rights that shut out everybody but their owner.
    """
    made = folder / f"{PREFIX}{uuid.uuid4().hex[:12]}"
    made.mkdir(0o777 if sys.platform == "win32" else 0o700)
    return made


def move_out(work: Path, *, manifest_name: str, stale: Iterable[str]) -> None:
    """Move the files of `work` into the folder that hides it, and delete the `stale` files there."""
    draft = work.parent / f"{_PLAN}.draft"
    draft.write_text(json.dumps({"marker": manifest_name, "stale": sorted(stale)}), encoding="utf-8")
    draft.replace(work.parent / _PLAN)
    _finish_move(work.parent)


def clear_leftovers(folder: Path) -> None:
    """Finish or remove what dead processes left in `folder`."""
    for scratch in folder.glob(f"{PREFIX}*"):
        with suppress(OSError, NotImplementedError, ValueError):  # not ours to touch, or just cleared
            if scratch.is_dir() and not scratch.is_symlink():
                _clear_if_dead(scratch)


def files_in(folder: Path) -> set[str]:
    """Return the relative path of each file under `folder`."""
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


def is_inside(folder: Path, name: str) -> bool:
    """Return whether the relative path `name` stays in `folder`, and passes through no link."""
    plain = not Path(name).is_absolute() and ".." not in Path(name).parts
    return plain and (folder / name).resolve() == folder.resolve() / name


def _clear_if_dead(scratch: Path) -> None:
    from filelock import FileLock

    if (scratch / _LOCKED).exists():
        with FileLock(scratch / _LOCK, timeout=0):  # its Timeout is an OSError
            _finish_move(scratch)
    elif _is_abandoned(scratch):
        _finish_move(scratch)
    else:
        return
    shutil.rmtree(scratch, ignore_errors=True)


def _is_abandoned(scratch: Path) -> bool:
    if (scratch / "old").exists():  # epa 0.1.0 moved a whole folder here, with any files of the user's
        return False
    changed = max(path.lstat().st_mtime for path in (scratch, *scratch.rglob("*")))
    return time.time() - changed > _ABANDONED_SECONDS


def _finish_move(scratch: Path) -> None:
    """Carry out the plan, if there is one. This may be broken off anywhere and done again.

    The old manifest goes first and the new one comes last, so a mixture never passes for a result.
    """
    if not (scratch / _PLAN).exists():
        return
    plan = json.loads((scratch / _PLAN).read_bytes())
    folder, work, manifest_name = scratch.parent, scratch / _WORK, plan["marker"]
    if (work / manifest_name).exists():
        for name in manifest_name, *plan["stale"]:
            _delete(folder, name)
        for name in *sorted(files_in(work) - {manifest_name}), manifest_name:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (work / name).replace(folder / name)
    (scratch / _PLAN).unlink()


def _delete(folder: Path, name: str) -> None:
    """Delete a file, and the subfolders that this leaves empty."""
    if is_inside(folder, name):
        (folder / name).unlink(missing_ok=True)
        with suppress(OSError):
            for subfolder in Path(name).parents[:-1]:
                (folder / subfolder).rmdir()
