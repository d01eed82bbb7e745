"""What all result sheets share: the caption and title, safe cells, and the page setup."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

from xlsxwriter.exceptions import FileCreateError

from keelplan.converters.files import cell_styles as style
from keelplan.converters.files.cell_styles import Style
from keelplan.converters.files.safe_text import RESULT_MARK, printable

from ..._plan.moment import Moment
from ..shared.overview import Overview
from ..shared.timescale import day_number
from .quick_xml import QuickWorksheet, Rendered

HEADER_ROW = 4
"""Rows and columns count from 0 here, so this is row 5."""
ROW_HEIGHT = 18
A3, A4 = 8, 9

_LONGEST_TEXT = 32_767
_PIXELS_PER_LETTER = 5.9
_TALLEST_ROW = 409


class Formula(NamedTuple):
    text: str
    value: float | str
    """Stored with it, for programs that do not calculate."""


Value = str | float | datetime | Formula | None


def moment_value(moment: Moment) -> datetime | float:
    return moment.date or round(moment.periods, 4)


@dataclass
class Book:
    workbook: Any
    overview: Overview
    rendered: dict[tuple[Value, Any], Rendered] = field(default_factory=dict)
    """By value and format. The schedule sheets repeat most of each other's cells."""
    _formats: dict[frozenset[object], Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        title = shortened(self.overview.title, 200)
        self.workbook.set_properties({"title": title, "comments": "Made by keelplan"})

    def format(self, *styles: Style) -> Any:
        """The format for these styles laid over each other."""
        merged = {key: value for each in (style.BASE, *styles) for key, value in each.items()}
        key = frozenset(merged.items())
        if key not in self._formats:
            self._formats[key] = self.workbook.add_format(merged)
        return self._formats[key]

    def close(self) -> None:
        try:
            self.workbook.close()
        except FileCreateError as error:
            raise error.args[0] from None  # The OSError inside, which callers explain.

    def moment_style(self, weekday: bool = False) -> Style:
        phrasing = self.overview.phrasing
        if not phrasing.dated:
            return style.AMOUNT
        pattern = ("ddd " if weekday else "") + "d mmm yyyy" + (" hh:mm" if phrasing.timed else "")
        return {**style.RIGHT, "num_format": pattern}


class Sheet:
    """A worksheet with its caption, title and a line of explanation in the first three rows."""

    def __init__(self, book: Book, name: str, title: str, note: str) -> None:
        self.book = book
        self.name = name
        self.cells = book.workbook.add_worksheet(name, QuickWorksheet)
        self.cells.hide_gridlines(2)
        self.cells.set_default_row(ROW_HEIGHT)
        self.cells.set_row(1, 28)
        self.cells.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        self.put(0, 0, f"{RESULT_MARK}: {name}", style.CAPTION)
        self.put(1, 0, title, style.TITLE)
        self.put(2, 0, note, style.NOTE)

    def put(self, row: int, column: int, value: Value, *styles: Style) -> None:
        self.write(row, column, value, self.book.format(*styles))

    def merge(self, row: int, first: int, last: int, value: Value, *styles: Style) -> None:
        if last > first:
            self.cells.merge_range(row, first, row, last, "", self.book.format(*styles))
        self.put(row, first, value, *styles)

    def write(self, row: int, column: int, value: Value, format: Any) -> None:
        self.write_down(row, column, [value], format)

    def write_down(self, row: int, column: int, values: Sequence[Value], format: Any) -> None:
        """A column of cells, in one format or with a list of one for each."""
        formats = format if isinstance(format, list) else [format] * len(values)
        known, cells = self.book.rendered, []
        for at, key in enumerate(zip(values, formats, strict=True), row):
            if (cell := known.get(key)) is None and (cell := self._rendered(at, column, *key)):
                known[key] = cell
            cells.append(cell)
        self.cells.place_down(row, column, cells)

    def _rendered(self, row: int, column: int, value: Value, format: Any) -> Rendered | None:
        """By type, so that no text is taken for a formula or a link. None if written already."""
        if isinstance(value, Formula):
            self.cells.write_formula(row, column, value.text, format, value.value)
            return None
        if isinstance(value, datetime):
            value = day_number(value)
        elif isinstance(value, str):
            value = shortened(value, _LONGEST_TEXT) or None
            if value and value.startswith("<r>") and value.endswith("</r>"):
                # XlsxWriter would copy this into the file as markup. In pieces, it is escaped.
                self.cells.write_rich_string(row, column, value[0], value[1], value[2:], format)
                return None
        rendered: Rendered = self.cells.rendered(value, format)
        return rendered

    def set_up_page(self, last_row: int, last_column: int, paper: int, landscape: bool) -> None:
        """Print one page wide, with the plan's name and page numbers at the foot."""
        if landscape:
            self.cells.set_landscape()
        self.cells.set_paper(paper)
        self.cells.set_margins(left=0.4, right=0.4, top=0.5, bottom=0.65)
        self.cells.fit_to_pages(1, 0)
        self.cells.print_area(0, 0, last_row, last_column)
        # The font code ends the size code, which a name that starts with a digit would extend.
        small = f'&8&"{style.FONT},Regular"'
        name = shortened(self.book.overview.title, 60).replace("&", "&&")
        self.cells.set_footer(f"&L{small}{name}&R{small}&A, page &P of &N")


def shortened(text: str, most: int) -> str:
    """Printable text of at most `most` UTF-16 units, which is how Excel counts."""
    text = printable(text)
    if len(text) * 2 <= most or len(text.encode("utf-16-le")) <= 2 * most:
        return text
    return text.encode("utf-16-le")[: 2 * (most - 1)].decode("utf-16-le", "ignore") + "…"


def text_height(text: str, pixels: int) -> float:
    """In points. Excel does not fit the rows of merged cells by itself."""
    lines = math.ceil(len(text) * _PIXELS_PER_LETTER / (pixels - 20))
    return min(_TALLEST_ROW, max(ROW_HEIGHT, 13.5 * lines + 5))
