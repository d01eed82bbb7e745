"""When a search without a time limit ends. Searches are compared, so that tuning breaks nothing."""

import pytest

from keelplan.solver.baseline.tuned.effort import ColonyEffort
from keelplan.solver.runtime.control import Control

ROUND, FOR_EVER = 0.1, 1000
SMALL, LARGE = 120, 5000


def work_done(activities, rank_after, workers=1, asked=None):
    effort, best = ColonyEffort(Control(), workers, activities, asked), None
    while not effort.stagnant and (effort.done < 1 or effort.deserves_more):
        effort.spend(ROUND)
        assert effort.spent < FOR_EVER
        if (rank := rank_after(effort.spent)) != best:
            effort.note_success(best := rank)
    return effort.spent


def stuck(spent):
    return 0, 10_000


def crawling(spent):
    return 0, 10_000 - spent / 100


def gaining(spent):
    return 0, 10_000 * 0.9**spent


def test_a_large_search_goes_on_while_it_gains_but_not_for_ever():
    assert work_done(LARGE, gaining) > 2 * work_done(LARGE, crawling)


def test_lessening_the_lateness_counts_as_a_gain_for_as_long_as_it_lasts():
    planned, most = work_done(LARGE, crawling), work_done(LARGE, gaining)
    halfway = (planned + most) / 2
    assert halfway < work_done(LARGE, lambda spent: (0.9 ** min(spent, halfway), 10_000)) < most


def test_a_small_search_gets_no_more_for_gaining():
    assert work_done(SMALL, gaining) == work_done(SMALL, crawling)


def test_a_search_that_finds_nothing_ends_early():
    assert ROUND < work_done(SMALL, stuck) < work_done(SMALL, crawling)


def test_the_number_of_workers_has_no_say():
    assert work_done(LARGE, gaining, workers=8) == work_done(LARGE, gaining)


@pytest.mark.parametrize("rank_after", [stuck, gaining])
def test_work_that_the_user_asked_for_is_done_in_full_and_no_more(rank_after):
    assert work_done(LARGE, rank_after, asked=7) == pytest.approx(7, abs=ROUND)
