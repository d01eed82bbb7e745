"""Who is chosen for a skill, in plans that a reader can check by hand."""

import json
import random
from dataclasses import replace
from datetime import datetime
from itertools import combinations, permutations, product

import pytest

import keelplan
from keelplan._plan.date_frame import frame_of
from keelplan._plan.plan import (
    OFFICE_HOURS,
    Actuals,
    Availability,
    Calendar,
    Resource,
)
from keelplan._plan.problems import InputError
from keelplan._plan.skills import Place
from keelplan._result.verify_people import people_violations
from support.dated_plans import (
    CRANE,
    DAY,
    away,
    dates,
    days,
    evening,
    mode,
    morning,
    plan,
    quickly,
    refusal,
    solved,
    task,
    warnings,
)
from support.offices import office, person, teams
from support.random_plans import RandomPlans
from support.sheets import read

ANN, BOB = person("Ann", "Civil"), person("Bob", "Civil")
BOB_AWAY = replace(BOB, calendar="Bob's")
MARCH_OFF = away("Bob's", 1, 31)


def civil(name, length, *links, people=1, **more):
    return task(name, length, *links, uses={"Civil": people}, **more)


def weekdays(name, *worked):
    return Calendar(name, tuple(OFFICE_HOURS if day in worked else () for day in range(7)))


def test_someone_who_is_away_is_passed_over():
    result = solved(office([BOB_AWAY, ANN], civil("Survey", 5), calendars=[MARCH_OFF]))
    assert dates(result.baseline) == {"Survey": days(1, 5)}
    assert result.baseline.tasks[0].assigned == (Place("Civil", "Ann"),)
    assert result.proven_optimal


def test_each_mode_works_to_its_own_calendar():
    survey = task("Survey", 0, modes=(mode(5, Bob=1), mode(6, Ann=1)))
    people = Resource("Ann", capacity=1), Resource("Bob", capacity=1, calendar="Bob's")
    result = quickly(plan(survey, resources=people, calendars=[MARCH_OFF]))
    assert dates(result.baseline) == {"Survey": days(1, 8)}
    assert [each.tasks[0].mode for each in (result.baseline, result.robust)] == [2, 2]
    assert result.plan.tasks[0].modes == survey.modes
    assert result.lower_bound.periods <= 6


def test_work_pauses_over_the_leave_of_anyone_in_its_team():
    people = [replace(ANN, calendar="Ann's"), BOB_AWAY]
    calendars = [away("Ann's", 2, 3), away("Bob's", 5, 8)]
    result = solved(office(people, civil("Survey", 4, people=2), calendars=calendars))
    assert dates(result.baseline) == {"Survey": days(1, 10)}


def test_people_who_never_work_on_the_same_day_are_not_teamed():
    people = [person(name, "Civil", calendar=name) for name in ("Early", "Late", "Monday")]
    calendars = [weekdays("Early", 0, 1), weekdays("Late", 2, 3, 4), weekdays("Monday", 0)]
    result = solved(office(people, civil("Survey", 2, people=2), calendars=calendars))
    assert teams(result.baseline) == {"Survey": ["Early", "Monday"]}
    assert dates(result.baseline) == {"Survey": days(1, 8)}
    (problem,) = refusal(office(people[:2], civil("Survey", 2, people=2), calendars=calendars))
    assert 'No team was found for "Survey"' in problem.message


def test_a_person_fills_one_place_and_someone_named_fills_none():
    people = [person("Ann", "Civil Electrical"), BOB, person("Cy", "Civil")]
    wire = task("Wire", 2, uses={"Electrical": 1, "Civil": 1, "Bob": 1})
    assert set(solved(office(people, wire)).baseline.tasks[0].assigned) == {
        Place("Electrical", "Ann"),
        Place("Civil", "Cy"),
    }


def test_a_crew_fills_as_many_places_as_it_has_people():
    people = [person("Gang", "Civil", capacity=3), ANN]
    result = solved(office(people, civil("Dig", 2, people=2), civil("Fill", 2, people=2)))
    assert result.baseline.makespan == 2
    assert sorted(teams(result.baseline).values()) == [["Ann", "Gang"], ["Gang", "Gang"]]


def test_half_places_share_a_person():
    result = solved(office([ANN], civil("A", 3, people=0.5), civil("B", 3, people=0.5)))
    assert result.baseline.makespan == 3


def test_nobody_is_given_work_after_their_last_day():
    leaving = replace(ANN, capacity=0, availability=(Availability(None, datetime(2027, 3, 4), 1),))
    result = solved(office([leaving, BOB], civil("A", 5), civil("B", 5), civil("C", 3)))
    assert teams(result.baseline) == {"A": ["Bob"], "B": ["Bob"], "C": ["Ann"]}


def test_a_team_that_cannot_be_formed_is_refused_with_the_numbers():
    people = [person("Ann", "Civil Electrical"), BOB]
    (problem,) = refusal(office(people, task("Wire", 2, uses={"Electrical": 1, "Civil": 2})))
    assert problem.tasks == ("Wire",)
    assert '"Wire" needs 1 of "Electrical" and 2 of "Civil"' in problem.message
    assert 'only 2 can: "Ann" and "Bob"' in problem.message


def test_a_skill_that_nobody_has_is_refused_unless_another_mode_does_without():
    resources = ANN, CRANE, Resource("Civil", is_skill=True), Resource("Diving", is_skill=True)
    (problem,) = refusal(plan(task("Dive", 2, uses={"Diving": 2}), resources=resources))
    assert '"Dive" needs 2 of "Diving", but nobody has that skill' in problem.message
    either = task("Dive", 0, modes=(mode(2, Diving=2), mode(4, Civil=1)))
    assert solved(plan(either, resources=resources)).baseline.tasks[0].mode == 2


def test_a_chain_of_work_keeps_its_person():
    tasks = [civil("A1", 2), civil("B1", 2), civil("B2", 3, "B1"), civil("A2", 3, "A1")]
    chosen = teams(solved(office([ANN, BOB], *tasks)).baseline)
    assert chosen["A1"] == chosen["A2"] != chosen["B1"] == chosen["B2"]


def test_a_scarce_skill_is_kept_free():
    people = [person("Ann", "Civil Electrical"), BOB]
    assert teams(solved(office(people, civil("Survey", 2))).baseline) == {"Survey": ["Bob"]}


def test_unrelated_work_is_shared_out():
    lifts = (task(name, 2, uses={"Civil": 1, "Crane": 1}) for name in "ABCD")
    chosen = teams(solved(office([ANN, BOB, CRANE], *lifts)).baseline)
    assert sorted(chosen.values()) == [["Ann"], ["Ann"], ["Bob"], ["Bob"]]


def test_sixty_percent_stretches_three_days_to_five():
    typed = read(
        "ID|Name|Duration|Resources\n1|Survey|3|Ann",
        Resources="Name|Capacity\nAnn|60%",
        Settings="Setting|Value\nStart|2027-03-01",
    )
    result = solved(typed)
    assert result.baseline.finish.date.date() == evening(5).date()
    assert "capacity-raised" not in warnings(result)


def test_work_in_progress_without_people_gets_some_and_says_so():
    running = civil("Survey", 5, actuals=Actuals(morning(1), None, 3 * DAY))
    done = civil("Visit", 1, actuals=Actuals(morning(1), evening(1)))
    result = solved(office([ANN], running, done, civil("Report", 1), status_date=evening(2)))
    assert teams(result.baseline) == {"Survey": ["Ann"], "Visit": [], "Report": ["Ann"]}
    assert dates(result.baseline)["Report"] == days(8, 8)
    assert warnings(result)["people-assumed"].tasks == ("Survey",)


def test_a_results_plan_can_be_computed_again_with_other_people():
    first = solved(office([BOB, person("Ann", "Civil Electrical")], civil("Survey", 5)))
    again = replace(
        first.plan,
        resources=(BOB_AWAY, *first.plan.resources[1:]),
        calendars=(Calendar(), MARCH_OFF),
    )
    assert [teams(each.baseline)["Survey"] for each in (first, solved(again))] == [["Bob"], ["Ann"]]


def test_json_gives_the_skill_and_the_resource_of_each_place(tmp_path):
    result = quickly(office([ANN, BOB], civil("Survey", 2, people=2), task("Wait", 1)))
    keelplan.write(result, tmp_path / "result.json")
    written = json.loads((tmp_path / "result.json").read_text(encoding="utf-8"))
    places = [{"skill": "Civil", "resource": name} for name in ("Ann", "Bob")]
    for name in "baseline", "robust":
        survey, wait = written[name]["tasks"]
        assert sorted(survey["assigned"], key=str) == places
        assert wait["assigned"] == []


@pytest.mark.parametrize(
    ("assigned", "fault"),
    [
        (["Ann"], "places"),
        (["Ann", "Ann"], "one place"),
        (["Ann", "Di"], "skill"),
        (["Ann", "Bob"], "calendar"),
    ],
)
def test_the_verifier_rejects_a_wrong_team(assigned, fault):
    people = [ANN, BOB_AWAY, person("Cy", "Civil"), person("Di", "Electrical")]
    given = office(people, civil("Survey", 2, people=2), calendars=[MARCH_OFF])
    schedule = solved(given).baseline
    row = replace(schedule.tasks[0], assigned=tuple(Place("Civil", name) for name in assigned))
    found = people_violations(given, frame_of(given).calendars, replace(schedule, tasks=(row,)))
    assert {each.split(":")[0] for each in found} == {fault}


def _least_days(lengths, sizes, before, able, off):
    """By trying every order and every team, on working days counted from 0."""
    best = 99
    options = [list(combinations(who, size)) for who, size in zip(able, sizes, strict=True)]
    for order, chosen in product(permutations(range(len(lengths))), product(*options)):
        ends, busy = {}, set()
        for at in order:
            if not before[at] <= ends.keys():
                break
            works = [day for day in range(60) if not any(day in off[who] for who in chosen[at])]
            for first, last in zip(works, works[lengths[at] - 1 :], strict=False):
                held = set(product(chosen[at], range(first, last + 1)))
                if first >= max([0, *(ends[each] for each in before[at])]) and not held & busy:
                    ends[at], busy = last + 1, busy | held
                    break
        else:
            best = min(best, max(ends.values()))
    return best


@pytest.mark.parametrize("seed", range(8))
def test_the_finish_is_the_least_and_the_bound_is_true_with_leave(seed):
    draw = random.Random(seed)
    skills = ["Civil", "Civil Electrical", "Electrical"]
    firsts = [draw.randint(1, 4) for _ in skills]
    people = [person(f"P{at}", each, calendar=f"P{at}") for at, each in enumerate(skills)]
    calendars = [away(f"P{at}", first, first + 1) for at, first in enumerate(firsts)]
    lengths, sizes = [draw.randint(1, 4) for _ in range(4)], [1, 1, 1, draw.randint(1, 2)]
    needed = [draw.choice(["Civil", "Electrical"]) for _ in lengths]
    before = [{other for other in range(at) if draw.random() < 0.25} for at in range(4)]
    tasks = [
        task(str(at), lengths[at], *map(str, before[at]), uses={needed[at]: sizes[at]})
        for at in range(4)
    ]
    able = [[at for at, each in enumerate(skills) if skill in each] for skill in needed]
    least = _least_days(lengths, sizes, before, able, [{first - 1, first} for first in firsts])
    result = solved(office(people, *tasks, calendars=calendars))
    assert result.lower_bound.periods <= least == result.baseline.makespan


@pytest.mark.parametrize("seed", [13, 16, 19, 48, 58, 85, *range(100, 106)])
def test_any_plan_with_skills_is_refused_in_words_or_staffed_and_written(seed, tmp_path):
    draw = RandomPlans(seed)
    given = draw.with_skills(draw.plan())
    try:
        result = quickly(given, runs=10)
    except InputError as error:
        refused = {problem.code for problem in error.problems}
    else:
        refused = set()
        keelplan.write(result, tmp_path / "result.html")
        assert list(people_violations(given, frame_of(given).calendars, result.robust)) == []
    assert refused <= {"incomplete-plan", "no-schedule", "no-team"}
