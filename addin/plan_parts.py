"""Which cells the functions without ranges must watch, told from the heads of the sheets."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from keelplan._plan.problems import InputError
from keelplan._plan.settings import Settings
from keelplan.converters.spreadsheets.columns import RESOURCES, TASKS
from keelplan.converters.spreadsheets.finding.cell_reader import Reading
from keelplan.converters.spreadsheets.finding.found_table import Table
from keelplan.converters.spreadsheets.finding.table_finder import find_tables, layout_named
from keelplan.converters.spreadsheets.grid import Area, Cells, Grid, cell_text
from keelplan.converters.spreadsheets.other_tables.read_settings import START_LABELS, is_settings
from keelplan.converters.spreadsheets.reading.plan_tables import Workbook, open_workbook
from keelplan.converters.spreadsheets.reading.read_changes import set_apart
from keelplan.converters.spreadsheets.task_table.read_skills import names_people
from keelplan.converters.spreadsheets.words import key, name_key, vocabulary

from .result_sheets import read_back, result_in

LAST_ROW, LAST_COLUMN = 2**20, 2**14
LAST_RESULT_COLUMN = 26
"""Z. Beyond it a result sheet has only its chart."""
_EVERYWHERE = (Area(1, 1, LAST_ROW, LAST_COLUMN),)
_START_LABELS = vocabulary({True: START_LABELS})


@dataclass(frozen=True)
class SheetPart:
    """What to read of a sheet."""

    last_column: int = LAST_COLUMN
    formulas: tuple[Area, ...] = ()
    """Where the plan uses the values of formulas. Those elsewhere may depend on the caller."""

    def text(self) -> str:
        """As PlanSheet.cls takes it."""
        edges = (edge for area in self.formulas for edge in area)
        return ",".join(map(str, (self.last_column, *edges)))


def parts_to_read(heads: Sequence[Grid]) -> list[SheetPart | None]:
    """`heads` are the sheets' top left corners, with formulas as their text."""
    own = [head for head in heads if result_in(head) is None]
    results = ("Baseline", "Robust", *read_back([result_in(head) for head in heads]))
    try:
        book = open_workbook(own, "plan", Settings(), Reading())
    except InputError:
        book = None  # The functions will meet the same problem, until an edit mends it.

    def part(head: Grid) -> SheetPart | None:
        if (name := result_in(head)) is not None:
            return SheetPart(LAST_RESULT_COLUMN) if name in results else None
        return _plan_part(head, book) if book else SheetPart()

    return [part(head) for head in heads]


def _plan_part(head: Grid, book: Workbook) -> SheetPart | None:
    cells = head.filled()
    if set_apart([head])[1]:  # A table of changes.
        return SheetPart(formulas=_EVERYWHERE)
    if is_settings(head):
        rows = book.settings.rows.values()
        return SheetPart(formulas=tuple(_cell(row.number, row.table.span.start) for row in rows))
    if find_tables(head, cells, book.vocabulary):
        used = (table for table in book.used if table.grid is head)
        return SheetPart(
            formulas=tuple(area for table in used for area in _used(table, cells, book))
        )
    if layout_named(head.name) not in (None, book.tasks and TASKS):
        return SheetPart(formulas=_EVERYWHERE)  # Its headings may be formulas.
    return None


def _used(table: Table, cells: Cells, book: Workbook) -> Iterator[Area]:
    """A table's known columns, those headed by a resource, and a start date above it."""
    resources = {name_key(row.text("name")) for row in book.rows(RESOURCES)}
    unknown = [
        each
        for each in table.unused
        if name_key(each.text) not in resources and not names_people(each.text)
    ]
    for heading in table.headings:
        if heading not in unknown:
            yield Area(table.header_row, heading.column, LAST_ROW, heading.column)
    for number, line in cells.items():
        if number < table.header_row:
            for label, beside in zip(line.values(), list(line)[1:], strict=False):
                if key(cell_text(label)) in _START_LABELS:
                    yield _cell(number, beside)


def _cell(row: int, column: int) -> Area:
    return Area(row, column, row, column)
