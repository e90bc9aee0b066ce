import numpy as np
from problems import ring
from solver_parts import with_run

import epa
from epa.solvers.stages.turns import Stage, Turns

ANY, BUDGET = epa.EPA(ring(3), [[0.5]]), 1_000_000


def turns_taken(**stages):
    """Each stage is given as its delta after a turn of some length, and its options."""
    turns = {name: [] for name in stages}

    def search(run):
        def stage(name, delta_after, options):
            def work(effort):
                turns[name].append(spent := max(1, int(effort.evaluations)))
                run.spend(spent, delta_after(spent))

            return Stage(name, work, **{"evaluations": 1000} | options)

        run.spend(1, 1.0)
        schedule = Turns([stage(name, *rest) for name, rest in stages.items()], run)
        while not run.done:
            schedule.take_next()

    with_run(ANY, search, BUDGET)
    assert sum(map(sum, turns.values())) < BUDGET
    return turns


def test_the_stage_that_gains_gets_most_and_ends_with_one_long_turn():
    cooling = {"follows_schedule": True}
    turns = turns_taken(weak=(lambda n: n**-0.1, cooling), strong=(lambda n: n**-0.2, cooling))
    assert turns["strong"][-1] > 0.7 * BUDGET and len(turns["weak"]) >= 2


def test_a_stage_that_gains_only_in_long_turns_is_found():
    turns = turns_taken(early=(lambda n: 0.5, {}), late=(lambda n: 1 / n if n > 3000 else 1, {}))
    assert sum(turns["late"]) > 0.5 * BUDGET


def test_an_all_or_nothing_stage_keeps_its_share_without_gaining():
    turns = turns_taken(
        leader=(lambda n: n**-0.2, {"follows_schedule": True}),
        fixed=(lambda n: 1, {"all_or_nothing": True}),
        idle=(lambda n: 1, {}),
    )
    assert np.isclose(sum(turns["fixed"]) / BUDGET, 1 / 3, atol=0.1) and sum(turns["idle"]) < 0.05 * BUDGET


def test_an_all_or_nothing_stage_gets_most_once_the_leader_stops_gaining():
    turns = turns_taken(
        leader=(lambda n: 0.5, {"follows_schedule": True}), risky=(lambda n: 1, {"all_or_nothing": True})
    )
    assert sum(turns["risky"]) > 0.7 * BUDGET


def test_after_a_clear_win_a_slow_stage_is_spared_its_turn():
    def turns_of_slow(second):
        cooling = {"follows_schedule": True}
        stages = {"first": (lambda n: 0.9, cooling), "second": (lambda n: second, cooling)}
        return turns_taken(**stages, slow=(lambda n: 1, cooling | {"evaluations": BUDGET / 8}))["slow"]

    assert turns_of_slow(0.8) and not turns_of_slow(0.5)
