"""Describe suites, and write their instances out for other tools."""

from typing import Any

from epa.experiments.folders import write_record, write_whole
from epa.experiments.suites.records import holdings_csv
from epa.experiments.suites.suite import Instance, Suite, built_in_suites, load_suite
from epa.io.atomic import PathLike, whole_folder
from epa.io.graphs.files import write_edges
from epa.io.matrices.files import write_matrix
from epa.model.matrix import Matrix
from epa.model.problem import given_target

_MARKER = "instances.json"


def describe_suites() -> dict[str, dict[str, Any]]:
    suites = map(load_suite, built_in_suites())
    return {
        suite.name: {
            "instances": len(suite),
            "families": [family.name for family in suite.families],
            "description": suite.description,
        }
        for suite in suites
    }


def describe_instance(instance: Instance) -> dict[str, Any]:
    return {
        "nodes": instance.problem.n_nodes,
        "skills": instance.problem.n_skills,
        "directed": instance.problem.graph.directed,
        "best_known": instance.best_known,
        "proved": instance.proved,
        "record": instance.record.delta if instance.record else None,
        "fingerprint": instance.fingerprint,
    }


def write_instances(suite: Suite, out: PathLike, *, force: bool = False) -> None:
    """Write a folder for each instance, with the three files that `epa solve` takes, and its record."""
    with whole_folder(out, force=force, manifest_name=_MARKER) as folder:
        for instance in suite:
            problem, place = instance.problem, folder / instance.name
            place.mkdir()
            write_edges(place / "edges.csv", problem.graph)
            write_matrix(place / "target.csv", given_target(problem))
            write_matrix(place / "weights.csv", Matrix(problem.weights, problem.skills))
            if instance.record:
                write_whole(place / "record.csv", holdings_csv(problem, instance.record.holdings(problem)))
        described = {instance.name: describe_instance(instance) for instance in suite}
        write_record(folder / _MARKER, {"suite": suite.name, "instances": described})
