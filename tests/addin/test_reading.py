"""The open workbook reads as the saved file does."""

from dataclasses import replace
from datetime import datetime

from xlsxwriter import Workbook

import keelplan
from keelplan._plan.settings import Settings
from keelplan.converters.spreadsheets import plan_from_grids


def grids_read(excel, monkeypatch):
    requests = []
    monkeypatch.setattr("keelplan.addin.bridge.start_worker", requests.append)
    excel.press("Check plan")
    return requests[0].grids


def test_indents_merges_and_units_in_formats_mean_what_they_do_in_the_file(
    excel, tmp_path, monkeypatch
):
    with Workbook(path := tmp_path / "Own.xlsx") as workbook:
        sheet, look = workbook.add_worksheet("Works"), workbook.add_format
        sheet.write_row("C4", ["Name", "Duration", "Resources", "Start"])
        sheet.write_row("C5", ["Phase"])
        sheet.write_column("C6", ["Weeks", "Hours", "Days"], look({"indent": 1}))
        sheet.write("D6", 2, look({"num_format": '0 "wk"'}))
        sheet.write("D7", 0.25, look({"num_format": "[h]:mm"}))
        sheet.write("D8", 3)
        sheet.merge_range("E6:E8", "Crane", look())
        sheet.write("F6", datetime(2027, 3, 1), look({"num_format": "d mmm yyyy"}))
    excel.open(path)

    live = plan_from_grids(grids_read(excel, monkeypatch), "Own", Settings())

    assert live == replace(keelplan.read(path), source=None)
    assert [task.level for task in live.tasks] == [1, 2, 2, 2]
    assert [task.modes[0].minutes for task in live.tasks[1:]] == [10 * 480, 6 * 60, 3 * 480]


def test_grouped_rows_give_the_outline_as_they_do_in_the_file(excel, tmp_path, monkeypatch):
    with Workbook(path := tmp_path / "Own.xlsx") as workbook:
        sheet = workbook.add_worksheet("Works")
        for row, cells in enumerate([["Name", "Duration"], ["Phase"], ["Dig", 2], ["Fill", 3]]):
            sheet.write_row(row, 0, cells)
            sheet.set_row(row, None, None, {"level": int(row > 1)})
    excel.open(path)

    live = plan_from_grids(grids_read(excel, monkeypatch), "Own", Settings())

    assert live == replace(keelplan.read(path), source=None)
    assert [task.level for task in live.tasks] == [1, 2, 2]


def test_formatting_down_to_the_last_row_is_not_read(excel, book, monkeypatch):
    book.sheets["Tasks"]["Z1048576"].number_format = "0.0"
    tasks = grids_read(excel, monkeypatch)[0]
    assert (len(tasks.rows), len(tasks.rows[0]), tasks.cut_short) == (5, 7, False)
