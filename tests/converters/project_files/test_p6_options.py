"""What a P6 project's own settings do to the plan that is read."""

from datetime import datetime

import pytest

import keelplan
from keelplan.converters.spreadsheets.writing import write_plan_workbook
from support.dated_plans import dates, morning, solved, warnings
from support.project_files import (
    activity,
    crane_p6_xml,
    crane_use,
    crane_xer,
    element,
    relationship,
    xer,
)

RUNNING = {"status_code": "TK_Active", "act_start_date": "2027-02-24 08:00"}
FINISHED = RUNNING | {"status_code": "TK_Complete", "act_end_date": "2027-02-25 16:00"}
ACTUAL_DATES = {"sched_retained_logic": "N", "sched_progress_override": "N"}
FROM_ACTUAL_START = {"sched_lag_early_start_flag": "N"}


def out_of_sequence(prime, kind, options):
    """Prime began on Wednesday, 3 days before the data date, and Strip has 5 days to go."""
    return xer(
        [activity(1, "Strip", 5), activity(2, "Prime", 2, **prime), activity(3, "Fair", 1)],
        TASKPRED=[relationship(1, 2), relationship(2, 3, kind, 40 * (kind == "SS"))],
        SCHEDOPTIONS=[{"schedoptions_id": 1, "proj_id": 1} | options],
    )


@pytest.mark.parametrize("clock", ["00:00", "17:00"])
def test_must_finish_by_is_the_required_date_to_the_minute(read, tmp_path, clock):
    project = {"proj_id": 1, "clndr_id": 5, "plan_end_date": f"2027-04-01 {clock}"}
    as_xer = xer([activity(1, "Roof", 4)], PROJECT=[project])
    date = f"<MustFinishByDate>2027-04-01T{clock}:00</MustFinishByDate>"
    as_xml = crane_p6_xml().replace("<DataDate>", f"{date}<DataDate>")
    due = datetime.fromisoformat(f"2027-04-01 {clock}")
    assert read(as_xer, "plan.xer").due == read(as_xml).due == due
    write_plan_workbook(read(as_xml), tmp_path / "plan.xlsx")
    assert keelplan.read(tmp_path / "plan.xlsx").due == due


def test_a_project_without_must_finish_by_has_no_required_date(read):
    assert read(crane_xer(), "plan.xer").due is None


@pytest.mark.parametrize(
    ("prime", "kind", "options", "day"),
    [
        (RUNNING, "SS", {}, 10),
        (RUNNING, "SS", FROM_ACTUAL_START, 3),
        (FINISHED, "SS", FROM_ACTUAL_START, 3),
        (RUNNING, "FS", FROM_ACTUAL_START, 10),
        (FINISHED, "FS", {}, 8),
        (FINISHED, "FS", ACTUAL_DATES, 1),
        (RUNNING, "FS", ACTUAL_DATES, 10),
    ],
)
def test_the_options_decide_what_follows_work_out_of_sequence(read, prime, kind, options, day):
    result = solved(read(out_of_sequence(prime, kind, options), "plan.xer"))
    assert dates(result.unlevelled)["3"][0] == dates(result.baseline)["3"][0] == morning(day)


def test_a_workbook_keeps_the_options_for_progress(read, tmp_path):
    plan = read(out_of_sequence(RUNNING, "SS", ACTUAL_DATES | FROM_ACTUAL_START), "plan.xer")
    write_plan_workbook(plan, tmp_path / "plan.xlsx")
    again = keelplan.read(tmp_path / "plan.xlsx")
    assert (again.retained_logic, again.actual_dates, again.lag_from_actual_start) == (True,) * 3


@pytest.mark.parametrize(
    ("prime", "kind", "options", "day"),
    [(RUNNING, "SS", FROM_ACTUAL_START, 3), (FINISHED, "FS", ACTUAL_DATES, 1)],
)
def test_ms_project_xml_adds_no_wait_that_the_options_rule_out(
    read, tmp_path, prime, kind, options, day
):
    plan = read(out_of_sequence(prime, kind, options), "plan.xer")
    keelplan.write(solved(plan), tmp_path / "written.xml")
    again = solved(keelplan.read(tmp_path / "written.xml"))
    assert dates(again.unlevelled)["3"][0] == morning(day)


def test_p6_xml_gives_the_same_options(read):
    chosen = {"OutOfSequenceScheduleType": "Actual Dates", "StartToStartLagCalculationType": 0}
    options = element("ScheduleOptions", **chosen, LevelWithinFloat=1)
    plan = read(crane_p6_xml().replace("</Project>", f"{options}</Project>"))
    assert (plan.retained_logic, plan.actual_dates, plan.lag_from_actual_start) == (True,) * 3
    assert "total float" in warnings(plan)["p6-options"].message


def with_options(uses, **options):
    activities = [activity(1, "Lift frame", 3), activity(2, "Lift boat", 2)]
    return xer(activities, TASKRSRC=uses, SCHEDOPTIONS=[{"proj_id": 1} | options])


@pytest.mark.parametrize(
    ("column", "value", "words"),
    [
        ("sched_setplantoforecast", "Y", "forecast start"),
        ("sched_open_critical_flag", "Y", "open-ended"),
        ("sched_float_type", "FT_SS", "Compute total float"),
        ("level_keep_sched_date_flag", "N", "Preserve scheduled"),
        ("level_all_rsrc_flag", "N", "Level all resources"),
        ("level_within_float_flag", "Y", "within activity total float"),
        ("level_outer_assign_flag", "Y", "other projects"),
        ("LevelPriorityList", "early_start_date,ASC", "Leveling priorities"),
        ("sched_something_new_flag", "Y", "sched_something_new_flag"),
    ],
)
def test_an_option_that_is_not_followed_is_named(read, column, value, words):
    plan = read(with_options([crane_use(1, 3)], **{column: value}), "plan.xer")
    assert [words in each.message for each in plan.warnings] == [True]


def test_options_that_cannot_matter_get_no_warning(read):
    idle = {"level_all_rsrc_flag": "N", "enable_multiple_longest_path_calc": "Y"}
    usual = {"LevelPriorityList": "priority_type,ASC_BY_FIELD/ASC\x7f\x7f"}
    assert read(with_options([], **idle), "plan.xer").warnings == ()
    assert read(with_options([crane_use(1, 3)], **usual), "plan.xer").warnings == ()


@pytest.mark.parametrize(("end", "written"), [("\r", "\r\n"), ("\n", "\n"), ("\r\r\n", "\r\n")])
def test_an_xer_is_read_and_written_back_with_any_line_end(read, tmp_path, end, written):
    plan = read(crane_xer().replace("\r\n", end), "odd.xer")
    assert plan.tasks == read(crane_xer(), "usual.xer").tasks
    keelplan.write(solved(plan), tmp_path / "written.xer")
    assert (tmp_path / "written.xer").read_bytes().endswith(f"{written}%E{written}".encode())
