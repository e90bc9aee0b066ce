"""Meeting the pattern must not cost the numbers of skills that people have."""

import numpy as np
from scipy import stats

from epa.twins.fitting.finishing import finish_pattern
from epa.twins.fitting.mending import mend_pairs
from epa.twins.fitting.parameters import Parameters
from epa.twins.fitting.skill_sets import greedy_sets
from epa.twins.fitting.solver import annealing


def few_with_many_skills(people=600, skills=20):
    """Return real skill sets, and random ones with the same totals and sizes."""
    rng = np.random.default_rng(0)
    sizes = np.minimum(rng.zipf(2, people), skills - 4)
    real = np.argsort(np.argsort(rng.random((people, skills)) * np.linspace(1, 3, skills))) < sizes[:, None]
    return real, greedy_sets(sizes, real.sum(axis=0), rng)


def overlaps(held):
    return held.T.astype(int) @ held


def test_mending_keeps_the_totals_and_nearly_the_sizes():
    real, start = few_with_many_skills()
    with annealing(Parameters(), None, np.random.default_rng(0)) as annealer:
        made = mend_pairs(start, overlaps(real), annealer)
    before, after = (np.abs(overlaps(one) - overlaps(real)).sum() for one in (start, made))
    assert after < before / 20 and np.array_equal(made.sum(axis=0), real.sum(axis=0))
    assert stats.ks_2samp(made.sum(axis=1), real.sum(axis=1), method="asymp").statistic <= 0.02


def test_the_finish_meets_the_pattern_where_auto_alone_would_even_out_the_sizes():
    real, start = few_with_many_skills()
    with annealing(Parameters(), None, np.random.default_rng(0)) as annealer:
        made = finish_pattern(start, overlaps(real), len(real), annealer, np.inf)
    assert np.abs(overlaps(made) - overlaps(real)).mean() < 0.1
    assert stats.ks_2samp(made.sum(axis=1), real.sum(axis=1), method="asymp").statistic <= 0.02
