"""An update names what really moved the dates, and says truly where the project stands."""

import json
from dataclasses import replace

import pytest

import keelplan
from keelplan._plan.plan import Actuals
from keelplan._plan.record import Dates
from keelplan._show.shared.update_story import update_story
from support.dated_plans import away, evening, lift, link, morning, plan, quickly, task, warnings
from support.needs import shared
from support.updating import CERTAIN, as_planned, edited, first_days, progressed, updated

YARD = plan(task("Dig", 3), task("Pour", 2, "Dig"), task("Roof", 4, "Pour"), task("End", 1, "Roof"))


@pytest.fixture(scope="module")
def first():
    return quickly(YARD, deadline="2027-04-30", **CERTAIN)


def causes(result):
    return {each.text: (each.finish, each.moved) for each in result.update.causes}


def story(result):
    return update_story(result.update, result.phrasing)


def test_days_lost_to_holidays_are_not_put_down_to_a_link_that_cost_nothing(first):
    changed = edited(YARD, task("Roof", 4, "Pour", "Dig"), calendars=(away("Standard", 9, 10),))
    assert causes(updated(changed, first)) == {
        'The calendar "Standard" has 2 new holidays between Tue 9 Mar 2027 and Wed 10 Mar 2027': (
            2,
            1,
        ),
        '"Roof" has a new link from "Dig"': (0, 0),
    }


def test_a_holiday_and_an_overrun_each_get_their_own_days(first):
    late = progressed(YARD, 3, Dig=(1, None, 2))
    result = updated(replace(late, calendars=(away("Standard", 10, 10),)), first)
    assert [(each.kind, each.finish) for each in result.update.causes] == [
        ("overrun", 2),
        ("calendar", 1),
    ]
    assert "longer (+2). The calendar" in result.update.moves[-1].reason


def test_a_holiday_that_has_passed_is_no_overrun(first):
    done = replace(progressed(YARD, 4, Dig=(1, 4)), calendars=(away("Standard", 2, 2),))
    assert [(each.kind, each.finish) for each in updated(done, first).update.causes] == [
        ("calendar", 1)
    ]


def test_a_record_without_calendars_still_blames_the_calendar(first):
    older = replace(first, record=replace(first.record, calendars={}, links=None))
    result = updated(replace(YARD, calendars=(away("Standard", 9, 10),)), older)
    assert causes(result) == {'The calendar "Standard" changed': (2, 1)}


def test_a_changed_lag_is_named_with_both_its_values(first, tmp_path):
    keelplan.write(first, tmp_path / "first.json")
    changed = edited(YARD, task("Roof", 4, link("Pour", lag=3)))
    assert causes(updated(changed, tmp_path / "first.json")) == {
        '"Roof" had its link from "Pour" changed from FS to FS + 3 working days': (3, 2)
    }


def test_tasks_are_named_with_the_ids_that_their_planner_sees():
    def coded(days):
        return plan(replace(task("17", days), name="Pour", code="A1040"))

    result = updated(coded(3), quickly(coded(2), **CERTAIN))
    assert list(causes(result)) == ['"Pour" (A1040) was made 1 working day longer']


def test_work_that_was_passed_over_and_now_waits_for_its_crew_has_started_late():
    two = plan(lift("Dig", 1), lift("Pour", 5, "Dig"))
    result = updated(progressed(two, 2, Pour=(2, None, 4)), quickly(two, **CERTAIN))
    assert causes(result)['"Dig" was to start on Mon 1 Mar 2027, and has not'][1] == 1


def test_work_started_early_is_named_where_it_took_anothers_crew():
    three = plan(task("Dig", 2), lift("Pour", 2, "Dig"), lift("Tidy", 3, "Pour"))
    taken = replace(progressed(three, 1, Dig=(1, None, 1), Tidy=(1, None, 2)), retained_logic=False)
    result = updated(edited(taken, replace(taken.tasks[2], links=())), quickly(three, **CERTAIN))
    assert first_days(result)["Pour"] == 4
    assert [(each.kind, each.task) for each in result.update.causes if each.moved] == [
        ("early-start", "Tidy")
    ]


def test_what_finished_is_listed_once(first, tmp_path):
    second = updated(progressed(YARD, 4, Dig=(1, 4)), first)
    third = updated(progressed(YARD, 8, Dig=(1, 4), Pour=(5, 8)), second)
    keelplan.write(third, tmp_path / "third.json")
    (listed,) = json.loads((tmp_path / "third.json").read_text("utf-8"))["update"]["finished"]
    assert (listed["id"], listed["finish_date"], listed["shift"]) == ("Pour", "2027-03-08T17:00", 0)
    assert [(each.id, each.shift) for each in second.update.finished] == [("Dig", 1)]


def test_a_required_date_that_is_missed_on_paper_is_not_on_track():
    due = edited(YARD, task("Pour", 2, "Dig", deadline=evening(5)))
    result = updated(
        progressed(due, 3, Dig=(1, None, 1)), quickly(due, deadline="2027-06-30", **CERTAIN)
    )
    assert story(result).title.endswith("act now")
    assert (
        '"Pour" is required by Fri 5 Mar 2027, but is planned for Mon 8 Mar'
        in story(result).headlines[2]
    )


def test_an_unlikely_required_date_is_not_on_track():
    due = edited(YARD, task("End", 1, "Roof", deadline=evening(12)))
    result = quickly(progressed(due, 3, Dig=(1, 3)), previous=quickly(due, deadline="2027-06-30"))
    assert (result.update.moves, result.update.zone) == ((), "amber")


def test_idle_time_that_passes_as_planned_uses_no_margin():
    first = quickly(YARD, deadline="2027-03-16", **CERTAIN)
    later = {"Pour": (8, 9), "Roof": (10, 15), "End": (16, 16)}
    idle = tuple(
        replace(each, dates=Dates(morning(later[each.key][0]), evening(later[each.key][1])))
        for each in first.record.tasks[1:]
    )
    record = replace(first.record, tasks=(first.record.tasks[0], *idle), planned=evening(16))
    result = updated(progressed(YARD, 5, Dig=(1, 3)), replace(first, record=record))
    assert result.baseline.finish.date == evening(16)
    assert (result.update.history[-1].used, result.update.zone) == (0, "green")


def test_a_delay_uses_margin_even_while_later_idle_time_keeps_the_planned_finish():
    job = plan(task("Dig", 3), task("Pour", 2, "Dig"), task("End", 1, "Pour"))
    first = quickly(job, deadline="2027-03-16", **CERTAIN)  # 6 days of work, and 6 of margin
    *kept, end = first.record.tasks
    tasks = *kept, replace(end, dates=Dates(morning(16), evening(16)))
    record = replace(first.record, tasks=tasks, planned=evening(16))
    result = updated(progressed(job, 8, Dig=(1, 8)), replace(first, record=record))
    assert (result.robust.finish.date, result.update.history[-1].used) == (evening(16), 3 / 6)


def test_a_finished_plan_needs_no_recovery():
    first = quickly(YARD, deadline="2027-03-12", **CERTAIN)
    done = progressed(YARD, 16, Dig=(1, 5), Pour=(8, 9), Roof=(10, 15), End=(16, 16))
    result = quickly(done, previous=first)
    assert story(result).title.endswith("finished")
    assert story(result).headlines == (
        "All work finished on Tue 16 Mar 2027, 2 working days after the deadline.",
    )
    assert not any("deadline" in code for code in warnings(result))


def test_plain_progress_on_a_real_plan_is_never_put_down_to_an_edit():
    real = keelplan.read(shared("plans/43-software-two-calendars.mpp"))
    first = quickly(real, runs=20)
    status = sorted(row.start.date for row in first.robust.tasks)[len(first.robust.tasks) // 2]
    tasks = list(as_planned(real, first, status).tasks)
    begun = [at for at, each in enumerate(tasks) if each.actuals]
    for at in begun[3::7]:
        tasks[at] = replace(tasks[at], actuals=None)
    for at in begun[5::7]:
        tasks[at] = replace(tasks[at], actuals=Actuals(tasks[at].actuals.start, None, 960))
    result = quickly(replace(real, tasks=tuple(tasks), status_date=status), previous=first, runs=20)
    assert result.update.moves
    assert {each.kind for each in result.update.causes} == {"overrun", "late-start"}


def test_the_fit_outs_christmas_slip_is_put_down_to_its_new_holidays():
    before, after = (
        keelplan.read(shared(f"updates/fitout-{day}.xer")) for day in (20251204, 20251218)
    )
    result = quickly(after, previous=quickly(before, **CERTAIN), **CERTAIN)
    assert (
        "3 new holidays between Mon 29 Dec 2025 and Wed 31 Dec 2025" in result.update.causes[0].text
    )


def test_a_date_given_as_due_is_carried_on_until_another_is_given(tmp_path):
    def required(result):
        return [each.required.date for each in result.robust.forecast.required]

    keelplan.write(quickly(YARD, due="2027-03-19", **CERTAIN), tmp_path / "first.json")
    second = updated(progressed(YARD, 3, Dig=(1, 3)), tmp_path / "first.json")
    later = progressed(YARD, 4, Dig=(1, 3))
    assert required(second) == required(updated(later, second)) == [evening(19)]
    assert required(updated(later, second, due="2027-03-26")) == [evening(26)]
