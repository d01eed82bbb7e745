"""The columns of the schedule sheets. Their order is part of the workbook's format."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Literal

from keelplan.converters.files import cell_styles as style

from ..._result.result import Result, ScheduledTask, TaskBuffer
from ..shared.outline_rows import Line
from .filtered_table import ShownColumn, text_pixels
from .sheet import HEADER_ROW, Book, Formula, Value, moment_value

CHECKPOINT_CELL = "$E$4"


def naming_columns(lines: Sequence[Line]) -> list[ShownColumn[Line]]:
    """ID, Code and Task."""
    coded = any(line.task.code not in ("", line.task.id) for line in lines)
    ids = text_pixels([line.task.id for line in lines], 46, 120)
    codes = text_pixels([line.task.code for line in lines], 56, 150)
    names = text_pixels(["  " * line.depth + line.task.name for line in lines], 170, 360)
    return [
        ShownColumn("ID", ids, style.ID, lambda line: line.task.id),
        ShownColumn(
            "Code", codes, style.ID, lambda line: line.task.code if coded else None, "if used"
        ),
        ShownColumn("Task", names, style.LEFT, lambda line: line.task.name or "(no name)"),
    ]


def date_columns(book: Book) -> list[ShownColumn[Line]]:
    look, pixels = book.moment_style(), moment_pixels(book)
    return [
        ShownColumn("Start", pixels, look, lambda line: moment_value(line.span.start)),
        ShownColumn("Finish", pixels, look, lambda line: moment_value(line.span.finish)),
        ShownColumn("Duration", 70, style.AMOUNT, _duration),
    ]


def moment_pixels(book: Book) -> int:
    phrasing = book.overview.phrasing
    return 126 if phrasing.timed else 92 if phrasing.dated else 62


def float_column(shown: Literal["always", "folded"]) -> ShownColumn[Line]:
    def slack(line: Line) -> Value:
        return round(line.scheduled.slack, 2) if line.scheduled and not line.finished else None

    return ShownColumn("Float", 56, style.AMOUNT, slack, shown)


def reason_columns(result: Result, lines: Sequence[Line]) -> list[ShownColumn[Line]]:
    """How each task was placed, and why."""

    def moved(line: Line) -> Value:
        if line.scheduled:
            return line.scheduled.moved
        stored = result.stored.get(line.task.id)
        return line.span.start.periods - stored.start.periods if stored else None

    modes = text_pixels([line.mode for line in lines if line.mode], 64, 170)
    holds = text_pixels([each.scheduled.held_by.text for each in lines if each.scheduled], 120, 300)
    late = {**style.AMOUNT, "font_color": style.CRITICAL, "bold": True}
    return [
        ShownColumn("Moved", 60, style.SHIFT, moved, "if used"),
        ShownColumn("Late by", 60, late, _own(lambda task: round(task.late, 2) or None), "if used"),
        ShownColumn("Mode", modes, style.LEFT, lambda line: line.mode, "if used"),
        ShownColumn(
            "Held by", holds, {**style.LEFT, **style.NOTE}, _own(lambda it: it.held_by.text)
        ),
    ]


def detail_columns(book: Book, staffed: Sequence[Line] = ()) -> list[ShownColumn[Line]]:
    """All are folded away, but Resources shows if any of the `staffed` lines has some."""
    differences = {each.id: each.explanation for each in book.overview.differences}
    details: list[tuple[str, int, style.Style, Callable[[Line], Value]]] = [
        ("Type", 80, style.LEFT, lambda line: line.kind),
        ("Critical", 62, style.LEFT, _own(lambda task: "Yes" if task.critical else "No")),
        ("Resources", 220, style.LEFT, lambda line: line.resources),
        ("Mode no.", 56, style.AMOUNT, _own(lambda task: task.mode)),
        ("Order", 56, style.AMOUNT, _own(lambda task: task.order)),
        ("Start period", 64, style.AMOUNT, _own(lambda task: task.start.periods)),
        ("Finish period", 64, style.AMOUNT, _own(lambda task: task.finish.periods)),
        ("Differs from stored", 320, style.LEFT, lambda line: differences.get(line.task.id)),
    ]
    columns = [ShownColumn(*detail, "folded") for detail in details]
    if crews := [line.resources for line in staffed if line.scheduled]:
        columns[2] = replace(columns[2], pixels=text_pixels(crews, 90, 240), shown="if used")
    return columns


def buffer_columns(lines: Sequence[Line]) -> list[ShownColumn[Line]]:
    """Columns G to N: the inputs of stage II, then E, S and the buffer as formulas."""
    rows = {line.task.id: row for row, line in enumerate(lines, HEADER_ROW + 2)}

    def excess(buffer: TaskBuffer) -> Value:
        row = rows[buffer.id]
        return Formula(f"=MAX(0,I{row}-H{row}-J{row})", buffer.excess)

    def entropy(buffer: TaskBuffer) -> Value:
        row, interval = rows[buffer.id], CHECKPOINT_CELL
        spread = f"(I{row}-G{row})"
        text = f"=IF({spread}>{interval},K{row}/{spread}*LN({spread}/{interval}),0)"
        return Formula(text, buffer.entropy)

    def periods(buffer: TaskBuffer) -> Value:
        if _dropped(buffer):
            return buffer.buffer
        return Formula(f"=ROUNDUP(ROUND(L{rows[buffer.id]},9),0)", buffer.buffer)

    def source(buffer: TaskBuffer) -> Value:
        if _dropped(buffer):
            return "No room"
        return "Assumed" if buffer.assumed else "Own" if buffer.high else None

    figures: list[tuple[str, int, style.Style, Callable[[TaskBuffer], Value]]] = [
        ("Low (l)", 56, style.TENTHS, lambda buffer: buffer.low),
        ("Likely (m)", 70, style.TENTHS, lambda buffer: buffer.likely),
        ("High (u)", 58, style.TENTHS, lambda buffer: buffer.high),
        ("Float (s)", 63, style.TENTHS, lambda buffer: buffer.slack),
        ("Excess (E)", 70, style.DECIMAL, excess),
        ("Entropy (S)", 77, style.DECIMAL, entropy),
        ("Buffer", 52, {**style.AMOUNT, "bold": True}, periods),
        ("Estimate", 72, {**style.LEFT, **style.NOTE}, source),
    ]
    return [ShownColumn(*figure[:3], _buffered(figure[3])) for figure in figures]


def _dropped(buffer: TaskBuffer) -> bool:
    return buffer.buffer < math.ceil(round(buffer.entropy, 9))


def _duration(line: Line) -> Value:
    if line.scheduled:
        return round(line.scheduled.duration, 2)
    return round(line.span.finish.periods - line.span.start.periods, 2)


def _own(value: Callable[[ScheduledTask], Value]) -> Callable[[Line], Value]:
    return lambda line: value(line.scheduled) if line.scheduled else None


def _buffered(value: Callable[[TaskBuffer], Value]) -> Callable[[Line], Value]:
    return lambda line: value(line.buffer) if line.buffer else None
