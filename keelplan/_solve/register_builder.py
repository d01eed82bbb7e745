"""A plan's risks and weather in ticks, and warnings of those that can have no effect."""

from collections.abc import Iterator, Sequence
from datetime import date
from functools import cached_property

import numpy as np

from keelplan.solver.model.instance import Exposure, Hazard, Risk, Weather

from .._plan.date_frame import FramedPlan
from .._plan.plan import Rules
from .._plan.problems import Problem, counted, listing
from .._plan.register import PlanRisk, chances_by_task
from .._plan.working_time import DAY
from .logic import Logic
from .time_axis import Axis

IDLE_RISKS, IDLE_WEATHER = "risk-without-tasks", "weather-without-tasks"
_DAY_OF_1970 = date(1970, 1, 1).toordinal()


class RegisterBuilder:
    def __init__(self, framed: FramedPlan, logic: Logic, axis: Axis) -> None:
        self._plan, self._frame = framed.plan, framed.frame
        self._timings, self._axis = logic.timings, axis
        self._tasks = [task for task in framed.plan.tasks if task.kind.scheduled]

    def risks(self) -> Iterator[Risk]:
        """One for each of the plan's, even if it has no activities."""
        for risk in self._plan.risks:
            before, after = self._hazard(risk), self._hazard(risk.mitigated())
            activities = self._hit_by(risk)
            scales = () if risk.relative else tuple(map(self._days.__getitem__, activities))
            yield Risk(
                risk.name,
                *(after if self._plan.settings.mitigated else before),
                activities,
                relative=risk.relative,
                scales=scales if any(scale != 1 for scale in scales) else (),
                mitigation=(before, after) if risk.can_be_mitigated and activities else None,
            )

    def weather(self) -> Weather | None:
        if not (self._plan.weather and self._frame.dated):
            return None
        by_chances: dict[tuple[float, ...], list[int]] = {}
        for key, chances in chances_by_task(self._plan.weather).items():
            if key in self._outdoors and any(chances):
                by_chances.setdefault(chances, []).append(self._outdoors[key])
        if not by_chances:
            return None
        axis = self._axis
        first = max(axis.origin, self._frame.status or axis.origin)
        days = np.arange(first // DAY, self._frame.horizon_after(axis.origin) // DAY)
        work = axis.time.work_before_each(np.maximum(days * DAY, first))
        ticks = (work - axis.time.work_before(axis.origin)) / axis.tick_minutes
        months = (days - _DAY_OF_1970).astype("datetime64[D]").astype("datetime64[M]").astype(int)
        return Weather(
            tuple(Exposure(chances, tuple(sorted(own))) for chances, own in by_chances.items()),
            tuple(ticks.tolist()),
            tuple((months % 12).tolist()),
            int(days[0]),
        )

    def warnings(self) -> Iterator[Problem]:
        if idle := [risk for risk in self._plan.risks if not self._hit_by(risk)]:
            verb = "matches no unfinished task, so it is" if len(idle) == 1 else None
            yield Problem(
                IDLE_RISKS,
                f"{counted(len(idle), 'risk')} {verb or 'match no unfinished task, so they are'} "
                f"not in the forecast: {listing((risk.name for risk in idle), 5)}. Correct the "
                "Tasks column, or remove what has passed from the register.",
                where=idle[0].where,
            )
        weather, settings = self._plan.weather, self._plan.settings
        if weather and not self._frame.dated:
            message = (
                "The plan has no start date, so its weather is not in the forecast. Give the "
                "project's start in the plan, or with --start."
            )
            yield Problem(IDLE_WEATHER, message, where=weather[0].where)
        elif dry := [row for row in weather if self._outdoors.keys().isdisjoint(row.tasks)]:
            names = listing(dict.fromkeys(row.named or ";".join(row.tasks) for row in dry))
            message = (
                f"The weather for {names} matches no unfinished task in working time, so it is not "
                "in the forecast. Correct the Tasks column, or remove the rows."
            )
            yield Problem(IDLE_WEATHER, message, where=dry[0].where)
        if settings.mitigated and not any(risk.can_be_mitigated for risk in self._plan.risks):
            yield Problem(
                "nothing-mitigated",
                "The setting mitigated changes nothing, as no risk has other values after "
                "mitigation. Fill in Probability after, or the impacts after, on the Risks sheet.",
            )

    def _hazard(self, risk: PlanRisk) -> Hazard:
        scale = 1 if risk.relative else 1 / self._axis.tick_minutes
        return Hazard(risk.probability, risk.impact.scaled(scale))

    def _hit_by(self, risk: PlanRisk) -> tuple[int, ...]:
        """A percentage of a milestone is nothing."""
        ahead = self._with_work if risk.relative else self._unfinished
        return tuple(ahead[key] for key in dict.fromkeys(risk.tasks) if key in ahead)

    @cached_property
    def _unfinished(self) -> dict[str, int]:
        timed = enumerate(zip(self._tasks, self._timings, strict=False))
        return {task.id: node for node, (task, timing) in timed if timing.finished is None}

    @cached_property
    def _with_work(self) -> dict[str, int]:
        return {key: at for key, at in self._unfinished.items() if any(self._timings[at].minutes)}

    @cached_property
    def _outdoors(self) -> dict[str, int]:
        """Weather stops work, and not elapsed time such as curing or delivery."""
        return {key: at for key, at in self._with_work.items() if not self._tasks[at].elapsed}

    @cached_property
    def _days(self) -> Sequence[float]:
        """How long a day of each task is, beside the plan's. P6 counts in each calendar's own."""
        day, primavera = self._plan.minutes_per_day, self._plan.rules is Rules.PRIMAVERA
        times = {timing.time for timing in self._timings if timing.time and primavera}
        own = {time: time.usual_day(day) / day for time in times}
        return [
            DAY / day if task.elapsed else own.get(timing.time, 1.0) if timing.time else 1.0
            for task, timing in zip(self._tasks, self._timings, strict=False)
        ]
