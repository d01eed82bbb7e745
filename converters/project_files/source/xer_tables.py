"""The tables of an XER file as text, so that all that is not edited stays as it was."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property

from ...files.encodings import likeliest_encoding
from .spellings import parse_number

XerRow = dict[str, str]
NUMBER_COLUMN = re.compile(r"(_hr_cnt|_qty\d?|_per_hr|_cost|_pct|udf_number|pct_usage_\d+)$")
_LINE_END = re.compile(r"\r*\n|\r(?=%[TFRE])")
"""A carriage return alone ends a line only where another begins, since a note may hold one."""
_NAMES = {"TASK": "task_name", "PROJWBS": "wbs_name", "RSRC": "rsrc_name", "CALENDAR": "clndr_name"}


@dataclass
class XerTable:
    name: str
    columns: list[str] = field(default_factory=list)
    lines: list[str] = field(default_factory=list)
    """One for each row, as in the file but for the line end."""

    def rows(self) -> Iterator[XerRow]:
        blank = dict.fromkeys(self.columns, "")
        for line in self.lines:
            yield blank | dict(zip(self.columns, line.split("\t")[1:], strict=False))

    def column(self, name: str) -> list[str]:
        """Quicker than `rows`, for the cells of one column."""
        if name not in self.columns:
            return [""] * len(self.lines)
        place = self.columns.index(name) + 1
        return ["".join(line.split("\t", place + 1)[place : place + 1]) for line in self.lines]

    def by_column(self) -> dict[str, tuple[str, ...]]:
        """All the cells, for a table that has rows."""
        width = len(self.columns)
        rows = ((line.split("\t") + [""] * width)[1 : width + 1] for line in self.lines)
        return dict(zip(self.columns, zip(*rows, strict=True), strict=True))

    def update(self, index: int, changes: XerRow) -> None:
        """Change cells of one row. A column that the table lacks is added."""
        if added := [column for column in changes if column not in self.columns]:
            self.columns += added
            self.lines = [line + "\t" * len(added) for line in self.lines]
        cells = self.lines[index].split("\t")
        cells += [""] * (len(self.columns) + 1 - len(cells))
        for column, value in changes.items():
            cells[self.columns.index(column) + 1] = value
        self.lines[index] = "\t".join(cells)

    def append(self, row: XerRow) -> None:
        self.lines.append("%R")
        self.update(len(self.lines) - 1, row)

    def remove(self, indexes: set[int]) -> None:
        self.lines = [line for index, line in enumerate(self.lines) if index not in indexes]

    def next_key(self, column: str) -> int:
        return int(max(map(parse_number, self.column(column)), default=0)) + 1


@dataclass
class Xer:
    header: str
    tables: list[XerTable]
    line_end: str
    """LF if the file has that, and otherwise P6's own CR LF."""
    complete: bool
    """Whether the closing %E was there."""

    @classmethod
    def parse(cls, text: str) -> "Xer":
        header, *lines = _LINE_END.split(text) if "\r%" in text else text.split("\n")
        is_unix = "\r" not in text[: len(header) + 1]
        xer = cls(header.rstrip("\r"), [], "\n" if is_unix else "\r\n", False)
        for line in (line.rstrip("\r") for line in lines):
            if line.strip("\t \0\x1a") == "%E":
                xer.complete = True
                break
            if line.startswith("%T\t"):
                xer.tables.append(XerTable(line[3:].strip()))
            elif line.startswith("%F\t") and xer.tables:
                xer.tables[-1].columns = [name.strip() for name in line.split("\t")[1:]]
            elif line.startswith("%R\t") and xer.tables:
                xer.tables[-1].lines.append(line)
            elif xer.tables and xer.tables[-1].lines:  # A note that holds a line break.
                xer.tables[-1].lines[-1] += xer.line_end + line
        return xer

    def table(self, name: str) -> XerTable:
        """The table of this name, or an empty one that is not part of the file."""
        return next((table for table in self.tables if table.name == name), XerTable(name))

    def ensure(self, table: XerTable, before: str = "") -> XerTable:
        """The file's table of that name, after adding this one if it has none.

        P6 imports tables in order, so one must come before those that refer to it.
        """
        names = [known.name for known in self.tables]
        if table.name not in names:
            self.tables.insert(names.index(before) if before in names else len(names), table)
        return self.table(table.name)

    def format_number(self, number: float, style: str = ".10g") -> str:
        return format(number, style).replace(".", self._decimal_mark)

    @cached_property
    def _decimal_mark(self) -> str:
        """That of its numbers or, if they are all whole, that of the currency in its header."""
        for table in map(self.table, ("TASK", "TASKRSRC", "TASKPRED", "RSRCRATE", "CALENDAR")):
            numbers = "".join(
                "".join(cells)
                for name, cells in (table.by_column() if table.lines else {}).items()
                if NUMBER_COLUMN.search(name)
            )
            if marks := [mark for mark in ",." if mark in numbers]:
                return marks[0]
        currencies, own = self.table("CURRTYPE"), self.header.split("\t")[-1].strip().upper()
        declared = (row for row in currencies.rows() if row.get("curr_short_name") == own)
        return "," if any(row.get("decimal_symbol") == "," for row in declared) else "."

    def text(self) -> str:
        lines = [self.header]
        for table in self.tables:
            lines += [f"%T\t{table.name}", "\t".join(["%F", *table.columns]), *table.lines]
        return self.line_end.join([*lines, "%E", ""])


def format_date(moment: datetime | None) -> str:
    return moment.isoformat(" ", "minutes") if moment else ""


@dataclass(frozen=True)
class Carrier:
    """A way to edit a file as text that gives back every other byte, valid or not."""

    encoding: str

    @property
    def codec(self) -> str:
        """Tabs and line ends are single bytes in all of P6's encodings but UTF-16."""
        return self.encoding if self.encoding.lower().startswith("utf-16") else "latin-1"

    def carried(self, text: str) -> str:
        return text.encode(self.encoding.removesuffix("-sig"), "replace").decode(self.codec)

    def meant(self, carried: str) -> str:
        return carried.encode(self.codec).decode(self.encoding, "replace")


def detect_encoding(data: bytes) -> str:
    """Judge by the names alone: currency signs and P6's binary leftovers follow no one encoding."""
    xer = Xer.parse(data.decode("latin-1"))
    names = (cell for table, name in _NAMES.items() for cell in xer.table(table).column(name))
    sample = " ".join(name for name in names if not name.isascii()).encode("latin-1")
    try:
        (sample or data).decode("utf-8")
    except UnicodeDecodeError:
        return likeliest_encoding(sample)
    return "utf-8"
