"""Names and bins are chosen from noisy counts. A preview adds no noise, which makes the choice testable."""

import numpy as np
import pytest
from scipy import sparse

from epa.model.dataset import Attribute
from epa.twins.privacy.mechanism import Mechanism
from epa.twins.privacy.names import choose_column, choose_skills


def column_of(attribute, kind=None, preview=True):
    return choose_column(attribute, kind, Mechanism(4.0, 1e-6, 1, preview=preview), 0.2)


def as_text(cells):
    categories, codes = np.unique(cells, return_inverse=True)
    return Attribute("x", codes.astype(float), tuple(categories.tolist()))


def test_common_skills_are_named_and_rare_ones_are_not():
    held = np.arange(2000)[:, None] < [1, 600, 2, 1500, 0]
    names = choose_skills(sparse.csr_array(held), list("abcde"), Mechanism(4.0, 1e-6, 1), 0.2)
    assert names == ["d", "b"]


def test_a_person_votes_for_four_skills_at_most(monkeypatch):
    seen, held = [], np.arange(30) < np.array([[30], [2], [0], [4]])
    monkeypatch.setattr(Mechanism, "frequent", lambda _, votes, *rest: (seen.append(votes) or {}, 0))
    for row in held:
        choose_skills(sparse.csr_array(row[None]), list(map(str, range(30))), Mechanism(4.0, 1e-6, 1), 0.2)
    assert [votes.sum() for votes in seen] == [4, 2, 0, 4]
    assert (np.array(seen) <= held).all()


@pytest.mark.parametrize("names", ["ab", "ba"])
def test_ties_do_not_show_the_order_of_the_file(names):
    held = sparse.csr_array(np.ones((500, 2), bool))
    assert choose_skills(held, list(names), Mechanism(4.0, 1e-6, 1, preview=True), 0.2) == ["a", "b"]


@pytest.mark.parametrize("kind", [None, "category"])
def test_a_rare_category_is_not_named(kind):
    cells = ["sales"] * 900 + ["research"] * 500 + ["board"]
    assert column_of(as_text(cells), kind, preview=False).categories == ("sales", "research")


@pytest.mark.parametrize("values", [3, 60])
def test_one_word_among_numbers_changes_nothing(values):
    """The reader takes such a column for categories, which must not show."""
    numbers = np.random.default_rng(0).integers(values, size=3000).astype(float)
    cells = [f"{number:.1f}" for number in numbers]
    assert column_of(as_text([*cells, "unknown"])) == column_of(Attribute("x", np.r_[numbers, np.nan]))


def test_one_outlier_shows_neither_in_the_bins_nor_in_their_decimals():
    ages = np.random.default_rng(0).integers(20, 70, 3000).astype(float)
    plain, odd = (column_of(Attribute("x", np.r_[ages, last]), "number") for last in (np.nan, 1e9 + 0.123))
    assert plain == odd
    assert plain.decimals == 0


def test_bins_follow_the_numbers():
    pay = np.random.default_rng(0).lognormal(10.5, 0.4, 20_000).round(2)
    column = column_of(Attribute("x", pay), preview=False)
    shares = np.bincount(column.codes_of(Attribute("x", pay))) / len(pay)
    assert len(shares) >= 12
    assert shares.max() < 0.15
