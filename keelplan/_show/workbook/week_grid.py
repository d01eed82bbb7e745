"""Utilisation by week, beside the table of the Resource use sheet."""

from collections.abc import Sequence

from keelplan.converters.files import cell_styles as style

from ..shared.weekly_load import BUSY, FULL, MOST_WEEKS, OVER, WeeklyLoad
from .sheet import HEADER_ROW, Sheet, Value

_PIXELS = 46
_HEATS = ((OVER, style.DEADLINE), (FULL, "#6FC0B5"), (BUSY, "#B4DED8"), (0, style.GOOD_WASH))


def write_weeks(sheet: Sheet, left: int, load: WeeklyLoad, ranked: Sequence[int]) -> int:
    """A row for each of the `ranked` resources. Returns the last column."""
    book, weeks = sheet.book, load.weeks[:MOST_WEEKS]
    right = left + len(weeks) - 1
    sheet.cells.set_column_pixels(left - 1, left - 1, 8)
    sheet.cells.set_column_pixels(left, right, _PIXELS)
    note = "Utilisation by week, or hours where there is no limit"
    sheet.put(HEADER_ROW - 1, left, note, style.NOTE)
    cell = {**style.CELL, "align": "center", "font_size": 9}
    plain, away = book.format(cell), book.format(cell, style.NOTE, {"bg_color": style.SHADE})
    in_hours = book.format(cell, {"num_format": '#,##0" h"'})
    heats = [
        (least, book.format(cell, {"num_format": "0%", "bg_color": it})) for least, it in _HEATS
    ]

    def shown(hours: float, share: float | None, limited: bool) -> tuple[Value, object]:
        if share:
            return round(share, 3), next(look for least, look in heats if share >= least)
        if hours:
            return round(hours, 1), in_hours
        return ("off", away) if limited and share is None else (None, plain)

    rows = [
        [
            shown(*week, each.available is not None)
            for week in zip(each.hours.tolist(), each.shares, strict=True)
        ]
        for each in (load.resources[index] for index in ranked)
    ]
    for place, week in enumerate(weeks):
        pattern = '"Week "0' if isinstance(week, int) else "d mmm"
        look = {"align": "center", "num_format": pattern, "font_size": 8}
        sheet.put(HEADER_ROW, left + place, week, style.LOWER_TIER, look)
        values, formats = zip(*(row[place] for row in rows), strict=True)
        sheet.write_down(HEADER_ROW + 1, left + place, values, list(formats))
    return right
