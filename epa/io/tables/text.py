"""From a file as it was saved (compressed or not; UTF-8, UTF-16 or Windows-1252) to plain UTF-8."""

import bz2
import gzip
import io
import logging
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from epa.errors import InputError
from epa.io.atomic import PathLike
from epa.io.options import file_option
from epa.io.tables.signatures import ZIP, holds_arrays, refuse_foreign
from epa.limits import MAX_EDGES, MAX_NODES

MAX_BYTES = 2_000_000_000
MAX_LINES = MAX_EDGES + MAX_NODES

_CHUNK = 1 << 22
_TRUSTED_BYTES = 1 << 27  # a larger stream is measured to its end before any of it is kept
_PACKERS: dict[bytes, Callable[[Any], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d(1AY|\x17rE)": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, RuntimeError, ValueError)

log = logging.getLogger("epa")


def read_bytes(path: PathLike, limit: int = MAX_BYTES) -> bytes:
    """Return a file's content, unpacked. A workbook or a .npz file stays as it is."""
    if not isinstance(path, str) and not hasattr(path, "__fspath__"):
        raise InputError(f"cannot read a {type(path).__name__}; give the path of a file")
    try:
        with Path(path).open("rb") as file:
            require_bytes(Path(path).stat().st_size, limit, path)
            data = file.read() if Path(path).is_file() else b"".join(_chunks(file, limit, path))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}; check the path") from None
    try:
        data = _unpacked(data, limit, path)
        refuse_foreign(data, path)
        return data
    except InputError:
        raise
    except DAMAGE as error:
        raise InputError(f"cannot unpack {path}: {error}; get a whole copy of the file") from None


def require_bytes(size: int, limit: int, source: object) -> None:
    if size > limit:
        raise InputError(f"{source} holds more than the limit of {limit // 10**6:,} MB; give a smaller file")


def plain_suffix(path: PathLike) -> str:
    """Return the extension in small letters, without that of the compression."""
    return Path(re.sub(r"\.(gz|bz2|xz|zip)$", "", Path(path).name.lower())).suffix


def as_utf8(data: bytes, source: str, encoding: str | None = None, *, has_flags: bool = False) -> bytes:
    """Return text as UTF-8 with \\n line ends, without a byte-order mark or a Markdown code fence.

    Messages offer the option `encoding` only for a file that `has_flags` for how to read it.
    """
    fix = "save it as UTF-8" + f", or give {file_option('encoding')}" * has_flags
    data = _decoded(data, source, encoding, fix).removeprefix("\ufeff").removesuffix("\x1a").encode()
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if fence := re.match(rb"\s*```\w* *(?=\n)", data):
        data = data[fence.end() :].rstrip().removesuffix(b"```")
    _require_lines(data.count(b"\n"), source)
    if not re.search(rb"\S", data):
        raise InputError(f"{source} is empty; give a file with data in it")
    return data


def _unpacked(data: bytes, limit: int, source: object) -> bytes:
    for magic, opener in _PACKERS.items():
        if re.match(magic, data):
            return _read_within_limit(opener, io.BytesIO(data), limit, source)
    if not data.startswith(ZIP):
        return data
    archive = zipfile.ZipFile(io.BytesIO(data))
    require_bytes(sum(member.file_size for member in archive.infolist()), limit, source)
    if "[Content_Types].xml" in archive.namelist() or holds_arrays(data):
        return data
    refuse_foreign(data, source)
    names = [name for name in archive.namelist() if not re.search(r"/$|^__MACOSX/|(?i:readme)", name)]
    if len(names) != 1:
        raise InputError(f"{source} is an archive of {len(names)} files; unpack it and give one of them")
    return _read_within_limit(lambda _: archive.open(names[0]), io.BytesIO(), limit, source)


def _read_within_limit(opener: Callable[[Any], Any], packed: io.BytesIO, limit: int, source: object) -> bytes:
    """Unpack a stream. A large one is first counted to its end, so that memory is not spent in vain."""
    with opener(packed) as stream:
        start: bytes = stream.read(min(_TRUSTED_BYTES, limit + 1))
        require_bytes(len(start), limit, source)
        if len(start) < _TRUSTED_BYTES:
            return start
        del start
        stream.seek(0)
        size = sum(map(len, _chunks(stream, limit, source)))
        stream.seek(0)
        return bytes(stream.read(size))


def _chunks(stream: Any, limit: int, source: object) -> Iterator[bytes]:
    size = lines = 0
    while chunk := stream.read(_CHUNK):
        size, lines = size + len(chunk), lines + chunk.count(b"\n")
        require_bytes(size, limit, source)
        _require_lines(lines, source)
        yield chunk


def _require_lines(lines: int, source: object) -> None:
    if lines > MAX_LINES:
        raise InputError(f"{source} holds more than the limit of {MAX_LINES:,} lines; give a smaller file")


def _decoded(data: bytes, source: str, encoding: str | None, fix: str) -> str:
    from bs4 import UnicodeDammit

    if encoding:
        try:
            return data.decode(encoding)
        except (LookupError, UnicodeError) as error:
            raise InputError(
                f"cannot read {source} as {encoding!r} ({error}); give its encoding, such as utf-8 or cp1251"
            ) from None
    if not data.strip(b"\xef\xbb\xbf\xff\xfe"):  # UnicodeDammit would log a warning
        return ""
    # This follows a byte-order mark, or takes the first encoding that fits. Latin-1 fits any bytes.
    found = UnicodeDammit(data, user_encodings=["utf-8", "Windows-1252", "Latin-1"])
    text, used = found.unicode_markup or "", (found.original_encoding or "utf-8").title()
    if len(re.findall(r"[\x00-\x08\x0e-\x19]", text[:1000])) > min(len(text), 1000) / 20:
        raise InputError(f"{source} is not text or a format that can be read; if it is text, {fix}")
    if not used.startswith("Utf") and (odd := re.search(r"[^\x00-\x7f]", text)):
        sample = text[max(odd.start() - 10, 0) : odd.start() + 10]
        log.warning(f"{source} is not UTF-8 and was read as {used}; if {sample!r} looks wrong, {fix}")
    return text
