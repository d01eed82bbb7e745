"""GanttProject files. They start on Monday 1 March 2027."""

from datetime import date
from xml.sax.saxutils import quoteattr

import pytest

import keelplan
from keelplan.converters.spreadsheets.writing import write_plan_workbook
from support.dated_plans import dates, days, solved, warnings

WEEKEND = 'sun="1" mon="0" tue="0" wed="0" thu="0" fri="0" sat="1"'


def tag(kind, *children, **attributes):
    pairs = (f"{key.replace('_', '-')}={quoteattr(str(v))}" for key, v in attributes.items())
    return f"<{kind} {' '.join(pairs)}>{''.join(children)}</{kind}>"


def task(id, day, length, *children, **more):
    dates = {"start": f"2027-03-{day:02}", "duration": length}
    return tag("task", *children, id=id - 1, name=f"T{id}", complete=0, **dates, **more)


def then(id, hardness="Strong", kind=2, lag=0):
    return tag("depend", id=id - 1, type=kind, difference=lag, hardness=hardness)


def event(day, kind="HOLIDAY", year="", month=3):
    return tag("date", year=year, month=month, date=day, type=kind)


def gan(*tasks, events=(), weekends="false", away=()):
    """The painter works on task 1."""
    week = f'<default-week {WEEKEND}/><only-show-weekends value="{weekends}"/>'
    vacations = (
        tag("vacation", start=f"2027-03-{first:02}", end=f"2027-03-{back:02}", resourceid=0)
        for first, back in away
    )
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + tag(
        "project",
        tag("calendars", tag("day-types", week), *events),
        tag("tasks", "<taskproperties/>", *tasks),
        tag("resources", tag("resource", id=0, name="Painter")),
        tag("allocations", tag("allocation", task_id=0, resource_id=0, load=100)),
        tag("vacations", *vacations),
        name="Yard",
        company="",
        webLink="",
        version="3.0",
    )


@pytest.fixture
def run(read):
    return lambda *tasks, **more: solved(read(gan(*tasks, **more), "plan.gan"))


def test_tasks_may_run_on_weekends_but_not_on_holidays(run):
    result = run(task(1, 1, 8), weekends="true", events=[event(7, year=2027)])
    assert dates(result.unlevelled)["1"] == days(1, 9)
    assert result.differences == ()


@pytest.mark.parametrize(
    ("events", "last"),
    [
        ([event(3)], 8),
        ([event(3), event(29, month=2)], 8),
        ([event(3), event(3, "WORKING_DAY", 2027)], 5),
        ([event(3), event(3, "NEUTRAL", 2027)], 8),
        ([event(3), event(6, "WORKING_DAY", 2027)], 6),
        ([event(3, "NEUTRAL", 2027), event(4, "NEUTRAL")], 5),
        ([event(3, year=2026)], 5),
    ],
)
def test_holidays_recur_and_give_way_to_a_single_working_day(run, events, last):
    result = run(task(1, 1, 5), events=events)
    assert dates(result.unlevelled)["1"] == days(1, last)
    assert result.differences == ()


def test_a_yearly_holiday_comes_again_after_the_last_task_has_started(read):
    calendar = read(gan(task(1, 1, 900), events=[event(3)]), "plan.gan").calendars[0]
    assert date(2030, 3, 3) in [each.first for each in calendar.special]


def test_work_pauses_for_a_persons_days_off_until_the_day_back(run):
    result = run(task(1, 1, 5), task(2, 1, 5), away=[(2, 4), (3, 5)])
    assert dates(result.baseline) == {"1": days(1, 10), "2": days(1, 5)}
    assert "days off" in warnings(result)["dates-differ"].message


@pytest.mark.parametrize("suffix", ["xlsx", "xml"])
def test_days_off_hold_in_the_files_that_are_written(run, tmp_path, suffix):
    result, path = run(task(1, 1, 5), away=[(2, 4)]), tmp_path / f"written.{suffix}"
    if suffix == "xml":
        keelplan.write(result, path)
    else:
        write_plan_workbook(result.plan, path)
    assert dates(solved(keelplan.read(path)).baseline)["1"] == days(1, 9)


def test_a_rubber_link_leaves_its_successor_in_place_but_still_pushes_it(run):
    result = run(task(1, 1, 3, then(2, "Rubber"), then(3, "Rubber")), task(2, 15, 2), task(3, 2, 1))
    assert dates(result.unlevelled) == {"1": days(1, 3), "2": days(15, 16), "3": days(4, 4)}


def test_a_task_stays_in_place_under_a_summary_that_has_a_link(run):
    result = run(task(1, 1, 3, then(2)), task(2, 4, 9, task(3, 4, 1), task(4, 15, 2)))
    assert dates(result.unlevelled)["4"] == days(15, 16)


def test_links_between_tasks_under_a_summary_are_read_once(read):
    nested = task(1, 1, 5, task(2, 1, 3, then(3, kind=1, lag=2)), task(3, 3, 3))
    (found,) = read(gan(nested), "plan.gan").tasks[2].links
    assert (found.predecessor, found.kind, found.lag.amount) == ("2", "SS", 2 * 480)


@pytest.mark.parametrize(("switch", "first"), [(0, 4), (1, 10)])
def test_an_earliest_begin_counts_only_while_it_is_switched_on(run, switch, first):
    prime = task(2, first, 1, thirdDate="2027-03-10", thirdDate_constraint=switch)
    assert dates(run(task(1, 1, 3, then(2)), prime).unlevelled)["2"] == days(first, first)
