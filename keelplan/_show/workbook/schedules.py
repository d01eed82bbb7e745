"""The Baseline, Buffered deadline and Robust sheets: a table of tasks beside a Gantt chart."""

from collections.abc import Sequence
from functools import cache

from keelplan.converters.files import cell_styles as style

from ..._result.result import PlanSchedule, Result
from ..shared.outline_rows import Line, outline
from ..shared.timescale import extent, position, timescale
from . import schedule_columns as columns
from .filtered_table import ShownColumn, write_table
from .gantt import MOST_BANDS, Gantt
from .sheet import A3, HEADER_ROW, Book, Formula, Sheet

_NAME_COLUMN = 2
_DEEPEST_GROUP = 7
_DEEPEST_INDENT = 15


def write_schedules(book: Book, result: Result) -> None:
    if result.baseline is None:
        purpose = "Links and calendars alone, with unlimited resources."
        _write_plain(book, result, result.unlevelled, "Unlevelled", purpose, style.BASELINE)
        return
    purpose = "The shortest schedule found within the resources."
    _write_plain(book, result, result.baseline, "Baseline", purpose, style.BASELINE)
    if result.buffered:
        _write_buffered(book, result, result.buffered)
    if result.robust:
        purpose = "The schedule to work to, chosen to hold up under delay."
        _write_plain(book, result, result.robust, "Robust", purpose, style.ROBUST)


def _write_plain(
    book: Book, result: Result, schedule: PlanSchedule, name: str, purpose: str, colour: str
) -> None:
    lines = outline(result, schedule)
    table = [
        *columns.naming_columns(lines),
        *columns.date_columns(book),
        columns.float_column("always"),
        *columns.reason_columns(result, lines),
        *columns.detail_columns(book, lines if schedule is result.robust else ()),
    ]
    _fill(_new_sheet(book, schedule, name, purpose), result, lines, table, colour)


def _write_buffered(book: Book, result: Result, schedule: PlanSchedule) -> None:
    lines = outline(result, schedule)
    table = [
        *columns.naming_columns(lines),
        *columns.date_columns(book),
        *columns.buffer_columns(lines),
        *columns.reason_columns(result, lines),
        columns.float_column("folded"),
        *columns.detail_columns(book),
    ]
    purpose = "The baseline with a buffer on each uncertain task, which sets the entropy deadline."
    sheet = _new_sheet(book, schedule, "Buffered deadline", purpose)
    above, label = HEADER_ROW - 1, {**style.NOTE, **style.RIGHT}
    sheet.merge(above, 2, 3, "Checkpoint interval (dt)", label)
    sheet.put(above, 4, result.plan.settings.checkpoint, style.AMOUNT, {"bg_color": style.WASH})
    sheet.merge(above, 9, 10, "Total", label)
    rows = f"{HEADER_ROW + 2}:{{0}}{HEADER_ROW + 1 + max(len(lines), 1)}"
    entropy = sum(buffer.entropy for buffer in result.buffers)
    buffers = sum(buffer.buffer for buffer in result.buffers)
    sheet.put(above, 11, Formula(f"=SUM(L{rows.format('L')})", entropy), style.DECIMAL)
    sheet.put(above, 12, Formula(f"=SUM(M{rows.format('M')})", buffers), style.AMOUNT)
    _fill(sheet, result, lines, table, style.BUFFERED)


def _new_sheet(book: Book, schedule: PlanSchedule, name: str, purpose: str) -> Sheet:
    phrasing = book.overview.phrasing
    title = f"{name}: finish {phrasing.when(schedule.finish)}"
    return Sheet(book, name, title, f"{purpose} Amounts are in {phrasing.units}.")


def _fill(
    sheet: Sheet,
    result: Result,
    lines: Sequence[Line],
    table: Sequence[ShownColumn[Line]],
    colour: str,
) -> None:
    write_table(sheet, HEADER_ROW, table, lines, emphasised=lambda line: line.scheduled is None)
    _indent_and_group(sheet, lines, table[_NAME_COLUMN])
    scale = timescale(*extent(result), MOST_BANDS)
    deadline = position(result.deadline) if result.deadline else None
    if deadline is not None and deadline > scale.end:
        deadline = None
    gantt = Gantt(sheet, scale, [column.heading for column in table], colour, deadline)
    last_column = gantt.draw(lines)
    sheet.cells.set_tab_color(colour)
    sheet.cells.freeze_panes(HEADER_ROW + 1, _NAME_COLUMN + 1)
    sheet.cells.repeat_rows(HEADER_ROW - 1, HEADER_ROW)
    sheet.set_up_page(HEADER_ROW + len(lines), last_column, A3, landscape=True)


def _indent_and_group(sheet: Sheet, lines: Sequence[Line], names: ShownColumn[Line]) -> None:
    sheet.cells.outline_settings(symbols_below=False)

    @cache
    def format(depth: int, is_summary: bool) -> object:
        indent = {"indent": min(1 + depth, _DEEPEST_INDENT)}
        look = style.SUMMARY_ROW if is_summary else {}
        return sheet.book.format(style.CELL, names.style, look, indent)

    formats = [format(line.depth, line.scheduled is None) for line in lines]
    sheet.write_down(HEADER_ROW + 1, _NAME_COLUMN, list(map(names.value, lines)), formats)
    for row, line in enumerate(lines, HEADER_ROW + 1):
        if line.depth:
            sheet.cells.set_row(row, None, None, {"level": min(line.depth, _DEEPEST_GROUP)})
