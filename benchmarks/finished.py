"""The forecast against real finished projects, at their start and at three later stages."""

import csv
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

import keelplan
from keelplan._run import with_settings
from keelplan._solve.time_axis import Axis
from keelplan._solve.translator import translate
from keelplan.solver.each_stage import Stages
from keelplan.solver.model.options import Pace
from keelplan.solver.model.percentiles import percentiles
from keelplan.solver.model.solution import Floats, Schedule
from keelplan.solver.runtime.control import Control
from keelplan.solver.simulation.forecast import Forecaster
from keelplan.solver.simulation.pace import PROGRESS_WEIGHT, SPREAD
from sets import Table

LEVELS = np.array([0.5, 0.8, 0.9])
TRIED = list(product(np.arange(0.08, 0.181, 0.02), (0, 0.3, 0.6, 0.9)))
"""The spreads, and the weights of progress so far, among which cross-validation chooses."""


class Case(NamedTuple):
    """One forecast of one project. Amounts are working days."""

    project: str
    family: str
    planned: float
    actual: float
    today: float
    axis: Axis
    stages: Stages
    schedules: dict[str, Schedule]

    def percentiles(self, schedule: str, spread: float, weight: float) -> Floats:
        """P10, P50, P80 and P90."""
        stages, share = self.stages, weight / PROGRESS_WEIGHT
        paces = tuple(
            pace._replace(spread=spread, middle=1 + (pace.middle - 1) * share)
            if spread
            else Pace(pace.now)
            for pace in stages.options.paces
        )
        options = replace(stages.options, paces=paces)
        runs = Forecaster(stages.instance, stages.network, self.schedules["baseline"], options)
        ticks = percentiles(runs.finishes(self.schedules[schedule], Control()), [10, 50, 80, 90])
        return np.array([self.axis.finish(tick).periods for tick in ticks])

    def loss(self, percentiles: Floats) -> float:
        miss = (self.actual - percentiles[1:]) / self.planned
        return float(np.maximum(LEVELS * miss, (LEVELS - 1) * miss).mean())


def _cases(folder: Path, row: dict[str, str]) -> Iterator[Case]:
    settings = {"start": row["start_date"], "cycles": 1}
    plans = [keelplan.read(folder / "plan.csv", **settings)]
    first = keelplan.compute(plans[0])
    for stage in (25, 50, 75):
        plan = keelplan.read(folder / f"blind{stage}.csv", **settings)
        plans.append(with_settings(plan, {"status_date": row[f"status{stage}_date"]}, first))
    days = [0.0, *(float(row[f"status{stage}_day"]) for stage in (25, 50, 75))]
    for translation, today in zip(map(translate, plans), days, strict=True):
        stages = Stages(translation.instance, translation.options)
        baseline = stages.baseline(Control()).schedule
        stages.settle_paces(baseline)
        deadline = max(baseline.makespan, stages.buffered(baseline)[1].makespan)
        robust = stages.kept(baseline) or stages.robust(baseline, deadline, Control())
        lengths = float(row["planned_days"]), float(row["actual_days"]), today
        schedules = {"baseline": baseline, "robust": robust}
        yield Case(row["id"], row["family"], *lengths, translation.axis, stages, schedules)


def _flat_uplift(case: Case, cases: Sequence[Case]) -> Floats:
    """The plan times the overruns of the other families' projects."""
    others = {
        each.project: each.actual / each.planned for each in cases if each.family != case.family
    }
    uplifts = np.quantile(list(others.values()), [0.1, *LEVELS])
    return np.maximum(case.planned * uplifts, case.today)


def _cross_validated(cases: Sequence[Case], schedule: str) -> list[Floats]:
    """Each family is forecast with the two numbers that suit the other families best."""
    tried = [[case.percentiles(schedule, *pair) for case in cases] for pair in TRIED]
    losses = np.array([list(map(Case.loss, cases, forecasts)) for forecasts in tried])
    families = np.array([case.family for case in cases])
    best = (losses[:, families != case.family].sum(axis=1).argmin() for case in cases)
    return [tried[pair][at] for at, pair in enumerate(best)]


def real_projects(data: Path) -> Table:
    with (data / "finished/projects.csv").open(encoding="utf-8") as table:
        rows = list(csv.DictReader(table))
    cases = [case for row in rows for case in _cases(data / "finished" / row["id"], row)]
    flat = [_flat_uplift(case, cases) for case in cases]

    def each(
        schedule: str, spread: float = SPREAD, weight: float = PROGRESS_WEIGHT
    ) -> list[Floats]:
        return [case.percentiles(schedule, spread, weight) for case in cases]

    forecasts = {
        "**Robust, which is what we promise**": each("robust"),
        "The same, cross-validated by family": _cross_validated(cases, "robust"),
        "The same, without regard to progress so far": each("robust", weight=0),
        "Baseline": each("baseline"),
        "Baseline, cross-validated by family": _cross_validated(cases, "baseline"),
        "Baseline by the plan's own ranges (`--unplanned 0`)": each("baseline", spread=0),
        "A flat uplift": flat,
    }
    table_rows = [["Forecast", "P80 met", "Inside P10 to P90", "Loss"]]
    actual, flat_loss = np.array([case.actual for case in cases]), sum(map(Case.loss, cases, flat))
    for name, found in forecasts.items():
        p10, _, p80, p90 = np.array(found).T
        met, inside = np.mean(actual <= p80), np.mean((p10 <= actual) & (actual <= p90))
        loss = sum(map(Case.loss, cases, found)) / flat_loss
        table_rows.append([name, f"{met:.0%}", f"{inside:.0%}", f"{loss:.2f}"])
    return table_rows
