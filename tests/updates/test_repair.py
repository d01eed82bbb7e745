"""An update keeps the dates, and moves only what progress or an edit forces."""

from dataclasses import replace

import pytest

import keelplan
from keelplan._plan.plan import Assignment, Resource, ResourceKind, TaskMode
from keelplan.templates.workbooks import write_template
from support.dated_plans import (
    DAY,
    away,
    bound,
    dates,
    evening,
    lift,
    link,
    mode,
    morning,
    plan,
    quickly,
    task,
    warnings,
)
from support.needs import shared
from support.updating import CERTAIN, as_planned, edited, first_days, progressed, updated

YARD = plan(
    lift("Dig", 3),
    lift("Pour", 2, "Dig"),
    lift("Erect", 3, "Pour"),
    task("Order", 2),
    task("Paint", 2, "Erect", "Order"),
)
AS_FIRST = {"Dig": 1, "Pour": 4, "Erect": 8, "Order": 1, "Paint": 11}


@pytest.fixture(scope="module")
def first():
    result = quickly(YARD, deadline="2027-03-16", **CERTAIN)
    assert first_days(result) == AS_FIRST
    return result


def causes(result):
    return {each.text: (each.finish, each.moved) for each in result.update.causes}


def test_nothing_moves_when_all_went_to_plan(first):
    result = updated(progressed(YARD, 4, Dig=(1, 3), Order=(1, 2), Pour=(4, None, 1)), first)
    assert first_days(result) == AS_FIRST
    assert (result.update.moves, result.update.causes, result.update.zone) == ((), (), "green")
    assert result.update.history[-1][1:3] == (6 / 12, 0)


def test_work_done_early_pulls_nothing_forward(first):
    result = updated(progressed(YARD, 2, Dig=(1, 1), Order=(1, 2)), first)
    assert first_days(result) == AS_FIRST
    assert result.baseline.finish.date == evening(11)


def test_an_overrun_pushes_what_follows_and_is_named_as_the_cause(first):
    result = updated(progressed(YARD, 3, Dig=(1, None, 1), Order=(1, 2)), first)
    assert first_days(result) == AS_FIRST | {"Pour": 5, "Erect": 9, "Paint": 12}
    assert causes(result) == {'"Dig" is taking 1 working day longer': (1, 3)}
    assert [(move.id, move.shift) for move in result.update.moves] == [
        ("Pour", 1),
        ("Erect", 1),
        ("Paint", 1),
    ]
    assert result.update.moves[1].reason.endswith('Held by: Link from "Pour"')
    assert result.update.history[-1].used == 1 / 2


def test_a_late_start_is_traced_back_to_the_overrun_before_it(first):
    result = updated(progressed(YARD, 5, Dig=(1, 4), Order=(1, 2), Pour=(5, None, 1)), first)
    assert causes(result) == {'"Dig" took 1 working day longer': (1, 2)}


def test_a_task_that_has_not_started_goes_after_the_status_date(first):
    result = updated(progressed(YARD, 3, Dig=(1, 3)), first)
    assert first_days(result) == AS_FIRST | {"Order": 4}
    assert causes(result) == {'"Order" was to start on Mon 1 Mar 2027, and has not': (0, 1)}


def test_new_work_takes_a_gap_rather_than_another_tasks_crew(first):
    result = updated(edited(YARD, lift("Tidy", 2)), first)
    assert first_days(result) == AS_FIRST | {"Tidy": 11}
    assert causes(result) == {'"Tidy" was added': (0, 0)}


def test_new_work_in_the_chain_and_a_longer_task_share_the_slip(first):
    changed = edited(YARD, task("Cure", 1, "Pour"), lift("Erect", 5, "Cure"))
    result = updated(changed, first)
    assert first_days(result) == AS_FIRST | {"Cure": 8, "Erect": 9, "Paint": 16}
    assert causes(result)['"Erect" was made 2 working days longer'] == (2, 1)
    assert causes(result)['"Cure" was added'] == (1, 1)


def test_deleting_a_task_moves_nothing(first):
    result = updated(edited(YARD, lift("Erect", 3, "Dig"), without=["Pour"]), first)
    assert result.update.moves == ()
    assert set(causes(result)) == {
        '"Pour" was deleted',
        '"Erect" has a new link from "Dig"',
        '"Erect" no longer waits for "Pour"',
    }


def test_a_new_link_moves_only_its_successor(first):
    result = updated(edited(YARD, task("Order", 2, "Dig")), first)
    assert first_days(result) == AS_FIRST | {"Order": 4}
    assert causes(result) == {'"Order" has a new link from "Dig"': (0, 1)}


def test_a_new_holiday_pushes_what_falls_on_it(first):
    result = updated(replace(YARD, calendars=(away("Standard", 11, 11),)), first)
    assert first_days(result) == AS_FIRST | {"Paint": 12}
    assert causes(result) == {
        'The calendar "Standard" has 1 new holiday on Thu 11 Mar 2027': (1, 1)
    }


def test_a_lower_capacity_moves_one_of_two_parallel_tasks():
    two = plan(lift("Dig", 2), lift("Pour", 3), resources=(Resource("Crane", capacity=2),))
    result = updated(plan(*two.tasks), quickly(two, **CERTAIN))
    assert first_days(result) == {"Dig": 1, "Pour": 3}
    assert causes(result) == {'What is available of "Crane" changed': (2, 1)}


def test_work_done_out_of_order_takes_its_crew_from_the_rest(first):
    result = updated(progressed(YARD, 3, Dig=(1, 3), Order=(1, 2), Paint=(3, 3)), first)
    assert first_days(result) == AS_FIRST | {"Paint": 3}


def with_money(limit):
    def way(days, cost, **units):
        return TaskMode(days * DAY, (*mode(days, **units).assignments, Assignment("Cost", cost)))

    modes = way(4, 1), way(2, 5, Crane=1)
    money = Resource("Cost", ResourceKind.MONEY, limit)
    tasks = (
        task("Dig", 0, modes=modes),
        task("Pour", 0, "Dig", modes=modes),
        lift("Tidy", 1, "Pour"),
    )
    return plan(*tasks, resources=(Resource("Crane", capacity=1), money))


def modes_of(result):
    return [each.mode for each in result.robust.tasks]


def test_started_work_stays_in_the_mode_that_it_was_given():
    fast = quickly(with_money(10), **CERTAIN)
    result = updated(progressed(with_money(10), 1, Dig=(1, None)), fast)
    assert modes_of(fast) == modes_of(result) == [2, 2, 1]
    assert dates(result.robust) == dates(fast.robust)
    assert result.robust.budgets[0].used == 10
    assert len(result.plan.tasks[0].modes) == 2


def test_modes_change_only_as_far_as_a_smaller_budget_forces():
    assert modes_of(updated(with_money(10), quickly(with_money(2), **CERTAIN))) == [1, 1, 1]
    assert sorted(modes_of(updated(with_money(6), quickly(with_money(10), **CERTAIN)))) == [1, 1, 2]


def test_a_maximal_lag_pulls_its_source_along(first):
    tied = edited(YARD, task("Paint", 2, "Erect", "Order", link("Order", lag=2, maximal=True)))
    assert first_days(updated(tied, first)) == AS_FIRST | {"Order": 5}


def test_a_missed_deadline_stays_and_the_run_says_by_how_much(first):
    late = updated(progressed(YARD, 3, Dig=(1, None, 5), Order=(1, 2)), first)
    assert (late.deadline.date, late.update.late, late.update.zone) == (evening(16), 3, "red")
    assert late.robust.forecast.chance == 0
    assert "3 working days after it" in warnings(late)["deadline-missed"].message
    later = updated(progressed(YARD, 10, Dig=(1, 10), Order=(1, 2)), late)
    assert later.deadline.date == evening(16)
    assert [each.status for each in later.update.history] == [
        morning(1),
        evening(3),
        evening(10),
    ]


def test_only_another_setting_sets_another_deadline():
    first = quickly(YARD, deadline="P80")
    behind = progressed(YARD, 3, Dig=(1, None, 5), Order=(1, 2))
    assert quickly(behind, previous=first, deadline="P80").deadline == first.deadline
    moved = quickly(behind, previous=first, deadline="2027-03-31")
    assert not moved.update.deadline_carried
    assert quickly(behind, previous=moved).deadline.date == evening(31)


def test_planning_afresh_is_offered_when_it_gains_much_and_keeps_the_deadline():
    slow = quickly(
        edited(YARD, task("Order", 2, **bound("START_NO_EARLIER", morning(22)))), **CERTAIN
    )
    kept = updated(YARD, slow)
    assert kept.update.gain == (9, 2)
    assert "9 working days" in warnings(kept)["afresh-gains"].message
    anew = updated(YARD, slow, afresh=True)
    assert (first_days(anew), anew.deadline) == (AS_FIRST, slow.deadline)
    assert {move.reason for move in anew.update.moves} == {"Planned afresh"}


def test_what_starts_within_three_weeks_is_listed_by_resource():
    long = plan(
        lift("Dig", 2), task("Wait", 10, "Dig"), lift("Pour", 9, "Wait"), lift("End", 1, "Pour")
    )
    result = updated(progressed(long, 2, Dig=(1, 2)), quickly(long, **CERTAIN))
    listed = [(each.resource, each.name) for each in result.update.upcoming]
    assert listed == [("Crane", "Pour"), ("(no resource)", "Wait")]


def test_an_undated_plan_keeps_its_periods():
    undated = replace(YARD, start=None)
    result = updated(edited(undated, lift("Dig", 2)), quickly(undated, **CERTAIN))
    assert [each.start.periods for each in result.robust.tasks] == [0, 3, 5, 0, 8]


@pytest.mark.parametrize(
    "name", ["example", "43-software-two-calendars.mpp", "07-turbine-erection.xer"]
)
def test_a_real_plan_that_is_followed_to_the_minute_keeps_every_date(name, tmp_path):
    if name == "example":
        write_template(path := tmp_path / "example.xlsx", example=True)
    real = keelplan.read(path if name == "example" else shared(f"plans/{name}"))
    first = quickly(real)
    starts = sorted(row.start.date for row in first.robust.tasks)
    status = starts[len(starts) * 3 // 4]
    result = quickly(as_planned(real, first, status), previous=first)
    assert result.update.moves == ()
    assert (modes_of(result), result.deadline.date) == (modes_of(first), first.deadline.date)
