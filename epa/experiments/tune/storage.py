"""Open an Optuna storage, and word its errors without the password."""

import random
import re
import sqlite3
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from optuna.storages import BaseStorage, JournalStorage, RDBStorage, journal

from epa.errors import InputError

DATABASE = "study.db"
_SECRETS = re.compile(r"://[^:/]*:(.*)@|(?:password|passwd|pwd)(?:=|%3D)([^&;]*)", re.IGNORECASE | re.DOTALL)
_PACKAGES = {"psycopg": "'psycopg[binary]'", "psycopg2": "psycopg2-binary", "MySQLdb": "mysqlclient"}
_URL = "give a URL such as postgresql://USER:PASSWORD@HOST/DATABASE, or a journal file's name ending in .log"
_CONNECT_SECONDS = 10
_BUSY_SECONDS = 60  # how long SQLite waits for another writer
# What drivers say when two programs set up one new database. Each can lose that race once for each table.
_LOST_RACE = re.compile(r"already exists|unique constraint|duplicate|deadlock", re.IGNORECASE)
_ATTEMPTS, _LONGEST_PAUSE_SECONDS = 20, 0.5


@contextmanager
def opened(where: object) -> Iterator[BaseStorage]:
    """`where` is an Optuna storage, a URL, a journal's name, or the Path of an SQLite file."""
    if isinstance(where, BaseStorage):
        yield where
        return
    with storage_errors(where, InputError):
        storage = _connect(where)
    try:
        yield storage
    finally:
        if isinstance(storage, RDBStorage):
            storage.remove_session()
            storage.engine.dispose()


def name_of(where: object) -> str:
    """Return the storage as tune.json records it."""
    if isinstance(where, str):
        return _masked(where, where)
    return where.name if isinstance(where, Path) else type(where).__name__


@contextmanager
def storage_errors(where: object, kind: type[Exception]) -> Iterator[None]:
    """Raise a driver's errors as `kind`. They are not chained, since a traceback could show the password."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        shown = where if isinstance(where, str | Path) else name_of(where)
        raise kind(_masked(f"the storage {shown} {_reason(error, where)}", str(where))) from None


def _connect(where: object) -> BaseStorage:
    if isinstance(where, Path):
        # A connection of our own making: a folder's name may hold signs that a URL reads otherwise.
        return _database(f"sqlite:///{DATABASE}", creator=lambda: sqlite3.connect(where, _BUSY_SECONDS))
    if isinstance(where, str) and "://" not in where and where.endswith(".log"):
        # Optuna's usual lock is a symbolic link, which Windows lets only privileged users make.
        lock = journal.JournalFileOpenLock(where) if sys.platform == "win32" else None
        return JournalStorage(journal.JournalFileBackend(where, lock))
    if not isinstance(where, str) or not re.match(r"[\w+]+://", where):
        raise InputError(f"the storage is not a URL; {_URL}")
    if any("@" in (match[1] or "") for match in _SECRETS.finditer(where)):
        raise InputError("the storage's URL has more than one @; write an @ in its password as %40")
    if where.startswith("redis"):
        return JournalStorage(journal.JournalRedisBackend(where))
    timeouts = {}
    if where.startswith("sqlite") and "timeout=" not in where:
        timeouts["timeout"] = _BUSY_SECONDS
    if where.startswith("postgresql") and "connect_timeout" not in where and "pg8000" not in where:
        timeouts["connect_timeout"] = _CONNECT_SECONDS
    return _database(where, connect_args=timeouts, pool_pre_ping=True)  # servers drop idle connections


def _database(url: str, **engine_options: Any) -> RDBStorage:
    for _ in range(_ATTEMPTS - 1):
        try:
            return RDBStorage(url, engine_kwargs=dict(engine_options))
        except Exception as error:
            if not _LOST_RACE.search(str(_root_cause(error))):
                raise
            # Not the global generator, which both programs may have seeded alike.
            time.sleep(random.SystemRandom().uniform(0, _LONGEST_PAUSE_SECONDS))
    return RDBStorage(url, engine_kwargs=engine_options)


def _reason(error: BaseException, where: object) -> str:
    error = _root_cause(error)
    if isinstance(error, ImportError) and error.name:
        package = _PACKAGES.get(error.name, error.name)
        return f"needs the driver {error.name}; install it: pip install {package}"
    first_line = (str(error).strip() or type(error).__name__).splitlines()[0]
    is_file = isinstance(where, Path) or (isinstance(where, str) and not re.match(r"(?!sqlite).+://", where))
    if is_file:
        return (
            f"cannot be used: {first_line}; check that its disk has room, and that it is sound and writable"
        )
    return f"cannot be used: {first_line}; check its URL and its server"


def _root_cause(error: BaseException) -> BaseException:
    return error if error.__cause__ is None else _root_cause(error.__cause__)


def _masked(text: str, url: str) -> str:
    for secret in (secret for match in _SECRETS.finditer(url) for secret in match.groups() if secret):
        for form in map(re.escape, (secret, unquote(secret))):
            text = re.sub(rf"(?<![^\W_]){form}(?![^\W_])|(?<=%3[Dd]){form}", "***", text)
    return text
