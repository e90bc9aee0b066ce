"""Load a result folder."""

import logging
from pathlib import Path

import numpy as np

from epa.arcs.measures import Arcs, holdings_of
from epa.arrays import Holdings, Ints, read_only
from epa.errors import InputError
from epa.io.atomic import PathLike
from epa.model.problem import Problem, legal_holdings
from epa.results.files import Damaged, read_files
from epa.results.manifest import lists_file, provenance_of, read_manifest, result_fields
from epa.results.names import labels_of
from epa.results.network import Network
from epa.results.saved_problem import ProblemClass, problem_of, saved_profile
from epa.results.truth import read_truth
from epa.results.verification import mismatches_in
from epa.search.result import Result

log = logging.getLogger("epa")


def load(path: PathLike, *, problem: ProblemClass | None = None) -> Network:
    """Return the network in a result folder, after the checks of `epa.verify`.

    Parameters
    ----------
    path : path
        A folder that `epa.generate` or `Network.save` wrote.
    problem : class, optional
        A folder cannot hold a distance of your own. Give your subclass of `epa.Problem` to have it back;
        it is called with the graph, the target and the weights.

    Returns
    -------
    Network

    Examples
    --------
    >>> import epa
    >>> epa.generate(nodes=100).save("to-load")
    >>> epa.load("to-load").graph.n_nodes
    100
    """
    folder = Path(path)
    manifest = read_manifest(folder)
    try:
        # Nothing is loaded from holdings.csv, which repeats the endorsements, so it may have been deleted.
        files = read_files(
            folder,
            manifest,
            with_holdings=lists_file(manifest, "holdings.csv") and (folder / "holdings.csv").exists(),
        )
        if mismatches := mismatches_in(files, manifest):
            raise Damaged(mismatches[0])
        rebuilt = problem_of(folder, files, manifest, problem)
        profile = saved_profile(folder, manifest, files.skills)
        truth = read_truth(folder, manifest, files)
    except Damaged as error:
        raise InputError(f"{path} has changed since it was written: {error}; write it again") from None
    if problem and not np.isclose(delta := rebuilt.distance(files.achieved), manifest["delta"], atol=0):
        raise InputError(
            f"{type(rebuilt).__name__} gives the result in {path} a delta of {delta:.6g}, not its "
            f"{manifest['delta']:.6g}; give the class that it was solved with, {manifest['problem']['class']}"
        )
    listed = Arcs(files.endorser, files.endorsee, files.skill)
    order = _drawn_order(listed)
    arcs, times = listed.take(order), files.times and files.times.take(order)
    result = Result(
        problem=rebuilt,
        holdings=read_only(holdings_of(arcs, rebuilt.n_nodes, rebuilt.n_skills)),
        achieved=read_only(files.achieved),
        **result_fields(manifest, files.trace),
    )
    options = {key: manifest["arcs"][key] for key in ("seed", "asked", "reached")} | truth._asdict()
    return Network(
        result=result,
        arcs=arcs,
        provenance=provenance_of(manifest),
        profile=profile,
        attributes=files.attributes,
        times=times,
        as_of=manifest.get("as_of"),
        **options,
    )


def read_holdings(path: PathLike, problem: Problem) -> Holdings:
    """Return a result's holdings as a start for `problem`. Nodes and skills are matched by name."""
    earlier = load(path)
    column_of = {skill: column for column, skill in enumerate(problem.skills)}
    columns = np.array([column_of.get(skill, -1) for skill in earlier.skills])
    if not earlier.skills:
        raise InputError(f"{path} has no skills; start from a result that has some")
    if (columns < 0).all():
        raise InputError(
            f"{path} shares no skill with the target (it has {earlier.skills[0]!r}); "
            "start from a result with the same skill names"
        )
    if dropped := int((columns < 0).sum()):
        log.info(f"{path}: {dropped:,} of its skills are not in the target, and are left out of the start.")
    row_of = {str(label): row for row, label in enumerate(labels_of(problem.graph.names))}
    labels, held = labels_of(earlier.graph.names), earlier.result.holdings[:, columns >= 0]
    holders = np.flatnonzero(held.any(axis=1))
    rows = np.array([row_of.get(str(labels[node]), -1) for node in holders.tolist()], np.int64)
    if (rows < 0).any():
        raise InputError(
            f"{path} gives skills to the node {labels[holders[rows.argmin()]]!r}, which is not in this "
            "graph; start from a result on the same nodes"
        )
    start = np.zeros((problem.n_nodes, problem.n_skills), bool)
    start[np.ix_(rows, columns[columns >= 0])] = held[holders]
    return legal_holdings(problem, start, f"the holdings in {path}")


def _drawn_order(arcs: Arcs) -> slice | Ints:
    """Return what sorts arcs by endorsee and skill, as they were drawn; a user may have sorted the file."""
    keys = arcs.endorsee.astype(np.int64) << 16 | arcs.skill
    return slice(None) if (keys[1:] >= keys[:-1]).all() else np.argsort(keys, kind="stable")
