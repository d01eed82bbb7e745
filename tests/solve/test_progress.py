from datetime import datetime

import pytest

from keelplan._plan.plan import Actuals, Rules
from keelplan.solver.model.instance import Estimate
from support.dated_plans import (
    DAY,
    baseline,
    by_id,
    dates,
    days,
    evening,
    lift,
    link,
    morning,
    plan,
    quickly,
    solved,
    summary,
    task,
    warnings,
)

P6 = {"rules": Rules.PRIMAVERA, "retained_logic": True}


def done(first, last):
    return {"actuals": Actuals(morning(first), evening(last))}


def begun(day, remaining):
    return {"actuals": Actuals(morning(day), remaining=remaining * DAY)}


def test_finished_work_stays_where_it_was_whatever_its_links_and_resources():
    saturday = Actuals(datetime(2027, 2, 27, 9, 30), evening(2))
    tasks = lift("A", 1, **done(2, 3)), lift("B", 9, "A", actuals=saturday), task("C", 1, "A")
    result = quickly(plan(*tasks))
    for schedule in (result.unlevelled, result.baseline, result.buffered):
        assert dates(schedule) == {
            "A": days(2, 3),
            "B": (saturday.start, evening(2)),
            "C": days(4, 4),
        }
    assert dates(result.robust)["B"] == (saturday.start, evening(2))
    assert not by_id(result.baseline)["A"].critical


def test_started_work_keeps_its_start_and_what_remains_follows_the_status_date():
    tasks = task("A", 5, **begun(1, 3)), task("B", 1)
    assert baseline(plan(*tasks, status_date=evening(5))) == {"A": days(1, 10), "B": days(8, 8)}


def test_without_a_remaining_duration_the_rest_of_the_duration_remains():
    running = task("A", 8, actuals=Actuals(morning(1)))
    assert baseline(plan(running, status_date=evening(5)))["A"] == days(1, 10)


def test_the_status_date_binds_a_plan_with_no_progress_only_in_p6():
    assert baseline(plan(task("A", 1), status_date=evening(5)))["A"] == days(1, 1)
    assert baseline(plan(task("A", 1), status_date=evening(5), **P6))["A"] == days(8, 8)


def test_only_what_remains_is_uncertain():
    estimate = Estimate(5 * DAY, 10 * DAY, 30 * DAY)
    tasks = (
        task("Done", 5, **done(1, 5)),
        task("Default", 15, **begun(1, 10)),
        task("Own", 10, estimate=estimate, **begun(1, 2)),
    )
    result = quickly(plan(*tasks, status_date=evening(5)))
    rows = [(row.low, row.likely, row.high, row.assumed) for row in result.buffers]
    assert rows == [(0, 0, 0, False), (8, 10, 15, True), (1, 2, 6, False)]
    assert result.baseline.forecast.tasks[0].p80.date == evening(5)
    assert result.baseline.forecast.own.curve[-1].periods <= 5 + 15


def test_running_work_keeps_its_resources_above_capacity_with_a_warning():
    tasks = lift("A", 4, **begun(1, 2)), lift("B", 5, **begun(1, 3)), lift("C", 1)
    result = solved(plan(*tasks, status_date=evening(2)))
    assert dates(result.baseline) == {"A": days(1, 4), "B": days(1, 5), "C": days(8, 8)}
    warning = warnings(result)["running-above-capacity"]
    assert warning.tasks == ("A", "B")
    assert '"Crane"' in warning.message


def test_with_no_status_date_nothing_is_slipped_in_under_work_already_done():
    assert baseline(plan(lift("A", 5, **begun(1, 1)), lift("B", 2)))["B"] == days(8, 9)


@pytest.mark.parametrize("through_summary", [False, True])
def test_work_out_of_sequence_finishes_after_its_predecessors(through_summary):
    if through_summary:
        early = summary("Phase", "A"), task("B", 3, level=2, **begun(1, 2))
    else:
        early = (task("B", 3, "A", **begun(1, 2)),)
    result = solved(plan(task("A", 4), *early, status_date=evening(1)))
    assert dates(result.baseline) == {"A": days(2, 5), "B": days(1, 9)}
    assert warnings(result)["out-of-sequence"].tasks == ("B",)


def test_a_lag_from_a_started_task_counts_from_its_actual_start():
    tasks = task("A", 10, **begun(1, 8)), task("B", 1, link("A", "SS", 4))
    result = solved(plan(*tasks, status_date=evening(2)))
    assert dates(result.baseline)["B"] == days(5, 5)
    assert by_id(result.baseline)["B"].held_by.task == "A"


def test_a_lag_into_a_summary_that_has_all_finished_does_not_lengthen_the_plan():
    tasks = task("A", 2), summary("Phase", link("A", lag=9)), task("B", 1, level=2, **done(1, 1))
    assert solved(plan(*tasks)).baseline.makespan == 2


def test_retained_logic_passes_through_work_that_finished_out_of_sequence():
    tasks = task("A", 4), task("B", 1, "A", **done(1, 1)), task("C", 1, "B")
    assert baseline(plan(*tasks, status_date=evening(1)))["C"] == days(2, 2)
    assert baseline(plan(*tasks, status_date=evening(1), **P6))["C"] == days(8, 8)


def test_retained_logic_counts_the_rest_of_a_lag_from_where_waiting_work_resumes():
    tasks = task("A", 4), task("B", 5, "A", **begun(1, 4)), task("C", 1, link("B", "SS", 3))
    assert baseline(plan(*tasks, status_date=evening(1), **P6))["C"] == days(10, 10)


def test_running_work_tied_to_a_later_finish_keeps_its_resources_and_ends_after_it():
    tasks = (
        task("A", 4),
        lift("B", 3, link("A", "FF"), **begun(1, 2)),
        lift("Urgent", 1, deadline=evening(2)),
        task("After", 1, "B"),
    )
    result = quickly(plan(*tasks, status_date=evening(1)))
    assert dates(result.baseline) == {
        "A": days(2, 5),
        "B": days(1, 5),
        "Urgent": days(4, 4),
        "After": days(8, 8),
    }
    for found in map(dates, (result.buffered, result.robust)):
        assert found["A"][1] <= found["B"][1] < found["After"][0]
    first, second, *_ = result.baseline.forecast.tasks
    assert second.p80.date >= first.p80.date
    assert warnings(result)["out-of-sequence"].tasks == ("B",)


def test_running_work_that_waits_for_other_running_work_lends_its_resources():
    tasks = task("A", 3, **begun(1, 2)), lift("B", 3, "A", **begun(1, 2)), lift("C", 1)
    found = baseline(plan(*tasks, status_date=evening(1)))
    assert found == {"A": days(1, 3), "B": days(1, 5), "C": days(2, 2)}


def test_running_work_lends_its_resources_to_a_predecessor_that_has_not_started():
    tasks = lift("A", 2), lift("B", 3, "A", **begun(1, 2))
    assert baseline(plan(*tasks, status_date=evening(1))) == {"A": days(2, 3), "B": days(1, 5)}


def test_a_deadline_on_running_work_counts_the_finish_that_it_waits_for():
    tasks = task("A", 4), lift("B", 2, link("A", "FF"), deadline=evening(3), **begun(1, 1))
    assert by_id(solved(plan(*tasks, status_date=evening(1))).baseline)["B"].late == 2


def test_retained_logic_counts_a_lag_from_where_work_with_resources_resumes():
    tasks = (
        task("A", 5, **begun(1, 4)),
        lift("B", 5, "A", **begun(1, 4)),
        task("C", 1, link("B", "SS", 3)),
    )
    assert baseline(plan(*tasks, status_date=evening(1), **P6))["C"] == days(10, 10)


def test_a_maximal_lag_into_started_work_is_left_out_with_a_warning():
    at_once = link("A", maximal=True)
    tasks = task("A", 1, **done(1, 1)), task("B", 2, at_once, **begun(3, 1))
    result = solved(plan(*tasks, task("History", 1, at_once, **done(4, 4))))
    assert warnings(result)["maximal-lag-dropped"].tasks == ("B",)
