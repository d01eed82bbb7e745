"""An instance in the longest ticks that its times allow.

Stage III may be given shorter ticks than the plan needs, to place idle time more finely. Stage I
gains nothing from those, and its fastest path needs short durations.
"""

import math
from collections.abc import Callable
from dataclasses import replace

from .instance import Activity, Instance, Link, Mode, Part


def coarsened(instance: Instance) -> tuple[Instance, int]:
    """The instance for stage I, and how many of the given ticks make one of its own."""
    if instance.calendars:
        return instance, 1
    times: list[int] = []

    def note(time: int) -> int:
        times.append(time)
        return time

    _with_times(instance, note)
    factor = math.gcd(*times)
    return _with_times(instance, lambda time: time // factor), factor


def _with_times(instance: Instance, convert: Callable[[int], int]) -> Instance:
    """Every time that stage I reads, converted. Estimates and risks are left out."""

    def mode(given: Mode) -> Mode:
        parts = tuple(Part(*part[:2], *map(convert, part[2:])) for part in given.parts)
        return replace(
            given, duration=convert(given.duration), parts=parts, done=convert(given.done)
        )

    def activity(given: Activity) -> Activity:
        return replace(
            given,
            modes=tuple(map(mode, given.modes)),
            release=convert(given.release),
            finish_release=convert(given.finish_release),
            start_due=given.start_due and convert(given.start_due),
            due=given.due and convert(given.due),
            estimate=None,
        )

    def link(given: Link) -> Link:
        lags = given.mode_lags and tuple(tuple(map(convert, row)) for row in given.mode_lags)
        return replace(given, lag=convert(given.lag), mode_lags=lags)

    renewables = [
        replace(each, capacity=each.capacity and tuple((convert(t), n) for t, n in each.capacity))
        for each in instance.renewables
    ]
    return Instance(
        tuple(map(activity, instance.activities)),
        tuple(map(link, instance.links)),
        tuple(renewables),
        instance.budgets,
        period=convert(instance.period),
        projects=instance.projects,
    )
