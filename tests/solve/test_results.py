import json
from dataclasses import replace
from datetime import date

import pytest

import keelplan
from keelplan._plan.plan import EARLIER_RUN, PlanRisk
from keelplan._plan.problems import Where
from keelplan._solve.translator import translate
from keelplan.solver.model.instance import Estimate
from support.dated_plans import (
    DAY,
    EVERY_DAY,
    evening,
    lift,
    link,
    plan,
    quickly,
    refusal,
    solved,
    stored,
    task,
    warnings,
)
from support.needs import ROOT


def test_idle_time_names_the_task_that_it_keeps_clear_of():
    tasks = task("A", 20), *(task(b, 2, a) for a, b in zip("ABCDE", "BCDEF", strict=True))
    second = quickly(plan(*tasks), cycles=None, deadline=50).robust.tasks[1]
    assert second.start.periods > 20
    assert (second.held_by.kind, second.held_by.task) == ("idle", "A")
    assert second.held_by.text == 'Link from "A", then idle time in case that runs late'


def test_moved_is_how_much_later_a_task_starts_than_stored():
    tasks = lift("A", 3, **stored(1, 3)), task("B", 9, "A"), lift("C", 2, **stored(1, 2))
    result = solved(plan(*tasks))
    assert [each.moved for each in result.baseline.tasks] == [0, None, 3]
    assert result.differences == ()


def test_differences_give_root_causes_first_and_knock_ons_after():
    result = solved(
        plan(
            task("C", 1, "B", **stored(11, 11)),
            task("B", 1, "A", **stored(10, 10)),
            task("A", 2, quirks=("levelling delay",), **stored(8, 9)),
            task("Typed", 1, "Long", manual=True, **stored(1, 1)),
            task("Long", 3, **stored(1, 3)),
        )
    )
    found = [(each.id, each.start_shift) for each in result.differences]
    assert found == [("A", -5), ("Typed", 3), ("C", -5), ("B", -5)]
    delayed, typed, *following = (each.reason for each in result.differences)
    assert "levelling delay" in delayed
    assert "manually scheduled" in typed
    assert following == ['follows from "A"'] * 2
    assert warnings(result)["dates-differ"].tasks == ("A", "Typed", "C", "B")


def test_dates_written_by_an_earlier_run_are_given_as_the_reason():
    result = solved(plan(task("A", 1, quirks=(EARLIER_RUN,), **stored(3, 3))))
    assert "earlier run" in result.differences[0].reason
    assert list(warnings(result)) == ["dates-differ"]


@pytest.mark.parametrize(
    ("given", "expected"), [(date(2027, 3, 14), (10, evening(12))), (7, (7, evening(9)))]
)
def test_a_deadline_is_a_date_or_a_number_of_periods(given, expected):
    assert quickly(plan(task("A", 5)), deadline=given).deadline == expected


def test_a_deadline_may_be_a_fraction_of_a_period():
    assert quickly(plan(task("A", 5)), deadline=5.5).deadline.periods == 5.5


def test_a_deadline_in_periods_takes_in_the_days_off_that_follow_it():
    weekend_work = plan(task("A", 6, calendar="Every day"), calendars=[EVERY_DAY])
    result = quickly(weekend_work, deadline=5)
    assert (result.baseline.finish, result.deadline) == ((5, evening(6)), (5, evening(7)))


def test_a_deadline_too_early_is_refused_with_the_earliest_finish():
    (problem,) = refusal(plan(task("A", 6)), deadline="2027-03-05", stop_after="robust")
    assert "Mon 8 Mar 2027" in problem.message


def test_a_deadline_date_needs_a_dated_plan():
    (problem,) = refusal(plan(task("A", 6), start=None), deadline="2027-03-05")
    assert "--start" in problem.message


def test_an_unlikely_deadline_gives_the_p80_date_if_the_planner_chose_it():
    # Triangular from 80 to 150 with its peak at 100: the deadline is 104, and P80 is 123.5.
    result = quickly(plan(task("A", 100), start=None), runs=4000)
    forecast = result.robust.forecast
    assert result.deadline.periods == 104
    assert forecast.chance == pytest.approx(1 - 46**2 / (70 * 50), abs=0.03)
    assert forecast.own.p80.periods == pytest.approx(150 - (0.2 * 70 * 50) ** 0.5, abs=1.5)
    assert "unlikely-deadline" not in warnings(result)
    chosen = quickly(result.plan, deadline=104, runs=4000)
    assert (
        f"The P80 finish is period {forecast.p80.periods:.1f}"
        in warnings(chosen)["unlikely-deadline"].message
    )


def test_maximal_lags_that_delays_break_are_reported():
    tasks = task("A", 1), task("B", 10), task("C", 1, "B", "A", link("A", lag=0, maximal=True))
    assert "broken-maximal-lags" in warnings(quickly(plan(*tasks), deadline=11))


def test_the_assumptions_say_how_many_estimates_were_assumed():
    own = task("A", 5, estimate=Estimate(4 * DAY, 5 * DAY, 9 * DAY))
    result = quickly(plan(own, task("B", 5, "A"), task("C", 5, "B"), task("M", 0, "C")))
    text = " ".join(result.assumptions)
    for part in ("for 2 tasks", "80% / 100% / 150%", "correlation of 0.3", "triangular", "8 h"):
        assert part in text


def test_risks_are_handed_over_in_ticks():
    storm = PlanRisk("Storm", 0.5, Estimate(DAY, 2 * DAY, 4 * DAY), ("B",))
    (risk,) = translate(plan(task("A", 0.5), task("B", 1), risks=(storm,))).instance.risks
    assert (risk.impact, risk.activities) == ((2, 4, 8), (1,))


def written(result, folder):
    keelplan.write(result, folder / "result.json")
    return json.loads((folder / "result.json").read_text("utf-8"))


def test_the_json_has_the_fixed_fields_with_exact_whole_numbers(tmp_path):
    record = written(
        quickly(plan(lift("Frame", 3), task("Roof", 4, "Frame"), lift("Bøat", 2))), tmp_path
    )
    assert (record["format"], record["lower_bound"], record["proven_optimal"]) == (1, 7, True)
    boat = record["baseline"]["tasks"][2]
    assert list(boat.items())[:7] == [
        ("id", "Bøat"),
        ("name", "Bøat"),
        ("mode", 1),
        ("start", 3),
        ("start_date", "2027-03-04T08:00"),
        ("finish", 5),
        ("finish_date", "2027-03-05T17:00"),
    ]
    assert isinstance(boat["finish"], int)
    assert record["robust"]["makespan"] <= record["deadline"] == record["buffered"]["makespan"]
    assert {"p50", "p80", "chance", "start_delay"} <= record["robust"]["forecast"].keys()


def test_stages_not_run_and_dates_not_known_are_absent_from_the_json(tmp_path):
    record = written(solved(plan(task("A \ud800", 3), start=None)), tmp_path)
    assert not {"buffered", "robust", "deadline", "start_date"} & record.keys()
    assert "start_date" not in record["baseline"]["tasks"][0]


def keys_in(value):
    if isinstance(value, dict):
        return set(value).union(*map(keys_in, value.values()))
    return set().union(*map(keys_in, value)) if isinstance(value, list) else set()


def test_the_manual_describes_every_key_of_the_json(tmp_path):
    tasks = lift("A", 3, deadline=evening(1), **stored(2, 4)), lift("B", 2)
    record = written(quickly(plan(*tasks)), tmp_path) | {"settings": None}
    page = (ROOT / "docs/reference/result-format.md").read_text("utf-8")
    assert {key for key in keys_in(record) if f"`{key.removesuffix('_date')}`" not in page} == set()


def test_a_sheet_that_gives_only_the_day_agrees_with_any_time_on_that_day():
    half_day = task("A", 2.5, **stored(1, 3))
    assert solved(plan(replace(half_day, where=Where("Tasks", "A2")))).differences == ()
    assert [each.id for each in solved(plan(half_day)).differences] == ["A"]
