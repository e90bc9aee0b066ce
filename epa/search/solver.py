"""The interface that every solver implements."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import MISSING, dataclass, fields
from typing import TYPE_CHECKING, Any, ClassVar

from epa.arrays import Holdings
from epa.errors import SolverError
from epa.model.problem import Problem
from epa.search.run import Run
from epa.search.stop import Stop

if TYPE_CHECKING:
    from optuna.distributions import BaseDistribution


@dataclass(frozen=True)
class Solver(ABC):
    """A frozen dataclass of parameters with a `search` method. Validate them in `__post_init__`.

    Attributes
    ----------
    name : str
        What reports call it. By default the class's own name.
    needs_epa : bool
        Set it to True if the solver relies on the paper's distance.

    Examples
    --------
    >>> import epa
    >>> class OnePass(epa.Solver):
    ...     def search(self, problem, run):
    ...         state = run.state()
    ...         for node in problem.endorsable:
    ...             if not run.done and state.price_flip(node, 0) < 0:
    ...                 state.flip(node, 0)
    ...         return state.holdings
    >>> epa.solve(epa.EPA(epa.grow(nodes=10), [[0.3]]), OnePass()).exact
    True
    """

    name: ClassVar[str]
    needs_epa: ClassVar[bool] = False

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        cls.name = cls.__dict__.get("name", cls.__name__)

    @abstractmethod
    def search(self, problem: Problem, run: Run) -> Holdings:
        """Search until `run.done` at the latest, and return the best holdings found."""

    def default_stop(self, problem: Problem) -> Stop:
        """Return the rules that apply where the user sets none."""
        return Stop(threshold=0, evaluations=200_000)

    def search_space(self) -> dict[str, BaseDistribution]:
        """Return an Optuna distribution for each parameter that `epa.tune` may change."""
        return {}

    def __str__(self) -> str:
        return self.name + changed_parameters(self)


@contextmanager
def exit_as_failure(solver: object) -> Iterator[None]:
    """Keep a solver's `sys.exit` from ending the program, perhaps with the code of success."""
    try:
        yield
    except SystemExit as ended:
        raise SolverError(
            f"the solver {solver} called sys.exit({ended.code!r}); return holdings, or raise an error"
        ) from ended


def parameters(solver: Solver) -> dict[str, Any]:
    return {field.name: getattr(solver, field.name) for field in fields(solver) if field.init}


def changed_parameters(solver: Solver) -> str:
    """Return the parameters that differ from their defaults, as `--solver` takes them."""
    defaults = {field.name: field.default for field in fields(solver)}
    changed = [
        f"{name}={value!r}"
        for name, value in parameters(solver).items()
        if defaults[name] is MISSING or repr(value) != repr(defaults[name])
    ]
    return f"({', '.join(changed)})" if changed else ""
