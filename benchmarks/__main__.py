"""Measure, and rewrite the tables of docs/reference/benchmarks.md. Run nothing else meanwhile."""

import argparse
import re
from pathlib import Path

import advice
import finished
import makespan
import paper
import portfolios
import risks
import skills
import speed
import stability
import updates
from keelplan.solver.warmup import compile_kernels
from sets import Table

ROOT = Path(__file__).resolve().parent.parent
PAGE = ROOT / "docs/reference/benchmarks.md"
SECTIONS = {
    "makespan": makespan.side_by_side,
    "skills": skills.chosen_people,
    "office": skills.large_office,
    "stability": stability.real_plans,
    "seeds": stability.between_seeds,
    "finished": finished.real_projects,
    "updates": updates.beside_first_run,
    "advice": advice.beside_a_run,
    "risks": risks.beside_a_run,
    "portfolios": portfolios.total_delays,
    "many-plans": portfolios.many_plans,
    "speed": speed.whole_runs,
    "scale": speed.scale,
    "table8": paper.table_8,
    "sweep": paper.sweep,
}


def markdown(table: Table) -> str:
    heading, *rows = table
    rule = ["---", *["--:"] * (len(heading) - 1)]
    return "".join(f"| {' | '.join(row)} |\n" for row in (heading, rule, *rows))


def main() -> None:
    parser = argparse.ArgumentParser(prog="dev.py bench", description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)}; default all")
    parser.add_argument("--data", type=Path, default=ROOT.parent / "shared" / "data")
    arguments, sections = parser.parse_args(), SECTIONS
    if unknown := set(arguments.sections) - set(sections):
        parser.error(f"there is no section {', '.join(unknown)}")
    if not (arguments.data / "benchmarks").is_dir():
        parser.error(f"{arguments.data} has no benchmarks folder: see {PAGE.name}, and give --data")
    compile_kernels()
    for name in arguments.sections or sections:
        table = markdown(sections[name](arguments.data))
        print(table, flush=True)
        page = PAGE.read_text(encoding="utf-8")
        old = re.search(f"(?s)<!-- {name} -->\n(.*?)<!-- end -->", page)
        assert old, f"{PAGE.name} has no place for {name}"
        PAGE.write_text(page[: old.start(1)] + table + page[old.end(1) :], encoding="utf-8")


if __name__ == "__main__":
    main()
