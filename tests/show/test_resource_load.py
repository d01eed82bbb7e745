from dataclasses import replace
from datetime import datetime, timedelta

import pytest
from openpyxl import load_workbook

import keelplan
from keelplan._plan.plan import Assignment, Availability, Calendar, Resource, TaskMode
from keelplan._show.shared.resource_load import sliced_load
from keelplan._show.shared.timescale import day_number
from keelplan._show.shared.weekly_load import weekly_load
from support.dated_plans import DAY, EVERY_DAY, away, lift, morning, plan, solved, task
from support.results import chain_result
from support.updating import progressed


def crane(plan):
    result = solved(plan)
    return weekly_load(result, result.baseline).resources[0]


def daily(plan, first, count):
    edges = [day_number(first + timedelta(day)) for day in range(count + 1)]
    return sliced_load(solved(plan).baseline.resources[0], edges)


def test_hours_utilisation_and_cost_are_those_of_the_work():
    cranes = Resource("Crane", capacity=2, rate=50)
    weeks = crane(plan(lift("A", 7), lift("B", 2), resources=(cranes,)))
    assert weeks.hours.tolist() == [56, 16]
    assert weeks.shares == [0.7, 0.2]
    assert (weeks.utilisation, weeks.cost) == (pytest.approx(72 / 112), 3600)


def test_leave_and_a_changed_capacity_change_the_hours_available():
    more = Availability(morning(11), None, 2)
    crew = Resource("Crane", capacity=1, availability=(more,), calendar="Leave")
    weeks = crane(plan(lift("A", 6), resources=(crew,), calendars=(away("Leave", 2, 3),)))
    assert (weeks.hours.tolist(), weeks.available.tolist()) == ([24, 24], [24, 56])


def test_a_weekend_that_a_task_works_counts_as_available():
    weekend = lift("C", 3, "B", calendar="Every day")
    weeks = crane(
        plan(lift("A", 2), lift("B", 2, "A"), weekend, lift("D", 5, "C"), calendars=(EVERY_DAY,))
    )
    assert (weeks.hours.tolist(), weeks.shares) == ([56, 40], [1, 1])


def test_only_the_part_of_a_task_that_needs_a_resource_counts():
    late = TaskMode(10 * DAY, (Assignment("Crane", delay=4 * DAY, minutes=3 * DAY),))
    assert crane(plan(task("A", 10, modes=(late,)))).hours.tolist() == [8, 16]


def test_work_that_is_done_is_left_out():
    yard = progressed(plan(lift("A", 2), lift("B", 4, "A")), 4, A=(1, 2), B=(3, None, 2))
    weeks = crane(yard)
    assert (weeks.hours.tolist(), weeks.available.tolist()) == ([8, 8], [8, 40])


def test_weeks_begin_after_the_plans_own_weekend():
    hours = Calendar().week[0]
    gulf = Calendar("Gulf", (hours, hours, hours, hours, (), (), hours))
    result = solved(replace(plan(lift("A", 5)), calendars=(gulf,)))
    assert weekly_load(result, result.baseline).weeks == [
        datetime(2027, 2, 28),
        datetime(2027, 3, 7),
    ]


def test_a_task_of_one_day_is_charted_on_that_day_alone():
    load = daily(
        plan(lift("A", 1), task("B", 20, "A"), start=morning(11)), datetime(2027, 3, 1), 31
    )
    assert load.demand == [0] * 10 + [1] + [0] * 20


def test_capacity_falls_to_nothing_on_leave_and_days_off():
    crew = Resource("Crane", capacity=2, calendar="Leave")
    yard = plan(lift("A", 8), resources=(crew,), calendars=(away("Leave", 3, 4),))
    load = daily(yard, datetime(2027, 3, 1), 12)
    assert load.capacity == [2, 2, 0, 0, 2, 0, 0, 2, 2, 2, 2, 2]
    assert load.demand == [units / 2 for units in load.capacity]


def test_a_long_chart_shows_leave_but_not_every_weekend():
    crew = Resource("Crane", capacity=1, calendar="Leave")
    yard = plan(lift("A", 150), resources=(crew,), calendars=(away("Leave", 10, 11),))
    assert daily(yard, datetime(2027, 3, 1), 200).capacity[:21] == [1] * 9 + [0, 0] + [1] * 10


def test_a_slice_shows_its_highest_demand():
    cranes = (Resource("Crane", capacity=3),)
    work = lift("A", 4), task("B", 2.5), task("C", 0.1, "B", uses={"Crane": 2})
    use = solved(plan(*work, resources=cranes, start=None)).unlevelled.resources[0]
    assert sliced_load(use, [0, 2, 4, 6]) == ([1, 3, 0], [3, 3, 3])


def test_the_sheet_gives_hours_utilisation_cost_and_the_weeks(tmp_path):
    crew = Resource("Crane", capacity=2, rate=50, calendar="Leave")
    yard = plan(lift("A", 7), resources=(crew,), calendars=(away("Leave", 8, 12),))
    keelplan.write(solved(yard), tmp_path / "result.xlsx")
    sheet = load_workbook(tmp_path / "result.xlsx")["Resource use"]
    row = {head.value: cell.value for head, cell in zip(sheet[5], sheet[6], strict=True)}
    assert [row[name] for name in ("Hours", "Utilisation", "Cost")] == [56, 0.5, 2800]
    assert [row[datetime(2027, 3, day)] for day in (1, 8, 15)] == [0.5, "off", 0.2]


def test_the_robust_sheet_shows_its_resources(tmp_path):
    keelplan.write(chain_result(), tmp_path / "result.xlsx")
    sheet = load_workbook(tmp_path / "result.xlsx")["Robust"]
    assert (sheet["N5"].value, sheet["N7"].value) == ("Resources", "Crew")
    assert (sheet.column_dimensions["N"].hidden, sheet.column_dimensions["M"].hidden) == (
        False,
        True,
    )
