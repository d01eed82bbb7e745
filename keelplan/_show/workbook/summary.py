"""The Summary sheet. Its answers and figures fill rows 4 to 19, and lists of any length follow."""

from collections.abc import Sequence

from keelplan.converters.files import cell_styles as style

from ..shared.headline import REQUIRED_HEADINGS
from ..shared.overview import CURVE_HEADINGS
from .sheet import A4, Book, Sheet, Value, shortened, text_height
from .summary_top import COLOURS, LAST, PIXELS, put_figure, write_chart, write_top

_MOST_BOTTLENECKS, _MOST_DIFFERENCES = 10, 25
_ABOVE_THE_CHART = 3
"""So many warnings."""
_FIGURE_COLUMNS = 2, 4, 5, 6


def write_summary(book: Book) -> None:
    overview = book.overview
    sheet = Sheet(book, "Summary", shortened(overview.title, 200), overview.subtitle)
    for column, pixels in enumerate(PIXELS):
        sheet.cells.set_column_pixels(column, column, pixels)
    row = _required(sheet, write_top(sheet))
    attention, is_calm = overview.attention, overview.headline.mood in ("plain", "sound")
    pressing = attention[:_ABOVE_THE_CHART] or ["Nothing."] * is_calm
    row = write_chart(sheet, _sentences(sheet, row, "What needs attention", pressing))
    row = _sentences(sheet, row, "What else needs attention", attention[_ABOVE_THE_CHART:])
    row = _curves(sheet, row)
    row = _bottlenecks(sheet, row)
    row = _sentences(sheet, row, "What was assumed", overview.assumptions)
    row = _differences(sheet, row)
    sheet.cells.set_tab_color(style.NAVY)
    sheet.cells.freeze_panes(3, 0)
    sheet.set_up_page(row - 2, LAST, A4, landscape=False)


def _required(sheet: Sheet, row: int) -> int:
    if not (required := sheet.book.overview.headline.required):
        return row
    sheet.merge(row, 0, 1, REQUIRED_HEADINGS[0], style.HEADER, style.LEFT)
    sheet.put(row, 3, None, style.HEADER)
    for column, heading in zip(_FIGURE_COLUMNS, REQUIRED_HEADINGS[1:], strict=True):
        sheet.put(row, column, heading, style.HEADER, style.RIGHT)
    for below, each in enumerate(required, row + 1):
        sheet.merge(below, 0, 1, each.label, style.CELL, style.WRAPPED)
        sheet.cells.set_row(below, text_height(each.label, sum(PIXELS[:2])))
        sheet.put(below, 3, None, style.CELL)
        for column, figure in ((2, each.required), (4, each.planned), (6, each.p80)):
            put_figure(sheet, below, column, figure)
        ink, wash = COLOURS[each.mood]
        put_figure(
            sheet, below, 5, each.chance, {"bold": True, "font_color": ink, "bg_color": wash}
        )
    return row + len(required) + 2


def _curves(sheet: Sheet, row: int) -> int:
    if not (curves := sheet.book.overview.curves):
        return row
    row, columns = _heading(sheet, row, "How sure is the finish?"), _FIGURE_COLUMNS
    sheet.merge(row, 0, 1, None, style.CELL)
    sheet.put(row, 3, None, style.CELL)
    for column, heading in zip(columns, CURVE_HEADINGS, strict=True):
        sheet.put(row, column, heading, style.CELL, style.NOTE, style.RIGHT)
    for below, (label, *figures) in enumerate(curves, row + 1):
        sheet.merge(below, 0, 1, label, style.CELL, style.LEFT)
        sheet.put(below, 3, None, style.CELL)
        for column, figure in zip(columns, figures, strict=True):
            put_figure(sheet, below, column, figure)
    return row + len(curves) + 2


def _heading(sheet: Sheet, row: int, text: str) -> int:
    sheet.merge(row, 0, LAST, text, style.SECTION, {"bottom": 1, "bottom_color": style.NAVY})
    return row + 1


def _sentences(sheet: Sheet, row: int, heading: str, sentences: Sequence[str]) -> int:
    """Each list returns the row for the next."""
    if not sentences:
        return row
    row = _heading(sheet, row, heading)
    for sentence in sentences:
        sheet.merge(row, 0, LAST, sentence, style.CELL, style.WRAPPED)
        sheet.cells.set_row(row, text_height(sentence, sum(PIXELS)))
        row += 1
    return row + 1


def _bottlenecks(sheet: Sheet, row: int) -> int:
    overview = sheet.book.overview
    if not overview.bottlenecks:
        return row
    top = _heading(sheet, row, f"Which resources cost the most time, in {overview.phrasing.units}")
    rows: list[tuple[Value, Value, Value]] = [
        ("Resource", "Delays the finish by", "Tasks wait, in all")
    ]
    rows += [(each.resource, each.delay, each.waited) for each in overview.bottlenecks]
    for row, (name, delay, waited) in enumerate(rows[: _MOST_BOTTLENECKS + 1], top):
        look = {**style.CELL, **style.NOTE} if row == top else style.CELL
        sheet.merge(row, 0, LAST - 2, name, look, style.LEFT)
        sheet.put(row, LAST - 1, delay, look, style.TENTHS)
        sheet.put(row, LAST, waited, look, style.TENTHS)
    if rest := overview.bottlenecks[_MOST_BOTTLENECKS:]:
        row += 1
        sheet.put(row, 0, f"Resource use ranks {len(rest):,} more.", style.NOTE, style.LEFT)
    return row + 2


def _differences(sheet: Sheet, row: int) -> int:
    differences = sheet.book.overview.differences
    sentences = list(map(str, differences[:_MOST_DIFFERENCES]))
    if rest := differences[_MOST_DIFFERENCES:]:
        sentences.append(
            f"And {len(rest):,} more. For all of them, click the + above a schedule sheet and "
            'filter the column "Differs from stored".'
        )
    heading = "Where the dates differ from the stored plan, before levelling"
    return _sentences(sheet, row, heading, sentences)
