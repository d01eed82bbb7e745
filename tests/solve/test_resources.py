from dataclasses import replace

import pytest

from keelplan._plan.plan import Availability, Resource, ResourceKind, Rules
from keelplan._plan.problems import Where
from support.dated_plans import (
    CRANE,
    baseline,
    by_id,
    dates,
    days,
    lift,
    mode,
    morning,
    plan,
    refusal,
    solved,
    task,
    warnings,
)

TWO_LIFTS = lift("Frame", 3), task("Roof", 1, "Frame"), lift("Boat", 2)


def test_an_assignment_holds_its_units_for_the_whole_task():
    result = solved(plan(*TWO_LIFTS))
    assert dates(result.baseline)["Boat"] == days(4, 5)
    held_by = by_id(result.baseline)["Boat"].held_by
    assert (held_by.text, held_by.task) == ('Crane, in use by "Frame"', "Frame")
    assert [(each.resource, each.delay, each.waited) for each in result.bottlenecks] == [
        ("Crane", 1, 3)
    ]


def test_resource_use_gives_demand_against_capacity():
    (use,) = solved(plan(*TWO_LIFTS)).unlevelled.resources
    steps = [(step.since.periods, step.demand, step.capacity) for step in use.steps]
    assert steps == [(0, 2, 1), (2, 1, 1), (3, 0, 1)]


@pytest.mark.parametrize(("units", "makespan"), [(1 / 3, 1), (0.34, 2), (0.51, 3), (0, 1)])
def test_fractional_units_share_a_resource(units, makespan):
    tasks = [task(name, 1, uses={"Crane": units}) for name in "ABC"]
    assert solved(plan(*tasks)).baseline.makespan == makespan


def test_a_milestone_holds_no_resource():
    result = solved(plan(lift("A", 2), task("M", 0, "A", uses={"Crane": 5})))
    assert result.warnings == ()


def test_capacity_changes_over_time():
    rows = Availability(morning(3), morning(8), 1), Availability(morning(8), None, 2)
    hired = Resource("Crane", capacity=0, availability=rows)
    tasks = lift("A", 4), task("B", 1, "A"), lift("C", 2)
    result = solved(plan(*tasks, resources=(hired,)))
    assert dates(result.baseline) == {"A": days(3, 8), "B": days(9, 9), "C": days(8, 9)}
    assert by_id(result.baseline)["A"].held_by.text == "Crane, not available sooner"


def test_work_beyond_a_resources_last_day_is_allowed_with_a_warning():
    hired = Resource("Crane", capacity=0, availability=(Availability(None, morning(8), 1),))
    assert solved(plan(lift("A", 5), resources=(hired,))).warnings == ()
    result = solved(plan(lift("A", 6), resources=(hired,)))
    assert dates(result.baseline)["A"] == days(1, 8)
    assert 'From Mon 8 Mar 2027 "Crane"' in warnings(result)["beyond-availability"].message


def budgeted(limit, **more):
    cash = Resource("Cash", ResourceKind.MONEY, limit, where=Where("Resources", "C2"))
    return plan(
        task("A", 0, modes=(mode(4, Cash=10.25), mode(2, Cash=99.5))), resources=(cash,), **more
    )


@pytest.mark.parametrize(
    ("limit", "makespan", "used"), [(None, 2, 99.5), (99.5, 2, 99.5), (99.49, 4, 10.25)]
)
def test_money_limits_the_plan_only_where_a_budget_is_given(limit, makespan, used):
    schedule = solved(budgeted(limit)).baseline
    assert (schedule.makespan, schedule.budgets[0].used) == (makespan, used)


def test_a_budget_that_no_mode_meets_is_refused_at_its_cell():
    (problem,) = refusal(budgeted(10))
    assert "Cash" in problem.message
    assert problem.where == Where("Resources", "C2")


def test_a_mode_that_fits_is_used_rather_than_raising_the_capacity():
    result = solved(plan(task("A", 0, modes=(mode(1, Crane=2), mode(3, Crane=1)))))
    assert result.baseline.tasks[0].mode == 2
    assert "capacity-raised" not in warnings(result)


def test_capacity_rises_to_the_least_demand_where_no_mode_fits():
    result = solved(plan(task("A", 0, modes=(mode(1, Crane=1.8), mode(3, Crane=1.5)))))
    assert result.baseline.tasks[0].mode == 2
    assert '"Crane" from 1 to 1.5 for "A"' in warnings(result)["capacity-raised"].message


def test_a_benchmarks_capacity_never_rises():
    tasks = task("1", 0), task("2", 1, "1", uses={"Crane": 2}), task("3", 0, "2")
    (problem,) = refusal(plan(*tasks, start=None, rules=Rules.BENCHMARK))
    assert problem.tasks == ("2",)


@pytest.mark.parametrize(
    ("resource", "settings"),
    [
        (Resource("Crane"), {}),
        (replace(CRANE, level=False), {}),
        (CRANE, {"no_level": "crane"}),
        (CRANE, {"level": "Crew"}),
    ],
)
def test_a_resource_that_is_not_levelled_is_reported_but_holds_nothing(resource, settings):
    result = solved(plan(*TWO_LIFTS, resources=(resource, Resource("Crew"))), **settings)
    (use,) = result.baseline.resources
    assert (result.baseline.makespan, use.levelled, use.steps[0].demand) == (4, False, 2)
    assert any('"Crane"' in sentence for sentence in result.assumptions)


def test_level_wins_over_the_plans_own_switch():
    switched_off = plan(*TWO_LIFTS, resources=(replace(CRANE, level=False),))
    assert baseline(switched_off, level="Crane")["Boat"] == days(4, 5)


def test_an_unknown_resource_in_a_setting_gets_a_suggestion():
    (problem,) = refusal(plan(*TWO_LIFTS), no_level="Crain")
    assert 'Did you mean "Crane"?' in problem.message


def test_heavy_levelling_is_the_first_warning_and_offers_no_level():
    first = solved(plan(lift("A", 5, quirks=("split",)), lift("B", 5))).warnings[0]
    assert first.code == "heavy-levelling"
    for part in ("Fri 5 Mar 2027", "Fri 12 Mar 2027", "+100%", '--no-level "Crane"'):
        assert part in first.message


def test_levelling_that_adds_a_quarter_is_not_heavy():
    assert "heavy-levelling" not in warnings(solved(plan(*TWO_LIFTS)))


def test_a_doubled_capacity_is_the_first_warning_and_offers_no_level():
    first = solved(plan(task("A", 9, uses={"Crane": 2}), lift("B", 1))).warnings[0]
    assert first.code == "capacity-doubled"
    for part in ("Thu 11 Mar 2027", "Fri 12 Mar 2027", '--no-level "Crane"'):
        assert part in first.message
