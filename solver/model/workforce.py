"""Who could do each activity, for an instance whose people and calendars are yet to be chosen."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from .instance import WorkCalendar


class Places(NamedTuple):
    """So many people of one skill, each for a share of their time."""

    skill: int
    people: int
    share: float = 1.0
    throughout: bool = True


class Candidate(NamedTuple):
    """Someone who could fill one place. A crew of three may be three candidates."""

    resource: int
    fills: int
    """Bit k is set if it has the skill of the opening's k-th `Places`."""
    calendar: int | None
    """When the activity could work with it. A team works when all its members' calendars do."""
    units: int
    room: int
    """The units that must be free: its own, and those of its crew's earlier candidates."""
    kept: bool = False
    """It had this work in the previous result."""


class Opening(NamedTuple):
    """A mode with a calendar of its own, and with the places that it leaves to be filled."""

    calendar: int | None
    places: tuple[Places, ...] = ()
    candidates: tuple[Candidate, ...] = ()


@dataclass(frozen=True)
class Workforce:
    """Goes with an instance in which such an activity works whenever any choice would let it."""

    openings: Mapping[tuple[int, int], Opening]
    """By activity and mode."""
    holders: tuple[frozenset[int], ...]
    """For each skill, the renewables that have it."""
    calendars: tuple[WorkCalendar, ...]
    """The instance's, and then those that only openings and candidates use."""


Team = tuple[tuple[int, int], ...]
"""For each place, the skill and the renewable that fills it."""
