from dataclasses import replace

import pytest
from playwright.sync_api import expect, sync_playwright

from keelplan._plan.plan import Resource
from keelplan._show.page import write_page
from support import needs
from support.dated_plans import lift, link, plan, quickly, solved, summary, task
from support.results import chain_result, stopped_after


@pytest.fixture(scope="module")
def browser():
    program = needs.program("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def show(browser, tmp_path):
    """Opens a result's page. The test fails if the page logs an error or asks for anything."""
    page, path, trouble = browser.new_page(), tmp_path / "result.html", []
    page.on("console", lambda message: trouble.append(message.text))
    page.on("pageerror", trouble.append)
    page.on("request", lambda asked: asked.url == path.as_uri() or trouble.append(asked.url))

    def open_page(result):
        write_page(result, path)
        page.goto(path.as_uri())
        return page

    yield open_page
    page.close()
    assert trouble == []


def rows(page):
    return page.locator("#gantt tbody tr:not(.spacer)")


def test_the_page_opens_with_the_answers_and_the_warnings(show):
    page = show(chain_result(10))
    expect(page.locator(".headline")).to_have_text(["Tue 2 Mar 2027", *["Tue 30 Mar 2027"] * 2])
    expect(page.locator(".attention li")).to_have_text(["The crew is scarce."])
    expect(page.locator("#forecast polyline")).to_have_count(3)
    expect(page.locator(".ranking th")).to_have_text(["Risk Storm", "Task 1"])


def test_a_summary_folds_and_unfolds(show):
    page = show(chain_result(10))
    rows(page).first.get_by_role("button").click()
    expect(rows(page)).to_have_count(7)
    page.get_by_role("button", name="Fold all", exact=True).click()
    expect(rows(page)).to_have_count(2)
    page.get_by_role("button", name="Unfold all").click()
    expect(rows(page)).to_have_count(12)


def test_search_finds_a_folded_task_and_keeps_its_summary(show):
    page = show(chain_result(10))
    page.get_by_role("button", name="Fold all", exact=True).click()
    page.get_by_role("searchbox").fill("TASK 7")
    expect(rows(page)).to_contain_text(["Phase 2", "Task 7"])
    expect(page.get_by_role("status")).to_have_text("1 of 10 tasks")


def test_hovering_explains_the_bar_under_the_pointer(show):
    page = show(chain_result(10))
    rows(page).nth(3).locator(".bar.robust").hover()
    tip = page.get_by_role("tooltip")
    for text in (
        "Task 3",
        "Sun 7 Mar 2027 – Mon 8 Mar 2027",
        "Crew, in use",
        "6 working days later",
    ):
        expect(tip).to_contain_text(text)
    rows(page).nth(3).locator(".bar.baseline").hover()
    expect(tip).to_contain_text("4 working days later")


def test_bars_lie_at_their_dates_and_show_their_buffers(show):
    row = rows(show(chain_result(10, dated=False))).nth(3)
    baseline, robust, buffer = (
        row.locator(style).bounding_box() for style in (".baseline", ".robust", ".buffer")
    )
    period = baseline["width"] / 2
    assert robust["x"] - baseline["x"] == pytest.approx(2 * period, abs=1)
    assert buffer["x"] - robust["x"] == pytest.approx(2 * period, abs=1)
    assert buffer["width"] == pytest.approx(period, abs=1)


def test_the_keyboard_chooses_folds_and_explains(show):
    page = show(chain_result(10))
    for key in ("ArrowDown", "ArrowLeft", "ArrowDown", "ArrowDown"):
        page.get_by_role("treegrid").press(key)
    expect(page.locator("#task strong")).to_contain_text("Task 6")


def test_when_zoomed_in_a_click_on_a_name_brings_its_bar_into_view(show):
    page = show(chain_result(10))
    for _ in range(3):
        page.get_by_role("button", name="Zoom in").click()
    expect(rows(page).last.locator(".bar.main")).not_to_be_in_viewport()
    rows(page).last.locator(".name").click()
    expect(rows(page).last.locator(".bar.main")).to_be_in_viewport()


def test_markup_in_names_stays_text(show):
    name = "<b>x</b></script><!--<script>'\"&amp;"
    page = show(chain_result(3, name=name + "\x1b"))
    rows(page).nth(1).locator(".bar.main").hover()
    for place in ("h1", "#tip strong", "figcaption strong", ".attention li"):
        expect(page.locator(place)).to_have_text(name + "\ufffd")
    expect(rows(page).first).to_contain_text(name)
    expect(page.locator("b")).to_have_count(0)


def test_a_large_plan_draws_only_the_rows_in_view(show):
    page = show(chain_result(4000))
    page.get_by_role("button", name="Unfold all").click()
    page.locator("#gantt").evaluate("frame => frame.scrollTop = frame.scrollHeight")
    expect(rows(page).last).to_contain_text("Task 4000")
    assert rows(page).count() < 100


def test_printing_draws_every_unfolded_row(show):
    page = show(chain_result(100))
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    expect(rows(page)).to_have_count(120)


def test_dates_fit_their_columns_in_a_wide_font(show):
    page = show(chain_result(100))
    page.add_style_tag(content='body { font-family: "DejaVu Sans", Verdana }')
    cut = "cells => cells.filter(cell => cell.scrollWidth > cell.clientWidth).length"
    assert page.locator("#gantt td.date").evaluate_all(cut) == 0


def test_nothing_sticks_out_at_phone_width(show):
    page = show(chain_result(10, name="Unbroken" * 20))
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") == 360


@pytest.mark.parametrize(
    ("stage", "lanes"),
    [("unlevelled", ["Stored", "Unlevelled"]), ("deadline", ["Stored", "Baseline", "Buffered"])],
)
def test_stages_that_were_not_run_are_left_out(show, stage, lanes):
    page = show(stopped_after(chain_result(), stage))
    expect(page.locator("#schedule .keys label")).to_have_text(lanes)
    expect(page.locator("#forecast")).to_have_count(0)


def held_in_turn(result):
    """Each task waits for the crew of the one before, but task 6 starts a new chain."""
    tasks = [
        replace(task, held_by=replace(task.held_by, task=None if place == 5 else f"1.{place}"))
        for place, task in enumerate(result.robust.tasks)
    ]
    return replace(result, robust=replace(result.robust, tasks=tuple(tasks)))


def test_choosing_a_task_draws_the_chain_that_drives_it(show):
    page = show(held_in_turn(chain_result(10)))
    expect(page.locator("#chain path")).to_have_count(0)
    page.locator("td.name", has_text="Task 9").click()
    expect(page.locator("#chain path.resource")).to_have_count(3)
    arrow = page.locator("#chain path").first.bounding_box()
    holder, held = (page.locator(f"#task-{row} .bar.main").bounding_box() for row in (9, 10))
    assert arrow["x"] == pytest.approx(holder["x"] + holder["width"], abs=4)
    assert arrow["y"] + arrow["height"] == pytest.approx(held["y"], abs=5)
    page.get_by_label("Only what drives").check()
    expect(rows(page)).to_contain_text(["Phase 2", "Task 6", "Task 7", "Task 8", "Task 9"])


def test_the_robust_view_marks_the_tasks_off_the_chain_that_are_most_often_critical(show):
    result = chain_result(10)
    shares = [0, 0, 0.02, 0, 0.1, 0.15, 0.25, 0.5, 0.9, 0]
    pairs = zip(result.robust.forecast.tasks, shares, strict=True)
    forecasts = tuple(replace(task, criticality=share) for task, share in pairs)
    tasks = tuple(
        replace(task, critical=task.id in ("1.9", "1.10")) for task in result.robust.tasks
    )
    forecast = replace(result.robust.forecast, tasks=forecasts)
    page = show(replace(result, robust=replace(result.robust, tasks=tasks, forecast=forecast)))
    expect(page.locator("tr:has(.bar.often) .label")).to_have_text(["1.7Task 7", "1.8Task 8"])
    expect(page.locator(".bar.critical")).to_have_count(2)


@pytest.fixture(scope="module")
def yard():
    """Dig, Beams and Roof make the chain. Signs can wait for the crane, and Fence for nothing."""
    return quickly(
        plan(
            task("Dig", 5),
            task("Fence", 1, link("Dig", "SS", 2)),
            summary("Frame", "Dig"),
            task("Roof", 10, link("Beams", "FS", -1), level=2),
            lift("Beams", 8, level=2),
            lift("Signs", 1, link("Dig", "FF", 3)),
        )
    )


def neighbours(page, heading):
    return page.get_by_role("group", name=heading).get_by_role("listitem")


def test_a_task_lists_all_its_links_with_type_and_lag(show, yard):
    page = show(yard)
    page.locator("td.name", has_text="Dig").click()
    expect(neighbours(page, "It waits for")).to_have_count(0)
    expect(neighbours(page, "Waiting for it")).to_have_count(3)
    for words in ("Start to start, lag 2 working days", "Finish to finish, lag 3 working days"):
        expect(neighbours(page, "Waiting for it").filter(has_text=words)).to_have_count(1)
    page.locator("td.name", has_text="Roof").click()
    expect(neighbours(page, "It waits for")).to_contain_text(
        ["Finish to start, lead 1 working day", "Finish to start, through “Frame”"]
    )


def test_a_link_leads_to_its_task_though_a_search_and_a_fold_hide_it(show, yard):
    page = show(yard)
    page.get_by_role("button", name="Fold all", exact=True).click()
    page.get_by_role("searchbox").fill("Roof")
    page.locator("td.name", has_text="Roof").click()
    page.get_by_role("link", name="Beams").click()
    expect(page.locator("#task strong")).to_have_text("Beams")
    expect(page.locator("tr.chosen")).to_contain_text("Beams")


def test_critical_chain_only_lists_the_chain_in_order_of_time(show, yard):
    page = show(yard)
    page.get_by_label("Critical chain only").check()
    expect(rows(page).locator(".id")).to_have_text(["Dig", "Beams", "Roof"])


def test_clearing_a_search_returns_to_the_same_place(show):
    page = show(chain_result(100))
    rows(page).first.get_by_role("button").click()
    page.locator("#gantt").evaluate("frame => frame.scrollTop = 1500")
    for text in ("Task 3", ""):
        page.get_by_role("searchbox").fill(text)
    assert page.locator("#gantt").evaluate("frame => frame.scrollTop") == 1500
    expect(page.get_by_role("treegrid")).to_have_attribute("aria-rowcount", "116")


def test_zooming_leaves_the_chosen_bar_where_it_was(show):
    page = show(chain_result(10))
    page.locator("td.name", has_text="Task 8").click()
    before = page.locator(".chosen .bar.main").bounding_box()["x"]
    for _ in range(3):
        page.get_by_role("button", name="Zoom in").click()
    assert page.locator(".chosen .bar.main").bounding_box()["x"] == pytest.approx(before, abs=8)


def test_the_weeks_show_each_resources_utilisation(show):
    page = show(solved(plan(lift("A", 7), resources=(Resource("Crane", capacity=1, rate=50),))))
    expect(page.locator(".weekly td")).to_have_text(["56", "100%", "2,800", "100%", "40%"])
