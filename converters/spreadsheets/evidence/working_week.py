"""On which days and in which hours a sheet's tasks are worked, where no calendar says."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from statistics import mode

from keelplan._plan.plan import Calendar, Hours, TaskKind
from keelplan._plan.working_time import DAY, minutes_in

from ..finding.cell_reader import Reading
from ..finding.found_table import SAMPLE, Table
from ..finding.task_columns import length_unit
from ..notation.conventions import Conventions
from ..notation.dates import whole_day
from ..notation.hours import spell_hours
from ..notation.lengths import Length
from ..other_tables.read_calendars import TypedCalendars
from ..task_table.task_rows import DraftTask
from ..task_table.typed_dates import Spans, is_driven_by_dates
from .typed_spans import (
    WEEKDAYS,
    TypedSpan,
    length_in,
    spans_between_starts,
    typed_spans,
    use_dates_for_durations,
)

_EVERY_DAY = range(7)
_WEEKS: dict[Sequence[int], str] = {
    WEEKDAYS: "Monday to Friday",
    _EVERY_DAY: "all seven days",
    range(6): "Monday to Saturday",
    (6, 0, 1, 2, 3): "Sunday to Thursday",
}
_CONVINCING = 0.8
_BREAKS = ((0, 0), (720, 60), (780, 60), (720, 30), (750, 30), (720, 90), (720, 120), (780, 120))
"""When a midday break may begin, and how long it may last, in minutes."""
_REMEDY = "To change that, add a Calendars sheet, as the template has."


def check_working_week(
    drafts: Sequence[DraftTask], calendars: TypedCalendars, reading: Reading
) -> None:
    table = drafts[0].row.table
    tasks = {each.row.number for each in drafts[: 10 * SAMPLE] if each.kind is TaskKind.TASK}
    spans = [span for span in typed_spans(table, reading.conventions) if span.row.number in tasks]
    if calendars.defined:
        return
    exact = _exact_days(spans or spans_between_starts(table, reading), reading.conventions)
    week, but_last = exact or (_likelier_week(spans, reading.conventions), False)
    timed = [span for span in spans if isinstance(span.start, datetime)]
    if 2 * len(timed) > len(spans):
        week = _settle_hours(timed, week, calendars, reading)
    elif spans and (but_last or (is_driven_by_dates(table) and table.texts("predecessors"))):
        _settle_last_day(table, spans, week, but_last, reading)
    if week != WEEKDAYS:
        _work(calendars, week, calendars.project.week[0], reading)
        reading.warn(
            "seven-day-week" if week == _EVERY_DAY else "guessed-calendar",
            f"The sheet's dates show work on {_WEEKS[week]}, so that was taken as the working "
            f"week. {_REMEDY}",
            table.where("start"),
        )


def _calendar(like: Calendar, week: Sequence[int], hours: Hours) -> Calendar:
    return replace(like, week=tuple(hours if day in week else () for day in _EVERY_DAY))


def _work(calendars: TypedCalendars, week: Sequence[int], hours: Hours, reading: Reading) -> None:
    calendars.by_name[calendars.project.name] = _calendar(calendars.project, week, hours)
    minutes = len(week) * reading.conventions.minutes_per_day
    reading.conventions = replace(reading.conventions, minutes_per_week=minutes)


def _length(span: TypedSpan, conventions: Conventions) -> Length | None:
    """Its duration, if that is some working time."""
    table = span.row.table
    if "duration" not in table:
        return None
    length = length_in(
        span.row, table.fields["duration"][0].column, length_unit(table), conventions
    )
    return length if length and length.minutes and not length.elapsed else None


def _typed_days(
    spans: Sequence[TypedSpan], conventions: Conventions
) -> list[tuple[TypedSpan, float]]:
    lengths = ((span, _length(span, conventions)) for span in spans)
    return [(span, each.minutes / conventions.minutes_per_day) for span, each in lengths if each]


def _exact_days(
    spans: Sequence[TypedSpan], conventions: Conventions
) -> tuple[Sequence[int], bool] | None:
    """The week that gives most durations, and whether they omit a day, as End - Start does."""
    typed = _typed_days(spans, conventions)
    exact = {
        (week, but_last): sum(span.days_among(week, but_last) == days for span, days in typed)
        for week in _WEEKS
        for but_last in (False, True)
    }
    best = max(exact, key=exact.__getitem__)
    return best if len(typed) > 1 and exact[best] >= _CONVINCING * len(typed) else None


def _likelier_week(spans: Sequence[TypedSpan], conventions: Conventions) -> Sequence[int]:
    """Of five days or seven, where the rows do not agree on one exactly."""
    votes = Counter(
        week
        for span, days in _typed_days(spans, conventions)
        for week in (WEEKDAYS, _EVERY_DAY)
        if span.days_among(week) - 1 <= days <= span.days_among(week)
    )
    for span in (span for span in spans if not span.row.has("duration")):
        if not span.days_among(WEEKDAYS):
            return _EVERY_DAY  # Or else this task would take no time.
        # By chance, half of all tasks would start or end on a weekend. A few may be slips.
        on_weekend = not {span.start.weekday(), span.finish.weekday()} <= {*WEEKDAYS}
        votes.update([_EVERY_DAY] * 3 if on_weekend else [WEEKDAYS])
    return _EVERY_DAY if votes[_EVERY_DAY] > votes[WEEKDAYS] else WEEKDAYS


def _settle_last_day(
    table: Table, spans: Sequence[TypedSpan], week: Sequence[int], but_last: bool, reading: Reading
) -> None:
    """A finish is the day of the handover if other tasks start on it, and else a day of work."""
    finishes = {whole_day(span.finish) for span in spans if span.days > 1}
    next_days = {
        next(day for step in range(1, 8) if (day := last + timedelta(step)).weekday() in week)
        for last in finishes
    }
    starts = [whole_day(span.start) for span in spans if span.days > 1]
    same, following = (sum(day in days for day in starts) for days in (finishes, next_days))
    if but_last and following > same:
        use_dates_for_durations(table, "leave out the last day", reading)
    elif but_last or same > 2 * following + 1:
        for row in table.rows:
            first, last = reading.day(row, "start"), reading.day(row, "finish")
            if first and last and first < last:
                before = (last - timedelta(step) for step in range(1, 8))
                row.put("finish", max(first, next(d for d in before if d.weekday() in week)))
        reading.remarks.append("A finish is the day after the work ends, as the other dates show.")


def _settle_hours(
    spans: Sequence[TypedSpan], week: Sequence[int], calendars: TypedCalendars, reading: Reading
) -> Sequence[int]:
    """Take the hours under which most rows last as long as they say. Returns the week."""
    usual, conventions = calendars.project, reading.conventions
    moments = [
        (span, span.start, span.finish)
        for span in spans[: SAMPLE // 3]
        if isinstance(span.start, datetime) and isinstance(span.finish, datetime)
        if span.start < span.finish
    ]

    def support(trial: tuple[Sequence[int], Hours, int]) -> int:
        calendar, measure = _calendar(usual, *trial[:2]), Spans()
        units = replace(conventions, minutes_per_day=trial[2], minutes_per_week=5 * trial[2])
        edges = trial[1][0][0], trial[1][-1][1]
        return sum(
            abs(measure.minutes(start, finish, calendar) - length.minutes) < 2
            if (length := _length(span, units))
            else edges[0] <= _minute(start) and _minute(finish) <= edges[1]
            for span, start, finish in moments
        )

    present = week, usual.week[0], conventions.minutes_per_day
    known = support(present)
    if known >= _CONVINCING * len(moments):
        return week
    days = list(_working_days([start for _, start, _ in moments], [end for *_, end in moments]))
    trials = [
        (each, hours, minutes)
        for each in dict.fromkeys([week, *_WEEKS])
        for hours in days
        for minutes in dict.fromkeys([minutes_in(hours), conventions.minutes_per_day])
    ]
    best = max(trials, key=support)
    if support(best) <= max(known, len(moments) / 2):
        return week
    reading.conventions = replace(conventions, minutes_per_day=best[2])
    _work(calendars, WEEKDAYS, best[1], reading)
    reading.warn(
        "guessed-calendar",
        f"The sheet's times show working hours of {spell_hours(best[1])}, so those were taken. "
        f"{_REMEDY}",
        spans[0].row.table.where("start"),
    )
    return best[0]


def _minute(moment: datetime) -> int:
    return moment.hour * 60 + moment.minute


def _working_days(starts: Sequence[datetime], finishes: Sequence[datetime]) -> Iterator[Hours]:
    """The hours that a day may have, those nearest to eight first, and then round the clock."""
    edges = [
        (min(map(_minute, starts)), max(map(_minute, finishes))),
        (mode(map(_minute, starts)), mode(map(_minute, finishes))),
    ]
    days: list[Hours] = [
        ((first, pause), (pause + length, last)) if length else ((first, last),)
        for first, last in dict.fromkeys(edges)
        for pause, length in _BREAKS
        if (first < pause < last - length if length else first < last)
    ]
    yield from sorted(days, key=lambda hours: abs(minutes_in(hours) - Conventions.minutes_per_day))
    yield ((0, DAY),)
