"""Links that leave a manually scheduled summary, which has typed dates of its own."""

import pytest

from support.dated_plans import (
    bound,
    by_id,
    dates,
    days,
    link,
    morning,
    plan,
    solved,
    stored,
    summary,
    task,
    warnings,
)


def hull(last):
    return summary("Hull", manual=True, **stored(1, last))


@pytest.mark.parametrize(
    ("kind", "lag", "expected"),
    [("FS", 0, days(15, 16)), ("FS", 2, days(17, 18)), ("FF", 0, days(11, 12))],
)
def test_a_link_runs_from_the_typed_finish_though_the_tasks_end_sooner(kind, lag, expected):
    launch = task("Launch", 2, link("Hull", kind, lag))
    result = solved(plan(hull(12), task("Strip", 5, level=2), launch))
    assert dates(result.unlevelled)["Launch"] == dates(result.baseline)["Launch"] == expected
    assert "Hull" in by_id(result.baseline)["Launch"].held_by.text


def test_the_typed_finish_counts_in_the_summary_above():
    inner = summary("Hull", manual=True, level=2, **stored(1, 12))
    tasks = summary("Boat"), inner, task("Strip", 5, level=3), task("Launch", 1, "Boat")
    assert dates(solved(plan(*tasks)).baseline)["Launch"] == days(15, 15)


def test_tasks_that_run_past_the_typed_finish_hold_only_the_levelled_schedules():
    result = solved(plan(hull(3), task("Strip", 5, level=2), task("Launch", 1, "Hull")))
    assert dates(result.unlevelled)["Launch"] == days(4, 4)
    assert dates(result.baseline)["Launch"] == days(8, 8)
    assert warnings(result)["past-typed-summary"].tasks == ("Hull",)


def test_a_link_runs_from_the_typed_start_though_the_tasks_start_later():
    strip = task("Strip", 2, level=2, **bound("START_NO_EARLIER", morning(8)))
    result = solved(plan(hull(12), strip, task("Order", 1, link("Hull", "SS", 1))))
    assert dates(result.baseline)["Order"] == days(2, 2)


def test_a_typed_finish_that_nothing_waits_for_does_not_lengthen_the_project():
    assert solved(plan(hull(12), task("Strip", 5, level=2))).baseline.makespan == 5
