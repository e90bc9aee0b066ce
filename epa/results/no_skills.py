"""The result of a network without skills, such as the twin of a graph alone."""

import numpy as np

from epa.arrays import Floats, read_only
from epa.model.graph import Graph
from epa.model.problem import Problem, no_holdings
from epa.search.result import Result, Trace
from epa.search.stop import Stop


class NoSkills(Problem):
    """A graph with an empty target, which is always met. No solver is ever given one."""

    def __init__(self, graph: Graph) -> None:
        self.graph, self.endorsable = graph, graph.endorsable
        self.n_nodes, self.n_skills, self.skills = graph.n_nodes, 0, ()
        self.target = self.weights = read_only(np.empty((0, 0)))
        self.given, self.filling = read_only(np.empty((0, 0), bool)), None

    def distance(self, achieved: Floats) -> float:
        return 0.0


def result_without_skills(
    graph: Graph,
    *,
    seed: int = 0,
    seconds: float = 0.0,
    evaluations: int = 0,
    stop: Stop | None = None,
    stop_reason: str = "finished",
) -> Result:
    """Return the result for a twin that is only `graph`. The other arguments say how it was built."""
    problem = NoSkills(graph)
    return Result(
        problem=problem,
        holdings=read_only(no_holdings(problem)),
        achieved=problem.target,
        solver="twin",
        solver_spec="twin",
        delta=0.0,
        lower_bound=0.0,
        optimal=True,
        stop=stop or Stop(),
        stop_reason=stop_reason,
        seconds=seconds,
        evaluations=evaluations,
        trace=Trace(np.array([seconds]), np.array([evaluations]), np.zeros(1)),
        seed=seed,
        threads=1,
    )
