"""Which task of the previous result is which of today's, and whether it is the same project."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property

from .._plan.plan import Plan, Rules, Task
from .._plan.record import Fingerprint, GivenTask, Record
from .fingerprints import fingerprints, program_of, resources_digest
from .task_keys import keys_of

_LEAST_RECOGNISED = 1 / 3
"""Of the tasks of the smaller of the two plans."""
_NAMELESS = re.compile(r"([^\W\d]* ?\d+|\w?)")
"""Names such as 'Task 12', which any two plans may share."""


@dataclass(frozen=True)
class Match:
    plan: Plan
    record: Record
    given: Mapping[str, GivenTask]
    """By today's ID, for the scheduled tasks that the record knows."""

    @cached_property
    def deleted(self) -> list[GivenTask]:
        kept = set(map(id, self.given.values()))
        return [task for task in self.record.tasks if id(task) not in kept]

    @cached_property
    def modes(self) -> dict[str, int]:
        """By ID, today's number, from 0, of the mode that each task was given."""
        known = (task for task in self.plan.tasks if task.id in self.given)
        return {task.id: _mode_now(task, self.given[task.id]) for task in known}

    @cached_property
    def comparable(self) -> bool:
        """Whether edits can be told. A plan that went through another program differs all over."""
        return self.record.program == program_of(self.plan)

    @cached_property
    def fingerprints(self) -> dict[str, Fingerprint]:
        """Today's, with each predecessor under the key that it had then."""
        keys = keys_of(self.plan) | {id: task.key for id, task in self.given.items()}
        return fingerprints(self.plan, self.modes, keys)

    @cached_property
    def is_same_project(self) -> bool:
        tasks = [task for task in self.plan.tasks if task.kind.scheduled]
        recognised = sum(self._recognises(task) for task in tasks if task.id in self.given)
        return recognised >= max(1, _LEAST_RECOGNISED * min(len(tasks), len(self.record.tasks)))

    def _recognises(self, task: Task) -> bool:
        """By a name of its own, or by two of a common name, its duration and its links."""
        given = self.given[task.id]
        named = _plain(given.name) == _plain(task.name)
        if named and not _NAMELESS.fullmatch(task.name.strip()):
            return True
        minutes = task.modes[self.modes[task.id]].minutes
        as_long = given.minutes is None or abs(given.minutes - minutes) < 1
        linked = bool(task.links) and given.fingerprint.links == self.fingerprints[task.id].links
        return named + as_long + linked >= 2


def match(plan: Plan, record: Record) -> Match:
    """By key. Where keys may have shifted, as row numbers do, names come before bare keys."""
    keys = keys_of(plan)
    left = [task for task in plan.tasks if task.kind.scheduled]
    given: dict[str, GivenTask] = {}

    def pair(ours: Callable[[Task], Hashable], theirs: Callable[[GivenTask], Hashable]) -> None:
        taken, waiting = set(map(id, given.values())), defaultdict(list)
        for each in reversed(record.tasks):
            if id(each) not in taken:
                waiting[theirs(each)].append(each)
        for task in left:
            if task.id not in given and (candidates := waiting.get(ours(task))):
                given[task.id] = candidates.pop()

    pair(lambda task: (keys[task.id], task.name), lambda each: (each.key, each.name))
    pair(lambda task: (task.id, task.name), lambda each: (each.key, each.name))
    lasting = (Rules.MS_PROJECT, Rules.PRIMAVERA, Rules.BENCHMARK)
    program = program_of(plan)
    same_keys = record.program == program or (not record.program and program == Rules.MS_PROJECT)
    if not (same_keys and program in lasting):
        pair(lambda task: _plain(task.name), lambda each: _plain(each.name))
    pair(lambda task: keys[task.id], lambda each: each.key)
    return Match(plan, record, given)


def _mode_now(task: Task, given: GivenTask) -> int:
    """Modes may have been added, removed or sorted since, or written into the plan as its own."""
    if len(task.modes) == 1:
        return 0

    def likeness(number: int) -> tuple[int, bool]:
        mode = task.modes[number]
        as_long = given.minutes is not None and abs(mode.minutes - given.minutes) < 1
        staffed = resources_digest(mode) == given.fingerprint.resources
        in_place = number == given.mode - 1
        return as_long + staffed + in_place, not in_place

    return max(range(len(task.modes)), key=likeness)


def _plain(name: str) -> str:
    return " ".join(name.split()).casefold()
