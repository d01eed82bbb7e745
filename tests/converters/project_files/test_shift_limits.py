"""P6 resources whose limit differs by shift."""

from datetime import datetime

import pytest

import keelplan
from support.dated_plans import dates, quickly, solved, warnings
from support.project_files import activity, crane_p6_xml, crane_use, element, p6_calendar, xer

DAYS, NIGHTS, ALWAYS = 5, 7, 8
"""Calendars: 08:00 to 16:00 and 20:00 to 24:00 on weekdays, and round the clock."""


def calendar(uid, name, working, hours):
    row = p6_calendar(uid, name, working)
    return row | {"clndr_data": row["clndr_data"].replace("s|08:00|f|16:00", hours)}


def lifts(limits, *calendars, days=1, later=None):
    """One lift on each calendar. `limits` go by the hour at which a shift starts."""
    rates = [(hour, units, "2027-01-01 00:00") for hour, units in limits.items()]
    rates += [(hour, units, "2027-03-03 00:00") for hour, units in (later or {}).items()]
    return xer(
        [activity(uid, "Lift", days, clndr_id=each) for uid, each in enumerate(calendars, 1)],
        CALENDAR=[
            p6_calendar(DAYS, "Days", range(2, 7)),
            calendar(NIGHTS, "Nights", range(2, 7), "s|20:00|f|00:00"),
            calendar(ALWAYS, "Always", range(1, 8), "s|00:00|f|00:00"),
        ],
        SHIFT=[{"shift_id": 1, "shift_name": "Shifts"}],
        SHIFTPER=[
            {"shift_period_id": hour + 1, "shift_id": 1, "shift_start_hr_num": hour}
            for hour in limits
        ],
        RSRC=[{"rsrc_id": 7, "shift_id": 1, "rsrc_name": "Crane", "rsrc_type": "RT_Equip"}],
        RSRCRATE=[
            {"rsrc_rate_id": number, "rsrc_id": 7, "shift_period_id": hour + 1}
            | {"max_qty_per_hr": units, "start_date": since}
            for number, (hour, units, since) in enumerate(rates, 1)
        ],
        TASKRSRC=[crane_use(uid, days) for uid in range(1, len(calendars) + 1)],
    )


@pytest.fixture
def run(read):
    return lambda text: solved(read(text, "plan.xer"))


def finishes(result):
    return sorted(finish for _, finish in dates(result.baseline).values())


def march(day, hour):
    return datetime(2027, 3, day, hour)


@pytest.mark.parametrize(
    ("limits", "last"),
    [
        ({6: 2, 18: 1}, 2),
        ({18: 1, 6: 2}, 2),
        ({6: 1, 18: 2}, 4),
        ({0: 1, 8: 2, 16: 0}, 2),
        ({6: 2, 14: 1, 22: 2}, 4),
    ],
)
def test_day_work_has_the_limit_of_the_shifts_that_it_works_in(run, limits, last):
    result = run(lifts(limits, DAYS, DAYS, days=2))
    assert finishes(result)[-1] == march(last, 16)
    assert "bad-availability" not in warnings(result)


def test_day_work_and_night_work_each_have_their_own_limit(run):
    result = run(lifts({6: 2, 18: 1}, DAYS, DAYS, NIGHTS, NIGHTS, days=2))
    assert finishes(result) == [march(2, 16), march(2, 16), march(5, 0), march(11, 0)]
    assert [each.name for each in result.plan.resources] == ["Crane", "Crane (18:00 to 06:00)"]


def test_work_round_the_clock_has_the_lowest_limit_with_a_warning(run):
    result = run(lifts({6: 2, 18: 1}, ALWAYS, ALWAYS, days=3))
    first, second = finishes(result)
    assert (second - first).days == 1
    assert "limits-by-shift" in warnings(result)


def test_a_limit_of_0_in_the_only_shift_that_is_worked_is_reported(run):
    assert "shift-without-limit" in warnings(run(lifts({6: 0, 18: 1}, DAYS)))


def test_short_tasks_use_the_higher_limit_while_its_shift_lasts(run):
    assert finishes(run(lifts({6: 2, 18: 1}, ALWAYS, ALWAYS))) == [march(1, 16)] * 2


def test_a_shifts_limit_changes_on_its_own_date(run):
    result = run(lifts({6: 1, 18: 1}, DAYS, DAYS, DAYS, days=2, later={6: 2}))
    assert finishes(result) == [march(2, 16), march(4, 16), march(4, 16)]


def test_a_written_xer_keeps_one_resource_for_both_crews(read, tmp_path):
    plan = read(lifts({6: 2, 18: 1}, DAYS, DAYS, NIGHTS), "plan.xer")
    keelplan.write(quickly(plan), tmp_path / "written.xer")
    again = keelplan.read(tmp_path / "written.xer")
    assert again.resources == plan.resources
    assert [task.modes for task in again.tasks] == [task.modes for task in plan.tasks]


def test_ms_project_xml_gets_the_limit_of_the_shift_with_most_tasks(read, tmp_path):
    plan = read(lifts({6: 2, 18: 1}, DAYS, DAYS, NIGHTS), "plan.xer")
    lost = keelplan.write(quickly(plan), tmp_path / "written.xml")
    assert "shifts-lost" in [each.code for each in lost]
    assert [each.capacity for each in keelplan.read(tmp_path / "written.xml").resources] == [2]


def test_spaces_at_the_ends_of_lines_do_not_hide_the_shifts(read):
    text = lifts({6: 2, 18: 1}, DAYS).replace("\r\n", "  \r\n")
    assert read(text, "plan.xer").resources[0].capacity == 2


def test_p6_xml_has_limits_by_shift_too(read):
    periods = (element("ShiftPeriod", ObjectId=hour, StartHour=hour) for hour in (6, 18))
    rates = (
        element("ResourceRate", ResourceObjectId=7, ShiftPeriodObjectId=hour, MaxUnitsPerTime=units)
        for hour, units in ((6, 4), (18, 2))
    )
    plain = element("ResourceRate", ObjectId=1, ResourceObjectId=7, MaxUnitsPerTime=1)
    text = crane_p6_xml().replace(plain, element("Shift", *periods, ObjectId=3) + "".join(rates))
    text = text.replace("<ResourceType>", "<ShiftObjectId>3</ShiftObjectId><ResourceType>")
    assert read(text).resources[0].capacity == 4
