"""A table of assignments, as MS Project and Primavera export one."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from keelplan._plan.plan import Assignment, ResourceKind, Task, TaskKind

from ..finding.cell_reader import Reading, Subject
from ..finding.found_table import Row
from ..grid import Cell
from ..notation.assignments import TypedNeed
from ..notation.conventions import Unreadable
from ..notation.lengths import Unit, parse_length
from ..notation.numbers import parse_amount
from ..other_tables.read_resources import Resources, summed
from ..words import key, name_key
from .read_links import References

_HOURS = Unit("h")
_NOBODY = ("unassigned", "nichtzugeordnet", "nonaffecte", "sinasignar")


@dataclass
class _Run:
    """Rows in succession that belong to one task, and the positions of those that it may be."""

    candidates: list[int]
    rows: list[Row] = field(default_factory=list)


def with_assignments(
    tasks: Sequence[Task], rows: Sequence[Row], resources: Resources, references: References
) -> tuple[list[Task], list[Task]]:
    """The tasks, and the summaries that were given resources."""
    reading, tasks = references.reading, list(tasks)
    rows = [r for r in rows if r.has("resource") and key(r.text("resource")) not in _NOBODY]
    found: dict[int, list[Assignment]] = defaultdict(list)
    for position, run in _placed(_runs(tasks, rows, references), tasks, reading):
        subject = Subject(tasks[position].name, tasks[position].id)
        for row in run.rows:
            if reading.sound(row, "resource", subject):
                need = TypedNeed(row.text("resource"), reading.amount(row, "units", subject))
                made = resources.assignment(need, 1.0, subject, row.where("resource"), reading)
                if made and need.units is None:
                    made = _from_work(made, tasks[position], row, resources, reading)
                found[position] += [made] if made else []
    for position, assignments in found.items():
        if modes := tasks[position].modes:
            named = {each.resource for each in assignments}
            own = [each for each in modes[0].assignments if each.resource not in named]
            first = replace(modes[0], assignments=summed([*assignments, *own]))
            tasks[position] = replace(tasks[position], modes=(first, *modes[1:]))
    return tasks, [tasks[at] for at in found if tasks[at].kind is TaskKind.SUMMARY]


def _from_work(
    made: Assignment, task: Task, row: Row, resources: Resources, reading: Reading
) -> Assignment:
    """Without units, its work is spread over the task. A material's is the amount used."""

    def units(cell: Cell) -> float:
        if resources.by_name[made.resource].kind is not ResourceKind.WORK:
            return parse_amount(cell, reading.conventions)
        work = parse_length(cell, reading.conventions, row.table.unit("work") or _HOURS).minutes
        minutes = task.modes[0].minutes if task.modes else 0
        return round(work / minutes, 2) if minutes else 0

    return replace(made, units=reading.optional(row, "work", units) or made.units)


def _runs(tasks: Sequence[Task], rows: Sequence[Row], references: References) -> list[_Run]:
    positions = {task.id: position for position, task in enumerate(tasks)}
    named: dict[str, list[int]] = defaultdict(list)
    for position, task in enumerate(tasks):
        named[name_key(task.name)].append(position)
    runs: list[_Run] = []
    for row in rows:
        column = "task" if row.has("task") or "task name" not in row.table else "task name"
        candidates = named.get(name_key(row.text(column)), [])
        if not candidates or (column == "task" and references.directory.find(row.text(column))):
            found = references.task(row, column, Subject(row.text("resource")), "is assigned to")
            candidates = [positions[found]] if found in positions else []
        if len(candidates) > 1:
            candidates = _fitting(candidates, tasks, row, references.reading)
        earlier = runs[-1].rows if runs and runs[-1].candidates == candidates else []
        if not earlier or row.text("resource") in (each.text("resource") for each in earlier[-50:]):
            runs += [_Run(candidates)] if candidates else []
        if candidates:
            runs[-1].rows.append(row)
    return runs


def _fitting(candidates: list[int], tasks: Sequence[Task], row: Row, reading: Reading) -> list[int]:
    """Of tasks with one name, those that list the resource, or whose duration fits the work."""
    resource = name_key(row.text("resource"))
    candidates = [at for at in candidates if tasks[at].modes] or candidates
    listing = [
        at
        for at in candidates
        for mode in tasks[at].modes[:1]
        if any(name_key(each.resource) == resource for each in mode.assignments)
    ]
    candidates = listing or candidates
    try:
        work = parse_length(row.cell("work"), reading.conventions, _HOURS).minutes
        units = parse_amount(row.cell("units"), reading.conventions)
    except Unreadable:
        return candidates
    modes = ((at, mode) for at in candidates for mode in tasks[at].modes[:1])
    return [at for at, mode in modes if abs(mode.minutes * units - work) < 5] or candidates


def _in_order(candidates: Iterable[list[int]]) -> list[int]:
    """For each run, its first candidate after the task of the run before."""
    chosen: list[int] = []
    for each in candidates:
        later = (at for at in each if not chosen or at > chosen[-1])
        chosen.append(next(later, each[0]))
    return chosen


def _placed(runs: list[_Run], tasks: Sequence[Task], reading: Reading) -> list[tuple[int, _Run]]:
    """The export gives only names, in the order of the tasks. That order tells namesakes apart."""
    earliest = _in_order(run.candidates for run in runs)
    latest = _in_order([-at for at in reversed(run.candidates)] for run in reversed(runs))
    ordered = earliest == sorted(earliest)
    placed = []
    for run, first, last in zip(runs, earliest, reversed(latest), strict=True):
        if len(run.candidates) == 1 or (ordered and first == -last):
            placed.append((first, run))
        elif not any(mode.assignments for at in run.candidates for mode in tasks[at].modes):
            reading.report(
                "ambiguous-task",
                Subject(tasks[first].name),
                f'is the name of several tasks, and it is unclear which "'
                f'{run.rows[0].text("resource")}" is assigned to. Add a Task ID column to this '
                "table, or Resource Names to the table of tasks.",
                run.rows[0].where("task name", "task"),
            )
    return placed
