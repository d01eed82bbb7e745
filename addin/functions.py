"""The plan's worksheet functions. Their wrappers are generated from signatures and docstrings."""

import re
from bisect import bisect_right
from collections.abc import Callable
from datetime import datetime, time
from typing import TYPE_CHECKING

from keelplan._plan.problems import InputError
from keelplan.converters.spreadsheets.grid import Cell
from keelplan.converters.spreadsheets.notation.dates import from_serial
from keelplan.solver.model.errors import NoSchedule

from .arguments import OMITTED, Argument, CellError
from .reading import ERROR_NUMBERS
from .result_sheets import result_in

if TYPE_CHECKING:
    from keelplan._solve.study import Study

CellAnswer = Cell | CellError
FIRST_SERIAL_DATE = 20_000
"""1954. In a dated plan a larger number is one of Excel's dates, and a smaller one periods."""
_ROUNDING = 1e-6


def kp_upper_bound(*ranges: Argument) -> CellAnswer:
    """The entropy upper bound of this workbook's plan, in periods. Ranges are optional."""
    return _study(ranges, "Baseline").upper_bound.periods


def kp_deadline(*ranges: Argument) -> CellAnswer:
    """The entropy upper bound of this workbook's plan, as a date. Ranges are optional."""
    return _study(ranges, "Baseline").upper_bound.date or CellError("#N/A")


def kp_project_entropy(*ranges: Argument) -> CellAnswer:
    """The sum of the entropies of this workbook's tasks. Ranges are optional."""
    return _study(ranges, "Baseline").entropy


def kp_robustness(*ranges: Argument) -> CellAnswer:
    """The slack measure of this workbook's robust schedule. Ranges are optional."""
    return _study(ranges, "Robust").robustness


def kp_chance(by: Argument, *ranges: Argument) -> CellAnswer:
    """The chance that this workbook's plan finishes by a date. Ranges are optional."""
    deadline, study = by.single(), _study(ranges, "Robust")
    finishes, finish = study.finishes, study.axis.finish
    if isinstance(deadline, float) and study.axis.dated and deadline >= FIRST_SERIAL_DATE:
        deadline = _date_of(deadline)
    if isinstance(deadline, float):
        met = bisect_right(finishes, deadline + _ROUNDING, key=lambda tick: finish(tick).periods)
    elif isinstance(deadline, datetime) and study.axis.dated:
        if deadline.time() == time.min:  # A day is met by finishing that evening.
            deadline = datetime.combine(deadline, time.max)
        met = bisect_right(finishes, deadline, key=lambda tick: finish(tick).date or datetime.min)
    else:
        raise CellError("#VALUE!")
    return met / len(finishes)


def kp_finish(percentile: Argument, *ranges: Argument) -> CellAnswer:
    """The finish of this workbook's plan at a percentile such as 80%. Ranges are optional."""
    percent, study = _percent(percentile.single()), _study(ranges, "Robust")
    finish = study.finish_at(percent)
    return finish.date or finish.periods


FUNCTIONS: dict[str, Callable[..., CellAnswer]] = {
    function.__name__.upper(): function
    for function in (
        kp_upper_bound,
        kp_deadline,
        kp_project_entropy,
        kp_robustness,
        kp_chance,
        kp_finish,
    )
}


def evaluate(name: str, *arguments: Argument) -> Cell:
    """What the cell shows. An error is its number, as text."""
    try:
        answer = FUNCTIONS[name](*arguments)
    except CellError as error:
        answer = error
    except InputError as error:
        answer = CellError("#N/A" if error.problems[0].code == "out-of-date" else "#VALUE!")
    except NoSchedule:
        answer = CellError("#NUM!")
    return str(ERROR_NUMBERS[answer.name]) if isinstance(answer, CellError) else answer


def _study(ranges: tuple[Argument, ...], wanted: str) -> "Study":
    """Of a workbook's own results, the `wanted` schedule is used, or else the baseline."""
    from .ranges import study_of

    if not all(each.is_sheet for each in ranges):
        return study_of(ranges, None)
    results = {result_in(each.grid): each for each in ranges}
    return study_of(ranges, results.get(wanted) or results.get("Baseline") or OMITTED)


def _date_of(serial: float) -> datetime:
    try:
        return from_serial(serial)
    except OverflowError:
        raise CellError("#NUM!") from None


def _percent(cell: Cell) -> float:
    """80%, 80 and "P80" are the same."""
    if isinstance(cell, str) and (typed := re.fullmatch(r"[Pp](\d{1,3})", cell.strip())):
        percent = float(typed[1])
    elif isinstance(cell, float):
        percent = cell * 100 if cell <= 1 else cell
    else:
        raise CellError("#VALUE!")
    if not 0 <= percent <= 100:
        raise CellError("#NUM!")
    return percent
