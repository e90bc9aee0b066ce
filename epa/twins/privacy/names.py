"""Choose privately what a profile names: its skills, and each attribute's categories or bins."""

import numpy as np
from scipy import sparse

from epa.arrays import Floats
from epa.limits import MAX_CATEGORIES
from epa.model.dataset import Attribute
from epa.twins.columns import Column, canonical, from_edges, numbers_of, texts_of
from epa.twins.noise.queries import PerUnit
from epa.twins.privacy.mechanism import Mechanism

SKILLS_EACH = 4  # that a person votes for; more would need more noise

_ONE_MOVES = PerUnit(0, 2**0.5)  # a person leaves one cell, and enters another
_MOST_CODES = 20  # numbers that are taken as categories
_COVERED = 0.8  # the share of the people whose numbers those must cover
_POWERS = 2.0 ** np.arange(-20, 60)
_ROUNDS, _CELLS = 3, 48  # of narrowing down where the numbers lie
_CLEAR = 4.0  # standard deviations; noise alone lifts one empty cell in 30,000 that high
_MOST_BINS = 16


def choose_skills(held: sparse.csr_array, names: list[str], mechanism: Mechanism, share: float) -> list[str]:
    """Return the skills that many people have, the commonest first."""
    person, skill = held.nonzero()
    order = np.lexsort((np.random.default_rng().random(len(person)), person))
    place = np.arange(len(order)) - np.searchsorted(person[order], person[order])
    votes = np.bincount(skill[order[place < SKILLS_EACH]], minlength=len(names))
    return _by_count(mechanism.frequent(votes, SKILLS_EACH, share)[0], names)


def choose_column(attribute: Attribute, kind: str | None, mechanism: Mechanism, share: float) -> Column:
    """Describe an attribute. How it was read depends on the data, so `kind` is only what the user said."""
    numbers = numbers_of(attribute)
    numbers = numbers[np.isfinite(numbers)]
    for_categories = {"category": 1.0, "number": 0.0, None: 0.4}[kind]
    found, texts = {}, []
    if for_categories:
        spellings, positions = texts_of(attribute)
        distinct, merged = np.unique(
            np.array([canonical(text) for text in spellings], object), return_inverse=True
        )
        texts, people = distinct.tolist(), np.bincount(merged[positions[positions >= 0]])
        found = mechanism.frequent(people, 1, for_categories * share)[0]
    categories = Column(attribute.name, tuple(_by_count(found, texts)[:MAX_CATEGORIES]))
    if kind == "category":
        return categories

    each = PerUnit(0, (1 - for_categories) * share / (_ROUNDS + 1))
    fractions = np.count_nonzero(numbers != np.rint(numbers))
    (whole, others), noise = mechanism.counts([len(numbers) - fractions, fractions], _ONE_MOVES, each)
    few_cover_most = sum(found.values()) >= _COVERED * (whole + others - _CLEAR * noise)
    has_words = np.isnan(
        numbers_of(Attribute("", np.arange(categories.missing, dtype=float), categories.categories))
    ).any()
    if found and few_cover_most and (has_words or len(found) <= _MOST_CODES):
        return categories
    return (
        _bins(attribute.name, numbers, bool(others > _CLEAR * noise or others > whole), mechanism, each)
        or categories
    )


def _by_count(counts: dict[int, int], names: list[str]) -> list[str]:
    """Ties go by name, since the order of the file is not private."""
    return [name for _, name in sorted((-count, names[key]) for key, count in counts.items())]


def _bins(
    name: str, numbers: Floats, has_fractions: bool, mechanism: Mechanism, share: PerUnit
) -> Column | None:
    """Count the numbers between powers of two, and twice more in finer cells where many were found."""
    cuts = np.r_[-_POWERS[::-1], _POWERS]
    known: tuple[Floats, Floats] | None = None  # cuts, and the share of the people below each
    for _ in range(_ROUNDS):
        inside = np.bincount(np.searchsorted(cuts, numbers, "right"), minlength=len(cuts) + 1)[1:-1]
        noisy, noise = mechanism.counts(inside, _ONE_MOVES, share)
        people = np.where(noisy > _CLEAR * noise, noisy, 0) if known is None else np.maximum(noisy, 0)
        if people.sum() < _CLEAR * noise:
            break
        bins = int(np.clip(people.sum() / (10 * noise), 2, _MOST_BINS))
        known = cuts, np.r_[0, np.cumsum(people)] / people.sum()
        cuts = np.unique(_quantiles(*known, np.linspace(0, 1, min(_CELLS, 3 * bins) + 1)))
    if known is None:
        return None
    edges = _quantiles(*known, np.linspace(0.005, 0.995, bins + 1))
    decimals = int(np.clip(3 - np.floor(np.log10(np.ptp(edges) + 1e-12)), 1, 12)) if has_fractions else 0
    edges = edges.round(decimals) + 0.0
    # A number that several quantiles fall on, such as 0, gets a bin of its own.
    return from_edges(name, np.r_[edges, edges[1:-1][np.diff(edges)[:-1] == 0] + 10.0**-decimals], decimals)


def _quantiles(cuts: Floats, below: Floats, shares: Floats) -> Floats:
    shares = np.clip(shares, 1e-9, 1 - 1e-9)  # which keeps off the empty cells at both ends
    cell = np.searchsorted(below, shares) - 1
    within = ((shares - below[cell]) / (below[cell + 1] - below[cell])).round(6)
    return cuts[cell] + within * np.diff(cuts)[cell]
