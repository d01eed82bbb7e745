"""Calendar arithmetic, against counting hour by hour."""

from datetime import date, datetime, timedelta

from hypothesis import given
from hypothesis import strategies as st

from keelplan._plan.plan import OFFICE_HOURS, Calendar, SpecialDays
from keelplan._plan.working_time import ROUND_THE_CLOCK, WorkingTime, date_of, instant_of

FIRST = datetime(2027, 3, 1)
DAYS = range(FIRST.toordinal(), FIRST.toordinal() + 28)
"""Special days fall in the first three weeks. The fourth repeats."""

hours = st.sampled_from([(), OFFICE_HOURS, ((0, 1440),), ((0, 360), (1320, 1440)), ((420, 720),)])
special = st.builds(
    lambda day, length, hours: SpecialDays(
        date(2027, 3, day), date(2027, 3, day) + timedelta(length), hours
    ),
    st.integers(1, 17),
    st.integers(0, 4),
    hours,
)
calendars = st.builds(
    Calendar, week=st.tuples(*[hours] * 7), special=st.lists(special, max_size=3).map(tuple)
)
spans = st.lists(st.integers(0, 60 * 24), min_size=2, max_size=2).map(sorted)


def works(calendar, hour):
    moment = FIRST + timedelta(hours=hour)
    specials = [each.hours for each in calendar.special if each.first <= moment.date() <= each.last]
    today = specials[-1] if specials else calendar.week[moment.weekday()]
    return any(start <= moment.hour * 60 < end for start, end in today)


def at(hour):
    return instant_of(FIRST) + 60 * hour


@given(calendars, spans)
def test_work_between_two_instants_is_the_count_of_working_hours(calendar, span):
    counted = sum(works(calendar, hour) for hour in range(*span))
    assert WorkingTime.of(calendar, DAYS).between(*map(at, span)) == 60 * counted


@given(calendars, spans)
def test_adding_work_ends_with_its_last_hour_and_going_back_starts_with_its_first(
    reached, calendar, span
):
    time = WorkingTime.of(calendar, DAYS)
    if working := [hour for hour in range(*span) if works(calendar, hour)]:
        assert time.add(at(span[0]), 60 * len(working)) == at(working[-1] + 1)
        assert time.add(at(span[1]), -60 * len(working)) == at(working[0])
        assert time.next_start(at(span[0])) == at(working[0])
        reached()


@given(calendars, calendars, spans)
def test_calendars_combine_hour_by_hour(one, other, span):
    times = [WorkingTime.of(one, DAYS), WorkingTime.of(other, DAYS)]
    pairs = [(works(one, hour), works(other, hour)) for hour in range(*span)]
    assert WorkingTime.when_at_least(2, times).between(*map(at, span)) == 60 * sum(map(all, pairs))
    assert WorkingTime.when_at_least(1, times).between(*map(at, span)) == 60 * sum(map(any, pairs))


def test_an_instant_is_a_date_to_the_nearest_minute():
    assert date_of(instant_of(datetime(2027, 3, 1, 23, 59, 45))) == datetime(2027, 3, 2)


def test_the_usual_day_is_the_commonest_unless_the_preferred_one_is_the_mean():
    def usual(*lengths):
        week = tuple(((0, 60 * length),) if length else () for length in lengths)
        return WorkingTime.of(Calendar(week=week), DAYS).usual_day(480) / 60

    assert usual(10, 10, 10, 10, 10, 4, 0) == 10
    assert usual(9, 9, 9, 9, 4, 0, 0) == 8
    assert WorkingTime.of(ROUND_THE_CLOCK, DAYS).usual_day(480) == 1440
