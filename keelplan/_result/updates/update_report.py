"""The update: how this result differs from the one that it carried on from."""

from collections.abc import Iterator
from datetime import timedelta

from keelplan.solver.model.percentiles import chance, percentile
from keelplan.solver.model.solution import Floats, Solution

from ..._plan.moment import Moment
from ..._plan.plan import ResourceKind
from ..._plan.problems import Problem, counted
from ..._plan.record import Record, State, StatusPoint
from ..._plan.task_names import named, shown_id
from ..._record.carrying import state_of
from ..._record.matching import Match
from ..._solve.earlier_dates import instant_at
from ..._solve.translated_plan import Translation
from ..result import PlanSchedule, Result
from ..update import AfreshGain, Finished, Outlook, Threatened, Upcoming, Update
from .date_shifts import NOTHING, DateShifts
from .move_causes import MoveCauses
from .new_record import moment_from
from .swaps import swaps_of

_AHEAD, _AHEAD_PERIODS = timedelta(weeks=3), 15
_NO_RESOURCE = "(no resource)"
_MUCH_SHARE, _MUCH_PERIODS = 0.03, 2
"""A gain is worth telling from this share of the time left, and this many periods."""


def update_of(translation: Translation, solution: Solution, result: Result) -> Update | None:
    """`result` has its new record."""
    carried, schedule, record = translation.carried, result.robust, result.record
    robust = solution.robust
    if not (carried and schedule and record and result.deadline and robust and robust.forecast):
        return None
    finishes = robust.forecast.finishes
    status = moment_from(translation, record.history[-1].status)
    shifts = DateShifts(translation, carried, schedule)
    changes = MoveCauses(shifts, result.phrasing)
    given = (moment_from(translation, task.dates.finish) for task in carried.record.tasks)
    earlier, now = carried.record.history, _outlook(translation, record.history[-1])
    promised, promised_chance = _promised(translation, record, finishes)
    return Update(
        origin=carried.origin,
        afresh=result.plan.settings.afresh,
        status=status,
        deadline_carried=carried.deadline is not None,
        late=max(0.0, round(schedule.makespan - result.deadline.periods, 6)),
        before=_outlook(translation, earlier[-1]) if earlier else None,
        now=now,
        promised=promised,
        promised_chance=promised_chance,
        causes=tuple(changes.causes(max(given))),
        moves=tuple(sorted(changes.moves(), key=lambda move: move.start)),
        swaps=tuple(swaps_of(carried, result.plan, schedule)),
        waiting=len(changes.waiting),
        upcoming=tuple(sorted(_upcoming(result, schedule, status), key=_by_resource)),
        history=record.history,
        gain=_gain(translation, solution, now.p80.periods, status.periods),
        finished=tuple(sorted(_finished(shifts), key=lambda each: each.finish)),
        shown_ids={id: shown_id(shifts.tasks[id]) for id in shifts.rows},
        threatened=tuple(_threatened(shifts, schedule)),
        is_complete=all(state_of(task) is State.FINISHED for task in translation.tasks),
        given={
            id: shifts.then[id]
            for id, task in carried.match.given.items()
            if task.state is not State.FINISHED
        },
        given_to=dict(_given_to(carried.match)),
    )


def _given_to(match: Match) -> Iterator[tuple[str, frozenset[str]]]:
    for task in match.plan.tasks:
        if task.id in match.given and not task.actuals:
            names = [each.resource for each in task.modes[match.modes[task.id]].assignments]
            people = match.record.people.get(match.given[task.id].key, ())
            yield task.id, frozenset((*names, *(name for _, name in people)))


def update_warnings(result: Result) -> Iterator[Problem]:
    update, phrasing = result.update, result.phrasing
    if not (update and result.deadline and result.baseline) or update.is_complete:
        return
    if update.late:
        best = result.baseline.makespan - result.deadline.periods
        outlook = (
            f"Even the shortest schedule found ends {phrasing.length(best)} after it."
            if best > NOTHING
            else "Planning afresh could still meet it on paper."
        )
        yield Problem(
            "deadline-missed",
            f"The deadline, {phrasing.when(result.deadline)}, can no longer be met with these "
            f"dates: they end {phrasing.length(update.late)} after it. {outlook} Ask for advice "
            "on a recovery plan, or set another date as the deadline.",
        )
    if update.gain:
        yield Problem(
            "afresh-gains",
            f"Planning afresh would bring P80 forward by about "
            f"{phrasing.length(round(update.gain.periods))}, and move about "
            f"{counted(update.gain.tasks, 'task')}. For that, use --afresh or Plan afresh.",
        )


def _finished(shifts: DateShifts) -> Iterator[Finished]:
    for id, row in shifts.rows.items():
        given = shifts.match.given.get(id)
        if state_of(shifts.tasks[id]) is State.FINISHED and not (
            given and given.state is State.FINISHED
        ):
            before = shifts.then[id].finish if given else None
            yield Finished(id, row.name, before, row.finish, shifts.finish(id))


def _threatened(shifts: DateShifts, schedule: PlanSchedule) -> Iterator[Threatened]:
    for each in schedule.forecast.required if schedule.forecast else ():
        if each.required and each.is_unlikely:
            task = shifts.tasks.get(each.id or "")
            found = Threatened(
                named(task) if task else "the finish",
                each.required,
                each.planned,
                each.chance or 0.0,
                "unlikely",
            )
            if task and state_of(task) is State.FINISHED:
                yield found._replace(state="finished later")
            else:
                yield found._replace(state="planned later") if each.short else found


def _outlook(translation: Translation, point: StatusPoint) -> Outlook:
    whens = point.finish, point.own_p80, point.p80
    finish, own_p80, p80 = (moment_from(translation, when) for when in whens)
    return Outlook(finish, own_p80, p80, point.chance)


def _promised(
    translation: Translation, record: Record, finishes: Floats
) -> tuple[Moment | None, float | None]:
    if record.promised is None:
        return None, None
    axis = translation.axis
    instant = instant_at(record.promised, translation.frame, axis.origin)
    return axis.moment_at(instant), float(chance(finishes, axis.ticks_until(instant)))


def _gain(
    translation: Translation, solution: Solution, p80: float, now: float
) -> AfreshGain | None:
    if solution.afresh is None or solution.robust is None:
        return None
    (schedule, finishes), kept = solution.afresh, solution.robust.schedule
    sooner = translation.axis.finish(float(percentile(finishes, 80)))
    gain = p80 - sooner.periods
    if gain < max(_MUCH_PERIODS, _MUCH_SHARE * (p80 - now)):
        return None
    return AfreshGain(gain, int((schedule.starts != kept.starts)[: len(translation.tasks)].sum()))


def _upcoming(result: Result, schedule: PlanSchedule, status: Moment) -> Iterator[Upcoming]:
    tasks = {task.id: task for task in result.plan.tasks}
    crews = {each.name for each in result.plan.resources if each.kind is ResourceKind.WORK}
    for row in schedule.tasks:
        soon = row.start.periods < status.periods + _AHEAD_PERIODS
        if row.start.date and status.date:
            soon = row.start.date <= status.date + _AHEAD
        if soon and not tasks[row.id].actuals:
            names = (each.resource for each in tasks[row.id].modes[row.mode - 1].assignments)
            for name in dict.fromkeys(filter(crews.__contains__, names)) or [_NO_RESOURCE]:
                yield Upcoming(name, row.id, row.name, row.start, row.finish)


def _by_resource(each: Upcoming) -> tuple[bool, str, Moment]:
    return each.resource == _NO_RESOURCE, each.resource.casefold(), each.start
