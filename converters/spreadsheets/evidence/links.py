"""Whether the links agree with the typed dates: their column, direction, kinds and lags."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime

from keelplan._plan.plan import Calendar, Lag, TaskKind, TaskLink
from keelplan._plan.problems import counted
from keelplan.solver.model.instance import LinkKind

from ..finding import aliases
from ..finding.cell_reader import Reading, Subject, brief
from ..finding.found_table import SAMPLE, Row
from ..finding.task_columns import length_unit
from ..notation.lengths import Unit
from ..task_table.read_links import References, read_links
from ..task_table.typed_dates import Spans
from ..task_table.unused_columns import named_tasks
from ..words import key
from .durations import UNIT_NAMES

_Links = Mapping[str, Sequence[TaskLink]]
_WEEKEND = 4
"""The most days between a finish and the start that follows it at once."""
_MET = 0.5
"""A lag meets the dates if it is off by fewer days than this."""
_TOO_MANY = 0.1
"""The share of links that the dates may break before the links are in doubt."""


def adopt_link_column(references: References) -> None:
    """A column that names tasks holds links if they end as the others begin."""
    drafts, table, reading = references.drafts, references.table, references.reading
    if "start" not in table or table.texts("predecessors") or table.texts("successors"):
        return
    rows = {draft.id: draft.row for draft in drafts if draft.kind is TaskKind.TASK}
    labelled = [(draft.id, draft.row) for draft in drafts[:SAMPLE]]
    for heading in table.spare:
        pairs = named_tasks(heading, labelled, references)
        if not pairs or re.search(aliases.NOT_PLANNED, key(heading.text)):
            continue
        for field, ends in ("successors", pairs), ("predecessors", [p[::-1] for p in pairs]):
            gaps = [_days_between(rows.get(one), rows.get(other), reading) for one, other in ends]
            tight = sum(gap is not None and 0 <= gap <= _WEEKEND for gap in gaps)
            if 2 * tight > len(gaps) and all(gap is not None and gap >= 0 for gap in gaps):
                table.fields[field] = (heading,)
                reading.warn(
                    "guessed-columns",
                    f'"{brief(heading.text)}" names tasks whose dates follow each other, and was '
                    f'read as {field}. To change that, give --column "ignore={heading.text}".',
                    table.where(field),
                )
                return


def _days_between(one: Row | None, other: Row | None, reading: Reading) -> int | None:
    """From the finish of one to the start of the other."""
    finish, start = one and reading.day(one, "finish"), other and reading.day(other, "start")
    return (start - finish).days if isinstance(start, date) and isinstance(finish, date) else None


def lag_unit(link_rows: Sequence[Row], calendar: Calendar, references: References) -> Unit | None:
    """The unit of plain lags, if the dates show another than that of the durations."""
    drafts, table, reading = references.drafts, references.table, references.reading
    if "start" not in table or "finish" not in table:
        return None
    rows, spans = {draft.id: draft.row for draft in drafts}, Spans()
    trial = replace(references, drafts=drafts[:SAMPLE], reading=Reading(reading.conventions))

    def misses(unit: Unit | None) -> list[float]:
        links = read_links(link_rows[:SAMPLE], trial, unit)
        trial.reading.problems.clear()
        return list(_slacks(links, rows, calendar, spans, trial.reading))

    def merit(slacks: list[float]) -> int:
        """The lags that meet the dates, less those that the dates break."""
        return sum((abs(slack) < _MET) - (slack <= -_MET) for slack in slacks)

    usual = misses(None)
    if 2 * sum(abs(slack) < 1 for slack in usual) >= len(usual):
        return None
    merits = {name: merit(misses(Unit(name))) for name in ("h", "d", "w", "min")}
    best = max(merits, key=merits.__getitem__)
    if merits[best] <= max(merit(usual), 0) or best == length_unit(table).name:
        return None
    reading.warn(
        "guessed-unit",
        f"The dates show that a lag without a unit counts {UNIT_NAMES[best]}, so lags were read "
        "so. To change that, type each lag's unit, as in 3FS+2d.",
        table.where("lag" if "lag" in table else "predecessors"),
    )
    return Unit(best)


def _slacks(
    links: _Links, rows: Mapping[str, Row], calendar: Calendar, spans: Spans, reading: Reading
) -> Iterator[float]:
    """For each link with a lag, the working days that the dates leave beyond it."""

    def moment(task: str, finish: bool) -> datetime | None:
        field = "finish" if finish else "start"
        return reading.moment(rows[task], field, Subject(task), calendar, end=finish)

    day = reading.conventions.minutes_per_day
    for task, link in ((task, link) for task, each in links.items() for link in each):
        if link.lag.amount and not (link.lag.percent or link.lag.elapsed or link.maximal):
            leaves = moment(link.predecessor, link.kind.from_finish)
            enters = moment(task, link.kind.to_finish)
            if leaves and enters:
                gap = spans.minutes(min(leaves, enters), max(leaves, enters), calendar)
                slack = ((gap if leaves <= enters else -gap) - link.lag.amount) / day
                # A lag that shrinks to nothing would meet any two tasks that follow at once.
                yield slack if gap or abs(slack) >= 1 else _MET


def checked_links(
    links: dict[str, list[TaskLink]], references: References
) -> dict[str, list[TaskLink]]:
    """Turned round if the dates run against them all. Overlaps suggest missing kinds and lags."""
    drafts, table, reading = references.drafts, references.table, references.reading
    if "start" not in table or "finish" not in table:
        return links
    rows = {draft.id: draft.row for draft in drafts}
    sample = [(draft, link) for draft in drafts[:SAMPLE] for link in links[draft.id]]
    if not sample or any((link.kind, link.lag) != (LinkKind.FS, Lag()) for _, link in sample):
        return links
    ends = [(rows[link.predecessor], draft.row) for draft, link in sample]
    if len(ends) > 1 and all((_days_between(b, a, reading) or -1) > 0 for a, b in ends):
        return _turned_round(links, references)
    overlapping = [
        (rows[link.predecessor], draft)
        for draft, link in sample
        if (_days_between(rows[link.predecessor], draft.row, reading) or 0) < 0
    ]
    if len(overlapping) >= _TOO_MANY * len(sample):
        before, draft = overlapping[0]
        reading.warn(
            "doubtful-links",
            f"All links were read as finish to start, but the typed dates overlap in "
            f'{counted(len(overlapping), "case")}: "{brief(draft.name)}" starts before '
            f'"{brief(before.text("name"))}" finishes. If link types and lags are missing, type '
            "them as in 3SS+2d. From Primavera, copy the column Predecessor Details too.",
            draft.row.where("predecessors"),
        )
    return links


def _turned_round(links: _Links, references: References) -> dict[str, list[TaskLink]]:
    turned: dict[str, list[TaskLink]] = {draft.id: [] for draft in references.drafts}
    for task, each in links.items():
        for link in each:
            turned[link.predecessor].append(replace(link, predecessor=task))
    references.reading.warn(
        "guessed-columns",
        "By the typed dates every link runs backwards, so all were turned round. If the links "
        "are right, correct the dates or give --column ignore=HEADING for the start.",
        references.table.where("predecessors"),
    )
    return turned
