"""The user's own experiment, run on the real network and on the synthetic one."""

import math
from collections.abc import Mapping
from itertools import combinations
from numbers import Real
from typing import Any, NamedTuple

from epa.errors import InputError
from epa.notebook import html_table


class Outcome(NamedTuple):
    """The experiment's figures by name. Several figures are taken as methods, and ranked from the highest."""

    real: Mapping[str, float]
    synthetic: Mapping[str, float]

    @property
    def header(self) -> tuple[str, ...]:
        return ("Figure", "Real", "Synthetic", "Gap", "Real rank", "Synthetic rank")[
            : 6 if len(self.real) > 1 else 4
        ]

    @property
    def verdict(self) -> str:
        if len(self.real) == 1:
            (name,) = self.real
            return (
                f"The experiment gives {self.real[name]:.4g} on the real network and "
                f"{self.synthetic[name]:.4g} on the synthetic one."
            )
        real, made = map(_ranks, self)
        pairs = list(combinations(real, 2))
        same = sum(_order(real, *pair) == _order(made, *pair) for pair in pairs)
        if same == len(pairs):
            return f"The experiment's {len(real)} figures are in the same order on both networks."
        return f"The experiment's figures change order: {same} of {len(pairs)} pairs keep theirs."

    def cells(self) -> list[tuple[str, ...]]:
        """Return the rows of a table under `header`, in the real order."""
        real, made = map(_ranks, self)
        rows = []
        for name in sorted(real, key=real.__getitem__):
            figures = self.real[name], self.synthetic[name], self.synthetic[name] - self.real[name]
            rows.append(
                (name, *(f"{one:z.4g}" for one in figures), str(real[name]), str(made[name]))[
                    : len(self.header)
                ]
            )
        return rows

    def summary(self) -> dict[str, Any]:
        sides = dict(zip(self._fields, self, strict=True))
        figures = {
            side: {k: v if math.isfinite(v) else None for k, v in one.items()} for side, one in sides.items()
        }
        order = {side: sorted(one, key=_ranks(one).__getitem__) for side, one in sides.items()}
        return {"verdict": self.verdict, **figures, "order": order}

    def _repr_html_(self) -> str:
        return html_table(self.verdict, self.cells(), self.header)


def figures_of(returned: Any, like: Mapping[str, float] | None = None) -> dict[str, float]:
    """Check what an experiment returned: a number, or numbers by name, which are those of `like`."""
    if isinstance(returned, list | tuple):
        returned = dict(enumerate(returned, 1))
    named = dict(returned.items()) if hasattr(returned, "items") else {"result": returned}
    if not named or not all(isinstance(value, Real) for value in named.values()):
        raise InputError(
            f"the experiment returned {returned!r:.80}; return a number, or a dict of numbers by name"
        )
    figures = {str(name): float(value) for name, value in named.items()}
    if like is not None and set(like) != set(figures):
        raise InputError(
            f"the experiment returned {sorted(like)} on the real network and {sorted(figures)} on the "
            "synthetic one; return the same names"
        )
    return figures


def _ranks(figures: Mapping[str, float]) -> dict[str, int]:
    """Equal figures share a rank, and an undefined one comes last."""
    values = {name: -math.inf if math.isnan(value) else value for name, value in figures.items()}
    return {name: 1 + sum(other > value for other in values.values()) for name, value in values.items()}


def _order(ranks: Mapping[str, int], one: str, other: str) -> int:
    return (ranks[one] > ranks[other]) - (ranks[one] < ranks[other])
