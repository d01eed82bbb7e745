from datetime import datetime, timedelta
from itertools import pairwise

from hypothesis import given
from hypothesis import strategies as st

from keelplan._plan.moment import Moment
from keelplan._show.shared.timescale import day_number, position, timescale


def dated(*parts):
    return Moment(0, datetime(*parts))


def test_day_numbers_are_excels():
    assert day_number(datetime(2000, 1, 1, 12)) == 36526.5


def test_weeks_start_on_mondays_and_months_on_the_first():
    scale = timescale(dated(2027, 3, 3), dated(2027, 5, 20), 24)
    assert [band.label for band in scale.bands[:6]] == ["1", "8", "15", "22", "29", "5"]
    assert scale.groups[1][::2] == (day_number(datetime(2027, 4, 1)), "Apr 2027")


def test_ten_years_are_labelled_by_year():
    scale = timescale(dated(2027, 3, 3), dated(2037, 2, 1), 24)
    assert [group.label for group in scale.groups] == [str(year) for year in range(2027, 2038)]


@given(
    st.datetimes(datetime(1950, 1, 1), datetime(2150, 1, 1)),
    st.integers(0, 26).flatmap(lambda power: st.integers(0, min(2**power, 100 * 525_960))),
    st.booleans(),
)
def test_any_span_is_covered_by_few_rising_slices(start, minutes, has_dates):
    first = Moment(0, start if has_dates else None)
    last = Moment(minutes / 480, start + timedelta(minutes=minutes) if has_dates else None)
    scale = timescale(first, last, 24)
    edges = scale.edges(168)
    assert len(scale.bands) <= 24
    assert len(edges) <= 169
    assert edges[0] <= position(first) <= position(last) <= edges[-1]
    assert all(earlier < later for earlier, later in pairwise(edges))
