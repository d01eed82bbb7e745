"""Each way in which a run finds the previous result, over three updates."""

import json
import re
import shutil
from dataclasses import replace
from datetime import datetime

import openpyxl
import pytest

import keelplan
from keelplan._plan.record import Previous
from support.command import keelplan as command
from support.dated_plans import evening, lift, plan, quickly, refusal, task, warnings
from support.needs import shared
from support.one_jvm import one_jvm  # noqa: F401
from support.updating import CERTAIN, first_days, progressed, updated

pytestmark = pytest.mark.usefixtures("one_jvm")

HEADINGS = "ID,Name,Duration,Predecessors,Resources,Actual start,Actual finish,Remaining\n"
ROWS = "1,Dig,3,,Crane,{}\n2,Pour,2,1,Crane,{}\n3,Erect,3,2,Crane,{}\n4,Paint,2,3,,,,\n"
WEEKS = [
    ("2027-03-03", "2027-03-01,,2", ",,", ",,"),
    ("2027-03-04", "2027-03-01,2027-03-04,", ",,", ",,"),
    ("2027-03-10", "2027-03-01,2027-03-04,", "2027-03-08,2027-03-09,", "2027-03-10,,3"),
]
PAINT_STARTS = [15, 15, 16]
"""Dig overruns by two days, then ends a day sooner than feared, and then Erect overruns."""
SETTINGS = {"start": "2027-03-01", "cycles": 1, "runs": 20, "workers": 1, **CERTAIN}


def sheet(path, *progress):
    path.parent.mkdir(exist_ok=True)
    path.write_text(HEADINGS + ROWS.format(*progress or [",,"] * 3))
    return path


def run(path, **settings):
    return keelplan.compute(keelplan.read(path, **SETTINGS | settings))


@pytest.mark.parametrize("ending", [".json", ".xlsx", ".xml"])
def test_a_named_result_is_carried_through_three_updates(ending, tmp_path):
    path, last = tmp_path / "plan.csv", tmp_path / f"last{ending}"
    keelplan.write(run(sheet(path), deadline="2027-03-16"), last)
    for (status, *progress), paint in zip(WEEKS, PAINT_STARTS, strict=True):
        result = run(sheet(path, *progress), status_date=status, previous=last)
        assert (first_days(result)["4"], result.deadline.date) == (paint, evening(16))
        keelplan.write(result, last)
    assert (len(result.update.history), result.update.late) == (4, 1)


def test_reports_carry_on_from_the_last_one_and_show_the_zone(tmp_path):
    def report(more):
        settings = "\n".join(f'{name} = "{value}"' for name, value in (SETTINGS | more).items())
        config = tmp_path / "report.toml"
        config.write_text(f'inputs = ["plans/*"]\noutput = "reports"\n[settings]\n{settings}')
        assert command("report", config).returncode == 0
        return json.loads((tmp_path / "reports/plan.json").read_text("utf-8"))

    sheet(tmp_path / "plans/plan.csv")
    report({"deadline": "2027-03-16"})
    for (status, *progress), paint in zip(WEEKS, PAINT_STARTS, strict=True):
        sheet(tmp_path / "plans/plan.csv", *progress)
        if paint == 16:
            (tmp_path / "reports/plan.json").unlink()  # the workbook will do
        result = report({"status_date": status})
        assert result["robust"]["tasks"][3]["start_date"] == f"2027-03-{paint}T08:00"
    assert (result["update"]["origin"], result["update"]["zone"]) == ("the last report", "red")
    assert "Red: act now" in (tmp_path / "reports/index.html").read_text("utf-8")


def entered(path, status, *progress):
    """A written file as read, with the progress that its planner has since entered."""
    read, typed = keelplan.read(path), keelplan.read(sheet(path.with_suffix(".csv"), *progress))
    actuals = {each.name: each.actuals for each in typed.tasks}
    tasks = tuple(replace(each, actuals=actuals.get(each.name)) for each in read.tasks)
    return replace(read, tasks=tasks, status_date=datetime.fromisoformat(f"{status}T17:00"))


def test_a_written_xml_carries_on_without_a_flag(tmp_path):
    path = tmp_path / "0.xml"
    keelplan.write(run(sheet(tmp_path / "plan.csv"), deadline="2027-03-16"), path)
    assert run(path).update is None  # without progress, it is planned anew
    for week, ((status, *progress), paint) in enumerate(zip(WEEKS, PAINT_STARTS, strict=True), 1):
        result = quickly(entered(path, status, *progress), **CERTAIN)
        assert (first_days(result)["4"], result.deadline.date) == (paint, evening(16))
        keelplan.write(result, path := tmp_path / f"{week}.xml")
    assert len(result.update.history) == 4
    assert result.update.origin == "the dates that keelplan wrote into the file"


def test_a_written_xer_carries_on_without_a_flag(tmp_path):
    first = result = quickly(keelplan.read(shared("plans/08-fitout-baseline.xer")))
    for week, status in enumerate(["2025-09-12", "2025-09-19", "2025-09-26"]):
        keelplan.write(result, path := tmp_path / f"{week}.xer")
        before = {row.id: row.start.date for row in result.robust.tasks}
        result = quickly(keelplan.read(path, status_date=status))
        waiting = {task.id for task in result.plan.tasks if not task.actuals}
        assert all(
            row.start.date >= before[row.id] for row in result.robust.tasks if row.id in waiting
        )
        assert (len(result.update.history), result.deadline.date) == (
            week + 2,
            first.deadline.date,
        )
        assert {cause.kind for cause in result.update.causes} <= {"overrun", "late-start"}


def test_real_p6_updates_are_matched_by_activity_id(tmp_path):
    first = result = quickly(keelplan.read(shared("plans/08-fitout-baseline.xer")))
    for name in ("20251121", "20251204", "20251218"):
        keelplan.write(result, tmp_path / "last.json")
        known = {task.code: task.id for task in result.plan.tasks if task.kind.scheduled}
        real = keelplan.read(shared(f"updates/fitout-{name}.xer"), previous=tmp_path / "last.json")
        result = quickly(real)
        codes = {task.id: task.code for task in real.tasks if task.kind.scheduled}
        added = {codes[cause.task] for cause in result.update.causes if cause.kind == "added"}
        assert added == set(codes.values()) - known.keys()
        assert not codes.keys() & set(known.values())
        assert result.deadline.date == first.deadline.date
        assert all(move.shift > 0 for move in result.update.moves)
    assert len(result.update.history) == 4


@pytest.mark.parametrize("name", ["stored.xlsx", "stored.xml", "stored.xer"])
def test_the_first_releases_json_is_carried_on(name):
    stored = shared(f"released/ee79aa2/{name}.json")
    then = json.loads(stored.read_text("utf-8"))
    result = quickly(keelplan.read(stored.with_suffix(""), previous=stored))
    assert (result.update.moves, result.update.causes) == ((), ())
    assert result.deadline.date.isoformat(timespec="minutes") == then["deadline_date"]


@pytest.mark.parametrize("name", ["stored.xml", "stored.xer"])
def test_a_file_written_by_the_first_release_is_carried_on(name):
    stored = keelplan.read(shared(f"released/ee79aa2/{name}"))
    result = quickly(stored, status_date=(stored.status_date or stored.start))
    assert (result.update.moves, result.update.deadline_carried) == ((), True)


def test_a_result_workbook_without_a_record_is_read_from_its_sheets(tmp_path):
    keelplan.write(run(sheet(tmp_path / "plan.csv"), deadline="2027-03-16"), tmp_path / "last.xlsx")
    book = openpyxl.load_workbook(tmp_path / "last.xlsx")
    del book["Record"]
    book.save(tmp_path / "last.xlsx")
    status, *progress = WEEKS[0]
    path = sheet(tmp_path / "plan.csv", *progress)
    result = run(path, status_date=status, previous=tmp_path / "last.xlsx")
    assert (first_days(result)["4"], result.deadline.date) == (15, evening(16))
    assert result.update.before.finish.date == evening(12)


YARD = plan(lift("Dig", 3), lift("Pour", 2, "Dig"), task("Paint", 1, "Pour"))


def test_a_mistyped_update_can_be_done_over_where_the_result_is_replaced():
    def pressed(left, last):
        previous = Previous(last.record, "the sheets", replaced=True)
        return quickly(
            replace(progressed(YARD, 3, Dig=(1, None, left)), previous=previous), **CERTAIN
        )

    mended = pressed(1, pressed(11, quickly(YARD, **CERTAIN)))
    assert (first_days(mended)["Pour"], len(mended.update.history)) == (5, 2)


def test_rows_that_were_renumbered_are_matched_by_name(tmp_path):
    path = tmp_path / "plan.csv"
    path.write_text("Name,Duration,Predecessors\nDig,3,\nPour,2,1\nPaint,1,2\n")
    first = run(path)
    path.write_text("Name,Duration,Predecessors\nSurvey,1,\nDig,3,\nPour,2,2\nPaint,1,3\n")
    result = keelplan.compute(keelplan.read(path, **SETTINGS), previous=first)
    assert [cause.text for cause in result.update.causes] == ['"Survey" (1) was added']


def test_another_projects_result_is_refused_if_named_and_passed_over_if_not():
    def numbered(*days):
        return plan(*(replace(task(str(n), d), name=f"Task {n}") for n, d in enumerate(days)))

    other = quickly(numbered(1, 2, 3, 4))
    for stranger in (YARD, numbered(5, 6, 7, 4)):
        assert refusal(stranger, previous=other)[0].code == "other-project"
    found = replace(progressed(YARD, 3, Dig=(1, 3)), previous=Previous(other.record, "the sheets"))
    assert "other-project" in warnings(quickly(found))
    assert updated(numbered(1, 2, 3, 9), other).update.moves == ()


def test_a_file_that_is_no_whole_result_is_refused(tmp_path):
    keelplan.write(quickly(YARD), tmp_path / "last.json")
    text = (tmp_path / "last.json").read_text("utf-8")
    keelplan.write(quickly(YARD, stop_after="unlevelled"), tmp_path / "early.json")
    shutil.copyfile(sheet(tmp_path / "plan.csv"), tmp_path / "text.json")
    (tmp_path / "cut.json").write_text(text[:-50])
    (tmp_path / "odd.json").write_text(re.sub(r'"Dig", "2027', '"Dig", "x', text))
    (tmp_path / "newer.json").write_text(
        text.replace('{"format": 1, "program"', '{"format": 9, "program"')
    )
    for name in ("early.json", "text.json", "cut.json", "odd.json", "plan.csv"):
        assert refusal(YARD, previous=tmp_path / name)[0].code == "bad-previous"
    assert refusal(YARD, previous=tmp_path / "newer.json")[0].code == "newer-format"
