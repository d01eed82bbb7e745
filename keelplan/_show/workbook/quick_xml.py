"""Quicker ways through XlsxWriter for plain cells and chart points, which are nearly all its work.

It takes some ten calls for each, and looks at every place of a sheet's width in every row. These
classes replace a few of its private methods, so its version is bounded closely, and a test checks
that they write what it would.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from html import escape
from typing import Any

from xlsxwriter.utility import xl_col_to_name
from xlsxwriter.worksheet import Worksheet

PlainCell = str | float | None
Rendered = tuple[str, PlainCell]
"""A cell's XML after its reference, and its value."""


class QuickWorksheet(Worksheet):  # type: ignore[misc]
    def rendered(self, value: PlainCell, format: Any) -> Rendered:
        """May be placed in any number of cells."""
        style = format._get_xf_index()
        if value is None:
            return f'" s="{style}"/>', ""
        if isinstance(value, str):
            index = self.str_table._get_shared_string_index(value)
            return f'" s="{style}" t="s"><v>{index}</v></c>', value
        return f'" s="{style}"><v>{value:.16G}</v></c>', value

    def place_down(self, row: int, column: int, cells: Iterable[Rendered | None]) -> None:
        """None leaves a cell as it is."""
        table, last = self.table, row
        for last, cell in enumerate(cells, row):
            if cell:
                table[last][column] = cell
        self._check_dimensions(row, column)
        self._check_dimensions(last, column)

    def _write_rows(self) -> None:
        opening = [f'<c r="{xl_col_to_name(column)}' for column in range(self.dim_colmax + 1)]
        for row in sorted(self.table.keys() | self.row_info.keys()):
            if not (cells := self.table.get(row)):
                self._write_empty_row(row, None, self.row_info.get(row))
                continue
            self._write_row(row, None, self.row_info.get(row))
            number = str(row + 1)
            parts: list[str] = []
            for column in sorted(cells):
                if type(cell := cells[column]) is tuple:
                    parts += opening[column], number, cell[0]
                else:
                    self.fh.write("".join(parts))
                    parts.clear()
                    self._write_cell(row, column, cell)
            self.fh.write("".join(parts) + "</row>")

    def _get_range_data(self, top: int, left: int, bottom: int, right: int) -> list[object]:
        values: list[object] = []
        table, columns = self.table, range(left, right + 1)
        for row in range(top, bottom + 1):
            for column in columns:
                if row in table and type(cell := table[row].get(column)) is tuple:
                    values.append(_point(cell[1]))
                else:
                    values += super()._get_range_data(row, column, row, column)
        return values


@lru_cache(maxsize=4096)
def _point(value: str | float) -> str:
    """Charts repeat a few values many times."""
    return value if isinstance(value, str) else f"{value:.16g}"


def quicken_chart(chart: Any) -> None:
    """Have it write the values that it keeps a copy of in one go."""

    def write(tag: str, opening: str, values: Sequence[object]) -> None:
        points = "".join(
            f'<c:pt idx="{at}"><c:v>{text}</c:v></c:pt>'
            for at, text in enumerate(values)
            if text is not None
        )
        chart.fh.write(f'<{tag}>{opening}<c:ptCount val="{len(values)}"/>{points}</{tag}>')

    def numbers(values: Sequence[object] | None) -> None:
        filled = [0 if value == "" else value for value in values or ()]
        write("c:numCache", "<c:formatCode>General</c:formatCode>", filled)

    def texts(values: Sequence[object]) -> None:
        write("c:strCache", "", [value and escape(str(value), quote=False) for value in values])

    chart._write_num_cache, chart._write_str_cache = numbers, texts
    if chart.combined:
        quicken_chart(chart.combined)
