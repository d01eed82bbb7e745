"""What the reader says about a sheet: its problems, its warnings and its remarks."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from keelplan._plan.plan_checks import reference_problems
from keelplan._plan.problems import InputError
from keelplan._plan.settings import Settings
from keelplan.converters.spreadsheets import Grid, plan_from_grids
from keelplan.converters.spreadsheets.columns import CALENDARS, MODES, RESOURCES, RISKS, TASKS
from support.sheets import cells, codes, days, read, refusal

RESULT = "keelplan result: Baseline\n\nID|Name|Duration\n1|Old|9"


def test_every_problem_is_reported_at_once_with_its_cell_and_task():
    error = refusal(
        read,
        Tasks="""
        ID | Name   | Duration | Predecessors | Resources | Optimistic | Pessimistic
        1  | Survey | soon
        2  | Design | 4        | 3
        3  | Permit | 5        | 2
        4  | Build  | 6        | 17           | Crwe
        4  | Paint  | #REF!
        6  | Clean  | 3        |              |           | 5          | 2
        7  | Leave  |          | 4;6
        """,
        Resources="Name|Capacity\nCrew|1",
    )
    found = {(each.code, str(each.where), each.message.split('"')[1]) for each in error.problems}
    assert found == {
        ("bad-duration", "Tasks!C2", "Survey"),
        ("loop", "Tasks!D3", "Design"),
        ("unknown-task", "Tasks!D5", "Build"),
        ("unknown-resource", "Tasks!E5", "Build"),
        ("duplicate-id", "Tasks!A6", "Paint"),
        ("error-cell", "Tasks!C6", "Paint"),
        ("bad-estimate", "Tasks!B7", "Clean"),
        ("no-duration", "Tasks!C8", "Leave"),
    }
    assert 'Did you mean "Crew"?' in str(error)


def test_cells_are_named_from_where_a_range_lies():
    grid = Grid("Tasks", cells("Name|Duration\nDig|soon"), first_row=5, first_column=27)
    assert str(refusal(plan_from_grids, [grid], "plan", Settings())).startswith("Tasks!AB6: ")


def test_a_row_without_a_duration_that_others_wait_for_is_no_heading():
    error = refusal(read, "ID|Name|Duration|Predecessors\n1|Survey\n2|Design|4|1")
    assert '"Survey" has no duration' in str(error)


def test_a_numbered_row_without_a_duration_is_never_dropped_in_silence():
    assert codes(read("ID|Name|Duration\n1|Survey|2\n2|Design")) == ["no-duration"]


def test_an_id_that_lost_its_zero_gets_a_hint():
    error = refusal(read, [["ID", "Name", "Days", "After"], [1.1, "a", 1], [1.1, "j", 1, 1.1]])
    assert "typed as 1.10, format the column as Text" in str(error)


def test_columns_used_and_ignored_are_reported():
    plan = read("Task|Days|Colour|Crash duration\nDig|2|red|1")
    assert plan.remarks[-1] == (
        'Sheet1: used the columns Task (as name), Days (as duration). Ignored "Colour" and '
        '"Crash duration".'
    )
    assert codes(plan) == ["column-ignored"]


def test_the_column_setting_names_any_other_heading():
    table = "What|Effort|Owner\nDig|2|Ann"
    assert "--column" in str(refusal(read, table))
    plan = read(table, {"column": ["name=What", "duration=effort", "ignore=Owner"]})
    assert (days(plan), plan.resources) == ({"Dig": 2}, ())


@pytest.mark.parametrize(
    ("pair", "code"), [("colour=Days", "bad-setting"), ("duration=Span", "no-such-column")]
)
def test_a_column_setting_that_fits_nothing_is_refused(pair, code):
    assert codes(refusal(read, "Task|Days\nDig|2", {"column": pair})) == [code]


def test_a_reading_flag_wins_over_the_settings_sheet_but_is_not_stored():
    table, sheet = "Task|Days|Start\nDig|2|03/04/2027", "Date order|dmy\nSeed|7"
    assert read(table, Settings=sheet).start.month == 4
    plan = read(table, {"date_order": "mdy"}, Settings=sheet)
    assert (plan.start.month, plan.settings) == (3, Settings(date_order="dmy", seed=7))


def test_a_workbook_cannot_name_files_or_take_cores():
    sheet = "Workbook format|1\nOverlay|other.xlsx\nWorkers|64\nSeeed|2\nRuns|3"
    error = refusal(read, "Task|Days\nDig|2", Settings=sheet)
    assert codes(error) == ["bad-setting"] * 4
    assert "Did you mean Seed?" in str(error)


def test_a_newer_format_is_refused():
    error = refusal(read, "Task|Days\nDig|2", Settings="Workbook format|2")
    assert codes(error) == ["newer-format"]


def test_result_sheets_are_never_taken_for_the_plan():
    assert days(read(Tasks=RESULT, Mine="Task|Days\nDig|2")) == {"Dig": 2}
    assert "is a result that keelplan wrote, not a plan" in str(refusal(read, Renamed=RESULT))


def test_dates_without_a_start_are_ignored_with_a_warning():
    table = "Task|Days|Deadline\nDig|2|2027-03-10"
    assert codes(read(table)) == ["no-start"]
    assert read(table, {"start": "2027-03-01"}).tasks[0].deadline.day == 10


CELLS = st.sampled_from(
    [
        *(None, None, None, "", "-", "A", "B", "1", "2", "  x", "Crew", "Crew[50%]", "Yes", "#N/A"),
        *("2d", "1ed", "80%", "1SS+1d", "1SS+{1d}", "2027-03-01", "9998-12-31", "03/04/27", "²"),
        *("Mon-Fri", "8-12", "Summary", "Must start on", "Name", "Duration", "1-2", "Total"),
        *(0, 1, 2, 1.2, -1, 1e300, 46461, True),
    ]
)


def tables(layout, *more):
    headings = [column.heading for column in layout.columns] + list(more)
    rest = st.lists(st.sampled_from(headings), unique=True, max_size=7)
    header = rest.map(lambda chosen: list(dict.fromkeys([*headings[2:4], *headings[:2], *chosen])))
    rows = st.lists(st.lists(CELLS, min_size=4, max_size=11), max_size=4)
    return st.tuples(header, rows).map(lambda table: [table[0], *table[1]])


MORE_HEADINGS = "Start", "Finish", "% Complete", "Successors", "Lag", "WBS"


@st.composite
def nearly_sound_workbooks(draw):
    """Hardly any wholly random workbook gives a plan. These have one random column."""
    headings = [column.heading for column in TASKS.columns] + list(MORE_HEADINGS)
    rows = [[number, f"Task {number}", number, draw(st.none() | CELLS)] for number in (1, 2, 3)]
    return {"Tasks": [["ID", "Name", "Duration", draw(st.sampled_from(headings))], *rows]}


@settings(max_examples=400)
@given(
    nearly_sound_workbooks()
    | st.fixed_dictionaries(
        {"Tasks": tables(TASKS, *MORE_HEADINGS)},
        optional={each.name: tables(each) for each in (MODES, RESOURCES, CALENDARS, RISKS)},
    )
)
def test_any_workbook_gives_a_whole_plan_or_our_own_error(reached, sheets):
    try:
        assert reference_problems(read(**sheets)) == []
        reached()
    except InputError as error:
        assert error.problems and all(problem.message for problem in error.problems)


def test_a_budget_that_cannot_be_met_is_reported_beside_other_problems():
    tasks = "ID|Name|Duration|Cost\n1|Dig|2|80\n2|Pour|3|50\n3|Cap|soon"
    sheets = {
        "Modes": "Task|Duration|Cost\n1|4|60",
        "Resources": "Name|Type|Capacity\nCost|Money|100",
    }
    error = refusal(read, tasks, **sheets)
    assert codes(error) == ["bad-duration", "over-budget"]
    assert "need at least 110" in str(error)
