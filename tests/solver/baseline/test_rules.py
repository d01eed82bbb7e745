import numpy as np
import pytest

from keelplan.solver.baseline.priority_rules import MODE_RULES, PRIORITY_RULES, PriorityRules
from keelplan.solver.model.instance import Activity, Budget, Instance, Link, Mode
from keelplan.solver.scheduling.network import pack
from support.instances import activity, crews

# 0 -> 1 -> 3 and 0 -> 2, with 4 alone. The critical path is 0, 1, 3, of length 10.
NETWORK = Instance(
    (activity(2, 2), activity(5, 1), activity(1, 4), activity(3, 3), activity(4, 2)),
    (Link(0, 1), Link(1, 3), Link(0, 2)),
    crews(4),
)
PRIORITIES = {
    "ACTIM": [-10, -8, -1, -3, -4],
    "GCUMRD": [-7, -4, -4, -3, -2],
    "MTS": [-3, -1, 0, 0, 0],
    "MIS": [-2, -1, -1, -1, -1],
    "ROT": [-0.25, -0.05, -1, -0.25, -0.125],
    "WRUP": [-1.475, -0.715, -1, -0.775, -0.7375],
    "EFT": [2, 7, 3, 10, 4],
    "LFT": [2, 7, 10, 10, 10],
    "SLK": [0, 0, 7, 0, 6],
    "LNRJ": [1, 2, 3, 2, 4],
    "RSM": [0, 1, 1, 0, 4],
}


@pytest.mark.parametrize("rule", PRIORITY_RULES)
def test_each_priority_rule_gives_the_values_worked_by_hand(rule):
    found = PriorityRules(pack(NETWORK)).priority(rule, np.zeros(5, np.int64))
    assert found.tolist() == pytest.approx(PRIORITIES[rule])


def test_successors_are_counted_across_more_than_64_activities():
    chain = Instance((activity(1),) * 150, tuple(Link(at, at + 1) for at in range(149)))
    found = PriorityRules(pack(chain)).priority("MTS", np.zeros(150, np.int64))
    assert found.tolist() == list(range(-149, 1))


@pytest.mark.parametrize(("rule", "best"), list(zip(MODE_RULES, range(1, 6), strict=True)))
def test_each_mode_rule_picks_its_own_best_mode_that_fits(rule, best):
    def mode(duration, crew, scarce, ample):
        return Mode(duration, ((0, crew),), ((0, scarce), (1, ample)))

    modes = (
        mode(1, 11, 1, 1),  # the best by most rules, but needs more than the crew has
        mode(2, 9, 9, 30),
        mode(9, 1, 9, 30),
        mode(3, 5, 6, 6),
        mode(8, 5, 5, 1),
        mode(8, 5, 1, 20),
    )
    budgets = Budget("scarce", 10), Budget("ample", 1000)
    instance = Instance((Activity("only", modes),), renewables=crews(10), budgets=budgets)
    assert PriorityRules(pack(instance)).modes(rule).tolist() == [best]
