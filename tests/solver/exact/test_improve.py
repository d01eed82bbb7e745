import numpy as np
import pytest

from keelplan.solver.exact.bounds import claimable, least_lateness, lower_bound
from keelplan.solver.exact.improve import improve, rank
from keelplan.solver.model.instance import Activity, Budget, Instance, Link, Mode, Renewable
from keelplan.solver.runtime.control import Control
from keelplan.solver.scheduling.decoding import decoded
from keelplan.solver.scheduling.network import pack
from keelplan.solver.scheduling.ordering import order_by
from keelplan.solver.verifier import Verifier
from support.brute_force import best_rank
from support.instances import WEEKDAYS, activity, crews, random_instance


def bound(instance):
    return lower_bound(instance, pack(instance))


def in_input_order(instance):
    count = len(instance.activities)
    return decoded(pack(instance), np.arange(count), np.zeros(count, np.int64))


def improved(instance, incumbent=None, control=None, **more):
    incumbent, control = incumbent or in_input_order(instance), control or Control()
    return improve(instance, pack(instance), incumbent, effort=5, control=control, seed=1, **more)


def poor_schedule(instance, network):
    random, count = np.random.default_rng(0), len(instance.activities)
    for _ in range(30):
        order = order_by(network, random.random(count))
        modes = random.integers(network.activities["mode_count"])
        found = decoded(network, order, modes, not_before=random.integers(6, size=count))
        if found and not Verifier(instance).violations(found):
            return found
    return None


def test_bounds_and_proofs_agree_with_trying_everything():
    proven = 0
    for seed in range(150):
        instance = random_instance(seed, size=2 + seed % 2, maximal=seed % 3 == 0)
        network = pack(instance)
        if (poor := poor_schedule(instance, network)) is None:
            continue
        found = improved(instance, poor)
        best = found.schedule or poor
        assert Verifier(instance).violations(best) == [], seed
        late, makespan = best_rank(instance, to_beat=rank(network, best)) or rank(network, best)
        assert max(bound(instance), found.lower_bound) <= makespan, seed
        assert least_lateness(network) <= late, seed
        if found.lower_bound == best.makespan:
            assert rank(network, best) == (late, makespan), seed
            proven += 1
    assert proven >= 140


def test_the_bound_adds_the_time_before_and_after_a_bottleneck():
    four = activity(2), activity(3, 1), activity(4, 1), activity(5)
    links = Link(0, 1), Link(0, 2), Link(1, 3), Link(2, 3)
    assert bound(Instance(four, links, crews(1))) == 2 + 3 + 4 + 5


def test_the_bound_knows_that_two_large_demands_cannot_overlap():
    assert bound(Instance((activity(5, 2), activity(5, 2)), renewables=crews(3))) == 10


def test_the_bound_skips_weekends_and_times_without_capacity():
    pair = activity(4, 1, calendar=0), activity(4, 1, calendar=0)
    assert bound(Instance(pair, renewables=crews(1), calendars=(WEEKDAYS,))) == 10
    crane = Renewable("Crane", ((0, 0), (6, 1)))
    assert bound(Instance((activity(3, 1), activity(3, 1)), renewables=(crane,))) == 12


@pytest.mark.parametrize(("money", "makespan"), [(4, 4), (2, 8), (0, 12)])
def test_the_bound_counts_only_the_quick_modes_that_the_budget_pays_for(money, makespan):
    either = Activity("A", (Mode(1, ((0, 1),), ((0, 1),)), Mode(3, ((0, 1),))))
    instance = Instance((either,) * 4, renewables=crews(1), budgets=(Budget("Money", money),))
    assert bound(instance) == makespan


def test_a_bound_proves_nothing_while_the_lateness_could_be_less():
    instance = Instance((activity(3, 1), activity(2, 1, due=2)), renewables=crews(1))
    assert claimable(pack(instance), in_input_order(instance), bound(instance)) == 4


def test_less_lateness_is_worth_a_longer_schedule():
    pair = activity(5, 1), activity(1, 1, release=1, due=2)
    found = improved(Instance(pair, renewables=crews(1)))
    assert (found.schedule.starts.tolist(), found.lower_bound) == ([2, 1], 7)


QUEUE = Instance((activity(4, 1), activity(1, 1), activity(4)), (Link(1, 2),), crews(1))


def test_activities_that_are_not_free_keep_their_order():
    found = improved(QUEUE, free=np.array([False, False, True]))
    assert (found.schedule, found.lower_bound, found.exhausted) == (None, 0, True)
    assert improved(QUEUE, free=np.array([True, False, False])).schedule.makespan == 5


def test_an_instance_beyond_cp_sat_is_given_up_without_a_claim():
    many = (activity(4, 1, calendar=0), activity(1, 1, calendar=0)) * 60
    instance = Instance((*many, activity(400)), (Link(119, 120),), crews(1), calendars=(WEEKDAYS,))
    assert improved(instance) == (None, 0, True, 0)


def test_a_cancelled_search_claims_nothing():
    found = improved(QUEUE, control=Control(cancelled=lambda: True))
    assert (found.schedule, found.lower_bound, found.exhausted) == (None, 0, False)
