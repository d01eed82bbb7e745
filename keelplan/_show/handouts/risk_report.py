"""The risk report: what an analysis took in, what it assumed and what it found, for a client."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from keelplan.solver.model.options import Options

from ..._plan.changes.subjects import has_work_left
from ..._plan.phrasing import MONTHS, Phrasing, number, percent
from ..._plan.plan import Plan
from ..._plan.problems import counted
from ..._result.forecast import FinishForecast, MilestoneForecast
from ..._result.result import Result
from ..page.forecast_panels import ForecastPanel, forecast_panel
from ..shared import register_tables as tables
from ..shared.finish_curves import FinishCurve
from ..shared.milestone_views import AFTER, BEFORE, MilestoneView, left_out, milestone_views
from ..shared.overview import last_forecast, overview

_MOST_CHARTED = 8
_MOST_RANGES = 8
_Z_95 = 1.96
_DOUBTS = (
    "risk-without-tasks", "weather-without-tasks", "empty-group", "overlay-missing",
    "repeated-delay", "cancelled",
)  # fmt: skip
"""The warnings that a reader of the report must know of."""


class KeyDate(NamedTuple):
    label: str
    figure: str
    explanation: str


@dataclass(frozen=True)
class RiskReport:
    title: str
    subtitle: str
    phrasing: Phrasing
    forecast: FinishForecast
    headlines: list[KeyDate]
    doubts: list[str]
    milestones: list[MilestoneView]
    unlisted: str
    panels: list[ForecastPanel]
    """The finish, and the required dates from the worst."""
    mitigation: str
    is_mitigated: bool
    register: list[tables.RegisterRow]
    weather: list[tables.WeatherRow]
    ranges: list[tuple[str, str]]
    """Shares of the duration, and how many tasks have them."""
    assumptions: tuple[str, ...]
    precision: list[str]
    months: tuple[str, ...] = MONTHS
    alone: str = tables.ALONE


def risk_report(result: Result) -> RiskReport:
    forecast, plan, summary = last_forecast(result), result.plan, overview(result)
    assert forecast is not None
    phrasing = summary.phrasing
    views = milestone_views(result, forecast, phrasing)
    charted = [views[0], *(view for view in views[1:] if view.forecast.required)][:_MOST_CHARTED]
    return RiskReport(
        title=summary.title,
        subtitle=summary.subtitle,
        phrasing=phrasing,
        forecast=forecast,
        headlines=list(_headlines(forecast.milestones[-1], phrasing)),
        doubts=[each.message for each in result.warnings if each.code in _DOUBTS],
        milestones=views,
        unlisted=left_out(forecast),
        panels=[forecast_panel(_for_client(view, plan)) for view in charted],
        mitigation=tables.mitigation_sentence(forecast, phrasing),
        is_mitigated=plan.settings.mitigated,
        register=tables.register_rows(plan, set(forecast.idle_risks)),
        weather=tables.weather_rows(plan),
        ranges=_ranges(plan),
        assumptions=(_schedule(result), *result.assumptions),
        precision=list(_precision(forecast, plan, phrasing)),
    )


def _headlines(finish: MilestoneForecast, phrasing: Phrasing) -> Iterator[KeyDate]:
    when = phrasing.when
    required = f" It is required by {when(finish.required)}." if finish.required else ""
    yield KeyDate("Planned finish", when(finish.planned), f"If nothing slips.{required}")
    sides = {"": (finish.curve, finish.chance)}
    if compared := finish.mitigation:
        both = (BEFORE, compared.before), (AFTER, compared.after)
        sides = {f" {label.lower()}": (side.curve, side.chance) for label, side in both}
    else:
        yield KeyDate("P50", when(finish.p50), "Half of the runs finish by then.")
    for label, (curve, chance) in sides.items():
        met = "" if chance is None else f" The chance of the required date is {percent(chance)}."
        yield KeyDate(f"P80{label}", when(curve[80]), f"8 runs in 10 finish by then.{met}")


def _for_client(view: MilestoneView, plan: Plan) -> MilestoneView:
    """Without the schedule that is not worked to, and without our own deadline."""
    others = [curve for curve in view.curves if curve.kind in ("mitigation", "own")]
    label = (AFTER if plan.settings.mitigated else BEFORE) if view.comparison else "Forecast"
    others = [
        each._replace(label="By the listed risks and ranges alone") if each.kind == "own" else each
        for each in others
    ]
    curves = (*others, FinishCurve("robust", label, view.forecast.curve))
    return view._replace(curves=curves, mark=view.mark if view.forecast.required else None)


def _schedule(result: Result) -> str:
    name = "robust schedule, which leaves idle time before some tasks" if result.robust else None
    return (
        f"The runs carry out the {name or 'baseline, which is the shortest schedule found'}. In "
        "each run a task waits for its links, its calendar and its crews."
    )


def _ranges(plan: Plan) -> list[tuple[str, str]]:
    """The commonest among the unfinished tasks. The last is that of tasks without their own."""
    counts, assumed = Counter[str](), 0
    for task in plan.tasks:
        if not (has_work_left(task) and task.modes[0].minutes):
            continue
        if task.estimate is None:
            assumed += 1
        else:
            counts[" / ".join(f"{end / task.modes[0].minutes:.0%}" for end in task.estimate)] += 1
    rows = counts.most_common()
    if len(rest := rows[_MOST_RANGES:]) > 1:
        rows[_MOST_RANGES:] = [(counted(len(rest), "other range"), sum(n for _, n in rest))]
    low, high = Options(estimates=plan.settings.estimates).spread
    rows.append((f"{low:.0f}% / 100% / {high:.0f}%, assumed where none was given", assumed))
    return [(shares, f"{count:,}") for shares, count in rows if count]


def _precision(forecast: FinishForecast, plan: Plan, phrasing: Phrasing) -> Iterator[str]:
    """The 95% intervals of a percentile and of a chance, as for independent runs."""
    runs, curve = forecast.runs, [moment.periods for moment in forecast.curve]
    ranks = 100 * _Z_95 * math.sqrt(0.8 * 0.2 / runs)
    low, high = np.interp([80 - ranks, 80 + ranks], range(len(curve)), curve).tolist()
    error = max(curve[80] - low, high - curve[80])
    yield (
        f"The figures come from {counted(runs, 'run')}, with the seed {plan.settings.seed}. With "
        f"95% confidence, sampling leaves the P80 finish within {phrasing.length(error)} of its "
        f"true value, and any chance within {number(100 * _Z_95 * math.sqrt(0.25 / runs))} "
        "percentage points. Four times as many runs would halve both."
    )
    if forecast.mitigations:
        yield (
            "The runs before and after mitigation meet the same draws, so that luck plays little "
            "part in their difference."
        )
    yield (
        "The cost of a driver, and the gain of a mitigation, is measured by making the runs near "
        "P80 again with that one change. A large plan does so for a sample of the runs, so take "
        'small differences between them as ties. A cost marked "about" was not measured so, and is '
        "what the driver adds to the milestone's critical chain on average."
    )
    yield "These errors are those of sampling alone. They do not cover errors in the inputs."
