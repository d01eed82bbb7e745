"""The result as an Excel workbook. Imports shared.

The add-in copies these sheets into the planner's own workbook, and planners point formulas at
them. So no sheet refers to another, and headers and figures keep their cells whatever the plan.
"""

from pathlib import Path

from xlsxwriter import Workbook

from ..._result.result import Result
from ..shared.overview import last_forecast, overview
from ..shared.portfolio_overview import portfolio_overview
from ..shared.project_load import project_load
from ..shared.who_does_what import who_does_what
from .forecast import write_forecast
from .health_sheet import write_health
from .mitigation_sheet import write_mitigation
from .people_sheet import write_people
from .portfolio_summary import LOAD_SHEET, write_portfolio_summary, write_project_load
from .record_sheet import write_record
from .resource_use import write_resource_use
from .schedules import write_schedules
from .sheet import Book
from .summary import write_summary
from .update_sheet import write_update

SHEET_NAMES = (
    "Summary",
    "Update",
    LOAD_SHEET,  # Only for a portfolio.
    "Unlevelled",  # Only in a run that stops before the baseline.
    "Baseline",
    "Buffered deadline",
    "Robust",
    "Who does what",  # Only if tasks name skills.
    "Resource use",
    "Forecast",
    "Mitigation",  # Only if the register has values after mitigation.
    "Health",
    "Record",  # Hidden.
)


def write_workbook(result: Result, path: Path) -> None:
    """Write a sheet for each stage that was run."""
    book = Book(Workbook(path), overview(result))
    load = project_load(result) if result.projects else None
    if load:
        write_portfolio_summary(book, portfolio_overview(result), load)
        write_project_load(book, load)
    else:
        write_summary(book)
    if result.update:
        write_update(book, result.update)
    write_schedules(book, result)
    if people := who_does_what(result):
        write_people(book, people)
    write_resource_use(book, result)
    if not load and (forecast := last_forecast(result)):
        write_forecast(book, result, forecast)
        if forecast.mitigations:
            write_mitigation(book, forecast)
    if result.health:
        write_health(book, result.plan, result.health)
    if result.record:
        write_record(book, result.record)
    book.close()
