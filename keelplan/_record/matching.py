"""Which task of the previous result is which of today's, and whether it is the same project."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from .._plan.plan import Plan, Rules, Task
from .._plan.record import Fingerprint, GivenTask, Record, State
from .fingerprints import fingerprints, program_of, resources_digest
from .pairing import by_key, by_network, plain
from .task_keys import keys_of

_LEAST_RECOGNISED = 1 / 3
"""Of the previous result's tasks."""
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
    def keys(self) -> dict[str, str]:
        """By ID, the key that each task had then. A new task gets one that none had."""
        old = {task.key for task in self.record.tasks}
        own = {id: f"new {key}" if key in old else key for id, key in keys_of(self.plan).items()}
        return own | {id: task.key for id, task in self.given.items()}

    @cached_property
    def fingerprints(self) -> dict[str, Fingerprint]:
        """Today's, with each predecessor under the key that it had then."""
        return fingerprints(self.plan, self.modes, self.keys)

    def unlike(self) -> tuple[int, int, int]:
        """The signs of a wrong match: keys that changed hands, other work, and other links."""
        then = {task.key: task.name for task in self.record.tasks}
        keys, renamed, work, links = keys_of(self.plan), 0, len(self.deleted), 0
        for task in self.plan.tasks:
            renamed += then.get(keys[task.id], task.name) != task.name
            if given := self.given.get(task.id):
                unstarted = given.state is not State.WAITING and not task.actuals
                work += (given.name != task.name) + unstarted + (not self._is_as_long(task))
                links += given.fingerprint.links != self.fingerprints[task.id].links
        return renamed, work, links

    @cached_property
    def is_same_project(self) -> bool:
        tasks = [task for task in self.plan.tasks if task.kind.scheduled]
        recognised = sum(self._recognises(task) for task in tasks if task.id in self.given)
        return recognised >= max(1, _LEAST_RECOGNISED * len(self.record.tasks))

    def _recognises(self, task: Task) -> bool:
        """By a name of its own, or by two of a common name, its duration and its links."""
        given = self.given[task.id]
        named = plain(given.name) == plain(task.name)
        if named and not _NAMELESS.fullmatch(task.name.strip()):
            return True
        linked = bool(task.links) and given.fingerprint.links == self.fingerprints[task.id].links
        return named + self._is_as_long(task) + linked >= 2

    def _is_as_long(self, task: Task) -> bool:
        then = self.given[task.id].minutes
        return then is None or abs(then - task.modes[self.modes[task.id]].minutes) < 1


def match(plan: Plan, record: Record) -> Match:
    """By key where keys last. Row numbers may have shifted, so there the network has a say."""
    lasting = (Rules.MS_PROJECT, Rules.PRIMAVERA, Rules.BENCHMARK)
    program = program_of(plan)
    same_keys = record.program == program or (not record.program and program == Rules.MS_PROJECT)
    keys_last = same_keys and program in lasting
    keyed = Match(plan, record, by_key(plan, record, names_first=not keys_last))
    names = Counter(plain(task.name) for task in record.tasks)
    if keys_last or max(names.values(), default=1) == 1:
        return keyed
    unlike_by_key = keyed.unlike()
    if not any(unlike_by_key):
        return keyed
    linked = Match(plan, record, by_network(plan, record))
    # While every key keeps its name, other links are an edit rather than a sign of shifted rows.
    counted = 3 if unlike_by_key[0] else 2
    return linked if sum(linked.unlike()[:counted]) < sum(unlike_by_key[:counted]) else keyed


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
