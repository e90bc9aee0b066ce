"""What stands clear of a private profile's noise, and what drowns in it."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from epa.notebook import html_table, listed
from epa.twins.noise.queries import Query
from epa.twins.privacy.release import steps_of
from epa.twins.profile import Measured, Privacy

HEADER = "Measurement", "Largest count", "Noise", ""

_CLEAR = 5.0  # standard deviations; among thousands of counts, noise alone lifts some to 4
_CLEAR_HOLDERS = 3.0


class Signal(NamedTuple):
    label: str
    largest: float
    noise: float  # its standard deviation

    @property
    def drowns(self) -> bool:
        return self.largest < _CLEAR * self.noise

    def cells(self) -> tuple[str, ...]:
        return (
            self.label,
            f"{self.largest:,.0f}",
            f"{self.noise:,.1f}",
            "drowns" if self.drowns else "stands out",
        )


@dataclass(frozen=True, repr=False)
class Outlook:
    """What a private profile would keep, as `epa.preview_privacy` returns it. It is not private itself.

    Attributes
    ----------
    privacy
        The `epsilon`, `delta` and `rho` that the profile would have.
    signals : dict
        For each measurement: its `largest` count, its `noise`, and whether it `drowns`.
    kept_skills, drowned_skills, unnamed_skills : tuple of str
        The skills whose holders stand out, those whose holders drown, and those too rare to be named.
    """

    privacy: Privacy
    signals: dict[str, Signal]
    kept_skills: tuple[str, ...]
    drowned_skills: tuple[str, ...]
    unnamed_skills: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"Outlook({self.verdict})"

    @property
    def verdict(self) -> str:
        """What is left, in a sentence or two."""
        lost = [one.label.lower() for one in self.signals.values() if one.drowns]
        left = [one.label.lower() for one in self.signals.values() if not one.drowns]
        budget = f"At ε = {self.privacy.epsilon:g}"
        if not lost:
            return f"{budget}, every measurement has counts that stand out from the noise."
        return f"{budget}, the noise drowns: {', '.join(lost)}. What is left: {', '.join(left) or 'nothing'}."

    def overview(self) -> list[tuple[str, str]]:
        """Return what becomes of the skills, as the rows of a table."""
        groups = {
            "stand out": self.kept_skills,
            "drown": self.drowned_skills,
            "go unnamed": self.unnamed_skills,
        }
        return [
            (f"Skills that {fate}", f"{len(names):,}: {listed(names)}")
            for fate, names in groups.items()
            if names
        ]

    def summary(self) -> dict[str, Any]:
        """Return the figures as JSON can hold them."""
        return {
            "privacy": self.privacy._asdict(),
            "signals": {name: {**one._asdict(), "drowns": one.drowns} for name, one in self.signals.items()},
            **{
                name: list(getattr(self, name))
                for name in ("kept_skills", "drowned_skills", "unnamed_skills")
            },
        }

    def _repr_html_(self) -> str:
        signals = html_table(self.verdict, [one.cells() for one in self.signals.values()], HEADER)
        return signals + html_table("Skills", self.overview())


def outlook_of(profile: Measured, unnamed: tuple[str, ...] = ()) -> Outlook:
    assert profile.privacy is not None
    signals = {
        step.name: Signal(
            step.label, float(np.abs(profile[step.name]).max(initial=0)), profile.noise(step.name)
        )
        for step in steps_of(profile)
        if isinstance(step, Query) and step.name != "components"  # one component is no loss
    }
    names = np.array(profile.skills, object)
    clear = (
        profile["holders"] >= _CLEAR_HOLDERS * profile.noise("holders")
        if profile.skills
        else np.zeros(0, bool)
    )
    return Outlook(profile.privacy, signals, tuple(names[clear]), tuple(names[~clear]), unnamed)
