"""Random plans that use every field go through the stages and every writer."""

import json

import pytest

import keelplan
from keelplan._plan.problems import InputError
from support.dated_plans import quickly
from support.one_jvm import one_jvm  # noqa: F401
from support.random_plans import RandomPlans

pytestmark = pytest.mark.usefixtures("one_jvm")
REFUSALS = {"incomplete-plan", "loop", "no-schedule", "over-budget"}


@pytest.mark.parametrize("seed", range(16))
def test_a_plan_is_refused_in_words_or_scheduled_and_written(seed, tmp_path):
    plan = RandomPlans(seed).plan()
    try:
        result = quickly(plan, runs=20)
    except InputError as error:
        refused = {problem.code for problem in error.problems}
    else:
        refused = set()
        for suffix in ["json", "xlsx", "html"] + ["xml"] * (plan.start is not None):
            keelplan.write(result, tmp_path / f"result.{suffix}")
        written = json.loads((tmp_path / "result.json").read_text(encoding="utf-8"))
        scheduled = [task.id for task in plan.tasks if task.kind.scheduled]
        assert [task["id"] for task in written["robust"]["tasks"]] == scheduled
        assert written["robust"]["makespan"] <= written["deadline"]
    assert refused <= REFUSALS
