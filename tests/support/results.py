"""A result made by arithmetic, so that views can be tested without solving anything.

Tasks of two days follow each other on one crew, five to a phase. Every day is a working day.
The buffered schedule gives each task one more day, and the robust one leaves that day idle.
"""

import math
from dataclasses import replace
from datetime import datetime, timedelta

from keelplan._plan.plan import Assignment, Plan, Resource, Task, TaskKind, TaskMode
from keelplan._plan.problems import Problem
from keelplan._plan.working_time import DAY, WorkingTime, instant_of
from keelplan._result import forecast as f
from keelplan._result import result as r
from keelplan._result.workload import Booking, Workload
from support.dated_plans import EVERY_DAY

START = datetime(2027, 3, 1, 8)


def chain_result(count=10, *, name=None, dated=True, chance=0.9, days=2):
    """`name`, if given, is the name of everything that a user can name."""

    def moment(periods, finish=False):
        date = START + timedelta(days=periods, hours=-15 if finish else 0)
        return r.Moment(periods, date if dated else None)

    crew = name or "Crew"
    modes = (TaskMode(480 * days, (Assignment(crew),), name or "Normal"), TaskMode(4800))
    work = [
        Task(f"1.{index + 1}", name or f"Task {index + 1}", modes, level=2)
        for index in range(count)
    ]
    phases = {f"P{first // 5 + 1}": work[first : first + 5] for first in range(0, count, 5)}
    tasks = []
    for id, members in phases.items():
        tasks += [Task(id, name or f"Phase {id[1:]}", kind=TaskKind.SUMMARY), *members]

    def forecast(length):
        curve = tuple(moment(length + step / 10, True) for step in range(101))
        each = tuple(f.TaskForecast(task.id, curve[80], 0.75, 1.0) for task in work)
        drivers = (f.DelayDriver(name or "Storm", None, 3), f.DelayDriver(work[0].name, "1.1", 1))
        percentiles = (curve[50], curve[80], curve[90])
        own = f.OwnRanges(*percentiles, chance, curve)
        finish = f.MilestoneForecast(None, "Project finish", curve[0], curve, drivers)
        figures = (2000, *percentiles, chance, 0.02, 0.5, 0)
        return f.FinishForecast(*figures, curve, each, drivers, own, (finish,))

    def workload(every, duration):
        now = instant_of(START)
        time = WorkingTime.of(EVERY_DAY, range(START.toordinal() - 7, START.toordinal() + 8))
        starts = (now + index * every * DAY for index in range(count))
        bookings = [
            Booking(task.id, 1, start, start + duration * DAY - 15 * 60, time)
            for task, start in zip(work, starts, strict=True)
        ]
        return Workload(bookings, time, [(now, 1)], now)

    def schedule(every, duration, simulated=False):
        held = r.HeldBy("resource", f"{crew}, in use")
        placed = {
            task.id: r.ScheduledTask(
                task.id,
                task.name,
                mode=1,
                order=index + 1,
                start=moment(index * every),
                finish=moment(index * every + duration, True),
                duration=duration,
                slack=0,
                critical=True,
                held_by=held,
                moved=index * every,
            )
            for index, task in enumerate(work)
        }
        spans = {
            id: r.Span(placed[members[0].id].start, placed[members[-1].id].finish)
            for id, members in phases.items()
        }
        finish = placed[work[-1].id].finish
        steps = (r.UseStep(moment(0), 1 if every else count, 1), r.UseStep(finish, 0, 1))
        return r.PlanSchedule(
            finish,
            0.0,
            tuple(placed.values()),
            spans,
            (r.ResourceUse(crew, True, steps, workload(every, duration)),),
            (r.BudgetUse(name or "Money", 900, 1000),),
            forecast(finish.periods) if simulated else None,
        )

    entropy = 2 / 3 * math.log(3)
    buffered = schedule(days + 1, days + 1)
    baseline = schedule(days, days, simulated=True)
    start = START if dated else None
    return r.Result(
        plan=Plan(
            name=name or "Chain", tasks=tuple(tasks), resources=(Resource(crew),), start=start
        ),
        start=moment(0),
        period_minutes=480,
        unlevelled=schedule(0, days),
        stored={task.id: r.Span(moment(0), moment(days, True)) for task in work if dated},
        differences=(r.DateDifference("1.1", 0, -1.5, "it is split"),) if dated else (),
        baseline=baseline,
        lower_bound=baseline.finish,
        proven_optimal=True,
        bottlenecks=(r.Bottleneck(crew, (count - 1) * days, count * (count - 1) * days / 2),),
        buffered=buffered,
        buffers=tuple(
            r.TaskBuffer(task.id, days - 1, days, days + 2, 0, 2, entropy, 1, True) for task in work
        ),
        entropy=count * entropy,
        entropy_deadline=buffered.finish,
        deadline=buffered.finish,
        robust=schedule(days + 1, days, simulated=True),
        assumptions=(name or "Estimates were assumed.",),
        warnings=(Problem("note", name or "The crew is scarce."),),
    )


def stopped_after(result, stage):
    """The result without what the later stages add."""
    if stage != "robust":
        result = replace(result, robust=None, baseline=replace(result.baseline, forecast=None))
    if stage in ("baseline", "unlevelled"):
        deadlines = {"entropy": None, "entropy_deadline": None, "deadline": None}
        result = replace(result, buffered=None, buffers=(), **deadlines)
    if stage == "unlevelled":
        result = replace(result, baseline=None, lower_bound=None, bottlenecks=())
    return result


def with_settings(result, **changes):
    return replace(
        result, plan=replace(result.plan, settings=result.plan.settings.updated(changes))
    )
