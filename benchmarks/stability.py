"""How the dates of four schedules hold up on the real plans that are over-allocated."""

import csv
from dataclasses import replace
from itertools import combinations
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import numpy as np

import keelplan
from keelplan._solve.translator import translate
from keelplan.solver.each_stage import Stages
from keelplan.solver.model.solution import Schedule
from keelplan.solver.robust.search import find_robust
from keelplan.solver.runtime.control import Control
from keelplan.solver.scheduling.decoding import decoded
from keelplan.solver.scheduling.network import Network
from keelplan.solver.scheduling.ordering import order_by
from sets import THREADS, Table

SCHEDULES = ("baseline", "even stretch", "slack", "stability")
SEEDED_PLANS = "50-commercial-construction.mpp", "04-building-p6.xer", "52-software-development.mpp"
SEEDS = range(1, 7)
HOTEL_SETTINGS = {"level": "EFFORT", "deadline": "P80"}


class Figures(NamedTuple):
    start_delay: float
    p80: float
    """Both in periods."""
    chance: float
    """Of meeting the deadline."""


def compare(path: Path, settings: dict[str, str]) -> dict[str, Figures]:
    """The forecast for each of `SCHEDULES`."""
    translation = translate(keelplan.read(path, **settings))
    instance, options = translation.instance, replace(translation.options, workers=THREADS)
    stages, control = Stages(instance, options), Control()
    network, shortest = stages.network, stages.baseline(control)
    baseline = shortest.schedule
    forecaster = stages.settle_paces(baseline)
    by_entropy = max(baseline.makespan, stages.buffered(baseline)[1].makespan)
    deadline = stages.deadline(shortest, by_entropy, control)

    def robust(objective: str) -> Schedule:
        chosen = replace(options, objective=objective)
        return find_robust(instance, network, baseline, deadline, chosen, control, forecaster)

    def figures(schedule: Schedule) -> Figures:
        found = forecaster.forecast(schedule, control)
        p80 = translation.axis.finish(found.percentile(80)).periods
        return Figures(found.start_delay, p80, found.chance(deadline))

    stretched = even_stretch(network, baseline, deadline)
    schedules = baseline, stretched, robust("slack"), robust("stability")
    return dict(zip(SCHEDULES, map(figures, schedules), strict=True))


def even_stretch(network: Network, baseline: Schedule, deadline: int) -> Schedule:
    """The baseline with the time to each start grown by one factor, the greatest that fits.

    Time counts from the first start that is not pinned, and due dates are ignored.
    """
    movable = ~network.activities["pinned"]
    first = baseline.starts[movable].min(initial=deadline)
    order, best, low, high = order_by(network, baseline.starts), baseline, 1.0, 3.0
    for _ in range(14):
        factor = (low + high) / 2
        starts = np.rint(first + factor * (baseline.starts - first)).astype(np.int64)
        trial = decoded(network, order, baseline.modes, not_before=starts * movable)
        if trial and trial.makespan <= deadline:
            best, low = trial, factor
        else:
            high = factor
    return best


def real_plans(data: Path) -> Table:
    with (data / "plans" / "plans.csv").open(encoding="utf-8") as listing:
        plans = [row for row in csv.DictReader(listing) if row["over_allocated"] == "yes"]
    table = [["Plan: start delay / P80 / chance", "Tasks", *map(str.capitalize, SCHEDULES)]]
    for plan in plans:
        for settings in ({}, HOTEL_SETTINGS) if "hotel" in plan["file"] else ({},):
            found = compare(data / "plans" / plan["file"], settings).values()
            cells = (f"{delay:.2f} / {p80:.1f} / {chance:.0%}" for delay, p80, chance in found)
            flags = "".join(f" `--{name} {value}`" for name, value in settings.items())
            table.append([plan["file"] + flags, plan["tasks"], *cells])
    return table


def between_seeds(data: Path) -> Table:
    """How far a task's robust start lies from the one that another seed gives it."""
    table = [["Plan", "Mean move, days", "In the pair of seeds that differs most"]]
    for name in SEEDED_PLANS:
        plan = keelplan.read(data / "plans" / name)
        results = (keelplan.compute(plan, seed=seed, workers=THREADS) for seed in SEEDS)
        starts = [np.array([task.start.periods for task in each.robust.tasks]) for each in results]
        moves = [np.abs(one - other).mean() for one, other in combinations(starts, 2)]
        table.append([name, f"{mean(moves):.1f}", f"{max(moves):.1f}"])
    return table
