"""Stage III keeps its terms, and finds what can be worked out by hand."""

from dataclasses import replace
from itertools import permutations, product

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from keelplan.solver.model.instance import (
    Activity,
    Estimate,
    Instance,
    Link,
    Mode,
    Part,
    WorkCalendar,
)
from keelplan.solver.model.options import Options
from keelplan.solver.robust.search import find_robust
from keelplan.solver.runtime.control import Control
from keelplan.solver.scheduling.critical_path import robustness
from keelplan.solver.scheduling.decoding import decoded
from keelplan.solver.scheduling.network import pack, spare_budgets
from keelplan.solver.simulation.forecast import Forecaster
from keelplan.solver.verifier import Verifier
from support.instances import activity, crews, instances, random_instance

QUICK = Options(cycles=4)


def mode_lists(network):
    lists = product(*map(range, network.activities["mode_count"]))
    return (modes for modes in map(np.array, lists) if (spare_budgets(network, modes) >= 0).all())


def some_baseline(network):
    return decoded(network, network.topological, next(mode_lists(network)))


def both(instance, room, options=QUICK, control=None):
    network = pack(instance)
    baseline = some_baseline(network)
    deadline = baseline.makespan + room
    return baseline, find_robust(
        instance, network, baseline, deadline, options, control or Control()
    )


def forecast(instance, network, schedule, options, control):
    return Forecaster(instance, network, schedule, options).forecast(schedule, control)


def chain(*tasks, **more):
    return Instance(tasks, tuple(Link(at, at + 1) for at in range(len(tasks) - 1)), **more)


def within_dues(network, baseline, schedule):
    starts = np.maximum(network.activities["start_due"], baseline.starts)
    finishes = np.maximum(network.activities["due"], baseline.finishes)
    return (schedule.starts <= starts).all() and (schedule.finishes <= finishes).all()


@pytest.mark.parametrize("objective", ["stability", "slack"])
@settings(max_examples=80)
@given(instance=instances(maximal=True), room=st.integers(0, 12))
def test_the_robust_schedule_keeps_its_terms(objective, instance, room):
    network = pack(instance)
    assume(some_baseline(network))
    baseline, robust = both(instance, room, replace(QUICK, objective=objective))
    assert Verifier(instance).violations(robust) == []
    assert robust.makespan <= baseline.makespan + room
    assert within_dues(network, baseline, robust)
    assert robustness(network, robust.modes, 0.25) >= robustness(network, baseline.modes, 0.25)


@pytest.mark.parametrize("seed", range(12))
def test_slack_reaches_the_best_of_all_lists(seed):
    instance = random_instance(seed, size=5)
    network, options = pack(instance), Options(objective="slack", cycles=1)
    baseline, robust = both(instance, 2, options)
    orders = [
        order
        for order in map(np.array, permutations(range(5)))
        if all(np.argsort(order)[k.source] < np.argsort(order)[k.target] for k in instance.links)
    ]
    found = robustness(network, robust.modes, 0.25)
    for modes in mode_lists(network):
        if robustness(network, modes, 0.25) > found + 1e-9:
            for schedule in (decoded(network, order, modes) for order in orders):
                in_time = schedule.makespan <= baseline.makespan + 2
                assert not (in_time and within_dues(network, baseline, schedule))


@pytest.mark.parametrize("count", [12, 600])
def test_a_chain_loses_most_of_its_start_delay_for_little_of_its_finish(count):
    instance, options = chain(*[activity(10)] * count), Options(runs=500, cycles=10)
    before, after = (
        forecast(instance, pack(instance), schedule, options, Control())
        for schedule in both(instance, 3 * count, options)
    )
    assert after.start_delay < 0.3 * before.start_delay
    assert after.percentile(80) < 1.03 * before.percentile(80)


def test_idle_time_leaves_the_chance_of_a_tight_deadline():
    instance, options = chain(*[activity(20)] * 20), Options()
    before, after = (
        forecast(instance, pack(instance), schedule, options, Control()).chance(445)
        for schedule in both(instance, 45, options)
    )
    assert after > before - 0.12


def test_a_generous_deadline_is_not_used_up():
    _, robust = both(chain(*[activity(10)] * 5), 1000)
    assert 50 < robust.makespan < 62


def test_work_that_cannot_be_delayed_stays_where_it_is():
    sure = activity(5, estimate=Estimate(5, 5, 5))
    tasks = activity(0), sure, activity(0), activity(3), activity(40)
    baseline, robust = both(Instance(tasks, (Link(0, 1), Link(1, 2), Link(2, 3))), 30, Options())
    assert robust.starts.tolist() == baseline.starts.tolist()


def test_a_task_with_float_is_put_off_until_it_can_count_on_its_start():
    _, robust = both(Instance((activity(10), activity(1), activity(40)), (Link(0, 1),)), 0)
    assert 13 <= robust.starts[1] <= 15  # P97 of triangular(8, 10, 15) is 14


def test_the_uncertain_task_goes_last_on_a_shared_crew():
    wild = activity(10, 1, estimate=Estimate(10, 10, 40))
    sure = activity(10, 1, estimate=Estimate(10, 10, 10))
    _, robust = both(Instance((wild, sure), (), crews(1)), 0)
    assert robust.starts.tolist() == [10, 0]


def test_a_faster_mode_makes_room_for_idle_time():
    either = Activity("Either", (Mode(10), Mode(4)))
    _, robust = both(chain(either, activity(10)), 0, Options())
    assert robust.modes[0] == 1 and 4 < robust.starts[1] <= 7


def test_idle_time_comes_in_whole_days_when_ticks_are_minutes():
    days = WorkCalendar(tuple((1440 * day + 480, 1440 * day + 960) for day in range(200)))
    instance = chain(*[activity(5 * 480, calendar=0)] * 6, calendars=(days,), period=480)
    baseline, robust = both(instance, 20 * 1440)
    assert robust.makespan > baseline.makespan
    assert (robust.starts % 1440 == 480).all()


@pytest.mark.parametrize("objective", ["stability", "slack"])
def test_the_result_is_the_same_at_any_number_of_workers(objective):
    modes = [(Mode(4 + at % 3, ((0, 1),)), Mode(3, ((0, 2),))) for at in range(20)]
    links = tuple(Link(at // 3, at) for at in range(1, 20))
    instance = Instance(tuple(Activity("", each) for each in modes), links, crews(3))
    options = replace(QUICK, objective=objective)
    (baseline, one), (_, eight) = (both(instance, 9, replace(options, workers=n)) for n in (1, 8))
    assert all(map(np.array_equal, one, eight))
    assert not all(map(np.array_equal, one[1:], baseline[1:]))


@pytest.mark.parametrize("polls", [0, 1, 3, 30, 200])
def test_a_search_stopped_at_any_point_gives_a_valid_schedule(polls):
    instance, answers = chain(*[activity(10, 1)] * 12, renewables=crews(1)), iter([False] * polls)
    _, robust = both(instance, 9, Options(), Control(cancelled=lambda: next(answers, True)))
    assert Verifier(instance).violations(robust) == [] and robust.makespan <= 129


def two_crews_of_work():
    tasks = tuple(activity(3 + at * 7 % 10, at % 2, 1 - at % 2) for at in range(30))
    return Instance(tasks, tuple(Link(at - 3, at) for at in range(3, 30)), crews(1, 2))


def test_another_seed_gives_nearly_the_same_dates():
    (baseline, one), (_, other) = (both(two_crews_of_work(), 40, Options(seed=n)) for n in (1, 2))
    assert (
        np.abs(one.starts - other.starts).mean() < np.abs(one.starts - baseline.starts).mean() / 6
    )


def test_tasks_that_are_alike_keep_their_order_on_a_crew():
    _, robust = both(Instance((activity(10, 1),) * 8, (), crews(1)), 20, Options())
    assert (np.diff(robust.starts) > 0).all() and robust.makespan > 80


def test_tasks_that_share_a_crew_in_parts_stay_side_by_side():
    early, late = (Mode(10, parts=(Part(0, 1, since, since + 4),)) for since in (0, 6))
    tasks = Activity("", (early,)), Activity("", (late,)), activity(5)
    _, robust = both(Instance(tasks, (Link(0, 2), Link(1, 2)), crews(1)), 20, Options())
    assert robust.starts[:2].tolist() == [0, 0] and robust.starts[2] > 10
