"""Week numbers in place of dates, counted as in ISO 8601: week 1 has the year's first Thursday."""

import re
from datetime import date

from keelplan._plan.whole_days import Week

from .conventions import Unreadable

_WORD = r"(?:w|wk|ww|week|cw|kw|woche|sem|semaine|semana|settimana|v|vecka|uke|uge)"
_NUMBER = rf"{_WORD}[.# -]*(?P<week>[0-9]{{1,2}})"
_YEAR = r"(?P<year>(?:19|2[01])[0-9]{2})"
_SPELLINGS = tuple(
    re.compile(pattern)
    for pattern in (
        rf"{_NUMBER}(?: of |[-/., ]+){_YEAR}",
        rf"{_NUMBER}(?: ?['’]|/)(?P<year>[0-9]{{2}})",
        rf"{_YEAR}[-/., ]*{_NUMBER}(?:-(?P<day>[1-7]))?",
    )
)


def parse_week(text: str) -> date | None:
    """The week in `plain` text such as "w14 2027", or the day in "2027-w14-3"."""
    if re.fullmatch(_NUMBER, text):
        raise Unreadable("bad-date", "which is a week without its year. Type one such as W14 2027.")
    found = next(filter(None, (spelling.fullmatch(text) for spelling in _SPELLINGS)), None)
    if found is None:
        return None
    year, week = int(found["year"]) + 2000 * (len(found["year"]) == 2), int(found["week"])
    weeks = date(year, 12, 28).isocalendar().week
    if not 1 <= week <= weeks:
        raise Unreadable("bad-date", f"but the weeks of {year} go from 1 to {weeks}. Correct it.")
    day = found.groupdict().get("day")
    return (
        date.fromisocalendar(year, week, int(day)) if day else Week.fromisocalendar(year, week, 1)
    )
