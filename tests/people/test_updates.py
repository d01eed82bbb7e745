"""An update keeps who does what, unless that costs a required date."""

import json
from dataclasses import replace

import keelplan
from keelplan._plan.plan import Calendar
from support.dated_plans import away, dates, days, evening, quickly, task
from support.offices import office, person, teams
from support.updating import CERTAIN, edited, progressed, updated

ANN, BOB = person("Ann", "Civil Electrical"), person("Bob", "Civil", calendar="Bob's")


def given(**required):
    """Bob gets both tasks, since that keeps Ann's second skill free."""
    survey = task("Survey", 5, uses={"Civil": 1})
    report = task("Report", 5, "Survey", uses={"Civil": 1}, **required)
    plan = office([ANN, BOB], survey, report, calendars=[Calendar("Bob's")])
    first = quickly(plan, **CERTAIN)
    assert teams(first.robust) == {"Survey": ["Bob"], "Report": ["Bob"]}
    return progressed(plan, 2, Survey=(1, None, 3)), first


def with_leave(plan, first, last):
    return replace(plan, calendars=(Calendar(), away("Bob's", first, last)))


def test_people_stay_though_another_would_be_quicker():
    plan, first = given()
    result = updated(with_leave(plan, 8, 12), first)
    assert teams(result.robust) == teams(first.robust)
    assert dates(result.robust)["Report"] == days(15, 19)
    assert result.update.swaps == ()
    assert not result.proven_optimal


def test_a_required_date_brings_a_swap_which_is_listed(tmp_path):
    plan, first = given(deadline=evening(12))
    keelplan.write(first, tmp_path / "first.json")
    result = updated(with_leave(plan, 8, 12), tmp_path / "first.json")
    assert teams(result.robust) == {"Survey": ["Bob"], "Report": ["Ann"]}
    assert dates(result.robust)["Report"] == days(8, 12)
    for suffix in "json", "html", "xlsx":
        keelplan.write(result, tmp_path / f"second.{suffix}")
    (swap,) = json.loads((tmp_path / "second.json").read_text("utf-8"))["update"]["swaps"]
    assert (swap["id"], swap["skill"], swap["before"], swap["now"]) == (
        "Report",
        "Civil",
        "Bob",
        "Ann",
    )
    assert "People swapped" in (tmp_path / "second.html").read_text("utf-8")


def test_the_date_that_the_whole_plan_is_due_brings_a_swap_too():
    plan, first = given()
    result = updated(with_leave(plan, 8, 12), first, due=evening(12))
    assert teams(result.robust)["Report"] == ["Ann"]


def test_started_work_keeps_its_people_whatever_that_costs():
    plan, first = given(deadline=evening(12))
    result = updated(with_leave(plan, 3, 5), first)
    assert teams(result.robust)["Survey"] == ["Bob"]
    assert dates(result.robust)["Survey"] == days(1, 10)


def test_the_work_of_someone_who_has_gone_is_handed_on():
    plan, first = given()
    plan = progressed(plan, 5, Survey=(1, 5))
    result = updated(replace(plan, resources=(ANN, *plan.resources[2:])), first)
    assert [(each.id, each.now, each.reason) for each in result.update.swaps] == [
        ("Report", "Ann", "Bob is no longer in the plan")
    ]


def test_new_work_gets_whoever_is_free_and_disturbs_nobody():
    plan, first = given()
    result = updated(edited(plan, task("Extra", 5, uses={"Civil": 1})), first)
    assert teams(result.robust) == teams(first.robust) | {"Extra": ["Ann"]}
    assert (result.update.moves, result.update.swaps) == ((), ())


def test_of_many_tasks_that_leave_holds_up_only_the_one_with_a_required_date_is_swapped():
    """Sixty people are each away for their one task, and each has a colleague who is free."""
    staff = [person(f"Away {n}", f"S{n}", calendar="Bob's") for n in range(60)]
    spare = [person(f"Spare {n}", f"S{n} Other") for n in range(60)]
    tasks = [task(f"Job {n}", 5, uses={f"S{n}": 1}) for n in range(60)]
    tasks[37] = replace(tasks[37], deadline=evening(5))
    plan = office([*staff, *spare], *tasks, calendars=[Calendar("Bob's")])
    result = updated(with_leave(plan, 1, 5), quickly(plan, **CERTAIN))
    assert [(each.id, each.now) for each in result.update.swaps] == [("Job 37", "Spare 37")]
