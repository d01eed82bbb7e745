"""The steps that are worth a trial, by what the critical chain runs through in simulation."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import TypeVar

from keelplan.solver.explanations.holds import holds
from keelplan.solver.model.instance import LinkKind
from keelplan.solver.model.solution import HoldKind

from .._plan.change import Action, Change
from .._plan.changes.costs import used
from .._plan.changes.subjects import has_work_left, is_waiting
from .._plan.partial_needs import peak_needs
from .._plan.plan import Task, TaskMode
from .advice import CurvePoint, Step
from .bench import Bench, Trial
from .criticality import criticality
from .overtime import extra_hours
from .people import WAIT_WEIGHT, more_people
from .whole_runs import forecast_of

SHORTER = 0.2
_MOST_CREWS_LEVELLED = 12
_OVERLAP = 1 / 3
"""Of the shorter of two tasks."""
_SHARES_OF_A_BUDGET_GAP = 0.25, 1.0
_GOOD_PART = 0.25
_Key = TypeVar("_Key")


class Ideas:
    """The steps have their changes, as generous as may help, but no words and no cost yet."""

    def __init__(self, bench: Bench, trial: Trial) -> None:
        self._bench, self._trial, self._translation = bench, trial, trial.translation
        self._holds = [holds(trial.network, each) for each in trial.schedules]
        self._most, self._critical = bench.effort.ideas, criticality(bench, trial, self._holds[0])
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
            *more_people(self._bench, self._trial, self._critical, self._holds[0]),
            *extra_hours(self._bench, self._trial, self._critical),
            *self._overlaps(),
            *(self._budgets_on(curve) or self._more_budget()),
            *islice(self._faster_modes(), self._most),
            *self._mitigations(),
            *self._dates(),
        ]

    def findings(self) -> list[Step]:
        removed = (Change(Action.REMOVE_RISK, name) for name in self._risks(mitigable=False))
        risks = (Step(kind="risk", changes=(each,), risk=each.subject) for each in removed)
        return [*self._shorter_tasks(), *risks]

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
                    scores[name] += WAIT_WEIGHT * self._critical[node]
                    wanted[name] = math.ceil(peak_needs(self._mode(node)).get(name, 1))
        most = _MOST_CREWS_LEVELLED if self._bench.effort.levels_to_screen else self._most + 1
        crews = {name: scores[name] for name in sorted(scores) if not self._is_person(name)}
        for place, name in enumerate(_best(crews, most)):
            more = wanted.get(name, 1) if place < self._most // 2 else 1
            for units in sorted({1, more}):
                changes = (*self._as_levelled(name), Change(Action.ADD, name, units))
                yield Step(kind="capacity", changes=changes, resource=name, units=units)

    def _is_person(self, name: str) -> bool:
        """There is no second Ann. Her skill is hired instead."""
        supply = self._supplies[name]
        return bool(supply.resource.skills) and all(units <= 1 for _, units in supply.steps)

    def _as_levelled(self, name: str) -> list[Change]:
        """A run raises a capacity that one task exceeds. Units are added to the raised one."""
        rise = self._supplies[name].rise
        raised = rise and rise.since is None
        return [Change(Action.ADD, name, rise.needed - rise.stated)] if rise and raised else []

    def _overlaps(self) -> Iterator[Step]:
        """Of work that follows straight on other work. A wait cannot be overlapped."""
        translation, schedule = self._translation, self._trial.schedules[0]
        plan, timings = translation.plan, translation.logic.timings
        work = {node for node, task in self._open.items() if not is_waiting(plan, task)}
        scores: dict[Change, float] = {}
        for node in sorted(each for each in work if self._critical[each] > 0):
            task = self._open[node]
            for link in task.links if not task.actuals else ():
                before = translation.activity_of.get(link.predecessor, -1)
                is_plain = not (link.lag.amount or link.maximal or link.mode_lags or link.implied)
                if before in work and link.kind is LinkKind.FS and is_plain:
                    minutes = min(timings[n].minutes[schedule.modes[n]] for n in (before, node))
                    days = math.floor(_OVERLAP * minutes / plan.owner(task).minutes_per_day + 1e-6)
                    change = Change(Action.OVERLAP, task.id, days, other=link.predecessor)
                    scores[change] = days * min(self._critical[before], self._critical[node])
        for change in _best(scores, self._most):
            yield Step(kind="overlap", changes=(change,), task=change.subject, hours=0.0)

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
                hours = max(0.0, prices.crew_hours(mode) - prices.crew_hours(usual))
                yield Step(
                    kind="mode", changes=tuple(changes), task=task.id, cost=cost, hours=hours
                )

    def _risks(self, mitigable: bool) -> list[str]:
        nodes, scores, plan = self._translation.activity_of, {}, self._translation.plan
        for risk in plan.risks:
            if (risk.can_be_mitigated and not plan.settings.mitigated) is mitigable:
                hit = [nodes[key] for key in risk.tasks if nodes.get(key) in self._open]
                exposure = sum(
                    self._critical_work(node) if risk.relative else self._critical[node]
                    for node in hit
                )
                after = risk.mitigated()
                left = after.probability * sum(after.impact) if mitigable else 0.0
                scores[risk.name] = exposure * (risk.probability * sum(risk.impact) - left)
        return _best(scores, self._most)

    def _mitigations(self) -> Iterator[Step]:
        risks = {risk.name: risk.mitigation for risk in self._translation.plan.risks}
        for name in self._risks(mitigable=True):
            changes, mitigation = (Change(Action.MITIGATE, name),), risks[name]
            cost = mitigation.cost if mitigation else None
            yield Step(kind="mitigation", changes=changes, risk=name, cost=cost)

    def _dates(self) -> Iterator[Step]:
        """Tasks that one date holds are freed together, since each alone would gain nothing.

        A required date is what the advice is to meet, and so is never eased.
        """
        scores: dict[int, float] = defaultdict(float)
        owners: dict[int, dict[str, None]] = defaultdict(dict)
        required = {each.id for each in forecast_of(self._bench.result).required}
        required |= {goal.id for goal in self._bench.aim.goals}
        for node, task in enumerate(self._translation.tasks):
            timing = self._translation.logic.timings[node]
            held = self._holds[0][node].kind is HoldKind.RELEASE
            for release in timing.release, timing.finish_release:
                is_dated = held and release and release.held_by.kind == "date"
                if (
                    release
                    and is_dated
                    and (owner := release.held_by.task or task.id) not in required
                ):
                    scores[release.at] += self._critical[node]
                    owners[release.at][owner] = None
        for instant in _best(scores, self._most):
            changes = tuple(Change(Action.EASE, key) for key in owners[instant])
            yield Step(kind="constraint", changes=changes, task=changes[0].subject, hours=0.0)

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
