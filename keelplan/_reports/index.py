"""index.html: one row a plan, with the plan in most trouble first."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from keelplan.converters.files.whole_files import whole_file

from .._plan.phrasing import Phrasing, number, percent
from .._result.forecast import SURE_ENOUGH
from .._show.page import environment
from .._show.shared.update_story import ZONES
from .history import Figures, History, PlanHistory
from .jobs import CLIENT, LOOK_AHEAD, RISK_REPORT

TREND_REPORTS = 12
TREND_WIDTH, TREND_HEIGHT = 96, 24

_UNLIKELY = 0.5
_DAYS = Phrasing(dated=True, timed=False, unit="day")
_PERIODS = Phrasing(dated=False, timed=False, unit="period")
Finish = str | float | None


@dataclass(frozen=True)
class _Change:
    amount: float = 0.0
    text: str = ""


class _Trouble(NamedTuple):
    """The worse sorts first."""

    kind: int
    degree: float
    text: str
    colour: str = ""


@dataclass(frozen=True)
class _IndexRow:
    key: str
    plan: PlanHistory
    deadline_change: _Change
    p80_change: _Change
    trend: _Change
    points: list[tuple[float, float]]

    @property
    def slip(self) -> float:
        return max(self.deadline_change.amount, self.p80_change.amount)

    @property
    def trouble(self) -> _Trouble:
        """The worst that can be said of its last report."""
        if self.plan.errors or not self.plan.reports:
            return _Trouble(0, 0, "")
        return min(_troubles(self.plan.reports[-1], self.slip))


def _troubles(last: Figures, slip: float) -> Iterator[_Trouble]:
    """A required date is owed to someone else, so it counts for more than the plan's own."""
    required, chance = last.required_chance, 1.0 if last.chance is None else last.chance
    if last.required_short:
        yield _Trouble(1, -last.required_short, "Misses a required date", "red")
    if required is not None and required < _UNLIKELY:
        yield _Trouble(2, required, "A required date is unlikely", "red")
    if last.zone == "red":
        yield _Trouble(3, chance, "Losing time too fast", "red")
    if required is not None and required < SURE_ENOUGH:
        yield _Trouble(4, required, "A required date is at risk", "amber")
    if last.zone == "amber":
        yield _Trouble(5, chance, "Losing time", "amber")
    if slip > 0:
        yield _Trouble(6, -slip, "Slipped", "amber")
    yield _Trouble(7, chance, "The deadline is unlikely" if chance < _UNLIKELY else "", "amber")


def write_index(title: str, history: History, current: list[str], path: Path) -> None:
    rows = [_row(key, history[key]) for key in current]
    rows.sort(key=lambda row: (row.trouble, row.key.casefold()))
    now = datetime.now()
    page = environment().get_template("index.html")
    text = page.render(
        title=title,
        made=f"{_DAYS.day(now)} at {now:%H:%M}",
        rows=rows,
        failed=sum(bool(row.plan.errors) for row in rows),
        slipped=sum(row.slip > 0 for row in rows if not row.plan.errors),
        gone={key: plan for key, plan in history.items() if key not in current and plan.reports},
        trend_size=(TREND_WIDTH, TREND_HEIGHT),
        when=_when,
        zones=ZONES,
        handouts={"Look-ahead": LOOK_AHEAD, "Client's view": CLIENT, "Risk report": RISK_REPORT},
        percent=percent,
    )
    with whole_file(path) as partial:
        partial.write_text(text, encoding="utf-8", errors="replace")


def _row(key: str, plan: PlanHistory) -> _IndexRow:
    if len(plan.reports) < 2:
        return _IndexRow(key, plan, _Change(), _Change(), _Change(), [])
    before, last = plan.reports[-2:]
    recent = [each.p80 for each in plan.reports[-TREND_REPORTS:] if _comparable(each.p80, last.p80)]
    return _IndexRow(
        key,
        plan,
        _change(before.deadline, last.deadline),
        _change(before.p80, last.p80),
        _change(recent[0], recent[-1]) if len(recent) > 1 else _Change(),
        _points([_position(finish) for finish in recent if finish is not None]),
    )


def _comparable(one: Finish, other: Finish) -> bool:
    return None not in (one, other) and isinstance(one, str) == isinstance(other, str)


def _position(finish: str | float) -> float:
    """In calendar days, or periods."""
    return datetime.fromisoformat(finish).toordinal() if isinstance(finish, str) else finish


def _change(before: Finish, after: Finish) -> _Change:
    if before is None or after is None or not _comparable(before, after):
        return _Change()
    amount = round(_position(after) - _position(before), 1)
    length = (_DAYS if isinstance(after, str) else _PERIODS).length(abs(amount))
    return _Change(amount, f"{length} {'later' if amount > 0 else 'earlier'}" if amount else "same")


def _points(values: list[float]) -> list[tuple[float, float]]:
    """A small line that rises as the finish gets later."""
    if len(values) < 2:
        return []
    middle, extent = (max(values) + min(values)) / 2, (max(values) - min(values)) or 1
    step = TREND_WIDTH / (len(values) - 1)
    return [
        (round(at * step, 1), round(TREND_HEIGHT * (0.5 - (value - middle) / extent), 1))
        for at, value in enumerate(values)
    ]


def _when(finish: Finish) -> str:
    if isinstance(finish, str):
        return _DAYS.day(datetime.fromisoformat(finish))
    return "–" if finish is None else f"Period {number(finish)}"
