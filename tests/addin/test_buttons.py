"""Each button, from its ribbon callback through the add-in's VBA and xlwings."""

import shlex
import time
from datetime import datetime
from pathlib import PurePosixPath

import pytest
from openpyxl import load_workbook

import keelplan
from keelplan.addin.functions import FUNCTIONS
from support.excel.plans import (
    RESULT_SHEETS,
    SMALL,
    TASK_FUNCTIONS,
    TASKS,
    column,
    contents,
    write_sheets,
)
from support.excel.simulated import SimulatedExcel

COMPUTE = "Compute robust schedule"
NO = 7


@pytest.mark.parametrize("mac", [False, True], ids=["Windows", "macOS"])
def test_compute_adds_the_result_sheets_through_a_real_worker(
    tmp_path, monkeypatch, plan_file, mac
):
    excel = SimulatedExcel(tmp_path / "Zoe O'Neil", monkeypatch, mac=mac, real_workers=True)
    book = excel.open(plan_file)

    assert excel.run(COMPUTE) == ""

    assert book.sheet_names == [*SMALL, *RESULT_SHEETS]
    assert column(book.sheets["Baseline"], "Finish")["4"] == datetime(2027, 3, 15, 17)
    assert excel.selection == ("Bridge.xlsx", "Summary", "A1")
    assert [each.name for each in excel.app.books] == ["Bridge.xlsx"]
    assert (excel.app.status_bar, excel.app.calculation) == (False, "automatic")


def test_compute_reads_edits_that_are_not_saved(excel, book):
    book.sheets["Tasks"]["C5"].value = 4
    book.sheets["Tasks"]["F5:G5"].value = [4, 4]
    excel.run(COMPUTE)
    assert column(book.sheets["Baseline"], "Finish period")["4"] == 14


def test_the_status_bar_shows_progress_while_the_worker_solves(excel, book, monkeypatch):
    def compute(plan, progress, cancelled):
        progress("Levelling", 0.4)
        while "Levelling" not in excel.app.status_bar:
            excel.poll()
            time.sleep(0.1)
        raise RuntimeError(excel.app.status_bar)

    monkeypatch.setattr(keelplan, "compute", compute)
    assert "keelplan: Levelling, 40%" in excel.run(COMPUTE)


def test_the_result_lands_in_the_workbook_that_asked_though_it_was_renamed(excel, book, tmp_path):
    excel.press(COMPUTE)
    excel.model(book).name = "Saved under another name.xlsx"
    other = excel.open(write_sheets(tmp_path / "Bridge 2.xlsx", SMALL))
    excel.wait()
    assert book.sheet_names == [*SMALL, *RESULT_SHEETS]
    assert other.sheet_names == [*SMALL]


def test_a_second_press_waits_for_the_first(excel, book):
    excel.press(COMPUTE)
    excel.press("New plan")
    assert "still working" in excel.dialogs()
    assert len(excel.machine.commands) == 1


@pytest.mark.parametrize("label", [COMPUTE, "Check plan", "Export to MS Project"])
def test_with_no_workbook_open_the_user_is_told_to_open_one(excel, label):
    assert "Open a plan first" in excel.run(label)


def test_cancel_keeps_the_best_schedule_so_far_and_says_so(excel, book):
    excel.press(COMPUTE)
    excel.press("Cancel")
    excel.wait()
    assert "cancelled" in str(book.sheets["Summary"].used_range.value)


def test_cancel_twice_leaves_the_workbook_as_it_is(excel, book):
    before = contents(book)
    excel.press(COMPUTE)
    excel.press("Cancel")
    assert excel.run("Cancel") == ""
    assert (contents(book), excel.app.status_bar) == (before, False)


def test_cancel_with_nothing_running_says_so(excel):
    assert excel.run("Cancel") == "Nothing is being computed."


@pytest.mark.parametrize("label", [COMPUTE, "Check plan"])
def test_bad_input_lists_each_problem_and_selects_the_first(excel, book, label):
    book.sheets["Tasks"]["B3:C3"].value = ["Løft 起重", "soon"]
    book.sheets["Tasks"]["C4"].formula = "=1/0"
    book.sheets["Settings"].activate()

    told = excel.run(label)

    assert all(part in told for part in ("2 problems", "Tasks!C3", "Løft 起重", "C4", "#DIV/0!"))
    assert excel.selection == ("Bridge.xlsx", "Tasks", "C3")
    assert book.sheet_names == [*SMALL]


def test_more_problems_than_a_dialog_holds_open_as_a_workbook(excel, tmp_path):
    rows = [[number, f"Task {number}", f"soon {number}"] for number in range(1, 13)]
    rows += [[number, f"Task {number}", 1, 99 + number] for number in range(13, 20)]
    excel.open(write_sheets(tmp_path / "Bad.xlsx", {"Tasks": [TASKS[0], *rows]}))
    with pytest.raises(keelplan.InputError) as refusal:
        keelplan.read(tmp_path / "Bad.xlsx")

    assert len(excel.run("Check plan")) < 1000

    listed = excel.app.books["Problems1"].sheets[0].used_range.value[1:]
    assert listed == [[str(each.where), each.message] for each in refusal.value.problems]
    assert excel.selection == ("Bad.xlsx", "Tasks", listed[0][0].removeprefix("Tasks!"))


def test_check_passes_a_sound_plan_and_changes_nothing(excel, book):
    before = contents(book)
    assert "can be scheduled: 4 tasks, no errors" in excel.run("Check plan")
    assert contents(book) == before


def test_new_plan_opens_an_unsaved_template_with_no_workbook_open(excel):
    assert excel.run("New plan") == ""
    assert {"Tasks", "Modes", "Resources", "Settings"} <= set(excel.app.books["Plan1"].sheet_names)


def test_the_example_opens_and_passes_the_check(excel):
    excel.run("Example plan")
    assert "no errors" in excel.run("Check plan")


def test_an_exported_plan_can_be_imported_again(excel, book, tmp_path):
    exported = tmp_path / "Brücke [2].xml"
    told = excel.run("Export to MS Project", tmp_path / "Brücke [2]")
    assert f"Wrote {exported}" in told
    assert "and no constraints." in told

    excel.run("Import project file", exported)

    tasks = str(excel.app.books["Brücke _2_1"].sheets["Tasks"].used_range.value)
    assert all(row[1] in tasks for row in TASKS[1:])


def test_export_asks_before_it_replaces_a_file(excel, book, tmp_path):
    (theirs := tmp_path / "plan.xml").write_text("theirs")
    excel.answer(NO)
    assert "Replace" in excel.run("Export to MS Project", theirs)
    assert (theirs.read_text(), excel.machine.commands) == ("theirs", [])


def test_a_look_ahead_is_a_page_unless_it_is_named_as_a_workbook(excel, book, tmp_path):
    excel.run(COMPUTE)
    assert excel.run("6-week look-ahead", tmp_path / "Crews") == f"Wrote {tmp_path / 'Crews.html'}."
    assert "6 weeks: Mon 1 Mar" in (tmp_path / "Crews.html").read_text("utf-8")
    excel.run("3-week look-ahead", tmp_path / "Crews.xlsx")
    assert "3 weeks: Mon 1 Mar" in load_workbook(tmp_path / "Crews.xlsx")["Look-ahead"]["A3"].value


def test_a_handout_says_when_the_result_sheets_do_not_hold_its_dates(excel, book, tmp_path):
    assert "do not hold these dates" in excel.run("Client's view", tmp_path / "Client.html")
    assert "Project finish" in (tmp_path / "Client.html").read_text("utf-8")


def test_the_risk_report_is_saved_as_a_page(excel, book, tmp_path):
    excel.run("Risk report", tmp_path / "Risks")
    assert "Schedule risk analysis" in (tmp_path / "Risks.html").read_text("utf-8")


def test_a_handout_never_takes_the_plans_own_name(excel, book, plan_file):
    before = plan_file.read_bytes()
    assert "the plan's own name" in excel.run("Client's view", plan_file)
    assert plan_file.read_bytes() == before


def test_a_cancelled_export_writes_nothing(excel, book, tmp_path):
    excel.press("Export to MS Project", tmp_path / "plan.xml")
    assert "Nothing was written" in excel.run("Cancel")
    assert not (tmp_path / "plan.xml").exists()


@pytest.mark.parametrize("label", ["Import project file", "Export to MS Project", "Client's view"])
def test_leaving_the_file_dialog_does_nothing(excel, book, label):
    assert (excel.run(label, choose=False), excel.machine.commands) == ("", [])


def test_importing_an_empty_file_says_so(excel, tmp_path):
    (tmp_path / "plan.mpp").touch()
    assert "is empty" in excel.run("Import project file", tmp_path / "plan.mpp")


def test_help_fits_a_dialog_names_every_function_and_needs_no_python(excel):
    told = excel.run("Help")
    assert len(told) < 1000
    assert all(name in told for name in (*FUNCTIONS, *TASK_FUNCTIONS))
    assert excel.machine.commands == []


def test_on_a_mac_the_path_to_python_may_hold_spaces_and_quotes(tmp_path, monkeypatch):
    excel = SimulatedExcel(tmp_path, monkeypatch, mac=True)
    python = PurePosixPath("/Users/o'neil/Library/Application Support/pipx/bin/python")
    excel.layout.config.write_bytes(excel.layout.config_for(python))
    assert excel.run("New plan") == ""
    assert shlex.split(excel.machine.commands[0])[3] == str(python)
