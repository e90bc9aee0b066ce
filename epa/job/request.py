"""One call of `epa.generate`, with the steps that a target and a profile have in common."""

import logging
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass, replace
from typing import Any

from epa.arcs.dating import date_endorsements
from epa.arcs.endorse import Draw, add_endorsements
from epa.arcs.shape import Shape
from epa.arcs.spam import in_order_of_names
from epa.io.atomic import PathLike
from epa.job.options import Options, is_path
from epa.model.dataset import Attribute
from epa.model.times import Times
from epa.progress import Show
from epa.results.network import Network
from epa.results.save import require_free_result_folder
from epa.results.truth import TRUTH_FILES
from epa.search.result import Interrupted, Result
from epa.spelling import option

log = logging.getLogger("epa")


@dataclass(frozen=True)
class Request:
    """All that the caller asked for, but the target or the profile."""

    graph: Any  # a graph, its path, or None if one is to be made
    options: Options
    seed: int
    show: Show
    out: PathLike | None
    force: bool

    def require_room(self, *files: str) -> None:
        """Refuse now a folder in which the result, with these further files, could not be saved later."""
        if self.out is not None:
            truth = [file for name, file in TRUTH_FILES.items() if name in self.options.given(Shape)]
            require_free_result_folder(self.out, force=self.force, more=[*truth, *files])

    def endorse(
        self,
        result: Result,
        shape: Shape,
        *,
        profile: Any = None,
        attributes: Sequence[Attribute] = (),
        draw: Draw | None = None,
        date: Callable[[Network], Times] | None = None,
    ) -> Network:
        """Finish the network of `result`. Ctrl-C raises `Interrupted`, so that the search is not lost.

        `draw` replaces the built-in model of honest endorsements, and `date` returns a time for each
        endorsement, spam included. Nodes may have moved by then, so both must work from their arguments.
        """
        if result.stop_reason == "interrupted":
            log.warning("interrupted; going on with the best result so far")
        try:
            self.show("drawing endorsements", None)
            if date is not None and result.problem.graph.times is not None:
                result = _without_edge_times(result)
            if shape.spam is not None and is_path(self.graph):
                result, order = in_order_of_names(result)
                attributes = [one._replace(values=one.values[order]) for one in attributes]
            drawn = vars(add_endorsements(result, shape, self.seed, draw))
            network = Network(**{**drawn, "profile": profile, "attributes": tuple(attributes)})
            if date is not None:
                return replace(network, times=date(network))
            if self.options.times and not network.skills:
                log.warning(f"there are no skills, so {option('times')} has no endorsements to date")
            elif self.options.times:
                return replace(network, times=date_endorsements(network.graph, network.arcs, self.seed))
            return network
        except KeyboardInterrupt:
            raise Interrupted(result) from None


def _without_edge_times(result: Result) -> Result:
    log.info("The endorsements are dated by the profile, so the graph's own times are left out.")
    problem = copy(result.problem)
    problem.graph = problem.graph.with_times(None)
    return replace(result, problem=problem)
