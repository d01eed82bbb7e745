"""A sheet's dates, estimates and totals test the way it was read. 1 March 2027 is a Monday."""

from datetime import datetime

import pytest

from keelplan._plan.plan import Assignment
from support.sheets import DAY, codes, days, needs, read, refusal, waits


def dated(heading, *lengths):
    """Tasks of 5, 10 and 15 weekdays, one after the other."""
    spans = "2027-03-01|2027-03-05", "2027-03-08|2027-03-19", "2027-03-22|2027-04-09"
    rows = (f"{name}|{span}|{each}" for name, span, each in zip("abc", spans, lengths, strict=True))
    return "\n".join([f"Task|Start|Finish|{heading}", *rows])


@pytest.mark.parametrize(
    ("table", "warnings"),
    [
        (dated("Duration", 5, 10, 15), []),
        (dated("Duration", "1w", "2w", "120h"), []),
        (dated("Duration", 1, 2, 3), ["guessed-unit"]),
        (dated("Duration (days)", 1, 2, 3), ["guessed-unit"]),
        (dated("Duration", 40, 80, 120), ["guessed-unit"]),
        (dated("Duration", 2400, 4800, 7200), ["guessed-unit"]),
        (dated("Time", 700, 90, 31), ["guessed-columns"]),
        (dated("Time|Float", "700|0", "90|0", "31|0"), ["guessed-columns"]),
        (dated("Time|Span", "700|5", "90|10", "31|15"), ["guessed-columns"]),
    ],
)
def test_the_dates_show_the_unit_and_the_column_of_the_durations(table, warnings):
    plan = read(table)
    assert (days(plan), codes(plan)) == ({"a": 5, "b": 10, "c": 15}, warnings)


def test_durations_that_only_leave_slack_within_their_dates_are_kept():
    assert days(read(dated("Duration", 3, 1, 9))) == {"a": 3, "b": 1, "c": 9}


def test_a_column_that_the_planner_chose_is_kept_whatever_the_dates():
    assert days(read(dated("Time", 700, 90, 31), {"column": "duration=Time"}))["a"] == 700


def test_starts_alone_show_weeks():
    plan = read("Task|Start|Duration\na|2027-03-01|2\nb|2027-03-15|3\nc|2027-04-05|1")
    assert days(plan) == {"a": 10, "b": 15, "c": 5}


def test_starts_alone_show_calendar_days():
    plan = read("Task|Start|Days\na|2027-03-01|10\nb|2027-03-11|9\nc|2027-03-20|1")
    assert all(plan.calendars[0].week)


def test_a_weekend_task_with_no_work_days_is_no_milestone():
    plan = read("Task|Start|End|Work days\na|2027-03-01|2027-03-05|5\nb|2027-03-06|2027-03-07|0")
    assert days(plan) == {"a": 5, "b": 2}


@pytest.mark.parametrize(
    ("rows", "off"),
    [
        ("a|2027-03-01|2027-03-13|12\nb|2027-03-15|2027-03-20|6", [6]),
        (
            "a|2027-02-28|2027-03-07|6\nb|2027-03-08|2027-03-21|10\nc|2027-03-21|2027-03-21|1",
            [4, 5],
        ),
    ],
)
def test_the_dates_show_other_working_weeks(rows, off):
    week = read("Task|Start|Finish|Duration\n" + rows).calendars[0].week
    assert [day for day, hours in enumerate(week) if not hours] == off


def test_durations_that_are_the_end_less_the_start_gain_their_last_day():
    plan = read("""
        Task | Start      | End        | Duration
        a    | 2027-03-01 | 2027-03-10 | 9
        b    | 2027-03-11 | 2027-03-16 | 5
        c    | 2027-03-17 | 2027-03-29 | 12
        """)
    assert days(plan) == {"a": 10, "b": 6, "c": 13}


def test_a_finish_on_which_the_next_task_starts_is_no_day_of_work():
    plan = read("""
        Task | Start      | End        | After
        a    | 2027-03-01 | 2027-03-03
        b    | 2027-03-03 | 2027-03-08 | a
        c    | 2027-03-08 | 2027-03-12 | b
        """)
    assert days(plan) == {"a": 2, "b": 3, "c": 4}


@pytest.mark.parametrize(
    ("begin", "end", "length", "minutes"),
    [("07:00", "15:00", "5d", 480), ("09:00", "17:00", "35h", 420), ("07:00", "18:00", "50h", 600)],
)
def test_the_times_show_the_working_hours(begin, end, length, minutes):
    plan = read(f"""
        Task | Duration | Start              | Finish
        a    | {length} | 2027-03-01 {begin} | 2027-03-05 {end}
        b    | {length} | 2027-03-08 {begin} | 2027-03-12 {end}
        """)
    assert codes(plan) == ["guessed-calendar"]
    monday = plan.calendars[0].week[0]
    assert (monday[0][0], monday[-1][1]) == (60 * int(begin[:2]), 60 * int(end[:2]))
    assert sum(last - first for first, last in monday) == minutes


def test_the_times_show_work_round_the_clock():
    plan = read("""
        Task | Duration | Start            | Finish
        a    | 30h      | 2027-03-05 06:00 | 2027-03-06 12:00
        b    | 40h      | 2027-03-06 12:00 | 2027-03-08 04:00
        """)
    assert plan.calendars[0].week == (((0, 1440),),) * 7


@pytest.mark.parametrize(("begin", "end"), [("04:00", "04:00"), ("00:00", "23:59")])
def test_a_time_that_a_program_put_on_every_date_means_nothing(begin, end):
    assert days(read(f"Task|Start|Due\na|2027-03-01 {begin}|2027-03-05 {end}")) == {"a": 5}


def test_only_one_order_of_day_and_month_may_fit_the_durations():
    plan = read("Task|Start|Finish|Days\na|01/03/2027|05/03/2027|5")
    assert plan.start == datetime(2027, 3, 1, 8)
    assert "ambiguous-date" in codes(refusal(read, "Task|Start|Finish\na|01/03/2027|05/03/2027"))


@pytest.mark.parametrize(
    ("link", "start", "lag"),
    [
        ("1FS+2", "03-10", 2),
        ("1FS+2", "03-08", 2),
        ("1FS+16", "03-10", 2),
        ("1FS+-16", "03-04", -2),
        ("1FS+2", "03-22", 10),
        ("1FS+16d", "03-10", 16),
    ],
)
def test_the_dates_show_the_unit_of_a_plain_lag(link, start, lag):
    plan = read(f"""
        ID | Task | Duration | Start        | Finish       | Predecessors
        1  | a    | 5d       | 2027-03-01   | 2027-03-05
        2  | b    | 1d       | 2027-{start} | 2027-{start} | {link}
        """)
    assert plan.tasks[1].links[0].lag.amount == lag * DAY


def test_overlapping_dates_name_the_missing_link_types():
    plan = read("""
        Task | Days | Start      | Finish     | Predecessors
        a    | 5    | 2027-03-01 | 2027-03-05
        b    | 5    | 2027-03-03 | 2027-03-09 | a
        """)
    assert codes(plan) == ["doubtful-links"]


def test_links_that_all_run_against_the_dates_are_turned_round():
    assert waits(read(dated("Dependencies", "b", "c", ""))) == {"b": ["a"], "c": ["b"]}


@pytest.mark.parametrize("cells", [("", "a", "b"), ("b", "c", "")])
def test_links_under_any_heading_are_read_if_the_dates_bear_them_out(cells):
    plan = read(dated("Chain", *cells))
    assert (waits(plan), codes(plan)) == ({"b": ["a"], "c": ["b"]}, ["guessed-columns"])


def test_estimates_show_that_row_numbers_are_no_durations():
    plan = read("Time|Task|Min|Likely|Max\n1|a|8|10|14\n2|b|15|20|30\n3|c|4|5|7")
    assert days(plan) == {"a": 10, "b": 20, "c": 5}


def test_row_numbers_that_nothing_refutes_are_read_with_a_doubt():
    assert codes(read("Task|Time\na|1\nb|2\nc|3\nd|4\ne|5")) == ["doubtful-durations"]


def test_durations_show_that_estimates_are_in_hours():
    plan = read("Task|Duration|Optimistic|Pessimistic\na|5d|32|56\nb|2d|8|24")
    assert plan.tasks[0].estimate == (4 * DAY, 5 * DAY, 7 * DAY)


@pytest.mark.parametrize("likely", ["Most Likely Dur.", "Usual"])
def test_the_pert_mean_is_not_the_most_likely_value(likely):
    plan = read(f"Task|Optimistic|{likely}|Pessimistic|Expected time\na|4|5|12|6\nb|8|9|22|11")
    assert days(plan) == {"a": 5, "b": 9}


def test_a_total_names_the_unit_or_shows_that_something_is_missing():
    assert days(read("Task|Duration\na|2\nb|3\nTotal|5 weeks")) == {"a": 10, "b": 15}
    assert days(read("Task|Duration\na|4\nb|12\nTotal hours|16")) == {"a": 0.5, "b": 1.5}
    assert codes(read("Task|Duration\na|2\nb|3\nTotal|25")) == ["doubtful-durations"]


def test_costs_that_hold_the_rates_are_not_counted_twice():
    tasks = "Task|Days|Resources|Cost\na|1|Ann|400\nb|2|Ann|800\nc|1|Ann|650"
    plan = read(tasks, Resources="Name|Max Units|Std. Rate\nAnn|100%|$50.00/hr")
    assert needs(plan) == {"a": {"Ann": 1}, "b": {"Ann": 1}, "c": {"Ann": 1, "Cost": 250}}


def test_an_assignment_without_units_spreads_its_work_over_the_task():
    plan = read(
        TASK="Activity ID|Activity Name|Original Duration(d)\nA1|Pour|5",
        RSRC="Resource ID|Resource Name|Resource Type\nG|Gang|Labor\nC|Concrete|Material\nX|Idle",
        TASKRSRC="Resource ID|Activity ID|Budgeted Units(h)\nG|A1|80\nC|A1|30",
    )
    assert plan.tasks[0].modes[0].assignments == (Assignment("Gang", 2), Assignment("Concrete", 30))
    assert [(each.name, each.kind) for each in plan.resources] == [
        ("Gang", "work"),
        ("Concrete", "material"),
    ]


def test_rounded_months_give_way_to_the_dates():
    plan = read("Task|Start|End|Duration\na|2027-03-01|2027-03-31|1\nb|2027-04-01|2027-05-31|2")
    assert days(plan) == {"a": 23, "b": 43}


def test_a_finish_without_a_start_is_a_deadline():
    plan = read("Task|Start|Due|Days\na|2027-03-01|2027-03-05|5\nb||2027-03-09|2")
    assert [task.deadline for task in plan.tasks] == [None, datetime(2027, 3, 9, 17)]


def test_a_protrack_workbook():
    plan = read(
        Schedule="""
        General |      |     | Relations    | Baseline         |                  |          | Resource Demand | Baseline Costs
        ID      | Name | WBS | Predecessors | Baseline Start   | Baseline End     | Duration | Resource Demand | Fixed Cost | Cost/Hour | Total Cost
        0       | Shed | 1   |              | 2027-03-01 08:00 | 2027-03-12 17:00 | 10d
        1       | Dig  | 1.1 |              | 2027-03-01 08:00 | 2027-03-03 12:00 | 2d 4h    | Gang [2.0 #3]; Sand [9.0 #Inf] | 100 | 7 | 900
        2       | Pour | 1.2 | 1FS+20       | 2027-03-08 08:00 | 2027-03-12 17:00 | 5d       | Gang            | 0          | 7         | 700
        """,  # noqa: E501
        Resources="""
        General |      |            |              | Resource Cost
        ID      | Name | Type       | Availability | Cost/Use | Cost/Unit
        1       | Gang | Renewable  | 3 #3         | 0        | 35
        2       | Sand | Consumable | #Inf         | 0        | 2
        """,
    )
    assert (days(plan), waits(plan)) == ({"Dig": 2.5, "Pour": 5}, {"Pour": ["Dig FS+2.5"]})
    assert needs(plan) == {"Dig": {"Gang": 2, "Sand": 9, "Cost": 100}, "Pour": {"Gang": 1}}
    assert [(each.capacity, each.rate) for each in plan.resources[:2]] == [(3, 35), (None, 2)]
