"""Who does what by week, and what is said of people."""

import openpyxl

import keelplan
from keelplan._plan.plan import Actuals
from keelplan._show.shared.who_does_what import who_does_what
from support.dated_plans import DAY, away, evening, morning, plan, solved, task, warnings
from support.offices import office, person
from support.sheets import read


def two_weeks():
    """Ann wires until Friday. Bob surveys from Wednesday, and is away on the next Monday."""
    people = [person("Ann", "Electrical Civil"), person("Bob", "Civil", calendar="Bob's")]
    tasks = [
        task("Wire", 5, uses={"Electrical": 1}, actuals=Actuals(morning(1), None, 3 * DAY)),
        task("Survey", 4, uses={"Civil": 1}),
    ]
    return solved(office(people, *tasks, calendars=[away("Bob's", 8, 8)], status_date=evening(2)))


def test_each_persons_week_has_running_work_and_leave():
    ann, bob = who_does_what(two_weeks()).people
    assert [week.lines for week in ann.weeks] == [["Wire Wire (24 h, under way)"], []]
    assert [week.lines for week in bob.weeks] == [
        ["Survey Survey (24 h)"],
        ["Survey Survey (8 h)", "Away 1 day"],
    ]


def test_a_skills_supply_leaves_out_leave_and_its_peoples_other_work():
    skills = {each.name: each.weeks for each in who_does_what(two_weeks()).skills}
    assert skills == {"Electrical": [(24, 24), (0, 40)], "Civil": [(24, 24), (8, 72)]}


def test_someone_who_gets_no_work_still_counts_as_supply():
    people = [person("Ann", "Civil"), person("Bob", "Civil")]
    table = who_does_what(solved(office(people, task("Survey", 5, uses={"Civil": 1}))))
    assert [each.name for each in table.people] == ["Ann", "Bob"]
    assert table.skills[0].weeks == [(40, 80)]


def test_the_sheet_and_the_page_show_it_only_where_there_are_skills(tmp_path):
    for result, shown in (two_weeks(), True), (solved(plan(task("Wait", 1))), False):
        for suffix in "xlsx", "html":
            keelplan.write(result, tmp_path / f"result.{suffix}")
        book = openpyxl.load_workbook(tmp_path / "result.xlsx")
        assert ("Who does what" in book.sheetnames) == shown
        assert ("Away 1 day" in (tmp_path / "result.html").read_text("utf-8")) == shown


def test_an_overbooked_person_is_not_advised_away_with_no_level():
    typed = read(
        "ID|Name|Duration|Resources\n1|Survey|5|Ann\n2|Report|5|Ann",
        Resources="Name|Capacity\nAnn|1",
    )
    message = warnings(solved(typed))["heavy-levelling"].message
    assert '"Ann" is overbooked' in message
    assert "--no-level" not in message
