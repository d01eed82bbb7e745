"""Working days lost to weather.

Each run has one uniform number for each day of the calendar, which all activities share. An
activity loses a day when that number is below its chance for the month. The numbers come from a
hash. A run adds up its lost work day by day, as far as it gets, and activities look theirs up.

The pace has a median of 1, so it holds no usual loss, and the loss that is usual for those days
counts in full. Days lost beyond that are one of the things that make a pace slow, so an activity
pays the greater of the two and not their sum.
"""

from typing import NamedTuple

import numpy as np

from ..model.instance import Instance
from ..model.solution import Floats, Ints
from ..runtime.jit import inline, inner
from ..runtime.randomness import Generator, uniform_at
from ..scheduling.calendars import ALWAYS, PackedCalendars
from ..scheduling.network import Network, Records, Struct, record_type
from .state import TOLERANCE

SHELTERED = -1
"""In place of an activity's row of chances, or its track."""
FAIR = -1
"""In place of a run's number, for a run in which no day is lost."""
_DATE = record_type(tick=np.float64, number=np.int32, month=np.int32)
_DAY = record_type(
    end=np.float64,  # the calendar's work from tick 0 to the end of the day
    usual=np.float64,  # how much of that is lost on average
    chance=np.float64,
    number=np.int64,
    guide=np.int64,  # the first day that ends in the bucket of this position, or later
)
_TRACK = record_type(
    first=np.int64,  # of its days. That one only marks where the next begins
    last=np.int64,
    scale=np.float64,  # buckets in a tick of work. There are as many as days, all of one width
    fewest=np.float64,  # days that a tick of work takes: 1 over the longest
)
_AT_ONCE = 32
"""So many days are added up in one go."""
_REACH, _LEAST_DAYS = 30, 3660
"""Days are laid out for so many times a schedule's length, and for at least ten years."""


class Climate(NamedTuple):
    """An instance's weather, as arrays."""

    rows: Ints
    """Each activity's in `chances`."""
    chances: Floats
    dates: Records
    seed: Generator


class WorkingDays(NamedTuple):
    """A track has the working days of the activities that share a calendar and their chances."""

    tracks: Records
    days: Records
    track_of: Ints
    """By activity."""
    seed: Generator
    lost: Floats
    """In the current run, the work that is lost up to the end of each day."""
    known: Ints
    """For each track, the last day for which `lost` is filled in."""
    reached: Ints
    """In a track's k-th place, the first day by whose end k steps of work are done and not lost.
    A step is as long as its longest day."""
    steps: Ints
    """For each track, how many have been reached."""

    def for_thread(self) -> "WorkingDays":
        """With its own copies of what a run fills in."""
        known, reached, steps = self.known.copy(), self.reached.copy(), self.steps.copy()
        return self._replace(lost=self.lost.copy(), known=known, reached=reached, steps=steps)


def climate_of(instance: Instance, seed: Generator) -> Climate:
    rows, weather = np.full(len(instance.activities), SHELTERED, np.int64), instance.weather
    if weather is None:
        return Climate(rows, np.zeros((0, 12)), np.zeros(0, _DATE), seed)
    for row, exposure in enumerate(weather.exposures):
        rows[list(exposure.activities)] = row
    dates = np.zeros(len(weather.ticks), _DATE)
    dates["tick"], dates["month"] = weather.ticks, weather.months
    dates["number"] = weather.first_day + np.arange(len(dates))
    return Climate(rows, np.array([each.chances for each in weather.exposures], float), dates, seed)


def working_days(network: Network, climate: Climate, length: int) -> WorkingDays:
    """`length` is about that of the schedules, in ticks."""
    exposed = np.flatnonzero(climate.rows != SHELTERED)
    kinds = zip(
        network.activities["calendar"][exposed].tolist(),
        climate.rows[exposed].tolist(),
        strict=True,
    )
    numbered: dict[tuple[int, int], int] = {}
    track_of = climate.rows.copy()
    track_of[exposed] = [numbered.setdefault(kind, len(numbered)) for kind in kinds]
    reach = int(np.searchsorted(climate.dates["tick"], _REACH * length))
    dates = climate.dates[: max(_LEAST_DAYS, reach)]
    tracks, days, count = np.zeros(len(numbered), _TRACK), [np.zeros(0, _DAY)], 0
    for track, (calendar, row) in enumerate(numbered):
        work = _work_before(network.calendars, calendar, dates["tick"])
        own = _days(dates, work, climate.chances[row])
        scale = len(own) / max(work[-1] - work[0], TOLERANCE)
        buckets = ((own["end"] - work[0]) * scale).astype(np.int64)
        own["guide"] = count + np.searchsorted(buckets, np.arange(len(own))).clip(1, len(own) - 1)
        tracks[track] = count, count + len(own) - 1, scale, 1 / max(np.diff(work).max(), 1.0)
        days.append(own)
        count += len(own)
    known, steps = np.zeros((2, len(tracks)), np.int64)
    blank = np.zeros(count), known, np.zeros(count, np.int64), steps
    return WorkingDays(tracks, np.concatenate(days), track_of, climate.seed, *blank)


def _days(dates: Records, work: Floats, chances: Floats) -> Records:
    """Those of the dates on which there is work. `work` is what comes before each date."""
    worked = np.flatnonzero(np.diff(work) > 0)
    days = np.zeros(1 + len(worked), _DAY)
    days["end"] = np.append(work[0], work[worked + 1])
    days["number"][1:], days["chance"][1:] = (
        dates["number"][worked],
        chances[dates["month"][worked]],
    )
    days["usual"][1:] = (np.diff(days["end"]) * days["chance"][1:]).cumsum()
    return days


def _work_before(calendars: PackedCalendars, calendar: int, ticks: Floats) -> Floats:
    if calendar == ALWAYS:
        return ticks
    starts, ends, work = calendars.intervals[
        calendars.first[calendar] : calendars.first[calendar + 1]
    ].T
    at = np.searchsorted(starts, ticks, "right") - 1
    return np.asarray(work[at] + np.minimum(ticks, ends[at]) - starts[at])


@inline
def begin_run(weather: WorkingDays) -> None:
    for track in range(len(weather.tracks)):
        weather.known[track], weather.steps[track] = weather.tracks[track].first, 0


@inner
def lost_work(
    weather: WorkingDays, part: Struct, progress: Struct, run: int, since: float
) -> float:
    """What an activity loses while it does what is `left`, from `since` on its calendar's work."""
    track, days, lost = weather.tracks[part.track], weather.days, weather.lost
    begin = days[track.first].end
    ahead = max(since, begin, part.planned_work + part.done if part.pinned else 0.0)
    left = progress.left - (ahead - since)
    if left <= TOLERANCE or ahead >= days[track.last].end - TOLERANCE:
        return 0.0
    at = days[min(track.last, track.first + int((ahead - begin) * track.scale))].guide
    at += days[at].end <= ahead + TOLERANCE  # usually enough, and without a branch to mispredict
    while days[at].end <= ahead + TOLERANCE:
        at += 1
    while weather.known[part.track] < at:
        _add_up(weather, part.track, run)
    rest = days[at].end - ahead
    lost_before = lost[at] - rest * (lost[at] > lost[at - 1])
    usual_before = days[at].usual - days[at].chance * rest
    at = _day_of(weather, part.track, run, ahead - lost_before + left - TOLERANCE)
    loss, slowness = lost[at] - lost_before, left * max(0.0, 1 - 1 / progress.pace)
    return float(loss - min(slowness, max(0.0, loss - (days[at].usual - usual_before))))


@inline
def _day_of(weather: WorkingDays, own: int, run: int, work: float) -> int:
    """The first day by whose end the work that is not lost comes to this, or else the last."""
    track, days, lost = weather.tracks[own], weather.days, weather.lost
    steps = int((work - days[track.first].end) * track.fewest) + 1
    while weather.steps[own] < steps and weather.known[own] < track.last:
        _add_up(weather, own, run)
    at = weather.reached[track.first + steps] if steps <= weather.steps[own] else track.last
    while days[at - 1].end - lost[at - 1] >= work:  # only where days differ in length
        at -= 1
    return int(at)


@inner
def _add_up(weather: WorkingDays, own: int, run: int) -> None:
    """Find out which of a track's next days are lost."""
    track, days, lost = weather.tracks[own], weather.days, weather.lost
    first, last = weather.known[own] + 1, min(weather.known[own] + _AT_ONCE, track.last)
    steps = weather.steps[own]
    for at in range(first, last + 1):
        is_lost = uniform_at(weather.seed, run, days[at].number) < days[at].chance
        lost[at] = lost[at - 1] + (days[at].end - days[at - 1].end) * is_lost
        weather.reached[track.first + steps + 1] = at
        done = (days[at].end - lost[at] - days[track.first].end) * track.fewest
        steps += done >= steps + 1
    weather.known[own], weather.steps[own] = last, steps
