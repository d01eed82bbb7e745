"""How often each activity decides the date that the advice aims at."""

from collections.abc import Sequence

import numpy as np

from keelplan.solver.model.solution import Floats, Hold

from .advice import TARGET_CHANCE
from .bench import Bench, Trial

_ON_PAPER = 0.25
"""The least for the planned chain. A simulated one ends where a night or a weekend gives room."""


def criticality(bench: Bench, trial: Trial, holds: Sequence[Hold]) -> Floats:
    """`holds` are those of the trial's first schedule. Each late project counts by its weight."""
    aim = bench.aim
    rows = bench.in_order(trial.translation, trial.network, trial.steadiest).criticality()
    rows = rows if aim.is_finish else rows[1:]
    ends = aim.watched(trial.translation).tolist() or [int(trial.schedules[0].finishes.argmax())]
    for row, node in zip(rows, ends, strict=False):
        seen = set()
        while node >= 0 and node not in seen:
            seen.add(node)
            row[node], node = max(row[node], _ON_PAPER), holds[node].activity
    if not aim.is_portfolio:
        return np.asarray(rows[0])
    weights = np.array([goal.weight for goal in aim.goals], np.float64)
    if not aim.counts_earliness:
        weights *= [each.chance < TARGET_CHANCE for each in bench.now.goals]
    traced = weights[: len(rows)]
    return np.asarray(traced @ rows / (traced.max(initial=0.0) or 1.0))
