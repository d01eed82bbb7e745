"""Several plans on shared crews: the MISTA 2013 challenge, and many large plans at once."""

import csv
import tempfile
from dataclasses import replace
from datetime import date, datetime
from pathlib import Path

import numpy as np

import keelplan
from keelplan._plan.plan import Plan, Project, ResourceKind
from keelplan._plan.projects import Renaming
from keelplan._portfolio.merging import merged
from sets import THREADS, Table
from speed import KEELPLAN, _command

SECONDS = {"A": 60, "B": 6}
PUBLISHED = {"A": "2,458", "B": "–"}
PLAN_COUNTS, TASKS_EACH, CREWS = (5, 10, 20), 500, 12
MONDAY = date(2027, 3, 1)


def _working_day(number: int, hour: int) -> datetime:
    day = np.busday_offset(MONDAY, number).item()
    return datetime(day.year, day.month, day.day, hour)


def _on_shared_crews(plan: Plan, name: str, shared: list[int]) -> Plan:
    """A crew whose shared capacity is -1 is the project's own."""
    crews = [each for each in plan.resources if each.kind is ResourceKind.WORK]
    limits = {each.name: limit for each, limit in zip(crews, shared, strict=False)}
    own = {crew: f"{crew} of {name}" for crew, limit in limits.items() if limit < 0}
    renaming = Renaming(str, str, own, levels=0, project=0)
    resources = (
        replace(each, capacity=limits[each.name]) if limits.get(each.name, -1) >= 0 else each
        for each in plan.resources
    )
    return replace(
        plan,
        tasks=tuple(map(renaming.task, plan.tasks)),
        resources=tuple(map(renaming.resource, resources)),
    )


def read_instance(index: Path) -> Plan:
    """Each project is due at its release plus its critical path."""
    count, *words = index.read_text(encoding="utf-8").split()
    shared, projects = [int(word) for word in words[-4:]], []
    for number in range(int(count)):
        release, length, file = words[3 * number : 3 * number + 3]
        plan = _on_shared_crews(keelplan.read(index.parent / file), f"job{number + 1}", shared)
        start, due = _working_day(int(release), 8), _working_day(int(release) + int(length) - 1, 17)
        projects.append(Project(f"job{number + 1}", replace(plan, start=start, due=due)))
    return merged(projects)


def total_delay(plan: Plan, seconds: float) -> float:
    how = {"stop_after": "baseline", "workers": THREADS, "runs": 10, "time_limit": seconds}
    projects = keelplan.compute(plan, **how).projects
    return sum(each.baseline.makespan - each.standing.due.periods for each in projects)


def total_delays(data: Path) -> Table:
    rows = [["Set", "Time limit", "Total delay", "Best published"]]
    for name, seconds in SECONDS.items():
        plans = [read_instance(data / "portfolios" / f"{name}-{n}.txt") for n in range(1, 11)]
        delay = sum(total_delay(plan, seconds) for plan in plans)
        rows.append([name, f"{seconds} s", f"{delay:,.0f}", PUBLISHED[name]])
    return rows


def _write_plan(path: Path, seed: int) -> Path:
    """Tasks of 1 to 10 days, each after two of the 25 before it and on one or two of the crews."""
    random = np.random.default_rng(seed)
    with path.open("w", encoding="utf-8", newline="") as file:
        sheet = csv.writer(file)
        sheet.writerow(["ID", "Name", "Duration", "Predecessors", "Resources"])
        for task in range(1, TASKS_EACH + 1):
            before = task - 1 - random.permutation(min(25, task - 1))[:2]
            crews = random.permutation(CREWS)[: random.integers(1, 3)]
            needs = ";".join(f"Crew {crew}[{random.integers(1, 3)}00%]" for crew in crews)
            links = ";".join(map(str, before))
            sheet.writerow([task, f"Work {seed}.{task}", random.integers(1, 11), links, needs])
    return path


def many_plans(data: Path) -> Table:
    rows = [["Plans", "Tasks", "Whole command", "Memory"]]
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        files = [_write_plan(folder / f"job{n}.csv", n) for n in range(max(PLAN_COUNTS))]
        limits = folder / "crews.csv"
        limits.write_text("Resource,Capacity\n" + "".join(f"Crew {n},12\n" for n in range(CREWS)))
        for count in PLAN_COUNTS:
            flags = "--start", MONDAY, "--with", limits, "--workers", THREADS
            run = *KEELPLAN, "run", *files[:count], *flags, "-o", folder / "result.xlsx"
            figures = _command(list(map(str, run)), repeats=1)
            rows.append([str(count), f"{count * TASKS_EACH:,}", *figures])
    return rows
