"""Gathering a file's cells at a cost that follows its data, and stopping at the limits."""

from dataclasses import dataclass, field

from keelplan._plan.limits import MAX_CELLS, MAX_CHARACTERS, MAX_LINKS, MAX_TASKS
from keelplan._plan.problems import refuse

from ..columns import TASKS
from ..finding.table_finder import layout_named
from ..grid import Area, Cell, Grid

_SPARE_ROWS = 5_000
"""For titles, notes and repeated headers."""


class SheetFull(Exception):
    """The sheet has more rows than its table may have, so the rest need not be read."""


def most_rows(sheet: str) -> int:
    return _SPARE_ROWS + (MAX_TASKS if layout_named(sheet) in (TASKS, None) else MAX_LINKS)


@dataclass
class Quota:
    """What one file may still hold."""

    file: str
    cells: int = MAX_CELLS
    characters: int = MAX_CHARACTERS

    def spend(self, cells: int, characters: int = 0) -> None:
        self.cells -= cells
        self.characters -= characters
        if self.cells < 0 or self.characters < 0:
            most = f"{MAX_CELLS:,} cells" if self.cells < 0 else f"{MAX_CHARACTERS:,} characters"
            raise refuse(
                "too-large",
                f"{self.file} holds more than {most}, which is the limit. "
                "Copy the plan's own columns to a new file.",
            )


@dataclass
class Collector:
    """One sheet in the making. Rows and columns count from 1."""

    name: str
    allowance: Quota
    hidden: bool = False
    rows: dict[int, dict[int, Cell]] = field(default_factory=dict)
    indents: dict[tuple[int, int], int] = field(default_factory=dict)
    merged: list[Area] = field(default_factory=list)
    cut_short: bool = False
    groups: dict[int, int] = field(default_factory=dict)
    depth: int = 0
    """How deep in groups the row lies that is being added."""

    def __post_init__(self) -> None:
        self._most_rows = most_rows(self.name)

    def add(self, row: int, column: int, cell: Cell, indent: int = 0) -> None:
        if cell is None or cell == "":
            return
        if row - 1 not in self.rows:
            if len(self.rows) >= self._most_rows:
                self.cut_short = True
                raise SheetFull
            self.rows[row - 1] = {}
            if self.depth:
                self.groups[row] = self.depth
        self.allowance.spend(1, len(cell) if isinstance(cell, str) else 0)
        self.rows[row - 1][column - 1] = cell
        if indent:
            self.indents[row, column] = indent

    def merge(self, area: Area) -> None:
        self.allowance.spend(1)
        self.merged.append(area)

    def grid(self) -> Grid:
        return Grid(
            self.name,
            self.rows,
            indents=self.indents,
            merged=self.merged,
            hidden=self.hidden,
            cut_short=self.cut_short,
            groups=self.groups,
        )
