"""The options that were taken, made in the tables of an XER file."""

from collections.abc import Iterable, Mapping
from datetime import date, datetime, timedelta

from keelplan._plan.plan import Calendar, Hours, Plan, Resource

from ...files.safe_text import printable
from ..source.spellings import parse_date
from ..source.xer_tables import Carrier, Xer, XerRow, XerTable, format_date
from .taken_changes import changed_calendars, changed_crews

_DAY_ZERO = date(1899, 12, 30)
"""From which P6 counts the days of a calendar's exceptions."""
_LENGTHS = "day_hr_cnt", "week_hr_cnt", "month_hr_cnt", "year_hr_cnt"
_RATE_COLUMNS = "rsrc_rate_id", "rsrc_id", "max_qty_per_hr", "cost_per_qty", "start_date"


def make_changes(xer: Xer, places: Mapping[str, int], plan: Plan, carrier: Carrier) -> None:
    """`places` are the activities' rows, by ID."""
    table = xer.table("TASK")
    for calendar, tasks in changed_calendars(plan):
        rows = list(table.rows())
        name = carrier.carried(printable(calendar.name))
        key = _calendar_key(xer, name, calendar, rows[places[tasks[0].id]])
        for index in (places[task.id] for task in tasks):
            by_resources = rows[index].get("task_type") == "TT_Rsrc"
            table.update(
                index, {"clndr_id": key, **({"task_type": "TT_Task"} if by_resources else {})}
            )
    for crew in changed_crews(plan):
        _set_limits(xer, crew, plan.start or datetime.min)


def _calendar_key(xer: Xer, name: str, calendar: Calendar, activity: XerRow) -> str:
    """A project calendar. Its hours to a day are the old one's, so durations read as before."""
    table = xer.ensure(xer.table("CALENDAR"), before="PROJWBS")
    rows = list(table.rows())
    if known := [row["clndr_id"] for row in rows if row.get("clndr_name") == name]:
        return known[0]
    old = next((row for row in rows if row["clndr_id"] == activity.get("clndr_id")), {})
    key = str(table.next_key("clndr_id"))
    table.append(
        {
            "clndr_id": key,
            "default_flag": "N",
            "clndr_name": name,
            "proj_id": activity["proj_id"],
            "clndr_type": "CA_Project",
            **{column: old[column] for column in (*_LENGTHS, "rsrc_private") if column in old},
            "clndr_data": _calendar_data(calendar),
        }
    )
    return key


def _calendar_data(calendar: Calendar) -> str:
    """P6's nested records. Its week begins on Sunday, which is day 1."""

    def record(name: object, values: str, children: Iterable[str]) -> str:
        return f"(0||{name}({values})({''.join(children)}))"

    def shifts(hours: Hours) -> list[str]:
        times = ((f"{at // 60 % 24:02}:{at % 60:02}" for at in spell) for spell in hours)
        return [record(n, f"s|{since}|f|{until}", ()) for n, (since, until) in enumerate(times)]

    week = (record(day + 1, "", shifts(calendar.week[day - 1])) for day in range(7))
    days = {
        day: each.hours
        for each in calendar.special
        for day in range((each.first - _DAY_ZERO).days, (each.last - _DAY_ZERO).days + 1)
    }
    exceptions = (record(n, f"d|{day}", shifts(days[day])) for n, day in enumerate(sorted(days)))
    parts = record("DaysOfWeek", "", week), record("Exceptions", "", exceptions)
    return record("CalendarData", "", parts)


def _set_limits(xer: Xer, crew: Resource, start: datetime) -> None:
    """A row for each date on which the limit or the price changes. Limits by shift stay."""
    table = xer.table("RSRCRATE")
    table = xer.ensure(table if table.columns else XerTable(table.name, [*_RATE_COLUMNS]), "TASK")
    own = {index: row for index, row in enumerate(table.rows()) if row["rsrc_id"] == crew.id}
    if any(row.get("shift_period_id") for row in own.values()):
        return
    filed = {parse_date(row.get("start_date", "")) or start: row for row in own.values()}
    edges = {edge for row in crew.availability for edge in (row.start, row.end) if edge}
    if edges and (
        not filed or min(edges) <= min(filed)
    ):  # The first row holds before its date too.
        edges.add(min(edges) - timedelta(days=1))
    table.remove(set(own))
    key, free = table.next_key("rsrc_rate_id"), [row["rsrc_rate_id"] for row in own.values()]
    key = max([key, *(int(each) + 1 for each in free if each.isdigit())])
    for offset, when in enumerate(sorted(edges | filed.keys()) or [start]):
        priced = max((at for at in filed if at <= when), default=min(filed, default=start))
        row = {column: cell for column, cell in filed.get(priced, {}).items() if column != "guid"}
        table.append(
            row
            | {
                "rsrc_rate_id": row["rsrc_rate_id"] if when in filed else str(key + offset),
                "rsrc_id": crew.id,
                "max_qty_per_hr": xer.format_number(_units_at(crew, when)),
                "start_date": format_date(when),
            }
        )


def _units_at(crew: Resource, when: datetime) -> float:
    rows = (r for r in crew.availability if (r.start or when) <= when < (r.end or datetime.max))
    return [crew.capacity or 0.0, *(row.units for row in rows)][-1]
