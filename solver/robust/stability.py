"""The default objective: the least simulated start delay and finish."""

from typing import NamedTuple

import numpy as np

from ..model.instance import Instance
from ..model.options import Options
from ..model.solution import Schedule
from ..runtime.control import Control
from ..scheduling.decoding import decoded
from ..scheduling.network import Network, chosen
from ..scheduling.ordering import order_by
from ..simulation.state import TOLERANCE
from .effort import Phase
from .pacing import paced
from .problem import Judged, RobustProblem
from .rearranging import rearranged, roved
from .suggestions import LARGE
from .terms import Terms, overrun

_ROVING_ROUNDS, _FIRST_ROUNDS, _LAST_ROUNDS = 48, 5, 3
_PADDINGS = 0.18, 0.09, 0.0
"""Shares of each duration that stand in for idle time while roving. The first that fits is used."""
_LEAST_GAIN = 0.001
"""A step's result is taken if it gains this share of the baseline's start delay."""


class _Shares(NamedTuple):
    """Of stage III's progress bar and of its time, for each step."""

    pacing: float
    roving: float
    rearranging: float


_WITH_MODES = _Shares(pacing=0.08, roving=0.46, rearranging=0.15)
_WITHOUT_MODES = _Shares(pacing=0.2, roving=0.0, rearranging=0.3)
_WHEN_LARGE = _Shares(pacing=0.6, roving=0.0, rearranging=0.4)


def most_stable(
    instance: Instance,
    network: Network,
    baseline: Schedule,
    terms: Terms,
    options: Options,
    control: Control,
) -> Schedule:
    """The cheapest schedule found that keeps the baseline's chance of the deadline."""
    is_large = len(baseline.order) > LARGE
    shares = _WHEN_LARGE if is_large else _WITH_MODES if len(terms.choosers) else _WITHOUT_MODES
    search = _StabilitySearch(
        RobustProblem(instance, network, baseline, terms, options), shares, options, control
    )
    search.pace(baseline, afresh=True)
    if shares.roving:
        search.rove()
    if search.rearrange(_FIRST_ROUNDS) and not is_large:
        search.pace(search.best.schedule, afresh=False)
        search.rearrange(_LAST_ROUNDS)
    return search.best.schedule


class _StabilitySearch:
    """The steps, each of which may improve on the best schedule so far."""

    def __init__(
        self, problem: RobustProblem, shares: _Shares, options: Options, control: Control
    ) -> None:
        self._problem, self._shares = problem, shares
        self._options, self._control, self._done = options, control, 0.0
        self.best = problem.judged(problem.baseline)

    def pace(self, schedule: Schedule, *, afresh: bool) -> None:
        if not self._control.should_stop():
            effort = self._effort(self._shares.pacing)
            self._consider(paced(self._problem, schedule, effort, afresh=afresh))

    def rove(self) -> None:
        """Look further afield for modes, and put idle time into what is found."""
        network, baseline, terms = (
            self._problem.network,
            self._problem.baseline,
            self._problem.terms,
        )
        order = order_by(network, baseline.starts)
        durations = chosen(network, baseline.modes)["duration"] * (terms.steps > 0)
        for padding in _PADDINGS:
            buffers = (durations * padding + 0.5).astype(np.int64)
            padded = decoded(network, order, baseline.modes, buffers=buffers)
            if padded and not overrun(terms, padded):
                break
        else:
            return
        effort = self._effort(self._shares.roving)
        _, modes, starts, _ = roved(self._problem, padded, padding, _ROVING_ROUNDS, effort)
        found = decoded(network, order_by(network, starts), modes, not_before=starts)
        if found and not overrun(terms, found):
            self.pace(found, afresh=True)

    def rearrange(self, rounds: int) -> bool:
        """Returns whether that gained anything."""
        effort = self._effort(self._shares.rearranging)
        found = rearranged(self._problem, self.best.schedule, rounds, effort)
        return self._consider(self._problem.judged(found))

    def _consider(self, found: Judged | None) -> bool:
        """Nothing moves for next to no gain."""
        lacking, cost = self.best.score
        to_beat = lacking, cost - _LEAST_GAIN * self._problem.baseline_delay - TOLERANCE
        if found is None or found.score >= to_beat:
            return False
        self.best = found
        return True

    def _effort(self, share: float) -> Phase:
        since, self._done = self._done, self._done + share
        return Phase(self._options, self._control, since, self._done)
