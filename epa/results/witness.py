"""The folder that `epa check` writes: save it, verify it, and start a search from its witness."""

from __future__ import annotations

import json
import logging
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from epa.arrays import Holdings
from epa.errors import InputError, errors_in, require_number, require_seed
from epa.exact.decision import Decision
from epa.exact.evidence import Witness
from epa.exact.question import Question
from epa.exact.reduction import as_intersections
from epa.io.atomic import PathLike, whole_folder
from epa.io.formats import FORMAT_VERSION, require_format
from epa.io.matrices.files import read_matrix, read_pattern, write_matrix
from epa.io.tables.csv_text import unguard, write_columns
from epa.limits import MAX_NODES
from epa.model.matrix import Matrix
from epa.model.pattern import pattern_of
from epa.model.problem import Problem
from epa.results.certificate import certificate_faults, write_certificate
from epa.results.witness_table import in_order, read_witness_table, write_witness
from epa.spelling import command
from epa.version import VERSION

log = logging.getLogger("epa")

MANIFEST = "check.json"
_CERTIFICATE = "certificate.json"
_MOST_MEMBERS = 50_000_000  # rows of sets.csv
_SHOWN = 5  # entries that a witness misses


def save_answer(answer: Decision, path: PathLike, *, force: bool) -> None:
    question, witness = answer.question, answer.witness
    manifest = {
        "format_version": FORMAT_VERSION,
        "question": "pattern" if question.intersections is None else "intersections",
        **{key: value for key, value in answer.summary().items() if key != "sets"},
        "endorsable": question.people,
        "certified": answer.certificate is not None,
        "version": VERSION,
    }
    with whole_folder(path, force=force, manifest_name=MANIFEST) as folder:
        (folder / MANIFEST).write_bytes(json.dumps(manifest, indent=2, allow_nan=False).encode() + b"\n")
        if witness or question.intersections is None:
            write_matrix(folder / "target.csv", Matrix(question.target, question.skills))
        if question.intersections is not None:
            write_matrix(folder / "intersections.csv", Matrix(question.intersections, question.skills))
        if witness:
            write_witness(folder / "witness.csv", witness, question.skills, question.nodes)
        if witness and question.intersections is not None:
            _write_sets(folder / "sets.csv", witness, question.skills)
        if answer.certificate:
            write_certificate(folder / _CERTIFICATE, answer.certificate, question.skills)


def verify_witness(folder: PathLike) -> list[str]:
    """Return the ways in which a saved witness, or the certificate of a `no`, fails its question."""
    folder = Path(folder)
    manifest = _read_manifest(folder)
    certified = manifest["verdict"] == "no" and manifest.get("certified")
    if manifest["verdict"] != "yes" and not certified:
        why = "so it holds no witness to verify"
        if manifest["verdict"] == "no" and "certified" in manifest:
            why = "which rests on a search and has no certificate to verify"
        elif manifest["verdict"] == "no":
            why = f"and no certificate to verify; run {command('check')} again to get one"
        raise InputError(f"{folder} has the verdict {manifest['verdict']!r}, {why}")
    try:
        if certified:
            return list(certificate_faults(folder / _CERTIFICATE, _read_question(folder, manifest)))
        return list(_mismatches(folder, manifest))
    except InputError as error:
        return [str(error)]


def read_witness(path: PathLike, problem: Problem, seed: int) -> Holdings:
    """Return holdings for `problem` from a check folder or its witness.csv."""
    file = Path(path)
    if file.is_dir():
        if (file / MANIFEST).is_file() and (verdict := _read_manifest(file)["verdict"]) != "yes":
            raise InputError(f"{path} has the verdict {verdict!r}, so it holds no witness to start from")
        if not (file := file / "witness.csv").is_file():
            raise InputError(f"{path} has no result.json or witness.csv; give a folder that epa wrote")
    witness, skills, nodes = read_witness_table(file)
    holdings = holdings_from(witness, skills, problem, seed, str(file))
    if nodes != problem.n_nodes:
        log.warning(f"the witness is for {nodes:,} nodes, not {problem.n_nodes:,}, so its frequencies change")
    return holdings


def holdings_from(
    witness: Witness, skills: tuple[str, ...], problem: Problem, seed: int, source: str
) -> Holdings:
    """Hand the witness's rows out to random endorsable nodes."""
    require_seed(seed)
    ordered = in_order(witness, skills, problem.skills, source)
    if witness.people > len(problem.endorsable):
        raise InputError(
            f"{source} gives skills to {witness.people:,} nodes, and only {len(problem.endorsable):,} of the "
            f"graph's can be endorsed; run {command('check')} with this graph"
        )
    return ordered.holdings(problem.n_nodes, np.random.default_rng(seed).permutation(problem.endorsable))


def _write_sets(path: Path, witness: Witness, skills: tuple[str, ...]) -> None:
    sizes = np.diagonal(witness.counts)
    if sizes.sum() > _MOST_MEMBERS:
        log.warning(f"sets.csv would pass {_MOST_MEMBERS:,} rows and is left out; witness.csv has the sets")
        return
    owners, elements = np.repeat(np.arange(len(skills)), sizes), np.concatenate(witness.holders())
    write_columns(path, {"set": (owners, skills), "element": (elements, range(witness.people))})


def _read_manifest(folder: Path) -> dict[str, Any]:
    path = folder / MANIFEST
    try:
        manifest = dict(json.loads(path.read_bytes()))
    except (OSError, TypeError, ValueError, RecursionError) as error:
        raise InputError(f"{path} cannot be read ({error}); run {command('check')} again") from None
    try:
        with errors_in(path):
            require_format(manifest["format_version"])
            require_number("nodes", manifest["nodes"], 1, MAX_NODES, whole=True)
            require_number("endorsable", manifest["endorsable"], 0, manifest["nodes"], whole=True)
            require_number("tolerance", manifest["tolerance"], 0, 1)
        return manifest | {key: str(manifest[key]) for key in ("verdict", "question")}
    except KeyError as error:
        raise InputError(f"{path} has no {error}; run {command('check')} again") from None


def _read_question(folder: Path, manifest: dict[str, Any]) -> Question:
    if manifest["question"] == "intersections":
        matrix = as_intersections(read_matrix(folder / "intersections.csv"))
        return Question.of_counts(matrix.skills, matrix.values.astype(np.int64), manifest["endorsable"])
    matrix = read_pattern(folder / "target.csv")
    return Question(
        matrix.skills, matrix.values, manifest["nodes"], manifest["endorsable"], manifest["tolerance"]
    )


def _mismatches(folder: Path, manifest: dict[str, Any]) -> Iterator[str]:
    question = _read_question(folder, manifest)
    table, skills, nodes = read_witness_table(folder / "witness.csv")
    witness = in_order(table, skills, question.skills, "witness.csv")
    if nodes != question.nodes:
        yield f"the counts in witness.csv add up to {nodes:,}, and the question is about {question.nodes:,}"
    if witness.people > question.people:
        yield f"witness.csv uses {witness.people:,} {question.noun}, but {question.supply}"
    got, wanted = pattern_of(witness.counts, question.nodes), question.target
    if question.intersections is not None:
        got, wanted = witness.counts.astype(np.float64), question.intersections.astype(np.float64)
    for i, j in question.misses(witness.counts)[:_SHOWN]:
        place = f"{question.skills[i]!r}, {question.skills[j]!r}"
        yield f"witness.csv gives {got[i, j]:.12g} at {place}, where {wanted[i, j]:.12g} is asked"
    sets = folder / "sets.csv"
    if question.intersections is not None and sets.exists() and not _sets_fit(sets, question):
        yield "the sets in sets.csv do not have the intersections asked, within the universe"


def _sets_fit(path: Path, question: Question) -> bool:
    import pandas as pd
    from scipy import sparse

    try:
        frame = pd.read_csv(path, dtype={"set": "str", "element": "int64"}, keep_default_na=False)
        (codes, names), (elements, distinct) = pd.factorize(frame["set"]), pd.factorize(frame["element"])
        owners = np.array([question.skills.index(unguard(name)) for name in names], np.int64)[codes]
    except (KeyError, OverflowError, ValueError):
        return False
    shape = len(question.skills), len(distinct)
    members = sparse.csr_array((np.ones(len(owners), np.int64), (owners, elements)), shape=shape)
    return len(distinct) <= question.people and not len(question.misses((members @ members.T).toarray()))
