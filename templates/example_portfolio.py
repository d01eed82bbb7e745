"""The example portfolio: three shop fit-outs that share one small firm's trades."""

from dataclasses import replace
from datetime import date, datetime

from keelplan._plan.plan import Plan
from keelplan._plan.settings import Settings
from keelplan.converters.spreadsheets import Grid, plan_from_grids
from keelplan.converters.spreadsheets.writing.plan_rows import Values

NAME = "Spring fit-outs"
PROJECTS: list[Values] = [
    {"project": "Bakery", "start": date(2027, 3, 1), "due": date(2027, 4, 16), "weight": 2},
    {"project": "Clinic", "start": date(2027, 3, 1), "due": date(2027, 6, 18)},
    {"project": "Library", "start": date(2027, 3, 15), "due": date(2027, 5, 14)},
]
_TASKS = """
Bakery  | B1 | Strip out           | 4d  |       | Labourers[200%]
Bakery  | B2 | Build partitions    | 6d  | B1    | Joiners[200%]
Bakery  | B3 | Run gas and drains  | 5d  | B1    | Plumber
Bakery  | B4 | Wire the ovens      | 7d  | B2    | Electricians[200%]
Bakery  | B5 | Tile the kitchen    | 6d  | B3;B4 | Labourers
Bakery  | B6 | Fit the counters    | 8d  | B4    | Joiners[200%]
Bakery  | B7 | Commission          | 3d  | B5;B6 | Electricians;Plumber
Bakery  | B8 | Handover            | 0d  | B7    |
Clinic  | C1 | Strip out           | 6d  |       | Labourers[200%]
Clinic  | C2 | Build the rooms     | 12d | C1    | Joiners[200%]
Clinic  | C3 | Plumb the basins    | 8d  | C2    | Plumber
Clinic  | C4 | Wire power and data | 10d | C2    | Electricians[200%]
Clinic  | C5 | Lay the floors      | 5d  | C3;C4 | Labourers[200%]
Clinic  | C6 | Hang the doors      | 6d  | C5    | Joiners
Clinic  | C7 | Test the alarms     | 3d  | C5    | Electricians
Clinic  | C8 | Handover            | 0d  | C6;C7 |
Library | L1 | Strip out           | 3d  |       | Labourers[200%]
Library | L2 | Rewire the lights   | 9d  | L1    | Electricians[200%]
Library | L3 | Refit the washroom  | 6d  | L1    | Plumber;Labourers
Library | L4 | Build the shelves   | 12d | L2    | Joiners[200%]
Library | L5 | Decorate            | 6d  | L3;L4 | Labourers[200%]
Library | L6 | Handover            | 0d  | L5    |
"""
_ROWS = [[cell.strip() for cell in line.split("|")] for line in _TASKS.strip().splitlines()]
PROJECT_OF = {row[1]: row[0] for row in _ROWS}
"""By task ID."""
_RESOURCES = ("Labourers", 3), ("Joiners", 2), ("Electricians", 2), ("Plumber", 1)


def example_tasks() -> Plan:
    """The tasks of all three, which the workbook then tells apart."""
    headings = "ID", "Name", "Duration", "Predecessors", "Resources"
    grids = [
        Grid("Tasks", [headings, *(row[1:] for row in _ROWS)]),
        Grid("Resources", [("Name", "Capacity"), *_RESOURCES]),
    ]
    return replace(plan_from_grids(grids, NAME, Settings()), start=datetime(2027, 3, 1, 8))
