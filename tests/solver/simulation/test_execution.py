"""Single runs keep the links, the calendars and the capacities."""

from dataclasses import replace

import numpy as np
from hypothesis import assume, given, settings

from keelplan.solver.model.instance import Estimate, Instance, Link, LinkKind, Renewable
from keelplan.solver.model.options import Options, Spread
from keelplan.solver.scheduling.decoding import decoded
from keelplan.solver.scheduling.network import pack
from keelplan.solver.simulation.draws import Stream, uncertainty_of
from keelplan.solver.simulation.simulator import Simulator
from support.instances import WEEKDAYS, activity, crews, instances

CERTAIN = Options(estimates=Spread(100, 100))


def planned(instance, not_before=0):
    network = pack(instance)
    modes = np.zeros_like(network.topological)
    return decoded(network, network.topological, modes, not_before=not_before)


def carried_out(instance, schedule=None, options=CERTAIN):
    uncertainty = uncertainty_of(instance, options, Stream.FORECAST)
    schedule = schedule or planned(instance)
    return Simulator(pack(instance), uncertainty, schedule.makespan, 1).single(schedule, 0).progress


def times(instance, schedule=None):
    return carried_out(instance, schedule)[["start", "finish"]].tolist()


def taking(actual, duration, *units, **more):
    return activity(duration, *units, estimate=Estimate(actual, actual, actual), **more)


@settings(max_examples=400)
@given(instances(maximal=True))
def test_without_uncertainty_a_run_is_the_schedule(instance):
    certain = tuple(replace(each, estimate=None) for each in instance.activities)
    instance = replace(instance, activities=certain, risks=())
    schedule = planned(instance, np.arange(len(certain)) * 7 % 5)
    assume(schedule)
    assert times(instance, schedule) == list(zip(schedule.starts, schedule.finishes, strict=True))


@settings(max_examples=200)
@given(instances(size=14))
def test_runs_keep_planned_starts_links_and_capacities(instance):
    steady = tuple(replace(each, capacity=((0, 3),)) for each in instance.renewables)
    loose = {"pinned": False, "protected": False, "calendar": None}
    whole = [tuple(replace(m, parts=()) for m in each.modes) for each in instance.activities]
    movable = tuple(
        replace(a, modes=m, **loose) for a, m in zip(instance.activities, whole, strict=True)
    )
    links = tuple(replace(k, lag=abs(k.lag), calendar=None) for k in instance.links)
    instance = replace(instance, renewables=steady, activities=movable, links=links)
    schedule = planned(instance)
    run = carried_out(instance, schedule, Options(estimates=Spread(50, 300)))
    assert run["started"].all() and (run["start"] >= schedule.starts).all()
    for link in links:
        since = run["finish" if link.kind.from_finish else "start"][link.source]
        until = run["finish" if link.kind.to_finish else "start"][link.target]
        assert until >= since + (link.mode_lags[0][0] if link.mode_lags else link.lag) - 1e-6
    for moment in run["start"]:
        use = np.zeros(len(steady))
        for each, (start, duration) in zip(movable, run[["start", "duration"]], strict=True):
            for resource, units in each.modes[0].demand:
                use[resource] += (
                    units
                    * bool(each.modes[0].duration)
                    * (start <= moment < start + duration - 1e-9)
                )
        assert (use <= 3).all()


@given(instances(size=25))
def test_every_task_is_done_however_late_the_run(instance):
    run = carried_out(instance, options=Options(estimates=Spread(10, 900)))
    assert run["started"].all() and not run["finish_cues"].any()
    assert (run["finish"] >= run["start"] + run["duration"] - 1e-6).all()


def test_waiting_tasks_start_in_order_of_planned_start():
    tasks = taking(9, 2, 1), activity(2, 1, release=4), activity(2, 1)
    assert times(Instance(tasks, (), crews(1))) == [(0, 9), (11, 13), (9, 11)]


def test_a_task_with_room_passes_one_without():
    tasks = taking(9, 2, 1), activity(2, 2), activity(2, 1, release=4)
    assert times(Instance(tasks, (), crews(2))) == [(0, 9), (9, 11), (4, 6)]


def test_a_delayed_task_waits_for_its_working_days():
    tasks = taking(5.5, 2, 1), activity(2, 1, calendar=0)
    assert times(Instance(tasks, (), crews(1), calendars=(WEEKDAYS,)))[1] == (7, 9)


def test_a_finish_link_holds_the_finish_and_frees_the_resource():
    tasks = taking(9, 4), activity(2, 1), activity(1, 1, release=4), activity(1)
    links = Link(0, 1, LinkKind.FF), Link(1, 3)
    assert times(Instance(tasks, links, crews(1))) == [(0, 9), (2, 9), (4, 5), (9, 10)]


def test_a_lead_goes_by_the_planned_duration_and_passes_on_the_overrun():
    tasks = taking(3, 1), taking(13, 10), activity(5)
    assert times(Instance(tasks, (Link(0, 1), Link(1, 2, lag=-2))))[1:] == [(3, 16), (11, 19)]


def test_a_stretching_lag_grows_by_the_overrun():
    link = Link(0, 1, LinkKind.SS, 4, stretches=True)
    assert times(Instance((taking(7, 4), activity(1)), (link,)))[1] == (7, 8)


def test_work_pauses_while_its_resource_is_away():
    crew = Renewable("Crew", ((0, 1), (5, 0), (8, 1)))
    assert times(Instance((taking(7, 4, 1),), (), (crew,))) == [(0, 10)]


def test_a_resource_stays_past_its_last_day_to_finish_late_work():
    crew = Renewable("Crew", ((0, 1), (5, 0)))
    assert times(Instance((taking(7, 2, 1), activity(2, 1)), (), (crew,))) == [(0, 7), (7, 9)]


def test_running_work_keeps_its_resources_above_capacity():
    tasks = taking(6, 3, 1, pinned=True), taking(4, 3, 1, pinned=True), activity(1, 1)
    assert times(Instance(tasks, (), crews(1))) == [(0, 6), (0, 4), (6, 7)]


def test_an_auxiliary_node_does_not_wait_for_its_planned_start():
    tasks = taking(3, 5), activity(0, auxiliary=True)
    assert times(Instance(tasks, (Link(0, 1),))) == [(0, 3), (3, 3)]
