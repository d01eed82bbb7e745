"""Risks, weather and ranges as a client's register gives them."""

import pytest

from keelplan._plan.register import Mitigation
from keelplan._plan.settings import Settings
from keelplan.converters.spreadsheets import lay_over, read_tables
from keelplan.converters.spreadsheets.grid import Percent
from keelplan.converters.spreadsheets.writing import write_plan_workbook
from support.sheets import DAY, codes, read, refusal, save_xlsx

TASKS = """
ID    | Level | Name        | Duration | Predecessors | Resources | Area
C     | 1     | Civil works
C-PH1 | 2     | Dig         | 10       |              | Diggers   | North
C-PH2 | 2     | Pour        | 20       | C-PH1        | Masons    | South
C-END | 2     | Poured      | 0        | C-PH2
M     | 1     | Mechanical
M-1   | 2     | Plinths     | 5        | C-END        | Masons    | North
M-2   | 2     | Pumps       | 8        | M-1
"""
CREWS = "Name|Capacity\nDiggers|1\nMasons|1"
RISKS = "Risk|Probability|Optimistic|Most likely|Pessimistic|Tasks"
AFTER = f"{RISKS}|Probability after|Optimistic after|Most likely after|Pessimistic after"


def site(**sheets):
    return read(Tasks=TASKS, Resources=CREWS, **sheets)


def risk(row, heading=RISKS):
    return site(Risks=f"{heading}\n{row}").risks[0]


@pytest.fixture(params=["in the plan", "laid over"])
def with_sheets(request, tmp_path):
    def lay(**sheets):
        return lay_over(site(), save_xlsx(tmp_path / "extra.xlsx", **sheets), Settings())

    return lay if request.param == "laid over" else lambda **sheets: site(**sheets)


@pytest.mark.parametrize(
    ("named", "ids"),
    [
        ("C-PH1;M-2", "C-PH1 M-2"),
        ("C", "C-PH1 C-PH2"),
        ("civil works", "C-PH1 C-PH2"),
        ("WBS=Mech*", "M-1 M-2"),
        ("C-PH*", "C-PH1 C-PH2"),
        ("M-?", "M-1 M-2"),
        ("P*s", "M-1 M-2"),
        ("C-E*", "C-END"),
        ("Masons", "C-PH2 M-1"),
        ("Diggers, M-2", "C-PH1 M-2"),
        ("area = north", "C-PH1 M-1"),
        ("Area=South, North", "C-PH2 C-PH1 M-1"),
        ("Area=North & Masons", "M-1"),
        ("Area=North & Civil works", "C-PH1"),
        ("*", "C-PH1 C-PH2 M-1 M-2"),
    ],
)
def test_tasks_may_be_named_as_a_group(with_sheets, named, ids):
    plan = with_sheets(Risks=f"{RISKS}\nSlow|50%|0|10%|+25%|{named}")
    assert (plan.risks[0].tasks, codes(plan)) == (tuple(ids.split()), [])


@pytest.mark.parametrize(
    ("named", "hint"),
    [("Area=East", '"North" and "South"'), ("Zone=1", 'codes are "Area"'), ("X-*", "A pattern")],
)
def test_a_group_that_matches_nothing_is_warned_of_at_its_cell(with_sheets, named, hint):
    plan = with_sheets(Risks=f"{RISKS}\nSlow|50%||10%||{named}")
    (warning,) = plan.warnings
    assert (plan.risks[0].tasks, str(warning.where)) == ((), "Risks!F2")
    assert hint in warning.message


def test_days_that_would_add_up_along_a_group_are_warned_of(with_sheets):
    assert codes(with_sheets(Risks=f"{RISKS}\nRock|50%||5d||C")) == ["repeated-delay"]
    assert codes(with_sheets(Risks=f"{RISKS}\nRock|50%||5d||Masons")) == []


def test_an_impact_may_be_a_percentage_or_a_saving():
    formatted = [RISKS.split("|"), ["Slow", Percent(0.5), 0, Percent(0.1), Percent(0.25), "M-1"]]
    slow = site(Risks=formatted).risks[0]
    assert (slow.impact, slow.relative) == ((0, 0.1, 0.25), True)
    sand = risk("Sand|50%|-2w|-3d|-1|M-1")
    assert (sand.impact, sand.relative) == ((-10 * DAY, -3 * DAY, -DAY), False)


def test_an_empty_cell_after_mitigation_means_unchanged():
    assert risk("Rock|90%|1|2|9|M-1|40%|||3", AFTER).mitigation == Mitigation(
        0.4, (DAY, 2 * DAY, 3 * DAY)
    )
    assert risk("Rock|90%||8||M-1|||2", AFTER).mitigation == Mitigation(0.9, (2 * DAY,) * 3)
    assert risk("Rock|90%|1|2|9|M-1", AFTER).mitigation is None


def test_a_register_with_two_rows_of_headings_is_read_and_its_other_columns_named(with_sheets):
    plan = with_sheets(
        Risks="Ref|Risk title|Risk owner|Activities|Pre-mitigation||||Post-mitigation||||"
        "Cost of mitigation\n||||Probability|Min|ML|Max|Probability|Min|ML|Max\n"
        "R1|Rock|Client|M-1|60|2|4|9|20|1|2|3|£12,000"
    )
    (rock,), (warning,) = plan.risks, plan.warnings
    assert (rock.name, rock.owner, rock.probability, rock.impact.high) == (
        "Rock",
        "Client",
        0.6,
        9 * DAY,
    )
    assert rock.mitigation == Mitigation(0.2, (DAY, 2 * DAY, 3 * DAY), 12_000)
    assert (warning.code, '"Ref"' in warning.message) == ("column-ignored", True)


@pytest.mark.parametrize(
    ("sheet", "row", "cell", "mend"),
    [
        ("Risks", "Rock|150%|1|2|3|M-1", "B2", "0% to 100%"),
        ("Risks", "Rock|50%|1|20%|3|M-1", "D2", "or all as percentages"),
        ("Risks", "Rock|50%|1|soon|3|M-1", "D2", "5d, -2w or 20%"),
        ("Risks", "Rock|50%|-1|-2|-3|M-1", "C2", "greatest saving"),
        ("Risks", "Rock|50%|1|2||M-1", "E2", "Fill it in"),
        ("Risks", "Rock|50%|1|2|3", "F2", "For every task, type *"),
        ("Risks", "Rock|50%|1|5|9|M-1||||3", "I2", "fill in Most likely after"),
        ("Risks", "Rock|50%|1|5|9|M-1|120%", "G2", "0% to 100%"),
        ("Weather", "M-1|Winter|20%", "B2", "Jan, 1 or Nov-Feb"),
        ("Weather", "M-1|Jan|120%", "C2", "0% to 100%"),
        ("Weather", "M-1|Jan", "C2", "Fill it in"),
        ("Weather", "M-1|Jan-Dec|100%", "A2", "not that it is worked"),
        ("Ranges", "M|120%|150%", "B2", "percentages that rise"),
        ("Ranges", "M|90%", "C2", "Fill it in"),
        ("Ranges", "M|6d|9d", "B2", "give percentages"),
    ],
)
def test_a_bad_row_gets_its_cell_and_the_mend(with_sheets, sheet, row, cell, mend):
    heading = {"Risks": AFTER, "Weather": "Tasks|Month|Chance"}.get(
        sheet, "Tasks|Optimistic|Pessimistic"
    )
    (problem,) = refusal(with_sheets, **{sheet: f"{heading}\n{row}"}).problems
    assert str(problem.where) == f"{sheet}!{cell}"
    assert mend in problem.message


def test_weather_takes_months_in_their_usual_spellings(with_sheets):
    plan = with_sheets(Weather="Tasks|Month|Chance\nC|Nov-Feb|30\n|3|20\nM-1|Juni; October|5")
    assert [(row.tasks, row.months, row.chance) for row in plan.weather] == [
        (("C-PH1", "C-PH2"), (11, 12, 1, 2), 0.3),
        (("C-PH1", "C-PH2"), (3,), 0.2),
        (("M-1",), (6, 10), 0.05),
    ]


def ranges(plan):
    return {task.id: [end / DAY for end in task.estimate] for task in plan.tasks if task.estimate}


def test_of_two_ranges_for_a_task_the_lower_row_counts(with_sheets):
    plan = with_sheets(Ranges="Tasks|Optimistic|Pessimistic\nC|90%|150%\nMasons|-20%|+100%")
    assert ranges(plan) == {"C-PH1": [9, 10, 15], "C-PH2": [16, 20, 40], "M-1": [4, 5, 10]}


def test_a_summary_gives_its_range_to_the_tasks_that_have_none():
    plan = read(
        Tasks="ID|Level|Name|Duration|Optimistic|Pessimistic\n1|1|All||50%|200%\n"
        "2|2|Dig|4\n3|2|Pour|4|3|5"
    )
    assert ranges(plan) == {"2": [2, 4, 8], "3": [3, 4, 5]}


def test_a_table_of_estimates_laid_over_a_plan_may_name_groups(tmp_path):
    path = save_xlsx(tmp_path / "extra.xlsx", "ID|Optimistic|Pessimistic\nM-*|100%|200%\nM-2|7|9")
    plan = lay_over(site(), path, Settings())
    assert (ranges(plan), codes(plan)) == ({"M-1": [5, 5, 10], "M-2": [7, 8, 9]}, [])


def test_a_converted_workbook_keeps_codes_groups_mitigation_and_weather(tmp_path):
    plan = read(
        Resources=CREWS,
        Tasks=TASKS.replace("Area", "Code: Start/Finish"),
        Risks=f"{AFTER}|Owner|Mitigation cost\nSlow|50%|-7%|10%|25%|Start/Finish=North|||||Ann|500",
        Weather="Tasks|Month|Chance\nC-*|Nov-Feb|30%",
    )
    write_plan_workbook(plan, tmp_path / "plan.xlsx")
    again = read_tables(tmp_path / "plan.xlsx", Settings())
    assert (again, codes(again)) == (plan, [])
    assert again.tasks[1].codes == (("Start/Finish", "North"),)
    assert (again.risks[0].named, again.weather[0].named) == ("Start/Finish=North", "C-*")
