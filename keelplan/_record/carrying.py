"""Whether a plan carries on from a previous result, and the plan as it is then solved."""

from dataclasses import dataclass, field, replace
from datetime import date, datetime

from keelplan.solver.model.options import Percentile

from .._plan.date_frame import frame_of
from .._plan.fewer_modes import in_modes
from .._plan.plan import Plan, Task
from .._plan.problems import InputError, Problem, refuse
from .._plan.projects import joint_id, own_plans, refused_in
from .._plan.record import Previous, Record, State, When
from .._plan.setting_values import spelled
from .._plan.warning_words import day
from .._plan.whole_days import with_status_date
from .._plan.working_time import DAY, date_of
from .matching import Match, match
from .project_records import paired, with_records


@dataclass(frozen=True)
class Carried:
    match: Match
    """Its plan is the planner's own."""
    origin: str
    deadline: When | None
    """None if the settings choose another."""
    started_modes: dict[str, int]
    """By ID, from 0, for work that started in a mode other than its first."""
    renumbered: dict[str, int] = field(default_factory=dict)
    """By ID, the number of the earlier mode where the plan to solve keeps only some modes."""
    projects: tuple["Carried | None", ...] = ()
    """In a portfolio, each project's own. A new project has none."""

    def mode_of(self, id: str) -> int:
        """In the plan to solve."""
        return self.renumbered.get(id, self.match.modes[id])

    @property
    def record(self) -> Record:
        return self.match.record


def carry_on(plan: Plan) -> tuple[Plan, Carried | None]:
    """The plan to solve has the carried dates to meet, and started work in its given mode."""
    if plan.projects:
        return _carry_on_each(plan)
    previous = plan.previous
    if previous is None or not (previous.path or has_progress(plan)):
        return plan, None
    if previous.record.projects:
        name = plan.source.stem if plan.source else plan.name
        own = paired([name], [plan], previous.record.projects)[0]
        previous = replace(previous, record=own or next(iter(previous.record.projects.values())))
    found = match(plan, _record_to_use(plan, previous))
    if fault := _fault(plan, found):
        message = f"The dates in {previous.origin} {fault}"
        if previous.path:
            raise refuse("other-project", f"{message}. Name this project's own last result.")
        warning = Problem("other-project", f"{message}, so this plan was scheduled afresh.")
        return replace(plan, warnings=(*plan.warnings, warning)), None
    if (dates := _status_dates(plan, found.record)) and dates[0] > dates[1]:
        found = _before_a_later_result(found, previous, dates)
    if found.record.due and plan.settings.due is None:
        settings = replace(plan.settings, due=found.record.due)
        found = replace(found, plan=replace(found.plan, settings=settings))
    plan = found.plan
    started = {
        task.id: mode for task in plan.tasks if task.actuals and (mode := found.modes.get(task.id))
    }
    carried = Carried(found, previous.origin, _carried_deadline(plan, found.record), started)
    # Translation takes started work to be in its first mode, so that is made the only one.
    plan = in_modes(plan, {id: [mode] for id, mode in started.items()})
    if carried.deadline is not None:
        plan = replace(plan, settings=replace(plan.settings, deadline=carried.deadline))
    return plan, carried


def each_with_its_record(plan: Plan) -> list[Plan]:
    """A portfolio's projects, each ready to carry on. They are due as the portfolio now says."""
    plans = own_plans(plan)
    if plan.previous and (plan.previous.path or any(map(has_progress, plans))):
        plans = with_records([each.name for each in plan.projects], plans, plan.previous)
    return [
        replace(own, previous=replace(last, record=replace(last.record, due=None)))
        if (last := own.previous)
        else own
        for own in plans
    ]


def _carry_on_each(plan: Plan) -> tuple[Plan, Carried | None]:
    """Each project is matched by itself. Together they make one match, by the portfolio's IDs."""
    if not (plan.previous or any(each.plan.previous for each in plan.projects)):
        return plan, None
    given, people, started, carried = {}, {}, {}, []
    for project, own_plan in zip(plan.projects, each_with_its_record(plan), strict=True):
        try:
            own = carry_on(with_status_date(own_plan))[1]
        except InputError as error:
            raise refused_in(project.name, error) from None
        carried.append(own)
        for id, task in own.match.given.items() if own else ():
            key = joint_id(project.name, id)
            given[key] = replace(task, key=key)
            if own and task.key in own.record.people:
                people[key] = own.record.people[task.key]
            if own and id in own.started_modes:
                started[key] = own.started_modes[id]
    if not (kept := list(filter(None, carried))):
        return plan, None
    first = sorted(
        (each for own in kept for each in own.record.history[:1]), key=lambda each: each.status
    )
    record = Record(tasks=tuple(given.values()), history=tuple(first[:1]), people=people)
    whole = Carried(Match(plan, record, given), kept[0].origin, None, started, {}, tuple(carried))
    return in_modes(plan, {id: [mode] for id, mode in started.items()}), whole


def has_progress(plan: Plan) -> bool:
    return _is_dated(plan) and (
        plan.settings.status_date is not None or any(task.actuals for task in plan.tasks)
    )


def state_of(task: Task) -> State:
    if task.actuals is None:
        return State.WAITING
    return State.FINISHED if task.actuals.finish else State.RUNNING


def _is_dated(plan: Plan) -> bool:
    return (plan.start or plan.settings.start) is not None


def _record_to_use(plan: Plan, previous: Previous) -> Record:
    """A mistyped update would otherwise push the dates for good, since none ever moves back."""
    record = previous.record
    again = record.history and record.history[-1].status == plan.status_date
    return record.before if previous.replaced and again and record.before else record


def _status_dates(plan: Plan, record: Record) -> tuple[date, date] | None:
    """The record's and the plan's. A plan stands at its status date, or at a later actual date."""
    then = record.history[-1].status if record.history else None
    actuals = (task.actuals for task in plan.tasks if task.actuals)
    ends = (each.finish or each.start for each in actuals)
    now = max(filter(None, (plan.status_date, *ends)), default=None)
    begun = any(task.state is not State.WAITING for task in record.tasks)
    if not isinstance(then, datetime) or not (begun or has_progress(plan)):
        return None
    start = date_of(frame_of(plan).start)
    return then.date(), max(now or start, start).date()


def _before_a_later_result(found: Match, previous: Previous, dates: tuple[date, date]) -> Match:
    """Refuses a result from the plan's future, unless only a status date can be at fault."""
    plan, before = found.plan, found.record.before
    then, now = (day(each.toordinal() * DAY) for each in dates)
    fault = (
        f"This plan stands at {now}, which is before {then}, the status date of {previous.origin}."
    )
    behind = any(
        found.given[task.id].state not in (State.WAITING, state_of(task))
        and state_of(task) is not State.FINISHED
        for task in plan.tasks
        if task.id in found.given
    )
    earlier = _status_dates(plan, before) if before else None
    if previous.replaced and before and earlier and earlier[0] <= earlier[1] and not behind:
        message = f"{fault} That update was undone, and the one before it was carried on."
        warnings = (*plan.warnings, Problem("update-undone", message))
        return match(replace(plan, warnings=warnings), before)
    if plan.settings.afresh:
        return found
    if not (previous.path or previous.replaced or behind):  # it came in the plan's own file
        message = (
            f"{fault} They were carried on, and none was moved earlier. Check the status date."
        )
        warnings = (*plan.warnings, Problem("status-date-earlier", message))
        return replace(found, plan=replace(plan, warnings=warnings))
    remedy = "name an earlier result" if previous.path else "plan afresh to give new dates"
    raise refuse("later-previous", f"{fault} Correct the plan's status date, or {remedy}.")


def _fault(plan: Plan, found: Match) -> str | None:
    if not found.is_same_project:
        return "belong to another project: too few of its tasks are in this plan"
    if isinstance(found.record.tasks[0].dates.start, datetime) and not _is_dated(plan):
        return "cannot be kept, since this plan has no start date"
    return None


def _carried_deadline(plan: Plan, record: Record) -> When | None:
    """A setting that stands in a sheet or a config week after week sets no new deadline."""
    setting = plan.settings.deadline
    unknown = not record.deadline_setting and isinstance(setting, Percentile)
    same = setting == "entropy" or spelled(setting) == record.deadline_setting or unknown
    return record.deadline if same else None
