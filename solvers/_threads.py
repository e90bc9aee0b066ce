"""Share independent pieces of work among a run's threads. The outcome does not depend on their number."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from epa.search.run import Run

Piece = TypeVar("Piece")
Outcome = TypeVar("Outcome")


def in_order(
    work: Callable[[Piece], Outcome], pieces: Sequence[Piece], run: Run, *, parallel: bool = True
) -> list[Outcome]:
    """Return the outcomes of the pieces done before the run ended, which include the first."""
    outcomes = [work(pieces[0])]  # here, so that any compiling happens on this thread
    threads = run.threads if parallel else 1
    with ThreadPoolExecutor(threads) as pool:
        for first in range(1, len(pieces), threads):
            if run.done:
                break
            batch = pieces[first : first + threads]
            outcomes += pool.map(work, batch) if len(batch) > 1 else map(work, batch)
    return outcomes
