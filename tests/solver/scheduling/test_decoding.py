import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from keelplan.solver.model.instance import Instance, Link, LinkKind, Renewable
from keelplan.solver.scheduling.critical_path import critical_path
from keelplan.solver.scheduling.decoding import decoded, without_capacities
from keelplan.solver.scheduling.network import pack
from keelplan.solver.scheduling.ordering import order_by
from keelplan.solver.verifier import Verifier
from support.instances import WEEKDAYS, activity, crews, instances


def starts(instance, **how):
    count = len(instance.activities)
    schedule = decoded(pack(instance), np.arange(count), np.zeros(count, np.int64), **how)
    return schedule and schedule.starts.tolist()


def any_lists(network, seed):
    random = np.random.default_rng(seed)
    modes = random.integers(network.activities["mode_count"])
    return order_by(network, random.random(len(modes))), modes


@pytest.mark.parametrize(
    ("kind", "lag", "start"),
    [("FS", 2, 17), ("FS", -2, 13), ("SS", 1, 11), ("FF", 1, 13), ("SF", 1, 8)],
)
def test_each_kind_of_link_holds_its_end(kind, lag, start):
    pair = activity(5, release=10), activity(3)
    assert starts(Instance(pair, (Link(0, 1, LinkKind(kind), lag),))) == [10, start]


def test_a_later_activity_fills_an_earlier_gap_that_is_long_enough():
    three = activity(2, 1, release=3), activity(4, 1), activity(3, 1)
    assert starts(Instance(three, renewables=crews(1))) == [3, 5, 0]


def test_work_and_lags_skip_days_off():
    pair = activity(6, calendar=0), activity(1, calendar=0)
    instance = Instance(pair, (Link(0, 1, lag=4, calendar=0),), calendars=(WEEKDAYS,))
    assert starts(instance) == [0, 14]


def test_an_activity_waits_until_capacity_is_back():
    crane = Renewable("Crane", ((0, 1), (2, 0), (6, 1)))
    assert starts(Instance((activity(3, 1),), renewables=(crane,))) == [6]


def test_capacity_that_never_comes_back_gives_no_schedule():
    crane = Renewable("Crane", ((0, 1), (2, 0)))
    assert starts(Instance((activity(3, 1),), renewables=(crane,))) is None


def test_running_work_keeps_its_resources_above_capacity():
    three = activity(1, 1), activity(4, 1, pinned=True), activity(2, 1, pinned=True)
    assert starts(Instance(three, renewables=crews(1))) == [4, 0, 0]


def test_a_maximal_lag_holds_its_source_back():
    pair = activity(2), activity(1, release=10)
    assert starts(Instance(pair, (Link(0, 1), Link(0, 1, lag=3, maximal=True)))) == [5, 10]


def test_a_buffer_stretches_a_lag_that_is_marked_so():
    instance = Instance((activity(2), activity(1)), (Link(0, 1, LinkKind.SS, 1, stretches=True),))
    assert starts(instance, buffers=np.array([3, 0])) == [0, 4]


@settings(max_examples=400)
@given(instances(maximal=True), st.integers(0, 99))
def test_any_lists_decode_to_a_schedule_that_at_most_breaks_a_budget(reached, instance, seed):
    network = pack(instance)
    schedule = decoded(network, *any_lists(network, seed))
    if schedule is None:
        assert len(network.maximal)
    else:
        assert all(v.startswith("budget") for v in Verifier(instance).violations(schedule))
        if len(network.maximal):
            reached()


@settings(max_examples=300)
@given(instances(), st.integers(0, 99))
def test_total_float_is_the_delay_that_leaves_the_finish_alone(instance, seed):
    network = without_capacities(pack(instance))
    order, modes = any_lists(network, seed)
    early, passes = decoded(network, order, modes), critical_path(network, modes)
    assert passes.early_start.tolist() == early.starts.tolist()
    for index, each in enumerate(instance.activities):
        if not each.pinned and not instance.calendars:
            hold = np.zeros_like(modes)
            hold[index] = passes.late_start[index]
            assert decoded(network, order, modes, not_before=hold).makespan == early.makespan
            hold[index] += 1
            assert decoded(network, order, modes, not_before=hold).makespan > early.makespan
