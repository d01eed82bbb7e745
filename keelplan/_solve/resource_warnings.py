"""What the planner should know about limits that were changed, dropped or cannot be kept."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import groupby

from keelplan.solver.model.instance import Part

from .._plan.phrasing import number
from .._plan.plan import Plan, Rules
from .._plan.problems import Problem, listing
from .._plan.skills import has_people
from .._plan.warning_words import grouped
from .instance_builder import capacity_in_ticks
from .translated_plan import Translation

_MOST_NAMED = 10
_CAPACITY = -1
"""In place of a task: units that arrive or leave."""


def resource_warnings(translation: Translation) -> list[Problem]:
    return [
        *_unset(translation),
        *_raised(translation),
        *_unlimited(translation),
        *_without_people(translation),
        *_above_capacity(translation),
    ]


def _unset(translation: Translation) -> Iterator[Problem]:
    found = [(each.resource, each.unset) for each in translation.renewables if each.unset]
    if not found:
        return
    resource, worst = max(found, key=lambda each: each[1].needed - each[1].stated)
    names = listing((each.name for each, _ in found), _MOST_NAMED)
    yield Problem(
        "limit-unset",
        f"Not levelled, because nobody seems to have set the limit: {names}. One task alone needs "
        f'over twice as much, such as {number(worst.needed, 2)} of "{resource.name}", which has '
        f"{number(worst.stated, 2)}. Set the real limits ({_where_limits_are(translation.plan)}), "
        f'or run with --level "{resource.name}" to level to the largest need.',
        tuple(dict.fromkeys(task.id for _, unset in found for task in unset.tasks)),
        resource.where,
    )


def _where_limits_are(plan: Plan) -> str:
    if any(resource.id for resource in plan.resources):
        field = "Max Units/Time in P6" if plan.rules is Rules.PRIMAVERA else "Max Units"
        return f"{field}, or Capacity in a workbook given with --with"
    return "Capacity, on the Resources sheet"


def _raised(translation: Translation) -> Iterator[Problem]:
    risen = [
        (supply.resource, supply.rise)
        for supply in translation.renewables
        if supply.rise and supply.rise.since is None
    ]
    if not risen:
        return
    parts = [
        f'"{resource.name}" from {number(rise.stated, 2)} to {number(rise.needed, 2)}'
        + (f" for {listing((task.name for task in rise.tasks), 1)}" if len(risen) <= 3 else "")
        for resource, rise in risen
    ]
    yield Problem(
        "capacity-raised",
        f"A task on its own needs more than the capacity, so that was raised: {'; '.join(parts)}. "
        "Correct the capacity or the assignment.",
        tuple(dict.fromkeys(task.id for _, rise in risen for task in rise.tasks)),
        risen[0][0].where,
    )


def _unlimited(translation: Translation) -> Iterator[Problem]:
    """A resource that was asked to be levelled, but has nothing to be levelled to."""
    asked = {name.casefold() for name in translation.plan.level_only}
    names = [
        supply.resource.name
        for supply in translation.renewables
        if not supply.steps and supply.resource.name.casefold() in asked
    ]
    if names:
        message = f"--level names resources that have no capacity: {listing(names)}. Give them one."
        yield Problem("no-capacity", message)


def _without_people(translation: Translation) -> Iterator[Problem]:
    skills = [each.resource for each in translation.renewables if each.resource.is_skill]
    if skills and not has_people(translation.plan.resources):
        yield Problem(
            "no-people",
            f"Tasks need {listing(each.name for each in skills)}, but nobody has any skill, so "
            "nobody was chosen and no task waits for people. Add a People sheet with Name and "
            "Skills.",
            where=skills[0].where,
        )


def _above_capacity(translation: Translation) -> Iterator[Problem]:
    timings = list(enumerate(translation.logic.timings))
    running = [node for node, timing in timings if timing.pinned and timing.minutes[0]]
    names, nodes = _overloads(translation, running)
    yield from grouped(
        "running-above-capacity",
        map(translation.task_of, nodes),
        f"Work in progress needs more of {listing(names)} than there is, and goes on anyway",
        "Other tasks wait until there is room.",
    )
    if protected := [node for node, timing in timings if timing.protected]:
        names, nodes = _overloads(translation, protected, beside=running)
        yield from grouped(
            "priority-above-capacity",
            map(translation.task_of, nodes),
            f"Levelling never moves a task of priority 1000, so these need more of "
            f"{listing(names)} than there is",
            "Lower a priority to let that task wait.",
        )


def _overloads(
    translation: Translation, nodes: list[int], beside: Iterable[int] = ()
) -> tuple[list[str], list[int]]:
    """The resources that these tasks overload on their unlevelled dates, and the tasks that do."""
    changes: dict[int, list[tuple[int, int, int]]] = defaultdict(list)
    for node in (*nodes, *beside):
        for resource, units, since, until in _held_ahead(translation, node):
            changes[resource] += [(since, -units, node), (until, units, node)]
    names, asked, found = [], set(nodes), set[int]()
    for resource, events in sorted(changes.items()):
        supply = translation.renewables[resource]
        if not supply.constrains:
            continue
        before = 0
        for tick, capacity in capacity_in_ticks(supply, translation.axis):
            events.append((tick, supply.scaled(capacity) - before, _CAPACITY))
            before = supply.scaled(capacity)
        if culprits := _short_of_units(events) & asked:
            names.append(supply.resource.name)
            found |= culprits
    return names, sorted(found)


def _held_ahead(translation: Translation, node: int) -> Iterator[Part]:
    """What the task holds from where its remaining work begins, in ticks of the axis."""
    logic, tick_at = translation.logic, translation.axis.tick_at
    timing, resumes = logic.timings[node], logic.starts[node]
    if timing.time:
        start = translation.instance.activities[node].release
        finish = tick_at(timing.time.add(resumes, timing.minutes[0]))
        for part in translation.held(node, 0, start, finish):
            if part.until > tick_at(resumes):
                yield part._replace(since=max(part.since, tick_at(resumes)))


def _short_of_units(events: list[tuple[int, int, int]]) -> set[int]:
    """Given (tick, change in free units, user), the users at any time when too few are free."""
    free, unblamed, blamed = 0, set[int](), set[int]()
    for _, at_once in groupby(sorted(events, key=lambda e: (e[0], -e[1])), key=lambda e: e[0]):
        for _, units, user in at_once:
            free += units
            (unblamed.add if units < 0 else unblamed.discard)(user)
        if free < 0:
            blamed |= unblamed
            unblamed.clear()
    return blamed
