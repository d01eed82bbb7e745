"""OpenDocument spreadsheets, streamed so that repeated empty rows and cells cost nothing."""

import re
from contextlib import suppress
from datetime import datetime, timedelta

from ..grid import UNCALCULATED, Area, Cell, Grid, Percent
from ..notation.lengths import unit_named
from .cell_collector import Collector, Quota, SheetFull
from .zip_package import Attributes, Listener, ZipPackage

_CELLS = ("table-cell", "covered-table-cell")
_NOT_CONTENT = ("annotation", "frame", "custom-shape", "shapes", "tracked-changes")
_MILLIMETRES = {"mm": 1, "cm": 10, "in": 25.4, "pt": 0.3528}
_INDENT_STEP = 2.5
_MOST_COLUMNS = 16_384


class _Content(Listener):
    def __init__(self, allowance: Quota) -> None:
        self.sheets: list[Collector] = []
        self._allowance = allowance
        self._indents: dict[str, int] = {}
        self._hidden: set[str] = set()
        self._style = ""
        self._column_styles: list[str] = []
        self._row = self._column = self._rows = 1
        self._cell: Attributes = {}
        self._pieces: list[str] = []
        self._in_paragraph = self._has_paragraph = False
        self._aside = 0

    def opened(self, tag: str, attributes: Attributes) -> None:
        if self._aside or tag in _NOT_CONTENT:
            self._aside += 1
        elif tag in _CELLS:
            self._cell, self._pieces, self._has_paragraph = attributes, [], False
        elif tag == "table-row":
            self._column, self._rows = 1, int(attributes.get("table:number-rows-repeated", 1))
        elif tag == "p":
            self._in_paragraph = self._has_paragraph = True
            self._pieces += ["\n"] * bool(self._pieces)
        elif tag == "s":
            self.text(" " * min(int(attributes.get("text:c", 1)), 1000))
        elif tag in ("tab", "line-break"):
            self.text("\t" if tag == "tab" else "\n")
        else:
            self._opened_outside_rows(tag, attributes)

    def _opened_outside_rows(self, tag: str, attributes: Attributes) -> None:
        if tag == "style":
            self._style = attributes.get("style:name", "")
        elif tag == "table-properties" and attributes.get("table:display") == "false":
            self._hidden.add(self._style)
        elif tag == "paragraph-properties":
            if margin := re.fullmatch(
                r"([0-9.]+)(mm|cm|in|pt)", attributes.get("fo:margin-left", "")
            ):
                width = float(margin[1]) * _MILLIMETRES[margin[2]]
                self._indents[self._style] = round(width / _INDENT_STEP)
        elif tag == "table":
            hidden = attributes.get("table:style-name") in self._hidden
            self.sheets.append(Collector(attributes.get("table:name", ""), self._allowance, hidden))
            self._row, self._column_styles = 1, []
        elif tag == "table-row-group":
            self.sheets[-1].depth += 1
        elif tag == "table-column":
            count = int(attributes.get("table:number-columns-repeated", 1))
            room = _MOST_COLUMNS - len(self._column_styles)
            style = attributes.get("table:default-cell-style-name", "")
            self._column_styles += [style] * min(count, room)

    def closed(self, tag: str) -> None:
        if self._aside:
            self._aside -= 1
        elif tag == "p":
            self._in_paragraph = False
        elif tag == "table-row":
            self._row += self._rows
        elif tag == "table-row-group":
            self.sheets[-1].depth -= 1
        elif tag in _CELLS:
            columns = int(self._cell.get("table:number-columns-repeated", 1))
            cell = _value(self._cell, "".join(self._pieces))
            if cell == "" and "table:formula" in self._cell and not self._has_paragraph:
                cell = UNCALCULATED
            if tag == "table-cell" and cell != "":
                with suppress(SheetFull):
                    self._add(cell, columns)
            self._column += columns

    def text(self, text: str) -> None:
        if self._in_paragraph and not self._aside:
            self._allowance.spend(0, len(text) if self._pieces else 0)
            self._pieces.append(text)

    def _add(self, cell: Cell, columns: int) -> None:
        sheet, top, left = self.sheets[-1], self._row, self._column
        inherited = self._column_styles[left - 1] if left <= len(self._column_styles) else ""
        indent = self._indents.get(self._cell.get("table:style-name", inherited), 0)
        down = int(self._cell.get("table:number-rows-spanned", 1))
        across = int(self._cell.get("table:number-columns-spanned", 1))
        if down * across > 1:
            sheet.merge(Area(top, left, top + down - 1, left + across - 1))
        for row in range(top, top + self._rows if columns > 0 else top):
            for column in range(left, left + columns):
                sheet.add(row, column, cell, indent)


def _value(attributes: Attributes, shown: str) -> Cell:
    if attributes.get("calcext:value-type") == "error":
        return shown or "#VALUE!"
    match attributes.get("office:value-type"):
        case "percentage":
            return Percent(attributes["office:value"])
        case "float" | "currency":
            has_unit = unit_named(shown.lstrip("0123456789., ")[:30])
            return shown if has_unit else float(attributes["office:value"])
        case "date":
            return datetime.fromisoformat(attributes["office:date-value"])
        case "boolean":
            return attributes["office:boolean-value"] == "true"
        case "time":
            parts = re.fullmatch(r"PT(\d+)H(\d+)M[\d.]+S", attributes["office:time-value"])
            return timedelta(hours=int(parts[1]), minutes=int(parts[2])) if parts else shown
    return shown


def read_ods(package: ZipPackage) -> list[Grid]:
    content = _Content(package.allowance)
    package.parse("content.xml", content)
    return [sheet.grid() for sheet in content.sheets]
