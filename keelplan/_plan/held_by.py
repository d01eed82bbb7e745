"""Why a task starts when it does."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, slots=True)
class HeldBy:
    """What keeps a task from starting earlier."""

    kind: Literal["start", "progress", "date", "link", "resource", "maximal-lag", "idle"]
    text: str
    """In words: 'Crane, in use by "Lift beams"'."""
    task: str | None = None
    resource: str | None = None
