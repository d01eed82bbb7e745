"""One project of a P6 export that is linked with another, run alone."""

from datetime import datetime

import pytest

from support.dated_plans import by_id, dates, morning, solved, warnings
from support.project_files import activity, crane_p6_xml, element, relationship, xer

SLIPWAY = {"target_start_date": "2027-03-03 08:00", "target_end_date": "2027-03-12 16:00"}
STARTED = {"status_code": "TK_Active", "act_start_date": "2027-02-26 08:00"}


def yard(*links, options=None, slipway=SLIPWAY, **launch):
    """Activity 3, in the other project, works every day."""
    activities = [
        activity(1, "Strip", 1),
        activity(2, "Launch", 2, **launch),
        activity(3, "Slipway", 10, proj_id=2, wbs_id=20, clndr_id=6, **slipway),
    ]
    chosen = [{"schedoptions_id": 1, "proj_id": 1} | options] if options else []
    return xer(activities, TASKPRED=links, SCHEDOPTIONS=chosen)


@pytest.fixture
def run(read):
    return lambda text: solved(read(text, "plan.xer", project="P1"))


@pytest.mark.parametrize(
    ("kind", "hours", "options", "day"),
    [
        ("FS", 0, None, 15),
        ("FS", 24, None, 16),
        ("FS", -16, None, 11),
        ("FS", 24, {"sched_calendar_on_relationship_lag": "rcal_Successor"}, 18),
        ("FS", 96, {"sched_calendar_on_relationship_lag": "rcal_24Hour"}, 17),
        ("SS", 8, None, 4),
        ("FF", 0, None, 11),
        ("SF", 24, None, 4),
        ("FS", 0, {"sched_outer_depend_type": "SD_None"}, 1),
    ],
)
def test_the_other_projects_stored_dates_hold_the_successor(run, kind, hours, options, day):
    result = run(yard(relationship(3, 2, kind, hours, pred_proj_id=2), options=options))
    assert dates(result.baseline)["2"][0] == morning(day)
    assert "outside-links" not in warnings(result)


def test_the_task_is_said_to_wait_for_the_other_project(run):
    result = run(yard(relationship(3, 2, pred_proj_id=2)))
    assert '"Slipway" in the project P2' in by_id(result.baseline)["2"].held_by.text
    assert warnings(result)["held-by-other-projects"].tasks == ("2",)


@pytest.mark.parametrize(("override", "day"), [("N", 16), ("Y", 2)])
def test_started_work_waits_for_the_other_project_under_retained_logic(run, override, day):
    options = {"sched_progress_override": override}
    result = run(yard(relationship(3, 2, pred_proj_id=2), options=options, **STARTED))
    assert dates(result.baseline)["2"][1] == datetime(2027, 3, day, 16)


def test_a_link_out_to_the_other_project_moves_nothing_and_is_named(run):
    result = run(yard(relationship(2, 3, proj_id=2)))
    assert dates(result.baseline)["2"][0] == morning(1)
    assert warnings(result)["leads-to-other-projects"].tasks == ("2",)


def test_a_predecessor_without_dates_is_reported(run):
    result = run(yard(relationship(3, 2, pred_proj_id=2), slipway={}))
    assert warnings(result)["outside-links"].tasks == ("2",)


@pytest.mark.parametrize(("ignored", "day"), [(0, 16), (1, 1)])
def test_p6_xml_is_held_by_its_other_project_too(read, ignored, day):
    ends = {"StartDate": "2027-03-01T08:00:00", "FinishDate": "2027-03-12T16:00:00"}
    fields = {"Id": "B1", "Name": "Slipway", "Type": "Task Dependent", "CalendarObjectId": 5}
    other = element(
        "Project", element("Activity", ObjectId=9, **fields, **ends), ObjectId=2, Id="P2"
    )
    ids = {"PredecessorActivityObjectId": 9, "SuccessorActivityObjectId": 2}
    more = element("Relationship", ObjectId=2, **ids, Type="Finish to Start", Lag=8)
    more += element("ScheduleOptions", IgnoreOtherProjectRelationships=ignored)
    text = crane_p6_xml().replace("</Project>", f"{more}</Project>{other}")
    assert dates(solved(read(text)).unlevelled)["2"][0] == morning(day)
