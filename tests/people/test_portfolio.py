"""People who are shared by several projects."""

import keelplan
from keelplan._plan.skills import Place
from support.offices import teams
from support.sheets import codes, save_xlsx
from support.updating import CERTAIN
from support.written import QUICK, solve

START = "Setting|Value\nStart|2027-03-01"
CHAIN = "ID|Name|Duration|Predecessors|Skill\n1|Design {0}|3||Electrical\n2|Test {0}|3|1|Electrical"


def plans(folder, **more):
    """Only the first workbook lists the people."""
    people = "Name|Skills\nAnn|Electrical\nBob|Electrical"
    mill = save_xlsx(
        folder / "Mill.xlsx", CHAIN.format("mill"), People=people, Settings=START, **more
    )
    dock = save_xlsx(folder / "Dock.xlsx", CHAIN.format("dock"), Settings=START)
    return [keelplan.read(mill), keelplan.read(dock)]


def test_one_workbooks_people_serve_all_and_each_stays_on_a_project(tmp_path):
    result = solve(plans(tmp_path))
    chosen = teams(result.robust)
    assert result.baseline.makespan == 6
    assert chosen["Mill:1"] == chosen["Mill:2"] != chosen["Dock:1"] == chosen["Dock:2"]
    assert "no-people" not in codes(result)
    keelplan.write(result, tmp_path / "all.html")
    assert "Design dock (24 h)" in (tmp_path / "all.html").read_text("utf-8")


def test_an_update_swaps_nobody_for_a_project_without_a_required_date(tmp_path):
    first = solve(plans(tmp_path), **CERTAIN)
    away = plans(tmp_path, Leave="Name|From|To\nAnn|2027-03-01|2027-03-31")
    second = keelplan.compute(away, previous=first, **QUICK | CERTAIN)
    assert teams(second.robust) == teams(first.robust)


def test_a_plan_without_its_people_runs_alone_and_says_that_nobody_was_chosen(tmp_path):
    result = solve(plans(tmp_path)[1], stop_after="baseline")
    assert "no-people" in codes(result)
    assert teams(result.baseline) == {"1": [], "2": []}


def test_the_people_can_be_laid_over_a_plan(tmp_path):
    plans(tmp_path)
    staff = save_xlsx(
        tmp_path / "staff.xlsx",
        People="Name|Skills\nAnn|Electrical\nBob|Electrical\nCy|Civil",
        Leave="Name|From|To\nAnn|2027-03-01|2027-03-31",
    )
    result = solve(keelplan.read(tmp_path / "Dock.xlsx", overlay=staff), stop_after="baseline")
    assert {row.assigned for row in result.baseline.tasks} == {(Place("Electrical", "Bob"),)}
