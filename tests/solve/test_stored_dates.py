"""Project files: the planner's own dates come out again before levelling."""

from datetime import datetime

import pytest

import keelplan
from support.dated_plans import dates, days, solved, warnings
from support.needs import shared
from support.one_jvm import one_jvm  # noqa: F401
from support.project_files import (
    activity,
    assignment,
    element,
    link,
    mspdi,
    resource,
    saved,
    standard_calendar,
    task,
    weekday,
    xer,
)

pytestmark = pytest.mark.usefixtures("one_jvm")


@pytest.fixture
def run(tmp_path):
    return lambda text, name="plan.xml": solved(keelplan.read(saved(tmp_path, name, text)))


@pytest.mark.parametrize(
    "name",
    [
        "02-roads-utilities.xer",
        "08-fitout-baseline.xer",
        "18-software-case.mpp",
        "27-software-zh.mpp",
        "43-software-two-calendars.mpp",
        "55-wedding.mpp",
    ],
)
def test_real_plans_come_out_as_stored(name):
    result = solved(keelplan.read(shared(f"plans/{name}")), stop_after="unlevelled")
    assert len(result.stored) >= len(result.unlevelled.tasks)
    assert result.differences == ()


def test_a_link_from_a_tasks_own_summary_is_left_out_with_a_warning(run):
    result = run(mspdi([task(1, "Phase", 2), task(2, "Dig", 2, link(1, "SS"), OutlineLevel=2)]))
    assert dates(result.baseline) == {"2": days(1, 2)}
    assert warnings(result)["link-to-own-summary"].tasks == ("2",)


def test_a_resource_calendar_that_never_works_is_ignored_with_a_warning(run):
    week = element("WeekDays", *(weekday(day) for day in range(1, 8)))
    never = element("Calendar", week, UID=2, Name="Never", IsBaseCalendar=0, BaseCalendarUID=1)
    crane = [resource(1, "Crane", CalendarUID=2)]
    result = run(
        mspdi([task(1, "Lift", 2)], crane, [assignment(1, 1, 16)], [standard_calendar(), never])
    )
    assert dates(result.baseline) == {"1": days(1, 2)}
    assert "no-working-time" in warnings(result)


def test_fractions_of_a_minute_are_rounded_as_the_stored_dates_round_them(run):
    ends = {"Start": "2027-03-01T08:00:00", "Finish": "2027-03-01T09:40:00"}
    result = run(mspdi([task(1, "Tune", 0, Duration="PT1H40M48S", **ends)]))
    assert result.baseline.finish.date == datetime(2027, 3, 1, 9, 40)


def test_an_actual_finish_before_the_actual_start_is_taken_as_the_start(run):
    ends = {"ActualStart": "2027-03-02T08:00:00", "ActualFinish": "2027-03-02T00:00:00"}
    assert dates(run(mspdi([task(1, "Sign", 0, **ends)])).baseline) == {"1": (days(2, 2)[0],) * 2}


def test_a_p6_start_that_the_stored_dates_do_not_follow_gives_way_to_them(run):
    ends = {"target_start_date": "2027-03-15 08:00", "target_end_date": "2027-03-16 16:00"}
    result = run(xer([activity(1, "Dig", 2, **ends)]), "plan.xer")
    assert result.start.date == datetime(2027, 3, 15, 8)
    assert result.differences == ()
