"""How long the worksheet functions take after one estimate of a 200-task plan has changed.

This is Python's share. Excel's own, and the transfer of the ranges, cannot be measured without it.
"""

import random
import time
from datetime import datetime
from statistics import median

import keelplan
from keelplan._plan.settings import Settings
from keelplan.addin.arguments import Argument
from keelplan.addin.functions import evaluate
from keelplan.addin.ranges import HEADINGS
from keelplan.converters.spreadsheets import plan_from_grids

TASKS, CREWS, CHANGES = 200, 6, 5


def _plan_ranges(longer: int) -> list[Argument]:
    """The same plan each time, but for the first task's pessimistic duration."""
    draw = random.Random(1)
    tasks = [("ID", "Name", "Duration", "Predecessors", "Resources", "Optimistic", "Pessimistic")]
    for number in range(1, TASKS + 1):
        days, earlier = draw.randint(2, 15), range(max(1, number - 20), number)
        links = ";".join(map(str, draw.sample(earlier, min(2, len(earlier)))))
        most = 2 * days + (longer if number == 1 else 0)
        crew = f"Crew {draw.randrange(CREWS)}"
        tasks.append((number, f"Task {number}", days, links, crew, days - 1, most))
    crews = [("Name", "Capacity"), *((f"Crew {number}", 2) for number in range(CREWS))]
    sheets = {"Tasks": tasks, "Resources": crews, "Settings": [("Start", datetime(2027, 3, 1))]}
    return [Argument(tuple(rows), name) for name, rows in sheets.items()]


def _baseline_range() -> Argument:
    plan = plan_from_grids([each.grid for each in _plan_ranges(0)], "plan", Settings())
    baseline = keelplan.compute(plan, stop_after="baseline", search="paper").baseline
    rows = ((task.id, task.mode, task.order, task.start.date) for task in baseline.tasks)
    return Argument((HEADINGS, *rows), "Baseline")


def measure() -> dict[str, float]:
    """Median seconds. The first call, which loads the kernels, is left out."""
    baseline, changes = _baseline_range(), iter(range(1000))
    bound = [("KP_UPPER_BOUND",)]
    others = [("KP_DEADLINE",), ("KP_PROJECT_ENTROPY",), ("KP_ROBUSTNESS",)]
    forecasts = [("KP_CHANCE", Argument(((500.0,),))), ("KP_FINISH", Argument(((0.8,),)))]

    def seconds(calls: list[tuple], *schedule: Argument) -> float:
        ranges, started = _plan_ranges(next(changes)), time.perf_counter()
        for call in calls:
            assert not isinstance(evaluate(*call, *ranges, *schedule), str), call  # An error.
        return time.perf_counter() - started

    cases = {
        "KP_UPPER_BOUND, 200 tasks": (bound, baseline),
        "KP_UPPER_BOUND without the Baseline range": (bound,),
        "All six functions of the plan, 200 tasks": (bound + others + forecasts, baseline),
    }
    return {
        what: median([seconds(*case) for _ in range(CHANGES + 1)][1:])
        for what, case in cases.items()
    }


if __name__ == "__main__":
    for what, took in measure().items():
        print(f"{what}: {took:.3f} s")
