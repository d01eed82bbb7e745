"""Working days lost to weather.

Each run has one uniform number for each day of the calendar, which all activities share. An
activity loses a day when that number is below its chance for the month. The numbers come from a
hash, so a run pays only for the days that exposed work crosses.

The pace has a median of 1, so it holds no usual loss, and the loss that is usual for those days
counts in full. Days lost beyond that are one of the things that make a pace slow, so an activity
pays the greater of the two and not their sum.
"""

from typing import NamedTuple

import numpy as np

from ..model.instance import Instance
from ..model.solution import Floats, Ints
from ..runtime.jit import inner
from ..runtime.randomness import Generator, uniform_at
from ..scheduling.calendars import ALWAYS, PackedCalendars
from ..scheduling.network import Network, Records, Struct, record_type
from .state import TOLERANCE

SHELTERED = -1
"""In place of an activity's row of chances."""
FAIR = -1
"""In place of a run's number, for a run in which no day is lost."""
_DATE = record_type(tick=np.float64, number=np.int32, month=np.int32)
_DAY = record_type(
    end=np.float64,  # the calendar's work from tick 0 to the end of the day
    number=np.int32,
    month=np.int32,
)
_TRACK = record_type(
    begin=np.float64,  # the calendar's work before its first day
    scale=np.float64,  # buckets in a tick of work. There are as many as days, all of one width
    first=np.int64,
    end=np.int64,
)


class Climate(NamedTuple):
    """An instance's weather, as arrays."""

    rows: Ints
    """Each activity's in `chances`."""
    chances: Floats
    dates: Records
    seed: Generator


class WorkingDays(NamedTuple):
    """The days of the calendars that exposed activities work by."""

    tracks: Records
    """One for each calendar, and a last one for ALWAYS. It owns a stretch of days and of guides."""
    days: Records
    guides: Ints
    """For each bucket, the first day that ends in it or later."""
    chances: Floats
    seed: Generator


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


def working_days(network: Network, climate: Climate) -> WorkingDays:
    tracks = np.zeros(len(network.calendars.first), _TRACK)
    days, guides, count = [np.zeros(0, _DAY)], [np.zeros(0, np.int64)], 0
    for calendar in set(network.activities["calendar"][climate.rows != SHELTERED].tolist()):
        work = _work_before(network.calendars, calendar, climate.dates["tick"])
        worked = np.flatnonzero(np.diff(work) > 0)
        own = np.zeros(len(worked), _DAY)
        own["end"] = work[worked + 1]
        own["number"], own["month"] = (
            climate.dates["number"][worked],
            climate.dates["month"][worked],
        )
        scale = len(own) / max(work[-1] - work[0], TOLERANCE)
        tracks[calendar] = work[0], scale, count, count + len(own)
        buckets = ((own["end"] - work[0]) * scale).astype(np.int64)
        guides.append(count + np.searchsorted(buckets, np.arange(len(own))))
        days.append(own)
        count += len(own)
    return WorkingDays(
        tracks, np.concatenate(days), np.concatenate(guides), climate.chances, climate.seed
    )


def _work_before(calendars: PackedCalendars, calendar: int, ticks: Floats) -> Floats:
    if calendar == ALWAYS:
        return ticks
    starts, ends, work = calendars.intervals[
        calendars.first[calendar] : calendars.first[calendar + 1]
    ].T
    at = np.searchsorted(starts, ticks, "right") - 1
    return np.asarray(work[at] + np.minimum(ticks, ends[at]) - starts[at])


@inner
def lost_work(
    weather: WorkingDays, part: Struct, progress: Struct, run: int, since: float
) -> float:
    """What an activity loses while it does what is `left`, from `since` on its calendar's work."""
    track = weather.tracks[part.calendar if part.calendar != ALWAYS else len(weather.tracks) - 1]
    ahead = max(since, track.begin, part.planned_work + part.done if part.pinned else 0.0)
    left, bucket = progress.left - (ahead - since), int((ahead - track.begin) * track.scale)
    slowness = max(0.0, left) * max(0.0, 1 - 1 / progress.pace)
    at = weather.guides[track.first + bucket] if bucket < track.end - track.first else track.end
    lost = usual = 0.0
    while left > TOLERANCE and at < track.end:
        day = weather.days[at]
        work, chance = max(0.0, day.end - ahead), weather.chances[part.exposure, day.month]
        stopped = work if uniform_at(weather.seed, run, day.number) < chance else 0.0
        lost, usual, left = lost + stopped, usual + chance * work, left - work + stopped
        ahead, at = ahead + work, at + 1
    return lost - min(slowness, max(0.0, lost - usual))
