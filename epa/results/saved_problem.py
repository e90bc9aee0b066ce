"""The problem that a result folder was made for."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias

from epa.arrays import Floats
from epa.errors import InputError
from epa.model.graph import Graph
from epa.model.matrix import Matrix
from epa.model.problem import EPA, Problem
from epa.results.files import Damaged, Files
from epa.results.manifest import PROFILE_FILE, lists_file
from epa.results.names import read_names
from epa.results.no_skills import NoSkills
from epa.twins.profile import Measured

ProblemClass: TypeAlias = Callable[[Graph, Matrix, Matrix], Problem]


def problem_of(folder: Path, files: Files, manifest: dict[str, Any], make: ProblemClass | None) -> Problem:
    names = read_names(folder, files.nodes, manifest["graph"]["names"])
    graph = Graph(files.edges, names, directed=manifest["graph"]["directed"], times=files.edge_times)
    graph.origin = manifest["graph"]["origin"]
    if not files.skills:
        return NoSkills(graph)
    make = make or (_UnknownDistance if manifest["problem"]["own_distance"] else EPA)
    target = Matrix(files.target, files.skills, given=files.given)
    problem = make(graph, target, Matrix(files.weights, files.skills))
    if "unknown" in manifest:
        problem.filling = manifest["unknown"]["filling"]
    return problem


def saved_profile(folder: Path, manifest: dict[str, Any], skills: list[str]) -> Measured | None:
    """Return the profile that the result was made to be like, if there was one."""
    if not lists_file(manifest, PROFILE_FILE):
        return None
    from epa.io.profiles import read_profile

    try:
        profile = read_profile(folder / PROFILE_FILE)
    except InputError as error:
        raise Damaged(str(error).split("; ")[0]) from None
    if list(profile.skills) != skills:
        raise Damaged(f"{PROFILE_FILE} and target.csv name different skills")
    return profile


class _UnknownDistance(Problem):
    def distance(self, achieved: Floats) -> float:
        raise InputError(
            "this result has a distance of its own; give its class: epa.load(folder, problem=...)"
        )
