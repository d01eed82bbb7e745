"""The time and cost curve: the schedules than which none is both shorter and cheaper."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..baseline.feasibility import feasible_modes
from ..exact.formulation import Formulation, horizon_is_certain, safe_horizon
from ..exact.improve import rank, realised
from ..exact.sat import is_installed
from ..exact.sat_calendars import TooLarge
from ..exact.windows import find_windows, greatest, least, owners
from ..model.errors import NoSchedule
from ..model.instance import Budget, Instance
from ..model.options import Options
from ..model.solution import Schedule
from ..runtime.control import Control
from ..scheduling.decoding import decoded, lateness
from ..scheduling.network import Network, pack, spare_budgets
from .warm_start import Lists, improved, replayed

_BUDGETS_TRIED = 12
_SEARCH_SECONDS = 0.03
_MOST_CHEAPENINGS = 300
"""Cheaper modes tried on each schedule that the colony finds."""
_MOST_EXACT = 200
"""Activities. For more, CP-SAT proves nothing in the effort that it gets."""
_SMALL = 25
"""Up to this many activities the proof nearly always succeeds, and gets more effort."""
_EFFORT, _EFFORT_WHEN_SMALL = 3.0, 30.0
"""CP-SAT's deterministic seconds for the whole curve. One question gets half of what is left."""


class CostCurve(NamedTuple):
    schedules: Sequence[Schedule]
    """Shortest first."""
    proven: bool
    """There is no other best pair of makespan and cost."""


def time_and_cost(
    instance: Instance,
    costs: Sequence[Sequence[int]],
    baseline: Schedule,
    options: Options,
    control: Control,
) -> CostCurve:
    """`costs` has a row for each activity, by mode. None has more lateness than the baseline."""
    sweep = _Sweep(instance, costs, baseline, options, control)
    found = sweep.best([baseline, *sweep.by_colony()])
    if len(costs) > _MOST_EXACT or not is_installed():
        return CostCurve(found, False)
    try:
        found += sweep.by_proof(found[-1])
    except TooLarge:
        sweep.proven = False
    return CostCurve(sweep.best(found), sweep.proven)


class _Sweep:
    """The cost is one more budget, the last, whose limit is moved."""

    def __init__(
        self,
        instance: Instance,
        costs: Sequence[Sequence[int]],
        baseline: Schedule,
        options: Options,
        control: Control,
    ) -> None:
        self._instance, self._baseline = _with_cost_budget(instance, costs), baseline
        self._network, self._options, self._control = pack(self._instance), options, control
        self._costs = self._network.use[:, -1]
        fits = self._network.modes["fits"]
        self._least = int(least(self._network, fits, self._costs).sum())
        self._most = int(greatest(self._network, fits, self._costs).sum())
        self._lateness = lateness(self._network, baseline)
        self._effort, self.proven = _EFFORT if len(costs) > _SMALL else _EFFORT_WHEN_SMALL, True

    def cost(self, schedule: Schedule) -> int:
        return int(self._costs[self._network.activities["first_mode"] + schedule.modes].sum())

    def best(self, schedules: Iterable[Schedule]) -> list[Schedule]:
        best: list[Schedule] = []
        for each in sorted(schedules, key=lambda each: (each.makespan, self.cost(each))):
            cheaper = not best or self.cost(each) < self.cost(best[-1])
            if cheaper and lateness(self._network, each) <= self._lateness:
                best.append(each)
        return best

    def by_colony(self) -> Iterator[Schedule]:
        """From the least budget up, each search starting from the last one's schedule."""
        lists = Lists(self._baseline.starts, self._baseline.modes)
        for limit in np.unique(np.linspace(self._least, self._most, _BUDGETS_TRIED).round()):
            if self._control.should_stop():
                return
            network = self._within(int(limit))
            budgets = (*self._instance.budgets[:-1], Budget("the cost", int(limit)))
            try:
                modes = feasible_modes(replace(self._instance, budgets=budgets), network, Control())
            except NoSchedule:
                continue
            if schedule := replayed(network, lists, modes):
                schedule = improved(network, schedule, self._options, _SEARCH_SECONDS)
                schedule = self._cheapened(schedule)
                lists = Lists(schedule.starts, schedule.modes)
                yield schedule

    def _cheapened(self, schedule: Schedule) -> Schedule:
        """Take cheaper modes, the greatest saving first, wherever that costs no time."""
        network, first = self._network, self._network.activities["first_mode"]
        owner = owners(network)
        savings = (self._costs[first + schedule.modes][owner] - self._costs) * network.modes["fits"]
        rows = np.argsort(-savings, kind="stable")[: np.count_nonzero(savings > 0)]
        for row in rows[:_MOST_CHEAPENINGS]:
            modes = schedule.modes.copy()
            modes[owner[row]] = row - first[owner[row]]
            allowed = (spare_budgets(network, modes) >= 0).all()
            trial = decoded(network, schedule.order, modes) if allowed else None
            saves = trial and self.cost(trial) < self.cost(schedule)
            if trial and saves and rank(network, trial) <= rank(network, schedule):
                schedule = trial
        return schedule

    def by_proof(self, cheapest: Schedule) -> Iterator[Schedule]:
        """The least cost within a makespan, then the least makespan at that cost, and so on."""
        horizon = cheapest.makespan
        if self.cost(cheapest) > self._least:
            horizon = max(horizon, safe_horizon(self._network))
            self.proven = horizon_is_certain(self._network)
        while schedule := self._solved("cost", horizon, self._most):
            shorter = self._solved("makespan", schedule.makespan - 1, self.cost(schedule))
            yield shorter or schedule
            horizon = min(horizon, (shorter or schedule).makespan) - 1

    def _solved(self, objective: str, horizon: int, limit: int) -> Schedule | None:
        network = self._within(limit)
        if (windows := find_windows(network, horizon, self._lateness)) is None:
            return None
        form = Formulation(network, windows)
        form.limit_energy()
        form.limit_capacity()
        form.model.require(form.lateness <= self._lateness)
        cost = form.model.integer(self._least, limit)
        form.model.require(cost == form.choice.total(self._costs))
        form.model.minimise(cost if objective == "cost" else form.makespan)
        answer = form.model.solve(self._effort / 2, self._control, self._options.seed)
        self._effort -= answer.effort
        self.proven &= answer.complete
        if answer.values is None:
            return None
        schedule = realised(network, form.choice.read(answer), form.starts(answer))
        self.proven &= schedule is not None and schedule.makespan <= answer.value(form.makespan)
        return schedule

    def _within(self, limit: int) -> Network:
        return self._network._replace(limits=np.append(self._network.limits[:-1], limit))


def _with_cost_budget(instance: Instance, costs: Sequence[Sequence[int]]) -> Instance:
    """It counts only what a mode costs over its activity's cheapest, in the largest unit."""
    extra = [[cost - min(row) for cost in row] for row in costs]
    unit, index = int(np.gcd.reduce(np.concatenate(extra))) or 1, len(instance.budgets)
    activities = []
    for activity, row in zip(instance.activities, extra, strict=True):
        modes = (
            replace(mode, use=(*mode.use, (index, cost // unit))) if cost else mode
            for mode, cost in zip(activity.modes, row, strict=True)
        )
        activities.append(replace(activity, modes=tuple(modes)))
    budget = Budget("the cost", sum(map(max, extra)) // unit)
    return replace(instance, activities=tuple(activities), budgets=(*instance.budgets, budget))
