"""The note that tells the links and lags that keelplan wrote from the planner's own.

    keelplan 1: A30 after A10, A20 +16h, A15 SS +24h was +8h

This task, A30, got links from A10 and from A20, and a longer lag on the planner's link from A15.
Both programs renumber tasks, so each task that is named has a note too, which begins with its
name: `keelplan 1: A10`. Reading undoes what still stands as noted. A link that has been changed
since is the planner's.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from keelplan._plan.plan import Lag, Task, TaskLink
from keelplan.solver.model.instance import LinkKind

from ..bridge.custom_fields import PREFIX, TEXT_LENGTH
from .constraint_marker import VERSION, note_text

FIELD = f"{PREFIX}links"

_TAG = r"[A-Za-z0-9_./-]+"
_LAG = r"[+-]\d+(?:\.\d+)?e?[hm%]"
_ENTRY = re.compile(rf"({_TAG})(?: (SS|FF|SF))?(?: ({_LAG}))?(?: was ({_LAG}))?")

Links = Mapping[str, tuple[TaskLink, ...]]
"""The links into tasks, by ID."""


def link_notes(tasks: Sequence[Task], written: Links) -> dict[str, str]:
    """The notes by ID, for `tasks` with the planner's links and `written` in their place."""
    rows = {task.id: str(row) for row, task in enumerate(tasks, 1)}
    codes = {task.id: task.code for task in tasks}
    if len(set(codes.values())) == len(codes):
        notes = _notes(tasks, written, codes)
        readable = all(re.fullmatch(_TAG, codes[id]) for id in notes)
        if readable and all(len(note) <= TEXT_LENGTH for note in notes.values()):
            return notes
    return _notes(tasks, written, rows)


def our_links(task: Task, written: Links) -> Iterator[tuple[TaskLink, TaskLink | None]]:
    """Each link that was added or changed, with the planner's link that it replaces."""
    links = written.get(task.id, ())
    own = [link for link in task.links if not link.implied]
    replaced = {(link.predecessor, link.kind): link for link in own if link not in links}
    for link in links:
        if not link.implied and link not in own:
            yield link, replaced.get((link.predecessor, link.kind))


def _notes(tasks: Sequence[Task], written: Links, tags: Mapping[str, str]) -> dict[str, str]:
    entries: dict[str, list[str]] = {}
    for task in tasks:
        for link, former in our_links(task, written):
            words = [tags[link.predecessor]]
            words += [link.kind] if link.kind is not LinkKind.FS else []
            words += [_spelled(link.lag)] if link.lag.amount else []
            words += ["was", _spelled(former.lag)] if former else []
            entries.setdefault(task.id, []).append(" ".join(words))
            entries.setdefault(link.predecessor, [])
    return {
        id: f"keelplan {VERSION}: {tags[id]}{' after ' * bool(links)}{', '.join(links)}"
        for id, links in entries.items()
    }


def _spelled(lag: Lag) -> str:
    unit = "%" if lag.percent else "m" if lag.amount % 30 else "h"
    amount = f"{lag.amount / (60 if unit == 'h' else 1):+.3f}".rstrip("0").removesuffix(".")
    return f"{amount}{'e' * lag.elapsed}{unit}"


def _parsed(text: str | None) -> Lag:
    amount = float(text.rstrip("ehm%")) if text else 0
    if not (text and amount):
        return Lag()
    return Lag(amount * (60 if text.endswith("h") else 1), text.endswith("%"), "e" in text)


def without_our_links(tasks: Sequence[Task], notes: Sequence[str]) -> list[Task]:
    """The tasks with the planner's own links. `notes` are in step with them."""
    parts = [(note_text(note) or "").partition(" after ") for note in notes]
    tags = {task.id: tag for task, (tag, _, _) in zip(tasks, parts, strict=True)}
    return [
        replace(task, links=tuple(_own_links(task, entries, tags))) if entries else task
        for task, (_, _, entries) in zip(tasks, parts, strict=True)
    ]


def _own_links(task: Task, entries: str, tags: Mapping[str, str]) -> Iterator[TaskLink]:
    found = filter(None, map(_ENTRY.fullmatch, entries.split(", ")))
    noted = {(entry[1], entry[2] or "FS"): entry for entry in found}
    for link in task.links:
        entry = noted.get((tags.get(link.predecessor, ""), link.kind))
        if entry is None or not _is_same(link.lag, _parsed(entry[3])):
            yield link
        elif entry[4]:
            yield replace(link, lag=_parsed(entry[4]))


def _is_same(lag: Lag, noted: Lag) -> bool:
    """To the minute, since the programs keep hours or days with few decimals."""
    return abs(lag.amount - noted.amount) < 1 and replace(lag, amount=noted.amount) == noted
