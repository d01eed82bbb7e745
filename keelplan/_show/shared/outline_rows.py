"""A schedule's rows in the plan's outline, as the sheets and the page list them."""

from dataclasses import replace
from typing import Literal, NamedTuple

from ..._plan.phrasing import number
from ..._plan.plan import Plan, Task
from ..._plan.projects import joint_name
from ..._result.forecast import TaskForecast
from ..._result.result import PlanSchedule, Result, ScheduledTask, Span, TaskBuffer


class Line(NamedTuple):
    """A scheduled task, or a summary over some. Summaries have only a span."""

    task: Task
    depth: int
    """How many summaries it lies under."""
    span: Span
    scheduled: ScheduledTask | None
    buffer: TaskBuffer | None
    forecast: TaskForecast | None

    @property
    def kind(self) -> Literal["Summary", "Milestone", "Finished", "Task"]:
        if self.scheduled is None:
            return "Summary"
        instant = self.span.start.periods == self.span.finish.periods
        if instant and not self.scheduled.duration:
            return "Milestone"
        return "Finished" if self.finished else "Task"

    @property
    def finished(self) -> bool:
        return bool(self.task.actuals and self.task.actuals.finish)

    @property
    def mode(self) -> str:
        """The chosen mode's name, where there was a choice."""
        if self.scheduled is None or len(self.task.modes) < 2:
            return ""
        return self.task.modes[self.scheduled.mode - 1].name or f"Mode {self.scheduled.mode}"

    @property
    def resources(self) -> str:
        """What the chosen mode takes, with the units where they are not 1."""
        if self.scheduled is None:
            return ""
        return ", ".join(
            each.resource if each.units == 1 else f"{each.resource} × {number(each.units, 3)}"
            for each in self.task.modes[self.scheduled.mode - 1].assignments
        )


def outline(result: Result, schedule: PlanSchedule) -> list[Line]:
    """Every schedule of one result gives the same tasks in the same order."""
    scheduled = {task.id: task for task in schedule.tasks}
    buffers = {buffer.id: buffer for buffer in result.buffers}
    forecasts = {task.id: task for task in schedule.forecast.tasks} if schedule.forecast else {}
    lines = []
    for task, depth in zip(result.plan.tasks, _depths(result.plan, schedule), strict=True):
        if result.plan.projects:  # Its ID and its summary say whose it is.
            whose = joint_name(result.plan.projects[task.project].name, "")
            task = replace(task, name=task.name.removeprefix(whose))
        if own := scheduled.get(task.id):
            span = Span(own.start, own.finish)
            lines.append(Line(task, depth, span, own, buffers.get(task.id), forecasts.get(task.id)))
        elif task.id in schedule.summaries:
            lines.append(Line(task, depth, schedule.summaries[task.id], None, None, None))
    return lines


def _depths(plan: Plan, schedule: PlanSchedule) -> list[int]:
    depths = []
    above: list[int] = []
    for task in plan.tasks:
        while above and above[-1] >= task.level:
            above.pop()
        depths.append(len(above))
        if task.id in schedule.summaries:
            above.append(task.level)
    return depths
