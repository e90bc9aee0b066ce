"""Choose which neighbours endorse which holdings, so that the counts of a real table are met.

The graph, the holdings and the number of endorsements are fixed, and annealing moves single endorsements.
"""

from collections.abc import Mapping

import numpy as np

from epa.arrays import Floats, Holdings, Ints, Nodes
from epa.compiled.bits import pack
from epa.compiled.draws import stream_from
from epa.model.graph import Graph
from epa.twins.endorsements import endorser_moves as moves
from epa.twins.endorsements.agreement import RANKED_SKILLS, busiest_skills
from epa.twins.endorsements.bands import without_idle
from epa.twins.endorsements.counts import Rows, keys_of, positions_among
from epa.twins.endorsements.endorser_moves import NONE, ROWS, Choices, Endorsing
from epa.twins.endorsements.ledger import anneal_until_met, empty_ledger, ranks_for, weigh_rank_product
from epa.twins.endorsements.steering import steer
from epa.twins.fitting.annealing import Annealer

_STEERINGS = 10  # in a whole search; each takes about as long as a move for every endorsement


def fit_endorsers(
    graph: Graph,
    held: Holdings,
    targets: Mapping[str, Floats],
    annealer: Annealer,
    share: float = 1.0,
) -> Rows:
    """Return endorsements along the edges, at least one for each holding, sorted by holding and endorser.

    The `targets` are those of `measure_endorsements`, and are scaled by the number of holdings. Each holder
    must have a possible endorser. The search takes at most this `share` of the time that is left.
    """
    choices = _choices(graph, held, busiest_skills(targets["endorsements_per_skill"]))
    if not len(choices.holder):
        return choices.holder, choices.holder, choices.skill
    scale = len(choices.holder) / targets["endorsers_per_holding"][0]
    unendorsed = targets["endorsers_per_holding"][0] - targets["endorsers_per_holding"][1:2].sum()
    quotas = _quotas(choices, round((targets["endorsements_per_skill"].sum() + unendorsed) * scale))
    state, stream = _empty_state(choices, targets, scale, int(quotas.sum())), stream_from(annealer.rng)
    moves.deal_endorsements(choices, state, quotas, stream)
    count = annealer.moves_for(annealer.parameters.moves_per_endorsement, len(state.pair))
    steer_at = 0

    def step(proposals: int, temperature: float) -> None:
        nonlocal steer_at
        if annealer.moves >= steer_at:
            steer(choices, state, targets)
            steer_at = annealer.moves + count // _STEERINGS
        moves.move_endorsements(choices, state, stream, proposals, temperature)

    anneal_until_met(
        annealer, "choosing endorsers", step, state.ledger, count, rows=len(state.pair), share=share
    )
    order = np.argsort(keys_of(state.holding, state.pair))
    holding = state.holding[order]
    return (choices.endorser[state.pair[order]], choices.holder[holding], choices.skill[holding])


def _choices(graph: Graph, held: Holdings, busiest: Ints) -> Choices:
    first_pair, endorser = graph.endorsers
    endorsee = np.repeat(np.arange(graph.n_nodes, dtype=np.int32), np.diff(first_pair))
    reverse = positions_among(keys_of(endorser, endorsee), keys_of(endorsee, endorser))
    holder, skill = np.nonzero(held)
    first_holding = np.r_[0, np.cumsum(np.count_nonzero(held, axis=1))]
    place = np.full(held.shape[1], NONE, np.int32)
    place[busiest] = np.arange(len(busiest))
    return Choices(
        first_pair,
        endorser,
        reverse,
        first_holding,
        holder.astype(np.int32),
        skill.astype(np.int16),
        pack(held),
        place,
        np.r_[0, np.cumsum(np.count_nonzero(held[:, busiest], axis=1))],
        np.flatnonzero(place[skill] != NONE).astype(np.int32),
    )


def _quotas(choices: Choices, total: int) -> Nodes:
    """Give each holding one endorser, and the same share of its holder's other neighbours."""
    spare = np.cumsum(np.diff(choices.first_pair)[choices.holder] - 1)
    share = np.clip((total - len(spare)) / max(spare[-1], 1), 0, 1)
    quotas: Nodes = 1 + np.diff(np.rint(spare * share), prepend=0).astype(np.int32)
    return quotas


def _empty_state(choices: Choices, targets: Mapping[str, Floats], scale: float, total: int) -> Endorsing:
    nodes, pairs = len(choices.held), len(choices.endorser)
    bands = max(len(targets[name]) for name in ROWS[: moves.PER_SKILL])
    rows = {row: targets[name] * scale for row, name in enumerate(ROWS[: moves.BY_PAGERANK])}
    ledger = empty_ledger(rows, len(ROWS), max(bands + 1, len(rows[moves.PER_SKILL])))
    ledger.weight[: moves.PER_SKILL, 0] = 0  # band 0 is only the number of holdings, pairs or people
    ranks = ranks_for(targets["endorsements_given"], targets["endorsements_received"], bands)
    ledger.excess[moves.CORRELATION, 0] += nodes * ranks.scores[:, 0].prod()
    weigh_rank_product(ledger, moves.CORRELATION, nodes)
    own, rest = targets["endorsers_per_holding"], without_idle(targets["endorsements_received"])
    return Endorsing(
        np.empty(total, np.int32),
        np.empty(total, np.int32),
        np.empty(total, np.int32),
        np.full(pairs, NONE, np.int32),
        np.zeros(pairs, np.int16),
        np.zeros(len(choices.holder), np.int32),
        np.zeros((nodes, 2), np.int32),
        np.zeros((nodes, RANKED_SKILLS), np.int32),
        ledger,
        ranks,
        ranks_for(own, rest, max(len(own), len(rest))),
        np.zeros(1, np.int64),
    )
