"""Sheets laid out as planners, textbooks and other programs lay them out."""

from datetime import date, datetime

from keelplan._plan.plan import Actuals, Constraint, ConstraintKind, ResourceKind, TaskKind
from keelplan._plan.settings import Settings
from keelplan.converters.spreadsheets import Grid, plan_from_grids
from keelplan.converters.spreadsheets.grid import Area
from support.sheets import DAY, cells, codes, days, needs, outline, read, refusal, waits


def test_a_gantt_template_with_dates_and_no_durations():
    plan = read("""
        Site plan
        Project start: | 2027-03-01
        Display week:  | 1

        TASK    | ASSIGNED TO | PROGRESS | START      | END        | | M | T | W | T | F | S | S
        Phase 1
        Dig     | Ann         |          | 2027-03-01 | 2027-03-03 | | x | x | x
        Pour    | Ann & Bo    |          | 2027-03-04 | 2027-03-09
        Phase 2
        Roof    | Bo          |          | 2027-03-15 | 2027-03-15
        Insert new rows above this one
        """)
    assert outline(plan) == [(1, "Phase 1"), (2, "Dig"), (2, "Pour"), (1, "Phase 2"), (2, "Roof")]
    assert days(plan) == {"Dig": 3, "Pour": 4, "Roof": 1}
    assert needs(plan)["Pour"] == {"Ann": 1, "Bo": 1}
    assert [task.name for task in plan.tasks if task.manual] == ["Pour", "Roof"]
    assert plan.start == datetime(2027, 3, 1, 8)


def test_a_sheet_that_counts_weekends_gets_a_seven_day_week():
    plan = read("Task|Start|End|Days\nDig|2027-03-01|2027-03-10|10\nPour|2027-03-11|2027-03-16|6")
    assert all(plan.calendars[0].week)
    assert "seven-day-week" in codes(plan)


def test_a_task_on_a_weekend_alone_keeps_its_length():
    assert days(read("Task|Start|End\nMove|2027-03-06|2027-03-07")) == {"Move": 2}


def test_a_start_above_the_table_dates_the_plan_and_none_leaves_it_undated():
    table = "Task|Duration\nDig|2"
    assert read("Start date:|1 March 2027\n\n" + table).start == datetime(2027, 3, 1, 8)
    assert read(table).start is None


def test_a_smartsheet_export_with_progress():
    rows = cells("""
        Task Name | Duration | Start    | Finish   | Predecessors | Assigned To | % Complete | % Allocation
        Works     | 10d      | 03/15/27 | 03/26/27 |              |             | 60%
        Dig       | 5d       | 03/15/27 | 03/19/27 |              | Ann         | 100%
        Pour      | 4d       | 03/23/27 | 03/26/27 | 2FS +1d      | Ann         | 25%        | 50%
        Done      | ~0       | 03/26/27 | 03/26/27 | 3
        """)  # noqa: E501
    grid = Grid("Plan", rows, indents={(3, 1): 1, (4, 1): 1})
    plan = plan_from_grids([grid], "plan", Settings())
    _, dig, pour, _ = plan.tasks
    assert waits(plan) == {"Pour": ["Dig FS+1"], "Done": ["Pour"]}
    assert dig.actuals == Actuals(datetime(2027, 3, 15, 8), datetime(2027, 3, 19, 17))
    assert pour.actuals == Actuals(datetime(2027, 3, 23, 8), remaining=3 * DAY)
    assert needs(plan)["Pour"] == {"Ann": 0.5}


def test_a_primavera_export_with_two_header_rows_and_a_table_of_links():
    plan = read(
        TASK="""
        task_code   | status_code     | wbs_id   | task_name     | target_drtn_hr_cnt   | start_date
        Activity ID | Activity Status | WBS Code | Activity Name | Original Duration(h) | (*)Start
        A1000       | Not Started     | P.1      | Dig           | 40                   | 01-Mar-27
        A1010       | Not Started     | P.1      | Pour          | 16                   | 03-Mar-27
        """,
        TASKPRED="""
        pred_task_id | task_id   | pred_type         | lag_hr_cnt
        Predecessor  | Successor | Relationship Type | Lag(h)
        A1000        | A1010     | SS                | 16
        """,
        TASKRSRC="""
        rsrc_id     | task_id     | target_qty
        Resource ID | Activity ID | Budgeted Units(h)
        CREW        | A1010       | 16
        """,
    )
    assert days(plan) == {"Dig": 5, "Pour": 2}
    assert waits(plan) == {"Pour": ["Dig SS+2"]}
    assert needs(plan) == {"Pour": {"CREW": 1}}


def test_rows_pasted_from_primavera_have_their_outline_in_the_id_column():
    plan = read("""
        Activity ID | Activity Name | Original Duration | Start       | Finish      | Predecessors
        Depot       |               | 7                 | 01-Mar-27 A | 09-Mar-27
        __Civil     |               | 7                 | 01-Mar-27 A | 09-Mar-27
        ____A1000   | Dig           | 5                 | 01-Mar-27 A | 05-Mar-27 A
        ____A1010   | Pour          | 2                 | 08-Mar-27*  | 09-Mar-27   | A1000
        """)
    assert outline(plan) == [(1, "Depot"), (2, "Civil"), (3, "Dig"), (3, "Pour")]
    assert plan.tasks[2].actuals.finish == datetime(2027, 3, 5, 17)


def test_a_table_of_resources_below_or_beside_the_tasks():
    below = read("""
        ID | Name | Duration | Resources
        1  | Dig  | 2        | Crew

        Resource | Capacity
        Crew     | 3
        """)
    beside = read("""
        ID | Name | Duration | Resources | | Resource | Capacity
        1  | Dig  | 2        | Crew      | | Crew     | 3
        """)
    for plan in below, beside:
        assert days(plan) == {"Dig": 2}
        assert [(each.name, each.capacity) for each in plan.resources] == [("Crew", 3)]


def test_a_textbook_table_with_a_m_and_b_under_one_heading():
    plan = read("""
        Activity | Predecessor | Time estimates (weeks)
                 |             | a | m | b  | Expected time | Variance
        A        | -           | 1 | 2 | 9  | 3             | 1.78
        B        | A           | 2 | 3 | 4  | 3             | 0.11
        """)
    assert [task.id for task in plan.tasks] == ["A", "B"]
    assert plan.tasks[0].estimate == (5 * DAY, 10 * DAY, 45 * DAY)
    assert days(plan) == {"A": 10, "B": 15}


def test_a_unit_in_the_title_or_under_the_heading_applies_to_plain_numbers():
    assert days(read("All times in weeks\n\nTask|Duration\nDig|2")) == {"Dig": 10}
    assert days(read("Task|Duration\n|hours\nDig|4")) == {"Dig": 0.5}


def test_activities_on_arrows_are_linked_by_their_events():
    plan = read("Activity|Duration\n1-2|3\n1-3|4\n2-4|1\n3-4|2\n4-5|1")
    assert waits(plan) == {"2-4": ["1-2"], "3-4": ["1-3"], "4-5": ["2-4", "3-4"]}


def test_successors_serve_where_there_are_no_predecessors():
    assert waits(read("ID|Name|Duration|Successors\n1|a|1|2,3SS\n2|b|1\n3|c|1")) == {
        "b": ["a"],
        "c": ["a SS+0"],
    }


def test_links_spread_over_columns_with_their_kind_and_lag_beside():
    plan = read("""
        ID | Name | Duration | Predecessor 1 | Predecessor 2 | Relationship | Lag
        1  | a    | 1
        2  | b    | 1        | 1             |               | SS           | 2
        3  | c    | 1        | 1             | 2             | FS, FF       | 0, 1
        """)
    assert waits(plan) == {"b": ["a SS+2"], "c": ["a", "b FF+1"]}


def test_a_merged_heading_covers_several_columns_of_predecessors():
    rows = cells("ID|Name|Predecessors|||Days\n1|a||||1\n2|b||||1\n3|c|1|2||1")
    plan = plan_from_grids([Grid("Plan", rows, merged=[Area(1, 3, 1, 5)])], "plan", Settings())
    assert waits(plan) == {"c": ["a", "b"]}


def test_columns_headed_by_resources_hold_amounts_and_repeated_rows_are_modes():
    plan = read(
        "Job|Mode|Duration|Predecessors|R1|Cash\n1|1|4||2|10\n|2|2||3|30\n2|1|3|1|1|0",
        Resources="Name|Type|Capacity\nR1|Work|4\nCash|Money|35",
    )
    assert [[(a.resource, a.units) for a in mode.assignments] for mode in plan.tasks[0].modes] == [
        [("R1", 2), ("Cash", 10)],
        [("R1", 3), ("Cash", 30)],
    ]
    assert plan.resources[1].kind is ResourceKind.MONEY


def test_phases_and_subtasks_in_columns_of_their_own():
    plan = read("Task|Subtask|Days\nWorks||5\n|Dig|2\n|Pour|3\nHandover||1")
    assert outline(plan) == [(1, "Works"), (2, "Dig"), (2, "Pour"), (1, "Handover")]


def test_a_repeated_header_does_not_end_the_table():
    assert days(read("Task|Days\nDig|2\n\nTask|Days\nPour|3")) == {"Dig": 2, "Pour": 3}


def test_tasks_may_be_called_like_headings():
    plan = read("ID|Name|Duration|Predecessors\nA|Start|-|-\nB|Task|2|A\nM|Finish|-|B")
    assert days(plan) == {"Start": 0, "Task": 2, "Finish": 0}


def test_one_stray_space_is_no_indent():
    assert outline(read("Task|Days\nDig|2\n_Pour|3")) == [(1, "Dig"), (1, "Pour")]


def test_pasted_rows_count_from_0_when_the_links_show_it():
    plan = read("Task Name|Duration|Predecessors\nAll|5d\n___Dig|2d\n___Pour|3d|1")
    assert waits(plan) == {"Pour": ["Dig"]}


def test_row_numbers_win_over_wbs_codes_in_a_paste():
    plan = read("WBS|Name|Duration|Predecessors\n1|A|5d\n1.1|a|2d\n1.2|b|3d|2\n2|c|1d|3\n3|d|1d|4")
    assert waits(plan) == {"b": ["a"], "c": ["b"], "d": ["c"]}


def test_an_empty_row_counts_or_not_as_the_links_show():
    counted = read("Name|Duration|Predecessors\na|1\n\nb|1|1\nc|1|3")
    uncounted = read("Name|Duration|Predecessors\na|1\n\nb|1|1\nc|1|2")
    assert waits(counted) == waits(uncounted) == {"b": ["a"], "c": ["b"]}


def test_an_empty_row_that_leaves_links_unclear_is_refused():
    error = refusal(read, "Name|Duration|Predecessors\na|1\n\nb|1\nc|1\nd|1|3")
    assert "Add an ID column" in str(error)


def test_a_paste_that_lost_its_indents_gets_its_summaries_back_with_a_warning():
    plan = read("""
        Name  | Duration | Start      | Finish
        Works | 5d       | 2027-03-01 | 2027-03-05
        Dig   | 2d       | 2027-03-01 | 2027-03-02
        Pour  | 3d       | 2027-03-03 | 2027-03-05
        """)
    assert (days(plan), codes(plan)) == ({"Dig": 2, "Pour": 3}, ["guessed-summary"])


def test_a_row_without_resources_that_spans_staffed_rows_is_their_summary():
    plan = read("""
        Name  | Duration | Start           | Finish          | Predecessors | Resource Names
        Works | 5 days?  | 3/15/27 8:00 AM | 3/19/27 5:00 PM
        Dig   | 2 days?  | 3/15/27 8:00 AM | 3/16/27 5:00 PM |              | Crew
        Pour  | 3 days?  | 3/17/27 8:00 AM | 3/19/27 5:00 PM | 2            | Crew
        Leave | 1 day?   | 3/22/27 8:00 AM | 3/22/27 5:00 PM | 1
        """)
    assert outline(plan) == [(1, "Works"), (2, "Dig"), (2, "Pour"), (1, "Leave")]
    assert "guessed-summary" in codes(plan)


def test_a_summary_column_gives_a_flat_table_its_outline():
    plan = read("Name|Duration|Summary\nWorks|5d|Yes\nDig|2d|No\nPour|3d|No")
    assert days(plan) == {"Dig": 2, "Pour": 3}


def test_a_stray_indent_that_makes_a_short_summary_gets_a_warning():
    assert codes(read("Task|Days\nDig|2\n___Pour|3")) == ["short-summary"]


def test_letters_may_stand_in_any_column_beside_the_names():
    for table in (
        "Activity|Designation|Predecessors|Time\nDig|A||1\nPour|B|A|2",
        "No|Activity|Description|Predecessors|Time\n1|A|Dig||1\n2|B|Pour|A|2",
        "ID|Project tasks|Dependencies|Days\n1|Dig|None|1\n2|Pour|Task 1|2",
        "|Duration|Predecessors\nDig|1\nPour|2|Dig",
    ):
        assert waits(read(table)) == {"Pour": ["Dig"]}, table


def test_numbers_under_resources_are_units_of_the_one_resource():
    plan = read("Task|Days|Resources\nDig|2|4", Resources="Name|Capacity\nWorkers|6")
    assert needs(plan) == {"Dig": {"Workers": 4}}


EXPORT = {
    "Task_Table": """
        ID | Active | Task Mode          | Name   | Duration | Start      | Predecessors | Outline Level
        0  | Yes    | Auto Scheduled     | Depot  | 9 days   | 2027-03-01 |              | 0
        1  | Yes    | Auto Scheduled     | Review | 2 days   | 2027-03-01 |              | 1
        2  | Yes    | Manually Scheduled | Build  | 5 days   | 2027-03-04 | 1            | 1
        3  | Yes    | Auto Scheduled     | Review | 2 days   | 2027-03-11 | 2            | 1
        4  | No     | Auto Scheduled     | Spare  | 9 days   | 2027-03-01 |              | 1
        """,  # noqa: E501
    "Resource_Table": "ID|Name|Type|Max Units\n1|Ann|Work|100%\n2|Crew|Work|300%\n3|Sand|Material",
}


def test_the_three_table_export_tells_namesakes_apart_by_their_order():
    assignments = """
        Task Name | Resource Name | Work | Units
        Review    | Ann           | 16h  | 100%
        Build     | Crew          | 80h  | 200%
        Build     | Sand          | 4 t  | 4 t
        Review    | Crew          | 8h   | 50%
        """
    plan = read(**EXPORT, Assignment_Table=assignments)
    assert [[(a.resource, a.units) for a in task.modes[0].assignments] for task in plan.tasks] == [
        [("Ann", 1)],
        [("Crew", 2), ("Sand", 4)],
        [("Crew", 0.5)],
        [],
    ]
    assert (plan.name, plan.tasks[1].manual, plan.tasks[3].kind) == (
        "Depot",
        True,
        TaskKind.INACTIVE,
    )
    assert [each.capacity for each in plan.resources] == [1, 3, None]


def test_an_assignment_that_fits_two_namesakes_is_refused():
    error = refusal(read, **EXPORT, Assignment_Table="Task Name|Resource Name|Units\nReview|Ann|1")
    assert codes(error) == ["ambiguous-task"]


def test_constraints_and_deadlines_without_a_time_take_the_working_day():
    plan = read(
        """
        Name | Duration | Constraint Type       | Constraint Date | Deadline
        a    | 1        | Anfang nicht früher als | 2027-03-08    | NA
        b    | 1        | Finish No Later Than  | 2027-03-09      | 2027-03-10
        c    | 1        | As Soon As Possible   | NA
        """,
        Settings="Start|2027-03-01",
    )
    assert [task.constraints for task in plan.tasks] == [
        (Constraint(ConstraintKind.START_NO_EARLIER, datetime(2027, 3, 8, 8)),),
        (Constraint(ConstraintKind.FINISH_NO_LATER, datetime(2027, 3, 9, 17)),),
        (),
    ]
    assert plan.tasks[1].deadline == datetime(2027, 3, 10, 17)


def test_a_list_of_holidays_goes_into_the_calendar():
    plan = read("Task|Days|Start\nDig|2|2027-03-01", Holidays="Date|Description\n2027-03-26|Easter")
    assert [(each.first, each.name) for each in plan.calendars[0].special] == [
        (date(2027, 3, 26), "Easter")
    ]


def test_other_sheets_of_a_workbook_do_not_get_in_the_way():
    plan = read(
        "Task|Days|Owner\nDig|2|Ann",
        Settings="Colour|Blue",
        Resources="Name|Phone\nBo|555",
        Risks="Risk|Likelihood|Impact|Owner\nRain|High|Low|Bo",
    )
    assert needs(plan) == {"Dig": {"Ann": 1}}
    assert codes(plan) == ["sheet-ignored", "undefined-resources"]


def test_of_two_plans_one_is_read_with_a_warning_and_the_other_on_request():
    sheets = {"Old": "Task|Days\na|1\nb|1", "New": "Task|Days\na|2\nb|2\nc|2"}
    assert codes(read(**sheets)) == ["several-plans"]
    assert days(read(**sheets)) == {"a": 2, "b": 2, "c": 2}
    assert days(read(settings={"project": "old"}, **sheets)) == {"a": 1, "b": 1}


def test_results_and_other_tables_below_the_tasks_are_no_tasks():
    tasks = "Activity|Predecessor|Duration\nA|-|3\nB|A|2\n\n"
    notes = read(tasks + "Project completion time|5\nCritical path|A-B")
    table = read(tasks + "Activity|Slack|Critical\nA|0|Yes\nB|0|Yes")
    assert days(notes) == days(table) == {"A": 3, "B": 2}
    assert codes(table) == ["rows-ignored"]


def test_numbers_that_nothing_refers_to_may_repeat():
    plan = read("No.|Task|Days\n|Site\n1|Fence|1\n|Earth\n1|Dig|2")
    assert outline(plan) == [(1, "Site"), (2, "Fence"), (1, "Earth"), (2, "Dig")]


def test_a_parent_column_is_the_outline():
    plan = read("ID|Name|Parent ID|Days|Depends on\n1|Works||5\n2|Dig|1|2\n3|Pour|1|3|2 - Dig")
    assert outline(plan) == [(1, "Works"), (2, "Dig"), (2, "Pour")]
    assert waits(plan) == {"Pour": ["Dig"]}
