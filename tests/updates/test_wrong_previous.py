"""A previous result is matched to the right tasks, or refused."""

from dataclasses import replace

import pytest

import keelplan
from keelplan._plan.record import Previous
from support.dated_plans import dates, lift, plan, quickly, refusal, task, warnings
from support.updating import CERTAIN, edited, first_days, progressed, updated

TRADES = "Formwork", "Rebar", "Pour", "Cure"
FLOORS = [(TRADES[row % 4], 2 + row % 7) for row in range(20)]
ALIKE = [(TRADES[row % 4], 2) for row in range(20)]
NOTES = [(f"Note {number}", 0) for number in range(4)]
YARD = plan(lift("Dig", 3), lift("Pour", 2, "Dig"), task("Paint", 1, "Pour"))


def numbered_rows(path, rows, chains=1):
    """Each trade follows the trade `chains` rows above it, and notes follow nothing."""
    lines, trades = ["ID,Name,Duration,Predecessors"], []
    for number, (name, days) in enumerate(rows, 1):
        before = trades[-chains] if days and len(trades) >= chains else ""
        lines.append(f"{number},{name},{days},{before}")
        trades += [number] * bool(days)
    path.write_text("\n".join(lines))
    return keelplan.read(path, start="2027-03-01")


def trade_dates(result):
    return [(row.name, row.start.date) for row in result.robust.tasks if row.name in TRADES]


@pytest.mark.parametrize(("rows", "chains"), [(FLOORS, 1), (ALIKE, 1), (FLOORS, 4)])
@pytest.mark.parametrize("at", [0, 6])
def test_rows_inserted_among_repeating_names_move_nothing(rows, chains, at, tmp_path):
    path = tmp_path / "plan.csv"
    first = quickly(numbered_rows(path, rows, chains), **CERTAIN)
    result = updated(numbered_rows(path, rows[:at] + NOTES + rows[at:], chains), first)
    assert trade_dates(result) == trade_dates(first)
    assert [cause.kind for cause in result.update.causes] == ["added"] * 4


def test_rows_deleted_above_repeating_names_move_nothing(tmp_path):
    first = quickly(numbered_rows(tmp_path / "plan.csv", NOTES + FLOORS), **CERTAIN)
    result = updated(numbered_rows(tmp_path / "plan.csv", FLOORS), first)
    assert trade_dates(result) == trade_dates(first)


def test_an_edit_is_still_found_among_renumbered_namesakes(tmp_path):
    first = quickly(numbered_rows(tmp_path / "plan.csv", FLOORS), **CERTAIN)
    longer = [*NOTES, *FLOORS[:9], ("Rebar", 6), *FLOORS[10:]]
    result = updated(numbered_rows(tmp_path / "plan.csv", longer), first)
    assert result.update.causes[0].task == "14"
    assert [move.shift for move in result.update.moves] == [2] * 10


def test_namesakes_that_are_linked_in_another_order_keep_their_ids():
    def floor(id, *before):
        return replace(task(id, 2, *before), name="Pour")

    first = quickly(plan(floor("a"), floor("b", "a"), floor("c", "b")), **CERTAIN)
    result = updated(plan(floor("a"), floor("b", "c"), floor("c", "a")), first)
    assert first_days(result) == {"a": 1, "b": 9, "c": 5}


@pytest.fixture(scope="module")
def later():
    return updated(progressed(YARD, 9, Dig=(1, 9)), quickly(YARD, **CERTAIN))


def test_a_result_with_a_later_status_date_is_refused_with_both_dates(later):
    (problem,) = refusal(progressed(YARD, 2, Dig=(1, None, 1)), previous=later)
    assert problem.code == "later-previous"
    assert "Tue 9 Mar 2027" in problem.message
    assert "Tue 2 Mar 2027" in problem.message


def test_a_plan_without_progress_does_not_carry_on_from_one_with(later):
    assert refusal(YARD, previous=later)[0].code == "later-previous"


def test_an_older_plan_does_not_replace_a_later_report_unless_planned_afresh(later):
    last = Previous(later.record, "the last report", replaced=True)
    older = replace(progressed(YARD, 2, Dig=(1, None, 1)), previous=last)
    assert refusal(older)[0].code == "later-previous"
    assert first_days(quickly(older, afresh=True, **CERTAIN))["Pour"] == 4


def test_a_mistyped_status_date_is_undone_by_mending_it():
    first = quickly(YARD, **CERTAIN)
    mistyped = updated(progressed(YARD, 23, Dig=(1, 3)), first)
    last = Previous(mistyped.record, "the sheets", replaced=True)
    mended = quickly(replace(progressed(YARD, 3, Dig=(1, 3)), previous=last), **CERTAIN)
    assert dates(mended.robust) == dates(first.robust)
    assert "update-undone" in warnings(mended)


def test_a_large_result_that_shares_a_few_names_is_another_project():
    large = edited(YARD, *(task(f"Fit flat {floor}a", 1) for floor in range(30)))
    assert refusal(YARD, previous=quickly(large, **CERTAIN))[0].code == "other-project"


def test_a_files_own_dates_are_kept_with_a_warning_when_its_status_date_is_set_back():
    written = updated(progressed(YARD, 8, Dig=(1, 3)), quickly(YARD, **CERTAIN))
    own = Previous(written.record, "the dates in the file")
    result = quickly(replace(progressed(YARD, 3, Dig=(1, 3)), previous=own), **CERTAIN)
    assert first_days(result)["Pour"] == 9
    assert "Mon 8 Mar 2027" in warnings(result)["status-date-earlier"].message
