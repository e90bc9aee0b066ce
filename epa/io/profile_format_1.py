"""Format 1 of profiles, which was a fixed record of exact counts. It is read as a list of measurements."""

import hashlib
import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from epa.errors import InputError, require_number
from epa.twins.communities import typical_subcommunities
from epa.twins.histogram import Degrees, Histogram
from epa.twins.profile import MAX_GROUPS, Measured
from epa.twins.statistics.arc_options import ARC_OPTIONS

STRUCTURE = "clustering", "transitivity", "assortativity"
TABLES = "people", "arcs", "peer_arcs", "with_peers", "mutual", "triangles"
FIELDS = (
    *TABLES,
    "communities",
    "locality",
    "skills_per_person",
    "out_degrees",
    "in_degrees",
    "statistics",
    "endorsements",
)

_WITHHELD = -1  # as the fields of a `Profile` have it
_SIDES = {False: ("degrees",), True: ("out_degrees", "in_degrees")}


def checksum(document: Mapping[str, Any]) -> str:
    """Return the checksum as format 1 defined it. Another program may have saved 1.0 as 1."""
    names = "format_version", "kind", "nodes", "directed", "min_count", "communities", "skills_per_person"
    counted = {name: document[name] for name in (*names, *TABLES, *_SIDES[document["directed"]])}
    counted["locality"] = float(document["locality"])
    for name in "statistics", "endorsements":
        counted[name] = {
            key: value if value is None else float(value) for key, value in document[name].items()
        }
    return hashlib.sha256(json.dumps(counted, sort_keys=True).encode()).hexdigest()[:16]


def measurements(document: Mapping[str, Any]) -> dict[str, Any]:
    """Return the values of the measurements, as they stand in the document."""
    values = {name: entry(document, name, list) for name in ("skills_per_person", *TABLES)}
    values["locality"] = entry(document, "locality", object)
    require_number("locality", values["locality"], 0, 1)
    for name in _SIDES[entry(document, "directed", bool)]:
        side = entry(document, name, dict)
        values |= {name: entry(side, "bins", list), name[:-1] + "_classes": entry(side, "classes", list)}
    values |= {name: entry(entry(document, "statistics", dict), name, object) for name in STRUCTURE}
    if endorsements := entry(document, "endorsements", dict):
        values |= {stored: entry(endorsements, name, object) for name, stored in ARC_OPTIONS.items()}
    return values


def subcommunities(people: Any, skills: int, communities: Any) -> Any:
    """Format 1 did not count them, so each community gets as many as is usual for its size."""
    require_number("communities", communities, 1, MAX_GROUPS, whole=True)
    sizes: Any = np.diagonal(people)[skills : skills + communities] if np.ndim(people) == 2 else []
    return (
        typical_subcommunities(np.nan_to_num(sizes).clip(min=0))
        if len(sizes) == communities
        else [1] * communities
    )


def entry(document: Mapping[str, Any], key: str, kind: type) -> Any:
    if key not in document:
        raise InputError(f"it has no {key}")
    if not isinstance(document[key], kind):
        raise InputError(f"{key} is {document[key]!r:.60}, and not a {kind.__name__}")
    return document[key]


def field_of(profile: Measured, name: str) -> Any:
    """Return one of `FIELDS`, as a `Profile` of format 1 had it."""
    if name == "statistics":
        return {key: profile.number(key, -1, 1) for key in STRUCTURE}
    if name == "endorsements":
        return {
            key: profile.number(stored, 0, np.inf) for key, stored in ARC_OPTIONS.items() if stored in profile
        }
    if name in ("communities", "locality"):
        return len(profile["subcommunities"]) if name == "communities" else float(profile[name])
    name = name if profile.directed else name.removeprefix("out_").removeprefix("in_")
    counts = np.nan_to_num(profile[name], nan=_WITHHELD).astype(np.int64)
    if name.endswith("degrees"):
        return Degrees(Histogram(*counts.T), profile[name[:-1] + "_classes"].astype(np.int64))
    return counts if name in TABLES else Histogram(*counts.T)


def values_of(fields: Mapping[str, Any], directed: bool, skills: int) -> dict[str, Any]:
    """Return the values of the measurements that these of `FIELDS` stand for."""
    values = {
        name: np.where(np.equal(fields[name], _WITHHELD), np.nan, fields[name])
        for name in TABLES
        if name in fields
    }
    values |= {
        **fields.get("statistics", {}),
        **{ARC_OPTIONS[k]: v for k, v in fields.get("endorsements", {}).items()},
    }
    for name in "out_degrees", "in_degrees":
        if name in fields:
            stored = name if directed else "degrees"
            values |= {
                stored: np.column_stack(fields[name].histogram),
                stored[:-1] + "_classes": fields[name].classes,
            }
    if "skills_per_person" in fields:
        values["skills_per_person"] = np.column_stack(fields["skills_per_person"])
    if "communities" in fields:
        values["subcommunities"] = subcommunities(values.get("people"), skills, fields["communities"])
    return values | {name: fields[name] for name in ("locality",) if name in fields}
