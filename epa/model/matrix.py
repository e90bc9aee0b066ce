"""A square matrix with a skill's name on each row and column: a target M, weights W or intersections P."""

from __future__ import annotations

import logging
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from epa.arrays import Floats, read_only
from epa.errors import InputError, require_number
from epa.limits import require_size
from epa.notebook import html_table

if TYPE_CHECKING:
    import pandas as pd

WEIGHT_RANGE = (1e-50, 1e50)  # their squares, and sums of them, must stay ordinary floats
_MOST_SHOWN = 12  # skills that fit across a notebook

log = logging.getLogger("epa")


class Matrix:
    """A square matrix with a skill's name on each row and column.

    Parameters
    ----------
    values : array of shape (skills, skills)
        In a target, NaN or None is an unknown entry.
    skills : iterable, optional
        The names. By default s0, s1, …
    source : str
        What messages call the matrix.
    given : Boolean array, optional
        False marks a value as a mere estimate: a search follows it, and nothing judges it. The attribute
        is False for unknown entries too.

    Examples
    --------
    >>> import epa
    >>> target = epa.Matrix([[0.3, 0.5], [None, 0.25]], ["Python", "SQL"])
    >>> target.skills, target.n_unknown
    (('Python', 'SQL'), 1)
    """

    def __init__(
        self,
        values: ArrayLike,
        skills: Iterable[object] | None = None,
        *,
        source: str = "the matrix",
        given: ArrayLike | None = None,
    ) -> None:
        self.source = source
        self.values = read_only(_square(values, source))
        self.named = skills is not None
        size = len(self.values)
        self.skills = tuple(f"s{i}" for i in range(size)) if skills is None else _names(skills, size, source)
        self.refuse(np.isinf(self.values), "give a finite number")
        marked = np.ones((size, size), bool) if given is None else np.asarray(given)
        if marked.shape != (size, size) or marked.dtype != bool:
            raise InputError(f"{source}: `given` must be {size} × {size} Booleans, one for each entry")
        self.given: NDArray[np.bool_] = read_only(marked & ~np.isnan(self.values))

    @property
    def n_unknown(self) -> int:
        """How many entries are not given."""
        return int(self.given.size - np.count_nonzero(self.given))

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.values, dtype=dtype, copy=copy)

    def __len__(self) -> int:
        return len(self.skills)

    def __repr__(self) -> str:
        given = "" if (self.given | np.isnan(self.values)).all() else f", given={self.given!r}"
        return f"Matrix({self.values!r}, skills={list(self.skills)!r}{given})"

    def _repr_html_(self) -> str:
        shown = self.skills[:_MOST_SHOWN]
        rows = [(skill, *(self._shown(i, j) for j in range(len(shown)))) for i, skill in enumerate(shown)]
        part = f", of which the first {len(shown)} are shown" * (len(shown) < len(self))
        part += f"; {self.n_unknown:,} of its entries are not given" * bool(self.n_unknown)
        return html_table(f"Matrix of {len(self):,} skills{part}", rows, ("", *shown))

    def _shown(self, row: int, column: int) -> float | str:
        value = float(self.values[row, column])
        return value if self.given[row, column] else "?" if np.isnan(value) else f"({value:.3g})"

    def to_frame(self) -> pd.DataFrame:
        """Return a copy as a DataFrame, with the skills' names on both axes."""
        import pandas as pd

        return pd.DataFrame(self.values.copy(), pd.Index(self.skills, name="skill"), list(self.skills))

    def refuse(self, wrong: NDArray[np.bool_], fix: str) -> None:
        """Raise an error that names the first entry marked in `wrong`, if there is one.

        :meta private:
        """
        if wrong.any():
            row, column = np.argwhere(wrong)[0]
            value = float(self.values[row, column])
            raise InputError(f"{self.source}: {self.place(row, column)} is {value!r}; {fix}")

    def place(self, row: int, column: int) -> str:
        """Return how messages name an entry.

        :meta private:
        """
        if self.named:
            return f"row {self.skills[row]!r}, column {self.skills[column]!r}"
        return f"row {row + 1}, column {column + 1}"


def as_matrix(matrix: Matrix | ArrayLike, source: str) -> Matrix:
    """Accept a Matrix, a DataFrame with the same names on both axes, or plain numbers. All must be known."""
    whole = _as_partial_matrix(matrix, source)
    whole.refuse(np.isnan(whole.values), "give a finite number")
    return whole


def _as_partial_matrix(matrix: Matrix | ArrayLike, source: str) -> Matrix:
    if isinstance(matrix, Matrix):
        return matrix
    frame: Any = matrix
    if not hasattr(frame, "columns") or list(frame.columns) == list(range(len(frame.columns))):
        return Matrix(matrix, source=source)
    if list(frame.index) != list(range(len(frame))):
        if Counter(frame.index) != Counter(frame.columns):
            odd = sorted(map(str, set(frame.index) ^ set(frame.columns)))
            raise InputError(f"{source}: rows and columns differ in {odd}; name the same skills on both")
        frame = frame.loc[list(frame.columns)] if frame.columns.is_unique else frame
    return Matrix(frame, frame.columns, source=source)


def as_target(target: Matrix | ArrayLike) -> Matrix:
    """Accept a matrix of shares, in which pairs may be unknown, or the frequencies alone."""
    matrix = _of_frequencies(target) or _as_partial_matrix(target, "the target")
    matrix.refuse((matrix.values < 0) | (matrix.values > 1), "give a share from 0 to 1")
    _require_frequencies(matrix)
    if matrix is not target:
        say_unknown(matrix)
    return matrix


def say_unknown(target: Matrix) -> None:
    """Say how many entries are unknown, so that a blank left by accident is noticed."""
    if unknown := target.n_unknown:
        first = target.place(*np.argwhere(~target.given)[0])
        which = "only frequencies are given" if target.given.sum() == len(target) else f"the first is {first}"
        count = f"{unknown:,} of {target.given.size:,} entries"
        log.info(
            f"{target.source}: {count} are unknown ({which})"
            if unknown > 1
            else f"{target.source}: {count} is unknown ({first})"
        )


def _of_frequencies(target: Any) -> Matrix | None:
    """Return the target of a list, a dict, a Series or a DataFrame of frequencies; None for anything else."""
    if [str(title).casefold() for title in getattr(target, "columns", ())] == ["skill", "frequency"]:
        target = target.set_index(target.columns[0])
    if [str(title).casefold() for title in getattr(target, "columns", ())] == ["frequency"]:
        target = target.iloc[:, 0]
    if isinstance(target, Mapping):
        names, shares = list(target), list(target.values())
    elif getattr(target, "ndim", None) == 1 or isinstance(target, list | tuple):
        names, shares = list(target.keys()) if hasattr(target, "keys") else [], target
    else:
        return None
    if not len(shares) or any(hasattr(share, "__len__") for share in shares):
        return None
    require_size(skills=len(shares), source="the target")
    values = np.full((len(shares),) * 2, np.nan)
    np.fill_diagonal(values, _numbers(shares, "the target"))
    return Matrix(values, None if names in ([], list(range(len(names)))) else names, source="the target")


def _require_frequencies(target: Matrix) -> None:
    """Maximum entropy would give an unknown frequency about a half, which is seldom plausible."""
    values = target.values
    for skill in np.flatnonzero(~np.diagonal(target.given)).tolist():
        with np.errstate(all="ignore"):
            implied = np.diagonal(values) * values[:, skill] / values[skill]
        hints = [
            f" (its two entries with {target.skills[other]!r} imply {implied[other]:.6g})"
            for other in np.flatnonzero((implied > 0) & (implied <= 1))[:1]
        ]
        raise InputError(
            f"{target.source}: {target.place(skill, skill)} is unknown; only pairs may be, so give the "
            f"share of people who hold this skill{''.join(hints)}, or leave the skill out"
        )


def as_weights(weights: Matrix | ArrayLike | None, target: Matrix) -> Floats:
    """Return W in the order of the target's skills, with 0 for each entry that is not given."""
    if weights is None:
        return diagonal_weights(len(target), len(target) ** 0.5) * target.given
    matrix = _as_partial_matrix(weights, "the weights")
    order = _order_of(matrix, target)
    values, needed = matrix.values, np.empty_like(target.given)
    needed[np.ix_(order, order)] = target.given
    matrix.refuse(needed & np.isnan(values), "give a finite number")
    matrix.refuse(needed & (values <= 0), "give a positive weight")
    low, high = WEIGHT_RANGE
    matrix.refuse(needed & ((values < low) | (values > high)), f"give a weight from {low} to {high}")
    return np.where(target.given, values[np.ix_(order, order)], 0.0)


def _order_of(matrix: Matrix, target: Matrix) -> list[int]:
    """Return the row of `matrix` for each of the target's skills."""
    if matrix.named and target.named:
        for one, other in (matrix, target), (target, matrix):
            if odd := sorted(set(one.skills) - set(other.skills)):
                raise InputError(
                    f"{one.source} names the skill {odd[0]!r} and {other.source} does not; "
                    "use the same skills in both"
                )
        position = {skill: index for index, skill in enumerate(matrix.skills)}
        return [position[skill] for skill in target.skills]
    if len(matrix) != len(target):
        raise InputError(
            f"{matrix.source} has {len(matrix)} skills and {target.source} has {len(target)}; "
            "use the same skills in both"
        )
    return list(range(len(target)))


def diagonal_weights(skills: int, diagonal: float) -> Floats:
    """Return W with `diagonal` for the frequencies and 1 for the co-occurrences."""
    require_number("the diagonal weight", diagonal, 0, strict=True)
    return np.where(np.eye(skills, dtype=bool), float(diagonal), 1.0)


def _square(values: ArrayLike, source: str) -> Floats:
    if isinstance(values, str) or hasattr(values, "__fspath__"):
        raise InputError(f"{source} is the path {str(values)!r}; read the file with epa.read_pattern first")
    if hasattr(values, "__len__") and getattr(values, "shape", None) != ():
        require_size(skills=len(values), source=source)  # type: ignore[arg-type]
    array = _numbers(values, source)
    if array.ndim != 2 or array.shape[0] != array.shape[1] or array.size == 0:
        shape = " × ".join(map(str, array.shape)) or "one number"
        raise InputError(f"{source} is {shape}; give a square matrix with a row and a column for each skill")
    return array


def _numbers(values: Any, source: str) -> Floats:
    try:
        if hasattr(values, "isna"):  # pandas has a missing value of its own
            values = np.where(values.isna(), np.nan, values.to_numpy())
        elif np.ma.isMaskedArray(values):
            values = np.ma.filled(values.astype(np.float64), np.nan)
        return np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"{source} is not a table of numbers with rows of one length: {error}") from None


def _names(skills: Iterable[object], size: int, source: str) -> tuple[str, ...]:
    names = tuple(map(str, skills))
    if len(names) != size:
        raise InputError(f"{source} has {size} rows and {len(names)} skill names; give one name a row")
    for position, (name, times) in enumerate(Counter(names).items()):
        if times > 1:
            raise InputError(f"{source} names the skill {name!r} {times} times; give each its own name")
        if not name.strip():
            raise InputError(f"{source}: skill {position + 1} has no name; give it one")
    return names
