"""The relationships of an XER file, made to be those that are to be written."""

from collections.abc import Mapping
from itertools import count

from ..source.xer_tables import Xer, XerRow, XerTable
from .placement import Placements

_COLUMNS = (
    "task_pred_id",
    "task_id",
    "pred_task_id",
    "proj_id",
    "pred_proj_id",
    "pred_type",
    "lag_hr_cnt",
)
_COMMENT = "Added by keelplan"


def write_relationships(xer: Xer, activities: Mapping[str, XerRow], placements: Placements) -> None:
    """Touch only the rows that differ. `activities` are the scheduled tasks' rows, by ID."""
    table = xer.table("TASKPRED")
    table.columns = table.columns or list(_COLUMNS)
    ends = zip(*map(table.column, ("task_id", "pred_task_id", "pred_type")), strict=True)
    rows = {key: index for index, key in enumerate(ends)}
    keys, stale = count(table.next_key("task_pred_id")), set()
    for id, activity in activities.items():
        present, wanted = placements.filed_links(placements.tasks[id].task), placements.links[id]
        for link in (link for link in (*present, *wanted) if (link in present) != (link in wanted)):
            source, kind = activities[link.predecessor], f"PR_{link.kind}"
            index = rows.get((activity["task_id"], source["task_id"], kind))
            lag = {"lag_hr_cnt": xer.format_number(link.lag.amount / 60)}
            if index is None:
                _append(table, (str(next(keys)), *_ends(activity, source), kind), lag)
            elif link in wanted:
                table.update(index, lag)
                stale.discard(index)
            else:
                stale.add(index)
    table.remove(stale)
    if table.lines:
        xer.ensure(table, before="TASKRSRC" if xer.table("TASKRSRC").lines else "UDFVALUE")


def _ends(activity: XerRow, source: XerRow) -> tuple[str, ...]:
    return activity["task_id"], source["task_id"], activity["proj_id"], source["proj_id"]


def _append(table: XerTable, cells: tuple[str, ...], lag: XerRow) -> None:
    """Newer versions of P6 show a comment beside each relationship."""
    comment = {"comments": _COMMENT} if "comments" in table.columns else {}
    table.append(dict(zip(_COLUMNS, cells, strict=False)) | lag | comment)
