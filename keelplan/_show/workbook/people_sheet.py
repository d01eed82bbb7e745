"""The sheet Who does what: a column for each week, and a row for each skill and each person."""

from keelplan.converters.files import cell_styles as style

from ..shared.weekly_load import BUSY, FULL
from ..shared.who_does_what import PersonWeek, SkillWeek, WhoDoesWhat
from .sheet import A3, HEADER_ROW, ROW_HEIGHT, Book, Sheet, shortened

NAME = "Who does what"
_PIXELS, _LETTERS = 200, 37
"""Of a week's column, and what fits on a line of it."""
_LINE_POINTS, _TALLEST = 12, 409
_MOST_LINES, _LONGEST_LINE = 100, 300
"""Together, as much as a cell holds."""
_WEEKS_ON_A_PAGE = 6
_HEATS = ((FULL, "#6FC0B5"), (BUSY, "#B4DED8"), (1e-9, style.GOOD_WASH), (0, style.WHITE))
_WEEK: style.Style = {**style.CELL, "font_size": 9, "left": 1, "left_color": style.RULE}


def write_people(book: Book, table: WhoDoesWhat) -> None:
    sheet = Sheet(book, NAME, NAME, table.note)
    sheet.cells.set_column_pixels(0, 1, 160)
    sheet.cells.set_column_pixels(2, len(table.weeks) + 1, _PIXELS)
    row = _headings(sheet, HEADER_ROW, ("Skill", "Who has it"), table)
    for skill in table.skills:
        sheet.put(row, 0, skill.name, style.CELL, style.LEFT, {"bold": True})
        sheet.put(row, 1, skill.people, style.CELL, style.LEFT, style.NOTE)
        for column, load in enumerate(skill.weeks, 2):
            sheet.put(row, column, str(load), _WEEK, style.LEFT, _heat(load))
        row += 1
    row = _headings(sheet, row + 1, ("Person", "Skills"), table)
    top = {**style.CELL, **style.WRAPPED, "valign": "top"}
    for person in table.people:
        sheet.put(row, 0, person.name, top, {"bold": True})
        sheet.put(row, 1, person.skills, top, style.NOTE)
        for column, week in enumerate(person.weeks, 2):
            text = "\n".join(shortened(line, _LONGEST_LINE) for line in week.lines[:_MOST_LINES])
            sheet.cells.write_string(row, column, text, book.format(top, _WEEK, _wash(week)))
        lines = max(sum(1 + len(line) // _LETTERS for line in week.lines) for week in person.weeks)
        lines = max(lines, 1 + len(person.skills) // 22)
        sheet.cells.set_row(row, min(_TALLEST, max(ROW_HEIGHT, _LINE_POINTS * lines + 6)))
        row += 1
    sheet.cells.freeze_panes(HEADER_ROW + 1, 1)
    sheet.set_up_page(row - 1, len(table.weeks) + 1, A3, landscape=True)
    sheet.cells.fit_to_pages(-(-len(table.weeks) // _WEEKS_ON_A_PAGE), 0)
    sheet.cells.repeat_columns(0)
    sheet.cells.repeat_rows(HEADER_ROW)


def _headings(sheet: Sheet, row: int, first: tuple[str, str], table: WhoDoesWhat) -> int:
    for column, heading in enumerate(first):
        sheet.put(row, column, heading, style.HEADER, style.LEFT)
    for column, week in enumerate(table.weeks, 2):
        pattern = '"Week "0' if isinstance(week, int) else '"Week of "d mmm yyyy'
        sheet.put(row, column, week, style.UPPER_TIER, style.LEFT, {"num_format": pattern})
    return row + 1


def _heat(load: SkillWeek) -> style.Style:
    return {"bg_color": next(colour for least, colour in _HEATS if load.share >= least)}


def _wash(week: PersonWeek) -> style.Style:
    if week.absence:
        return {"bg_color": style.CAUTION_WASH if week.stints else style.SHADE}
    return {"bg_color": style.GOOD_WASH} if week.stints else {}
