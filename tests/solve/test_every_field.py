"""Random plans that use every field go through the stages and every writer."""

import json

import pytest

import keelplan
from keelplan._plan.problems import InputError
from support.dated_plans import quickly
from support.one_jvm import one_jvm  # noqa: F401
from support.random_plans import RandomPlans

pytestmark = pytest.mark.usefixtures("one_jvm")
REFUSED = {6: "no-schedule", 12: "incomplete-plan"}
"""One has a maximal lag that its dates rule out, and the other no task with a duration."""


@pytest.mark.parametrize("seed", [seed for seed in range(16) if seed not in REFUSED])
def test_a_plan_is_scheduled_and_written(seed, tmp_path):
    plan = RandomPlans(seed).plan()
    result = quickly(plan, runs=20)
    for suffix in ["json", "xlsx", "html"] + ["xml"] * (plan.start is not None):
        keelplan.write(result, tmp_path / f"result.{suffix}")
    written = json.loads((tmp_path / "result.json").read_text(encoding="utf-8"))
    scheduled = [task.id for task in plan.tasks if task.kind.scheduled]
    assert [task["id"] for task in written["robust"]["tasks"]] == scheduled
    assert written["robust"]["makespan"] <= written["deadline"]


@pytest.mark.parametrize(("seed", "code"), REFUSED.items())
def test_a_plan_without_a_schedule_is_refused_in_words(seed, code):
    with pytest.raises(InputError) as refused:
        quickly(RandomPlans(seed).plan(), runs=20)
    assert [problem.code for problem in refused.value.problems] == [code]
