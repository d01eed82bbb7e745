"""Each DCMA point on a plan whose figure can be checked by hand."""

from dataclasses import replace
from datetime import datetime

import pytest

from keelplan._plan.plan import SavedBaseline, TaskKind
from support.command import keelplan, small_plan
from support.dated_plans import (
    bound,
    days,
    evening,
    lift,
    link,
    morning,
    plan,
    solved,
    stored,
    summary,
    task,
)
from support.updating import edited, progressed

CHAIN = plan(lift("A", 2), lift("B", 3, "A"), lift("C", 4, "B"), lift("D", 1, "C"))
SAVED = {"A": days(1, 2), "B": days(3, 5), "C": days(8, 11), "D": days(12, 12)}
TRACKED = edited(CHAIN, *(replace(t, baseline=SavedBaseline(*SAVED[t.id])) for t in CHAIN.tasks))


def point(number, plan, **settings):
    finding = solved(plan, stop_after="unlevelled", **settings).health.findings[number - 1]
    return finding.figure, "".join(finding.tasks), finding.verdict


def test_a_sound_plan_passes_all_that_can_be_judged_and_the_rest_say_what_they_need():
    health = solved(CHAIN, stop_after="unlevelled").health
    assert health.score == "10 of 10"
    unknown = {each.point.number: each.advice for each in health.findings if each.figure is None}
    assert list(unknown) == [9, 11, 13, 14]
    assert "saved baseline" in unknown[11]


def test_logic_counts_open_ends_but_for_the_first_and_the_last():
    assert point(1, edited(CHAIN, task("E", 1, "B"))) == (1 / 5, "E", "fail")


def test_a_summarys_links_count_for_its_tasks_and_an_inactive_tasks_do_not():
    phase = summary("S", "A"), task("B", 1, level=2), task("C", 1, level=2)
    assert point(1, plan(task("A", 1), *phase, task("D", 1, "S"))) == (0, "", "pass")
    idle = task("X", 1, "E", kind=TaskKind.INACTIVE)
    assert point(1, edited(CHAIN, task("E", 1, "B"), idle)) == (1 / 5, "E", "fail")


LINKED = edited(CHAIN, lift("B", 3, link("A", lag=-1)), lift("D", 1, link("C", "SS", 2), "A"))


@pytest.mark.parametrize(
    ("number", "figure", "tasks"), [(2, 1 / 4, "B"), (3, 1 / 4, "D"), (4, 3 / 4, "D")]
)
def test_leads_lags_and_link_types_are_shares_of_the_links(number, figure, tasks):
    assert point(number, LINKED) == (figure, tasks, "fail")


def test_only_hard_constraints_count():
    soft = lift("B", 3, "A", **bound("START_NO_EARLIER", morning(3)))
    hard = lift("C", 4, "B", **bound("FINISH_NO_LATER", evening(31)))
    assert point(5, edited(CHAIN, soft, hard)) == (1 / 4, "C", "fail")


def test_float_and_durations_are_high_above_44_days():
    long = plan(task("A", 46), task("B", 1), task("C", 2), task("D", 44), task("M", 0, "A"))
    assert point(6, long) == (1 / 4, "B", "fail")
    assert point(8, long) == (1 / 4, "A", "fail")


def test_negative_float_reaches_back_until_float_absorbs_it():
    # D is two days late. Before it, E has one day of float and F has two.
    late = lift("D", 1, "C", "E", "F", deadline=evening(10))
    assert point(7, edited(CHAIN, late, task("E", 8), task("F", 7))) == (5 / 6, "ABCDE", "fail")


def test_must_finish_by_starts_the_backward_pass():
    # The chain ends on the 12th. E has 9 days of float to that, and 45 to 3 May.
    both = edited(CHAIN, task("E", 1))
    assert point(7, replace(both, due=evening(11))) == (4 / 5, "ABCD", "fail")
    assert point(7, replace(both, due=evening(12)))[2] == "pass"
    assert point(6, replace(both, due=datetime(2027, 5, 3, 17))) == (1 / 5, "E", "fail")
    assert point(13, replace(CHAIN, due=evening(11))) == (9 / 10, "ABCD", "fail")


def test_milestones_and_the_links_into_them_are_not_counted():
    gate = task("M", 0, link("B", "SS", -1), **bound("FINISH_NO_LATER", evening(31)))
    gated = edited(CHAIN, gate)
    assert [point(number, gated)[0] for number in (1, 2, 4, 5)] == [0, 0, 1, 0]


def test_high_duration_goes_by_the_saved_baseline_and_not_by_what_remains():
    cut = task("A", 10, baseline=SavedBaseline(morning(1), datetime(2027, 4, 30, 17)))  # 45 days
    grown = task("B", 50, baseline=SavedBaseline(*days(1, 5)))
    assert point(8, plan(cut, grown)) == (1 / 2, "A", "fail")
    assert point(8, progressed(plan(task("C", 45)), 12, C=(1, None, 35))) == (1, "C", "fail")


def test_the_execution_index_expects_tasks_that_the_baseline_lacks_but_no_milestone():
    gate = task("M", 0, "A", baseline=SavedBaseline(evening(2), evening(2)))
    grown = progressed(edited(TRACKED, task("E", 1, "D"), gate), 5, A=(1, 2), B=(3, 5))
    assert point(14, grown) == (2 / 3, "E", "fail")
    assert point(11, grown) == (0, "", "pass")


def test_a_last_milestone_that_is_as_late_as_possible_passes_a_delay_on():
    last = task("M", 0, "D", stored_start=evening(19), **bound("AS_LATE_AS_POSSIBLE"))
    assert point(12, edited(CHAIN, last)) == (1, "", "pass")


def test_dates_on_the_wrong_side_of_the_status_date_are_invalid():
    overdue = edited(CHAIN, lift("C", 4, "B", **stored(1, 4)))
    assert point(9, progressed(overdue, 3, A=(1, 2), B=(3, 5))) == (2 / 4, "BC", "fail")


def test_work_without_resources_counts_only_in_a_plan_that_has_some():
    assert point(10, edited(CHAIN, task("B", 3, "A"), task("M", 0, "D"))) == (1 / 4, "B", "fail")
    assert point(10, plan(task("A", 1)))[2] == "unknown"


def test_missed_tasks_and_the_execution_index_go_by_the_saved_baseline():
    behind = progressed(TRACKED, 11, A=(1, 2), B=(3, 9), C=(10, None, 2))
    assert point(11, behind) == (2 / 3, "BC", "fail")
    assert point(14, behind) == (2 / 3, "C", "fail")


def test_the_critical_path_fails_where_a_date_blocks_a_delay_or_sets_the_finish():
    blocked = lift("C", 4, "B", **bound("MUST_FINISH", evening(11)))
    dated = task("M", 0, "D", **bound("START_NO_EARLIER", morning(22)))
    assert point(12, CHAIN) == (1, "", "pass")
    assert point(12, edited(CHAIN, blocked)) == (0, "C", "fail")
    assert point(12, edited(CHAIN, dated)) == (0, "M", "fail")


def test_the_length_index_sets_the_time_to_the_target_against_the_time_needed():
    assert point(13, progressed(TRACKED, 5, A=(1, 2), B=(3, None, 3))) == (5 / 8, "BCD", "fail")
    assert point(13, CHAIN, deadline="2027-03-16") == (12 / 10, "", "pass")


def test_check_prints_the_points_when_asked(tmp_path):
    printed = keelplan("check", small_plan(tmp_path / "plan.csv"), "--health").stdout
    assert "The plan passes 9 of 10 DCMA points. To mend: logic." in printed
    assert '"Order steel"' in printed
