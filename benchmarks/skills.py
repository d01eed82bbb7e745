"""Choosing people: the gap on MSPSP-InstLib, and the time that a large office takes."""

import csv
import json
import random
import re
import time
from datetime import date, datetime, timedelta
from pathlib import Path
from statistics import mean

import keelplan
from keelplan._plan.personal_calendars import on_weekdays, part_time
from keelplan._plan.plan import (
    Assignment,
    Calendar,
    Plan,
    Resource,
    SpecialDays,
    Task,
    TaskLink,
    TaskMode,
)
from sets import THREADS, Case, Table

SECONDS, DAY = 2, 480
SETS = {"set1a": "1'a, 20 tasks", "set1b": "1'b, 40 tasks"}
START = date(2027, 3, 1)


def _array(text: str, name: str) -> list:
    """Of a MiniZinc data file. A matrix is a list of rows."""
    body = text.partition(f"\n{name} = [")[2].partition("];")[0]
    rows = [json.loads(f"[{row}]") for row in re.findall(r"\w[\w,\s]*\w|\w", body)]
    return rows if "|" in body else rows[0]


def instance(path: Path) -> Plan:
    text = path.read_text(encoding="utf-8")
    links = list(zip(_array(text, "pred"), _array(text, "succ"), strict=True))
    rows = zip(_array(text, "dur"), _array(text, "sreq"), strict=True)
    tasks = [
        Task(
            str(id),
            f"Task {id}",
            (
                TaskMode(
                    days * DAY, tuple(Assignment(f"S{k}", n) for k, n in enumerate(needs) if n)
                ),
            ),
            tuple(TaskLink(str(source)) for source, target in links if target == id),
        )
        for id, (days, needs) in enumerate(rows, 1)
    ]
    mastery = _array(text, "mastery")
    people = [
        Resource(f"P{at}", capacity=1, skills=tuple(f"S{k}" for k, has in enumerate(row) if has))
        for at, row in enumerate(mastery)
    ]
    skills = [Resource(f"S{k}", is_skill=True) for k in range(len(mastery[0]))]
    return Plan(name=path.stem, tasks=tuple(tasks), resources=(*people, *skills))


def office(tasks: int = 1000, people: int = 50, skills: int = 10) -> Plan:
    """Everyone has up to three skills and two spells of leave, and a quarter work part time."""
    draw, names, usual = random.Random(1), [f"S{k}" for k in range(skills)], Calendar()
    weeks = [*[usual] * 6, on_weekdays(usual, range(4), None), part_time(usual, 0.6)]
    resources, calendars = [Resource(name, is_skill=True) for name in names], [usual]
    for at in range(people):
        firsts = (START + timedelta(days=draw.randrange(tasks // 3)) for _ in range(2))
        leave = tuple(SpecialDays(day, day + timedelta(draw.choice([2, 6, 13]))) for day in firsts)
        calendars.append(Calendar(f"P{at}", draw.choice(weeks).week, leave))
        has = dict.fromkeys([names[at % skills], *draw.sample(names, draw.randint(0, 2))])
        resources.append(Resource(f"P{at}", capacity=1, calendar=f"P{at}", skills=tuple(has)))

    def task(id: int) -> Task:
        needed = draw.sample(names, draw.choice([1, 1, 2]))
        needs = tuple(Assignment(skill, draw.choice([1, 1, 1, 2])) for skill in needed)
        before = draw.sample(range(max(0, id - tasks // 12), id), min(id, draw.randint(0, 2)))
        mode = TaskMode(draw.randint(1, 10) * DAY, needs)
        return Task(str(id), f"Task {id}", (mode,), tuple(TaskLink(str(each)) for each in before))

    return Plan(
        name="Office",
        tasks=tuple(map(task, range(tasks))),
        resources=tuple(resources),
        calendars=tuple(calendars),
        start=datetime(START.year, START.month, START.day),
    )


def _makespan(case: Case) -> float:
    settings = {"stop_after": "baseline", "time_limit": SECONDS, "workers": THREADS, "runs": 10}
    return keelplan.compute(instance(case.path), **settings).baseline.makespan


def chosen_people(data: Path) -> Table:
    table = [["Set", "Instances", "Mean gap", "Worst gap", "Better / equal / worse"]]
    for name, label in SETS.items():
        with (data / "skills" / f"{name}.csv").open(encoding="utf-8") as listed:
            cases = [
                Case(data / "skills" / name / f"{row['instance']}.dzn", int(row["best_known"]))
                for row in csv.DictReader(listed)
            ]
        gaps = [case.gap(_makespan(case)) for case in cases]
        signs = [(gap > 0) - (gap < 0) for gap in gaps]
        counts = " / ".join(str(signs.count(sign)) for sign in (-1, 0, 1))
        table.append([label, str(len(cases)), f"{mean(gaps):.2f}%", f"{max(gaps):.2f}%", counts])
    return table


def large_office(data: Path) -> Table:
    plan, began = office(), time.process_time()
    result = keelplan.compute(plan, workers=THREADS)
    seconds, lengths = time.process_time() - began, (result.baseline.finish, result.lower_bound)
    return [
        ["Plan", "Processor time, both threads", "Baseline, working days", "Lower bound"],
        [
            "1,000 tasks, 50 people, 10 skills",
            f"{seconds:.0f} s",
            *(f"{each.periods:.0f}" for each in lengths),
        ],
    ]
