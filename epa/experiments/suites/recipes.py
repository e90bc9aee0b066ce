"""Build a problem from its recipe in a suite file."""

from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from epa.errors import InputError, require_number
from epa.io.graphs.files import read_graph
from epa.io.matrices.files import read_matrix, read_pattern
from epa.io.toml_tables import table_of, text_of
from epa.limits import MAX_SKILLS
from epa.model.graph import Graph, path_graph
from epa.model.matrix import Matrix, as_matrix, as_target, diagonal_weights
from epa.model.pattern import pattern_of
from epa.model.planted import planted
from epa.model.problem import EPA

Recipe = Mapping[str, Any]

_WEIGHTS = ("weights", "diagonal_weight")
# The key that says where the target comes from, and the other keys that go with it.
KINDS = {
    "target": ("graph", "decimals", *_WEIGHTS),
    "skills": ("graph", "frequencies", "clusters", "seed", "people", "decimals", *_WEIGHTS),
    "counts": ("graph", "people", "decimals", *_WEIGHTS),
    "intersections": ("universe", *_WEIGHTS),
    "design": _WEIGHTS,
}
SHARED_KEYS = tuple(dict.fromkeys(key for keys in KINDS.values() for key in keys))
_GROWTH_KEYS = ("preset", "nodes", "days", "iterations", "max_nodes", "unscaled", "arrivals", "seed")


def complete(table: object, defaults: Recipe) -> dict[str, Any]:
    """Check a recipe's keys, and fill in the defaults that apply to its kind."""
    own = table_of("recipe", table, [*KINDS, *SHARED_KEYS])
    kinds = [kind for kind in KINDS if kind in own]
    if len(kinds) != 1:
        raise InputError(f"it has {' and '.join(kinds) or 'no target'}; give one of {', '.join(KINDS)}")
    allowed = KINDS[kinds[0]]
    if stray := sorted(own.keys() - {kinds[0], *allowed}):
        raise InputError(f"{stray[0]} does not go with {kinds[0]}; remove it")
    overruled = _WEIGHTS if own.keys() & _WEIGHTS else ()
    recipe = {key: defaults[key] for key in allowed if key in defaults and key not in overruled} | own
    if all(key in recipe for key in _WEIGHTS):
        raise InputError("weights and diagonal_weight both set W; give one of them")
    for needed in ("graph",) * ("graph" in allowed) + ("people",) * ("counts" in own):
        if needed not in recipe:
            raise InputError(f"it has no {needed}; give one here or under [defaults]")
    return recipe


def build(recipe: Recipe, folder: Path) -> EPA:
    """Return the problem. Its files are looked up from `folder`."""
    if "graph" in recipe:
        graph = _graph(recipe["graph"], folder)
        target = _target(recipe, graph, folder)
    else:
        reduced = _reduced(recipe, folder)
        graph, target = reduced.graph, Matrix(reduced.target, reduced.skills)
    if "decimals" in recipe:
        require_number("decimals", recipe["decimals"], 0, 15, whole=True)
        target = Matrix(np.round(target.values, recipe["decimals"]), target.skills if target.named else None)
    if "diagonal_weight" in recipe:
        return EPA(graph, target, diagonal_weights(len(target), recipe["diagonal_weight"]))
    return EPA(graph, target, _matrix("weights", recipe, folder) if "weights" in recipe else None)


def _graph(source: object, folder: Path) -> Graph:
    if isinstance(source, Graph):
        return source
    if isinstance(source, str):
        return read_graph(_path("graph", source, folder))
    if isinstance(source, Mapping) and "file" in source:
        return _graph_file(source, folder)
    table = table_of("graph", source, ["file", *_GROWTH_KEYS, "alpha", "beta", "lambda"])
    text_of("preset", table.get("preset", "linkedin"))
    for key, value in table.items():
        wanted = "a list of numbers" if key == "arrivals" else "one value"
        parts = value if isinstance(value, list) else [value]
        if isinstance(value, list) != (key == "arrivals") or any(isinstance(x, list | dict) for x in parts):
            raise InputError(f"the graph's {key} is {value!r}; give {wanted}")
        table[key] = tuple(value) if key == "arrivals" else value
    return _grown(**{key.replace("lambda", "lambda_"): value for key, value in table.items()})


def _graph_file(source: Mapping[str, Any], folder: Path) -> Graph:
    """The keys beside `file` are the arguments of `read_graph`."""
    switches, texts = ("directed", "header"), ("format", "sheet", "encoding")
    reading = table_of("graph", source, ["file", "columns", *switches, *texts])
    for key, value in reading.items():
        if key in switches and not isinstance(value, bool):
            raise InputError(f"{key} is {value!r}; give true or false")
        if key in texts:
            text_of(key, value)
        if key == "columns" and not (
            isinstance(value, list) and all(isinstance(x, str | int) for x in value)
        ):
            raise InputError(f"columns is {value!r}; give a list of the source's and the target's name")
    return read_graph(_path("file", reading.pop("file"), folder), **reading)


@lru_cache(maxsize=1, typed=True)  # a suite's instances mostly share their graph
def _grown(**settings: Any) -> Graph:
    from epa.growth.grow import grow

    return grow(**settings)


def _target(recipe: Recipe, graph: Graph, folder: Path) -> Matrix:
    if "people" in recipe:
        require_number("people", recipe["people"], 2, whole=True)
    if "counts" in recipe:
        counts = _matrix("counts", recipe, folder)
        counts.refuse(counts.values != np.rint(counts.values), "give a whole number of people")
        pattern = pattern_of(counts.values.astype(np.int64), recipe["people"])
        return Matrix(pattern, counts.skills if counts.named else None, source=counts.source)
    if "skills" in recipe:
        population = path_graph(recipe["people"]) if "people" in recipe else graph
        options = {key: recipe[key] for key in ("frequencies", "clusters", "seed") if key in recipe}
        return Matrix(planted(population, recipe["skills"], **options).target)
    if isinstance(recipe["target"], str):
        return read_pattern(_path("target", recipe["target"], folder))
    return as_target(recipe["target"])


def _reduced(recipe: Recipe, folder: Path) -> EPA:
    from epa.exact.reduction import from_intersections

    if "intersections" in recipe:
        return from_intersections(_matrix("intersections", recipe, folder), universe=recipe.get("universe"))
    design = recipe["design"]
    if not isinstance(design, list) or len(design) != 3:
        raise InputError(f"design is {design!r}; give [points, block size, λ], such as [7, 3, 1]")
    points, size, meetings = design
    require_number("a design's points", points, 2, MAX_SKILLS, whole=True)
    require_number("a design's block size", size, 2, points, whole=True)
    require_number("a design's λ", meetings, 1, 10**6, whole=True)
    per_point, odd_pairs = divmod(meetings * (points - 1), size - 1)
    blocks, odd_places = divmod(points * per_point, size)
    if odd_pairs or odd_places:
        raise InputError(f"design {design} has no whole number of blocks; give admissible parameters")
    return from_intersections(np.where(np.eye(points, dtype=bool), per_point, meetings), universe=blocks)


def _matrix(key: str, recipe: Recipe, folder: Path) -> Matrix:
    value = recipe[key]
    return read_matrix(_path(key, value, folder)) if isinstance(value, str) else as_matrix(value, key)


def _path(key: str, value: object, folder: Path) -> Path:
    return folder / Path(text_of(key, value)).expanduser()
