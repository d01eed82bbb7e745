"""What RunPython calls. It reads the workbook or delivers to it, and never solves.

On Windows Excel stands still until this process ends. On a Mac it does not wait at all, and shows
nothing of what happens here. So every outcome is reported through the job's status file.
"""

import atexit
import sys
from importlib import import_module
from pathlib import Path
from typing import Any

from keelplan._plan.problems import Where

from .delivery import deliver
from .outcomes import attempt, explained
from .protocol import JobFolder, JobStatus, Order
from .reading import read_book
from .worker import HANDOUTS, Request, start_worker

READS_THE_PLAN = ("compute", "afresh", "advise", "check", "export", *HANDOUTS)


def main(line: str) -> None:
    """Carry out one order from Job.cls."""
    load_xlwings()
    order = Order.parse(line)
    folder = JobFolder(order.folder)
    folder.create()
    if order.action == "deliver":
        folder.report(attempt(folder, "adding the result sheets", lambda: _deliver(order, folder)))
        return
    outcome = attempt(folder, "reading the plan", lambda: _request(order))
    if isinstance(outcome, Request):
        start_worker(outcome)
    else:
        folder.report(outcome)


def load_xlwings() -> None:
    """Import it without its exit hooks.

    They would kill every windowless Excel on Windows, and run any macro CleanUp on a Mac.
    """
    import_module("xlwings")
    for backend in ("xlwings._xlwindows", "xlwings._xlmac"):
        if backend in sys.modules:
            atexit.unregister(sys.modules[backend].cleanup)


def calling_excel() -> Any:
    """The copy of Excel that started this process. Windows may be running several."""
    import xlwings

    for argument in sys.argv:
        if argument.startswith("--hwnd="):
            from xlwings._xlwindows import App

            return xlwings.App(impl=App(xl=int(argument.removeprefix("--hwnd="))))
    return xlwings.apps.active


def _request(order: Order) -> Request:
    if order.action not in READS_THE_PLAN:
        return Request(order)
    excel = calling_excel()
    book = excel.books[order.book]
    # Excel's own answer where there is one: xlwings fails on a web address that it cannot map.
    saved_at = getattr(book.api, "FullName", None) or book.fullname
    return Request(order, read_book(book, _macro(excel, order, "Survey")), excel.pid, str(saved_at))


def _macro(excel: Any, order: Order, name: str) -> Any:
    """Named in full, so that no workbook's macro of the same name can answer."""
    return excel.macro(f"'{order.addin}'!KeelplanRibbon.{name}")


def _deliver(order: Order, folder: JobFolder) -> JobStatus:
    result = Path(order.file)
    try:
        excel = calling_excel()
        first = deliver(result, excel.books[order.book], _macro(excel, order, "Refill"))
    except Exception as fault:
        text = "The result is in a new workbook, because its sheets could not be added to "
        return JobStatus("failed", f"{text}{order.book}. {explained(folder, fault)}", (result,))
    return JobStatus("done", select=Where(first, "A1"))
