"""What a user may ask of the arcs."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import TypeAlias

from epa.errors import InputError, require_number
from epa.spelling import option as spelled_option

DEFAULT_MEAN_ENDORSERS = 3.0
MAX_ENDORSEMENTS = 500_000_000  # ten bytes each in memory
DEFAULT_SPAM_SIZE = 5
RANGES: dict[str, tuple[float, float]] = {
    "mean_endorsers": (1, 1_000_000),
    "reciprocity": (0, 1),
    "homophily": (0, 1_000_000),
    "expertise": (0, 1),
    "spam": (0, 0.99),  # some endorsements stay honest
}
_SPAM_SIZES = 2, 1000  # a ring of the largest has a million arcs
TRUTH_OPTIONS = "expertise", "spam", "spam_size"
_MARGINS = {"reciprocity": 0.01, "expertise": 0.02}
_SPAM_MARGIN = 0.05  # of the share asked, which may be far below 0.01

Options: TypeAlias = Mapping[str, float | None]  # a value for each field of Shape


@dataclass(frozen=True)
class Shape:
    """The arc options; None stands for one that is not asked."""

    mean_endorsers: float | None = None
    reciprocity: float | None = None
    homophily: float | None = None
    expertise: float | None = None
    spam: float | None = None
    spam_size: float | None = None  # a whole number

    def __post_init__(self) -> None:
        for option, bounds in RANGES.items():
            if (value := getattr(self, option)) is not None:
                require_number(spoken(option), value, *bounds)
                object.__setattr__(self, option, float(value))
        if self.spam is not None:
            size = DEFAULT_SPAM_SIZE if self.spam_size is None else self.spam_size
            require_number(spelled_option("spam_size"), size, *_SPAM_SIZES, whole=True)
            object.__setattr__(self, "spam_size", int(size))
        elif self.spam_size is not None:
            raise InputError(
                f"{spelled_option('spam_size')} is the size of the groups that {spelled_option('spam')} "
                "makes; give both, or neither"
            )

    def asked(self) -> Options:
        """Return the options for result.json. Those that plant a truth are there only if they were asked."""
        options = asdict(self).items()
        return {name: value for name, value in options if value is not None or name not in TRUTH_OPTIONS}


def spoken(option: str) -> str:
    names = {
        "mean_endorsers": "the mean number of endorsers",
        "expertise": "the correlation with expertise",
        "spam": "the share of spam",
    }
    return names.get(option, option)


def margin(option: str, asked: float) -> float:
    """Return how far off a value may be without a warning: for most, 0.01, or 2% if that is more."""
    if option == "spam":
        return min(0.01, _SPAM_MARGIN * asked)
    return _MARGINS.get(option, max(0.01, 0.02 * asked))


def shortfalls(asked: Options, reached: Options, endorsements: int) -> list[str]:
    """Return a sentence for each option that was asked and not reached."""
    missed = []
    for option, value in reached.items():
        if (goal := asked.get(option)) is None:
            continue
        if value is None:
            cause = "no skill has two holders" if endorsements else "nobody holds a skill"
            missed.append(f"{spoken(option)} cannot be {goal:g}: {cause}")
        elif abs(value - goal) > margin(option, goal):
            reason = _reason(asked, reached, option, endorsements)
            missed.append(f"{spoken(option)} is {value:.3g}, not the {goal:g} asked: {reason}")
    return missed


def _spam_reason(asked: Options, reached: Options, endorsements: int) -> str:
    goal, size = asked["spam"] or 0, asked["spam_size"] or DEFAULT_SPAM_SIZE
    if endorsements >= MAX_ENDORSEMENTS:
        return f"a network has at most {MAX_ENDORSEMENTS:,} endorsements"
    if asked["mean_endorsers"] is not None and asked["mean_endorsers"] * (1 - goal) < 1:
        return "each holding needs an honest endorser first; more endorsers may help"
    if reached["spam"] and abs(goal - reached["spam"]) * endorsements < size:
        return f"whole groups of {size} come no closer"
    fix = "larger groups make more" if reached["spam"] else "smaller groups may fit"
    return f"the holders make too few whole groups of {size}; {fix} ({spelled_option('spam_size')})"


def _reason(asked: Options, reached: Options, option: str, endorsements: int) -> str:
    goal, value, several = asked[option] or 0, reached[option] or 0, (asked["mean_endorsers"] or 1) > 1
    if option == "spam":
        return _spam_reason(asked, reached, endorsements)
    if option == "expertise":
        if value > goal or (reached["mean_endorsers"] or 0) <= 1:
            return "there are too few holders, or too few endorsers, to come closer"
        return "degree and ties decide too much of who has more endorsers; a denser graph may help"
    if reached.get("spam") and option != "mean_endorsers" and value > goal:
        return "colluders raise it, and the honest endorsements cannot make up for them; less spam may help"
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
