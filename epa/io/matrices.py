"""Read and write matrix files."""

import csv
from fractions import Fraction
from pathlib import Path

from epa.io.atomic import PathLike, whole_file
from epa.io.csv_text import cell, unguard
from epa.model.matrix import Matrix, as_target


def read_matrix(path: PathLike) -> Matrix:
    rows = [row for row in csv.reader(Path(path).read_text(encoding="utf-8").splitlines()) if row]
    names = None
    if rows and rows[0][0] == "skill":
        names, rows = [unguard(name) for name in rows[0][1:]], [row[1:] for row in rows[1:]]
    return Matrix([[float(Fraction(text)) for text in row] for row in rows], names, source=str(path))


def read_pattern(path: PathLike) -> Matrix:
    return as_target(read_matrix(path))


def write_matrix(path: PathLike, matrix: Matrix) -> None:
    """Write a header `skill,NAME,…` and a name before each row, at full precision."""
    names = [cell(name) for name in matrix.skills]
    with whole_file(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        file.write(",".join(["skill", *names]) + "\n")
        for name, row in zip(names, matrix.values, strict=True):
            file.write(",".join([name, *map(repr, row.tolist())]) + "\n")
