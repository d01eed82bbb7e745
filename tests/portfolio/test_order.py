"""Which project goes first: the least weighted lateness, then the earliest finishes, by rank."""

import itertools
import random
from dataclasses import replace

import numpy as np
import pytest

from keelplan.solver.baseline.portfolio import search
from keelplan.solver.each_stage import Stages
from keelplan.solver.model.instance import (
    Activity,
    Budget,
    Instance,
    Link,
    Mode,
    ProjectGoal,
    Renewable,
)
from keelplan.solver.model.options import Options
from keelplan.solver.runtime.control import Control
from keelplan.solver.verifier import Verifier
from support.dated_plans import dates, days, evening, lift, link, plan, solved, task
from support.portfolios import job, last_days, own, portfolio


def test_the_project_that_is_due_first_goes_first_though_it_is_longer():
    assert last_days(solved([job("A", 2, due=19), job("B", 5, due=5)])) == {"A": 9, "B": 5}


def test_where_none_is_late_the_finishes_are_as_early_as_can_be_in_sum():
    assert last_days(solved([job("A", 5, due=26), job("B", 2, due=26)])) == {"A": 9, "B": 2}


def test_a_weight_makes_a_long_project_go_ahead_of_a_short_one():
    jobs = job("A", 2, due=2), job("B", 3, due=3)  # A first costs 2 x B's weight, and B first 3.
    assert last_days(solved(portfolio(*jobs, weights=[1, 1.4]))) == {"A": 2, "B": 5}
    assert last_days(solved(portfolio(*jobs, weights=[1, 1.6]))) == {"A": 5, "B": 3}


def test_a_higher_priority_is_not_made_later_even_where_it_has_time_to_spare():
    jobs = job("A", 5, due=26), job("B", 1, due=1)
    result = solved(portfolio(*jobs, priorities=[2, 1], weights=[1, 100]))
    assert last_days(result) == {"A": 5, "B": 8}


def test_a_project_is_due_at_its_last_tasks_deadline_or_else_at_its_unlevelled_finish():
    steps = lift("Lift", 2, deadline=evening(3)), task("Test", 1, "Lift", deadline=evening(12))
    found = own(solved([plan(*steps, name="A"), job("B", 4)]))
    dues = {
        name: (each.standing.due.date, each.standing.has_due_date) for name, each in found.items()
    }
    assert dues == {"A": (evening(12), True), "B": (evening(4), False)}


def test_a_required_date_inside_a_project_counts_as_lateness_too():
    steps = lift("Lift", 3, deadline=evening(3)), task("Test", 1, "Lift", deadline=evening(26))
    assert last_days(solved([plan(*steps, name="A"), job("B", 1, due=26)])) == {"A": 4, "B": 4}


def test_each_project_knows_its_finish_alone_and_whom_it_waits_for():
    late = own(solved([job("A", 2, due=19), job("B", 5, due=5)]))["A"]
    assert (late.standing.alone.date, late.standing.waits_for) == (evening(2), ("Crane", "B"))
    assert late.baseline.tasks[0].held_by.text == 'Crane, in use by "B: Lift"'
    assert [(each.resource, each.delay) for each in late.bottlenecks] == [("Crane", 5)]


def test_a_task_of_priority_1000_keeps_its_dates_against_a_higher_project():
    fixed = plan(lift("Lift", 2, priority=1000), name="B")
    result = solved(portfolio(job("A", 3, due=3), fixed, priorities=[900, 100]))
    assert last_days(result) == {"A": 5, "B": 2}


def test_a_maximal_lag_is_kept_among_other_projects():
    steps = lift("Pour", 1), lift("Trowel", 1, "Pour", link("Pour", maximal=True))
    result = solved([plan(*steps, name="A", due=evening(26)), job("B", 1, due=1)])
    assert dates(own(result)["A"].baseline) == {"Pour": days(2, 2), "Trowel": days(3, 3)}


def small_portfolio(seed):
    """Three projects of two tasks in two modes each, on one crew of 3, with a budget each."""
    draw, activities, links, goals = random.Random(seed).randint, [], [], []
    for project in range(3):
        for _ in range(2):
            quick = Mode(draw(1, 3), ((0, draw(2, 3)),), ((project, 1),))
            modes = Mode(draw(3, 6), ((0, draw(1, 2)),)), quick
            activities.append(Activity("", modes, release=draw(0, 2), project=project))
    for project in range(3):
        end = len(activities)
        activities.append(Activity("", (Mode(0),), due=draw(2, 8), auxiliary=True, project=project))
        links += [Link(2 * project, 2 * project + 1), Link(2 * project + 1, end)]
        goals.append(ProjectGoal(end, draw(1, 3)))
    crew, budgets = (Renewable("", ((0, 3),)),), (Budget("", 1),) * 3
    return Instance(tuple(activities), tuple(links), crew, budgets, projects=tuple(goals))


def cost(instance, finishes):
    late = (
        g.weight * max(0, f - instance.activities[g.finish].due)
        for g, f in zip(instance.projects, finishes, strict=True)
    )
    return sum(late), sum(finishes)


def least_cost(instance):
    """By trying every order and every choice of modes within the budgets."""
    orders, costs = set(itertools.permutations([0, 0, 1, 1, 2, 2])), []
    for order, modes in itertools.product(
        orders, itertools.product([(0, 0), (0, 1), (1, 0)], repeat=3)
    ):
        free, ends, done = [3] * 50, [0] * 3, [0] * 3
        for project in order:
            activity = instance.activities[2 * project + done[project]]
            mode, start = (
                activity.modes[modes[project][done[project]]],
                max(ends[project], activity.release),
            )
            while min(free[start : start + mode.duration]) < mode.demand[0][1]:
                start += 1
            for tick in range(start, start + mode.duration):
                free[tick] -= mode.demand[0][1]
            ends[project], done[project] = start + mode.duration, done[project] + 1
        costs.append(cost(instance, ends))
    return min(costs)


@pytest.mark.parametrize("seed", range(8))
def test_the_search_finds_the_optimum_that_enumeration_finds(seed):
    instance = small_portfolio(seed)
    schedule = Stages(instance, Options()).baseline(Control()).schedule
    Verifier(instance).require("baseline", schedule)
    assert cost(instance, schedule.finishes[6:].tolist()) == least_cost(instance)


def test_neither_the_workers_nor_the_table_of_ticks_change_the_schedule(monkeypatch):
    instance, options = small_portfolio(11), Options(cycles=2)

    def starts(options):
        return Stages(instance, options).baseline(Control()).schedule.starts.tolist()

    usual = starts(options)
    assert starts(replace(options, workers=2)) == usual
    made = search.new_walk
    monkeypatch.setattr(
        search, "new_walk", lambda *given: made(*given)._replace(table=np.zeros((0, 0), np.int16))
    )
    assert starts(options) == usual
