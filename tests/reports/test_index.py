import re

from keelplan._reports.history import Figures, PlanHistory
from keelplan._reports.index import write_index
from support.command import keelplan


def reported(p80="2027-06-01T17:00", chance=0.9, **more):
    return Figures("2027-03-01T06:00:00", "", None, "2027-06-01T17:00", p80, chance, 0, **more)


def owing(chance, short=0.0):
    return reported(required="2027-05-03T17:00", required_chance=chance, required_short=short)


def test_the_plan_in_most_trouble_comes_first(tmp_path):
    worst_first = {
        "z-misses": [owing(0.0, short=12)],
        "y-unlikely": [owing(0.2)],
        "x-red": [reported(zone="red")],
        "w-at-risk": [owing(0.7)],
        "v-amber": [reported(zone="amber")],
        "u-slipped": [reported(), reported(p80="2027-06-20T17:00")],
        "t-tight": [reported(chance=0.4)],
        "s-sound": [owing(0.95)],
    }
    history = {key: PlanHistory(key, reports=reports) for key, reports in worst_first.items()}
    write_index("Plans", history, sorted(history), tmp_path / "index.html")
    page = (tmp_path / "index.html").read_text("utf-8")
    assert re.findall(r'href="\./([\w-]+)\.html"', page) == list(worst_first)
    assert "Misses a required date" in page


def test_handouts_come_and_go_with_the_config_and_are_no_news(office):
    office.plan("tower.csv")
    office.configure("handouts = true\nweeks = 6")
    assert keelplan("report", office.config).returncode == 0
    assert "6 weeks" in (office.output / "tower+look-ahead.html").read_text("utf-8")
    assert len(list(office.output.glob("tower+*"))) == office.index().count("tower+") == 4
    office.configure()
    assert keelplan("report", office.config).returncode == 0
    assert list(office.output.glob("tower+*")) == []
    assert len(office.history()["plans/tower.csv"]["reports"]) == 1
