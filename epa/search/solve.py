"""Run a solver on a problem, and score what it returns."""

import math
from contextlib import suppress

import numpy as np
from numpy.typing import ArrayLike

from epa.arrays import Holdings, read_only
from epa.errors import InputError, require_number, require_seed
from epa.model.exactness import matches
from epa.model.problem import Problem, is_epa, legal_holdings, no_holdings
from epa.search.chain import stages_of
from epa.search.interrupts import stopping_on_ctrl_c
from epa.search.ledger import BOUND_SLACK, REFUTING_SLACK, Bound, Ledger, Watcher
from epa.search.partial import search_partial
from epa.search.registry import as_solver, spec_of
from epa.search.result import Interrupted, Result
from epa.search.run import Run, require_supported
from epa.search.solver import Solver, exit_as_failure
from epa.search.stop import Stop, checked_stop

MAX_THREADS = 64


def solve(
    problem: Problem,
    solver: Solver | str = "auto",
    *,
    stop: Stop | None = None,
    seed: int = 0,
    start: Result | ArrayLike | None = None,
    threads: int = 1,
    progress: Watcher | None = None,
) -> Result:
    """Search for holdings whose pattern is close to the problem's target.

    Parameters
    ----------
    problem : Problem
        Usually an `EPA`.
    solver : Solver or str
        Text names a solver or a chain of them, such as "greedy+annealing(sweeps=200)".
    stop : Stop, optional
        Rules that replace the solver's defaults.
    seed : int
        Without a time limit, the same seed gives the same result.
    start : Result or Boolean array of shape (nodes, skills), optional
        Holdings to begin from.
    threads : int
        How many the solver may use.
    progress : callable, optional
        Called now and then with the share of the budget that is used, or None, and the best delta.

    Returns
    -------
    Result
        With its delta recomputed from the holdings.

    Raises
    ------
    Interrupted
        On Ctrl-C. It carries the best result so far.

    Examples
    --------
    >>> import epa
    >>> problem = epa.EPA(epa.grow(nodes=20), [[0.3, 0.5], [0.6, 0.25]])
    >>> result = epa.solve(problem, "annealing", stop=epa.Stop(time_limit=5))
    >>> result.exact, result.holdings.shape
    (True, (20, 2))
    """
    return search(problem, solver, stop=stop, seed=seed, start=start, threads=threads, progress=progress)


def search(
    problem: Problem,
    solver: Solver | str,
    *,
    stop: Stop | None,
    seed: int,
    start: Result | ArrayLike | None = None,
    threads: int = 1,
    progress: Watcher | None = None,
    with_bound: bool = True,
) -> Result:
    """Do what `solve` does. Experiments, which have their own yardsticks, save the time of the bound."""
    from epa.search.clock import Clock

    chosen, asked = as_solver(solver), checked_stop(stop)
    _check_arguments(problem, chosen, seed, threads)
    begin = start.holdings if isinstance(start, Result) else start
    first = None if begin is None else legal_holdings(problem, begin, "the start's holdings")

    with Clock() as clock:
        ledger = Ledger(problem, clock, progress)
        ledger.fallback = first
        with exit_as_failure(chosen):
            run = Run(ledger, chosen, asked, first, np.random.default_rng(seed), threads)
            holdings = _until_interrupted(run, ledger)
        seconds = clock.seconds
    if progress:
        progress(1.0, ledger.best)
    achieved = problem.pattern(holdings)
    delta = float(problem.distance(achieved))
    if math.isnan(delta) or delta < 0:
        raise InputError(f"{type(problem).__name__}.distance returned {delta}; return a number from 0 up")
    matched = delta == 0 or (is_epa(problem) and matches(problem, achieved))
    if (
        with_bound
        and not matched
        and delta > ledger.bound_under(delta, with_claims=False).value * BOUND_SLACK
    ):
        _raise_bound(ledger, 0.0 if run.reason else (asked.time_limit or 0.0) - seconds)
    bound = Bound(0.0) if matched else ledger.bound_under(delta)
    optimal = matched or delta <= bound.value * BOUND_SLACK
    result = Result(
        problem=problem,
        solver=str(chosen),
        solver_spec=spec_of(chosen),
        holdings=read_only(holdings),
        achieved=read_only(achieved),
        delta=delta,
        lower_bound=bound.value,
        claimed_by=bound.claimed_by,
        optimal=optimal,
        stop_reason=_stop_reason(run, ledger, delta, bound.value, optimal),
        seconds=seconds,
        evaluations=ledger.meter.evaluations,
        trace=ledger.trace(seconds, delta),
        seed=int(seed),
        threads=int(threads),
        stop=asked,
    )
    if ledger.interrupted:
        raise Interrupted(result)
    return result


def _check_arguments(problem: Problem, solver: Solver, seed: int, threads: int) -> None:
    if not isinstance(problem, Problem):
        raise InputError(f"the problem is a {type(problem).__name__}; give an epa.EPA or another Problem")
    require_seed(seed)
    require_number("threads", threads, 1, MAX_THREADS, whole=True)
    for stage in stages_of(solver):
        require_supported(stage, problem)


def _until_interrupted(run: Run, ledger: Ledger) -> Holdings:
    try:
        with stopping_on_ctrl_c(ledger):
            return search_partial(run) if ledger.problem.filling else run._search()
    except KeyboardInterrupt:
        ledger.interrupted = True
        return no_holdings(ledger.problem) if ledger.fallback is None else ledger.fallback


def _raise_bound(ledger: Ledger, seconds_left: float) -> None:
    """Work on the bound, also in the time that a finished search has left. Ctrl-C here loses no result."""
    spare = seconds_left if 0 < seconds_left < math.inf else 0.0
    with suppress(KeyboardInterrupt), stopping_on_ctrl_c(ledger):
        ledger.add_cheap_bound(lambda: ledger.interrupted, spare)


def _stop_reason(run: Run, ledger: Ledger, delta: float, bound: float, optimal: bool) -> str:
    threshold = run.stop.threshold or 0
    if ledger.interrupted:
        return "interrupted"
    if optimal or delta <= threshold:
        return "optimal" if bound > threshold else "threshold"
    if run.reason == "optimal" or (run.reason == "threshold" and delta > threshold * REFUTING_SLACK):
        return "finished"  # it stopped on a claim that the recomputed delta does not bear out
    return run.reason or "finished"
