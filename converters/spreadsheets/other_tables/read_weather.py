"""The Weather sheet."""

from collections.abc import Iterator, Sequence

from keelplan._plan.register import LostDays

from ..finding.cell_reader import Subject
from ..finding.found_table import Row
from ..notation.months import parse_months
from .group_cells import GroupCells, is_filled, read_chance

_FIELDS = ("tasks", "month", "chance")


def read_weather(rows: Sequence[Row], cells: GroupCells) -> Iterator[LostDays]:
    """A row with nothing under Tasks is for those of the row above."""
    reading, naming = cells.reading, None
    for row in (row for row in rows if row.has(*_FIELDS)):
        subject = Subject(f"Weather in row {row.number}")
        if row.cell("tasks") is not None or naming is None or naming.table is not row.table:
            naming = row
            named = cells.named(row, subject)
        is_filled(row, subject, reading, "bad-weather", *_FIELDS[naming is not row :])
        months = reading.value(row, "month", subject, parse_months)
        chance = read_chance(row, "chance", subject, reading, "bad-weather")
        if months and chance is not None:
            tasks = tuple(task.id for task in named.tasks)
            yield LostDays(tasks, months, chance, row.where("tasks"), naming.text("tasks"))
