"""The Resources table, and what tasks and modes take from it."""

import difflib
import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace

from keelplan._plan.plan import Assignment, Resource, ResourceKind
from keelplan._plan.problems import Where, listing

from ..columns import COST
from ..finding.cell_reader import Reading, Subject
from ..finding.found_table import Row, Table
from ..grid import Cell, cell_text
from ..notation.assignments import TypedNeed, is_nobody, parse_needs
from ..notation.lists import split_list, unbracketed
from ..notation.money import parse_money
from ..words import name_key
from .read_calendars import TypedCalendars
from .resource_rows import described, report_repeat, rows_by_resource, with_kind, with_rate

AMOUNT = " amount"
"""Ends the field of a column that is headed by the name of a resource."""


@dataclass
class Resources:
    """The plan's resources. Unless a table defines them, tasks bring them into being."""

    by_name: dict[str, Resource] = field(default_factory=dict)
    closed: bool = False
    people: set[str] = field(default_factory=set)
    """Those of the People sheet."""
    without_capacity: set[str] = field(default_factory=set)
    """Those whose Capacity was left empty."""
    own_calendars: dict[str, str] = field(default_factory=dict)
    """By resource, the calendar that was made for it."""
    yielding: Collection[str] = ()
    """Those of a project file, each of which becomes a skill if someone is said to have it."""
    _spellings: dict[str, str] = field(default_factory=dict)
    _listed: dict[str, Resource] = field(default_factory=dict)
    _mentioned: set[str] = field(default_factory=set)
    _read_before: dict[tuple[Cell, Cell, bool], tuple[Assignment, ...]] = field(
        default_factory=dict
    )
    _assumed: list[Resource] = field(default_factory=list)

    def add(self, resource: Resource, *also: str) -> None:
        self.by_name[resource.name] = resource
        self._spellings[name_key(resource.name)] = resource.name
        for spelling in filter(None, also):
            self._spellings.setdefault(name_key(spelling), resource.name)

    def note(self, resource: Resource, code: str) -> None:
        """Keep one that has no capacity until a task needs it."""
        for spelling in filter(None, (resource.name, code)):
            self._listed.setdefault(name_key(spelling), resource)
            self._mentioned.add(name_key(spelling))

    def find(self, text: str) -> Resource | None:
        return self.by_name.get(text) or self.by_name.get(self._spellings.get(name_key(text), ""))

    def define_skills(self, reading: Reading) -> None:
        """Make each skill that someone has a resource, in its first spelling."""
        for holder in [each for each in self.by_name.values() if each.skills]:
            skills = []
            for name in holder.skills:
                if (skill := self.find(name)) is None:
                    self.add(skill := Resource(name, is_skill=True, where=holder.where))
                elif skill.name in self.yielding and not skill.skills:
                    self.add(skill := replace(skill, is_skill=True))
                if skill.is_skill:
                    skills.append(skill.name)
                elif skill.name != holder.name:
                    message = (
                        f'"{holder.name}" has the skill "{name}", but that is the name of a '
                        "resource, so tasks that name it get the resource. Rename one of the two."
                    )
                    reading.warn("skill-is-resource", message, holder.where)
            self.add(replace(holder, skills=tuple(dict.fromkeys(skills))))
            self.closed = True

    def claim_columns(self, table: Table, reading: Reading) -> None:
        """A column that is headed by a resource's name holds the amounts that tasks take of it."""
        if "cost" in table and (payer := self._payer(table)):
            table.fields[payer.name + AMOUNT] = table.fields.pop("cost")
        names = {name_key(name): name for name in self.by_name}
        for heading in table.unused:
            if name := names.get(name_key(heading.text)):
                table.fields.setdefault(name + AMOUNT, (heading,))
        if not self.closed:
            texts = table.distinct("resources")
            parts = (split_list(text, ";,\n") for text in map(unbracketed, texts))
            alone = (name for names in parts for name in names if not set(name) & set("&/+|[("))
            self._mentioned |= {
                name_key(name)
                for name in alone
                if not (re.search(r"\d| and ", name) or is_nobody(name))
            }

    def _payer(self, table: Table) -> Resource | None:
        """The resource that the Cost column draws on, if there is a budget or the like."""
        budgets = [
            each
            for each in self.by_name.values()
            if each.kind is ResourceKind.MONEY and each.capacity is not None
        ]
        only = budgets[0] if len(budgets) == 1 else None
        return self.find(table.heading("cost")) or only or self.find(COST)

    def needs(
        self,
        row: Row,
        subject: Subject,
        reading: Reading,
        elapsed: bool = False,
        column: str = "resources",
    ) -> list[TypedNeed]:
        """What the row's Resources cell names, or another like it."""

        def known(name: str) -> bool:
            return self.find(name) is not None or name_key(name) in self._mentioned

        def parse(cell: Cell) -> list[TypedNeed]:
            return parse_needs(cell_text(cell), known, reading.conventions, elapsed)

        return reading.value(row, column, subject, parse) or []

    def assignments(
        self, row: Row, subject: Subject, reading: Reading, elapsed: bool
    ) -> tuple[Assignment, ...]:
        """All that a row of Tasks or Modes takes."""
        typed = row.cell("resources"), row.cell("allocation"), elapsed
        listed = self._read_before.get(typed)
        if listed is None:
            problems = len(reading.problems)
            listed = self._listed_in(row, subject, reading, elapsed)
            if len(reading.problems) == problems:
                self._read_before[typed] = listed
        amounts = self.amounts(row, subject, reading)
        return summed([*listed, *amounts]) if amounts else listed

    def _listed_in(
        self, row: Row, subject: Subject, reading: Reading, elapsed: bool
    ) -> tuple[Assignment, ...]:
        usual = reading.amount(row, "allocation", subject)
        if usual and usual > 10 and "%" not in row.text("allocation"):
            usual /= 100
        found = [
            self.assignment(need, usual or 1.0, subject, row.where("resources"), reading)
            for need in self.needs(row, subject, reading, elapsed)
        ]
        return summed(filter(None, found))

    def amounts(self, row: Row, subject: Subject, reading: Reading) -> list[Assignment]:
        """What the row takes in the columns that are headed by a resource, or by Cost."""
        taken = [
            Assignment(name.removesuffix(AMOUNT), units)
            for name in row.table.fields
            if name.endswith(AMOUNT) and (units := reading.amount(row, name, subject))
        ]
        if "cost" not in row.table.fields:
            return taken
        if cost := reading.optional(row, "cost", lambda c: parse_money(c, reading.conventions)):
            if not self.find(COST):
                self.add(Resource(COST, ResourceKind.MONEY, where=row.table.where("cost")))
            taken.append(Assignment(self._spellings[name_key(COST)], cost))
        return taken

    def assignment(
        self, need: TypedNeed, usual: float, subject: Subject, where: Where, reading: Reading
    ) -> Assignment | None:
        listed = self._listed.get(name_key(need.name))
        resource = self.find(need.name) or (listed and self.find(listed.name))
        if resource is None and self.closed and not listed:
            close = difflib.get_close_matches(need.name, self.by_name, 1) if reading.hints else []
            hint = f'Did you mean "{close[0]}"?' if close else "Add it there."
            rest = f'needs "{need.name}", which the table of resources does not have. {hint}'
            if any(each.is_skill for each in self.by_name.values()):
                rest = (
                    f'needs {need.units or 1:g} of "{need.name}", but nobody has that skill, and '
                    f"no resource that name. {hint if close else 'Add it to Skills or Resources.'}"
                )
            reading.report("unknown-resource", subject, rest, where)
            return None
        if resource is None:
            kind = ResourceKind.MATERIAL if need.consumed else ResourceKind.WORK
            resource = listed or Resource(need.name, kind, where=where)
            if resource.kind is ResourceKind.WORK:
                resource = replace(resource, capacity=1.0)
                self._assumed.append(resource)
            self.add(resource)
        units = usual if need.units is None else need.units
        return Assignment(resource.name, units, need.delay, need.minutes)

    def warn_of_assumed(self, reading: Reading) -> None:
        if self._assumed:
            reading.warn(
                "undefined-resources",
                f"No Resources table gives a capacity for "
                f"{listing((each.name for each in self._assumed), 8)}, so each was taken to be "
                "one unit. If there are more, add a Resources sheet with Name and Capacity.",
                self._assumed[0].where,
            )


def summed(assignments: Iterable[Assignment]) -> tuple[Assignment, ...]:
    """Two assignments of one resource to the same part of a task add up."""
    sums: dict[tuple[str, float, float | None], Assignment] = {}
    for each in assignments:
        part = each.resource, each.delay, each.minutes
        sums[part] = replace(each, units=sums[part].units + each.units) if part in sums else each
    return tuple(sums.values())


def read_resources(
    tables: Sequence[Table], calendars: TypedCalendars, reading: Reading
) -> Resources:
    """A list with no capacities tells only what its resources are called, are and cost."""
    resources = Resources()
    for table in tables:
        for name, rows in rows_by_resource(table).items():
            if "capacity" not in table and not table.texts("skills"):
                listed = with_rate(with_kind(Resource(name), rows[0], reading), rows[0], reading)
                resources.note(listed, rows[0].text("code"))
                continue
            if name in resources.by_name:
                report_repeat(rows[0], reading)
            resource = described(Resource(name), rows, calendars, reading)
            resources.add(resource, rows[0].text("code"))
            if not any(row.has("capacity") and not row.has("from", "to") for row in rows):
                resources.without_capacity.add(name)
    resources.closed = any(each.kind is ResourceKind.WORK for each in resources.by_name.values())
    return resources
