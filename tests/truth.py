"""Naive formulas and brute force, written without the package, to test it against."""

import itertools

import numpy as np

PAPER = np.array(
    [
        [0.12, 0.42, 0.42, 0.50, 0.33],
        [0.62, 0.08, 0.62, 0.25, 0.12],
        [0.62, 0.62, 0.08, 0.12, 0.12],
        [0.75, 0.25, 0.12, 0.08, 0.50],
        [0.50, 0.12, 0.12, 0.50, 0.08],
    ]
)


def naive_pattern(holdings):
    nodes, skills = np.shape(holdings)
    holders = [set(np.flatnonzero(column)) for column in np.transpose(holdings)]
    pattern = np.zeros((skills, skills))
    for i, j in itertools.product(range(skills), repeat=2):
        if holders[i]:
            pattern[i, j] = len(holders[i] & holders[j]) / (nodes if i == j else len(holders[i]))
    return pattern


def naive_delta(problem, holdings):
    return float(np.mean((problem.weights * (problem.target - naive_pattern(holdings))) ** 2))


def all_holdings(problem):
    """Yield every choice of holdings, up to the order of the endorsable nodes."""
    sets = itertools.product((False, True), repeat=problem.n_skills)
    for rows in itertools.combinations_with_replacement(sets, len(problem.endorsable)):
        holdings = np.zeros((problem.n_nodes, problem.n_skills), bool)
        holdings[problem.endorsable] = rows
        yield holdings


def brute_force_optimum(problem):
    return min(naive_delta(problem, holdings) for holdings in all_holdings(problem))
