"""What each project of a portfolio asks of the solver."""

from collections.abc import Sequence
from dataclasses import replace

from keelplan.solver.model.instance import Activity, Estimate, ProjectGoal
from keelplan.solver.model.options import Options, Percentile, Spread

from .._plan.link_graph import Role
from .._plan.plan import Plan
from .._plan.projects import is_head, own_settings
from .._plan.settings import Settings
from .._record.carrying import Carried
from .translated_plan import Translation


def settings_of_projects(plan: Plan, carried: Carried | None) -> list[Settings]:
    """Each with the deadline that it carries on, if it does."""
    settings = [own_settings(plan, project) for project in plan.projects]
    for number, own in enumerate(carried.projects if carried else ()):
        if own and own.deadline is not None:
            settings[number] = replace(settings[number], deadline=own.deadline)
    return settings


def with_goals(
    translation: Translation, carried: Carried | None, deadlines: Sequence[int | None]
) -> Translation:
    """`deadlines` are instants. Projects that were given dates before go ahead of new ones."""
    plan, instance = translation.plan, translation.instance
    if not plan.projects:
        return translation
    settings = settings_of_projects(plan, carried)
    tasks = [plan.tasks[node.position] for node in translation.network.nodes]
    finishes = {
        task.project: activity
        for activity, (task, node) in enumerate(zip(tasks, translation.network.nodes, strict=True))
        if node.role is Role.LAST_FINISH and is_head(plan, task)
    }
    is_new = [own is None for own in carried.projects] if carried else [False] * len(settings)
    standings = [(not new, each.priority) for new, each in zip(is_new, plan.projects, strict=True)]
    goals = []
    for number, (project, at) in enumerate(zip(plan.projects, deadlines, strict=True)):
        asked = settings[number].deadline
        tick = None if at is None else translation.axis.tick_at(at)
        rank = sorted(set(standings)).index(standings[number])
        deadline = asked if isinstance(asked, Percentile) else tick
        goal = ProjectGoal(finishes[number], project.weight, rank, deadline, is_new[number])
        goals.append(goal._replace(is_required=project.has_due_date))
    usual = translation.options.spread
    spreads = [Options(estimates=each.estimates).spread for each in settings]
    activities = (
        replace(
            activity
            if spreads[task.project] == usual
            else _ranged(activity, spreads[task.project]),
            project=task.project,
        )
        for activity, task in zip(instance.activities, tasks, strict=True)
    )
    return replace(
        translation,
        instance=replace(instance, activities=tuple(activities), projects=tuple(goals)),
        options=replace(translation.options, deadline=None, due=None),
    )


def _ranged(activity: Activity, spread: Spread) -> Activity:
    """The solver has one default range, so a project with another spells its own out."""
    if activity.estimate or not (duration := activity.modes[0].duration):
        return activity
    return replace(activity, estimate=Estimate(spread.low, 100, spread.high).scaled(duration / 100))
