"""People, skills and leave as they are typed in a workbook."""

from datetime import date, datetime

import pytest

import keelplan
from keelplan._plan.plan import Assignment, Availability
from keelplan._plan.working_time import minutes_in
from keelplan.converters.spreadsheets.writing import write_plan_workbook
from support.sheets import codes, needs, read, refusal

START = "Setting|Value\nStart|2027-03-01"
SURVEY = "ID|Name|Duration|Resources\n1|Survey|5|Civil"
ANNS = "ID|Name|Duration|Resources\n1|Survey|5|Ann\n2|Report|5|Ann"


def resource(plan, name):
    return next(each for each in plan.resources if each.name == name)


def calendar(plan, name):
    return next(each for each in plan.calendars if each.name == resource(plan, name).calendar)


def hours(plan, name):
    return [minutes_in(day) / 60 for day in calendar(plan, name).week]


def test_a_task_names_a_skill_as_it_names_a_crew_and_in_any_case():
    plan = read(
        "ID|Name|Duration|Resources\n1|Wire|5|electrical[2]; Crane",
        Resources="Name|Capacity|Skills\nAnn|1|Electrical; Civil\nBob||ELECTRICAL\nCrane|1",
    )
    assert needs(plan) == {"Wire": {"Electrical": 2, "Crane": 1}}
    assert resource(plan, "Electrical").is_skill
    assert resource(plan, "Bob").skills == ("Electrical",)
    assert resource(plan, "Bob").capacity == 1


def test_a_misspelt_skill_is_refused_with_the_task_the_number_and_a_hint():
    error = refusal(
        read,
        "ID|Name|Duration|Resources\n1|Wire|5|Electricl[2]",
        People="Name|Skills\nAnn|Electrical",
    )
    assert '"Wire" needs 2 of "Electricl", but nobody has that skill' in str(error)
    assert 'Did you mean "Electrical"?' in str(error)


@pytest.mark.parametrize(
    ("works", "available", "week"),
    [
        ("Mon-Thu", "", [8, 8, 8, 8, 0, 0, 0]),
        ("Mon Wed Fri", "", [8, 0, 8, 0, 8, 0, 0]),
        ("Tue/Sat", "", [0, 8, 0, 0, 0, 8, 0]),
        ("Mon to Tue 09:00-13:00", "", [4, 4, 0, 0, 0, 0, 0]),
        ("60%", "", [4.8] * 5 + [0, 0]),
        ("3 days a week", "", [4.8] * 5 + [0, 0]),
        ("20 h", "", [4] * 5 + [0, 0]),
        ("Mon-Wed", "60%", [8, 8, 8, 0, 0, 0, 0]),
        ("Mon-Thu", "50%", [4, 4, 4, 4, 0, 0, 0]),
    ],
)
def test_works_and_available_give_a_person_their_week(works, available, week):
    plan = read(SURVEY, People=f"Name|Skills|Works|Available\nAnn|Civil|{works}|{available}")
    assert hours(plan, "Ann") == week


@pytest.mark.parametrize(
    ("typed", "first", "end"),
    [
        ("2027-03-08", datetime(2027, 3, 8), None),
        ("until 30 June 2027", None, datetime(2027, 7, 1)),
        ("from 2027-03-08 until 2027-03-31", datetime(2027, 3, 8), datetime(2027, 4, 1)),
    ],
)
def test_available_says_when_someone_joins_and_leaves(typed, first, end):
    plan = read(SURVEY, People=f"Name|Skills|Available\nAnn|Civil|{typed}", Settings=START)
    assert resource(plan, "Ann").availability == (Availability(first, end, 1),)


def test_a_pattern_that_says_nothing_is_refused_with_ways_to_say_it():
    error = refusal(read, SURVEY, People="Name|Skills|Works\nAnn|Civil|mostly")
    assert codes(error) == ["bad-pattern"]
    assert "Mon-Thu" in str(error)


def test_leave_is_that_persons_alone_and_keeps_the_projects_holidays():
    plan = read(
        SURVEY,
        People="Name|Skills\nAnn|Civil\nBob|Civil",
        Leave="Name|From|To|Days\nann|2027-03-08|2027-03-12|5\nAnne|2027-04-01",
        Holidays="Date|Holiday\n2027-03-26|Good Friday",
        Settings=START,
    )
    away = [(each.first, each.last) for each in calendar(plan, "Ann").special]
    assert away == [(date(2027, 3, 26),) * 2, (date(2027, 3, 8), date(2027, 3, 12))]
    assert resource(plan, "Bob").calendar is None
    assert codes(plan) == ["leave-ignored"]
    assert 'Did you mean "Ann"?' in plan.warnings[0].message


def test_assigned_to_fills_places_and_leaves_the_rest_open():
    plan = read(
        "ID|Name|Duration|Skill|Assigned to\n1|Wire|5|Electrical[2]; Civil|Ann, Cy",
        People="Name|Skills\nAnn|Electrical, Civil\nBob|Electrical\nCy|Civil",
    )
    assert set(plan.tasks[0].modes[0].assignments) == {
        Assignment("Electrical", 1),
        Assignment("Ann", skill="Electrical"),
        Assignment("Cy", skill="Civil"),
    }


def test_someone_assigned_without_the_skill_stays_named_with_a_warning():
    plan = read(
        "ID|Name|Duration|Skill|Assigned to\n1|Wire|5|Electrical|Cy",
        People="Name|Skills\nBob|Electrical\nCy|Civil",
    )
    assert needs(plan) == {"Wire": {"Cy": 1}}
    assert codes(plan) == ["skill-lacking"]


def test_a_calendar_called_after_someone_is_theirs():
    plan = read(
        ANNS,
        Resources="Name|Capacity|Calendar\nAnn|1",
        Calendars="Calendar|Weekdays|Hours\nOffice|Mon-Fri|8-16\nAnn's|Mon-Wed|8-16",
    )
    assert resource(plan, "Ann").calendar == "Ann's"
    assert any("Ann's" in each for each in plan.remarks)


def test_an_empty_capacity_stays_unlimited_and_says_so():
    plan = read(ANNS, Resources="Name|Capacity\nAnn|\nCrane|1")
    assert resource(plan, "Ann").capacity is None
    assert codes(plan) == ["capacity-empty"]
    assert codes(read(ANNS, Resources="Name|Capacity\nAnn|unlimited")) == []


def test_no_capacity_for_some_days_is_leave_for_a_person_and_a_warning_for_others():
    rows = "Name|Capacity|From|To|Skills\nAnn|1|||{}\nAnn|0|2027-03-03|2027-03-09"
    person = read(SURVEY, Resources=rows.format("Civil"), Settings=START)
    assert [each[:2] for each in map(_days, calendar(person, "Ann").special)] == [(3, 9)]
    assert resource(person, "Ann").availability == ()
    assert codes(read(ANNS, Resources=rows.format(""), Settings=START)) == ["absence-not-paused"]


def _days(special):
    return special.first.day, special.last.day


def test_sheets_that_were_not_read_are_named():
    plan = read(ANNS, Rota="Week|Early|Late\n1|Ann|Bob")
    assert 'These sheets were not read: "Rota".' in plan.remarks


def test_people_and_named_places_read_back_from_a_written_workbook(tmp_path):
    plan = read(
        "ID|Name|Duration|Skill|Assigned to\n1|Wire|5|Electrical[2]|Ann",
        People="Name|Skills|Works\nAnn|Electrical; Civil|60%\nBob|Electrical",
        Leave="Name|From|To\nBob|2027-03-08|2027-03-12",
        Settings=START,
    )
    write_plan_workbook(plan, tmp_path / "plan.xlsx")
    again = keelplan.read(tmp_path / "plan.xlsx")
    assert (again.tasks, again.resources) == (plan.tasks, plan.resources)
    assert again.calendars == plan.calendars
