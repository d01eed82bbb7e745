"""Links, from wherever a workbook has them: predecessors, successors, nodes or a Links table."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from keelplan._plan.plan import Lag, TaskLink
from keelplan.solver.model.instance import LinkKind

from ..finding.cell_reader import Reading, Subject, brief
from ..finding.found_table import Row, Table
from ..finding.task_columns import length_unit
from ..grid import Cell, cell_text
from ..notation import keywords
from ..notation.conventions import Conventions, Unreadable
from ..notation.lengths import DAYS, Unit
from ..notation.links import LinkParser, UnknownTask, parse_lag
from ..notation.lists import split_list
from ..notation.task_directory import Directory
from ..words import key
from .task_rows import DraftTask
from .typed_dates import is_driven_by_dates


@dataclass(frozen=True)
class References:
    """Reads the cells that name tasks, and reports the names that fit none."""

    drafts: Sequence[DraftTask]
    directory: Directory
    reading: Reading
    _parsers: dict[tuple[Conventions, Unit], LinkParser] = field(default_factory=dict)

    @property
    def table(self) -> Table:
        return self.drafts[0].row.table

    def links(
        self, row: Row, field: str, subject: Subject, verb: str, unit: Unit
    ) -> list[TaskLink]:
        if (cell := row.cell(field)) is None:
            return []
        where, manner = row.where(field), (self.reading.conventions, unit)
        parser = self._parsers.get(manner) or LinkParser(self.directory, *manner)
        self._parsers[manner] = parser
        if usual := parser.usual_links(cell, where):
            return usual
        links = []
        for link in (
            parser.parse(cell, subject.task) if self.reading.sound(row, field, subject) else ()
        ):
            if isinstance(link, TaskLink):
                links.append(replace(link, where=where))
            elif not isinstance(link, UnknownTask):
                self.reading.reject(row, field, subject, link)
            elif key(link.label) in ("start", "begin", "end", "finish"):
                continue
            elif self._is_outside(link.label, row, field):
                fault = Unreadable(
                    link.code, f'where "{brief(link.label)}" is no task of this plan.'
                )
                self.reading.passed_over.setdefault(field, []).append((row, fault))
            else:
                self.unknown(link.label, row, field, subject, verb)
        return links

    def _is_outside(self, label: str, row: Row, field: str) -> bool:
        """A dated task may wait for "Client approval", or for an issue that was not exported."""
        worded = re.search(r"[^\W\d]{3}|[^\W\d]-\d", label) and not self.directory.namesakes(label)
        dated = field in ("predecessors", "successors") and row.has("start")
        return bool(worded) and dated and not self.reading.conventions.own

    def task(self, row: Row, field: str, subject: Subject, verb: str) -> str | None:
        """The one task that a cell names."""
        if not self.reading.sound(row, field, subject):
            return None
        if (found := self.directory.find(row.text(field))) is None:
            self.unknown(row.text(field), row, field, subject, verb)
        return found

    def unknown(self, label: str, row: Row, field: str, subject: Subject, verb: str) -> None:
        nearest = self.directory.nearest(label) if self.reading.hints else None
        rest = f"{verb} task {brief(label)}, which does not exist. "
        rest += f"Did you mean {nearest}?" if nearest else "Give the ID of a task."
        if not label:
            rest = "names no task. Give the ID of one."
        elif self.directory.namesakes(label):
            rest = f'{verb} "{brief(label)}", but several tasks are called so. Give its ID.'
        self.reading.report("unknown-task", subject, rest, row.where(field))


def read_links(
    link_rows: Sequence[Row], references: References, lags: Unit | None
) -> dict[str, list[TaskLink]]:
    """The links into each task. `lags` is the unit of a plain lag, if not the usual one."""
    drafts, reading = references.drafts, references.reading
    unit = lags or Unit(length_unit(references.table).name)
    links: dict[str, list[TaskLink]] = defaultdict(list)
    for draft in drafts:
        row, subject = draft.row, draft.subject
        found = references.links(row, "predecessors", subject, "waits for", unit)
        links[draft.id] += _with_columns(found, row, subject, unit, reading)
        found = references.links(row, "successors", subject, "comes before", unit)
        for link in _with_columns(found, row, subject, unit, reading):
            links[link.predecessor].append(replace(link, predecessor=draft.id))
    if link_rows:
        _add_table(links, link_rows, references, lags or DAYS)
    if not any(links.values()) and "predecessors" not in references.table:
        for source, target in _arrows(drafts):
            links[target.id].append(TaskLink(source.id, where=target.row.where()))
    return links


def _add_table(
    links: dict[str, list[TaskLink]], rows: Sequence[Row], references: References, unit: Unit
) -> None:
    """A pair that the task table links too is taken from here, where it has its kind and lag."""
    names = {draft.id: draft.name for draft in references.drafts}
    listed: dict[str, list[TaskLink]] = defaultdict(list)
    for row in rows:
        if not row.has("predecessor") and not row.has("successor"):
            continue
        if task := references.task(
            row, "successor", Subject(row.text("predecessor")), "comes before"
        ):
            subject = Subject(names.get(task, task), task)
            found = references.links(row, "predecessor", subject, "waits for", unit)
            listed[task] += _with_columns(found, row, subject, unit, references.reading)
    for task, found in listed.items():
        sources = () if references.reading.conventions.own else {each.predecessor for each in found}
        links[task] = [*(link for link in links[task] if link.predecessor not in sources), *found]


def _with_columns(
    links: list[TaskLink], row: Row, subject: Subject, unit: Unit, reading: Reading
) -> list[TaskLink]:
    """Apply the columns for the kind of link and the lag: one value for all, or one for each."""
    if not links or not row.has("link type", "lag"):
        return links
    lag_unit = row.table.unit("lag") or unit

    def items(cell: Cell) -> list[str]:
        text = cell_text(cell)
        found = split_list(text, ";\n" if ";" in text or len(links) == 1 else ",\n")
        if len(found) not in (1, len(links)):
            reason = (
                f"which does not match its {len(links)} links. Give one value, or one for each."
            )
            raise Unreadable("bad-link", reason)
        return found * (len(links) // len(found))

    def kinds_in(cell: Cell) -> list[LinkKind]:
        return [keywords.link_kind(item) for item in items(cell)]

    def lags_in(cell: Cell) -> list[Lag]:
        cells = [cell] * len(links) if isinstance(cell, float) else items(cell)
        return [parse_lag(item, reading.conventions, lag_unit) for item in cells]

    kinds = reading.value(row, "link type", subject, kinds_in) or [LinkKind.FS] * len(links)
    lags = reading.value(row, "lag", subject, lags_in) or [Lag()] * len(links)
    return [
        replace(
            link,
            kind=kind if link.kind is LinkKind.FS else link.kind,
            lag=lag if link.lag == Lag() else link.lag,
        )
        for link, kind, lag in zip(links, kinds, lags, strict=True)
    ]


def _arrows(drafts: Sequence[DraftTask]) -> Iterator[tuple[DraftTask, DraftTask]]:
    """In an arrow diagram, activity 2-4 follows each activity that ends at event 2."""
    events = {}
    for draft in drafts:
        row, named = (
            draft.row,
            re.fullmatch(r"\(?(\d+) ?[-–,] ?(\d+)\)?", draft.typed or draft.name),
        )
        if row.has("start node") and row.has("end node"):
            events[draft] = row.text("start node"), row.text("end node")
        elif named and int(named[1][:9]) < int(named[2][:9]):
            events[draft] = named[1], named[2]
        elif not draft.dropped:
            return
    ending: dict[str, list[DraftTask]] = defaultdict(list)
    for draft, (_, end) in events.items():
        ending[end].append(draft)
    for draft, (start, _) in events.items():
        yield from ((source, draft) for source in ending[start])


def settle_awaited_rows(
    drafts: Sequence[DraftTask], links: dict[str, list[TaskLink]], reading: Reading
) -> None:
    """A row without a duration that others wait for is a task, and no heading."""
    doubtful = [draft for draft in drafts if draft.guessed or draft.dropped]
    every = (link.predecessor for each in links.values() for link in each)
    waited_for = set(every) if doubtful else ()
    for draft in doubtful:
        if draft.id not in waited_for:
            continue
        if draft.guessed and draft.dropped and is_driven_by_dates(draft.row.table):
            draft.guessed = draft.dropped = False
        else:
            rest = (
                "has no duration, but other tasks wait for it. Give it one, or 0 for a milestone."
            )
            if not draft.guessed:
                rest = "stands for the whole project, so no task can wait for it. Remove that link."
            reading.report("no-duration", draft.subject, rest, draft.row.where("duration"))
