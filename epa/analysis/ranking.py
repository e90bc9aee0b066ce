"""Score rankings of each skill's holders against a network's planted truth."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from epa.analysis.baselines import BASELINES, Endorsements
from epa.arcs.endorsed import Endorsed
from epa.arcs.measures import holding_pairs, without
from epa.arcs.spam import Spam
from epa.arrays import Floats, Nodes
from epa.model.ranks import by_skill, places, spearman
from epa.notebook import html_table
from epa.progress import Show

Figures: TypeAlias = dict[str, float | None]  # by measure; None where the truth does not give it

TITLES = {
    "spearman": "Spearman",
    "ndcg": "NDCG@{top}",
    "precision": "Precision@{top}",
    "ties": "Ties",
    "rise": "Colluders' rise",
    "ring_gain": "Rings' gain",
    "leader_gain": "Leaders' gain",
}
_OF_COLLUDERS = "rise", "ring_gain", "leader_gain"


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Scored:
    """`by_skill[method][skill]` has the figures of each skill with at least two holders."""

    by_skill: Mapping[str, Mapping[str, Figures]]
    top: int
    truth: Figures  # the `expertise` and `spam` that the network reached

    @property
    def methods(self) -> dict[str, Figures]:
        """Each method's figures, as means over the skills that have them."""
        return {
            method: {measure: _mean([one[measure] for one in skills.values()]) for measure in TITLES}
            for method, skills in self.by_skill.items()
        }

    @property
    def skills(self) -> list[str]:
        return list(self.by_skill["count"])

    def titles(self) -> dict[str, str]:
        """Return the title of each measure that has a value."""
        known = self.methods["count"]
        return {name: title.format(top=self.top) for name, title in TITLES.items() if known[name] is not None}

    def summary(self) -> dict[str, Any]:
        return {"methods": self.methods, "top": self.top, "skills": len(self.skills), **self.truth}

    def rows(self) -> list[list[str]]:
        """Return the figures as text, below a header."""
        titles = self.titles()
        rows = [[name, *(shown(one[key], key) for key in titles)] for name, one in self.methods.items()]
        return [["Method", *titles.values()], *rows]

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(self.by_skill)})"

    def _repr_html_(self) -> str:
        header, *rows = self.rows()
        return html_table("Rankings against the truth", rows, header)


def shown(value: float | None, measure: str) -> str:
    return "-" if value is None else f"{value:+z.3f}" if measure in _OF_COLLUDERS else f"{value:z.3f}"


def score_rankings(
    network: Endorsed, own: Mapping[str, Floats], skills: Sequence[int], top: int, show: Show
) -> dict[str, dict[str, Figures]]:
    """Score the baselines and `own`, whose arrays have a score for each holding."""
    node, skill = holding_pairs(network.result.holdings)
    rows_of, spam = by_skill(skill, len(network.skills)), network.spam
    sizes = network.graph.n_nodes, network.result.achieved
    seen = Endorsements(network.arcs, *sizes)
    honest = Endorsements(without(network.arcs, spam.arcs), *sizes) if spam and len(spam.group) else seen
    found: dict[str, dict[str, Figures]] = {method: {} for method in (*BASELINES, *own)}
    for done, column in enumerate(skills):
        show("ranking", done / len(skills))
        rows = rows_of[column]
        holders = node[rows]
        expertise = None if network.expertise is None else network.expertise[rows]
        deserved = places(honest.count(column)[holders] if expertise is None else expertise)
        in_rings, leaders = _promoted(spam, column, holders)
        for method, figures in found.items():
            baseline = BASELINES.get(method)
            scores = baseline(seen, column)[holders] if baseline else own[method][rows]
            one, placed = dict.fromkeys(TITLES) | {"ties": tied_share(scores)}, places(scores)
            if expertise is not None:
                one["spearman"] = spearman(placed, deserved)
                one["ndcg"], one["precision"] = (
                    ndcg(scores, expertise, top),
                    precision(scores, expertise, top),
                )
            if (promoted := in_rings | leaders).any():
                one["rise"] = _mean((placed - deserved)[promoted].tolist())
                if baseline:
                    gains = placed - places(baseline(honest, column)[holders])
                    one["ring_gain"] = _mean(gains[in_rings].tolist())
                    one["leader_gain"] = _mean(gains[leaders].tolist())
            figures[network.skills[column]] = one
    return found


def ndcg(scores: Floats, gains: Floats, top: int) -> float:
    """Return the first `top` holders' gains, each over log2(1 + its position), as a share of the best."""
    discounts = 1 / np.log2(2 + np.arange(min(top, len(scores))))
    best = np.sort(gains)[::-1][:top] @ discounts
    return float(_expected_in_order(scores, gains)[:top] @ discounts / best) if best else 1.0


def precision(scores: Floats, expertise: Floats, top: int) -> float:
    """Return the share of the first `top` holders who are as expert as the true first `top`."""
    is_expert = expertise >= np.sort(expertise)[-top:][0]
    return float(_expected_in_order(scores, is_expert.astype(float))[:top].mean())


def tied_share(scores: Floats) -> float:
    """Return the share of holders whose score another has too."""
    sizes = np.unique(scores, return_counts=True)[1]
    return float(sizes[sizes > 1].sum() / len(scores))


def _expected_in_order(scores: Floats, values: Floats) -> Floats:
    """Return the mean value at each position of the ranking, over all the ways to break its ties."""
    _, level, sizes = np.unique(-scores, return_inverse=True, return_counts=True)
    return np.repeat(np.bincount(level, values) / sizes, sizes)


def _promoted(spam: Spam | None, skill: int, holders: Nodes) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Mark the holders who are in a ring for this skill, and those who lead a group."""
    if spam is None:
        return np.zeros(len(holders), bool), np.zeros(len(holders), bool)
    own = spam.arcs.skill == skill
    endorsees, in_ring = spam.arcs.endorsee[own], spam.in_ring[own]
    return np.isin(holders, endorsees[in_ring]), np.isin(holders, endorsees[~in_ring])


def _mean(values: Sequence[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return float(np.mean(known)) if known else None
