"""The example plan: a new flood pumping station, built by too few crews on a tight budget.

It is typed as a planner would type it, and read by the same code as any other spreadsheet.
"""

from dataclasses import replace

from keelplan._plan.plan import Plan
from keelplan._plan.settings import Settings
from keelplan.converters.spreadsheets import Grid, plan_from_grids

NAME = "Mill Lane pumping station"

# ruff: noqa: E501
_TASKS = """
ID | Level | Name                                | Duration | Predecessors  | Resources                      | Cost   | Optimistic | Pessimistic | Mode             | Deadline
1  | 1     | Design and consents
2  | 2     | Contract awarded                    | 0d
3  | 2     | Ground investigation                | 8d       | 2             | Engineers                      | 18000  | 6d         | 13d
4  | 2     | Civil design                        | 15d      | 3SS+4d;3FF+5d | Engineers[200%]                | 42000  | 12d        | 22d
5  | 2     | Mechanical and electrical design    | 14d      | 2             | Engineers                      | 30000  | 11d        | 21d         | In house
6  | 2     | River works consent                 | 20d      | 4SS+8d        |                                | 4000   | 15d        | 35d
7  | 2     | Design approved                     | 0d       | 4;5
8  | 1     | Procurement
9  | 2     | Make and deliver pumps              | 60d      | 5             |                                | 210000 | 55d        | 80d         | Standard order
10 | 2     | Build control panel                 | 45d      | 5             |                                | 64000  | 40d        | 60d
11 | 2     | Fabricate pipework and screens      | 25d      | 7             |                                | 48000  | 20d        | 35d
12 | 1     | Site and substructure
13 | 2     | Set up site and access road         | 6d       | 3             | Groundworkers;Excavator        | 22000  | 5d         | 9d
14 | 2     | Divert water main                   | 7d       | 13            | Groundworkers;Excavator        | 19000  | 5d         | 14d
15 | 2     | Drive cofferdam piles               | 10d      | 6;7;13        | Groundworkers;Crane            | 75000  | 8d         | 16d         | Vibrating hammer
16 | 2     | Excavate wet well                   | 9d       | 14;15         | Groundworkers;Excavator        | 28000  | 7d         | 16d         | Day shift
17 | 2     | Cast base slab                      | 6d       | 16            | Concrete gang;Crane            | 34000  | 5d         | 9d
18 | 2     | Cast wet well walls                 | 14d      | 17FS+3d       | Concrete gang;Crane            | 66000  | 12d        | 20d         | Cast in place
19 | 2     | Cast roof slab                      | 6d       | 18FS+2d       | Concrete gang;Crane            | 27000  | 5d         | 9d
20 | 2     | Backfill and draw piles             | 5d       | 19FS+5d       | Groundworkers;Excavator;Crane  | 16000  | 4d         | 8d
21 | 2     | Wet well complete                   | 0d       | 20
22 | 1     | Rising main and outfall
23 | 2     | Lay rising main                     | 20d      | 7;14          | Groundworkers;Excavator        | 88000  | 16d        | 32d         | One gang
24 | 2     | Build valve chamber                 | 8d       | 23SS+5d       | Concrete gang                  | 21000  | 6d         | 12d
25 | 2     | Build outfall headwall              | 10d      | 6;23          | Concrete gang;Crane            | 37000  | 8d         | 17d
26 | 2     | Pressure test rising main           | 3d       | 23;24FS+3d    | Fitters                        | 5000   | 2d         | 7d
27 | 1     | Control building
28 | 2     | Cast foundations                    | 6d       | 7;13          | Concrete gang;Excavator        | 15000  | 5d         | 9d
29 | 2     | Build walls and roof                | 15d      | 28FS+3d       | Concrete gang                  | 46000  | 12d        | 21d         | Blockwork
30 | 2     | Lay cable ducts                     | 6d       | 28            | Groundworkers                  | 9000   | 5d         | 9d
31 | 2     | Fit lighting and small power        | 7d       | 29FS-2d       | Electricians                   | 11000  | 6d         | 10d
32 | 1     | Mechanical and electrical
33 | 2     | Install pumps                       | 6d       | 9;19FS+5d     | Fitters[200%];Crane            | 17000  | 5d         | 10d
34 | 2     | Install pipework and valves         | 12d      | 11;33SS+3d    | Fitters                        | 24000  | 10d        | 18d         | One fitter
35 | 2     | Install screens and penstocks       | 7d       | 11;19         | Fitters;Crane                  | 13000  | 5d         | 11d
36 | 2     | Install control panel               | 4d       | 10;29         | Electricians[200%]             | 8000   | 3d         | 6d
37 | 2     | Pull and terminate cables           | 10d      | 30;33;36      | Electricians                   | 20000  | 8d         | 15d         | One electrician
38 | 2     | Connect mains supply                | 3d       | 31;36         | Electricians                   | 26000  | 2d         | 10d
39 | 2     | Install level sensors and telemetry | 5d       | 21;36         | Electricians;Engineers[50%]    | 14000  | 4d         | 8d
40 | 1     | Commissioning and handover
41 | 2     | Dry tests                           | 4d       | 34;37;38;39   | Engineers;Electricians         | 6000   | 3d         | 8d
42 | 2     | Wet tests                           | 6d       | 25;26;35;41   | Engineers;Fitters;Electricians | 10000  | 4d         | 12d
43 | 2     | Reinstate and landscape             | 10d      | 21;25;30      | Groundworkers;Excavator        | 23000  | 8d         | 14d
44 | 2     | Write operating manuals             | 8d       | 34;37         | Engineers                      | 7000   | 6d         | 12d
45 | 2     | Train the operators                 | 2d       | 42;44         | Engineers[50%]                 | 2000   | 2d         | 3d
46 | 2     | Station handed over                 | 0d       | 43;45         |                                |        |            |             |                  | 2027-10-29
"""

_MODES = """
Task | Mode                | Duration | Resources                     | Cost
5    | With a consultant   | 9d       | Engineers[50%]                | 44000
9    | Expedited           | 45d      |                               | 236000
15   | Hired piling rig    | 6d       | Groundworkers                 | 93000
16   | Two shifts          | 6d       | Groundworkers[200%];Excavator | 35000
18   | Precast panels      | 7d       | Concrete gang;Crane           | 90000
23   | Two gangs           | 12d      | Groundworkers[200%];Excavator | 97000
23   | Directional drill   | 9d       | Groundworkers                 | 121000
29   | Prefabricated kiosk | 3d       | Concrete gang;Crane           | 63000
34   | Two fitters         | 7d       | Fitters[200%]                 | 27000
37   | Two electricians    | 6d       | Electricians[200%]            | 23000
"""

_RESOURCES = """
Name          | Type  | Capacity
Engineers     | Work  | 2
Groundworkers | Work  | 2
Concrete gang | Work  | 1
Fitters       | Work  | 2
Electricians  | Work  | 2
Excavator     | Work  | 1
Crane         | Work  | 1
Cost          | Money | 1160000
"""

_CALENDARS = """
Calendar | Weekdays | From       | To         | Hours                    | Name
Site     | Mon-Fri  |            |            | 08:00-12:00, 13:00-17:00
Site     |          | 2027-03-26 | 2027-03-29 |                          | Easter
Site     |          | 2027-05-03 |            |                          | May Day
Site     |          | 2027-05-31 |            |                          | Spring holiday
Site     |          | 2027-08-30 |            |                          | Summer holiday
Site     |          | 2027-12-24 | 2028-01-03 |                          | Winter shutdown
"""

_RISKS = """
Risk                         | Probability | Optimistic | Most likely | Pessimistic | Tasks
River floods the cofferdam   | 20%         | 3d         | 6d          | 15d         | 16
Uncharted services are found | 30%         | 1d         | 3d          | 8d          | 14;23
Pumps fail the factory test  | 10%         | 5d         | 10d         | 20d         | 9
Power company comes late     | 25%         | 2d         | 5d          | 15d         | 38
"""

_SETTINGS = """
Start | 2027-03-01
"""


def example_plan() -> Plan:
    sheets = {
        "Tasks": _TASKS,
        "Modes": _MODES,
        "Resources": _RESOURCES,
        "Calendars": _CALENDARS,
        "Risks": _RISKS,
        "Settings": _SETTINGS,
    }
    grids = [Grid(name, _rows(table)) for name, table in sheets.items()]
    return replace(plan_from_grids(grids, NAME, Settings()), remarks=())


def _rows(table: str) -> list[list[str]]:
    return [[cell.strip() for cell in line.split("|")] for line in table.strip().splitlines()]
