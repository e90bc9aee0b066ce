"""Repeat the paper's experiments, and print the tables of docs/paper.md."""

import time

import numpy as np
from cases import print_table, shown
from scipy import stats

import epa

GRAPH = epa.grow("paper", nodes=1493, seed=1)  # as sparse as the paper's, which matters to its solvers
SUITE = epa.load_suite("paper")
SKILLS = 5, 10, 15, 20, 30, 40, 50
RANGES = {"any": "0 to 1", "low": "0 to 0.35", "middle": "0.35 to 0.65", "high": "0.65 to 1"}
SEEDS = range(10)
TABLE_2 = {250: (664, 918), 500: (925, 1430), 750: (1185, 1932), 1000: (1364, 2361)}
TABLE_2 |= {1250: (1605, 2852), 1500: (1644, 3147), 1750: (1824, 3567), 2000: (1925, 3919)}


def setting(name, skills):
    """A target measured on random arcs, as in the paper, with the frequencies of the suite's instance."""
    frequencies = epa.EPA(GRAPH, SUITE[f"{name}-{skills}"].problem.target)
    return epa.EPA(GRAPH, epa.solve(frequencies, "random", seed=10**6 + skills).achieved)


def runs(problem, solver="local-search", seeds=SEEDS):
    return [epa.solve(problem, solver, seed=seed) for seed in seeds]


def outcome(results):
    deltas = np.array([result.delta for result in results])
    return f"{shown(np.median(deltas))} ({np.sum(deltas <= 1e-5)} of {len(deltas)})"


def example():
    target = SUITE["example"].problem.target
    problems = {"1": epa.EPA(GRAPH, target, np.ones((5, 5))), "√5": epa.EPA(GRAPH, target)}
    solvers = "local-search", "greedy+local-search", "auto"
    rows = ((w, *(outcome(runs(one, name, range(200))) for name in solvers)) for w, one in problems.items())
    print_table(("Diagonal of W", *(f"`{name}`" for name in solvers)), rows)


def convergence():
    rows = ((skills, *(outcome(runs(setting(name, skills))) for name in RANGES)) for skills in SKILLS)
    print_table(("Skills", *RANGES.values()), rows)
    exact = sum(epa.solve(setting(name, skills)).delta == 0 for name in RANGES for skills in SKILLS)
    print(f"\nauto reaches 0 on {exact} of {len(RANGES) * len(SKILLS)}")


def changed_holdings(result):
    """The least number of accepted moves: `random` with the same seed gives the search's start."""
    return np.sum(result.holdings != epa.solve(result.problem, "random", seed=result.seed).holdings)


def exponential_fit():
    fits = []
    for result in runs(setting("middle", 50)):
        trials = np.linspace(0, result.evaluations, 200)
        line = stats.linregress(
            trials, np.interp(trials, result.trace.evaluations, np.log(result.trace.delta))
        )
        fits.append(
            (np.exp(line.intercept), line.slope, line.rvalue**2, result.evaluations, changed_holdings(result))
        )
    header = "a", "b for each trial", "R² of log delta", "Trials", "Changed holdings"
    print_table(header, [[f"{value:.3g}" for value in np.median(fits, axis=0)]])


def linear_fit():
    results = [runs(setting("middle", skills)) for skills in SKILLS]
    rows = []
    for name, count in ("Trials", lambda result: result.evaluations), ("Changed holdings", changed_holdings):
        line = stats.linregress(SKILLS, [np.mean([*map(count, seeds)]) for seeds in results])
        rows.append((name, f"{line.slope:.1f}x {line.intercept:+.0f}", f"{line.rvalue**2:.3f}"))
    print_table(("Iterations as", "Fit", "R²"), rows)


def table_2_row(iterations):
    graphs = [epa.grow("paper", iterations=iterations, seed=seed) for seed in range(5)]
    seed = np.argsort([graph.n_nodes for graph in graphs])[2]
    began = time.perf_counter()
    graph = epa.grow("paper", iterations=iterations, seed=seed)
    epa.endorse(epa.solve(epa.EPA(graph, SUITE["example"].problem.target), "local-search"))
    sizes = zip(TABLE_2[iterations], (graph.n_nodes, graph.n_edges), strict=True)
    return iterations, *(size for pair in sizes for size in pair), f"{time.perf_counter() - began:.2f} s"


def densification_row(preset):
    """Follow five histories to 100,000 nodes."""
    cells = []
    for nodes in 1000, 10_000, 100_000:
        facts = [epa.graph_info(epa.grow(preset, nodes=100_000, max_nodes=nodes, seed=s)) for s in range(5)]
        degree, diameter = (
            np.median([f[key] for f in facts]) for key in ("mean_degree", "effective_diameter")
        )
        cells.append(f"{degree:.1f}, {diameter:.1f}")
    return f"`{preset}`", *cells


if __name__ == "__main__":
    print(GRAPH)
    example()
    convergence()
    exponential_fit()
    linear_fit()
    table_2_row(250)  # loads the compiled code
    print_table(
        ("Iterations", "Paper's nodes", "Ours", "Paper's links", "Ours", "Time"), map(table_2_row, TABLE_2)
    )
    presets = "linkedin", "flickr", "delicious", "answers"
    print_table(("Preset", "At 1,000 nodes", "At 10,000", "At 100,000"), map(densification_row, presets))
