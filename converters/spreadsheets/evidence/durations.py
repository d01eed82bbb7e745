"""Whether the right column was taken for the durations, and in the right unit."""

import re
from collections.abc import Sequence
from datetime import datetime, timedelta
from math import ceil, fsum, isclose

from keelplan._plan.working_time import DAY

from ..finding import aliases
from ..finding.cell_reader import Reading
from ..finding.column_contents import NUMBER, mostly
from ..finding.found_table import SAMPLE, Row, Table
from ..finding.headings import Heading, unit_in
from ..finding.task_columns import length_unit
from ..grid import cell_text
from ..notation.conventions import Conventions
from ..notation.lengths import DAYS, Length, Unit, parse_length
from ..other_tables.read_modes import ESTIMATES
from ..task_table.totals import is_called_total, leading_number
from ..words import key
from .typed_spans import (
    WEEKDAYS,
    TypedSpan,
    length_in,
    spans_between_starts,
    typed_spans,
    use_dates_for_durations,
)

UNIT_NAMES = {"d": "days", "w": "weeks", "h": "hours", "mo": "months", "min": "minutes"}
_CONVINCING, _REFUTED = 0.7, 0.4
"""The shares of rows that must fit a new reading, and that the old one may fit at most."""
_ONE_DECIMAL = 0.06
"""How far a figure may be off that is shown with one decimal."""
_MINUTE = timedelta(minutes=1)
_WITH_WEEKENDS = 1.5
"""So many times the sum, a total may be if it counts calendar days."""
_WORKED = 0.8
"""The least share of a span's weekdays that holidays leave."""
_ROUNDED = {"w": (7, 3.5), "mo": (30.4, 6)}
"""The calendar days in a unit, and how far a span may be from a rounded count of it."""


def check_durations(table: Table, reading: Reading) -> None:
    _prefer_likely_to_mean(table, reading)
    _against_estimates(table, reading)
    if spans := typed_spans(table, reading.conventions):
        _against_dates(table, spans, reading)
    else:
        _against_starts(table, reading)
        _against_total(table, reading)
    if "duration" in table and not spans and _counts_rows(table):
        reading.warn(
            "doubtful-durations",
            f'"{table.heading("duration")}" runs 1, 2, 3 and so on like row numbers, and was read '
            "as durations. If they are elsewhere, give --column duration=HEADING.",
            table.where("duration"),
        )


def _share(fits: Sequence[bool]) -> float:
    """Of the rows that fit. One row alone neither convinces nor refutes."""
    return sum(fits) / len(fits) if len(fits) > 1 else (_CONVINCING + _REFUTED) / 2


def _counts_rows(table: Table) -> bool:
    texts = table.texts("duration")
    return len(texts) > 4 and texts == [str(number + 1) for number in range(len(texts))]


def _is_weak(table: Table) -> bool:
    """Whether the duration's heading, such as Time, could as well stand over something else."""
    plainly = re.search(aliases.PATTERNS["duration"], key(table.heading("duration")))
    return not table.is_chosen("duration") and (not plainly or _counts_rows(table))


def _change_unit(
    table: Table, fields: Sequence[str], name: str, evidence: str, reading: Reading
) -> None:
    for field in fields:
        table.set_unit(field, Unit(name))
    reading.warn(
        "guessed-unit",
        f'The {evidence} that "{table.heading(fields[0])}" counts {UNIT_NAMES[name]}, so it was '
        "read so. To change that, type the unit in its cells, as in 5d.",
        table.where(fields[0]),
    )


def _replace_column(table: Table, other: Heading | None, evidence: str, reading: Reading) -> None:
    instead = f'"{other.text}" was read' if other else f"the {evidence} were used"
    reading.warn(
        "guessed-columns",
        f'"{table.heading("duration")}" does not fit the {evidence}, so {instead} for the '
        f'durations. To change that, give --column "duration={table.heading("duration")}".',
        table.where("duration"),
    )
    table.chosen.add(table.fields.pop("duration")[0].column)
    if other:
        table.fields["duration"] = (other,)


def _numeric(table: Table) -> list[Heading]:
    return [each for each in table.spare if mostly(table.sample(each), NUMBER.match)]


def _against_dates(table: Table, spans: Sequence[TypedSpan], reading: Reading) -> None:
    field = next((each for each in ("duration", "most likely") if each in table), None)
    if field is None:
        _adopt_day_counts(table, spans, reading)
        return

    def support(heading: Heading, unit: Unit) -> float:
        lengths = [
            (span, length_in(span.row, heading.column, unit, reading.conventions)) for span in spans
        ]
        fits = [
            _fits(span, each, unit, reading.conventions)
            for span, each in lengths
            if each and each.minutes
        ]
        return _share(fits)

    heading = table.fields[field][0]
    skips_weekends = field == "duration" and _has_weekend_zeros(heading, spans)
    if support(heading, length_unit(table, field)) > _REFUTED and not skips_weekends:
        return
    unit = max(UNIT_NAMES, key=lambda name: support(heading, Unit(name)))
    cells = table.sample(heading)
    plain = mostly(cells, NUMBER.fullmatch) and (heading.unit is None or len(set(cells)) > 1)
    if plain and not skips_weekends and support(heading, Unit(unit)) >= _CONVINCING:
        _change_unit(table, [field], unit, "dates show", reading)
        if unit in _ROUNDED and field == "duration":
            _unround(table, spans, reading)
    elif field == "duration" and not table.is_chosen(field) and (skips_weekends or _is_weak(table)):
        full = (each for each in _numeric(table) if 2 * len(table.sample(each)) > len(spans) > 1)
        other = next((each for each in full if support(each, each.unit or DAYS) == 1), None)
        dated = all(row.has("start") and row.has("finish") for row in table.rows if row.has(field))
        if other or dated:
            _replace_column(table, other, "dates", reading)


def _unround(table: Table, spans: Sequence[TypedSpan], reading: Reading) -> None:
    """Whole weeks or months give a length less exactly than the dates do."""
    column, day = table.fields["duration"][0].column, reading.conventions.minutes_per_day
    lengths = (
        (span, length_in(span.row, column, length_unit(table), reading.conventions))
        for span in spans
    )
    if any(each and 0 < each.minutes != day * span.days_among(WEEKDAYS) for span, each in lengths):
        use_dates_for_durations(table, "are rounded", reading)


def _adopt_day_counts(table: Table, spans: Sequence[TypedSpan], reading: Reading) -> None:
    """A column that counts the days between the dates is the duration. It shows milestones."""
    for heading in _numeric(table) if len({span.days for span in spans}) > 2 else ():
        lengths = (
            (span, length_in(span.row, heading.column, DAYS, reading.conventions)) for span in spans
        )
        day = reading.conventions.minutes_per_day
        exact = sum(
            length.minutes / day in (span.days, span.days_among(WEEKDAYS))
            or (span.days, length.minutes) == (1, 0)
            for span, length in lengths
            if length
        )
        if exact == len(spans) and not _has_weekend_zeros(heading, spans):
            table.fields["duration"] = (heading,)
            return


def _against_starts(table: Table, reading: Reading) -> None:
    spans = spans_between_starts(table, reading)
    weeks = sum(span.days == 7 * leading_number(span.row) for span in spans)
    plain = mostly(table.texts("duration"), NUMBER.fullmatch) and length_unit(table) == DAYS
    if spans and plain and weeks >= _CONVINCING * len(spans):
        _change_unit(table, ["duration"], "w", "starts show", reading)


def _fits(span: TypedSpan, length: Length, unit: Unit, conventions: Conventions) -> bool:
    """Whether a task of this length could have these dates, under some usual calendar."""
    if length.elapsed:
        return abs(length.minutes / DAY - span.days) <= 2
    if unit.name in _ROUNDED:
        days, leeway = _ROUNDED[unit.name]
        count = length.minutes / parse_length(1.0, conventions, unit).minutes
        return abs(count * days - span.days) <= leeway
    worked = ceil(length.minutes / conventions.minutes_per_day)
    timed = isinstance(span.start, datetime) and isinstance(span.finish, datetime)
    shifts = timed and unit != DAYS and length.minutes <= (span.finish - span.start) / _MINUTE
    return _WORKED * span.days_among(WEEKDAYS) - 1 <= worked and (worked <= span.days or shifts)


def _has_weekend_zeros(heading: Heading, spans: Sequence[TypedSpan]) -> bool:
    """A formula that counts working days gives 0 for a task on a weekend. That is no milestone."""
    counts_work = "work" in key(heading.text)
    return any(
        cell_text(span.row.cells.get(heading.column)) == "0" and (counts_work or span.days > 1)
        for span in spans
        if not span.days_among(WEEKDAYS)
    )


def _minutes(row: Row, column: int, unit: Unit, conventions: Conventions) -> float | None:
    length = length_in(row, column, unit, conventions)
    return None if length is None else length.minutes


def _ranges(table: Table, unit: Unit | None, reading: Reading) -> list[tuple[Row, float, float]]:
    """The rows that have an optimistic and a pessimistic length, with those."""
    found = []
    for row in table.rows[:SAMPLE] if "optimistic" in table and "pessimistic" in table else ():
        low, high = (
            _minutes(
                row,
                table.fields[end][0].column,
                unit or length_unit(table, end),
                reading.conventions,
            )
            for end in ("optimistic", "pessimistic")
        )
        if low is not None and high:
            found.append((row, low, high))
    return found


def _against_estimates(table: Table, reading: Reading) -> None:
    """A duration lies between its optimistic and its pessimistic estimate."""
    if "duration" not in table:
        return
    column, own = table.fields["duration"][0].column, length_unit(table)

    def support(unit: Unit | None) -> float:
        fits = [
            low <= minutes <= high
            for row, low, high in _ranges(table, unit, reading)
            if (minutes := _minutes(row, column, own, reading.conventions))
        ]
        return _share(fits)

    if support(None) > _REFUTED:
        return
    unit = max(UNIT_NAMES, key=lambda name: support(Unit(name)))
    replaceable = "most likely" in table and _is_weak(table)
    if support(Unit(unit)) >= _CONVINCING and (table.unit("duration") or not replaceable):
        table.set_unit("duration", own)
        _change_unit(table, [f for f in ESTIMATES if f in table], unit, "durations show", reading)
    elif replaceable:
        _replace_column(table, None, "estimates", reading)
    else:
        reading.warn(
            "doubtful-durations",
            f'Most lengths under "{table.heading("duration")}" lie outside their estimates. Check '
            "that both have the same unit, and that the right columns were read.",
            table.where("duration"),
        )


def _prefer_likely_to_mean(table: Table, reading: Reading) -> None:
    """(a + 4m + b) / 6 is worked out from the most likely value m, and is not that value."""
    ranges = _ranges(table, None, reading) if "most likely" in table else []
    if len(ranges) < 2 or table.is_chosen("most likely"):
        return
    unit, mean = length_unit(table, "most likely"), table.fields["most likely"][0]
    leeway = _ONE_DECIMAL * parse_length(1.0, reading.conventions, unit).minutes
    for heading in _numeric(table):
        pairs = [
            (low + 4 * likely + high) / 6 - typed
            for row, low, high in ranges
            if (likely := _minutes(row, heading.column, unit, reading.conventions))
            if (typed := _minutes(row, mean.column, unit, reading.conventions))
        ]
        if len(pairs) == len(ranges) and all(abs(gap) <= leeway for gap in pairs):
            table.fields["most likely"] = (heading,)
            return


def _against_total(table: Table, reading: Reading) -> None:
    """A total that names its unit names the column's. One beyond the sum means missing rows."""
    total = next((row for row in table.rows[:-4:-1] if is_called_total(row)), None)
    if total is None or "duration" not in table or not leading_number(total):
        return
    rows = [row for row in table.rows if row.number < total.number and not is_called_total(row)]
    if not all(NUMBER.fullmatch(row.text("duration")) for row in rows if row.has("duration")):
        return
    added, own = fsum(map(leading_number, rows)), length_unit(table)
    named = next(filter(None, (unit_in(cell_text(cell)) for cell in total.cells.values())), None)

    def minutes(amount: float, unit: Unit) -> float:
        return parse_length(amount, reading.conventions, unit).minutes

    typed = minutes(leading_number(total), named or own)
    fitting = [name for name in UNIT_NAMES if isclose(minutes(added, Unit(name)), typed)]
    if named and fitting and own.name not in fitting and not table.unit("duration"):
        _change_unit(table, ["duration"], fitting[0], "total shows", reading)
    elif typed > _WITH_WEEKENDS * minutes(added, own):
        reading.warn(
            "doubtful-durations",
            f'The total of "{total.text("duration")}" is more than all the durations together. '
            "Check their unit, and that no rows are missing.",
            total.where("duration"),
        )
