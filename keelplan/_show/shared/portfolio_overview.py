"""A portfolio's first screen: a row for each project, worst first, and what that comes to."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import groupby
from typing import NamedTuple

from ..._plan.moment import Moment
from ..._plan.phrasing import Phrasing, capitalised, number, percent
from ..._plan.problems import counted, listing
from ..._result.forecast import SURE_ENOUGH
from ..._result.project_standing import ProjectStanding
from ..._result.result import Result
from ..._result.update import Zone
from .figures import ABSENT, Figure
from .overview import last_schedule, overview

HEADINGS = (
    "Project", "Due", "Finish alone", "Finish together", "Work to", "Promise",
    "Chance of due date", "Waits most for", "Status",
)  # fmt: skip
_ZONES: tuple[Zone, ...] = "red", "amber", "green"
_NOTICEABLE = 0.5
"""In periods. A P80 that moves by less has not moved."""
_MOST_NAMED = 8


class ProjectRow(NamedTuple):
    project: str
    has_due_date: bool
    due: Figure
    alone: Figure
    together: Figure
    work_to: Figure
    promise: Figure
    chance: Figure
    waits_for: str
    status: str
    zone: Zone

    @property
    def name(self) -> str:
        """With the mark of the note on projects that have no due date."""
        return self.project if self.has_due_date else f"{self.project} *"

    @property
    def figures(self) -> tuple[Figure, ...]:
        return self.due, self.alone, self.together, self.work_to, self.promise, self.chance

    @property
    def texts(self) -> tuple[str, ...]:
        """One for each of HEADINGS."""
        return self.name, *(each.text for each in self.figures), self.waits_for, self.status


@dataclass(frozen=True)
class PortfolioOverview:
    title: str
    subtitle: str
    headline: str
    zone: Zone
    """The worst project's."""
    rows: tuple[ProjectRow, ...]
    notes: tuple[str, ...]
    """Who goes first, and how to read the rows."""
    changes_title: str
    changes: tuple[str, ...]
    """What a new project can be promised, and what has become of the others' promises."""


def portfolio_overview(result: Result) -> PortfolioOverview:
    phrasing, standings = result.phrasing, [standing_of(own) for own in result.projects]
    rated = sorted(
        (
            (_badness(own, row), row)
            for own in result.projects
            for row in [project_row(own, phrasing)]
        ),
        key=lambda pair: pair[0],
    )
    rows = tuple(row for _, row in rated)
    parts = [
        counted(len(rows), "project"),
        counted(len(result.unlevelled.tasks), "task"),
        counted(len(result.unlevelled.resources), "resource"),
    ]
    origins = {own.update.origin for own in result.projects if own.update}
    parts += [f"carried on from {origins.pop()}"] if len(origins) == 1 else []
    has_new = any(each.is_new for each in standings)
    return PortfolioOverview(
        title=result.plan.name.strip() or "Portfolio",
        subtitle=" · ".join(parts),
        headline=_headline(rows, standings),
        zone=rows[0].zone,
        rows=rows,
        notes=tuple(_notes(standings)),
        changes_title="Can we take this on?" if has_new else "Since the previous result",
        changes=(*_newcomers(result, phrasing), *_losses(result, phrasing)),
    )


def standing_of(result: Result) -> ProjectStanding:
    assert result.standing is not None
    return result.standing


def project_row(result: Result, phrasing: Phrasing) -> ProjectRow:
    standing, chance = standing_of(result), _chance(result)
    together = (result.baseline or result.unlevelled).finish
    waits = standing.waits_for if standing.alone and standing.alone < together else None
    promise = overview(result).headline.promise.figure
    return ProjectRow(
        standing.name,
        standing.has_due_date,
        _figure(standing.due, phrasing),
        _figure(standing.alone, phrasing),
        _figure(together, phrasing),
        _figure(result.robust.finish if result.robust else None, phrasing),
        promise._replace(text=phrasing.day(day))
        if isinstance(day := promise.value, datetime)
        else promise,
        ABSENT if chance is None else Figure(percent(chance), chance, "share"),
        f"{waits[0]}, on {waits[1]}" if waits else "",
        *_status(result, phrasing),
    )


def _figure(moment: Moment | None, phrasing: Phrasing) -> Figure:
    if moment is None:
        return ABSENT
    text = capitalised(phrasing.when(moment))
    return (
        Figure(text, moment.date, "date") if moment.date else Figure(text, moment.periods, "period")
    )


def _chance(result: Result) -> float | None:
    standing = standing_of(result)
    return standing.robust_chance if result.robust else standing.baseline_chance


def _late_by(result: Result) -> float:
    return last_schedule(result).makespan - standing_of(result).due.periods


def _status(result: Result, phrasing: Phrasing) -> tuple[str, Zone]:
    """A due date comes first. Then, in an update, what has become of the deadline."""
    standing, chance, update = standing_of(result), _chance(result), result.update
    tasks = [task for task in result.plan.tasks if task.kind.scheduled]
    if all(task.actuals and task.actuals.finish for task in tasks):
        return "Finished", "green"
    if standing.has_due_date and (late := round(_late_by(result), 2)) > 0:
        return f"Late by {phrasing.length(late)}", "red"
    if any(task.late > 0 for task in last_schedule(result).tasks):
        return "Misses a required date", "red"
    if update and update.zone == "red":
        return "Past its deadline" if update.late else "Losing its margin", "red"
    forecast = last_schedule(result).forecast
    unlikely = forecast and any(each.is_unlikely for each in forecast.required)
    if unlikely or (standing.has_due_date and chance is not None and chance < SURE_ENOUGH):
        return "At risk", "amber"
    if update and update.zone == "amber":
        return "Losing its margin", "amber"
    return "On track" if standing.has_due_date else "No due date", "green"


def _badness(result: Result, row: ProjectRow) -> tuple[float, ...]:
    chance, has_date = _chance(result) or 0.0, standing_of(result).has_due_date
    late = _late_by(result)
    return _ZONES.index(row.zone), not has_date, -max(0.0, late), round(chance, 2), -late


def _headline(rows: Sequence[ProjectRow], standings: Sequence[ProjectStanding]) -> str:
    red, amber = ([row.project for row in rows if row.zone == zone] for zone in _ZONES[:2])
    clauses = [
        f"{listing(names)} {'is' if len(names) == 1 else 'are'} {state}"
        for names, state in ((red, "behind"), (amber, "at risk"))
        if names
    ]
    if clauses:
        return f"{'; '.join(clauses)}."
    if not any(each.has_due_date for each in standings):
        return "No project has a due date. Each gets a date that can be promised."
    return "Every project with a due date is on track."


def _notes(standings: Sequence[ProjectStanding]) -> Iterator[str]:
    def rank(each: ProjectStanding) -> tuple[bool, int]:
        return each.is_new, -each.priority

    turns = [list(own) for _, own in groupby(sorted(standings, key=rank), key=rank)]
    if len({each.priority for each in standings}) > 1:
        named = [
            f"{listing(each.name for each in own)} "
            f"({'new, ' * own[0].is_new}priority {own[0].priority})"
            for own in turns
        ]
        named[_MOST_NAMED - 1 : -1] = ["others"] if len(named) > _MOST_NAMED else []
        yield f"The larger priority goes first: {', then '.join(named)}."
    elif len(turns) > 1:
        yield "The projects that were already promised go first."
    else:
        yield "No project has priority over another, so the order is the one with least lateness."
    if weighed := [each for each in standings if each.weight != 1]:
        weights = (f'{number(each.weight, 2)} for "{each.name}"' for each in weighed)
        yield f"A day late counts as {', '.join(weights)}."
    yield (
        "Alone and together are the earliest finishes, without and with the other projects. The "
        "date to work to leaves room for delays, and the promise has a chance of at least 8 in 10."
    )
    if not all(each.has_due_date for each in standings):
        yield "* It has no due date, so it counts as due when its links alone would let it end."


def _newcomers(result: Result, phrasing: Phrasing) -> Iterator[str]:
    for own in result.projects:
        standing, row = standing_of(own), project_row(own, phrasing)
        if standing.is_new and row.promise != ABSENT:
            due = f" Its due date, {row.due.text}, has a chance of {row.chance.text}."
            promise = f'"{standing.name}" can be promised for {row.promise.text}.'
            yield promise + due * standing.has_due_date


def _losses(result: Result, phrasing: Phrasing) -> Iterator[str]:
    """Greatest first."""
    found = []
    for own in result.projects:
        if (update := own.update) and update.before:
            shift = update.now.p80.periods - update.before.p80.periods
            amount, way = (
                phrasing.length(max(1, round(abs(shift)))),
                "loses" if shift > 0 else "gains",
            )
            change = (
                f"{way} {amount} at P80" if abs(shift) >= _NOTICEABLE else "loses nothing at P80"
            )
            moved = (
                f"{counted(len(update.moves), 'task')} moved" if update.moves else "keeps its dates"
            )
            text = f'"{standing_of(own).name}" {change}, and {"has " * bool(update.moves)}{moved}.'
            if update.promised and update.promised_chance is not None:
                text += (
                    f" Its promise of {phrasing.when(update.promised)} now has a chance of "
                    f"{percent(update.promised_chance)}."
                )
            found.append((shift, text))
    yield from (text for _, text in sorted(found, reverse=True))
