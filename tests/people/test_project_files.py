"""P6's roles and MS Project's generic resources, read and written back."""

import pytest

import keelplan
from support.dated_plans import evening
from support.offices import teams
from support.one_jvm import one_jvm  # noqa: F401
from support.project_files import activity, assignment, crane_use, mspdi, resource, saved, task, xer
from support.sheets import read
from support.written import codes, solve, xer_rows, xml_rows

pytestmark = pytest.mark.usefixtures("one_jvm")


def generic_plan(folder, units):
    people = [
        resource(1, "Electrician", IsGeneric=1, Group="Electrical", MaxUnits=9),
        resource(2, "Ann", Group="electrical"),
        resource(3, "Bob", Group="Civil, Electrical"),
        resource(4, "Cy", Group="Civil"),
    ]
    uses = [assignment(1, 1, 24 * units, units), assignment(2, 1, 16)]
    return saved(folder, "plan.xml", mspdi([task(1, "Wire", 3), task(2, "Test", 2)], people, uses))


def role_plan(folder, role_id):
    def in_role(uid, days, units, rsrc_id=""):
        hours = dict.fromkeys(("target_qty", "remain_qty"), days * 8 * units)
        rates = dict.fromkeys(("target_qty_per_hr", "remain_qty_per_hr"), units)
        return crane_use(uid, days) | {"rsrc_id": rsrc_id, "role_id": role_id} | hours | rates

    people = {7: "Ann", 8: "Bob", 9: "Cy"}
    content = xer(
        [activity(1, "Wire", 3), activity(2, "Test", 2)],
        ROLES=[{"role_id": role_id, "role_name": "Electrician", "role_short_name": "EL"}],
        RSRC=[
            {"rsrc_id": key, "clndr_id": 5, "rsrc_name": name, "rsrc_type": "RT_Labor"}
            for key, name in people.items()
        ],
        RSRCRATE=[
            {"rsrc_rate_id": key, "rsrc_id": key, "max_qty_per_hr": 1}
            | {"start_date": "2027-01-01 00:00"}
            for key in people
        ],
        RSRCROLE=[{"rsrc_id": key, "role_id": role_id, "skill_level": 3} for key in (7, 8)],
        TASKRSRC=[in_role(1, 3, 2), in_role(2, 2, 1, rsrc_id=8)],
    )
    return saved(folder, "plan.xer", content)


def test_a_generic_resource_is_filled_from_its_group_and_written_as_people(tmp_path):
    result = solve(keelplan.read(generic_plan(tmp_path, 2)))
    assert teams(result.robust)["1"] == ["Ann", "Bob"]
    assert result.baseline.makespan == 5
    keelplan.write(result, tmp_path / "out.xml")
    written = xml_rows(tmp_path / "out.xml", "Assignment", "UID").values()
    wire = [(row["ResourceUID"], row["Work"]) for row in written if row["TaskUID"] == "1"]
    assert sorted(wire) == [("2", "PT24H0M0S"), ("3", "PT24H0M0S")]
    assert "1" not in {row["ResourceUID"] for row in written}


def test_a_generic_resource_with_too_few_people_stays_a_crew_with_a_warning(tmp_path):
    result = solve(keelplan.read(generic_plan(tmp_path, 3)), stop_after="baseline")
    assert result.baseline.makespan == 3
    (warning,) = (each for each in result.warnings if each.code == "no-team")
    assert '"Wire" needs 3 of "Electrician"' in warning.message


@pytest.mark.parametrize("role_id", [50, 7], ids=["own ID", "a resource's ID"])
def test_a_role_is_filled_by_those_who_have_it_and_written_as_their_rows(tmp_path, role_id):
    result = solve(keelplan.read(role_plan(tmp_path, role_id)))
    assert teams(result.robust) == {"1": ["Ann", "Bob"], "2": ["Bob"]}
    assert result.baseline.makespan == 5
    assert "resources-not-in-p6" not in codes(keelplan.write(result, tmp_path / "out.xer"))
    rows = xer_rows(tmp_path / "out.xer", "TASKRSRC")
    found = [(r["task_id"], r["rsrc_id"], r["role_id"], float(r["remain_qty"])) for r in rows]
    role = str(role_id)
    assert sorted(found) == [("1", "7", role, 24), ("1", "8", role, 24), ("2", "8", role, 16)]
    assert len({row["taskrsrc_id"] for row in rows}) == 3


def test_a_workbooks_people_are_written_with_their_leave(tmp_path):
    typed = read(
        "ID|Name|Duration|Skill\n1|Wire|3|Electrical[2]",
        People="Name|Skills\nAnn|Electrical\nBob|Electrical",
        Leave="Name|From\nBob|2027-03-02",
        Settings="Setting|Value\nStart|2027-03-01",
    )
    keelplan.write(solve(typed, stop_after="baseline"), tmp_path / "out.xml")
    again = solve(keelplan.read(tmp_path / "out.xml"), stop_after="unlevelled")
    (wire,) = (each for each in again.plan.tasks if each.kind.scheduled)
    assert sorted(each.resource for each in wire.modes[0].assignments) == ["Ann", "Bob"]
    assert again.unlevelled.finish.date == evening(4)
