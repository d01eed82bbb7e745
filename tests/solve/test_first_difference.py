"""The warning that says where the unlevelled dates first part from the stored ones."""

from datetime import datetime

from keelplan._plan.plan import TaskKind
from support.dated_plans import morning, plan, solved, stored, task, warnings


def warning(*tasks):
    return warnings(solved(plan(*tasks), stop_after="unlevelled"))["dates-differ"]


def test_the_first_task_in_time_is_named_with_both_dates_and_a_reason():
    found = warning(
        task("Paint", 2, "Dry", **stored(22, 23)),
        task("Dry", 10, **stored(1, 12)),
        task("Tile", 1, "Wire", **stored(8, 8)),
        task("Wire", 2, code="A20", quirks=("levelling delay",), **stored(4, 5)),
    )
    assert found.tasks[0] == "Wire"
    assert '"Wire" (A20), which starts on Mon 1 Mar 2027 here and on Thu 4 Mar' in found.message
    assert "reason is that the stored dates include a levelling delay" in found.message


def test_times_are_given_where_the_dates_part_within_a_day():
    noon = {"stored_start": morning(1), "stored_finish": datetime(2027, 3, 12, 12)}
    message = warning(task("Dry", 10, **noon)).message
    assert "finishes on Fri 12 Mar 2027 17:00 here and on Fri 12 Mar 2027 12:00" in message


def test_a_predecessor_that_is_left_out_is_given_as_the_reason():
    watch = task("Watch", 5, kind=TaskKind.LEVEL_OF_EFFORT)
    found = warning(watch, task("Report", 1, "Watch", **stored(8, 8)))
    assert '"Watch" is a level of effort' in found.message
