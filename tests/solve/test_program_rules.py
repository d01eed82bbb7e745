"""Rules of P6 and MS Project that decide the dates before levelling."""

from dataclasses import replace

import pytest

from keelplan._plan.plan import Actuals, Rules, TaskKind
from support.dated_plans import (
    DAY,
    EVERY_DAY,
    baseline,
    bound,
    days,
    evening,
    link,
    morning,
    plan,
    stored,
    task,
)


def out_of_sequence(kind, retained):
    first = task("Strip", 8, actuals=Actuals(morning(1), remaining=5 * DAY))
    second = task("Prime", 5, link("Strip", kind), actuals=Actuals(morning(3), remaining=4 * DAY))
    rules = {"rules": Rules.PRIMAVERA, "retained_logic": retained, "status_date": morning(4)}
    return plan(first, second, **rules)


@pytest.mark.parametrize(
    ("kind", "retained", "finish"), [("FS", True, 16), ("FS", False, 9), ("FF", False, 10)]
)
def test_under_progress_override_started_work_waits_only_to_finish(kind, retained, finish):
    assert baseline(out_of_sequence(kind, retained))["Prime"][1] == evening(finish)


def late_milestone(*links, successors_calendar="Every day"):
    cure = task("Cure", 5, calendar="Every day")
    when = {"stored_start": morning(8), "stored_finish": morning(8), **bound("AS_LATE_AS_POSSIBLE")}
    access = task("Access", 0, *links, kind=TaskKind.START_MILESTONE, **when)
    pump = task("Pump", 2, "Cure", "Access", calendar=successors_calendar)
    return baseline(plan(cure, access, pump, calendars=(EVERY_DAY,), rules=Rules.PRIMAVERA))


def test_a_late_start_milestone_does_not_delay_a_successor_that_works_weekends():
    assert late_milestone()["Pump"] == days(6, 7)


def test_a_start_milestone_that_a_link_holds_till_monday_does():
    assert late_milestone("Cure")["Pump"] == days(8, 9)


def test_a_late_start_milestone_stays_in_the_morning_where_that_delays_nothing():
    assert late_milestone(successors_calendar=None)["Access"][0] == morning(8)


def test_our_own_delays_before_the_projects_start_are_not_kept():
    first = task("Strip", 2, **bound("START_NO_EARLIER", morning(1)), **stored(1, 2))
    delayed = replace(task("Prime", 2, "Strip", **stored(23, 24)), former_start=morning(3))
    assert baseline(plan(first, delayed, start=morning(22)))["Prime"] == days(3, 4)
