"""Portfolios of project files: several projects in one, masters, and writing each back."""

import pytest

import keelplan
from keelplan._portfolio.shared_resources import with_pool
from keelplan.converters.files import project_outputs
from keelplan.converters.project_files.reading.read_projects import read_pool
from support.dated_plans import dates, days, quickly, solved, warnings
from support.one_jvm import one_jvm  # noqa: F401
from support.portfolios import last_days, own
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
    saved,
    task,
    xer,
)
from support.sheets import refusal

pytestmark = pytest.mark.usefixtures("one_jvm")
SECOND = {"proj_id": 2, "wbs_id": 20}


def lifting(length, *more, units=1):
    crane = resource(1, "Crane", MaxUnits=units)
    return mspdi([task(1, "Lift", length), *more], [crane], [assignment(1, 1, 8 * length)])


def subproject(uid, name, *links):
    stale = f"C:\\Users\\pat\\Plans\\{name}.mpp"
    return task(uid, name, 1, *links, IsSubproject=1, SubprojectName=stale)


def test_all_the_projects_of_an_export_share_its_resources_and_keep_their_links(tmp_path):
    text = xer(
        [activity(1, "Lift", 3), activity(2, "Lift", 2, **SECOND), activity(3, "Fit", 1, **SECOND)],
        TASKPRED=[
            relationship(1, 3, hours=16, proj_id=2),
            relationship(2, 3, proj_id=2, pred_proj_id=2),
        ],
        TASKRSRC=[crane_use(1, 3), crane_use(2, 2) | {"proj_id": 2}],
    )
    path = saved(tmp_path, "both.xer", text)
    assert "--project all" in warnings(keelplan.read(path))["several-projects"].message
    result = solved(keelplan.read(path, project="all"))
    assert last_days(result) == {"P1": 3, "P2": 8}
    keelplan.write(result, tmp_path / "back")
    again = keelplan.read(tmp_path / "back/P2.xer", project="P2")
    assert [t.stored_start.day for t in again.tasks if t.kind.scheduled] == [4, 8]


def test_a_master_takes_in_its_subprojects_from_beside_it_with_their_links(tmp_path):
    saved(tmp_path, "Hull.xml", lifting(3, units=2))
    saved(tmp_path, "mast.xml", lifting(2, units=2))
    tasks = [subproject(1, "Hull"), subproject(2, "Mast", link(1)), task(3, "Launch", 1, link(2))]
    master = saved(tmp_path, "Boat.xml", mspdi(tasks))
    assert "--project all" in warnings(keelplan.read(master))["linked-files"].message
    result = solved(keelplan.read(master, project="all"))
    assert last_days(result) == {"Boat": 8, "Hull": 3, "mast": 5}
    keelplan.write(result, tmp_path / "back")
    assert [t.name for t in keelplan.read(tmp_path / "back/Boat.xml").tasks if t.links] == [
        "Mast",
        "Launch",
    ]
    (tmp_path / "mast.xml").unlink()
    assert "Copy Mast.mpp into the folder" in str(refusal(keelplan.read, master, project="all"))


def test_a_pool_has_the_last_word_on_its_resources(tmp_path):
    plan = keelplan.read([saved(tmp_path, f"{n}.xml", lifting(2, units=n)) for n in (1, 3)])
    pool = saved(tmp_path, "pool.xml", mspdi([], [resource(9, "crane", MaxUnits=2)]))
    result = solved(with_pool(plan, read_pool(pool, plan.settings), "pool"))
    assert last_days(result) == {"1": 2, "3": 2} and "resources-differ" not in warnings(result)


def test_a_link_from_a_task_of_another_file_holds_once_both_are_given(tmp_path):
    outside = element(
        "PredecessorLink",
        PredecessorUID=1,
        Type=1,
        CrossProject=1,
        CrossProjectName="C:\\Plans\\Hull.mpp\\1",
    )
    files = (
        saved(tmp_path, "Hull.xml", lifting(3)),
        saved(tmp_path, "Paint.xml", mspdi([task(7, "Paint", 2, outside)])),
    )
    result = solved(keelplan.read(files))
    assert dates(own(result)["Paint"].baseline) == {"7": days(4, 5)}


@pytest.fixture
def two_kinds(tmp_path):
    return quickly([saved(tmp_path, "a.xml", crane_plan()), saved(tmp_path, "b.xer", crane_xer())])


def test_each_plan_is_written_back_as_its_own_kind_of_file_and_carries_on(tmp_path, two_kinds):
    keelplan.write(two_kinds, folder := tmp_path / "back")
    files = sorted(folder.iterdir())
    assert [each.name for each in files] == ["a.xml", "b.xer"]
    for file, result in zip(files, two_kinds.projects, strict=True):
        stored = {t.id: t.stored_start for t in keelplan.read(file).tasks if t.kind.scheduled}
        assert stored == {id: start for id, (start, _) in dates(result.robust).items()}
    again = quickly(files, status_date="2027-02-26")
    assert [each.update.moves for each in again.projects] == [(), ()]


def test_if_one_file_cannot_be_written_none_is(tmp_path, two_kinds, monkeypatch):
    assert refusal(keelplan.write, two_kinds, tmp_path).problems[0].code == "output-is-input"
    assert (
        refusal(keelplan.write, two_kinds, tmp_path / "all.xml").problems[0].code == "one-file-each"
    )
    assert "a: An .xer" in str(refusal(keelplan.write, two_kinds, tmp_path / "new/{project}.xer"))
    assert not (tmp_path / "new").exists()
    (folder := tmp_path / "back").mkdir()
    (folder / "a.xml").write_text("last week's")
    moves = iter([True, True, False])

    def failing(act):
        if not next(moves):
            raise PermissionError(13, "It is held")
        return act()

    monkeypatch.setattr(project_outputs, "patiently", failing)
    assert "No file was changed" in str(refusal(keelplan.write, two_kinds, folder))
    assert {each.name: each.read_text() for each in folder.iterdir()} == {"a.xml": "last week's"}
