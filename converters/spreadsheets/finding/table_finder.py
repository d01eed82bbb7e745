"""Finding the tables on a sheet: under titles, beside notes, and below each other."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import PurePath

from ..columns import LEAVE, MODES, PEOPLE, RANGES, RESOURCES, RISKS, TASKS, Layout
from ..grid import Cell, Cells, Grid, cell_text
from ..notation.dates import date_range, is_date
from ..words import key
from . import aliases
from .found_table import Row, Table
from .headings import Heading, Vocabulary, is_literal, unit_in

_Line = dict[int, Cell]
_MOST_HEADINGS = 300
_MOST_ROWS_ABOVE = 1000
_MOST_ROWS_GUESSED = 20


def layout_named(sheet: str) -> Layout | None:
    """The table that a sheet's name, or a text file's, announces."""
    return aliases.SHEETS.get(key(sheet)) or aliases.SHEETS.get(key(PurePath(sheet).stem))


def find_tables(grid: Grid, cells: Cells, vocabulary: Vocabulary) -> list[Table]:
    """A table runs until another header takes over some of its columns."""
    finder = _Finder(grid, cells, vocabulary, layout_named(grid.name))
    tables: list[Table] = []
    running: list[Table] = []
    for count, (number, line) in enumerate(cells.items()):
        if count > _MOST_ROWS_ABOVE and not tables:
            break
        if len(running) == 1 and _plainly_goes_on(running[0], number, line):
            running[0].rows.append(Row(running[0], number, line))
            continue
        if inner := next((each for each in running if finder.is_nested(number, each)), None):
            inner.nested.append(number)
            continue
        repeated = []
        for table in finder.headers(number, _outside_data(number, line, running)):
            under = [other for other in running if _overlap(other, table)]
            if any(_same_header(other, table) for other in under):
                repeated += under
            elif all(finder.takes_over(table, other, number) for other in under):
                running = [*(other for other in running if other not in under), table]
                tables.append(table)
        for table in running:
            if number > table.header_row and table not in repeated and _heads_other(line, table):
                table.followed_at = number
        running = [table for table in running if table.followed_at is None]
        for table in running:
            inside = any(column in table.span for column in line)
            own = not (table in repeated or _is_rule(line) or _in_nested(line, table))
            if inside and own and number > table.header_row:
                table.rows.append(Row(table, number, line))
    for table in tables:
        _fill_merged(table, cells)
    return tables


def guess_task_table(grid: Grid, cells: Cells, vocabulary: Vocabulary) -> Table | None:
    """A table whose headings say too little, but whose rows have dates or durations."""
    lines = list(cells.items())
    for index, (number, line) in enumerate(lines[:_MOST_ROWS_GUESSED]):
        texts = [(at, cell_text(cell)) for at, cell in line.items() if not _is_figure(cell)]
        headings = [Heading(at, text, unit_in(text)) for at, text in texts[:_MOST_HEADINGS]]
        if len(headings) < 2 or any(map(_is_figure, list(line.values())[: len(headings)])):
            continue
        table = Table(TASKS, grid, number, headings, vocabulary.fields(headings, TASKS), False)
        below = [
            [each.get(heading.column) for heading in headings]
            for _, each in lines[index + 1 : index + 4]
        ]
        dated = any(sum(is_date(cell) + len(date_range(cell)) for cell in row) > 1 for row in below)
        if dated or ("duration" in table and any(any(map(_is_figure, row)) for row in below)):
            table.rows = [
                Row(table, at, each)
                for at, each in lines[index + 1 :]
                if each != line and not _is_rule(each)
            ]
            _fill_merged(table, cells)
            return table
    return None


def _is_figure(cell: Cell) -> bool:
    return cell is not None and (not isinstance(cell, str) or cell.lstrip()[:1].isdigit())


def _has_figures(line: _Line, table: Table) -> bool:
    """Whether a row has numbers or dates among the table's columns, which a header has not."""
    columns = [headings[0].column for headings in table.fields.values()]
    first, last = min(columns), max(columns)
    return any(_is_figure(cell) for column, cell in line.items() if first <= column <= last)


def _plainly_goes_on(table: Table, number: int, line: _Line) -> bool:
    """A short cut for nearly all rows of a long table: it has figures, and nothing beside it."""
    within = next(iter(line)) in table.span and next(reversed(line)) in table.span
    plain = within and number > table.header_row and len(table.fields) > 1 and not table.nested
    return plain and any(_is_figure(line.get(each[0].column)) for each in table.fields.values())


def _heads_other(line: _Line, table: Table) -> bool:
    """Whether a row repeats the heading of the tasks' IDs or names, beside other headings."""
    labels = (each for field in ("id", "name") for each in table.fields.get(field, ()))
    repeats = any(line.get(label.column) == label.text for label in labels)
    return repeats and table.layout is TASKS and len(line) > 2 and not _has_figures(line, table)


def _in_nested(line: _Line, table: Table) -> bool:
    """A nested table goes on until the outer one has a name again."""
    last = table.rows[-1].number if table.rows else 0
    inside = bool(table.nested) and table.nested[-1] > last
    return inside and table.fields["name"][0].column not in line


def _is_rule(line: _Line) -> bool:
    """Text files may underline their header with dashes, or be fenced in as code."""
    return all(isinstance(cell, str) and not cell.strip("-=:` ") for cell in line.values())


def _outside_data(number: int, line: _Line, running: list[Table]) -> _Line:
    """The part of a row that may be a header: not where a table plainly goes on."""
    for table in running:
        if number <= table.header_row or (len(table.fields) > 1 and _has_figures(line, table)):
            span = table.span
            line = {column: cell for column, cell in line.items() if column not in span}
    return line


def _overlap(one: Table, other: Table) -> bool:
    return one.span.start < other.span.stop and other.span.start < one.span.stop


def _same_header(one: Table, other: Table) -> bool:
    def places(table: Table) -> dict[str, int]:
        return {field: headings[0].column for field, headings in table.fields.items()}

    def words(table: Table) -> list[tuple[int, str]]:
        return [(heading.column, key(heading.text)) for heading in table.headings]

    units = all(one.unit(field) == other.unit(field) for field in one.fields)
    alike = words(one) == words(other) or (places(one) == places(other) and units)
    return len(one.fields) > 1 and one.layout is other.layout and alike


def _blocks(headings: list[Heading]) -> Iterator[list[Heading]]:
    """Runs of headings with no empty column between them."""
    start = 0
    for index in range(1, len(headings) + 1):
        if index == len(headings) or headings[index].column > headings[index - 1].column + 1:
            yield headings[start:index]
            start = index


@dataclass(frozen=True)
class _Finder:
    grid: Grid
    cells: Cells
    vocabulary: Vocabulary
    announced: Layout | None

    def headers(self, number: int, line: _Line) -> list[Table]:
        """The tables whose header starts in this row."""
        headings = self._headings(number, line)
        if not headings:
            return []
        blocks = list(_blocks(headings))
        alone = (self._table(number, block) for block in blocks if 1 < len(block) < len(headings))
        beside = [table for table in alone if table and table.layout is RESOURCES]
        if self.announced in (RESOURCES, PEOPLE):
            beside = []
        rest = [each for each in headings if all(each not in table.headings for table in beside)]
        main = self._table(number, rest)
        main = self._with_second_row(number, rest, main) or main or self._unheaded(number, rest)
        return [*beside, main] if main else beside

    def is_nested(self, number: int, table: Table) -> bool:
        """Whether a row heads the subitems of the task just above, one column further right."""
        if not (table.rows and table.rows[-1].number == number - 1 and "name" in table):
            return False
        name, line = table.fields["name"][0], self.cells[number]
        return line.get(name.column + 1) == name.text and not _has_figures(line, table)

    def takes_over(self, table: Table, other: Table, number: int) -> bool:
        """Whether a row that reads as a header is one, though it lies in the `other` table."""
        after_gap = not any(column in other.span for column in self.cells.get(number - 1, ()))
        # A line of project details, such as its name, start and end, can pass for a header too.
        details = not other.rows and _has_figures(self.cells[other.header_row], other)
        return len(table.fields) > (1 if after_gap or details else len(other.fields))

    def _headings(self, number: int, line: _Line) -> list[Heading]:
        texts = {
            column: cell_text(cell)
            for column, cell in list(line.items())[:_MOST_HEADINGS]
            if isinstance(cell, str)
        }
        if not self.announced and not any(map(self.vocabulary.knows, texts.values())):
            return []
        for area in self.grid.merged if len(texts) > 1 else ():
            if area.top == number and area.left in texts and area.right - area.left < 20:
                match = self.vocabulary.match(texts[area.left], TASKS)
                if match and match.field == "predecessors":
                    texts |= dict.fromkeys(range(area.left, area.right + 1), texts[area.left])
        return [Heading(column, text, unit_in(text)) for column, text in sorted(texts.items())]

    def _table(self, number: int, headings: list[Heading]) -> Table | None:
        """The table that these headings fit best."""
        fitting = []
        for layout, needs in aliases.NEEDS_ON_OWN_SHEET.items():
            named = layout is self.announced
            if named or layout in aliases.NEEDS:
                fields = self.vocabulary.fields(headings, layout, named)
                groups = needs if named else aliases.NEEDS[layout]
                if all(any(each in fields for each in group.split(" | ")) for group in groups):
                    fitting.append(Table(layout, self.grid, number, headings, fields, named))
        return max(fitting, key=_fitness, default=None)

    def _unheaded(self, number: int, headings: list[Heading]) -> Table | None:
        """A table whose first column, of names, has no heading."""
        column = headings[0].column - 1 if len(headings) > 1 else 0
        first = self.cells.get(number + 1, {}).get(column)
        if first is None or _is_figure(first) or column in self.cells[number]:
            return None
        table = self._table(number, [Heading(column, "Task"), *headings])
        return table if table and len(table.fields) > 2 else None

    def _with_second_row(
        self, number: int, upper: list[Heading], one: Table | None
    ) -> Table | None:
        """A header of two rows: groups above their columns, or units below them."""
        line = self.cells.get(number + 1, {})
        if not upper or not line or (one and _has_figures(line, one)):
            return None
        lower = {
            column: cell_text(cell)
            for column, cell in list(line.items())[:_MOST_HEADINGS]
            if isinstance(cell, str)
        }
        two = self._table(number + 1, self._stacked(upper, lower))
        if two is None or _has_figures(line, two):
            return None
        if one is None or len(two.fields) > len(one.fields):
            return two
        below = [lower[each[0].column] for each in one.fields.values() if each[0].column in lower]
        layout = one.layout
        only_headings = all(unit_in(f"({t})") or self.vocabulary.exact(t, layout) for t in below)
        return two if below and only_headings and two.fields.keys() == one.fields.keys() else None

    def _stacked(self, upper: list[Heading], lower: dict[int, str]) -> list[Heading]:
        layout = self.announced or TASKS
        above = {heading.column: heading for heading in upper}
        group = Heading(0, "")
        headings = []
        for column in sorted({*above, *lower}):
            group = above.get(column, group)
            text = lower.get(column, "")
            both = f"{group.text} {text}".strip()
            own = self.vocabulary.exact(text, layout)
            # A caption such as "Time in days" may stand over a column that is something else.
            if (
                not text
                or is_literal(both, layout)
                or (not own and self.vocabulary.exact(both, layout))
            ):
                text = both
            elif column in above and unit_in(f"({text})") and self.vocabulary.knows(group.text):
                text = f"{group.text} ({text})"
            headings.append(Heading(column, text, unit_in(text) or group.unit))
        return headings


def _fitness(table: Table) -> tuple[int, ...]:
    # Modes and risks have a name and a length too, so only their sheet tells them from tasks.
    sure = table.named and table.layout in (PEOPLE, LEAVE, MODES, RISKS, RANGES)
    likely = table.named or table.layout is RISKS or (table.layout is TASKS and "duration" in table)
    return sure, likely, len(table.fields), table.named


def _fill_merged(table: Table, cells: Cells) -> None:
    """A cell that is merged downwards holds for each of those rows that is a task of its own."""
    spread = {area.left: area for area in table.grid.merged if area.bottom > area.top}
    if not spread:
        return
    tops = {(a.top, a.left): a.bottom for a in table.grid.merged if a.top > table.header_row}
    own = [table.fields[f][0].column for f in ("id", "name", "duration", "from") if f in table]
    held: dict[int, tuple[int, Cell]] = {}
    for row in table.rows:
        stands_alone = table.layout is not TASKS or any(column in row.cells for column in own)
        for column in spread:
            if (row.number, column) in tops:
                held[column] = tops[row.number, column], cells[row.number].get(column)
            elif stands_alone and column in held and row.number <= held[column][0]:
                row.cells.setdefault(column, held[column][1])
