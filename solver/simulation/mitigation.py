"""A schedule's runs before and after mitigation, and what each mitigation gains alone.

All meet the same draws. A risk that is less likely happens in some of the runs in which it did
before, and hits at the same percentile of its new range.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from ..model.instance import Instance
from ..model.options import Options
from ..model.percentiles import percentile
from ..model.solution import Floats, Ints, MitigatedRuns, Schedule
from ..runtime.control import Control
from .draws import Stream, impacts, uncertainty_of, with_some_risks
from .drivers import chain_exposures
from .repeats import RunSample, size_for_risks
from .simulator import Outcomes, Simulator
from .tally import Tally

_WORK = 6_000_000
"""About so many activities are simulated for the gains of all the mitigations."""
_BAND = 0.72, 0.88
"""The ranks that a P80 reads, even in the smallest sample."""


class MitigationTrials:
    def __init__(self, instance: Instance, options: Options, simulator: Simulator) -> None:
        """`simulator` has the instance's own risks, which are all before or all after."""
        risks = instance.risks
        self._positions = np.flatnonzero([each.mitigation is not None for each in risks])
        self._in_place = all(
            each.mitigation[1] == (each.probability, each.impact)
            for each in risks
            if each.mitigation
        )
        side = int(not self._in_place)
        turned = [replace(r, **r.mitigation[side]._asdict()) if r.mitigation else r for r in risks]
        figures = replace(instance, risks=tuple(turned), weather=None)
        other = uncertainty_of(figures, options, Stream.FORECAST)
        self._other = simulator.with_risks(
            with_some_risks(simulator.uncertainty, other, self._positions)
        )
        self._before, self._after = (simulator, self._other)[:: -1 if self._in_place else 1]

    def compare(
        self, schedule: Schedule, outcomes: Outcomes, tally: Tally, control: Control
    ) -> MitigatedRuns | None:
        """`outcomes` and `tally` are the forecast's own. None if cancelled."""
        runs, own = np.arange(len(outcomes.finish)), outcomes.watched
        if self._in_place:
            edges = np.zeros((len(schedule.order), 1))
            other, tally = self._other.tallied(schedule, runs, edges, control)
        else:
            other = self._other.outcomes(schedule, runs, control=control)
        before, after = (other.watched, own) if self._in_place else (own, other.watched)
        gains = self._gains(schedule, before[:, :1], tally.chains["critical"][0], control)
        return None if control.cancelled() else MitigatedRuns(before, after, gains)

    def _gains(
        self, schedule: Schedule, finishes: Floats, critical: Ints, control: Control
    ) -> dict[int, float]:
        """A risk whose activities were on no run's critical chain has nothing to gain."""
        before, after = self._before.uncertainty, self._after.uncertainty
        tried = self._positions[chain_exposures(self._before, critical)[self._positions] > 0]
        likelier = np.maximum(before.risks["probability"], after.risks["probability"])[tried]
        sample = RunSample(finishes, size_for_risks(_WORK, len(schedule.order), likelier), _BAND)
        changes = impacts(after, sample.numbers) - impacts(before, sample.numbers)
        gains = dict.fromkeys(self._positions.tolist(), 0.0)
        for position in tried.tolist():
            if control.cancelled():
                break
            alone = self._before.with_risks(with_some_risks(before, after, np.array([position])))
            rerun, change = partial(_watched, alone, schedule, control), changes[:, position]
            moved = sample.changed(rerun, [0], change != 0, rises := bool((change > 0).any()))
            gain = float((percentile(sample.finishes, 80) - percentile(moved, 80))[0])
            # Less work can cost time where it changes who gets a crew first. That is only luck.
            gains[position] = gain if rises else max(0.0, gain)
        return gains


def _watched(simulator: Simulator, schedule: Schedule, control: Control, runs: Ints) -> Floats:
    return simulator.outcomes(schedule, runs, control=control).watched
