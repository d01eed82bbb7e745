"""A relaxation without people: for some sets of skills, one pool of all who have any of them.

At any moment, the places of those skills cannot outnumber the pool. If that holds for every set,
people can be found for each moment, though perhaps not the same ones from start to finish.
"""

import math
from dataclasses import replace
from itertools import combinations

import numpy as np

from ..model.instance import Activity, Instance, Renewable
from ..model.solution import Floats, Ints, Schedule
from ..model.workforce import Workforce

SkillSet = frozenset[int]
_MOST_SETS = 1100
_SLIGHT = 1e-9


class Pools:
    def __init__(self, instance: Instance, workforce: Workforce) -> None:
        self._instance, self._workforce = instance, workforce
        self._sets = self._worth_pooling()
        """Each has every skill that only its people have."""
        self._members = [self._people(each) for each in self._sets]
        self._capacities = [self._capacity(each) for each in self._members]
        self._first_modes = np.cumsum([0, *(len(each.modes) for each in instance.activities)])
        self._demands = self._whole_demands()

    def relaxed(self, chosen: list[int]) -> Instance:
        """The instance with these pools as further renewables."""
        instance, first = self._instance, len(self._instance.renewables)
        shares = np.unique(self._demands[:, chosen])
        unit = math.lcm(*(instance.renewables[p].unit for at in chosen for p in self._members[at]))
        unit = 1 if unit > 1 and self._are_whole(chosen, shares) else unit
        demands = np.floor(self._demands[:, chosen] * unit + _SLIGHT).astype(np.int64).tolist()

        def pooled(activity: Activity, row: int) -> Activity:
            modes = tuple(
                replace(mode, demand=(*mode.demand, *((k, n) for k, n in added if n)))
                for number, mode in enumerate(activity.modes)
                for added in [enumerate(demands[row + number], first)]
            )
            return replace(activity, modes=modes)

        pools = [
            Renewable(
                ", ".join(instance.renewables[each].name for each in sorted(self._members[at])),
                tuple((tick, round(units * unit)) for tick, units in self._capacities[at]),
                unit,
            )
            for at in chosen
        ]
        activities = tuple(map(pooled, instance.activities, self._first_modes.tolist()))
        return replace(instance, activities=activities, renewables=(*instance.renewables, *pools))

    def excesses(self, schedule: Schedule) -> Floats:
        """For each pool, the ticks of work that the schedule asks beyond it, as a share of it."""
        demands = self._demands[self._first_modes[:-1] + schedule.modes]
        ticks: Ints = np.concatenate([schedule.starts, schedule.finishes])
        order = ticks.argsort()
        ticks, use = ticks[order], np.concatenate([demands, -demands])[order].cumsum(axis=0)
        excesses = np.zeros(len(self._sets))
        for at, steps in enumerate(self._capacities):
            since, units = np.array(steps).T
            over = use[:, at] - units[since.searchsorted(ticks, "right") - 1] - 1e-6
            excesses[at] = np.maximum(0, over[:-1]) @ np.diff(ticks) / max(units.max(), _SLIGHT)
        return excesses

    def _are_whole(self, chosen: list[int], shares: Floats) -> bool:
        amounts = [*shares, *(units for at in chosen for _, units in self._capacities[at])]
        return all(each == round(each) for each in amounts)

    def _people(self, skills: SkillSet) -> frozenset[int]:
        return frozenset[int]().union(*(self._workforce.holders[each] for each in skills))

    def _worth_pooling(self) -> list[SkillSet]:
        """Small sets first, and all skills together. Someone without a limit spoils a pool."""
        holders, renewables = self._workforce.holders, self._instance.renewables
        skills = [
            skill
            for skill, people in enumerate(holders)
            if people and all(renewables[each].capacity for each in people)
        ]
        sets = [frozenset(skills)] if skills else []
        for size in range(1, len(skills)):
            if size > 1 and len(sets) + math.comb(len(skills), size) > _MOST_SETS:
                break
            sets += map(frozenset, combinations(skills, size))
        pools = dict.fromkeys(map(self._people, sets))
        return [frozenset(each for each in skills if holders[each] <= pool) for pool in pools]

    def _capacity(self, people: frozenset[int]) -> list[tuple[int, float]]:
        """In whole units."""
        changes = {0: 0.0}
        for person in people:
            renewable, before = self._instance.renewables[person], 0
            for tick, units in renewable.capacity or ():
                changes[tick] = changes.get(tick, 0.0) + (units - before) / renewable.unit
                before = units
        ticks = sorted(tick for tick, change in changes.items() if tick == 0 or change)
        return list(zip(ticks, np.cumsum([changes[each] for each in ticks]).tolist(), strict=True))

    def _whole_demands(self) -> Floats:
        """A row for each mode. Work that may go on above capacity asks nothing of a pool."""
        instance, skills = self._instance, len(self._workforce.holders)
        asked = np.zeros((self._first_modes[-1], skills + len(instance.renewables)))
        for index, activity in enumerate(instance.activities):
            for number, mode in enumerate(activity.modes):
                if activity.pinned or activity.protected or not mode.duration:
                    continue
                row = asked[self._first_modes[index] + number]
                for resource, units in mode.demand:
                    row[skills + resource] = units / instance.renewables[resource].unit
                opening = self._workforce.openings.get((index, number))
                for skill, people, share, throughout in opening.places if opening else ():
                    row[skill] += people * share * throughout
        counted = np.zeros((asked.shape[1], len(self._sets)))
        for at, (own, members) in enumerate(zip(self._sets, self._members, strict=True)):
            counted[[*own, *(skills + each for each in members)], at] = 1
        return asked @ counted
