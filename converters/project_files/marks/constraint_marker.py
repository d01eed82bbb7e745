"""The note that tells a constraint of ours from the planner's own.

A delayed task is pinned to its date, and a custom field says so:

    keelplan 1: start no earlier than 2027-03-08T08:00; was finish no later than 2027-04-02T17:00

While the pin stands, reading takes it out and puts back what it displaced. Otherwise each run
would take the buffers of the last for release dates. A pin that has been changed is the planner's.
"""

import re
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from keelplan._plan.plan import Task
from keelplan._plan.problems import refuse

from ..bridge import java

FIELD = "Keelplan former constraint"
VERSION = 1
AS_LATE = "AS_LATE_AS_POSSIBLE"

# A manually scheduled task is pinned by its typed dates, which are treated as constraints here.
TYPED_START = "TYPED_START"
TYPED_FINISH = "TYPED_FINISH"

_FORMER_START = "STORED_START"

_MARKER = re.compile(r"keelplan (\d{1,9}): (.*)")
_RULE = re.compile(r"([a-z ]+?)(?: (\d{4}-\d\d-\d\dT\d\d:\d\d))?")


class Rule(NamedTuple):
    """A constraint as the file has it. `kind` is a name of MPXJ's ConstraintType."""

    kind: str
    date: datetime | None = None

    def __str__(self) -> str:
        words = self.kind.lower().replace("_", " ")
        return f"{words} {self.date.isoformat(timespec='minutes')}" if self.date else words


@dataclass(frozen=True)
class Marker:
    pin: Rule
    displaced: tuple[Rule, ...] = ()
    former_start: datetime | None = None
    """Where the task lay, if that was before the project's start."""

    def __str__(self) -> str:
        start = [Rule(_FORMER_START, self.former_start)] if self.former_start else []
        former = ", ".join(map(str, [*self.displaced, *start])) or "none"
        return f"keelplan {VERSION}: {self.pin}; was {former}"


def note_text(text: str) -> str | None:
    """What a note of ours says after its version. None for anything that is not one."""
    found = _MARKER.fullmatch(text.strip())
    if found and int(found[1]) > VERSION:
        raise refuse(
            "newer-format",
            "This plan was written by a newer keelplan. Upgrade keelplan to read it.",
        )
    return found[2] if found else None


def parse_marker(text: str) -> Marker | None:
    """None for anything that is not a marker."""
    if (note := note_text(text)) is None:
        return None
    try:
        pin, former = note.split("; was ")
        rules = [] if former == "none" else [*map(_parse_rule, former.split(", "))]
        displaced = tuple(rule for rule in rules if rule.kind != _FORMER_START)
        return Marker(_parse_rule(pin), displaced, dict(rules).get(_FORMER_START))
    except ValueError:
        return None


def _parse_rule(text: str) -> Rule:
    found = _RULE.fullmatch(text)
    if found is None:
        raise ValueError(text)
    date = datetime.fromisoformat(found[2]) if found[2] else None
    return Rule(found[1].upper().replace(" ", "_"), date)


def stands(marker: Marker, rules: tuple[Rule, ...]) -> bool:
    """Whether the pin is still among the task's rules."""
    return str(marker.pin) in map(str, rules)


def restored(rules: tuple[Rule, ...], marker: Marker | None) -> tuple[Rule, ...]:
    """The planner's own rules, given those that the task has now."""
    if marker is None or not stands(marker, rules):
        return rules
    replaced = {marker.pin.kind, *(rule.kind for rule in marker.displaced)}
    return marker.displaced + tuple(rule for rule in rules if rule.kind not in replaced)


def current_rules(task: java.Object) -> tuple[Rule, ...]:
    """The constraints of an MPXJ task, and its typed dates if it is manually scheduled."""
    held = []
    if (kind := task.getConstraintType()) is not None:
        held.append((java.label(kind), task.getConstraintDate()))
    if (kind := task.getSecondaryConstraintType()) is not None:
        held.append((java.label(kind), task.getSecondaryConstraintDate()))
    if java.label(task.getTaskMode()) == "MANUALLY_SCHEDULED":
        held += [(TYPED_START, task.getStart()), (TYPED_FINISH, task.getFinish())]
    return tuple(
        Rule(kind, None if kind == AS_LATE else java.moment(date))
        for kind, date in held
        if kind != "AS_SOON_AS_POSSIBLE"
    )


def marker_of(task: java.Object, field: java.Object) -> Marker | None:
    """That of an MPXJ task. `field` holds the markers, or is None."""
    return None if field is None else parse_marker(str(task.get(field) or ""))


def own_rules(task: java.Object, field: java.Object) -> tuple[Rule, ...]:
    """The planner's own rules for an MPXJ task."""
    return restored(current_rules(task), marker_of(task, field))


def pinned(
    rules: tuple[Rule, ...], pin: Rule, keep: tuple[Rule, ...], task: Task, project_start: datetime
) -> tuple[tuple[Rule, ...], Marker]:
    """The rules to write and their marker, when all but `keep` make way for the pin.

    As late as possible is scheduled from where the planner's program put it, so that is noted too.
    """
    displaced = tuple(
        Rule(AS_LATE, rule.date or task.stored_start) if rule.kind == AS_LATE else rule
        for rule in rules
        if rule not in keep
    )
    start = task.former_start or task.stored_start
    return (pin, *keep), Marker(pin, displaced, start if start and start < project_start else None)
