"""What plans leave out: the pace at which a whole project goes in one run.

Real projects are resequenced, overlapped, added to and held up for reasons that no task carries.
So each run multiplies all of a project's remaining work, lags and time to dates by

    pace = middle + sqrt(planned / remaining) * (exp(SPREAD * T) - 1),    at least LEAST_PACE

where T follows Student's t with 4 degrees of freedom, and `middle` is 1 unless progress so far says
otherwise. The lengths are the baseline's, so every schedule of a plan meets the same paces.
docs/guides/method.md gives the evidence.
"""

import math
from collections.abc import Callable, Iterator
from functools import cache

import numpy as np

from ..model.instance import Instance
from ..model.options import Earned, Options, Pace
from ..model.solution import Flags, Floats, Schedule
from ..runtime.jit import inline
from ..scheduling.network import Struct

SPREAD = 0.125
LEAST_PACE = 0.6
_GREATEST_ERROR = 3.75
"""One T in a hundred is larger. It gives a pace of 1.6, as in the slowest of the real projects."""
PROGRESS_WEIGHT = 0.6
"""How far the middle of the forecast moves towards the finish that earned schedule gives."""
_FULL_WEIGHT_FROM = 0.15
"""The share of the planned length over which that weight grows from 0. A week's progress says
little, and the evidence starts about here."""
_LONGEST_PAST = 10
"""The planned length counts up to this many times what remains, as far as the evidence goes."""
_STEPS = 2048


def paces_of(
    instance: Instance, baseline: Schedule, options: Options, usual_finishes: Callable[[], Floats]
) -> Iterator[Pace]:
    """One for each project. `usual_finishes` gives each activity's median by the plan's ranges."""
    projects = np.array([each.project for each in instance.activities], np.int64)
    usual = cache(usual_finishes)
    for project in range(projects.max(initial=0) + 1):
        own, status = projects == project, options.status.of(project)
        work = own & (baseline.finishes > baseline.starts)
        if not (baseline.finishes[work] > status.now).any():
            yield Pace(status.now)
            continue
        began, end = int(baseline.starts[work].min()), int(baseline.finishes[own].max())
        now = remaining_work_begins(baseline, status.now, own)
        scale = math.sqrt(min(_LONGEST_PAST, (end - began) / (end - now)))
        middle = 1.0
        if options.unplanned and (earned := status.earned_by(project)):
            overrun = max(0.0, usual()[own].max() - end)
            shift = _shift(earned, range(began, status.now), end, overrun)
            middle += min(1.0, options.unplanned) * shift / (end + overrun - now)
        lead, earlier = 0.0, options.earlier
        if options.unplanned and earlier and earlier.keep and status.now > began:
            kept = (np.array(earlier.starts) + baseline.finishes - baseline.starts)[own].max()
            lead = min(1.0, options.unplanned) * max(0.0, kept - max(end, usual()[own].max()))
        yield Pace(now, float(middle), scale, SPREAD * options.unplanned, float(lead))


def remaining_work_begins(schedule: Schedule, status: int, among: Flags | bool = True) -> int:
    """The status date, or the first start of any work if that is later."""
    ahead = among & (schedule.finishes > np.maximum(schedule.starts, status))
    return max(status, int(schedule.starts[ahead].min())) if ahead.any() else status


def pace_table(pace: Pace) -> Floats:
    """The pace at evenly spaced chances."""
    return np.maximum(LEAST_PACE, pace.middle + pace.scale * np.expm1(pace.spread * _errors()))


@inline
def first_chance(part: Struct, pace: float, lead: float, planned: float) -> float:
    """The planned start, or as much sooner as the project is ahead."""
    if part.insists or planned <= part.now:
        return planned
    wait = max(0.0, planned - lead - part.now) * min(1.0, pace)
    return max(at_pace(part, part.release, pace), float(part.now + wait))


@inline
def at_pace(part: Struct, date: float, pace: float) -> float:
    """A plan's dates mostly stand for work that it leaves out, so they move with the rest."""
    if part.firm or date <= part.now:
        return date
    return float(part.now + (date - part.now) * pace)


def _shift(earned: Earned, past: range, planned: float, expected_overrun: float) -> float:
    """Earned schedule knows nothing of edits and listed risks, so it may not argue those away.

    It is set only against the ranges' overrun, and as much slip as some task's progress shows.
    """
    slip = float(np.clip(planned - earned.finish, earned.least_slip, earned.most_slip))
    trust = len(past) / max(1.0, _FULL_WEIGHT_FROM * (earned.finish - past.start))
    return PROGRESS_WEIGHT * min(1.0, trust) * (past.stop - earned.tick - slip - expected_overrun)


@cache
def _errors() -> Floats:
    """Student's t with 4 degrees of freedom has its quantiles in closed form."""
    chance = (np.arange(_STEPS) + 0.5) / _STEPS
    root = np.sqrt(4 * chance * (1 - chance))
    squared = np.maximum(0.0, np.cos(np.arccos(root) / 3) / root - 1)
    quantiles: Floats = 2 * np.sign(chance - 0.5) * np.sqrt(squared)
    return np.minimum(quantiles, _GREATEST_ERROR)
