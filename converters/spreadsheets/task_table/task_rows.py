"""Which rows of a task table are tasks, and what they are called."""

import re
from dataclasses import dataclass, field
from datetime import date

from keelplan._plan.limits import MAX_LINKS, MAX_TASKS
from keelplan._plan.plan import TaskKind
from keelplan._plan.problems import Where, listing, refuse

from ..finding.cell_reader import Reading, Subject, brief
from ..finding.column_contents import CODE
from ..finding.found_table import Row, Table, is_blank
from ..grid import cell_text, is_error
from .totals import adding_rows, is_called_total

TIMING = ("duration", "most likely", "optimistic", "pessimistic", "start", "finish")
_PLANNING = (*TIMING, "predecessors", "successors")
_LABELS = ("id", "unique id", "code")


@dataclass(eq=False)
class DraftTask:
    """A task in the making."""

    row: Row
    name: str
    name_column: int
    typed: str
    """Its ID as typed. Empty where the table gives it none."""
    id: str = ""
    level: int = 1
    kind: TaskKind = TaskKind.TASK
    mode_rows: list[Row] = field(default_factory=list)
    guessed: bool = False
    """It is taken for a heading or a note only because it has no duration."""
    dropped: bool = False
    bare: bool = False
    """It has no length, date or link, as a heading or a note has none."""

    @property
    def label(self) -> str:
        """Its ID, or in a table without IDs, its name."""
        return self.typed if "id" in self.row.table else self.name

    @property
    def subject(self) -> Subject:
        return Subject(self.name, self.id)


def read_drafts(table: Table, reading: Reading) -> list[DraftTask]:
    _join_overflow(table, reading)
    _trim_cut_lists(table, reading)
    name_columns = _name_columns(table)
    drafts: list[DraftTask] = []
    for row in table.rows:
        draft = _draft(row, name_columns)
        if drafts and "mode" in table and _is_further_mode(draft, drafts[-1]):
            drafts[-1].mode_rows.append(row)
        elif draft.name or _stands_without_name(draft):
            drafts.append(draft)
        elif drafts and row.has("predecessors", "resources"):
            _continue(drafts[-1].row, row)
    if reading.conventions.own:
        drafts = [draft for draft in drafts if draft.typed or not is_called_total(draft.row)]
    else:
        drafts = _without_notes(drafts, reading)
    _check_size(table, drafts)
    for draft in drafts:
        draft.name = draft.name or draft.typed or f"Row {draft.row.number}"
        draft.bare = not (draft.row.has(*_PLANNING) or draft.row.is_yes("milestone"))
    for name in filter(table.__contains__, ("id", "code", "name")):
        for draft in drafts:
            if is_error(draft.row.cell(name)):
                reading.sound(draft.row, name, Subject(draft.name))
    return drafts


def _name_columns(table: Table) -> list[int]:
    """Some sheets indent a name by typing it further right, under no heading."""
    columns = [table.fields["name"][0].column] if "name" in table else []
    headed = {heading.column for heading in table.headings}
    while columns and columns[-1] + 1 in table.span and columns[-1] + 1 not in headed:
        columns.append(columns[-1] + 1)
    return columns + [heading.column for heading in table.fields.get("phase", ())]


def _draft(row: Row, name_columns: list[int]) -> DraftTask:
    table = row.table
    typed = row.text("id")
    if "start node" in table and "end node" in table and not typed and row.has("start node"):
        typed = f"{row.text('start node')}-{row.text('end node')}"
    column = next((column for column in name_columns if column in row.cells), 0)
    return DraftTask(row, cell_text(row.cells.get(column)), column, typed)


def _stands_without_name(draft: DraftTask) -> bool:
    """Templates have spare rows with a ready ID, or with formulas that give 0."""
    row = draft.row
    labelled = bool(draft.typed) or row.has(*_LABELS)
    lengths = [row.cell(name) for name in TIMING[:4] if row.has(name)]
    if labelled and "name" not in row.table:
        return True
    if any(length and not is_error(length) for length in lengths):
        return True
    if labelled and row.has("predecessors", "successors", "resources"):
        return True
    heading = bool(draft.typed) and not CODE.fullmatch(draft.typed)
    return heading or all(isinstance(row.cell(name), date) for name in ("start", "finish"))


def _is_further_mode(draft: DraftTask, above: DraftTask) -> bool:
    """Textbooks list a task's modes on rows of their own, with its ID repeated or left out."""
    row = draft.row
    return (
        row.has("mode")
        and above.row.has("mode")
        and row.text("mode") != above.row.text("mode")
        and draft.typed in ("", above.typed)
        and draft.name in ("", above.name)
        and not row.has("unique id", "code")
    )


def _continue(above: Row, row: Row) -> None:
    """A row with only links or resources goes on with those of the task above."""
    for name in "predecessors", "resources":
        if row.has(name):
            column = row.table.fields[name][0].column
            above.cells[column] = f"{cell_text(above.cells.get(column))};{row.text(name)}"


def _join_overflow(table: Table, reading: Reading) -> None:
    """A line of a text file is longer than the header if a list in it has no quotes."""
    width = table.grid.width(table.header_row)
    if width is None:
        return
    lists = (table.fields.get(name, ()) for name in ("predecessors", "successors", "resources"))
    ends_with_list = any(heading.column == width for each in lists for heading in each)
    used = {heading.column for headings in table.fields.values() for heading in headings}
    for row in (row for row in table.rows if max(row.cells, default=0) > width):
        beyond = [column for column in row.cells if column > width and column not in used]
        if beyond and ends_with_list:
            row.cells[width] = ";".join(cell_text(row.cells.get(at)) for at in [width, *beyond])
        elif beyond and row.has(*TIMING):
            reading.report(
                "extra-fields",
                Subject(row.text("name") or row.text("id")),
                "has more fields than the header, so its columns may have slipped. Put quotes "
                'round a value that holds the separator, as in "2,3".',
                row.where(),
            )


def _trim_cut_lists(table: Table, reading: Reading) -> None:
    """MS Project and Primavera cut a long list short, even within an item, and end it in dots."""
    for name in filter(table.__contains__, ("predecessors", "successors", "resources")):
        cells = zip(table.rows, table.cells(name), strict=True)
        dotted = [
            row for row, cell in cells if isinstance(cell, str) and cell.endswith(("...", "…"))
        ]
        cut = [(row, found) for row in dotted if (found := re.match(r".*[,;]", row.text(name)))]
        for row, whole in cut:
            row.put(name, whole[0][:-1])
        if cut:
            reading.warn(
                "list-cut-off",
                f'The list under {table.heading(name)} ends in "..." for '
                f"{listing(brief(row.text('name')) for row, _ in cut)}, and the rest of it is "
                "missing, so the schedule may be too short. Complete the list, or run the "
                "project file itself.",
                cut[0][0].where(name),
            )


def _without_notes(drafts: list[DraftTask], reading: Reading) -> list[DraftTask]:
    """Leave out totals, and what follows the table after an empty row and has no ID like its."""
    end = len(drafts)
    coded = [index for index, draft in enumerate(drafts) if CODE.fullmatch(draft.label)]
    if coded and len(coded) * 2 >= len(drafts):
        gaps = (
            index
            for index in range(coded[-1] + 1, len(drafts))
            if drafts[index].row.number > drafts[index - 1].row.number + 1
        )
        end = next(gaps, end)
    notes = [each for each in drafts[end:] if not _is_linked_task(each)]
    adding = set(adding_rows([draft.row for draft in drafts], reading))
    totals = dict.fromkeys(draft for draft in drafts if draft.row.number in adding)
    notes = list(dict.fromkeys([*notes, *totals]))
    if timed := [each for each in notes if each.row.has("duration") and each not in totals]:
        reading.warn(
            "rows-ignored",
            f"Rows below the table were taken for notes: {_listed(timed)}. If they are tasks, "
            "give them IDs.",
            timed[0].row.where(),
        )
    elif notes:
        reading.remarks.append(f"Taken for notes or totals: {_listed(notes)}.")
    left_out = set(notes)
    return [draft for draft in drafts if draft not in left_out]


def _is_linked_task(draft: DraftTask) -> bool:
    return bool(draft.name) and draft.row.has("predecessors") and draft.row.has(*TIMING)


def _listed(drafts: list[DraftTask]) -> str:
    return listing(
        brief(draft.name or draft.typed or f"row {draft.row.number}") for draft in drafts
    )


def _check_size(table: Table, drafts: list[DraftTask]) -> None:
    """Before any time goes into reading them."""
    lists = (cell_text(cell) for cell in table.cells("predecessors") if not is_blank(cell))
    links = sum(1 + max(text.count(";"), text.count(",") - text.count("+")) for text in lists)
    for noun, count, most in ("tasks", len(drafts), MAX_TASKS), ("links", links, MAX_LINKS):
        if count > most:
            message = f"The plan has {count:,} {noun}. The limit is {most:,}: split it into parts."
            raise refuse(f"too-many-{noun}", message, Where(table.grid.name))
