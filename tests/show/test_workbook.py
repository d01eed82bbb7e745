import math
import re
import subprocess
import zipfile
from dataclasses import replace
from datetime import datetime

import openpyxl
import pytest
from openpyxl.formula.translate import Translator
from openxml_audit import OpenXmlValidator

import keelplan
from keelplan._plan.plan import Actuals
from keelplan._show.workbook import SHEET_NAMES, write_workbook
from keelplan.converters.files import cell_styles as style
from keelplan.templates.example import example_plan
from support import needs
from support.results import chain_result, stopped_after

ALL_SHEETS = ["Summary", "Baseline", "Buffered deadline", "Robust", "Resource use", "Forecast"]


@pytest.fixture
def written(tmp_path):
    def write(result):
        write_workbook(result, tmp_path / "result.xlsx")
        return tmp_path / "result.xlsx"

    return write


@pytest.fixture(scope="module")
def recalculated(tmp_path_factory):
    office, folder = needs.program("soffice", "libreoffice"), tmp_path_factory.mktemp("office")

    def recalculate(path):
        profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
        command = [office, profile, "--headless", "--convert-to", "xlsx", "--outdir", folder, path]
        subprocess.run(command, check=True, capture_output=True)
        return values(folder / path.name)

    return recalculate


def values(path):
    return openpyxl.load_workbook(path, data_only=True)


def records(sheet, header_row=5):
    headings, *rows = sheet.iter_rows(min_row=header_row, values_only=True)
    return {row[0]: dict(zip(headings, row, strict=True)) for row in rows if row[0]}


def parts(path, prefix):
    with zipfile.ZipFile(path) as archive:
        names = [name for name in archive.namelist() if name.startswith(prefix)]
        return [archive.read(name).decode() for name in names if name.endswith(".xml")]


@pytest.mark.parametrize(
    ("stage", "names"),
    [
        ("unlevelled", ["Summary", "Unlevelled", "Resource use"]),
        ("baseline", ["Summary", "Baseline", "Resource use"]),
        ("deadline", ["Summary", "Baseline", "Buffered deadline", "Resource use"]),
        ("robust", ALL_SHEETS),
    ],
)
def test_each_stage_that_was_run_has_a_captioned_sheet(written, stage, names):
    book = values(written(stopped_after(chain_result(), stage)))
    assert [sheet["A1"].value for sheet in book] == [f"keelplan result: {name}" for name in names]
    assert book.sheetnames == names
    assert set(names) <= set(SHEET_NAMES)


def test_a_row_gives_dates_mode_move_and_what_holds_the_task(written):
    row = records(values(written(chain_result()))["Robust"])["1.10"]
    expected = {
        "Task": "Task 10",
        "Start": datetime(2027, 3, 28, 8),
        "Finish": datetime(2027, 3, 29, 17),
        "Moved": 27,
        "Mode": "Normal",
        "Held by": "Crew, in use",
        "Critical": "Yes",
        "Mode no.": 1,
        "Order": 10,
        "Start period": 27,
    }
    assert {heading: row[heading] for heading in expected} == expected


def test_summaries_group_their_tasks_under_frozen_filtered_headers(written):
    sheet = values(written(chain_result(6)))["Baseline"]
    assert [sheet.row_dimensions[row].outline_level for row in (6, 7, 11, 12)] == [0, 1, 1, 0]
    assert records(sheet)["P1"]["Finish"] == datetime(2027, 3, 10, 17)
    assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("D6", "A5:S13")


def test_finished_work_shows_no_float_and_no_forecast(written):
    result = chain_result(3)
    phase, first, *rest = result.plan.tasks
    done = replace(first, actuals=Actuals(datetime(2027, 3, 1, 8), datetime(2027, 3, 2, 17)))
    book = values(written(replace(result, plan=replace(result.plan, tasks=(phase, done, *rest)))))
    row = records(book["Robust"])["1.1"]
    assert (row["Type"], row["Float"]) == ("Finished", None)
    assert list(records(book["Forecast"], 22)) == ["1.2", "1.3"]


def test_an_undated_plan_shows_periods(written):
    book = values(written(chain_result(dated=False)))
    row = records(book["Baseline"])["1.2"]
    assert (row["Start"], row["Finish"], book["Summary"]["A6"].value) == (2, 4, 20)


@pytest.mark.parametrize("result", [chain_result(3), chain_result(60, dated=False, days=40)])
def test_headers_and_figures_keep_their_cells_whatever_the_plan(written, result):
    book = values(written(result))
    baseline = [book["Baseline"][f"{column}5"].value for column in "ADEOPQ"]
    assert baseline == ["ID", "Start", "Finish", "Mode no.", "Order", "Start period"]
    assert book["Buffered deadline"]["M5"].value == "Buffer"
    assert book["Forecast"]["F22"].value == "P80 finish"
    summary = book["Summary"]
    assert [summary["A14"].value, summary["C14"].value] == ["Chance of meeting the deadline", 0.9]
    assert summary["E15"].value == "Deadline used"


def test_forecast_and_resource_use_hold_their_figures(written):
    book = values(written(chain_result(10)))
    task = records(book["Forecast"], 22)["1.1"]
    assert (task["Starts on time"], task["Cost at P80, working days"]) == (0.75, 1)
    crew, money = book["Resource use"].iter_rows(min_row=6, max_row=7, max_col=8, values_only=True)
    assert crew == ("Crew", "Levelled", 1, 10, 1, 1, 18, 90)
    assert money[:6] == ("Money", "Budget", 1000, 900, 900, 900)


def test_every_sheet_stands_alone(written):
    path = written(chain_result())
    sheets = [set(re.findall(r"<c:f>'?(.*?)'?!", chart)) for chart in parts(path, "xl/charts/")]
    assert sheets == [{"Summary"}] + [{"Resource use"}] * 2 + [{"Forecast"}] * 2
    formulas = re.findall(r"<f(?:ormula)?>(.*?)<", "".join(parts(path, "xl/worksheets/")))
    assert formulas
    assert not any("!" in formula for formula in formulas)
    names = re.findall(r'definedName name="(.*?)"', parts(path, "xl/workbook")[0])
    assert {name.split(".")[0] for name in names} == {"_xlnm"}


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ("=1+1", "=1+1"),
        ("{=A1}", "{=A1}"),
        ("Sheet1!A1", "Sheet1!A1"),
        ("https://example.com", "https://example.com"),
        ("<r>&</r>", "<r>&</r>"),
        ("bell\x07\nline", "bell\ufffd line"),
        pytest.param("\U0001f600" * 20_000, "\U0001f600" * 16_383 + "…", id="too long"),
    ],
)
def test_users_text_stays_text(written, name, shown):
    path = written(chain_result(3, name=name))
    book = openpyxl.load_workbook(path)
    for cell in (book["Baseline"]["C7"], book["Resource use"]["A6"], book["Summary"]["A21"]):
        assert (cell.value, cell.data_type, cell.hyperlink) == (shown, "s", None)
    assert not any("<c:f>Sheet1" in chart for chart in parts(path, "xl/charts/"))


def test_an_ampersand_in_the_plans_name_is_no_footer_code(written):
    path = written(chain_result(3, name="R&D"))
    assert "R&amp;&amp;D" in parts(path, "xl/worksheets/")[0]


def test_excel_would_find_nothing_to_repair(written):
    report = OpenXmlValidator().validate(written(chain_result(6, name="<r>=A!B1 &\x01</r>")))
    assert [str(error) for error in report.errors] == []


def test_a_buffer_that_found_no_room_stays_zero(written):
    result = chain_result(3)
    result = replace(result, buffers=(replace(result.buffers[0], buffer=0), *result.buffers[1:]))
    rows = records(openpyxl.load_workbook(written(result))["Buffered deadline"])
    assert (rows["1.1"]["Buffer"], rows["1.1"]["Estimate"]) == (0, "No room")
    assert rows["1.2"]["Buffer"].startswith("=")


def test_libreoffice_calculates_the_stored_entropies_and_buffers(written, recalculated):
    path = written(keelplan.compute(example_plan(), stop_after="deadline", cycles=2, runs=10))
    stored = records(values(path)["Buffered deadline"])
    book = openpyxl.load_workbook(path)  # Saving it again drops the stored values.
    changed = book.copy_worksheet(book["Buffered deadline"])
    changed.title, changed["E4"] = "Changed", 0.5
    changed["G7"], changed["H7"], changed["I7"], changed["J7"] = 2, 4, 10, 1
    book.save(path)

    calculated = recalculated(path)
    assert sum(row["Buffer"] or 0 for row in stored.values()) > 0
    for id, row in records(calculated["Buffered deadline"]).items():
        for heading in ("Excess (E)", "Entropy (S)", "Buffer"):
            assert row[heading] == pytest.approx(stored[id][heading])
    live = [calculated["Changed"][cell].value for cell in ("K7", "L7", "M7")]
    assert live == pytest.approx([5, 5 / 8 * math.log(16), 2])


def test_the_gantt_rules_paint_a_bar_and_its_buffer_at_their_periods(written, recalculated):
    path = written(chain_result(5, dated=False))
    book = openpyxl.load_workbook(path)
    sheet = book["Buffered deadline"]
    (formatting,) = sheet.conditional_formatting
    (area,) = formatting.sqref.ranges
    colour = '""'
    for rule in reversed(formatting.rules[1:]):  # The diamonds' rule reads the cell itself.
        colour = f'IF({rule.formula[0]},"#{rule.dxf.fill.bgColor.rgb[2:]}",{colour})'
    formula = Translator(f"={colour}", origin=area.coord.split(":")[0])
    columns, third_task = range(area.min_col, area.max_col + 1), 9
    for column in columns:
        cell = sheet.cell(third_task, column)
        cell.value = formula.translate_formula(cell.coordinate)
    book.save(path)

    painted = recalculated(path)["Buffered deadline"]

    def stretch(colour):
        own = [column for column in columns if painted.cell(third_task, column).value == colour]
        return painted.cell(3, own[0]).value, painted.cell(3, own[-1] + 1).value

    assert stretch(style.CRITICAL) == pytest.approx((6, 8))
    assert stretch(style.BUFFER) == pytest.approx((8, 9))
