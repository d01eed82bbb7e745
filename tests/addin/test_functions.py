"""The plan's worksheet functions with ranges, each called through its generated VBA wrapper."""

import math
from datetime import datetime

import pytest

import keelplan
from keelplan.addin import ranges as reader
from support.excel.com import NOT_AVAILABLE, NUM, VALUE
from support.excel.plans import SMALL, SMALL_RANGES, write_sheets
from support.excel.simulated import SimulatedExcel

BASELINE = (*SMALL_RANGES, "Baseline!A1:Z20")
LIFT = 7 / 8 * math.log(8)
"""The entropy of 4, 5 and 12 days with no float."""


@pytest.fixture
def computed(excel, book):
    excel.run("Compute robust schedule")
    return book


def test_the_plan_functions_follow_a_changed_estimate_without_the_button(excel, computed):
    assert excel.call("KP_UPPER_BOUND", *BASELINE) == 11 + 2
    assert excel.call("KP_DEADLINE", *BASELINE) == datetime(2027, 3, 17, 17)
    assert excel.call("KP_PROJECT_ENTROPY", *BASELINE) == pytest.approx(LIFT)
    # Only Set has float, 2 days, of which a quarter of its 3 days counts.
    assert excel.call("KP_ROBUSTNESS", *BASELINE) == 0.75

    computed.sheets["Tasks"]["G3"].value = 24
    assert excel.call("KP_UPPER_BOUND", *BASELINE) == 11 + math.ceil(19 / 20 * math.log(20))


def test_chance_and_finish_follow_the_one_triangular_duration(excel, computed):
    computed.sheets["Settings"]["B3"].value = 20_000
    computed.sheets["Settings"]["A5"].value = ["Unplanned", 0]
    within_14_days = pytest.approx(1 - (12 - 8) ** 2 / (8 * 7), abs=0.015)
    for deadline in (14, datetime(2027, 3, 18), 46464):
        assert excel.call("KP_CHANCE", deadline, *BASELINE) == within_14_days
    # P80 is 6 + 12 - sqrt(0.2 * 8 * 7) = 14.65 days.
    for percentile in (0.8, 80, "P80"):
        assert excel.call("KP_FINISH", percentile, *BASELINE).date() == datetime(2027, 3, 19).date()


def test_without_a_schedule_range_a_quick_baseline_is_used(excel, book):
    assert excel.call("KP_UPPER_BOUND", *SMALL_RANGES) == 13


def test_an_undated_plan_has_periods_but_no_dates(excel, tmp_path):
    excel.open(
        write_sheets(
            tmp_path / "Undated.xlsx", {"Tasks": SMALL["Tasks"], "Settings": [["Unplanned", 0]]}
        )
    )
    excel.run("Compute robust schedule")
    ranges = ("Tasks!A1:G9", "Settings!A1:B1", "Baseline!A1:Z20")
    assert excel.call("KP_FINISH", 80, *ranges) == pytest.approx(14.65, abs=0.3)
    assert excel.call("KP_DEADLINE", *ranges) == NOT_AVAILABLE
    assert excel.call("KP_CHANCE", datetime(2027, 3, 18), *ranges) == VALUE


def test_bad_arguments_to_the_plan_functions_give_error_values(excel, computed):
    assert excel.call("KP_UPPER_BOUND", 5) == VALUE
    assert excel.call("KP_UPPER_BOUND", *SMALL_RANGES, "Baseline!A1:F20") == VALUE
    assert excel.call("KP_UPPER_BOUND", *BASELINE, "Robust!A1:Z20") == VALUE
    assert excel.call("KP_FINISH", 101, *BASELINE) == NUM
    assert excel.call("KP_FINISH", "most", *BASELINE) == VALUE
    assert excel.call("KP_CHANCE", "spring", *BASELINE) == VALUE
    assert excel.call("KP_CHANCE", 1e300, *BASELINE) == NUM

    computed.sheets["Tasks"]["A6"].value = [5, "Not on the Baseline sheet", 1]
    assert excel.call("KP_UPPER_BOUND", *BASELINE) == NOT_AVAILABLE
    computed.sheets["Tasks"]["D6"].value = 77
    assert excel.call("KP_UPPER_BOUND", *BASELINE) == VALUE


def test_functions_of_the_same_ranges_read_the_plan_once(excel, book, monkeypatch):
    read, plans = reader.plan_from_grids, []
    monkeypatch.setattr(reader, "plan_from_grids", lambda *it: plans.append(read(*it)) or plans[-1])
    book.sheets["Tasks"]["B2"].value = "A name that no other test uses"
    for function in ("KP_UPPER_BOUND", "KP_DEADLINE", "KP_UPPER_BOUND"):
        excel.call(function, *SMALL_RANGES)
    assert [type(plan) for plan in plans] == [keelplan.Plan]


@pytest.mark.parametrize("mac", [False, True], ids=["no server", "macOS"])
def test_without_python_a_function_is_not_available(tmp_path, monkeypatch, mac):
    excel = SimulatedExcel(tmp_path, monkeypatch, mac=mac)
    excel.machine.python_works = mac
    assert (excel.call("KP_FINISH", 80, 1), excel.dialogs()) == (NOT_AVAILABLE, "")
    assert excel.call("KP_FINISH", 90, 1) == NOT_AVAILABLE
    assert len(excel.machine.commands) == (0 if mac else 1)
