"""What a planner hands out: the look-ahead for the crews, the client's view and a risk report.

Each is a module that chooses and words its contents, and a template. The first two also have a
module for their sheet.
"""

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from xlsxwriter import Workbook

from ..._result.result import Result
from ..page import environment
from ..shared.overview import overview
from ..workbook.sheet import Book
from .client_sheet import write_client_sheet
from .client_view import client_view
from .look_ahead import look_ahead
from .look_ahead_sheet import write_look_ahead_sheet
from .risk_report import risk_report

_Contents = TypeVar("_Contents")


def write_look_ahead(result: Result, path: Path, weeks: int) -> None:
    _write(result, path, look_ahead(result, weeks), "look_ahead.html", write_look_ahead_sheet)


def write_client_view(result: Result, path: Path) -> None:
    _write(result, path, client_view(result), "client_view.html", write_client_sheet)


def write_risk_report(result: Result, path: Path) -> None:
    _write_page(path, risk_report(result), "risk_report.html")


def _write_page(path: Path, view: object, template: str) -> None:
    html = environment().get_template(template).render(view=view)
    path.write_text(html, encoding="utf-8", newline="\n")


def _write(
    result: Result,
    path: Path,
    view: _Contents,
    template: str,
    write_sheet: Callable[[Book, _Contents], None],
) -> None:
    """As a page or a workbook, by the extension."""
    if path.suffix.lower() == ".html":
        _write_page(path, view, template)
    else:
        book = Book(Workbook(path), overview(result))
        write_sheet(book, view)
        book.close()
