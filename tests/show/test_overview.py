from dataclasses import replace
from datetime import datetime

import pytest

from keelplan._plan.moment import Moment
from keelplan._plan.phrasing import number, percent
from keelplan._show.shared.overview import ABSENT, overview
from support.results import chain_result, stopped_after, with_settings


def test_a_deadline_with_a_chance_of_80_percent_is_the_date_to_promise():
    answers = overview(chain_result(10, chance=0.8))
    assert answers.promise.figure.value == answers.work_to.figure.value == datetime(2027, 3, 30, 17)
    assert "a chance of 80%" in answers.promise.explanation
    assert not answers.work_to.caution


def test_a_deadline_with_less_than_an_even_chance_gives_way_to_the_p80_date():
    answers = overview(chain_result(10, chance=0.12))
    assert answers.promise.figure.text == "Tue 6 Apr 2027"
    assert answers.work_to.caution
    assert answers.work_to.figure.text == "Tue 30 Mar 2027"
    assert "Its chance is 12%" in answers.work_to.explanation
    assert answers.work_to.explanation.endswith("set the deadline to P80.")


@pytest.mark.parametrize(
    ("p80", "setting"),
    [(Moment(23.5, datetime(2027, 3, 24, 12)), "2027-03-24"), (Moment(23.5, None), "24")],
)
def test_a_p80_well_before_the_baselines_is_offered_as_the_deadline_itself(p80, setting):
    result = chain_result(10, chance=0.12, dated=p80.date is not None)
    robust = replace(result.robust, forecast=replace(result.robust.forecast, p80=p80))
    work_to = overview(replace(result, robust=robust)).work_to
    assert work_to.explanation.endswith(f"set the deadline to {setting}.")


def test_a_deadline_with_a_middling_chance_is_worked_to_but_not_promised():
    answers = overview(chain_result(10, chance=0.79))
    assert answers.work_to.figure.text == "Tue 30 Mar 2027"
    assert answers.promise.figure.text == "Tue 6 Apr 2027"


@pytest.mark.parametrize(
    ("setting", "name"), [("P80", "the baseline's P80 finish"), ("2027-04-01", "your deadline")]
)
def test_a_chosen_deadline_is_not_called_the_entropy_deadline(setting, name):
    assert name in overview(with_settings(chain_result(), deadline=setting)).work_to.explanation


def test_the_best_finish_is_called_proven_only_when_it_is():
    proven = chain_result(10)
    bound = Moment(18, datetime(2027, 3, 18, 17))
    unproven = replace(proven, proven_optimal=False, lower_bound=bound)
    assert "It is proven" in overview(proven).earliest.explanation
    assert "proven" not in overview(unproven).earliest.explanation
    assert "none can finish before Thu 18 Mar 2027" in overview(unproven).earliest.explanation


def test_a_run_that_stops_at_the_baseline_promises_nothing():
    answers = overview(stopped_after(chain_result(), "baseline"))
    assert answers.promise.figure == ABSENT
    assert {row.robust for row in answers.comparison} == {ABSENT}


def test_an_undated_plan_is_answered_in_periods():
    earliest = overview(chain_result(10, dated=False)).earliest
    assert earliest.figure[:2] == ("Period 20", 20)
    assert "takes 20 periods" in earliest.explanation


def test_a_difference_from_the_stored_dates_says_how_far_and_why():
    (difference,) = overview(chain_result()).differences
    assert str(difference) == "Task 1 (ID 1.1): Finishes 1.5 working days earlier. It is split."


def test_a_plan_of_a_few_days_shows_the_time_of_day():
    result = chain_result(2)
    assert result.phrasing.when(result.baseline.finish) == "Thu 4 Mar 2027 17:00"


@pytest.mark.parametrize(
    ("share", "text"),
    [(0, "under 1%"), (0.498, "49%"), (0.799, "79%"), (0.57, "57%"), (1, "over 99%")],
)
def test_a_chance_is_never_rounded_up_or_called_certain(share, text):
    assert percent(share) == text


@pytest.mark.parametrize(
    ("value", "text"), [(0, "0"), (100, "100"), (1250.04, "1,250"), (0.04, "0.04"), (-0.001, "0")]
)
def test_numbers_have_no_needless_digits(value, text):
    assert number(value) == text


def test_halves_round_away_from_zero_as_in_excel():
    assert (number(11.25), number(-11.25), number(2.5, 0)) == ("11.3", "-11.3", "3")


def test_a_whole_number_keeps_its_zeros():
    assert number(110.2, 0) == "110"


def test_a_robust_schedule_that_beats_the_baseline_is_mentioned():
    result = replace(chain_result(10), proven_optimal=False)
    swapped = replace(result, baseline=result.robust, robust=result.baseline)
    assert "did better still: Sat 20 Mar 2027" in overview(swapped).earliest.explanation
