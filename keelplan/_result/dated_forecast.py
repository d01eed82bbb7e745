"""A schedule's forecast in the planner's terms."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from keelplan.solver.model.percentiles import chance, percentile, percentiles
from keelplan.solver.model.solution import Driver, Floats, Forecast

from .._plan.moment import Moment
from .._plan.working_time import DAY
from .._solve.task_times import Due
from .._solve.translated_plan import Translation
from .forecast import DelayDriver, FinishForecast, MilestoneForecast, OwnRanges, TaskForecast

UNPLANNED, FINISH = "What plans leave out", "Project finish"
_Z_95 = 1.96


@dataclass(frozen=True)
class DatedRuns:
    """One schedule's runs, with what it takes to put dates on them."""

    translation: Translation
    forecast: Forecast
    planned: Mapping[str, Moment]
    """The finish of each task and summary, by ID."""
    finish: Moment

    def finish_forecast(self, deadline: int | None) -> FinishForecast:
        translation, forecast, runs = self.translation, self.forecast, len(self.forecast.finishes)
        own = self._curve(forecast.own_finishes, self.finish)
        whole = self._milestone(
            None, forecast.finishes, own[80], forecast.drivers[0], translation.due
        )
        met, own_met = (
            0.0 if deadline is None else float(chance(each, deadline))
            for each in (forecast.finishes, forecast.own_finishes)
        )
        return FinishForecast(
            runs=runs,
            p50=whole.p50,
            p80=whole.p80,
            p90=whole.p90,
            chance=met,
            chance_error=_Z_95 * math.sqrt(met * (1 - met) / runs),
            start_delay=forecast.start_delay,
            broken_lags=forecast.broken_lags,
            curve=whole.curve,
            tasks=tuple(self._tasks()),
            drivers=whole.drivers,
            own=OwnRanges(own[50], own[80], own[90], own_met, own),
            milestones=(*sorted(self._milestones(), key=lambda each: each.planned), whole),
        )

    def _tasks(self) -> Iterator[TaskForecast]:
        translation, forecast = self.translation, self.forecast
        ends = [translation.end_of(node) for node in range(len(translation.tasks))]
        columns = forecast.finish_p80[ends], forecast.on_time, forecast.criticality
        rows = zip(translation.tasks, *(each.tolist() for each in columns), strict=False)
        for task, p80, on_time, criticality in rows:
            yield TaskForecast(task.id, self._at(p80, self.planned[task.id]), on_time, criticality)

    def _milestones(self) -> Iterator[MilestoneForecast]:
        translation, forecast = self.translation, self.forecast
        timings, works = translation.logic.timings, {b: a for a, b in translation.ends.items()}
        for column, activity in enumerate(forecast.watched.tolist()):
            timing = timings[works.get(activity, activity)]
            dues = timing.due, None if any(timing.minutes) else timing.start_due
            yield self._milestone(
                activity,
                forecast.watched_finishes[:, column],
                translation.axis.finish(forecast.own_p80s[column]),
                forecast.drivers[1 + column],
                min(filter(None, dues), default=None),
            )

    def _milestone(
        self,
        activity: int | None,
        finishes: Floats,
        own_p80: Moment,
        drivers: Sequence[Driver],
        due: Due | None,
    ) -> MilestoneForecast:
        axis = self.translation.axis
        task = None if activity is None else self.translation.task_of(activity)
        planned = self.planned[task.id] if task else self.finish
        curve = self._curve(finishes, planned)
        found = list(self._drivers(drivers, float(percentile(finishes, 80))))
        if (
            self.translation.options.unplanned
            and (added := curve[80].periods - own_p80.periods) > 0
        ):
            found.append(DelayDriver(UNPLANNED, None, added, unplanned=True))
        return MilestoneForecast(
            id=task.id if task else None,
            name=task.name if task else FINISH,
            planned=planned,
            curve=curve,
            drivers=tuple(sorted(found, key=lambda driver: -driver.cost)),
            required=self._required(due.at) if due else None,
            required_by=str(due.name) if due else "",
            chance=float(chance(finishes, axis.ticks_until(due.at))) if due else None,
        )

    def _curve(self, finishes: Floats, planned: Moment) -> tuple[Moment, ...]:
        return tuple(self._at(tick, planned) for tick in percentiles(finishes, range(101)).tolist())

    def _at(self, tick: float, planned: Moment) -> Moment:
        """A finish that does not slip keeps its planned date, which may be a morning."""
        finish = self.translation.axis.forecast(tick)
        return planned if finish.periods == planned.periods else finish

    def _required(self, instant: int) -> Moment:
        """Midnight is shown as the end of the day before."""
        axis = self.translation.axis
        if instant % DAY:
            return axis.moment_at(instant)
        evening = axis.project.finish_at(axis.project.work_before(instant))
        return axis.moment_at(evening if instant - DAY < evening < instant else instant - 1)

    def _drivers(self, drivers: Sequence[Driver], p80: float) -> Iterator[DelayDriver]:
        translation, axis = self.translation, self.translation.axis
        for position, is_risk, ticks in drivers:
            cost = axis.finish(p80).periods - axis.finish(p80 - ticks).periods
            if is_risk:
                yield DelayDriver(translation.instance.risks[position].name, None, cost)
            else:
                task = translation.task_of(position)
                yield DelayDriver(task.name, task.id, cost)
