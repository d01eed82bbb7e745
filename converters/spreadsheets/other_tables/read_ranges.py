"""Ranges of duration that are given to whole groups of tasks."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from keelplan._plan.plan import Task
from keelplan._plan.problems import counted
from keelplan.solver.model.instance import Estimate

from ..finding.cell_reader import Reading, Subject
from ..finding.found_table import Row
from ..notation.lengths import Length
from ..notation.numbers import parse_amount
from .group_cells import GroupCells, is_filled
from .read_modes import ESTIMATES, read_estimate

Ranged = tuple[Row, Sequence[Task]]
"""A row with a range, and the tasks that it is for."""


def ranged_groups(rows: Iterable[Row], cells: GroupCells, field: str = "tasks") -> list[Ranged]:
    found: list[Ranged] = []
    for row in (row for row in rows if row.has(*ESTIMATES)):
        subject = _subject(row)
        if is_filled(row, subject, cells.reading, "bad-estimate", field, *ESTIMATES[::2]):
            found.append((row, cells.named(row, subject, field).tasks))
    return found


def has_percentages(row: Row) -> bool:
    """A summary's row may also hold the sums of its tasks' estimates, which are no range."""
    return all(row.text(field).endswith("%") for field in ESTIMATES[::2])


def with_ranges(
    tasks: tuple[Task, ...], groups: Sequence[Ranged], reading: Reading
) -> tuple[Task, ...]:
    """A task keeps an estimate of its own. Of two groups that it is in, the later counts."""
    estimates: dict[str, Estimate] = {}
    for row, members in groups:
        problems = len(reading.problems)
        shares = _shares(row, reading) if has_percentages(row) else None
        for task in (task for task in members if task.modes and not task.estimate):
            if len(reading.problems) > problems:
                break
            duration = Length(task.modes[0].minutes, task.elapsed)
            if shares:
                estimates[task.id] = Estimate(*(round(duration.minutes * s, 6) for s in shares))
            elif estimate := read_estimate(row, _subject(row), duration, reading):
                estimates[task.id] = _checked(estimate, task, row, reading)
    if not groups:
        return tasks
    reading.remarks.append(f"Ranges for groups gave {counted(len(estimates), 'task')} an estimate.")
    return tuple(
        replace(task, estimate=estimates[task.id]) if task.id in estimates else task
        for task in tasks
    )


def _subject(row: Row) -> Subject:
    return Subject(f"Range in row {row.number}")


def _shares(row: Row, reading: Reading) -> Estimate | None:
    """80% to 150% of the duration may also be typed as the changes -20% and +50%."""
    if row.has(ESTIMATES[1]) and not row.text(ESTIMATES[1]).endswith("%"):
        return None
    low, likely, high = (
        reading.value(row, field, _subject(row), lambda c: parse_amount(c, reading.conventions))
        for field in ESTIMATES
    )
    if low is None or high is None:
        return None
    if low < 0 or row.text(ESTIMATES[2]).startswith("+") or (low == 0 and high < 1):
        low, likely, high = 1 + low, 1 + (likely or 0), 1 + high
    shares = Estimate(low, 1 if likely is None else likely, high)
    if 0 <= shares.low <= shares.likely <= shares.high:
        return shares
    rest = (
        f"runs from {shares.low:.0%} through {shares.likely:.0%} to {shares.high:.0%} of the "
        "duration. Give percentages that rise, such as 80% under Optimistic and 150% under "
        "Pessimistic. An empty Most likely is 100%."
    )
    at_fault = ESTIMATES[2] if 0 <= shares.low <= shares.likely else ESTIMATES[0]
    reading.report("bad-estimate", _subject(row), rest, row.where(at_fault))
    return None


def _checked(estimate: Estimate, task: Task, row: Row, reading: Reading) -> Estimate:
    if 0 <= estimate.low <= estimate.likely <= estimate.high:
        return estimate
    rest = (
        f'does not fit the duration of "{task.name}". For a group, give percentages such as 80% '
        "and 150%."
    )
    reading.report("bad-estimate", _subject(row), rest, row.where(*ESTIMATES))
    return Estimate(0, 0, 0)
