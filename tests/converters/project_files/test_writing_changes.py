"""Options that were taken are written to the project file, so that the next run agrees."""

from datetime import datetime

import pytest

import keelplan
from support.project_files import crane_plan, crane_xer
from support.sheets import save_xlsx

HEADER = "Take|Change|Applies to|Amount|From|To|With\n"
QUICK = {"stop_after": "baseline", "runs": 10, "cycles": 1}
HELD = {"ConstraintType": 4, "ConstraintDate": "2027-03-22T08:00:00"}
HELD_IN_P6 = {"cstr_type": "CS_MSOA", "cstr_date": "2027-03-22 08:00"}
FORMATS = pytest.mark.parametrize(
    ("source", "suffix"), [("xml", "xml"), ("xer", "xer"), ("xer", "xml")]
)


@pytest.fixture
def written(read, tmp_path, source, suffix):
    """The plan in the written file, and the warnings' codes. Without changes it ends on 9 March."""

    def write(rows, held=False):
        changes = save_xlsx(tmp_path / "changes.xlsx", Changes=HEADER + rows)
        make, fields = (crane_plan, HELD) if source == "xml" else (crane_xer, HELD_IN_P6)
        plan = read(make(**fields if held else {}), f"plan.{source}", overlay=changes)
        warnings = keelplan.write(keelplan.compute(plan, **QUICK), tmp_path / f"out.{suffix}")
        return keelplan.read(tmp_path / f"out.{suffix}"), {each.code for each in warnings}

    return write


def last_day(plan):
    return keelplan.compute(plan, **QUICK, afresh=True).baseline.finish.date.day


@FORMATS
def test_a_second_shift_and_an_overlap_are_in_the_file(written):
    """The frame's last 16 hours are done on Tuesday, and the roof's 4 days begin on Wednesday."""
    shift = "Yes|Second shift|Crane||2027-03-02|2027-03-02"
    plan, codes = written(shift)
    assert (last_day(plan), "changes-written" in codes) == (8, True)
    assert not codes & {"changes-not-written", "capacities-not-written"}
    plan, _ = written("Yes|Overlap|Roof|2|||Lift frame")
    assert last_day(plan) == 5


@FORMATS
def test_an_added_unit_is_in_the_file_for_its_days_alone(written):
    plan, codes = written("Yes|Add|Crane|1|2027-03-02|2027-03-03")
    (crane,) = plan.resources

    def units(day):
        noon = datetime(2027, 3, day, 12)
        rows = (r for r in crane.availability if (r.start or noon) <= noon <= (r.end or noon))
        return [row.units for row in rows]

    assert [units(day) for day in (1, 2, 3, 4)] == [[1], [2], [2], [1]]
    assert "capacities-not-written" not in codes


@FORMATS
def test_an_eased_date_is_gone_from_the_file(written):
    plan, _ = written("Yes|Ease dates|Lift boat", held=True)
    assert last_day(plan) == 9
