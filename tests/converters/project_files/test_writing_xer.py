from dataclasses import replace

import pytest

import keelplan
from keelplan._plan.plan import Assignment, TaskMode
from keelplan._plan.problems import InputError
from keelplan.converters.project_files.writing.write_project import check_target
from support.project_files import (
    activity,
    crane_p6_xml,
    crane_plan,
    crane_use,
    crane_xer,
    relationship,
    xer,
)
from support.written import codes, dates, moved, solve, xer_rows

THURSDAY = "2027-03-04 08:00"


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out.xer"


def write_baseline(plan, path):
    return keelplan.write(solve(plan), path, schedule="baseline")


def constraints(row):
    return [row.get(name, "") for name in ("cstr_type", "cstr_date", "cstr_type2", "cstr_date2")]


def test_the_delayed_activity_is_pinned_and_its_assignment_follows(read, out):
    assert write_baseline(read(crane_xer(), "plan.xer"), out) == ()
    frame, boat, roof = xer_rows(out, "TASK")
    assert constraints(boat) == ["CS_MSOA", THURSDAY, "", ""]
    assert constraints(frame) == constraints(roof) == [""] * 4
    for row in (boat, xer_rows(out, "TASKRSRC")[1]):
        assert (row["target_start_date"], row["reend_date"]) == (THURSDAY, "2027-03-05 16:00")
    names = {row["udf_type_id"]: row["udf_type_label"] for row in xer_rows(out, "UDFTYPE")}
    values = {names[r["udf_type_id"]]: r for r in xer_rows(out, "UDFVALUE") if r["fk_id"] == "2"}
    assert values["Keelplan baseline start"]["udf_date"] == THURSDAY
    assert values["Keelplan float (days)"]["udf_number"] == "2.00"


def test_every_row_has_a_cell_for_each_column(read, out):
    write_baseline(read(crane_xer(), "plan.xer"), out)
    tables = out.read_text().removesuffix("%E\n").split("%T\t")[1:]
    assert {"PROJECT", "TASK"} <= {table.splitlines()[0] for table in tables}
    for table in tables:
        assert len({line.count("\t") for line in table.splitlines()[1:]}) == 1


def test_a_due_date_becomes_the_secondary_constraint(read, out):
    plan = read(crane_xer(cstr_type="CS_MEOB", cstr_date="2027-04-30 16:00"), "plan.xer")
    assert write_baseline(plan, out) == ()
    boat = xer_rows(out, "TASK")[1]
    assert constraints(boat) == ["CS_MSOA", THURSDAY, "CS_MEOB", "2027-04-30 16:00"]
    assert [t.constraints for t in keelplan.read(out).tasks] == [t.constraints for t in plan.tasks]


def test_a_changed_secondary_constraint_is_kept_and_the_pin_still_goes(read, out):
    write_baseline(read(crane_xer(cstr_type="CS_MEOB", cstr_date="2027-04-30 16:00"), "p.xer"), out)
    edited = read(out.read_bytes().replace(b"2027-04-30 16:00", b"2027-05-28 16:00"), "p.xer")
    (kept,) = (constraint for task in edited.tasks for constraint in task.constraints)
    assert (kept.kind, str(kept.date)) == ("Finish no later than", "2027-05-28 16:00:00")


def test_a_finish_milestone_is_pinned_by_its_finish(read, out):
    rows = [activity(1, "A", 2), activity(2, "B", 2), activity(3, "End", 0, task_type="TT_FinMile")]
    uses, links = [crane_use(1, 2), crane_use(2, 2)], [relationship(1, 3), relationship(2, 3)]
    write_baseline(read(xer(rows, TASKPRED=links, TASKRSRC=uses), "plan.xer"), out)
    assert constraints(xer_rows(out, "TASK")[2])[:2] == ["CS_MEOA", "2027-03-04 16:00"]


def test_a_second_write_adds_no_fields(read, out):
    keelplan.write(solve(read(crane_xer(), "plan.xer")), out)
    keelplan.write(solve(read(out.read_bytes(), "plan.xer")), out)
    second = out.read_bytes()
    keelplan.write(solve(read(second, "plan.xer")), out)
    assert out.read_bytes() == second


@pytest.mark.parametrize("encoding", ["cp1256", "utf-8", "utf-8-sig", "utf-16"])
def test_the_encoding_and_unknown_tables_survive(read, out, encoding):
    risks = "%T\tRISK\r\n%F\trisk_id\trisk_name\r\n%R\t1\tتأخير\r\n"
    text = crane_xer("صب الخرسانة").replace("%E", f"{risks}%E")
    write_baseline(read(text, "plan.xer", encoding), out)
    written = out.read_bytes().decode(encoding)
    assert risks in written
    assert "\tصب الخرسانة\t" in written


def test_an_activity_numbered_like_a_wbs_node_gets_its_own_dates(read, out):
    rows = [activity(1, "First", 1), activity(10, "Second", 1)]
    write_baseline(read(xer(rows, TASKPRED=[relationship(1, 10)]), "plan.xer"), out)
    assert xer_rows(out, "TASK")[1]["early_start_date"] == "2027-03-02 08:00"


def test_another_mode_changes_duration_and_assignments(read, out):
    plan = read(crane_xer(), "plan.xer")
    quick = {"1": TaskMode(480), "3": TaskMode(240, (Assignment("Crane", 0.5),))}
    tasks = [replace(t, modes=(*t.modes, quick[t.id])) if t.id in quick else t for t in plan.tasks]
    result = solve(replace(plan, tasks=tuple(tasks)))
    keelplan.write(result, out, schedule="baseline")
    assert {t.id: t.modes[0] for t in keelplan.read(out).tasks if t.id in quick} == quick
    assert not moved(out, result.baseline)


def test_a_plan_from_p6_xml_is_written_as_xer(read, out):
    result = solve(read(crane_p6_xml()))
    assert codes(keelplan.write(result, out)) == {"converted-to-xer"}
    assert not moved(out, result.robust)
    assert dates(solve(keelplan.read(out)).robust) == dates(result.robust)


def test_only_a_plan_from_p6_can_be_written_as_xer(read, out):
    with pytest.raises(InputError, match=r"Ask for \.xml"):
        check_target(read(crane_plan()), out)
