"""The top of Summary: the verdict, the three dates, and the folded figures behind them.

Planners point formulas at A6, E6, B8, B10:C17 and G10:G17, so those cells keep their places.
"""

from keelplan.converters.files import cell_styles as style
from keelplan.converters.files.cell_styles import Style

from ..._plan.moment import Moment
from ..shared.figures import Figure
from ..shared.headline import Answer, Mood
from . import charts
from .sheet import Book, Sheet, moment_value, text_height

PIXELS = (230, 146, 146, 20, 150, 146, 146)
RIGHT_HALF, LAST = 4, 6
COLOURS: dict[Mood, tuple[str, str]] = {
    "plain": (style.NAVY, style.WASH),
    "sound": (style.GOOD, style.GOOD_WASH),
    "uncertain": (style.CAUTION, style.CAUTION_WASH),
    "bad": (style.CRITICAL, style.CRITICAL_WASH),
}
"""Ink and wash."""
_VERDICT_ROW, _QUESTION_ROW, _BEST_ROW, _NOTE_ROW, _DATE_ROW, _FIGURES_ROW, _WHY_ROW = (
    3,
    4,
    5,
    6,
    7,
    8,
    17,
)
_CARDS = (0, 0), (1, 3), (RIGHT_HALF, LAST)
_FOLDED = {"level": 1, "hidden": True}
_CHART_ROWS, _CHART_DATA_COLUMN = 11, 30


def write_top(sheet: Sheet) -> int:
    """Returns the next free row."""
    overview = sheet.book.overview
    top = overview.headline
    if top.verdict:
        ink, wash = COLOURS[top.mood]
        look = {"bold": True, "font_size": 11, "font_color": ink, "bg_color": wash}
        gap = {"bottom": 5, "bottom_color": style.WHITE}
        sheet.merge(_VERDICT_ROW, 0, LAST, top.verdict, style.WRAPPED, look, gap)
        sheet.cells.set_row(_VERDICT_ROW, text_height(top.verdict, sum(PIXELS) - 130) + 12)
    cards = list(zip((top.own, top.work_to, top.promise), _CARDS, strict=True))
    for answer, (first, last) in cards:
        _card(sheet, first, last, answer)
    notes = (text_height(each.explanation, sum(PIXELS[a : b + 1])) for each, (a, b) in cards)
    for row, height in ((_QUESTION_ROW, 24), (_NOTE_ROW, max(notes)), (_DATE_ROW, 36)):
        sheet.cells.set_row(row, height)
    _folded_figures(sheet)
    text = f"{top.why} {top.best}".strip()
    sheet.merge(_WHY_ROW, 0, LAST, text, style.WRAPPED)
    sheet.cells.set_row(_WHY_ROW, text_height(text, sum(PIXELS)) + 10, None, {"collapsed": True})
    hint = "The + at the left opens the two schedules side by side, and the key figures."
    sheet.merge(_WHY_ROW + 1, 0, LAST, hint, style.LEFT, style.CAPTION, {"valign": "top"})
    return _WHY_ROW + 2


def figure_style(book: Book, figure: Figure) -> Style:
    if figure.kind == "date":
        return book.moment_style(weekday=True)
    if figure.kind == "share":
        return {**style.RIGHT, "num_format": "0.0%"}
    if isinstance(figure.value, float) and not figure.value.is_integer():
        return style.TENTHS if figure.kind == "period" else style.DECIMAL
    return style.AMOUNT


def put_figure(sheet: Sheet, row: int, column: int, figure: Figure, *looks: Style) -> None:
    value = figure.text if figure.value is None else figure.value
    sheet.put(row, column, value, style.CELL, figure_style(sheet.book, figure), *looks)


def _put_date(
    sheet: Sheet, row: int, columns: tuple[int, int], figure: Figure, label: str, *looks: Style
) -> None:
    label += "Period " * (figure.kind == "period")
    pattern = figure_style(sheet.book, figure)["num_format"]
    number = {"num_format": f'"{label}"{pattern}' if label else pattern}
    value = figure.text if figure.value is None else figure.value
    sheet.merge(row, *columns, value, style.LEFT, *looks, number)


def _card(sheet: Sheet, first: int, last: int, answer: Answer) -> None:
    ink, wash = COLOURS[answer.mood]
    card = {**style.LEFT, "bg_color": wash}
    card |= {"left": 5, "left_color": style.WHITE} if first else {}
    question = {"bold": True, "font_size": 12, "valign": "bottom", "top": 5, "top_color": ink}
    sheet.merge(_QUESTION_ROW, first, last, answer.question, card, question)
    note = {**style.NOTE, "text_wrap": True, "valign": "top"}
    sheet.merge(_NOTE_ROW, first, last, answer.explanation, card, note)
    large = {"bold": True, "font_size": 14 if sheet.book.overview.phrasing.timed else 18}
    _put_date(sheet, _DATE_ROW, (first, last), answer.figure, "", card, large, {"font_color": ink})


def _folded_figures(sheet: Sheet) -> None:
    overview = sheet.book.overview
    _put_date(sheet, _BEST_ROW, (0, 2), overview.best_finish, "Best finish: ", style.NOTE)
    promise = overview.headline.promise.figure
    _put_date(sheet, _BEST_ROW, (RIGHT_HALF, LAST), promise, "Promise: ", style.NOTE)
    sheet.cells.set_row(_BEST_ROW, None, None, {"hidden": True})
    sheet.put(_FIGURES_ROW, 0, "The two schedules", style.HEADER, style.LEFT)
    sheet.put(_FIGURES_ROW, 1, "Baseline", style.HEADER, style.RIGHT)
    sheet.put(_FIGURES_ROW, 2, "Robust", style.HEADER, style.RIGHT)
    for row, each in enumerate(overview.comparison, _FIGURES_ROW + 1):
        sheet.put(row, 0, each.label, style.CELL, style.LEFT)
        put_figure(sheet, row, 1, each.baseline)
        put_figure(sheet, row, 2, each.robust)
    sheet.merge(_FIGURES_ROW, RIGHT_HALF, LAST, "Key figures", style.HEADER, style.LEFT)
    for row, fact in enumerate(overview.facts, _FIGURES_ROW + 1):
        sheet.merge(row, RIGHT_HALF, LAST - 1, fact.label, style.CELL, style.LEFT)
        put_figure(sheet, row, LAST, fact.figure)
    for row in range(_FIGURES_ROW, _WHY_ROW):
        sheet.cells.set_row(row, None, None, _FOLDED)


def write_chart(sheet: Sheet, row: int) -> int:
    """The chance of finishing by each date, with the three dates marked. Returns the next row."""
    overview = sheet.book.overview
    if not (curve := overview.curve[1:98]):
        return row
    look, columns = sheet.book.moment_style(), iter(range(_CHART_DATA_COLUMN, 99))
    chart = sheet.book.workbook.add_chart({"type": "scatter", "subtype": "straight"})

    def add(name: str, moments: list[Moment], chances: list[float], line: Style) -> None:
        dates = list(map(moment_value, moments))
        series = {
            "name": name,
            "categories": charts.write_data(sheet, _WHY_ROW, next(columns), name, dates, look),
            "values": charts.write_data(sheet, _WHY_ROW, next(columns), "", chances, style.SHARE),
        }
        chart.add_series(series | {"line": line})

    chances = [step / 100 for step in range(1, 98)]
    add("Chance", list(curve), chances, {"color": style.BASELINE, "width": 2.25})
    top, shown = overview.headline, [curve[0], curve[-1]]
    marks = (top.own, style.FINISHED), (top.work_to, style.NAVY), (top.promise, style.ROBUST)
    for answer, colour in marks:
        if answer.moment:
            line = {"color": colour, "width": 1.5, "dash_type": "dash"}
            add(answer.question, [answer.moment] * 2, [0, 1], line)
            shown.append(answer.moment)
    chart.set_x_axis(charts.CATEGORY_AXIS | charts.time_axis(min(shown), max(shown)))
    chart.set_y_axis(
        charts.VALUE_AXIS | {"min": 0, "max": 1, "major_unit": 0.2, "num_format": "0%"}
    )
    chart.set_legend({"position": "right", "font": charts.FONT, "delete_series": [0]})
    title = "Chance of finishing by each " + ("date" if overview.phrasing.dated else "period")
    charts.place_chart(sheet, chart, title, row, (0, sum(PIXELS) - 2, 24 * (_CHART_ROWS - 1)))
    return row + _CHART_ROWS
