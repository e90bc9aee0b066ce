import numpy as np
import pytest
from problems import ring
from scipy import stats
from solver_parts import naive_counts, with_run

import epa
from epa.compiled.bits import unpack
from epa.solvers.gaussian.rows import gaussian_rows
from epa.solvers.gaussian.scores import correlate, correlated


@pytest.mark.parametrize("shares", [(0.5, 0.5), (0.02, 0.3), (0.9, 0.4)])
@pytest.mark.parametrize("correlation", [-0.5, 0, 0.3, 0.7])
def test_recovers_the_correlation_behind_scipys_bivariate_normal(shares, correlation):
    cuts, found = stats.norm.ppf(shares), np.eye(2)
    both = stats.multivariate_normal(cov=[[1, correlation], [correlation, 1]]).cdf(cuts)
    correlate(np.array(shares), cuts, np.full((2, 2), both), 0, 2, found)
    assert found[0, 1] == found[1, 0] == pytest.approx(correlation, abs=0.01)


def test_scores_have_the_correlations_asked_for():
    wanted = np.array([[1, 0.6, -0.3], [0.6, 1, 0.1], [-0.3, 0.1, 1]])
    scores = correlated(wanted, denoise=False)(np.random.default_rng(0), 50_000)
    assert np.corrcoef(scores) == pytest.approx(wanted, abs=0.02)


def test_denoising_recovers_the_factors_under_noisy_pairs():
    rng, groups = np.random.default_rng(0), np.arange(240) % 4
    true, noise = np.where(groups == groups[:, None], 0.5, 0), np.triu(rng.normal(0, 0.1, (240, 240)), 1)
    np.fill_diagonal(true, 1)
    scores = correlated(true + noise + noise.T, denoise=True)(rng, 10_000)
    assert np.abs(np.corrcoef(scores) - true).mean() < 0.025


def test_rows_have_exact_totals_over_several_blocks():
    totals, people = np.array([0, 1, 333, 25_000, 49_999, 50_000] * 12), 50_000
    pairs = np.outer(totals, totals) / people
    rows = with_run(epa.EPA(ring(3), [[0.5]]), lambda run: gaussian_rows(totals, pairs, people, run))
    held = unpack(rows, len(totals))
    assert np.array_equal(held.sum(axis=0), totals)
    assert naive_counts(held[:, [3, 9]])[0, 1] == pytest.approx(12_500, abs=300)
