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
from .task_rows import TIMING, DraftTask

SORTED_ROWS = "sorted-rows"
_MOST_GROUPS = 0.8
"""The share of groups that must look like summaries, for groups to be the outline."""
_ONE_COLUMN = 1000
"""A name further right is deeper than any indent."""


def arrange(drafts: list[DraftTask], reading: Reading) -> None:
    """Give each draft its level and kind, and drop the notes and the project's own summary."""
    typed = any(draft.row.has("level") for draft in drafts)
    if typed:
        levels = _typed_levels(drafts, reading)
    else:
        levels = _shown_levels(drafts, order_by_parent(drafts, reading), reading)
    if levels.count(0) == 1 and levels[0] == 0 and len(levels) > 1:
        drafts[0].dropped = True
    elif 0 in levels:
        levels = [level + 1 for level in levels]
    for draft, level, below in zip(drafts, levels, [*levels[1:], 0], strict=True):
        draft.level = level
        draft.kind = _kind(draft, below > level, reading)
        if draft.kind is TaskKind.TASK and _is_note(draft, reading):
            draft.guessed = draft.dropped = True
    if len(drafts) > 1 and drafts[0].typed == "0" and levels.count(1) == 1 and levels[0] == 1:
        _drop_project_summary(drafts)
    if typed and reading.conventions.own:
        _warn_of_sorted_rows(drafts, reading)
    elif not typed:
        _warn_of_short_summaries(drafts, reading)


def _drop_project_summary(drafts: Sequence[DraftTask]) -> None:
    """MS Project's row 0, where only its indent shows that all else is under it."""
    drafts[0].dropped = True
    for draft in drafts:
        draft.level -= 1


def _is_note(draft: DraftTask, reading: Reading) -> bool:
    row = draft.row
    if not draft.bare:
        return False
    dash = row.cell("duration") is not None and not row.text("duration").strip("-–— ")
    typed = row.text("type") in keywords.task_kind
    return not (reading.conventions.own or dash or typed or draft.mode_rows)


def _kind(draft: DraftTask, has_children: bool, reading: Reading) -> TaskKind:
    row, typed = draft.row, None
    if row.has("type") and (reading.conventions.own or row.text("type") in keywords.task_kind):
        typed = reading.value(row, "type", Subject(draft.name), keywords.task_kind)
    if typed and reading.conventions.own:
        return typed
    if has_children or _is_called_summary(draft):
        return TaskKind.SUMMARY
    if row.has("status", "active") and (
        state_in(row.cell("status")) == CANCELLED
        or reading.value(row, "active", Subject(draft.name), keywords.yes_or_no) is False
    ):
        return TaskKind.INACTIVE
    return typed or TaskKind.TASK


def _parse_level(cell: Cell) -> int:
    if not (found := re.fullmatch(r"([0-9]{1,6})([.,]0+)?", plain(cell_text(cell)))):
        raise Unreadable("bad-level", "which is not an outline level. Type 1, 2, 3 and so on.")
    return int(found[1])


def _typed_levels(drafts: Sequence[DraftTask], reading: Reading) -> list[int]:
    """A row without a level goes beside the task above it, or under the heading above it."""
    levels = []
    following = 1
    for draft in drafts:
        level = reading.value(draft.row, "level", Subject(draft.name), _parse_level)
        levels.append(following if level is None else level)
        following = levels[-1] + (draft.bare and level is not None)
    return levels


def _shown_levels(drafts: Sequence[DraftTask], by_parent: list[int], reading: Reading) -> list[int]:
    depths: list[float] = [0.0] * len(drafts)
    sources: dict[str, Callable[[], list[int]]] = {
        "parents": lambda: by_parent,
        "WBS codes": lambda: _code_depths(drafts),
        "indents": lambda: _indent_depths(drafts),
        "groups of rows": lambda: _group_depths(drafts, reading),
    }
    for source, found in sources.items():
        shown = found()
        if any(one < other for one, other in pairwise(shown)):
            depths = list(shown)
            reading.remarks.append(f"The outline was taken from the {source}.")
            break
    headed = any(draft.bare or _is_called_summary(draft) for draft in drafts[:-1])
    if not any(depths) and not headed and not reading.conventions.own:
        depths = list(hidden_depths(drafts, reading))
    flat = not any(depths)
    for index, (draft, below) in enumerate(pairwise(drafts) if headed else ()):
        if depths[index + 1] != depths[index]:
            continue
        if _is_called_summary(draft):
            depths[index] -= 0.5
        elif _is_note(draft, reading) and not below.bare and (flat or not draft.typed):
            depths[index] -= 0.5
            draft.guessed = True
    levels = []
    above: list[float] = []
    for depth in depths:
        while above and above[-1] >= depth:
            above.pop()
        above.append(depth)
        levels.append(len(above))
    return levels


def _is_called_summary(draft: DraftTask) -> bool:
    row = draft.row
    if not draft.name_column and draft.name == draft.typed and "name" in row.table:
        # Primavera shows a heading where activities have their ID, and gives it no name.
        return not (CODE.fullmatch(draft.typed) or row.has("predecessors", "resources"))
    return row.is_yes("summary") or row.text("type").lower() == TaskKind.SUMMARY


def _indent_depths(drafts: Sequence[DraftTask]) -> list[int]:
    """Names are indented by spaces, by their cell's format, or by their column.

    Primavera indents the ID instead. One stray space is no indent.
    """
    table = drafts[0].row.table
    phase = [heading.column for heading in table.fields.get("phase", ())]
    first = table.fields["name"][0].column if "name" in table else 0
    by_name = _indents(drafts, [draft.name_column for draft in drafts])
    if not any(by_name) and "id" in table:
        by_name = _indents(drafts, [table.fields["id"][0].column] * len(drafts))
    return [
        -1
        if draft.name_column in phase
        else max(draft.name_column - first, 0) * _ONE_COLUMN + depth
        for draft, depth in zip(drafts, by_name, strict=True)
    ]


def _indents(drafts: Sequence[DraftTask], columns: Sequence[int]) -> list[int]:
    spaces, formats = [], []
    cells = [draft.row.cells.get(column) for draft, column in zip(drafts, columns, strict=True)]
    spaced = any(isinstance(cell, str) and cell[0].isspace() for cell in cells)
    if not (spaced or drafts[0].row.table.grid.indents):
        return [0] * len(drafts)
    for draft, column, cell in zip(drafts, columns, cells, strict=True):
        text = cell.replace("\t", "    ").replace("\u3000", "  ") if isinstance(cell, str) else ""
        spaces.append(len(text) - len(text.lstrip(" \xa0")))
        formats.append(draft.row.table.grid.indents.get((draft.row.number, column), 0))
    least = min(spaces)
    step = min((count - least for count in spaces if count - least > 1), default=2)
    return [
        int((count - least) / step + 0.4) + indent
        for count, indent in zip(spaces, formats, strict=True)
    ]


def _group_depths(drafts: Sequence[DraftTask], reading: Reading) -> list[int]:
    """Rows are also grouped only to fold them away. Then the row above is no summary of them."""
    groups = drafts[0].row.table.grid.groups
    depths = [groups.get(draft.row.number, 0) for draft in drafts]
    heads = [at for at in range(len(drafts) - 1) if depths[at] < depths[at + 1]][:SAMPLE]
    fitting = sum(could_head(drafts[at], _group(drafts, depths, at), reading) for at in heads)
    headed = depths[0] == min(depths) and fitting >= _MOST_GROUPS * len(heads)
    return depths if headed else [0] * len(drafts)


def _group(drafts: Sequence[DraftTask], depths: Sequence[int], head: int) -> list[DraftTask]:
    below = range(head + 1, min(len(drafts), head + SAMPLE))
    return [drafts[at] for at in takewhile(lambda at: depths[at] > depths[head], below)]


def _code_depths(drafts: Sequence[DraftTask]) -> list[int]:
    """1.2 lies under 1, and under 1.0.

    Where only the phases have codes, the rows between lie under them. Where most rows have one,
    a row without is a task that was put in later.
    """
    for name in filter(drafts[0].row.table.__contains__, ("code", "id")):
        if all(
            (code := draft.row.text(name))[-1:].isdigit() and "." not in code for draft in drafts
        ):
            continue
        coded = [draft.row.has(name) for draft in drafts if not draft.bare]
        only_phases = sum(coded) * 2 <= len(coded)
        depths = []
        above: list[str] = []
        heads = False
        for draft in drafts:
            code = re.sub(r"(\.0+)*\.?$", "", draft.row.text(name)[:300])
            while code and above and not code.startswith(f"{above[-1]}."):
                above.pop()
            if code:
                depths.append(len(above))
                above.append(code)
                heads = only_phases or draft.bare
            else:
                depths.append(0 if draft.bare or not above else len(above) - (not heads))
        if any(depths):
            return depths
    return [0] * len(drafts)


def note_guesses(drafts: Sequence[DraftTask], reading: Reading) -> None:
    guessed = [draft for draft in drafts if draft.guessed]
    numbered = [
        draft for draft in guessed if CODE.fullmatch(draft.typed) or draft.row.has("resources")
    ]
    if numbered:
        reading.warn(
            "no-duration",
            f"Rows without a duration were taken for headings or notes, and not scheduled: "
            f"{listing(brief(draft.name) for draft in numbered)}. Give a task a duration, or 0 "
            "for a milestone.",
            numbered[0].row.where(*TIMING),
        )
    elif guessed:
        names = listing(brief(draft.name) for draft in guessed)
        reading.remarks.append(f"Taken for headings or notes, as they have no duration: {names}.")


def _warn_of_sorted_rows(drafts: Sequence[DraftTask], reading: Reading) -> None:
    """We write summaries without a duration, so one that has one among them was a task."""
    summaries = [draft for draft in drafts if draft.kind is TaskKind.SUMMARY]
    timed = [draft for draft in summaries if draft.row.has("duration")]
    if timed and not all(draft.row.has("duration") for draft in drafts):
        reading.warn(
            SORTED_ROWS,
            f"These rows have a duration, but are summaries because a deeper row follows: "
            f"{listing(brief(draft.name) for draft in timed)}. If the rows were sorted, undo that, "
            "as their order makes the outline. Otherwise correct the Level, or clear the duration.",
            timed[0].row.where("level"),
        )


def _warn_of_short_summaries(drafts: Sequence[DraftTask], reading: Reading) -> None:
    """A stray indent turns the task above into a summary, whose own duration does not count."""
    short: list[DraftTask] = []
    field = "duration" if "duration" in drafts[0].row.table else "most likely"
    for pair in pairwise(drafts):
        if pair[0].level < pair[1].level:
            with suppress(Unreadable):
                unit = length_unit(pair[0].row.table)
                own, below = (
                    parse_length(draft.row.cell(field), reading.conventions, unit) for draft in pair
                )
                short += pair[:1] * (
                    own.elapsed == below.elapsed and 0 < own.minutes < below.minutes
                )
    if short:
        reading.warn(
            "short-summary",
            f"These rows were taken for summaries, but are shorter than the task under them: "
            f"{listing(brief(draft.name) for draft in short)}. If they are tasks, outdent the next "
            "row, or add a Level column.",
            short[0].row.where(field),
        )
