"""Risks and weather against closed forms. Only what each test names is uncertain."""

from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

from keelplan._plan.change import Action, Change
from keelplan._plan.changes import with_changes
from keelplan._plan.plan import OFFICE_HOURS, Actuals, Availability, Calendar, Resource
from keelplan._plan.register import LostDays, Mitigation, PlanRisk
from keelplan._solve.translator import translate
from keelplan.solver.model.instance import Estimate
from keelplan.solver.model.options import Pace, Spread
from keelplan.solver.runtime.control import Control
from keelplan.solver.simulation import drivers
from keelplan.solver.stages import solve
from support.dated_plans import DAY, evening, lift, morning, plan, solved, task, warnings

ALONE = {"unplanned": 0, "correlation": 0, "estimates": "100,100", "runs": 4000, "cycles": 1}
ALL_YEAR = tuple(range(1, 13))


def fixed(amount):
    return Estimate(amount, amount, amount)


def delay(name, probability, days, *tasks, **more):
    return PlanRisk(name, probability, fixed(days * DAY), tasks, **more)


def forecast(plan, **settings):
    return solved(plan, **ALONE | settings).baseline.forecast


def curve(plan, **settings):
    return np.array([moment.periods for moment in forecast(plan, **settings).curve])


def running(name, length, left):
    """It has been worked for the first week, and the status date is that Friday."""
    return task(name, length, actuals=Actuals(morning(1), remaining=left * DAY))


def test_a_percentage_is_drawn_once_for_all_the_tasks_of_a_risk():
    slow = PlanRisk("Slow", 1, Estimate(0, 0.5, 1), ("A", "B"), relative=True)
    finishes = curve(plan(task("A", 40), task("B", 60, "A"), risks=(slow,)), distribution="uniform")
    assert finishes[[10, 50, 90]] == pytest.approx([110, 150, 190], abs=2)


def test_a_percentage_is_of_what_remains():
    slow = PlanRisk("Slow", 1, fixed(0.5), ("A",), relative=True)
    assert set(curve(plan(running("A", 15, 10), risks=(slow,), status_date=evening(5)))) == {20}


def test_an_opportunity_takes_no_more_than_what_remains_whatever_the_order_of_the_risks():
    risks = delay("Sand", 1, -30, "A"), delay("Rock", 1, 12, "A")
    for order in risks, risks[::-1]:
        assert set(curve(plan(running("A", 15, 10), risks=order, status_date=evening(5)))) == {5}


def test_an_opportunity_is_a_driver_with_a_negative_cost():
    found = forecast(plan(task("A", 20), risks=(delay("Sand", 1, -4, "A"),))).drivers
    assert [(each.name, each.cost) for each in found] == [("Sand", -4)]


def test_a_milestone_that_there_is_no_time_for_gets_what_adds_to_its_chain(monkeypatch):
    monkeypatch.setattr(drivers, "_MORE_WORK", -100)
    tasks = task("A", 10, estimate=Estimate(10 * DAY, 10 * DAY, 16 * DAY)), task("Done", 0, "A")
    found = forecast(plan(*tasks, task("B", 90), risks=(delay("Rock", 0.5, 8, "A"),)))
    costs = {each.name: (each.cost, each.rough) for each in found.milestones[0].drivers}
    assert costs == {
        "Rock": (pytest.approx(4, abs=0.1), True),
        "A": (pytest.approx(2, abs=0.1), True),
    }


def test_a_day_of_delay_on_an_elapsed_task_is_an_elapsed_day():
    delivery = task("A", 3, elapsed=True)  # 24 hours
    late = forecast(plan(delivery, risks=(delay("Customs", 1, 2, "A"),)))
    assert late.p50.date.date() == morning(4).date()


def test_a_risk_keeps_its_luck_when_another_is_added_above_it():
    rock, other = delay("Rock", 0.3, 9, "A"), delay("Idle", 0.5, 1, "B")
    one, two = (plan(task("A", 20), task("B", 1), risks=r) for r in ((rock,), (other, rock)))
    assert curve(one, runs=20).tolist() == curve(two, runs=20).tolist()


def test_a_risk_on_finished_work_is_warned_of_and_not_counted():
    done = task("A", 2, actuals=Actuals(morning(1), evening(2)))
    risks = delay("Rock", 1, 9, "A"), delay("Rain", 1, 1, "B")
    result = solved(plan(done, task("B", 3, "A"), risks=risks, status_date=evening(2)), **ALONE)
    assert '"Rock"' in warnings(result)["risk-without-tasks"].message
    assert result.baseline.forecast.idle_risks == (0,)


@pytest.fixture(scope="module")
def register():
    """Rock and Flood lie on the chain of 100 days, and Theft on a task with 70 days of float."""
    risks = (
        delay("Theft", 1, 10, "C", mitigation=Mitigation(0, fixed(0), 100)),
        delay("Rock", 1, 30, "A", mitigation=Mitigation(1, fixed(10 * DAY), 40_000)),
        delay("Flood", 0.5, 8, "B", mitigation=Mitigation(0.1, fixed(8 * DAY), 4_000)),
    )
    done = task("Done", 0, "B", deadline=datetime(2027, 8, 13, 17))  # the end of day 120
    return plan(task("A", 50), task("B", 50, "A"), done, task("C", 30), risks=risks)


@pytest.mark.parametrize("mitigated", [False, True])
def test_mitigations_are_ranked_by_the_cost_of_each_day_that_they_buy(register, mitigated):
    found = forecast(register, mitigated=mitigated)
    assert found.p80.periods == (110 if mitigated else 138)
    assert [(each.name, each.gain, each.price) for each in found.mitigations] == [
        ("Flood", 8, 500),
        ("Rock", 20, 2000),
        ("Theft", 0, None),
    ]
    compared = found.milestones[0].mitigation
    assert (compared.before.p80.periods, compared.after.p80.periods) == (138, 110)
    assert (compared.before.chance, compared.after.chance) == (0, 1)


def test_the_curve_after_mitigation_is_that_of_the_mitigated_forecast(register):
    settings = {"unplanned": 1, "estimates": "80,150", "runs": 200}
    after = forecast(register, **settings).milestones[-1].mitigation.after
    assert after.curve == forecast(register, mitigated=True, **settings).curve


def test_one_risk_can_be_mitigated_as_a_change(register):
    found = forecast(with_changes(register, [Change(Action.MITIGATE, "rock")]))
    assert (found.p80.periods, len(found.mitigations)) == (118, 2)


def lost(chance, *tasks, months=ALL_YEAR):
    return (LostDays(tasks, months, chance),)


def test_lost_days_follow_the_negative_binomial_and_are_shared():
    abreast = [task(name, 60) for name in "ABCD"]
    finishes = curve(plan(*abreast, weather=lost(0.25, *"ABCD")))
    right = 60 + np.random.default_rng(1).negative_binomial(60, 0.75, 100_000)
    assert finishes[[10, 50, 90]] == pytest.approx(np.percentile(right, [10, 50, 90]), abs=1)


def test_a_short_day_that_is_lost_costs_only_its_own_hours():
    week = (OFFICE_HOURS,) * 3 + (((480, 600),),) * 2 + ((), ())
    wet = replace(plan(task("A", 10), weather=lost(0.4, "A")), calendars=(Calendar(week=week),))
    finishes = [each.date.date() for each in forecast(wet).curve]
    hours = np.tile([8, 8, 8, 2, 2], 20) * (np.random.default_rng(1).random((50_000, 100)) >= 0.4)
    right = np.percentile((hours.cumsum(axis=1) < 80).sum(axis=1), [10, 50, 90])
    found = np.busday_count(morning(1).date(), [finishes[at] for at in (10, 50, 90)])
    assert found == pytest.approx(right, abs=1)


def test_work_that_slips_into_a_bad_month_suffers_for_it():
    """March 2027 has 23 working days, and April 22."""
    april = lost(1, "B", months=(4,))
    tasks = task("A", 10), task("B", 13, "A")
    assert set(curve(plan(*tasks, weather=april))) == {23}
    slipped = forecast(plan(*tasks, weather=april, risks=(delay("Late", 1, 1, "A"),)))
    assert slipped.p80.periods == 24 + 22
    assert [(each.name, each.cost) for each in slipped.drivers] == [("Late", 23), ("Weather", 22)]


def test_no_day_is_lost_before_the_status_date():
    march = plan(running("A", 15, 10), weather=lost(1, "A", months=(3,)), status_date=evening(5))
    assert set(curve(march)) == {23 + 10}


def test_a_task_that_waits_for_its_crew_loses_no_day_twice():
    away = Availability(morning(15), morning(22), 0)
    crane = Resource("Crane", capacity=1, availability=(away,))
    wet = plan(lift("A", 10), resources=(crane,), weather=lost(0.5, "A"))
    assert np.mean(curve(wet)[1:100]) == pytest.approx(20 + 5, abs=0.5)


def test_days_lost_beyond_the_usual_are_taken_to_be_part_of_a_slow_pace():
    """At half speed 20 days take 40. Half of the days that they span are usually lost."""
    translation = translate(plan(task("A", 20), weather=lost(0.5, "A")))
    certain = {"estimates": Spread(100, 100), "stop_after": "baseline", "runs": 4000}
    options = replace(translation.options, paces=(Pace(0, middle=2.0),), **certain)
    found = solve(translation.instance, options, Control()).baseline.forecast.finishes
    days = np.random.default_rng(1).negative_binomial(40, 0.5, 100_000)
    right = 40 + np.minimum(days, (40 + days) / 2)
    assert np.percentile(found, [10, 90]) == pytest.approx(np.percentile(right, [10, 90]), abs=1)


def test_weather_in_a_plan_without_dates_is_warned_of():
    result = solved(plan(task("A", 5), start=None, weather=lost(0.5, "A")), **ALONE)
    assert result.baseline.forecast.p90.periods == 5
    assert "no start date" in warnings(result)["weather-without-tasks"].message
