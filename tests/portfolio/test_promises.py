"""Each project's own deadline, dates and chance, and what an update or a newcomer does to them."""

from dataclasses import replace

import pytest

from keelplan._plan.plan import Actuals
from keelplan._show.shared.portfolio_overview import portfolio_overview
from keelplan.solver.model.instance import Estimate
from support.dated_plans import DAY, dates, evening, lift, morning, plan, quickly, refusal, task
from support.portfolios import job, own, portfolio


def build(name, first, due, **more):
    steps = lift("Lift", first), task("Fit", 4, "Lift"), task("Handover", 0, "Fit")
    return plan(*steps, name=name, due=evening(due), **more)


JOBS = [build("A", 3, 12), build("B", 6, 26)]


@pytest.fixture(scope="module")
def first():
    return quickly(JOBS, cycles=4, runs=1000)


def test_a_project_that_shares_nothing_has_the_deadline_that_it_has_alone():
    short = plan(task("Dig", 4), task("Fill", 6, "Dig"), task("Sign", 2), name="A")
    together = own(quickly([short, job("B", 40)]))["A"]
    assert together.entropy_deadline.date == quickly(short).entropy_deadline.date
    assert [each.slack for each in together.baseline.tasks] == [0, 0, 8]


def test_robust_dates_keep_each_projects_deadline_and_p80(first):
    for each in first.projects:
        assert each.robust.finish <= each.deadline
        assert each.robust.forecast.p80.periods <= each.baseline.forecast.p80.periods + 1
    assert own(first)["A"].robust.finish.date <= evening(12) < own(first)["B"].robust.finish.date


def test_a_late_project_keeps_the_crew_from_the_next():
    slow = plan(lift("Lift", 2, estimate=Estimate(*[5 * DAY] * 3)), name="A", due=evening(2))
    sure = plan(lift("Lift", 1, estimate=Estimate(*[DAY] * 3)), name="B", due=evening(4))
    waiting = own(quickly([slow, sure], unplanned=0, stop_after="baseline"))["B"]
    assert (waiting.baseline.finish.date, waiting.baseline.forecast.p80.date) == (
        evening(3),
        evening(8),
    )
    assert waiting.standing.baseline_chance == 0


def test_a_deadline_that_one_project_cannot_meet_is_refused_in_its_name():
    assert str(refusal(JOBS, stop_after="robust", deadline="2027-03-12")[0]).startswith(
        "B: The deadline"
    )


def test_a_newcomer_gets_what_is_left_whatever_its_priority(first):
    urgent = job("C", 4, due=4)
    result = quickly(portfolio(*JOBS, urgent, priorities=[500, 500, 900]), previous=first)
    for name in "AB":
        assert dates(own(result)[name].robust) == dates(own(first)[name].robust)
        assert own(result)[name].deadline == own(first)[name].deadline
    new = own(result)["C"]
    assert new.robust.tasks[0].start.date > dates(own(first)["B"].robust)["Lift"][1]
    assert new.robust.finish <= new.deadline
    answers = portfolio_overview(result)
    assert answers.changes_title == "Can we take this on?"
    assert answers.changes[0].startswith('"C" can be promised for')
    assert all("keeps its dates" in each for each in answers.changes[1:])


def test_a_single_plans_result_serves_as_the_previous_one_and_the_other_way_round(first):
    alone = quickly(JOBS[0])
    joined = own(quickly(JOBS, previous=alone))
    assert dates(joined["A"].robust) == dates(alone.robust) and joined["B"].standing.is_new
    assert dates(quickly(JOBS[1], previous=first).robust) == dates(own(first)["B"].robust)


def test_an_overrun_in_one_project_is_named_in_the_next_and_the_worst_sets_the_status(first):
    stuck = replace(JOBS[0].tasks[0], actuals=Actuals(morning(1), remaining=7 * DAY))
    delayed = replace(JOBS[0], name="A week 2", tasks=(stuck, *JOBS[0].tasks[1:]))
    result = quickly([delayed, JOBS[1]], previous=first, status_date="2027-03-03")
    found = own(result)
    assert not any(each.standing.is_new for each in found.values())
    assert dates(found["B"].robust)["Lift"][0] == morning(15)
    assert "A week 2" in found["B"].update.moves[0].reason
    assert any("A week 2" in each.text for each in found["B"].update.causes)
    answers = portfolio_overview(result)
    assert (answers.zone, answers.rows[0].project) == ("red", "A week 2")
    assert answers.rows[0].status == "Late by 4 working days"


def test_the_first_screen_says_in_words_which_priority_goes_first():
    result = quickly(portfolio(*JOBS, priorities=[1, 2]), stop_after="baseline")
    first_note = portfolio_overview(result).notes[0]
    assert first_note == 'The larger priority goes first: "B" (priority 2), then "A" (priority 1).'
