"""The one constraint that each task has in MS Project: the planner's, or our pin."""

from datetime import datetime

from keelplan._plan.plan import Task
from keelplan._plan.problems import Problem

from ..bridge import java
from ..marks import constraint_marker as marker
from ..marks.constraint_marker import TYPED_FINISH, TYPED_START, Rule
from ..reading.read_tasks import CONSTRAINTS
from ..task_warnings import about
from .mspdi_slots import Slots
from .placement import Placement

_PIN = "START_NO_EARLIER_THAN"
# Reversed, so that MS Project's own name wins over P6's for the same kind.
_NAMES = {kind: name for name, kind in reversed(CONSTRAINTS.items())}


def rules_of(task: Task) -> tuple[Rule, ...]:
    """The rules of a task that did not come from MS Project, in MS Project's terms."""
    rules = [Rule(_NAMES[constraint.kind], constraint.date) for constraint in task.constraints]
    if task.manual:
        rules += [Rule(TYPED_START, task.stored_start), Rule(TYPED_FINISH, task.stored_finish)]
    return tuple(rules)


class Constraints:
    def __init__(self, slots: Slots, project_start: datetime) -> None:
        self._slots, self._project_start = slots, project_start
        self._replaced: list[Task] = []
        self._cut: list[Task] = []

    def pin(
        self, target: java.Object, placement: Placement, rules: tuple[Rule, ...]
    ) -> tuple[Rule, ...]:
        """The rules that keep the task at its start. Those that make way are noted on it."""
        manual = TYPED_START in dict(rules)
        pin = Rule(TYPED_START if manual else _PIN, placement.dates.start)
        needed = pin not in rules if manual else placement.held and rules != (pin,)
        if not needed or placement.task.actuals is not None:
            return rules
        # Typed dates are no constraint in MS Project, so a manual task keeps the one it has.
        keep = _constraints(rules) if manual else ()
        written, note = marker.pinned(rules, pin, keep, placement.task, self._project_start)
        self._slots.write_text(target, marker.FIELD, str(note))
        if any(rule.kind != _PIN for rule in _constraints(note.displaced)):
            self._replaced.append(placement.task)
        return written

    def write(self, target: java.Object, task: Task, rules: tuple[Rule, ...]) -> None:
        first, *others = _constraints(rules) or [Rule("AS_SOON_AS_POSSIBLE")]
        target.setConstraintType(java.mpxj("ConstraintType").valueOf(first.kind))
        target.setConstraintDate(None if first.kind == marker.AS_LATE else java.local(first.date))
        if others:
            self._cut.append(task)

    def warnings(self) -> list[Problem]:
        return about(
            "constraints-replaced",
            self._replaced,
            "MS Project allows one constraint a task, so that of {} made way for the new start. "
            f'It is kept in the field "{marker.FIELD}", and keelplan goes on using it.',
        ) + about(
            "second-constraint",
            self._cut,
            "MS Project allows one constraint a task, so only the first was written for {}.",
        )


def _constraints(rules: tuple[Rule, ...]) -> tuple[Rule, ...]:
    return tuple(rule for rule in rules if rule.kind not in (TYPED_START, TYPED_FINISH))
