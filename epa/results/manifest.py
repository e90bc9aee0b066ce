"""result.json, a result's manifest: its figures, and all that is needed to run it again."""

import json
import math
import platform
import re
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, get_args

import numpy as np

from epa.arcs.endorsed import Endorsed
from epa.arcs.shape import Shape
from epa.arrays import Floats
from epa.errors import InputError, errors_in
from epa.io.formats import FORMAT_VERSION, require_format
from epa.io.scratch import clear_leftovers
from epa.model.problem import FILLINGS, is_epa
from epa.model.times import Unit
from epa.results.names import KINDS, kind_of
from epa.search.result import Trace
from epa.search.stop import Stop, stop_from
from epa.spelling import spelled
from epa.version import VERSION

MANIFEST = "result.json"
PROFILE_FILE = "profile.json"
FILLED_FILE = "filled.csv"

# A result has the oldest format that can hold it, so that an older epa reads all that it can.
_PARTIAL_FORMAT = 2  # a target with unknown entries
_NEWEST_FORMAT = 3  # attributes, times, or no skills

_LIBRARIES = "numpy", "numba", "scipy", "ortools"  # those that can change what a seed gives
_NUMBER, _NONE = (int, float), type(None)
_OPTIONS = dict.fromkeys(Shape().asked(), (*_NUMBER, _NONE))  # those that every manifest has
_SEARCH = {
    **dict.fromkeys(("solver", "solver_spec", "stop_reason"), str),
    **dict.fromkeys(("delta", "lower_bound", "seconds"), _NUMBER),
    **dict.fromkeys(("evaluations", "seed", "threads"), int),
    "optimal": bool,
    "claimed_by": (str, _NONE),
}
_LAYOUT = {
    **_SEARCH,
    **dict.fromkeys(("nodes", "edges", "skills", "holdings", "endorsements"), int),
    "stop": dict,
    "arcs": {"seed": int, "asked": _OPTIONS, "reached": _OPTIONS},
    "graph": {"directed": bool, "names": str, "origin": dict},
    "problem": {"class": str, "own_distance": bool},
    "command": (list, _NONE),
    "versions": dict,
}


def manifest_of(network: Endorsed, command: Sequence[str] | None) -> dict[str, Any]:
    result, graph = network.result, network.graph
    own_distance = bool(network.skills) and not is_epa(result.problem)
    manifest = {
        "format_version": _format_of(network),
        **network.summary(),
        "solver_spec": result.solver_spec,
        "seed": result.seed,
        "threads": result.threads,
        "stop": result.stop.rules(),
        "graph": {"directed": bool(graph.directed), "names": kind_of(graph.names), "origin": graph.origin},
        "problem": {"class": type(result.problem).__name__, "own_distance": own_distance},
        "command": None,
        "versions": _versions(),
        **network.provenance,
    }
    if command is not None:
        manifest["command"] = list(map(str, command))
    return manifest


def _format_of(network: Endorsed) -> int:
    if network.attributes or network.times or network.graph.times or not network.skills:
        return _NEWEST_FORMAT
    return _PARTIAL_FORMAT if network.result.problem.filling else FORMAT_VERSION


def write_manifest(folder: Path, manifest: Mapping[str, Any]) -> None:
    (folder / MANIFEST).write_bytes(json.dumps(_plain(manifest), indent=2, allow_nan=False).encode() + b"\n")


def read_manifest(folder: Path) -> dict[str, Any]:
    """Return result.json, or say why the folder is not a result."""
    path = folder / MANIFEST
    if folder.is_dir() and not path.exists():
        clear_leftovers(folder)  # a save that was killed while its files moved in is finished now
    if not path.is_file():
        state = (
            f"has no {MANIFEST}" if folder.is_dir() else "is a file" if folder.exists() else "does not exist"
        )
        writer = spelled("`epa generate` or `epa solve`", "`epa.generate` or `Network.save`")
        raise InputError(f"{folder} {state}; give a folder that {writer} wrote")
    try:
        manifest = json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError) as error:
        raise InputError(f"{path} cannot be read ({error}); write the result again") from None
    _require(path, manifest, {"format_version": int})
    with errors_in(path):
        require_format(manifest["format_version"], _NEWEST_FORMAT)
    manifest |= {key: math.inf for key in ("delta", "lower_bound") if manifest.get(key) == "inf"}
    _require(path, {"claimed_by": None, **manifest}, _LAYOUT)
    manifest.setdefault("claimed_by", _possible_claimant(manifest))
    try:
        manifest["stop"] = stop_from(manifest["stop"]).rules()
    except (TypeError, ValueError) as error:
        raise InputError(f"{path}: the stop rules cannot be read ({error}); write the result again") from None
    if manifest["graph"]["names"] not in KINDS:
        raise InputError(f"{path}: graph.names is {manifest['graph']['names']!r}; write the result again")
    if "unknown" in manifest:
        _require(path, manifest, {"unknown": {"entries": int, "filling": str}})
        if (filling := manifest["unknown"]["filling"]) not in FILLINGS:
            raise InputError(f"{path}: unknown.filling is {filling!r:.60}; write the result again")
    _require_columns(path, manifest)
    return dict(manifest)


def _require_columns(path: Path, manifest: Mapping[str, Any]) -> None:
    _require(path, {"attributes": [], "times": {}, **manifest}, {"attributes": list, "times": dict})
    for attribute in manifest.get("attributes", ()):
        _require(path, attribute, {"name": str, "categories": (list, _NONE)}, "attributes.")
        if not all(isinstance(category, str) for category in attribute["categories"] or ()):
            raise InputError(
                f"{path}: a category of {attribute['name']!r} is no text; write the result again"
            )
    for table, unit in manifest.get("times", {}).items():
        if unit not in get_args(Unit):
            raise InputError(f"{path}: times.{table} is {unit!r:.60}; write the result again")


def result_fields(manifest: Mapping[str, Any], trace: Floats) -> dict[str, Any]:
    """Return the fields of a Result that are in result.json."""
    seconds, evaluations, delta = trace.T
    fields = {key: manifest[key] for key in _SEARCH}
    return {
        **fields,
        "stop": Stop(**manifest["stop"]),
        "trace": Trace(seconds, evaluations.astype(np.int64), delta),
    }


def lists_file(manifest: Mapping[str, Any], name: str) -> bool:
    """Return whether the result was written with this file. If not, one in its folder is the user's."""
    return isinstance(files := manifest.get("files"), list) and name in files


def provenance_of(manifest: Mapping[str, Any]) -> dict[str, Any]:
    """Return what saving a loaded network must not overwrite with today's values."""
    return {key: manifest[key] for key in ("problem", "command", "versions")}


def _possible_claimant(manifest: Mapping[str, Any]) -> str | None:
    """For a manifest that does not say whose its bound is: a plug-in's, if one took part."""
    from epa.search.registry import built_in_solvers

    stages = re.sub(r"\(.*?\)(?=\+|$)", "", manifest["solver"]).split("+")
    plugins = [stage for stage in stages if stage not in built_in_solvers()]
    return plugins[0] if plugins and manifest["lower_bound"] else None


def _require(path: Path, found: Any, layout: Mapping[str, Any], within: str = "") -> None:
    for key, kind in layout.items():
        if not isinstance(found, dict) or key not in found:
            raise InputError(f"{path} has no {within}{key}; give a folder that epa wrote")
        if isinstance(kind, dict):
            _require(path, found[key], kind, f"{within}{key}.")
        elif not isinstance(found[key], kind):
            raise InputError(f"{path}: {within}{key} is {found[key]!r:.60}; write the result again")


def _plain(value: Any) -> Any:
    """Return a value as strict JSON can hold it: infinity, for one, is the text "inf"."""
    value = value.tolist() if isinstance(value, np.generic | np.ndarray) else value
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    exact = isinstance(value, str | int | None) or (isinstance(value, float) and math.isfinite(value))
    return value if exact else str(value)


def _versions() -> dict[str, str]:
    used = {name: str(sys.modules[name].__version__) for name in _LIBRARIES if name in sys.modules}
    return {"epa": VERSION, "python": platform.python_version(), **used}
