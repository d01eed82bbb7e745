"""Real plans written back, recalculated by MPXJ's schedulers, and run again."""

import csv

import pytest

import keelplan
from keelplan._plan.plan import LinkKind
from support import needs
from support.written import dates, moved, solve

pytestmark = pytest.mark.usefixtures("one_jvm")


def exact_ms_project_files():
    listing = needs.DATA / "plans" / "plans.csv"
    if not listing.exists():
        return ["plans.csv"]  # One case, which skips or fails for want of the data.
    rows = csv.DictReader(listing.read_text(encoding="utf-8").splitlines())
    return [r["file"] for r in rows if r["stored_dates"] == "exact" and ".xer" not in r["file"]]


P6_FILES = ["04-building-p6.xer", "05-airport-p6.xer", "07-turbine-erection.xer"]


def misdated_by_mpxj(plan):
    """Its P6 scheduler ends these with their predecessor, whatever their start constraint."""
    kinds = {task.id: [(link.kind, link.lag.amount) for link in task.links] for task in plan.tasks}
    return {id for id, links in kinds.items() if links == [(LinkKind.FF, 0)]}


@pytest.mark.parametrize("name", [*exact_ms_project_files(), *P6_FILES])
def test_our_dates_survive_recalculation_and_buffers_do_not_pile_up(name, tmp_path):
    result = solve(keelplan.read(needs.shared(f"plans/{name}")))
    out = tmp_path / ("out.xer" if name in P6_FILES else "out.xml")
    unheld = [each.tasks for each in keelplan.write(result, out) if each.code == "running-work"]
    unheld += [misdated_by_mpxj(result.plan)] * (name in P6_FILES)
    assert set(moved(out, result.robust)) <= set().union(*unheld)

    again = solve(keelplan.read(out))
    assert {
        key: tuple(end.date for end in again.stored[key]) for key in dates(result.robust)
    } == dates(result.robust)
    assert again.deadline == result.deadline
    for stage in ("unlevelled", "baseline", "buffered", "robust"):
        assert dates(getattr(again, stage)) == dates(getattr(result, stage))


def test_p6_tables_that_hold_no_dates_of_ours_are_kept_byte_for_byte(tmp_path):
    path = needs.shared("plans/04-building-p6.xer")
    keelplan.write(solve(keelplan.read(path), stop_after="baseline"), tmp_path / "out.xer")
    written = (tmp_path / "out.xer").read_bytes()
    tables = path.read_bytes().removesuffix(b"%E\r\n").split(b"%T\t")
    changed = {table.split()[0] for table in tables if table not in written}
    assert changed - {b"PROJECT"} == {b"TASK", b"TASKRSRC"}
