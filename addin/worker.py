"""The process that does a button's work while Excel stays usable. It never talks to Excel."""

import os
import pickle
import re
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path, PurePath
from typing import TypeVar

import psutil

import keelplan
from keelplan._plan.problems import counted, refuse
from keelplan._plan.record import Dates, Record
from keelplan._show.handout_kinds import Handout, check_handout
from keelplan._write import check_output
from keelplan.converters.files.project_outputs import EACH_PROJECT
from keelplan.converters.formats import read_sheets
from keelplan.converters.spreadsheets import Grid
from keelplan.solver.runtime.processes import start_python

from .cloud_files import file_to_read, file_to_write
from .outcomes import attempt, listed
from .protocol import JobFolder, JobStatus, Order

HANDOUTS: dict[str, tuple[Handout, int | None]] = {
    "ahead3": ("look-ahead", 3),
    "ahead6": ("look-ahead", 6),
    "client": ("client", None),
    "risks": ("risk-report", None),
}
"""By action, with their weeks."""
_Found = TypeVar("_Found")


@dataclass(frozen=True)
class Request:
    order: Order
    grids: tuple[Grid, ...] = ()
    """The sheets of the workbook that asked."""
    excel: int | None = None
    """Its process. Once that is gone, nobody waits for the search."""
    book_path: str = ""
    """Where that workbook is saved, which may be a web address."""


def start_worker(request: Request) -> None:
    """Start a process that outlives this one, and hand it the request through a pipe."""
    folder = JobFolder(request.order.folder)
    with folder.log.open("ab") as log:
        worker = start_python(
            "keelplan.addin.worker",
            cwd=folder.path,
            stdin=subprocess.PIPE,
            stdout=log,
            stderr=log,
            flags=getattr(subprocess, "BELOW_NORMAL_PRIORITY_CLASS", 0),
            start_new_session=os.name == "posix",
        )
    assert worker.stdin
    with worker.stdin as pipe:
        pickle.dump(request, pipe)


def carry_out(request: Request) -> None:
    folder = JobFolder(request.order.folder)
    action = request.order.action
    folder.report(attempt(folder, "preparing", lambda: ACTIONS[action](request, folder)))


def _compute(request: Request, folder: JobFolder) -> JobStatus:
    plan = replace(_plan(request), source=Path(request.order.book))  # Summary names it.
    if request.order.action == "afresh":
        plan = replace(plan, settings=replace(plan.settings, afresh=True))
    return _to_deliver(_solve(keelplan.compute, plan, request, folder), folder)


def _advise(request: Request, folder: JobFolder) -> JobStatus:
    advice = _solve(keelplan.advise, _plan(request), request, folder)
    return _to_deliver(advice.taking(), folder)  # Nothing is taken until the planner says so.


def _to_deliver(result: keelplan.Result | keelplan.Advice, folder: JobFolder) -> JobStatus:
    # Excel cannot open two workbooks of one name, so this one bears the job's.
    path = folder.path / f"Result {folder.path.name}.xlsx"
    keelplan.write(result, path)
    return JobStatus("solved", workbooks=(path,))


def _export(request: Request, folder: JobFolder) -> JobStatus:
    plan, path = _plan(request), file_to_write(request.order.file)
    path = _for_each_project(plan, path)
    check_output(plan, path)
    result = _solve(keelplan.compute, plan, request, folder)
    if folder.cancelled():
        return JobStatus("done", "The export was cancelled. Nothing was written.")
    written = keelplan.write(result, path, hold_by=plan.settings.hold_by or "links")
    heading = f"Wrote {path}. In MS Project, use File > Open.\n{written.added}"
    return listed(folder, "done", heading, (*written, *result.warnings))


def _hand_out(request: Request, folder: JobFolder) -> JobStatus:
    plan, path = _plan(request), file_to_write(request.order.file)
    view, weeks = HANDOUTS[request.order.action]
    if path.name.casefold() == PurePath(request.order.book).name.casefold():
        raise refuse("output-is-input", f"{path.name} is the plan's own name. Choose another.")
    path = path if view == "look-ahead" else _for_each_project(plan, path)
    check_handout(plan, path, view)
    check_output(plan, path)
    result = _solve(keelplan.compute, plan, request, folder)
    if folder.cancelled():
        return JobStatus("done", "The handout was cancelled. Nothing was written.")
    keelplan.write(result, path, view=view, weeks=weeks)
    text = f"Wrote {path}."
    if _dates(plan.previous.record if plan.previous else None) != _dates(result.record):
        text += (
            "\n\nThis workbook's result sheets do not hold these dates. Press Compute robust "
            "schedule, so that they do and the next update starts from them."
        )
    return JobStatus("done", text)


def _dates(record: Record | None) -> dict[str, Dates]:
    records = (record.projects or {"": record}) if record else {}
    return {f"{name}:{task.key}": task.dates for name, own in records.items() for task in own.tasks}


def _check(request: Request, folder: JobFolder) -> JobStatus:
    plan = _plan(request)
    warnings = keelplan.check(plan)
    tasks = counted(sum(task.kind.scheduled for task in plan.tasks), "task")
    heading = f"The plan can be scheduled: {tasks}, no errors, {counted(len(warnings), 'warning')}."
    remarks = (keelplan.Problem("remark", remark) for remark in plan.remarks)
    return listed(folder, "done", heading, (*warnings, *remarks))


def _import(request: Request, folder: JobFolder) -> JobStatus:
    from keelplan.converters.spreadsheets.writing import write_plan_workbook

    source = file_to_read(request.order.file)
    folder.say(f"reading {source.name}")
    plan = keelplan.read(source)
    if plan.projects:
        raise refuse("one-file-each", f"{source.name} holds several projects. Open it as it is.")
    # The new workbook takes this name, which Excel wants short and free of brackets.
    path = folder.path / (re.sub(r"[^\w -]", "_", source.stem)[:60] + ".xlsx")
    write_plan_workbook(plan, path)
    told = listed(folder, "done", f"Imported {source.name}.", plan.warnings)
    return JobStatus("done", told.text if plan.warnings else "", (*told.workbooks, path))


def _new(request: Request, folder: JobFolder) -> JobStatus:
    from keelplan.templates.workbooks import write_template

    example = request.order.action == "example"
    path = folder.path / ("Example.xlsx" if example else "Plan.xlsx")
    write_template(path, example=example)
    return JobStatus("done", workbooks=(path,))


ACTIONS: dict[str, Callable[[Request, JobFolder], JobStatus]] = {
    "compute": _compute,
    "afresh": _compute,
    "advise": _advise,
    "export": _export,
    **dict.fromkeys(HANDOUTS, _hand_out),
    "check": _check,
    "import": _import,
    "new": _new,
    "example": _new,
}


def _plan(request: Request) -> keelplan.Plan:
    """The files that a Projects sheet lists lie beside the workbook, or beside its synced copy."""
    book = Path(request.order.book)
    with suppress(keelplan.InputError):
        book = file_to_read(request.book_path).parent / book
    return read_sheets(request.grids, book, {})


def _for_each_project(plan: keelplan.Plan, path: Path) -> Path:
    """In a portfolio, the chosen name is the beginning of each project's."""
    return path.with_name(f"{path.stem} {EACH_PROJECT}{path.suffix}") if plan.projects else path


def _solve(
    method: Callable[..., _Found], plan: keelplan.Plan, request: Request, folder: JobFolder
) -> _Found:
    def progress(stage: str, done: float) -> None:
        folder.say(f"{stage}, {done:.0%}")

    def cancelled() -> bool:
        return folder.cancelled() or not (request.excel is None or psutil.pid_exists(request.excel))

    result = method(plan, progress=progress, cancelled=cancelled)
    folder.say("writing the result")
    return result


if __name__ == "__main__":
    carry_out(pickle.load(sys.stdin.buffer))
