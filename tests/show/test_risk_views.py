"""Choosing a milestone on the Forecast sheet and the page, and the risk report."""

import json
import re
import subprocess
from datetime import datetime
from html import unescape

import openpyxl
import pytest
from openxml_audit import OpenXmlValidator
from playwright.sync_api import expect, sync_playwright

import keelplan
from keelplan._plan.register import LostDays, Mitigation, PlanRisk
from keelplan._show.shared.overview import overview
from keelplan.solver.model.instance import Estimate
from support import needs
from support.dated_plans import DAY, evening, plan, solved, task
from support.sheets import refusal


def days(count):
    return Estimate(*[count * DAY] * 3)


@pytest.fixture(scope="module")
def result():
    """Piles take 5 + 4 days, or 5 + 1 once mitigated, and the plant 15 + 2. Nothing else varies."""
    risks = (
        PlanRisk("Rock", 1, days(4), ("Piles",), mitigation=Mitigation(1, days(1), 900)),
        PlanRisk(
            "Customs", 1, days(2), ("Plant",), mitigation=Mitigation(0, days(2), 500, "Agent")
        ),
        PlanRisk("Ghost", 1, days(50), (), named="Area=East"),
    )
    tasks = task("Piles", 5), task("Piled*", 0, "Piles", deadline=evening(9)), task("Plant", 15)
    weather = (LostDays(("Piles",), (12,), 0.25),)
    return solved(
        plan(*tasks, risks=risks, weather=weather), unplanned=0, estimates="100,100", runs=400
    )


def written(result, path, **more):
    keelplan.write(result, path, **more)
    return path


def test_choosing_a_milestone_on_the_forecast_sheet_changes_what_is_charted(result, tmp_path):
    path = written(result, tmp_path / "result.xlsx")
    assert OpenXmlValidator().validate(path).errors == []
    book = openpyxl.load_workbook(path)
    (rule,) = book["Forecast"].data_validations.dataValidation
    choices = [row[0].value for row in book["Forecast"][rule.formula1.replace("$", "")]]
    assert (str(rule.sqref), choices) == ("C4", ["1. Project finish", "2. Piled* (Piled*)"])
    book["Forecast"]["C4"] = choices[1]
    book.save(path)
    office = (
        needs.program("soffice", "libreoffice"),
        f"-env:UserInstallation={tmp_path.as_uri()}/own",
    )
    command = [*office, "--headless", "--convert-to", "xlsx", "--outdir", tmp_path / "out", path]
    subprocess.run(command, check=True, capture_output=True)
    sheet = openpyxl.load_workbook(tmp_path / "out/result.xlsx", data_only=True)["Forecast"]
    shown = {column[0].value: column[1].value for column in sheet.iter_cols(24, 36, 5, 6)}
    assert (shown["Task or risk"], shown["Risks"]) == ("Risk: Rock", 4)
    assert shown["Before mitigation"].date() == datetime(2027, 3, 11).date()
    assert shown["After mitigation"].date() == datetime(2027, 3, 8).date()
    assert shown["Required date"].date() == datetime(2027, 3, 9).date()


def test_the_mitigation_sheet_and_the_json_give_the_days_that_each_buys(result, tmp_path):
    sheet = openpyxl.load_workbook(written(result, tmp_path / "result.xlsx"))["Mitigation"]
    assert list(sheet.iter_rows(6, values_only=True)) == [
        ("Customs", None, "Agent", 500, 2, 250),
        ("Rock", None, None, 900, 0, None),
    ]
    forecast = json.loads(written(result, tmp_path / "r.json").read_text("utf-8"))["baseline"][
        "forecast"
    ]
    assert forecast["mitigations"][0]["cost_per_period"] == 250
    sides = [forecast["milestones"][0][f"{side}_mitigation"] for side in ("before", "after")]
    assert [(side["p80"], side["chance"]) for side in sides] == [(9, 0), (6, 1)]


def test_choosing_a_milestone_on_the_page_shows_its_date_and_its_tornado(result, tmp_path):
    program = needs.program("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=program).new_page()
        page.goto(written(result, tmp_path / "result.html").as_uri())
        expect(page.locator(".ranking th:visible")).to_have_text(["Risk Customs"])
        page.get_by_label("Milestone", exact=True).select_option(index=1)
        expect(page.locator(".ranking th:visible")).to_have_text(["Risk Rock"])
        expect(page.locator("#forecast .keys:visible")).to_contain_text("Required date, Tue 9 Mar")


def test_the_report_holds_the_inputs_the_results_and_their_error(result, tmp_path):
    page = written(result, tmp_path / "report.html", view="risk-report").read_text("utf-8")
    text = " ".join(unescape(re.sub("<[^>]*>", " ", page)).split())
    for part in (
        "P80 before mitigation Tue 23 Mar 2027",
        "P80 after mitigation Fri 19 Mar 2027",
        "Customs Agent 500 2 250",
        "Rock Piles (Piles) 100% 4 d 100% 1 d",
        "Ghost Not counted Area=East (0 tasks)",
        "– 25%",
        "and 2 risk events",
        "400 runs",
        "any chance within 4.9 percentage points",
    ):
        assert part in text


def test_the_first_screen_tells_of_mitigation_and_of_a_risk_that_is_not_counted(result):
    answers = overview(result)
    assert "move the P80 finish from Tue 23 Mar 2027 to Fri 19 Mar 2027" in answers.headline.best
    assert '"Ghost"' in answers.attention[0]


def test_the_report_is_only_a_page(result, tmp_path):
    error = refusal(keelplan.write, result, tmp_path / "report.xlsx", view="risk-report")
    assert "End its name with .html" in str(error)
