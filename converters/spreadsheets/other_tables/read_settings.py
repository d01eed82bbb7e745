"""The Settings sheet: facts about the plan, and the settings that a workbook may hold."""

import difflib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from typing import Any, TypeVar

from keelplan._plan.plan import Calendar, LagCalendar, Plan, Rules
from keelplan._plan.problems import listing, refuse
from keelplan._plan.settings import DEFINITIONS, Definition, Settings

from ..columns import FORMAT, SETTINGS, YES_NO, Column
from ..finding.cell_reader import Reading, Subject, brief
from ..finding.found_table import Row, Table
from ..finding.headings import Heading
from ..grid import Cell, Cells, Grid, Percent, cell_text
from ..notation import keywords
from ..notation.conventions import Conventions, Unreadable
from ..notation.numbers import parse_amount
from ..words import key, vocabulary

# fmt: off
FACTS = (
    Column("Project name", "The title of the results."),
    Column("Start", "The project's first day. Without any dates, results are in working days.",
           "date"),
    Column("Status date", "The day up to which progress is entered.", "date"),
    Column("Must finish by", "The plan's required date in P6. Due overrides it.", "date"),
    Column("Hours per day", "How long 1d is.", "number"),
    Column("Hours per week", "How long 1w is.", "number"),
    Column("Days per month", "How long 1mo is.", "number"),
    Column("Rules", "Whose conventions the plan follows.", choices=tuple(Rules)),
    Column("Lag calendar", "Whose calendar a lag is counted on.", choices=tuple(LagCalendar)),
    Column("Retained logic", "Yes if work that began out of sequence waits for its predecessors.",
           choices=YES_NO),
    Column("Actual dates", "Yes if, as under that option of P6, finished work passes no wait on.",
           choices=YES_NO),
    Column("Lag from actual start", "Yes if a start-to-start lag runs from the actual start.",
           choices=YES_NO),
    Column("Scheduled from finish", "Yes if the original plan runs back from its finish.",
           choices=YES_NO),
    Column("Workbook format", "Tells keelplan how this workbook is laid out. Leave it as it is.",
           "number"),
)
# fmt: on

START_LABELS = (
    "start, start date, project start, project start date, projektanfang, projektstart, "
    "début du projet, inicio del proyecto"
)
IN_SHEET = [definition for definition in DEFINITIONS.values() if definition.in_sheet]
_LABELS = vocabulary(
    {fact.field: fact.field for fact in FACTS}
    | {definition.name: definition.name for definition in IN_SHEET}
    | {"start": START_LABELS}
)
_VALUE = "value"
_MOST_UNKNOWN = 100
_T = TypeVar("_T")


@dataclass
class SettingsSheet:
    rows: dict[str, Row] = field(default_factory=dict)
    """By fact or setting. Each has the one field "value"."""
    settings: Settings = field(default_factory=Settings)

    @property
    def date_texts(self) -> list[str]:
        return [
            self.rows[name].text(_VALUE) for name in ("start", "status date") if name in self.rows
        ]

    def text(self, name: str) -> str:
        return self.rows[name].text(_VALUE) if name in self.rows else ""

    def value(self, name: str, reading: Reading, parse: Callable[[Cell], _T], default: _T) -> _T:
        row = self.rows.get(name)
        found = reading.value(row, _VALUE, _subject(name), parse) if row else None
        return default if found is None else found

    def moment(self, name: str, reading: Reading, calendar: Calendar, end: bool) -> datetime | None:
        row = self.rows.get(name)
        return reading.moment(row, _VALUE, _subject(name), calendar, end) if row else None

    def applied(self, plan: Plan, reading: Reading) -> Plan:
        """The plan with the facts and settings that need no calendar."""
        conventions = reading.conventions
        rules = self.value("rules", reading, keywords.rules, plan.rules)
        retained = rules is Rules.PRIMAVERA
        return replace(
            plan,
            name=self.text("project name") or plan.name,
            minutes_per_day=conventions.minutes_per_day,
            minutes_per_week=conventions.minutes_per_week,
            days_per_month=conventions.days_per_month,
            rules=rules,
            lag_calendar=self.value(
                "lag calendar", reading, keywords.lag_calendar, plan.lag_calendar
            ),
            retained_logic=self.value("retained logic", reading, keywords.yes_or_no, retained),
            actual_dates=self._is_yes("actual dates", reading),
            lag_from_actual_start=self._is_yes("lag from actual start", reading),
            from_finish=self._is_yes("scheduled from finish", reading),
            settings=self.settings,
        )

    def _is_yes(self, name: str, reading: Reading) -> bool:
        return self.value(name, reading, keywords.yes_or_no, False)


def label(definition: Definition) -> str:
    return definition.name.replace("_", " ").capitalize()


def is_settings(grid: Grid) -> bool:
    return key(grid.name) in ("settings", "einstellungen", "parametres", "ajustes")


def _subject(name: str) -> Subject:
    return Subject(name.replace("_", " ").capitalize())


def _pairs(grid: Grid, cells: Cells) -> Iterator[tuple[str, Row]]:
    """Each row's first cell is a label, and the one beside it the value."""
    for number, line in cells.items():
        column = next(iter(line))
        value = Heading(column + 1, "Value")
        table = Table(SETTINGS, grid, 0, [value], {_VALUE: (value,)}, named=True)
        yield cell_text(line[column]), Row(table, number, line)


def read_settings(sheets: Sequence[tuple[Grid, Cells]], reading: Reading) -> SettingsSheet:
    """Also leaves the lengths of a day, a week and a month in `reading`."""
    pairs = [pair for sheet in sheets for pair in _pairs(*sheet) if pair[1].text(_VALUE)]
    sheet = SettingsSheet({_LABELS[key(text)]: row for text, row in pairs if key(text) in _LABELS})
    own = _check_format(sheet)
    unknown = [(text, row) for text, row in pairs if key(text) not in (*_LABELS, "setting")]
    for text, row in unknown[:_MOST_UNKNOWN]:
        _note_unknown(text, row, own, reading)
    if unknown:
        reading.remarks.append(f"Settings: ignored {listing(brief(text) for text, _ in unknown)}.")
    day = sheet.value("hours per day", reading, _within(1 / 60, 24, 60), Plan.minutes_per_day)
    reading.conventions = Conventions(
        day,
        sheet.value("hours per week", reading, _within(1 / 60, 168, 60), 5 * day),
        sheet.value("days per month", reading, _within(1, 31, 1), Plan.days_per_month),
        own=own,
    )
    values: dict[str, Any] = {
        each.name: sheet.value(each.name, reading, _parser(each), each.default) for each in IN_SHEET
    }
    sheet.settings = Settings(**values)
    return sheet


def _check_format(sheet: SettingsSheet) -> bool:
    """Whether the workbook is in our own format."""
    version = sheet.text("workbook format")
    if version not in ("", *map(str, range(1, FORMAT + 1))):
        raise refuse(
            "newer-format",
            f"The workbook has format {version}, and this keelplan reads up to format {FORMAT}. "
            "Update keelplan.",
            sheet.rows["workbook format"].where(_VALUE),
        )
    return bool(version)


def _note_unknown(text: str, row: Row, own: bool, reading: Reading) -> None:
    """Other people's workbooks have Settings sheets too, so only in ours is this an error."""
    known = [*(fact.heading for fact in FACTS), *map(label, IN_SHEET)]
    close = difflib.get_close_matches(text[:80].capitalize(), known, 1, 0.8)
    rest = "is not a setting that a workbook can hold."
    rest += f" Did you mean {close[0]}?" if close else " Remove the row."
    if own:
        reading.report("bad-setting", Subject(text), rest, row.where(_VALUE))
    elif close:
        reading.warn("bad-setting", f"{Subject(text)} {rest}", row.where(_VALUE))


def _within(least: float, most: float, scale: int) -> Callable[[Cell], int]:
    def parse(cell: Cell) -> int:
        amount = parse_amount(cell, Conventions())
        if not least * 0.999 <= amount <= most:
            raise Unreadable("bad-setting", f"which is out of range. Give 1 to {most}.")
        return round(amount * scale)

    return parse


def _parser(definition: Definition) -> Callable[[Cell], object]:
    def parse(cell: Cell) -> object:
        try:
            cell = float(cell) if isinstance(cell, Percent) else cell
            return definition.parse(cell if isinstance(cell, date) else cell_text(cell))
        except ValueError as wanted:
            raise Unreadable("bad-setting", f"which does not fit. Give {wanted}.") from None

    return parse
