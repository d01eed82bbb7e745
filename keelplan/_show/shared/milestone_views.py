"""What the Forecast sheet, the page and the risk report show of each date that can be chosen."""

from collections.abc import Iterator
from typing import NamedTuple

from keelplan.converters.files.safe_text import printable

from ..._plan.moment import Moment
from ..._plan.phrasing import Phrasing, percent
from ..._result.forecast import LEAST_GAIN, DelayDriver, FinishForecast, MilestoneForecast
from ..._result.result import Result
from .finish_curves import FinishCurve, curves_of
from .timescale import CHARTED, position

BEFORE, AFTER = "Before mitigation", "After mitigation"
MOST_CHOICES = 200
MOST_BARS = 10
_LONGEST_NAME = 120


class DateMark(NamedTuple):
    """An upright line on a chart of curves."""

    label: str
    at: Moment


class MilestoneView(NamedTuple):
    label: str
    forecast: MilestoneForecast
    curves: tuple[FinishCurve, ...]
    mark: DateMark | None
    sentence: str
    comparison: str
    """The end of the sentence, about the other side of mitigation."""

    @property
    def bars(self) -> list[DelayDriver]:
        """The tornado: the drivers that move P80 furthest, either way."""
        drivers = (each for each in self.forecast.drivers if abs(each.cost) >= LEAST_GAIN)
        return sorted(drivers, key=lambda each: -abs(each.cost))[:MOST_BARS]

    @property
    def extent(self) -> tuple[Moment, Moment]:
        """The first and the last moment to chart. The curves' long tails are left out."""
        moments = [self.mark.at] if self.mark else []
        for curve in self.curves:
            shown = curve.finishes if curve.kind == "own" else curve.finishes[CHARTED]
            moments += shown[0], shown[-1]
        return min(moments, key=position), max(moments, key=position)


def milestone_views(
    result: Result, forecast: FinishForecast, phrasing: Phrasing
) -> list[MilestoneView]:
    """The finish, those with a required date from the worst, and then the others by date."""
    *others, finish = forecast.milestones
    required = [each for each in forecast.required if each is not finish]
    chosen = [finish, *required, *(each for each in others if not each.required)][:MOST_CHOICES]
    views = []
    for each in chosen:
        shown = each.shown_id or each.id
        label = printable(each.name[:_LONGEST_NAME] + (f" ({shown})" if shown else ""))
        curves, comparison = tuple(_curves(result, each)), _comparison(result, each, phrasing)
        sentence = f"{_sentence(each, phrasing)} {comparison}".strip()
        views.append(MilestoneView(label, each, curves, _mark(result, each), sentence, comparison))
    return views


def left_out(forecast: FinishForecast) -> str:
    """A sentence, if there are more milestones than can be chosen."""
    more = len(forecast.milestones) - MOST_CHOICES
    return f"The {more:,} latest milestones are only in the JSON result." if more > 0 else ""


def driver_kind(driver: DelayDriver) -> str:
    """The word that stands before the name of a driver from the register."""
    if driver.task or driver.unplanned or driver.weather:
        return ""
    return "Opportunity" if driver.cost < 0 else "Risk"


def _curves(result: Result, milestone: MilestoneForecast) -> Iterator[FinishCurve]:
    """The forecast's own comes before the one for the other side of mitigation."""
    compared, in_place = milestone.mitigation, result.plan.settings.mitigated
    if milestone.id is None:
        yield from curves_of(result)
    else:
        label = "Forecast" if compared is None else AFTER if in_place else BEFORE
        yield FinishCurve("robust" if result.robust else "baseline", label, milestone.curve)
    if compared:
        other = (BEFORE, compared.before.curve) if in_place else (AFTER, compared.after.curve)
        yield FinishCurve("mitigation", *other)


def _mark(result: Result, milestone: MilestoneForecast) -> DateMark | None:
    if milestone.required:
        return DateMark("Required date", milestone.required)
    deadline = result.deadline if milestone.id is None else None
    return DateMark("Deadline", deadline) if deadline else None


def _sentence(milestone: MilestoneForecast, phrasing: Phrasing) -> str:
    planned, p50, p80 = map(phrasing.when, (milestone.planned, milestone.p50, milestone.p80))
    text = f"Planned for {planned}. P50 is {p50}, and P80 is {p80}."
    if milestone.required and milestone.chance is not None:
        required = phrasing.when(milestone.required)
        text += f" It is required by {required}, and the chance is {percent(milestone.chance)}."
    return text


def _comparison(result: Result, milestone: MilestoneForecast, phrasing: Phrasing) -> str:
    if (compared := milestone.mitigation) is None:
        return ""
    in_place = result.plan.settings.mitigated
    label, other = (BEFORE, compared.before) if in_place else (AFTER, compared.after)
    chance = "" if other.chance is None else f" and the chance is {percent(other.chance)}"
    return f"{label}, P80 is {phrasing.when(other.p80)}{chance}."
