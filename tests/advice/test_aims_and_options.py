"""What advice aims at, and what it offers a site, a portfolio and an office. All is certain."""

from datetime import date

import pytest

import keelplan
from support.sheets import codes, read, refusal, save_xlsx

CERTAIN = {"estimates": "100,100", "unplanned": 0, "runs": 50, "stop_after": "baseline"}
MARCH = "Start|2027-03-01"
TWO_DATES = {
    "Tasks": """
        ID|Name        |Duration|Predecessors|Resources|Deadline
        1 |Frame       |10d     |            |Joiners
        2 |Roof        |10d     |            |Joiners
        3 |Weathertight|0d      |1;2         |         |2027-03-17
        4 |Landscape   |60d     |            |Gardeners
        5 |Handover    |0d      |3;4         |         |2027-07-30
    """,
    "Resources": "Name|Capacity\nJoiners|1\nGardeners|1",
    "Settings": MARCH,
}
"""The building is weathertight on day 20 and is required on day 13. The garden sets the finish."""


def advise(sheets, **more):
    return keelplan.advise(read(**sheets), **CERTAIN | more)


def by_kind(advice):
    return {each.kind: each for each in reversed(advice.options)}


@pytest.fixture(scope="module")
def two_dates():
    return advise(TWO_DATES)


def test_the_required_date_most_at_risk_is_the_aim_though_it_does_not_set_the_finish(two_dates):
    assert [(goal.id, goal.date.date.date()) for goal in two_dates.goals] == [
        ("3", date(2027, 3, 17))
    ]
    assert {each.resource for each in two_dates.options} == {"Joiners"}
    assert (two_dates.chance, two_dates.package.chance) == (0, 1)
    assert '"Weathertight"' in two_dates.summary[0]


def test_an_option_has_its_chance_one_gain_and_without_rates_its_crew_hours(two_dates):
    more, shift = (by_kind(two_dates)[kind] for kind in ("capacity", "shift"))
    for option in more, shift:
        outcome = option.outcome
        assert (outcome.goal_gain, outcome.chance, outcome.p80_gain) == (10, 1, 0)
        assert (option.cost, option.hours) == (None, 10 * 8)


def test_a_named_milestone_is_the_aim_and_extra_hours_last_a_quarter_at_most():
    tasks = TWO_DATES["Tasks"].replace("60d", "300d")
    advice = advise(TWO_DATES | {"Tasks": tasks}, milestone="handover", target="2028-12-01")
    assert {each.resource for each in advice.options} == {"Gardeners"}
    assert by_kind(advice)["saturdays"].outcome.goal_gain in (12, 13)
    assert all((o.needed.finish.date - o.needed.start.date).days < 91 for o in advice.options)


@pytest.mark.parametrize(("name", "hint"), [("Handovr", '"Handover"?'), ("Roof", "Weathertight")])
def test_what_is_no_milestone_is_refused_with_what_is_one(name, hint):
    error = refusal(advise, TWO_DATES, milestone=name)
    assert codes(error) == ["bad-setting"]
    assert hint in str(error)


def test_waits_and_work_with_no_crew_get_no_extra_hours_and_waits_no_overlap():
    tasks = """
        ID|Name                       |Duration|Predecessors|Resources
        1 |Fabricate and deliver steel|30d     |            |Erectors
        2 |Erect                      |12d     |1           |Erectors
        3 |Pour                       |9d      |2
        4 |Set hard                   |14ed    |3           |Erectors
    """
    advice = advise({"Tasks": tasks, "Resources": "Name|Capacity\nErectors|1", "Settings": MARCH})
    assert by_kind(advice)["shift"].hours <= 6 * 8
    assert by_kind(advice)["shift"].outcome.goal_gain == 6
    (overlap,) = (each for each in advice.options if each.kind == "overlap")
    assert (overlap.text, overlap.outcome.goal_gain) == (
        'Start "Pour" 3 days before "Erect" ends',
        3,
    )
    assert '"Fabricate and deliver steel"' in " ".join(advice.assumptions)


def test_a_mitigation_is_an_option_at_its_cost():
    risks = "Risk|Probability|Most likely|Tasks|Most likely after|Mitigation cost\n"
    risks += "Flood|50%|9d|1|2d|700"
    (option,) = advise({"Tasks": "ID|Name|Duration\n1|Dig|20d", "Risks": risks}).options
    assert (option.kind, option.outcome.goal_gain, option.cost) == ("mitigation", 7, 700)


def test_a_portfolio_is_told_the_hire_that_buys_most_by_weight(tmp_path):
    """A second Rigger gains 10 days at weight 1, and a second Welder 6 at weight 3."""
    tasks = """
        ID|Project|Name|Duration|Resources
        1 |Depot  |A   |10d     |Rigger
        2 |Depot  |B   |10d     |Rigger
        3 |Clinic |C   |6d      |Welder
        4 |Clinic |D   |6d      |Welder
    """
    source = save_xlsx(
        tmp_path / "all.xlsx",
        Tasks=tasks,
        Projects="Project|Due|Weight\nDepot|2027-03-12|1\nClinic|2027-03-08|3",
        Resources="Name|Capacity\nRigger|1\nWelder|1",
        Settings=MARCH,
    )
    advice = keelplan.advise(keelplan.read(source), **CERTAIN)
    hires = [(o.resource, o.outcome.goal_gain) for o in advice.options if o.kind == "capacity"]
    assert (advice.now.lateness, hires) == (28, [("Welder", 18), ("Rigger", 10)])
    assert advice.summary[1].startswith('The hire that buys the most: add 1 more "Welder"')
    assert '"Clinic" to Mon 8 Mar 2027' in advice.summary[2]
    keelplan.write(advice, tmp_path / "advice.xlsx")
    taken = keelplan.compute(keelplan.read(source, overlay=tmp_path / "advice.xlsx"), **CERTAIN)
    assert [each.baseline.makespan for each in taken.projects] == [20, 6]


def test_an_office_is_told_which_skill_to_hire_and_whom_to_teach(tmp_path):
    tasks = "ID|Name|Duration|Resources\n1|A|10d|Electrical\n2|B|10d|Electrical\n3|C|10d|Civil"
    people = "Name|Capacity|Skills|Rate\nAnn|1|Electrical|60\nBob|1|Civil\nCy|1|Drafting"
    source = save_xlsx(tmp_path / "plan.xlsx", Tasks=tasks, Resources=people, Settings=MARCH)
    advice = keelplan.advise(keelplan.read(source), **CERTAIN)
    assert {(o.kind, o.skill, o.resource, o.outcome.goal_gain, o.cost) for o in advice.options} == {
        ("hire", "Electrical", None, 10, 10 * 8 * 60),
        ("teach", "Electrical", "Cy", 10, None),
    }
    for option in advice.options:
        keelplan.write(advice.taking(option.number), tmp_path / "advice.xlsx")
        plan = keelplan.read(source, overlay=tmp_path / "advice.xlsx")
        assert keelplan.compute(plan, **CERTAIN).baseline.makespan == 10
