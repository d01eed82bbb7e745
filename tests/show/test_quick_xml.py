"""The quick ways through XlsxWriter write what it would itself."""

import re
import zipfile

from xlsxwriter import Workbook

from keelplan._show.workbook.quick_xml import QuickWorksheet, quicken_chart

COLUMNS = ["Dig & <fill>", None, " Pour ", "Cure"], [1.5, None, 1e-7, 46_000 + 1 / 3]


def parts(path, quick):
    with Workbook(path) as book:
        sheet, bold = (
            book.add_worksheet("S", QuickWorksheet if quick else None),
            book.add_format({"bold": True}),
        )
        sheet.set_row(6, 30)
        sheet.write_formula(1, 1, "=1+1", bold, 2)
        for column, values in zip((0, 2), COLUMNS, strict=True):
            if quick:
                sheet.place_down(0, column, [sheet.rendered(value, bold) for value in values])
            else:
                sheet.write_column(0, column, values, bold)
        chart = book.add_chart({"type": "column"})
        chart.add_series({"categories": ["S", 0, 0, 4, 0], "values": ["S", 0, 2, 4, 2]})
        if quick:
            quicken_chart(chart)
        sheet.insert_chart(8, 0, chart)
    with zipfile.ZipFile(path) as archive:
        names = [name for name in archive.namelist() if name.startswith("xl/")]
        return {name: re.sub(rb' spans="[^"]*"', b"", archive.read(name)) for name in names}


def test_cells_and_charts_come_out_as_xlsxwriters_own(tmp_path):
    assert parts(tmp_path / "quick.xlsx", True) == parts(tmp_path / "plain.xlsx", False)
