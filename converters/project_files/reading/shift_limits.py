"""P6 resources whose limit differs by shift.

A task holds its resources from start to finish, nights included, so one limit that changed by the
hour would bind day work by night. Instead, the shifts are gathered into crews: two shifts belong
together if some task works in both. Each crew is a resource, with the least of its shifts' limits.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, time, timedelta
from itertools import pairwise

from keelplan._plan.partial_needs import peak_needs
from keelplan._plan.plan import Availability, Calendar, Plan, Resource, ResourceKind, Task
from keelplan._plan.problems import Problem, listing

from ..source.p6_survey import Shift, ShiftRate

_DAY = 24 * 60
_FEWEST_DAYS, _MOST_DAYS = 90, 730
"""For how long ahead a shift's higher limit is laid out, day by day."""


@dataclass(frozen=True)
class _Period:
    """A shift, in minutes after midnight. Its end may lie on the next day."""

    start: int
    end: int
    rates: tuple[ShiftRate, ...]

    def rate_on(self, moment: datetime) -> ShiftRate:
        """The first is dated by when it was entered, and holds before that too."""
        return next((rate for rate in reversed(self.rates) if rate.since <= moment), self.rates[0])

    def is_worked_on(self, calendar: Calendar) -> bool:
        hours = {span for day in calendar.week for span in day}
        return any(
            start + day < self.end and self.start < end + day
            for start, end in hours
            for day in (0, _DAY)
        )


_Crew = tuple[_Period, ...]


def with_shift_limits(plan: Plan, shifts: Mapping[str, Sequence[Shift]]) -> Plan:
    """`shifts` go by the resources' unique IDs."""
    uneven, unmanned, remarks = [], [], []
    for resource in plan.resources:
        if resource.kind is not ResourceKind.WORK or not (periods := _periods(shifts, resource)):
            continue
        crews = _crews(plan, resource, periods)
        names = [resource.name, *(f"{resource.name} ({_hours(crew)})" for crew in list(crews)[1:])]
        limited = []
        for name, (crew, users) in zip(names, crews.items(), strict=True):
            limited.append(replace(_limited(plan, resource, crew, users), name=name))
            plan = _reassigned(plan, users, resource.name, name)
            if limited[-1].capacity is None:
                unmanned += [name] * bool(users)
            elif users and _is_uneven(crew):
                uneven.append(name)
            elif users and len(crew) < len(periods):
                remarks.append(f'"{name}" has the limit of its shifts from {_hours(crew)}.')
        place = plan.resources.index(resource)
        resources = (*plan.resources[:place], *limited, *plan.resources[place + 1 :])
        plan = replace(plan, resources=resources)
    warnings = (*plan.warnings, *_warnings(uneven, unmanned))
    return replace(plan, warnings=warnings, remarks=(*plan.remarks, *remarks))


def _warnings(uneven: Sequence[str], unmanned: Sequence[str]) -> Iterator[Problem]:
    if uneven:
        yield Problem(
            "limits-by-shift",
            f"Work goes on across shifts that have different limits for {listing(uneven)}. The "
            "lowest limit above 0 then binds all work that lasts longer than a shift.",
        )
    if unmanned:
        yield Problem(
            "shift-without-limit",
            f"The limit of {listing(unmanned)} is 0 in every shift that its tasks work in, so it "
            "is not levelled. Set Max Units/Time for those shifts.",
        )


def _periods(shifts: Mapping[str, Sequence[Shift]], resource: Resource) -> list[_Period]:
    """Those that have a rate."""
    own = shifts.get(resource.id, ())
    ends = [shift.start for shift in own[1:]] + [shift.start + _DAY for shift in own[:1]]
    pairs = zip(own, ends, strict=True)
    return [_Period(shift.start, end, shift.rates) for shift, end in pairs if shift.rates]


def _crews(plan: Plan, resource: Resource, periods: Sequence[_Period]) -> dict[_Crew, list[Task]]:
    """Each crew with its unfinished tasks. The crew that has the most comes first."""
    calendars = {calendar.name: calendar for calendar in plan.calendars}
    by_calendar: dict[str, list[Task]] = {}
    for task in plan.tasks:
        is_open = task.kind.scheduled and not (task.actuals and task.actuals.finish)
        uses = task.modes[0].assignments if is_open and task.modes[0].minutes else ()
        if any(use.resource == resource.name and use.units for use in uses):
            paced = resource.calendar if task.resource_calendars else None
            by_calendar.setdefault(paced or task.calendar or "", []).append(task)
    crews: dict[_Crew, list[Task]] = {}
    for name, users in (by_calendar or {"": []}).items():
        calendar = calendars.get(name, plan.calendars[0])
        worked = {period for period in periods if period.is_worked_on(calendar)} or set(periods)
        for joined in [crew for crew in crews if worked.intersection(crew)]:
            worked.update(joined)
            users += crews.pop(joined)
        crews[tuple(period for period in periods if period in worked)] = users
    return dict(sorted(crews.items(), key=lambda each: -len(each[1])))


def _need(task: Task, name: str) -> float:
    return peak_needs(task.modes[0]).get(name, 0.0)


def _limited(plan: Plan, resource: Resource, crew: _Crew, users: Sequence[Task]) -> Resource:
    now = plan.status_date or plan.start or datetime.min
    resource = replace(resource, rate=crew[0].rate_on(now).price or None, availability=())
    changes = sorted({rate.since for period in crew for rate in period.rates[1:]})
    rows = [
        Availability(start, end, _lowest(crew, start or datetime.min))
        for start, end in pairwise([None, *changes, None])
    ]
    if not any(row.units for row in rows):
        return replace(resource, capacity=None)
    peaks = tuple(_peaks(plan, crew, users, resource.name))
    if len({row.units for row in rows}) == 1:
        return replace(resource, capacity=rows[0].units, availability=peaks)
    return replace(resource, capacity=0.0, availability=(*rows, *peaks))


def _lowest(crew: _Crew, moment: datetime) -> float:
    """A shift that nobody works does not count: the work would never fit."""
    limits = (period.rate_on(moment).units for period in crew)
    return min((units for units in limits if units > 0), default=0.0)


def _is_uneven(crew: _Crew) -> bool:
    dates = {rate.since for period in crew for rate in period.rates}
    return any(len({period.rate_on(date).units for period in crew}) > 1 for date in dates)


def _peaks(plan: Plan, crew: _Crew, users: Sequence[Task], name: str) -> Iterator[Availability]:
    """Each day's shifts that have more than the lowest limit, if a task is short enough for one.

    They only add room. A task that needed them would fit nowhere once it overran its shift.
    """
    start = plan.status_date or plan.start
    if not (start and users and _is_uneven(crew)):
        return
    too_long = min(task.modes[0].minutes for task in users) >= _DAY
    if too_long or max(_need(task, name) for task in users) > _lowest(crew, start):
        return
    finish = max(task.stored_finish or start for task in plan.tasks)
    for day in range(-1, min(max(2 * (finish - start).days, _FEWEST_DAYS), _MOST_DAYS)):
        midnight = datetime.combine(start, time()) + timedelta(days=day)
        for period in crew:
            since, until = (midnight + timedelta(minutes=at) for at in (period.start, period.end))
            if (units := period.rate_on(since).units) > _lowest(crew, since):
                yield Availability(since, until, units)


def _reassigned(plan: Plan, users: Sequence[Task], old: str, new: str) -> Plan:
    def moved(task: Task) -> Task:
        uses = tuple(
            replace(use, resource=new) if use.resource == old else use
            for use in task.modes[0].assignments
        )
        return replace(task, modes=(replace(task.modes[0], assignments=uses), *task.modes[1:]))

    keys = {task.id for task in users if old != new}
    return replace(plan, tasks=tuple(moved(t) if t.id in keys else t for t in plan.tasks))


def _hours(crew: _Crew) -> str:
    """From the first shift that follows none of the crew, to the last that none follows."""
    starts, ends = [each.start for each in crew], [each.end % _DAY for each in crew]
    first = next((at for at in starts if at not in ends), starts[0])
    last = next((at for at in reversed(ends) if at not in starts), first)
    return " to ".join(f"{at // 60:02}:{at % 60:02}" for at in (first, last))
