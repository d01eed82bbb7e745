"""A plan with the modes and the people that an earlier result gave it."""

from collections.abc import Mapping
from dataclasses import replace

from ..._plan.date_frame import frame_of
from ..._plan.fewer_modes import in_modes
from ..._plan.plan import Plan, Task
from ..._plan.skills import Place, staffed_mode, with_mode
from ..._record.matching import match
from .open_plan import OpenModes, leaves_choices


def as_given(plan: Plan, modes: Mapping[str, int]) -> tuple[Plan, set[str]]:
    """And the IDs of the tasks that now have only the given mode, which counts from 0.

    The people are named from the record that came with the plan. Without one, places stay open.
    """
    if not leaves_choices(plan):
        return plan, set()
    choices = OpenModes(plan, frame_of(plan).calendars)
    kept = {
        task.id: [modes[task.id]]
        for task in plan.tasks
        if 0 <= modes.get(task.id, -1) < len(task.modes) and not task.actuals
        if choices.are_open(task)
    }
    record = plan.previous.record if plan.previous else None
    given = match(plan, record).given if record else {}
    able = {(skill, each.name) for each in plan.resources for skill in each.skills}

    def with_people(task: Task) -> Task:
        if not (record and task.id in given):
            return task
        places = (Place(*at) for at in record.people.get(given[task.id].key, ()) if at in able)
        mode = staffed_mode(choices.skills, task.modes[0], places)
        named = tuple(replace(each, chosen=False) for each in mode.assignments)
        return with_mode(task, 0, replace(mode, assignments=named))

    plan = in_modes(plan, kept)
    return replace(plan, tasks=tuple(map(with_people, plan.tasks))), set(kept)
