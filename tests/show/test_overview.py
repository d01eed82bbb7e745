from dataclasses import replace
from datetime import datetime

import pytest

from keelplan._plan.moment import Moment
from keelplan._plan.phrasing import number, percent
from keelplan._plan.plan import Constraint, ConstraintKind
from keelplan._show.shared.figures import ABSENT
from keelplan._show.shared.overview import overview
from keelplan.solver.model.instance import Estimate
from support.dated_plans import CRANE, DAY, evening, morning, plan, quickly, task
from support.results import chain_result, stopped_after, with_settings


def top(result):
    return overview(result).headline


def test_a_deadline_with_a_chance_of_80_percent_is_the_date_to_promise():
    answers = top(chain_result(10, chance=0.8))
    assert answers.promise.figure.value == answers.work_to.figure.value == datetime(2027, 3, 30, 17)
    assert "a chance of 80%" in answers.work_to.explanation


@pytest.mark.parametrize("chance", [0.12, 0.79])
def test_a_deadline_with_less_of_a_chance_is_worked_to_and_p80_is_promised(chance):
    answers = top(chain_result(10, chance=chance))
    assert (answers.work_to.figure.text, answers.work_to.mood) == ("Tue 30 Mar 2027", "plain")
    assert (answers.promise.figure.text, answers.promise.mood) == ("Tue 6 Apr 2027", "sound")


@pytest.mark.parametrize(
    ("setting", "name"), [("P80", "The baseline's P80 finish"), ("2027-04-01", "Your deadline")]
)
def test_a_chosen_deadline_is_not_called_the_entropy_deadline(setting, name):
    assert name in top(with_settings(chain_result(), deadline=setting)).work_to.explanation


def test_the_best_finish_is_called_proven_only_when_it_is():
    proven = chain_result(10)
    bound = Moment(18, datetime(2027, 3, 18, 17))
    unproven = replace(proven, proven_optimal=False, lower_bound=bound)
    assert "proven" in top(proven).best
    assert "proven" not in top(unproven).best
    assert "No schedule can finish before Thu 18 Mar 2027" in top(unproven).best


def test_a_run_that_stops_at_the_baseline_promises_nothing():
    answers = overview(stopped_after(chain_result(), "baseline"))
    assert answers.headline.promise.figure == ABSENT
    assert {row.robust for row in answers.comparison} == {ABSENT}


def test_an_undated_plan_is_answered_in_periods():
    answers = overview(chain_result(10, dated=False))
    assert answers.best_finish[:2] == ("Period 20", 20)
    assert "takes 20 periods and ends at period 20" in answers.headline.best


SHELL = task("Shell", 10, estimate=Estimate(8 * DAY, 10 * DAY, 20 * DAY))
OWN_RANGES = {"unplanned": 0, "runs": 2000}


def test_required_dates_come_worst_first_and_nothing_is_green_while_one_is_unlikely():
    """A triangle of 8, 10 and 20 days ends within 14 with a chance of 0.7. A milestone
    that is planned after its date waits for that, so it has no chance."""
    gates = [task(name, 0, "Shell", deadline=evening(day)) for name, day in GATES.items()]
    answers = top(quickly(plan(SHELL, *gates, task("Fit", 30, "Shell")), **OWN_RANGES))
    assert [(row.label, row.mood) for row in answers.required] == [
        ('"Early", 1 working day short', "bad"),
        ('"Tight"', "uncertain"),
        ('"Easy"', "sound"),
    ]
    assert [row.chance.value for row in answers.required] == pytest.approx([0, 0.7, 1], abs=0.02)
    assert answers.verdict.startswith("2 of 3 required dates are at risk")
    assert (answers.mood, answers.promise.mood) == ("bad", "plain")


GATES = {"Easy": 30, "Tight": 18, "Early": 11}


def test_nobody_is_told_to_work_to_a_date_after_the_required_finish():
    result = quickly(plan(SHELL), due="2027-03-15", **OWN_RANGES)
    assert result.deadline.date > evening(15) == top(result).work_to.figure.value


def test_one_sentence_accounts_for_the_days_between_the_three_dates():
    crane = {"uses": {"Crane": 1}, "estimate": Estimate(10 * DAY, 10 * DAY, 10 * DAY)}
    both = plan(task("A", 10, **crane), task("B", 10, **crane), resources=(CRANE,))
    result = quickly(both, runs=2000)  # a pace at P80 is exp(0.125 * 0.941)
    assert top(result).why == (
        "Levelling the resources adds 10 working days, and an 8 in 10 chance adds 2.5."
    )
    assert result.robust.forecast.chance < 0.51
    assert "unlikely-deadline" not in [each.code for each in result.warnings]


def test_the_length_counts_from_the_first_work():
    held = task("Dig", 5, constraints=(Constraint(ConstraintKind.START_NO_EARLIER, morning(22)),))
    assert "the work takes 5 working days" in top(quickly(plan(held))).best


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
    assert "did better still: Sat 20 Mar 2027" in top(swapped).best
