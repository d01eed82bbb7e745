from datetime import datetime

import pytest

from keelplan._plan.plan import Lag, TaskKind
from keelplan._solve.translator import translate
from support.dated_plans import (
    EVERY_DAY,
    away,
    baseline,
    bound,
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
    stored,
    summary,
    task,
    warnings,
)


def test_a_summarys_links_bind_all_that_lies_under_it():
    result = solved(
        plan(
            task("Before", 1),
            summary("Phase", "Before"),
            task("A", 2, level=2),
            summary("Part", level=2),
            task("B", 3, level=3),
            task("After", 1, "Phase"),
        )
    )
    expected = {"Before": days(1, 1), "A": days(2, 3), "B": days(2, 4), "After": days(5, 5)}
    assert dates(result.baseline) == expected
    assert tuple(end.date for end in result.baseline.summaries["Phase"]) == days(2, 4)
    assert by_id(result.baseline)["After"].held_by.text == 'Link from "B", through a summary'


def test_linked_summaries_cost_links_in_proportion_to_their_tasks():
    first = [task(f"A{n}", 1, level=2) for n in range(30)]
    second = [task(f"B{n}", 1, level=2) for n in range(30)]
    unlinked = summary("Three"), task("C", 1, level=2)
    instance = translate(
        plan(summary("One"), *first, summary("Two", "One"), *second, *unlinked)
    ).instance
    assert (len(instance.activities), len(instance.links)) == (61 + 2, 61)


def test_a_link_from_a_summarys_start_follows_its_first_task():
    late = task("Late", 1, level=2, **bound("START_NO_EARLIER", morning(10)))
    early = task("Early", 1, level=2, **bound("START_NO_EARLIER", morning(3)))
    result = solved(plan(summary("Phase"), late, early, task("Watch", 1, link("Phase", "SS", 1))))
    assert dates(result.baseline)["Watch"] == days(4, 4)
    assert warnings(result)["summary-start"].tasks == ("Phase",)


def test_a_link_to_a_summarys_finish_binds_each_tasks_finish():
    tasks = task("A", 5), summary("Phase", link("A", "FF")), task("B", 2, level=2)
    assert baseline(plan(*tasks))["B"] == days(4, 5)


def test_a_percent_lag_from_a_summary_is_of_its_stored_length():
    half = link("Phase", lag=Lag(50, percent=True))
    tasks = summary("Phase", **stored(1, 4)), task("A", 4, level=2), task("B", 1, half)
    assert baseline(plan(*tasks))["B"] == days(9, 9)


def test_a_summarys_dates_bind_its_tasks():
    phase = summary("Phase", deadline=evening(9), **bound("START_NO_EARLIER", morning(8)))
    result = solved(plan(phase, task("A", 3, level=2), task("B", 1, level=2)))
    assert dates(result.baseline) == {"A": days(8, 10), "B": days(8, 8)}
    assert (
        by_id(result.baseline)["A"].held_by.text
        == 'Start no earlier than Mon 8 Mar 2027, on "Phase"'
    )
    assert warnings(result)["missed-date"].tasks == ("Phase",)


@pytest.mark.parametrize(
    ("kind", "when"),
    [
        ("START_NO_EARLIER", datetime(2027, 3, 6)),
        ("FINISH_NO_EARLIER", evening(9)),
        ("MUST_START", morning(8)),
        ("MUST_FINISH", evening(9)),
    ],
)
def test_an_earliest_date_is_a_release(kind, when):
    result = solved(plan(task("A", 2, **bound(kind, when))))
    assert dates(result.baseline)["A"] == days(8, 9)
    assert by_id(result.baseline)["A"].held_by.kind == "date"


@pytest.mark.parametrize(
    "due",
    [
        bound("START_NO_LATER", morning(1)),
        bound("FINISH_NO_LATER", evening(2)),
        bound("MUST_START", morning(1)),
        bound("MUST_FINISH", evening(2)),
        {"deadline": evening(2)},
    ],
)
def test_a_due_date_comes_before_the_makespan(due):
    result = quickly(plan(lift("Frame", 3), task("Roof", 4, "Frame"), lift("Boat", 2, **due)))
    assert result.baseline.makespan == 9
    assert dates(result.baseline)["Boat"] == dates(result.robust)["Boat"] == days(1, 2)
    assert "missed-date" not in warnings(result)


def test_each_missed_date_is_reported_and_the_link_is_kept():
    result = solved(
        plan(
            task("A", 5),
            task("B", 1, "A", **bound("MUST_START", morning(4))),
            task("C", 1, "B", deadline=evening(8)),
        )
    )
    assert [each.late for each in result.baseline.tasks] == [0, 2, 1]
    first, second = (each for each in result.warnings if each.code == "missed-date")
    assert '"B" starts on Mon 8 Mar 2027, 2 working days late (must start on Thu 4' in first.message
    assert second.tasks == ("C",)


def test_a_constraint_that_overrides_a_link_as_stored_does_so_only_before_levelling():
    fixed = task("B", 1, "A", **bound("MUST_START", morning(4)), **stored(4, 4))
    result = solved(plan(task("A", 5, **stored(1, 5)), fixed, task("C", 1, "B", **stored(5, 5))))
    assert result.differences == ()
    assert dates(result.baseline)["B"] == days(8, 8)
    assert {"constraint-overrides-link", "missed-date"} <= warnings(result).keys()


def test_a_link_that_the_stored_dates_keep_is_never_overridden():
    fixed = task("B", 1, "A", **bound("MUST_START", morning(4)), **stored(4, 4))
    result = solved(plan(task("A", 5, **stored(1, 3)), fixed))
    assert dates(result.unlevelled)["B"] == days(8, 8)


def test_a_manual_tasks_typed_start_is_a_release_that_links_may_pass():
    found = baseline(
        plan(
            task("A", 3),
            task("Later", 1, "A", manual=True, **stored(10, 10)),
            task("Pushed", 1, "A", manual=True, **stored(2, 2)),
        )
    )
    assert (found["Later"], found["Pushed"]) == (days(10, 10), days(4, 4))


def test_periods_count_from_a_typed_start_before_the_projects():
    tasks = task("Early", 1, manual=True, **stored(3, 3)), task("A", 1)
    result = solved(plan(*tasks, start=morning(8)))
    assert [each.start for each in result.baseline.tasks] == [(0, morning(3)), (3, morning(8))]
    assert by_id(result.baseline)["A"].held_by.kind == "start"


def test_a_link_may_put_a_task_before_the_projects_start_where_it_is_stored_so():
    tasks = task("Show", 1, **stored(8, 8)), task("Rig", 2, link("Show", "SF"), **stored(4, 5))
    assert solved(plan(*tasks, start=morning(8))).differences == ()


def test_stored_dates_alone_do_not_keep_a_task_before_a_later_project_start():
    assert baseline(plan(task("A", 1, **stored(1, 1)), start=morning(8)))["A"] == days(8, 8)


@pytest.mark.parametrize("kind", [TaskKind.INACTIVE, TaskKind.LEVEL_OF_EFFORT])
def test_tasks_outside_the_network_are_left_out_with_a_warning(kind):
    result = solved(plan(lift("Out", 9, kind=kind), lift("A", 1, "Out")))
    assert dates(result.baseline) == {"A": days(1, 1)}
    assert warnings(result)["left-out"].tasks == ("Out",)


def test_as_late_as_possible_keeps_the_stored_start_with_a_warning():
    late = task("Late", 1, **bound("AS_LATE_AS_POSSIBLE"), **stored(5, 5))
    result = solved(plan(task("A", 5), late))
    assert dates(result.baseline)["Late"] == days(5, 5)
    assert warnings(result)["as-late-as-possible"].tasks == ("Late",)


def test_a_plan_scheduled_from_its_finish_is_scheduled_forwards_with_a_warning():
    late = task("Late", 1, **bound("AS_LATE_AS_POSSIBLE"), **stored(5, 5))
    result = solved(plan(task("A", 5, **stored(1, 5)), late, from_finish=True))
    assert dates(result.baseline)["Late"] == days(1, 1)
    assert "scheduled-from-finish" in warnings(result)
    assert "backwards" in result.differences[0].reason


@pytest.mark.parametrize("quirk", ["split", "contour"])
def test_what_is_approximated_gets_one_warning_that_names_the_tasks(quirk):
    result = solved(plan(task("A", 1, quirks=(quirk,)), task("B", 1, "A", quirks=(quirk,))))
    (warning,) = result.warnings
    assert (warning.code, warning.tasks) == (quirk, ("A", "B"))
    assert '"A" and "B"' in warning.message


def test_loose_ends_share_one_warning():
    tasks = task("A", 1), task("B", 5, "A"), task("Dangling", 1, "A"), task("Alone", 9)
    assert warnings(solved(plan(*tasks[:3])))["open-ends"].tasks == ("Dangling",)
    assert "Alone" in warnings(solved(plan(*tasks)))["open-ends"].tasks


def test_a_task_with_no_predecessor_is_a_loose_end_unless_it_is_first_or_dated():
    dated = task("Delivery", 1, **bound("START_NO_EARLIER", morning(2)))
    tasks = (
        task("First", 1),
        task("Adrift", 1),
        dated,
        task("End", 1, "First", "Adrift", "Delivery"),
    )
    assert warnings(solved(plan(*tasks)))["open-ends"].tasks == ("Adrift",)


def test_a_lag_into_a_summary_counts_on_the_calendar_of_each_task_under_it():
    tasks = (
        task("A", 5),
        summary("Phase", link("A", lag=2)),
        task("Office", 1, level=2),
        summary("Site", level=2),
        task("Pour", 1, level=3, calendar=EVERY_DAY.name),
    )
    found = baseline(plan(*tasks, calendars=[EVERY_DAY]))
    assert (found["Office"], found["Pour"]) == (days(10, 10), days(8, 8))


def test_a_milestone_waits_for_its_calendar_if_it_was_stored_so():
    closed = away("Closed", 2, 3)
    at_opening = {"stored_start": morning(4), "stored_finish": morning(4)}
    tasks = (
        task("A", 1),
        task("Waits", 0, "A", calendar="Closed", **at_opening),
        task("At once", 0, "A", calendar="Closed"),
    )
    found = baseline(plan(*tasks, calendars=[closed]))
    assert (found["Waits"][0], found["At once"][0]) == (morning(4), evening(1))
