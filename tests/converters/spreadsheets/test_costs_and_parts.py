"""Costs, rates, priorities, baselines, and resources that are needed for part of a task."""

from datetime import datetime

import pytest

from keelplan._plan.plan import Assignment, ResourceKind, SavedBaseline
from keelplan.converters.files.safe_text import RESULT_MARK
from support.sheets import DAY, codes, days, needs, read, refusal


def test_costs_of_tasks_and_modes_are_read_without_a_budget():
    plan = read(
        Tasks="ID|Name|Duration|Cost\n1|Dig|2|80\n2|Pour|3",
        Modes="Task|Mode|Duration|Cost\n1|Fast|1|120",
        Resources="Name|Capacity\nCrew|2",
    )
    assert [mode.assignments for mode in plan.tasks[0].modes] == [
        (Assignment("Cost", 80),),
        (Assignment("Cost", 120),),
    ]
    assert (plan.resources[1].kind, plan.resources[1].capacity) == (ResourceKind.MONEY, None)


@pytest.mark.parametrize("typed", ["$1,250", "1.250 €", "1.250,00 €", "Rs. 1250", "R$ 1 250"])
def test_a_cost_may_have_a_currency_and_thousands(typed):
    assert needs(read(f"Task|Days|Total Cost\nDig|2|{typed}")) == {"Dig": {"Cost": 1250}}


def test_a_column_of_zero_costs_adds_no_resource():
    assert read("Task|Days|Cost\nDig|2|$0.00").resources == ()


def test_an_unreadable_cost_refuses_the_plan_only_if_there_is_a_budget():
    tasks = "Task|Days|Cost\nDig|2|ask Bo\nPour|1|70"
    plan = read(tasks)
    assert (needs(plan), codes(plan)) == ({"Pour": {"Cost": 70}}, ["cells-ignored"])
    assert codes(refusal(read, tasks, Resources="Name|Capacity\nCost|90")) == ["bad-number"]


@pytest.mark.parametrize(
    ("heading", "typed"),
    [
        ("Rate", "50"),
        ("Std. Rate", "$50.00/hr"),
        ("Std. Rate", "$400.00/day"),
        ("Standardsatz", "50,00 €/Std."),
        ("Rate", "2000 per week"),
        ("Day rate", "£400"),
        ("Cost per day", "400"),
        ("Rate ($/day)", "400"),
    ],
)
def test_a_rate_is_kept_by_the_hour(heading, typed):
    plan = read("Task|Days|Crew\nDig|2|Ann", Resources=f"Name|Capacity|{heading}\nAnn|1|{typed}")
    assert plan.resources[0].rate == 50


def test_a_materials_rate_is_for_one_unit():
    plan = read("Task|Days\nDig|2", Resources="Name|Type|Capacity|Rate\nPipe|Material||12/m")
    assert plan.resources[0].rate == 12


def test_a_resource_may_be_needed_for_parts_of_a_task():
    typed = "Crane[for 1d];Crane[200%, after 3d];Ann[50% after 4h for 2d]"
    assert read(f"Task|Days|Resources\nDig|5|{typed}").tasks[0].modes[0].assignments == (
        Assignment("Crane", 1, 0, DAY),
        Assignment("Crane", 2, 3 * DAY),
        Assignment("Ann", 0.5, DAY / 2, 2 * DAY),
    )


@pytest.mark.parametrize("part", ["after -1d", "for 1d for 2d", "after lunch"])
def test_a_part_that_makes_no_sense_is_refused(part):
    assert part in str(refusal(read, f"Task|Days|Resources\nDig|5|Crane[{part}]"))


@pytest.mark.parametrize(
    ("typed", "meant"),
    [(("1000", ""), [1000, 500]), (("Low", "Urgent"), [300, 900]), (("1", "3"), [500, 500])],
)
def test_priorities_are_read_unless_they_are_ranks_that_could_run_either_way(typed, meant):
    plan = read("Task|Days|Priority\nDig|2|{}\nPour|3|{}".format(*typed))
    assert [task.priority for task in plan.tasks] == meant


def test_baseline_dates_are_the_saved_baseline_or_else_the_only_dates():
    dates = "2027-03-01|2027-03-02"
    saved = read(f"Task|Start|Finish|BL Project Start|BL Project Finish\nDig|{dates}|{dates}")
    assert saved.tasks[0].baseline == SavedBaseline(
        datetime(2027, 3, 1, 8), datetime(2027, 3, 2, 17)
    )
    assert days(read(f"Task|Baseline Start|Baseline Finish\nDig|{dates}")) == {"Dig": 2}


@pytest.mark.parametrize("name", ["Update", "Health", "Record", "Advice", "Resources", "Settings"])
def test_a_result_sheet_is_never_a_table_of_the_plan(name):
    result = f"{RESULT_MARK}: {name}\n\nName|Capacity|Duration|Predecessors\nA|1|2\nB|2|3|A"
    assert read("Task|Days\nDig|2", **{name: result}) == read("Task|Days\nDig|2")


def test_costs_that_only_summaries_have_get_a_warning():
    assert codes(read("Task|Days|Cost\nWorks||900\n___Dig|2")) == ["summary-costs"]
