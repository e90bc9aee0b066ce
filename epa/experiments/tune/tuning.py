"""Search weights, stop rules and solvers with Optuna, and test the winner on held-out runs."""

import logging
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from epa.errors import SolverError
from epa.experiments.competitors import Solvers, competitors_of, labelled
from epa.experiments.folders import Views, read_record
from epa.experiments.suites.suite import SuiteLike, as_suite
from epa.experiments.tune.evaluation import Evaluator
from epa.experiments.tune.findings import KEYS, MARKER, Tuning
from epa.experiments.tune.goals import goal_of
from epa.experiments.tune.held_out import compare
from epa.experiments.tune.plan import Budget, Plan, SearchSpace, tunable_parts
from epa.experiments.tune.sampling import Sampler
from epa.experiments.tune.spaces import TUNABLE
from epa.experiments.tune.study import Study, StudyLocation, open_study
from epa.experiments.tune.trials import completed
from epa.experiments.workers.backends import Backend
from epa.io.atomic import PathLike
from epa.io.config import write_config
from epa.progress import Show
from epa.search.stop import Stop, checked_stop

log = logging.getLogger("epa")


def tune(
    suite: SuiteLike,
    solvers: Solvers = "auto",
    *,
    out: PathLike,
    tune: str | Sequence[str] = TUNABLE,
    trials: int = 50,
    goal: str | None = None,
    frequency_tolerance: float | None = None,
    cooccurrence_tolerance: float | None = None,
    stop: Stop | None = None,
    held_out: SuiteLike | int | None = None,
    seeds: int | None = None,
    seed: int = 0,
    storage: Any = None,
    study: str | None = None,
    batch: int = 1,
    workers: int | None = None,
    scheduler: Any = None,
    timeout: float | None = None,
    force: bool = False,
    report: bool = True,
    progress: Show | None = None,
) -> Tuning:
    """Search for good settings with Optuna, and test the winner on runs that the search never saw.

    The winner is written to best.toml in `out`. The same call again resumes the study, or extends it.

    Parameters
    ----------
    suite : Suite, str, path, Problem or dict
        A suite, its name or file, one problem, or problems by name.
    solvers : str, Solver or a list of them
        As for `bench`. With several, the study also chooses between them.
    out : path
        The study's folder.
    tune : str or list of str
        What to search: any of "weights", "stopping" and "solver".
    trials : int
        The number of trials in all, those already in `out` included.
    goal : {"effort", "error", "pareto"}, optional
        The least effort within the tolerances, the least error within the budget, or the trade-off between
        the two. By default it follows from whether a tolerance or a budget is given.
    frequency_tolerance, cooccurrence_tolerance : float, optional
        The root mean square errors that every run must keep, on the target's diagonal and off it.
    stop : Stop, optional
        A threshold or stall limit given here stays fixed. Evaluations or a time limit are the budget.
    held_out : Suite, str, path or int, optional
        A suite to test on, or a number of fresh draws from the families of `suite`. By default 32 draws,
        or without families every third instance.
    seeds : int, optional
        A trial's runs on each instance; by default 3, or enough for 10 runs in all.
    seed : int
        The first of those seeds, and the sampler's.
    storage : str or Optuna storage, optional
        A URL, or a journal file ending in .log; by default study.db in `out`.
    study : str, optional
        The study's name in `storage`; by default the folder's.
    batch : int
        The number of trials that run side by side.
    workers, scheduler, timeout, report, progress
        As for `bench`.
    force : bool
        Drop the folder's study and start again.

    Returns
    -------
    Tuning
        The verdict, the best settings as `config`, and the trials as a DataFrame.

    Examples
    --------
    >>> problem = epa.load_suite("smoke")["dense-4"].problem
    >>> study = epa.tune(problem, "greedy", trials=3, seeds=2, out="study", workers=1, report=False)
    >>> len(study.trials), study.config.solver
    (3, 'greedy')
    """
    show, rules, parts = progress or (lambda *_: None), checked_stop(stop), tunable_parts(tune)
    competitors = labelled(competitors_of(solvers), {})
    tolerances = frequency_tolerance, cooccurrence_tolerance
    aim = goal_of(goal, rules, tolerances, solvers=len(competitors), stopping="stopping" in parts)
    space = SearchSpace(competitors, parts, rules, aim)
    budget = Budget(trials=trials, batch=batch, seeds=seeds, seed=seed)
    backend = Backend(workers, scheduler, timeout)
    location = StudyLocation(out, storage, study, force)
    show("building the instances", None)
    plan = Plan(
        space, budget, as_suite(suite), held_out if isinstance(held_out, int | None) else as_suite(held_out)
    )

    with backend.start() as submit, open_study(location, plan) as stored:
        sampler = Sampler(stored.plan.space.by_solver, aim, seed)
        try:
            _search(stored, sampler, stored.plan.training(submit, backend.timeout), budget, show)
            show("running the held-out comparison", None)
            tuning = _conclude(stored, sampler, stored.plan.testing(submit, backend.timeout))
        except KeyboardInterrupt:
            log.warning("interrupted; %d trials are kept, and running this again goes on", len(stored.trials))
            raise
        show("reporting", None)
        return _write(tuning, stored.views, report=report)


def redraw(folder: PathLike) -> Tuning:
    """Write best.toml and the report from tune.json. The storage is not needed."""
    tuning = Tuning(Path(folder), read_record(Path(folder) / MARKER, KEYS))
    return _write(tuning, Views(tuning.folder), report=True)


def _search(study: Study, sampler: Sampler, evaluator: Evaluator, budget: Budget, show: Show) -> None:
    solvers = len(sampler.spaces)
    while (done := len(study.trials)) < budget.trials:
        show(f"trial {done + 1} of {budget.trials}", done / budget.trials)
        # Batches begin at fixed numbers, so that a resumed study goes on as an unbroken one would.
        first = 0 if done < solvers else done - (done - solvers) % budget.batch
        last = solvers if done < solvers else min(budget.trials, first + budget.batch)
        history = study.trials[:first]
        finished = evaluator.evaluate([sampler.propose(n, history) for n in range(done, last)], history)
        if not completed([*study.trials, *finished]):
            raise SolverError(f"{finished[0].solver} fails with its defaults: {finished[0].message}")
        for trial in finished:
            study.add(trial, {} if trial.defaults else sampler.ranges(trial.solver, history))


def _conclude(study: Study, sampler: Sampler, evaluator: Evaluator) -> Tuning:
    tuning, cases = Tuning(study.folder, study.record), evaluator.cases
    # A comparison from an earlier release lacks the paired test, and is made again.
    current = [one for one in study.record["comparisons"] if "within_test" in one or not one["ratios"]]
    if [tuple(one["trials"]) for one in current] != tuning.pairs:
        numbers = sorted({number for pair in tuning.pairs for number in pair})
        found = evaluator.results([study.trials[number] for number in numbers], cases)
        compared = [
            {"trials": [a, b]} | compare(found[a], found[b], cases, tuning.goal) for a, b in tuning.pairs
        ]
        study.save(comparisons=compared)
    study.save(importances=sampler.importances(study.trials[tuning.best_trial].solver, study.trials))
    return Tuning(study.folder, study.record)


def _write(tuning: Tuning, views: Views, *, report: bool) -> Tuning:
    if failed := [trial for trial in tuning.history if trial.state == "failed"]:
        log.warning("%d trials failed; trial %d: %s", len(failed), failed[0].number, failed[0].message)
    heading = f"Trial {tuning.best_trial} of a search for {tuning.goal.question}."
    with views.updating("best.toml") as path:
        write_config(path, tuning.config, [heading, tuning.verdict])
    for name, pick in tuning.alternatives.items():
        with views.updating(f"picks/{name}.toml") as path:
            write_config(path, tuning.config_of(pick.trial), [f"Trial {pick.trial}: {pick.reason}."])
    if report:
        from epa.experiments.tune.report import write_report

        with views.updating("report.html") as path:
            write_report(tuning, path)
    views.warn_of_stale()
    return tuning
