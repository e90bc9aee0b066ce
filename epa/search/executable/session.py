"""One run of a program: pose the problem, follow its reports, score its answers, and end it in time."""

import logging
import math
import tempfile
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from weakref import WeakSet

from epa.arrays import Holdings
from epa.model.problem import Problem, no_holdings
from epa.search.executable.process import Process
from epa.search.executable.program import Program
from epa.search.executable.protocol import BrokenProtocol, Exchange
from epa.search.ledger import Ledger
from epa.search.run import Run

# Between looks at the files: short at first, so that the trace times early gains well.
_SHORTEST_WAIT, _LONGEST_WAIT, _WAIT_SHARE = 0.002, 0.02, 0.02
_SCORING_SHARE = 0.1  # of the time, so that scoring many large answers takes little from the program
# To write an answer after the time limit. It ends before the grace of a benchmark does.
_GRACE_SECONDS, _GRACE_SHARE, _LONGEST_GRACE = 0.03, 0.05, 2.0
_CTRL_C_GRACE = 0.5  # within the time that interrupts.py gives a solver
_OTHER_GRACE = 5.0  # no clock is at stake, so a busy machine must not cost an answer
_SEEDS = 2**31  # fits the int of any language
_PRINTING_SLACK = 1.01  # a program may print a delta with only three digits

log = logging.getLogger("epa")
_warned: WeakSet[Ledger] = WeakSet()  # one search may restart a program many times


class Session:
    """Only the program's own time is on the clock, with that of reading the answers it writes meanwhile."""

    def __init__(self, problem: Problem, run: Run) -> None:
        self._problem, self._run = problem, run
        self._best, self._least = no_holdings(problem) if run.start is None else run.start, math.inf
        self._answered = False
        self._claimed_delta, self._claimed_bound = math.inf, 0.0
        self._next_scoring = 0.0

    def search(self, program: Program, parameters: Mapping[str, object]) -> Holdings:
        run = self._run
        with ExitStack() as cleanup:
            with run.off_the_clock():
                program.require_usable()
                delta = self._delta_of(self._best)  # this also loads the code that scores
                if run.start is not None:
                    self._keep(run.start, delta)
                if run.done:
                    return self._best
                folder = tempfile.TemporaryDirectory(prefix="epa-exec-", ignore_cleanup_errors=True)
                exchange = Exchange(Path(cleanup.enter_context(folder)), self._problem)
                exchange.pose(run.start, self._settings(), parameters)
                process = Process([*program.command, folder.name])
                cleanup.callback(process.kill)
                process.await_ready()
            process.start()
            ended = self._follow(process, exchange)
            with run.off_the_clock(), cleanup:
                process.kill()
                self._conclude(program, process, exchange, ended=ended)
        return self._best

    def _settings(self) -> dict[str, object]:
        run, stop = self._run, self._run.stop
        limits = {
            "time_limit": (stop.time_limit or math.inf) - run.seconds,
            "evaluations": run.evaluations_left,
            "stall": stop.stall or math.inf,
        }
        always = {"seed": run.rng.integers(_SEEDS), "threads": run.threads, "threshold": run.goal}
        return always | {rule: limit for rule, limit in limits.items() if limit < math.inf}

    def _follow(self, process: Process, exchange: Exchange) -> bool:
        """Watch the program until it has to be killed. Return whether it has ended by itself instead."""
        run, limit = self._run, self._run.stop.time_limit or math.inf
        deadline = limit + _GRACE_SECONDS + min(_GRACE_SHARE * limit, _LONGEST_GRACE)
        while (left := deadline - run.seconds) > 0 and self._least > run.goal:
            wait = min(max(_WAIT_SHARE * run.seconds, _SHORTEST_WAIT), _LONGEST_WAIT, left)
            if process.ends_within(min(wait, max(limit - run.seconds, _SHORTEST_WAIT))):
                return True
            news = self._take_reports(exchange) | self._take_new_answer(exchange)
            # A look at `done` tells a benchmark that the solver is alive, so a silent program earns none.
            done = (news or limit < math.inf or run._ledger.interrupted) and run.done
            if done or self._claimed_delta <= run.goal:
                exchange.ask_to_stop()
                grace = _CTRL_C_GRACE if run.reason == "interrupted" else _OTHER_GRACE
                deadline = min(deadline, run.seconds + grace)
        return False

    def _conclude(self, program: Program, process: Process, exchange: Exchange, *, ended: bool) -> None:
        run = self._run
        if ended and (failure := process.failure()):
            raise BrokenProtocol(failure)
        self._take_reports(exchange, finished=ended)
        try:
            self._take_answer(exchange.answer())
        except BrokenProtocol as error:  # if it was killed, then perhaps in the middle of writing
            if ended:
                raise
            if not self._answered and not run._ledger.interrupted:
                fault = f"; {error}" if exchange.has_answer_file() else "; write answer.txt early and often"
                late = f"it had no answer when its budget ran out{fault}"
                if run._ledger.fallback is None:
                    raise BrokenProtocol(late) from None
                if run.start is not None:
                    log.warning(f"{program.source.name} leaves its start as it was: {late}")
        run.spend(0 if run.evaluations else 1)
        _ = run.done  # this sets the reason for stopping
        if (claim := self._false_claim(ended=ended)) and run._ledger not in _warned:
            _warned.add(run._ledger)
            log.warning(f"{program.source.name} {claim}; check how it computes and prints progress.txt")

    def _false_claim(self, *, ended: bool) -> str | None:
        """Return what the program reported and its answers refute, if anything."""
        scored, goal = f"its best answer scores {self._least:.3g}", self._run.goal
        if self._claimed_bound > self._least * _PRINTING_SLACK:
            return f"falsely claimed that no delta is below {self._claimed_bound:.3g}: {scored}"
        if not goal < self._least < math.inf or self._least <= self._claimed_delta * _PRINTING_SLACK:
            return None
        claim = f"claimed a delta of {self._claimed_delta:.3g}, but {scored}"
        if self._claimed_delta <= goal:
            return f"{claim}. It was stopped on that false claim, so the result says nothing about the target"
        return claim if ended else None  # one that was killed may have had no time to write its best

    def _take_reports(self, exchange: Exchange, *, finished: bool = False) -> bool:
        reports = list(exchange.new_reports(finished=finished))
        for report in reports:
            self._claimed_delta = min(self._claimed_delta, report.delta)
            self._claimed_bound = max(self._claimed_bound, report.lower_bound)
            # Only a scored answer meets the goal: a mere claim must not end the later stages of a chain.
            credited = report.delta if report.delta > self._run.goal else math.inf
            self._run.spend(report.evaluations - self._run.evaluations, credited)
            if report.lower_bound:
                self._run.prove(report.lower_bound)
        return bool(reports)

    def _take_new_answer(self, exchange: Exchange) -> bool:
        began = self._run.seconds
        if began < self._next_scoring or not exchange.has_new_answer():
            return False
        try:
            holdings = exchange.answer()
        except BrokenProtocol:
            pass  # it may be half written; the last answer is held to the protocol
        else:
            self._take_reports(exchange)  # so that it is not credited to fewer evaluations than it took
            self._take_answer(holdings)
        self._next_scoring = began + (self._run.seconds - began) / _SCORING_SHARE
        return True

    def _take_answer(self, holdings: Holdings) -> None:
        self._answered = True
        self._keep(holdings, self._delta_of(holdings))

    def _keep(self, holdings: Holdings, delta: float) -> None:
        if delta < self._least:
            self._best, self._least = holdings, delta
            self._run._ledger.fallback = holdings
            self._run.spend(0, delta)

    def _delta_of(self, holdings: Holdings) -> float:
        return float(self._problem.distance(self._problem.pattern(holdings)))
