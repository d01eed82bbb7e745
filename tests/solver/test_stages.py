from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from keelplan.solver.model.errors import DeadlineTooEarly, NoSchedule
from keelplan.solver.model.instance import Activity, Estimate, Instance, Link, Mode
from keelplan.solver.model.options import Options, Percentile
from keelplan.solver.runtime.control import Control
from keelplan.solver.stages import search_seconds, solve
from keelplan.solver.verifier import Verifier
from support.instances import activity, crews, instances, random_instance

QUICK = Options(sources=6, cycles=3, runs=20)
METHODS = [("paper", "slack"), ("tuned", "slack"), ("tuned", "stability")]


@pytest.mark.parametrize(("search", "objective"), METHODS)
@settings(max_examples=30)
@given(st.one_of(instances(), instances(maximal=True)))
def test_every_schedule_of_every_stage_is_feasible(reached, search, objective, instance):
    try:
        solution = solve(instance, replace(QUICK, search=search, objective=objective), Control())
    except NoSchedule:
        assert any(link.maximal for link in instance.links)
        return
    if any(link.maximal for link in instance.links):
        reached()
    baseline, robust, verifier = (
        solution.baseline.schedule,
        solution.robust.schedule,
        Verifier(instance),
    )
    assert verifier.violations(baseline) == verifier.violations(robust) == []
    assert verifier.violations(solution.buffered.schedule, solution.buffers.ticks.tolist()) == []
    assert solution.lower_bound <= baseline.makespan <= solution.deadline >= robust.makespan
    assert solution.robust.robustness >= solution.baseline.robustness - 1e-9
    for index, each in enumerate(instance.activities):
        if each.due is not None:
            assert robust.finishes[index] <= max(each.due, baseline.finishes[index])
        if each.start_due is not None:
            assert robust.starts[index] <= max(each.start_due, baseline.starts[index])


def test_the_papers_search_finds_the_order_that_no_first_list_has():
    # The short job on the crew must go first, for the long tail behind it.
    jobs = activity(5, 1), activity(1, 1), activity(10)
    solution = solve(Instance(jobs, (Link(1, 2),), crews(1)), Options(search="paper"), Control())
    assert solution.baseline.schedule.makespan == 11


def test_the_papers_stage_three_takes_the_mode_with_most_slack():
    side = Activity("side", (Mode(1, ((0, 1),)), Mode(4, ((0, 3),))))
    options = Options(search="paper", objective="slack")
    solution = solve(Instance((activity(10), side), renewables=crews(3)), options, Control())
    assert solution.robust.robustness == 0.25 * 4 * 3


def test_a_deadline_before_the_baselines_finish_gives_that_finish():
    with pytest.raises(DeadlineTooEarly) as raised:
        solve(Instance((activity(7),)), replace(QUICK, deadline=6), Control())
    assert (raised.value.earliest, raised.value.proven) == (7, True)


@pytest.mark.parametrize("search", ["tuned", "paper"])
def test_cancelling_at_once_still_gives_every_schedule_and_says_so(search):
    instance = random_instance(3, size=40)
    solution = solve(instance, Options(search=search), Control(cancelled=lambda: True))
    assert Verifier(instance).violations(solution.robust.schedule) == []
    assert solution.notes[0].code == "cancelled"


def test_the_result_does_not_depend_on_the_workers():
    instance = random_instance(5, size=25)
    one, three = (solve(instance, replace(QUICK, workers=n), Control()) for n in (1, 3))
    assert np.array_equal(one.baseline.schedule, three.baseline.schedule)
    assert np.array_equal(one.robust.schedule, three.robust.schedule)
    assert np.array_equal(one.robust.forecast.finishes, three.robust.forecast.finishes)


def test_a_milestone_with_a_crew_and_an_estimate_gets_its_buffer():
    milestone = activity(0, 1, estimate=Estimate(0, 0, 9))
    solution = solve(Instance((milestone, activity(4, 1)), renewables=crews(1)), QUICK, Control())
    assert solution.buffers.periods[0] == 2  # ceil(5 / 9 * ln 9)


def test_a_percentile_before_the_planned_finish_gives_way_to_it_with_a_note():
    solution = solve(Instance((activity(100),)), Options(deadline=Percentile(5)), Control())
    assert (solution.deadline, solution.notes[0].code) == (100, "deadline-raised")


@pytest.mark.parametrize(("activities", "seconds"), [(100, 9.7), (10_000, 8.5)])
def test_the_searches_leave_some_of_a_time_limit_for_the_forecast(activities, seconds):
    instance = Instance((Activity("", (Mode(1),)),) * activities)
    assert search_seconds(instance, Options(runs=2000), 10) == pytest.approx(seconds)
