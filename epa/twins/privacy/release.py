"""Measure a private profile. The network reaches it only through the mechanism."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from epa.model.dataset import Attribute, Dataset
from epa.twins.columns import require_few_values
from epa.twins.noise.queries import PerUnit, Query, Setting
from epa.twins.observed import Observed
from epa.twins.privacy.mechanism import Mechanism
from epa.twins.privacy.names import choose_column, choose_skills
from epa.twins.profile import MAX_PROFILE_SKILLS, Measured, Measurement, Privacy
from epa.twins.statistics.arc_options import ENDORSED
from epa.twins.statistics.listing import STATISTICS

UNIT = "any one edge, or all the skills and attributes of any one person"
NOTES = (
    "A person's edges are protected one at a time, and not all together.",
    "Every further profile of the same people spends the budget again.",
    "The guarantee is about the network as it was read from its files.",
    "Communities and peers are left out, since one edge or person can move them without bound.",
)
ENDORSED_UNIT = (
    "any one edge with the endorsements along it, or, while the edges stay, all the skills, attributes and "
    "received endorsements of any one person"
)
ENDORSED_NOTES = (
    "Of the endorsements, only the mean number of endorsers and the reciprocity are estimated. Their times, "
    "and all else about who endorsed whom, are left out.",
    "The unit changes edges or skills, never both. An endorsement that alone makes an edge and a holding is "
    "two steps of it, and what one person gives is protected one endorsement at a time.",
    "Where the edges come from the endorsements, who endorsed a person is protected one endorser at a time.",
)

_FOR_SKILL_NAMES, _FOR_COLUMNS = 0.2, 0.2  # the shares of a person's budget, where they are needed


class Source(NamedTuple):
    """A network whose skills may be still to choose."""

    skills: list[str]
    held: sparse.csr_array
    attributes: Sequence[Attribute]
    keeping: Callable[[Sequence[str]], Dataset]


class Request(NamedTuple):
    """All that is public: what the owner asked for, and the kinds of their files."""

    epsilon: float
    delta: float
    has_skills: bool = True
    skills: Sequence[str] | None = None  # a public list
    top: int | None = None
    kinds: Sequence[str | None] = ()  # of each attribute: "category" or "number", if the owner said which
    has_endorsements: bool = False


def release(source: Source, request: Request, *, preview: bool = False) -> Measured:
    """Return a private profile. A `preview` has the size of each noise and no noise, so it is not private."""
    chooses_skills = request.has_skills and request.skills is None
    thresholds = chooses_skills + sum(kind != "number" for kind in request.kinds)
    mechanism = Mechanism(request.epsilon, request.delta, thresholds, preview=preview)
    skills = request.skills or ()
    if chooses_skills:
        skills = choose_skills(source.held, source.skills, mechanism, _FOR_SKILL_NAMES)
        skills = skills[: min(request.top or MAX_PROFILE_SKILLS, MAX_PROFILE_SKILLS)]
    columns = tuple(
        choose_column(attribute, kind, mechanism, _FOR_COLUMNS / len(request.kinds))
        for attribute, kind in zip(source.attributes, request.kinds, strict=True)
    )
    require_few_values(columns)
    network = Observed(source.keeping(skills), columns)
    unit, notes = (ENDORSED_UNIT, NOTES + ENDORSED_NOTES) if request.has_endorsements else (UNIT, NOTES)
    privacy = Privacy(request.epsilon, request.delta, mechanism.rho, unit, notes)
    settings = {ENDORSED: 1} if request.has_endorsements else {}
    public = Measured(
        nodes=0,
        directed=network.directed,
        skills=network.dataset.skills,
        columns=columns,
        settings=settings,
        privacy=privacy,
    )
    left = PerUnit(1, 1 - _FOR_SKILL_NAMES * chooses_skills - _FOR_COLUMNS * bool(columns))
    return _answered(network, public, mechanism, left)


def steps_of(public: Measured) -> list[Query | Setting]:
    return [step for statistic in STATISTICS for step in statistic.queries(public)]


def _answered(network: Observed, released: Measured, mechanism: Mechanism, budget: PerUnit) -> Measured:
    """Each query gets its share of what is left of the budget, so the shares never add up to more."""
    steps, left = steps_of(released), np.array(budget)
    for at, step in enumerate(steps):
        if isinstance(step, Setting):
            settings = {
                **released.settings,
                step.name: round(np.clip(step.choose(released), step.low, step.high)),
            }
            released = replace(released, settings=settings, nodes=settings.get("nodes", 0))
            continue
        claims = np.array([later.claim(released) for later in steps[at:] if isinstance(later, Query)])
        share = left * claims[0] / np.maximum(claims.sum(axis=0), 1e-9)
        left = left - share
        values, noise = mechanism.counts(
            step.answer(network, released), step.bound(released), PerUnit(*share)
        )
        measurement = Measurement(step.name, values, noise)
        released = replace(released, measurements={**released.measurements, step.name: measurement})
    return released
