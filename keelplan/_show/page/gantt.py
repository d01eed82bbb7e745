"""The data from which the page's script draws its Gantt chart. All wording is done here."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from keelplan.converters.files.safe_text import printable

from ..._plan.moment import Moment
from ..._plan.phrasing import Phrasing, capitalised, percent
from ..._plan.plan import TaskLink
from ..._result.result import PlanSchedule, Result, Span
from ..shared.outline_rows import Line, outline
from ..shared.overview import Overview
from ..shared.task_links import critical_chain, link_words
from ..shared.timescale import Band, Timescale, extent, position, timescale

_BANDS_BY_ZOOM = (6, 12, 24, 48, 96, 192, 384, 768)
_MARGIN = 0.01
"""Room for a milestone at either end."""
_OFTEN, _SELDOM, _FEWEST_MARKED = 0.2, 0.01, 0.15
"""Tasks that are critical in that share of runs are marked, and down to the second share until that
many of all tasks are."""


class _Bar(NamedTuple):
    """Places are shares of the axis. Texts are indexes into the list of texts."""

    left: float
    right: float
    start: int
    finish: int
    critical: int = 0
    """1 on the critical chain, and 2 off it but often critical under delay."""
    buffer: float = 0
    """The share of the bar that is buffer."""
    facts: Sequence[int] = ()
    """Labels and values in turn."""
    holder: int = -1
    """The row of the task that holds this one."""
    hold: int = 0
    """The kind of that hold, as a text."""


@dataclass
class _Painter:
    axis: Timescale
    phrasing: Phrasing
    rows: dict[str, int]
    """By ID."""
    texts: dict[str, int] = field(default_factory=dict)
    """Each is stored once: large plans repeat most of them."""

    def text(self, text: str) -> int:
        return self.texts.setdefault(text, len(self.texts))

    def place(self, at: float) -> float:
        return round(_MARGIN + (1 - 2 * _MARGIN) * self.axis.share(at), 6)

    def span(self, span: Span) -> _Bar:
        start, finish = (self.text(capitalised(self.phrasing.when(end))) for end in span)
        left, right = (self.place(position(end)) for end in span)
        return _Bar(left, right, start, finish)

    def bar(self, line: Line, buffered: bool, critical: Mapping[str, int]) -> _Bar:
        bar, task = self.span(line.span), line.scheduled
        if task is None:
            return bar
        buffer = line.buffer.buffer if buffered and line.buffer else 0
        facts = _facts(line, self.phrasing, critical.get(task.id) == 1)
        return bar._replace(
            critical=critical.get(task.id, 0),
            holder=self.rows.get(task.held_by.task or "", -1),
            hold=self.text(task.held_by.kind),
            buffer=round(min(1, buffer / task.duration), 3) if buffer and task.duration else 0,
            facts=[self.text(text) for fact in facts for text in fact],
        )

    def bands(self, bands: Sequence[Band]) -> list[tuple[float, float, str]]:
        placed = ((self.place(band.start), self.place(band.end), band.label) for band in bands)
        return [band for band in placed if band[1] > band[0]]


def gantt_data(result: Result, overview: Overview) -> dict[str, object]:
    ends: list[Moment] = [
        *extent(result),
        *(end for span in result.stored.values() for end in span),
    ]
    first, last = min(ends, key=position), max(ends, key=position)
    lines = outline(result, result.unlevelled)
    rows = {line.task.id: row for row, line in enumerate(lines)}
    names = {task.id: task.name for task in result.plan.tasks}
    painter = _Painter(timescale(first, last, 48), overview.phrasing, rows)
    differences = {each.id: each.explanation for each in overview.differences}
    lanes: list[dict[str, object]] = []
    if result.stored:
        spans = (result.stored.get(line.task.id) for line in lines)
        lanes.append({"name": "Stored", "bars": [span and painter.span(span) for span in spans]})
    for name, schedule in _schedules(result):
        critical = dict.fromkeys(_often_critical(schedule) if name == "Robust" else (), 2)
        critical |= dict.fromkeys(critical_chain(result, schedule), 1)
        bars = [
            painter.bar(line, name == "Buffered", critical) for line in outline(result, schedule)
        ]
        lanes.append({"name": name, "bars": bars})
    scales = dict.fromkeys(
        (scale.groups, scale.bands)
        for scale in (timescale(first, last, most) for most in _BANDS_BY_ZOOM)
    )
    deadline = position(result.deadline) if result.deadline else None

    def link(link: TaskLink) -> tuple[int, int]:
        """The predecessor's row and the link in words. What is not scheduled has no row."""
        words, row = link_words(link, result), rows.get(link.predecessor, -1)
        unlisted = f"{names[link.predecessor]}: {words.lower()}, but it is not scheduled"
        return row, painter.text(unlisted if row < 0 else words)

    return {
        "tasks": [
            {
                "id": printable(line.task.code or line.task.id),
                "name": printable(line.task.name) or "(no name)",
                "depth": line.depth,
                "kind": line.kind.lower(),
                "resources": printable(line.resources),
                "difference": printable(differences.get(line.task.id, "")),
                "links": [link(each) for each in line.task.links if each.predecessor in names],
            }
            for line in lines
        ],
        "lanes": lanes,
        "texts": [printable(text) for text in painter.texts],
        "scales": [[painter.bands(tier) for tier in tiers] for tiers in scales],
        "deadline": painter.place(deadline) if deadline and deadline <= painter.axis.end else None,
    }


def _schedules(result: Result) -> list[tuple[str, PlanSchedule]]:
    named = {"Baseline": result.baseline, "Buffered": result.buffered, "Robust": result.robust}
    levelled = [(name, schedule) for name, schedule in named.items() if schedule]
    return levelled or [("Unlevelled", result.unlevelled)]


def _often_critical(schedule: PlanSchedule) -> set[str]:
    if schedule.forecast is None:
        return set()
    shares = {task.id: task.criticality for task in schedule.forecast.tasks}
    ranked = sorted(shares.values(), reverse=True)
    least = min(_OFTEN, max(_SELDOM, ranked[int(_FEWEST_MARKED * (len(ranked) - 1))]))
    return {id for id, share in shares.items() if share >= least}


def _facts(line: Line, phrasing: Phrasing, on_chain: bool) -> Iterator[tuple[str, str]]:
    """What explains a bar."""
    task = line.scheduled
    assert task is not None
    if task.duration:
        yield "Duration", phrasing.length(task.duration)
    yield "Held by", task.held_by.text
    if not line.finished:
        slack = "None" if task.critical else phrasing.length(task.slack)
        if on_chain:
            slack += f"{'' if task.critical else ', all of it idle time'}: on the critical chain"
        yield "Float", slack
    if task.moved and abs(task.moved) >= 0.005:
        direction = "later" if task.moved > 0 else "earlier"
        yield "Moved", f"{phrasing.length(abs(task.moved))} {direction} than stored"
    if task.late:
        yield "Late by", phrasing.length(task.late)
    if line.mode:
        yield "Mode", line.mode
    if line.resources:
        yield "Resources", line.resources
    if line.buffer and line.buffer.buffer:
        yield "Entropy buffer", phrasing.length(line.buffer.buffer)
    if line.forecast and not line.finished:
        yield "P80 finish", capitalised(phrasing.when(line.forecast.p80))
        yield "Starts on time", f"In {percent(line.forecast.on_time)} of runs"
        yield "Critical under delay", f"In {percent(line.forecast.criticality)} of runs"
