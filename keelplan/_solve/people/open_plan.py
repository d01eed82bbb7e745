"""A plan whose people are yet to be chosen, as an instance and a workforce."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from keelplan.solver.model.instance import WorkCalendar
from keelplan.solver.model.workforce import Candidate, Opening, Places, Workforce

from ..._plan.date_frame import Frame, frame_of
from ..._plan.governing_calendars import CalendarChoice, GoverningCalendars
from ..._plan.partial_needs import is_partial, peak_needs
from ..._plan.plan import Assignment, Plan, Task, TaskMode
from ..._plan.skills import Place, Skills, overdrawn
from ..._plan.working_time import WorkingTime
from ..translated_plan import Translation

_APART = (CalendarChoice.ANY_RESOURCE, CalendarChoice.RESOURCES_IGNORED)


class Applicant(NamedTuple):
    name: str
    fills: Sequence[int]
    """The mode's vacancies that it could fill."""
    time: WorkingTime
    """When the task could work with it."""


class OpenMode(NamedTuple):
    time: WorkingTime
    applicants: Sequence[Applicant] = ()


class OpenModes:
    """When each mode works, and who could do it."""

    def __init__(self, plan: Plan, calendars: GoverningCalendars) -> None:
        self.skills, self._calendars = Skills(plan.resources), calendars
        self._calendar_of = {each.name: each.calendar for each in plan.resources}
        self._times: dict[object, WorkingTime | None] = {}

    def are_open(self, task: Task) -> bool:
        """Whether it is still to be done, and has a vacancy or modes on different calendars."""
        if not task.kind.scheduled or (task.actuals and task.actuals.finish):
            return False
        modes = task.modes[:1] if task.actuals else task.modes
        if any(map(self.skills.vacancies, modes)):
            return True
        return len(modes) > 1 and len({self.of(task, mode).time for mode in modes}) > 1

    def can_be_staffed(self, task: Task, mode: TaskMode) -> bool:
        """By those who ever work when the task and its named resources do."""
        if not (places := [each.people for each in self.skills.vacancies(mode)]):
            return True
        return not overdrawn(places, [each.fills for each in self.of(task, mode).applicants])

    def of(self, task: Task, mode: TaskMode) -> OpenMode:
        if not self.skills.vacancies(mode):
            return OpenMode(self._calendars.pace(replace(task, modes=(mode,))).time)
        named = self.skills.named(mode)
        crew = frozenset(self._calendar_of[each.resource] for each in named.assignments)
        kind = task.calendar, task.resource_calendars, task.elapsed, task.project, crew
        applicants = []
        for holder, fills in self.skills.applicants(mode):
            if (key := (kind, holder.calendar)) not in self._times:
                joined = replace(named, assignments=(*named.assignments, Assignment(holder.name)))
                pace = self._calendars.pace(replace(task, modes=(joined,), stored_start=None))
                self._times[key] = None if pace.basis in _APART else pace.time
            if time := self._times[key]:
                applicants.append(Applicant(holder.name, fills, time))
        times = [each.time for each in applicants] or [self._calendars.own(task)]
        return OpenMode(self._calendars.when_any(times), applicants)


def leaves_choices(plan: Plan) -> bool:
    """Whether a task names a skill, or has modes that work to different calendars."""
    if any(each.is_skill for each in plan.resources):
        skills = Skills(plan.resources)
        if any(skills.vacancies(mode) for task in plan.tasks for mode in task.modes):
            return True
    with_modes = [task for task in plan.tasks if len(task.modes) > 1]
    if not (with_modes and any(each.calendar for each in plan.resources)):
        return False
    return any(map(OpenModes(plan, frame_of(plan).calendars).are_open, with_modes))


def open_frame(plan: Plan, ids: Collection[str]) -> tuple[Frame, dict[str, list[OpenMode]]]:
    """The frame in which these tasks work whenever some choice would let them. And their modes."""
    frame = frame_of(plan)
    modes = OpenModes(plan, frame.calendars)
    found = {
        task.id: [modes.of(task, mode) for mode in task.modes]
        for task in plan.tasks
        if task.id in ids
    }
    for id, own in found.items():
        times = (time for mode in own for time in (mode.time, *(a.time for a in mode.applicants)))
        frame.calendars.choices[id] = list(dict.fromkeys(times))
    return frame, found


def without_vacancies(plan: Plan, skills: Skills, modes: Mapping[str, Sequence[OpenMode]]) -> Plan:
    """Each applicant is named once for no time at all, which makes it one of the renewables."""
    mentioned: set[tuple[str, float]] = set()

    def mentions(task: Task, mode: TaskMode, open_mode: OpenMode) -> Iterator[Assignment]:
        shares = [each.share for each in skills.vacancies(mode)]
        for name, fills, _ in open_mode.applicants:
            for share in (shares[at] for at in fills):
                if (name, share) not in mentioned or task.actuals:
                    mentioned.add((name, share))
                    yield Assignment(name, share, minutes=0)

    def closed(task: Task) -> Task:
        if task.id not in modes:
            return replace(task, modes=tuple(map(skills.named, task.modes)))
        named = (
            replace(mode, assignments=(*skills.named(mode).assignments, *mentions(task, mode, own)))
            for mode, own in zip(task.modes, modes[task.id], strict=True)
        )
        return replace(task, modes=tuple(named))

    return replace(plan, tasks=tuple(map(closed, plan.tasks)))


class WorkforceBuilder:
    """`translation` is of the plan without its vacancies. `kept` are the earlier people, by ID."""

    def __init__(
        self,
        translation: Translation,
        skills: Skills,
        modes: Mapping[str, Sequence[OpenMode]],
        kept: Mapping[str, Sequence[Place]],
    ) -> None:
        self._translation, self._skills, self._modes, self._kept = translation, skills, modes, kept
        self._skill_numbers = {name: at for at, name in enumerate(skills.holders)}
        self._renewables = {s.resource.name: at for at, s in enumerate(translation.renewables)}
        self._calendars = list(translation.instance.calendars)
        self._numbers: dict[WorkingTime, int | None] = {}

    def build(self, tasks: Sequence[Task]) -> Workforce:
        openings = {}
        for task in (task for task in tasks if task.id in self._modes):
            activity = self._translation.activity_of[task.id]
            for number, (mode, own) in enumerate(
                zip(task.modes, self._modes[task.id], strict=True)
            ):
                openings[activity, number] = Opening(
                    self._number(activity, own.time),
                    tuple(self._places(mode)),
                    tuple(self._candidates(activity, mode, own)),
                )
        holders = tuple(
            frozenset(self._renewables[r.name] for r in people if r.name in self._renewables)
            for people in self._skills.holders.values()
        )
        return Workforce(openings, holders, tuple(self._calendars))

    def _places(self, mode: TaskMode) -> Iterator[Places]:
        for each in self._skills.vacancies(mode):
            skill = self._skill_numbers[each.skill]
            yield Places(skill, each.people, each.share, not is_partial(each.assignment))

    def _candidates(self, activity: int, mode: TaskMode, own: OpenMode) -> Iterator[Candidate]:
        translation = self._translation
        shares, taken = [each.share for each in self._skills.vacancies(mode)], peak_needs(mode)
        kept = [place.resource for place in self._kept.get(translation.tasks[activity].id, ())]
        for name, fills, time in own.applicants:
            index, share = self._renewables[name], max(shares[at] for at in fills)
            supply, taken[name] = translation.renewables[index], taken.get(name, 0) + share
            if was_there := name in kept:
                kept.remove(name)
            yield Candidate(
                resource=index,
                fills=sum(1 << at for at in fills),
                calendar=self._number(activity, time),
                units=supply.scaled(share),
                room=supply.scaled(taken[name]),
                kept=was_there,
            )

    def _number(self, activity: int, time: WorkingTime) -> int | None:
        translation = self._translation
        governing = translation.logic.timings[activity].time
        if governing is None or governing is time:
            return translation.instance.activities[activity].calendar
        if time not in self._numbers:
            axis = translation.axis
            ticks = axis.ticks_worked(time, translation.frame.calendars_end(axis.origin))
            self._numbers[time] = len(self._calendars)
            self._calendars.append(WorkCalendar(ticks))
        return self._numbers[time]
