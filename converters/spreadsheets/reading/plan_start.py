"""When a plan from a sheet starts, if it says."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime

from keelplan._plan.plan import Plan, Task

from ..finding.cell_reader import Reading
from ..finding.found_table import Table
from ..grid import Cells, cell_text
from ..notation.conventions import Unreadable
from ..notation.dates import moment_of, parse_date
from ..other_tables.read_calendars import TypedCalendars
from ..other_tables.read_settings import START_LABELS
from ..words import key, vocabulary
from .plan_tables import Workbook

_START_LABELS = vocabulary({True: START_LABELS})


def find_start(
    book: Workbook, tasks: Sequence[Task], calendars: TypedCalendars, cells: Cells, reading: Reading
) -> datetime | None:
    """From the Settings sheet, or else the tasks' earliest, or else from above the table."""
    if start := book.settings.moment("start", reading, calendars.project, end=False):
        return start
    starts = [task.actuals.start if task.actuals else task.stored_start for task in tasks]
    if start := min(filter(None, starts), default=None):
        return start
    above = _start_above(book.used[0], cells, reading)
    return moment_of(above, calendars.project) if above else None


def undated(plan: Plan, reading: Reading) -> Plan:
    """Without a start, dates have nothing to be measured from."""
    dated = any(task.constraints or task.deadline or task.stored_finish for task in plan.tasks)
    away = any(resource.availability for resource in plan.resources)
    if not (dated or away or plan.status_date or any(each.special for each in plan.calendars)):
        return plan
    reading.warn(
        "no-start",
        "The plan has no start date, so its other dates were ignored: holidays, constraints, "
        "deadlines and availability. Give Start on the Settings sheet, or --start.",
    )
    tasks = (
        replace(each, constraints=(), deadline=None, stored_finish=None) for each in plan.tasks
    )
    resources = (replace(resource, availability=()) for resource in plan.resources)
    return replace(plan, tasks=tuple(tasks), resources=tuple(resources), status_date=None)


def _start_above(table: Table, cells: Cells, reading: Reading) -> date | None:
    """The date beside a label such as "Project start:" above the table."""
    for number, line in cells.items():
        if number >= table.header_row:
            break
        found = list(line.values())
        for label, beside in zip(found, [*found[1:], None], strict=True):
            words, _, rest = cell_text(label).partition(":")
            if key(words[:40]) in _START_LABELS:
                with suppress(Unreadable):
                    return parse_date(rest.strip() or beside, reading.conventions)
    return None
