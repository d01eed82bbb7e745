"""Resources that a task needs for only some of its time."""

from keelplan._plan.plan import Actuals, Assignment, Resource, Rules, TaskMode
from keelplan._solve.translator import translate
from support.dated_plans import (
    CRANE,
    DAY,
    baseline,
    dates,
    days,
    lift,
    morning,
    plan,
    quickly,
    solved,
    task,
    warnings,
)


def partly(name, length, *parts, **more):
    """Each part of the crane's is (delay, length, units), in days."""
    assignments = tuple(
        Assignment("Crane", units, delay * DAY, lasting and lasting * DAY)
        for delay, lasting, units in parts
    )
    return task(name, length, modes=(TaskMode(length * DAY, assignments),), **more)


def demand(schedule):
    return [(step.since.periods, step.demand) for step in schedule.resources[0].steps]


def test_a_plan_whose_parts_do_not_meet_is_not_lengthened():
    result = solved(plan(partly("A", 10, (0, 9, 1)), partly("B", 10, (9, None, 1))))
    assert dates(result.baseline) == {"A": days(1, 12), "B": days(1, 12)}
    assert demand(result.baseline) == [(0, 1), (10, 0)]


def test_a_task_moves_only_as_far_as_its_part_must():
    found = solved(plan(lift("A", 4), partly("B", 5, (3.75, None, 1))))
    assert found.baseline.makespan == 5.25


def test_overlapping_assignments_add_up_and_others_do_not():
    assert solved(plan(partly("A", 4, (0, 2, 1), (2, 2, 1)))).warnings == ()
    result = solved(plan(partly("A", 4, (0, 3, 1), (2, 2, 1))))
    assert demand(result.baseline) == [(0, 1), (2, 2), (3, 1), (4, 0)]
    assert "from 1 to 2" in warnings(result)["capacity-raised"].message


def test_parts_of_a_resource_that_is_not_levelled_leave_the_tick_alone():
    odd = plan(partly("A", 4, (1.1, 1, 1)), resources=(Resource("Crane"),))
    assert translate(odd).instance.period == 1
    assert demand(solved(odd).baseline) == [(0, 0), (1, 1), (3, 0)]


def test_the_parts_of_running_work_count_from_where_it_resumes():
    running = partly("A", 9, (0, 1, 1), actuals=Actuals(morning(1), remaining=7 * DAY))
    assert baseline(plan(running, lift("B", 1), status_date=morning(3)))["B"] == days(4, 4)


def test_a_finished_assignment_of_running_work_holds_nothing():
    running = partly("A", 9, (0, 0, 5), actuals=Actuals(morning(1), remaining=7 * DAY))
    result = solved(plan(running, lift("B", 1), status_date=morning(3)))
    assert dates(result.baseline)["B"] == days(3, 3)
    assert set(warnings(result)) == {"open-ends"}


def suspended(*others):
    paused = lift("A", 10, actuals=Actuals(morning(1), None, 5 * DAY, morning(22)))
    return plan(paused, *others, status_date=morning(8), rules=Rules.PRIMAVERA, resources=(CRANE,))


def test_suspended_work_frees_its_resources_until_it_resumes():
    result = solved(suspended(lift("B", 5), lift("C", 6)))
    assert dates(result.baseline)["A"] == days(1, 26)
    assert min(dates(result.baseline)[name][0] for name in "BC") == morning(8)
    assert result.baseline.finish.date > days(1, 26)[1]
    assert max(units for _, units in demand(result.baseline)) == 1


def test_a_buffer_does_not_move_the_day_on_which_suspended_work_resumes():
    result = quickly(suspended(), estimates="100,300")
    assert result.buffered.makespan > 20
    assert demand(result.buffered) == [(0, 1), (5, 0), (15, 1), (result.buffered.makespan, 0)]


def test_running_work_in_the_gap_of_suspended_work_is_no_overload():
    other = lift("B", 5, actuals=Actuals(morning(1), remaining=5 * DAY))
    assert "running-above-capacity" not in warnings(solved(suspended(other)))
