"""The steps that are worth a trial, by what the critical chain runs through in simulation."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import TypeVar

from keelplan.solver.explanations.holds import holds
from keelplan.solver.model.solution import HoldKind
from keelplan.solver.what_if.kept_order import criticality_in_order

from .._plan.change import Action, Change
from .._plan.changes.costs import used
from .._plan.changes.saturdays import rests_on_saturdays
from .._plan.changes.subjects import has_work_left
from .._plan.partial_needs import peak_needs
from .._plan.plan import Task, TaskMode
from .advice import CurvePoint, Step
from .bench import Bench, Trial

SHORTER = 0.2
EVERYONE = ""
"""In place of a crew."""
_MOST_CREWS_LEVELLED = 12
_WAIT_WEIGHT = 10
"""A critical task that waits for a resource speaks this much more for it than one that uses it."""
_SHARES_OF_A_BUDGET_GAP = 0.25, 1.0
_GOOD_PART = 0.25
_Key = TypeVar("_Key")


class Ideas:
    """The steps have their changes, as generous as may help, but no words and no cost yet."""

    def __init__(self, bench: Bench, trial: Trial) -> None:
        self._bench, self._trial, self._translation = bench, trial, trial.translation
        self._most, instance = bench.effort.ideas, trial.translation.instance
        options = replace(trial.translation.options, runs=bench.effort.runs)
        self._critical = criticality_in_order(instance, trial.network, trial.steadiest, options)
        self._holds = [holds(trial.network, each) for each in trial.schedules]
        tasks = enumerate(trial.translation.tasks)
        self._open = {node: task for node, task in tasks if has_work_left(task)}
        self._supplies = {each.resource.name: each for each in trial.translation.renewables}
        self._budgets = {
            each.resource.name: each.steps[0][1]
            for each in trial.translation.consumables
            if each.constrains
        }

    def all(self, curve: Sequence[CurvePoint] = ()) -> list[Step]:
        return [
            *self._more_units(),
            *self._saturdays(),
            *(self._budgets_on(curve) or self._more_budget()),
            *islice(self._faster_modes(), self._most),
            *self._risks(),
            *self._dates(),
            *self._shorter_tasks(),
        ]

    def _mode(self, node: int) -> TaskMode:
        mode: TaskMode = self._translation.tasks[node].modes[self._trial.steadiest.modes[node]]
        return mode

    def _critical_work(self, node: int) -> float:
        timing, mode = self._translation.logic.timings[node], self._trial.steadiest.modes[node]
        return float(self._critical[node] * timing.minutes[mode])

    def _more_units(self) -> Iterator[Step]:
        """One unit, and also as many as a waiting task needs if that is more."""
        scores: dict[str, float] = defaultdict(float)
        wanted: dict[str, int] = {}
        for node in sorted(self._open, key=self._critical_work):
            for name in {name for mode in self._open[node].modes for name in peak_needs(mode)}:
                if name in self._supplies and self._supplies[name].constrains:
                    scores[name] += self._critical[node] + 1 / self._bench.effort.runs
            for hold in (each[node] for each in self._holds):
                if hold.kind is HoldKind.RESOURCE:
                    name = self._translation.renewables[hold.resource].resource.name
                    scores[name] += _WAIT_WEIGHT * self._critical[node]
                    wanted[name] = math.ceil(peak_needs(self._mode(node)).get(name, 1))
        most = _MOST_CREWS_LEVELLED if self._bench.effort.levels_to_screen else self._most + 1
        for place, name in enumerate(_best(dict(sorted(scores.items())), most)):
            more = wanted.get(name, 1) if place < self._most // 2 else 1
            for units in sorted({1, more}):
                changes = (*self._as_levelled(name), Change(Action.ADD, name, units))
                yield Step(kind="capacity", changes=changes, resource=name, units=units)

    def _as_levelled(self, name: str) -> list[Change]:
        """A run raises a capacity that one task exceeds. Units are added to the raised one."""
        rise = self._supplies[name].rise
        raised = rise and rise.since is None
        return [Change(Action.ADD, name, rise.needed - rise.stated)] if rise and raised else []

    def _saturdays(self) -> Iterator[Step]:
        scores: dict[str, float] = defaultdict(float)
        for node, task in self._open.items() if self._translation.frame.dated else ():
            time = self._translation.logic.timings[node].time
            if time and rests_on_saturdays(time) and not task.elapsed:
                for name in peak_needs(self._mode(node)).keys() & self._supplies.keys():
                    scores[name] += self._critical_work(node)
                scores[EVERYONE] += self._critical_work(node)
        for name in _best(dict(sorted(scores.items())), self._most + 1):
            changes = (Change(Action.SATURDAYS, name),)
            yield Step(kind="saturdays", changes=changes, resource=name or None)

    def _budgets_on(self, curve: Sequence[CurvePoint]) -> list[Step]:
        """What the curve's shortest point needs, and the best buy for a good part of that."""
        finish, steps = self._trial.finish.periods, {}
        least = _GOOD_PART * (finish - curve[0].finish.periods) if curve else 0.0
        for point in curve:
            numbers = dict(point.modes)
            modes = [task.modes[numbers.get(task.id, 1) - 1] for task in self._translation.tasks]
            lacking = {name: used(modes, name) - limit for name, limit in self._budgets.items()}
            over = [(name, amount) for name, amount in lacking.items() if amount > 1e-6]
            if len(over) == 1 and finish - point.finish.periods >= least > 0:
                steps[budget_step(*over[0])] = (finish - point.finish.periods) / over[0][1]
        return list(dict.fromkeys([*islice(steps, 1), *_best(steps, 1)]))

    def _more_budget(self) -> Iterator[Step]:
        for name, limit in islice(self._budgets.items(), self._most):
            tasks = self._translation.tasks
            gap = sum(max(used([mode], name) for mode in task.modes) for task in tasks) - limit
            amounts = {math.ceil(share * gap) for share in _SHARES_OF_A_BUDGET_GAP if gap > 0}
            yield from (budget_step(name, amount) for amount in sorted(amounts))

    def _faster_modes(self) -> Iterator[Step]:
        """Each comes with the budget and the units that it takes."""
        scores = {
            (node, index): self._critical[node] * (self._mode(node).minutes - mode.minutes)
            for node, task in self._open.items()
            for index, mode in enumerate(task.modes if not task.actuals else ())
        }
        prices = self._bench.prices
        for node, index in _best(scores, len(scores)):
            task, usual = self._open[node], self._mode(node)
            mode, changes = task.modes[index], [Change(Action.MODE, task.id, index + 1)]
            for name in self._budgets:
                if (more := round(used([mode], name) - used([usual], name), 6)) > 0:
                    changes.append(Change(Action.ADD, name, more))
            needs = peak_needs(mode)
            limited = (self._supplies[name] for name in needs.keys() & self._supplies.keys())
            if all(
                needs[each.resource.name] <= max(units for _, units in each.steps)
                for each in limited
                if each.constrains
            ):
                priced = prices.of_mode(mode) or prices.of_mode(usual)
                cost = prices.of_mode(mode) - prices.of_mode(usual) if priced else None
                yield Step(kind="mode", changes=tuple(changes), task=task.id, cost=cost)

    def _risks(self) -> Iterator[Step]:
        nodes, scores = self._translation.activity_of, {}
        for risk in self._translation.plan.risks:
            hit = (nodes[key] for key in risk.tasks if nodes.get(key) in self._open)
            exposure = sum(self._critical[node] for node in hit)
            scores[risk.name] = exposure * risk.probability * sum(risk.impact)
        for name in _best(scores, self._most):
            yield Step(kind="risk", changes=(Change(Action.REMOVE_RISK, name),), risk=name)

    def _dates(self) -> Iterator[Step]:
        """Tasks that one date holds are freed together, since each alone would gain nothing."""
        scores: dict[int, float] = defaultdict(float)
        owners: dict[int, dict[str, None]] = defaultdict(dict)
        schedule = self._trial.schedules[0]
        contested = any(hold.kind is HoldKind.RESOURCE for hold in self._holds[0])
        for node, task in enumerate(self._translation.tasks):
            timing, due = self._translation.logic.timings[node], self._trial.network.activities
            held = self._holds[0][node].kind is HoldKind.RELEASE
            for release in timing.release, timing.finish_release:
                if held and release and release.held_by.kind == "date":
                    scores[release.at] += self._critical[node]
                    owners[release.at][release.held_by.task or task.id] = None
            # A date to be met can claim resources that the critical chain needs.
            pressed = schedule.finishes[node] >= due["due"][node] and node in self._open
            if contested and pressed and timing.due:
                scores[timing.due.at] += 1 / self._bench.effort.runs
                owners[timing.due.at][task.id] = None
        for instant in _best(scores, self._most):
            changes = tuple(Change(Action.EASE, key) for key in owners[instant])
            yield Step(kind="constraint", changes=changes, task=changes[0].subject)

    def _shorter_tasks(self) -> Iterator[Step]:
        """Elapsed time, such as curing, is not work that can be hurried."""
        tasks: Mapping[int, Task] = self._open
        scores = {node: self._critical_work(node) for node in tasks if not tasks[node].elapsed}
        for node in _best(scores, self._most):
            changes = (Change(Action.SHORTEN, tasks[node].id, SHORTER),)
            yield Step(kind="shorter", changes=changes, task=tasks[node].id)


def budget_step(name: str, amount: float) -> Step:
    amount = math.ceil(amount * 100 - 1e-6) / 100
    changes = (Change(Action.ADD, name, amount),)
    return Step(kind="budget", changes=changes, resource=name, units=amount)


def _best(scores: Mapping[_Key, float], most: int) -> list[_Key]:
    """Of those with any score. The first of equals comes first."""
    return sorted((key for key in scores if scores[key] > 0), key=lambda key: -scores[key])[:most]
