"""A profile's file: JSON with a version, a list of measurements, and a checksum that shows an edit."""

import hashlib
import json
from collections.abc import Mapping
from importlib import resources
from pathlib import Path
from typing import Any

import numpy as np

from epa.arrays import Floats
from epa.errors import InputError, errors_in, require_number
from epa.io import profile_format_1
from epa.io.atomic import PathLike
from epa.io.formats import require_format
from epa.io.profile_format_1 import entry
from epa.limits import MAX_NODES
from epa.model.matrix import Matrix
from epa.spelling import command
from epa.twins.columns import Column, require_few_values
from epa.twins.profile import MAX_COUNT, MAX_PROFILE_SKILLS, Measured, Measurement, Privacy

PROFILE_VERSION = 2

_MAX_BYTES = 100_000_000  # several times the largest profile, even when an editor has indented it


def profile_bytes(profile: Measured) -> bytes:
    """Write a line for each row of a table, so that the owner can read what they hand over."""
    document: dict[str, Any] = {"format_version": PROFILE_VERSION, "kind": "profile"}
    if profile.privacy is not None:
        document |= {"privacy": profile.privacy._asdict(), "settings": dict(profile.settings)}
    document |= {name: getattr(profile, name) for name in ("nodes", "directed", "min_count", "skills")}
    document["attributes"] = [
        {key: value for key, value in column._asdict().items() if value or value == ()}
        for column in profile.columns
    ]
    document["measurements"] = [
        {"name": name, "noise": noise, "values": _listed(values)}
        for name, values, noise in profile.measurements.values()
    ]
    document["checksum"] = _checksum(document)
    return (
        "{\n"
        + ",\n".join(f"{json.dumps(key)}: {_in_rows(value)}" for key, value in document.items())
        + "\n}\n"
    ).encode()


def read_document(path: PathLike) -> dict[str, Any]:
    """Read a profile's file, or the shipped profile of that name."""
    folder, file = resources.files("epa.instances") / "profiles", Path(path).expanduser()
    shipped = {one.name.removesuffix(".json"): one for one in folder.iterdir() if one.name.endswith(".json")}
    fix = f"give a file that {command('profile')} wrote"
    try:
        with (file if file.is_file() else shipped.get(str(path), file)).open("rb") as opened:
            raw = opened.read(_MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{error.strerror}; {fix}, or {' or '.join(shipped)}") from None
    if len(raw) > _MAX_BYTES:
        raise InputError(f"it is past the limit of {_MAX_BYTES:,} bytes; {fix}")
    try:
        document = json.loads(raw)
    except (ValueError, RecursionError) as error:
        raise InputError(f"it is not whole JSON ({error}); {fix}") from None
    if (
        not isinstance(document, dict)
        or document.get("kind") != "profile"
        or "format_version" not in document
    ):
        raise InputError(f'it is not a profile, which has a format_version and the kind "profile"; {fix}')
    require_format(document["format_version"], PROFILE_VERSION)
    return document


def measured_from(document: Mapping[str, Any]) -> Measured:
    for key in "nodes", "min_count":
        require_number(key, entry(document, key, object), 1, MAX_NODES, whole=True)
    names = _texts(document, "skills")
    if len(names) > MAX_PROFILE_SKILLS:
        raise InputError(f"skills has {len(names):,} names, past the limit of {MAX_PROFILE_SKILLS}")
    skills = Matrix(np.eye(len(names)), names, source="skills").skills if names else ()
    common = {"nodes": document["nodes"], "min_count": document["min_count"], "skills": skills}
    common["directed"] = entry(document, "directed", bool)
    if document["format_version"] == 1:
        found = {
            name: _numbers(name, values) for name, values in profile_format_1.measurements(document).items()
        }
        counts = profile_format_1.subcommunities(
            found["people"], len(skills), entry(document, "communities", object)
        )
        found["subcommunities"] = np.array(counts, np.float64)
        return Measured(
            **common, measurements={name: Measurement(name, values) for name, values in found.items()}
        )
    columns = tuple(map(_column, _objects(document, "attributes")))
    require_few_values(tuple(column for column in columns if not column.hidden))
    private = "privacy" in document
    return Measured(
        **common,
        columns=columns,
        measurements={one.name: one for one in map(_measurement, _objects(document, "measurements"))},
        settings=entry(document, "settings", dict) if private else {},
        privacy=_privacy(entry(document, "privacy", dict)) if private else None,
    )


def require_unedited(document: Mapping[str, Any]) -> None:
    """Check the document as it was stored, whatever today's writer would make of it."""
    checksum = profile_format_1.checksum if document["format_version"] == 1 else _checksum
    if document.get("checksum") != checksum(document):
        raise InputError("its checksum does not match its counts, so it has been edited")


def _checksum(document: Mapping[str, Any]) -> str:
    """The skills' names are left out, so that an owner may rename them before handing the file over."""
    counted = {key: value for key, value in document.items() if key not in ("skills", "checksum")}
    as_floats = json.loads(json.dumps(counted), parse_int=float)  # another program may save 1.0 as 1
    return hashlib.sha256(json.dumps(as_floats, sort_keys=True).encode()).hexdigest()[:16]


def _listed(values: Floats) -> Any:
    known = np.nan_to_num(values) + 0.0
    plain = known.astype(np.int64) if (known == np.rint(known)).all() else known
    return np.where(np.isnan(values), np.array(None), plain.astype(object)).tolist()


def _in_rows(value: Any) -> str:
    if isinstance(value, list) and value and isinstance(value[0], dict | list):
        return "[\n " + ",\n ".join(map(_in_rows, value)) + "]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{json.dumps(key)}: {_in_rows(item)}" for key, item in value.items()) + "}"
    return json.dumps(value, separators=(",", ":"), allow_nan=False)


def _numbers(name: str, values: Any) -> Floats:
    """Return a number, a list or a table, with NaN for null."""
    is_table = isinstance(values, list) and bool(values) and all(isinstance(row, list) for row in values)
    if is_table and len(set(map(len, values))) > 1:
        raise InputError(f"{name} does not have the same number of counts in each row")
    shape = (len(values), len(values[0])) if is_table else (len(values),) if isinstance(values, list) else ()
    cells = [cell for row in values for cell in row] if is_table else values if shape else [values]
    for at, cell in enumerate(cells):
        if cell is not None and not (type(cell) in (int, float) and abs(cell) < MAX_COUNT):
            place = "".join(f"[{index}]" for index in np.unravel_index(at, shape))
            raise InputError(f"{name}{place} is {json.dumps(cell):.40}, and not a count")
    return np.array(cells, np.float64).reshape(shape)


def _objects(document: Mapping[str, Any], key: str) -> list[dict[str, Any]]:
    items: list[dict[str, Any]] = entry(document, key, list)
    if not all(isinstance(item, dict) for item in items):
        raise InputError(f"{key} is {items!r:.60}, and not a list of objects")
    return items


def _texts(document: Mapping[str, Any], key: str) -> list[str]:
    texts: list[str] = entry(document, key, list)
    return [_text(key, text) for text in texts]


def _text(place: str, text: Any) -> str:
    # JSON can spell half of a surrogate pair, which no file of results could hold.
    if not isinstance(text, str) or text.encode(errors="replace").decode() != text:
        raise InputError(f"{place} has {text!a:.60}, which is not a text")
    return text


def _measurement(stored: dict[str, Any]) -> Measurement:
    name = _text("measurements", stored.get("name"))
    require_number(f"the noise of {name}", stored.get("noise"), 0)
    with errors_in(name):
        values = entry(stored, "values", object)
    return Measurement(name, _numbers(name, values), float(stored["noise"]))


def _column(stored: dict[str, Any]) -> Column:
    name, hidden = _text("attributes", stored.get("name")), stored.get("hidden") is True
    with errors_in(f"the attribute {name!r}"):
        if "bins" not in stored:
            return Column(name, tuple(_texts(stored, "categories")), hidden=hidden)
        require_number("decimals", stored.get("decimals", 0), 0, 300, whole=True)
        for pair in entry(stored, "bins", list) or [None]:
            if not isinstance(pair, list) or len(pair) != 2:
                raise InputError(f"bins has {pair!r:.40}, and not [low, high]")
            require_number("a bin's low end", pair[0])
            require_number("a bin's high end", pair[1], pair[0])
    bins = tuple((float(low), float(high)) for low, high in stored["bins"])
    return Column(name, bins=bins, decimals=stored.get("decimals", 0), hidden=hidden)


def _privacy(stored: dict[str, Any]) -> Privacy:
    for name in "epsilon", "delta", "rho":
        require_number(name, stored.get(name), 0, strict=True)
    unit, notes = _text("unit", stored.get("unit")), tuple(_texts(stored, "notes"))
    return Privacy(stored["epsilon"], stored["delta"], stored["rho"], unit, notes)
