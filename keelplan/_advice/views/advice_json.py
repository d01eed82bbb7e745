"""Advice as JSON, in the format that docs/reference/advice-format.md describes."""

from pathlib import Path

from ..._plan.change import Change
from ..._show.json_parts import (
    JsonObject,
    date_text,
    moment_fields,
    record,
    warning_record,
    write_record,
)
from ..advice import Advice, CurvePoint, Goal, GoalDates, Option, Outcome, Package, Step

FORMAT = 1


def write_advice_json(advice: Advice, path: Path) -> None:
    """What has no value is left out."""
    result = advice.result
    whole = record(
        format=FORMAT,
        name=result.plan.name,
        start_date=date_text(result.start),
        period_minutes=result.period_minutes,
        summary=advice.summary,
        goals=[_goal(each) for each in advice.goals],
        now=record(**_prospects(advice.now), cost=advice.cost),
        afresh=advice.afresh and record(**_prospects(advice.afresh)),
        noise=advice.noise,
        **moment_fields("target", advice.target),
        package=advice.package and _package(advice.package),
        options=[_option(each) for each in advice.options],
        findings=[record(**_step(e), **_outcome(e.outcome)) for e in advice.findings],
        cuts=[_option(each) for each in advice.cuts],
        trade_off=[_point(each) for each in advice.trade_off],
        trade_off_proven=advice.trade_off_proven,
        taken=advice.taken,
        assumptions=advice.assumptions,
        warnings=[warning_record(each) for each in advice.warnings],
    )
    write_record(whole, path)


def _dates(found: Outcome | GoalDates | CurvePoint) -> JsonObject:
    finish = {"makespan": found.finish.periods, "finish_date": date_text(found.finish)}
    return finish | moment_fields("p80", found.p80)


def _goal(goal: Goal) -> JsonObject:
    due = moment_fields("due", goal.date)
    return record(id=goal.id, name=goal.name, **due, why=goal.why, weight=goal.weight)


def _prospects(outcome: Outcome) -> JsonObject:
    goals = [record(**_dates(each), chance=each.chance) for each in outcome.goals]
    return _dates(outcome) | record(chance=outcome.chance, lateness=outcome.lateness, goals=goals)


def _outcome(outcome: Outcome) -> JsonObject:
    gains = {"goal_gain": outcome.goal_gain, "gain": outcome.gain, "p80_gain": outcome.p80_gain}
    return _prospects(outcome) | gains | {"basis": outcome.basis}


def _step(step: Step) -> JsonObject:
    return record(
        kind=step.kind,
        text=step.text,
        resource=step.resource,
        skill=step.skill,
        task=step.task,
        risk=step.risk,
        units=step.units,
        **moment_fields("from", step.needed and step.needed.start),
        **moment_fields("to", step.needed and step.needed.finish),
        cost=None if step.cost is None else round(step.cost, 2),
        crew_hours=None if step.hours is None else round(step.hours, 1),
        changes=[_change(change) for change in step.changes],
    )


def _change(change: Change) -> JsonObject:
    days = {"from": change.first, "to": change.last}
    return record(
        change=str(change.action),
        applies_to=change.subject,
        amount=change.amount,
        **{"with": change.other or None},
        **{name: day and day.isoformat() for name, day in days.items()},
    )


def _option(option: Option) -> JsonObject:
    return record(number=option.number, **_step(option), **_outcome(option.outcome))


def _package(package: Package) -> JsonObject:
    return record(
        reached=package.reached,
        **_outcome(package.outcome),
        cost=package.cost,
        crew_hours=round(package.hours, 1),
        steps=[_step(step) for step in package.steps],
    )


def _point(point: CurvePoint) -> JsonObject:
    modes = [{"id": key, "mode": mode} for key, mode in point.modes]
    return record(**_dates(point), cost=point.cost, modes=modes)
