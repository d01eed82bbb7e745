"""What the rows of a table of resources say of one resource."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from keelplan._plan.plan import Availability, Resource, ResourceKind
from keelplan._plan.working_time import ROUND_THE_CLOCK

from ..finding.cell_reader import Reading, Subject
from ..finding.found_table import Row, Table
from ..grid import Cell
from ..notation import keywords
from ..notation.lists import split_list, unquote
from ..notation.money import parse_rate
from ..words import key
from .read_calendars import TypedCalendars

ALWAYS = "always"
"""Under From, for a capacity of its own row that has no first day."""
SKILL = "Skill"
"""Under Type, for a skill that has a row of its own, to hold its unique ID or its rate."""
_UNLIMITED = (
    "unlimited",
    "nolimit",
    "infinite",
    "unbegrenzt",
    "illimite",
    "ilimitado",
    "inf",
    "#inf",
)


def rows_by_resource(table: Table) -> dict[str, list[Row]]:
    """A row with dates and no name belongs to the resource above."""
    groups: dict[str, tuple[str, list[Row]]] = {}
    name = ""
    for row in table.rows:
        typed = row.text("name" if "name" in table else "unique id")
        if typed or (name and row.has("from", "to") and row.text("code") != "0"):
            name = typed or name
            groups.setdefault(name.casefold(), (name, []))[1].append(row)
    return dict(groups.values())


def described(
    resource: Resource, rows: Sequence[Row], calendars: TypedCalendars, reading: Reading
) -> Resource:
    """The resource with what its rows say. An empty cell changes nothing."""
    first, subject = rows[0], Subject(resource.name)
    if "name" in first.table:
        reading.sound(first, "name", subject)
    levelled = reading.value(first, "levelled", subject, keywords.yes_or_no)
    resource = replace(
        with_kind(resource, first, reading),
        level=resource.level if levelled is None else levelled,
        calendar=calendars.chosen(first, subject, reading) or resource.calendar,
        id=resource.id or first.text("unique id"),
        skills=_skills(rows) or resource.skills,
    )
    resource = with_rate(resource, first, reading)
    if not any(row.has("capacity", "from", "to") for row in rows):
        return resource
    undated = [row for row in rows if not row.has("from", "to")]
    for row in undated[1:]:
        report_repeat(row, reading)
    return replace(
        resource,
        capacity=_capacity(undated[0], subject, reading) if undated else None,
        availability=tuple(
            _availability(row, subject, reading) for row in rows if row.has("from", "to")
        ),
    )


def _skills(rows: Sequence[Row]) -> tuple[str, ...]:
    texts = (row.text("skills") for row in rows if row.has("skills"))
    items = (item for text in texts for item in split_list(text, ";\n" if ";" in text else ",\n"))
    return tuple(found[0] if (found := unquote(item)) else item for item in items)


def with_rate(resource: Resource, row: Row, reading: Reading) -> Resource:
    def parse(cell: Cell) -> float:
        timed = resource.kind is ResourceKind.WORK
        return parse_rate(cell, row.table.heading("rate"), timed, reading.conventions)

    rate = reading.optional(row, "rate", parse)
    return resource if rate is None else replace(resource, rate=rate)


def with_kind(resource: Resource, row: Row, reading: Reading) -> Resource:
    """Other people's sheets may have a trade or the like under Type."""
    if key(row.text("type")) == key(SKILL):
        return replace(resource, is_skill=True, where=row.where("name"))
    kind = ResourceKind.MONEY if key(resource.name) in ("cost", "budget") else None
    if row.text("type") in keywords.resource_kind or reading.conventions.own:
        kind = reading.value(row, "type", Subject(resource.name), keywords.resource_kind)
    return replace(resource, kind=kind or resource.kind, where=row.where("name"))


def report_repeat(row: Row, reading: Reading) -> None:
    rest = "is listed twice. Remove one row, rename it, or give it dates under From and To."
    reading.report("duplicate-resource", Subject(row.text("name")), rest, row.where("name"))


def _capacity(row: Row, subject: Subject, reading: Reading) -> float | None:
    if key(row.text("capacity")) in _UNLIMITED or row.text("capacity") == "∞":
        return None
    in_percent = "%" in row.table.heading("capacity") and row.table.in_percent("capacity")
    return reading.share(row, "capacity", subject, in_percent)


def _availability(row: Row, subject: Subject, reading: Reading) -> Availability:
    start: datetime | None = None
    if key(row.text("from")) != ALWAYS:
        start = reading.moment(row, "from", subject, ROUND_THE_CLOCK)
    end = reading.moment(row, "to", subject, ROUND_THE_CLOCK, end=True)
    if not row.has("capacity"):
        rest = "has dates but no capacity for them. Give one, or 0 if it is away."
        reading.report("bad-availability", subject, rest, row.where("capacity"))
        return Availability(start, end, 0.0)
    return Availability(start, end, _capacity(row, subject, reading) or 0.0)
