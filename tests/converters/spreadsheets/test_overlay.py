from dataclasses import replace

import pytest

from keelplan._plan.plan import Assignment, Plan, Resource, Task, TaskKind, TaskMode
from keelplan._plan.settings import Settings
from keelplan.converters.spreadsheets import lay_over
from keelplan.converters.spreadsheets.writing import write_plan_workbook
from keelplan.templates.example import example_plan
from support.sheets import DAY, codes, refusal, save_csv, save_xlsx

CREW = (Assignment("Crew"),)
PLAN = Plan(
    name="Depot",
    tasks=(
        Task("10", "Works", kind=TaskKind.SUMMARY, code="1"),
        Task("17", "Dig", (TaskMode(4 * DAY, CREW),), level=2, code="2"),
        Task("12", "Pour", (TaskMode(10 * DAY, CREW),), level=2, code="A1010"),
    ),
    resources=(Resource("Crew", capacity=1, id="3"),),
)


@pytest.fixture
def laid(tmp_path):
    def lay(plan=PLAN, **sheets):
        return lay_over(plan, save_xlsx(tmp_path / "extra.xlsx", **sheets), Settings())

    return lay


def test_estimates_modes_capacities_and_risks_are_laid_on_by_unique_id(laid):
    plan = laid(
        Tasks="Unique ID|ID|Optimistic|Pessimistic|Cost\n17|2|3d|150%|100",
        Modes="Task|Mode|Duration|Resources|Cost\n17|Fast|2d|Crew[200%]|300",
        Resources="Name|Type|Capacity\ncrew||2\nCost|Money|250",
        Risks="Risk|Probability|Most likely|Tasks\nRain|20%|2d|17;12",
        Settings="Runs|500",
    )
    dig = plan.tasks[1]
    assert dig.estimate == (3 * DAY, 4 * DAY, 6 * DAY)
    assert dig.modes == (
        TaskMode(4 * DAY, (*CREW, Assignment("Cost", 100))),
        TaskMode(2 * DAY, (Assignment("Crew", 2), Assignment("Cost", 300)), "Fast"),
    )
    assert [(each.name, each.capacity) for each in plan.resources] == [("Crew", 2), ("Cost", 250)]
    assert [(each.probability, each.tasks) for each in plan.risks] == [(0.2, ("17", "12"))]
    assert (plan.tasks[2], plan.settings.runs, codes(plan)) == (PLAN.tasks[2], 500, [])


def test_a_text_file_of_estimates_may_use_activity_ids(tmp_path):
    path = save_csv(tmp_path / "extra.csv", "Activity ID|Optimistic|Pessimistic\nA1010|8|15")
    assert lay_over(PLAN, path, Settings()).tasks[2].estimate == (8 * DAY, 10 * DAY, 15 * DAY)


def test_ids_that_are_gone_are_warned_of_and_a_row_number_is_no_id(laid):
    plan = laid(
        Tasks="ID|Optimistic|Pessimistic\n2|1|9",
        Modes="Task|Duration\n98|1d",
        Risks="Risk|Probability|Most likely|Tasks\nRain|20%|2d|99",
    )
    assert (plan.tasks, plan.risks[0].tasks) == (PLAN.tasks, ())
    assert '"2", "98" and "99"' in plan.warnings[0].message


def test_a_name_that_does_not_match_its_id_is_warned_of(laid):
    assert codes(laid(Tasks="ID|Name|Optimistic|Pessimistic\n17|Pour|3|6")) == ["overlay-renamed"]


def test_estimates_follow_a_duration_that_has_changed(laid):
    plan = laid(Tasks="ID|Duration|Optimistic|Pessimistic\n12|5d|4d|8d")
    assert plan.tasks[2].modes == PLAN.tasks[2].modes
    assert plan.tasks[2].estimate == (8 * DAY, 10 * DAY, 16 * DAY)
    assert codes(plan) == ["overlay-rescaled"]


def test_a_converted_workbook_restores_all_that_a_project_file_lacks(tmp_path):
    full = example_plan()
    write_plan_workbook(full, tmp_path / "converted.xlsx")

    def bare(task):
        modes = [TaskMode(mode.minutes, mode.assignments[:-1]) for mode in task.modes[:1]]
        return replace(task, modes=tuple(modes), estimate=None)

    crews = tuple(replace(each, capacity=1) for each in full.resources[:-1])
    stripped = replace(full, tasks=tuple(map(bare, full.tasks)), resources=crews, risks=())
    plan = lay_over(stripped, tmp_path / "converted.xlsx", Settings())
    assert (plan, plan.warnings) == (full, ())


def test_an_overlay_reports_all_its_problems_at_its_own_cells(laid):
    error = refusal(
        laid,
        Tasks="ID|Optimistic|Pessimistic\n17|9|2\n12|soon|20",
        Modes="Task|Duration|Resources\n17|1d|Crane",
    )
    assert {(each.code, str(each.where)) for each in error.problems} == {
        ("bad-estimate", "Tasks!A2"),
        ("bad-duration", "Tasks!B3"),
        ("unknown-resource", "Modes!C2"),
    }


def test_a_workbook_with_nothing_to_lay_over_is_refused(laid):
    assert codes(refusal(laid, Notes="Hello")) == ["no-table"]
