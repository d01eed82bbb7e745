"""When a search without a time limit ends."""

import pytest

from keelplan.solver.baseline.tuned.effort import ColonyEffort
from keelplan.solver.runtime.control import Control

ROUND = 0.1


def work_done(activities, rank_after):
    effort, best = ColonyEffort(Control(), 1, activities), None
    while not effort.stagnant and (effort.done < 1 or effort.deserves_more):
        effort.spend(ROUND)
        if (rank := rank_after(effort.spent)) != best:
            effort.note_success(best := rank)
    return effort.spent


@pytest.mark.parametrize(
    ("activities", "rank_after", "expected"),
    [
        (5000, lambda spent: (0, 10_000 - spent), 2.4),
        (5000, lambda spent: (0, 10_000 - 100 * spent), 18),
        (5000, lambda spent: (1000 - 100 * min(spent, 5), 10_000), 6.2),
        (120, lambda spent: (0, 10_000 - 100 * spent), 2.4),
        (120, lambda spent: (0, 100), 1),
    ],
    ids=["crawling", "gaining", "less late for a while", "small", "stagnant"],
)
def test_only_gains_earn_more_than_the_planned_work(activities, rank_after, expected):
    assert work_done(activities, rank_after) == pytest.approx(expected, abs=1.5 * ROUND)
