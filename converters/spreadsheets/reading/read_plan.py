"""From sheets to a plan."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from keelplan._plan.plan import Plan, Task, TaskKind, TaskLink
from keelplan._plan.problems import InputError, listing, refuse
from keelplan._plan.settings import Settings

from .. import columns
from ..containers import read_grids
from ..evidence.costs import without_rated_costs
from ..evidence.durations import check_durations
from ..evidence.links import adopt_link_column, checked_links, lag_unit
from ..evidence.typed_spans import drop_idle_times, settle_date_order
from ..evidence.working_week import check_working_week
from ..finding.cell_reader import Reading, Subject, brief
from ..finding.found_table import Row, Table
from ..finding.task_columns import settle_columns
from ..grid import Cells, Grid, cell_text
from ..notation.progress import CANCELLED, state_in
from ..notation.task_groups import TaskGroups
from ..other_tables.group_cells import GroupCells
from ..other_tables.people_as_typed import settle_capacities
from ..other_tables.read_calendars import TypedCalendars, read_calendars
from ..other_tables.read_people import People
from ..other_tables.read_ranges import has_percentages
from ..other_tables.read_resources import Resources, read_resources
from ..other_tables.textbook_resources import claim_capacity_row, claim_head_counts
from ..task_table import typed_dates
from ..task_table.read_assignments import with_assignments
from ..task_table.read_codes import code_columns, count_as_read, with_codes
from ..task_table.read_links import References, read_links, settle_awaited_rows
from ..task_table.read_skills import claim_skill_columns, with_skills
from ..task_table.read_tasks import TaskRowReader
from ..task_table.task_ids import identify
from ..task_table.task_outline import arrange, note_guesses
from ..task_table.task_rows import DraftTask, read_drafts
from ..task_table.unused_columns import warn_of_unused_columns
from .early_checks import check_plan
from .plan_start import find_start, undated
from .plan_tables import Workbook, note_columns, open_workbook
from .read_changes import set_apart, with_taken
from .read_register import REGISTER, with_register
from .result_sheets import with_own_results

_NAMING_TASKS = (columns.MODES, columns.LINKS, columns.ASSIGNMENTS, *REGISTER)


def read_tables(
    path: Path, settings: Settings, read: Callable[[Sequence[Grid]], Plan] | None = None
) -> Plan:
    """Read an .xlsx, .xlsm, .xls or .ods workbook, or a text file of separated values.

    `read` takes the place of `plan_from_grids`.
    """
    grids, warnings = read_grids(path, settings.encoding)
    try:
        plan = read(grids) if read else plan_from_grids(grids, path.stem, settings)
    except InputError as error:
        raise InputError(*error.problems, *warnings) from None
    return replace(plan, warnings=(*warnings, *plan.warnings))


def plan_from_grids(grids: Sequence[Grid], name: str, settings: Settings) -> Plan:
    """Read a plan, or raise InputError with every problem found.

    `settings` say how to read, and win over the Settings sheet. The plan's own settings are the
    defaults and that sheet.
    """
    reading = Reading()
    grids, changes = set_apart(grids)
    book = open_workbook(grids, name, settings, reading)
    table, cells = _task_table(book, reading)
    calendars = read_calendars(book.rows(columns.CALENDARS), reading)
    resources = read_resources(book.tables(columns.RESOURCES), calendars, reading)
    people = People(resources, calendars, reading)
    people.read(book.tables(columns.PEOPLE))
    claim_skill_columns(table, resources)
    claim_capacity_row(resources, table, reading)
    for each in table, *book.tables(columns.MODES):
        resources.claim_columns(each, reading)
        claim_head_counts(resources, each, reading)

    drafts = read_drafts(table, reading)
    if not drafts:
        raise _no_tasks(table)
    arrange(drafts, reading)
    referred_to = any(each.layout in _NAMING_TASKS for each in book.others)
    references = References(drafts, identify(drafts, referred_to, reading), reading)
    if not reading.conventions.own:
        check_working_week(drafts, calendars, reading)
    tasks, rows = _tasks(book, calendars, resources, references)
    tasks = with_skills(tasks, rows, resources, reading)
    people.read_leave(book.rows(columns.LEAVE))
    settle_capacities(people, tasks)
    if codes := code_columns(table):
        tasks = [with_codes(task, row, codes) for task, row in zip(tasks, rows, strict=True)]

    start = find_start(book, tasks, calendars, cells, reading)
    plan = Plan(
        name=drafts[0].name if drafts[0].dropped and not drafts[0].guessed else name,
        tasks=tuple(typed_dates.keep_typed_starts(tasks, rows, start, reading)),
        resources=tuple(resources.by_name.values()),
        calendars=tuple(calendars.by_name.values()),
        start=start,
        status_date=book.settings.moment("status date", reading, calendars.project, end=True),
        due=book.settings.moment("must finish by", reading, calendars.project, end=True),
    )
    plan = _with_register(book.settings.applied(plan, reading), book, rows, references)
    if not reading.conventions.own:
        plan = without_rated_costs(plan, reading)
    check_plan(plan, reading)
    if not any(task.kind.scheduled for task in plan.tasks):
        raise _no_tasks(table)
    if start is None and settings.start is None:
        plan = undated(plan, reading)
    calendars.warn_of_missing(reading)
    resources.warn_of_assumed(reading)
    note_columns(book, reading)
    warn_of_unused_columns(tasks, rows, references)
    plan = with_taken(plan, changes, settings, reading)
    plan = replace(plan, warnings=tuple(reading.warnings), remarks=tuple(reading.remarks))
    return with_own_results(plan, grids)


def _task_table(book: Workbook, reading: Reading) -> tuple[Table, Cells]:
    table = book.tasks
    if table is None:
        lines = (line for _, cells in book.sheets for line in list(cells.values())[:30])
        widest = max(lines, key=len, default={})
        found = listing((brief(cell_text(cell)) for cell in widest.values()), 12)
        raise refuse(
            "no-table",
            f"{book.name} has no table of tasks with headings such as Name and Duration. "
            + (f"Its fullest row has {found}. " if found else "")
            + "Add a row of headings, or name yours, as in --column name=HEADING "
            "--column duration=HEADING.",
        )
    cells = next(cells for grid, cells in book.sheets if grid is table.grid)
    settle_columns(table, cells, book.vocabulary, reading)
    if not reading.conventions.own:
        settle_date_order(table, reading)
        typed_dates.set_aside_unreadable(table, reading)
        drop_idle_times(table, reading)
        check_durations(table, reading)
    spanned = "start" in table and "finish" in table
    if table.rows and not ("duration" in table or "most likely" in table or spanned):
        raise refuse(
            "no-duration",
            "The table has no Duration column with values, nor dates under Start and Finish. Its "
            f"headings are {listing((brief(each.text) for each in table.headings), 12)}. "
            "Add durations, or name their column with --column duration=HEADING.",
            table.where(),
        )
    if table.rows and not any(
        f in table for f in ("name", "id", "code", "unique id", "start node")
    ):
        raise refuse("no-names", "The tasks have neither names nor IDs. Add them.", table.where())
    return table, cells


def _no_tasks(table: Table) -> InputError:
    message = "The table has no tasks to schedule. Add rows with a name and a duration."
    return refuse("no-tasks", message, table.where())


def _tasks(
    book: Workbook, calendars: TypedCalendars, resources: Resources, references: References
) -> tuple[list[Task], list[Row]]:
    """The tasks, and the row of each."""
    drafts, reading = references.drafts, references.reading
    _attach_modes(book.rows(columns.MODES), references)
    links = _links(book.rows(columns.LINKS), calendars, references)
    settle_awaited_rows(drafts, links, reading)
    note_guesses(drafts, reading)
    kept = [draft for draft in drafts if not draft.dropped]
    reader = TaskRowReader(references.table, calendars, resources, reading)
    tasks = [reader.read(draft, links[draft.id]) for draft in kept]
    tasks, staffed = with_assignments(tasks, book.rows(columns.ASSIGNMENTS), resources, references)
    _warn_of_unused_cells(kept, {task.id for task in staffed}, reader)
    return tasks, [draft.row for draft in kept]


def _links(
    rows: Sequence[Row], calendars: TypedCalendars, references: References
) -> dict[str, list[TaskLink]]:
    if references.reading.conventions.own:
        return read_links(rows, references, None)
    if not rows:
        adopt_link_column(references)
    lags = lag_unit(rows, calendars.project, references)
    return checked_links(read_links(rows, references, lags), references)


def _with_register(plan: Plan, book: Workbook, rows: Sequence[Row], references: References) -> Plan:
    """`rows` are those of the plan's tasks. A summary's may give a range to all under it."""

    def unknown(label: str, row: Row, field: str, subject: Subject) -> None:
        references.unknown(label, row, field, subject, "hits" if "risk" in row.table else "names")

    reading, table = references.reading, references.table
    groups = TaskGroups(plan, references.directory, reading.conventions)
    ranged = [
        (row, groups.under(task))
        for task, row in zip(plan.tasks, rows, strict=True)
        if task.kind is TaskKind.SUMMARY and has_percentages(row)
    ]
    plan = with_register(plan, book, GroupCells(groups, reading, unknown), ranged)
    count_as_read(table, groups.codes_used)
    return plan


def _attach_modes(rows: Sequence[Row], references: References) -> None:
    by_id = {draft.id: draft for draft in references.drafts}
    for row in (row for row in rows if row.has("duration", "mode")):
        subject = Subject(row.text("mode") or f"Mode in row {row.number}")
        if task := references.task(row, "task", subject, "is for"):
            draft = by_id[task]
            draft.mode_rows.append(row)
            if draft.guessed and draft.dropped:  # No note after all: its modes give its durations.
                draft.guessed = draft.dropped = False


def _warn_of_unused_cells(
    drafts: Sequence[DraftTask], staffed: set[str], reader: TaskRowReader
) -> None:
    """`staffed` are the summaries that a table of assignments gives resources."""
    reading = reader.reading
    summaries = [draft for draft in drafts if draft.kind is TaskKind.SUMMARY]
    inactive = [draft for draft in drafts if draft.kind is TaskKind.INACTIVE]
    _warn(
        "summary-resources",
        [draft for draft in summaries if draft.id in staffed or draft.row.has("resources")],
        "Resources assigned to summary tasks are not levelled: {}. Assign them to the tasks below.",
        reading,
    )
    costed = [draft for draft in drafts if draft.row.text("cost").strip("0.,$€£- ")]
    _warn(
        "summary-costs",
        costed if all(draft.kind is TaskKind.SUMMARY for draft in costed) else [],
        "Costs on summary rows are not counted: {}. Give them to the tasks below.",
        reading,
    )
    _warn(
        "progress-without-start",
        reader.unstarted,
        "Progress without a start date was ignored for {}. Enter the actual start.",
        reading,
    )
    _warn(
        "no-duration",
        reader.lengthless,
        "Nothing says how long these take, so they were scheduled as milestones: {}. Give each a "
        "duration, or both a start and a finish.",
        reading,
    )
    _warn(
        "cancelled-tasks",
        [draft for draft in inactive if state_in(draft.row.cell("status")) == CANCELLED],
        "These tasks are cancelled by their status, and were not scheduled: {}.",
        reading,
    )


def _warn(code: str, tasks: Sequence[DraftTask], template: str, reading: Reading) -> None:
    if tasks:
        message = template.format(listing(brief(task.name) for task in tasks))
        reading.warn(
            code, message, tasks[0].row.where("name", "id"), tuple(task.id for task in tasks)
        )
