"""The outline that a Parent column gives, as issue trackers and task boards export one."""

import re
from collections import defaultdict
from collections.abc import Sequence

from keelplan._plan.problems import listing

from ..finding.cell_reader import Reading, brief
from ..words import key
from .hidden_summaries import span_of
from .task_rows import DraftTask

_GROUPING = ("summary", "summarytask", "phase", "epic", "group", "project", "initiative")
"""Under Type, what is never more than its children."""


def order_by_parent(drafts: list[DraftTask], reading: Reading) -> list[int]:
    """Put each task after its parent, and return the depths.

    The column is no outline, and is ignored, if it makes a loop or if links count the rows that
    would have to move.
    """
    table = drafts[0].row.table
    if "parent" not in table:
        return []
    children = _children(drafts)
    working = [each for each in drafts if _has_work_of_its_own(each, children[each], reading)]
    ordered: list[DraftTask] = []
    depths: list[int] = []
    waiting = [(draft, 0) for draft in reversed(children[None])]
    beside = set(working)
    while waiting:
        draft, depth = waiting.pop()
        ordered.append(draft)
        depths.append(depth)
        waiting += [(child, depth + (draft not in beside)) for child in reversed(children[draft])]
    counted = "id" not in table and any(text[0].isdigit() for text in table.texts("predecessors"))
    if len(ordered) < len(drafts) or (counted and ordered != drafts):
        del table.fields["parent"]
        return []
    drafts[:] = ordered
    if working:
        reading.remarks.append(
            "Scheduled as tasks beside their subtasks, which do not fill their dates: "
            f"{listing(brief(draft.name) for draft in working)}."
        )
    return depths


def _children(drafts: Sequence[DraftTask]) -> dict[DraftTask | None, list[DraftTask]]:
    """A parent is the nearest row above with that ID or name, or else the first below."""

    def labels(draft: DraftTask) -> dict[str, DraftTask]:
        texts = draft.name, draft.row.text("code"), draft.row.text("unique id"), draft.typed
        return dict.fromkeys(filter(None, texts), draft)

    known = {text: draft for each in reversed(drafts) for text, draft in labels(each).items()}
    children: dict[DraftTask | None, list[DraftTask]] = defaultdict(list)
    for draft in drafts:
        text = draft.row.text("parent")
        numbered = re.search(r"#(\d+)", text)  # As in "Phase #12: Groundworks".
        parent = known.get(text) or (known.get(numbered[1]) if numbered else None)
        children[None if parent is draft else parent].append(draft)
        known |= labels(draft)
    return children


def _has_work_of_its_own(draft: DraftTask, children: Sequence[DraftTask], reading: Reading) -> bool:
    """On a task board, subtasks are a checklist, and may cover only a part of their task."""
    own = span_of(draft, reading) if children else None
    if not own or any(key(cell) in _GROUPING for cell in _words(draft)):
        return False
    spans = [span for child in children if (span := span_of(child, reading))]
    return not spans or own[0] < min(spans)[0] or max(last for _, last in spans) < own[1]


def _words(draft: DraftTask) -> list[str]:
    headings = (each for each in draft.row.table.headings if key(each.text).endswith("type"))
    return [str(draft.row.cells.get(heading.column)) for heading in headings]
