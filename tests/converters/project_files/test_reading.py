import gzip
import io
import zipfile
from datetime import date, datetime, timedelta

import pytest

from keelplan._plan.plan import (
    OFFICE_HOURS,
    Actuals,
    Assignment,
    Availability,
    Constraint,
    ConstraintKind,
    Lag,
    LagCalendar,
    ResourceKind,
    Rules,
    SpecialDays,
    TaskKind,
)
from keelplan._plan.problems import InputError
from support import mpxj_oracle
from support.one_jvm import in_jvm
from support.project_files import (
    CRANE_MPX,
    activity,
    assignment,
    crane_p6_xml,
    crane_plan,
    crane_xer,
    element,
    holiday,
    link,
    mspdi,
    period,
    relationship,
    resource,
    standard_calendar,
    task,
    weekday,
    xer,
)

DURATION1, DURATION2, TEXT1 = 188743783, 188743784, 188743731


def zipped(text):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as members:
        members.writestr("export/plan.xer", text)
    return archive.getvalue()


def scheduled(plan):
    return {task.id: task for task in plan.tasks if task.kind.scheduled}


def warned(plan):
    return {warning.code: warning for warning in plan.warnings}


CRANE_FILES = {
    "plan.xml": crane_plan(),
    "utf-16.xml": crane_plan().replace("UTF-8", "UTF-16").encode("utf-16"),
    "plan.mpx": CRANE_MPX,
    "german.mpx": CRANE_MPX.replace(",", ";").replace("d;", "t;"),
    "plan.xer": crane_xer(),
    "p6.xml": crane_p6_xml(),
    "misnamed.mpp": crane_xer(),
    "plan.zip": zipped(crane_xer()),
    "plan.xml.gz": gzip.compress(crane_p6_xml().encode()),
}


@pytest.mark.parametrize("name", CRANE_FILES)
def test_every_format_gives_the_same_plan(read, name):
    plan = read(CRANE_FILES[name], name)
    tasks = scheduled(plan)
    assert {key: (t.name, t.modes[0].minutes) for key, t in tasks.items()} == {
        "1": ("Lift frame", 1440),
        "2": ("Lift boat", 960),
        "3": ("Roof", 1920),
    }
    assert [(held.predecessor, held.kind) for held in tasks["3"].links] == [("1", "FS")]
    assert tasks["2"].modes[0].assignments == (Assignment("Crane", 1.0),)
    assert [(r.name, r.capacity, r.level) for r in plan.resources] == [("Crane", 1.0, True)]
    assert plan.start.date() == date(2027, 3, 1)
    worked = [sum(end - start for start, end in hours) for hours in plan.calendars[0].week]
    assert worked == [480] * 5 + [0, 0]
    assert not plan.warnings


def test_lags_keep_their_sign_and_kind(read):
    links = link(1, "SS", -4800), link(2, "FF", 50, 19), link(3, "SF", 28800, 8)
    plan = read(mspdi([*(task(n, "Before", 2) for n in (1, 2, 3)), task(4, "After", 1, *links)]))
    assert [(held.kind, held.lag) for held in plan.tasks[3].links] == [
        ("SS", Lag(-480)),
        ("FF", Lag(50, percent=True)),
        ("SF", Lag(2880, elapsed=True)),
    ]


def test_outline_skips_task_zero_and_blank_rows(read):
    rows = [
        task(0, "Whole", 5, OutlineLevel=0),
        task(1, "Phase", 5),
        task(2, "Cure", 6, OutlineLevel=2, DurationFormat=8),
        element("Task", UID=3, ID=3, IsNull=1),
        task(4, "Dropped", 1, Active=0),
    ]
    plan = read(mspdi(rows))
    assert [(t.id, t.kind, t.level, t.elapsed) for t in plan.tasks] == [
        ("1", TaskKind.SUMMARY, 1, False),
        ("2", TaskKind.TASK, 2, True),
        ("4", TaskKind.INACTIVE, 1, False),
    ]
    assert plan.tasks[1].modes[0].minutes == 2 * 1440


def test_dates_and_progress_are_read(read):
    monday, friday = "2027-03-01T08:00:00", "2027-03-05T17:00:00"
    rows = [
        task(1, "Due", 1, ConstraintType=7, ConstraintDate=friday, Deadline=friday),
        task(2, "Typed", 5, Manual=1, Start=monday, Finish=friday),
        task(3, "Running", 5, ActualStart=monday, RemainingDuration="PT16H0M0S"),
    ]
    plan = read(mspdi(rows, StatusDate=friday))
    due, typed, running = plan.tasks
    end = datetime(2027, 3, 5, 17)
    assert due.constraints == (Constraint(ConstraintKind.FINISH_NO_LATER, end),)
    assert due.deadline == plan.status_date == end
    assert (typed.manual, typed.stored_start) == (True, datetime(2027, 3, 1, 8))
    assert running.actuals == Actuals(datetime(2027, 3, 1, 8), remaining=960)


def test_resources_keep_availability_levelling_and_amounts(read):
    march = element(
        "AvailabilityPeriod",
        AvailableFrom="2027-03-01T00:00:00",
        AvailableTo="2027-03-31T23:59:00",
        AvailableUnits=2.5,
    )
    resources = [
        resource(1, "Fitter", element("AvailabilityPeriods", march)),
        resource(2, "fitter", CanLevel=0),
        resource(3, "Gravel", Type=0),
    ]
    uses = [assignment(1, 1, 4, units=0.5), assignment(1, 3, 12, units=12)]
    plan = read(mspdi([task(1, "Lay", 1)], resources, uses))
    first, second, gravel = plan.resources
    assert first.availability == (Availability(datetime(2027, 3, 1), datetime(2027, 4, 1), 2.5),)
    assert (second.name, second.level, gravel.kind) == ("fitter (2)", False, ResourceKind.MATERIAL)
    assert plan.tasks[0].modes[0].assignments == (
        Assignment("Fitter", 0.5),
        Assignment("Gravel", 12),
    )


def test_calendars_are_flattened_as_mpxj_counts_them(read, tmp_path):
    yearly = {"Type": 2, "Month": 4, "MonthDay": 3, "Occurrences": 2, "EnteredByOccurrences": 1}
    summer = element(
        "WorkWeek",
        period("2027-07-05", "2027-07-18"),
        element("WeekDays", weekday(7, (8, 12))),
        Name="Summer",
    )
    base = standard_calendar(
        element("Exceptions", holiday("Fair", "2027-05-03", "2028-05-03", **yearly)),
        element("WorkWeeks", summer),
    )
    own = element("Exceptions", holiday("Leave", "2027-03-10", "2027-03-11"))
    derived = {"IsBaseCalendar": 0, "BaseCalendarUID": 1}
    calendars = [
        base,
        element("Calendar", element("WeekDays", weekday(6)), own, UID=2, Name="Diver", **derived),
        element("Calendar", UID=3, Name="Crane", **derived),
    ]
    resources = [resource(1, "Diver", CalendarUID=2), resource(2, "Crane", CalendarUID=3)]
    plan = read(mspdi([task(1, "Dive", 1)], resources, calendars=calendars))
    standard, diver = plan.calendars
    assert [r.calendar for r in plan.resources] == ["Diver", "Standard"]
    assert diver.week == (OFFICE_HOURS,) * 4 + ((),) * 3
    assert SpecialDays(date(2027, 3, 10), date(2027, 3, 11), (), "Leave") in diver.special
    assert [days.first.year for days in diver.special if days.first.month == 5] == [2027, 2028]

    days = [date(2027, 3, 1) + timedelta(n) for n in range(450)]
    for calendar in (standard, diver):
        special = {d: s.hours for s in calendar.special for d in days if s.first <= d <= s.last}
        ours = [sum(b - a for a, b in special.get(d, calendar.week[d.weekday()])) for d in days]
        path = tmp_path / "plan.xml"
        assert ours == in_jvm(mpxj_oracle.calendar_minutes, path, calendar.name, days)


def test_working_days_without_hours_get_office_hours_and_a_warning(read):
    days = element("WeekDays", *(element("WeekDay", DayType=n, DayWorking=1) for n in range(1, 8)))
    calendar = element("Calendar", days, UID=1, Name="Bare", IsBaseCalendar=1)
    plan = read(mspdi([task(1, "Dig", 1)], calendars=[calendar]))
    assert plan.calendars[0].week == (OFFICE_HOURS,) * 7
    assert "days-without-hours" in warned(plan)


def test_links_to_missing_tasks_are_reported(read):
    for plan in (
        read(mspdi([task(1, "Roof", 1, link(99))])),
        read(xer([activity(1, "Roof", 1)], TASKPRED=[relationship(99, 1)]), "plan.xer"),
    ):
        assert scheduled(plan)["1"].links == ()
        assert warned(plan)["outside-links"].tasks == ("1",)


def test_a_link_to_a_missing_row_of_an_mpx_file_is_reported(read):
    plan = read(CRANE_MPX.replace("4d,1", '4d,"1,9SS+2d"'), "plan.mpx")
    assert warned(plan)["outside-links"].tasks == ("3",)


def test_a_linked_subproject_is_not_opened(read, tmp_path):
    (tmp_path / "other.xml").write_text(crane_plan(), encoding="utf-8")
    linked = {"IsSubproject": 1, "SubprojectName": tmp_path / "other.xml"}
    plan = read(mspdi([task(1, "Other", 5, Start="2027-03-08T08:00:00", **linked)]))
    assert [t.name for t in plan.tasks] == ["Other"]
    assert "linked-files" in warned(plan)


def test_p6_activity_types_constraints_and_lag_calendar(read):
    both = {"cstr_type": "CS_MSOA", "cstr_date": "2027-03-08 08:00"}
    both |= {"cstr_type2": "CS_MEOB", "cstr_date2": "2027-03-19 16:00"}
    activities = [
        activity(1, "Go", 0, task_type="TT_Mile"),
        activity(2, "Dig", 2, task_type="TT_Rsrc", **both),
        activity(3, "Watch", 2, task_type="TT_LOE"),
        activity(4, "Done", 0, task_type="TT_FinMile"),
    ]
    options = [{"proj_id": 1, "sched_calendar_on_relationship_lag": "rcal_24Hour"}]
    plan = read(xer(activities, SCHEDOPTIONS=options), "plan.xer")
    tasks = {t.name: t for t in plan.tasks}
    assert (plan.rules, plan.lag_calendar) == (Rules.PRIMAVERA, LagCalendar.ELAPSED)
    assert {name: t.kind for name, t in tasks.items()} == {
        "Yard 1": TaskKind.SUMMARY,
        "Go": TaskKind.START_MILESTONE,
        "Dig": TaskKind.TASK,
        "Watch": TaskKind.LEVEL_OF_EFFORT,
        "Done": TaskKind.FINISH_MILESTONE,
    }
    assert tasks["Dig"].constraints == (
        Constraint(ConstraintKind.START_NO_EARLIER, datetime(2027, 3, 8, 8)),
        Constraint(ConstraintKind.FINISH_NO_LATER, datetime(2027, 3, 19, 16)),
    )
    assert (tasks["Dig"].resource_calendars, tasks["Go"].resource_calendars) == (True, False)


def test_the_largest_project_is_read_unless_another_is_named(read):
    other = {"proj_id": 2, "wbs_id": 20}
    text = xer([activity(1, "Few", 1), *(activity(n, "Many", 1, **other) for n in (2, 3))])
    largest = read(text, "plan.xer")
    assert list(scheduled(largest)) == ["2", "3"]
    assert "--project" in warned(largest)["several-projects"].message
    assert list(scheduled(read(text, "plan.xer", project="p1"))) == ["1"]
    with pytest.raises(InputError, match=r'no project "P9"\. It holds "P1" and "P2"'):
        read(text, "plan.xer", project="P9")


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Béton coulé à l'étage", "cp1252"),
        ("Rückfahrt über Straße", "cp1252"),
        ("Montaż rusztowań ściany", "cp1250"),
        ("Kalıp ve döşeme işleri", "cp1254"),
        ("Монтаж перекрытия", "cp1251"),
        ("Σκυροδέτηση πλάκας", "cp1253"),
        ("صب الخرسانة المسلحة", "cp1256"),
        ("基础混凝土施工", "gbk"),
        ("基礎工事の検査", "cp932"),
        ("صب 基础 Béton", "utf-8"),
        ("صب 基础 Béton", "utf-8-sig"),
        ("صب 基础 Béton", "utf-16"),
    ],
)
def test_the_encoding_of_an_xer_file_is_detected(read, name, encoding):
    assert scheduled(read(crane_xer(name), "plan.xer", encoding))["2"].name == name


def test_a_given_encoding_wins(read):
    plan = read(crane_xer("Кран"), "plan.xer", "koi8-r", encoding="koi8-r")
    assert scheduled(plan)["2"].name == "Кран"


def estimated(low, likely, high):
    values = {DURATION1: f"PT{low}H0M0S", DURATION2: f"PT{likely}H0M0S", TEXT1: high}
    cells = (element("ExtendedAttribute", FieldID=key, Value=v) for key, v in values.items())
    alias = element("ExtendedAttribute", FieldID=TEXT1, FieldName="Text1", Alias="Worst case")
    rows = [task(1, "Dig", 2, *cells), task(2, "Fill", 1)]
    return mspdi(rows, more=element("ExtendedAttributes", alias))


def test_estimates_come_from_fields_by_name_or_alias(read):
    plan = read(estimated(8, 16, "1 wk"), estimate_fields="duration 1,Duration2,Worst case")
    assert [t.estimate for t in plan.tasks] == [(480, 960, 2400), None]


@pytest.mark.parametrize(
    ("high", "field", "message"),
    [
        ("1h", "Text1", '"Dig" is not in the order'),
        ("soon", "Text1", 'holds "soon"'),
        ("5d", "Worst", 'no task field "Worst".*"Worst case"'),
    ],
)
def test_bad_estimates_are_refused(read, high, field, message):
    with pytest.raises(InputError, match=message):
        read(estimated(8, 16, high), estimate_fields=f"Duration1,Duration2,{field}")
