"""What the plans share, and what each keeps."""

from dataclasses import replace

import keelplan
from keelplan._plan.plan import (
    Actuals,
    Assignment,
    LagCalendar,
    Resource,
    ResourceKind,
    Rules,
    TaskMode,
)
from support.dated_plans import (
    DAY,
    EVERY_DAY,
    away,
    dates,
    days,
    evening,
    lift,
    link,
    mode,
    morning,
    plan,
    refusal,
    solved,
    task,
    warnings,
)
from support.portfolios import job, last_days, own


def with_crane(name, **crane):
    return job(name, 3, resources=(Resource("Crane", **crane),))


def test_resources_of_one_name_are_one_whatever_the_case_and_limits_are_never_added():
    other = plan(
        task("Lift", 3, uses={"CRANE": 1}), name="B", resources=(Resource("CRANE", capacity=1),)
    )
    result = solved([job("A", 2), other])
    assert last_days(result) == {"A": 2, "B": 5}
    assert [each.name for each in own(result)["B"].plan.resources] == ["CRANE"]
    assert "resources-differ" not in warnings(result)


def test_where_limits_differ_the_lowest_holds_and_a_warning_names_the_plans():
    result = solved([with_crane("A", capacity=2), with_crane("B", capacity=1)])
    assert sorted(last_days(result).values()) == [3, 8]
    assert "2 in A, 1 in B" in warnings(result)["resources-differ"].message


def test_leave_that_one_plan_knows_of_holds_for_all():
    crane = Resource("Crane", capacity=1, calendar="Away")
    knowing = job("B", 1, due=26, resources=(crane,), calendars=[away("Away", 1, 5)])
    result = solved([job("A", 2, due=1), knowing])
    assert last_days(result) == {"A": 9, "B": 10}
    assert '"B: Away" holds for all' in warnings(result)["resources-differ"].message


def test_budgets_of_one_name_stay_each_projects_own():
    def spending(name, budget):
        ways = mode(4), TaskMode(DAY, (Assignment("Steel", 5),))
        steel = Resource("Steel", ResourceKind.MATERIAL, budget)
        return plan(task("Frame", 0, modes=ways), name=name, resources=(steel,))

    assert last_days(solved([spending("A", 10), spending("B", 4)])) == {"A": 1, "B": 4}


def test_each_plan_keeps_its_start_calendar_status_date_and_rules():
    steps = task("Dig", 4), task("Fill", 1, link("Dig", lag=2), calendar="Standard")
    rules = {"rules": Rules.PRIMAVERA, "lag_calendar": LagCalendar.PREDECESSOR}
    nonstop = plan(*steps, name="A", start=morning(2), **rules)
    nonstop = replace(nonstop, calendars=(EVERY_DAY, *nonstop.calendars))
    begun = task("Dig", 5, actuals=Actuals(morning(1), remaining=2 * DAY))
    tracked = plan(begun, task("Order", 1), name="B", status_date=evening(9))
    together = own(solved([nonstop, tracked]))
    assert dates(together["A"].baseline) == {"Dig": days(2, 5), "Fill": days(8, 8)}
    assert dates(together["B"].baseline) == {"Dig": days(1, 11), "Order": days(10, 10)}


def test_a_fault_in_one_plan_names_its_project():
    loop = plan(lift("One", 1, "Two"), lift("Two", 1, "One"), name="B")
    assert str(refusal([job("A", 1), loop])[0]).startswith("B: The links form a loop")


def test_the_same_plan_or_name_twice_is_refused():
    once = job("A", 1)
    assert refusal([once, once])[0].code == "project-twice"
    assert refusal([once, job("a", 2)])[0].code == "project-twice"


def test_every_warning_about_a_task_names_its_project():
    late = [plan(lift("Handover", 3, deadline=evening(1)), name=name) for name in "AB"]
    missed = [each for each in solved(late).warnings if each.code == "missed-date"]
    assert [each.message[:13] for each in missed] == ['A: "Handover"', 'B: "Handover"']


def test_people_are_chosen_by_skill_across_the_projects():
    def welding(name, person):
        people = Resource("Welder", is_skill=True), Resource(person, capacity=1, skills=("Welder",))
        steps = [task(f"Weld {n}", 2, uses={"Welder": 1}) for n in range(3 if name == "A" else 1)]
        return plan(*steps, name=name, resources=people)

    result = solved([welding("A", "Ann"), welding("B", "Bo")])
    assert max(last_days(result).values()) == 4  # Eight days of welding, for two.
    chosen = {each.resource for t in own(result)["A"].plan.tasks for each in t.modes[0].assignments}
    assert chosen == {"Ann", "Bo"}


def test_advice_takes_a_portfolio():
    advice = keelplan.advise(
        [job("A", 5, due=5), job("B", 5, due=5)], cycles=1, runs=100, workers=1
    )
    assert [each.standing.name for each in advice.result.projects] == ["A", "B"]
