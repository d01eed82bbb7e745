"""What planners do to their sheets, and what Excel makes of what they type."""

import pytest
import xlsxwriter

from keelplan._plan.settings import Settings
from keelplan.converters.spreadsheets import read_tables
from keelplan.converters.spreadsheets.containers.number_formats import meaning_of
from keelplan.converters.spreadsheets.grid import Percent
from support.sheets import DAY, codes, days, needs, outline, read, refusal, waits

OWN = {"Settings": "Setting | Value\nWorkbook format | 1"}


@pytest.mark.parametrize("pattern", [9, 10, "0.0%"])
def test_estimates_typed_as_percentages_in_excel_are_shares_of_the_duration(tmp_path, pattern):
    with xlsxwriter.Workbook(tmp_path / "plan.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Name", "Duration", "Optimistic", "Pessimistic"])
        sheet.write_row(1, 0, ["Dig", 10])
        sheet.write_row(1, 2, [0.8, 1.5], book.add_format({"num_format": pattern}))
    (task,) = read_tables(tmp_path / "plan.xlsx", Settings()).tasks
    assert tuple(task.estimate) == (8 * DAY, 10 * DAY, 15 * DAY)


def test_a_percent_sign_in_quotes_makes_no_percentage():
    assert not isinstance(meaning_of('0"%"', from_1904=False)(80.0), Percent)


def test_percentages_as_lags_capacities_and_settings():
    plan = read(
        [
            ["ID", "Name", "Duration", "Predecessors", "Lag"],
            [1, "a", 2],
            [2, "b", 2, 1, Percent(0.5)],
        ],
        Resources=[["Name", "Max units (%)"], ["Crew", Percent(2)]],
        Settings=[["Setting", "Value"], ["Correlation", Percent(0.4)]],
    )
    lag = plan.tasks[1].links[0].lag
    assert (lag.amount, lag.percent) == (50, True)
    assert (plan.resources[0].capacity, plan.settings.correlation) == (2, 0.4)


def test_a_percentage_is_no_duration():
    assert codes(refusal(read, [["Name", "Duration"], ["a", Percent(0.5)]])) == ["bad-duration"]


def test_subtotals_are_passed_over_but_not_a_task_that_is_called_total():
    plan = read("""
        Task                 | Days
        Sketch               | 2
        Draw                 | 3
        Subtotal design      | 5
        Total station survey | 4
        Make                 | 2
        Site total           | 6
        """)
    assert days(plan) == {"Sketch": 2, "Draw": 3, "Total station survey": 4, "Make": 2}


def test_a_row_put_in_without_an_id_does_not_turn_the_task_above_into_a_summary():
    plan = read("ID | Task | Days\n1 | a | 2\n2 | b | 3\n | new | 1\n3 | c | 1")
    assert days(plan) == {"a": 2, "b": 3, "new": 1, "c": 1}


def test_rows_without_ids_lie_under_phases_that_have_them():
    plan = read("ID | Task | Days\n1 | A | 3\n | a | 1\n | b | 2\n2 | B | 1\n | c | 1")
    assert outline(plan) == [(1, "A"), (2, "a"), (2, "b"), (1, "B"), (2, "c")]


def test_sorting_a_workbook_is_named_as_the_cause_of_its_loops():
    tasks = """
        ID | Level | Name  | Duration | Predecessors
        1  | 1     | Build
        2  | 2     | Dig   | 2
        4  | 1     | Open  | 1        | 3
        3  | 2     | Pour  | 3        | 2
        """
    assert codes(refusal(read, Tasks=tasks, **OWN))[0] == "sorted-rows"


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("Task | Duration | Unit\na | 2 | weeks\nb | 3 | days", [10, 3]),
        ("Task | Qty | Unit | Duration\na | 20 | hr | 2", [2]),
        ("Task | Duration | Unit\na | 2 | m\nb | 3 | hr", [2, 3]),
        ("Task | Duration (min)\na | 240", [0.5]),
        ("Task | Duration | Duration (min) | Duration (max)\na | 3 | 2 | 5", [3]),
        ("Task | Duration\na | Milestone\nb | Dummy", [0, 0]),
        ("Task | Plan start | Duration | Actual start\na | 1 | 5 | 2", [5]),
        ("Issue key | Summary | Start date | Due date\nA-1 | a | 2027-03-01 | 2027-03-03", [3]),
    ],
)
def test_ways_to_give_a_duration(table, expected):
    assert days(read(table)) == dict(zip("ab", expected, strict=False))


@pytest.mark.parametrize("typed", ["AB", "after A and B", "Tasks A & B"])
def test_ways_to_name_two_predecessors(typed):
    plan = read(f"Job | Days | Must follow\nA | 1\nB | 1\nC | 1 | {typed}")
    assert waits(plan) == {"C": ["A", "B"]}


def test_a_type_column_may_hold_the_kinds_of_link():
    plan = read("ID | Task | Days | Predecessor | Type | Lag\n1 | a | 2\n2 | b | 1 | 1 | SS | 3")
    assert waits(plan) == {"b": ["a SS+3"]}


def test_links_under_an_unknown_heading_get_a_warning_and_other_numbers_do_not():
    table = "ID | Task | Days | Behind\n1 | a | 2 | {}\n2 | b | 3 | 1\n3 | c | 3 | 2"
    (warning,) = read(table.format("")).warnings
    assert '--column "predecessors=Behind"' in warning.message
    assert not read(table.format("1")).warnings


def test_tasks_whose_status_is_done_get_a_warning():
    (warning,) = read("ID | Task | Days | Status\n1 | a | 2 | Done\n2 | b | 3 | Open").warnings
    assert warning.tasks == ("1",)


def test_people_are_told_apart_and_unassigned_is_nobody():
    plan = read("Task | Days | Owner\na | 1 | Ann\nb | 1 | Ann & Bo\nc | 1 | Unassigned")
    assert needs(plan) == {"a": {"Ann": 1}, "b": {"Ann": 1, "Bo": 1}}


def test_a_row_of_capacities_under_a_column_for_each_resource():
    plan = read("""
        Task      | Days | Joiners | Helpers
        a         | 2    | 2       | 1
        Available |      | 3       | 4
        """)
    assert needs(plan) == {"a": {"Joiners": 2, "Helpers": 1}}
    assert {each.name: each.capacity for each in plan.resources} == {"Joiners": 3, "Helpers": 4}
