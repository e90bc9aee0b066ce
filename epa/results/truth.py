"""expertise.csv and spam.csv: write the planted truth, read it back, and check it against the network."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from epa.arcs.endorsed import Endorsed
from epa.arcs.measures import Arcs, blocks, holding_pairs, without
from epa.arcs.spam import KINDS, Spam
from epa.arrays import Floats, Nodes, read_only
from epa.io.tables.csv_text import guard, write_columns
from epa.results.checksums import changed_files, checksum, hashes_of
from epa.results.files import Damaged, Files, read_indices, read_numbers
from epa.results.manifest import MANIFEST, lists_file

TRUTH_FILES = {"expertise": "expertise.csv", "spam": "spam.csv"}  # by the option that plants each

_ROUNDING = 1e-9  # two correct formulas differ by far less


class Truth(NamedTuple):
    """The fields of a network that come from these files."""

    expertise: Floats | None
    spam: Spam | None


def write_truth(folder: Path, network: Endorsed, labels: Sequence[Hashable]) -> dict[str, str]:
    """Write the files that the network has a truth for, and return their checksums."""
    if network.expertise is None and network.spam is None:
        return {}
    nodes, skills = holding_pairs(network.result.holdings)
    if network.expertise is not None:
        from epa.arcs.expertise import STEPS

        steps = np.empty(len(nodes), np.int32)
        for block in blocks(len(steps)):
            steps[block] = np.rint(network.expertise[block] * STEPS)
        texts = [f"{step / STEPS:.5f}" for step in range(STEPS + 1)]
        write_columns(
            folder / TRUTH_FILES["expertise"],
            {"node": (nodes, labels), "skill": (skills, network.skills), "expertise": (steps, texts)},
        )
    if (spam := network.spam) is not None:
        write_columns(
            folder / TRUTH_FILES["spam"],
            {
                "endorser": (spam.arcs.endorser, labels),
                "endorsee": (spam.arcs.endorsee, labels),
                "skill": (spam.arcs.skill, network.skills),
                "group": (spam.group, range(spam.group.max(initial=0) + 1)),
                "kind": (spam.in_ring.view(np.uint8), KINDS),
            },
        )
    return _checksums(Truth(network.expertise, spam), nodes, skills, labels, network.skills)


def read_truth(folder: Path, manifest: Mapping[str, Any], files: Files) -> Truth:
    """Return the truth of a folder whose other files are sound. Raise Damaged at its first fault."""
    asked = manifest["arcs"]["asked"]
    planted = [
        option for option, file in TRUTH_FILES.items() if option in asked or lists_file(manifest, file)
    ]
    _require_options(manifest, planted)
    if not planted:
        return Truth(None, None)
    arcs = Arcs(files.endorser, files.endorsee, files.skill)
    received, reached = _received(arcs, files), {}
    nodes, skills = received.tocoo().coords
    spam = expertise = None
    if "spam" in planted:
        spam = _read_spam(folder / TRUTH_FILES["spam"], files)
        _require_endorsed(spam.arcs, arcs, files)
        reached["spam"] = len(spam.group) / len(arcs.skill) if len(arcs.skill) else None
        if len(spam.group):
            received.data -= _received(spam.arcs, files)[nodes, skills]
    if "expertise" in planted:
        expertise = _read_expertise(folder / TRUTH_FILES["expertise"], files, nodes, skills)
        correlations = list(_correlations(expertise, received))
        reached["expertise"] = float(np.mean(correlations)) if correlations else None
    for option, value in reached.items():
        claimed = manifest["arcs"]["reached"][option]
        if claimed != value and (None in (claimed, value) or not abs(claimed - value) <= _ROUNDING):
            raise Damaged(f"{MANIFEST} has {option} {claimed}; the files give {value}")
    truth = Truth(expertise, spam)
    for file in changed_files(_checksums(truth, nodes, skills, files.nodes, files.skills), manifest):
        raise Damaged(f"{file} has other values than were planted: its checksum is not that in {MANIFEST}")
    return truth


def _require_options(manifest: Mapping[str, Any], planted: list[str]) -> None:
    wanted = {"asked": planted + ["spam_size"] * ("spam" in planted), "reached": planted}
    for part, options in wanted.items():
        for option in options:
            value = manifest["arcs"][part].get(option, "missing")
            if not isinstance(value, int | float) and (part, value) != ("reached", None):
                raise Damaged(f"{MANIFEST}: arcs.{part}.{option} is {value!s:.60}")
    for option in TRUTH_FILES.keys() - planted:
        if option in manifest["arcs"]["reached"]:
            raise Damaged(f"{MANIFEST} has a value for {option}, and lists no {TRUTH_FILES[option]}")


def _received(arcs: Arcs, files: Files) -> Any:
    """Return the number of arcs that each node receives for each skill, as a sparse matrix."""
    cells = arcs.endorsee, arcs.skill.astype(np.int32)
    return sparse.csr_array(
        (np.ones(len(arcs.skill), np.int32), cells), (len(files.nodes), len(files.skills))
    )


def _names(files: Files) -> tuple[tuple[list[str], str], tuple[list[str], str]]:
    return (list(map(guard, files.nodes)), "nodes.csv"), (list(map(guard, files.skills)), "target.csv")


def _read_spam(path: Path, files: Files) -> Spam:
    people, skills = _names(files)
    kinds = list(KINDS), f"[{', '.join(KINDS)}]"
    columns = {"endorser": people, "endorsee": people, "skill": skills, "kind": kinds}
    endorser, endorsee, skill, kind = read_indices(path, columns)
    group = read_numbers(path, "group")
    if (odd := ~((group >= 0) & (group < len(group)) & (group == np.floor(group)))).any():
        raise Damaged(f"{path.name}, row {odd.argmax() + 2}: {group[odd][0]:g} is not the number of a group")
    arcs = Arcs(endorser, endorsee, skill.astype(np.int16)).take(slice(None))
    return Spam(arcs, read_only(group.astype(np.int32)), read_only(kind.astype(bool)))


def _require_endorsed(spam: Arcs, arcs: Arcs, files: Files) -> None:
    honest = without(arcs, spam)
    if len(honest.skill) + len(spam.skill) == len(arcs.skill):
        return
    if not len((stray := without(spam, arcs)).skill):
        raise Damaged("spam.csv lists an endorsement twice")
    endorser, endorsee = files.nodes[stray.endorser[0]], files.nodes[stray.endorsee[0]]
    skill = files.skills[stray.skill[0]]
    raise Damaged(f"spam.csv: {endorser!r} to {endorsee!r} for {skill!r} is not in endorsements.csv")


def _read_expertise(path: Path, files: Files, nodes: Nodes, skills: Nodes) -> Floats:
    """Return the expertise of the holdings `nodes` × `skills`, whatever the order of the rows."""
    node, skill = read_indices(path, dict(zip(("node", "skill"), _names(files), strict=True)))
    values, width = read_numbers(path, "expertise"), len(files.skills)
    if (odd := ~((values >= 0) & (values <= 1))).any():
        raise Damaged(
            f"{path.name}, row {odd.argmax() + 2}: the expertise {values[odd][0]} is not from 0 to 1"
        )
    listed, held = node.astype(np.int64) * width + skill, nodes.astype(np.int64) * width + skills
    order = np.argsort(listed, kind="stable")
    if np.array_equal(listed[order], held):
        return read_only(values[order])
    for keys, fault in (np.setdiff1d(held, listed), "lacks"), (np.setdiff1d(listed, held), "has"):
        if len(keys):
            holding = f"{files.skills[keys[0] % width]!r} for {files.nodes[keys[0] // width]!r}"
            endorser = "somebody" if fault == "lacks" else "nobody"
            raise Damaged(f"{path.name} {fault} {holding}, which {endorser} endorses")
    raise Damaged(f"{path.name} lists a holding twice")


def _correlations(expertise: Floats, honest: Any) -> Iterator[float]:
    """Yield Spearman's correlation for each skill with two holders, by SciPy's formula and not ours."""
    from scipy.stats import spearmanr

    rows = sparse.csr_array((np.arange(len(expertise)), honest.indices, honest.indptr), honest.shape).tocsc()
    for holders in np.split(rows.data, rows.indptr[1:-1]):
        if len(holders) > 1:
            one, other = expertise[holders], honest.data[holders]
            yield float(spearmanr(one, other).statistic) if np.ptp(one) and np.ptp(other) else 0.0


def _checksums(
    truth: Truth, nodes: Nodes, skills: NDArray[Any], labels: Sequence[Hashable], skill_names: Sequence[str]
) -> dict[str, str]:
    """No formula can tell a changed truth from a planted one, so each file's values have a checksum."""
    person, skill, sums = hashes_of(labels), hashes_of(skill_names), {}
    if (expertise := truth.expertise) is not None:
        sums[TRUTH_FILES["expertise"]] = checksum(
            len(nodes),
            lambda rows: [person[nodes[rows]], skill[skills[rows]], expertise[rows].view(np.uint64)],
        )
    if (spam := truth.spam) is not None:
        (endorser, endorsee, column), marks = spam.arcs, (2 * spam.group + spam.in_ring).astype(np.uint64)
        sums[TRUTH_FILES["spam"]] = checksum(
            len(marks),
            lambda rows: [person[endorser[rows]], person[endorsee[rows]], skill[column[rows]], marks[rows]],
        )
    return sums
