"""A schedule's forecast in the planner's terms."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from keelplan.solver.model.percentiles import chance, percentile, percentiles
from keelplan.solver.model.solution import Driver, Floats, Forecast

from .._plan.moment import Moment
from .._plan.task_names import shown_id
from .._plan.working_time import DAY, instant_of
from .._solve.task_times import Due
from .._solve.translated_plan import Translation
from .forecast import (
    LEAST_GAIN,
    BeforeAndAfter,
    DelayDriver,
    FinishForecast,
    MilestoneForecast,
    MitigationGain,
    OwnRanges,
    Prospect,
    TaskForecast,
)

UNPLANNED, FINISH, WEATHER = "What plans leave out", "Project finish", "Weather"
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
        risks = translation.instance.risks
        own = self._curve(forecast.own_finishes, self.finish)
        whole = self._milestone(0, forecast.finishes, own[80], translation.due)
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
            mitigations=tuple(sorted(self._gains(), key=_value)),
            idle_risks=tuple(at for at, risk in enumerate(risks) if not risk.activities),
        )

    def _tasks(self) -> Iterator[TaskForecast]:
        translation, forecast = self.translation, self.forecast
        ends = [translation.end_of(node) for node in range(len(translation.tasks))]
        p80s = self._at(forecast.finish_p80[ends], [self.planned[t.id] for t in translation.tasks])
        columns = p80s, forecast.on_time.tolist(), forecast.criticality.tolist()
        for task, p80, on_time, criticality in zip(translation.tasks, *columns, strict=False):
            yield TaskForecast(task.id, p80, on_time, criticality)

    def _milestones(self) -> Iterator[MilestoneForecast]:
        translation, forecast = self.translation, self.forecast
        timings, works = translation.logic.timings, {b: a for a, b in translation.ends.items()}
        for column, activity in enumerate(forecast.watched.tolist()):
            timing = timings[works.get(activity, activity)]
            dues = timing.due, None if any(timing.minutes) else timing.start_due
            yield self._milestone(
                1 + column,
                forecast.watched_finishes[:, column],
                translation.axis.finish(forecast.own_p80s[column]),
                min(filter(None, dues), default=None),
            )

    def _milestone(
        self, column: int, finishes: Floats, own_p80: Moment, due: Due | None
    ) -> MilestoneForecast:
        """Column 0 is the project's finish, and the others are the watched activities."""
        forecast = self.forecast
        task = self.translation.task_of(int(forecast.watched[column - 1])) if column else None
        planned = self.planned[task.id] if task else self.finish
        curve = self._curve(finishes, planned)
        found = list(self._drivers(forecast.drivers[column], float(percentile(finishes, 80))))
        if (
            self.translation.options.unplanned
            and (added := curve[80].periods - own_p80.periods) > 0
        ):
            found.append(DelayDriver(UNPLANNED, None, added, unplanned=True))
        return MilestoneForecast(
            id=task.id if task else None,
            name=task.name if task else FINISH,
            shown_id=shown_id(task) if task else "",
            planned=planned,
            curve=curve,
            drivers=tuple(sorted(found, key=lambda driver: -driver.cost)),
            required=self._required(due.at) if due else None,
            required_by=str(due.name) if due else "",
            chance=self._chance(finishes, due),
            mitigation=self._compared(column, curve, planned, due),
        )

    def _chance(self, finishes: Floats, due: Due | None) -> float | None:
        return float(chance(finishes, self.translation.axis.ticks_until(due.at))) if due else None

    def _compared(
        self, column: int, own: tuple[Moment, ...], planned: Moment, due: Due | None
    ) -> BeforeAndAfter | None:
        """`own` is the forecast's curve, which is one of the two."""
        if (runs := self.forecast.mitigated) is None:
            return None
        before, after = runs.before[:, column], runs.after[:, column]
        in_place = self.translation.plan.settings.mitigated
        other = self._curve(before if in_place else after, planned)
        return BeforeAndAfter(
            Prospect(other if in_place else own, self._chance(before, due)),
            Prospect(own if in_place else other, self._chance(after, due)),
        )

    def _gains(self) -> Iterator[MitigationGain]:
        if (runs := self.forecast.mitigated) is None:
            return
        p80 = float(percentile(runs.before[:, 0], 80))
        for position, ticks in runs.gains.items():
            risk = self.translation.plan.risks[position]
            assert risk.mitigation
            action, cost = risk.mitigation.action, risk.mitigation.cost
            yield MitigationGain(risk.name, risk.owner, action, cost, self._fall(p80, ticks))

    def _fall(self, tick: float, ticks: float) -> float:
        """The periods in so many ticks before a tick."""
        axis = self.translation.axis
        return axis.finish(tick).periods - axis.finish(tick - ticks).periods

    def _curve(self, finishes: Floats, planned: Moment) -> tuple[Moment, ...]:
        return tuple(self._at(percentiles(finishes, range(101)), [planned]))

    def _at(self, ticks: Floats, planned: Sequence[Moment]) -> list[Moment]:
        """A finish that does not slip keeps its planned date, which may be a morning.

        `planned` has one for all the ticks, or one for each.
        """
        axis = self.translation.axis
        moments = axis.forecasts(ticks)
        if axis.dated:
            own = [axis.time.between(axis.origin, instant_of(m.date)) for m in planned if m.date]
            for at in np.flatnonzero(axis.minutes_until(ticks) == own).tolist():
                moments[at] = planned[at % len(planned)]
        return moments

    def _required(self, instant: int) -> Moment:
        """Midnight is shown as the end of the day before."""
        axis = self.translation.axis
        if instant % DAY:
            return axis.moment_at(instant)
        evening = axis.project.finish_at(axis.project.work_before(instant))
        return axis.moment_at(evening if instant - DAY < evening < instant else instant - 1)

    def _drivers(self, drivers: Sequence[Driver], p80: float) -> Iterator[DelayDriver]:
        translation = self.translation
        for position, is_risk, ticks, rough in drivers:
            cost = self._fall(p80, ticks)
            if is_risk and position == len(translation.instance.risks):
                yield DelayDriver(WEATHER, None, cost, weather=True)
            elif is_risk:
                yield DelayDriver(
                    translation.instance.risks[position].name, None, cost, rough=rough
                )
            else:
                task = translation.task_of(position)
                yield DelayDriver(task.name, task.id, cost, rough=rough)


def _value(each: MitigationGain) -> tuple[bool, float, float]:
    """The cheapest period first, then those without a cost, and last those that gain nothing."""
    return each.gain < LEAST_GAIN, math.inf if each.price is None else each.price, -each.gain
