"""The P6 export with our dates. Its text is edited, so all else in it survives byte for byte."""

from datetime import datetime

from keelplan._plan.plan import Plan, Task, TaskKind, TaskMode
from keelplan._plan.problems import Problem

from ...files.safe_text import printable
from ..bridge import java, process
from ..bridge.custom_fields import BUFFER, FLOAT, MODE, PREFIX
from ..bridge.loading import load_project
from ..marks import constraint_marker as marker
from ..marks import former_mode, link_note
from ..marks.constraint_marker import Rule
from ..source.source_file import Format, Source
from ..source.spellings import parse_date
from ..source.xer_tables import Carrier, Xer, XerRow, format_date
from ..task_warnings import about
from .figures import FieldValues
from .mspdi_constraints import rules_of
from .placement import Placement, Placements, changed_since
from .taken_changes import is_eased
from .xer_assignments import XerAssignments, is_retimed
from .xer_changes import make_changes
from .xer_fields import UserFields
from .xer_links import write_relationships

_MARKS = (marker.FIELD, link_note.FIELD, former_mode.FIELD)
"""The fields that say what an earlier run changed in the plan."""
_CODES = {
    "START_NO_EARLIER_THAN": "CS_MSOA",
    "FINISH_NO_EARLIER_THAN": "CS_MEOA",
    "START_NO_LATER_THAN": "CS_MSOB",
    "FINISH_NO_LATER_THAN": "CS_MEOB",
    "START_ON": "CS_MSO",
    "FINISH_ON": "CS_MEO",
    "MUST_START_ON": "CS_MANDSTART",
    "MUST_FINISH_ON": "CS_MANDFIN",
    "AS_LATE_AS_POSSIBLE": "CS_ALAP",
}
_KINDS = {code: kind for kind, code in _CODES.items()}
_CONSTRAINT_COLUMNS = (("cstr_type", "cstr_date"), ("cstr_type2", "cstr_date2"))
_SECONDARY = ("START_NO_LATER_THAN", "FINISH_NO_LATER_THAN")
"""What P6 allows beside a pin."""
_CALCULATED = (
    "late_start_date",
    "late_end_date",
    "rem_late_start_date",
    "rem_late_end_date",
    "total_float_hr_cnt",
    "free_float_hr_cnt",
)


def write_xer(placements: Placements, source: Source) -> tuple[bytes, list[Problem]]:
    plan, warnings = placements.plan, []
    if source.format is not Format.XER:
        source = process.call(_converted, source, plan.settings.project)
        message = (
            "The plan came from P6 XML, so the .xer file holds only what MPXJ knows of it, "
            "without baselines or other projects. Start from an .xer export to keep everything."
        )
        warnings.append(Problem("converted-to-xer", message))
    carrier = Carrier(source.encoding)
    xer = Xer.parse(source.data.decode(carrier.codec, "replace"))
    rows = list(xer.table("TASK").rows())
    places, fields = _find_rows(rows, plan, source), UserFields(xer)
    if placements.target.keeps_plan:
        for key, index in places.items():
            figures = _figures(placements, key, carrier)
            fields.replace(rows[index], figures, keep=_MARKS)
    else:
        make_changes(xer, places, plan, carrier)
        warnings += _reschedule(xer, places, placements, fields, carrier)
    fields.finish()
    return xer.text().encode(carrier.codec), warnings


def _reschedule(
    xer: Xer, places: dict[str, int], placements: Placements, fields: UserFields, carrier: Carrier
) -> list[Problem]:
    """`places` are the activities' rows, by ID."""
    table, rows = xer.table("TASK"), list(xer.table("TASK").rows())
    assignments = XerAssignments(xer, placements)
    replaced, overdue = [], []
    for key, index in places.items():
        placement, row = placements.tasks[key], rows[index]
        rules = marker.restored(_rules(row), marker.parse_marker(fields.text(row, marker.FIELD)))
        if is_eased(placements.plan, placement.task):
            rules = rules_of(placement.task)
        rules, note = _constrained(placement, rules, placements.start)
        if note and any(rule.kind != note.pin.kind for rule in note.displaced):
            replaced.append(placement.task)
        if _passes_expected_finish(placement, row, placements.plan.status_date):
            overdue.append(placement.task)
        cells = _constraint_cells(rules) | _date_cells(placement, row, xer)
        table.update(
            index, {name: cell for name, cell in cells.items() if row.get(name, "") != cell}
        )
        assignments.follow(row, placement)
        marks: FieldValues = {marker.FIELD: str(note) if note else None}
        marks |= _former_mode(placement, placements)
        fields.replace(row, marks | _figures(placements, key, carrier))
    assignments.finish()
    write_relationships(xer, {key: rows[index] for key, index in places.items()}, placements)
    _set_project_dates(xer, rows[min(places.values())]["proj_id"], placements)
    return assignments.warnings() + _warnings(placements, replaced, overdue)


def _passes_expected_finish(placement: Placement, row: XerRow, status: datetime | None) -> bool:
    expected, actuals = parse_date(row.get("expect_end_date", "")), placement.task.actuals
    if expected is None or (actuals and actuals.finish):
        return False
    return (status or datetime.min) < expected < placement.dates.finish


def _warnings(placements: Placements, replaced: list[Task], overdue: list[Task]) -> list[Problem]:
    return [
        *about(
            "past-expected-finish",
            overdue,
            "The new dates pass the expected finish of {}, which was left as it is. P6 will "
            "shorten the work to end on it when it schedules: move or clear it first.",
        ),
        *about(
            "constraints-replaced",
            replaced,
            "P6 does not allow the constraint of {} beside the new date. It is kept in the field "
            f'"{marker.FIELD}", and keelplan goes on using it.',
        ),
        *about(
            "running-work",
            placements.running_to_new_finish(),
            "No constraint can hold work that has started, so P6 may give {} another finish, "
            "and start what follows later.",
        ),
    ]


def _converted(source: Source, project: str | None) -> Source:
    writer = java.mpxj("primavera.PrimaveraXERFileWriter")()
    writer.setCharset(java.load("java.nio.charset.StandardCharsets").UTF_8)
    stream = java.load("java.io.ByteArrayOutputStream")()
    writer.write(load_project(source, project).project, stream)
    text = bytes(memoryview(stream.toByteArray())).decode(errors="replace")
    try:  # P6 expects Windows' code page, so UTF-8 is only for text that needs it.
        return Source(source.name, Format.XER, text.encode("cp1252"), "cp1252")
    except UnicodeEncodeError:
        return Source(source.name, Format.XER, text.encode(), "utf-8")


def _find_rows(rows: list[XerRow], plan: Plan, source: Source) -> dict[str, int]:
    """Each scheduled task's row. MPXJ renumbers an activity whose ID a WBS node has too."""
    tasks = [task for task in plan.tasks if task.kind.scheduled]

    def code(row: XerRow) -> str:
        return Carrier(source.encoding).meant(row.get("task_code", "")).replace('""', '"')

    by_id = {(row["task_id"], code(row)): index for index, row in enumerate(rows)}
    found = {task.id: by_id[task.id, task.code] for task in tasks if (task.id, task.code) in by_id}
    projects = {rows[index]["proj_id"] for index in found.values()}
    by_code = {
        code(row): index
        for index, row in enumerate(rows)
        if not projects or row["proj_id"] in projects
    }
    for task in tasks:
        if task.id not in found:
            if task.code not in by_code:
                raise changed_since(source.name)
            found[task.id] = by_code[task.code]
    return found


def _constrained(
    placement: Placement, rules: tuple[Rule, ...], project_start: datetime
) -> tuple[tuple[Rule, ...], marker.Marker | None]:
    """The planner's own rules, with a pin if the activity needs that."""
    pin = _pin(placement)
    if not placement.held or pin in rules:
        return rules, None
    keep = tuple(rule for rule in rules if rule.kind in _SECONDARY)[:1]
    return marker.pinned(rules, pin, keep, placement.task, project_start)


def _rules(row: XerRow) -> tuple[Rule, ...]:
    held = (
        (_KINDS.get(row.get(kind, "")), row.get(date, "")) for kind, date in _CONSTRAINT_COLUMNS
    )
    return tuple(
        Rule(kind, None if kind == marker.AS_LATE else parse_date(date))
        for kind, date in held
        if kind
    )


def _pin(placement: Placement) -> Rule:
    """A finish milestone has no start in P6."""
    if placement.task.kind is TaskKind.FINISH_MILESTONE:
        return Rule("FINISH_NO_EARLIER_THAN", placement.dates.finish)
    return Rule("START_NO_EARLIER_THAN", placement.dates.start)


def _constraint_cells(rules: tuple[Rule, ...]) -> XerRow:
    cells = {column: "" for columns in _CONSTRAINT_COLUMNS for column in columns}
    for (kind, date), rule in zip(_CONSTRAINT_COLUMNS, rules, strict=False):
        when = None if rule.kind == marker.AS_LATE else rule.date
        cells |= {kind: _CODES.get(rule.kind, ""), date: format_date(when)}
    return cells


def _date_cells(placement: Placement, row: XerRow, xer: Xer) -> XerRow:
    actuals = placement.task.actuals
    if actuals is not None and actuals.finish is not None:
        return {}
    start, finish = map(format_date, placement.dates)
    cells = dict.fromkeys(_CALCULATED, "") | {"early_end_date": finish, "reend_date": finish}
    if actuals is not None:
        if actuals.remaining is not None and is_retimed(row, actuals.remaining):
            cells["remain_drtn_hr_cnt"] = xer.format_number(actuals.remaining / 60)
        return cells
    cells |= dict.fromkeys(("early_start_date", "restart_date", "target_start_date"), start)
    cells["target_end_date"] = finish
    if is_retimed(row, placement.mode.minutes):
        hours = xer.format_number(placement.mode.minutes / 60)
        cells |= {"target_drtn_hr_cnt": hours, "remain_drtn_hr_cnt": hours}
    return cells


def _figures(placements: Placements, id: str, carrier: Carrier) -> FieldValues:
    placement = placements.tasks[id]
    figures: FieldValues = {
        f"{BUFFER} (days)": placement.buffer_days,
        f"{FLOAT} (days)": placement.float_days,
        MODE: placement.mode_text,
        **placement.figures,
    }
    for name, dates in placement.comparisons.items():
        figures |= {f"{PREFIX}{name} start": dates.start, f"{PREFIX}{name} finish": dates.finish}
    for name, value in figures.items():
        figures[name] = carrier.carried(printable(value)) if isinstance(value, str) else value
    return figures | placements.notes.get(id, {})


def _former_mode(placement: Placement, placements: Placements) -> dict[str, str]:
    if not placement.mode_index:
        return {}
    ids = placements.resource_ids
    known = tuple(use for use in placement.mode.assignments if use.resource in ids)
    written = TaskMode(placement.mode.minutes, known)
    return {former_mode.FIELD: former_mode.note(placement.task.modes[0], written, ids)}


def _set_project_dates(xer: Xer, project: str, placements: Placements) -> None:
    changes = {
        "plan_start_date": format_date(placements.start),
        "scd_end_date": format_date(placements.finish),
    }
    table = xer.table("PROJECT")
    for index, row in enumerate(list(table.rows())):
        if row["proj_id"] == project:
            table.update(index, changes)
