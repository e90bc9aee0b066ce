"""The one annealing loop of a twin's stages. It watches the run's time limit and Ctrl-C."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from epa.progress import Show
from epa.search.run import Run
from epa.twins.fitting.parameters import Parameters

Step = Callable[[int, float], None]  # tries so many moves at a temperature

_LEAST_STEPS = 60  # temperatures in a cooling
_LONGEST_STEP = 40_000  # moves between two looks at the clock: about a tenth of a second at most


@dataclass
class Annealer:
    """What the stages of one part share. Parts on different threads each have their own."""

    run: Run
    parameters: Parameters
    rng: np.random.Generator
    show: Show
    parts: int = 1
    deadline: float = math.inf  # on the run's clock
    moves: int = field(default=0, init=False)
    cut_short: bool = field(default=False, init=False)

    @property
    def stopped(self) -> bool:
        """Whether Ctrl-C or the deadline has come. Every later cooling is then empty."""
        stopped = self.run.done or self.run.seconds >= self.deadline
        self.cut_short |= stopped
        return stopped

    @property
    def stop_reason(self) -> str:
        if self.run.done and self.run.reason == "interrupted":
            return "interrupted"
        return "time_limit" if self.cut_short else "finished"

    def moves_for(self, per_item: float, items: int) -> int:
        return self.parameters.moves(per_item, items, self.parts)

    def seconds_for(self, share: float) -> float:
        """Return this share of the time that is left."""
        return share * (self.deadline - self.run.seconds)

    def anneal(self, label: str, step: Step, moves: int, hot: float, cold: float, *, share: float) -> None:
        """Cool geometrically over `moves` moves, or faster to stay within `share` of the time left."""
        size, spent = min(_LONGEST_STEP, -(-moves // _LEAST_STEPS)), 0
        began, seconds = self.run.seconds, self.seconds_for(share)
        while spent < moves and not self.stopped:
            late = (self.run.seconds - began) / seconds
            if late >= 1:
                self.cut_short = True
                return
            spent += size
            progress = min(1.0, max(spent / moves, late))
            self.show(label, progress)
            step(size, hot * (cold / hot) ** progress)
            self.moves += size
