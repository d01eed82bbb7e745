"""The Tasks column of the Risks, Weather and Ranges sheets."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache

from keelplan._plan.problems import Where, listing

from ..finding.cell_reader import Reading, Subject, brief
from ..finding.found_table import Row, Table
from ..notation.links import UnknownTask
from ..notation.task_groups import EmptyGroup, Named, TaskGroups


@dataclass
class GroupCells:
    """Reads the cells that name tasks or groups of them, and reports what fits none."""

    groups: TaskGroups
    reading: Reading
    unknown: Callable[[str, Row, str, Subject], None]
    """Is told of each ID that no task has, with its row, its field and the row's subject."""
    _warned: set[str] = field(default_factory=set)

    def named(self, row: Row, subject: Subject, name: str = "tasks") -> Named:
        if row.cell(name) is None or not self.reading.sound(row, name, subject):
            return Named((), (), grouped=False)
        named = self.groups.named(row.cell(name))
        for fault in named.faults:
            if isinstance(fault, UnknownTask):
                self.unknown(fault.label, row, name, subject)
            elif isinstance(fault, EmptyGroup):
                self._warn(fault.code, subject, fault.reason, row.where(name))
            else:
                self.reading.reject(row, name, subject, fault)
        if idle := [task.name for task in named.tasks if not task.kind.scheduled]:
            rest = f"names {listing(idle)}, which is not scheduled. Name the tasks that are."
            self._warn("unscheduled-task", subject, rest, row.where(name))
        return named

    def _warn(self, code: str, subject: Subject, rest: str, where: Where) -> None:
        """Once, though twelve months may name the same group."""
        if rest not in self._warned:
            self._warned.add(rest)
            self.reading.warn(code, f"{subject} {rest}", where)


def is_filled(row: Row, subject: Subject, reading: Reading, code: str, *fields: str) -> bool:
    """Whether the row has all these. If not, that is reported. A dash under Tasks names none."""
    missing = [
        name
        for name in fields
        if (row.cell(name) is None if name == "tasks" else not row.has(name))
    ]
    if missing:
        rest = f"has nothing under {listing(map(str.capitalize, missing), 9)}. Fill it in."
        rest += " For every task, type *." * ("tasks" in missing)
        reading.report(code, subject, rest, row.where(*missing))
    return not missing


def read_chance(row: Row, name: str, subject: Subject, reading: Reading, code: str) -> float | None:
    """In another program's table, a column of plain numbers may run to 100."""
    plain = "%" not in row.text(name) and not reading.conventions.own
    chance = reading.share(row, name, subject, plain and _in_percent(row.table, name))
    if chance is None or 0 <= chance <= 1:
        return chance
    rest = f'has "{row.text(name)}" under {row.table.heading(name)}. Give 0% to 100%, such as 20%.'
    reading.report(code, subject, rest, row.where(name))
    return None


@lru_cache(maxsize=2)
def _in_percent(table: Table, name: str) -> bool:
    """It takes the whole column to tell, and every row asks."""
    return table.in_percent(name)


def warn_of_unread_columns(table: Table, chosen: Callable[[str], bool], reading: Reading) -> None:
    """`chosen` tells the headings that the `column` setting speaks of."""
    unread = [
        heading
        for heading in table.unused
        if not chosen(heading.text) and any(heading.column in row.cells for row in table.rows)
    ]
    if unread:
        names = listing((brief(" ".join(each.text.split())) for each in unread), 30)
        reading.warn(
            "column-ignored",
            f"These columns of {table.layout.name} were not read: {names}. To use one, give it a "
            "heading of the template. To silence this, give --column ignore=HEADING.",
            table.where_column(unread[0].column),
        )
