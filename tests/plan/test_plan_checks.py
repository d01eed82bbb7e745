from dataclasses import replace
from datetime import datetime

import pytest

from keelplan._plan import plan_checks
from keelplan._plan.plan import Actuals, Assignment, Calendar, PlanRisk, Resource, TaskMode
from keelplan._plan.plan_checks import structural_problems
from keelplan._plan.problems import Where
from keelplan._solve.translator import translate
from keelplan.solver.model.instance import Estimate
from support.dated_plans import (
    bound,
    evening,
    lift,
    link,
    morning,
    plan,
    refusal,
    summary,
    task,
)


def test_a_loop_is_named_in_order_at_the_link_that_closes_it():
    closing = link("C", where=Where("Tasks", "D2"))
    tasks = task("A", 1, closing), task("C", 1, "B"), task("B", 1, "A"), task("After", 1, "C")
    (problem,) = structural_problems(plan(*tasks))
    assert problem.tasks == ("A", "B", "C")
    assert '"A" (A) -> "B" (B) -> "C" (C) -> "A" (A)' in problem.message
    assert problem.where == Where("Tasks", "D2")


def test_a_loop_through_a_summary_is_found():
    tasks = summary("Phase"), task("A", 1, "B", level=2), task("B", 1, "Phase")
    (problem,) = structural_problems(plan(*tasks))
    assert problem.tasks == ("A", "Phase", "B")
    assert 'the summary "Phase"' in problem.message


def test_links_into_and_out_of_one_summary_are_no_loop():
    tasks = task("A", 1), summary("Phase", "A"), task("B", 1, level=2), task("C", 1, "Phase")
    assert structural_problems(plan(*tasks)) == []


def test_a_very_long_loop_gives_a_short_message():
    tasks = [task(f"T{n}", 1, f"T{(n - 1) % 5000}") for n in range(5000)]
    (problem,) = structural_problems(plan(*tasks))
    assert len(problem.tasks) == 5000
    assert len(problem.message) < 1000


def test_all_problems_come_at_once_each_with_its_place():
    broken = plan(
        task("Self", 1, "Self"),
        task("Odd", 2, estimate=Estimate(900, 960, 800), where=Where("Tasks", "A3")),
        task("Negative", -1),
        task("Backwards", 1, actuals=Actuals(morning(3), evening(1))),
        task("Dateless", 1, **bound("MUST_START")),
        task("Early", 1, modes=(TaskMode(480, (Assignment("Crane", delay=-1),)),)),
        task("Urgent", 1, priority=1001),
        task("Idle", 1, calendar="Never"),
        task("Ping", 1, "Pong"),
        task("Pong", 1, "Ping"),
        calendars=[Calendar("Never", ((),) * 7)],
        resources=(Resource("Crane", capacity=-1),),
        risks=(PlanRisk("Storm", 1.5, Estimate(1, 2, 3), ("Odd",)),),
    )
    problems = refusal(broken)
    assert [(each.code, each.tasks) for each in problems] == [
        ("bad-estimate", ("Odd",)),
        ("bad-duration", ("Negative",)),
        ("bad-actuals", ("Backwards",)),
        ("bad-constraint", ("Dateless",)),
        ("bad-assignment", ("Early",)),
        ("bad-priority", ("Urgent",)),
        ("loop", ("Self",)),
        ("loop", ("Ping", "Pong")),
        ("no-working-time", ("Idle",)),
        ("bad-capacity", ()),
        ("bad-risk", ()),
    ]
    assert str(problems[0]).startswith('Tasks!A3: "Odd" has an optimistic estimate above')


def test_a_partly_read_plan_can_be_checked_but_not_translated():
    partial = plan(task("A", 1, "Missing"), task("B", 0, modes=()))
    assert structural_problems(partial) == []
    assert [each.message for each in refusal(partial)] == [
        '"A" names task Missing, which does not exist.',
        '"B" has no duration.',
    ]


def test_contradictory_lags_name_their_tasks():
    tasks = task("A", 1), task("B", 1, link("A", lag=3), link("A", lag=1, maximal=True))
    (problem,) = refusal(plan(*tasks))
    assert set(problem.tasks) == {"A", "B"}


def test_too_many_tasks_are_refused():
    (problem,) = structural_problems(plan(*[task("A", 1)] * 50_001))
    assert "The limit is 50,000" in problem.message


def test_too_many_links_are_refused():
    linked = replace(task("B", 1), links=(link("A"),) * (plan_checks.MAX_LINKS + 1))
    (problem,) = structural_problems(plan(task("A", 1), linked))
    assert "The limit is 500,000" in problem.message


def test_too_deep_an_outline_is_refused():
    nested = [summary(f"S{level}", level=level) for level in range(1, 101)]
    (problem,) = structural_problems(plan(*nested, task("A", 1, level=101)))
    assert problem.code == "outline-too-deep"


@pytest.mark.parametrize(
    "tasks",
    [
        [task("Last", 1e12)],
        [task("A", 1), task("Last", 1, link("A", lag=1e9))],
        [task("A", 15_000), task("Last", 15_000, "A")],
        [task("Last", 1, **bound("START_NO_EARLIER", datetime(9999, 12, 31)))],
        [lift("A", 15_000, deadline=evening(1)), lift("Last", 15_001)],
    ],
)
def test_a_plan_that_runs_over_a_hundred_years_is_refused(tasks):
    (problem,) = refusal(plan(*tasks))
    assert (problem.code, problem.tasks) == ("too-long", ("Last",))


def test_an_undated_chain_of_fifty_thousand_days_is_translated():
    chain = [task(str(n), 1, *[str(n - 1)] * (n > 0)) for n in range(50_000)]
    translation = translate(plan(*chain, start=None))
    assert translation.axis.moment_at(translation.logic.finishes[-1]).periods == 50_000


def test_a_small_undated_plan_may_not_run_over_a_hundred_years_either():
    (problem,) = refusal(plan(task("A", 15_000), task("B", 15_000, "A"), start=None))
    assert problem.code == "too-long"
