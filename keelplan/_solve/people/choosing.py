"""From a plan that names skills to one that names people.

The choice is made in a search of its own, since it decides each task's calendar. The stages then
work on an ordinary instance, in which the people are renewables.
"""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from keelplan.solver.model.errors import NoSchedule
from keelplan.solver.model.instance import Instance
from keelplan.solver.model.options import HeadStart
from keelplan.solver.runtime.control import Control
from keelplan.solver.staffing.search import PeopleSearch, Staffed

from ..._plan.date_frame import frame_of
from ..._plan.fewer_modes import in_modes
from ..._plan.plan import Plan, Task
from ..._plan.problems import InputError, Problem, listing
from ..._plan.settings import Settings
from ..._plan.skills import Place, Skills, staffed_mode, staffing_problems, with_mode
from ..._plan.warning_words import grouped
from ..._plan.working_time import WEEK
from ..._record.carrying import Carried
from ..refusals import no_schedule
from ..translated_plan import PeopleChosen, Translation
from .open_plan import OpenMode, OpenModes, WorkforceBuilder, open_frame, without_vacancies

Translate = Callable[..., Translation]
"""Takes a plan that has been carried on, what it carries, and perhaps its frame."""
_SHARE = {"robust": 0.45}
_SHARE_OF_BASELINE = 0.9
"""Of a time limit, where stage III follows and where it does not."""
_QUICK_CYCLES = 4
_OVERRUN, _LEAST_OVERRUN = 4, 260 * WEEK
"""Calendars are laid out for so many times the baseline's length beyond it, or for five years."""


class TaskChoice(NamedTuple):
    """For one task."""

    mode: int
    """From 0."""
    places: Sequence[Place]


def staffed(
    plan: Plan, carried: Carried | None, translate: Translate, control: Control | None
) -> Translation:
    """The translation with people chosen. Without a control the search is brief."""
    skills, earlier = Skills(plan.resources), _earlier_people(plan, carried)
    plan = _with_past_people(plan, skills, earlier)
    if problems := staffing_problems(plan):
        raise InputError(*problems)
    modes = OpenModes(plan, frame_of(plan).calendars)
    usable = {task.id: _usable(task, plan, modes) for task in plan.tasks if modes.are_open(task)}
    if not usable:
        return _fixed(plan, carried, translate, {})
    narrowed = in_modes(plan, usable)
    frame, open_modes = open_frame(narrowed, usable)
    closed = without_vacancies(narrowed, skills, open_modes)
    closed = replace(closed, settings=replace(_levelling(plan.settings, skills), idle_step=None))
    opened = translate(closed, _renumbered(carried, usable), frame)
    found, seconds = _search(opened, narrowed, open_modes, earlier, control)
    choices = dict(_choices(opened, found, usable, list(skills.holders)))
    # Each team has a calendar of its own, and hundreds of those for a century would fill memory.
    origin, finish = opened.axis.origin, opened.axis.finish_instant(found.schedule.makespan)
    far_enough = finish + max(_OVERRUN * (finish - origin), _LEAST_OVERRUN)
    if not all(time.weekly for times in frame.calendars.choices.values() for time in times):
        far_enough = frame.calendars_end(origin)

    def translate_briefly(plan: Plan, carried: Carried | None) -> Translation:
        return translate(plan, carried, replace(frame_of(plan), far_enough=far_enough))

    translation = _fixed(plan, carried, translate_briefly, choices, seconds)
    head_start = _head_start(opened, found, translation, choices)
    return replace(translation, options=replace(translation.options, head_start=head_start))


def _earlier_people(plan: Plan, carried: Carried | None) -> dict[str, list[Place]]:
    """By ID, those whom the previous result chose, and who are still in the plan."""
    names = {each.name for each in plan.resources if not each.is_skill}
    return {
        id: [Place(*each) for each in carried.record.people[given.key] if each[1] in names]
        for id, given in (carried.match.given.items() if carried else ())
        if carried and given.key in carried.record.people
    }


def _with_past_people(plan: Plan, skills: Skills, earlier: Mapping[str, list[Place]]) -> Plan:
    """Work that has started keeps its people."""

    def kept(task: Task) -> Task:
        if not (task.actuals and task.id in earlier):
            return task
        named = {each.resource for each in task.modes[0].assignments}
        places = [each for each in earlier[task.id] if each.resource not in named]
        return with_mode(task, 0, staffed_mode(skills, task.modes[0], places))

    return replace(plan, tasks=tuple(map(kept, plan.tasks)))


def _levelling(settings: Settings, skills: Skills) -> Settings:
    """To level a skill, or not to, is to do so with all who have it."""
    holders = {skill.casefold(): people for skill, people in skills.holders.items()}

    def expanded(names: tuple[str, ...]) -> tuple[str, ...]:
        return (*names, *(each.name for n in names for each in holders.get(n.casefold(), ())))

    return replace(settings, level=expanded(settings.level), no_level=expanded(settings.no_level))


def _usable(task: Task, plan: Plan, choices: OpenModes) -> list[int]:
    """The modes that can be staffed. Started work, and dates before levelling, take the first."""
    modes = task.modes[:1] if task.actuals else task.modes
    usable = [at for at, mode in enumerate(modes) if choices.can_be_staffed(task, mode)]
    if not usable:
        skills = listing((each.skill for each in choices.skills.vacancies(modes[0])), 9)
        message = (
            f'"{task.name}" needs {skills}, but too few of those people ever work when the task '
            "and its other resources do. Check the calendars, or give the skill to more people."
        )
        raise InputError(Problem("no-team", message, (task.id,), task.where))
    return usable[:1] if plan.settings.stop_after == "unlevelled" else usable


def _renumbered(carried: Carried | None, kept: Mapping[str, Sequence[int]]) -> Carried | None:
    """With the earlier modes counted among those that are kept."""
    if carried is None:
        return None
    modes = {
        id: kept[id].index(mode) if mode in kept[id] else 0
        for id, mode in carried.match.modes.items()
        if id in kept
    }
    return replace(carried, renumbered=modes)


def _search(
    opened: Translation,
    plan: Plan,
    modes: Mapping[str, Sequence[OpenMode]],
    earlier: Mapping[str, Sequence[Place]],
    control: Control | None,
) -> tuple[Staffed, float]:
    """And the seconds that it took."""
    from keelplan.solver.warmup import batches_for, compile_kernels

    workforce = WorkforceBuilder(opened, Skills(plan.resources), modes, earlier).build(plan.tasks)
    options, limit = opened.options, plan.settings.time_limit
    if control is None or options.stop_after == "unlevelled":
        options = replace(options, cycles=min(options.cycles or _QUICK_CYCLES, _QUICK_CYCLES))
    try:
        search = PeopleSearch(_with_required_dates_only(opened), workforce, options)
        control, limit = control or Control(), limit if control else None
        wanted = batches_for(search.relaxed, replace(options, stop_after="baseline"))
        compile_kernels(control.progress, {"staffing", *wanted})
        began, share = time.monotonic(), _SHARE.get(options.stop_after, _SHARE_OF_BASELINE)
        found = search.run(control.within(limit and limit * share).begin("Choosing people"))
    except NoSchedule as failure:
        raise InputError(no_schedule(opened, failure)) from None
    return found, time.monotonic() - began


def _with_required_dates_only(opened: Translation) -> Instance:
    """An update swaps nobody for a project that is only due when its links would let it end."""
    instance, earlier = opened.instance, opened.options.earlier
    activities = list(instance.activities)
    for goal, project in zip(instance.projects, opened.plan.projects, strict=True):
        if earlier and earlier.keep and not project.has_due_date:
            activities[goal.finish] = replace(activities[goal.finish], due=None)
    return replace(instance, activities=tuple(activities))


def _choices(
    opened: Translation, found: Staffed, usable: Mapping[str, Sequence[int]], skills: Sequence[str]
) -> Iterator[tuple[str, TaskChoice]]:
    for id, numbers in usable.items():
        activity = opened.activity_of[id]
        places = [
            Place(skills[skill], opened.renewables[person].resource.name)
            for skill, person in found.teams[activity]
        ]
        yield id, TaskChoice(numbers[found.schedule.modes[activity]], places)


def _fixed(
    plan: Plan,
    carried: Carried | None,
    translate: Translate,
    choices: Mapping[str, TaskChoice],
    seconds: float = 0.0,
) -> Translation:
    """Each task in the mode and with the people that were chosen for it."""
    skills = Skills(plan.resources)

    def with_team(task: Task) -> Task:
        if choice := choices.get(task.id):
            mode = staffed_mode(skills, task.modes[choice.mode], choice.places)
            return with_mode(task, choice.mode, mode)
        return task

    plan = replace(plan, tasks=tuple(map(with_team, plan.tasks)))
    single = {id: [choice.mode] for id, choice in choices.items()}
    solved = in_modes(plan, single)
    # What is still vacant is work that was finished by nobody knows whom.
    tasks = (replace(task, modes=tuple(map(skills.named, task.modes))) for task in solved.tasks)
    guessed = grouped(
        "people-assumed",
        (task for task in plan.tasks if task.actuals and choices.get(task.id, (0, ()))[1]),
        "Nothing says who is doing this work in progress, so people were chosen for it",
        "Name those who really are under Assigned to.",
    )
    solved = replace(
        solved,
        tasks=tuple(tasks),
        settings=_levelling(plan.settings, skills),
        warnings=(*solved.warnings, *guessed),
    )
    modes = {id: choice.mode for id, choice in choices.items() if choice.mode}
    staffing = PeopleChosen({task.id: task for task in plan.tasks}, plan.settings, modes, seconds)
    return replace(translate(solved, _renumbered(carried, single)), staffing=staffing)


def _head_start(
    opened: Translation, found: Staffed, translation: Translation, choices: Mapping[str, TaskChoice]
) -> HeadStart:
    """Nodes that are no tasks go as soon as their links allow."""
    others = len(translation.instance.activities) - len(opened.tasks)
    starts, modes = found.schedule.starts.tolist(), found.schedule.modes.tolist()
    kept_modes = [0 if t.id in choices else m for t, m in zip(opened.tasks, modes, strict=False)]
    return HeadStart(
        starts=(*starts[: len(opened.tasks)], *[-1] * others),
        modes=(*kept_modes, *[0] * others),
        lower_bound=translation.axis.tick_at(opened.axis.finish_instant(found.lower_bound)),
        least_late=found.least_late,
        settled=found.settled,
    )
