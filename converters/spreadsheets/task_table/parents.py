"""The outline that a Parent column gives, as issue trackers and task boards export one."""

import re
from collections import defaultdict
from collections.abc import Sequence

from keelplan._plan.problems import listing

from ..finding.cell_reader import Reading, brief
from ..words import key
from .hidden_summaries import span_of
from .task_rows import Entry

_GROUPING = ("summary", "summarytask", "phase", "epic", "group", "project", "initiative")
"""Under Type, what is never more than its children."""


def order_by_parent(entries: list[Entry], reading: Reading) -> list[int]:
    """Put each task after its parent, and return the depths.

    The column is no outline, and is ignored, if it makes a loop or if links count the rows that
    would have to move.
    """
    table = entries[0].row.table
    if "parent" not in table:
        return []
    children = _children(entries)
    working = [each for each in entries if _has_work_of_its_own(each, children[each], reading)]
    ordered: list[Entry] = []
    depths: list[int] = []
    waiting = [(entry, 0) for entry in reversed(children[None])]
    beside = set(working)
    while waiting:
        entry, depth = waiting.pop()
        ordered.append(entry)
        depths.append(depth)
        waiting += [(child, depth + (entry not in beside)) for child in reversed(children[entry])]
    counted = "id" not in table and any(text[0].isdigit() for text in table.texts("predecessors"))
    if len(ordered) < len(entries) or (counted and ordered != entries):
        del table.fields["parent"]
        return []
    entries[:] = ordered
    if working:
        reading.remarks.append(
            "Scheduled as tasks beside their subtasks, which do not fill their dates: "
            f"{listing(brief(entry.name) for entry in working)}."
        )
    return depths


def _children(entries: Sequence[Entry]) -> dict[Entry | None, list[Entry]]:
    """A parent is the nearest row above with that ID or name, or else the first below."""

    def labels(entry: Entry) -> dict[str, Entry]:
        texts = entry.name, entry.row.text("code"), entry.row.text("unique id"), entry.typed
        return dict.fromkeys(filter(None, texts), entry)

    known = {text: entry for each in reversed(entries) for text, entry in labels(each).items()}
    children: dict[Entry | None, list[Entry]] = defaultdict(list)
    for entry in entries:
        text = entry.row.text("parent")
        numbered = re.search(r"#(\d+)", text)  # As in "Phase #12: Groundworks".
        parent = known.get(text) or (known.get(numbered[1]) if numbered else None)
        children[None if parent is entry else parent].append(entry)
        known |= labels(entry)
    return children


def _has_work_of_its_own(entry: Entry, children: Sequence[Entry], reading: Reading) -> bool:
    """On a task board, subtasks are a checklist, and may cover only a part of their task."""
    own = span_of(entry, reading) if children else None
    if not own or any(key(cell) in _GROUPING for cell in _words(entry)):
        return False
    spans = [span for child in children if (span := span_of(child, reading))]
    return not spans or own[0] < min(spans)[0] or max(last for _, last in spans) < own[1]


def _words(entry: Entry) -> list[str]:
    headings = (each for each in entry.row.table.headings if key(each.text).endswith("type"))
    return [str(entry.row.cells.get(heading.column)) for heading in headings]
