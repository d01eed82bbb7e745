"""Columns known by what they hold, flaws that do not matter, and rows that are no tasks."""

from datetime import datetime

import pytest
import xlsxwriter

from keelplan._plan.plan import Actuals, TaskKind
from keelplan._plan.settings import Settings
from keelplan.converters.spreadsheets import Grid, plan_from_grids, read_tables
from support.sheets import DAY, cells, codes, days, needs, outline, read, refusal, waits

FIRST, SECOND = "2027-03-01|2027-03-05", "2027-03-08|2027-03-09"


@pytest.mark.parametrize(
    ("header", "warnings"),
    [
        ("Task|Target start|Target end", []),
        ("Summary|Custom field (Start date)|Due date", []),
        ("Tâche|Date Debut|Date Fin", []),
        ("작업|시작일|종료일", []),
        ("Task|Start|Deadline", []),
        ("Task|Start|Handed in", ["guessed-columns"]),
        ("Tehtävä|Alku|Loppu", ["guessed-columns"]),
    ],
)
def test_columns_of_dates_are_the_start_and_the_finish(header, warnings):
    plan = read(f"{header}\nDig|{FIRST}\nPour|{SECOND}")
    assert (days(plan), codes(plan)) == ({"Dig": 5, "Pour": 2}, warnings)


def test_of_two_unknown_columns_of_dates_the_earlier_is_the_start():
    assert days(read("Task|Loppu|Alku\nDig|2027-03-05|2027-03-01")) == {"Dig": 5}


@pytest.mark.parametrize("typed", ["2027-03-01 - 2027-03-05", "March 1, 2027 → March 5, 2027"])
def test_one_cell_may_hold_both_dates(typed):
    assert days(read(f"Name|Timeline\nDig|{typed}\nPour|2027-03-08")) == {"Dig": 5, "Pour": 1}


@pytest.mark.parametrize(
    "typed",
    [
        "05 March 2027 5:00 CH",
        "05 Tháng 3 2027 5:00 CH",
        "2027/3/5 下午 05:00",
        "2027년 3월 5일 오후 5:00",
        "2027 March 05 5:00 PM",
        "Friday, March 5th, 2027, 5:00:00 pm +01:00",
        "Mar 5, 2027 5:00 PM (GMT+1)",
        "2027-03-05 5:00 xq",
        "2027-03-05 (Fri)",
        "1804233600000",
    ],
)
def test_ways_to_write_the_evening_of_a_day(typed):
    plan = read(f"Task|Start|End\nDig|2027-03-01|{typed}")
    assert plan.tasks[0].stored_finish == datetime(2027, 3, 5, 17)


@pytest.mark.parametrize(
    ("heading", "one", "other", "said"),
    [
        ("Forecast", "2027-03-09", "2027-03-12", "hold dates"),
        ("Share", "20%", "50%", "hold progress"),
    ],
)
def test_an_unused_column_of_dates_or_progress_gets_a_warning(heading, one, other, said):
    table = f"Task|Start|End|{heading}\nDig|{FIRST}|{one}\nPour|{SECOND}|{other}"
    (warning,) = read(table).warnings
    assert said in warning.message
    assert not read(table, {"column": f"ignore={heading}"}).warnings


def test_links_that_only_an_unused_column_has_get_a_warning():
    table = "ID|Task|Days|Predecessors|Successors\n1|a|1||{}\n2|b|1|1|3\n3|c|1|2"
    assert codes(read(table.format("2"))) == []
    assert codes(read(table.format("2;3"))) == ["column-ignored"]


def test_an_empty_column_gives_way_to_the_next_with_such_a_heading():
    assert days(read("Task|Duration|Days\nDig||2")) == {"Dig": 2}


def test_a_caption_does_not_rename_the_column_under_it():
    plan = read("Time in days\n#|Task|Optimistic|Likely|Pessimistic\n1|Dig|8|10|14")
    assert days(plan) == {"Dig": 10}


@pytest.mark.parametrize("header", ["Phase|Part", "Task|Step to take", "Category|Thing"])
def test_the_name_is_the_column_that_tells_rows_apart(header):
    plan = read(f"{header}|Days\nGround|Dig|1\nGround|Pour|2\nShell|Walls|3\nShell|Roof|4")
    assert list(days(plan)) == ["Dig", "Pour", "Walls", "Roof"]


def test_tasks_that_recur_keep_their_names():
    plan = read("Task|Room|Days\nPaint|Hall|1\nTile|Bath|2\nPaint|Attic|3\nTile|Kitchen|4")
    assert [task.name for task in plan.tasks] == ["Paint", "Tile"] * 2


@pytest.mark.parametrize(
    "table",
    [
        "Jalon|Tâche|Durée|Prédécesseurs\nJ1|Dig|1\nJ2|Pour|2|J1",
        "No|Task|Days|Predecessors\n1|Works\n1.1|Dig|1\n1.2|Pour|2|2",
        "Plan\n\nTask|Days|Predecessors\nDig|1\nPour|2|4",
    ],
)
def test_links_show_what_they_call_tasks_by(table):
    assert waits(read(table)) == {"Pour": ["Dig"]}


@pytest.mark.parametrize(
    ("heading", "done", "to_do"),
    [
        ("Status", "Done", "Stuck"),
        ("Progress", "Completed", "In progress"),
        ("Column", "Done", "To do"),
        ("Done", "Yes", "No"),
        ("Completed At", "2027-03-05", ""),
        ("Work completed (%)", "100", "0"),
    ],
)
def test_ways_to_say_that_a_task_is_done(heading, done, to_do):
    dig, pour = read(f"Task|Start|End|{heading}\nDig|{FIRST}|{done}\nPour|{SECOND}|{to_do}").tasks
    assert dig.actuals == Actuals(datetime(2027, 3, 1, 8), datetime(2027, 3, 5, 17))
    assert pour.actuals is None


def test_a_done_task_without_a_finish_took_its_duration():
    (dig,) = read("Task|Start|Days|Status\nDig|2027-03-04|3|Done").tasks
    assert dig.actuals.finish == datetime(2027, 3, 8, 17)


def test_a_cancelled_task_is_not_scheduled():
    plan = read("Task|Days|Status\nDig|2|Open\nPour|3|Cancelled")
    assert (plan.tasks[1].kind, codes(plan)) == (TaskKind.INACTIVE, ["cancelled-tasks"])


@pytest.mark.parametrize("dates", ["2027-03-08|", "|2027-03-08", "2027-03-08|ongoing"])
def test_a_row_with_one_date_is_a_milestone_on_that_day(dates):
    plan = read(f"Task|Start|End\nDig|{FIRST}\nOpen|{dates}")
    assert days(plan) == {"Dig": 5, "Open": 0}
    assert (plan.tasks[1].stored_start.day, plan.tasks[1].manual) == (8, True)
    assert "no-duration" in codes(plan)


def test_ongoing_work_and_rows_that_are_not_planned_yet_are_no_reason_to_refuse():
    plan = read("Task|Duration|Owner\nDig|2\nSweep|Ongoing\nPaint|TBD|Bo")
    assert (days(plan), codes(plan)) == ({"Dig": 2, "Sweep": 0}, ["no-duration"] * 2)


def test_a_start_that_is_mistyped_and_would_hold_its_task_is_refused():
    assert codes(refusal(read, "Task|Start|Days\nDig|2027-02-31|2")) == ["bad-date"]


def test_an_id_may_repeat_unless_a_link_uses_it():
    table = "ID|Task|Days|Predecessors\n1|a|1\n2|b|1\n2|c|1|{}\n3|d|1"
    assert waits(read(table.format("1"))) == {"c": ["a"]}
    assert "duplicate-id" in codes(refusal(read, table.format("1") + "|2"))


def test_a_dated_task_may_wait_for_something_outside_the_plan():
    plan = read(f"Task|Start|End|Depends on\nDig|{FIRST}\nPour|{SECOND}|Dig, Client approval")
    assert (waits(plan), codes(plan)) == ({"Pour": ["Dig"]}, ["cells-ignored"])
    assert plan.tasks[1].manual


def test_names_in_a_list_of_links_may_hold_commas():
    plan = read("Task|Days|After\nDig, deep|1\nFence|1\nPour|1|Dig, deep,Fence")
    assert waits(plan) == {"Pour": ["Dig, deep", "Fence"]}


@pytest.mark.parametrize("typed", ["1,2,...", "1;2;3...", "1, 2, …"])
def test_a_list_that_was_cut_off_keeps_its_whole_items_with_a_warning(typed):
    plan = read(f"ID|Task|Days|Predecessors\n1|a|1\n2|b|1\n3|c|1\n4|d|1|{typed}")
    assert (waits(plan), codes(plan)) == ({"d": ["a", "b"]}, ["list-cut-off"])


@pytest.mark.parametrize(("typed", "lag"), [("1-FS=P2D", 2), ("1-FS>P2D", 2), ("1-SS=P-1D", -1)])
def test_ganttprojects_lags(typed, lag):
    plan = read(f"ID|Name|Duration|Predecessors\n1|a|5\n2|b|1|{typed}")
    assert plan.tasks[1].links[0].lag.amount == lag * DAY


@pytest.mark.parametrize("typed", ["[Ann, Bo]", "['Ann', 'Bo']", "{Ann;Bo}"])
def test_brackets_round_a_list_of_people(typed):
    assert needs(read(f"Task|Days|Assignees\na|1|{typed}\nb|1|[]")) == {"a": {"Ann": 1, "Bo": 1}}


@pytest.mark.parametrize(
    "total",
    [
        "||||10",
        "||2027-03-01|2027-03-12",
        "|Phase total|2027-03-01|2027-03-12",
        "4|Total|||10",
        "|Yhteensä|||10",
    ],
)
def test_a_row_that_adds_up_or_spans_those_above_is_a_total(total):
    plan = read(f"""
        ID | Task | Start      | End        | Days
        1  | a    | 2027-03-01 | 2027-03-05 | 5
        2  | b    | 2027-03-08 | 2027-03-09 | 2
        3  | c    | 2027-03-10 | 2027-03-12 | 3
        {total}
        """)
    assert days(plan) == {"a": 5, "b": 2, "c": 3}


def test_rows_that_are_the_sums_of_those_below_are_their_summaries():
    plan = read("Task|Days\nGround|5\nDig|2\nPour|3\nShell|6\nWalls|4\nRoof|2")
    assert list(days(plan)) == ["Dig", "Pour", "Walls", "Roof"]
    assert len(days(read("Task|Days\nSurvey|5\nDig|2\nPour|3"))) == 3


def test_grouped_rows_lie_under_the_row_above(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "plan.xlsx") as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(cells("Task|Days\nGround|5\nDig|2\nPour|3\nRoof|1")):
            sheet.write_row(number, 0, row)
            sheet.set_row(number, options={"level": int(number in (2, 3))})
    plan = read_tables(tmp_path / "plan.xlsx", Settings())
    assert outline(plan) == [(1, "Ground"), (2, "Dig"), (2, "Pour"), (1, "Roof")]


def test_rows_that_were_grouped_only_to_hide_them_are_no_outline():
    grid = Grid("Plan", cells("Task|Days\nFence|1\nDig|2\nPour|3"), groups={3: 1, 4: 1})
    assert len(days(plan_from_grids([grid], "plan", Settings()))) == 3


def test_children_may_stand_anywhere_and_name_their_parent_by_another_id():
    plan = read(f"""
        Summary | Issue key | Issue id | Issue Type | Parent | Start date | Due date
        Dig     | A-2       | 102      | Story      | 101    | {FIRST}
        Fence   | A-4       | 104      | Story      | 999    | {FIRST}
        Ground  | A-1       | 101      | Epic       |        | 2027-03-01 | 2027-03-31
        Pour    | A-3       | 103      | Story      | 101    | {SECOND}
        """)
    assert outline(plan) == [(1, "Fence"), (1, "Ground"), (2, "Dig"), (2, "Pour")]


def test_a_task_keeps_the_dates_that_its_subtasks_do_not_fill():
    plan = read(f"Name|Start|Due|Parent task\nDig|{FIRST}\nMark|2027-03-01|2027-03-01|Dig")
    assert days(plan) == {"Dig": 5, "Mark": 1}


def test_subitems_under_a_header_of_their_own_are_passed_over_with_a_warning():
    plan = read(f"""
        Name     | Subitems | Timeline - Start | Timeline - End
        Dig      | Mark     | {FIRST}
        Subitems | Name     | Owner            | Due date
                 | Mark     | Ann              | 2027-03-02
        Pour     |          | {SECOND}
        """)
    assert (days(plan), codes(plan)) == ({"Dig": 5, "Pour": 2}, ["rows-ignored"])


def test_links_in_columns_without_a_heading_of_their_own():
    plan = read("ID|Task|Predecessors|||Days\n10|a||||1\n20|b||||1\n30|c|10|20||1")
    assert waits(plan) == {"c": ["a", "b"]}


def test_a_primavera_band_without_an_indent_is_a_summary():
    plan = read("Activity ID|Activity Name|Original Duration\nShed||7\nA10|Dig|5\nA20|Pour|4")
    assert outline(plan) == [(1, "Shed"), (2, "Dig"), (2, "Pour")]


def test_a_table_in_a_language_that_is_not_known():
    plan = read(f"""
        ID | Tehtävä  | Alku       | Loppu      | Kesto | Edeltäjät
        1  | Kaivuu   | {FIRST}                 | 5
        2  | Valu     | {SECOND}                | 2     | 1
        3  | Luovutus | 2027-03-10 | 2027-03-10 | 0     | 2
        """)
    assert days(plan) == {"Kaivuu": 5, "Valu": 2, "Luovutus": 0}
    assert waits(plan) == {"Valu": ["Kaivuu"], "Luovutus": ["Valu"]}


def test_numbered_weeks_give_the_durations_their_unit():
    assert days(read("Task|Start week|Duration\nDig|1|2")) == {"Dig": 10}


@pytest.mark.parametrize("typed", ["1,2SS", "1FF-1d; 2", "2FS +2.5 days", "1SS+50%", "2SF+3ed"])
def test_usual_links_mean_the_same_beside_a_name_that_looks_like_one(typed):
    table = "ID|Task|Days|Predecessors\n1|a|1\n2|{}|1\n3|c|1|" + typed
    usual, awkward = (read(table.format(name)).tasks[2].links for name in ("b", "Fit 9SS bolts"))
    assert usual == awkward != ()


def test_a_header_may_be_repeated_in_another_spelling():
    assert days(read("Task|Days\nDig|2\n\nTASK|DAYS\nPour|3\n```")) == {"Dig": 2, "Pour": 3}


def test_serial_numbers_are_dates_under_a_heading_that_says_so():
    assert days(read("Task|Days|Target start|Spend\nDig|2|46447|46000")) == {"Dig": 2}
    assert read("Task|Days|Target start\nDig|2|46447").start == datetime(2027, 3, 1, 8)
