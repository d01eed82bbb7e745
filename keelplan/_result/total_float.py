"""Total float as the planner's own program works it out: backwards through the links alone."""

from .._plan.working_time import instant_of
from .._solve.translated_plan import Translation


def total_float(translation: Translation) -> list[int]:
    """For each scheduled task, in minutes of its own work. It is negative where a date is missed.

    The pass starts from the project's Must Finish By or, if it has none, from its finish.
    """
    logic, calendars = translation.logic, translation.frame.calendars
    starts = {node: each.start_due.at for node, each in enumerate(logic.timings) if each.start_due}
    finishes = {node: each.due.at for node, each in enumerate(logic.timings) if each.due}
    last, spare = max(logic.finishes), [0] * len(logic.timings)
    for node in reversed(logic.order):
        timing, task = logic.timings[node], translation.task_of(node)
        if timing.finished:
            continue
        time, minutes = timing.time or calendars.own(task), timing.minutes[0]
        required = translation.plan.owner(task).due
        end = instant_of(required) if required else last
        finish = min(end, finishes.get(node, end))
        if node in starts:
            finish = min(finish, time.add(starts[node], minutes))
        start = time.add(finish, -minutes)
        spare[node] = time.between(logic.finishes[node], finish)
        for arc in logic.into[node]:
            latest = finish if arc.kind.to_finish else start
            latest = arc.time.add(latest, -arc.lag) if arc.time else latest
            bounds = finishes if arc.kind.from_finish else starts
            bounds[arc.source] = min(latest, bounds.get(arc.source, latest))
    return spare[: len(translation.tasks)]
