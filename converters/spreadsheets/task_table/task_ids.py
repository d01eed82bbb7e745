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
from .task_rows import Entry


@dataclass(frozen=True)
class _Scheme:
    description: str
    labels: list[str]
    first_position: int | None = None
    """Where the labels are positions, the number that they count from."""


def identify(entries: Sequence[Entry], referred_to: bool, reading: Reading) -> Directory:
    """Give each entry an ID of its own, and return the way to find them.

    `referred_to` says that other tables name tasks, so that no ID may repeat.
    """
    typed = any(entry.typed for entry in entries)
    schemes = list(_schemes(entries, typed, reading.conventions.own))
    scheme = _best(schemes, entries, reading) if len(schemes) > 1 else schemes[0]
    if not typed:
        reading.remarks.append(f"There is no ID column, so tasks go by {scheme.description}.")
    elif scheme is not schemes[0]:
        reading.remarks.append(f"Links name tasks by {scheme.description}.")
    first: dict[str, Entry] = {}
    repeats = []
    for entry, label in zip(entries, schemes[0].labels if typed else scheme.labels, strict=True):
        if label in first and not _is_band(entry) and not entry.dropped:
            repeats.append((entry, first[label]))
        entry.id = label if label and label not in first else f"row {entry.row.number}"
        first[entry.id] = entry
    directory = Directory(
        (label, entry.id, entry.name) for entry, label in zip(entries, scheme.labels, strict=True)
    )
    if repeats:
        strict = referred_to or reading.conventions.own
        linked = set(first) if strict else _linked(entries, directory, reading)
        _report_repeats(repeats, linked if not typed or scheme is schemes[0] else set(), reading)
    return directory


def _linked(entries: Sequence[Entry], directory: Directory, reading: Reading) -> set[str]:
    parser = LinkParser(directory, reading.conventions)
    cells = {entry.row.cell(field) for entry in entries for field in ("predecessors", "successors")}
    links = (link for cell in cells for link in parser.parse(cell))
    return {link.predecessor for link in links if isinstance(link, TaskLink)}


def _report_repeats(
    repeats: Sequence[tuple[Entry, Entry]], linked: set[str], reading: Reading
) -> None:
    """Each is an entry and the first with its ID. That matters only if a link uses the ID."""
    for entry, first in repeats:
        if first.id in linked:
            _report_duplicate(entry, first, reading)
    if harmless := [(entry, first) for entry, first in repeats if entry.typed]:
        repeated = listing(dict.fromkeys(first.id for _, first in harmless))
        reading.warn(
            "duplicate-id",
            f"Several rows have the ID {repeated}. No link uses it, so the later ones go by their "
            "row. Give each task its own.",
            harmless[0][0].row.where("id"),
        )


def _is_band(entry: Entry) -> bool:
    """Primavera shows a WBS node's name where activities have their ID, and names repeat."""
    return entry.kind is TaskKind.SUMMARY and entry.name == entry.typed


def _report_duplicate(entry: Entry, first: Entry, reading: Reading) -> None:
    field = "id" if entry.typed else "code"
    rest = f'has the ID {first.id}, and so has "{first.name}" in row {first.row.number}. '
    if isinstance(entry.row.cell(field), float) and "." in first.id:
        rest += f"If it was typed as {first.id}0, format the column as Text and retype it."
    else:
        rest += "Give each task its own."
    reading.report("duplicate-id", Subject(entry.name, first.id), rest, entry.row.where(field))


def _schemes(entries: Sequence[Entry], typed: bool, own: bool) -> Iterator[_Scheme]:
    """The ways in which links may name tasks, the likeliest first."""
    table = entries[0].row.table
    if typed:
        yield _Scheme("their ID", _without_fractions([entry.typed for entry in entries]))
    if typed and (own or not table.texts("predecessors")):
        return
    columns = {
        field: _Scheme(
            f"the column {table.heading(field)}", [entry.row.text(field) for entry in entries]
        )
        for field in ("code", "unique id")
        if field in table and _tells_apart(table, field)
    }
    unlikely = [field for field in columns if _beside_row_numbers(table, field)]
    yield from (scheme for field, scheme in columns.items() if field not in unlikely)
    if not typed:
        names = [entry.name if CODE.fullmatch(entry.name) else "" for entry in entries]
        if all(name or entry.bare for name, entry in zip(names, entries, strict=True)):
            yield _Scheme("their name", names)
    if not all(entry.typed.isdigit() for entry in entries if entry.typed) or not typed:
        yield from _positions(entries)
    yield from (columns[field] for field in unlikely)
    if not typed and table.texts("predecessors"):
        yield from _spare_columns(entries)
        yield _Scheme("their row on the sheet", [str(entry.row.number) for entry in entries])


def _spare_columns(entries: Sequence[Entry]) -> Iterator[_Scheme]:
    """Columns of codes, whatever their heading."""
    table = entries[0].row.table
    for heading in table.spare:
        cells = table.sample(heading)
        if mostly(cells, CODE.fullmatch) and len(set(cells)) == len(cells) > 1:
            labels = [cell_text(entry.row.cells.get(heading.column)) for entry in entries]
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


def _positions(entries: Sequence[Entry]) -> Iterator[_Scheme]:
    """An empty row has a number in MS Project, but one that was added in Excel has none."""
    ways = {"their position in the table": list(range(len(entries)))}
    offsets = [entry.row.number - entries[0].row.number for entry in entries]
    if offsets not in ways.values():
        ways["their position in the table, empty rows included"] = offsets
    heads_all = len(entries) > 1 and all(entry.level > entries[0].level for entry in entries[1:])
    for first in (0,) if entries[0].dropped and heads_all else (1, 0) if heads_all else (1,):
        for description, offsets in ways.items():
            counted = description + ", counted from 0" * (not first)
            yield _Scheme(counted, [str(first + offset) for offset in offsets], first)


def _best(schemes: list[_Scheme], entries: Sequence[Entry], reading: Reading) -> _Scheme:
    trials = [_Trial.of(scheme, entries, reading) for scheme in schemes]
    best = min(trials, key=lambda trial: trial.faults)
    if best.faults >= 1 and entries[0].typed:  # Another scheme must not hide a slip of the pen.
        best = min(trials, key=lambda trial: trial.faults * (1 if trial is trials[0] else 2))
    first = best.scheme.first_position
    rivals = (each for each in trials if first is not None and each.scheme.first_position == first)
    if any(rival.faults == best.faults and rival.links != best.links for rival in rivals):
        message = (
            "The table has empty rows and no ID column, so it is unclear which rows the links "
            "mean. Add an ID column, or delete the empty rows if they do not count."
        )
        where = entries[0].row.table.where("predecessors")
        reading.problems.append(Problem("ambiguous-link", message, where=where))
    return best.scheme


@dataclass(frozen=True)
class _Trial:
    """How well the links make sense under one scheme."""

    scheme: _Scheme
    faults: float
    links: list[tuple[int, int]]

    @staticmethod
    def of(scheme: _Scheme, entries: Sequence[Entry], reading: Reading) -> "_Trial":
        tasks = zip(
            scheme.labels, map(str, range(len(entries))), (e.name for e in entries), strict=True
        )
        parser = LinkParser(Directory(tasks), reading.conventions)
        faults, links = 0.0, []
        for index, entry in enumerate(entries[:SAMPLE]):
            for link in parser.parse(entry.row.cell("predecessors"), str(index)):
                if isinstance(link, TaskLink):
                    links.append((int(link.predecessor), index))
                    faults += _oddness(link, entries, index, reading)
                else:
                    faults += 1
        return _Trial(scheme, faults + parser.repairs / 10, links)


def _oddness(link: TaskLink, entries: Sequence[Entry], index: int, reading: Reading) -> float:
    source = int(link.predecessor)
    before, entry = entries[source], entries[index]
    between = entries[source + 1 : index + 1][-100:]
    if source == index or before.dropped or before.guessed:
        return 1
    if between and all(each.level > before.level for each in between):
        return 1  # It waits for its own summary.
    finish, start = reading.day(before.row, "finish"), reading.day(entry.row, "start")
    if finish and start and start < finish and (link.kind, link.lag) == (LinkKind.FS, Lag()):
        return 0.5
    return 0.05 * (source > index)
