"""Links to and from the other projects of a P6 export, when one project is run alone.

As in P6, the other projects stay on their stored dates. A link from one of them becomes the date
that it leads to.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cached_property

from keelplan._plan.plan import Constraint, ConstraintKind, LagCalendar, Plan, Task
from keelplan._plan.problems import Problem

from ..bridge import java
from ..source.p6_survey import ActivityKey, ProjectLink
from ..task_warnings import about

_NOT_DRIVING = ("LEVEL_OF_EFFORT", "WBS_SUMMARY")


def with_outside_links(
    plan: Plan, project: java.Object, projects: Sequence[java.Object], links: Sequence[ProjectLink]
) -> Plan:
    """`plan` was read from `project`, which is one of `projects`, and has its P6 rules."""
    own = _unique_id(project)
    into: dict[str, list[ProjectLink]] = {}
    for link in links:
        if link.successor.project == own:
            into.setdefault(link.successor.code, []).append(link)
    leading = {link.predecessor.code for link in links if link.predecessor.project == own}
    if not (into or leading):
        return plan
    others = _OtherProjects(plan, project, projects)
    tasks, undated = list(plan.tasks), []
    for row, task in enumerate(plan.tasks):
        for link in into.get(task.code, ()) if _is_open(task) else ():
            if (held := others.holding(tasks[row], link)) is None:
                undated.append(task)
            tasks[row] = held or tasks[row]
    held_back = [new for old, new in zip(plan.tasks, tasks, strict=True) if new is not old]
    leads = [task for task in tasks if task.code in leading and _is_open(task)]
    warnings = _warnings(held_back, leads, list(dict.fromkeys(undated)))
    return replace(plan, tasks=tuple(tasks), warnings=(*plan.warnings, *warnings))


def _warnings(held: list[Task], leads: list[Task], undated: list[Task]) -> list[Problem]:
    return [
        *about(
            "held-by-other-projects",
            held,
            "Links from other projects hold {} to those projects' stored dates. A delay there is "
            "not in the forecast.",
        ),
        *about(
            "leads-to-other-projects",
            leads,
            "Activities in other projects wait for {}, and may be delayed by the new dates. To "
            "prevent that, give these a Finish On or Before constraint.",
        ),
        *about(
            "outside-links",
            undated,
            "Links into {} come from activities in other projects that have no dates, and were "
            "left out. Schedule those projects in P6, and export them again.",
        ),
    ]


def _is_open(task: Task) -> bool:
    return task.kind.scheduled and not (task.actuals and task.actuals.finish)


def _unique_id(project: java.Object) -> str:
    return str(project.getProjectProperties().getUniqueID())


@dataclass
class _OtherProjects:
    plan: Plan
    project: java.Object
    projects: Sequence[java.Object]

    @cached_property
    def _activities(self) -> Mapping[ActivityKey, java.Object]:
        return {
            ActivityKey(key, str(activity.getActivityID() or "")): activity
            for project in self.projects
            for key in [_unique_id(project)]
            for activity in java.items(project.getTasks())
            if activity.getActivityType() is not None
        }

    def holding(self, task: Task, link: ProjectLink) -> Task | None:
        """The task as the link holds it. None if the file has no date for the predecessor."""
        before, after = map(self._activities.get, (link.predecessor, link.successor))
        if before is None or after is None:
            return None
        if java.label(before.getActivityType()) in _NOT_DRIVING:
            return task
        if (date := self._date(link, before, self._lag_calendar(before, after))) is None:
            return None
        if task.actuals and not link.kind.to_finish:
            resume = task.actuals.resume or self.plan.status_date or task.actuals.start
            waits = self.plan.retained_logic and before.getActualFinish() is None and date > resume
            return replace(task, actuals=replace(task.actuals, resume=date)) if waits else task
        kinds = ConstraintKind.START_NO_EARLIER, ConstraintKind.FINISH_NO_EARLIER
        title = before.getParentFile().getProjectProperties().getProjectID()
        cause = f'Link from "{before.getName()}" in the project {title}, until'
        bound = Constraint(kinds[link.kind.to_finish], date, cause)
        return replace(task, constraints=(*task.constraints, bound))

    def _date(
        self, link: ProjectLink, before: java.Object, calendar: java.Object
    ) -> datetime | None:
        end = java.moment(before.getFinish() if link.kind.from_finish else before.getStart())
        if end is None:
            return None
        lag = round(link.lag_hours * 60)
        date = _after(end, lag, calendar)
        is_running = before.getActualStart() is not None and before.getActualFinish() is None
        from_actual = self.plan.lag_from_actual_start and not link.kind.to_finish
        if link.kind.from_finish or from_actual or not (is_running and self.plan.retained_logic):
            return date
        status = java.moment(before.getParentFile().getProjectProperties().getStatusDate()) or end
        resumes = java.moment(before.getRemainingEarlyStart()) or status
        return max(date, _after(resumes, max(0, lag - _between(end, status, calendar)), calendar))

    def _lag_calendar(self, before: java.Object, after: java.Object) -> java.Object:
        """None stands for round the clock."""
        usual = self.project.getProjectProperties().getActivityDefaultCalendar()
        return {
            LagCalendar.PREDECESSOR: before.getEffectiveCalendar(),
            LagCalendar.SUCCESSOR: after.getEffectiveCalendar(),
            LagCalendar.PROJECT: usual or self.project.getDefaultCalendar(),
        }.get(self.plan.lag_calendar)


def _after(start: datetime, minutes: float, calendar: java.Object) -> datetime:
    if calendar is None or not minutes:
        return start + timedelta(minutes=minutes)
    return java.moment(calendar.getDate(java.local(start), java.duration(minutes))) or start


def _between(start: datetime, end: datetime, calendar: java.Object) -> float:
    if end <= start:
        return 0
    return java.worked(calendar, start, end) if calendar else (end - start) / timedelta(minutes=1)
