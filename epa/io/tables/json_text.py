"""Parse JSON and JSON Lines, and lay their records out as a table."""

import json
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from epa.errors import InputError
from epa.io.tables.columns import Column
from epa.io.tables.sheets import Sheet, tidy
from epa.io.tables.table import Table
from epa.io.tables.text import plain_suffix, require_bytes
from epa.io.tables.workbooks import as_text
from epa.limits import MAX_CELLS

MAX_JSON_BYTES = 500_000_000  # parsed, it takes about ten times as much
_MAX_DEPTH = 20

_SURELY_JSON = re.compile(rb'\s*(?:\{\s*"|\[\s*[\[{])')
_COMMENTS = re.compile(rb"(?:\s*+(?:(?://|#).*+|/\*(?s:.*?)\*/))++")
_SPACE = re.compile(r"\s*")
_NAME_KEYS = [re.compile(key, re.I) for key in ("name", "skill", "label", "title", r"\w*name", "value", "id")]


def parsed_json(data: bytes, source: str) -> Any:
    """Return the document, or for JSON Lines a list of them; None if the text is not meant as JSON."""
    suffix = plain_suffix(source)
    if (comments := _COMMENTS.match(data)) and _SURELY_JSON.match(data, comments.end()):
        data = b"\n" * comments[0].count(b"\n") + data[comments.end() :]
    if not re.match(rb"\s*[\[{]", data):
        return None
    require_bytes(len(data), MAX_JSON_BYTES, source)
    try:
        documents = list(_documents(data.decode(), source))
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        if suffix not in (".json", ".jsonl", ".ndjson") and not _SURELY_JSON.match(data):
            return None
        fault = (
            f", line {error.lineno}: {error.msg}"
            if isinstance(error, json.JSONDecodeError)
            else ": too deep or long"
        )
        raise InputError(f"{source}{fault}; give whole, well-formed JSON") from None
    is_one_line = suffix in (".jsonl", ".ndjson") and isinstance(documents[0], dict)
    return documents if len(documents) > 1 or is_one_line else documents[0]


def _documents(text: str, source: str) -> Iterator[Any]:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(pairs)) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise InputError(f"{source} has the key {key[:60]!r} twice in one object; give it once")
        return found

    # Half of a surrogate pair could not be written to any file.
    if re.search(r"\\u[dD][89a-fA-F]", text):
        pair_or_half = r"(\\\\|\\ud[89ab]..\\ud[c-f]..)|\\ud[89a-f].."
        text = re.sub(pair_or_half, lambda found: found[1] or "\ufffd", text, flags=re.IGNORECASE)
    decoder, position = json.JSONDecoder(object_pairs_hook=without_repeats), 0
    while (position := _SPACE.match(text, position).end()) < len(text):  # type: ignore[union-attr]
        document, position = decoder.raw_decode(text, position)
        yield document


def json_cell(value: Any) -> str:
    """Return a value as a table's cell. A list stays a list of texts."""
    if isinstance(value, list):
        return json.dumps([_item(item) for item in value], ensure_ascii=False)
    return _item(value)


def _item(value: Any) -> str:
    """An object such as {"id": 7, "name": "SQL"} stands for its name."""
    if isinstance(value, dict):
        keys = (key for pattern in _NAME_KEYS for key in value if pattern.fullmatch(str(key)))
        value = value.get(next(keys, None), value)
    if isinstance(value, list | dict):
        return json.dumps(value, ensure_ascii=False)
    return "" if value != value else as_text(value)  # NaN


def table_of_columns(titles: Sequence[str] | None, columns: Sequence[Sequence[Any]], source: str) -> Table:
    if not columns or len(set(map(len, columns))) > 1 or (titles and len(titles) != len(columns)):
        raise InputError(f"{source} holds no table; give a list of records, or columns of one length")
    sheet = Sheet(source, unit="record")
    header, numbers = list(map(tidy, titles)) if titles else None, range(1, len(columns[0]) + 1)
    return Table(sheet, header, len(columns), numbers, lambda c: Column.of(map(json_cell, columns[c])))


def table_of_records(records: Sequence[dict[str, Any]], source: str, keys: list[str] | None = None) -> Table:
    """Return a column for each field, `a.b` for one inside another; and first the records' `keys`, if any."""
    rows = [dict(_fields(record, "", source)) for record in records]
    titles = list(dict.fromkeys(title for row in rows for title in row))
    if len(rows) * len(titles) > MAX_CELLS // 10:
        raise InputError(
            f"{source} has {len(rows):,} records with {len(titles):,} different fields, past the limit of "
            f"{MAX_CELLS // 10:,} cells; give each record a list in place of so many fields"
        )
    columns = [[row.get(title) for row in rows] for title in titles]
    if keys is None:
        return table_of_columns(titles, columns, source)
    return table_of_columns(["person id", *titles], [keys, *columns], source)


def _fields(record: dict[str, Any], prefix: str, source: str, depth: int = 0) -> Iterator[tuple[str, Any]]:
    if depth > _MAX_DEPTH:
        raise InputError(f"{source} nests objects more than {_MAX_DEPTH} deep; give plain records")
    for key, value in record.items():
        if not isinstance(value, dict):
            yield prefix + key, value
        elif value and key.casefold() in ("skills", "tags", "labels"):  # each skill with a mark or a level
            yield prefix + key, [skill for skill, level in value.items() if level]
        else:
            yield from _fields(value, f"{prefix}{key}.", source, depth + 1)
