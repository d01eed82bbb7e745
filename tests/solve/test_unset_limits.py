"""A limit that nobody set is reported, and not levelled to."""

from dataclasses import replace

import pytest

from keelplan._plan.plan import Actuals, Resource, Rules
from keelplan._plan.problems import Where
from keelplan._show.result_json import result_record
from support.dated_plans import (
    CRANE,
    DAY,
    evening,
    mode,
    morning,
    plan,
    quickly,
    solved,
    task,
    warnings,
)

CELL = Where("Resources", "B2")


def pours(units, *more, resources=(CRANE,), **others):
    tasks = [task(name, 5, uses={"Crane": units}) for name in "AB"]
    return plan(*tasks, *more, resources=resources, **others)


@pytest.mark.parametrize(("units", "makespan"), [(2, 10), (2.01, 5), (12, 5)])
def test_a_limit_is_unset_where_one_task_needs_over_twice_as_much(units, makespan):
    result = solved(pours(units))
    assert result.baseline.makespan == makespan
    assert ("limit-unset" in warnings(result)) == (makespan == 5)


def test_all_unset_resources_are_reported_and_share_one_warning():
    crews = CRANE, Resource("Hours", capacity=1)
    result = solved(pours(3, task("C", 1, uses={"Hours": 40}), resources=crews))
    (message,) = [each.message for each in result.warnings if each.code == "limit-unset"]
    for part in ('"Crane" and "Hours"', '40 of "Hours", which has 1', '--level "Hours"'):
        assert part in message
    uses = [(each.levelled, *each.steps[0][1:]) for each in result.baseline.resources]
    assert uses == [(False, 6, None), (False, 40, None)]


def test_level_still_levels_it_to_the_largest_need():
    result = solved(pours(12), level="crane")
    assert result.baseline.makespan == 10
    assert "limit-unset" not in warnings(result)


@pytest.mark.parametrize(
    ("crane", "makespan"),
    [
        (replace(CRANE, capacity=4, where=CELL), 10),
        (replace(CRANE, id="7", where=CELL), 10),
        (replace(CRANE, where=CELL), 5),
        (replace(CRANE, capacity=4, id="7"), 5),
    ],
)
def test_a_limit_that_was_plainly_typed_in_a_sheet_is_kept(crane, makespan):
    assert solved(pours(12, resources=(crane,))).baseline.makespan == makespan


def test_a_mode_that_fits_shows_that_the_limit_is_meant():
    choice = task("C", 0, modes=(mode(1, Crane=9), mode(2, Crane=1)))
    assert solved(pours(1, choice)).baseline.makespan == 12


def test_finished_work_shows_an_unset_limit_but_the_remaining_rate_in_p6_does_not():
    done = task("C", 1, uses={"Crane": 9}, actuals=Actuals(morning(1), evening(1)))
    assert "limit-unset" in warnings(solved(pours(1, done)))
    running = replace(done, actuals=Actuals(morning(1), remaining=DAY))
    assert "limit-unset" not in warnings(solved(pours(1, running, rules=Rules.PRIMAVERA)))


FILED = Resource("Crane", capacity=1, id="7"), Resource("Driver", capacity=1, id="8")


def abreast(count, *more, resources=FILED):
    """Lifts of 5 days that the plan has all at once, and two drives."""
    lifts = [task(f"L{at}", 5, uses={"Crane": 1}) for at in range(count)]
    drives = [task(name, 5, uses={"Driver": 1}) for name in "AB"]
    return plan(*lifts, *drives, *more, resources=resources)


def test_limits_that_the_files_own_dates_ignore_do_not_make_the_headline():
    result = quickly(abreast(4))
    assert result.baseline.makespan == 5
    written = result_record(result)
    assert written["limits_not_confirmed"] == ["Crane", "Driver"]
    assert written["finish_if_confirmed"] == 20
    message = warnings(result)["limits-not-confirmed"].message
    assert "Fri 26 Mar 2027" in message and "--level all" in message


@pytest.mark.parametrize(
    ("given", "settings", "makespan"),
    [
        (abreast(3), {}, 15),  # merely overbooked
        (abreast(4, task("Long", 16)), {}, 20),  # levelling adds only a quarter
        (abreast(4), {"level": "all"}, 20),
        (abreast(4), {"level": "Crane"}, 20),
        (abreast(4, resources=(replace(FILED[0], where=CELL), FILED[1])), {}, 20),
    ],
)
def test_other_limits_are_levelled_to(given, settings, makespan):
    result = quickly(given, **settings)
    assert (result.baseline.makespan, result.plan.unconfirmed) == (makespan, None)


def test_a_typed_limit_counts_beside_one_that_is_not_confirmed():
    result = quickly(abreast(4, resources=(FILED[0], replace(FILED[1], where=CELL))))
    assert (result.baseline.makespan, result.plan.unconfirmed.resources) == (10, ("Crane",))
    assert quickly(result.plan, level="all").baseline.makespan == 20
