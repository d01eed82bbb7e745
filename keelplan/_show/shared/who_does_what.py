"""Each person's tasks week by week, and each skill's load against its supply."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import NamedTuple

import numpy as np

from keelplan.solver.model.solution import Floats, Ints

from ..._plan.phrasing import number
from ..._plan.plan import Resource
from ..._plan.problems import counted
from ..._plan.skills import Place, Skills
from ..._plan.task_names import shown_id
from ..._plan.working_time import DAY, WEEK, date_of
from ..._result.result import Result
from ..._result.workload import Workload, week_edges
from .overview import last_schedule
from .weekly_load import MOST_WEEKS

_ROUNDING = 1e-6


class Stint(NamedTuple):
    """One task in one person's week."""

    id: str
    """As the planner knows it."""
    name: str
    hours: float
    running: bool

    def __str__(self) -> str:
        running = ", under way" * self.running
        return f"{self.id} {self.name} ({number(self.hours, 0)} h{running})"


class PersonWeek(NamedTuple):
    stints: list[Stint]
    share: float
    """Of the hours that they are there."""
    absence: str
    """Such as "Away 2 days". Empty in a usual week."""

    @property
    def lines(self) -> list[str]:
        return [*map(str, self.stints), *filter(None, [self.absence])]


class PersonRow(NamedTuple):
    name: str
    skills: str
    weeks: list[PersonWeek]


class SkillWeek(NamedTuple):
    needed: float
    supply: float
    """The hours of all who have the skill, less those that they spend on other work."""

    @property
    def share(self) -> float:
        return self.needed / max(self.supply, self.needed, _ROUNDING)

    def __str__(self) -> str:
        return f"{number(self.needed, 0)} of {number(self.supply, 0)} h"


class SkillRow(NamedTuple):
    name: str
    people: str
    weeks: list[SkillWeek]


class WhoDoesWhat(NamedTuple):
    """From the status date on, in the last schedule that was made."""

    weeks: list[datetime | int]
    skills: list[SkillRow]
    """The most loaded first."""
    people: list[PersonRow]

    @property
    def note(self) -> str:
        return (
            "Each skill shows the hours that tasks need of it, out of those that its people do not "
            "spend on other work. Below are each person's tasks."
        )


def who_does_what(result: Result) -> WhoDoesWhat | None:
    """None unless some task has a place for a skill."""
    schedule = last_schedule(result)
    places = {row.id: row.assigned for row in schedule.tasks if row.assigned}
    works = {use.name: use.work for use in schedule.resources}
    holders = Skills(result.plan.resources).holders
    named = {place.resource for team in places.values() for place in team}
    people = [r for r in result.plan.resources if r.name in works and (r.skills or r.name in named)]
    if not (places and people):
        return None
    last = max((each.until for work in works.values() for each in work.bookings), default=0)
    edges = week_edges(result.plan.calendars[0], works[people[0].name].now, last)[: MOST_WEEKS + 1]
    hours = {each.name: works[each.name].hours_by_booking(edges) for each in people}
    there = {each.name: _hours_there(works[each.name], edges) for each in people}
    needed = _hours_by_skill(places, works, hours)
    skills = []
    for skill in needed.keys() & holders.keys():
        names = [each.name for each in holders[skill] if each.name in hours]
        free = sum(np.maximum(0, there[name] - hours[name].sum(axis=0)) for name in names)
        weeks = map(SkillWeek, needed[skill].tolist(), (needed[skill] + free).tolist())
        count = "1 person" if len(names) == 1 else f"{len(names)} people"
        skills.append(SkillRow(skill, count, list(weeks)))
    tasks = {task.id: task for task in result.plan.tasks}

    def row(person: Resource) -> PersonRow:
        work, own = works[person.name], hours[person.name]
        stints: list[dict[str, float]] = [{} for _ in edges[1:]]
        for at in sorted(range(len(own)), key=lambda at: work.bookings[at].since):
            for week in np.flatnonzero(own[at] > _ROUNDING).tolist():
                id = work.bookings[at].task
                stints[week][id] = stints[week].get(id, 0.0) + float(own[at, week])
        shares = (own.sum(axis=0) / np.maximum(there[person.name], _ROUNDING)).tolist()
        listed = (
            [
                Stint(shown_id(tasks[id]), tasks[id].name, worked, bool(tasks[id].actuals))
                for id, worked in week.items()
            ]
            for week in stints
        )
        weeks = map(PersonWeek, listed, shares, _absences(work, edges))
        return PersonRow(person.name, ", ".join(person.skills), list(weeks))

    return WhoDoesWhat(
        [date_of(at) if result.start.date else n for n, at in enumerate(edges[:-1].tolist(), 1)],
        sorted(skills, key=lambda each: (-_utilisation(each), each.name)),
        list(map(row, people)),
    )


def _utilisation(skill: SkillRow) -> float:
    return SkillWeek(*map(sum, zip(*skill.weeks, strict=True))).share


def _hours_there(work: Workload, edges: Ints) -> Floats:
    available = work.available(edges)
    return work.minutes_at_work(edges) / 60 if available is None else available


def _hours_by_skill(
    places: Mapping[str, tuple[Place, ...]],
    works: Mapping[str, Workload],
    hours: Mapping[str, Floats],
) -> dict[str, Floats]:
    """A crew that fills places of several skills on one task shares its hours out among them."""
    found: dict[str, Floats] = {}
    for name, rows in hours.items():
        for booking, worked in zip(works[name].bookings, rows, strict=True):
            own = [each.skill for each in places.get(booking.task, ()) if each.resource == name]
            for skill in own:
                found[skill] = found.get(skill, 0.0) + worked / len(own)
    return found


def _absences(work: Workload, edges: Ints) -> Iterator[str]:
    """For each week, the days of their usual week on which they are not there."""
    midnights = np.arange(edges[0], edges[-1] + DAY, DAY)
    usual = ~work.rests_on(midnights[:-1]) & (midnights[:-1] >= work.now // DAY * DAY)
    off = usual & (_hours_there(work, midnights) <= 0) & (midnights[:-1] >= work.now)
    weeks = (each.reshape(-1, WEEK // DAY).sum(axis=1) for each in (usual, off))
    for days, away in zip(*weeks, strict=True):
        yield "" if not away else "Away" if away == days else f"Away {counted(int(away), 'day')}"
