"""The Risks sheet."""

from collections.abc import Sequence
from typing import NamedTuple

from keelplan._plan.register import Mitigation, PlanRisk
from keelplan.solver.model.instance import Estimate

from ..finding.cell_reader import Subject
from ..finding.found_table import Row, Table
from ..grid import Cell, cell_text
from ..notation.conventions import Unreadable
from ..notation.lengths import DAYS, Unit, parse_length
from ..notation.money import parse_money
from ..notation.numbers import parse_amount
from ..notation.task_groups import Named
from .group_cells import GroupCells, is_filled, read_chance
from .read_modes import ESTIMATES

ESTIMATES_AFTER = tuple(f"{field} after" for field in ESTIMATES)
_BAD = "bad-risk"


class _Amount(NamedTuple):
    value: float
    relative: bool
    """It is a share of the remaining duration, and not minutes."""


def read_risks(tables: Sequence[Table], cells: GroupCells) -> tuple[PlanRisk, ...]:
    risks = []
    for table in tables:
        if not cells.reading.conventions.own and _is_qualitative(table):
            cells.reading.warn(
                "sheet-ignored",
                "These risks were ignored, as they have words for probabilities. To simulate "
                "them, give each a probability such as 20% and a delay such as 5d.",
                table.where("probability"),
            )
            continue
        rows = (row for row in table.rows if row.has("probability", "tasks", *ESTIMATES))
        risks += [_RiskRow(row, cells).risk() for row in rows]
    return tuple(risks)


def _is_qualitative(table: Table) -> bool:
    chances = table.distinct("probability")
    return bool(chances) and all(text[0].isalpha() for text in chances)


def _unit(table: Table, field: str) -> Unit:
    """Of a plain number. In "Post-mitigation min", the last word is no unit."""
    fields = (field, *ESTIMATES)
    return table.unit(*(each for each in fields if "optimistic" not in each)) or next(
        (unit for each in fields if (unit := table.unit(each)) and unit.name != "min"), DAYS
    )


class _RiskRow:
    """A cell at fault is reported, and then stands for a harmless value."""

    def __init__(self, row: Row, cells: GroupCells) -> None:
        self.row, self.cells, self.reading = row, cells, cells.reading
        self.subject = Subject(row.text("risk") or f"Risk in row {row.number}")
        amounts = {field: self._amount(field) for field in (*ESTIMATES, *ESTIMATES_AFTER)}
        self.amounts = {field: amount for field, amount in amounts.items() if amount}

    def risk(self) -> PlanRisk:
        row, subject = self.row, self.subject
        needed = ESTIMATES if row.has(ESTIMATES[0], ESTIMATES[2]) else ESTIMATES[1:2]
        is_filled(row, subject, self.reading, _BAD, "probability", *needed, "tasks")
        relative = self._is_relative()
        probability = read_chance(row, "probability", subject, self.reading, _BAD) or 0.0
        whole = all(field in self.amounts for field in needed)
        impact = self._impact(ESTIMATES, Estimate(0, 0, 0)) if whole else None
        named = self.cells.named(row, subject)
        if named.grouped and impact and not relative:
            self._warn_of_repeated_delay(named)
        return PlanRisk(
            subject.name,
            probability,
            impact or Estimate(0, 0, 0),
            tuple(task.id for task in named.tasks),
            row.where("risk"),
            relative=relative,
            mitigation=self._mitigation(probability, impact) if impact else None,
            owner=row.text("owner"),
            named=row.text("tasks"),
        )

    def _amount(self, field: str) -> _Amount | None:
        table, conventions = self.row.table, self.reading.conventions

        def parse(cell: Cell) -> _Amount:
            if cell_text(cell).endswith("%"):
                return _Amount(parse_amount(cell, conventions), True)
            if "%" in table.heading(field) and not cell_text(cell)[-1].isalpha():
                return _Amount(parse_amount(cell, conventions) / 100, True)
            length = parse_length(cell, conventions, _unit(table, field))
            if length.elapsed:
                reason = "which is elapsed time. Type 5d for five of the task's own days."
                raise Unreadable("bad-duration", reason)
            return _Amount(length.minutes, False)

        def explained(cell: Cell) -> _Amount:
            try:
                return parse(cell)
            except Unreadable as fault:
                if "is not a" not in fault.reason:
                    raise
                reason = "which is no impact. Type one such as 5d, -2w or 20%."
                raise Unreadable(fault.code, reason) from None

        return self.reading.value(self.row, field, self.subject, explained)

    def _is_relative(self) -> bool:
        """Zero is the same in days and in percent."""
        telling = [(field, each.relative) for field, each in self.amounts.items() if each.value]
        if not telling:
            return any(each.relative for each in self.amounts.values())
        first, relative = telling[0]
        if odd := next((field for field, kind in telling if kind != relative), None):
            rest = f"has {self._found(first)}, but {self._found(odd)}. Give all its impacts as "
            self._report(rest + "lengths of time, or all as percentages.", odd)
            self.amounts.clear()
        return relative

    def _impact(self, fields: Sequence[str], before: Estimate) -> Estimate | None:
        """Empty cells keep what is in `before`. One figure stands for all three, if it did."""
        given = [self.amounts.get(field) for field in fields]
        low, likely, high = (
            each.value if each else old for each, old in zip(given, before, strict=True)
        )
        if not (given[0] or given[2]) and before.low == before.high:
            low = high = likely
        if low <= likely <= high:
            return Estimate(low, likely, high)
        lower, upper = (0, 2) if low > high else (0, 1) if low > likely else (1, 2)
        shown = [field if given[at] else ESTIMATES[at] for at, field in enumerate(fields)]
        shown = [field if self.row.has(field) else ESTIMATES[1] for field in shown]
        empty = next((fields[at] for at in (lower, upper) if not given[at]), None)
        remedy = "Swap or correct them."
        if empty:
            remedy = f"An empty cell means unchanged, so fill in {empty.capitalize()} too."
        elif high < 0:
            remedy = "For an opportunity, Optimistic is the greatest saving. " + remedy
        rest = f"has {self._found(shown[lower])}, which is more than {self._found(shown[upper])}."
        self._report(f"{rest} {remedy}", *filter(None, [empty]), shown[lower])
        return None

    def _mitigation(self, probability: float, impact: Estimate) -> Mitigation | None:
        row, subject, reading = self.row, self.subject, self.reading
        if not row.has("probability after", *ESTIMATES_AFTER, "mitigation cost", "mitigation"):
            return None
        after = read_chance(row, "probability after", subject, reading, _BAD)
        return Mitigation(
            probability if after is None else after,
            self._impact(ESTIMATES_AFTER, impact) or impact,
            reading.value(
                row, "mitigation cost", subject, lambda cell: parse_money(cell, reading.conventions)
            ),
            row.text("mitigation"),
        )

    def _warn_of_repeated_delay(self, named: Named) -> None:
        ids = {task.id for task in named.tasks}
        if any(link.predecessor in ids for task in named.tasks for link in task.links):
            self.reading.warn(
                "repeated-delay",
                f"{self.subject} adds its time to each of {len(ids):,} tasks, some of which follow "
                "each other, so it adds up along the way. For a delay that comes once, name one "
                "task. For slower work, give a percentage.",
                self.row.where("tasks"),
            )

    def _found(self, field: str) -> str:
        return f"{self.row.text(field)} under {self.row.table.heading(field)}"

    def _report(self, rest: str, *fields: str) -> None:
        self.reading.report(_BAD, self.subject, rest, self.row.where(*fields))
