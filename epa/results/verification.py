"""Check a result from its files alone, with formulas that share no code with those that made it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from epa.arcs.measures import Arcs, blocks
from epa.arrays import Floats, Ints, Nodes
from epa.io.atomic import PathLike
from epa.notebook import html_table
from epa.results.checksums import changed_files
from epa.results.columns import column_checksums
from epa.results.files import Damaged, Files, read_files
from epa.results.manifest import MANIFEST, lists_file, read_manifest
from epa.results.saved_problem import ProblemClass, problem_of, saved_profile
from epa.results.truth import TRUTH_FILES, read_truth

_BLOCK = 1 << 20  # arcs at a time, so that temporary arrays stay small
_ROUNDING = 1e-9  # relative; two correct formulas differ by far less
_FIFTEEN_DIGITS = 5e-15  # relative; how far a saved target may be from the ratio that it stands for
_CLOSED_GAP = 1 + 1e-6  # a delta this near its bound may be called optimal


@dataclass(frozen=True)
class Verification:
    """What `epa.verify` found. It is true when the folder is sound.

    Attributes
    ----------
    ok : bool
        Whether the folder is sound.
    mismatches : tuple of str
        A sentence for each thing that is wrong.
    delta : float or None
        The recomputed delta, where there is one to compute.

    Examples
    --------
    >>> epa.generate(nodes=100).save("sound")
    >>> epa.verify("sound").mismatches
    ()
    """

    mismatches: tuple[str, ...]
    delta: float | None
    text: str

    @property
    def ok(self) -> bool:
        return not self.mismatches

    def __bool__(self) -> bool:
        return self.ok

    def __str__(self) -> str:
        return "\n".join([self.text, *(f"- {mismatch}" for mismatch in self.mismatches)])

    def _repr_html_(self) -> str:
        verdict = "Sound", "yes" if self.ok else "no"
        return html_table(self.text, [verdict, *(("Mismatch", mismatch) for mismatch in self.mismatches)])


def verify(path: PathLike, *, problem: ProblemClass | None = None) -> Verification:
    """Check every endorsement in a result folder, and recompute its figures.

    For a folder from `epa.check`, check its witness or its certificate.

    Parameters
    ----------
    path : path
        The folder.
    problem : class, optional
        Your subclass of `epa.Problem`, without which a delta under your own distance is not recomputed.

    Returns
    -------
    Verification
        True if the folder is sound. Otherwise its `mismatches` say what is wrong.

    Examples
    --------
    >>> import epa
    >>> epa.generate(nodes=100).save("to-verify")
    >>> epa.verify("to-verify").ok
    True
    """
    folder, failed = Path(path), f"{path} does not hold what it claims:"
    if (folder / "check.json").is_file() and not (folder / MANIFEST).exists():
        from epa.results.witness import verify_witness

        found = verify_witness(folder)
        return Verification(tuple(found), None, failed if found else f"{path} is sound.")
    manifest = read_manifest(folder)
    try:
        files = read_files(folder, manifest, with_holdings=lists_file(manifest, "holdings.csv"))
        found, delta = _audit(files, manifest)
        saved_profile(folder, manifest, files.skills)
        if not found:
            read_truth(folder, manifest, files)
        if not found and (problem or manifest["graph"]["names"] != "text"):
            rebuilt = problem_of(folder, files, manifest, problem)
            if problem:
                delta = float(rebuilt.distance(files.achieved))
                found += _compare("delta", manifest["delta"], delta)
    except Damaged as error:
        found, delta = [str(error)], None
    score = f"delta is {delta:.6g}" if delta is not None else "the achieved pattern is right"
    text = f"{path} is sound: every endorsement lies on an edge, and {score}."
    if not manifest["skills"]:
        text = f"{path} is sound: it has no skills, and its graph is the one in result.json."
    if manifest.get("attributes"):
        text += " Its attributes are as they were written."
    if dated := manifest.get("times"):
        text += (
            " Its times are as they were written"
            + ", and no endorsement is before its edge" * (len(dated) > 1)
            + "."
        )
    if delta is None:
        name = manifest["problem"]["class"]
        text += f" Delta is not recomputed, as {name} defines it: use epa.verify(folder, problem={name})."
    if "unknown" in manifest:
        text += f" Unknown entries of the target ({manifest['unknown']['entries']:,}) are not judged."
    if planted := [file for file in TRUTH_FILES.values() if lists_file(manifest, file)]:
        text += f" The truth in {' and '.join(planted)} is as it was planted."
    if manifest["claimed_by"]:
        text += (
            f" Its lower bound is on the word of the plug-in {manifest['claimed_by']}, and is not checked."
        )
    return Verification(tuple(found), delta, failed if found else text)


def mismatches_in(files: Files, manifest: Mapping[str, Any]) -> list[str]:
    return _audit(files, manifest)[0]


def _audit(files: Files, manifest: Mapping[str, Any]) -> tuple[list[str], float | None]:
    """Return the mismatches, and the paper's delta if that is the result's distance."""
    nodes, skills = len(files.nodes), len(files.skills)
    found = [*_illegal_edges(files, manifest["graph"]["directed"]), *_illegal_matrices(files)]
    held = _marks(files.endorsee, files.skill, (nodes, skills)).astype(np.int32)
    found += _wrong_holdings(files, held)
    pattern = _pattern((held.T @ held).toarray(), nodes)
    if (wrong := np.abs(pattern - files.achieved) > _ROUNDING * pattern).any():
        row, column = np.argwhere(wrong)[0]
        found.append(
            f"achieved.csv has {files.achieved[row, column]:.10g} at {files.skills[row]!r}, "
            f"{files.skills[column]!r}; the endorsements give {pattern[row, column]:.10g}"
        )
    delta = None
    if not manifest["problem"]["own_distance"]:
        delta = float(np.square(files.weights * (files.target - pattern)).sum() / max(skills, 1) ** 2)
        found += _compare("delta", manifest["delta"], delta)
    sizes = {"nodes": nodes, "edges": len(files.edges), "skills": skills, "holdings": held.nnz}
    for name, size in {**sizes, "endorsements": len(files.skill)}.items():
        if manifest[name] != size:
            found.append(f"{MANIFEST} has {manifest[name]:,} {name}; the files hold {size:,}")
    claimed, unknown = manifest.get("unknown", {"entries": 0})["entries"], np.count_nonzero(~files.given)
    if claimed != unknown:
        found.append(f"{MANIFEST} has {claimed:,} unknown entries; target.csv has {unknown:,}")
    for name, value in _arc_measures(files, held).items():
        found += _compare(name, manifest["arcs"]["reached"][name], value)
    found += _false_claims(files, manifest, _is_exact(files, pattern))
    return found or [
        *_early_endorsements(files, manifest["graph"]["directed"]),
        *_changed_columns(files, manifest),
    ], delta


def _early_endorsements(files: Files, directed: bool) -> Iterator[str]:
    """Each endorsement is known to lie on an edge."""
    if files.times is None or files.edge_times is None:
        return

    def keys(source: Nodes, target: Nodes) -> Ints:
        first, second = (
            (target, source) if directed else (np.minimum(source, target), np.maximum(source, target))
        )
        return first.astype(np.int64) * len(files.nodes) + second

    edges = keys(*files.edges.T)
    order = np.argsort(edges)
    edges, made, early = edges[order], files.edge_times.values[order], np.empty(len(files.skill), bool)
    for rows in blocks(len(early)):
        edge = np.searchsorted(edges, keys(files.endorser[rows], files.endorsee[rows]))
        early[rows] = files.times.values[rows] < made[edge]
    pairs = files.endorsee[early].astype(np.int64) * len(files.nodes) + files.endorser[early]
    named = (pairs * len(files.skills) + files.skill[early]).astype(np.int64)
    yield from _name_arcs(files, named, "is dated before its edge")


def _changed_columns(files: Files, manifest: Mapping[str, Any]) -> Iterator[str]:
    arcs = Arcs(files.endorser, files.endorsee, files.skill)
    checksums = column_checksums(
        files.nodes, files.attributes, files.edges, files.edge_times, files.skills, arcs, files.times
    )
    for file in changed_files(checksums, manifest):
        what = "attributes" if file == "nodes.csv" else "times"
        yield f"{file} has other {what} than were written: its checksum is not that in {MANIFEST}"


def _compare(name: str, claimed: float | None, value: float | None) -> list[str]:
    if claimed is None or value is None:
        same = claimed is value
    else:
        same = math.isclose(claimed, value, rel_tol=_ROUNDING)
    return [] if same else [f"{MANIFEST} has {name} {claimed}; the files give {value}"]


def _is_exact(files: Files, pattern: Floats) -> bool:
    return bool(np.isclose(pattern, files.target, rtol=_FIFTEEN_DIGITS, atol=0)[files.given].all())


def _illegal_edges(files: Files, directed: bool) -> Iterator[str]:
    nodes, skills = len(files.nodes), len(files.skills)
    source, target = files.edges.astype(np.int64).T
    legal = target * nodes + source
    legal = np.sort(legal if directed else np.concatenate([legal, source * nodes + target]))
    if (source == target).any() or (legal[1:] == legal[:-1]).any():
        yield "edges.csv has a loop, or lists an edge twice"
    keys = (files.endorsee.astype(np.int64) * nodes + files.endorser) * skills + files.skill
    keys.sort()
    legal = np.append(legal, nodes * nodes)  # so that every search ends on an entry
    pairs = (keys[first : first + _BLOCK] // skills for first in range(0, len(keys), _BLOCK))
    stray = np.concatenate(
        [np.zeros(0, bool), *(legal[np.searchsorted(legal, part)] != part for part in pairs)]
    )
    yield from _name_arcs(
        files, keys[stray], "follows no arc of edges.csv" if directed else "lies on no edge"
    )
    yield from _name_arcs(files, keys[1:][keys[1:] == keys[:-1]], "is listed twice")


def _name_arcs(files: Files, keys: Ints, fault: str) -> Iterator[str]:
    if len(keys):
        pair, skill = divmod(int(keys[0]), len(files.skills))
        endorsee, endorser = (files.nodes[node] for node in divmod(pair, len(files.nodes)))
        more = f" (and {len(keys) - 1:,} more)" if len(keys) > 1 else ""
        yield f"endorsements.csv: {endorser!r} to {endorsee!r} for {files.skills[skill]!r} {fault}{more}"


def _wrong_holdings(files: Files, held: Any) -> Iterator[str]:
    if files.holdings is None:
        return
    nodes, skills = files.holdings
    listed = _marks(nodes, skills, held.shape)
    if listed.nnz < len(nodes):
        yield "holdings.csv lists a holding twice"
    rows, columns = (listed != held).nonzero()
    if len(rows):
        node, skill = rows[0], columns[0]
        verb, endorser = ("lacks", "somebody") if held[node, skill] else ("has", "nobody")
        more = f" (and {len(rows) - 1:,} more)" if len(rows) > 1 else ""
        holding = f"{files.skills[skill]!r} for {files.nodes[node]!r}"
        yield f"holdings.csv {verb} {holding}, which {endorser} endorses{more}"


def _illegal_matrices(files: Files) -> Iterator[str]:
    if ((files.target < 0) | (files.target > 1)).any():
        yield "target.csv has a value outside 0 to 1"
    if (files.weights <= 0)[files.given].any():
        yield "weights.csv has a weight that is not positive"
    if files.weights[~files.given].any():
        yield "weights.csv weighs an entry that target.csv does not give"


def _false_claims(files: Files, manifest: Mapping[str, Any], exact: bool) -> Iterator[str]:
    delta, bound = manifest["delta"], manifest["lower_bound"]
    if not 0 <= bound <= delta:
        yield f"{MANIFEST} has the lower bound {bound}, which is not between 0 and its delta {delta}"
    elif manifest["optimal"] and not exact and delta > bound * _CLOSED_GAP:
        yield f"{MANIFEST} calls delta {delta} optimal, and its lower bound is only {bound}"
    if manifest.get("exact", exact) != exact:
        yield f"{MANIFEST} has exact {manifest['exact']}; the endorsements give {exact}"
    if not math.isclose(last := float(files.trace[-1, 2]), delta, rel_tol=_ROUNDING):
        yield f"trace.csv ends at delta {last}, and {MANIFEST} has {delta}"


def _marks(rows: Nodes, columns: Any, shape: tuple[int, int]) -> Any:
    """Return the sparse Boolean matrix that is true at each (row, column), however often it is listed."""
    return sparse.csr_array((np.ones(len(rows), bool), (rows, columns.astype(np.int32, copy=False))), shape)


def _pattern(counts: Ints, nodes: int) -> Floats:
    holders = counts.diagonal()[:, None]
    shares = np.divide(counts, holders, out=np.zeros(counts.shape), where=holders > 0)
    return np.where(np.eye(len(counts), dtype=bool), holders / max(nodes, 1), shares)


def _arc_measures(files: Files, held: Any) -> dict[str, float | None]:
    if not held.nnz or not len(files.edges):
        return dict.fromkeys(("mean_endorsers", "reciprocity", "homophily"))
    pairs = _marks(files.endorser, files.endorsee, (len(files.nodes),) * 2)
    mutual = pairs.multiply(pairs.T).nnz / pairs.nnz
    joined, step = np.zeros(held.shape[1]), 1 + 8 * _BLOCK // held.shape[1]
    for first in range(0, len(files.edges), step):
        source, target = files.edges[first : first + step].T
        joined += held[source].multiply(held[target]).sum(axis=0)
    ends = np.bincount(files.edges.ravel(), minlength=len(files.nodes)) @ held
    ratios = joined[ends > 0] / len(files.edges) / (ends[ends > 0] / files.edges.size) ** 2
    alike = float(np.median(ratios)) if len(ratios) else None
    return {"mean_endorsers": len(files.skill) / held.nnz, "reciprocity": mutual, "homophily": alike}
