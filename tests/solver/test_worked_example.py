"""The paper's example: PSPLIB's j1056_7 in first modes. Lists run over activities 2 to 11."""

import numpy as np
import pytest

import keelplan
from keelplan._solve.translator import translate
from keelplan.solver.buffers.entropy import buffer_for, entropy
from keelplan.solver.each_stage import Stages
from keelplan.solver.scheduling.critical_path import robustness
from keelplan.solver.scheduling.decoding import decoded
from support.needs import shared

ORDER = np.array([1, 3, 5, 2, 4, 7, 10, 8, 6, 11, 9, 12]) - 1
MODES = np.zeros(12, np.int64)
PAPERS_FLOATS = [3, 17, 0, 0, 0, 5, 0, 0, 3, 4]
PAPERS_BUFFERS = [0, 0, 1, 1, 2, 0, 0, 2, 0, 0]


@pytest.fixture(scope="module")
def stages():
    plan = keelplan.read(shared("benchmarks/j10/j1056_7.mm"), estimates="modes", objective="slack")
    translation = translate(plan)
    return Stages(translation.instance, translation.options)


@pytest.fixture(scope="module")
def baseline(stages):
    return decoded(stages.network, ORDER, MODES)


def test_the_baseline_is_the_published_one(stages, baseline):
    assert baseline.starts[1:-1].tolist() == [0, 0, 2, 2, 8, 4, 9, 15, 9, 15]
    assert baseline.makespan == 18
    assert stages.analysed("baseline", baseline).robustness == 67.25


def test_the_right_floats_give_their_buffers_and_a_deadline_of_20(stages, baseline):
    buffers, buffered = stages.buffered(baseline)
    assert buffers.slack[1:-1].tolist() == [16, 3, 0, 3, 15, 0, 0, 3, 8, 0]
    assert buffers.periods[1:-1].tolist() == [0, 1, 1, 0, 0, 1, 0, 1, 0, 1]
    assert buffered.makespan == 20


def test_the_papers_floats_give_the_papers_buffers(stages, baseline):
    table, _ = stages.buffered(baseline)
    rows = zip(table.low[1:-1], table.likely[1:-1], table.high[1:-1], PAPERS_FLOATS, strict=True)
    assert [buffer_for(entropy(*row, checkpoint=1)) for row in rows] == PAPERS_BUFFERS


def test_the_papers_buffers_give_its_robustness_and_a_makespan_of_20(stages):
    buffers = np.array([0, *PAPERS_BUFFERS, 0])
    assert robustness(stages.network, MODES, 0.25, buffers) == 93.5
    assert decoded(stages.network, ORDER, MODES, buffers=buffers).makespan == 20
