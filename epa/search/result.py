"""What a search found."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from epa.arrays import Floats, Holdings, Ints
from epa.model.exactness import matches
from epa.model.matrix import Matrix
from epa.model.problem import Problem, filling_rows
from epa.notebook import html_table
from epa.search.repairs import Repairs, repairs_of
from epa.search.stop import Stop

if TYPE_CHECKING:
    import pandas as pd


class Trace(NamedTuple):
    """The best delta so far, at each gain of 1% and at the end."""

    seconds: Floats
    evaluations: Ints
    delta: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """Holdings with their recomputed score, and how they were found. `solve` makes it.

    Attributes
    ----------
    holdings : Boolean array of shape (nodes, skills)
        Who holds what.
    achieved : array of shape (skills, skills)
        Their pattern.
    delta : float
        Its distance from the target.
    lower_bound : float
        No holdings have a lower delta.
    optimal : bool
        Whether `delta` meets that bound.
    claimed_by : str or None
        The plug-in on whose word those two rest, or None where epa has proved them.
    stop_reason : str
        threshold, optimal, time_limit, evaluations, stall, interrupted, or finished when the solver ended
        by itself.
    seconds : float
        The time that the search took, without compiling.
    evaluations : int
        The moves that it priced.
    trace : Trace
        The best delta over time.
    stop : Stop
        The rules that the caller set.

    Examples
    --------
    >>> import epa
    >>> result = epa.solve(epa.EPA(epa.grow(nodes=10), [[0.33]]))
    >>> result.achieved.tolist(), result.standing
    ([[0.3]], '0.0009 (proved optimal)')
    """

    problem: Problem
    solver: str
    delta: float
    lower_bound: float
    optimal: bool
    stop_reason: str
    seconds: float
    evaluations: int
    seed: int
    threads: int
    stop: Stop
    solver_spec: str = field(repr=False)  # `solver` with the path of each plug-in file
    holdings: Holdings = field(repr=False)
    achieved: Floats = field(repr=False)
    trace: Trace = field(repr=False)
    claimed_by: str | None = None

    @property
    def exact(self) -> bool:
        """Whether the achieved pattern has every entry that the target gives."""
        return matches(self.problem, self.achieved)

    @property
    def standing(self) -> str:
        """Delta, with what is known of it and on whose word."""
        if self.exact:
            return f"{self.delta:.3g} (an exact match)"
        if not self.optimal and not self.lower_bound:
            return f"{self.delta:.3g}"
        known = "optimal" if self.optimal else f"none can be below {self.lower_bound:.3g}"
        if self.claimed_by:
            return f"{self.delta:.3g} ({known}, as the plug-in {self.claimed_by} claims; epa has not checked)"
        return f"{self.delta:.3g} ({'proved ' * self.optimal}{known})"

    def repairs(self) -> Repairs | None:
        """Return the changes that make the target into `achieved`, unless rounding explains them all."""
        return repairs_of(self.problem, self.achieved, 0.0 if self.claimed_by else self.lower_bound)

    def summary(self) -> dict[str, Any]:
        """Return the main facts as a dictionary that JSON can hold."""
        keys = "solver", "delta", "stop_reason", "seconds", "evaluations", "lower_bound", "optimal"
        facts = {key: getattr(self, key) for key in (*keys, "exact", "claimed_by")}
        if self.problem.filling:
            facts["unknown"] = {"entries": int((~self.problem.given).sum()), "filling": self.problem.filling}
        return facts

    def overview(self) -> list[tuple[str, str]]:
        """Return the main figures in words, as the rows of a table."""
        search = f"{self.solver}, {self.seconds:.2f} s, stop reason: {self.stop_reason}"
        return [("Delta", self.standing), *filling_rows(self.problem), ("Search", search)]

    def achieved_frame(self) -> pd.DataFrame:
        """Return the achieved pattern, with the skills' names on both axes."""
        return Matrix(self.achieved, self.problem.skills).to_frame()

    def holdings_frame(self) -> pd.DataFrame:
        """Return who holds what as Booleans, with a named row for each node and a column for each skill."""
        import pandas as pd

        nodes = pd.Index(list(self.problem.graph.names), name="node", tupleize_cols=False)
        return pd.DataFrame(self.holdings.copy(), nodes, pd.Index(self.problem.skills, name="skill"))

    def _repr_html_(self) -> str:
        return html_table(
            f"Result for {self.problem!r}", [*self.overview(), ("Evaluations", self.evaluations)]
        )


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a search.

    Parameters
    ----------
    result : Result
        The best that the search had found.
    network : Network, optional
        From `generate`, the network of that result, unless Ctrl-C came after the search.

    Examples
    --------
    >>> import epa
    >>> try:
    ...     result = epa.solve(epa.planted(epa.grow(nodes=100), skills=4))
    ... except epa.Interrupted as interrupted:
    ...     result = interrupted.result
    """

    def __init__(self, result: Result, network: Any = None) -> None:
        super().__init__(result)
        self.result = result
        self.network = network
