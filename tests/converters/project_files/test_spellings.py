"""Files that are whole, but spelled in a way that MPXJ does not expect, or from other programs."""

from datetime import datetime

import pytest

import keelplan
from keelplan._plan.problems import InputError
from support.dated_plans import baseline, days, solved, warnings
from support.project_files import (
    CRANE_MPX,
    activity,
    crane_p6_xml,
    crane_plan,
    crane_use,
    crane_xer,
    xer,
)
from support.written import codes, dates, solve, xer_rows


def minutes(plan):
    return [task.modes[0].minutes for task in plan.tasks if task.modes]


def currency(mark):
    symbols = {"decimal_symbol": mark, "digit_group_symbol": ".,".replace(mark, "")}
    return [{"curr_id": 1, "curr_short_name": "USD", "curr_symbol": "$"} | symbols]


def test_decimal_commas_in_p6_xml_are_numbers_but_not_in_names(read):
    plan = read(crane_p6_xml().replace(">24<", ">20,5<").replace(">Roof<", ">1,5<"))
    assert minutes(plan) == [1230, 960, 1920]
    assert plan.tasks[-1].name == "1,5"


@pytest.mark.parametrize(
    "spelled", ["2027-03-01T08:00", "2027-3-1 8:00", "2027-03-01T08:00:00.000+02:00"]
)
@pytest.mark.parametrize("content", [crane_p6_xml(), crane_plan()], ids=["P6", "MS Project"])
def test_dates_in_xml_may_be_spelled_in_other_ways(read, content, spelled):
    assert read(content.replace("2027-03-01T08:00:00", spelled)).start == datetime(2027, 3, 1, 8)


@pytest.mark.parametrize("end", ["15:59:00", "15:59:59", "16:00:00", "16:00"])
def test_a_shift_in_p6_xml_ends_on_the_hour_however_that_is_put(read, end):
    assert read(crane_p6_xml().replace("15:59:00", end)).calendars[0].week[0] == ((480, 960),)


@pytest.mark.parametrize(
    ("content", "name", "shown"),
    [
        (crane_plan(Deadline="31.03.2027"), "plan.xml", 'Deadline "31.03.2027"'),
        (crane_xer(cstr_type="CS_MSOA", cstr_date="31.03.27"), "plan.xer", 'cstr_date "31.03.27"'),
    ],
    ids=["XML", "XER"],
)
def test_a_date_that_cannot_be_read_is_named(read, content, name, shown):
    assert shown in warnings(read(content, name))["unreadable-values"].message


@pytest.mark.parametrize(
    ("declared", "hours", "written"),
    [(",", "20,5", ","), (".", "20,5", ","), (",", "20.5", "."), (",", "20", ",")],
)
def test_xer_numbers_are_read_and_written_with_the_files_mark(
    read, tmp_path, declared, hours, written
):
    rows = [activity(1, "Dig", 0, remain_drtn_hr_cnt=hours), activity(2, "Fill", 1)]
    plan = read(xer(rows, CURRTYPE=currency(declared)), "plan.xer")
    assert minutes(plan)[0] == (1200 if hours == "20" else 1230)
    keelplan.write(solve(plan), tmp_path / "out.xer")
    numbers = {row["udf_number"] for row in xer_rows(tmp_path / "out.xer", "UDFVALUE")} - {""}
    assert {number[-3] for number in numbers} == {written}


def test_days_without_times_in_mpx_run_from_morning_to_evening(read):
    head = CRANE_MPX.partition("60,Name")[0].replace(":,am,pm", ":,,")
    rows = [
        "60,ID,Name,Duration,Start,Finish,Predecessors,Constraint Type,Constraint Date",
        "61,90,1,40,50,51,70,91,68",
        "70,1,Strip,2.5d,01/03/2027,03/03/2027,,As Soon As Possible,",
        "70,2,Prime,2.5d,03/03/2027,05/03/2027,1,Finish No Later Than,05/03/2027",
        "70,3,Done,0d,05/03/2027,05/03/2027,2,Must Start On,05/03/2027",
    ]
    result = solved(read(head + "\r\n".join([*rows, ""]), "plan.mpx"))
    assert result.baseline.finish.date == datetime(2027, 3, 5, 17)
    assert not {"dates-differ", "missed-date"} & set(warnings(result))


def test_a_colour_that_mpxj_cannot_read_stops_neither_reading_nor_writing(read, tmp_path):
    kind = {"actv_code_type_id": 1, "actv_code_type": "Area", "actv_code_type_scope": "AS_Global"}
    code = {"actv_code_id": 1, "actv_code_type_id": 1, "short_name": "S", "color": "0x3366aa"}
    plan = read(xer([activity(1, "Dig", 2)], ACTVTYPE=[kind], ACTVCODE=[code]), "plan.xer")
    assert (minutes(plan), plan.warnings) == ([960], ())
    assert "details-lost" in codes(keelplan.write(solve(plan), tmp_path / "out.xml"))


def test_a_colour_in_p6_xml_does_not_stop_reading(read):
    code = "<ActivityCodeType><ObjectId>1</ObjectId><Name>Area</Name><Scope>Global</Scope>"
    code += "</ActivityCodeType><ActivityCode><CodeTypeObjectId>1</CodeTypeObjectId>"
    code += "<Color>#blue</Color><ObjectId>2</ObjectId></ActivityCode>"
    plan = read(crane_p6_xml().replace("<Project>", f"{code}<Project>"))
    assert minutes(plan) == [1440, 960, 1920]


def test_where_mpxj_stops_the_cause_is_named_and_the_file_is_not_called_damaged(read):
    with pytest.raises(InputError, match=r"stopped in plan\.mpx: Unparseable number") as caught:
        read(CRANE_MPX.replace("3d", "three"), "plan.mpx")
    assert "damaged" not in str(caught.value)


GANTT_PROJECT = """<?xml version="1.0" encoding="UTF-8"?>
<project name="Yard" webLink="" view-date="2027-03-01" version="3.0" locale="en_GB">
<calendars><day-types><default-week id="1" sun="1" mon="0" tue="0" wed="0" thu="0" fri="0" sat="1"/>
</day-types></calendars>
<tasks><taskproperties/>
<task id="0" name="Strip" start="2027-03-01" duration="4" complete="50">
<depend id="1" type="2"/></task>
<task id="1" name="Prime" start="2027-03-05" duration="1" complete="0"/>
<task id="2" name="Rig" start="2027-03-04" duration="2" complete="0"/>
<task id="3" name="Launch" start="2027-03-10" duration="1" complete="0"/>
</tasks>
<resources><resource id="0" name="Ann"/></resources>
<allocations><allocation task-id="0" resource-id="0" load="100"/>
<allocation task-id="2" resource-id="0" load="100"/></allocations>
<vacations/><roles roleset-name="Default"/></project>"""


def test_a_gantt_project_file_keeps_progress_and_placed_bars_and_is_levelled(read, tmp_path):
    plan = read(GANTT_PROJECT, "plan.gan")
    assert "Read as GanttProject." in plan.remarks
    found = baseline(plan)
    assert [found[key] for key in "234"] == [days(5, 5), days(5, 8), days(10, 10)]
    result = solve(plan)
    keelplan.write(result, tmp_path / "out.xml")
    again = solve(keelplan.read(tmp_path / "out.xml"))
    assert dates(again.unlevelled) == dates(result.unlevelled)


def test_a_project_libre_file_is_read_by_the_xml_in_it(read):
    objects = b"\xac\xed\x00\x05t\x00\x051.0.0"
    mark = b"@@@@@@@@@@ProjectLibreSeparator_MSXML@@@@@@@@@@"
    assert minutes(read(objects + mark + crane_plan().encode(), "plan.pod")) == [1440, 960, 1920]
    with pytest.raises(InputError, match="Save it again in a current ProjectLibre"):
        read(objects, "plan.pod")


def with_expected_finish(**cells):
    """The engine takes 5 days as stored, and is expected on 19 March."""
    stored = {"restart_date": "2027-03-01 08:00", "reend_date": "2027-03-05 16:00"}
    engine = activity(1, "Engine", 5, expect_end_date="2027-03-19 16:00", **stored | cells)
    lift = activity(2, "Lift", 2, act_start_date="2027-02-26 08:00")
    return xer([engine, lift], TASKRSRC=[crane_use(2, 2), *[crane_use(1, 5)] * (not cells)])


def test_an_expected_finish_sets_what_remains(read):
    plan = read(with_expected_finish(act_start_date="2027-02-22 08:00"), "plan.xer")
    assert dates(solve(plan).unlevelled)["1"][1] == datetime(2027, 3, 19, 16)


def test_an_expected_finish_that_levelling_passes_is_reported_and_not_overwritten(read, tmp_path):
    result, out = solve(read(with_expected_finish(), "plan.xer")), tmp_path / "out.xer"
    assert dates(result.unlevelled)["1"][1] == datetime(2027, 3, 19, 16)
    assert dates(result.baseline)["1"][1] == datetime(2027, 3, 23, 16)
    assert "missed-date" in warnings(result)
    assert "past-expected-finish" in codes(keelplan.write(result, out))
    assert xer_rows(out, "TASK")[0]["expect_end_date"] == "2027-03-19 16:00"
    assert dates(solve(keelplan.read(out)).unlevelled) == dates(result.unlevelled)
