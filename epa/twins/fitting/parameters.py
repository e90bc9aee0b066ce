"""The parameters of a twin's fit, which are those of the solver `twin`."""

from dataclasses import dataclass, fields

from epa.errors import require_number

_PARTS_AT_FULL_EFFORT = 3  # more parts share the extra moves of so many, since their errors average out


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """Costs are χ² sums, so a temperature of 1 lets each count stray about as far as chance would move it."""

    effort: float = 1.0  # multiplies every number of moves

    # Each stage makes at least this many moves, since they take only a moment and small networks need them.
    least_moves: float = 1_500_000
    most_extra_effort: float = 20.0  # but no more than this many times what its size alone would give

    exchanges_per_holding: float = 50.0
    exchanges_per_pair: float = 30.0  # of skills, if that is more
    mending_patience: float = 100.0  # transfers per holding without a gain, after which mending ends
    seat_swaps_per_person: float = 60.0
    place_swaps_per_person: float = 200.0  # on a given graph
    swaps_per_edge: float = 5.0  # in the first round of wiring; each further round has more
    round_growth: float = 3.0
    most_swaps_per_edge: float = 50.0  # in all rounds, unless the graph is small
    small_graph_swaps: float = 4_000_000  # what a small graph may take in all
    tolerance: float = 0.05  # the share of the triangles or arcs that may be wrong when the wiring ends
    least_progress: float = 0.9  # a round that leaves more than this share of what was wrong is the last
    moves_per_endorsement: float = 30.0  # at most; a large twin stops within the tolerance
    moves_per_visit: float = 30.0  # likewise, for their times

    hot: float = 0.3
    first_wiring_hot: float = 0.03  # colder, so as to keep what the start has right
    wiring_hot: float = 0.1
    cold: float = 0.003
    endorsement_hot: float = 0.01  # their counts are few and large, so each move matters less
    endorsement_cold: float = 0.0001

    triangle_weight: float = 1.5
    homophily_weight: float = 3.0  # of the arcs within one skill, beside those between two
    locality_weight: float = 6.0
    assortativity_weight: float = 20.0  # one number must hold its own against whole tables
    attribute_weight: float = 30.0  # a class matters more than any one of hundreds of skills

    # Where people have more skills than this, each skill weighs less, or they would outweigh all else.
    typical_skills: float = 5.0

    least_joining_share: float = 0.05  # of the edges of a larger twin, which lead from one part to another

    def __post_init__(self) -> None:
        for field in fields(self):
            require_number(field.name, getattr(self, field.name), 0, 1e9, strict=True)

    def moves(self, per_item: float, items: int, parts: int = 1) -> int:
        """Return a stage's moves for one of `parts` parts, with `items` people or holdings."""
        extra = min(self.least_moves, self.most_extra_effort * per_item * items)
        return int(self.effort * max(per_item * items, extra * min(1, _PARTS_AT_FULL_EFFORT / parts)))
