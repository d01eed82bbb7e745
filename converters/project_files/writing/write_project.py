"""Writing a schedule as MS Project XML or, for a plan from P6, as XER."""

from collections.abc import Iterator
from pathlib import Path
from typing import Literal

from keelplan._plan.plan import Plan, Rules
from keelplan._plan.problems import Problem, counted, listing, refuse
from keelplan._result.result import Result
from keelplan._result.written import Written

from ...files.kinds import BENCHMARKS, TABLES
from ..bridge import process
from ..source.source_file import Source, open_source
from .additions import about_required_date, added
from .holds import with_holds
from .placement import WriteTarget, place, undated
from .taken_changes import about_changes, changed_crews
from .write_mspdi import write_mspdi
from .write_xer import write_xer

_TEXT_FIELDS = {"links": 2, "constraints": 1, "fields": 0}
"""How many MS Project must have free for the notes by which the next run undoes a write."""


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
    spare, needed = plan.as_filed.spare_fields, _TEXT_FIELDS[plan.settings.hold_by or "constraints"]
    if suffix == ".xml" and spare is not None and spare < needed and _is_levelled(plan):
        raise refuse(
            "no-free-field",
            f"keelplan needs {counted(needed, 'text field')} of the tasks to remember what it adds "
            f"to the plan, and {30 - spare} of the 30 are in use. Clear "
            f"{counted(needed - spare, 'field')}, name and all, or give --hold-by fields.",
        )


def _is_levelled(plan: Plan) -> bool:
    return plan.settings.stop_after != "unlevelled"


def write_project(result: Result, path: Path, schedule: Literal["robust", "baseline"]) -> Written:
    """Write the format that the suffix names. If `schedule` was not run, the latest that was."""
    plan, is_xer = result.plan, path.suffix.lower() == ".xer"
    check_target(plan, path)
    source = _reopened(plan)
    converts = not (is_xer or (source and source.format.ms_project))
    target = WriteTarget(is_xer, plan.settings.hold_by or "constraints", converts)
    chosen = (result.robust if schedule == "robust" else None) or result.baseline
    chosen = chosen or result.unlevelled
    placements = with_holds(place(result, chosen, target), result, chosen)
    if source and is_xer:
        data, warnings = write_xer(placements, source)
    else:
        data, warnings = process.call(write_mspdi, placements, source)
    path.write_bytes(data)
    warnings += [*placements.warnings, *(_unwritten(plan, target) if source else ())]
    return Written([*about_required_date(placements), *warnings], added(placements))


def _unwritten(plan: Plan, target: WriteTarget) -> Iterator[Problem]:
    """What an overlay says that the file does not take."""
    # A resource with both a unique ID and a cell is the file's own, described by the overlay.
    changed = changed_crews(plan)
    if names := [r.name for r in plan.resources if r.id and r.where and r not in changed]:
        yield Problem(
            "capacities-not-written",
            f"What --with says about {listing(names)} is not written: the file keeps its own "
            "capacities. Enter them in your own program, or go on passing --with.",
        )
    yield from about_changes(plan, target.is_xer, target.keeps_plan)


def _original(plan: Plan) -> Path | None:
    """The project file that the plan was read from, if it was."""
    if plan.source is None or plan.source.suffix.lower() in BENCHMARKS + TABLES:
        return None
    return plan.source


def _reopened(plan: Plan) -> Source | None:
    original = _original(plan)
    return open_source(original, plan.settings.encoding) if original else None
