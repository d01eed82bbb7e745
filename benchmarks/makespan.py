"""Stage I beside the paper's search, the priority rules and PyJobShop."""

import math
from itertools import product
from pathlib import Path
from statistics import mean

import keelplan
from keelplan._solve.translator import translate
from keelplan.solver.baseline.feasibility import feasible_modes
from keelplan.solver.baseline.priority_rules import MODE_RULES, PRIORITY_RULES, PriorityRules
from keelplan.solver.runtime.control import Control
from keelplan.solver.scheduling.decoding import decoded
from keelplan.solver.scheduling.network import pack, spare_budgets
from keelplan.solver.scheduling.ordering import order_by
from sets import THREADS, Case, Table, sample

SETS = ("j10", "j20", "j30", "mmlib50", "mmlib100", "mmlibplus", "j120", "rg300", "mm50", "mm100")
SAMPLE, SECONDS, QUICK_SECONDS = 10, 5, 0.25


def ours(case: Case, **settings: str | float) -> float:
    plan = keelplan.read(case.path, stop_after="baseline", workers=THREADS, runs=10)
    result = keelplan.compute(plan, **settings)
    fell_back = any(warning.code == "paper-search-failed" for warning in result.warnings)
    return math.inf if fell_back or not result.baseline else result.baseline.makespan


def by_rules(case: Case) -> dict[str, float]:
    """Each priority rule's makespan, in one pass with the best mode list that keeps the budgets."""
    instance = translate(keelplan.read(case.path, stop_after="baseline")).instance
    network = pack(instance)
    rules = PriorityRules(network)
    lists = [*map(rules.modes, MODE_RULES), feasible_modes(instance, network, Control())]
    makespans = dict.fromkeys(PRIORITY_RULES, math.inf)
    for modes, rule in product(lists, PRIORITY_RULES):
        schedule = decoded(network, order_by(network, rules.priority(rule, modes)), modes)
        if schedule and (spare_budgets(network, modes) >= 0).all():
            makespans[rule] = min(makespans[rule], schedule.makespan)
    return makespans


def peer(case: Case) -> float:
    import pyjobshop

    data = pyjobshop.read(case.path, "patterson" if case.path.suffix == ".rcp" else "psplib")
    solved = pyjobshop.solve(data, time_limit=SECONDS, num_workers=THREADS, display=False)
    return float(solved.objective)


def _gap(cases: list[Case], makespans: list[float]) -> str:
    gaps = [
        case.gap(found) for case, found in zip(cases, makespans, strict=True) if found < math.inf
    ]
    unsolved = f" ({len(cases) - len(gaps)} unsolved)" if len(gaps) < len(cases) else ""
    return f"{mean(gaps):.2f}%{unsolved}" if gaps else "none solved"


def _row(name: str, cases: list[Case]) -> list[str]:
    rules = [by_rules(case) for case in cases]
    rule = min(PRIORITY_RULES, key=lambda rule: sum(min(each[rule], 1e6) for each in rules))
    columns = [
        [ours(case, time_limit=SECONDS) for case in cases],
        [ours(case, time_limit=QUICK_SECONDS) for case in cases],
        [ours(case, search="paper") for case in cases],
        [each[rule] for each in rules],
    ]
    if cases[0].path.suffix != ".sch":
        columns.append([peer(case) for case in cases])
    cases = [
        Case(case.path, case.best_known or int(min(found)))
        for case, *found in zip(cases, *columns, strict=True)
    ]
    gaps = [_gap(cases, column) for column in columns]
    gaps[3] += f" {rule}"
    return [name, *gaps, *["cannot read"] * (5 - len(gaps))]


def side_by_side(data: Path) -> Table:
    heading = [
        "Set",
        f"keelplan, {SECONDS} s",
        f"keelplan, {QUICK_SECONDS} s",
        "`--search paper`",
        "Best priority rule",
        f"PyJobShop, {SECONDS} s",
    ]
    return [heading, *(_row(name, sample(data, name, SAMPLE)) for name in SETS)]
