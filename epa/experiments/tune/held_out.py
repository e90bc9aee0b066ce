"""Compare tuned settings with the defaults on runs that tuning never saw."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from epa.errors import InputError
from epa.experiments.statistics import ALPHA, ratio_with_interval, signed_rank_p, signed_rank_side
from epa.experiments.suites.suite import Instance, Suite
from epa.experiments.tune.evaluation import Case
from epa.experiments.tune.goals import SHIFTS, Goal, measures_of
from epa.experiments.workers.tasks import RunResult

_HOLD_OUT_EVERY = 3
_FEW_INSTANCES = 11  # with fewer, the interval is at least twice as wide as with the default draws
_DRAWS = 32  # the interval is then about a third of the spread between instances, either way


def split(suite: Suite, held_out: Suite | int | None) -> tuple[list[Instance], list[Instance]]:
    """Return the instances to tune on, and those to test on.

    By default those are fresh draws from the suite's families, or else every third instance, or the only one.
    """
    instances = list(suite)
    if held_out is None and not suite.families:
        testing = instances[1::_HOLD_OUT_EVERY]
        return [instance for instance in instances if instance not in testing], testing or instances
    others = held_out if isinstance(held_out, Suite) else suite.draw(_DRAWS if held_out is None else held_out)
    seen = {instance.fingerprint for instance in suite}
    fresh = [instance for instance in others if instance.fingerprint not in seen]
    if not fresh:
        raise InputError(f"every instance of {others.name} is also tuned on; hold out other ones")
    return instances, fresh


def compare(
    tuned: Sequence[RunResult], defaults: Sequence[RunResult], cases: Sequence[Case], goal: Goal
) -> dict[str, Any]:
    """Return both sides' measures, each ratio with its interval, and a test of who keeps the limits more.

    Runs on one instance are alike, so the instance is the unit of every test; or the seed, if there is one.
    """
    by_instance = len({name for name, _ in cases}) > 1
    units: dict[object, list[tuple[RunResult, RunResult]]] = {}
    for (name, seed), *pair in zip(cases, tuned, defaults, strict=True):
        if all(result.status == "ok" for result in pair):
            units.setdefault(name if by_instance else seed, []).append((pair[0], pair[1]))
    pairs = [pair for unit in units.values() for pair in unit]
    sides = {"tuned": tuned, "defaults": defaults}
    comparison: dict[str, Any] = {
        "unit": "held-out instances" if by_instance else "fresh seeds",
        "units": len(units),
        "failed": {side: sum(result.status != "ok" for result in sides[side]) for side in sides},
        "ratios": {},
    }
    if len(units) > 1:
        comparison |= {side: goal.measure([pair[at] for pair in pairs]) for at, side in enumerate(sides)}
        for name in SHIFTS:
            logs = [np.mean([_log_ratio(*pair, name) for pair in unit]) for unit in units.values()]
            comparison["ratios"][name] = ratio_with_interval(logs)
        more_kept = [
            sum(goal.is_kept(one) - goal.is_kept(other) for one, other in unit) for unit in units.values()
        ]
        comparison["within_test"] = {"side": signed_rank_side(more_kept), "p": signed_rank_p(more_kept)}
    return comparison


def in_words(comparison: Mapping[str, Any], goal: Goal, baseline: str = "the defaults") -> str:
    """Return the verdict. A gain rests on two tests at most, each with a 2.5% chance of a false one."""
    failed = comparison["failed"]
    failures = f" Failed runs: {failed['tuned']} tuned, {failed['defaults']} default." * any(failed.values())
    if not comparison["ratios"]:
        return "Too few held-out runs succeeded for a comparison." + failures
    names = {"effort": [goal.effort], "error": ["error"], "pareto": ["error", goal.effort]}[goal.name]
    ratios = [comparison["ratios"][name] for name in names]
    figures = [
        f"{ratio:.3g} times the {name} (95% interval {low:.3g} to {high:.3g})"
        for name, (ratio, low, high) in zip(names, ratios, strict=True)
    ]
    words = f"On {comparison['units']} {comparison['unit']}, the tuned settings have {' and '.join(figures)}"
    words += f" of {baseline}."
    kept, before = comparison["tuned"]["within"], comparison["defaults"]["within"]
    if goal.name == "effort" or min(kept, before) < 1:
        limit = "tolerances" if goal.name == "effort" else "budget"
        words += f" They keep the {limit} in {kept:.0%} of the runs, and the defaults in {before:.0%}."
    # A study that an earlier release stored has no such test, and then nothing follows from the shares.
    test = comparison.get("within_test", {"side": 0, "p": 1})
    side = test["side"] if test["p"] < ALPHA else 0
    if kept != before and "within_test" in comparison:
        words += f" That difference {'is significant' if side else 'may be chance'} (p = {test['p']:.2g})."
    better = any(high < 1 for _, _, high in ratios) or side > 0
    more_fail = failed["tuned"] > failed["defaults"]
    worse = any(low > 1 for _, low, _ in ratios) or side < 0 or more_fail
    if better:
        conclusion = "Tuning found a trade-off." if worse else "Tuning gained."
    elif worse and (more_fail or side < 0 or all(ratio >= 1 for ratio, _, _ in ratios)):
        conclusion = f"Tuning lost; keep {baseline}."
    else:
        conclusion = "Tuning shows no clear gain."
        if comparison["unit"] != "fresh seeds" and comparison["units"] < _FEW_INSTANCES:
            words += f" So few instances show only a large gain; a suite with families holds out {_DRAWS}."
    return f"{conclusion} {words}{failures}"


def _log_ratio(tuned: RunResult, defaults: RunResult, name: str) -> float:
    return float(
        np.log((measures_of(tuned)[name] + SHIFTS[name]) / (measures_of(defaults)[name] + SHIFTS[name]))
    )
