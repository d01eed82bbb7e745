"""Plans that a reader can check by hand. They start on Monday 1 March 2027, and work 8 to 5."""

from datetime import date, datetime

import pytest

import keelplan
from keelplan._plan.plan import (
    OFFICE_HOURS,
    Assignment,
    Calendar,
    Constraint,
    ConstraintKind,
    Lag,
    Plan,
    Resource,
    SpecialDays,
    Task,
    TaskKind,
    TaskLink,
    TaskMode,
)
from keelplan._plan.problems import InputError
from keelplan.solver.model.instance import LinkKind

DAY = 480
EVERY_DAY = Calendar("Every day", (OFFICE_HOURS,) * 7)
CRANE = Resource("Crane", capacity=1)


def morning(day):
    """Of March 2027, in which the 1st, 8th, 15th, 22nd and 29th are Mondays."""
    return datetime(2027, 3, day, 8)


def evening(day):
    return datetime(2027, 3, day, 17)


def days(first, last):
    return morning(first), evening(last)


def away(name, first, last):
    return Calendar(name, special=(SpecialDays(date(2027, 3, first), date(2027, 3, last)),))


def mode(length, **units):
    return TaskMode(length * DAY, tuple(Assignment(*each) for each in units.items()))


def link(predecessor, kind="FS", lag=0, **more):
    return TaskLink(
        predecessor, LinkKind(kind), lag if isinstance(lag, Lag) else Lag(lag * DAY), **more
    )


def _links(links):
    return tuple(link(each) if isinstance(each, str) else each for each in links)


def task(name, length, *links, uses=None, **more):
    """Its name is also its ID. A link that is just a name is finish to start."""
    modes = more.pop("modes", (mode(length, **(uses or {})),))
    return Task(name, name, modes, _links(links), **more)


def lift(name, length, *links, **more):
    return task(name, length, *links, uses={"Crane": 1}, **more)


def summary(name, *links, **more):
    return Task(name, name, (), _links(links), TaskKind.SUMMARY, **more)


def bound(kind, when=None):
    return {"constraints": (Constraint(ConstraintKind[kind], when),)}


def stored(first, last):
    return {"stored_start": morning(first), "stored_finish": evening(last)}


def plan(*tasks, calendars=(), **more):
    usual = {"name": "Yard", "start": morning(1), "resources": (CRANE,)}
    return Plan(tasks=tasks, calendars=(Calendar(), *calendars), **usual | more)


def solved(plan, **settings):
    return keelplan.compute(plan, **{"stop_after": "baseline", "workers": 1} | settings)


def quickly(plan, **settings):
    """All the stages, with little searching."""
    return solved(plan, **{"stop_after": "robust", "cycles": 1, "runs": 200} | settings)


def by_id(schedule):
    return {each.id: each for each in schedule.tasks}


def dates(schedule):
    return {each.id: (each.start.date, each.finish.date) for each in schedule.tasks}


def baseline(plan, **settings):
    return dates(solved(plan, **settings).baseline)


def warnings(result):
    return {each.code: each for each in result.warnings}


def refusal(plan, **settings):
    with pytest.raises(InputError) as refused:
        solved(plan, **settings)
    return refused.value.problems
