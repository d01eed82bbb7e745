"""Time and memory: whole commands, simulation, and how a schedule's cost grows."""

import csv
import os
import subprocess
import sys
import tempfile
import time
import timeit
import tracemalloc
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import cycle
from pathlib import Path
from statistics import median

import numpy as np
import psutil

import keelplan
import recalculation
from keelplan._plan.limits import MAX_LINKS, MAX_TASKS
from keelplan._solve.translator import translate
from keelplan.solver.each_stage import Stages
from keelplan.solver.model.instance import Activity, Instance, Link, Mode, Renewable
from keelplan.solver.model.options import Options
from keelplan.solver.runtime.control import Control
from keelplan.solver.scheduling.decoding import decode, new_decoder, new_schedule
from keelplan.solver.scheduling.network import pack
from keelplan.solver.scheduling.ordering import order_by
from keelplan.solver.simulation.forecast import Forecaster
from keelplan.solver.stages import solve
from sets import THREADS, Table

TURNS, PER_TURN = 15, 5
KEELPLAN = ["-m", "keelplan"]
COMPILE = ["-c", "from keelplan.solver.warmup import compile_kernels; compile_kernels()"]


def made_up(tasks: int, period: int = 1, seed: int = 1) -> Instance:
    """Tasks of 1 to 10 days, each after two of the 50 before it and on two of 8 scarce crews.

    With a period of more than a tick, the durations are no longer whole days.
    """
    random, minutes = np.random.default_rng(seed), np.random.default_rng(seed + 1)
    activities, links = [], []
    for index in range(tasks):
        duration = int(random.integers(1, 11)) * period - int(minutes.integers(period) // 2)
        demand = tuple((int(k), int(random.integers(1, 4))) for k in random.permutation(8)[:2])
        activities.append(Activity(str(index), (Mode(duration, demand),)))
        links += [Link(int(k), index) for k in index - 1 - random.permutation(50)[:2] if k >= 0]
    crews = tuple(Renewable(str(k), ((0, 5),)) for k in range(8))
    return Instance(tuple(activities), tuple(links), crews, period=period)


def write_largest_plan(path: Path) -> None:
    """A sheet at the limits: each task follows some of the 200 before it, a third not plainly."""
    random, endings = np.random.default_rng(1), ("", "", "", "", "SS", "FS+1h")
    with path.open("w", encoding="utf-8", newline="") as file:
        sheet = csv.writer(file)
        sheet.writerow(["ID", "Name", "Duration", "Predecessors", "Resources"])
        for task in range(1, MAX_TASKS + 1):
            before = task - 1 - random.permutation(min(200, task - 1))[: MAX_LINKS // MAX_TASKS]
            kinds = random.choice(endings, len(before))
            links = ",".join(f"{other}{kind}" for other, kind in zip(before, kinds, strict=True))
            hours = random.integers(1, 10)
            sheet.writerow([task, f"Task {task}", f"{hours}h", links, f"Crew {task % 20}"])


def _seconds(work: Callable[[], object], repeats: int = 3) -> float:
    return median(timeit.repeat(work, number=1, repeat=repeats))


def _peak_megabytes(work: Callable[[], object]) -> float:
    """Kernels allocate nothing, so Python's own tracing sees every array."""
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20


def _command(arguments: list[str], repeats: int = 3, **environment: str) -> list[str]:
    """The median wall time, and the peak memory of the process and its children together."""
    times, peak = [], 0
    for _ in range(repeats):
        began = time.perf_counter()
        process = psutil.Popen(
            [sys.executable, "-P", *arguments],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env=os.environ | environment,
        )
        while process.poll() is None:
            with suppress(psutil.Error):
                family = (process, *process.children(recursive=True))
                peak = max(peak, sum(each.memory_info().rss for each in family))
            time.sleep(0.02)
        times.append(time.perf_counter() - began)
        assert process.returncode in (0, 1) if "report" in arguments else not process.returncode
    return [f"{median(times):.2f} s", f"{peak / 2**20:.0f} MB"]


def _forecasting(instance: Instance) -> Callable[[int, int], object]:
    """Gives a function that forecasts the baseline with so many runs and workers."""
    stages = Stages(instance, Options(workers=THREADS, cycles=1))
    schedule = stages.baseline(Control()).schedule
    return lambda runs, workers: Forecaster(
        instance, stages.network, schedule, Options(runs=runs, workers=workers)
    ).forecast(schedule, Control())


def _simulation(name: str, instance: Instance, runs: int) -> Table:
    """The time for a task in a run is that of the further runs in a forecast twice as long."""
    simulate = _forecasting(instance)
    whole = partial(simulate, runs, THREADS)
    short, long = (_seconds(partial(simulate, count, 1)) for count in (runs // 2, runs))
    each = (long - short) / (runs - runs // 2) / len(instance.activities)
    return [
        [
            f"Forecast, {name}, {runs:,} runs",
            f"{_seconds(whole):.2f} s",
            f"{_peak_megabytes(whole):.1f} MB",
        ],
        [f"A task in a run on one thread, {name}", f"{1e9 * each:.0f} ns", "–"],
    ]


def whole_runs(data: Path) -> Table:
    plans = data.resolve() / "plans"
    hotel = translate(keelplan.read(plans / "01-hotel.xer")).instance
    table = [
        ["What", "Time", "Peak memory"],
        ["`keelplan --help`", *_command([*KEELPLAN, "--help"], 9)],
    ]
    with tempfile.TemporaryDirectory() as scratch:
        table.append(["Compiling all kernels, once", *_command(COMPILE, 1, KEELPLAN_CACHE=scratch)])
        for name in ("50-commercial-construction.mpp", "01-hotel.xer"):
            run = [*KEELPLAN, "run", str(plans / name), "-o", str(Path(scratch, "result.xlsx"))]
            table.append([f"`keelplan run {name}`", *_command(run, 1 if "hotel" in name else 3)])
        write_largest_plan(largest := Path(scratch, "largest.csv"))
        label = f"`keelplan check`, {MAX_TASKS:,} tasks and {MAX_LINKS:,} links"
        table.append([label, *_command([*KEELPLAN, "check", str(largest)], 1)])
        config = Path(scratch, "report.toml")
        config.write_text(f"inputs = ['{plans}/[0-9]*']\noutput = 'reports'", encoding="utf-8")
        for label in ("`keelplan report` on the real plans", "The same again, nothing changed"):
            table.append([label, *_command([*KEELPLAN, "report", str(config)], 1)])
    table += _simulation("200 tasks", made_up(200), 10_000)
    table += _simulation("01-hotel.xer", hotel, 2000)
    return table + [[what, f"{took:.2f} s", "–"] for what, took in recalculation.measure().items()]


def _one_schedule(tasks: int, period: int) -> Callable[[], object]:
    """Each call decodes a new list. Small plans take turns, or their branches would be learnt."""
    networks = [pack(made_up(tasks, period, 1 + each)) for each in range(max(1, 5000 // tasks))]
    jitters = np.random.default_rng(3).uniform(0, 50, (TURNS * PER_TURN, tasks))
    plans = cycle([(network, new_decoder(network)) for network in networks])
    modes = np.zeros(tasks, np.int64)
    calls = [
        (network, decoder, new_schedule(order_by(network, np.arange(tasks) + jitter), modes))
        for jitter, (network, decoder) in zip(jitters, plans, strict=False)
    ]
    return lambda: decode(*calls.pop(), 1)


def _scale_row(instance: Instance, one_schedule: float) -> list[str]:
    memory = _peak_megabytes(lambda: new_decoder(pack(instance)))
    whole = _seconds(lambda: solve(instance, Options(workers=THREADS), Control()), 1)
    plan = f"{len(instance.activities):,} tasks in {'minutes' if instance.period > 1 else 'days'}"
    return [plan, f"{1000 * one_schedule:.3g} ms", f"{memory:.2g} MB", f"{whole:.1f} s"]


def scale(data: Path) -> Table:
    solve(made_up(50), Options(workers=THREADS), Control())  # loads the kernels
    sizes = ((50, 1), (50, 480), (500, 1), (500, 480), (5000, 1), (5000, 480), (50_000, 1))
    instances = [made_up(*size) for size in sizes]
    # The sizes take turns, so that a slow spell of the machine falls on all alike.
    passes = [_one_schedule(*size) for size in sizes]
    turns = [[_seconds(each, PER_TURN) for each in passes] for _ in range(TURNS)]
    heading = ["Plan", "One schedule", "Its memory", "All stages and forecasts"]
    return [heading, *map(_scale_row, instances, map(median, zip(*turns, strict=True)))]
