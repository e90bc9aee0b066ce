"""Folders that an experiment fills bit by bit: one writer at a time, its records, and views of them."""

import csv
import io
import json
import logging
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from epa.errors import InputError, errors_in
from epa.io.atomic import NoRoom, PathLike, naming_full_disk, whole_file
from epa.io.formats import FORMAT_VERSION, require_format
from epa.io.scratch import clear_leftovers
from epa.io.tables.csv_text import guard

_LOCK = ".epa-lock"

log = logging.getLogger("epa")


@contextmanager
def locked_folder(path: PathLike, marker: str) -> Iterator[Path]:
    """Yield a folder that is new, empty or has the file `marker`, and keep other commands out of it."""
    folder = Path(path).expanduser()
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{path} is a file; give the name of a new folder")
    has_files = folder.exists() and any(not entry.name.startswith(".") for entry in folder.iterdir())
    if has_files and not (folder / marker).is_file():
        raise InputError(f"{path} holds other files and no {marker}; give the name of a new folder")
    with ExitStack() as stack:
        try:
            with naming_full_disk(path):
                folder.mkdir(parents=True, exist_ok=True)
                stack.enter_context(FileLock(folder / _LOCK, timeout=0))  # ends with its process
        except Timeout:
            raise InputError(f"another command is writing to {path}; wait, or give another folder") from None
        except NoRoom:
            raise
        except (OSError, NotImplementedError) as error:  # some network disks have no locks
            reason = getattr(error, "strerror", error)
            raise InputError(f"cannot write {path}: {reason}; choose another place") from None
        clear_leftovers(folder)
        yield folder


def read_record(path: Path, keys: Iterable[str]) -> dict[str, Any]:
    with errors_in(path):
        try:
            record = json.loads(path.read_bytes())
        except OSError as error:
            raise InputError(f"{error.strerror}; give a folder that epa wrote") from None
        except ValueError as error:
            raise InputError(f"it is not valid JSON ({error}); restore it, or give a new folder") from None
        fields: dict[str, Any] = record if isinstance(record, dict) else {}
        require_format(fields.pop("format_version", None))
        if missing := [key for key in keys if key not in fields]:
            raise InputError(f"it has no {missing[0]!r}; restore it, or give a new folder")
    return fields


def write_record(path: Path, record: Mapping[str, Any]) -> None:
    fields = {"format_version": FORMAT_VERSION, **record}
    write_whole(path, json.dumps(fields, indent=1, allow_nan=False) + "\n")


def write_whole(path: Path, content: str | bytes) -> None:
    with whole_file(path, own=True) as scratch:
        scratch.write_bytes(content.encode() if isinstance(content, str) else content)


def append(path: Path, text: str, *, durable: bool = False) -> None:
    with naming_full_disk(path), path.open("ab") as file:
        file.write(text.encode())
        if durable:
            file.flush()
            os.fsync(file.fileno())


class Views:
    """Writes the files that follow from a folder's records, such as tables and figures.

    Windows refuses to change a file that Excel or a PDF reader holds open. Such a file is left `stale`,
    and the experiment goes on.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.stale: set[str] = set()

    @contextmanager
    def updating(self, name: str) -> Iterator[Path]:
        path = self._folder / name
        try:
            yield path
        except PermissionError:
            if not path.exists():
                raise
            self.stale.add(name)
        else:
            self.stale.discard(name)

    def write(self, name: str, content: str | bytes) -> None:
        with self.updating(name) as path:
            write_whole(path, content)

    def append(self, name: str, text: str) -> None:
        if name not in self.stale:  # after a gap, only writing it whole makes it right
            with self.updating(name) as path:
                append(path, text)

    def remove(self, *names: str) -> None:
        """Delete these files, and the subfolders that this leaves empty."""
        for name in names:
            with self.updating(name) as path:
                path.unlink(missing_ok=True)
            with suppress(OSError):
                for subfolder in Path(name).parents[:-1]:
                    (self._folder / subfolder).rmdir()

    def warn_of_stale(self) -> None:
        for name in sorted(self.stale):
            log.warning(
                f"{self._folder / name} is out of date, as another program holds it open; "
                "close it and run this again, which repeats no run"
            )


def csv_lines(rows: Iterable[Iterable[object]]) -> str:
    """Return rows as CSV at full precision, with None and NaN left empty."""
    text = io.StringIO()
    for row in rows:
        cells = (guard(cell) if isinstance(cell, str) else cell if cell == cell else None for cell in row)
        csv.writer(text, lineterminator="\n").writerow(cells)
    return text.getvalue()
