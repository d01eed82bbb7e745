"""Tasks named as a group: by a summary, a resource, a pattern such as C-PH*, or Area=North."""

import fnmatch
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from keelplan._plan.plan import CODE_STEP, Plan, Task, TaskKind, TaskLink
from keelplan._plan.problems import listing

from ..grid import Cell, cell_text
from ..words import key, name_key, vocabulary
from .conventions import Conventions, Unreadable
from .links import LinkParser, UnknownTask
from .lists import split_list, unquote
from .task_directory import Directory

_Index = Mapping[str, Sequence[int]]
"""Positions in the plan, by what the tasks there are called."""

_BUILT_IN = vocabulary(
    {
        "labels": "id, activity id, task id, unique id, code",
        "names": "name, task, task name, activity, activity name",
        "summaries": "wbs, summary, phase, stage, section, group, category, workstream",
        "resources": "resource, resources, resource name, crew, trade, team, owner, responsible, "
        "assigned to, assignee",
    }
)
"""What may stand before the equals sign, unless the plan has a code of that name."""
_EVERY_TASK = ("all", "alltasks", "everytask")
_DESCRIBED = re.compile(r"(.+?) \((.+)\)")


def _labels(task: Task, of_summary: bool) -> list[str]:
    """A code that is a number is a row number, which soon shifts."""
    labels = [task.id] if task.code.isdigit() else [task.id, task.code]
    return labels if (task.kind is TaskKind.SUMMARY) == of_summary else []


_TEXTS: dict[str, Callable[[Task], Iterable[str]]] = {
    "labels": lambda task: _labels(task, of_summary=False),
    "summary labels": lambda task: _labels(task, of_summary=True),
    "summaries": lambda task: (labels := _labels(task, of_summary=True)) and [*labels, task.name],
    "names": lambda task: [task.name],
    "resources": lambda task: (each.resource for mode in task.modes for each in mode.assignments),
}
"""What a task is called, in each kind of index."""


class EmptyGroup(Unreadable):
    def __init__(self, item: str, remedy: str) -> None:
        super().__init__("empty-group", f'names "{item}", which matches no task. {remedy}')


class Named(NamedTuple):
    """What a cell names."""

    tasks: tuple[Task, ...]
    faults: tuple[Unreadable, ...]
    grouped: bool
    """Some of the tasks come from a group."""


class TaskGroups:
    """A group has the scheduled tasks in it, but for its milestones if it has other tasks."""

    def __init__(self, plan: Plan, directory: Directory, conventions: Conventions) -> None:
        self._tasks, self._directory = plan.tasks, directory
        self._parser = LinkParser(directory, conventions)
        self._named: dict[tuple[type, Cell], Named] = {}
        self._indexes: dict[str, _Index] = {}
        self.codes_used: set[str] = set()
        """The `key` of each code that has named a group."""

    def named(self, cell: Cell) -> Named:
        if (type(cell), cell) not in self._named:
            self._named[type(cell), cell] = self._read(cell)
        return self._named[type(cell), cell]

    def under(self, summary: Task) -> list[Task]:
        return [self._tasks[at] for at in self._members([self._positions[summary.id]])]

    def _read(self, cell: Cell) -> Named:
        listed = isinstance(cell, str) and (";" in cell or not self._directory.find(cell))
        items: Sequence[Cell] = split_list(cell_text(cell), ";\n") if listed else [cell]
        found: dict[int, None] = {}
        faults, grouped = [], False
        for meaning in (meaning for item in items for meaning in self._meanings(item)):
            if isinstance(meaning, Unreadable):
                faults.append(meaning)
            elif isinstance(meaning, int) and self._tasks[meaning].kind is not TaskKind.SUMMARY:
                found[meaning] = None
            else:
                members = self._members([meaning] if isinstance(meaning, int) else meaning)
                found |= dict.fromkeys(members)
                grouped = True
        return Named(tuple(self._tasks[at] for at in found), tuple(faults), grouped)

    def _meanings(self, item: Cell) -> list[int | Sequence[int] | Unreadable]:
        """A position for each single task, and several for each group."""
        text = cell_text(item)
        if isinstance(item, str) and not self._directory.find(text):
            bare = quoted[0] if (quoted := unquote(text)) and not quoted[1] else text
            if not self._directory.find(bare):
                if group := self._group(bare) or self._common(bare):
                    return [group]
                parts = [] if quoted else self._parts(text)
                if len(parts) > 1 and any(_is_rule(part) or self._group(part) for part in parts):
                    return [meaning for part in parts for meaning in self._meanings(part)]
                if _is_rule(bare):
                    return [EmptyGroup(bare, self._remedy(bare))]
        return [self._single(link) for link in self._parser.parse(item)]

    def _single(self, link: TaskLink | Unreadable) -> int | Unreadable:
        if isinstance(link, Unreadable):
            return link
        return self._positions.get(link.predecessor, UnknownTask(link.predecessor))

    def _parts(self, text: str) -> list[str]:
        """What commas part. In "Area=North, South", the second value is an area too."""
        parts, lead = [], ""
        for part in split_list(text, ","):
            lead = part[: part.find("=") + 1] or lead
            parts.append(lead + part if "=" not in part and self._group(lead + part) else part)
        return parts

    def _common(self, text: str) -> Sequence[int]:
        """The tasks that are in each of several groups, as in Area=North & Trade=Civil."""
        parts = text.split(" & ") if _is_rule(text) else []
        if len(parts) < 2:
            return ()
        groups = (self._group(part.strip()) or self._matching(part, "summaries") for part in parts)
        return sorted(set.intersection(*(set(self._members(group)) for group in groups)))

    def _group(self, text: str) -> Sequence[int]:
        if found := self._index("resources").get(name_key(text)):
            return found
        name, equals, value = text.partition("=")
        if equals and key(name) in self._codes:
            self.codes_used.add(key(name))
            return _look_up(self._codes[key(name)][1], value)
        if equals:
            return self._matching(value, _BUILT_IN[key(name)]) if key(name) in _BUILT_IN else ()
        if _is_rule(text):
            return self._matching(text, "labels", "summary labels", "names")
        if key(text) in _EVERY_TASK:
            return range(len(self._tasks))
        if self._directory.namesakes(text) or text.isdigit():
            return ()
        return self._matching(text, "labels", "summary labels")

    def _matching(self, text: str, *kinds: str) -> Sequence[int]:
        """From the first kind that has any, so that A* is about IDs where it can be."""
        return next(filter(None, (_look_up(self._index(kind), text) for kind in kinds)), ())

    def _members(self, positions: Iterable[int]) -> list[int]:
        tasks = self._tasks
        below = {each for at in positions for each in range(at, self._ends[at])}
        scheduled = [at for at in sorted(below) if tasks[at].kind.scheduled]
        return [at for at in scheduled if self._lasts[at]] or scheduled

    def _remedy(self, text: str) -> str:
        name, equals, _ = text.partition("=")
        if not equals:
            return "A pattern must fit the whole of an ID or a name, so put * at each open end."
        if key(name) in self._codes:
            known = self._codes[key(name)][0]
            values = (v for task in self._tasks for code, v in task.codes if code == known)
            return f"{known} has the values {listing(dict.fromkeys(values), 8)}."
        if key(name) in _BUILT_IN:
            return "Check its spelling against the plan."
        codes = listing((known for known, _ in self._codes.values()), 12)
        return f"The plan's codes are {codes}." if codes else "The plan has no codes."

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {task.id: at for at, task in enumerate(self._tasks)}

    @cached_property
    def _lasts(self) -> list[bool]:
        return [any(mode.minutes for mode in task.modes) for task in self._tasks]

    @cached_property
    def _ends(self) -> list[int]:
        """For each task, the position after the last that lies under it."""
        ends = list(range(1, len(self._tasks) + 1))
        for at in reversed(range(len(ends))):
            task = self._tasks[at]
            while task.kind is TaskKind.SUMMARY and ends[at] < len(ends):
                if self._tasks[ends[at]].level <= task.level:
                    break
                ends[at] = ends[ends[at]]
        return ends

    def _index(self, kind: str) -> _Index:
        if kind not in self._indexes:
            by_text: dict[str, list[int]] = {}
            for at, task in enumerate(self._tasks):
                for text in filter(None, _TEXTS[kind](task)):
                    by_text.setdefault(text, []).append(at)
            self._indexes[kind] = _by_spelling(by_text, lambda text: [text])
        return self._indexes[kind]

    @cached_property
    def _codes(self) -> dict[str, tuple[str, _Index]]:
        """Each code's name and its values, by the name's `key`."""
        values: dict[str, dict[str, list[int]]] = {}
        for at, task in enumerate(self._tasks):
            for name, value in task.codes:
                values.setdefault(name, {}).setdefault(value, []).append(at)
        return {key(name): (name, _by_spelling(own, _spellings)) for name, own in values.items()}


def _is_rule(text: str) -> bool:
    return bool(re.search(r"[*=]|\w\?|\?\w", text))


def _by_spelling(by_text: _Index, spellings: Callable[[str], Iterable[str]]) -> _Index:
    index: dict[str, list[int]] = {}
    for text, positions in by_text.items():
        for spelling in spellings(text):
            index.setdefault(name_key(spelling), []).extend(positions)
    return index


def _spellings(value: str) -> list[str]:
    """A value such as "N (North) > A (Annex)" answers to each step, short name and description."""
    steps = value.split(CODE_STEP)
    described = filter(None, map(_DESCRIBED.fullmatch, steps))
    return [value, *steps, *(part for found in described for part in found.groups())]


def _look_up(index: _Index, text: str) -> Sequence[int]:
    wanted = name_key(text.strip().strip('"'))
    if wanted in index or not re.search("[*?]", wanted):
        return index.get(wanted, ())
    fits = re.compile(fnmatch.translate(wanted.replace("[", "[[]"))).match
    return [at for name in filter(fits, index) for at in index[name]]
