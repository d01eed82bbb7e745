"""Each kind of change, typed on a Changes sheet and laid over a plan that can be worked by hand."""

from datetime import date

import pytest

import keelplan
from support.sheets import codes, refusal, save_xlsx

HEADER = "Take|Option|Change|Applies to|Amount|From|To|With\n"
PLAN = {
    "Tasks": """
        ID|Name |Duration|Predecessors|Resources|Cost|Constraint           |Constraint date
        1 |Dig  |5d      |            |Crew     |100
        2 |Drain|5d      |            |Crew
        3 |Pave |10d     |1;2         |Pavers   |    |Start no earlier than|2027-03-10
    """,
    "Modes": "Task|Mode|Duration|Resources|Cost\n1|Machine|2d|Crew|400",
    "Resources": "Name|Type|Capacity\nCrew|Work|1\nPavers|Work\nCost|Money|100",
    "Risks": "Risk|Probability|Most likely|Tasks\nRain|100%|3d|3",
    "Calendars": "Calendar|Weekdays|From|Hours\nSite|Mon-Fri||08:00-16:00\nSite||2027-04-02",
    "Settings": "Start|2027-03-01\nEstimates|100,100\nUnplanned|0",
}
"""It starts on a Monday, and ends on Friday 26 March."""


@pytest.fixture
def changed(tmp_path):
    def read(rows, **sheets):
        changes = save_xlsx(tmp_path / "changes.xlsx", Changes=HEADER + rows)
        return keelplan.read(save_xlsx(tmp_path / "plan.xlsx", **PLAN | sheets), overlay=changes)

    return read


def baseline(plan):
    return keelplan.compute(plan, stop_after="baseline", runs=10).baseline


@pytest.mark.parametrize(
    ("rows", "day"),
    [
        ("No|1|Add|Crew|1", 26),
        ("Yes|1|Add|crew|1", 23),  # Paving still waits for its date.
        ("Yes|1|Add|Crew|1\nYes|2|Ease dates|3", 19),
        ("Yes|1|Add|Crew|1\n||Ease dates|3\nNo|2|Shorten|3|50%\n||Shorten|1|50%", 19),
        ("Yes|1|Add|Crew|1|2027-03-05|2027-03-11", 25),
        ("Yes|1|Add|Crew|1|2027-03-08|2027-03-31", 26),  # It comes too late to help.
        ("Yes|1|Add|Crew|1\nYes|2|Ease dates|3||2027-03-09", 22),
        ("Yes|1|Add|Cost|300", 23),
        ("Yes|1|Add|Cost|299", 26),
        ("Yes|1|Use mode|Dig|2\n||Add|Cost|300", 23),
        ("Yes|1|Shorten|3|20%", 24),
        ("Yes|1|Work Saturdays|Pavers", 24),
        ("Yes|1|Work Saturdays|Pavers||2027-03-21", 26),
        ("Yes|1|Work Saturdays|Pavers||2027-03-20|2027-03-20", 25),
        ("Yes|1|Work Saturdays", 23),  # Digging ends on Thursday 11, paving has two Saturdays.
        ("Yes|1|Work overtime|Pavers|2", 24),  # 80 hours at 10 a day
        ("Yes|1|Second shift|Pavers", 19),
        ("Yes|1|Second shift|Pavers||2027-03-16|2027-03-17", 24),
        ("Yes|1|Overlap|Pave|2|||Drain\n||Overlap|3|2|||1", 24),
        ("Yes|1|Add|Crew|5\nYes|2|Limit|Crew|1", 26),
    ],
)
def test_the_rows_that_say_yes_are_made(changed, rows, day):
    assert baseline(changed(rows)).finish.date.date() == date(2027, 3, day)


def test_a_saturday_after_a_holiday_stays_free(changed):
    tasks = "ID|Name|Duration|Resources\n1|Dig|29d|Crew"
    plan = changed("Yes|1|Work Saturdays|Crew", Tasks=tasks, Modes="Task", Risks="Risk")
    # Four weeks of six days, Monday to Thursday, and then the Monday after Friday 2 April.
    assert baseline(plan).finish.date.date() == date(2027, 4, 5)


def test_a_removed_risk_no_longer_strikes(changed):
    forecasts = [baseline(changed(f"{take}|1|Remove risk|rain")).forecast for take in ("No", "Yes")]
    assert [each.p80.periods for each in forecasts] == [23, 20]


def test_a_limit_levels_a_resource_that_had_none(changed):
    resources = PLAN["Resources"].replace("Crew|Work|1", "Crew|Work")
    plans = (changed(f"{take}|1|Limit|Crew|1", Resources=resources) for take in ("No", "Yes"))
    assert [baseline(plan).makespan for plan in plans] == [17, 20]


def test_added_units_come_on_top_of_dated_capacities(changed):
    resources = "Name|Type|Capacity|From|To\nCrew|Work|1\nCrew||0|2027-03-01|2027-03-05\nPavers"
    plan = changed("Yes|1|Add|Crew|1|2027-03-03|2027-03-09", Resources=resources, Modes="Task")
    steps = baseline(plan).resources[0].steps
    capacities = {step.since.date.day: step.capacity for step in steps}
    assert [capacities[day] for day in (1, 3, 8, 10)] == [0, 1, 2, 1]


def test_only_what_remains_of_started_work_is_shortened(changed):
    tasks = "ID|Name|Duration|Actual start\n1|Dig|15d|2027-03-01"
    settings = PLAN["Settings"] + "\nStatus date|2027-03-05"
    plan = changed("Yes|1|Shorten|1|20%", Tasks=tasks, Settings=settings, Modes="", Risks="")
    assert baseline(plan).makespan == 5 + 8


def test_a_change_that_does_not_fit_the_plan_is_passed_over_at_its_cell(changed):
    plan = changed("Yes|1|Add|Crane|1\nYes|2|Add|Pavers|1\nYes|3|Use mode|3|2\nYes|4|Shorten|9|5%")
    assert [(each.code, str(each.where)) for each in plan.warnings] == [
        ("change-passed-over", f"Changes!C{row}") for row in (2, 3, 4, 5)
    ]


def test_taking_two_options_is_said(changed):
    plan = changed("Yes|1|Add|Crew|1\nNo|2|Ease dates|3\nYes|3|Second shift|Pavers")
    assert any('the options "1" and "3". All of these say Yes' in each for each in plan.remarks)


def test_a_sheet_with_nothing_taken_says_how_to_take(changed):
    (warning,) = changed("No|1|Add|Crew|1").warnings
    assert "Type Yes under Take" in warning.message


def test_every_faulty_row_that_is_taken_is_reported(changed):
    rows = """Yes|1|Borrow|Crew|1
        Yes|2|Add|Crew
        Yes|3|Shorten|1|120%
        Yes|4|Add|Crew|1|2027-03-09|2027-03-02
        Yes|5|Limit|Crew|1|2027-03-09
        Yes|6|Overlap|3|2
        Yes|7|Work overtime|Crew|30
        No |8|Nonsense"""
    error = refusal(changed, rows)
    assert codes(error) == ["bad-change"] * 7
    assert [each.where.cell for each in error.problems] == [
        "C2",
        "E3",
        "E4",
        "G5",
        "F6",
        "H7",
        "E8",
    ]


def test_a_plans_own_sheet_is_taken_and_a_log_of_changes_is_not(tmp_path):
    own = save_xlsx(tmp_path / "own.xlsx", **PLAN, Changes=HEADER + "Yes|1|Shorten|3|20%")
    log = save_xlsx(tmp_path / "log.xlsx", **PLAN, Changes="Who|Change\nAnn|Shorten")
    assert [baseline(keelplan.read(each)).makespan for each in (own, log)] == [18, 20]
