"""Run instances × solvers × seeds into a folder, and report on them."""

import logging
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from epa.errors import InputError, require_number, require_seed
from epa.experiments.bench.comparison import Benchmark
from epa.experiments.bench.record_book import RecordBook
from epa.experiments.bench.runlog import MARKER, Key, RunLog
from epa.experiments.budgets import limits_of
from epa.experiments.competitors import Competitor, Solvers, competitors_of, labelled
from epa.experiments.folders import locked_folder
from epa.experiments.suites.listing import describe_instance
from epa.experiments.suites.suite import Instance, Suite, SuiteLike, as_suite
from epa.experiments.workers.backends import Backend, run_all
from epa.experiments.workers.packing import PackedProblem
from epa.experiments.workers.sources import problem_code
from epa.experiments.workers.tasks import Submit, Task
from epa.io.atomic import PathLike
from epa.io.config import Config, read_config
from epa.progress import Show
from epa.search.stop import Stop, checked_stop, stored_rules
from epa.spelling import command, option, spelled

MAX_RUNS = 1_000_000  # every run's trace is kept in memory

log = logging.getLogger("epa")


def bench(
    suite: SuiteLike,
    solvers: Solvers = (),
    *,
    out: PathLike,
    seeds: int = 5,
    seed: int = 0,
    stop: Stop | None = None,
    restart: bool = False,
    configs: Sequence[Config | PathLike] = (),
    workers: int | None = None,
    scheduler: Any = None,
    timeout: float | None = None,
    keep_holdings: bool = False,
    retry_failed: bool = False,
    force: bool = False,
    report: bool = True,
    progress: Show | None = None,
) -> Benchmark:
    """Compare solvers: run each on every instance of a suite, with several seeds.

    Each finished run is saved at once. The same call again does only the runs that `out` lacks.

    Parameters
    ----------
    suite : Suite, str, path, Problem or dict
        A suite, its name or file, one problem, or problems by name.
    solvers : str, Solver or a list of them
        As for `solve`. One text may name several, as in "auto,my.py:Mine".
    out : path
        The benchmark's folder.
    seeds, seed : int
        The number of runs of each solver on each instance, and the first of their seeds.
    stop : Stop, optional
        A budget for every run. Without one, each solver keeps its own stop rules.
    restart : bool
        Start a solver that stops early afresh, until the budget is used.
    configs : list of Config or paths
        Settings, such as best.toml from `tune`. Each takes part as one more solver.
    workers : int, optional
        The number of local processes; by default the cores, up to 8.
    scheduler : str or Dask cluster or client, optional
        Run on Dask instead.
    timeout : float, optional
        The seconds after which a run counts as hung.
    keep_holdings : bool
        Save each run's holdings under `out`/holdings.
    retry_failed : bool
        Redo the runs that failed or overran.
    force : bool
        Drop earlier runs whose instance, budget or solver has changed, instead of refusing.
    report : bool
        Write report.html, with its tables and figures.
    progress : callable, optional
        Called with a label, and the share that is done or None.

    Returns
    -------
    Benchmark
        The verdict, and the runs and their statistics as DataFrames.

    Examples
    --------
    >>> suite = epa.load_suite("smoke").select("dense-4")
    >>> race = epa.bench(suite, "random,greedy", seeds=2, out="race", workers=1, report=False)
    >>> list(race.ranking.solver)
    ['greedy', 'random']
    """
    instances, budget, show = as_suite(suite), checked_stop(stop), progress or (lambda *_: None)
    listed: Sequence[Any] = configs if isinstance(configs, list | tuple) else [configs]
    competitors = competitors_of(
        solvers, [one if isinstance(one, Config) else read_config(one) for one in listed]
    )
    labelled(competitors, {})  # refuses a solver that is named twice, before the folder is made
    rules = _common_rules(budget, restart=restart)
    require_seed(seed)
    require_number("seeds", seeds, 1, whole=True)
    if (total := len(instances) * len(competitors) * seeds) > MAX_RUNS:
        raise InputError(f"{total:,} runs is past the limit of {MAX_RUNS:,}; use fewer seeds")
    backend = Backend(workers, scheduler, timeout)
    show("building the instances", None)
    problems = {instance.name: PackedProblem.of(instance.problem) for instance in instances}
    _warn_of_misfits(competitors, instances, budget)

    with backend.start() as submit, locked_folder(out, MARKER) as folder:
        runs, numbers = RunLog(folder, may_be_new=True), range(seed, seed + seeds)
        named = labelled(competitors, runs.setup["solvers"])
        runs.extend(_setup(instances, named, rules, numbers), force=force, retry_failed=retry_failed)
        book = RecordBook(runs, instances)

        def job(instance: Instance, one: Competitor, seed: int) -> tuple[Task, PackedProblem]:
            stop = budget.over(one.stop_for(instance.problem))
            to_beat = math.inf if keep_holdings else book.to_beat(instance.name)
            task = Task(one.packed, stop, seed, one.weighting, timeout, restart, to_beat)
            return task, problems[instance.name]

        # Seeds come first, so that a benchmark that is cut short is still balanced.
        missing = {
            (instance.name, label, n): job(instance, one, n)
            for n in numbers
            for label, one in named.items()
            for instance in instances
            if (instance.name, label, n) not in runs.rows
        }
        if keep_holdings:
            _warn_of_missing_holdings(runs)
        _run_missing(runs, book, submit, missing, total, show, keep_holdings=keep_holdings)
        show("reporting", None)
        return _summarise(runs, report=report)


def redraw(folder: PathLike) -> Benchmark:
    """Write the report, tables, figures and traces of the runs that a folder has so far."""
    runs = RunLog(Path(folder))
    if not runs.rows:
        raise InputError(f"{folder} has no finished run yet; run {command('bench')} on it first")
    return _summarise(runs, report=True)


def _common_rules(budget: Stop, *, restart: bool) -> dict[str, Any]:
    rules = stored_rules(budget)
    if restart and not limits_of(rules):
        budgets = spelled("--time-limit or --evaluations", "stop=epa.Stop(time_limit=…) or evaluations")
        raise InputError(f"{option('restart', True)} needs a budget to use up; give {budgets}")
    return rules | ({"restarts": True} if restart else {})


def _warn_of_misfits(competitors: Sequence[Competitor], suite: Suite, budget: Stop) -> None:
    for config in (one.config for one in competitors if one.config):
        warnings = (warning for instance in suite for warning in config.misfits(instance.problem, budget))
        if first := next(warnings, None):
            log.warning(first)


def _warn_of_missing_holdings(runs: RunLog) -> None:
    if count := sum(row["status"] == "ok" and not row.get("holdings") for row in runs.rows.values()):
        log.warning(f"{count:,} earlier runs did not keep their holdings; give a new folder to have all")


def _setup(
    suite: Suite, competitors: Mapping[str, Competitor], rules: dict[str, Any], seeds: range
) -> dict[str, Any]:
    return {
        "suite": suite.name,
        "stop": rules,
        "seeds": seeds,
        "instances": {
            one.name: describe_instance(one) | {"code": problem_code(one.problem)} for one in suite
        },
        "solvers": {label: competitor.record() for label, competitor in competitors.items()},
    }


def _run_missing(
    runs: RunLog,
    book: RecordBook,
    submit: Submit,
    missing: Mapping[Key, tuple[Task, PackedProblem]],
    total: int,
    show: Show,
    *,
    keep_holdings: bool,
) -> None:
    if kept := total - len(missing):
        log.info("%d of the %d runs are already in %s.", kept, total, runs.folder)
    show("starting", kept / total)
    try:
        for done, (key, result) in enumerate(run_all(submit, missing), kept + 1):
            book.consider(key, result)  # first: a run that is on disk is never made again
            if with_holdings := keep_holdings and bool(result.holders):
                book.keep(key, result)
            runs.add(key, result, with_holdings=with_holdings)
            show(f"run {done:,} of {total:,}", done / total)
    except KeyboardInterrupt:
        log.warning("interrupted; %d runs are kept, and running this again goes on", len(runs.rows))
        raise
    if "runs.csv" in runs.views.stale:
        runs.write_csv()


def _summarise(runs: RunLog, *, report: bool) -> Benchmark:
    benchmark = Benchmark(runs)
    for warning in benchmark.warnings:
        log.warning(warning)
    if report:
        from epa.experiments.bench.report import write_report

        write_report(benchmark, runs.views)
    runs.views.warn_of_stale()
    return benchmark
