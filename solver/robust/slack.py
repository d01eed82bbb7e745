"""The paper's objective: the greatest value of equation 5, by annealing on modes and order."""

import math
from typing import NamedTuple

import numpy as np

from ..model.options import Options
from ..model.solution import Floats, Schedule
from ..runtime.control import Control
from ..runtime.jit import kernel
from ..runtime.randomness import generator, uniform
from ..scheduling.critical_path import robustness
from ..scheduling.network import Network
from ..simulation.draws import Stream
from ..simulation.threads import share_out
from .effort import Phase
from .exact_slack import can_enumerate, proven_most_slack
from .moves import (
    Walk,
    change_modes,
    copied,
    decode_trial,
    jump,
    new_walk,
    start_move,
    trial_robustness,
)
from .terms import Terms, copy_schedule, overrun

_LANES = 8
"""Work is split this many ways whatever the number of workers, so that results repeat."""
_SLICE_WORK, _MOST_SLICES = 75_000, 60
"""The activities that a lane's trials hold in one slice, and its slices."""
_HEAT, _PENALTY = 0.5, 1.0
"""The first temperature, and the first price of ending a task's length late, in mean terms of
equation 5."""


class Round(NamedTuple):
    temperature: float
    penalty: float
    """For each tick of overrun."""
    trials: int


class Lane(NamedTuple):
    walk: Walk
    best: Schedule
    scores: Floats
    """Equation 5 for the current and for the best schedule, and the current one's overrun."""


def most_slack(
    network: Network, baseline: Schedule, terms: Terms, options: Options, control: Control
) -> Schedule:
    if not len(terms.choosers):
        return baseline  # the measure depends on the modes alone
    exact = can_enumerate(network)
    effort = Phase(options, control, 0, 0.5 if exact else 1)
    best = _annealed(network, baseline, terms, options, effort)
    return proven_most_slack(network, best, terms, options.seed, control) if exact else best


def _annealed(
    network: Network, baseline: Schedule, terms: Terms, options: Options, effort: Phase
) -> Schedule:
    count, least = len(baseline.order), terms.least_robustness
    lanes = [
        Lane(
            new_walk(network, baseline, generator(options.seed, Stream.MOVES, lane)),
            copied(baseline),
            np.array([least, least, 0.0]),
        )
        for lane in range(_LANES)
    ]
    term, length = _scales(network, terms)
    for done in effort.slices(min(_MOST_SLICES, count**2 // 30), extensible=True):
        temperature = _HEAT * term * (1 - done) ** 2 * min(1.0, 100 / count)
        penalty = _PENALTY * term / length * 30**done
        settings = Round(temperature, penalty, max(1, _SLICE_WORK // count))

        def work(thread: int, lane: Lane, settings: Round = settings) -> None:
            _anneal(network, terms, lane, settings)

        share_out(lanes, work, options.workers)
        _follow_leaders(lanes, penalty)
    best = max(lanes, key=lambda lane: lane.scores[1]).best
    return best if robustness(network, best.modes, terms.frac) > least else baseline


def _follow_leaders(lanes: list[Lane], penalty: float) -> None:
    """The worse half of the lanes go on from where the better half have got to."""
    ranked = sorted(lanes, key=lambda lane: penalty * lane.scores[2] - lane.scores[0])
    for leader, follower in zip(ranked, ranked[len(lanes) // 2 :], strict=False):
        for theirs, own in zip(leader.walk.current, follower.walk.current, strict=True):
            own[:] = theirs
        follower.scores[::2] = leader.scores[::2]


def _scales(network: Network, terms: Terms) -> tuple[float, float]:
    """The mean of the most that a mode can add to equation 5, and the mean duration."""
    activities = np.repeat(network.activities, network.activities["mode_count"])
    durations, units = network.modes["duration"], network.modes["whole_units"]
    most = terms.frac * durations / activities["period"] * activities["successors"] * units
    return float(most.mean()), max(1.0, float(durations.mean()))


@kernel
def _anneal(network: Network, terms: Terms, lane: Lane, settings: Round) -> None:
    walk, scores = lane.walk, lane.scores
    for _ in range(settings.trials):
        start_move(walk)
        score, least = scores[0], scores[0] - settings.penalty * scores[2]
        least += settings.temperature * math.log(1 - uniform(walk.random))
        if uniform(walk.random) < 0.6:
            if not change_modes(network, terms, walk):
                continue
            score = trial_robustness(network, terms, walk)
        else:
            jump(walk)
        if score < least or not decode_trial(network, walk):
            continue
        excess = overrun(terms, walk.trial)
        if excess == 0 and score > scores[1]:
            copy_schedule(walk.trial, lane.best)
            scores[1] = score
        if score - settings.penalty * excess >= least:
            copy_schedule(walk.trial, walk.current)
            scores[0], scores[2] = score, excess
