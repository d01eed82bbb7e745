"""A Gantt chart beside a table, drawn by conditional formats.

A few rules paint every bar from its row's own cells, so the chart costs nothing per task and
follows the table through sorting and filtering. The rules read two rows of invisible numbers above
the chart: each column's start, and its shade.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from xlsxwriter.utility import xl_col_to_name

from keelplan.converters.files import cell_styles as style

from ..shared.outline_rows import Line
from ..shared.timescale import Timescale, position, slice_at
from .sheet import HEADER_ROW, Sheet

MOST_BANDS = 30
MOST_SLICES = 210

_PIXELS = 840
_SHADE_ROW, _LEGEND_ROW, _EDGE_ROW = 0, 1, 2
_PLAIN, _SHADED, _DEADLINE = 0, 1, 2


@dataclass(frozen=True)
class Gantt:
    sheet: Sheet
    scale: Timescale
    headings: Sequence[str]
    """Of the table, which ends where the chart begins."""
    colour: str
    deadline: float | None

    def draw(self, lines: Sequence[Line]) -> int:
        """Returns the chart's last column."""
        edges = self.scale.edges(MOST_SLICES)
        left = len(self.headings) + 1
        right = left + len(edges) - 2
        gaps = {"top": 5, "bottom": 5, "top_color": style.WHITE, "bottom_color": style.WHITE}
        cells, book = self.sheet.cells, self.sheet.book
        cells.set_column_pixels(left - 1, left - 1, 8, None, {"collapsed": True})
        cells.set_column_pixels(left, right, _PIXELS // (len(edges) - 1), book.format(gaps))
        self._invisible_rows(left, edges)
        self._labels(left, edges)
        self._legend(left, right, any(line.kind == "Finished" for line in lines))
        diamond = book.format(gaps, {"align": "center", "font_color": style.WHITE, "font_size": 9})
        for row, line in enumerate(lines, HEADER_ROW + 1):
            if line.kind == "Milestone":
                column = left + slice_at(edges, position(line.span.start))
                self.sheet.write(row, column, "◆", diamond)
        area = (HEADER_ROW + 1, left, HEADER_ROW + max(len(lines), 1), right)
        for condition, paint in self._rules(left):
            rule = {"type": "formula", "criteria": f"={condition}", "stop_if_true": True}
            cells.conditional_format(*area, rule | {"format": book.workbook.add_format(paint)})
        return right

    def _invisible_rows(self, left: int, edges: Sequence[float]) -> None:
        each = (len(edges) - 1) // len(self.scale.bands)
        shades = [_SHADED if index // each % 2 else _PLAIN for index in range(len(edges) - 1)]
        if self.deadline is not None:
            shades[slice_at(edges, self.deadline)] = _DEADLINE
        for row, numbers in ((_EDGE_ROW, edges), (_SHADE_ROW, shades)):
            for column, number in enumerate(numbers, left):
                self.sheet.put(row, column, number, style.INVISIBLE)

    def _labels(self, left: int, edges: Sequence[float]) -> None:
        pixels = _PIXELS // (len(edges) - 1)
        tiers = (
            (HEADER_ROW - 1, self.scale.groups, style.UPPER_TIER),
            (HEADER_ROW, self.scale.bands, style.LOWER_TIER),
        )
        for row, bands, look in tiers:
            starts = [slice_at(edges, band.start) for band in bands] + [len(edges) - 1]
            for band, (first, end) in zip(bands, pairwise(starts), strict=True):
                if end > first:
                    text = _fitted(band.label, (end - first) * pixels)
                    self.sheet.merge(row, left + first, left + end - 1, text, look)

    def _legend(self, left: int, right: int, any_finished: bool) -> None:
        keys = [("■", self.colour, "Task"), ("■", style.CRITICAL, "Critical chain")]
        if "Buffer" in self.headings:
            keys.append(("■", style.BUFFER, "Buffer"))
        if any_finished:
            keys.append(("■", style.FINISHED, "Finished"))
        keys += [("■", style.SUMMARY, "Summary"), ("◆", style.INK, "Milestone")]
        if self.deadline is not None:
            keys.append(("■", style.DEADLINE, "Deadline"))
        book, pieces = self.sheet.book, []
        for mark, colour, meaning in keys:
            pieces += [book.format({"font_color": colour}), mark]
            pieces += [book.format(style.NOTE), f" {meaning}      "]
        self.sheet.merge(_LEGEND_ROW, left, right, None)
        self.sheet.cells.write_rich_string(_LEGEND_ROW, left, *pieces, book.format())

    def _rules(self, left: int) -> list[tuple[str, Mapping[str, str]]]:
        """Conditions for the chart's first cell, and their paint. The first that holds wins."""
        row = HEADER_ROW + 2
        cell = {name: f"${xl_col_to_name(at)}{row}" for at, name in enumerate(self.headings)}
        start, finish, kind = cell["Start"], cell["Finish"], cell["Type"]
        here, beside = xl_col_to_name(left), xl_col_to_name(left + 1)
        since, until = f"{here}${_EDGE_ROW + 1}", f"{beside}${_EDGE_ROW + 1}"
        shade = f"{here}${_SHADE_ROW + 1}"
        # A bar takes the columns whose middles it covers, or else the one that holds its own.
        reach = f"MAX({finish}-{start},{until}-{since})+0.00001"
        bar = f'{kind}<>"Milestone",ABS({since}+{until}-{start}-{finish})<={reach}'
        milestone = f'{kind}="Milestone",{start}+0.00001>={since},{start}+0.00001<{until}'

        def fill(colour: str) -> Mapping[str, str]:
            return {"bg_color": colour, "font_color": colour}

        rules = [
            # Sorting leaves the diamonds behind. They then vanish, and a dark cell stands in.
            (f'AND({milestone},{here}{row}<>"")', {**fill(style.WASH), "font_color": style.INK}),
            (f"AND({milestone})", fill(style.INK)),
            (f'AND({bar},{kind}="Summary")', fill(style.SUMMARY)),
            (f'AND({bar},{kind}="Finished")', fill(style.FINISHED)),
            (f'AND({bar},{cell["Critical"]}="Yes")', fill(style.CRITICAL)),
            (f"AND({bar})", fill(self.colour)),
            (f"{shade}={_DEADLINE}", fill(style.DEADLINE)),
            (f"{shade}={_SHADED}", fill(style.SHADE)),
            (f"{shade}={_PLAIN}", fill(style.WASH)),
        ]
        if "Buffer" in cell:
            buffer, duration = cell["Buffer"], cell["Duration"]
            tail = f"({finish}-({since}+{until})/2)*{duration}<({finish}-{start})*{buffer}"
            rules.insert(4, (f"AND({bar},{buffer}>0,{start}<{since},{tail})", fill(style.BUFFER)))
        return rules


def _fitted(label: str, pixels: int) -> str:
    """The label, its first word, or nothing: whichever fits."""
    choices = (label, label.split(" ")[0], "")
    return next(text for text in choices if 6.5 * len(text) <= pixels)
