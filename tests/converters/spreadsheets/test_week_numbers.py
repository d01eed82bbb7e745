"""Week numbers in place of dates. Week 9 of 2027 begins on Monday 1 March."""

from datetime import date, datetime

import pytest

from support.dated_plans import dates, days, solved, warnings
from support.sheets import read, refusal


@pytest.mark.parametrize(
    "week",
    ["W14 2027", "2027-W14", "2027W14", "Week 14, 2027", "wk14/2027", "KW 14/27", "CW14 '27"],
)
def test_a_week_as_a_start_is_its_monday(week):
    (task,) = read(f"Task | Start | Duration\nPrime | {week} | 5d").tasks
    assert task.stored_start == datetime(2027, 4, 5, 8)


@pytest.mark.parametrize(
    ("week", "day"),
    [
        ("W1 2026", date(2025, 12, 29)),
        ("W53 2026", date(2026, 12, 28)),
        ("2027-W09-3", date(2027, 3, 3)),
    ],
)
def test_weeks_are_counted_as_in_iso_8601(week, day):
    (task,) = read(f"Task | Start | Duration\nPrime | {week} | 1d").tasks
    assert task.stored_start.date() == day


def test_a_week_as_a_finish_or_deadline_is_its_last_working_day():
    plan = read(
        """Task | Start | Finish | Deadline
        Strip | W9 2027 | W9 2027 | W10 2027
        Prime | W10 2027 | W11 2027 |"""
    )
    assert dates(solved(plan).unlevelled) == {"1": days(1, 5), "2": days(8, 19)}
    assert plan.tasks[0].deadline == datetime(2027, 3, 12, 17)


def test_any_day_of_the_typed_week_agrees_with_it():
    plan = read(
        """ID | Task | Start | Duration | Predecessors
        1 | Strip | W9 2027 | 3d |
        2 | Prime | W9 2027 | 4d | 1
        3 | Paint | W12 2027 | 1d | 2"""
    )
    assert warnings(solved(plan))["dates-differ"].tasks == ("3",)


def test_weeks_off_run_to_their_sunday():
    calendars = "Calendar | From | To\nStandard | W30 2027 | W31 2027"
    plan = read("Task | Start | Duration\nPrime | W9 2027 | 1d", Calendars=calendars)
    (off,) = plan.calendars[0].special
    assert (off.first, off.last) == (date(2027, 7, 26), date(2027, 8, 8))


@pytest.mark.parametrize(("week", "words"), [("W53 2027", "1 to 52"), ("W14", "without its year")])
def test_a_week_that_names_no_days_is_refused_with_the_reason(week, words):
    found = refusal(read, f"Task | Start | Duration\nStrip | W9 2027 | 5d\nPrime | {week} | 5d")
    assert words in str(found)
