"""What `compare` returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from epa.analysis.fidelity import Fidelity
from epa.io.atomic import PathLike
from epa.report.fidelity import fidelity_figure, write_comparison

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Comparison(Fidelity):
    """A result beside the real network, as `epa.compare` returns it.

    Attributes
    ----------
    statistics : dict
        By name: the `real` and `synthetic` value, their `gap`, and whether it is `fitted` and `close`.
    verdict, disclosure : str
        How many statistics are close, and what the synthetic network gives away.
    experiment
        The `real` and the `synthetic` figures of your own experiment, with a `verdict` on their order.

    Examples
    --------
    >>> import epa
    >>> real = epa.generate(nodes=100, seed=1)
    >>> comparison = epa.compare(real, real.graph, real.result.holdings_frame())
    >>> comparison.statistics["clustering"].gap
    0.0
    """

    def save(self, path: PathLike) -> None:
        """Write the page, as one HTML file."""
        write_comparison(path, self)

    def plot(self) -> Figure:
        """Draw both networks' distributions over each other."""
        return fidelity_figure(self)
