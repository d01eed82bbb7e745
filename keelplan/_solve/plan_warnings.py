"""What the planner should know about how the plan was taken, before anything is solved."""

from collections.abc import Iterator

from .._plan.governing_calendars import CalendarChoice
from .._plan.plan import DAYS_OFF, EARLIER_RUN, Rules, Task, TaskKind
from .._plan.problems import Problem
from .._plan.warning_words import grouped
from .._plan.whole_days import WEEK_NUMBERS
from .link_lags import lengths_of
from .register_builder import RegisterBuilder
from .resource_warnings import resource_warnings
from .task_times import Timing, is_as_late_as_possible
from .translated_plan import Translation

_QUIRKS = {
    "split": "Splits are not kept, so each of these tasks is worked in one piece",
    "contour": "Work contours are not kept, so resources are held evenly throughout these tasks",
    "levelling delay": "Old levelling delays were cleared, since the plan is levelled afresh",
    "expected finish": "As in P6, an expected finish has changed what remains of these tasks",
    DAYS_OFF: "Unlike in GanttProject, these tasks pause for their people's days off",
    WEEK_NUMBERS: "Weeks were counted as in ISO 8601, each from its first working day to its last",
    "unreadable units": "Assignments whose units are not a number were left out of these tasks",
}


def plan_warnings(translation: Translation) -> list[Problem]:
    if translation.plan.rules is Rules.BENCHMARK:
        return []
    return [
        *RegisterBuilder(translation, translation.logic, translation.axis).warnings(),
        *resource_warnings(translation),
        *_progress(translation),
        *_dropped_lags(translation),
        *_overriding(translation),
        *_late_scheduling(translation),
        *_quirks(translation),
        *_calendars(translation),
        *_summaries(translation),
        *_left_out(translation),
        *_loose_ends(translation),
    ]


def _progress(translation: Translation) -> list[Problem]:
    logic = translation.logic
    linked = zip(translation.tasks, logic.timings, logic.into, strict=False)
    return grouped(
        "out-of-sequence",
        (task for task, timing, arcs in linked if timing.started and arcs),
        "These tasks have started, but what remains of them depends on unfinished predecessors",
        "Remove the links that no longer apply.",
    )


def _dropped_lags(translation: Translation) -> list[Problem]:
    """Between two finished tasks a lag is history, and nothing is lost with it."""
    timings = translation.logic.timings
    return grouped(
        "maximal-lag-dropped",
        (
            translation.task_of(arc.target)
            for arc in translation.logic.dropped
            if not (timings[arc.source].finished and timings[arc.target].finished)
        ),
        "The maximal lags into these tasks were left out, because work at one end has started",
        "Check these lags against the dates, or remove them.",
    )


def _overriding(translation: Translation) -> Iterator[Problem]:
    tasks = dict.fromkeys(map(translation.task_of, translation.logic.overriding))
    yield from grouped(
        "past-typed-summary",
        (task for task in tasks if task.kind is TaskKind.SUMMARY),
        "The tasks under these manually scheduled summaries run past the typed dates",
        "What follows keeps to the typed dates before levelling, as in MS Project, and waits for "
        "the tasks in the levelled schedules. Make the summaries automatic, or retype their dates.",
    )
    yield from grouped(
        "constraint-overrides-link",
        (task for task in tasks if task.kind is not TaskKind.SUMMARY),
        "In the stored plan, and so in the unlevelled dates, a constraint overrides the links of "
        "these tasks",
        "The levelled schedules keep the links, and report any date that is missed.",
    )


def _late_scheduling(translation: Translation) -> Iterator[Problem]:
    ahead = [task for task in translation.tasks if not task.actuals]
    if translation.plan.from_finish:
        yield Problem(
            "scheduled-from-finish",
            "The plan is scheduled backwards from its finish. Here every task is scheduled "
            "forwards from the project's start, so that spare time is left at the end.",
            tuple(task.id for task in ahead),
        )
        return
    yield from grouped(
        "as-late-as-possible",
        filter(is_as_late_as_possible, ahead),
        "As late as possible is taken to mean no earlier than the stored start, if there is one",
    )


def _quirks(translation: Translation) -> Iterator[Problem]:
    by_quirk: dict[str, list[Task]] = {}
    rounded = []
    for task, timing in zip(translation.tasks, translation.logic.timings, strict=False):
        if timing.finished is None:
            for quirk in task.quirks:
                by_quirk.setdefault(quirk, []).append(task)
            if any(abs(mode.minutes - round(mode.minutes)) > 0.01 for mode in task.modes):
                rounded.append(task)
    by_quirk.pop(EARLIER_RUN, None)
    for quirk, tasks in by_quirk.items():
        what = _QUIRKS.get(quirk, f"These tasks are approximated ({quirk})")
        yield from grouped(quirk.replace(" ", "-"), tasks, what)
    yield from grouped("rounded", rounded, "Durations were rounded to whole minutes")


def _calendars(translation: Translation) -> Iterator[Problem]:
    by_basis: dict[CalendarChoice, list[Task]] = {basis: [] for basis in CalendarChoice}
    for task, timing in zip(translation.tasks, translation.logic.timings, strict=False):
        by_basis[timing.basis].append(task)
    yield from grouped(
        "resource-calendars-differ",
        by_basis[CalendarChoice.ANY_RESOURCE],
        "Their resources keep different hours, and these tasks go on while any of them works",
    )
    yield from grouped(
        "resource-calendars-ignored",
        by_basis[CalendarChoice.RESOURCES_IGNORED],
        "These tasks ignore their resources' calendars, which do not fit the tasks' own calendars "
        "or stored dates",
    )
    yield from grouped(
        "mode-calendars",
        (task for task in by_basis[CalendarChoice.ALL_RESOURCES] if _crew_varies(task)),
        "A task has one calendar, so these work only when the resources of all their modes do",
    )


def _crew_varies(task: Task) -> bool:
    return len({frozenset(each.resource for each in mode.assignments) for mode in task.modes}) > 1


def _summaries(translation: Translation) -> Iterator[Problem]:
    yield from grouped(
        "summary-start",
        map(translation.task_of, translation.logic.guessed),
        "The start of these summaries is taken from the task that comes first before levelling",
        "What waits for that start may wait longer than it must. Link from a task instead.",
    )
    of_no_length = {
        task.id
        for task in translation.plan.tasks
        if task.kind is TaskKind.SUMMARY and not lengths_of(task, translation.frame.calendars)
    }
    yield from grouped(
        "percent-lag-on-summary",
        (
            task
            for task in translation.plan.tasks
            for link in task.links
            if link.lag.percent and link.predecessor in of_no_length
        ),
        "A lag in percent of a summary, whose length is not given, was taken as no lag",
        "Give the lag in days.",
    )


def _left_out(translation: Translation) -> Iterator[Problem]:
    tasks = translation.plan.tasks
    yield from grouped(
        "left-out",
        (task for task in tasks if task.kind in (TaskKind.INACTIVE, TaskKind.LEVEL_OF_EFFORT)),
        "Inactive and level-of-effort tasks are left out, with their links and resources",
    )
    linked = (tasks[position] for position in translation.network.left_out)
    yield from grouped(
        "empty-summary",
        (task for task in linked if task.kind is TaskKind.SUMMARY),
        "These summaries hold no task to schedule, so their links were left out",
    )


def _loose_ends(translation: Translation) -> list[Problem]:
    """One link is enough for the first task, for the last, and for one that a date places."""
    network, logic, nodes = translation.network, translation.logic, range(len(translation.tasks))
    leads = {arc.source for arc in network.arcs}
    follows = {arc.target for arc in network.arcs}
    first = min(nodes, key=lambda node: (node in follows, logic.starts[node]))
    end = max(logic.finishes)

    def is_loose(node: int) -> bool:
        if node not in leads:
            return node not in follows or logic.finishes[node] < end
        return node not in follows and node != first and not _is_dated(logic.timings[node])

    return grouped(
        "open-ends",
        (
            translation.tasks[node]
            for node in nodes
            if len(nodes) > 1 and logic.timings[node].finished is None and is_loose(node)
        ),
        "These tasks have no predecessor or no successor, so a delay may not show where it would "
        "be felt",
        "Link them, unless they are truly independent.",
    )


def _is_dated(timing: Timing) -> bool:
    by_date = timing.release is not None and timing.release.held_by.kind == "date"
    return bool(by_date or timing.finish_release or timing.started)
