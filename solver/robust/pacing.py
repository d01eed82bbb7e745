"""Idle time for every task at once, with the modes and the order on each resource kept.

It begins from the best even stretch of the schedule. Each start then follows the slope of the cost:
later where that spares the task a delay, earlier where it holds up others or the finish. One run
gives the slopes for all tasks, so this serves a plan of any size.
"""

from collections.abc import Iterable

import numpy as np

from ..model.percentiles import percentile
from ..model.solution import Floats, Ints, Schedule
from .effort import Phase
from .limits import ALL, dated_in
from .problem import Judged, RobustProblem
from .timings import Timings

_GOALS = 0.76, 0.68, 0.58, 0.45, 0.3, 0.15, 0.05
"""A stretched schedule ends at one of these quantiles of the baseline's finish."""
_STEPS, _LEAST_STEPS, _WORK = 70, 12, 1_000_000
"""Pacing takes so many steps, or fewer where they would simulate more activities than this."""
_PACED_STEPS = 0.6
"""The share of them that serves where runs have a pace, which makes the cost smoother."""
_STEP_WORK, _LEAST_RUNS, _MOST_RUNS = 10_000, 16, 160
"""One step simulates about so many activities, in so many runs."""
_SAMPLE_RUNS = 32
"""They tell how widely each start varies."""
_RECENT_RUNS = 160
"""Prices are set by so many of the latest runs."""
_OWN_RATE, _ONWARD_RATE, _SLOWING = 0.2, 0.3, 1.5
"""The first steps' lengths, in standard deviations of the simulated start: for a start alone, and
for all the starts from some day on. They shrink with this power of the share that is left."""
_ONWARD_UP_TO = 200
"""With more activities than this, onward steps are shorter in proportion."""
_MEMORY, _HURRY_MEMORY, _RESULT_MEMORY = 15, 5, 3
"""The steps over which a slope's size, its direction, and the result are averaged."""
_RETREATS = 0.95, 0.88, 0.78, 0.65, 0.5, 0.3, 0.0
"""Shares of the idle time, for a result that breaks a term or a limit."""
_TO_A_DATE = 0.5
"""A stretch takes at most this share of the time between a task and its required date."""
_SHARES = 0.5, 0.25
"""Of the way from where the steps began to where they ended."""


def paced(
    problem: RobustProblem, schedule: Schedule, effort: Phase, *, afresh: bool
) -> Judged | None:
    """The schedule with its idle time put right, if some timing keeps the terms.

    `afresh` begins from a stretch, rather than from the schedule's own starts.
    """
    timings = Timings(problem.instance, problem.network, problem.terms, schedule)
    if problem.is_paced:
        limits, finishes = problem.tariff.limits, problem.tariff.baseline_finishes[:, 0]
        slow_finish = float(percentile(finishes, 80) + limits.p80_rooms[0])
        timings.leave_room(limits.now, problem.baseline.makespan - limits.now, slow_finish)

    def judged(wanted: Floats) -> Judged | None:
        found = timings.realised(wanted)
        return found and problem.judged(found)

    def downhill(line: Iterable[Floats], best: Judged | None = None) -> Judged | None:
        for wanted in line:
            if best and effort.should_stop():
                break
            found = judged(wanted)
            if found and best and best.score < found.score:
                break
            best = found or best
        return best

    stretched = downhill(_stretches(problem, timings)) if afresh else None
    origin = timings.confined((stretched.schedule if stretched else schedule).starts)
    if effort.should_stop():
        return stretched
    wanted = _descended(problem, timings, origin, schedule, effort)
    best = judged(wanted)
    if not best or best.score.shortfall:
        faults = best.faults if best else np.array([ALL])
        found = timings.retreated(wanted, faults, _RETREATS, lambda it: problem.judged(it).faults)
        best = problem.judged(found) if found else best
        wanted = timings.confined(found.starts) if found else wanted
    between = downhill((origin + share * (wanted - origin) for share in _SHARES), best)
    return min(filter(None, (between, stretched)), key=lambda each: each.score, default=None)


def _stretches(problem: RobustProblem, timings: Timings) -> Iterable[Floats]:
    """The earliest starts, with the time to each grown by one factor. The greatest comes first."""
    baseline, tariff, dated = problem.baseline, problem.tariff, dated_in(problem.network)
    first = max(tariff.limits.now, timings.earliest[problem.terms.movable].min())
    goals = np.quantile(tariff.baseline_finishes[:, 0], _GOALS)
    factors = np.maximum(1, (goals - first) / max(1, baseline.makespan - first))
    most, finishes = np.full(len(baseline.order), np.inf), baseline.finishes[dated]
    spare = np.maximum(0, tariff.limits.dates() - finishes)
    most[dated] = 1 + _TO_A_DATE * spare / np.maximum(1, finishes - first)
    most = timings.least_downstream(most) if len(dated) else most
    for factor in np.unique(factors)[::-1]:
        ahead = np.maximum(0, timings.earliest - first)
        yield timings.confined(timings.earliest + (np.minimum(factor, most) - 1) * ahead)


def _descended(
    problem: RobustProblem, timings: Timings, wanted: Floats, schedule: Schedule, effort: Phase
) -> Floats:
    """Where the starts end up after following their slopes.

    Linked starts can hardly move one by one, so each step also opens or closes a gap before each
    start, by the summed slope of all the starts from there on.
    """
    count, pricing, order = len(wanted), _Pricing(problem), np.argsort(wanted, kind="stable")
    runs = max(_LEAST_RUNS, min(_MOST_RUNS, _STEP_WORK // count))
    sample = problem.simulator.sightings(schedule, problem.next_runs(_SAMPLE_RUNS))["start"]
    low, high = np.quantile(sample, [0.1, 0.9], axis=0)  # a very slow run would mislead `std`
    spread = np.maximum((high - low) / 2.5, problem.terms.steps / 2)
    first = max(problem.tariff.limits.now, wanted[problem.terms.movable].min())
    gaps = np.diff(wanted[order].clip(first), prepend=np.nan)
    gaps[0] = 0
    gaps *= min(1, _ONWARD_UP_TO / count) * spread.max() / max(1, gaps.sum())
    result, usual, sizes = wanted, np.zeros(count), np.zeros((2, count))
    steps = max(_LEAST_STEPS, min(_STEPS, _WORK // (runs * count)))
    steps = max(_LEAST_STEPS, round(steps * _PACED_STEPS)) if problem.is_paced else steps
    for step, done in enumerate(effort.slices(steps), 1):
        raw = pricing.slopes_of(timings.drafted(wanted), problem.next_runs(runs))
        slopes = np.array([timings.passed_back(raw, usual > 0), raw[order][::-1].cumsum()[::-1]])
        usual += (slopes[0] - usual) / _HURRY_MEMORY
        sizes += (slopes**2 - sizes) / min(step, _MEMORY)
        own, onward = slopes / np.sqrt(sizes + np.finfo(float).tiny)
        change = _OWN_RATE * spread * own
        change[order] += _ONWARD_RATE * (gaps * onward).cumsum()
        wanted = timings.confined(wanted - change * (1 - done) ** _SLOWING)
        result = result + (wanted - result) / _RESULT_MEMORY
    return result


class _Pricing:
    """Keeps the prices in step with where the finishes have got to."""

    def __init__(self, problem: RobustProblem) -> None:
        self._tariff, self._simulator = problem.tariff, problem.simulator
        self._prices = problem.tariff.own_prices
        self._runs, self._finishes = np.zeros(0, np.int64), problem.tariff.baseline_finishes[:0]

    def slopes_of(self, schedule: Schedule, runs: Ints) -> Floats:
        outcomes, slopes = self._simulator.slopes(schedule, runs, self._prices)
        self._tariff.press(outcomes.watched, runs)
        self._finishes = np.concatenate([self._finishes, outcomes.watched])[-_RECENT_RUNS:]
        self._runs = np.append(self._runs, runs)[-_RECENT_RUNS:]
        self._prices = self._tariff.prices(self._finishes, self._runs, open_ended=True)
        return slopes
