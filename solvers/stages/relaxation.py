"""Let holdings be fractions that move with momentum, and push them slowly towards 0 or 1.

This is simulated bifurcation (Goto and others, 2021), with heating (Kanao and Goto, 2022), on the whitened
error. Each cell is a particle between walls at 0 and 1, where it loses its speed. The error's gradient pulls
it, a growing force pushes it away from one half, and speeds are amplified a little, less and less.
Fractions can pass between holdings that no single flip connects cheaply, and a step moves all cells at once
in four matrix products: O(people × k² + k³).
"""

import numpy as np

from epa.arrays import Floats, Ints
from epa.compiled.bits import pack
from epa.compiled.jit import kernel
from epa.model.moves import Objective
from epa.search.run import Run

from ..engine.cooling import Cooling
from ..engine.effort import Effort
from ..engine.plan import unrounded_counts
from ..engine.state import PackedState, Singles, new_state
from ..gaussian.rows import one_blas_thread
from .whitening import bordered, variances_of, whitener

_MOST_CELLS, _MOST_SKILLS = 1_000_000, 400  # past these, one step takes more than about 25 ms
_EVALUATIONS_PER_CALL = 20_000  # between two looks at the stop rules, or one step if that is more
FEWEST_STEPS = 200  # with fewer, the fractions have no time to settle
_POLISH = 0.1  # of the effort
_POLISHING = Cooling(hot=0.8, cold=0.5)  # so cold that it keeps most of the rounded holdings

# These were tuned together, on dense and correlated targets of 28 to 100 skills.
RIDGE = 5.0  # times the mean variance of a skill
_STIFFNESS_OF_TOTALS = 2.7  # times that of the other combinations of skills
_STEP = 2.8  # (time step × highest frequency of oscillation)²; from 4 on, the motion diverges
_PUSH = 0.1, 0.5  # away from one half, at the start and the end, in units of a cell's own stiffness
_HEATING = 0.42, 0.1  # the growth of speeds per unit of time, at the start and the end
_SPREAD = 0.2  # of the first fractions round each skill's frequency
_WIDEST_WEIGHTS = 1e3  # a skill's ridge is within this factor of the mean one
_ZERO, _HALF, _ONE = np.float32(0), np.float32(0.5), np.float32(1)


def suits_relaxation(people: int, skills: int) -> bool:
    return people * skills <= _MOST_CELLS and skills <= _MOST_SKILLS


def evaluations_per_step(people: int, skills: int) -> int:
    """Return the evaluations that take about as long as one step."""
    return 500 + skills**2 * (people + skills) // 250 + people * skills // 40


def relaxed_state(
    objective: Objective,
    totals: Ints,
    people: int,
    run: Run,
    effort: Effort,
    ridge: float = RIDGE,
) -> PackedState:
    """Search from a fresh start with these `totals`, round the fractions, and polish the result on delta."""
    cost = evaluations_per_step(people, len(totals))
    with one_blas_thread():
        particles = Particles(
            objective, bordered(unrounded_counts(objective, totals, people), people), ridge, run.rng
        )
        for used in effort.times(1 - _POLISH).progress(run):
            steps = int(min(1 + _EVALUATIONS_PER_CALL // cost, run.evaluations_left // cost))
            if not steps:
                break
            particles.move(steps, used)
            run.spend(steps * cost)
    state = new_state(objective, pack(np.ascontiguousarray(particles.positions[1:].T > _HALF)), run.rng)
    run.spend(0, state.progress.best)
    _POLISHING.anneal(state, run, effort.times(_POLISH))
    return state


class Particles:
    """Fractional holdings, as the matrix Y of the whitened error, with their speeds."""

    def __init__(self, objective: Objective, wanted: Floats, ridge: float, rng: np.random.Generator) -> None:
        people, shares = int(wanted[0, 0]), wanted[0] / wanted[0, 0]
        ridges = ridge * variances_of(wanted).mean() * _lightness(objective, wanted[0, 1:])
        inverse = whitener(wanted, ridges, _STIFFNESS_OF_TOTALS / (1 + ridge))
        own = np.diagonal(inverse)
        # The product of these two bounds the highest squared frequency, and so limits the step.
        among_skills = np.linalg.eigvalsh((inverse / np.sqrt(np.outer(own, own)))[1:, 1:])[-1]
        among_people = np.abs(np.linalg.eigvals(inverse @ wanted))
        of_total = people * own * (1 - 2 * shares) ** 2 / 2  # and a rare skill's total adds this
        mobilities = _STEP / (2 * among_skills * among_people.max() + of_total)
        self._squared_steps = mobilities * among_people.sum() / people
        self._mobilities = (mobilities / own).astype(np.float32)
        self.inverse, self.wanted = inverse.astype(np.float32), wanted.astype(np.float32)
        spread = _SPREAD * rng.standard_normal((len(wanted), people))
        self.positions: Singles = np.clip(shares[:, None] + spread, 0, 1).astype(np.float32)
        self.positions[0] = 1
        self._speeds, self._gradient = np.zeros((2, *self.positions.shape), np.float32)
        self._table, self._product = np.empty((2, *wanted.shape), np.float32)

    def move(self, steps: int, progress: float) -> None:
        """Make `steps` steps with the forces that apply at this share of the way."""
        pushes = self._squared_steps * (_PUSH[0] + progress * (_PUSH[1] - _PUSH[0]))
        gains = 1 + self._squared_steps**0.5 * (_HEATING[0] + progress * (_HEATING[1] - _HEATING[0]))
        for _ in range(steps):
            _step(self.positions, self._speeds, self.gradient(), self._mobilities, pushes, gains)

    def gradient(self) -> Singles:
        """Return a quarter of the error's gradient. A skill's count with itself is taken to be its total."""
        table = np.dot(self.positions, self.positions.T, self._table)
        _subtract_wanted(table, self.wanted)
        np.dot(np.dot(self.inverse, table, self._product), self.inverse, table)
        _move_diagonal_to_totals(table)
        np.dot(table, self.positions, self._gradient)
        return np.asarray(self._gradient)


def _lightness(objective: Objective, totals: Floats) -> Floats:
    """Return how little each skill's counts weigh in delta, with a mean of 1. Light ones get more ridge."""
    weights = objective.importance / np.maximum(totals, 1)[:, None] ** 2
    of_skill = (weights + weights.T).mean(axis=1)
    lightness: Floats = 1 / np.maximum(of_skill / of_skill.max(), 1 / _WIDEST_WEIGHTS)
    return lightness / float(lightness.mean())


@kernel
def _subtract_wanted(table: Singles, wanted: Singles) -> None:
    for row in range(len(table)):
        for column in range(len(table)):
            table[row, column] -= wanted[row, column]
        table[row, row] = table[row, 0]


@kernel
def _move_diagonal_to_totals(table: Singles) -> None:
    for skill in range(1, len(table)):
        table[skill, 0] += _HALF * table[skill, skill]
        table[skill, skill] = 0


@kernel
def _step(
    positions: Singles, speeds: Singles, gradient: Singles, mobilities: Singles, pushes: Floats, gains: Floats
) -> None:
    for skill in range(1, len(positions)):
        mobility, push, gain = mobilities[skill], np.float32(pushes[skill]), np.float32(gains[skill])
        for person in range(positions.shape[1]):
            force = push * (positions[skill, person] - _HALF) - mobility * gradient[skill, person]
            speed = gain * (speeds[skill, person] + force)
            free = positions[skill, person] + speed
            walled = min(max(free, _ZERO), _ONE)
            positions[skill, person], speeds[skill, person] = walled, speed if walled == free else _ZERO
