"""What holds each task where it is, in words."""

from keelplan.solver.model.instance import LinkKind
from keelplan.solver.model.solution import Hold, HoldKind

from .._plan.held_by import HeldBy
from .._plan.plan import Task
from .._solve.task_times import PROJECT_START, Release
from .._solve.translated_plan import Translation

_ENDS = {
    LinkKind.FS: "",
    LinkKind.SS: ", start to start",
    LinkKind.FF: ", finish to finish",
    LinkKind.SF: ", start to finish",
}


def held_by(translation: Translation, activity: int, hold: Hold, start: int) -> HeldBy:
    """`start` is the activity's start tick."""
    other = translation.task_of(hold.activity) if hold.activity >= 0 else None
    if hold.kind is HoldKind.RESOURCE:
        name = translation.instance.renewables[hold.resource].name
        if other is None:
            return HeldBy("resource", f"{name}, not available sooner", resource=name)
        return HeldBy("resource", f'{name}, in use by "{other.name}"', other.id, name)
    if hold.kind is HoldKind.MAXIMAL_LAG and other:
        return HeldBy("maximal-lag", f'A maximal lag to "{other.name}"', other.id)
    if hold.kind is HoldKind.LINK and other:
        manner = _manner(translation, activity, hold.activity)
        return HeldBy("link", f'Link from "{other.name}"{manner}', other.id)
    if hold.kind is HoldKind.IDLE:
        return _idle_after(translation, activity, other, hold)
    return _released_by(translation, activity, start)


def _idle_after(translation: Translation, activity: int, other: Task | None, hold: Hold) -> HeldBy:
    """Only a task that it shares a resource with, and does not follow, is kept clear of."""
    if other is None:
        return HeldBy("idle", "Time left free to absorb delay")
    linked = any(arc.source == hold.activity for arc in translation.logic.into[activity])
    if linked or hold.resource < 0:
        link = f'Link from "{other.name}"{_manner(translation, activity, hold.activity)}'
        return HeldBy("idle", f"{link}, then idle time in case that runs late", other.id)
    name = translation.instance.renewables[hold.resource].name
    text = f'Kept clear of "{other.name}", which may need {name} for longer'
    return HeldBy("idle", text, other.id, name)


def _manner(translation: Translation, activity: int, source: int) -> str:
    if source in translation.others:
        return ""
    direct = [arc for arc in translation.logic.into[activity] if arc.source == source]
    if not direct:
        return (
            "" if len(translation.tasks) == len(translation.logic.into) else ", through a summary"
        )
    if len(direct) > 1:
        return ""
    lag = " with a lag" if direct[0].lag > 0 else " with a lead" if direct[0].lag < 0 else ""
    return _ENDS[direct[0].kind] + lag


def _released_by(translation: Translation, activity: int, start: int) -> HeldBy:
    logic, axis = translation.logic, translation.axis
    timing = logic.timings[activity]
    release = timing.release
    if release is None:
        return PROJECT_START
    earliest = timing.time.next_start(release.at) if timing.time else release.at
    if timing.pinned or axis.tick_at(earliest) >= start:
        return release.held_by
    return timing.finish_release.held_by if timing.finish_release else _above(translation, activity)


def _above(translation: Translation, activity: int) -> HeldBy:
    """The latest release among the summaries' nodes that lead to an activity."""
    logic, first_node = translation.logic, len(translation.tasks)
    nodes, seen = [activity], {activity}
    releases: list[Release] = []
    for node in nodes:
        releases += filter(None, (logic.timings[node].release, logic.timings[node].finish_release))
        fresh = {arc.source for arc in logic.into[node] if arc.source >= first_node} - seen
        seen |= fresh
        nodes += sorted(fresh)
    return max(releases, key=lambda release: release.at).held_by
