"""Set a network beside the real one, or beside its profile, statistic by statistic."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias, get_args

import numpy as np

from epa.analysis.experiment import Outcome
from epa.arrays import Holdings
from epa.notebook import html_table, listed
from epa.twins.observed import Observed
from epa.twins.profile import NOT_PRIVATE
from epa.twins.statistics.listing import STATISTICS
from epa.twins.statistics.rows import Basis, Fitted, Row
from epa.twins.targets import Targets

Description: TypeAlias = Mapping[str, Any]  # what each statistic says of one network, by its class's name

HEADER = "Statistic", "Real", "Synthetic", "Gap", "", ""

_LEVELS = *get_args(Fitted), None


class Statistic(NamedTuple):
    """A value in each network, or for a whole distribution only their `gap`. None is undefined."""

    label: str
    real: float | None
    synthetic: float | None
    gap: float | None
    fitted: bool
    close: bool | None

    def cells(self) -> tuple[str, ...]:
        """Return the row of a table under `HEADER`."""
        values = ("" if value is None else f"{value:z.3f}" for value in (self.real, self.synthetic, self.gap))
        verdict = "undefined" if self.close is None else "close" if self.close else "differs"
        return self.label, *values, "fitted" if self.fitted else "not fitted", verdict


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Fidelity:
    """Each pair is the real network and then the synthetic one."""

    skills: tuple[str, ...]
    fitted: Fitted
    unfitted: frozenset[str] = frozenset()  # statistics that are exceptions to `fitted`, by name
    basis: Basis
    structures: tuple[Description, Description]
    behaviours: tuple[Mapping[str, float], Mapping[str, float]] | None = None  # in the user's experiment
    unique_sets: tuple[int, int] | None = None  # of one real person: those that came back, and all

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.verdict})"

    @cached_property
    def rows(self) -> list[Row]:
        """The rows of the statistics that describe both networks, the fitted ones first."""
        rows: list[Row] = []
        for statistic in STATISTICS:
            real, made = (one.get(type(statistic).__name__) for one in self.structures)
            judged = [] if real is None or made is None else statistic.judge(real, made, self.basis)
            is_fitted = type(statistic).__name__ not in self.unfitted
            rows += [row if is_fitted else row._replace(fitted_from=None) for row in judged]
        return sorted(rows, key=lambda row: _LEVELS.index(row.fitted_from))

    @property
    def statistics(self) -> dict[str, Statistic]:
        """By name: the `real` and `synthetic` value, their `gap`, and whether it is `fitted` and `close`."""
        return {row.name: self._judged(row) for row in self.rows}

    @property
    def experiment(self) -> Outcome | None:
        """The figures of the user's own experiment, if there was one."""
        return self.behaviours and Outcome(*self.behaviours)

    @property
    def misses(self) -> list[str]:
        """The fitted statistics that are not close, each in a few words."""
        return [
            f"{one.label} "
            + (f"{one.gap:.3g}" if one.real is None else f"{one.synthetic:.3g} for {one.real:.3g}")
            for one in self.statistics.values()
            if one.fitted and one.close is False
        ]

    @property
    def verdict(self) -> str:
        """How many statistics are close, in a sentence."""
        return f"{self.tally()} statistics are close to the real network's."

    def tally(self, *, unfitted: bool = True) -> str:
        judged = [one for one in self.statistics.values() if one.close is not None]
        kinds = {"fitted": True} | ({"unfitted": False} if unfitted else {})
        groups = {
            kind: [one.close for one in judged if one.fitted == fitted] for kind, fitted in kinds.items()
        }
        return (
            " and ".join(
                f"{close.count(True)} of {len(close)} {kind}" for kind, close in groups.items() if close
            )
            or "No"
        )

    @property
    def disclosure(self) -> str:
        """What the synthetic network gives away about single people."""
        returned, unique = self.unique_sets or (0, 0)
        sets = (
            f"Of the {unique:,} skill sets that only one real person has, {returned:,} "
            f"({returned / max(unique, 1):.0%}) are in the synthetic network too. "
        )
        by_chance = "Sets also come back by chance, which the profile's guarantee allows. " * bool(returned)
        profile = by_chance if self.basis.private else f"{NOT_PRIVATE} "
        return (
            f"{sets * bool(unique)}{profile}This comparison is made from the real data, and is not private."
        )

    def summary(self) -> dict[str, Any]:
        """Return the figures as JSON can hold them."""
        returned, unique = self.unique_sets or (0, 0)
        return {
            "verdict": self.verdict,
            "statistics": {name: one._asdict() for name, one in self.statistics.items()},
            "unique_skill_sets": {
                "real": unique,
                "returned": returned,
                "share": returned / unique if unique else None,
            },
            "disclosure": self.disclosure,
            **({"experiment": self.experiment.summary()} if self.experiment else {}),
        }

    def _repr_html_(self) -> str:
        rows, experiment = [one.cells() for one in self.statistics.values()], self.experiment
        return html_table(f"{self.verdict} {self.disclosure}", rows, HEADER) + (
            experiment._repr_html_() if experiment else ""
        )

    def _judged(self, row: Row) -> Statistic:
        real, made, gap = (
            None if one is None or math.isnan(one) else float(one) for one in (row.real, row.made, row.gap)
        )
        gap = made - real if gap is None and real is not None and made is not None else gap
        far_off, room = list(row.far_off), row.margin * (abs(real or 0) if row.relative else 1)
        fitted = _LEVELS.index(row.fitted_from) <= _LEVELS.index(self.fitted)
        label = row.label + f" (far off: {listed(far_off)})" * bool(far_off)
        return Statistic(
            label, real, made, gap, fitted, None if gap is None else abs(gap) <= room and not far_off
        )


def described(network: Observed, basis: Basis, only: Description | None = None) -> Description:
    """Describe a network by all the statistics, or `only` by those that describe another."""
    chosen = [one for one in STATISTICS if only is None or only[type(one).__name__] is not None]
    return {type(statistic).__name__: statistic.describe(network, basis) for statistic in chosen}


def expected(targets: Targets, basis: Basis) -> Description:
    """Describe the real network as far as its profile tells."""
    return {type(statistic).__name__: statistic.expect(targets, basis) for statistic in STATISTICS}


def unique_sets_returned(real: Holdings, made: Holdings) -> tuple[int, int]:
    """Of the skill sets that just one real person has, return how many somebody in `made` has, and all."""
    if not real.shape[1]:
        return 0, 0
    real_sets, made_sets = (_as_keys(held[held.any(axis=1)]) for held in (real, made))
    sets, people = np.unique(real_sets, return_counts=True)
    return int(np.isin(sets[people == 1], np.unique(made_sets)).sum()), int((people == 1).sum())


def _as_keys(held: Holdings) -> np.ndarray:
    packed = np.ascontiguousarray(np.packbits(held, axis=1))
    return packed.view(f"S{packed.shape[1]}").ravel()
