"""What a file holds beside the planner's own plan: our marks, and the room for more."""

from collections.abc import Sequence
from dataclasses import replace

from keelplan._plan.plan import EARLIER_RUN, AsFiled, Constraint, ConstraintKind, Task, TaskKind

from ..bridge import java
from ..bridge.custom_fields import KIND, PREFIX, named_fields
from ..marks import constraint_marker as marker
from ..marks import link_note
from .read_tasks import CONSTRAINTS

_ENOUGH_FIELDS = 2
_KINDS = CONSTRAINTS | {marker.TYPED_START: ConstraintKind.START_NO_EARLIER}
"""The start that we typed for a manual task holds it as a constraint would."""


class MarkedTasks:
    """The tasks as read, with our links still on them. `sources` are MPXJ's, in step."""

    def __init__(
        self, tasks: Sequence[Task], sources: Sequence[java.Object], project: java.Object
    ) -> None:
        self._read, self._sources, self._project = tasks, sources, project
        fields = named_fields(project)
        if (field := fields.get(KIND)) is not None:
            kinds = (str(source.get(field)) for source in sources)
            tasks = [*map(_of_former_kind, tasks, kinds)]
        self._own = list(tasks)
        if (field := fields.get(link_note.FIELD)) is not None:
            notes = [str(source.get(field) or "") for source in sources]
            self._own = link_note.without_our_links(tasks, notes)

    def with_own_links(self) -> list[Task]:
        """Without the links and lags that keelplan wrote."""
        return [
            own if own.links == task.links else replace(own, quirks=(*own.quirks, EARLIER_RUN))
            for task, own in zip(self._read, self._own, strict=True)
        ]

    def as_filed(self, sound: Sequence[Task], ms_project: bool) -> AsFiled:
        """`sound` are the tasks without those of the planner's links that no schedule can keep."""
        links, constraints = {}, {}
        for task, own, kept, source in zip(
            self._read, self._own, sound, self._sources, strict=True
        ):
            if task.links != own.links:
                left_out = set(own.links) - set(kept.links)
                links[task.id] = tuple(link for link in task.links if link not in left_out)
            if EARLIER_RUN in task.quirks:
                rules = (rule for rule in marker.current_rules(source) if rule.kind in _KINDS)
                constraints[task.id] = tuple(Constraint(_KINDS[k], at) for k, at in rules)
        spare = _spare_text_fields(self._project, self._sources) if ms_project else None
        return AsFiled(links, constraints, spare)


def _of_former_kind(task: Task, kind: str) -> Task:
    is_milestone = task.kind is TaskKind.TASK and not task.modes[0].minutes
    if is_milestone and kind == TaskKind.START_MILESTONE:
        return replace(task, kind=TaskKind.START_MILESTONE)
    return task


def _spare_text_fields(project: java.Object, sources: Sequence[java.Object]) -> int | None:
    """How many of MS Project's are ours or unused, or None as soon as that is enough."""
    names = {field: name for name, field in named_fields(project).items()}
    spare = 0
    for field in reversed(list(java.mpxj("common.TaskFieldLists").CUSTOM_TEXT)):
        if field in names:
            spare += names[field].startswith(PREFIX) and names[field] != f"{PREFIX}ID"
        else:
            spare += not any(source.getCachedValue(field) for source in sources)
        if spare >= _ENOUGH_FIELDS:
            return None
    return spare
