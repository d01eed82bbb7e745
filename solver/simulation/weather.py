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
    fewest=np.float64,  # days that a tick of work takes
)
_AT_ONCE = 32
"""So many more days than are needed are added up in one go."""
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

    def for_thread(self) -> "WorkingDays":
        return self._replace(lost=self.lost.copy(), known=self.known.copy())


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
    blank = np.zeros(count), np.zeros(len(tracks), np.int64)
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
        weather.known[track] = weather.tracks[track].first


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
    _add_up(weather, part.track, run, at)
    rest = days[at].end - ahead
    lost_before = lost[at] - rest * (lost[at] > lost[at - 1])
    usual_before = days[at].usual - days[at].chance * rest
    short = left - (rest - (lost[at] - lost_before))
    while short > TOLERANCE and at < track.last:  # in strides that cannot pass its last day
        at = min(track.last, at + 1 + int((short - TOLERANCE) * track.fewest))
        _add_up(weather, part.track, run, at)
        short = left - (days[at].end - ahead - (lost[at] - lost_before))
    loss, slowness = lost[at] - lost_before, left * max(0.0, 1 - 1 / progress.pace)
    return float(loss - min(slowness, max(0.0, loss - (days[at].usual - usual_before))))


@inline
def _add_up(weather: WorkingDays, track: int, run: int, until: int) -> None:
    days, lost = weather.days, weather.lost
    if until <= weather.known[track]:
        return
    for at in range(
        weather.known[track] + 1, min(until + _AT_ONCE, weather.tracks[track].last) + 1
    ):
        is_lost = uniform_at(weather.seed, run, days[at].number) < days[at].chance
        lost[at] = lost[at - 1] + (days[at].end - days[at - 1].end) * is_lost
        weather.known[track] = at
