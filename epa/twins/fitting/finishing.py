"""Meet what the exchanges of skills have left of the pattern.

`auto` is the quickest way, and as a rule changes few people's numbers of skills. But where many people have
one or two skills and a few have dozens, it evens those numbers out, and with them the endorsements that they
receive. Then the slower `mend_pairs` takes over, which keeps them.
"""

import math

import numpy as np

from epa.arrays import Holdings, Ints
from epa.model.graph import path_graph
from epa.model.pattern import counts_of, pattern_of
from epa.model.problem import EPA
from epa.search.result import Interrupted
from epa.search.solve import search
from epa.search.stop import Stop
from epa.twins.fitting.annealing import Annealer
from epa.twins.fitting.mending import mend_pairs

# The margins within which `compare` calls the pattern and the skills per person close.
_PATTERN_MARGIN, _SIZES_MARGIN = 0.01, 0.02
_LAST_TRY = 2_000_000  # evaluations of `auto` after mending; a longer search would even the numbers out again


def finish_pattern(
    held: Holdings, counts: Ints, nodes: int, annealer: Annealer, most_moved: float
) -> Holdings:
    """Return skill sets nearer to the `counts`, unless over `most_moved` of the holdings must change.

    The people in `held` are those of all the `nodes` who have skills.
    """
    wrong = np.abs(counts_of(held) - counts).sum()
    if not wrong or wrong > most_moved * counts.sum() or len(held) < 2 or annealer.stopped:
        return held

    def size_error(sets: Holdings) -> float:
        """The KS distance from the numbers of skills in `held`, in margins."""
        before, after = (np.bincount(one.sum(axis=1), minlength=len(counts) + 1) for one in (held, sets))
        return float(np.abs(np.cumsum(after - before)).max() / nodes / _SIZES_MARGIN)

    def pattern_error(sets: Holdings) -> float:
        errors = pattern_of(counts_of(sets), nodes) - pattern_of(counts, nodes)
        return float(np.sqrt(np.mean(errors**2)) / _PATTERN_MARGIN)

    def rank(sets: Holdings) -> tuple[float, float]:
        """First the worse of the two errors, if it is past its margin, and then the pattern alone."""
        return max(size_error(sets), pattern_error(sets), 1), pattern_error(sets)

    found = _by_auto(held, counts, annealer)
    if size_error(found) > 1 and not annealer.stopped:
        mended = mend_pairs(held, counts, annealer)
        found = min(found, mended, _by_auto(mended, counts, annealer, _LAST_TRY), key=rank)
    return found if np.count_nonzero(found != held) <= most_moved * held.sum() else held


def _by_auto(held: Holdings, counts: Ints, annealer: Annealer, evaluations: int | None = None) -> Holdings:
    def watch(share: float | None, delta: float) -> None:
        annealer.show("meeting the pattern", share)
        if annealer.run.done:
            raise KeyboardInterrupt  # which the search answers with the best that it has

    problem, seconds = EPA(path_graph(len(held)), pattern_of(counts, len(held))), annealer.seconds_for(0.25)
    stop = Stop(time_limit=max(seconds, 1e-9) if seconds < math.inf else None, evaluations=evaluations)
    seed = int(annealer.rng.integers(2**32))
    try:
        found = search(problem, "auto", stop=stop, seed=seed, start=held, progress=watch, with_bound=False)
    except Interrupted as interrupted:
        found = interrupted.result
    annealer.moves += found.evaluations
    return found.holdings
