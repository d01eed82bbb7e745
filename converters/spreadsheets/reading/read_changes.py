"""The Changes sheet: options that advice offered, or that a planner typed, and which are taken."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

from keelplan._plan.change import EARLIER, EXTRA_HOURS, HEADINGS, ON_TASKS, SHEET, Action, Change
from keelplan._plan.changes import with_changes
from keelplan._plan.plan import Plan
from keelplan._plan.problems import counted, listing
from keelplan._plan.settings import Settings

from ..columns import Layout
from ..finding.cell_reader import Reading, Subject
from ..finding.found_table import Row, Table
from ..finding.headings import Heading
from ..grid import Grid, cell_text
from ..notation import keywords
from ..notation.dates import last_day, whole_day
from ..notation.task_directory import Directory
from ..words import key
from .result_sheets import is_spelling

_LAYOUT = Layout(SHEET, ())
_FIELDS = {key(heading): heading.lower() for heading in HEADINGS}
_NEEDED = {"take", "change", "applies to"}
_MOST_ROWS_ABOVE = 10
_ACTIONS = {key(action): action for action in Action}
_DATES = dict.fromkeys((Action.ADD, Action.HIRE, *EXTRA_HOURS), ("from", "to")) | {
    Action.EASE: ("from",)
}
_OTHERS = {Action.OVERLAP: "the predecessor", Action.TEACH: "the skill"}
_MOST = {Action.OVERTIME: 12, Action.HIRE: 1000, Action.OVERLAP: 10_000}
_AMOUNTS = {
    Action.ADD: "the units or the amount to add",
    Action.LIMIT: "the most units, or the budget",
    Action.OVERTIME: "the extra hours of each day, up to 12,",
    Action.OVERLAP: "the working days of overlap",
    Action.HIRE: "a whole number of people",
    Action.MODE: "the mode's number, from 1",
    Action.SHORTEN: "a share under 100%, such as 20%",
}


def set_apart(grids: Sequence[Grid]) -> tuple[list[Grid], list[Table]]:
    """The other sheets, and the table of changes. A sheet that was renamed is a kept copy."""
    tables = [_table(grid) if is_spelling(grid.name, SHEET) else None for grid in grids]
    others = [grid for grid, table in zip(grids, tables, strict=True) if table is None]
    return others, [table for table in tables if table]


def _table(grid: Grid) -> Table | None:
    """Other people's workbooks have sheets of this name too, so the headings decide."""
    cells = grid.filled()
    for number, line in islice(cells.items(), _MOST_ROWS_ABOVE):
        headings = [Heading(column, cell_text(cell)) for column, cell in line.items()]
        fields = {_FIELDS[key(h.text)]: (h,) for h in headings if key(h.text) in _FIELDS}
        if fields.keys() >= _NEEDED:
            table = Table(_LAYOUT, grid, number, headings, dict(fields), named=True)
            table.rows += (Row(table, below, cells[below]) for below in cells if below > number)
            return table
    return None


def with_taken(plan: Plan, tables: Sequence[Table], given: Settings, reading: Reading) -> Plan:
    """The plan with the changes that say Yes under Take. Raises InputError for rows at fault."""
    if not tables:
        return plan
    directory, made = directory_of(plan), list(plan.changes)
    changes, options = [], dict[str, None]()
    for row in (row for table in tables for row in _taken(table, reading)):
        options[row.text("option")] = None
        change = _change(row, directory, reading)
        if change and change in made and row.text("option").lower() == EARLIER:
            made.remove(change)  # The plan's own sheet has it too.
        elif change:
            changes.append(change)
    reading.raise_problems()
    dates = replace(plan.settings, start=given.start, status_date=given.status_date)
    changed = with_changes(replace(plan, settings=dates, warnings=()), changes)
    reading.warnings += changed.warnings
    if count := len(changed.changes) - len(plan.changes):
        reading.remarks.append(_what_was_taken(count, list(options)))
    return replace(changed, settings=plan.settings, warnings=plan.warnings)


def _what_was_taken(changes: int, labels: Sequence[str]) -> str:
    """Options come ticked, so whoever ticks one more must hear that both count."""
    options = [each for each in labels if each and each.lower() != EARLIER]
    taken = f"Taken from the sheet {SHEET}: {counted(changes, 'change')}"
    if len(options) < 2:
        return f"{taken}, of option {listing(options)}." if options else f"{taken}."
    return (
        f"{taken}, of the options {listing(options, 9)}. All of these say Yes, and their gains do "
        "not add up. Type No beside any that you did not mean."
    )


def directory_of(plan: Plan) -> Directory:
    """By unique ID, name or code. A code that is a number is a row number, which soon shifts."""
    coded = [task for task in plan.tasks if not task.code.replace(".", "0").isdigit()]
    by_id = ((task.id, task.id, task.name) for task in plan.tasks)
    return Directory([*by_id, *((task.code, task.id, "") for task in coded)])


def _taken(table: Table, reading: Reading) -> Iterator[Row]:
    """A row with nothing under Take or Option belongs to the one above."""
    taken = False
    for row in table.rows:
        if row.has("take", "option"):
            taken = bool(reading.value(row, "take", _subject(row), keywords.yes_or_no))
        if taken and row.has("change", "applies to"):
            yield row


def _subject(row: Row) -> Subject:
    return Subject(row.text("what it is") or f"Change in row {row.number}")


def _change(row: Row, directory: Directory, reading: Reading) -> Change | None:
    subject, action = _subject(row), _ACTIONS.get(key(row.text("change")))
    if action is None:
        rest = (
            f'has "{row.text("change")}" under Change. Give one of {listing(Action, len(Action))}.'
        )
        reading.report("bad-change", subject, rest, row.where("change"))
        return None
    name, faults = row.text("applies to"), len(reading.problems)
    amount = reading.share(row, "amount", subject, False) if action in _AMOUNTS else None
    if action in _AMOUNTS and not _suits(action, amount) and faults == len(reading.problems):
        rest = f"needs {_AMOUNTS[action]} under Amount."
        reading.report("bad-change", subject, rest, row.where("amount", "change"))
    first, last = (
        edge(day) if (day := reading.when(row, end, subject)) else None
        for end, edge in (("from", whole_day), ("to", last_day))
    )
    for end in ("from", "to"):
        if row.has(end) and end not in _DATES.get(action, ()):
            rest = f'has a date under {end.capitalize()}, which "{action}" does not take. Clear it.'
            reading.report("bad-change", subject, rest, row.where(end))
    if first and last and last < first:
        rest = "ends before it starts. Swap the two dates."
        reading.report("bad-change", subject, rest, row.where("to"))
    other = row.text("with") if action in _OTHERS else ""
    if action in _OTHERS and not other:
        rest = f"needs {_OTHERS[action]} under With."
        reading.report("bad-change", subject, rest, row.where("with", "change"))
    if action in ON_TASKS:
        name, other = (text and (directory.find(text) or text) for text in (name, other))
    return Change(action, name, amount, first, last, row.where("change"), other=other)


def _suits(action: Action, amount: float | None) -> bool:
    if amount is None or (action is Action.HIRE and amount % 1):
        return False
    if action in _MOST:
        return 0 < amount <= _MOST[action]
    return action is not Action.SHORTEN or amount < 1
