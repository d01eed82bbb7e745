"""How long a task takes, in each of its modes and at best and worst."""

from collections.abc import Sequence

from keelplan._plan.plan import TaskMode
from keelplan.solver.model.instance import Estimate

from ..finding.cell_reader import Reading, Subject
from ..finding.found_table import Row
from ..finding.task_columns import length_unit
from ..grid import Cell, cell_text
from ..notation.conventions import Unreadable
from ..notation.lengths import Length, parse_length
from ..notation.numbers import parse_amount
from .read_resources import Resources

ESTIMATES = ("optimistic", "most likely", "pessimistic")


def read_length(row: Row, field: str, subject: Subject, reading: Reading) -> Length | None:
    """A length that says for itself whether it is elapsed time."""
    unit = length_unit(row.table, field)
    return reading.value(
        row, field, subject, lambda cell: parse_length(cell, reading.conventions, unit)
    )


def read_minutes(
    row: Row, field: str, subject: Subject, reading: Reading, like: Length, shares: bool = False
) -> float | None:
    """A length on the same clock as `like`, or with `shares` a percentage of it."""

    def parse(cell: Cell) -> float:
        if shares and cell_text(cell).endswith("%"):
            return round(like.minutes * parse_amount(cell, reading.conventions), 6)
        length = parse_length(
            cell, reading.conventions, length_unit(row.table, field), like.elapsed
        )
        if length.elapsed != like.elapsed:
            reason = "which is elapsed time, though its duration is working time. Use one kind."
            raise Unreadable("bad-duration", reason)
        return length.minutes

    return reading.value(row, field, subject, parse)


def read_estimate(
    row: Row, subject: Subject, duration: Length, reading: Reading
) -> Estimate | None:
    """Without a most likely value, that is the duration."""
    if not row.has("optimistic", "pessimistic"):
        if row.has("most likely") and row.has("duration") and reading.conventions.own:
            rest = "has only a most likely estimate. Add the optimistic and pessimistic ones."
            reading.report("bad-estimate", subject, rest, row.where("most likely"))
        return None
    low, likely, high = (
        read_minutes(row, field, subject, reading, duration, shares=True) for field in ESTIMATES
    )
    for field in "optimistic", "pessimistic":
        if not row.has(field):
            rest = f"has no {field} estimate. Give both ends of the range, or neither."
            reading.report("bad-estimate", subject, rest, row.where(field, *ESTIMATES))
    # MS Project shows estimates that were never entered as zeros.
    if low is None or high is None or not (low or likely or high or reading.conventions.own):
        return None
    return Estimate(low, duration.minutes if likely is None else likely, high)


def read_modes(
    rows: Sequence[Row], subject: Subject, like: Length, resources: Resources, reading: Reading
) -> list[TaskMode]:
    """The modes that have rows of their own."""
    modes = []
    for row in rows:
        if not row.has("duration"):
            rest = "has a mode with no duration. Give it one."
            reading.report("no-duration", subject, rest, row.where("duration"))
        minutes = read_minutes(row, "duration", subject, reading, like)
        assignments = resources.assignments(row, subject, reading, like.elapsed)
        modes.append(TaskMode(minutes or 0.0, assignments, row.text("mode")))
    return modes
