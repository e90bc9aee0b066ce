"""A graph with its endorsements: what the program is for."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from epa.arcs.endorse import add_endorsements
from epa.arcs.endorsed import Endorsed
from epa.arcs.shape import Shape
from epa.errors import InputError, require_seed
from epa.io.atomic import PathLike
from epa.report.verdict import repairs_to_show
from epa.results.conversion import expertise_frame, spam_frame, to_networkx
from epa.results.export import export
from epa.results.save import save
from epa.search.repairs import Repairs
from epa.search.result import Result

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd
    from matplotlib.figure import Figure

_REPAIRS_SHOWN = 5


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Network(Endorsed):
    """An endorsed graph to save, export or look at. `epa.generate`, `endorse` and `load` return one."""

    def repairs(self) -> Repairs | None:
        """Return the changes that make an inconsistent target into the achieved pattern, if it needs any."""
        return repairs_to_show(self)

    def summary(self) -> dict[str, Any]:
        repairs = self.repairs()
        return {**super().summary(), **({"repairs": repairs.summary()} if repairs else {})}

    def overview(self) -> list[tuple[str, str]]:
        if (repairs := self.repairs()) is None:
            return super().overview()
        lines = [*repairs.lines(_REPAIRS_SHOWN), "achieved.csv in the result folder is the repaired target."]
        return [*super().overview(), ("Repairs", repairs.headline), *(("", line) for line in lines)]

    def save(self, path: PathLike, *, force: bool = False, command: Sequence[str] | None = None) -> None:
        """Write a result folder with its report, whole or not at all. `command` goes on the record."""
        save(self, path, force=force, command=command)

    def export(self, path: PathLike, *, format: str | None = None, skill: str | None = None) -> None:
        """Write the endorsements, or one skill's, as graphml, gexf or parquet: by default as `path` ends."""
        export(self, path, format=format, skill=skill)

    def to_networkx(self, skill: str | None = None, *, separator: str | None = ";") -> nx.DiGraph[Any]:
        """Return every node, with an arc from endorser to endorsee for each endorsement.

        That is a MultiDiGraph whose arcs have their skill as key and as attribute, or a DiGraph for one
        `skill`. A node's attribute `skills` has all that it holds: as text such as "Python;SQL", which
        NetworkX can write to a file, or as a tuple if `separator` is None.
        """
        return to_networkx(self, skill, separator)

    def achieved_frame(self) -> pd.DataFrame:
        """Return the achieved pattern, with the skills' names on both axes."""
        if not self.skills:
            raise InputError("this network has no skills, so it has no pattern")
        return self.result.achieved_frame()

    def holdings_frame(self) -> pd.DataFrame:
        """Return who holds what as Booleans, with a named row for each node and a column for each skill."""
        return self.result.holdings_frame()

    def expertise_frame(self) -> pd.DataFrame:
        """Return the planted expertise: the columns `node`, `skill` and `expertise`, from 0 to 1."""
        return expertise_frame(self)

    def spam_frame(self) -> pd.DataFrame:
        """Return the collusive endorsements: `endorser`, `endorsee`, `skill`, `group` and `kind`."""
        return spam_frame(self)

    def plot(self) -> Figure:
        """Draw the network, or a neighbourhood of a large one, beside the fit of its pattern."""
        from epa.report.figure import network_figure

        return network_figure(self)


def endorse(
    result: Result,
    *,
    mean_endorsers: float | None = None,
    reciprocity: float | None = None,
    homophily: float | None = None,
    expertise: float | None = None,
    spam: float | None = None,
    spam_size: int | None = None,
    seed: int = 0,
) -> Network:
    """Draw endorsements for every holding of `result`, without changing its delta.

    `mean_endorsers` is the mean number of endorsers of a holding: by default 3, or what the graph allows.
    `reciprocity` is the share of endorsing pairs that are mutual. `homophily` is how many times more
    often than by chance an edge joins two holders of the median skill; it alone moves skills among
    nodes. A value that is asked and not reached logs a warning.

    The rest plant a truth for `epa.rank`. Honest endorsements follow a hidden expertise with the rank
    correlation `expertise`. `spam` is the share of all endorsements that come from colluding groups of
    `spam_size` holders, by default 5; the network's graph gains the edges that they need.
    """
    shape = Shape(mean_endorsers, reciprocity, homophily, expertise, spam, spam_size)
    require_seed(seed)
    if not isinstance(result, Result):
        raise InputError(f"the result is a {type(result).__name__}; give what epa.solve returns")
    return Network(**vars(add_endorsements(result, shape, seed)))
