"""The outline of a task table: from its levels, indents, WBS codes or headings."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import pairwise, takewhile

from keelplan._plan.plan import TaskKind
from keelplan._plan.problems import listing

from ..finding.cell_reader import Reading, Subject, brief
from ..finding.column_contents import CODE
from ..finding.found_table import SAMPLE
from ..finding.task_columns import length_unit
from ..grid import Cell, cell_text
from ..notation import keywords
from ..notation.conventions import Unreadable
from ..notation.lengths import parse_length
from ..notation.progress import CANCELLED, state_in
from ..words import plain
from .hidden_summaries import could_head, hidden_depths
from .parents import order_by_parent
from .task_rows import TIMING, Entry

SORTED_ROWS = "sorted-rows"
_MOST_GROUPS = 0.8
"""The share of groups that must look like summaries, for groups to be the outline."""
_ONE_COLUMN = 1000
"""A name further right is deeper than any indent."""


def arrange(entries: list[Entry], reading: Reading) -> None:
    """Give each entry its level and kind, and drop the notes and the project's own summary."""
    typed = any(entry.row.has("level") for entry in entries)
    if typed:
        levels = _typed_levels(entries, reading)
    else:
        levels = _shown_levels(entries, order_by_parent(entries, reading), reading)
    if levels.count(0) == 1 and levels[0] == 0 and len(levels) > 1:
        entries[0].dropped = True
    elif 0 in levels:
        levels = [level + 1 for level in levels]
    for entry, level, below in zip(entries, levels, [*levels[1:], 0], strict=True):
        entry.level = level
        entry.kind = _kind(entry, below > level, reading)
        if entry.kind is TaskKind.TASK and _is_note(entry, reading):
            entry.guessed = entry.dropped = True
    if len(entries) > 1 and entries[0].typed == "0" and levels.count(1) == 1 and levels[0] == 1:
        _drop_project_summary(entries)
    if typed and reading.conventions.own:
        _warn_of_sorted_rows(entries, reading)
    elif not typed:
        _warn_of_short_summaries(entries, reading)


def _drop_project_summary(entries: Sequence[Entry]) -> None:
    """MS Project's row 0, where only its indent shows that all else is under it."""
    entries[0].dropped = True
    for entry in entries:
        entry.level -= 1


def _is_note(entry: Entry, reading: Reading) -> bool:
    row = entry.row
    if not entry.bare:
        return False
    dash = row.cell("duration") is not None and not row.text("duration").strip("-–— ")
    typed = row.text("type") in keywords.task_kind
    return not (reading.conventions.own or dash or typed or entry.mode_rows)


def _kind(entry: Entry, has_children: bool, reading: Reading) -> TaskKind:
    row, typed = entry.row, None
    if row.has("type") and (reading.conventions.own or row.text("type") in keywords.task_kind):
        typed = reading.value(row, "type", Subject(entry.name), keywords.task_kind)
    if typed and reading.conventions.own:
        return typed
    if has_children or _is_called_summary(entry):
        return TaskKind.SUMMARY
    if row.has("status", "active") and (
        state_in(row.cell("status")) == CANCELLED
        or reading.value(row, "active", Subject(entry.name), keywords.yes_or_no) is False
    ):
        return TaskKind.INACTIVE
    return typed or TaskKind.TASK


def _parse_level(cell: Cell) -> int:
    if not (found := re.fullmatch(r"([0-9]{1,6})([.,]0+)?", plain(cell_text(cell)))):
        raise Unreadable("bad-level", "which is not an outline level. Type 1, 2, 3 and so on.")
    return int(found[1])


def _typed_levels(entries: Sequence[Entry], reading: Reading) -> list[int]:
    """A row without a level goes beside the task above it, or under the heading above it."""
    levels = []
    following = 1
    for entry in entries:
        level = reading.value(entry.row, "level", Subject(entry.name), _parse_level)
        levels.append(following if level is None else level)
        following = levels[-1] + (entry.bare and level is not None)
    return levels


def _shown_levels(entries: Sequence[Entry], by_parent: list[int], reading: Reading) -> list[int]:
    depths: list[float] = [0.0] * len(entries)
    sources: dict[str, Callable[[], list[int]]] = {
        "parents": lambda: by_parent,
        "WBS codes": lambda: _code_depths(entries),
        "indents": lambda: _indent_depths(entries),
        "groups of rows": lambda: _group_depths(entries, reading),
    }
    for source, found in sources.items():
        shown = found()
        if any(one < other for one, other in pairwise(shown)):
            depths = list(shown)
            reading.remarks.append(f"The outline was taken from the {source}.")
            break
    headed = any(entry.bare or _is_called_summary(entry) for entry in entries[:-1])
    if not any(depths) and not headed and not reading.conventions.own:
        depths = list(hidden_depths(entries, reading))
    flat = not any(depths)
    for index, (entry, below) in enumerate(pairwise(entries) if headed else ()):
        if depths[index + 1] != depths[index]:
            continue
        if _is_called_summary(entry):
            depths[index] -= 0.5
        elif _is_note(entry, reading) and not below.bare and (flat or not entry.typed):
            depths[index] -= 0.5
            entry.guessed = True
    levels = []
    above: list[float] = []
    for depth in depths:
        while above and above[-1] >= depth:
            above.pop()
        above.append(depth)
        levels.append(len(above))
    return levels


def _is_called_summary(entry: Entry) -> bool:
    row = entry.row
    if not entry.name_column and entry.name == entry.typed and "name" in row.table:
        # Primavera shows a heading where activities have their ID, and gives it no name.
        return not (CODE.fullmatch(entry.typed) or row.has("predecessors", "resources"))
    return row.is_yes("summary") or row.text("type").lower() == TaskKind.SUMMARY


def _indent_depths(entries: Sequence[Entry]) -> list[int]:
    """Names are indented by spaces, by their cell's format, or by their column.

    Primavera indents the ID instead. One stray space is no indent.
    """
    table = entries[0].row.table
    phase = [heading.column for heading in table.fields.get("phase", ())]
    first = table.fields["name"][0].column if "name" in table else 0
    by_name = _indents(entries, [entry.name_column for entry in entries])
    if not any(by_name) and "id" in table:
        by_name = _indents(entries, [table.fields["id"][0].column] * len(entries))
    return [
        -1
        if entry.name_column in phase
        else max(entry.name_column - first, 0) * _ONE_COLUMN + depth
        for entry, depth in zip(entries, by_name, strict=True)
    ]


def _indents(entries: Sequence[Entry], columns: Sequence[int]) -> list[int]:
    spaces, formats = [], []
    cells = [entry.row.cells.get(column) for entry, column in zip(entries, columns, strict=True)]
    spaced = any(isinstance(cell, str) and cell[0].isspace() for cell in cells)
    if not (spaced or entries[0].row.table.grid.indents):
        return [0] * len(entries)
    for entry, column, cell in zip(entries, columns, cells, strict=True):
        text = cell.replace("\t", "    ").replace("\u3000", "  ") if isinstance(cell, str) else ""
        spaces.append(len(text) - len(text.lstrip(" \xa0")))
        formats.append(entry.row.table.grid.indents.get((entry.row.number, column), 0))
    least = min(spaces)
    step = min((count - least for count in spaces if count - least > 1), default=2)
    return [
        int((count - least) / step + 0.4) + indent
        for count, indent in zip(spaces, formats, strict=True)
    ]


def _group_depths(entries: Sequence[Entry], reading: Reading) -> list[int]:
    """Rows are also grouped only to fold them away. Then the row above is no summary of them."""
    groups = entries[0].row.table.grid.groups
    depths = [groups.get(entry.row.number, 0) for entry in entries]
    heads = [at for at in range(len(entries) - 1) if depths[at] < depths[at + 1]][:SAMPLE]
    fitting = sum(could_head(entries[at], _group(entries, depths, at), reading) for at in heads)
    headed = depths[0] == min(depths) and fitting >= _MOST_GROUPS * len(heads)
    return depths if headed else [0] * len(entries)


def _group(entries: Sequence[Entry], depths: Sequence[int], head: int) -> list[Entry]:
    below = range(head + 1, min(len(entries), head + SAMPLE))
    return [entries[at] for at in takewhile(lambda at: depths[at] > depths[head], below)]


def _code_depths(entries: Sequence[Entry]) -> list[int]:
    """1.2 lies under 1, and under 1.0.

    Where only the phases have codes, the rows between lie under them. Where most rows have one,
    a row without is a task that was put in later.
    """
    for name in filter(entries[0].row.table.__contains__, ("code", "id")):
        if all(
            (code := entry.row.text(name))[-1:].isdigit() and "." not in code for entry in entries
        ):
            continue
        coded = [entry.row.has(name) for entry in entries if not entry.bare]
        only_phases = sum(coded) * 2 <= len(coded)
        depths = []
        above: list[str] = []
        heads = False
        for entry in entries:
            code = re.sub(r"(\.0+)*\.?$", "", entry.row.text(name)[:300])
            while code and above and not code.startswith(f"{above[-1]}."):
                above.pop()
            if code:
                depths.append(len(above))
                above.append(code)
                heads = only_phases or entry.bare
            else:
                depths.append(0 if entry.bare or not above else len(above) - (not heads))
        if any(depths):
            return depths
    return [0] * len(entries)


def note_guesses(entries: Sequence[Entry], reading: Reading) -> None:
    guessed = [entry for entry in entries if entry.guessed]
    numbered = [
        entry for entry in guessed if CODE.fullmatch(entry.typed) or entry.row.has("resources")
    ]
    if numbered:
        reading.warn(
            "no-duration",
            f"Rows without a duration were taken for headings or notes, and not scheduled: "
            f"{listing(brief(entry.name) for entry in numbered)}. Give a task a duration, or 0 "
            "for a milestone.",
            numbered[0].row.where(*TIMING),
        )
    elif guessed:
        names = listing(brief(entry.name) for entry in guessed)
        reading.remarks.append(f"Taken for headings or notes, as they have no duration: {names}.")


def _warn_of_sorted_rows(entries: Sequence[Entry], reading: Reading) -> None:
    """We write summaries without a duration, so one that has one among them was a task."""
    summaries = [entry for entry in entries if entry.kind is TaskKind.SUMMARY]
    timed = [entry for entry in summaries if entry.row.has("duration")]
    if timed and not all(entry.row.has("duration") for entry in entries):
        reading.warn(
            SORTED_ROWS,
            f"These rows have a duration, but are summaries because a deeper row follows: "
            f"{listing(brief(entry.name) for entry in timed)}. If the rows were sorted, undo that, "
            "as their order makes the outline. Otherwise correct the Level, or clear the duration.",
            timed[0].row.where("level"),
        )


def _warn_of_short_summaries(entries: Sequence[Entry], reading: Reading) -> None:
    """A stray indent turns the task above into a summary, whose own duration does not count."""
    short: list[Entry] = []
    field = "duration" if "duration" in entries[0].row.table else "most likely"
    for pair in pairwise(entries):
        if pair[0].level < pair[1].level:
            with suppress(Unreadable):
                unit = length_unit(pair[0].row.table)
                own, below = (
                    parse_length(entry.row.cell(field), reading.conventions, unit) for entry in pair
                )
                short += pair[:1] * (
                    own.elapsed == below.elapsed and 0 < own.minutes < below.minutes
                )
    if short:
        reading.warn(
            "short-summary",
            f"These rows were taken for summaries, but are shorter than the task under them: "
            f"{listing(brief(entry.name) for entry in short)}. If they are tasks, outdent the next "
            "row, or add a Level column.",
            short[0].row.where(field),
        )
