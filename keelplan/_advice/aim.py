"""What the advice aims at: one date, or in a portfolio the lateness of all the projects."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time

import numpy as np

from keelplan.converters.spreadsheets.reading.read_changes import directory_of
from keelplan.solver.model.options import Percentile
from keelplan.solver.model.solution import Ints

from .._plan import setting_values
from .._plan.link_graph import Role
from .._plan.moment import Moment
from .._plan.plan import Plan
from .._plan.problems import listing, refuse
from .._plan.projects import is_head
from .._plan.working_time import instant_of
from .._result.forecast import MilestoneForecast
from .._result.result import Result
from .._solve.time_axis import Axis
from .._solve.translated_plan import Translation
from .advice import Goal
from .whole_runs import forecast_of, milestone_of

_END_OF_DAY = time(23, 59)
_MILESTONES_NAMED = 10


@dataclass(frozen=True)
class Aim:
    goals: tuple[Goal, ...]
    """One, or one for each project."""
    counts_earliness: bool = False
    """No project is late, so what is to be gained is margin."""

    @property
    def is_portfolio(self) -> bool:
        return self.goals[0].weight is not None

    @property
    def is_finish(self) -> bool:
        return self.goals[0].id is None

    @property
    def target(self) -> Moment | None:
        """The date to give an 80% chance, if anyone asked for one."""
        goal = self.goals[0]
        return goal.date if goal.why in ("target", "required") and not self.is_portfolio else None

    def score(self, periods: Sequence[float]) -> float:
        """Less is better. `periods` are when each goal ends."""
        if not self.is_portfolio:
            return periods[0]
        late = np.array(periods) - [goal.date.periods for goal in self.goals]
        late = late if self.counts_earliness else np.maximum(0.0, late)
        return float(late @ [goal.weight or 0.0 for goal in self.goals])

    def watched(self, translation: Translation) -> Ints:
        """The activity at which each goal ends. The project's finish has none."""
        ids = [goal.id for goal in self.goals if goal.id is not None]
        nodes = dict(translation.activity_of)
        if not nodes.keys() >= set(ids):
            tasks, every = translation.plan.tasks, enumerate(translation.network.nodes)
            nodes |= {tasks[n.position].id: at for at, n in every if n.role is Role.LAST_FINISH}
        return np.array([translation.end_of(nodes[id]) for id in ids], np.int64)


def parsed_target(plan: Plan, target: object) -> date | float:
    try:
        wanted = setting_values.deadline(target)
    except ValueError:
        wanted = "entropy"
    if isinstance(wanted, str | Percentile):
        remedy = "Give a date such as 2027-06-30, or a number of periods."
        raise refuse("bad-setting", f'The target cannot be "{target}". {remedy}')
    if isinstance(wanted, date) and not (plan.start or plan.settings.start):
        raise refuse(
            "bad-setting",
            "The target is a date, but the plan has no start date. Give the target in periods, or "
            "the project's start with --start.",
        )
    return wanted


def milestone_id(plan: Plan, text: str) -> str:
    """Of the task with this unique ID, activity ID or name."""
    directory = directory_of(plan)
    if (found := directory.find(text)) is not None:
        return found
    if namesakes := directory.namesakes(text):
        remedy = f"Give the ID of one of them: {listing(namesakes, _MILESTONES_NAMED)}."
        raise refuse("bad-setting", f'Several tasks are called "{text}". {remedy}')
    near = directory.nearest(text)
    remedy = f'Did you mean "{near}"?' if near else "Give a milestone's ID or name."
    raise refuse("bad-setting", f'The milestone "{text}" is no task of this plan. {remedy}')


def aim_of(
    plan: Plan,
    translation: Translation,
    result: Result,
    target: date | float | None,
    milestone: str | None,
) -> Aim:
    """What was asked for; or else the required date most at risk; or else the finish."""
    axis, forecast = translation.axis, forecast_of(result)
    if plan.projects and target is None and milestone is None:
        return _all_projects(plan, result)
    aimed = milestone_of(result, None) if milestone is None else _chosen(plan, result, milestone)
    if target is None and milestone is None:
        at_risk = [each for each in forecast.required if each.is_unlikely]
        if at_risk and _moment(axis, plan.settings.deadline) is None:
            aimed = at_risk[0]
        elif promised := _moment(axis, translation.plan.settings.deadline):
            return Aim((Goal(None, aimed.name, promised, "target"),))
    if asked := _moment(axis, target):
        return Aim((Goal(aimed.id, aimed.name, asked, "target"),))
    if aimed.required:
        return Aim((Goal(aimed.id, aimed.name, aimed.required, "required"),))
    if aimed.id is None and result.deadline:
        return Aim((Goal(None, aimed.name, result.deadline, "deadline"),))
    return Aim((Goal(aimed.id, aimed.name, aimed.planned, "planned"),))


def _chosen(plan: Plan, result: Result, id: str) -> MilestoneForecast:
    milestones = forecast_of(result).milestones
    if found := next((each for each in milestones if each.id == id), None):
        return found
    name = next(task.name for task in plan.tasks if task.id == id)
    others = listing((each.name for each in milestones if each.id), _MILESTONES_NAMED)
    raise refuse(
        "bad-setting",
        f'"{name}" is neither a milestone that lies ahead nor an unfinished task with a required '
        f"date. Give it a deadline{f', or choose from {others}' if others else ''}.",
    )


def _all_projects(plan: Plan, result: Result) -> Aim:
    """The worst first."""
    heads = {task.id: plan.projects[task.project] for task in plan.tasks if is_head(plan, task)}
    ends = [each for each in forecast_of(result).required if each.id in heads]
    if not ends:
        finish = milestone_of(result, None)
        return Aim((Goal(None, finish.name, finish.planned, "planned"),))
    goals = (
        Goal(end.id, heads[end.id].name, end.required, "required", heads[end.id].weight)
        for end in ends
        if end.id and end.required
    )
    return Aim(tuple(goals), counts_earliness=not any(end.is_unlikely for end in ends))


def _moment(axis: Axis, when: object) -> Moment | None:
    """Of a date or a number of periods."""
    if isinstance(when, date):
        end = when if isinstance(when, datetime) else datetime.combine(when, _END_OF_DAY)
        return axis.moment_at(instant_of(end))
    if isinstance(when, Percentile) or not isinstance(when, int | float):
        return None
    return after(axis, when)


def after(axis: Axis, periods: float) -> Moment:
    """The end of this much work on the project's calendar."""
    return axis.moment_at(axis.project.add(axis.origin, round(periods * axis.period_minutes)))
