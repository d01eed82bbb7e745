"""The Summary sheet. Its figures fill rows 5 to 17, and lists of any length follow."""

from collections.abc import Sequence

from keelplan.converters.files import cell_styles as style
from keelplan.converters.files.cell_styles import Style

from ..shared.overview import CURVE_HEADINGS, Answer, Figure
from .sheet import A4, Book, Sheet, Value, shortened, text_height

_PIXELS = (200, 146, 146, 20, 200, 146, 146)
_RIGHT_HALF, _LAST = 4, 6
_ANSWER_ROW, _FIGURES_ROW, _LISTS_ROW = 4, 8, 18
_MOST_BOTTLENECKS, _MOST_DIFFERENCES = 10, 25


def write_summary(book: Book) -> None:
    overview = book.overview
    sheet = Sheet(book, "Summary", shortened(overview.title, 200), overview.subtitle)
    for column, pixels in enumerate(_PIXELS):
        sheet.cells.set_column_pixels(column, column, pixels)
    _answers(sheet)
    _comparison(sheet)
    _facts(sheet)
    row = _curves(sheet, _LISTS_ROW)
    row = _sentences(sheet, row, "What needs attention", overview.attention or ["Nothing."])
    row = _bottlenecks(sheet, row)
    row = _sentences(sheet, row, "What was assumed", overview.assumptions)
    row = _differences(sheet, row)
    sheet.cells.set_tab_color(style.NAVY)
    sheet.cells.freeze_panes(3, 0)
    sheet.set_up_page(row - 2, _LAST, A4, landscape=False)


def _figure_style(book: Book, figure: Figure) -> Style:
    if figure.kind == "date":
        return book.moment_style(weekday=True)
    if figure.kind == "share":
        return {**style.RIGHT, "num_format": "0.0%"}
    if isinstance(figure.value, float) and not figure.value.is_integer():
        return style.TENTHS if figure.kind == "period" else style.DECIMAL
    return style.AMOUNT


def _put_figure(sheet: Sheet, row: int, column: int, figure: Figure) -> None:
    value = figure.text if figure.value is None else figure.value
    sheet.put(row, column, value, style.CELL, _figure_style(sheet.book, figure))


def _answers(sheet: Sheet) -> None:
    earliest, promise = sheet.book.overview.earliest, sheet.book.overview.promise
    _card(sheet, 0, earliest, style.NAVY, style.WASH)
    _card(sheet, _RIGHT_HALF, promise, style.GOOD, style.GOOD_WASH)
    _work_to(sheet)
    longest = max(earliest.explanation, promise.explanation, key=len)
    for row, height in enumerate((28, 36, text_height(longest, sum(_PIXELS[:3])) + 6), _ANSWER_ROW):
        sheet.cells.set_row(row, height)


def _work_to(sheet: Sheet) -> None:
    """A band under the two cards, between white borders that stand in for empty rows."""
    answer, row = sheet.book.overview.work_to, _FIGURES_ROW - 1
    if answer.figure.value is None:
        return
    ink, wash = (style.CAUTION, style.CAUTION_WASH) if answer.caution else (style.NAVY, style.WASH)
    gaps = {"top": 5, "bottom": 5, "top_color": style.WHITE, "bottom_color": style.WHITE}
    band: Style = {"bg_color": wash, **gaps}
    large = {**style.LEFT, "bold": True, "font_size": 12, "font_color": ink}
    sheet.put(row, 0, answer.question, band, style.LEFT, {"bold": True, "font_size": 11})
    sheet.put(row, 1, answer.figure.value, band, large, _headline_format(sheet.book, answer.figure))
    sheet.merge(row, 2, _LAST, answer.explanation, band, style.WRAPPED)
    sheet.cells.set_row(row, text_height(answer.explanation, sum(_PIXELS[2:])) + 20)


def _headline_format(book: Book, figure: Figure) -> Style:
    pattern = _figure_style(book, figure)["num_format"]
    return {"num_format": f'"Period "{pattern}' if figure.kind == "period" else pattern}


def _card(sheet: Sheet, first: int, answer: Answer, ink: str, wash: str) -> None:
    card = {**style.LEFT, "bg_color": wash}
    question = {"bold": True, "font_size": 11, "valign": "bottom", "top": 5, "top_color": ink}
    large: Style = {"bold": True, "font_size": 24, "font_color": ink}
    figure, last = answer.figure, first + 2
    value = figure.text if figure.value is None else figure.value
    sheet.merge(_ANSWER_ROW, first, last, answer.question, card, question)
    sheet.merge(
        _ANSWER_ROW + 1, first, last, value, card, large, _headline_format(sheet.book, figure)
    )
    wrapped = {"text_wrap": True, "valign": "top"}
    sheet.merge(_ANSWER_ROW + 2, first, last, answer.explanation, card, wrapped)


def _comparison(sheet: Sheet) -> None:
    sheet.put(_FIGURES_ROW, 0, "The two schedules", style.HEADER, style.LEFT)
    sheet.put(_FIGURES_ROW, 1, "Baseline", style.HEADER, style.RIGHT)
    sheet.put(_FIGURES_ROW, 2, "Robust", style.HEADER, style.RIGHT)
    for row, each in enumerate(sheet.book.overview.comparison, _FIGURES_ROW + 1):
        sheet.put(row, 0, each.label, style.CELL, style.LEFT)
        _put_figure(sheet, row, 1, each.baseline)
        _put_figure(sheet, row, 2, each.robust)


def _facts(sheet: Sheet) -> None:
    sheet.merge(_FIGURES_ROW, _RIGHT_HALF, _LAST, "Key figures", style.HEADER, style.LEFT)
    for row, fact in enumerate(sheet.book.overview.facts, _FIGURES_ROW + 1):
        sheet.merge(row, _RIGHT_HALF, _LAST - 1, fact.label, style.CELL, style.LEFT)
        _put_figure(sheet, row, _LAST, fact.figure)


def _curves(sheet: Sheet, row: int) -> int:
    if not (curves := sheet.book.overview.curves):
        return row
    row, columns = _heading(sheet, row, "How sure is the finish?"), (2, 4, 5, 6)
    sheet.merge(row, 0, 1, None, style.CELL)
    sheet.put(row, 3, None, style.CELL)
    for column, heading in zip(columns, CURVE_HEADINGS, strict=True):
        sheet.put(row, column, heading, style.CELL, style.NOTE, style.RIGHT)
    for below, (label, *figures) in enumerate(curves, row + 1):
        sheet.merge(below, 0, 1, label, style.CELL, style.LEFT)
        sheet.put(below, 3, None, style.CELL)
        for column, figure in zip(columns, figures, strict=True):
            _put_figure(sheet, below, column, figure)
    return row + len(curves) + 2


def _heading(sheet: Sheet, row: int, text: str) -> int:
    sheet.merge(row, 0, _LAST, text, style.SECTION, {"bottom": 1, "bottom_color": style.NAVY})
    return row + 1


def _sentences(sheet: Sheet, row: int, heading: str, sentences: Sequence[str]) -> int:
    """Each list returns the row for the next."""
    if not sentences:
        return row
    row = _heading(sheet, row, heading)
    for sentence in sentences:
        sheet.merge(row, 0, _LAST, sentence, style.CELL, style.WRAPPED)
        sheet.cells.set_row(row, text_height(sentence, sum(_PIXELS)))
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
        sheet.merge(row, 0, _LAST - 2, name, look, style.LEFT)
        sheet.put(row, _LAST - 1, delay, look, style.TENTHS)
        sheet.put(row, _LAST, waited, look, style.TENTHS)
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
