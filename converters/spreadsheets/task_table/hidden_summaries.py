"""Summaries that only their dates or durations give away, in a table without an outline."""

from collections.abc import Sequence
from datetime import date
from itertools import accumulate

from keelplan._plan.problems import listing

from ..finding.cell_reader import Reading, brief
from .task_rows import DraftTask
from .totals import leading_number

_MOST_ROWS = 2000

_Span = tuple[date, date]


def span_of(draft: DraftTask, reading: Reading) -> _Span | None:
    start, finish = reading.day(draft.row, "start"), reading.day(draft.row, "finish")
    return (start, finish) if start and finish else None


def could_head(draft: DraftTask, below: Sequence[DraftTask], reading: Reading) -> bool:
    """Whether its dates and its duration, if it has any, have room for all these rows."""
    if own := span_of(draft, reading):
        spans = filter(None, (span_of(each, reading) for each in below))
        return all(own[0] <= first and last <= own[1] for first, last in spans)
    length = leading_number(draft.row)
    return not length or all(leading_number(each.row) <= length for each in below)


def hidden_depths(drafts: Sequence[DraftTask], reading: Reading) -> list[int]:
    """A row that exactly spans or adds up the rows below may be their summary.

    It is taken for one if they have resources and it has none, or if the table is made of such
    groups. Otherwise it may as well be a task beside them, and only gets a warning.
    """
    rows = drafts[:_MOST_ROWS]
    spans = [span_of(draft, reading) for draft in rows]
    groups = {at: inside for at in range(len(rows)) if (inside := _covered(spans, at))}
    groups = groups if any(spans) else _added(rows)
    unstaffed = {at: inside for at, inside in groups.items() if not rows[at].row.has("resources")}
    unlinked = [inside for at, inside in unstaffed.items() if not rows[at].row.has("predecessors")]
    grouped = 2 * len({at for inside in unlinked for at in inside}) >= len(rows)
    depths = [0] * len(drafts)
    sure, doubtful = [], []
    for index, inside in groups.items():
        staffed = any(rows[at].row.has("resources") for at in inside)
        if index in unstaffed and (staffed or grouped):
            sure.append(rows[index])
            depths[inside.start : inside.stop] = [depths[index] + 1] * len(inside)
        else:
            doubtful.append(rows[index])
    for code, found, verdict in (
        ("guessed-summary", sure, "were taken for summaries"),
        ("maybe-summary", doubtful, "may be summaries, but were read as tasks"),
    ):
        if found:
            reading.warn(
                code,
                f"The sheet shows no outline. These rows span the rows below them, and {verdict}: "
                f"{listing(brief(draft.name) for draft in found)}. To decide that yourself, add a "
                "Level column or indent the names.",
                found[0].row.where("name"),
            )
    return depths


def _covered(spans: Sequence[_Span | None], index: int) -> range:
    """The rows below that lie within this one's dates, if together they fill them."""
    own, inside = spans[index], []
    for span in spans[index + 1 :]:
        if not (own and span and own[0] <= span[0] and span[1] <= own[1]):
            break
        inside.append(span)
    filled = len(set(inside)) > 1 and own == (min(inside)[0], max(last for _, last in inside))
    return range(index + 1, index + 1 + len(inside)) if filled else range(0)


def _added(drafts: Sequence[DraftTask]) -> dict[int, range]:
    """Groups of a row and those that add up to it, if two or more make up the whole table."""
    lengths = [leading_number(draft.row) for draft in drafts]
    groups, head = {}, 0
    while head < len(drafts):
        sums = list(accumulate(lengths[head + 1 :]))
        count = sum(each <= lengths[head] for each in sums)
        linked = drafts[head].row.has("predecessors")
        if lengths[head] not in sums[1:] or lengths[head] == sums[0] or linked:
            return {}
        groups[head] = range(head + 1, head + 1 + count)
        head += 1 + count
    return groups if len(groups) > 1 else {}
