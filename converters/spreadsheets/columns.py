"""The tables and their columns, defined once for the reader, the writer and the manual."""

from dataclasses import dataclass
from typing import Literal

from keelplan._plan.plan import ConstraintKind, ResourceKind, TaskKind

FORMAT = 1
"""The version of the plan workbook."""

YES_NO = ("Yes", "No")
COST = "Cost"
"""The money resource that has a column of its own."""
CODE_PREFIX = "Code: "
"""Heads a column of Tasks that holds an activity code or a custom field, whatever its name."""


@dataclass(frozen=True)
class Column:
    heading: str
    note: str
    style: Literal["text", "length", "number", "share", "date"] = "text"
    width: int = 13
    choices: tuple[str, ...] = ()
    shown: Literal["always", "template", "if used"] = "if used"
    """A "template" column is also written empty, in a group that can be folded away."""

    @property
    def field(self) -> str:
        """What the code and the `column` setting call it."""
        return self.heading.lower()


@dataclass(frozen=True, eq=False)
class Layout:
    name: str
    columns: tuple[Column, ...]


def _spelled(kinds: type[TaskKind] | type[ResourceKind]) -> tuple[str, ...]:
    return tuple(kind.capitalize() for kind in kinds)


# fmt: off
_RESOURCES = Column(
    "Resources", "What it needs, such as Crane;Fitter[200%], or a skill: Electrical[2]. For part "
    "of the task only: Crane[after 2d for 1d]. For a material or money, the amount used: "
    "Concrete[40].",
    width=36, shown="always")
_COST = Column(
    COST, "What it costs, besides the rates of its resources. To set a budget, give Cost a "
    "capacity on the Resources sheet.", "number", 11, shown="always")
_SKILLS = Column(
    "Skills", "What they can do, such as Electrical; Mechanical. A task that names a skill gets "
    "someone who has it.", width=30, shown="always")
ASSIGNED_TO = Column("Assigned to", "Who fills the places of the skills that it needs.", width=24)
"""A column of Tasks in a workbook with skills. In any other, it is a name for Resources."""

TASKS = Layout("Tasks", (
    Column("ID", "Any number or code, different for each task. Links, modes and risks refer to it.",
           width=8, shown="always"),
    Column("Level", "The outline: 1 for a phase, 2 for the tasks under it, and so on. A row with "
           "deeper rows below is a summary, and needs no duration.", "number", 8, shown="always"),
    Column("Name", "What the task is called.", width=42, shown="always"),
    Column("Duration", "Working time, such as 5d, 16h, 2w or 30min. A plain number is days, and 0 "
           "is a milestone. 3ed is three elapsed days, weekends included.", "length", 11,
           shown="always"),
    Column("Predecessors", "The tasks it waits for, such as 3;4SS+2d;5FF-1d. FS is the default. "
           "3FS max 5d means at most 5 days after task 3 finishes.", width=20, shown="always"),
    _RESOURCES,
    _COST,
    Column("Optimistic", "The shortest it could take, such as 4d or 80%. With no estimates here, "
           "the Estimates setting applies.", "length", shown="always"),
    Column("Most likely", "Leave this empty if it is the duration.", "length", shown="always"),
    Column("Pessimistic", "The longest it could take, such as 9d or 150%.", "length",
           shown="always"),
    Column("Mode", "A name for this way of doing the task, if the Modes sheet has others.",
           width=18, shown="always"),
    Column("Constraint", "A rule about its dates. For several, type each with its date: Start no "
           "earlier than 2027-03-01;Finish no later than 2027-04-30.", width=22,
           choices=tuple(ConstraintKind), shown="template"),
    Column("Constraint date", "The date of the constraint.", "date", 17, shown="template"),
    Column("Deadline", "When it should be finished. A miss is reported.", "date", 17,
           shown="template"),
    Column("Calendar", "A calendar from the Calendars sheet, if not the project's.", width=18,
           shown="template"),
    Column("Type", "Needed only for a task that is inactive or a level of effort, which is not "
           "scheduled, for Primavera's milestones, and for an empty summary.", width=16,
           choices=_spelled(TaskKind), shown="template"),
    Column("Actual start", "When work really began.", "date", 17, shown="template"),
    Column("Actual finish", "When work really ended.", "date", 17, shown="template"),
    Column("Remaining", "The working time still needed by a task that has started.", "length",
           shown="template"),
    Column("Resume", "When the remaining work goes on.", "date", 17),
    Column("Manual", "Yes if it starts no earlier than its stored start.", width=10,
           choices=YES_NO),
    Column("Ignore resource calendars", "Yes if it goes on while its resources are off.", width=16,
           choices=YES_NO),
    Column("Stored start", "Its start in the original plan, which results are compared with.",
           "date", 17),
    Column("Stored finish", "Its finish in the original plan.", "date", 17),
    Column("Code", "Its row number, activity ID or WBS code in the original plan."),
    Column("Approximated", "What the original plan has that is not modelled, such as a split.",
           width=16),
    Column("Priority", "From 0 to 1000. Empty is 500. The higher goes first where that costs no "
           "time, and levelling never moves a task of 1000.", "number", 10, shown="template"),
    Column("Baseline start", "Its start in your saved baseline.", "date", 17),
    Column("Baseline finish", "Its finish in your saved baseline.", "date", 17),
    Column("Former start", "Where it lay before the project's start, until an earlier run delayed "
           "it.", "date", 17),
))

MODES = Layout("Modes", (
    Column("Task", "The ID of a task that can be done another way. Its row on Tasks is the first "
           "mode, and each row here adds one.", width=9, shown="always"),
    Column("Mode", "A name for this way, such as Two shifts.", width=26, shown="always"),
    Column("Duration", "How long the task takes this way.", "length", 11, shown="always"),
    _RESOURCES,
    _COST,
))

RESOURCES = Layout("Resources", (
    Column("Name", "What tasks call it.", width=30, shown="always"),
    Column("Type", "Work is people and equipment, free again after each task. Material and money "
           "are used up.", choices=_spelled(ResourceKind), shown="always"),
    Column("Capacity", "How many there are, such as 2 or 200%. For a material or money, the "
           "budget. Empty is no limit.", "number", shown="always"),
    Column("From", "For a capacity that holds for a while, repeat the name on another row and give "
           "the first day here.", "date", 17, shown="always"),
    Column("To", "The last day of that capacity.", "date", 17, shown="always"),
    Column("Calendar", "A calendar from the Calendars sheet, if not the project's.", width=18,
           shown="always"),
    Column("Levelled", "No if tasks should never wait for it.", width=11, choices=YES_NO,
           shown="always"),
    Column("Unique ID", "Its unique ID in the original plan."),
    Column("Rate", "What one of it costs for an hour, such as 50, or for longer, such as 400/d. "
           "For a material, what one unit costs.", "number", 11, shown="always"),
    _SKILLS,
))

PEOPLE = Layout("People", (
    Column("Name", "One person.", width=30, shown="always"),
    _SKILLS,
    Column("Works", "Their days, such as Mon-Thu or Mon-Fri 09:00-13:00, or a share of each day, "
           "such as 60%. Empty is full time.", width=22, shown="always"),
    Column("Available", "When they are there, such as from 2027-03-01 until 2027-06-30, or the "
           "share of their time that the plan may have.", width=34, shown="always"),
))

LEAVE = Layout("Leave", (
    Column("Name", "Who is away. Their tasks pause.", width=30, shown="always"),
    Column("From", "The first day.", "date", 17, shown="always"),
    Column("To", "The last day, if there is more than one.", "date", 17, shown="always"),
))

CALENDARS = Layout("Calendars", (
    Column("Calendar", "The calendar's name. The first is the project's. Leave it empty for a "
           "holiday in every calendar.", width=22, shown="always"),
    Column("Weekdays", "Days of the working week, such as Mon-Fri or Sat. Days that no row names "
           "are off.", shown="always"),
    Column("From", "The first day of a holiday, or of other hours than usual.", "date", 17,
           shown="always"),
    Column("To", "The last day, if there is more than one.", "date", 17, shown="always"),
    Column("Hours", "Working hours, such as 08:00-12:00, 13:00-17:00. Empty for a holiday.",
           width=28, shown="always"),
    Column("Name", "What these days are called.", width=28, shown="always"),
))

_GROUP = (
    "IDs such as 14;23, or a group: a summary, a resource, a pattern such as C-PH*, or a code such "
    "as Area=North. * is every task.")

RISKS = Layout("Risks", (
    Column("Risk", "Something that may happen and change how long tasks take.", width=38,
           shown="always"),
    Column("Probability", "The chance that it happens, such as 20%.", "share", shown="always"),
    Column("Optimistic", "The least that it would add to each of its tasks: a time such as 5d, or "
           "a share of the remaining duration such as 10%. A negative amount is a saving.",
           "length", shown="always"),
    Column("Most likely", "What it would most likely add.", "length", shown="always"),
    Column("Pessimistic", "The most that it would add.", "length", shown="always"),
    Column("Tasks", f"The tasks that it hits. {_GROUP}", width=20, shown="always"),
    Column("Owner", "Who answers for it.", width=16, shown="always"),
    Column("Mitigation", "What would be done about it.", width=30, shown="always"),
    Column("Mitigation cost", "What that would cost.", "number", shown="always"),
    Column("Probability after", "Its probability after mitigation. Empty is unchanged.", "share",
           shown="always"),
    Column("Optimistic after", "The least that it would then add. Empty is unchanged.", "length",
           shown="always"),
    Column("Most likely after", "What it would then most likely add. Empty is unchanged.",
           "length", shown="always"),
    Column("Pessimistic after", "The most that it would then add. Empty is unchanged.", "length",
           shown="always"),
))

WEATHER = Layout("Weather", (
    Column("Tasks", f"The tasks that bad weather stops. {_GROUP} Empty is as in the row above.",
           width=30, shown="always"),
    Column("Month", "A month such as Jan, or several such as Nov-Feb.", shown="always"),
    Column("Chance", "The chance that a working day of that month is lost, such as 20%.", "share",
           shown="always"),
))

RANGES = Layout("Ranges", (
    Column("Tasks", f"The tasks that get this range, unless they have their own. {_GROUP}",
           width=30, shown="always"),
    Column("Optimistic", "The shortest that each could take, as a share of its duration, such as "
           "90%.", "share", shown="always"),
    Column("Most likely", "Leave this empty if it is the duration.", "share", shown="always"),
    Column("Pessimistic", "The longest that each could take, such as 140%.", "share",
           shown="always"),
))

LINKS = Layout("Links", (
    Column("Successor", "The ID of the task that waits.", shown="always"),
    Column("Predecessor", "What it waits for, besides its predecessors on Tasks.", width=60,
           shown="always"),
))

PROJECTS = Layout("Projects", (
    Column("Project", "Its name, as in the Project column of Tasks.", width=24, shown="always"),
    Column("Start", "The first day on which its work may start.", "date", shown="always"),
    Column("Due", "The day by which it is required to end.", "date", shown="always"),
    Column("Priority", "A project is never made later to help one with a lower number. Empty is "
           "500.", "number", shown="always"),
    Column("Weight", "What a day of its lateness counts for. Empty is 1.", "number",
           shown="always"),
    Column("Status date", "The day up to which its progress is entered, if that is not the one "
           "under Settings.", "date", shown="always"),
    Column("File", "For a plan that is kept elsewhere: its path, from this workbook's folder.",
           width=36, shown="always"),
))

SETTINGS = Layout("Settings", (
    Column("Setting", "", width=24),
    Column("Value", "", width=30),
    Column("Default", "", width=14),
    Column("Meaning", "", width=90),
))
# fmt: on

ASSIGNMENTS = Layout("Assignments", ())
"""Only other programs write this table, so all its columns are in `aliases`."""
