"""What a user may ask of the arcs."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import TypeAlias

from epa.errors import require_number

DEFAULT_MEAN_ENDORSERS = 3.0
MAX_ENDORSEMENTS = 500_000_000  # ten bytes each in memory
_RANGES = {"mean_endorsers": (1, 1_000_000), "reciprocity": (0, 1), "homophily": (0, 1_000_000)}

Options: TypeAlias = Mapping[str, float | None]  # a value for each field of Shape


@dataclass(frozen=True)
class Shape:
    """The three arc options; None stands for one that is not asked."""

    mean_endorsers: float | None = None
    reciprocity: float | None = None
    homophily: float | None = None

    def __post_init__(self) -> None:
        for option in fields(self):
            if (value := getattr(self, option.name)) is not None:
                require_number(spoken(option.name), value, *_RANGES[option.name])
                object.__setattr__(self, option.name, float(value))


def spoken(option: str) -> str:
    return "the mean number of endorsers" if option == "mean_endorsers" else option


def _meets(option: str, asked: float, reached: float | None) -> bool:
    """Tell whether a value is near enough to pass without a warning: within 0.01, or 2% if that is more."""
    margin = 0.01 if option == "reciprocity" else max(0.01, 0.02 * asked)
    return reached is not None and abs(reached - asked) <= margin


def shortfalls(asked: Options, reached: Options, endorsements: int) -> list[str]:
    """Return a sentence for each option that was asked and not reached."""
    missed = []
    for option, goal in asked.items():
        if goal is not None and not _meets(option, goal, value := reached[option]):
            if value is None:
                missed.append(f"{spoken(option)} cannot be {goal:g}: nobody holds a skill")
            else:
                reason = _reason(asked, option, endorsements, value)
                missed.append(f"{spoken(option)} is {value:.3g}, not the {goal:g} asked: {reason}")
    return missed


def _reason(asked: Options, option: str, endorsements: int, value: float) -> str:
    goal, several = asked[option] or 0, (asked["mean_endorsers"] or 1) > 1
    if option == "mean_endorsers":
        if endorsements >= MAX_ENDORSEMENTS:
            return f"a network has at most {MAX_ENDORSEMENTS:,} endorsements"
        rounded = abs(goal / value - 1) * endorsements <= 0.51
        return (
            "there are too few holdings to come closer" if rounded else "the holders have too few neighbours"
        )
    if option == "homophily":
        reason = "no closer way to place these skills on this graph was found"
    elif value > goal:
        reason = "too many neighbours have to endorse each other"
    else:
        fix = "fewer endorsers or more homophily" if several else "more homophily"
        return f"a mutual pair needs two holders who can endorse each other, and too few can; {fix} may help"
    return reason + "; fewer endorsers may help" * several
