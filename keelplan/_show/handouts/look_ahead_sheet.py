"""The look-ahead as a workbook: one table to filter, which prints each crew by itself."""

from keelplan.converters.files import cell_styles as style
from keelplan.converters.files.cell_styles import Style

from ..workbook.filtered_table import ShownColumn, text_pixels, write_table
from ..workbook.sheet import A4, HEADER_ROW, Book, Sheet, shortened, text_height
from .jobs import CrewJob, DayMark
from .look_ahead import CrewSheet, LookAhead

_CrewLine = tuple[CrewSheet, CrewJob]
_GRID_PIXELS, _LEAST_DAY_PIXELS = 350, 13
_WHAT, _LONGEST = 2, 1000
_MOST_PAGE_BREAKS = 1023
"""Excel's limit."""
_MARKS: dict[DayMark, tuple[str | None, Style]] = {
    "": (None, {}),
    "work": (None, {"bg_color": style.ROBUST}),
    "milestone": ("◆", {}),
    "was": ("○", {"font_color": style.MUTED}),
}


def write_look_ahead_sheet(book: Book, view: LookAhead) -> None:
    notes = [f"{view.period}.", "Red: on the critical chain." if view.crews else "No work is due."]
    if view.compared:
        notes += ["○: a day that the task had last time.", view.deleted]
    sheet = Sheet(book, "Look-ahead", f"Look-ahead: {view.title}", " ".join(notes))
    lines = [(crew, job) for crew in view.crews for job in crew.jobs]
    columns = _columns(view)
    write_table(sheet, HEADER_ROW, columns, lines)
    _write_days(sheet, view, len(columns))
    strong, small = book.format({"bold": True}), book.format(style.NOTE, {"font_size": 9})
    for row, line in enumerate(lines, HEADER_ROW + 1):
        texts = ((column.value(line), column.pixels) for column in columns)
        height = max(_height(text, pixels) for text, pixels in texts if isinstance(text, str))
        sheet.cells.set_row(row, height)
        name, details = (shortened(text, _LONGEST) for text in _what(line[1]))
        if details:
            pieces = strong, name, small, f"\n{details}"
            sheet.cells.write_rich_string(
                row, _WHAT, *pieces, book.format(style.CELL, style.WRAPPED)
            )
        for column, (mark, off) in enumerate(zip(line[1].days, line[0].days_off, strict=True)):
            text, look = _MARKS[mark]
            if mark == "work" and line[1].critical:
                look = {"bg_color": style.CRITICAL}
            edge = {"left": 1, "left_color": style.MUTED if column % 7 == 0 else style.RULE}
            shade = {"bg_color": style.SHADE} if off else {}
            sheet.put(
                row, len(columns) + column, text, style.CELL, {"align": "center"}, edge, shade, look
            )
    firsts = (row for row in range(1, len(lines)) if lines[row][0] is not lines[row - 1][0])
    sheet.cells.set_h_pagebreaks([HEADER_ROW + 1 + row for row in firsts][:_MOST_PAGE_BREAKS])
    sheet.cells.freeze_panes(HEADER_ROW + 1, 3)
    sheet.cells.repeat_rows(1, HEADER_ROW)
    sheet.set_up_page(HEADER_ROW + len(lines), len(columns) + len(view.days) - 1, A4, True)


def _columns(view: LookAhead) -> list[ShownColumn[_CrewLine]]:
    jobs = [job for crew in view.crews for job in crew.jobs]
    timed = any(":" in end for job in jobs for end in job.when)
    day = {**style.RIGHT, "num_format": "ddd d mmm hh:mm" if timed else "ddd d mmm"}
    changed = {**style.WRAPPED, "bold": True, "font_color": style.CAUTION}
    return [
        ShownColumn("Crew", 104, {**style.WRAPPED, "bold": True}, lambda line: line[0].name),
        ShownColumn(
            "ID",
            text_pixels([job.code for job in jobs], 44, 110),
            {**style.ID, "text_wrap": True},
            lambda line: line[1].code,
        ),
        ShownColumn("What", 250, style.WRAPPED, lambda line: "\n".join(_what(line[1]))),
        ShownColumn("From", 112 if timed else 78, day, lambda line: line[1].start),
        ShownColumn("Until", 112 if timed else 78, day, lambda line: line[1].finish),
        ShownColumn("After", 220, style.WRAPPED, lambda line: "; ".join(line[1].after)),
        ShownColumn(
            view.compared or "Changes",
            140,
            changed,
            lambda line: line[1].change,
            "always" if view.compared else "if used",
        ),
    ]


def _what(job: CrewJob) -> tuple[str, str]:
    name = f"{job.name} ({job.state.lower()})" if job.state else job.name
    return name, " · ".join(filter(None, (job.place, job.team)))


def _write_days(sheet: Sheet, view: LookAhead, left: int) -> None:
    pixels = max(_LEAST_DAY_PIXELS, _GRID_PIXELS // len(view.days))
    sheet.cells.set_column_pixels(left, left + len(view.days) - 1, pixels)
    look = {"align": "center", "font_size": 7, "text_wrap": True}
    for column, day in enumerate(view.days, left):
        sheet.put(HEADER_ROW, column, f"{day.initial}\n{day.date.day}", style.LOWER_TIER, look)
        if day.begins_week:
            sheet.merge(HEADER_ROW - 1, column, column + 6, day.label, style.UPPER_TIER)


def _height(text: str, pixels: int) -> float:
    """In points."""
    return min(409, 5 + sum(text_height(line, pixels) - 5 for line in text.split("\n")))
