from datetime import date, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from keelplan import InputError
from keelplan._plan.setting_values import spelled
from keelplan._plan.settings import DEFINITIONS, Settings
from keelplan.solver.model.options import Percentile


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("Entropy", "entropy"),
        ("p80", Percentile(80)),
        ("92.5%", Percentile(92.5)),
        ("80", 80),
        ("2027-06-30", date(2027, 6, 30)),
        ("2027-06-30T12:00", datetime(2027, 6, 30, 12)),
    ],
)
def test_a_deadline_is_understood_and_spelled_back(typed, meant):
    settings = Settings().updated({"deadline": typed})
    assert settings.deadline == meant
    assert Settings().updated({"deadline": spelled(settings.deadline)}) == settings


def test_all_wrong_settings_are_reported_at_once():
    with pytest.raises(InputError) as raised:
        Settings().updated({"dedline": 3, "runs": "2,000", "estimates": "120,150", "frac": "nan"})
    assert len(raised.value.problems) == 4
    assert "Did you mean deadline?" in str(raised.value)


@given(st.sampled_from(list(DEFINITIONS)), st.text() | st.floats() | st.dates() | st.integers())
def test_any_value_is_taken_or_refused_with_our_own_error(name, value):
    try:
        assert getattr(Settings().updated({name: value}), name) is not None
    except InputError as error:
        assert name in str(error)
