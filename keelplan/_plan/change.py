"""A change to a plan, as advice offers it and a Changes sheet holds it."""

from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum

from .problems import Where


class Action(StrEnum):
    ADD = "Add"
    """Units of a resource, or an amount to a budget."""
    LIMIT = "Limit"
    """The most units of a resource, or the most of a budget."""
    SATURDAYS = "Work Saturdays"
    """The resource's tasks go on on Saturdays, with whatever else they need."""
    OVERTIME = "Work overtime"
    """The same, for so many hours more on each working day."""
    SHIFT = "Second shift"
    """The same, for twice the hours."""
    OVERLAP = "Overlap"
    """A task may start so many days before its predecessor ends."""
    HIRE = "Hire"
    """People with one skill."""
    TEACH = "Teach skill"
    MODE = "Use mode"
    SHORTEN = "Shorten"
    """By a share of the work that is left."""
    EASE = "Ease dates"
    """A task loses its constraints, its deadline and a manual start, and may get an earlier day."""
    REMOVE_RISK = "Remove risk"
    MITIGATE = "Mitigate risk"
    """The risk takes the values that its register gives it after mitigation."""


ON_TASKS = Action.MODE, Action.SHORTEN, Action.EASE, Action.OVERLAP
EXTRA_HOURS = Action.SATURDAYS, Action.OVERTIME, Action.SHIFT


@dataclass(frozen=True, slots=True)
class Change:
    action: Action
    subject: str
    """The name of a resource, a skill or a risk, or the ID of a task."""
    amount: float | None = None
    """Units, people, an amount of a budget, hours, days, a share, or a mode's number from 1."""
    first: date | None = None
    last: date | None = None
    """The days on which added units are there, extra hours are worked, or an eased task may
    start. None is open-ended."""
    where: Where | None = field(default=None, compare=False)
    other: str = field(default="", kw_only=True)
    """The ID of the predecessor that is overlapped, or the skill that is taught."""


SHEET = "Changes"
HEADINGS = ("Take", "Option", "What it is", "Change", "Applies to", "Amount", "From", "To", "With")
EARLIER = "earlier"
"""Under Option, for a change that had been taken when the advice was made."""
