"""What `check` returns."""

from dataclasses import dataclass
from itertools import compress
from textwrap import shorten

from epa.arrays import Holdings
from epa.errors import InputError
from epa.exact.decision import Decision
from epa.io.atomic import PathLike
from epa.model.problem import Problem
from epa.notebook import html_table
from epa.results.witness import holdings_from, save_answer

_SHOWN_ROWS = 10  # of a witness, in a notebook
_SHOWN_CHARACTERS = 300  # of a cell there


@dataclass(frozen=True, eq=False, kw_only=True)
class Answer(Decision):
    """What `check` returns.

    Attributes
    ----------
    verdict : {"yes", "no", "unknown"}
    reason : str
        The verdict's explanation, in a sentence or a few.
    method : str
        The test or search that settled the question.
    inequality : str or None
        For a "no", an inequality that all holdings keep and the target breaks.
    suggested_tolerance : float or None
        For a "no", a tolerance to try if the target's entries are rounded.
    sets : dict or None
        For a "yes" about intersections, the elements of each set.

    Examples
    --------
    >>> answer = epa.check(intersections=epa.Matrix([[3, 2, 2], [2, 3, 0], [2, 0, 3]], ["A", "B", "C"]))
    >>> answer.inequality
    '|A ∩ B| + |A ∩ C| ≤ |A| + |B ∩ C|'
    >>> answer.save("proof")
    >>> epa.verify("proof").ok
    True
    """

    def holdings(self, problem: Problem, *, seed: int = 0) -> Holdings:
        """Hand the witness out to random endorsable nodes of `problem`, as a start for `epa.solve`."""
        if self.witness is None:
            raise InputError(f"the verdict is {self.verdict}, so there is no witness to start from")
        return holdings_from(self.witness, self.skills, problem, seed, "the witness")

    def save(self, folder: PathLike, *, force: bool = False) -> None:
        """Write check.json, the matrix asked about, and witness.csv or certificate.json if there is one."""
        save_answer(self, folder, force=force)

    def _repr_html_(self) -> str:
        facts = [("Reason", self.reason), ("Method", self.method)]
        if self.inequality and self.inequality not in self.reason:
            facts.append(("Violated", shorten(self.inequality, _SHOWN_CHARACTERS, placeholder=" …")))
        page = html_table(f"Answer: {self.verdict}", [*facts, ("Seconds", self.seconds)])
        header, *rows = witness_rows(self, _SHOWN_ROWS)
        if self.witness and rows:
            part = f", {len(rows)} of {len(self.witness.rows):,} rows" * (len(rows) < len(self.witness.rows))
            short = [(count, shorten(held, _SHOWN_CHARACTERS, placeholder=" …")) for count, held in rows]
            page += html_table(f"Witness{part}", short, header)
        return page


def witness_rows(decision: Decision, most: int) -> list[tuple[str, str]]:
    """Return a header, and up to `most` rows of the witness in words."""
    rows = [("Count", "Skills held" if decision.question.intersections is None else "In the sets")]
    if witness := decision.witness:
        for times, row in zip(witness.times[:most], witness.rows, strict=False):
            rows.append((f"{times:,}", ", ".join(compress(decision.skills, row))))
    return rows
