"""Each task's ID, and what the Predecessors column calls it: an ID, a WBS code or a position."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from keelplan._plan.plan import Lag, TaskKind, TaskLink
from keelplan._plan.problems import Problem, listing
from keelplan.solver.model.instance import LinkKind

from ..finding.cell_reader import Reading, Subject
from ..finding.column_contents import CODE, mostly
from ..finding.found_table import SAMPLE, Table
from ..grid import cell_text
from ..notation.links import LinkParser
from ..notation.task_directory import Directory
from .task_rows import DraftTask


@dataclass(frozen=True)
class _Scheme:
    description: str
    labels: list[str]
    first_position: int | None = None
    """Where the labels are positions, the number that they count from."""


def identify(drafts: Sequence[DraftTask], referred_to: bool, reading: Reading) -> Directory:
    """Give each draft an ID of its own, and return the way to find them.

    `referred_to` says that other tables name tasks, so that no ID may repeat.
    """
    typed = any(draft.typed for draft in drafts)
    schemes = list(_schemes(drafts, typed, reading.conventions.own))
    scheme = _best(schemes, drafts, reading) if len(schemes) > 1 else schemes[0]
    if not typed:
        reading.remarks.append(f"There is no ID column, so tasks go by {scheme.description}.")
    elif scheme is not schemes[0]:
        reading.remarks.append(f"Links name tasks by {scheme.description}.")
    first: dict[str, DraftTask] = {}
    repeats = []
    for draft, label in zip(drafts, schemes[0].labels if typed else scheme.labels, strict=True):
        if label in first and not _is_band(draft) and not draft.dropped:
            repeats.append((draft, first[label]))
        draft.id = label if label and label not in first else f"row {draft.row.number}"
        first[draft.id] = draft
    directory = Directory(
        (label, draft.id, draft.name) for draft, label in zip(drafts, scheme.labels, strict=True)
    )
    if repeats:
        strict = referred_to or reading.conventions.own
        linked = set(first) if strict else _linked(drafts, directory, reading)
        _report_repeats(repeats, linked if not typed or scheme is schemes[0] else set(), reading)
    return directory


def _linked(drafts: Sequence[DraftTask], directory: Directory, reading: Reading) -> set[str]:
    parser = LinkParser(directory, reading.conventions)
    cells = {draft.row.cell(field) for draft in drafts for field in ("predecessors", "successors")}
    links = (link for cell in cells for link in parser.parse(cell))
    return {link.predecessor for link in links if isinstance(link, TaskLink)}


def _report_repeats(
    repeats: Sequence[tuple[DraftTask, DraftTask]], linked: set[str], reading: Reading
) -> None:
    """Each is a draft and the first with its ID. That matters only if a link uses the ID."""
    for draft, first in repeats:
        if first.id in linked:
            _report_duplicate(draft, first, reading)
    if harmless := [(draft, first) for draft, first in repeats if draft.typed]:
        repeated = listing(dict.fromkeys(first.id for _, first in harmless))
        reading.warn(
            "duplicate-id",
            f"Several rows have the ID {repeated}. No link uses it, so the later ones go by their "
            "row. Give each task its own.",
            harmless[0][0].row.where("id"),
        )


def _is_band(draft: DraftTask) -> bool:
    """Primavera shows a WBS node's name where activities have their ID, and names repeat."""
    return draft.kind is TaskKind.SUMMARY and draft.name == draft.typed


def _report_duplicate(draft: DraftTask, first: DraftTask, reading: Reading) -> None:
    field = "id" if draft.typed else "code"
    rest = f'has the ID {first.id}, and so has "{first.name}" in row {first.row.number}. '
    if isinstance(draft.row.cell(field), float) and "." in first.id:
        rest += f"If it was typed as {first.id}0, format the column as Text and retype it."
    else:
        rest += "Give each task its own."
    reading.report("duplicate-id", Subject(draft.name, first.id), rest, draft.row.where(field))


def _schemes(drafts: Sequence[DraftTask], typed: bool, own: bool) -> Iterator[_Scheme]:
    """The ways in which links may name tasks, the likeliest first."""
    table = drafts[0].row.table
    if typed:
        yield _Scheme("their ID", _without_fractions([draft.typed for draft in drafts]))
    if typed and (own or not table.texts("predecessors")):
        return
    columns = {
        field: _Scheme(
            f"the column {table.heading(field)}", [draft.row.text(field) for draft in drafts]
        )
        for field in ("code", "unique id")
        if field in table and _tells_apart(table, field)
    }
    unlikely = [field for field in columns if _beside_row_numbers(table, field)]
    yield from (scheme for field, scheme in columns.items() if field not in unlikely)
    if not typed:
        names = [draft.name if CODE.fullmatch(draft.name) else "" for draft in drafts]
        if all(name or draft.bare for name, draft in zip(names, drafts, strict=True)):
            yield _Scheme("their name", names)
    if not all(draft.typed.isdigit() for draft in drafts if draft.typed) or not typed:
        yield from _positions(drafts)
    yield from (columns[field] for field in unlikely)
    if not typed and table.texts("predecessors"):
        yield from _spare_columns(drafts)
        yield _Scheme("their row on the sheet", [str(draft.row.number) for draft in drafts])


def _spare_columns(drafts: Sequence[DraftTask]) -> Iterator[_Scheme]:
    """Columns of codes, whatever their heading."""
    table = drafts[0].row.table
    for heading in table.spare:
        cells = table.sample(heading)
        if mostly(cells, CODE.fullmatch) and len(set(cells)) == len(cells) > 1:
            labels = [cell_text(draft.row.cells.get(heading.column)) for draft in drafts]
            yield _Scheme(f"the column {heading.text}", labels)


def _without_fractions(labels: list[str]) -> list[str]:
    """Some programs export the IDs 1 and 2 as 1.0 and 2.0."""
    whole = all(re.fullmatch(r"(\d+\.0)?", label) for label in labels)
    return [label.removesuffix(".0") for label in labels] if whole else labels


def _beside_row_numbers(table: Table, field: str) -> bool:
    """MS Project's own Predecessors column holds row numbers, even beside a WBS or a unique ID."""
    if "predecessors" not in table or re.search("(?i)wbs|unique", table.heading("predecessors")):
        return False
    if any(re.search(r"\d\.\d", text) for text in table.texts("predecessors")):
        return False
    return field == "unique id" or any("." in code for code in table.texts(field))


def _tells_apart(table: Table, field: str) -> bool:
    labels = [cell for cell in table.cells(field) if cell is not None]
    return len(set(labels)) > 0.8 * len(labels)


def _positions(drafts: Sequence[DraftTask]) -> Iterator[_Scheme]:
    """An empty row has a number in MS Project, but one that was added in Excel has none."""
    ways = {"their position in the table": list(range(len(drafts)))}
    offsets = [draft.row.number - drafts[0].row.number for draft in drafts]
    if offsets not in ways.values():
        ways["their position in the table, empty rows included"] = offsets
    heads_all = len(drafts) > 1 and all(draft.level > drafts[0].level for draft in drafts[1:])
    for first in (0,) if drafts[0].dropped and heads_all else (1, 0) if heads_all else (1,):
        for description, offsets in ways.items():
            counted = description + ", counted from 0" * (not first)
            yield _Scheme(counted, [str(first + offset) for offset in offsets], first)


def _best(schemes: list[_Scheme], drafts: Sequence[DraftTask], reading: Reading) -> _Scheme:
    trials = [_Trial.of(scheme, drafts, reading) for scheme in schemes]
    best = min(trials, key=lambda trial: trial.faults)
    if best.faults >= 1 and drafts[0].typed:  # Another scheme must not hide a slip of the pen.
        best = min(trials, key=lambda trial: trial.faults * (1 if trial is trials[0] else 2))
    first = best.scheme.first_position
    rivals = (each for each in trials if first is not None and each.scheme.first_position == first)
    if any(rival.faults == best.faults and rival.links != best.links for rival in rivals):
        message = (
            "The table has empty rows and no ID column, so it is unclear which rows the links "
            "mean. Add an ID column, or delete the empty rows if they do not count."
        )
        where = drafts[0].row.table.where("predecessors")
        reading.problems.append(Problem("ambiguous-link", message, where=where))
    return best.scheme


@dataclass(frozen=True)
class _Trial:
    """How well the links make sense under one scheme."""

    scheme: _Scheme
    faults: float
    links: list[tuple[int, int]]

    @staticmethod
    def of(scheme: _Scheme, drafts: Sequence[DraftTask], reading: Reading) -> "_Trial":
        tasks = zip(
            scheme.labels, map(str, range(len(drafts))), (e.name for e in drafts), strict=True
        )
        parser = LinkParser(Directory(tasks), reading.conventions)
        faults, links = 0.0, []
        for index, draft in enumerate(drafts[:SAMPLE]):
            for link in parser.parse(draft.row.cell("predecessors"), str(index)):
                if isinstance(link, TaskLink):
                    links.append((int(link.predecessor), index))
                    faults += _oddness(link, drafts, index, reading)
                else:
                    faults += 1
        return _Trial(scheme, faults + parser.repairs / 10, links)


def _oddness(link: TaskLink, drafts: Sequence[DraftTask], index: int, reading: Reading) -> float:
    source = int(link.predecessor)
    before, draft = drafts[source], drafts[index]
    between = drafts[source + 1 : index + 1][-100:]
    if source == index or before.dropped or before.guessed:
        return 1
    if between and all(each.level > before.level for each in between):
        return 1  # It waits for its own summary.
    finish, start = reading.day(before.row, "finish"), reading.day(draft.row, "start")
    if finish and start and start < finish and (link.kind, link.lag) == (LinkKind.FS, Lag()):
        return 0.5
    return 0.05 * (source > index)
