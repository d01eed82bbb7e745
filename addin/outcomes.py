"""Turn whatever becomes of a job into a status that a planner can read."""

import traceback
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Literal, TypeVar

from keelplan._plan.machine_faults import machine_fault
from keelplan._plan.problems import InputError, Problem, counted
from keelplan.converters.files.safe_text import printable

from .protocol import JobFolder, JobStatus

DIALOG_LETTERS = 880
"""VBA's MsgBox cuts text off at about 1,000, and we may add a closing line."""
_Done = TypeVar("_Done")


def attempt(folder: JobFolder, doing: str, work: Callable[[], _Done]) -> _Done | JobStatus:
    """Do the work, keeping Excel informed. A failure becomes a status too."""
    with folder.working(doing):
        try:
            return work()
        except InputError as error:
            heading = f"keelplan found {counted(len(error.problems), 'problem')}."
            return listed(folder, "failed", heading, error.problems)
        except Exception as fault:
            return JobStatus("failed", f"keelplan could not finish. {explained(folder, fault)}")


def explained(folder: JobFolder, fault: Exception) -> str:
    """Keep the traceback in the log, and return one short line about it."""
    with suppress(OSError), folder.log.open("a", encoding="utf-8", errors="replace") as log:
        traceback.print_exception(fault, file=log)
    if lack := machine_fault(fault):
        return lack.message
    cause = printable(str(fault) or type(fault).__name__)[:300].rstrip(".")
    return f"{cause}.\n\nDetails are in {folder.log}."


def listed(
    folder: JobFolder, state: Literal["done", "failed"], heading: str, problems: Sequence[Problem]
) -> JobStatus:
    """A dialog with the problems that selects the first. A longer list opens as a workbook too."""
    first = next((problem.where for problem in problems if problem.where), None)
    text = heading
    for problem in problems:
        text += f"\n\n{printable(str(problem))}"
        if len(text) > DIALOG_LETTERS:
            whole = _write_list(folder.path / "Problems.xlsx", problems)
            shown = text[:DIALOG_LETTERS].rpartition(" ")[0]
            text = f"{shown} ...\n\nThe whole list is in a new workbook, named Problems."
            return JobStatus(state, text, (whole,), first)
    return JobStatus(state, text, select=first)


def _write_list(path: Path, problems: Sequence[Problem]) -> Path:
    from xlsxwriter import Workbook

    with Workbook(path) as workbook:
        sheet = workbook.add_worksheet("Problems")
        sheet.set_column(0, 0, 24, workbook.add_format({"valign": "top"}))
        sheet.set_column(1, 1, 110, workbook.add_format({"valign": "top", "text_wrap": True}))
        sheet.write_row(0, 0, ("Where", "Problem"), workbook.add_format({"bold": True}))
        sheet.freeze_panes(1, 0)
        for row, problem in enumerate(problems, 1):
            sheet.write_string(row, 0, printable(str(problem.where or "")))
            sheet.write_string(row, 1, printable(problem.message))
    return path
