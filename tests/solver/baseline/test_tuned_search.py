from dataclasses import replace
from itertools import count

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from keelplan.solver.baseline.feasibility import feasible_modes
from keelplan.solver.baseline.tuned import plain_decoding as plain
from keelplan.solver.baseline.tuned import prover
from keelplan.solver.baseline.tuned.baseline import find_baseline
from keelplan.solver.exact.improve import rank
from keelplan.solver.model.errors import NoSchedule
from keelplan.solver.model.instance import Activity, Budget, Instance, Link, Mode, Renewable
from keelplan.solver.model.options import Options
from keelplan.solver.runtime.control import Control
from keelplan.solver.scheduling.decoding import decoded
from keelplan.solver.scheduling.network import pack
from keelplan.solver.verifier import Verifier
from support.brute_force import best_rank
from support.instances import activity, crews, instances, random_instance

seeds = st.integers(0, 2**32)


def plain_instance(seed, size, modes=3, longest=6):
    """Like a benchmark file: two crews, and a budget that one random mode list just keeps."""
    random = np.random.default_rng(seed)

    def some_mode():
        duration, *units, money = random.integers(0, [longest + 1, 5, 5, 9]).tolist()
        return Mode(duration, tuple((k, u) for k, u in enumerate(units) if u), ((0, money + 1),))

    activities = [Activity(f"A{k}", tuple(some_mode() for _ in range(modes))) for k in range(size)]
    links = [Link(int(random.integers(k)), k) for k in range(1, size) if random.random() < 0.6]
    limit = sum(each.modes[random.integers(modes)].use[0][1] for each in activities)
    return Instance(tuple(activities), tuple(links), crews(5, 6), (Budget("Money", limit),))


def solved(instance, control=None, **options):
    """The baseline, after checking that it is feasible and is what its lists decode to."""
    network = pack(instance)
    modes = feasible_modes(instance, network, Control())
    baseline = find_baseline(instance, network, Options(**options), control or Control(), modes)
    schedule = baseline.schedule
    assert Verifier(instance).violations(schedule) == []
    assert np.array_equal(decoded(network, schedule.order, schedule.modes), schedule)
    assert 0 <= baseline.lower_bound <= schedule.makespan
    return baseline


@pytest.fixture
def without_cp_sat(monkeypatch):
    monkeypatch.setattr(prover, "_MOST_ACTIVITIES", 0)


@settings(max_examples=60)
@given(instances(size=25), st.sampled_from([None, 1, 2, 7]), st.sampled_from([None, 1]))
def test_any_colony_gives_a_feasible_schedule_with_the_whole_model(instance, sources, abandon):
    solved(instance, cycles=4, sources=sources, abandon=abandon)


@settings(max_examples=40)
@given(seeds, st.integers(1, 40), st.integers(1, 4), st.sampled_from([1, 6, 64]))
def test_the_fast_path_gives_a_feasible_schedule(seed, size, modes, longest):
    instance = plain_instance(seed, size, modes, longest)
    assert plain.is_plain(pack(instance))
    solved(instance, cycles=10)


@settings(max_examples=40)
@given(instances(size=3))
def test_the_bound_is_never_above_the_optimum_and_meets_only_an_optimal_schedule(reached, instance):
    baseline = solved(instance, cycles=100)
    found = rank(pack(instance), baseline.schedule)
    best = best_rank(instance, horizon=24, to_beat=found) or found
    assert baseline.lower_bound <= best[1]
    if baseline.lower_bound >= baseline.schedule.makespan:
        assert found == best
        reached()


@pytest.mark.usefixtures("without_cp_sat")
@pytest.mark.parametrize("fast", [True, False])
@pytest.mark.parametrize("seed", range(12))
def test_the_colony_alone_finds_the_optimum_of_a_tiny_instance(seed, fast, monkeypatch):
    monkeypatch.setattr(plain, "is_plain", lambda network: fast)
    instance = plain_instance(seed, size=4, modes=2, longest=3)
    assert (0, solved(instance, cycles=30).schedule.makespan) == best_rank(instance, horizon=10)


@pytest.mark.parametrize(
    "instance",
    [plain_instance(1, 24), plain_instance(2, 40, modes=1), random_instance(5, size=30)],
    ids=["modes", "one mode", "whole model"],
)
def test_the_result_is_the_same_at_any_number_of_workers(instance):
    one, *others = (solved(instance, cycles=250, workers=workers) for workers in (1, 2, 3))
    for other in others:
        assert np.array_equal(other.schedule, one.schedule)
        assert other.lower_bound == one.lower_bound


@pytest.mark.parametrize("polls", [0, 1, 30])
def test_cancelling_keeps_a_schedule_and_ends_the_search(polls):
    asked = count()
    solved(plain_instance(3, 60), Control(cancelled=lambda: next(asked) >= polls), workers=2)
    assert polls < next(asked) < polls + 20


def test_a_time_limit_that_has_run_out_keeps_a_schedule():
    solved(random_instance(5, size=30), Control().within(0))


def test_progress_only_rises():
    shares = []
    solved(plain_instance(3, 60), Control(progress=lambda _, done: shares.append(done)), cycles=20)
    assert shares == sorted(shares)
    assert shares[0] < 0.5 < shares[-1] == 1


def test_a_due_date_comes_before_the_makespan():
    # The urgent job first delays the long chain by 2: 12 ticks, where 10 would be possible.
    activities = activity(3, 1), activity(7), activity(2, 1, due=2)
    baseline = solved(Instance(activities, (Link(0, 1),), crews(1)))
    assert baseline.schedule.starts.tolist() == [2, 5, 0]
    assert baseline.lower_bound == 12


def test_work_that_does_not_set_the_finish_keeps_its_first_mode_and_its_order():
    choice = Activity("choice", (Mode(3, ((1, 1),)), Mode(1, ((1, 1),))))
    activities = activity(2, 1), activity(2, 1), activity(20), *[choice] * 5
    schedule = solved(Instance(activities, (Link(1, 2),), crews(1, 1))).schedule
    assert schedule.starts.tolist() == [2, 0, 2, 0, 3, 6, 9, 12]
    assert not schedule.modes.any()


def test_work_moves_ahead_to_use_a_crew_before_it_leaves():
    leaving = Renewable("Diver", ((0, 1), (4, 0)))
    activities = *[activity(5, 1)] * 6, activity(4, 1, 1)
    instance = Instance(activities, renewables=(*crews(1), leaving))
    assert solved(instance, Control().within(0)).schedule.starts[-1] == 0


def test_a_crew_that_leaves_too_soon_is_named_with_the_work_it_cannot_do():
    dives = tuple(replace(activity(3, 1), name=f"Dive {k}") for k in (1, 2))
    instance = Instance(dives, renewables=(Renewable("Diver", ((0, 1), (5, 0))),))
    with pytest.raises(NoSchedule, match=r'"Dive \d" gets enough of "Diver"') as failure:
        solved(instance)
    assert len(failure.value.activities) == 1


def test_an_empty_instance_has_an_empty_schedule():
    assert solved(Instance(())).lower_bound == 0
