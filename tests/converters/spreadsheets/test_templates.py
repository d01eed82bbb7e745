import openpyxl
import pytest
from openxml_audit import OpenXmlValidator

import keelplan
from keelplan._plan.plan import ResourceKind
from keelplan.converters.spreadsheets import columns
from keelplan.converters.spreadsheets.other_tables.read_settings import FACTS, IN_SHEET, label
from keelplan.converters.spreadsheets.reading.read_register import REGISTER
from keelplan.templates.example import example_plan
from keelplan.templates.workbooks import write_template
from support.needs import ROOT
from support.sheets import codes, days, needs, refusal, waits

TABLES = (columns.TASKS, columns.MODES, columns.RESOURCES, columns.CALENDARS, *REGISTER)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("templates")
    write_template(folder / "blank.xlsx", example=False)
    write_template(folder / "example.xlsx", example=True)
    return folder


def test_the_example_workbook_reads_as_the_example_without_warnings(folder):
    plan = keelplan.read(folder / "example.xlsx")
    assert plan == example_plan()
    assert plan.warnings == ()


def test_the_examples_budget_allows_some_faster_modes_but_not_all():
    plan = example_plan()
    (budget,) = (each for each in plan.resources if each.kind is ResourceKind.MONEY)
    costs = [
        [sum(a.units for a in mode.assignments if a.resource == budget.name) for mode in task.modes]
        for task in plan.tasks
        if task.modes
    ]
    assert sum(map(min, costs)) < budget.capacity < sum(map(max, costs))


def test_the_blank_workbook_asks_for_tasks(folder):
    assert codes(refusal(keelplan.read, folder / "blank.xlsx")) == ["no-tasks"]


def test_a_few_cells_typed_into_the_blank_workbook_make_a_plan(folder):
    book = openpyxl.load_workbook(folder / "blank.xlsx")
    book["Tasks"].append([None, None, "Dig", "2d", None, "Crew"])
    book["Tasks"].append([None, None, "Pour", 3, "1", None, 500])
    book.save(folder / "typed.xlsx")
    plan = keelplan.read(folder / "typed.xlsx")
    assert (days(plan), waits(plan)) == ({"Dig": 2, "Pour": 3}, {"Pour": ["Dig"]})
    assert needs(plan) == {"Dig": {"Crew": 1}, "Pour": {"Cost": 500}}
    assert (plan.name, plan.start) == ("typed", None)


def test_each_sheet_has_a_frozen_header_with_notes_and_choices_have_drop_downs(folder):
    book = openpyxl.load_workbook(folder / "blank.xlsx")
    assert book.sheetnames == [
        "Tasks",
        "Modes",
        "Resources",
        "Calendars",
        "Risks",
        "Weather",
        "Ranges",
        "Settings",
    ]
    for sheet in book.worksheets[:-1]:
        assert sheet.freeze_panes.endswith("2")
        assert all(cell.comment.text for cell in sheet[1])
    lists = [rule.formula1 for rule in book["Resources"].data_validations.dataValidation]
    assert '"Work,Material,Money"' in lists


@pytest.mark.parametrize("name", ["blank.xlsx", "example.xlsx"])
def test_excel_would_find_nothing_to_repair(folder, name):
    assert OpenXmlValidator().validate(folder / name).errors == []


def test_the_manual_describes_every_column_and_fact():
    page = (ROOT / "docs/reference/workbook.md").read_text("utf-8")
    headings = [column.heading for table in TABLES for column in table.columns]
    headings += [fact.heading for fact in FACTS]
    assert [each for each in headings if f"| {each} |" not in page] == []
    assert [label(each) for each in IN_SHEET if label(each) not in page] == []
