"""A graph with its endorsements: what the program is for."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from epa.arcs.dating import date_endorsements
from epa.arcs.endorse import add_endorsements
from epa.arcs.endorsed import Endorsed, dataset_of
from epa.arcs.history import until
from epa.arcs.shape import Shape
from epa.errors import InputError, require_seed
from epa.io.atomic import PathLike
from epa.report.verdict import repairs_to_show
from epa.results import conversion
from epa.results.export import export
from epa.results.save import save
from epa.search.repairs import Repairs
from epa.search.result import Result

if TYPE_CHECKING:
    from datetime import date

    import networkx as nx
    import numpy as np
    import pandas as pd
    from matplotlib.figure import Figure

_REPAIRS_SHOWN = 5


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Network(Endorsed):
    """A graph with its endorsements, to save, export or look at.

    `epa.generate`, `epa.endorse` and `epa.load` return one.

    Attributes
    ----------
    result : Result
        Who holds which skill, and how well that matches the target.
    graph : Graph
        Who knows whom.
    skills : tuple of str
        The skills' names. A twin of a graph alone has none.
    arcs : named tuple of arrays
        `endorser`, `endorsee` and `skill` of each endorsement, as positions in `graph.names` and `skills`.
    times : named tuple or None
        The `values` of the endorsements' times, in the order of `arcs`, and their `unit`.
    attributes : tuple of named tuples
        The `name`, `values` and `categories` of each attribute of the nodes.
    asked, reached : mapping
        The options of `epa.endorse` by name: what was asked, and what the endorsements have.
    seed : int
        The seed that the endorsements were drawn with.
    profile : Profile or None
        For a twin, the profile that it was made from.
    expertise, spam : optional
        The planted truth, if any. `expertise_frame` and `spam_frame` give it as tables.
    as_of : str or None
        For a network from `until`, the time at which it was cut off.
    provenance : mapping
        For a loaded network, the command and the versions that made it.

    Examples
    --------
    >>> import epa
    >>> network = epa.generate(nodes=100, seed=1)
    >>> network.graph.n_nodes, len(network.skills)
    (100, 5)
    """

    def repairs(self) -> Repairs | None:
        """Return the changes that make an inconsistent target into the achieved pattern, if it needs any."""
        return None if self.as_of else repairs_to_show(self)

    def summary(self) -> dict[str, Any]:
        repairs = self.repairs()
        facts = {**super().summary(), **({"repairs": repairs.summary()} if repairs else {})}
        if self.profile is not None:
            from epa.results.twin import twin_summary

            facts |= twin_summary(self)
        return facts

    def overview(self) -> list[tuple[str, str]]:
        if self.profile is not None:
            from epa.results.twin import twin_overview

            if rows := twin_overview(self, super().overview()):
                return rows
        if (repairs := self.repairs()) is None:
            return super().overview()
        lines = [*repairs.lines(_REPAIRS_SHOWN), "achieved.csv in the result folder is the repaired target."]
        return [*super().overview(), ("Repairs", repairs.headline), *(("", line) for line in lines)]

    def until(self, time: float | str | date | np.datetime64) -> Network:
        """Return the network as it was at a time.

        It has the endorsements made by then, and the holdings that they show. If edges have times, it has
        only the edges made by then, and a node is there from its first edge on. Nodes keep their names.

        Parameters
        ----------
        time : float, str, date or datetime
            The last moment that counts, in the unit of `times`. A date alone means its first moment, in UTC.

        Returns
        -------
        Network
            Its `result` scores the holdings so far against the target of the finished network.

        Examples
        --------
        >>> import epa
        >>> network = epa.generate(nodes=100, times=True, seed=1)
        >>> network.until(2000).graph.n_nodes < 100
        True
        """
        return until(self, time)

    def save(self, path: PathLike, *, force: bool = False, command: Sequence[str] | None = None) -> None:
        """Write a result folder with its report, whole or not at all.

        Parameters
        ----------
        path : path
            A new or empty folder.
        force : bool
            Replace an earlier result there. Other files stay.
        command : sequence of str, optional
            A command line to put in result.json.
        """
        save(self, path, force=force, command=command)

    def export(
        self,
        path: PathLike,
        *,
        format: str | None = None,
        skill: str | None = None,
        numbered_ids: bool = False,
    ) -> None:
        """Write the network for another tool, with any attributes and times.

        Parameters
        ----------
        path : path
            The file to write.
        format : str, optional
            "graphml", "gexf" or "parquet" for the endorsements; "npz" for arrays for graph learning; or
            "tgb" for a CSV table in the order of time. The default is the ending of `path`.
        skill : str, optional
            Export only this skill.
        numbered_ids : bool
            In GraphML and GEXF, give nodes the ids n0, n1, … in place of their names, which stay as an
            attribute. Strict readers, such as JGraphT, refuse an id with a space.
        """
        export(self, path, format=format, skill=skill, numbered_ids=numbered_ids)

    def to_networkx(self, skill: str | None = None, *, separator: str | None = ";") -> nx.DiGraph[Any]:
        """Return every node, with an arc from endorser to endorsee for each endorsement.

        Parameters
        ----------
        skill : str, optional
            Keep only the endorsements for this skill.
        separator : str or None
            What joins the names in a node's `skills`, as in "Python;SQL". None gives a tuple, which
            NetworkX cannot write to a file.

        Returns
        -------
        networkx.MultiDiGraph or networkx.DiGraph
            A DiGraph for one `skill`; otherwise an arc's key is its skill. Nodes have `skills` and their
            attributes. Arcs have `skill`, and `time` if they are dated.
        """
        return conversion.endorsement_graph(self, skill, separator)

    def friendships(self, *, separator: str | None = ";") -> nx.Graph[Any]:
        """Return the graph of who knows whom, with each node's skills and attributes.

        Parameters
        ----------
        separator : str or None
            What joins the names in a node's `skills`, as in `to_networkx`.

        Returns
        -------
        networkx.Graph or networkx.DiGraph
            Edges have `time` if they are dated. A node lacks an attribute whose value is missing.
        """
        return conversion.friendship_graph(dataset_of(self), separator)

    def endorsements_frame(self) -> pd.DataFrame:
        """Return the endorsements: the columns `endorser`, `endorsee` and `skill`, and `time` if dated."""
        return conversion.endorsements_frame(self)

    def attributes_frame(self) -> pd.DataFrame:
        """Return a named row for each node, and a column for each attribute."""
        return conversion.attributes_frame(self)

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
        return conversion.expertise_frame(self)

    def spam_frame(self) -> pd.DataFrame:
        """Return the collusive endorsements: `endorser`, `endorsee`, `skill`, `group` and `kind`."""
        return conversion.spam_frame(self)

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
    times: bool = False,
    seed: int = 0,
) -> Network:
    """Draw the endorsers of every holding of a result, without changing its delta.

    A value that is asked and not reached logs a warning.

    Parameters
    ----------
    result : Result
        Who holds which skill, as `epa.solve` returns it.
    mean_endorsers : float, optional
        The mean number of endorsers of a holding. The default is 3, or what the graph allows.
    reciprocity : float, optional
        The share of endorsing pairs in which it goes both ways.
    homophily : float, optional
        How many times more often than by chance an edge joins two holders of the median skill. This
        option alone moves skills among nodes.
    expertise : float, optional
        Plant a hidden expertise for `epa.rank`, which honest endorsements follow at this rank correlation.
    spam : float, optional
        The share of all endorsements that come from colluding groups. The graph gains the edges they need.
    spam_size : int, optional
        The members of such a group. The default is 5.
    times : bool
        Date each endorsement: after its edge, if the graph has times.
    seed : int
        The seed of all random draws.

    Returns
    -------
    Network

    Examples
    --------
    >>> import epa
    >>> result = epa.solve(epa.EPA(epa.grow(nodes=100), [[0.3]]))
    >>> epa.endorse(result, mean_endorsers=2).reached["mean_endorsers"]
    2.0
    """
    shape = Shape(mean_endorsers, reciprocity, homophily, expertise, spam, spam_size)
    require_seed(seed)
    if not isinstance(result, Result):
        raise InputError(f"the result is a {type(result).__name__}; give what epa.solve returns")
    network = Network(**vars(add_endorsements(result, shape, seed)))
    return replace(network, times=date_endorsements(network.graph, network.arcs, seed)) if times else network
