"""A mode from an overlay is written into the file, and the task's own is not lost by that."""

import openpyxl
import pytest

import keelplan
from keelplan._plan.plan import Assignment, TaskMode
from keelplan.converters.spreadsheets.writing import write_plan_workbook
from support.project_files import crane_plan, crane_xer
from support.written import dates, solve

OWN = TaskMode(1440, (Assignment("Crane"),))
QUICK = TaskMode(480, (Assignment("Crane", 0.5),))


@pytest.fixture
def overlay(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "Modes"
    book.active.append(["Task", "Mode", "Duration", "Resources"])
    book.active.append([1, "Light lift", "1d", "Crane[50%]"])
    book.save(tmp_path / "extra.xlsx")
    return tmp_path / "extra.xlsx"


@pytest.fixture(params=["plan.xml", "plan.xer"])
def written(request, read, overlay, tmp_path):
    """The result, and the file that holds it."""
    content = crane_plan() if request.param == "plan.xml" else crane_xer()
    result = solve(read(content, request.param, overlay=overlay))
    keelplan.write(result, tmp_path / f"new-{request.param}", schedule="baseline")
    return result, tmp_path / f"new-{request.param}"


def first_mode(plan):
    return next(task for task in plan.tasks if task.id == "1").modes[0]


def test_the_next_run_with_the_overlay_has_the_same_choice(written, overlay):
    result, path = written
    again = keelplan.read(path, overlay=overlay)
    assert first_mode(again) == OWN
    assert dates(solve(again).robust) == dates(result.robust)


def test_without_the_overlay_the_file_means_what_it_says(written):
    assert first_mode(keelplan.read(written[1])) == QUICK


def test_a_duration_that_the_planner_changed_is_theirs(written, overlay, read):
    _, path = written
    edited = path.read_bytes().replace(b"PT8H", b"PT16H").replace(b"Start\t8\t8", b"Start\t16\t16")
    assert first_mode(read(edited, path.name, overlay=overlay)).minutes == 960


@pytest.mark.parametrize(("content", "name"), [(crane_plan(), "a.xml"), (crane_xer(), "a.xer")])
def test_capacities_from_an_overlay_are_not_written_and_a_warning_says_so(
    read, tmp_path, content, name
):
    book = openpyxl.Workbook()
    book.active.title = "Resources"
    book.active.append(["Name", "Capacity"])
    book.active.append(["Crane", 2])
    book.save(tmp_path / "cranes.xlsx")
    result = solve(read(content, name, overlay=tmp_path / "cranes.xlsx"))
    found = {each.code: each for each in keelplan.write(result, tmp_path / f"new-{name}")}
    assert '"Crane"' in found["capacities-not-written"].message


def test_an_overlay_that_repeats_the_files_capacities_gets_no_such_warning(read, tmp_path):
    write_plan_workbook(read(crane_plan(), "a.xml"), tmp_path / "same.xlsx")
    result = solve(read(crane_plan(), "a.xml", overlay=tmp_path / "same.xlsx"))
    codes = [each.code for each in keelplan.write(result, tmp_path / "new.xml")]
    assert "capacities-not-written" not in codes
