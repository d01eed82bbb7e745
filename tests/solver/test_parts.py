"""Resources that are held for part of an activity, through each stage."""

from dataclasses import replace

import numpy as np
import pytest

from keelplan.solver.exact.bounds import lower_bound
from keelplan.solver.exact.improve import improve, rank
from keelplan.solver.explanations.holds import holds
from keelplan.solver.explanations.levelled_float import levelled_float
from keelplan.solver.model.instance import Activity, Estimate, Instance, Link, Mode, Part
from keelplan.solver.model.options import Options, Spread
from keelplan.solver.model.solution import Hold, HoldKind
from keelplan.solver.runtime.control import Control
from keelplan.solver.scheduling.decoding import decoded
from keelplan.solver.scheduling.network import pack
from keelplan.solver.simulation.draws import Stream, uncertainty_of
from keelplan.solver.simulation.simulator import Simulator
from keelplan.solver.stages import solve
from keelplan.solver.verifier import Verifier
from support.brute_force import best_rank
from support.instances import WEEKDAYS, activity, crews, schedule


def needing(duration, *spans, demand=(), done=0, takes=None, **more):
    """One unit for each (since, until) of renewable 0, or (since, until, renewable)."""
    parts = tuple(Part((*span, 0)[2], 1, *span[:2]) for span in spans)
    estimate = takes and Estimate(takes, takes, takes)
    return Activity("", (Mode(duration, demand, (), parts, done),), estimate=estimate, **more)


def with_crews(*activities, links=()):
    return Instance(activities, links, crews(1, 1), calendars=(WEEKDAYS,))


def in_order(instance, **more):
    count = len(instance.activities)
    return decoded(pack(instance), np.arange(count), np.zeros(count, np.int64), **more)


def carried_out(instance):
    uncertainty = uncertainty_of(instance, Options(estimates=Spread(100, 100)), Stream.FORECAST)
    run = Simulator(pack(instance), uncertainty, 100, 1).single(in_order(instance), 0)
    return run.progress[["start", "finish"]].tolist()


def test_only_the_part_waits_for_the_resource():
    assert in_order(with_crews(activity(9, 1), needing(10, (7, 10)))).starts.tolist() == [0, 2]


def test_other_work_fits_between_two_parts():
    assert in_order(with_crews(needing(6, (0, 1), (4, 6)), activity(3, 1))).starts[1] == 1


def test_a_part_counts_its_activitys_working_time():
    late_week = needing(7, (5, 7), calendar=0)
    found = in_order(with_crews(late_week, activity(7, 1), activity(1, 1)))
    assert found.starts.tolist() == [0, 0, 9]


def test_the_verifier_sees_a_clash_of_parts_and_nothing_else():
    verifier = Verifier(with_crews(needing(4, (0, 2)), needing(4, (2, 4))))
    assert verifier.violations(schedule([0, 0], [4, 4])) == []
    assert verifier.violations(schedule([1, 0], [5, 4])) == ["capacity: R1 is short of 1 at tick 2"]


@pytest.mark.parametrize(("done", "free_from"), [(0, 9), (4, 8), (6, 6)])
def test_a_part_stretches_over_a_buffer_with_the_work_that_remains(done, free_from):
    instance = with_crews(needing(8, (0, 6), done=done), activity(1, 1))
    found = in_order(instance, buffers=np.array([4, 0]))
    assert found.starts[1] == free_from
    assert Verifier(instance).violations(found, [4, 0]) == []


def test_float_ends_where_the_part_meets_other_work():
    instance = with_crews(needing(5, (0, 2)), activity(6, 1, release=4))
    assert levelled_float(pack(instance), in_order(instance)).tolist() == [2, 0]


def test_a_hold_names_the_user_whose_part_was_in_the_way():
    instance = with_crews(needing(9, (0, 5)), needing(4, (3, 4)))
    assert holds(pack(instance), in_order(instance))[1] == Hold(HoldKind.RESOURCE, 0, 0)


def test_the_bound_counts_only_the_time_that_a_resource_is_held():
    instance = with_crews(needing(4, (0, 2)), needing(4, (2, 4)))
    assert lower_bound(instance, pack(instance)) == 4


def test_in_a_run_a_part_stretches_with_its_task():
    tasks = needing(4, (0, 2), takes=6), activity(1, 1)
    assert carried_out(with_crews(*tasks)) == [(0, 6), (3, 4)]


def test_in_a_run_a_task_pauses_for_its_part_and_frees_what_it_holds():
    late, waiting = activity(2, 1, estimate=Estimate(9, 9, 9)), needing(4, (2, 4), demand=((1, 1),))
    assert carried_out(with_crews(late, waiting, activity(1, 0, 1))) == [(0, 9), (0, 11), (4, 5)]


def test_in_a_run_a_task_keeps_its_other_resources_between_parts():
    weekend = activity(1, 0, 1, release=5)
    tasks = (
        activity(1, estimate=Estimate(3, 3, 3)),
        needing(3, (2, 3), demand=((1, 1),), calendar=0),
    )
    found = carried_out(with_crews(*tasks, weekend, links=(Link(0, 1),)))
    assert found[1:] == [(3, 8), (8, 9)]


def test_in_a_run_suspended_work_resumes_as_planned():
    suspended = needing(10, (0, 2), (8, 10), done=8, takes=12, pinned=True)
    assert carried_out(with_crews(suspended, activity(6, 1), activity(1, 1))) == [
        (0, 12),
        (2, 8),
        (12, 13),
    ]


def interlocking(seed):
    random = np.random.default_rng(seed)

    def job():
        crew_of_tick = random.integers(3, size=random.integers(2, 6)).tolist()
        spans = [(at, at + 1, crew) for at, crew in enumerate(crew_of_tick) if crew < 2]
        return needing(len(crew_of_tick), *spans, calendar=0 if seed % 3 == 0 else None)

    return with_crews(job(), job(), job())


def test_proofs_agree_with_trying_everything():
    for seed in range(40):
        instance = interlocking(seed)
        network, first = pack(instance), in_order(instance)
        found = improve(instance, network, first, effort=5, control=Control(), seed=1)
        best = found.schedule or first
        assert Verifier(instance).violations(best) == [], seed
        assert best_rank(instance, 16, to_beat=rank(network, best)) is None, seed
        assert lower_bound(instance, network) <= found.lower_bound == best.makespan, seed


@pytest.mark.parametrize("seed", range(6))
def test_every_stage_keeps_the_capacities(seed):
    instance = interlocking(seed)
    instance = replace(instance, activities=instance.activities * 3)
    found = solve(instance, Options(cycles=1, runs=20), Control())
    assert found.lower_bound <= found.baseline.schedule.makespan <= found.deadline
    assert Verifier(instance).violations(found.robust.schedule) == []
