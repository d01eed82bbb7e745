"""The example workbook: the manual's formulas, and the bridge against LibreOffice."""

import math
import re
from datetime import datetime

import openpyxl
import pytest

import keelplan
from keelplan.addin import bridge, worker
from keelplan.addin.functions import FUNCTIONS
from keelplan.addin.protocol import encoded
from keelplan.templates.workbooks import write_template
from support.excel.calc import running_calc, series_of
from support.excel.plans import RESULT_SHEETS, TASK_FUNCTIONS, column, saved_values
from support.needs import ROOT


def example(path, *own_sheets, **changed):
    """With a short search, sheets of the planner's own, and the cells of Tasks that are given."""
    write_template(path, example=True)
    workbook = openpyxl.load_workbook(path)
    for name, value, *_ in workbook["Settings"].iter_rows():
        value.value = {"Cycles": 3, "Runs": 300}.get(name.value, value.value)
    for cell, value in changed.items():
        workbook["Tasks"][cell] = value
    for name in own_sheets:
        workbook.create_sheet(name)["A1"] = "Notes"
    workbook.save(path)
    return path


def typed(argument):
    if argument.startswith("DATE"):
        return datetime(*map(int, re.findall(r"\d+", argument)))
    if argument.endswith("%"):
        return float(argument[:-1]) / 100
    return argument if "!" in argument else float(argument)


def test_the_manuals_formulas_agree_with_the_button(excel, tmp_path):
    book = excel.open(path := example(tmp_path / "Example.xlsx"))
    excel.run("Compute robust schedule")
    manual = (ROOT / "docs/reference/worksheet-functions.md").read_text(encoding="utf-8")
    answers = {name: [] for name in (*FUNCTIONS, *TASK_FUNCTIONS)}
    for name, arguments in re.findall(r"(?m)^\| `=(\w+)\((.*?)\)` \|", manual):
        given = map(typed, re.findall(r"DATE\(.*?\)|[^,]+", arguments))
        answers[name].append(excel.call(name, *given, cell=book.sheets["Tasks"]["AZ1"]))

    result = keelplan.compute(keelplan.read(path))
    buffers = column(book.sheets["Buffered deadline"], "Buffer").values()
    assert round(answers["KP_ENTROPY"][0], 2) == 1.82
    assert answers["KP_ENTROPY"][1][3] == (pytest.approx(5 / 7 * math.log(7)),)
    assert answers["KP_BUFFER"] == [1, tuple(("" if it is None else it,) for it in buffers)]
    assert answers["KP_UPPER_BOUND"] == [result.entropy_deadline.periods]
    assert answers["KP_DEADLINE"] == [result.entropy_deadline.date]
    assert answers["KP_PROJECT_ENTROPY"] == [pytest.approx(result.entropy)]
    assert answers["KP_ROBUSTNESS"] == [pytest.approx(result.robust.robustness)]
    assert answers["KP_FINISH"] == [result.robust.forecast.p80.date]
    in_time = [it.date <= datetime(2027, 10, 16) for it in result.robust.forecast.curve]
    assert answers["KP_CHANCE"] == [pytest.approx(sum(in_time) / 101, abs=0.02)]

    ranges = [f"{name}!A:Z" for name in openpyxl.load_workbook(path).sheetnames]
    for sheet, schedule in (("Baseline", result.baseline), ("Robust", result.robust)):
        chance = excel.call("KP_CHANCE", result.deadline.date, *ranges, f"{sheet}!A:Z")
        assert chance == schedule.forecast.chance


@pytest.fixture
def calc(tmp_path, monkeypatch):
    with running_calc(tmp_path / "profile") as app:
        monkeypatch.setattr(bridge, "calling_excel", lambda: app)
        monkeypatch.setattr(bridge, "start_worker", worker.carry_out)
        yield app


def compute(book, folder):
    """The two calls that the VBA makes."""
    for action, file in (("compute", ""), ("deliver", folder / f"Result {folder.name}.xlsx")):
        fields = (action, folder, "keelplan.xlam", book.name, file)
        bridge.main(",".join(encoded(str(field)) for field in fields))
    assert (folder / "status.txt").read_text().startswith("done,")


def assert_same_as_the_command_line(book, plan_file, folder):
    keelplan.write(keelplan.compute(keelplan.read(plan_file)), folder / "command.xlsx")
    book.impl.save(str(folder / "live.xlsx"))
    live, written = (saved_values(folder / name) for name in ("live.xlsx", "command.xlsx"))
    drawn = openpyxl.load_workbook(folder / "command.xlsx")
    for name in RESULT_SHEETS:
        assert live[name] == written[name]
        sheet = book.sheets[name].impl
        assert sheet.api.Charts.Count == len(drawn[name]._charts)
        assert all(re.match(rf"\$'?{name}'?\.", plotted) for plotted in series_of(sheet))
    assert drawn["Forecast"]._charts and list(series_of(book.sheets["Forecast"].impl))


def test_in_libreoffice_two_runs_match_the_command_line_and_keep_references(calc, tmp_path):
    book = calc.books.open(first := example(tmp_path / "Example.xlsx"))
    compute(book, tmp_path / "1")
    assert_same_as_the_command_line(book, first, tmp_path)

    mine = book.impl.add_sheet("Mine")
    mine.point_name_and_chart_at("Handover", "$Baseline.$E$51")
    book.sheets["Mine"]["A1"].formula = "=$Baseline.E51"
    book.sheets["Mine"]["A2"].formula = "=Handover"
    before = book.sheets["Mine"]["A1"].value
    book.sheets["Tasks"]["D47"].value = "10d"
    compute(book, tmp_path / "2")

    second = example(tmp_path / "2/Example.xlsx", "Mine", D47="10d")
    assert_same_as_the_command_line(book, second, tmp_path)
    handover = book.sheets["Baseline"]["E51"].value
    assert book.sheets["Mine"]["A1:A2"].value == [handover, handover] != [before, before]
    assert list(series_of(mine)) == ["$Baseline.$E$51"]
    assert not book.sheets["Record"].visible
    assert book.sheet_names == [*openpyxl.load_workbook(first).sheetnames, *RESULT_SHEETS, "Mine"]
