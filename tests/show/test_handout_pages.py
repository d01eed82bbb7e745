import re

import pytest
from playwright.sync_api import expect, sync_playwright

import keelplan
from keelplan._plan.plan import Resource
from support import needs
from support.dated_plans import CRANE, lift, plan, solved, task


@pytest.fixture(scope="module")
def show(tmp_path_factory):
    program = needs.program("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=program).new_page()

        def open_handout(result, view):
            path = tmp_path_factory.mktemp("handout") / "page.html"
            keelplan.write(result, path, view=view)
            page.goto(path.as_uri())
            return page

        yield open_handout


@pytest.fixture(scope="module")
def two_crews():
    work = [lift(f"<b>Lift</b> {n} " + "long " * 12, 0.5) for n in range(16)]
    crews = CRANE, Resource("Ölçü & Söhne #2", capacity=1)
    return solved(plan(*work, task("Survey", 2, uses={crews[1].name: 1}), resources=crews))


def test_the_look_ahead_prints_one_crew_to_a_sheet(show, two_crews):
    paper = show(two_crews, "look-ahead").pdf(format="A4", landscape=True)
    assert len(re.findall(rb"/Type /Page\b", paper)) == 2


def test_a_link_to_a_crew_shows_it_alone(show, two_crews):
    page = show(two_crews, "look-ahead")
    page.get_by_role("link", name="Söhne").click()
    expect(page.get_by_role("heading", level=2)).to_have_text(["Ölçü & Söhne #2"])


@pytest.mark.parametrize("view", ["look-ahead", "client"])
def test_a_handout_fits_a_phone_and_keeps_markup_as_text(show, two_crews, view):
    page = show(two_crews, view)
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    expect(page.locator("tbody b")).to_have_count(0)
