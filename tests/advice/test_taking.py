"""Advice is written, options are taken through --with, and the run gives the dates offered."""

import json
import re

import openpyxl
import pytest

import keelplan
from keelplan._advice.views import SHEET_NAMES
from keelplan.templates.workbooks import write_template
from support import needs
from support.command import keelplan as command
from support.command import small_plan
from support.one_jvm import one_jvm  # noqa: F401
from support.sheets import codes, refusal, save_csv, save_xlsx

QUICK = {"cycles": 1, "runs": 50}


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    path = tmp_path_factory.mktemp("advice") / "example.xlsx"
    write_template(path, example=True)
    return path, keelplan.advise(keelplan.read(path), **QUICK)


def run_taking(source, advice, option, folder, **settings):
    keelplan.write(advice.taking(option), folder / "advice.xlsx")
    plan = keelplan.read(source, overlay=folder / "advice.xlsx")
    assert "change-passed-over" not in codes(plan)
    return keelplan.compute(plan, **QUICK | settings)


def check_top_three(source, advice, folder, count=3):
    assert len(advice.options) >= count
    for option in advice.options[:3]:
        result = run_taking(source, advice, option.number, folder)
        assert result.baseline.finish == option.outcome.finish, option.text
        assert result.robust.forecast.p80 == option.outcome.p80, option.text


def test_the_examples_top_three_give_the_dates_offered(example, tmp_path):
    check_top_three(*example, tmp_path)


@pytest.mark.usefixtures("one_jvm")
@pytest.mark.parametrize(
    ("name", "count"), [("52-software-development.mpp", 3), ("08-fitout-baseline.xer", 2)]
)
def test_a_real_plans_top_three_give_the_dates_offered(name, count, tmp_path):
    """The fit-out has no crews, so a site can only overlap its tasks."""
    source = needs.shared(f"plans/{name}")
    check_top_three(source, keelplan.advise(keelplan.read(source), **QUICK), tmp_path, count)


def test_the_workbook_stands_in_for_the_overlay_and_for_what_was_taken_before(tmp_path):
    plan, stop = small_plan(tmp_path / "plan.csv", erect=20), {"stop_after": "baseline"}
    first = save_xlsx(
        tmp_path / "first.xlsx",
        Tasks="ID|Optimistic|Pessimistic\n3|90%|200%",
        Risks="Risk|Probability|Most likely|Tasks\nWind|50%|9d|3",
        Changes="Take|Change|Applies to|Amount\nYes|Shorten|3|50%",
    )
    advice = keelplan.advise(keelplan.read(plan, overlay=first), **QUICK, **stop)
    more = next(each for each in advice.options if each.kind == "capacity")
    result = run_taking(plan, advice, more.number, tmp_path, **stop)
    assert result.baseline.makespan == 3 + 10
    assert result.plan.tasks[2].estimate == advice.result.plan.tasks[2].estimate
    assert result.plan.risks == advice.result.plan.risks


def test_a_change_on_the_plans_own_sheet_is_not_made_twice(tmp_path):
    changes = "Take|Change|Applies to|Amount\nYes|Shorten|1|50%"
    tasks = "ID|Name|Duration|Predecessors\n1|Dig|24d\n2|Pave|30d|1"
    plan = save_xlsx(tmp_path / "plan.xlsx", Tasks=tasks, Changes=changes)
    advice = keelplan.advise(keelplan.read(plan), **QUICK, stop_after="baseline")
    overlapped = run_taking(plan, advice, 1, tmp_path, stop_after="baseline")
    assert overlapped.baseline.makespan == 12 + 30 - 4


def test_the_command_marks_the_package_for_a_run_with_a_text_overlay(tmp_path):
    plan = small_plan(tmp_path / "plan.csv", erect=20)
    extra = save_csv(tmp_path / "extra.csv", "ID|Optimistic|Pessimistic\n3|18|40")
    flags = "--stop-after", "baseline", "--runs", "200"
    outputs = "-o", tmp_path / "advice.xlsx", "-o", tmp_path / "advice.json"
    told = command("advise", plan, "--with", extra, "--target", "36", *flags, *outputs)
    assert told.returncode == 0, told.stderr
    assert "To reach it" in told.stdout
    assert 'marked "target" comes ticked' in " ".join(told.stdout.split())
    package = json.loads((tmp_path / "advice.json").read_text("utf-8"))["package"]
    taken = keelplan.read(plan, overlay=tmp_path / "advice.xlsx")
    result = keelplan.compute(taken, stop_after="baseline", runs=200)
    assert result.baseline.forecast.p80.periods == pytest.approx(package["p80"])
    assert package["p80"] <= 36


def test_each_format_holds_the_summary_and_every_option(example, tmp_path):
    advice = example[1]
    for suffix in ("xlsx", "html", "json"):
        keelplan.write(advice, tmp_path / f"advice.{suffix}")
    book = openpyxl.load_workbook(tmp_path / "advice.xlsx")
    record = json.loads((tmp_path / "advice.json").read_text("utf-8"))
    page = (tmp_path / "advice.html").read_text("utf-8").replace("&#34;", '"')
    cells = {cell.value for row in book["Advice"] for cell in row}
    assert (tuple(book.sheetnames), len(book["Time and cost"]._charts)) == (SHEET_NAMES, 1)
    assert [book["Advice"][f"A{row}"].value for row in (5, 6, 7)] == record["summary"]
    for text in (*advice.summary, *(each["text"] for each in record["options"])):
        assert text in cells
        assert text in page


def test_the_manual_names_every_key_of_the_json(example, tmp_path):
    def keys(value):
        if isinstance(value, dict):
            return set(value).union(*map(keys, value.values()))
        return set().union(*map(keys, value)) if isinstance(value, list) else set()

    keelplan.write(example[1], tmp_path / "advice.json")
    manual = (needs.ROOT / "docs/reference/advice-format.md").read_text("utf-8")
    written = keys(json.loads((tmp_path / "advice.json").read_text("utf-8")))
    assert written <= set(re.findall(r"`(\w+)`", manual))


def test_an_unknown_option_and_an_unknown_format_are_refused(example, tmp_path):
    assert codes(refusal(example[1].taking, 99)) == ["no-such-option"]
    assert codes(refusal(keelplan.write, example[1], tmp_path / "a.xml")) == ["unknown-output"]
