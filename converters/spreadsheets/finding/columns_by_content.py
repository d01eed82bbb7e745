"""Giving a meaning to columns whose heading is not known, from what they hold."""

import re
from collections.abc import Sequence
from datetime import date
from itertools import groupby

from keelplan._plan.problems import listing

from ..grid import cell_text
from ..notation.dates import date_range, is_date
from ..words import key, plain
from . import aliases, column_contents
from .cell_reader import Reading, brief
from .column_contents import NUMBER, mostly
from .found_table import SAMPLE, Table
from .headings import Heading

_NEARLY_ALL = 0.9
_ENDS = ("start", "finish")


def date_words(heading: Heading) -> set[str]:
    """What a heading says of the dates under it, as keys of `aliases.DATE_WORDS`."""
    text = plain(re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", heading.text))
    return {meaning for meaning, words in aliases.DATE_WORDS.items() if re.search(words, text)}


def adopt_dates(table: Table, reading: Reading) -> None:
    """By a word in their heading, or else by their order: a start comes before a finish."""
    samples = {heading: table.sample(heading) for heading in table.spare}
    dated = [each for each, cells in samples.items() if column_contents.are_dates(cells)]
    counted = [
        each
        for each, cells in samples.items()
        if column_contents.are_counts_of_seconds(cells) or column_contents.are_serial_numbers(cells)
        if not re.search(aliases.NO_DATES, key(each.text))
    ]
    unsaid = []
    for heading in dated + counted:
        words = date_words(heading)
        end = next((each for each in _ENDS if each in words), None)
        if words & {"other", "kept by the program"}:
            continue
        if not table.fields.keys() & _ENDS and any(map(date_range, samples[heading])):
            _split_ranges(table, heading)
        elif end:
            table.fields.setdefault("actual " * ("actual" in words) + end, (heading,))
        elif not words and heading in dated:
            unsaid.append(heading)
    if "start" in table and "duration" not in table and "deadline" in table:
        table.fields.setdefault("finish", table.fields["deadline"])
    _adopt_by_order(table, unsaid, reading)


def _split_ranges(table: Table, heading: Heading) -> None:
    """The last days go to a column that is made for them, to the right of all."""
    beyond = 1 + max(column for row in table.rows for column in row.cells)
    table.fields |= {"start": (heading,), "finish": (heading._replace(column=beyond),)}
    for row in table.rows:
        cell = row.cell("start")
        if ends := date_range(cell) or [cell] * 2 * is_date(cell):
            row.put("start", ends[0])
            row.put("finish", ends[1])


def _adopt_by_order(table: Table, unsaid: Sequence[Heading], reading: Reading) -> None:
    missing = [field for field in _ENDS if field not in table]
    if "duration" in table and len(unsaid) == 1:
        missing = ["start"] * ("start" in missing)
    if not missing or len(unsaid) != len(missing):
        return
    for headings in unsaid, unsaid[::-1]:
        table.fields |= {field: (each,) for field, each in zip(missing, headings, strict=True)}
        if _starts_come_first(table, reading):
            reading.warn(
                "guessed-columns",
                f"The dates under {listing(brief(each.text) for each in headings)} were taken for "
                f"the {' and the '.join(missing)}. To change that, give --column start=HEADING, "
                "finish=HEADING or ignore=HEADING.",
                table.where(missing[0]),
            )
            return
    for field in missing:
        del table.fields[field]


def _starts_come_first(table: Table, reading: Reading) -> bool:
    days = ((reading.day(row, "start"), reading.day(row, "finish")) for row in table.rows[:SAMPLE])
    spans: list[tuple[date, date]] = [(first, last) for first, last in days if first and last]
    return sum(first <= last for first, last in spans) >= _NEARLY_ALL * len(spans)


def adopt_progress(table: Table) -> None:
    """Words such as Done are progress under any heading, and figures under one that says so."""
    for heading in table.spare:
        cells = table.sample(heading)
        called = re.search(aliases.PROGRESS_WORDS, key(heading.text))
        if column_contents.are_states(cells) and (called or "% complete" not in table):
            table.fields.setdefault("status", (heading,))
        elif called and not re.search("plan|expect|target|day|hour|time", key(heading.text)):
            shares = column_contents.are_percentages(cells)
            if shares or ("%" in heading.text and mostly(cells, NUMBER.fullmatch)):
                table.fields.setdefault("% complete", (heading,))


def adopt_list_columns(table: Table) -> None:
    """Links may stand one to a cell, under a heading that only the first column has."""
    headed = {heading.column for heading in table.headings}
    for field in filter(table.__contains__, ("predecessors", "successors")):
        last = table.fields[field][-1]
        while last.column + 1 in table.span and last.column + 1 not in headed:
            last = last._replace(column=last.column + 1)
            if mostly(table.sample(last), column_contents.CODE.fullmatch):
                table.fields[field] += (last,)


def adopt_link_kinds(table: Table) -> None:
    for heading in table.spare if "predecessors" in table else ():
        cells = table.sample(heading)
        usual = any(re.match("(?i)fs|ss|ff|finish|start", cell_text(cell)) for cell in cells)
        if usual and column_contents.are_link_kinds(cells):
            table.fields.setdefault("link type", (heading,))


def adopt_names(table: Table) -> None:
    """The name column is the one that tells rows apart. One that only groups them is a phase."""

    def variety(heading: Heading) -> int:
        return len(set(table.sample(heading)))

    present = table.fields.get("name") or table.fields.get("phase")
    others = [
        heading
        for heading in (*table.fields.get("description", ()), *table.spare)
        if column_contents.are_names(table.sample(heading))
        if ("description" in table and heading in table.fields["description"])
        or not re.search(aliases.NO_NAMES, key(heading.text))
    ]
    if not others or ("name" in table and not _only_groups(table)):
        return
    most = max(map(variety, others))
    best = next(each for each in others if variety(each) >= _NEARLY_ALL * most)
    if present and variety(best) <= variety(present[0]):
        return
    if present or 2 * most > min(len(table.rows), SAMPLE):
        if "name" in table:
            table.fields["phase"] = table.fields["name"]
        if table.fields.get("description") == (best,):
            del table.fields["description"]
        table.fields["name"] = (best,)


def _only_groups(table: Table) -> bool:
    """Whether each name stands over a run of rows, and on average over two or more."""
    timed = [row for row in table.rows[:SAMPLE] if row.has("duration", "most likely", "start")]
    runs = [name for name, _ in groupby(row.text("name") for row in timed if row.has("name"))]
    return not table.is_chosen("name") and len(set(runs)) == len(runs) <= len(timed) / 2
