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
    MODE = "Use mode"
    SHORTEN = "Shorten"
    """By a share of the work that is left."""
    EASE = "Ease dates"
    """A task loses its constraints, its deadline and a manual start, and may get an earlier day."""
    REMOVE_RISK = "Remove risk"
    MITIGATE = "Mitigate risk"
    """The risk takes the values that its register gives it after mitigation."""


ON_TASKS = Action.MODE, Action.SHORTEN, Action.EASE


@dataclass(frozen=True, slots=True)
class Change:
    action: Action
    subject: str
    """The name of a resource or a risk, or the ID of a task."""
    amount: float | None = None
    """Units, an amount of a budget, a share, or the number of a mode from 1."""
    first: date | None = None
    last: date | None = None
    """The days on which added units are there, Saturdays are worked, or an eased task may start.
    None is open-ended."""
    where: Where | None = field(default=None, compare=False)


SHEET = "Changes"
HEADINGS = ("Take", "Option", "What it is", "Change", "Applies to", "Amount", "From", "To")
EARLIER = "earlier"
"""Under Option, for a change that had been taken when the advice was made."""
