"""What holds of the answer for any plan. Each seed makes a plan of its own."""

import random
from dataclasses import replace
from datetime import timedelta

import pytest

from keelplan._plan.plan import Actuals, Constraint, ConstraintKind, Resource, TaskLink
from keelplan._result.answers import date_to_work_to
from keelplan.solver.model.instance import LinkKind
from support.dated_plans import DAY, evening, morning, plan, quickly, task

SEEDS = range(6)
EFFORT = {"runs": 1000, "cycles": 5}


def tasks_of(seed, count=16):
    """The first task leads all the others, which share two crews."""
    draw = random.Random(seed)
    tasks = [task("T0", 12)]
    for at in range(1, count):
        before = {f"T{draw.randrange(at)}" for _ in range(2)}
        uses = {draw.choice("AB"): 1} if draw.random() < 0.7 else {}
        tasks.append(task(f"T{at}", draw.randint(2, 15), *sorted(before), uses=uses))
    return tasks


def job(tasks, **more):
    return plan(*tasks, resources=(Resource("A", capacity=1), Resource("B", capacity=2)), **more)


def promise(result):
    return result.robust.forecast.p80


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("more", [{}, {"deadline": "P99"}, {"deadline": "P99", "unplanned": 0}])
def test_the_robust_p80_is_within_a_day_or_one_percent_of_the_baselines(seed, more):
    result = quickly(job(tasks_of(seed)), **EFFORT, **more)
    baseline, robust = result.baseline.forecast, result.robust.forecast
    assert robust.p80.periods <= baseline.p80.periods + max(1, 0.01 * result.baseline.makespan)
    assert robust.start_delay < 0.7 * baseline.start_delay


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("updating", [False, True])
def test_worse_news_never_brings_the_promise_forward(seed, updating):
    first, *rest = tasks_of(seed)
    previous = quickly(job([first, *rest]), **EFFORT) if updating else None

    def promised(remaining, day):
        running = replace(first, actuals=Actuals(morning(1), remaining=remaining * DAY))
        update = job([running, *rest], status_date=evening(day))
        return promise(quickly(update, previous=previous, **EFFORT)).periods

    more_work = [promised(left, 12) for left in (2, 5, 9)]
    later_day = [more_work[0], promised(2, 17), promised(2, 24)]
    assert more_work == sorted(more_work) and later_day == sorted(later_day)


@pytest.mark.parametrize("seed", SEEDS)
def test_time_before_the_first_work_changes_nothing(seed):
    first, *rest = tasks_of(seed)
    held = replace(first, constraints=(Constraint(ConstraintKind.START_NO_EARLIER, morning(1)),))
    prompt = job([held, *rest])
    early = replace(prompt, start=morning(1) - timedelta(weeks=300))
    one, other = (quickly(each, **EFFORT) for each in (prompt, early))
    assert one.baseline.forecast.p80.date == other.baseline.forecast.p80.date
    assert promise(other).periods - 1500 == pytest.approx(promise(one).periods, abs=0.5)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_deadline_at_p80_is_met_about_eight_times_in_ten(seed):
    result = quickly(job(tasks_of(seed)), deadline="P80", **EFFORT)
    assert 0.76 <= result.robust.forecast.chance <= 0.87


@pytest.mark.parametrize("seed", SEEDS)
def test_idle_time_does_not_cost_a_required_date_its_chance(seed):
    tasks = tasks_of(seed)
    free = quickly(job(tasks), **EFFORT).baseline
    tasks[8] = replace(tasks[8], deadline=free.tasks[8].finish.date + timedelta(days=7))
    result = quickly(job(tasks), due=free.finish.date + timedelta(days=14), **EFFORT)
    before, after = (each.forecast.milestones for each in (result.baseline, result.robust))
    assert [each.id for each in after] == ["T8", None]
    for was, now in zip(before, after, strict=True):
        assert now.chance >= was.chance - 0.03 > 0.2


@pytest.mark.parametrize(("due", "hurries"), [("2027-04-16", True), ("2027-03-10", False)])
def test_a_missed_finish_allows_no_idle_time_at_the_end_unless_it_is_out_of_reach(due, hurries):
    chain = [task(f"T{at}", 10, *[f"T{at - 1}"][:at]) for at in range(4)]  # until 23 April
    result = quickly(plan(*chain), due=due, **EFFORT)
    assert (result.robust.makespan == 40) == hurries
    assert date_to_work_to(result) == (result.robust.finish if hurries else result.deadline)


def test_a_task_still_overlaps_the_one_that_it_starts_with():
    watch = replace(task("Watch", 1), links=(TaskLink("Hoist", LinkKind.SS),))
    tasks = task("Dig", 40), task("Hoist", 2, "Dig"), watch, task("Build", 60, "Hoist")
    _, hoist, watch, _ = quickly(plan(*tasks), **EFFORT).robust.tasks
    assert hoist.start.periods > 40
    assert hoist.start <= watch.start < hoist.finish


def test_an_open_end_still_comes_before_the_last_milestone_and_is_listed():
    tasks = [task("Fit", 40), task("Clean", 2, "Fit"), task("Other", 1), task("Snag", 100)]
    handover = task("Handover", 0, "Other")
    due = Constraint(ConstraintKind.MUST_START, morning(5) + timedelta(weeks=8))  # after 44 days
    result = quickly(plan(*tasks, replace(handover, constraints=(due,))), **EFFORT)
    assert result.robust.tasks[1].finish.periods == 44
    (warning,) = [each for each in result.warnings if each.code == "open-ends-held"]
    assert warning.tasks == ("Clean",)
