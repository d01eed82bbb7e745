"""A workbook's risks, weather and ranges, which name the plan's tasks singly or in groups."""

from collections.abc import Sequence
from dataclasses import replace

from keelplan._plan.plan import Plan

from .. import columns
from ..other_tables.group_cells import GroupCells, warn_of_unread_columns
from ..other_tables.read_ranges import Ranged, ranged_groups, with_ranges
from ..other_tables.read_risks import read_risks
from ..other_tables.read_weather import read_weather
from .plan_tables import Workbook

REGISTER = (columns.RISKS, columns.WEATHER, columns.RANGES)


def with_register(plan: Plan, book: Workbook, cells: GroupCells, ranged: Sequence[Ranged]) -> Plan:
    """A risk takes the place of one of its name, and weather that of all the plan's own.

    `ranged` are the groups that the table of tasks gives a range.
    """
    risks = read_risks(book.tables(columns.RISKS), cells)
    weather = tuple(read_weather(book.rows(columns.WEATHER), cells))
    groups = [*ranged, *ranged_groups(book.rows(columns.RANGES), cells)]
    for table in (table for layout in REGISTER for table in book.tables(layout)):
        if risks or table.layout is not columns.RISKS:
            warn_of_unread_columns(table, book.vocabulary.chooses, cells.reading)
    replaced = {risk.name for risk in risks}
    return replace(
        plan,
        tasks=with_ranges(plan.tasks, groups, cells.reading),
        risks=(*(risk for risk in plan.risks if risk.name not in replaced), *risks),
        weather=weather or plan.weather,
    )
