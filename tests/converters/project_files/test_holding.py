"""Dates held by links or kept in fields. MPXJ's own schedulers stand in for the two programs."""

from dataclasses import replace
from datetime import datetime

import pytest

import keelplan
from keelplan._plan.plan import Assignment, Availability, Lag, Resource, TaskMode
from keelplan._plan.problems import InputError
from keelplan._write import check_output
from keelplan.converters.project_files.marks.link_note import link_notes, without_our_links
from support import dated_plans as dated
from support.command import keelplan as command
from support.dated_plans import lift, morning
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
from support.written import codes, dates, moved, solve, xer_rows, xml_rows

CRANES = {"plan.xml": crane_plan(), "plan.xer": crane_xer()}
TEXT1 = 188743731
TEXT_FIELDS = [
    *range(TEXT1, TEXT1 + 15, 3),
    *range(TEXT1 + 15, TEXT1 + 20),
    *range(188743997, 188744017),
]


def as_filed(path):
    """Each link in the file as (predecessor, successor, kind, hours), and who has a constraint."""
    plan = keelplan.read(path)
    names, filed = {each.id: each.name for each in plan.tasks}, plan.as_filed
    links = {
        (names[held.predecessor], each.name, held.kind, held.lag.amount / 60)
        for each in plan.tasks
        for held in filed.links.get(each.id, each.links)
    }
    return links, {names[id] for id in filed.constraints}


def by_links(plan, path, schedule="baseline", **settings):
    result = solve(plan, **settings)
    written = keelplan.write(result, path, schedule=schedule, hold_by="links")
    assert "dates-not-held" not in codes(written)
    kept = getattr(result, schedule)
    if plan.source is None:  # In the file, tasks that have names for IDs are numbered by row.
        rows = (replace(each, id=row) for row, each in enumerate(kept.tasks, 1))
        kept = replace(kept, tasks=tuple(rows))
    assert not moved(path, kept)
    return written


def logic(plan):
    return [(set(each.links), each.constraints) for each in plan.tasks]


@pytest.fixture
def out(tmp_path, one_jvm):
    return tmp_path / "out.xml"


@pytest.mark.parametrize("name", CRANES)
def test_a_wait_for_the_crane_becomes_a_link_that_the_next_run_takes_off(read, tmp_path, name):
    plan, out = read(CRANES[name], name), tmp_path / f"new-{name}"
    assert by_links(plan, out).added == "Added 1 link and no constraints."
    wanted = {("Lift frame", "Roof", "FS", 0), ("Lift frame", "Lift boat", "FS", 0)}
    assert as_filed(out) == (wanted, set())
    assert logic(keelplan.read(out)) == logic(plan)


@pytest.mark.parametrize("name", CRANES)
def test_robust_waits_become_lags_and_constraints_can_take_their_place(read, tmp_path, name):
    plan, out = read(CRANES[name], name), tmp_path / f"new-{name}"
    written = by_links(plan, out, "robust", deadline=12, runs=200)
    assert "a longer lag on 1 of your links and no constraints" in written.added
    again = read(out.read_bytes(), name)
    assert logic(again) == logic(plan)
    written = keelplan.write(solve(again), out, schedule="baseline")
    assert written.added.startswith("Added no links and a constraint on 1 of 3 tasks.")
    assert as_filed(out) == ({("Lift frame", "Roof", "FS", 0)}, {"Lift boat"})


def test_links_take_the_place_of_an_earlier_runs_constraints(read, tmp_path):
    out = tmp_path / "out.xer"
    keelplan.write(solve(read(crane_xer(), "plan.xer")), out)
    by_links(read(out.read_bytes(), "plan.xer"), out)
    assert [row.get("cstr_type") for row in xer_rows(out, "TASK")] == ["", "", ""]
    assert [row["pred_task_id"] for row in xer_rows(out, "TASKPRED")] == ["1", "1"]


def test_no_link_is_added_that_others_imply(out):
    # The crane goes from A to C and on to D. B, between A and C, already orders those two.
    late = lift("D", 1, dated.link("B", "SS", 1))
    steps = lift("A", 2), dated.task("B", 1, "A"), lift("C", 2, "B"), dated.task("E", 5, "C"), late
    by_links(dated.plan(*steps), out)
    own = {("A", "B", "FS", 0), ("B", "C", "FS", 0), ("C", "E", "FS", 0), ("B", "D", "SS", 8)}
    assert as_filed(out) == (own | {("C", "D", "FS", 0)}, set())


def test_a_task_that_needs_two_crews_follows_both_tasks_that_had_them(out):
    crews = (Resource("Crane", capacity=2),)
    first, second = lift("A", 1), lift("B", 2)
    after = dated.task("X", 9, "A"), dated.task("Y", 8, "B")
    both = dated.task("C", 2, uses={"Crane": 2})
    by_links(dated.plan(first, second, both, *after, resources=crews), out)
    assert {each[:2] for each in as_filed(out)[0] if each[1] == "C"} == {("A", "C"), ("B", "C")}


def test_a_crew_that_is_handed_on_in_mid_task_gives_a_start_to_start_link(out):
    part = TaskMode(5 * dated.DAY, (Assignment("Crane", minutes=2 * dated.DAY),))
    by_links(dated.plan(dated.task("A", 5, modes=(part,)), lift("B", 2)), out)
    assert as_filed(out) == ({("A", "B", "SS", 16)}, set())


def test_waiting_for_a_resource_to_arrive_is_a_date_and_gets_a_constraint(out):
    hired = Resource("Crane", capacity=0, availability=(Availability(morning(8), None, 1),))
    plan = dated.plan(dated.task("A", 1), lift("B", 2, "A"), resources=(hired,))
    by_links(plan, out)
    assert as_filed(out) == ({("A", "B", "FS", 0)}, {"B"})


def test_no_link_closes_a_loop_through_level_of_effort(read, tmp_path):
    # The frame goes first, and a link from it to the boat would come back through the watch.
    watch = activity(4, "Watch", 1, task_type="TT_LOE")
    rows = [
        activity(1, "Lift frame", 3),
        activity(2, "Lift boat", 2),
        activity(3, "Roof", 4),
        watch,
    ]
    links = [relationship(1, 3), relationship(2, 4, "SS"), relationship(4, 1, "FF")]
    plan = read(xer(rows, TASKPRED=links, TASKRSRC=[crane_use(1, 3), crane_use(2, 2)]), "plan.xer")
    written = by_links(plan, tmp_path / "out.xer")
    assert written.added == "Added no links and a constraint on 1 of 3 tasks."


def test_a_task_under_a_linked_summary_gets_its_own_link_for_its_wait(read, out):
    phase = task(2, "Phase", 0, link(1), Summary=1), task(3, "Inner", 4, OutlineLevel=2)
    plan = read(mspdi([task(1, "First", 10), *phase]))
    by_links(plan, out, "robust", deadline=20, runs=200)
    links, constrained = as_filed(out)
    assert {each[:3] for each in links} == {("First", "Phase", "FS"), ("First", "Inner", "FS")}
    assert not constrained


def test_a_link_of_ours_that_the_planner_changed_is_theirs(read, tmp_path):
    out = tmp_path / "out.xer"
    by_links(read(crane_xer(), "plan.xer"), out)
    ours = b"\t2\t1\t1\t1\tPR_FS\t"
    edited = read(out.read_bytes().replace(ours + b"0", ours + b"8"), "plan.xer")
    boat = next(each for each in edited.tasks if each.name == "Lift boat")
    assert [held.lag.amount for held in boat.links] == [480]


@pytest.mark.parametrize("lag", [Lag(), Lag(-45), Lag(50, percent=True), Lag(2880, elapsed=True)])
def test_the_planners_lag_comes_back_though_the_tasks_were_renumbered(lag):
    own = [dated.task("A", 1), dated.task("B", 1), dated.task("C", 1, dated.link("A", "SS", lag))]
    notes = link_notes(own, {"C": (dated.link("A", "SS", 9), dated.link("B"))})
    links = dated.link("7", "SS", 9), dated.link("8"), dated.link("8", "FF")
    imported = [dated.task("7", 1), dated.task("8", 1), dated.task("9", 1, *links)]
    restored = without_our_links(imported, [notes[id] for id in "ABC"])
    assert restored[2].links == (dated.link("7", "SS", lag), dated.link("8", "FF"))


def test_fields_leave_every_table_of_a_p6_file_as_it_came(read, tmp_path):
    out, before = tmp_path / "out.xer", tmp_path / "plan.xer"
    by_links(read(crane_xer(), "plan.xer"), out)
    result = solve(read(out.read_bytes(), "plan.xer"))
    keelplan.write(result, out, schedule="baseline", hold_by="fields")
    for table in ("PROJECT", "TASK", "TASKPRED", "TASKRSRC"):
        assert xer_rows(out, table) == xer_rows(before, table)
    names = {row["udf_type_id"]: row["udf_type_label"] for row in xer_rows(out, "UDFTYPE")}
    boat = {names[r["udf_type_id"]]: r for r in xer_rows(out, "UDFVALUE") if r["fk_id"] == "2"}
    assert boat["Keelplan start"]["udf_date"] == "2027-03-04 08:00"
    assert boat["Keelplan reason"]["udf_text"] == 'Crane, in use by ""Lift frame""'
    assert logic(keelplan.read(out)) == logic(result.plan)


def test_fields_leave_ms_projects_dates_and_baselines_alone(read, out):
    typed = {"Start": "2027-03-01T08:00:00", "Finish": "2027-03-02T17:00:00"}
    result = solve(read(crane_plan(**typed), hold_by="fields"))
    assert "only user fields" in keelplan.write(result, out, schedule="baseline").added
    boat = xml_rows(out, "Task")["Lift boat"]
    assert (boat["Start"], boat["Keelplan start"]) == (typed["Start"], "2027-03-04T08:00:00")
    assert 0 <= float(boat["Keelplan chance of starting on time (%)"]) <= 100
    assert not [key for key in boat if isinstance(key, int)]


def with_free_text_fields(count):
    used = (element("ExtendedAttribute", FieldID=each, Value="x") for each in TEXT_FIELDS[count:])
    return crane_plan(*used)


def test_too_few_text_fields_are_refused_before_solving(read, out):
    with pytest.raises(InputError, match=r"needs 2 text fields .* 29 of the 30 are in use"):
        check_output(read(with_free_text_fields(1), hold_by="links"), out)
    check_output(read(with_free_text_fields(0), hold_by="fields"), out)


def test_scarce_text_fields_go_to_the_marks_and_the_record(read, out):
    written = by_links(read(with_free_text_fields(3)), out)
    boat = xml_rows(out, "Task")["Lift boat"]
    assert {"Keelplan links", "Keelplan dates", "Keelplan record"} <= boat.keys()
    assert "Keelplan mode" in next(each for each in written if each.code == "no-free-slot").message
    assert not any(each.baseline for each in keelplan.read(out).tasks)


def test_p6s_planned_dates_do_not_become_a_baseline(read, out):
    planned = {"target_start_date": "2027-03-01 08:00", "target_end_date": "2027-03-02 16:00"}
    keelplan.write(solve(read(crane_xer(**planned), "plan.xer")), out)
    assert 0 not in xml_rows(out, "Task")["Lift boat"]


def test_retained_logic_and_start_milestones_read_back_from_xml_with_their_dates(read, out):
    done = {"act_start_date": "2027-02-22 08:00", "act_end_date": "2027-02-23 16:00"}
    rows = [
        activity(1, "Permit", 5),
        activity(2, "Dig", 2, status_code="TK_Complete", remain_drtn_hr_cnt=0, **done),
        activity(3, "Pour", 2),
        activity(4, "Open", 0, task_type="TT_Mile"),
    ]
    links = [relationship(1, 2), relationship(2, 3), relationship(3, 4)]
    result = solve(read(xer(rows, TASKPRED=links), "plan.xer"))
    assert "retained-logic" in codes(keelplan.write(result, out))
    again = dates(solve(keelplan.read(out), stop_after="unlevelled").unlevelled)
    assert (again["3"][0], again["4"][0]) == (morning(8), morning(10))


def test_baseline_work_by_the_day_stays_while_the_work_moves(read, out):
    days = {"Start": "2027-03-01T08:00:00", "Finish": "2027-03-02T17:00:00"}
    spans = [element("TimephasedData", Type=t, Unit=2, Value="PT16H0M0S", **days) for t in (1, 4)]
    boat = assignment(2, 1, 16, **days).replace("</Assignment>", f"{''.join(spans)}</Assignment>")
    tasks = [task(1, "Lift frame", 3), task(2, "Lift boat", 2), task(3, "Roof", 4, link(1))]
    by_links(read(mspdi(tasks, [resource(1, "Crane")], [assignment(1, 1, 24), boat])), out)
    text = "".join(out.read_text("utf-8").split())
    assert "<Type>4</Type><UID>201</UID><Start>2027-03-01T08:00:00</Start>" in text
    assert "<Type>1</Type><UID>201</UID><Start>2027-03-04T08:00:00</Start>" in text


def test_dates_past_must_finish_by_are_said_to_show_negative_float(read, tmp_path):
    plan = read(xer([activity(1, "Lift", 5)], TASKRSRC=[crane_use(1, 5)]), "plan.xer")
    result = solve(replace(plan, due=datetime(2027, 3, 4)))
    warning = keelplan.write(result, tmp_path / "out.xer")[0]
    assert "2 calendar days past" in warning.message
    assert "negative float" in warning.message
    assert "required-date-lost" in codes(keelplan.write(result, tmp_path / "out.xml"))


def test_the_health_check_scores_the_file_as_written_and_names_our_part(read, tmp_path):
    out = tmp_path / "out.xer"
    by_links(read(crane_xer(), "plan.xer"), out, "robust", deadline=12, runs=200)
    printed = command("check", out, "--health").stdout
    assert "the file as a client sees it" in printed
    lags = printed.partition("Lags")[2].partition("Link types")[0]
    assert "This comes from what keelplan added: your own plan has 0%." in lags
