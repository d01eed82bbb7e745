from dataclasses import replace
from datetime import datetime, timedelta

import pytest

from keelplan._plan.plan import (
    OFFICE_HOURS,
    Calendar,
    Lag,
    LagCalendar,
    Resource,
    Rules,
    SpecialDays,
    TaskKind,
)
from keelplan._plan.settings import Settings
from keelplan._solve.translator import translate
from support.dated_plans import (
    EVERY_DAY,
    away,
    baseline,
    bound,
    by_id,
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
    stored,
    task,
    warnings,
)


@pytest.mark.parametrize(
    ("kind", "lag", "expected"),
    [
        ("FS", 0, days(8, 9)),
        ("FS", 2, days(10, 11)),
        ("FS", -1, days(5, 8)),
        ("SS", 1, days(2, 3)),
        ("FF", 1, days(5, 8)),
        ("SF", 4, days(3, 4)),
        ("FS", Lag(40, percent=True), days(10, 11)),
        ("FS", Lag(3 * 1440, elapsed=True), days(9, 10)),
    ],
)
def test_each_kind_of_link_and_lag_places_the_successor(kind, lag, expected):
    assert baseline(plan(task("A", 5), task("B", 2, link("A", kind, lag))))["B"] == expected


def test_a_percent_lag_follows_the_chosen_mode():
    fast_or_slow = task("A", 0, modes=(mode(4), mode(2)))
    result = solved(plan(fast_or_slow, task("B", 1, link("A", lag=Lag(50, percent=True)))))
    assert dates(result.unlevelled)["B"] == days(9, 9)
    assert dates(result.baseline)["B"] == days(4, 4)


def test_a_maximal_lag_holds_its_predecessor_back():
    pour = task(
        "Pour", 1, "Mix", link("Mix", lag=1, maximal=True), **bound("START_NO_EARLIER", morning(8))
    )
    result = solved(plan(task("Mix", 1), pour))
    assert dates(result.unlevelled) == {"Mix": days(4, 4), "Pour": days(8, 8)}
    assert by_id(result.unlevelled)["Mix"].held_by.kind == "maximal-lag"


@pytest.mark.parametrize(
    ("lag_calendar", "start"),
    [
        (LagCalendar.SUCCESSOR, morning(8)),
        (LagCalendar.PREDECESSOR, morning(10)),
        (LagCalendar.ELAPSED, datetime(2027, 3, 6, 9)),
    ],
)
def test_a_lag_counts_on_the_calendar_that_the_plan_names(lag_calendar, start):
    tasks = task("A", 5), task("B", 1, link("A", lag=2), calendar="Every day")
    found = baseline(plan(*tasks, calendars=[EVERY_DAY], lag_calendar=lag_calendar))["B"][0]
    assert found == start


def test_work_skips_holidays_and_weekends():
    holidays = replace(plan(task("A", 5)), calendars=(away("Site", 3, 4),))
    result = solved(holidays)
    assert dates(result.baseline)["A"] == days(1, 9)
    assert result.baseline.makespan == 5


def test_a_task_works_on_its_own_calendar():
    tasks = task("A", 4), task("B", 3, "A", calendar="Every day"), task("C", 1, "B")
    found = baseline(plan(*tasks, calendars=[EVERY_DAY]))
    assert (found["B"], found["C"]) == (days(5, 7), days(8, 8))


def test_elapsed_work_runs_round_the_clock_and_has_days_of_24_hours():
    cure = task("Cure", 9, "Pour", elapsed=True)
    result = solved(plan(task("Pour", 5), cure, task("Strike", 1, "Cure")), stop_after="deadline")
    assert dates(result.baseline)["Cure"] == (evening(5), evening(8))
    assert dates(result.baseline)["Strike"] == days(9, 9)
    assert (result.buffers[1].likely, by_id(result.baseline)["Cure"].duration) == (3, 3)


def crew_plan(*tasks):
    crew = Resource("Ann", calendar="Ann"), Resource("Bob", calendar="Bob"), Resource("Cy")
    return plan(*tasks, resources=crew, calendars=[away("Ann", 2, 2), away("Bob", 3, 12)])


def test_a_task_works_only_when_all_its_resources_do():
    assert baseline(crew_plan(task("A", 3, uses={"Ann": 1, "Cy": 1})))["A"] == days(1, 4)
    assert baseline(crew_plan(task("A", 3, uses={"Ann": 1, "Bob": 1})))["A"] == days(1, 16)


def test_calendars_hold_decades_after_their_last_holiday():
    tasks = task("A", 5 * 52 * 40), task("B", 2, "A", calendar="Every day"), task("C", 6, "B")
    result = solved(plan(*tasks, calendars=[EVERY_DAY]))
    assert result.baseline.finish.date == evening(8) + timedelta(weeks=52 * 40)


def test_work_that_outlasts_a_calendar_of_single_days_is_refused():
    event = Calendar(
        "Event", ((),) * 7, (SpecialDays(morning(2).date(), morning(4).date(), OFFICE_HOURS),)
    )
    first, second = lift("A", 2, calendar="Event"), lift("B", 2, calendar="Event")
    assert baseline(plan(first, calendars=[event]))["A"] == days(2, 3)
    assert refusal(plan(first, second, calendars=[event]))[0].code == "too-long"


def test_a_task_can_ignore_its_resources_calendars():
    ignoring = task("A", 3, uses={"Ann": 1}, resource_calendars=False)
    assert baseline(crew_plan(ignoring))["A"] == days(1, 3)


def test_stored_dates_can_show_that_any_one_resource_keeps_a_task_going():
    result = solved(crew_plan(task("A", 3, uses={"Ann": 1, "Bob": 1}, **stored(1, 3))))
    assert dates(result.baseline)["A"] == days(1, 3)
    assert warnings(result)["resource-calendars-differ"].tasks == ("A",)


def test_a_resource_that_works_round_the_clock_paces_its_task():
    nonstop = Calendar("Nonstop", (((0, 1440),),) * 7)
    pump = Resource("Pump", calendar="Nonstop")
    found = baseline(plan(task("A", 3, uses={"Pump": 1}), resources=(pump,), calendars=[nonstop]))
    assert found["A"] == (morning(1), morning(2))


def test_a_finish_link_holds_across_a_resources_holidays():
    tasks = task("A", 7), task("B", 2, link("A", "FF"), uses={"Bob": 1})
    result = solved(crew_plan(*tasks))
    assert dates(result.baseline) == {"A": days(1, 9), "B": days(2, 15)}
    assert by_id(result.baseline)["B"].held_by.task == "A"


def test_a_lag_that_ends_on_a_day_off_holds_the_finish_until_then():
    tasks = task("A", 5, calendar="Every day"), task("B", 1, link("A", "FF", 1))
    p6 = {"rules": Rules.PRIMAVERA, "lag_calendar": LagCalendar.PREDECESSOR}
    assert baseline(plan(*tasks, calendars=[EVERY_DAY], **p6))["B"] == days(5, 6)


def test_milestones_fall_where_the_planners_program_shows_them():
    found = baseline(
        plan(
            task("Go", 0),
            task("A", 5, "Go"),
            task("Done", 0, "A"),
            task("Next", 0, "A", kind=TaskKind.START_MILESTONE),
            task("B", 1, "A"),
            task("Begun", 0, link("B", "SS")),
            task("Permit", 0, **bound("START_NO_EARLIER", morning(15))),
        )
    )
    at = {"Go": morning(1), "Done": evening(5), "Next": morning(8), "Begun": morning(8)}
    for name, moment in (at | {"Permit": morning(15)}).items():
        assert found[name] == (moment, moment), name


@pytest.mark.parametrize(
    ("tasks", "minutes"),
    [
        ([task("A", 5), task("B", 3, link("A", lag=2))], 480),
        ([task("A", 5), task("B", 0.5)], 240),
        ([task("A", 5), task("B", 1, link("A", lag=0.125))], 60),
        ([task("A", 5, **bound("START_NO_EARLIER", datetime(2027, 3, 2, 8, 7)))], 1),
        ([task("A", 5, deadline=datetime(2027, 3, 9, 8, 7))], 480),
    ],
)
def test_one_calendar_gives_the_largest_tick_and_no_calendars(tasks, minutes):
    translation = translate(replace(plan(*tasks), calendars=(away("Site", 3, 4),)))
    assert translation.axis.tick_minutes == minutes
    assert translation.instance.period == 480 / minutes
    assert translation.instance.calendars == ()


def test_the_axis_turns_ticks_into_dates_and_back():
    axis = translate(plan(task("A", 9))).axis
    assert axis.finish(5) == (5, evening(5))
    assert axis.start(5) == (5, morning(8))
    assert axis.finish(5.5) == (5.5, datetime(2027, 3, 8, 12))
    assert axis.tick(datetime(2027, 3, 7)) == 5


def test_a_period_can_be_an_hour():
    result = solved(plan(task("A", 1.5)), period_hours=1)
    assert (result.baseline.makespan, result.period_minutes) == (12, 60)


def test_the_start_setting_moves_the_plan_to_the_next_working_time():
    assert baseline(plan(task("A", 2)), start="2027-03-13")["A"] == days(15, 16)


def test_an_undated_plan_has_periods_alone_and_says_which_dates_it_ignored():
    result = solved(plan(task("A", 7), task("B", 2, "A", deadline=evening(3)), start=None))
    assert result.baseline.finish == (9, None)
    assert warnings(result)["dates-without-start"].tasks == ("B",)


def test_a_benchmark_has_unit_ticks_and_lists_its_dummies():
    tasks = task("1", 0), task("2", 4, "1"), task("3", 6, "1"), task("4", 0, "2", "3")
    whole_periods = Settings(idle_step=1)
    benchmark = replace(plan(*tasks, start=None, rules=Rules.BENCHMARK), settings=whole_periods)
    instance, result = translate(benchmark).instance, solved(benchmark)
    assert instance.period == 1
    assert [each.modes[0].duration for each in instance.activities] == [0, 4, 6, 0]
    assert [each.auxiliary for each in instance.activities] == [True, False, False, True]
    assert [each.finish.periods for each in result.baseline.tasks] == [0, 4, 6, 6]
    assert result.warnings == ()
