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
from keelplan._solve.translator import translate
from keelplan.solver.model.solution import Floats
from keelplan.solver.runtime.control import Control
from keelplan.solver.simulation.forecast import simulated_finishes
from keelplan.solver.simulation.unplanned import PACE_WEIGHT, SPREAD, Allowance, allowance_for
from keelplan.solver.stages import Stages
from sets import Table

LEVELS = np.array([0.5, 0.8, 0.9])
TRIED = list(product(np.arange(0.06, 0.205, 0.01), (0, 0.25, 0.5, 0.75, 1)))
"""The spreads and weights of the pace among which cross-validation chooses."""


class Case(NamedTuple):
    """One forecast of one project's baseline. Amounts are working days."""

    project: str
    family: str
    planned: float
    actual: float
    finishes: Floats
    allowance: Allowance

    def percentiles(self, spread: float, weight: float) -> Floats:
        """P10, P50, P80 and P90."""
        shift = self.allowance.shift * weight / PACE_WEIGHT
        finishes = replace(self.allowance, spread=spread, shift=shift).applied(self.finishes)
        return np.percentile(finishes, [10, 50, 80, 90])

    def loss(self, percentiles: Floats) -> float:
        miss = (self.actual - percentiles[1:]) / self.planned
        return float(np.maximum(LEVELS * miss, (LEVELS - 1) * miss).mean())


def _cases(folder: Path, row: dict[str, str]) -> Iterator[Case]:
    settings = {"start": row["start_date"], "cycles": 1}
    plans = [keelplan.read(folder / "plan.csv", **settings)]
    first = keelplan.compute(plans[0], stop_after="baseline", runs=10)
    for stage in (25, 50, 75):
        plan = keelplan.read(folder / f"blind{stage}.csv", **settings)
        plans.append(with_settings(plan, {"status_date": row[f"status{stage}_date"]}, first))
    for translation in map(translate, plans):
        instance, options = translation.instance, translation.options
        stages = Stages(instance, options)
        schedule = stages.baseline(Control()).schedule
        finishes = simulated_finishes(instance, stages.network, schedule, options, Control())
        ticks, day = (
            allowance_for(instance, options, schedule, finishes, robust=False),
            instance.period,
        )
        days = Allowance(SPREAD, ticks.now / day, ticks.planned / day, ticks.shift / day)
        lengths = float(row["planned_days"]), float(row["actual_days"])
        yield Case(row["id"], row["family"], *lengths, finishes / day, days)


def _flat_uplift(case: Case, cases: Sequence[Case]) -> Floats:
    """The plan times the overruns of the other families' projects."""
    others = {
        each.project: each.actual / each.planned for each in cases if each.family != case.family
    }
    uplifts = np.quantile(list(others.values()), [0.1, *LEVELS])
    return np.maximum(case.planned * uplifts, case.allowance.now)


def _cross_validated(cases: Sequence[Case]) -> list[Floats]:
    """Each family is forecast with the two numbers that suit the other families best."""
    losses = np.array([[case.loss(case.percentiles(*pair)) for case in cases] for pair in TRIED])
    families = np.array([case.family for case in cases])
    best = (losses[:, families != case.family].sum(axis=1).argmin() for case in cases)
    return [case.percentiles(*TRIED[pair]) for case, pair in zip(cases, best, strict=True)]


def real_projects(data: Path) -> Table:
    with (data / "finished/projects.csv").open(encoding="utf-8") as table:
        rows = list(csv.DictReader(table))
    cases = [case for row in rows for case in _cases(data / "finished" / row["id"], row)]
    flat = [_flat_uplift(case, cases) for case in cases]
    forecasts = {
        "The plan's own ranges (`--unplanned 0`)": [case.percentiles(0, 0) for case in cases],
        "A flat uplift": flat,
        "With what plans leave out, but not the pace": [
            case.percentiles(SPREAD, 0) for case in cases
        ],
        "**The default**": [case.percentiles(SPREAD, PACE_WEIGHT) for case in cases],
        "The same, cross-validated by family": _cross_validated(cases),
    }
    table_rows = [["Forecast", "P80 met", "Inside P10 to P90", "Loss"]]
    actual, flat_loss = np.array([case.actual for case in cases]), sum(map(Case.loss, cases, flat))
    for name, percentiles in forecasts.items():
        p10, _, p80, p90 = np.array(percentiles).T
        met, inside = np.mean(actual <= p80), np.mean((p10 <= actual) & (actual <= p90))
        loss = sum(map(Case.loss, cases, percentiles)) / flat_loss
        table_rows.append([name, f"{met:.0%}", f"{inside:.0%}", f"{loss:.2f}"])
    return table_rows
