"""Writing a schedule as MS Project XML or, for a plan from P6, as XER."""

from collections.abc import Iterator
from pathlib import Path
from typing import Literal

from keelplan._plan.plan import Plan, Rules
from keelplan._plan.problems import Problem, listing, refuse
from keelplan._result.result import Result

from ...files.kinds import BENCHMARKS, TABLES
from ..bridge import process
from ..source.source_file import Source, open_source
from .placement import place, undated
from .write_mspdi import write_mspdi
from .write_xer import write_xer


def check_target(plan: Plan, path: Path) -> None:
    """Refuse an .xml or .xer output that this plan cannot give, before time is spent on it."""
    suffix = path.suffix.lower()
    if suffix == ".xer" and not (plan.rules is Rules.PRIMAVERA and _original(plan)):
        raise refuse(
            "no-xer",
            "An .xer file can be written only for a plan that was read from a P6 export. "
            "Ask for .xml instead: P6 imports MS Project XML too.",
        )
    if suffix == ".xml" and plan.start is None and plan.settings.start is None:
        raise undated()


def write_project(
    result: Result, path: Path, schedule: Literal["robust", "baseline"]
) -> tuple[Problem, ...]:
    """Write the format that the suffix names, and return warnings about what it cannot hold."""
    check_target(result.plan, path)
    placements, source = place(result, schedule), _reopened(result.plan)
    if source and path.suffix.lower() == ".xer":
        data, warnings = write_xer(placements, source)
    else:
        data, warnings = process.call(write_mspdi, placements, source)
    path.write_bytes(data)
    return (*warnings, *placements.warnings, *(_unwritten(result.plan) if source else ()))


def _unwritten(plan: Plan) -> Iterator[Problem]:
    """What an overlay says that the file does not take."""
    # A resource with both a unique ID and a cell is the file's own, described by the overlay.
    if names := [resource.name for resource in plan.resources if resource.id and resource.where]:
        yield Problem(
            "capacities-not-written",
            f"What --with says about {listing(names)} is not written: the file keeps its own "
            "capacities. Enter them in your own program, or go on passing --with.",
        )
    if plan.changes:
        yield Problem(
            "changes-not-written",
            "The dates rest on the options taken on the Changes sheet, which are not all made in "
            "this file. Make them in your own program, and then run without them.",
        )


def _original(plan: Plan) -> Path | None:
    """The project file that the plan was read from, if it was."""
    if plan.source is None or plan.source.suffix.lower() in BENCHMARKS + TABLES:
        return None
    return plan.source


def _reopened(plan: Plan) -> Source | None:
    original = _original(plan)
    return open_source(original, plan.settings.encoding) if original else None
