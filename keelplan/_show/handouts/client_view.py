"""The client's view: milestones, chances and the plan's main sections.

Whatever a client gets is named in `ClientView`. It has no place for a buffer, a float, the baseline
or the deadline that keelplan works out, nor for a resource, a cost, a risk or a warning.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..._plan.date_frame import Frame, frame_of
from ..._plan.moment import Moment
from ..._plan.phrasing import Phrasing, capitalised, percent
from ..._plan.working_time import date_of, instant_of
from ..._result.result import Result, Span
from ..shared.outline_rows import Line, outline
from ..shared.overview import last_schedule
from ..shared.timescale import Timescale, position, timescale

_MOST_SECTIONS, _FEWEST_SECTIONS = 30, 3
_MOST_BANDS = 16
_FINISH = "Project finish"


class ClientMilestone(NamedTuple):
    """Without a forecast, as once it is reached, it has only its planned date."""

    name: str
    planned: Moment
    reached: bool = False
    p50: Moment | None = None
    p80: Moment | None = None
    required: Moment | None = None
    chance: float | None = None
    """Of the required date."""


class ClientSection(NamedTuple):
    name: str
    depth: int
    span: Span
    done: float
    """The share of its tasks' durations that has been worked."""


class ClientHeadline(NamedTuple):
    label: str
    figure: str
    explanation: str


@dataclass(frozen=True)
class ClientView:
    title: str
    subtitle: str
    phrasing: Phrasing
    headlines: list[ClientHeadline]
    milestones: list[ClientMilestone]
    """In order of time. The last is the project's finish."""
    sections: list[ClientSection]
    scale: Timescale
    status: Moment | None
    """Set if there is progress."""
    method: str

    @property
    def has_required(self) -> bool:
        return any(each.required for each in self.milestones)

    def when(self, moment: Moment | None) -> str:
        return capitalised(self.phrasing.when(moment)) if moment else ""

    def place(self, at: Moment | float) -> float:
        """How far along the chart a moment or a position lies, in percent."""
        return round(100 * self.scale.share(position(at) if isinstance(at, Moment) else at), 2)


def client_view(result: Result) -> ClientView:
    schedule, phrasing = last_schedule(result), result.phrasing
    lines = outline(result, schedule)
    frame, tracked = frame_of(result.plan), any(line.task.actuals for line in lines)
    status = Moment(0, date_of(frame.status)) if frame.status and tracked else None
    milestones, sections = _milestones(result, lines), list(_sections(frame, lines))
    ends = [end for each in sections for end in each.span]
    ends += (end for it in milestones for end in (it.planned, it.p80) if end)
    method = (
        f"Chances come from {schedule.forecast.runs:,} simulations of the remaining work. "
        "They are a forecast, not a commitment."
        if schedule.forecast
        else "These are planned dates. No forecast was made."
    )
    return ClientView(
        title=result.plan.name.strip() or "Untitled plan",
        subtitle=f"Progress to {phrasing.when(status)}" if status else _before_start(result),
        phrasing=phrasing,
        headlines=list(_headlines(milestones[-1], phrasing)),
        milestones=milestones,
        sections=sections,
        scale=timescale(min(ends, key=position), max(ends, key=position), _MOST_BANDS),
        status=status,
        method=method,
    )


def _is_milestone(line: Line) -> bool:
    return bool(line.scheduled and not line.task.modes[line.scheduled.mode - 1].minutes)


def _before_start(result: Result) -> str:
    return f"Starts {result.phrasing.when(result.start)}" if result.start.date else ""


def _headlines(finish: ClientMilestone, phrasing: Phrasing) -> Iterator[ClientHeadline]:
    def when(moment: Moment) -> str:
        return capitalised(phrasing.when(moment))

    if finish.reached:
        yield ClientHeadline("Finished", when(finish.planned), "All the work is done.")
        return
    yield ClientHeadline(
        "Planned finish", when(finish.planned), "The date that the schedule gives."
    )
    if finish.p50 and finish.p80:
        even = f"An 8 in 10 chance. An even chance by {phrasing.when(finish.p50)}."
        yield ClientHeadline("Expected by", when(finish.p80), even)
    if finish.required and finish.chance is not None:
        chance = f"The chance of finishing by then is {percent(finish.chance)}."
        yield ClientHeadline("Required by", when(finish.required), chance)


def _milestones(result: Result, lines: Sequence[Line]) -> list[ClientMilestone]:
    schedule = last_schedule(result)
    forecasts = {it.id: it for it in schedule.forecast.milestones} if schedule.forecast else {}

    def milestone(id: str | None, name: str, planned: Moment, reached: bool) -> ClientMilestone:
        if reached or not (it := forecasts.get(id)):
            return ClientMilestone(name, planned, reached)
        return ClientMilestone(name, planned, False, it.p50, it.p80, it.required, it.chance)

    found = [
        milestone(line.task.id, line.task.name or "(no name)", line.span.finish, line.finished)
        for line in lines
        if _is_milestone(line) or line.task.id in forecasts
    ]
    over = all(line.finished for line in lines if line.scheduled)
    owed = {each[:2] for each in found if each.required}  # Plans often list a milestone twice.
    found = list(dict.fromkeys(each for each in found if each.required or each[:2] not in owed))
    found.sort(key=lambda each: position(each.planned))
    return [*found, milestone(None, _FINISH, schedule.finish, over)]


def _sections(frame: Frame, lines: Sequence[Line]) -> Iterator[ClientSection]:
    """The summaries, as deep as fits a page. A plan with hardly any shows its tasks."""
    rows = [row for row, line in enumerate(lines) if line.scheduled is None]
    if len(rows) < _FEWEST_SECTIONS:
        rows = [row for row, line in enumerate(lines) if not _is_milestone(line)]
    else:
        depths = sorted(lines[row].depth for row in rows)
        too_deep = depths[_MOST_SECTIONS] if len(depths) > _MOST_SECTIONS else depths[-1] + 1
        deepest = max(too_deep - 1, depths[_FEWEST_SECTIONS - 1])
        rows = [row for row in rows if lines[row].depth <= deepest]
    covered: set[int] = set()
    for row in rows:
        line = lines[row]
        later = range(row + 1, len(lines))
        end = next((other for other in later if lines[other].depth <= line.depth), len(lines))
        name = line.task.name or "(no name)"
        yield ClientSection(name, line.depth, line.span, _done(frame, lines[row:end]))
        covered.update(range(row, end))
    if rest := [it for row, it in enumerate(lines) if row not in covered and not _is_milestone(it)]:
        start = min((line.span.start for line in rest), key=position)
        finish = max((line.span.finish for line in rest), key=position)
        yield ClientSection("Other work", 0, Span(start, finish), _done(frame, rest))


def _done(frame: Frame, lines: Sequence[Line]) -> float:
    """By the plan's own durations or, where only milestones are left, by the count of tasks."""
    whole = left = 0.0
    for line in lines:
        if line.scheduled:
            minutes = line.task.modes[line.scheduled.mode - 1].minutes
            whole += minutes
            left += 0 if line.finished else min(minutes, _remaining(frame, line))
    finished = [line.finished for line in lines if line.scheduled]
    return 1 - left / whole if left else sum(finished) / len(finished)


def _remaining(frame: Frame, line: Line) -> float:
    """The minutes that running work has to go. Endless for work that has not started."""
    actuals, finish = line.task.actuals, line.span.finish.date
    if actuals is None or finish is None:
        return math.inf
    if actuals.remaining is not None:
        return actuals.remaining
    since = frame.status or instant_of(actuals.start)
    return max(0, frame.calendars.pace(line.task).time.between(since, instant_of(finish)))
