"""Fit the correlations of normal scores to how often skills are held together, and draw such scores.

A draw has the shape skills × people.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from epa.arrays import Floats
from epa.compiled.jit import helper, kernel

Singles: TypeAlias = NDArray[np.float32]
Scores: TypeAlias = Callable[[np.random.Generator, int], Singles]

_FULL_SKILLS = 200  # up to here, the full root is cheap and close
_CLASHING = -0.1  # an eigenvalue below this shows that noise in the pairs would distort the full root
_SHIFTS = 16  # for each skill, so that no two share the noise of nearby people
_LEAST_EIGENVALUE, _LEAST_OWN_VARIANCE = 1e-4, 0.01  # some noise of its own keeps a skill's scores untied
_STEPS = 96  # of the integral from independence to full correlation
# At a pair's limit the integral flattens, and following it to the end would give a correlation of ±1.
_NEARLY_ALL, _FLAT = 0.02, 0.1  # of the excess is left, and a step gains less than this share of that


@kernel
def correlate(shares: Floats, cuts: Floats, joint: Floats, first: int, end: int, found: Floats) -> None:
    """Fill in `found` for the skills from `first` to `end`, each against the skills before it."""
    for one in range(first, end):
        for other in range(one):
            excess = joint[one, other] - shares[one] * shares[other]
            found[one, other] = found[other, one] = _tetrachoric(cuts[one], cuts[other], excess)


@helper
def _tetrachoric(cut: float, other_cut: float, excess: float) -> float:
    """Return the correlation at which two skills are held together `excess` more often than by chance.

    The excess is the integral of Plackett's (1954) density over the arcsine of the correlation.
    """
    step = np.copysign(0.5 * np.pi / _STEPS, excess)
    left = abs(excess)
    for taken in range(_STEPS):
        sine = np.sin((taken + 0.5) * step)
        exponent = (cut * cut + other_cut * other_cut - 2 * cut * other_cut * sine) / (2 * (1 - sine * sine))
        gain = np.exp(-exponent) * abs(step) / (2 * np.pi)
        if gain >= left:
            return float(np.sin((taken + (left / gain if left else 0.0)) * step))
        left -= gain
        if left < _NEARLY_ALL * abs(excess) and gain < _FLAT * left:
            return float(sine)
    return float(np.sign(excess))


def independent(skills: int) -> Scores:
    return lambda rng, people: rng.standard_normal((skills, people), np.float32)


def correlated(correlations: Floats, *, denoise: bool) -> Scores:
    """With `denoise`, many rare skills follow their main factors alone, which is closer and faster."""
    values, vectors = np.linalg.eigh(correlations)
    if denoise and len(values) > _FULL_SKILLS and values[0] < _CLASHING:
        return _by_factors(values, vectors)
    # Pairs fitted one by one need not agree, so the matrix may have a negative part to drop.
    root: Singles = ((vectors * np.sqrt(np.maximum(values, _LEAST_EIGENVALUE))) @ vectors.T).astype(
        np.float32
    )
    plain = independent(len(values))
    return lambda rng, people: root @ plain(rng, people)


def _by_factors(values: Floats, vectors: Floats) -> Scores:
    """Noise spreads eigenvalues as far up as down, so the factors are those above that reach."""
    main = values > 1 - values[0]
    loadings = vectors[:, main] * np.sqrt(values[main] - max(0, values[~main].mean()))
    own = np.sqrt(np.maximum(1 - (loadings**2).sum(axis=1), _LEAST_OWN_VARIANCE))
    mixing: Singles = (loadings / own[:, None]).astype(np.float32)  # only each skill's order matters

    def draw(rng: np.random.Generator, people: int) -> Singles:
        scores: Singles = mixing @ rng.standard_normal((mixing.shape[1], people), np.float32)
        # Each skill's own noise is another stretch of one sequence, which saves most of the draws.
        noise = rng.standard_normal(people + _SHIFTS * len(scores), np.float32)
        for row, shift in zip(scores, rng.permutation(_SHIFTS * len(scores)), strict=False):
            row += noise[shift : shift + people]
        return scores

    return draw
