"""A filtered table whose columns keep their places, even those that a plan has no use for."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, Literal, TypeVar

from keelplan.converters.files import cell_styles as style
from keelplan.converters.files.cell_styles import Style

from .sheet import Sheet, Value

Item = TypeVar("Item")


@dataclass(frozen=True)
class ShownColumn(Generic[Item]):
    heading: str
    pixels: int
    style: Style
    value: Callable[[Item], Value]
    shown: Literal["always", "if used", "folded"] = "always"
    """Folded columns open with the + above the sheet."""


def write_table(
    sheet: Sheet,
    header_row: int,
    columns: Sequence[ShownColumn[Item]],
    items: Sequence[Item],
    emphasised: Callable[[Item], bool] = lambda _: False,
) -> None:
    wraps = any(7 * len(each.heading) > each.pixels for each in columns if each.shown == "always")
    sheet.cells.set_row(header_row, 42 if wraps else 30)
    emphasis = [emphasised(item) for item in items]
    for index, column in enumerate(columns):
        # Headings sit at the top, clear of the filter buttons.
        align = style.LEFT if column.style["align"] == "left" else style.RIGHT
        sheet.put(header_row, index, column.heading, style.HEADER, align, {"valign": "top"})
        plain = sheet.book.format(style.CELL, column.style)
        strong = sheet.book.format(style.CELL, column.style, style.SUMMARY_ROW)
        values = [column.value(item) for item in items]
        formats = [strong if stress else plain for stress in emphasis]
        sheet.write_down(header_row + 1, index, values, formats)
        unused = column.shown == "if used" and all(value in (None, "") for value in values)
        folded = column.shown == "folded"
        ends_fold = not folded and index > 0 and columns[index - 1].shown == "folded"
        options = {"hidden": unused or folded, "level": int(folded), "collapsed": ends_fold}
        sheet.cells.set_column_pixels(index, index, column.pixels, None, options)
    sheet.cells.autofilter(header_row, 0, header_row + len(items), len(columns) - 1)


def text_pixels(texts: Sequence[str], least: int, most: int) -> int:
    """A width that fits all but the odd very long text."""
    lengths = sorted(map(len, texts)) or [0]
    return max(least, min(most, 20 + round(5.8 * lengths[len(lengths) * 49 // 50])))
