"""How long a run takes with a large risk register and weather, beside one without."""

import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import xlsxwriter

import keelplan
from sets import Table

PLAN = "01-hotel.xer"
RISKS, REPEATS = 200, 3
_HEADINGS = (
    "Risk", "Probability", "Optimistic", "Most likely", "Pessimistic", "Tasks",
    "Probability after", "Mitigation cost",
)  # fmt: skip


def write_register(plan: keelplan.Plan, path: Path) -> None:
    """Half the risks add days to three tasks, and half a percentage to all with some code.

    Every risk has a mitigation, and weather can stop the whole construction phase.
    """
    draw = random.Random(1)
    work = [task for task in plan.tasks if task.kind.scheduled and task.modes[0].minutes]
    groups = sorted({f"{name}={value}" for task in work for name, value in task.codes})
    rows: list[tuple[object, ...]] = [_HEADINGS]
    for number in range(RISKS):
        few = ";".join(task.code for task in draw.sample(work, 3))
        impact = ("0%", "2%", "8%", draw.choice(groups)) if number % 2 else (5, 10, 30, few)
        chance = draw.uniform(0.05, 0.5)
        rows.append((f"Risk {number}", chance, *impact, chance / 3, 1000 * draw.randint(1, 50)))
    weather = [
        ("Tasks", "Month", "Chance"),
        ("Phase Code=C", "Nov-Mar", 0.15),
        ("", "Apr-Oct", 0.04),
    ]
    with xlsxwriter.Workbook(path) as book:
        for name, table in ("Risks", rows), ("Weather", weather):
            sheet = book.add_worksheet(name)
            for number, row in enumerate(table):
                sheet.write_row(number, 0, row)


def _seconds(*arguments: object) -> float:
    began = time.perf_counter()
    command = [sys.executable, "-P", "-m", "keelplan", "run", *map(str, arguments)]
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - began


def beside_a_run(data: Path) -> Table:
    """Median wall times. The two runs take turns, so that both meet the same machine."""
    plan = data / "plans" / PLAN
    with tempfile.TemporaryDirectory() as scratch:
        register, output = Path(scratch, "register.xlsx"), ("-o", Path(scratch, "out.xlsx"))
        write_register(keelplan.read(plan), register)
        turns = [
            (_seconds(plan, *output), _seconds(plan, *output, "--with", register))
            for _ in range(REPEATS)
        ]
    plain, listed = map(median, zip(*turns, strict=True))
    return [
        ["Plan", "No register", f"{RISKS} risks and weather", "Ratio"],
        [PLAN, f"{plain:.1f} s", f"{listed:.1f} s", f"{listed / plain:.2f}"],
    ]
