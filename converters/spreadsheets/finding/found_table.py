"""A table that was found on a sheet, with its cells by field."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

from keelplan._plan.problems import Where

from ..columns import Layout
from ..grid import Cell, Grid, cell_name, cell_text
from ..notation.keywords import yes_or_no
from ..notation.lengths import Unit
from ..words import key, means_nothing
from .headings import Fields, Heading

SAMPLE = 300
"""So many rows are evidence enough, and a large table costs no more than a small one."""


def is_blank(cell: Cell) -> bool:
    """Whether it holds no more than a dash or the like."""
    return cell is None or (
        isinstance(cell, str) and not cell[-1:].isdigit() and means_nothing(cell.strip())
    )


@dataclass(eq=False)
class Table:
    layout: Layout
    grid: Grid
    header_row: int
    """The last row of the header."""
    headings: list[Heading]
    fields: Fields
    named: bool
    """Whether the sheet's name says what the table is."""
    rows: list["Row"] = field(default_factory=list)
    followed_at: int | None = None
    """The row in which a table of some other kind begins below it."""
    nested: list[int] = field(default_factory=list)
    """The rows of the headers of tables that lie between its own rows."""
    chosen: set[int] = field(default_factory=set)
    """The columns that the `column` setting speaks of. Nothing is guessed about them."""

    def __contains__(self, field: str) -> bool:
        return field in self.fields

    @cached_property
    def span(self) -> range:
        return range(self.headings[0].column, self.headings[-1].column + 1)

    @property
    def unused(self) -> list[Heading]:
        used = {heading.column for headings in self.fields.values() for heading in headings}
        return [heading for heading in self.headings if heading.column not in used]

    @property
    def spare(self) -> list[Heading]:
        """The unused columns that may yet be given a meaning."""
        return [heading for heading in self.unused if heading.column not in self.chosen]

    def columns(self, *fields: str) -> frozenset[int]:
        return frozenset(each.column for name in fields for each in self.fields.get(name, ()))

    def is_chosen(self, field: str) -> bool:
        return self.fields[field][0].column in self.chosen

    def heading(self, field: str) -> str:
        return " ".join(self.fields[field][0].text.split())

    def unit(self, *fields: str) -> Unit | None:
        """The unit in the heading of the first of these fields that has one."""
        for name in fields:
            if name in self.fields and (unit := self.fields[name][0].unit):
                return unit
        return None

    def set_unit(self, field: str, unit: Unit) -> None:
        self.fields[field] = (self.fields[field][0]._replace(unit=unit),)

    def cells(self, field: str) -> list[Cell]:
        """The whole column, a cell for each row."""
        headings = self.fields.get(field, ())
        if len(headings) == 1:
            return [row.cells.get(headings[0].column) for row in self.rows]
        return [row.cell(field) for row in self.rows] if headings else [None] * len(self.rows)

    def texts(self, field: str) -> list[str]:
        """The first of what the column holds, without its empty cells."""
        rows = self.rows if field in self else ()
        return list(islice((row.text(field) for row in rows if row.has(field)), SAMPLE))

    def distinct(self, field: str) -> set[str]:
        """Each text that the whole column holds."""
        cells = {(type(cell), cell) for cell in self.cells(field)} if field in self else ()
        return {cell_text(cell) for _, cell in cells if not is_blank(cell)}

    def sample(self, heading: Heading) -> list[Cell]:
        """What any column holds in the first rows, without its empty cells."""
        cells = (row.cells.get(heading.column) for row in self.rows[:SAMPLE])
        return [cell for cell in cells if not is_blank(cell)]

    def in_percent(self, field: str) -> bool:
        """Whether the column's plain numbers run to 100 and not to 1."""
        numbers = (text for text in self.distinct(field) if re.fullmatch(r"\d+([.,]\d+)?", text))
        return any(float(number.replace(",", ".")) > 1 for number in numbers)

    def where(self, field: str = "") -> Where:
        return self.where_column(self.fields[field][0].column if field in self else self.span.start)

    def where_column(self, column: int) -> Where:
        return Where(self.grid.name, cell_name(self.header_row, column))


@dataclass(frozen=True, slots=True)
class Row:
    table: Table
    number: int
    cells: dict[int, Cell]

    def cell(self, field: str) -> Cell:
        """The field's value. A list that spreads over several columns is joined."""
        headings = self.table.fields.get(field)
        if headings is None:
            return None
        if len(headings) == 1:
            return self.cells.get(headings[0].column)
        cells = [self.cells.get(heading.column) for heading in headings]
        cells = [cell for cell in cells if not means_nothing(cell_text(cell))]
        return cells[0] if len(cells) == 1 else ";".join(map(cell_text, cells)) or None

    def put(self, field: str, cell: Cell) -> None:
        """Go on as if the field's cell held this."""
        first, *others = self.table.fields[field]
        for heading in first, *others:
            self.cells.pop(heading.column, None)
        if cell is not None:
            self.cells[first.column] = cell

    def text(self, field: str) -> str:
        return cell_text(self.cell(field)) if field in self.table.fields else ""

    def is_yes(self, field: str) -> bool:
        return field in self.table.fields and bool(yes_or_no.meanings.get(key(self.text(field))))

    def fills(self, columns: frozenset[int]) -> bool:
        """A quick test of whether any of these holds anything at all."""
        return not columns.isdisjoint(self.cells)

    def has(self, *fields: str) -> bool:
        """Whether any of these holds more than a dash or the like."""
        found = self.table.fields
        for name in fields:  # noqa: SIM110 (`any` takes twice as long, and this is asked very often.)
            if name in found and not is_blank(self.cell(name)):
                return True
        return False

    def where(self, *fields: str) -> Where:
        """The cell of the first of these fields that the table has, or else the row's first."""
        table = self.table
        for name in fields:
            if name in table.fields:
                return Where(table.grid.name, cell_name(self.number, table.fields[name][0].column))
        return Where(table.grid.name, cell_name(self.number, table.span.start))
