"""Records: the best holdings that a solver has found for an instance, in a file that anyone can check."""

import json
import math
from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np

from epa.arrays import Holdings
from epa.errors import InputError, errors_in, require_number, require_seed
from epa.experiments.folders import csv_lines, write_whole
from epa.io.formats import FORMAT_VERSION
from epa.io.toml_tables import read_toml, table_of, text_of
from epa.model.exactness import matches
from epa.model.problem import Problem, is_epa, legal_holdings

MAX_CELLS = 2_000_000  # nodes × skills; a larger instance's holdings are too slow to send and to write
ROUNDING = 1e-9  # equal deltas differ by this share at most


@dataclass(frozen=True, kw_only=True)
class Record:
    """`holders` has a hexadecimal text for each skill, whose bits from the left stand for the nodes.

    `evaluations` is the effort of the run that found it, if that is known.
    """

    fingerprint: str
    delta: float
    solver: str
    seed: int
    evaluations: int | None = None
    holders: list[str]

    def holdings(self, problem: Problem) -> Holdings:
        """Return the holdings, or refuse them if they do not have the stated delta on `problem`."""
        try:
            packed = np.array([list(bytes.fromhex(text)) for text in self.holders], np.uint8)
        except (TypeError, ValueError):
            packed = np.empty(0, np.uint8)
        if packed.shape != (problem.n_skills, math.ceil(problem.n_nodes / 8)):
            raise InputError(f"its holders do not fit {problem!r}; restore the file, or delete it")
        held = legal_holdings(problem, np.unpackbits(packed, axis=1)[:, : problem.n_nodes].T, "its holders")
        achieved = problem.pattern(held)
        delta = 0.0 if is_epa(problem) and matches(problem, achieved) else problem.distance(achieved)
        if not math.isclose(delta, self.delta, rel_tol=ROUNDING):
            raise InputError(
                f"its holders have delta {delta}, not {self.delta}; restore the file, or delete it"
            )
        return held


def holders_of(holdings: Holdings) -> list[str]:
    return [bits.tobytes().hex() for bits in np.packbits(holdings.T, axis=1)]


def beats(delta: float, record: float) -> bool:
    return delta < record * (1 - ROUNDING)


def read_record_file(path: Path) -> Record | None:
    if not path.is_file():
        return None
    tables, keys = read_toml(path), [field.name for field in fields(Record)]
    with errors_in(path):
        stated: dict[str, Any] = dict.fromkeys(keys) | table_of("record", tables, keys)
        require_number("delta", stated["delta"], 0)
        require_seed(stated["seed"])
        if stated["evaluations"] is not None:
            require_number("evaluations", stated["evaluations"], 0, whole=True)
        for key in "fingerprint", "solver":
            text_of(key, stated[key])
    return Record(**stated)


def write_record_file(path: Path, record: Record) -> None:
    stated = {"format_version": FORMAT_VERSION} | {
        key: value for key, value in asdict(record).items() if value is not None
    }
    lines = [f"{key} = {json.dumps(value, indent=1, ensure_ascii=False)}\n" for key, value in stated.items()]
    write_whole(path, "".join(lines))


def holdings_csv(problem: Problem, holdings: Holdings) -> str:
    """Return a row `node,skill` for each holding, as `epa score` and `--start` take them."""
    names = problem.graph.names
    rows = ((names[node], problem.skills[skill]) for node, skill in np.argwhere(holdings).tolist())
    return csv_lines([("node", "skill"), *rows])
