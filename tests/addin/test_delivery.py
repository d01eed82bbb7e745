"""Computing again, and what happens when something fails on the way."""

import errno
import re
import subprocess
from zipfile import ZipFile

import psutil
import pytest
from pyopenvba.interpreter._values import error

import keelplan
from support.excel import members
from support.excel.members import Chart, Series
from support.excel.plans import RESULT_SHEETS, SMALL, column, contents, write_sheets
from support.excel.simulated import SimulatedExcel
from support.results import chain_result

COMPUTE = "Compute robust schedule"


def lengthen_the_plan(book):
    book.sheets["Tasks"]["C5:G5"].value = [4, "2;3", None, 4, 4]


def plotted(excel, sheet):
    return [(it.name, [series.Formula() for series in it.series]) for it in excel.charts(sheet)]


def test_a_second_run_refills_the_same_sheets_and_their_charts(excel, book):
    excel.run(COMPUTE)
    sheets, use = [excel.model(sheet) for sheet in book.sheets], book.sheets["Resource use"]
    series = Series(excel.model(use), "$B$6:$B$9")
    excel.charts(use).insert(0, Chart(excel.model(use), "My own chart", [series]))
    charts = plotted(excel, use)
    lengthen_the_plan(book)

    assert excel.run(COMPUTE) == ""

    assert [excel.model(sheet) for sheet in book.sheets] == sheets
    assert column(book.sheets["Baseline"], "Finish period")["4"] == 14
    assert [name for name, _ in plotted(excel, use)] == [name for name, _ in charts] != []
    formulas = [each for _, series in plotted(excel, use) for each in series]
    assert formulas and all("'Resource use'!" in each for each in formulas)
    assert book.sheets["Baseline"].api.AutoFilterMode


def test_the_users_own_summary_and_a_result_that_they_renamed_are_left_alone(excel, tmp_path):
    book = excel.open(write_sheets(tmp_path / "Plan.xlsx", SMALL | {"summary": [["Mine"]]}))
    excel.run(COMPUTE)
    book.sheets["Robust"].name = "Robust in March"
    lengthen_the_plan(book)
    excel.run(COMPUTE)

    assert book.sheets["summary"].used_range.value == "Mine"
    assert column(book.sheets["Robust in March"], "Duration")["4"] == 1
    assert column(book.sheets["Robust"], "Duration")["4"] == 4
    assert len(book.sheets) == len(SMALL) + len(RESULT_SHEETS) + 2
    assert excel.selection == ("Plan.xlsx", "Summary (keelplan)", "A1")


def test_a_run_that_stops_early_leaves_no_stale_robust_schedule(excel, book):
    excel.run(COMPUTE)
    book.sheets["Settings"]["A5"].value = ["Stop after", "baseline"]
    assert excel.run(COMPUTE) == ""
    (note,) = [cell for row in book.sheets["Robust"]["A1:Z20"].value for cell in row if cell]
    assert "not part of the latest run" in note


def test_a_protected_result_sheet_keeps_all_the_old_results(excel, book):
    excel.run(COMPUTE)
    book.sheets["Robust"].api.Protect()
    lengthen_the_plan(book)
    before = contents(book)

    assert "The sheet Robust is protected" in excel.run(COMPUTE)

    assert contents(book) == before
    assert column(excel.app.books.active.sheets["Baseline"], "Finish period")["4"] == 14


@pytest.mark.parametrize("lasting", [False, True], ids=["once", "from then on"])
def test_a_copy_that_fails_midway_loses_nothing(excel, book, monkeypatch, lasting):
    excel.run(COMPUTE)
    lengthen_the_plan(book)
    before, failures, copy = contents(book), [], members.copy_cells

    def failing(cells, destination):
        if destination.sheet.name == "Baseline" and (lasting or not failures):
            failures.append(error(7, "Out of memory"))
            raise failures[-1]
        copy(cells, destination)

    monkeypatch.setattr(members, "copy_cells", failing)
    assert "Out of memory" in excel.run(COMPUTE)

    after = contents(book)
    if lasting:
        after["Baseline"] = after.pop("Earlier results")
    assert after == before


@pytest.mark.parametrize(
    ("obstruct", "reason"),
    [
        (lambda book: book.close(), "was closed"),
        (lambda book: book.api.Protect(Structure=True), "is protected"),
        (lambda book: setattr(book.api, "Date1904", True), "1904"),
    ],
)
def test_a_result_that_cannot_be_added_opens_as_a_new_workbook(excel, book, obstruct, reason):
    excel.press(COMPUTE)
    obstruct(book)
    excel.wait()
    assert reason in excel.dialogs()
    assert excel.app.books.active.sheet_names == RESULT_SHEETS


def test_a_fault_in_the_worker_gives_one_line_and_a_log(excel, book, monkeypatch):
    monkeypatch.setattr(keelplan, "compute", lambda *plan, **hooks: 1 / 0)
    before = contents(book)
    told = excel.run(COMPUTE)
    (log,) = excel.layout.jobs.glob("*/log.txt")
    assert told == f"keelplan could not finish. division by zero.\n\nDetails are in {log}."
    assert "Traceback" in log.read_text()
    assert contents(book) == before


def test_a_full_disk_is_named_and_not_called_a_fault(excel, book, monkeypatch):
    def fill(result, path):
        raise OSError(errno.ENOSPC, "No space left on device", str(path))

    monkeypatch.setattr(keelplan, "compute", lambda *plan, **hooks: None)
    monkeypatch.setattr(keelplan, "write", fill)
    assert excel.run(COMPUTE).endswith("is full. Free some space and try again.")


def test_a_killed_worker_is_noticed(tmp_path, monkeypatch, plan_file):
    excel = SimulatedExcel(tmp_path / "home", monkeypatch, real_workers=True)
    book, started, start = excel.open(plan_file), [], subprocess.Popen

    def recording(*command, **how):
        started.append(start(*command, **how))
        return started[-1]

    monkeypatch.setattr(subprocess, "Popen", recording)
    excel.press(COMPUTE)
    started[0].kill()
    started[0].wait()
    while excel.busy:
        excel.poll()

    assert "Python stopped without an answer" in excel.dialogs()
    assert (book.sheet_names, excel.app.status_bar) == ([*SMALL], False)


def test_the_search_stops_once_excel_is_gone(excel, book, monkeypatch):
    monkeypatch.setattr(psutil, "pid_exists", lambda process: False)
    excel.run(COMPUTE)
    assert "cancelled" in str(book.sheets["Summary"].used_range.value)


@pytest.mark.parametrize("mac", [False, True], ids=["Windows", "macOS"])
@pytest.mark.parametrize("broken", ["packages", "settings", "interpreter"])
def test_a_broken_installation_points_to_the_doctor(tmp_path, monkeypatch, mac, broken):
    excel = SimulatedExcel(tmp_path, monkeypatch, mac=mac)
    excel.machine.python_works = False
    if broken == "settings":
        excel.layout.config.unlink()
    if broken == "interpreter":
        excel.layout.config.write_bytes(excel.layout.config_for(tmp_path / "gone"))

    assert excel.run("New plan").endswith("keelplan addin doctor")
    assert excel.app.status_bar is False


def test_opening_a_file_in_protected_view_meanwhile_does_not_end_the_job(excel, book, tmp_path):
    excel.press(COMPUTE)
    attachment = excel.open(write_sheets(tmp_path / "Attachment.xlsx", SMALL))
    excel.model(attachment).in_protected_view = True
    excel.wait()
    assert (book.sheet_names, excel.dialogs()) == ([*SMALL, *RESULT_SHEETS], "")


def test_python_dying_during_delivery_does_not_leave_calculation_off(excel, book, monkeypatch):
    def die(*order):
        excel.app.calculation = "manual"
        raise error(1000)

    excel.press(COMPUTE)
    monkeypatch.setattr("keelplan.addin.bridge.main", die)
    excel.wait()
    assert "The result is in a new workbook" in excel.dialogs()
    assert excel.app.calculation == "automatic"


def test_the_result_workbook_holds_nothing_that_a_refill_would_leave_dangling(tmp_path):
    keelplan.write(chain_result(), path := tmp_path / "result.xlsx")
    with ZipFile(path) as package:
        parts = {name: package.read(name).decode() for name in package.namelist()}
    charts = [text for name, text in parts.items() if name.startswith("xl/charts/chart")]
    repointed = r"<c:ser>.*?</c:ser>"  # a series' formula holds its name and its data
    assert charts
    assert not any("<c:f>" in re.sub(repointed, "", chart) for chart in charts)
    assert not any(name.startswith(("xl/tables", "xl/media")) for name in parts)
    assert not re.search(r'<definedName name="(?!_xlnm)', parts["xl/workbook.xml"])
