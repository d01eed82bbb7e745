"""Random plans that use every field are run again, unchanged and then a fortnight on."""

from dataclasses import replace
from datetime import timedelta

import pytest

import keelplan
from support.dated_plans import quickly
from support.random_plans import RandomPlans


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 11, 20, 36, 40, 53])
def test_an_unchanged_plan_keeps_its_dates_and_none_moves_back_in_time(seed, tmp_path):
    plan = RandomPlans(seed).plan()
    first = quickly(plan, runs=20)
    keelplan.write(first, tmp_path / "first.json")
    again = quickly(plan, runs=20, previous=tmp_path / "first.json")
    assert (again.update.moves, again.update.causes) == ((), ())
    assert again.deadline.periods == first.deadline.periods
    if plan.start:
        status = max(plan.start, plan.status_date or plan.start) + timedelta(days=14)
        later = quickly(
            replace(plan, status_date=status), runs=20, previous=first, status_date=status
        )
        assert all(move.shift >= 0 for move in later.update.moves)
        was = {row.id: row.start.date for row in first.robust.tasks}
        waiting = {task.id for task in plan.tasks if not task.actuals}
        starts = {row.id: row.start.date for row in later.robust.tasks if row.id in waiting}
        assert [task for task, start in starts.items() if start < was[task]] == []
        for ending in ("json", "xlsx", "html"):
            keelplan.write(later, tmp_path / f"later.{ending}")
