"""Random plans on several calendars, checked on their dates by counting hours."""

from datetime import datetime, timedelta
from functools import cache

from hypothesis import given, settings
from hypothesis import strategies as st

from keelplan._plan.plan import Actuals, Calendar
from support.dated_plans import (
    EVERY_DAY,
    away,
    bound,
    dates,
    link,
    morning,
    plan,
    quickly,
    task,
)

HOUR = timedelta(hours=1)
CALENDARS = {
    each.name: each
    for each in (
        Calendar(),
        EVERY_DAY,
        away("Closed", 4, 10),
        Calendar("Nights", (((0, 360), (1320, 1440)),) * 6 + ((),)),
    )
}


@cache
def works(name, moment):
    calendar = CALENDARS[name]
    closed = any(each.first <= moment.date() <= each.last for each in calendar.special)
    hours = () if closed else calendar.week[moment.weekday()]
    return any(start <= moment.hour * 60 < end for start, end in hours)


def hours_between(name, start, finish):
    if finish < start:
        return -hours_between(name, finish, start)
    return sum(works(name, start + count * HOUR) for count in range((finish - start) // HOUR))


@st.composite
def plans(draw):
    tasks = []
    for index in range(draw(st.integers(1, 7))):
        links = [
            link(
                str(source),
                draw(st.sampled_from(["FS", "SS", "FF", "SF"])),
                draw(st.integers(-1, 2)),
            )
            for source in range(index)
            if draw(st.integers(0, 2)) == 0
        ]
        when = morning(draw(st.integers(1, 12)))
        extras = [{}, {}, bound("START_NO_EARLIER", when), {"deadline": when}]
        extras += [{"actuals": Actuals(morning(1), remaining=480)}]
        extras += [{"actuals": Actuals(datetime(2027, 2, 27, 9), morning(2))}]
        tasks.append(
            task(
                str(index),
                draw(st.sampled_from([0, 0.25, 1, 3, 6])),
                *links,
                uses={"Crane": draw(st.sampled_from([0, 0.5, 1]))},
                calendar=draw(st.sampled_from(list(CALENDARS))),
                **draw(st.sampled_from(extras)),
            )
        )
    return plan(*tasks, calendars=list(CALENDARS.values())[1:], status_date=morning(3))


def check_task(each, found):
    start, finish = found[each.id]
    if each.actuals:
        assert start == each.actuals.start
        assert finish == each.actuals.finish or finish > morning(3)
        return
    assert hours_between(each.calendar, start, finish) * 60 == each.modes[0].minutes
    assert all(start >= constraint.date for constraint in each.constraints)
    for tie in each.links:
        ends = found[tie.predecessor][tie.kind.from_finish], found[each.id][tie.kind.to_finish]
        assert hours_between(each.calendar, *ends) * 60 >= tie.lag.amount
        assert ends[0] <= ends[1] or tie.lag.amount < 0 or tie.kind.to_finish


@settings(max_examples=60)
@given(plans())
def test_dates_keep_durations_links_releases_and_capacity(random_plan):
    result = quickly(random_plan, runs=20)
    movable = [each for each in random_plan.tasks if not each.actuals]
    for schedule in (result.unlevelled, result.baseline, result.robust):
        found = dates(schedule)
        for each in random_plan.tasks:
            check_task(each, found)
        for moment, _ in found.values() if schedule is not result.unlevelled else ():
            busy = [each for each in movable if found[each.id][0] <= moment < found[each.id][1]]
            assert sum(each.modes[0].assignments[0].units for each in busy) <= 1
    assert result.robust.finish.date <= result.deadline.date
