"""Assignments for part of a task, rates, costs, priorities and baselines, there and back."""

from dataclasses import replace
from datetime import datetime

import pytest

import keelplan
from keelplan._plan.plan import FIXED_COST, Assignment, SavedBaseline, TaskMode
from support import needs
from support.project_files import (
    activity,
    assignment,
    crane_plan,
    crane_use,
    crane_xer,
    element,
    holiday,
    mspdi,
    resource,
    standard_calendar,
    task,
    xer,
)
from support.written import codes, solve, xer_rows, xml_rows

DAY = 480


def span(first, last):
    return {"Start": f"2027-03-{first:02}T08:00:00", "Finish": f"2027-03-{last:02}T17:00:00"}


def p6_span(first, last):
    return {"restart_date": f"2027-03-{first:02} 08:00", "reend_date": f"2027-03-{last:02} 16:00"}


def uses(plan):
    return {task.name: task.modes[0].assignments for task in plan.tasks if task.modes}


def weld(*assignments, calendars=None, **fields):
    """Ten days of welding, and a lift that must have the crane in the first three."""
    lift = task(2, "Lift", 3, Priority=1000, **span(1, 3))
    return mspdi(
        [task(1, "Weld", 10, **span(1, 12) | fields), lift],
        [resource(1, "Crane", CalendarUID=2 if calendars else 1)],
        [*assignments, assignment(2, 1, 24, **span(1, 3))],
        calendars,
    )


def p6_weld(*rows, **cells):
    activities = [activity(1, "Weld", 10, **p6_span(1, 12) | cells), activity(2, "Lift", 3)]
    activities[1] |= p6_span(1, 3) | {"cstr_type": "CS_MSO", "cstr_date": "2027-03-01 08:00"}
    return xer(activities, TASKRSRC=[*rows, crane_use(2, 3) | p6_span(1, 3)])


@pytest.mark.parametrize(
    ("hours", "fields", "expected"),
    [
        (80, span(1, 12), (0, None)),
        (8, span(12, 12), (9 * DAY, None)),
        (8, span(1, 1), (0, DAY)),
        (16, span(5, 8), (4 * DAY, 2 * DAY)),
        (16, {"Delay": 4 * DAY * 10}, (4 * DAY, 2 * DAY)),
        (8, span(1, 12), (0, None)),  # a contour
        (79, span(1, 12) | {"Finish": "2027-03-12T16:57:00"}, (0, None)),  # rounding
        (80, span(2, 15), (0, None)),  # stale dates
    ],
)
def test_the_part_of_the_task_for_which_a_resource_is_needed(read, hours, fields, expected):
    plan = read(weld(assignment(1, 1, hours, **fields)))
    assert uses(plan)["Weld"] == (Assignment("Crane", 1, *expected),)


def test_an_assignment_that_waits_for_its_resources_calendar_is_not_partial(read):
    away = element("Exceptions", holiday("Away", "2027-03-01", "2027-03-02"))
    own = element("Calendar", away, UID=2, Name="Crane", IsBaseCalendar=0, BaseCalendarUID=1)
    plan = read(weld(assignment(1, 1, 64, **span(3, 12)), calendars=[standard_calendar(), own]))
    assert uses(plan)["Weld"] == (Assignment("Crane"),)


def test_a_finished_assignment_of_running_work_holds_nothing(read):
    started = {"ActualStart": "2027-03-01T08:00:00", "RemainingDuration": "PT64H0M0S"}
    done = {"ActualFinish": "2027-03-02T17:00:00", "RemainingWork": "PT0H0M0S"} | span(1, 2)
    plan = read(weld(assignment(1, 1, 16, **done), **started))
    assert uses(plan)["Weld"] == (Assignment("Crane", minutes=0),)


def test_running_p6_work_needs_its_remaining_rate(read):
    row = crane_use(1, 10) | p6_span(1, 12) | {"remain_qty_per_hr": 4, "remain_qty": 320}
    plan = read(p6_weld(row, act_start_date="2027-02-22 08:00"), "plan.xer")
    assert uses(plan)["Weld"] == (Assignment("Crane", 4),)


def test_a_part_of_running_p6_work_keeps_its_place_in_both_formats(read, tmp_path):
    plan = read(
        p6_weld(crane_use(1, 2) | p6_span(8, 9), act_start_date="2027-02-22 08:00"), "p.xer"
    )
    assert uses(plan)["Weld"] == (Assignment("Crane", 1, 5 * DAY, 2 * DAY),)
    for out in (tmp_path / "out.xer", tmp_path / "out.xml"):
        keelplan.write(solve(plan), out)
        assert uses(keelplan.read(out)) == uses(plan)


def test_a_partial_assignment_keeps_its_place_in_a_delayed_task_in_xml(read, tmp_path):
    plan, out = read(weld(assignment(1, 1, 16, **span(2, 3)))), tmp_path / "out.xml"
    keelplan.write(solve(plan), out, schedule="baseline")
    row = xml_rows(out, "Assignment", "TaskUID")["1"]
    assert xml_rows(out, "Task")["Weld"]["Start"] == "2027-03-03T08:00:00"
    assert {name: row[name] for name in ("Start", "Finish")} == span(4, 5)
    assert (row["Delay"], row["Work"]) == (str(DAY * 10), "PT16H0M0S")
    assert uses(keelplan.read(out)) == uses(plan)


def test_two_parts_stay_apart_in_xer_and_are_joined_with_a_warning_in_xml(read, tmp_path):
    rows = crane_use(1, 2) | p6_span(2, 3), crane_use(1, 1) | p6_span(12, 12) | {"taskrsrc_id": 9}
    plan = read(p6_weld(*rows), "plan.xer")
    assert uses(plan)["Weld"] == (
        Assignment("Crane", 1, DAY, 2 * DAY),
        Assignment("Crane", 1, 9 * DAY),
    )
    result = solve(plan)
    keelplan.write(result, tmp_path / "out.xer", schedule="baseline")
    first, second, _ = xer_rows(tmp_path / "out.xer", "TASKRSRC")
    assert p6_span(4, 5).items() <= first.items()
    assert p6_span(16, 16).items() <= second.items()
    assert "assignments-joined" in codes(keelplan.write(result, tmp_path / "out.xml"))
    assert xml_rows(tmp_path / "out.xml", "Assignment", "TaskUID")["1"]["Work"] == "PT24H0M0S"


def test_a_plan_without_a_project_file_keeps_parts_priorities_rates_and_baseline(read, tmp_path):
    plan = read(weld(assignment(1, 1, 16, **span(2, 3))))
    saved = SavedBaseline(datetime(2027, 2, 1, 8), datetime(2027, 2, 12, 17))
    tasks = tuple(replace(each, baseline=saved) for each in plan.tasks)
    crane = replace(plan.resources[0], id="", rate=37.5)
    plan = replace(plan, tasks=tasks, resources=(crane,), source=None)
    keelplan.write(solve(plan), tmp_path / "out.xml")
    again = keelplan.read(tmp_path / "out.xml")
    assert uses(again) == uses(plan)
    assert [(each.priority, each.baseline) for each in again.tasks] == [(500, saved), (1000, saved)]
    assert again.resources[0].rate == 37.5


@pytest.mark.parametrize(("content", "name"), [(crane_plan(), "a.xml"), (crane_xer(), "a.xer")])
def test_another_mode_may_need_a_resource_for_a_part(read, tmp_path, content, name):
    plan, quick = read(content, name), TaskMode(2 * DAY, (Assignment("Crane", 1, DAY, DAY // 2),))
    tasks = [
        replace(t, modes=(*t.modes, quick)) if t.name == "Lift frame" else t for t in plan.tasks
    ]
    keelplan.write(solve(replace(plan, tasks=tuple(tasks))), tmp_path / f"out-{name}")
    assert uses(keelplan.read(tmp_path / f"out-{name}"))["Lift frame"] == quick.assignments


def test_no_priority_in_p6_pins_a_task(read):
    kinds = ("Top", "High", "Normal", "Low", "Lowest")
    rows = [activity(n, kind, 1, priority_type=f"PT_{kind}") for n, kind in enumerate(kinds, 1)]
    priorities = [task.priority for task in read(xer(rows), "plan.xer").tasks if task.modes]
    assert priorities == sorted(set(priorities), reverse=True)
    assert (priorities[0] < 1000, priorities[2]) == (True, 500)


def test_rates_are_by_the_hour_and_for_materials_by_the_unit(read):
    people = resource(1, "Crane", StandardRate=50, StandardRateFormat=3)
    steel = resource(2, "Steel", Type=0, StandardRate=900, StandardRateFormat=8)
    plan = read(mspdi([task(1, "Lift", 1)], [people, steel, resource(3, "Free")]))
    assert [each.rate for each in plan.resources] == [50, 900, None]


def test_fixed_costs_are_money_and_add_no_resource_to_the_written_file(read, tmp_path):
    plan = read(crane_plan(FixedCost=125_000))
    assert uses(plan)["Lift boat"] == (Assignment("Crane"), Assignment(FIXED_COST, 1250))
    keelplan.write(solve(plan), tmp_path / "out.xml")
    assert FIXED_COST not in xml_rows(tmp_path / "out.xml", "Resource")
    assert uses(keelplan.read(tmp_path / "out.xml")) == uses(plan)


def test_the_saved_baseline_is_never_one_of_ours(read, tmp_path):
    keelplan.write(solve(read(crane_plan())), tmp_path / "none.xml")
    assert not any(task.baseline for task in keelplan.read(tmp_path / "none.xml").tasks)
    keelplan.write(
        solve(read(crane_plan(element("Baseline", Number=3, **span(8, 9))))), tmp_path / "o.xml"
    )
    saved = SavedBaseline(datetime(2027, 3, 8, 8), datetime(2027, 3, 9, 17))
    assert [task.baseline for task in keelplan.read(tmp_path / "o.xml").tasks] == [
        None,
        saved,
        None,
    ]


def test_p6s_baseline_is_a_project_in_the_file_and_never_the_planned_dates(read):
    planned = {"target_start_date": "2027-03-01 08:00", "target_end_date": "2027-03-02 16:00"}
    rows = [activity(1, "Dig", 2, **planned), activity(2, "Fill", 1)]
    assert not any(task.baseline for task in read(xer(rows), "plan.xer").tasks)
    rows.append(activity(3, "Dig", 2, proj_id=2, wbs_id=20, task_code="A1", **p6_span(8, 9)))
    text = (
        xer(rows).replace("\texport_flag\t", "\tsum_base_proj_id\t").replace("P1\t5\tY", "P1\t5\t2")
    )
    plan = read(text.replace("P2\t5\tY", "P2\t5\t"), "plan.xer")
    saved = SavedBaseline(datetime(2027, 3, 8, 8), datetime(2027, 3, 9, 16))
    assert [task.baseline for task in plan.tasks if task.modes] == [saved, None]


def test_the_partial_assignments_of_a_real_export_survive_both_formats(one_jvm, tmp_path):
    def open_uses(plan):
        tasks = (task for task in plan.tasks if task.modes and not task.actuals)
        return [(task, use) for task in tasks for use in task.modes[0].assignments]

    def work(plan):
        lengths = ((use, task.modes[0].minutes - use.delay) for task, use in open_uses(plan))
        return sum(
            use.units * (rest if use.minutes is None else use.minutes) for use, rest in lengths
        )

    def partial_rows(path):
        def ends(row):
            return row["restart_date"], row["reend_date"]

        tasks = xer_rows(path, "TASK", "latin-1")
        spans = {row["task_id"]: ends(row) for row in tasks if not row["act_start_date"]}
        rows = xer_rows(path, "TASKRSRC", "latin-1")
        return sum(spans.get(row["task_id"], ends(row)) != ends(row) for row in rows)

    path = needs.shared("plans/04-building-p6.xer")
    plan = keelplan.read(path)
    result = solve(plan)
    keelplan.write(result, tmp_path / "out.xer")
    assert partial_rows(tmp_path / "out.xer") == partial_rows(path) == 286  # with materials
    again = open_uses(keelplan.read(tmp_path / "out.xer"))
    assert [use for _, use in again] == [use for _, use in open_uses(plan)]
    keelplan.write(result, tmp_path / "out.xml")
    assert work(keelplan.read(tmp_path / "out.xml")) == pytest.approx(work(plan), rel=1e-4)
