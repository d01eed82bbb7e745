"""What a P6 export says that MPXJ passes on wrongly or not at all, for XER and P6 XML alike."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import NamedTuple
from xml.etree.ElementTree import Element

from keelplan.solver.model.instance import LinkKind

from .spellings import is_number, parse_date, parse_number
from .xer_tables import Xer, XerRow, XerTable

_XML_COLUMNS = {
    "Activity": ("TASK", {"ObjectId": "task_id", "Id": "task_code"}),
    "Relationship": (
        "TASKPRED",
        {
            "PredecessorActivityObjectId": "pred_task_id",
            "SuccessorActivityObjectId": "task_id",
            "Type": "pred_type",
            "Lag": "lag_hr_cnt",
        },
    ),
    "Resource": ("RSRC", {"ObjectId": "rsrc_id", "ShiftObjectId": "shift_id"}),
    "ResourceRate": (
        "RSRCRATE",
        {
            "ResourceObjectId": "rsrc_id",
            "ShiftPeriodObjectId": "shift_period_id",
            "EffectiveDate": "start_date",
            "MaxUnitsPerTime": "max_qty_per_hr",
            "PricePerUnit": "cost_per_qty",
        },
    ),
    "ShiftPeriod": ("SHIFTPER", {"ObjectId": "shift_period_id", "StartHour": "shift_start_hr_num"}),
    "ScheduleOptions": (
        "SCHEDOPTIONS",
        {
            "IgnoreOtherProjectRelationships": "sched_outer_depend_type",
            "MakeOpenEndedActivitiesCritical": "sched_open_critical_flag",
            "StartToStartLagCalculationType": "sched_lag_early_start_flag",
            "OutOfSequenceScheduleType": "sched_retained_logic",
            "ComputeTotalFloatType": "sched_float_type",
            "UseExpectedFinishDates": "sched_use_expect_end_flag",
            "CalculateFloatBasedOnFinishDate": "sched_use_project_end_date_for_float",
            "IncludeExternalResAss": "level_outer_assign_flag",
            "LevelWithinFloat": "level_within_float_flag",
            "MinFloatToPreserve": "level_float_thrs_cnt",
            "OverAllocationPercentage": "level_over_alloc_pct",
            "PreserveScheduledEarlyAndLateDates": "level_keep_sched_date_flag",
            "LevelAllResources": "level_all_rsrc_flag",
            "PriorityList": "levelprioritylist",
        },
    ),
}
"""For each element of P6 XML, the table and the columns that XER has for it and its children."""
_XML_WORDS = {
    "Finish to Start": "PR_FS",
    "Start to Start": "PR_SS",
    "Finish to Finish": "PR_FF",
    "Start to Finish": "PR_SF",
    "Finish Float = Late Finish - Early Finish": "FT_FF",
    "Start Float = Late Start - Early Start": "FT_SS",
    "Smallest of Start Float and Finish Float": "FT_Min",
}
_OWNERS = {
    "Project": ("proj_id", ("TASK", "SCHEDOPTIONS")),
    "BaselineProject": ("proj_id", ("TASK", "SCHEDOPTIONS")),
    "Shift": ("shift_id", ("SHIFTPER",)),
}
"""In XML, rows of these tables name no owner, since they lie within it."""


class ActivityKey(NamedTuple):
    """MPXJ renumbers an activity that shares its number with a WBS node, so this is what holds."""

    project: str
    """The project's unique ID."""
    code: str


class ProjectLink(NamedTuple):
    """A link between two projects that are both in the file."""

    predecessor: ActivityKey
    successor: ActivityKey
    kind: LinkKind
    lag_hours: float
    numbers: tuple[str, str]
    """Its ends, as in `Source.links`."""


class ShiftRate(NamedTuple):
    since: datetime
    units: float
    price: float


class Shift(NamedTuple):
    """A resource's part of the day, which lasts until the next begins."""

    start: int
    """Minutes after midnight."""
    rates: tuple[ShiftRate, ...]
    """In order of time."""


@dataclass(frozen=True)
class P6Survey:
    options: Mapping[str, XerRow] = field(default_factory=dict)
    """By project, the filled cells of SCHEDOPTIONS, with the columns in lower case."""
    outside_links: tuple[ProjectLink, ...] = ()
    shifts: Mapping[str, tuple[Shift, ...]] = field(default_factory=dict)
    """By resource, for those that have several, from midnight on."""


def survey_xer(xer: Xer) -> P6Survey:
    names = ["SCHEDOPTIONS", "SHIFTPER"]
    names += ["RSRC", "RSRCRATE"] * bool(xer.table("SHIFTPER").lines)
    tables = [xer.table(name) for name in names]
    tables += _between_projects(xer) if len(xer.table("PROJECT").lines) > 1 else ()
    return _survey({table.name: list(map(_stripped, table.rows())) for table in tables})


def _between_projects(xer: Xer) -> list[XerTable]:
    """Of the two longest tables, the few rows that a link between projects needs."""
    tasks, links = xer.table("TASK"), xer.table("TASKPRED")
    numbers = tasks.column("task_id")
    project = dict(zip(numbers, tasks.column("proj_id"), strict=True))
    ends = zip(links.lines, links.column("pred_task_id"), links.column("task_id"), strict=True)
    crossing = {line: pair for line, *pair in ends if project.get(pair[0]) != project.get(pair[1])}
    linked = {number for pair in crossing.values() for number in pair}
    lines = [line for line, number in zip(tasks.lines, numbers, strict=True) if number in linked]
    return [replace(tasks, lines=lines), replace(links, lines=list(crossing))]


def _stripped(row: XerRow) -> XerRow:
    return {name: cell.strip() for name, cell in row.items()}


class XmlSurveyor:
    """Is shown each element of P6 XML as it closes, and keeps what XER would have in tables."""

    def __init__(self) -> None:
        self._tables: dict[str, list[XerRow]] = {table: [] for table, _ in _XML_COLUMNS.values()}

    def see(self, tag: str, element: Element) -> None:
        if tag in _XML_COLUMNS:
            table, columns = _XML_COLUMNS[tag]
            cells = {columns[name]: text for name, text in _children(element) if name in columns}
            row = {name: _XML_WORDS.get(text, text) for name, text in cells.items()}
            self._tables[table].append(_options_as_in_xer(row) if table == "SCHEDOPTIONS" else row)
        elif tag in _OWNERS:
            column, tables = _OWNERS[tag]
            owner = element.findtext("{*}ObjectId", "").strip()
            for row in (row for table in tables for row in self._tables[table]):
                row.setdefault(column, owner)

    def survey(self) -> P6Survey:
        return _survey(self._tables)


def _children(element: Element) -> Iterator[tuple[str, str]]:
    return ((each.tag.rpartition("}")[2], each.text.strip()) for each in element if each.text)


def _options_as_in_xer(row: XerRow) -> XerRow:
    def flag(text: str) -> str:
        return "Y" if text.lower() in ("1", "true") else "N"

    options = {
        name: flag(text) if name.endswith(("_flag", "_for_float")) else text
        for name, text in row.items()
    }
    if ignored := row.get("sched_outer_depend_type"):
        options["sched_outer_depend_type"] = "SD_None" if flag(ignored) == "Y" else "SD_Both"
    if rule := row.get("sched_retained_logic"):
        options["sched_retained_logic"] = "Y" if rule == "Retained Logic" else "N"
        options["sched_progress_override"] = "Y" if rule == "Progress Override" else "N"
    return options


def _survey(tables: Mapping[str, list[XerRow]]) -> P6Survey:
    options = {
        row.get("proj_id", ""): {name.lower(): cell for name, cell in row.items() if cell}
        for row in tables["SCHEDOPTIONS"]
    }
    return P6Survey(options, tuple(_outside_links(tables)), _shifts(tables))


def _outside_links(tables: Mapping[str, list[XerRow]]) -> Iterator[ProjectLink]:
    keys = {
        row.get("task_id"): ActivityKey(row.get("proj_id", ""), row.get("task_code", ""))
        for row in tables.get("TASK", ())
    }
    for row in tables.get("TASKPRED", ()):
        numbers = row.get("pred_task_id", ""), row.get("task_id", "")
        before, after = map(keys.get, numbers)
        if before and after and before.project != after.project:
            kind = LinkKind.__members__.get(row.get("pred_type", "")[3:5], LinkKind.FS)
            yield ProjectLink(before, after, kind, parse_number(row.get("lag_hr_cnt")), numbers)


def _shifts(tables: Mapping[str, list[XerRow]]) -> dict[str, tuple[Shift, ...]]:
    starts: dict[str, dict[int, str]] = {}
    for row in tables["SHIFTPER"]:
        minute = round(parse_number(row.get("shift_start_hr_num")) * 60) % (24 * 60)
        starts.setdefault(row.get("shift_id", ""), {})[minute] = row.get("shift_period_id", "")
    rates: dict[tuple[str, str], list[ShiftRate]] = {}
    for row in tables.get("RSRCRATE", ()) if starts else ():
        if is_number(units := row.get("max_qty_per_hr", "")):
            since = parse_date(row.get("start_date", "")) or datetime.min
            rate = ShiftRate(since, parse_number(units), parse_number(row.get("cost_per_qty")))
            key = row.get("rsrc_id", ""), row.get("shift_period_id", "")
            rates.setdefault(key, []).append(rate)
    found = {}
    for row in tables.get("RSRC", ()):
        resource, periods = row.get("rsrc_id", ""), starts.get(row.get("shift_id", ""), {})
        if len(periods) > 1 and any((resource, period) in rates for period in periods.values()):
            usual = rates.get((resource, ""), [])
            found[resource] = tuple(
                Shift(minute, tuple(sorted(rates.get((resource, period), usual))))
                for minute, period in sorted(periods.items())
            )
    return found
