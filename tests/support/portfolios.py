"""Portfolios that a reader can check by hand, of the plans in dated_plans.py."""

from keelplan._plan.plan import Project
from keelplan._portfolio.merging import merged
from support.dated_plans import evening, lift, plan


def job(name, days, due=None, **more):
    """One lift on the crane that all share. It is due on that day of March."""
    return plan(lift("Lift", days), name=name, due=due and evening(due), **more)


def portfolio(*plans, priorities=None, weights=None):
    priorities, weights = priorities or [500] * len(plans), weights or [1] * len(plans)
    return merged(list(map(Project, (each.name for each in plans), plans, priorities, weights)))


def own(result):
    return {each.standing.name: each for each in result.projects}


def last_days(result, schedule="baseline"):
    """The day of March on which each project ends."""
    return {name: getattr(each, schedule).finish.date.day for name, each in own(result).items()}
