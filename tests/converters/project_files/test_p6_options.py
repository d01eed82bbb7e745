"""What a P6 project's own settings do to the plan that is read."""

from datetime import datetime

import pytest

from support.project_files import activity, crane_p6_xml, crane_xer, xer


@pytest.mark.parametrize("clock", ["00:00", "17:00"])
def test_must_finish_by_is_the_required_date_to_the_minute(read, clock):
    project = {"proj_id": 1, "clndr_id": 5, "plan_end_date": f"2027-04-01 {clock}"}
    as_xer = xer([activity(1, "Roof", 4)], PROJECT=[project])
    date = f"<MustFinishByDate>2027-04-01T{clock}:00</MustFinishByDate>"
    as_xml = crane_p6_xml().replace("<DataDate>", f"{date}<DataDate>")
    due = datetime.fromisoformat(f"2027-04-01 {clock}")
    assert read(as_xer, "plan.xer").due == read(as_xml).due == due


def test_a_project_without_must_finish_by_has_no_required_date(read):
    assert read(crane_xer(), "plan.xer").due is None
