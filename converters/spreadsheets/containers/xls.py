"""Excel's old .xls files, through xlrd."""

import io
from contextlib import suppress
from pathlib import Path
from typing import Any

from keelplan._plan.problems import InputError, refuse

from ..grid import Area, Cell, Grid
from .cell_collector import Collector, Quota, SheetFull
from .number_formats import BUILT_IN, meaning_of

_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")


def read_xls(path: Path) -> list[Grid]:
    import xlrd

    data = path.read_bytes()
    try:
        book = xlrd.open_workbook(
            file_contents=data,
            logfile=io.StringIO(),
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
        )
        allowance = Quota(path.name)
        return [_grid(book, index, allowance) for index in range(book.nsheets)]
    except InputError:
        raise
    except Exception as error:  # A damaged file makes xlrd raise errors of every kind.
        if _ENCRYPTED in data or "encrypted" in str(error):
            message = f"{path.name} is protected by a password. Save a copy without one."
            raise refuse("password", message) from error
        message = f"{path.name} is damaged, cut short or not a workbook. Save it again as .xlsx."
        raise refuse("damaged-file", message) from error


def _grid(book: Any, index: int, allowance: Quota) -> Grid:
    import xlrd

    sheet = book.sheet_by_index(index)
    cells = Collector(sheet.name, allowance, hidden=bool(sheet.visibility))
    patterns = {number: each.format_str or "" for number, each in book.format_map.items()}
    meanings = [
        meaning_of(
            BUILT_IN.get(style.format_key, patterns.get(style.format_key, "")), book.datemode
        )
        for style in book.xf_list
    ]
    with suppress(SheetFull):
        for row in range(sheet.nrows):
            cells.depth = sheet.rowinfo_map[row].outline_level if row in sheet.rowinfo_map else 0
            for column, kind in enumerate(sheet.row_types(row)):
                if kind in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                    continue
                value, style = sheet.cell_value(row, column), sheet.cell_xf_index(row, column)
                cell: Cell = value
                if kind in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
                    cell = meanings[style](value)
                elif kind == xlrd.XL_CELL_ERROR:
                    cell = xlrd.error_text_from_code.get(value, "#VALUE!")
                elif kind == xlrd.XL_CELL_BOOLEAN:
                    cell = bool(value)
                cells.add(row + 1, column + 1, cell, book.xf_list[style].alignment.indent_level)
    for top, bottom, left, right in sheet.merged_cells:
        cells.merge(Area(top + 1, left + 1, bottom, right))
    book.unload_sheet(index)
    return cells.grid()
