import re
from dataclasses import replace
from datetime import date, datetime

import pytest

import keelplan
from keelplan._plan import plan as model
from keelplan._plan.problems import InputError
from keelplan.converters.project_files.writing.write_project import check_target
from keelplan.solver.model.instance import LinkKind
from keelplan.templates.example import example_plan
from support.project_files import (
    activity,
    assignment,
    crane_plan,
    crane_use,
    crane_xer,
    element,
    link,
    mspdi,
    relationship,
    resource,
    task,
    xer,
)
from support.written import codes, dates, moved, solve, xml_rows

pytestmark = pytest.mark.usefixtures("one_jvm")

THURSDAY, FRIDAY_END = "2027-03-04T08:00:00", "2027-03-05T17:00:00"
AS_SOON_AS_POSSIBLE, START_NO_EARLIER, FINISH_NO_LATER = "0", "4", "7"
TEXT30 = 188744016
DUE = {"ConstraintType": FINISH_NO_LATER, "ConstraintDate": "2027-04-30T17:00:00"}


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out.xml"


def write_baseline(plan, path):
    return keelplan.write(solve(plan), path, schedule="baseline")


def test_only_the_delayed_task_is_pinned_and_its_assignment_follows(read, out):
    assert write_baseline(read(crane_plan()), out) == ()
    tasks = xml_rows(out, "Task")
    boat, use = tasks["Lift boat"], xml_rows(out, "Assignment", "TaskUID")["2"]
    assert (boat["ConstraintType"], boat["ConstraintDate"]) == (START_NO_EARLIER, THURSDAY)
    assert (
        (boat["Start"], boat["Finish"]) == (use["Start"], use["Finish"]) == (THURSDAY, FRIDAY_END)
    )
    assert tasks["Roof"]["ConstraintType"] == AS_SOON_AS_POSSIBLE
    assert "ActualStart" not in boat


def test_figures_go_in_free_slots_and_the_planners_are_untouched(read, out):
    theirs = {"Start": "2027-01-04T08:00:00", "Finish": "2027-01-05T17:00:00"}
    stored = {"Start": "2027-03-01T08:00:00", "Finish": "2027-03-02T17:00:00"}
    used = (
        element("Baseline", Number=10, **theirs),
        element("ExtendedAttribute", FieldID=TEXT30, Value="Mine"),
    )
    result = solve(read(crane_plan(*used, **stored)))
    keelplan.write(result, out)
    boat = xml_rows(out, "Task")["Lift boat"]
    assert (boat[10], boat["Text30"]) == (tuple(theirs.values()), "Mine")
    assert (boat[7], boat[8]) == (tuple(stored.values()), (THURSDAY, FRIDAY_END))
    assert boat[9] == tuple(end.isoformat() for end in dates(result.buffered)["2"])
    assert boat["Keelplan mode"] == "1"
    assert (
        xml_rows(out, "Task")["Roof"]["Keelplan buffer"] == f"PT{result.buffers[2].buffer * 8}H0M0S"
    )


def test_a_replaced_constraint_comes_back_on_reading(read, out):
    plan = read(crane_plan(**DUE))
    assert codes(write_baseline(plan, out)) == {"constraints-replaced"}
    assert xml_rows(out, "Task")["Lift boat"]["ConstraintType"] == START_NO_EARLIER
    assert keelplan.read(out).tasks[1].constraints == plan.tasks[1].constraints


def test_a_constraint_that_the_planner_changed_is_theirs(read, out):
    write_baseline(read(crane_plan()), out)
    edited = out.read_text("utf-8").replace(f"Date>{THURSDAY}", "Date>2027-03-15T08:00:00")
    theirs = model.Constraint(model.ConstraintKind.START_NO_EARLIER, datetime(2027, 3, 15, 8))
    write_baseline(read(edited), out)
    assert keelplan.read(out).tasks[1].constraints == (theirs,)


def test_a_second_write_takes_no_more_slots(read, out):
    keelplan.write(solve(read(crane_plan(**DUE))), out)
    first = xml_rows(out, "Task")["Lift boat"]
    keelplan.write(solve(read(out.read_bytes())), out)
    second = xml_rows(out, "Task")["Lift boat"]
    assert second.keys() == first.keys() | {8}  # The first plan had no stored dates.
    assert second["Keelplan former constraint"] == first["Keelplan former constraint"]
    assert out.read_text("utf-8").count("<Alias>") == 7


def test_a_baseline_saved_over_ours_is_kept(read, out):
    write_baseline(read(crane_plan()), out)
    saved = r"<Number>10</Number>\s*<Start>[^<]*"
    edited = re.sub(saved, "<Number>10</Number><Start>2027-02-01T08:00:00", out.read_text("utf-8"))
    write_baseline(read(edited), out)
    assert xml_rows(out, "Task")["Roof"][10][0] == "2027-02-01T08:00:00"


def test_with_every_baseline_taken_a_warning_says_what_is_missing(read, out):
    taken = (element("Baseline", Number=n, Start=THURSDAY, Finish=FRIDAY_END) for n in range(11))
    (warning,) = write_baseline(read(crane_plan(*taken)), out)
    assert warning.code == "no-free-slot"
    assert '"baseline dates" and "buffered dates"' in warning.message


def test_a_manual_task_moves_but_its_typed_start_is_remembered(read, out):
    plan = read(crane_plan(Manual=1, Start="2027-03-01T08:00:00", Finish="2027-03-02T17:00:00"))
    write_baseline(plan, out)
    assert xml_rows(out, "Task")["Lift boat"]["ManualStart"] == THURSDAY
    assert keelplan.read(out).tasks[1].stored_start == datetime(2027, 3, 1, 8)


@pytest.mark.parametrize("from_start", [0, 1])
def test_as_late_as_possible_does_not_drift_from_run_to_run(read, out, from_start):
    late = {"ConstraintType": 1, "Start": "2027-03-02T08:00:00", "Finish": "2027-03-03T17:00:00"}
    result = solve(read(crane_plan(**late).replace("FromStart>1", f"FromStart>{from_start}")))
    keelplan.write(result, out)
    assert not moved(out, result.robust)
    assert dates(solve(keelplan.read(out)).unlevelled) == dates(result.unlevelled)


def test_a_levelling_delay_is_cleared(read, out):
    warnings = write_baseline(read(crane_plan(LevelingDelay=144000, LevelingDelayFormat=8)), out)
    assert xml_rows(out, "Task")["Lift boat"]["LevelingDelay"] == "0"
    assert "splits-lost" in codes(warnings)


def test_the_latest_stage_is_written_and_unlevelled_dates_get_no_pins(read, out):
    result = solve(read(crane_plan(**DUE)), stop_after="baseline")
    keelplan.write(result, out)
    assert xml_rows(out, "Task")["Lift boat"]["Start"] == THURSDAY
    again = solve(read(out.read_bytes()), stop_after="baseline")
    keelplan.write(replace(again, baseline=None), out)
    boat = xml_rows(out, "Task")["Lift boat"]
    assert (boat["Start"], boat["ConstraintType"]) == ("2027-03-01T08:00:00", FINISH_NO_LATER)
    assert "Keelplan former constraint" not in boat


def test_another_mode_changes_duration_work_and_resources(read, out):
    plan = read(crane_plan())
    quick = model.TaskMode(480, (model.Assignment("Riggers", 3),), "By hand")
    frame = replace(plan.tasks[0], modes=(*plan.tasks[0].modes, quick))
    resources = (*plan.resources, model.Resource("Riggers", capacity=3))
    result = solve(replace(plan, tasks=(frame, *plan.tasks[1:]), resources=resources))
    assert "not-in-xml" in codes(keelplan.write(result, out, schedule="baseline"))
    written = xml_rows(out, "Task")["Lift frame"]
    assert (written["Duration"], written["Work"]) == ("PT8H0M0S", "PT24H0M0S")
    assert written["Keelplan mode"] == "2: By hand"
    assert keelplan.read(out).tasks[0].modes == (replace(quick, name=""),)
    assert not moved(out, result.baseline)


def test_a_file_from_a_newer_keelplan_is_refused(read, out):
    write_baseline(read(crane_plan()), out)
    with pytest.raises(InputError, match="newer keelplan"):
        read(out.read_text("utf-8").replace("keelplan 1:", "keelplan 2:"))


def test_an_input_that_changed_meanwhile_is_noticed(read, out):
    result = solve(read(crane_plan()))
    read(mspdi([task(9, "Other", 1)]))
    with pytest.raises(InputError, match="has changed"):
        keelplan.write(result, out)
    assert not out.exists()


def test_a_milestone_with_a_resource_recalculates(read, out):
    rows = [task(1, "Build", 2), task(2, "Sign", 0, link(1))]
    result = solve(read(mspdi(rows, [resource(1, "Owner")], [assignment(2, 1, 0)])))
    keelplan.write(result, out)
    assert not moved(out, result.robust)


def test_the_example_is_built_from_its_plan_and_keeps_its_dates(out):
    plan = example_plan()
    result = solve(plan)
    assert "not-in-xml" in codes(keelplan.write(result, out))
    assert not moved(out, result.robust)
    again, modes = keelplan.read(out), {row.id: row.mode - 1 for row in result.robust.tasks}
    for ours, theirs in zip(plan.tasks, again.tasks, strict=True):
        for name in ("id", "name", "kind", "level", "constraints", "deadline"):
            assert getattr(theirs, name) == getattr(ours, name)
        first_links = {held.predecessor: held for held in reversed(ours.links)}
        assert set(theirs.links) == set(first_links.values())
        if ours.id in modes:
            assert theirs.modes == (replace(ours.modes[modes[ours.id]], name=""),)


def built(*tasks, **more):
    return model.Plan(name="Built", tasks=tasks, **{"start": datetime(2027, 3, 1, 8)} | more)


def job(key, minutes=480, *uses, **more):
    return model.Task(key, more.pop("name", key), (model.TaskMode(minutes, uses),), **more)


def test_calendars_availability_and_progress_of_a_built_plan_survive(out):
    shut = model.SpecialDays(date(2027, 3, 8), date(2027, 3, 12))
    open_day = model.SpecialDays(date(2027, 3, 10), date(2027, 3, 10), ((1200, 1440),))
    april = model.Availability(datetime(2027, 4, 1), datetime(2027, 5, 1), 3)
    plan = built(
        job(
            "1",
            2400,
            model.Assignment("Crew"),
            actuals=model.Actuals(datetime(2027, 3, 1, 8), None, 1440),
        ),
        job(
            "2",
            100,
            model.Assignment("Crew", 0.5),
            links=(model.TaskLink("1", LinkKind.SS, model.Lag(50, True)),),
        ),
        job("3", 2880, elapsed=True, links=(model.TaskLink("2", lag=model.Lag(-30)),)),
        resources=(model.Resource("Crew", capacity=1, availability=(april,)),),
        calendars=(model.Calendar(special=(shut, open_day)),),
        status_date=datetime(2027, 3, 3, 17),
    )
    result = solve(plan)
    keelplan.write(result, out)
    again = keelplan.read(out)
    assert [row.units for row in again.resources[0].availability] == [1, 3, 1]
    assert [(days.first.day, days.last.day) for days in again.calendars[0].special] == [
        (8, 9),
        (10, 10),
        (11, 12),
    ]
    assert dates(solve(again).baseline) == dates(result.baseline)


def test_users_text_stays_text(out):
    crew = "Smith, J. [days]"
    plan = built(
        job("A", 480, model.Assignment(crew), name="=1+1 <b>&amp;\x07\n" + "x" * 300),
        resources=(model.Resource(crew, capacity=1),),
        calendars=(model.Calendar("Site\x01"),),
    )
    assert codes(keelplan.write(solve(plan), out)) >= {"names-changed", "renumbered"}
    ((name, row),) = xml_rows(out, "Task").items()
    assert name == ("=1+1 <b>&amp;\ufffd " + "x" * 300)[:255]
    assert row["Keelplan ID"] == "A"
    assert list(xml_rows(out, "Resource")) == ["Smith; J. (days)"]


def test_an_undated_plan_needs_a_start(out):
    within = model.TaskLink("1", LinkKind.SS, model.Lag(960), maximal=True)
    plan = built(job("1"), job("2", links=(model.TaskLink("1"), within)), start=None)
    with pytest.raises(InputError, match="--start"):
        check_target(plan, out)
    warnings = keelplan.write(solve(plan, start="2027-03-01"), out, schedule="baseline")
    assert codes(warnings) == {"links-lost"}
    assert xml_rows(out, "Task")["2"]["Start"] == "2027-03-02T08:00:00"


def test_a_p6_plan_is_fitted_to_ms_project(read, out):
    both = {"cstr_type": "CS_MSOA", "cstr_date": "2027-03-02 08:00"}
    both |= {"cstr_type2": "CS_MEOB", "cstr_date2": "2027-04-19 16:00"}
    rows = [
        activity(1, "Dig", 4),
        activity(2, "Pipe", 2, **both),
        activity(3, "Watch", 9, task_type="TT_LOE"),
    ]
    links = [relationship(1, 2, "SS", 8), relationship(1, 2, "FF", 16), relationship(3, 2)]
    plan = read(xer(rows, TASKPRED=links), "plan.xer")
    result = solve(plan)
    assert codes(keelplan.write(result, out)) >= {"links-lost", "made-inactive"}
    assert not moved(out, result.robust)
    before, after = ({t.name: t for t in p.tasks}["Pipe"] for p in (plan, keelplan.read(out)))
    assert after.constraints == before.constraints
    assert sorted(held.predecessor for held in after.links) == ["1", "3"]


@pytest.mark.parametrize(
    ("setting", "lag"),
    [("rcal_Predecessor", model.Lag(480)), ("rcal_24Hour", model.Lag(1440, elapsed=True))],
)
def test_a_p6_lag_is_recounted_so_that_it_ends_at_the_same_moment(read, out, setting, lag):
    """Three days from Friday evening, on a calendar that works weekends, are one weekday."""
    rows = [activity(1, "Pour", 5, clndr_id=6), activity(2, "Strike", 1)]
    options = [{"proj_id": 1, "sched_calendar_on_relationship_lag": setting}]
    text = xer(rows, TASKPRED=[relationship(1, 2, hours=24)], SCHEDOPTIONS=options)
    result = solve(read(text, "plan.xer"))
    assert "lag-calendar" in codes(keelplan.write(result, out, schedule="baseline"))
    assert [held.lag for row in keelplan.read(out).tasks for held in row.links] == [lag]
    assert not moved(out, result.baseline)


def test_two_assignments_of_one_resource_are_added_up(read, out):
    uses = [crane_use(1, 2), crane_use(1, 1) | {"taskrsrc_id": 2}]
    write_baseline(read(xer([activity(1, "Lift", 2)], TASKRSRC=uses), "plan.xer"), out)
    (use,) = xml_rows(out, "Assignment", "UID").values()
    assert (use["Units"], use["Work"]) == ("2", "PT24H0M0S")


def test_our_xer_goes_to_xml_without_its_old_fields(read, tmp_path, out):
    keelplan.write(solve(read(crane_xer(), "plan.xer")), tmp_path / "ours.xer")
    keelplan.write(solve(keelplan.read(tmp_path / "ours.xer")), out)
    assert out.read_text("utf-8").count("<Alias>Keelplan") == 7
    assert not any(row.constraints for row in keelplan.read(out).tasks)
