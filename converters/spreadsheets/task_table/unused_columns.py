"""Warning of ignored columns whose values, whatever their heading, would change the schedule."""

from collections.abc import Sequence

from keelplan._plan.plan import Task, TaskLink
from keelplan._plan.problems import listing

from ..finding import column_contents
from ..finding.cell_reader import brief
from ..finding.columns_by_content import date_words
from ..finding.found_table import SAMPLE, Row, Table
from ..finding.headings import Heading
from ..notation.links import LinkParser
from ..notation.progress import DONE, state_in
from .read_links import References

Pairs = list[tuple[str, str]]


def named_tasks(heading: Heading, rows: Sequence[tuple[str, Row]], references: References) -> Pairs:
    """(a task, one that it names), if all the column's cells name tasks above, or all below."""
    parser = LinkParser(references.directory, references.reading.conventions)
    position = references.directory.position
    pairs = []
    for task, row in rows[:SAMPLE]:
        for link in parser.parse(row.cells.get(heading.column), task):
            if not isinstance(link, TaskLink) or link.predecessor == task:
                return []
            pairs.append((task, link.predecessor))
    one_way = len({position[named] < position[task] for task, named in pairs}) == 1
    return pairs if one_way and len({named for _, named in pairs}) > 1 else []


def warn_of_unused_columns(
    tasks: Sequence[Task], rows: Sequence[Row], references: References
) -> None:
    table, reading = rows[0].table, references.reading
    by_id = {task.id: task for task in tasks}
    labelled = [(task.id, row) for task, row in zip(tasks[:SAMPLE], rows, strict=False)]
    found: dict[str, list[Heading]] = {"dates": [], "progress": []}
    for heading in table.spare:
        if content := _content(heading, table, tasks, rows):
            found[content].append(heading)
        elif field := _new_links(named_tasks(heading, labelled, references), by_id, references):
            reading.warn(
                "column-ignored",
                f'"{brief(heading.text)}" seems to name tasks, and was ignored. If they are links, '
                f'give --column "{field}={brief(heading.text)}".',
                table.where_column(heading.column),
            )
    for content, field in ("dates", "start=HEADING or finish"), ("progress", "progress"):
        if headings := found[content]:
            reading.warn(
                "column-ignored",
                f"These columns hold {content}, and were ignored: "
                f"{listing((brief(each.text) for each in headings), 9)}. To use one, give "
                f"--column {field}=HEADING. To silence this, give --column ignore=HEADING.",
                table.where_column(headings[0].column),
            )


def _content(
    heading: Heading, table: Table, tasks: Sequence[Task], rows: Sequence[Row]
) -> str | None:
    """Whether it holds dates or progress that the columns in use do not."""
    cells = table.sample(heading)
    if column_contents.are_dates(cells):
        twin = any(cells == table.sample(used[0]) for used in table.fields.values())
        return None if twin or "kept by the program" in date_words(heading) else "dates"
    unread = (row for task, row in zip(tasks[:SAMPLE], rows, strict=False) if not task.actuals)
    done = any(state_in(row.cells.get(heading.column)) == DONE for row in unread)
    shares = column_contents.are_percentages(cells) and "% complete" not in table
    return "progress" if shares or (done and column_contents.are_states(cells)) else None


def _new_links(pairs: Pairs, tasks: dict[str, Task], references: References) -> str | None:
    """The field that the column would be, if it has links that the plan lacks."""
    position = references.directory.position
    if not pairs or not all(named in tasks and tasks[named].modes for _, named in pairs):
        return None
    backwards = position[pairs[0][1]] < position[pairs[0][0]]
    ends = pairs if backwards else [pair[::-1] for pair in pairs]
    known = [any(link.predecessor == one for link in tasks[other].links) for other, one in ends]
    # Any small numbers name tasks. They look like links where there are none, or where most are.
    alike = 2 * sum(known) >= len(known) or (backwards and not any(t.links for t in tasks.values()))
    if all(known) or not alike:
        return None
    return "predecessors" if backwards else "successors"
