"""Months of any year: Jan, January, 1, Nov-Feb and Dec;Jan."""

import re
from collections.abc import Sequence
from datetime import date

from keelplan._plan.register import MONTHS

from ..grid import Cell, cell_text
from ..words import key, plain
from .conventions import Unreadable
from .dates import month_named

_YEAR = tuple(range(1, len(MONTHS) + 1))


def parse_months(cell: Cell) -> tuple[int, ...]:
    """January is 1. A date, which Excel makes of Jan-27, stands for its month."""
    if isinstance(cell, date):
        return (cell.month,)
    text = plain(cell_text(cell))
    if text == "*" or key(text) in ("all", "allyear"):
        return _YEAR
    months: list[int] = []
    for item in re.split(r"[;,/&]| and ", text):
        ends = [_month(end.strip()) for end in re.split(r"-| to | bis ", item, maxsplit=1)]
        first, last = ends[0], ends[-1]
        months += [(first - 1 + step) % 12 + 1 for step in range((last - first) % 12 + 1)]
    return tuple(dict.fromkeys(months))


def _month(text: str) -> int:
    number = re.fullmatch("[0-9]{1,2}", text)
    month = int(text) if number else month_named(text) if text.rstrip(".").isalpha() else 0
    if month not in _YEAR:
        raise Unreadable("bad-month", "which is no month. Type one such as Jan, 1 or Nov-Feb.")
    return month


def spell_months(months: Sequence[int]) -> str:
    names = [MONTHS[month - 1][:3] for month in months]
    in_a_row = all(month == (months[0] - 1 + at) % 12 + 1 for at, month in enumerate(months))
    return f"{names[0]}-{names[-1]}" if in_a_row and len(names) > 2 else ";".join(names)
