"""Random instances whose optimum is 0."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from epa.errors import InputError, require_number, require_seed
from epa.limits import require_size
from epa.model.graph import as_graph
from epa.model.matrix import Matrix
from epa.model.pattern import counts_of, pattern_of
from epa.model.problem import EPA

_CLUSTER_LOADING = (0.5, 0.9)  # how closely a skill follows its cluster's hidden trait


def planted(
    graph: Any,
    skills: int,
    frequencies: tuple[float, float] = (0.35, 0.65),
    *,
    clusters: int = 0,
    weights: Matrix | ArrayLike | None = None,
    seed: int = 0,
) -> EPA:
    """Return an instance whose target is measured on random holdings, which are then thrown away.

    Parameters
    ----------
    graph : Graph
        Or anything else that `EPA` takes as one.
    skills : int
        How many.
    frequencies : (float, float)
        Each skill's frequency is drawn uniformly from this range.
    clusters : int
        The number of groups of related skills. With 0, skills are independent.
    weights : Matrix or array, optional
        W, as for `EPA`.
    seed : int
        The same seed gives the same instance.

    Returns
    -------
    EPA
        Its optimum is 0.

    Examples
    --------
    >>> import epa
    >>> epa.planted(epa.grow(nodes=100), skills=6, frequencies=(0.1, 0.3), clusters=2)
    EPA(100 nodes, 6 skills)
    """
    base = as_graph(graph)
    require_number("skills", skills, 1, whole=True)
    require_number("clusters", clusters, 0, skills, whole=True)
    require_seed(seed)
    require_size(nodes=base.n_nodes, skills=skills)
    if np.shape(frequencies) != (2,):
        raise InputError(f"frequencies is {frequencies!r}; give a range such as (0.35, 0.65)")
    require_number("the lowest frequency", frequencies[0], 0, 1)
    require_number("the highest frequency", frequencies[1], frequencies[0], 1)

    # A stream of its own: a solver run with the same seed must not replay these draws.
    rng = np.random.default_rng([seed, int.from_bytes(b"planted")])
    people = len(base.endorsable)
    traits = rng.standard_normal((clusters, people))
    columns = np.zeros((skills, people), bool)
    for skill, column in enumerate(columns):
        holders = min(people, round(rng.uniform(*frequencies) * base.n_nodes))
        aptitude = rng.standard_normal(people)
        if clusters:
            loading = rng.uniform(*_CLUSTER_LOADING)
            aptitude = loading * traits[skill % clusters] + np.sqrt(1 - loading**2) * aptitude
        if holders:
            column[:] = aptitude <= np.partition(aptitude, holders - 1)[holders - 1]
    return EPA(base, pattern_of(counts_of(np.ascontiguousarray(columns.T)), max(base.n_nodes, 1)), weights)
