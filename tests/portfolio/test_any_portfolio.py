"""Random plans that use every field are put together, run again, and joined by a newcomer."""

from dataclasses import replace

import pytest

import keelplan
from support.dated_plans import dates, quickly
from support.random_plans import RandomPlans


@pytest.mark.parametrize("seed", [0, 1, 15, 20])
def test_each_project_has_the_portfolios_dates_and_keeps_them_when_another_joins(seed, tmp_path):
    plans = [replace(RandomPlans(3 * seed + n).plan(), name=f"Job {n}") for n in range(3)]
    first = quickly(plans[:2], runs=20)
    for plan, own in zip(plans, first.projects, strict=False):
        together = {
            id.partition(":")[2]: span
            for id, span in dates(first.robust).items()
            if id.startswith(plan.name)
        }
        assert dates(own.robust) == together
        assert own.standing.alone <= own.baseline.finish
    keelplan.write(first, tmp_path / "first.json")
    again = quickly(plans, runs=20, previous=tmp_path / "first.json")
    assert [own.update.moves for own in again.projects[:2]] == [(), ()]
    for name in ("all.json", "all.xlsx", "all.html", "{project}.xlsx", "{project}.html"):
        keelplan.write(again, tmp_path / name)
