import numpy as np
import pytest
from scipy import stats

from epa.compiled.draws import stream_from
from epa.compiled.jit import kernel
from epa.growth.sleep import draw_sleep


@kernel
def fill(stream, alpha, rate, days):
    for index in range(len(days)):
        days[index] = draw_sleep(stream, alpha, rate)


@pytest.mark.parametrize(("alpha", "rate"), [(0.78, 0.0004), (0.92, 0.04), (0.85, 0.06), (0, 0.01), (0.5, 1)])
def test_sleep_follows_the_discrete_law(alpha, rate):
    drawn = np.empty(100_000)
    fill(stream_from(np.random.default_rng(0)), float(alpha), float(rate), drawn)
    days = np.arange(1, 200_000)
    law = days ** -float(alpha) * np.exp(-rate * days)
    cuts = np.unique(np.searchsorted(np.cumsum(law) / law.sum(), np.linspace(0, 0.995, 40)))
    expected = np.add.reduceat(law, cuts) / law.sum() * len(drawn)
    observed = np.bincount(np.searchsorted(days[cuts], drawn, side="right") - 1)
    assert stats.chisquare(observed, expected).pvalue > 1e-3
