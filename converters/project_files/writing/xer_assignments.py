"""The assignments in an XER file, made to follow each activity's mode and dates."""

from datetime import datetime
from itertools import count
from math import isclose

from keelplan._plan.plan import Assignment, Resource, ResourceKind, Task
from keelplan._plan.problems import Problem

from ..source.spellings import parse_date, parse_number
from ..source.xer_tables import Xer, XerRow, format_date
from ..task_warnings import about
from .assignment_dates import TaskClocks, by_resource, is_partial, minutes_of
from .placement import Placement, Placements, WrittenDates

_LATE_DATES = ("rem_late_start_date", "rem_late_end_date")
_LAGS = ("target_lag_drtn_hr_cnt", "relag_drtn_hr_cnt")


def is_retimed(activity: XerRow, minutes: float) -> bool:
    """Whether the file has other minutes of work remaining."""
    return abs(parse_number(activity.get("remain_drtn_hr_cnt")) * 60 - minutes) > 0.1


class XerAssignments:
    """Call `finish` after the last `follow`."""

    def __init__(self, xer: Xer, placements: Placements) -> None:
        plan = placements.plan
        self._xer, self._table, self._clocks = xer, xer.table("TASKRSRC"), TaskClocks(placements)
        self._overlaid = plan.settings.overlay is not None
        self._resources = {resource.name: resource for resource in plan.resources}
        self._types = {row["rsrc_id"]: row.get("rsrc_type", "") for row in xer.table("RSRC").rows()}
        self._roles = {row.get("role_name"): row["role_id"] for row in xer.table("ROLES").rows()}
        self._by_task: dict[str, dict[int, XerRow]] = {}
        for index, row in enumerate(self._table.rows()):
            self._by_task.setdefault(row["task_id"], {})[index] = row
        self._keys = count(self._table.next_key("taskrsrc_id"))
        self._surplus: set[int] = set()
        self._incomplete: list[Task] = []

    def follow(self, activity: XerRow, placement: Placement) -> None:
        """`activity` is the task's row as it was in the file."""
        actuals = placement.task.actuals
        if actuals is not None and actuals.finish is not None:
            return
        rows = self._by_task.get(activity["task_id"], {})
        if actuals is None:
            rows = self._with_people(rows, placement)
        if actuals is None and (self._overlaid or placement.mode_index):
            rows = self._set_mode(activity, rows, placement)
        throughout = {
            self._resources[name].id
            for name, uses in by_resource(placement).items()
            if self._resources[name].kind is ResourceKind.WORK
            and all(use.units and not is_partial(use) for use in uses)
        }
        for index, row in rows.items():
            if (row.get("rsrc_id") or row.get("role_id")) in throughout:
                self._set_dates(index, placement.dates, placement)
            elif not row.get("act_end_date"):
                self._set_dates(index, self._moved(row, activity, placement), placement)

    def finish(self) -> None:
        self._table.remove(self._surplus)
        if self._table.lines:
            self._xer.ensure(self._table, before="UDFVALUE")

    def warnings(self) -> list[Problem]:
        return about(
            "resources-not-in-p6",
            self._incomplete,
            "Resources that only the overlay has were not assigned to {}. Add them in P6.",
        )

    def _with_people(self, rows: dict[int, XerRow], placement: Placement) -> dict[int, XerRow]:
        """A role's row becomes a row for each person who was chosen for it."""
        chosen = [use for use in placement.mode.assignments if use.chosen]
        vacant = {index: row for index, row in rows.items() if chosen and not row.get("rsrc_id")}
        rows = dict(rows)
        for use in chosen:
            person, role = self._resources[use.resource], self._resources[use.skill]
            found = [
                index
                for index, row in vacant.items()
                if row.get("role_id") == self._roles.get(role.name, role.id)
            ]
            if not found:
                continue
            if person.id not in self._types:
                self._note_incomplete(placement.task)
                continue
            index = next((each for each in found if not rows[each].get("rsrc_id")), None)
            cells = {"rsrc_id": person.id, "rsrc_type": self._types[person.id]}
            if index is None:
                cells |= {"taskrsrc_id": str(next(self._keys))}
                self._table.append({k: v for k, v in vacant[found[0]].items() if k != "guid"})
                index = len(self._table.lines) - 1
            row = vacant.get(index, vacant[found[0]])
            cells |= self._amounts(row, use, placement.mode.minutes)
            self._table.update(index, cells)
            rows[index] = row | cells
        return rows

    def _note_incomplete(self, task: Task) -> None:
        if task not in self._incomplete[-1:]:
            self._incomplete.append(task)

    def _moved(self, row: XerRow, activity: XerRow, placement: Placement) -> WrittenDates:
        """The assignment keeps its distance from both ends of the activity."""
        (start, finish), (first, last) = _stored(row), _stored(activity)
        between = self._clocks.between
        before, after = between(placement, first, start), between(placement, finish, last)
        if start is None and placement.task.actuals is None:
            before = round(parse_number(row.get(_LAGS[0])) * 60)
            rate = parse_number(row.get("target_qty_per_hr"))
            needed = parse_number(row.get("target_qty")) * 60 / rate if rate else 0
            after = round(placement.mode.minutes - before - needed) if before and needed else 0
        return self._clocks.inside(placement, before, after)

    def _set_dates(self, index: int, dates: WrittenDates, placement: Placement) -> None:
        start, finish = map(format_date, dates)
        cells = {"reend_date": finish} | {
            name: "" for name in _LATE_DATES if name in self._table.columns
        }
        if placement.task.actuals is None:
            cells |= {"restart_date": start, "target_start_date": start, "target_end_date": finish}
        self._table.update(index, cells)

    def _set_mode(
        self, activity: XerRow, rows: dict[int, XerRow], placement: Placement
    ) -> dict[int, XerRow]:
        """Write the assignments that the mode changes, and return the other rows."""
        retimed = is_retimed(activity, placement.mode.minutes)
        kept = {index: row for index, row in rows.items() if not row.get("rsrc_id")}  # Roles.
        spare = rows.keys() - kept.keys()
        for name, uses in by_resource(placement).items():
            resource = self._resources[name]
            if resource.id not in self._types:
                self._note_incomplete(placement.task)
                continue
            found = {index: row for index, row in rows.items() if row["rsrc_id"] == resource.id}
            column = "target_qty_per_hr" if resource.kind is ResourceKind.WORK else "target_qty"
            held = sum(parse_number(row.get(column)) for row in found.values())
            same = found and isclose(held, sum(use.units for use in uses), abs_tol=1e-4)
            if same and not retimed and not placement.mode_index:
                kept |= found
                continue
            unused = iter(found.items())
            for use in uses:
                index, row = next(unused, None) or self._add(activity, resource)
                self._table.update(index, self._amounts(row, use, placement.mode.minutes))
                self._set_dates(index, self._clocks.dates_of(use, placement), placement)
                spare.discard(index)
        self._surplus |= spare - kept.keys()
        return kept

    def _add(self, activity: XerRow, resource: Resource) -> tuple[int, XerRow]:
        row = {
            "taskrsrc_id": str(next(self._keys)),
            "task_id": activity["task_id"],
            "proj_id": activity["proj_id"],
            "rsrc_id": resource.id,
            "rsrc_type": self._types[resource.id],
            "cost_qty_link_flag": "Y",
            "rollup_dates_flag": "Y",
            "rate_type": "COST_PER_QTY",
            "cost_per_qty_source_type": "ST_Rsrc",
        }
        self._table.append(row)
        return len(self._table.lines) - 1, row

    def _amounts(self, row: XerRow, use: Assignment, minutes: float) -> XerRow:
        hours = minutes_of(use, minutes) / 60
        if self._resources[use.resource].kind is ResourceKind.WORK:
            quantity, rate = use.units * hours, use.units
        else:
            quantity, rate = use.units, use.units / hours if hours else 0
        amounts = {"qty": quantity, "qty_per_hr": rate}
        if row.get("cost_qty_link_flag") == "Y":
            amounts["cost"] = quantity * parse_number(row.get("cost_per_qty"))
        cells = {
            f"{stage}_{name}": amount
            for stage in ("target", "remain")
            for name, amount in amounts.items()
        }
        cells |= {name: use.delay / 60 for name in _LAGS if use.delay or name in row}
        return {name: self._xer.format_number(amount) for name, amount in cells.items()}


def _stored(row: XerRow) -> tuple[datetime | None, datetime | None]:
    """The dates of the remaining work of an activity or an assignment, as MPXJ takes them."""

    def first(*names: str) -> datetime | None:
        return next(filter(None, (parse_date(row.get(name, "")) for name in names)), None)

    return (
        first("restart_date", "target_start_date", "early_start_date"),
        first("reend_date", "target_end_date", "early_end_date"),
    )
