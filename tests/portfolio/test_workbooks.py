"""Several spreadsheets, and one workbook with a Projects sheet."""

import json

import pytest

import keelplan
from keelplan._reports.config import read_config
from keelplan._reports.run import run_reports
from keelplan.converters.spreadsheets.containers import read_grids
from keelplan.templates.workbooks import write_portfolio_template
from support import command
from support.dated_plans import evening, quickly, solved, warnings
from support.portfolios import last_days, own
from support.sheets import refusal, save_csv, save_xlsx

PROJECTS = """
Project | Start      | Due
Shop    | 2027-03-01 | 2027-03-05
Bank    | 2027-03-03 | 2027-03-26
"""
HEADER = "Project | ID | Name | Duration | Predecessors | Resources\n"
CRANE = "Name | Capacity\nCrane | 1"


def lifts(path, days, **sheets):
    tasks = f"""
        ID | Name             | Duration | Predecessors | Resources
        1  | Lift {path.stem} | {days}   |              | Crane
        2  | Fit {path.stem}  | 1        | 1            |
    """
    usual = {"Tasks": tasks, "Resources": CRANE, "Settings": "Setting | Value\nStart | 2027-03-01"}
    return save_xlsx(path, **usual | sheets)


def book(folder, tasks, projects=PROJECTS, **sheets):
    return save_xlsx(
        folder / "jobs.xlsx", Projects=projects, Tasks=HEADER + tasks, Resources=CRANE, **sheets
    )


@pytest.mark.parametrize(
    "bank",
    [
        "Bank | 3 | Lift | 2 | | Crane\n | 4 | Fit | 1 | 3;2FS+5d |",
        "Bank | 1 | Lift | 2 | | Crane\n | 2 | Fit | 1 | 1;Shop:2FS+5d |",
    ],
)
def test_a_project_column_divides_the_tasks_and_links_between_projects_hold(tmp_path, bank):
    shop = "Shop | 1 | Lift | 3 | | Crane\nShop | 2 | Fit | 1 | 1 |\n"
    result = solved(keelplan.read(book(tmp_path, shop + bank)))
    assert last_days(result) == {"Shop": 4, "Bank": 12}
    assert [each.standing.due.date for each in result.projects] == [evening(5), evening(26)]
    assert own(result)["Bank"].baseline.tasks[1].held_by.text == 'Link from "Shop: Fit"'


def test_a_budget_of_the_workbook_is_one_for_all_its_projects(tmp_path):
    path = save_xlsx(
        tmp_path / "jobs.xlsx",
        Projects=PROJECTS,
        Tasks=HEADER + "Shop | 1 | Frame | 8 | |\nBank | 2 | Frame | 8 | |",
        Modes="Task | Duration | Resources\n1 | 1 | Steel[5]\n2 | 1 | Steel[5]",
        Resources="Name | Type | Capacity\nSteel | Material | 5",
    )
    assert last_days(solved(keelplan.read(path))) == {"Shop": 1, "Bank": 12}


def test_without_a_projects_sheet_the_tasks_are_one_project_with_a_notice(tmp_path):
    rows = "\n".join(
        f"{name} | {n} | Lift {n} | 1 | | Crane" for n, name in enumerate(["Shop", "Bank"] * 2, 1)
    )
    plan = keelplan.read(save_xlsx(tmp_path / "jobs.xlsx", Tasks=HEADER + rows))
    assert (
        not plan.projects and "sheet named Projects" in warnings(plan)["several-projects"].message
    )


@pytest.mark.parametrize(
    ("tasks", "projects", "code"),
    [
        ("Shoq | 1 | Lift | 1 | |", PROJECTS, "unknown-project"),
        ("Shop | 1 | Lift | 1 | |", "Project | Weight\nShop | 0", "bad-weight"),
        ("Shop | 1 | Lift | 1 | |", "Project | Due\nShop |\nshop |", "project-twice"),
        ("Shop | 1 | Lift | 1 | |", "Project | File\nShop |\nBank | gone.xlsx", "no-file"),
        ("Shop | 1 | Lift | 1 | |", "Project | File\nShop |\nBank | jobs.xlsx", "nested-portfolio"),
        ("Shop | 1 | Lift | 1 | |\nBank | 1 | Lift | 1 | Shop:9 |", PROJECTS, "bad-link"),
    ],
)
def test_a_faulty_portfolio_is_refused(tmp_path, tasks, projects, code):
    assert refusal(keelplan.read, book(tmp_path, tasks, projects)).problems[0].code == code


def test_listed_files_take_their_priorities_and_the_workbooks_limits(tmp_path):
    lifts(tmp_path / "shop.xlsx", 2)
    lifts(tmp_path / "bank.xlsx", 4, Resources="Name | Capacity\nCrane | 3")
    listed = "Project | File | Priority\nShop | shop.xlsx | 1\n | C:\\old\\bank.xlsx | 2"
    result = solved(keelplan.read(save_xlsx(tmp_path / "all.xlsx", Projects=listed)))
    assert last_days(result) == {"Shop": 9, "bank": 5} and "resources-differ" in warnings(result)
    two = save_xlsx(tmp_path / "two.xlsx", Projects=listed, Resources="Name | Capacity\nCrane | 2")
    result = solved(keelplan.read(two))
    assert last_days(result) == {"Shop": 3, "bank": 5} and "resources-differ" not in warnings(
        result
    )


def test_with_settles_a_limit_even_at_the_one_that_was_taken(tmp_path):
    files = [
        lifts(tmp_path / "a.xlsx", 2),
        lifts(tmp_path / "b.xlsx", 3, Resources="Name | Capacity\nCrane | 2"),
    ]
    plan = keelplan.read(files, overlay=save_xlsx(tmp_path / "crews.xlsx", Resources=CRANE))
    assert not {"resources-differ", "overlay-idle"} & warnings(plan).keys()


def test_a_sheet_that_only_names_a_resource_takes_the_limit_of_one_that_states_it(tmp_path):
    named = save_csv(tmp_path / "a.csv", "ID | Name | Duration | Resources\n1 | Lift | 3 | Crane")
    stated = lifts(tmp_path / "b.xlsx", 2, Resources="Name | Capacity\nCrane | 2")
    result = solved([named, stated])
    assert last_days(result) == {"a": 3, "b": 3}
    assert not [each for each in result.warnings if '"Crane"' in each.message]


def test_the_command_writes_json_with_each_tasks_project_and_own_id(tmp_path):
    files = lifts(tmp_path / "a.xlsx", 4), lifts(tmp_path / "b.xlsx", 2)
    done = command.keelplan("run", *files, "-o", tmp_path / "r.json", "--cycles", 1, "--runs", 100)
    assert "a waits most for Crane, on b." in done.stdout
    result = json.loads((tmp_path / "r.json").read_text("utf-8"))
    tasks = [(t["project"], t["id"], t["name"], t["finish"]) for t in result["baseline"]["tasks"]]
    assert tasks == [
        ("a", "1", "Lift a", 6),
        ("a", "2", "Fit a", 7),
        ("b", "1", "Lift b", 2),
        ("b", "2", "Fit b", 3),
    ]
    first = result["projects"][0]
    assert (first["name"], first["due_date"]) == ("a", "2027-03-05T17:00")
    assert first["baseline"]["finish_date"] == "2027-03-09T17:00"
    assert {"finish_date", "p80_date", "chance"} <= first["robust"].keys()


def test_an_unreadable_or_repeated_file_stops_the_run_and_nothing_is_written(tmp_path):
    good, bad = (
        lifts(tmp_path / "a.xlsx", 1),
        save_csv(tmp_path / "b.csv", "Name | Duration\nDig | soon"),
    )
    done = command.keelplan("run", good, bad)
    assert done.returncode and "b.csv" in done.stderr and "soon" in done.stderr
    assert sorted(each.name for each in tmp_path.iterdir()) == ["a.xlsx", "b.csv"]
    assert "given twice" in str(refusal(keelplan.read, [good, tmp_path / "." / "a.xlsx"]))


def test_the_template_runs_and_a_further_file_is_fitted_round_its_result(tmp_path):
    write_portfolio_template(template := tmp_path / "jobs.xlsx")
    first = quickly(keelplan.read(template))
    assert list(own(first)) == ["Bakery", "Clinic", "Library"]
    assert {each.code for each in first.warnings} == {"unlikely-date"}
    keelplan.write(first, written := tmp_path / "first.xlsx")
    keelplan.write(first, tmp_path / "first.html")
    sheets = {grid.name: grid.filled() for grid in read_grids(written, None)[0]}
    assert {sheets["Summary"][row][1] for row in (6, 7, 8)} == set(own(first))
    hours = {(row[1], row[2]): row[3] for row in sheets["Load by project"].values() if 3 in row}
    assert (hours["Plumber", "Clinic"], hours["Plumber", "All projects"]) == (8 * 8, 22 * 8)
    cafe = save_csv(
        tmp_path / "Cafe.csv",
        "Name | Duration | Start | Resources\nPipes | 5 | 2027-03-08 | Plumber",
    )
    second = quickly([template, cafe], previous=written)
    assert [each.standing.is_new for each in second.projects] == [False, False, False, True]
    assert not any(each.update.moves for each in second.projects[:3])
    assert own(second)["Bakery"].standing.weight == 2


def test_a_report_runs_a_portfolio_again_when_any_of_its_files_changes(tmp_path):
    (tmp_path / "plans").mkdir()
    lifts(tmp_path / "plans/a.xlsx", 4)
    save_xlsx(tmp_path / "plans/list.xlsx", Projects="Project | File\nBank | ../b.xlsx")
    text = 'output = "out"\nhandouts = true\n[portfolios]\nYard = ["plans/*"]\n'
    text += "[settings]\ncycles = 1\nruns = 100\n"
    (config := tmp_path / "report.toml").write_text(text)
    for days in (2, 3):
        lifts(tmp_path / "b.xlsx", days)
        assert run_reports(read_config(config))
        assert (
            json.loads((tmp_path / "out/Yard.json").read_text("utf-8"))["baseline"]["makespan"]
            == days + 5
        )
    assert (tmp_path / "out/Yard+Bank+client.html").exists()
