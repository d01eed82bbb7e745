"""Which of a workbook's tables make up the plan, and the conventions that they are typed in."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

from keelplan._plan.limits import MAX_LINKS, MAX_TASKS
from keelplan._plan.problems import Where, counted, listing, refuse
from keelplan._plan.settings import Settings

from ...files.safe_text import RESULT_MARK
from ..columns import TASKS, Layout
from ..finding import aliases
from ..finding.cell_reader import Reading, brief
from ..finding.found_table import Row, Table
from ..finding.headings import Heading, Vocabulary
from ..finding.table_finder import find_tables, guess_task_table, layout_named
from ..grid import Cells, Grid, cell_text
from ..notation.dates import date_order, date_range, has_either_order
from ..notation.numbers import decimal_mark
from ..other_tables.read_resources import AMOUNT
from ..other_tables.read_settings import SettingsSheet, is_settings, read_settings
from ..words import key, name_key

_DATES = (
    "start", "finish", "stored start", "stored finish", "constraint date", "deadline",
    "actual start", "actual finish", "resume", "from", "to", "baseline start", "baseline finish",
    "former start",
)  # fmt: skip
_TIMING = ("duration", "most likely", "pessimistic", "finish", "baseline finish")
_AMOUNTS = (
    "duration", "optimistic", "most likely", "pessimistic", "capacity", "cost", "work", "rate",
)  # fmt: skip


@dataclass(frozen=True)
class Workbook:
    name: str
    sheets: list[tuple[Grid, Cells]]
    tasks: Table | None
    others: list[Table]
    settings: SettingsSheet
    vocabulary: Vocabulary

    def tables(self, layout: Layout) -> list[Table]:
        return [table for table in self.others if table.layout is layout]

    def rows(self, layout: Layout) -> list[Row]:
        return [row for table in self.tables(layout) for row in table.rows]

    @property
    def used(self) -> list[Table]:
        return [self.tasks, *self.others] if self.tasks else self.others


def open_workbook(grids: Sequence[Grid], name: str, given: Settings, reading: Reading) -> Workbook:
    """Find the tables, and leave their conventions in `reading`."""
    every = [(grid, grid.filled()) for grid in grids]
    sheets = [(grid, cells) for grid, cells in every if cells and not is_result(cells)]
    if not sheets and any(cells for _, cells in every):
        raise refuse(
            "result-not-plan",
            f"{name} is a result that keelplan wrote, not a plan. Run the plan that it came from.",
        )
    settings = read_settings([sheet for sheet in sheets if is_settings(sheet[0])], reading)
    vocabulary = Vocabulary.of([*settings.settings.column, *given.column])
    found = [table for grid, cells in sheets for table in find_tables(grid, cells, vocabulary)]
    if not any(table.layout is TASKS and _has_timing(table) for table in found):
        found += _guessed_tables(sheets, found, vocabulary)
    _check_named_columns(vocabulary, given, found)
    tasks = _task_table([table for table in found if table.layout is TASKS], given, reading)
    announced = {table.layout for table in found if table.named and table.rows}
    others = [
        table
        for table in found
        if table.layout is not TASKS and table.rows
        if table.named or not (table.layout in announced or reading.conventions.own)
    ]
    book = Workbook(name, sheets, tasks, others, settings, vocabulary)
    _check_size(book)
    _note_unread_sheets(book, found, reading)
    chosen = settings.settings
    reading.conventions = replace(
        reading.conventions,
        date_order=given.date_order
        or chosen.date_order
        or date_order([*_texts(book, _DATES), *settings.date_texts])
        or date_order(_spare_texts(tasks)),
        decimal=given.decimal or chosen.decimal or decimal_mark(_texts(book, _AMOUNTS)),
    )
    _warn_of_swapped_dates(book, reading)
    return book


def _guessed_tables(
    sheets: Sequence[tuple[Grid, Cells]], found: Sequence[Table], vocabulary: Vocabulary
) -> list[Table]:
    taken = {table.grid.name for table in found}
    guesses = (
        guess_task_table(grid, cells, vocabulary)
        for grid, cells in sheets
        if grid.name not in taken and not is_settings(grid)
        if layout_named(grid.name) in (TASKS, None)
    )
    return [table for table in guesses if table]


def is_result(cells: Cells) -> bool:
    return cell_text(cells.get(1, {}).get(1)).startswith(RESULT_MARK)


def _texts(book: Workbook, fields: Sequence[str]) -> Iterator[str]:
    for table in book.used:
        for field in filter(table.__contains__, fields):
            yield from (cell for cell in set(table.cells(field)) if isinstance(cell, str))


def _spare_texts(table: Table | None) -> Iterator[str]:
    """Any column of dates shows their order, even one that is not used."""
    for heading in table.unused if table else ():
        for cell in table.sample(heading) if table else ():
            yield from date_range(cell) or [cell_text(cell)]


def _check_named_columns(vocabulary: Vocabulary, given: Settings, found: list[Table]) -> None:
    for pair in given.column if found else ():
        heading = pair.partition("=")[2]
        headings = [each.text for table in found for each in table.headings]
        if not any(vocabulary.is_named(text, heading) for text in headings):
            raise refuse(
                "no-such-column",
                f'The setting column names the heading "{heading}", which no table has. '
                f"The headings are {listing(dict.fromkeys(map(brief, headings)), 20)}.",
            )


def _task_table(tables: list[Table], given: Settings, reading: Reading) -> Table | None:
    """The one on the sheet that the `project` setting names, or else the fullest."""
    if given.project and len({table.grid.name for table in tables}) > 1:
        asked = [each for each in tables if name_key(each.grid.name) == name_key(given.project)]
        if not asked:
            sheets = listing(dict.fromkeys(table.grid.name for table in tables), 20)
            message = f'No sheet "{given.project}" has a table of tasks. Those that do: {sheets}.'
            raise refuse("no-such-project", message)
        tables = asked
    if len(tables) < 2:
        return next(iter(tables), None)
    best = max(tables, key=_fullness)
    passed = [each for each in tables if each is not best and _size(each) > 1]
    if passed:
        reading.warn(
            "several-plans",
            f"The tasks were read from the table at {best.where()}, and not from "
            f"{listing(str(table.where()) for table in passed)}. To read another sheet, give its "
            "name with --project. To read them together, put them under one header.",
            best.where(),
        )
    return best


def _size(table: Table) -> int:
    return sum(row.has(*_TIMING) for row in table.rows)


def _has_timing(table: Table) -> bool:
    return any(row.has(*_TIMING) for row in table.rows)


def _fullness(table: Table) -> tuple[int, ...]:
    size = _size(table)
    linked = any(row.has("predecessors", "successors") for row in table.rows)
    timed = "duration" in table or "most likely" in table
    return size > 0, not table.grid.hidden, table.named, linked, timed, size, len(table.fields)


def _check_size(book: Workbook) -> None:
    for table in book.used:
        if table.grid.cut_short:
            tasks = layout_named(table.grid.name) in (TASKS, None)
            code, most = ("too-many-tasks", MAX_TASKS) if tasks else ("too-many-links", MAX_LINKS)
            message = f"The table has more than {most:,} rows, which is the limit. Split the plan."
            raise refuse(code, message, Where(table.grid.name))


def _note_unread_sheets(book: Workbook, found: list[Table], reading: Reading) -> None:
    with_table = {table.grid.name for table in found}
    for grid, _ in book.sheets:
        layout = layout_named(grid.name)
        if layout and layout is not TASKS and grid.name not in with_table:
            needs = (group.split(" | ")[0] for group in aliases.NEEDS_ON_OWN_SHEET[layout])
            reading.warn(
                "sheet-ignored",
                f"This sheet was ignored. To be read as {layout.name}, it needs the headings "
                f"{listing(map(str.capitalize, needs), 9)}.",
                Where(grid.name),
            )
    empty = {table.grid.name for table in found if not table.rows}
    known = empty | {table.grid.name for table in book.used}
    unread = [grid for grid, _ in book.sheets if grid.name not in known and not is_settings(grid)]
    if unread and book.used:
        names = listing((grid.name for grid in unread), 20)
        reading.remarks.append(f"These sheets were not read: {names}.")


def _warn_of_swapped_dates(book: Workbook, reading: Reading) -> None:
    """Excel converts the pasted dates that fit its own order, wrongly, and leaves the rest."""
    table = book.tasks
    cells = dict.fromkeys([*table.cells("start"), *table.cells("finish")] if table else ())
    texts = [cell for cell in cells if isinstance(cell, str) and has_either_order(cell)]
    dates = [cell for cell in cells if isinstance(cell, date)]
    if table and texts and dates and all(each.day <= 12 for each in dates):
        reading.warn(
            "swapped-dates",
            f'Some dates are text, such as "{texts[0]}", and the others all have a day up to 12. '
            "Excel may have swapped their day and month when they were pasted. Check them.",
            table.where("start"),
        )


def note_columns(book: Workbook, reading: Reading) -> None:
    """Say which columns were used and which ignored, and warn of those that seem to matter."""
    reading.warn_of_passed_over()
    for table in book.used:
        filled = set().union(*(row.cells for row in table.rows))
        used = [
            text if key(text) == key(field) or field.endswith(AMOUNT) else f"{text} (as {field})"
            for field, headings in sorted(table.fields.items(), key=lambda item: item[1])
            if headings[0].column in filled
            for text in dict.fromkeys(" ".join(each.text.split()) for each in headings)
        ]
        unused = [each for each in table.unused if each.column in filled]
        ignored = list(dict.fromkeys(brief(" ".join(each.text.split())) for each in unused))
        remark = f"{table.grid.name}: used the columns {', '.join(used)}."
        if ignored or table is book.tasks or not reading.conventions.own:
            reading.remarks.append(remark + f" Ignored {listing(ignored, 15)}." * bool(ignored))
        if table.followed_at:
            reading.warn(
                "rows-ignored",
                "Another table begins here, with other columns. It was not read.",
                Where(table.grid.name, f"A{table.followed_at}"),
            )
        if table.nested:
            reading.warn(
                "rows-ignored",
                f"The subitems of {counted(len(table.nested), 'task')} were not read, as they have "
                "other columns. Their tasks are scheduled as a whole.",
                Where(table.grid.name, f"A{table.nested[0]}"),
            )
        doubtful = [each for each in unused if _matters(each, table, book.vocabulary)]
        if doubtful:
            names = listing((brief(each.text) for each in doubtful), 9)
            reading.warn(
                "column-ignored",
                f"These columns were ignored, though they may matter: {names}. "
                "To use one, name it as in --column FIELD=HEADING, where FIELD is a column of "
                "the template. To silence this, give --column ignore=HEADING.",
                table.where_column(doubtful[0].column),
            )


def _matters(heading: Heading, table: Table, vocabulary: Vocabulary) -> bool:
    if heading.column in table.chosen or re.search("baseline|actual|varian", key(heading.text)):
        return False
    match = vocabulary.exact(heading.text, table.layout)
    if match and match.field in ("successors", "predecessors") and "predecessors" in table:
        return False
    return table.layout is TASKS and re.search(aliases.MATTERS, key(heading.text)) is not None
