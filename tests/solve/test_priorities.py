"""Priority 1000 is never moved by levelling. Other priorities break ties."""

import pytest

from support.dated_plans import (
    baseline,
    dates,
    days,
    lift,
    morning,
    plan,
    quickly,
    solved,
    stored,
    task,
    warnings,
)


def test_top_priority_keeps_its_dates_though_the_project_ends_later():
    result = quickly(
        plan(lift("Booked", 5, priority=1000), lift("Mast", 3), task("Rig", 10, "Mast"))
    )
    assert dates(result.baseline)["Rig"] == days(11, 24)
    for schedule in (result.baseline, result.buffered, result.robust):
        assert dates(schedule)["Booked"][0] == morning(1)


def test_other_work_makes_way_for_top_priority_and_for_what_it_follows():
    booked = lift("Booked", 2, "Pad", priority=1000)
    result = quickly(plan(lift("Mast", 3), task("Rig", 10, "Mast"), lift("Pad", 2), booked))
    assert dates(result.baseline)["Booked"] == dates(result.robust)["Booked"] == days(3, 4)


def test_two_of_top_priority_overload_their_resource_with_a_warning():
    both = lift("A", 2, priority=1000), lift("B", 3, priority=1000)
    result = quickly(plan(lift("C", 1), *both))
    assert dates(result.baseline) == {"C": days(4, 4), "A": days(1, 2), "B": days(1, 3)}
    assert warnings(result)["priority-above-capacity"].tasks == ("A", "B")


def test_buffers_move_top_priority_only_along_its_links():
    chains = [lift(f"{k}1", 4, priority=1000) for k in "AB"]
    chains += [lift(f"{k}2", 4, f"{k}1", priority=1000) for k in "AB"]
    found = dates(quickly(plan(*chains), estimates="50,300").buffered)
    assert found["A2"] == found["B2"] and found["A2"][0] > morning(5)


def test_links_may_still_move_top_priority_and_a_warning_says_so():
    result = solved(plan(lift("A", 2), lift("B", 2), lift("Booked", 1, "A", "B", priority=1000)))
    assert dates(result.baseline)["Booked"] == days(5, 5)
    assert warnings(result)["priority-moved"].tasks == ("Booked",)


def test_top_priority_keeps_its_levelling_delay():
    delayed = lift("A", 2, priority=1000, quirks=("levelling delay",), **stored(3, 4))
    assert baseline(plan(delayed, lift("B", 3))) == {"A": days(3, 4), "B": days(5, 9)}


@pytest.mark.parametrize("priorities", [(100, 500, 900), (500, 900, 100), (500, 400, 500)])
def test_the_higher_priority_goes_first_where_that_costs_nothing(priorities):
    tasks = [lift(str(at), 3 - at, priority=each) for at, each in enumerate(priorities)]
    found = baseline(plan(*tasks))
    in_turn = [priorities[int(name)] for name in sorted(found, key=found.get)]
    assert in_turn == sorted(priorities, reverse=True)


def test_a_priority_is_passed_on_to_predecessors():
    found = baseline(plan(lift("A", 2), lift("Pad", 2), lift("Urgent", 1, "Pad", priority=900)))
    assert found["Urgent"] == days(3, 3)


def test_a_priority_below_the_top_never_costs_time():
    tasks = lift("Keen", 5, priority=999), lift("Mast", 3), task("Rig", 10, "Mast")
    assert baseline(plan(*tasks))["Keen"] == days(4, 10)
