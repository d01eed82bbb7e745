"""Advice on plans small enough to work by hand. Durations are certain, unless a test says not."""

from datetime import date
from itertools import product

import pytest

import keelplan
from keelplan.solver.what_if import time_and_cost
from support.sheets import codes, read, refusal

CERTAIN = {"estimates": "100,100", "unplanned": 0, "runs": 100, "stop_after": "baseline"}
QUEUE = {
    "Tasks": """
        ID|Name  |Duration|Predecessors|Resources
        1 |Survey|5d      |            |Surveyor
        2 |Dig   |10d     |1           |Crew
        3 |Drain |10d     |1           |Crew
        4 |Pave  |5d      |2;3         |Pavers
    """,
    "Resources": "Name|Capacity|Rate\nSurveyor|1\nCrew|1|50\nPavers|3",
    "Settings": "Start|2027-03-01",
}
"""30 days, of which the crew's queue adds 10."""
MODES = {
    "Tasks": "ID|Name|Duration|Predecessors|Cost\n1|A|6d||10\n2|B|5d||20\n3|C|4d|1;2|30",
    "Modes": "Task|Mode|Duration|Cost\n1|Fast|3d|40\n2|Fast|4d|25\n2|Rush|2d|70\n3|Fast|3d|37",
    "Resources": "Name|Type|Capacity\nCost|Money|60",
}


def advise(sheets, **more):
    return keelplan.advise(read(**sheets), **CERTAIN | more)


def of_kind(advice, kind):
    return [each for each in (*advice.options, *advice.findings) if each.kind == kind]


@pytest.fixture(scope="module")
def queue():
    return advise(QUEUE)


def test_one_more_unit_is_offered_for_the_days_of_the_queue_at_its_rate(queue):
    (more,) = of_kind(queue, "capacity")
    assert (more.number, more.resource, more.units) == (1, "Crew", 1)
    assert (more.outcome.gain, more.outcome.p80_gain, more.outcome.basis) == (10, 10, "run")
    assert [end.date.date() for end in more.needed] == [date(2027, 3, 8), date(2027, 3, 19)]
    assert more.cost == 10 * 8 * 50


def test_the_summary_answers_in_three_lines(queue):
    assert queue.summary == (
        "As it stands, the plan has an 80% chance of finishing by Fri 9 Apr 2027.",
        'The change that gains most: add 1 more "Crew" from Mon 8 Mar 2027 to Fri 19 Mar 2027.',
        "That brings the 80% date forward by 10 working days, to Fri 26 Mar 2027, for 4,000.",
    )


def test_saturdays_and_shorter_tasks_gain_what_they_should(queue):
    saturdays = of_kind(queue, "saturdays")[0]
    assert (saturdays.resource, saturdays.outcome.gain) == (
        "Crew",
        4,
    )  # From the day after the survey
    assert saturdays.cost == 4 * 8 * 50 / 2
    shorter = {each.task: each.outcome.gain for each in of_kind(queue, "shorter")}
    assert (shorter["2"], shorter["3"]) == (2, 2)


def test_cuts_go_as_far_as_costs_no_time():
    tasks = "Name|Duration|Resources\nLong|12d\n" + "\n".join(f"T{n}|4d|A;B;C" for n in range(5))
    advice = advise({"Tasks": tasks, "Resources": "Name|Capacity\nA|4\nB|\nC|2"})
    assert {each.resource: each.units for each in advice.cuts} == {"A": 2, "B": 2}
    assert {each.outcome.finish.periods for each in advice.cuts} == {12}


def test_less_work_and_a_risk_without_a_mitigation_are_findings_and_no_options():
    tasks = "ID|Name|Duration\n1|Main|20d\n2|Side|5d"
    risks = "Risk|Probability|Most likely|Tasks\nFlood|50%|6d|1\nRare|2%|6d|1\nAside|90%|6d|2"
    advice = advise({"Tasks": tasks, "Risks": risks})
    assert [(o.risk or o.task, o.outcome.gain, o.outcome.p80_gain) for o in advice.findings] == [
        ("Flood", 0, 6),
        ("1", 4, 4),
    ]
    assert (advice.options, advice.takeable) == ((), {})


def test_tasks_that_one_date_holds_are_freed_together():
    tasks = "Name|Duration|Constraint date\nA|5d|2027-03-15\nB|5d|2027-03-15"
    (eased,) = of_kind(advise({"Tasks": tasks, "Settings": "Start|2027-03-01"}), "constraint")
    assert (eased.outcome.gain, len(eased.changes)) == (10, 2)


def test_a_date_is_eased_only_about_as_far_as_pays():
    tasks = "Name|Duration|Constraint date\nBuild|95d\nHand over|1d|2027-07-19"
    (eased,) = of_kind(advise({"Tasks": tasks, "Settings": "Start|2027-03-01"}), "constraint")
    assert eased.outcome.gain == 6
    assert date(2027, 7, 1) < eased.changes[0].first <= date(2027, 7, 9)


def best_pairs():
    ways = product([(6, 10), (3, 40)], [(5, 20), (4, 25), (2, 70)], [(4, 30), (3, 37)])
    pairs = {(max(a[0], b[0]) + c[0], a[1] + b[1] + c[1]) for a, b, c in ways}
    return sorted(
        p for p in pairs if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in pairs)
    )


def test_the_curve_has_every_best_pair_beyond_the_budget_and_options_buy_its_points():
    advice = advise(MODES)
    assert [(each.finish.periods, each.cost) for each in advice.trade_off] == best_pairs()
    assert advice.trade_off_proven
    assert all(each.p80 == each.finish for each in advice.trade_off)
    bought = {(each.cost, each.outcome.gain) for each in of_kind(advice, "budget")}
    assert bought == {(87, 4), (7, 1)}
    assert (7, 1) in {(each.cost, each.outcome.gain) for each in of_kind(advice, "mode")}


def test_without_or_tools_the_curve_is_said_to_be_unproven(monkeypatch):
    monkeypatch.setattr(time_and_cost, "is_installed", lambda: False)
    advice = advise(MODES)
    assert not advice.trade_off_proven
    assert "not proven" in advice.assumptions[-1]
    assert [(each.finish.periods, each.cost) for each in advice.trade_off] == best_pairs()


def test_a_near_target_is_reached_by_the_cheapest_step():
    package = advise(QUEUE, target="2027-04-07").package
    assert [(step.kind, step.resource) for step in package.steps] == [("saturdays", "Crew")]
    assert (package.reached, package.chance) == (True, 1)


def test_steps_are_tried_together_and_the_cheapest_come_first():
    package = advise(QUEUE, target=18).package
    costs = [step.cost for step in package.steps if step.cost is not None]
    assert package.reached
    assert package.outcome.p80.periods <= 18
    assert "capacity" in [step.kind for step in package.steps]
    assert [step.cost for step in package.steps[: len(costs)]] == sorted(costs)


def test_a_target_out_of_reach_gives_the_nearest_date():
    advice = advise(QUEUE, deadline="2027-03-03")
    assert (advice.package.reached, advice.chance, advice.taken) == (False, 0, ("target",))
    assert advice.package.outcome.p80.periods < 20
    assert "out of reach" in advice.summary[1]


def test_a_target_that_is_met_needs_nothing():
    advice = advise(QUEUE, target=date(2027, 4, 9))
    assert (advice.package.steps, advice.package.reached, advice.taken) == ((), True, ())
    assert advice.summary[1] == "Nothing needs to change to reach it."


def test_after_a_slip_the_target_is_the_promise_and_the_steps_need_a_fresh_plan():
    quick = CERTAIN | {"stop_after": "robust", "cycles": 1}
    first = keelplan.compute(read(**QUEUE), **quick)
    tasks = QUEUE["Tasks"].replace("Resources", "Resources|Actual start|Actual finish", 1)
    tasks = tasks.replace("|Surveyor", "|Surveyor|2027-03-01|2027-03-12")
    advice = advise(QUEUE | {"Tasks": tasks}, **quick, previous=first, status_date="2027-03-12")
    assert advice.target.periods == first.deadline.periods == 30
    assert (advice.now.p80.periods, advice.afresh.p80.periods) == (35, 35)
    assert advice.package.reached
    assert "plan afresh and" in advice.summary[1]


def test_the_same_input_gives_the_same_advice_on_any_number_of_threads():
    uncertain = {"estimates": "80,150", "unplanned": 1, "target": 30}
    one, four = (advise(QUEUE, **uncertain, workers=workers) for workers in (1, 4))
    assert (one.options, one.package, one.cuts) == (four.options, four.package, four.cuts)


def test_cancelling_keeps_what_was_screened_and_says_so():
    stages = []
    advice = advise(
        QUEUE,
        progress=lambda stage, done: stages.append(stage),
        cancelled=lambda: "Running the best in full" in stages,
    )
    assert codes(advice)[0] == "cancelled"
    assert (advice.options[0].resource, advice.options[0].outcome.gain) == ("Crew", 10)
    assert {each.outcome.basis for each in advice.options} == {"screened"}


def test_stopping_before_any_trial_is_not_taken_for_an_answer():
    advice = advise(QUEUE, target=20, cancelled=lambda: True)
    assert (advice.now.finish.periods, advice.options) == (30, ())
    assert advice.summary[1] == "The advice was stopped before it had an answer."


@pytest.mark.parametrize("target", ["soon", "P80", "2027-06-30"])
def test_a_target_that_cannot_be_placed_is_refused(target):
    assert codes(refusal(advise, MODES, target=target)) == ["bad-setting"]


def test_a_plan_without_work_has_nothing_to_gain():
    advice = advise({"Tasks": "Name|Duration\nStart|0d\nEnd|0d"}, estimates="80,150")
    assert (advice.options, advice.cuts, advice.taken) == ((), (), ())
