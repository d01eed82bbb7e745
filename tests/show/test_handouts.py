import re
import zipfile
from dataclasses import replace
from datetime import datetime

import pytest
from openpyxl import load_workbook

import keelplan
from keelplan._plan.plan import Assignment, Availability, Resource, ResourceKind, TaskMode
from keelplan._show.handouts.client_view import client_view
from keelplan._show.handouts.look_ahead import look_ahead
from support.dated_plans import (
    CRANE,
    DAY,
    away,
    evening,
    lift,
    link,
    mode,
    morning,
    plan,
    quickly,
    solved,
    summary,
    task,
)
from support.offices import office, person
from support.updating import CERTAIN, edited, progressed, updated

RIGGERS = Resource("Riggers", capacity=4, rate=87.65, calendar="Leave")
STEEL = Resource("Steel", ResourceKind.MATERIAL, rate=4321)
YARD = plan(
    summary("Ground"),
    task("Dig", 3, level=2),
    task("Dug", 0, "Dig", level=2),
    summary("Frame"),
    task("Beams", 4, "Dig", uses={"Crane": 1, "Riggers": 2, "Steel": 9}, level=2),
    lift("Roof", 5, link("Beams", "FS", 1), level=2),
    summary("Finishes"),
    lift("Signs", 2, link("Roof", "FS", 4), level=2),
    task("Open", 0, "Signs", level=2, deadline=evening(31)),
    resources=(Resource("Crane", capacity=1), RIGGERS, STEEL),
    calendars=(away("Leave", 15, 16),),
)


def jobs(result, weeks=3):
    return {it.name: {job.name: job for job in it.jobs} for it in look_ahead(result, weeks).crews}


@pytest.fixture(scope="module")
def yard():
    return quickly(YARD)


def test_each_crew_gets_its_own_work_of_the_coming_weeks():
    result = solved(YARD)
    listed = {crew: list(own) for crew, own in jobs(result).items()}
    assert listed == {
        "Crane": ["Beams", "Roof"],
        "Riggers": ["Beams"],
        "No crew named": ["Dig", "Dug"],
    }
    assert list(jobs(result, 6)["Crane"]) == ["Beams", "Roof", "Signs"]


def test_a_job_says_when_with_whom_and_after_what():
    crews = jobs(solved(YARD))
    beams, roof = crews["Riggers"]["Beams"], crews["Crane"]["Roof"]
    assert (beams.when, beams.team) == (("Thu 4 Mar", "Tue 9 Mar"), "2 needed, with Crane")
    assert [day for day, mark in enumerate(beams.days, 1) if mark] == [4, 5, 8, 9]
    assert roof.after == ["Beams (Crane and 1 more; ends Tue 9 Mar, plus 1 working day)"]


def test_leave_and_weekends_are_a_crews_days_off():
    riggers = next(it for it in look_ahead(solved(YARD), 3).crews if it.name == "Riggers")
    off = [day for day, is_off in enumerate(riggers.days_off, 1) if is_off]
    assert (off, riggers.load) == ([6, 7, 13, 14, 15, 16, 20, 21], "Hours by week: 32, 32, 0")


def test_a_crew_that_does_part_of_a_task_is_given_its_own_days():
    late = TaskMode(10 * DAY, (Assignment("Crane", delay=4.5 * DAY, minutes=2 * DAY),))
    job = jobs(solved(plan(task("A", 10, modes=(late,)))))["Crane"]["A"]
    assert job.when == ("Fri 5 Mar 13:00", "Tue 9 Mar 12:00")


def test_an_update_says_what_is_new_what_moved_and_what_moved_out():
    first = plan(lift("A", 5), lift("B", 5, "A"), lift("C", 5, "B"))
    before = quickly(first, **CERTAIN)
    later = progressed(edited(first, task("D", 1)), 5, A=(1, None, 7))
    crews = jobs(updated(later, before), 2)
    assert {name: (job.state, job.change) for name, job in crews["Crane"].items()} == {
        "A": ("Under way", "Ends 7 working days later (was Fri 5 Mar)"),
        "B": ("", "Starts 7 working days later (was Mon 8 Mar)"),
        "C": ("Moved out", "Starts 7 working days later (was Mon 15 Mar)"),
    }
    assert crews["Crane"]["B"].days[:5] == ["was"] * 5
    assert crews["No crew named"]["D"].change == "New"


def test_both_crews_are_told_when_a_task_changes_hands():
    hoist = Resource("Hoist", capacity=1)
    either = task("B", 3, modes=(mode(3, Crane=1), mode(5, Hoist=1)))
    first = plan(task("A", 5), replace(either, links=(link("A"),)), resources=(CRANE, hoist))
    broken = replace(CRANE, availability=(Availability(morning(8), morning(29), 0),))
    later = progressed(replace(first, resources=(broken, hoist)), 5, A=(1, 5))
    crews = jobs(updated(later, quickly(first, **CERTAIN), afresh=True))
    assert crews["Crane"]["B"].change == "No longer yours: now Hoist"
    assert crews["Hoist"]["B"].change.startswith("New to you")


def test_people_chosen_by_skill_get_lists_of_their_own():
    people = person("Ann", "Welding Rigging"), person("Bo", "Rigging")
    work = task("Weld", 2, uses={"Welding": 1}), task("Rig", 2, uses={"Rigging": 1})
    listed = {name: list(own) for name, own in jobs(solved(office(people, *work))).items()}
    assert listed == {"Ann": ["Weld"], "Bo": ["Rig"]}


def test_much_work_without_crews_is_shared_out_by_section():
    sections = [
        each
        for name in ("North", "South")
        for each in (summary(name), *(task(f"{name} {n}", 1, level=2) for n in range(10)))
    ]
    assert list(jobs(solved(plan(*sections)))) == ["North", "South"]


def test_the_look_ahead_sheet_prints_each_crew_on_its_own_page(tmp_path):
    keelplan.write(solved(YARD), tmp_path / "crews.xlsx", view="look-ahead")
    sheet = load_workbook(tmp_path / "crews.xlsx")["Look-ahead"]
    rows = [(row[0], row[1], row[3]) for row in sheet.iter_rows(min_row=6, values_only=True)]
    assert rows[1:3] == [
        ("Crane", "Roof", datetime(2027, 3, 11, 8)),
        ("Riggers", "Beams", datetime(2027, 3, 4, 8)),
    ]
    assert [each.id for each in sheet.row_breaks.brk] == [7, 8]


def test_the_client_gets_milestones_with_chances_and_the_sections(yard):
    view = client_view(yard)
    assert [each.name for each in view.milestones] == ["Dug", "Open", "Project finish"]
    assert [each.name for each in view.sections] == ["Ground", "Frame", "Finishes"]
    opening = next(each for each in yard.robust.forecast.milestones if each.id == "Open")
    assert view.milestones[1][-3:] == (opening.p80, opening.required, opening.chance)
    assert opening.required.date == evening(31)


def test_the_client_sees_how_much_of_each_section_is_done():
    view = client_view(solved(progressed(YARD, 4, Dig=(1, 3), Dug=(3, 3), Beams=(4, None, 3))))
    assert [each.done for each in view.sections] == pytest.approx([1, 1 / 9, 0])
    assert [each.reached for each in view.milestones] == [True, False, False]


def everything_in(path):
    if path.suffix == ".html":
        return path.read_text("utf-8")
    with zipfile.ZipFile(path) as parts:
        return " ".join(f"{name} {parts.read(name).decode()}" for name in parts.namelist())


@pytest.mark.parametrize("kind", [".html", ".xlsx"])
def test_no_part_of_the_clients_file_holds_buffers_crews_or_rates(yard, tmp_path, kind):
    path = tmp_path / f"client{kind}"
    keelplan.write(yard, path, view="client")
    text = everything_in(path)
    assert "Finishes" in text
    ours = r"Crane|Riggers|Steel|87\.65|4321|buffer|entropy|baseline|robust|idle|float|Record"
    assert not re.search(r'hidden="1"|state="(very)?hidden"|<script', text, re.IGNORECASE)
    assert re.findall(ours, text, re.IGNORECASE) == []


@pytest.mark.parametrize("kind", [".html", ".xlsx"])
def test_the_clients_file_is_the_same_whatever_our_own_figures_are(yard, tmp_path, kind):
    bare = replace(yard.robust, resources=(), budgets=())
    other = replace(
        yard, robust=bare, baseline=yard.buffered, buffered=None, buffers=(), deadline=yard.start
    )
    texts = []
    for name, result in (("a", yard), ("b", replace(other, record=None, warnings=()))):
        keelplan.write(result, tmp_path / f"{name}{kind}", view="client")
        texts.append(
            re.sub(r"\d{4}-\d\d-\d\dT[\d:]+Z", "", everything_in(tmp_path / f"{name}{kind}"))
        )
    assert texts[0] == texts[1]


@pytest.mark.parametrize(
    ("name", "asked", "code"),
    [
        ("out.json", {"view": "client"}, "unknown-output"),
        ("out.html", {"view": "clients"}, "unknown-view"),
        ("out.html", {"view": "look-ahead", "weeks": 0}, "bad-setting"),
        ("out.html", {"view": "look-ahead"}, "no-start"),
    ],
)
def test_a_handout_that_cannot_be_made_is_refused(tmp_path, name, asked, code):
    with pytest.raises(keelplan.InputError) as refused:
        keelplan.write(solved(plan(lift("A", 1), start=None)), tmp_path / name, **asked)
    assert (refused.value.problems[0].code, list(tmp_path.iterdir())) == (code, [])
