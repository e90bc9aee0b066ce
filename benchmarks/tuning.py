"""Print the figures of docs/tuning.md: the diagonal's weight, stop rules, and tuned parameters.

    python benchmarks/tuning.py FOLDER [PART ...]

A part is weights, stopping, tolerance, or one of the solvers auto, annealing, tabu and late-acceptance.
The first three solvers take minutes each, and run only if they are named.
The studies are kept in FOLDER, so the same command resumes. Budgets are in evaluations, and time is CPU time.
"""

import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
from cases import print_table, shown

import epa
from epa.experiments.statistics import ratio_with_interval
from epa.experiments.tune.goals import SHIFTS
from epa.io.config import Config, Weighting
from epa.model.pattern import root_mean_errors

DRAWS, FRESH_SEED = 32, 100
TOLERANCE = 0.02  # of the co-occurrence error
FACTORS = 0.1, 0.3, 0.5, 2, 3, 10  # of the diagonal's default weight
BUDGETS = {"auto": 3e6, "annealing": 3e6, "tabu": 3e6, "late-acceptance": 1e4}  # a run's evaluations
STUDY = {"seeds": 1, "held_out": 2, "workers": 1, "report": False}  # `against` makes the real test
MIXED = Path(__file__).with_suffix(".toml")


def logs_of(suite, config):
    """Run the settings on each instance, and return the logarithms of the measures, shifted as in a study."""
    rows = []
    for problem in (instance.problem for instance in suite):
        weights = config.weighting.matrix(problem.target) if config.weighting else problem.weights
        steered, began = epa.EPA(problem.graph, problem.target, weights), time.process_time()
        result = epa.solve(steered, config.solver, stop=config.stop_for(problem), seed=FRESH_SEED)
        errors = root_mean_errors((problem.target - result.achieved) ** 2)
        rows.append([*errors, np.hypot(*errors) / 2**0.5, result.evaluations, time.process_time() - began])
    return np.log(pd.DataFrame(rows, columns=list(SHIFTS)) + pd.Series(SHIFTS))


def against(suite, defaults):
    """Return a function that gives the ratios of other settings' measures to those of `defaults`."""
    logs_of(suite.instances[:2], defaults)  # loads the solver's code
    baseline = logs_of(suite, defaults)

    def ratios(config, *measures):
        gains = logs_of(suite, config) - baseline
        return [interval(*ratio_with_interval(gains[measure])) for measure in measures]

    return ratios


def interval(ratio, low, high):
    text = f"{ratio:.2f} ({low:.2f} to {high:.2f})"
    return text if low <= 1 <= high else f"**{text}**"


def weight_rows(solver, stop):
    ratios = against(
        epa.load_suite("noisy").draw(DRAWS), Config(solver=solver, stop=stop, weighting=Weighting())
    )
    for factor in FACTORS:
        config = Config(solver=solver, stop=stop, weighting=Weighting(diagonal_factor=factor))
        yield (
            f"`{solver}`",
            f"{factor:g} × √k",
            *ratios(config, "frequency_error", "cooccurrence_error", "error"),
        )


def stopping_rows(name, folder):
    suite, solver = epa.load_suite(name), "local-search"
    study = epa.tune(suite, solver, tune="stopping", trials=30, out=folder / f"stopping-{name}", **STUDY)
    candidates = {
        "Tuned at equal effort": study.config_of(study.alternatives["equal-effort"].trial),
        "Tuned: `best.toml`": study.config,
        "No threshold": Config(solver=solver, stop=epa.Stop(threshold=0, stall=500)),
        "Patient too": Config(solver=solver, stop=epa.Stop(threshold=0, stall=5000)),
    }
    ratios = against(suite.draw(DRAWS), Config(solver=solver))
    for label, config in candidates.items():
        values = [
            x for x in (config.stop.threshold, config.stop.stall, config.stop.evaluations) if x is not None
        ]
        written = "; ".join(shown(value) if value < 1 else f"{value:,}" for value in values)
        yield f"`{name}`", label, written or "The paper's", *ratios(config, "error", "evaluations")


def tolerance_rows(solver, folder):
    suite = epa.load_suite("clustered")
    study = epa.tune(
        suite,
        solver,
        tune="stopping",
        cooccurrence_tolerance=TOLERANCE,
        trials=20,
        out=folder / f"tolerance-{solver}",
        **STUDY,
    )
    draws = suite.draw(DRAWS)
    plain = logs_of(draws, Config(solver=solver))
    for label, config in ("Implied threshold", study.config_of(0)), ("Tuned from there", study.config):
        logs = logs_of(draws, config)
        kept = logs.cooccurrence_error <= np.log(TOLERANCE + SHIFTS["cooccurrence_error"])
        effort = interval(*ratio_with_interval(logs.evaluations - plain.evaluations))
        yield label, effort, f"{kept.sum()} of {DRAWS}"


def solver_row(solver, folder):
    suite, stop = epa.load_suite(MIXED), epa.Stop(evaluations=BUDGETS[solver])
    trials = 12 if solver in ("auto", "late-acceptance") else 30  # they have fewer parameters
    study = epa.tune(suite, solver, tune="solver", stop=stop, trials=trials, out=folder / solver, **STUDY)
    ratios = against(suite.draw(DRAWS), Config(solver=solver, stop=stop))
    return f"`{study.config.solver}`", f"{stop.evaluations:,}", *ratios(study.config, "error", "seconds")


def main(folder, parts):
    if "weights" in parts:
        stops = {"auto": epa.Stop(evaluations=BUDGETS["auto"]), "local-search": epa.Stop()}
        rows = (row for solver, stop in stops.items() for row in weight_rows(solver, stop))
        print_table(("Solver", "Diagonal", "Frequency error", "Co-occurrence error", "Error"), rows)
    if "stopping" in parts:
        rows = (row for suite in ("paper", "clustered", "noisy") for row in stopping_rows(suite, folder))
        print_table(("Suite", "Rules", "Threshold; stall; budget", "Error", "Evaluations"), rows)
    if "tolerance" in parts:
        rows = tolerance_rows("local-search", folder)
        print_table(("Rules", "Evaluations", "Runs within the tolerance"), rows)
    if solvers := [solver for solver in BUDGETS if solver in parts]:
        rows = (solver_row(solver, folder) for solver in solvers)
        print_table(("Best on training", "Evaluations", "Error", "CPU time"), rows)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), sys.argv[2:] or ["weights", "stopping", "tolerance", "late-acceptance"])
