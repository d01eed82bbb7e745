"""The pace that stands for what plans leave out, against its closed form."""

import math
from dataclasses import replace
from datetime import timedelta

import pytest

from keelplan._plan.plan import Constraint, ConstraintKind, PlanRisk, Rules, SavedBaseline
from keelplan.solver.model.instance import Estimate
from support.dated_plans import DAY, dates, morning, plan, quickly, task
from support.updating import edited, progressed

T_80, T_90 = 0.9410, 1.5332
"""Student's t with 4 degrees of freedom, from a printed table."""
FIXED = {"estimates": "100,100", "runs": 2000}
CHAIN = plan(task("Dig", 10), task("Pour", 10, "Dig"), task("Erect", 80, "Pour"))


def error(remaining, planned, t, scale=1):
    return math.sqrt(remaining * planned) * (math.exp(0.125 * scale * t) - 1)


def near(periods):
    return pytest.approx(periods, abs=0.3)


@pytest.mark.parametrize("scale", [1, 0.5])
def test_certain_work_gets_the_closed_form(scale):
    forecast = quickly(CHAIN, unplanned=scale, **FIXED).baseline.forecast
    expected = [100 + error(100, 100, t, scale) for t in (-T_90, 0, T_80, T_90)]
    assert [forecast.curve[at].periods for at in (10, 50, 80, 90)] == near(expected)
    assert (forecast.chance, forecast.own.chance) == pytest.approx((0.5, 1), abs=0.005)
    (driver,) = [each for each in forecast.drivers if each.cost]
    assert (driver.unplanned, driver.cost) == (True, near(expected[2] - 100))


def test_each_task_goes_at_the_projects_pace():
    forecast = quickly(CHAIN, **FIXED).baseline.forecast
    assert [each.p80.periods for each in forecast.tasks] == near(
        [days + error(days, days, T_80) for days in (10, 20, 100)]
    )
    assert forecast.tasks[-1].p80 == forecast.p80


def test_a_percentile_as_the_deadline_has_that_chance():
    result = quickly(CHAIN, deadline="P80", runs=2000)
    assert result.baseline.forecast.chance == pytest.approx(0.81, abs=0.015)


def test_at_zero_and_in_benchmarks_the_figures_are_the_plans_own():
    for result in quickly(CHAIN, unplanned=0), quickly(replace(CHAIN, rules=Rules.BENCHMARK)):
        assert result.robust.forecast.curve == result.robust.forecast.own.curve


def test_a_slow_pace_delays_starts_and_a_fast_one_brings_them_forward():
    off, on = (quickly(CHAIN, unplanned=scale, **FIXED).baseline.forecast for scale in (0, 1))
    assert [each.on_time for each in off.tasks] == [1, 1, 1]
    assert [each.on_time for each in on.tasks] == pytest.approx([1, 0.5, 0.5], abs=0.01)


def test_no_run_does_the_remaining_work_in_under_60_percent_of_its_time():
    nearly = progressed(CHAIN, 30, Dig=(1, 12), Pour=(15, 26), Erect=(29, None, 78))
    forecast = quickly(nearly, unplanned=3, **FIXED).robust.forecast
    assert forecast.curve[0].periods == near(22 + 0.6 * 78)
    assert [each.p80.periods for each in forecast.tasks[:2]] == [10, 20]


SIDE_BY_SIDE = plan(task("Long", 100), task("Short", 20))
BEHIND = progressed(SIDE_BY_SIDE, 26, Long=(1, None, 80))
"""After 20 days, 20 of the 40 that were due are done. That much was due after 10."""


def test_the_middle_moves_six_tenths_of_the_way_towards_earned_schedule():
    first = quickly(SIDE_BY_SIDE, **FIXED)
    forecast = quickly(BEHIND, previous=first, **FIXED).robust.forecast
    assert forecast.p50.periods == near(106)
    assert forecast.p80.periods == near(106 + error(80, 100, T_80))
    assert quickly(BEHIND, **FIXED).robust.forecast.p50.periods == near(100)
    assert quickly(BEHIND, previous=first, unplanned=0, **FIXED).robust.forecast.p50.periods == 100


def test_without_a_first_result_the_pace_is_that_against_the_saved_baseline():
    planned = dates(quickly(SIDE_BY_SIDE, **FIXED).baseline)
    saved = (replace(each, baseline=SavedBaseline(*planned[each.id])) for each in BEHIND.tasks)
    assert quickly(edited(BEHIND, *saved), **FIXED).robust.forecast.p50.periods == near(106)


def test_the_pace_does_not_argue_away_added_work_or_a_listed_risk():
    first = quickly(CHAIN, **FIXED)
    on_plan = progressed(CHAIN, 26, Dig=(1, 12), Pour=(15, 26))
    more = edited(on_plan, task("Paint", 60, "Erect"))
    assert quickly(more, previous=first, **FIXED).robust.forecast.p50.periods == near(160)
    storm = PlanRisk("Storm", 1, Estimate(*[30 * DAY] * 3), ("Erect",))
    risky = replace(on_plan, risks=(storm,))
    assert quickly(risky, previous=first, **FIXED).robust.forecast.p50.periods == near(130)


def test_a_date_moves_with_the_pace_unless_the_task_must_start_on_it():
    def p80(kind):
        late = task("Open", 0, constraints=(Constraint(kind, morning(1) + timedelta(weeks=20)),))
        return quickly(plan(task("Dig", 1), late), **FIXED).baseline.forecast.p80.periods

    assert p80(ConstraintKind.START_NO_EARLIER) == near(100 + error(100, 100, T_80))
    assert p80(ConstraintKind.MUST_START) == near(100)


def test_a_site_that_is_far_ahead_is_not_expected_to_wait_for_its_old_dates():
    first = quickly(plan(task("Dig", 50), task("Pour", 50, "Dig")), **FIXED)
    early = progressed(first.plan, 12, Dig=(1, 12))
    update = quickly(early, previous=first, **FIXED)
    assert update.robust.makespan >= 100
    assert update.robust.forecast.p80.periods == near(update.baseline.forecast.p80.periods)
    assert update.robust.forecast.own.p80.periods >= 100
