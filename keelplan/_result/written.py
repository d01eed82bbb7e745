"""What writing a file has to say."""

from collections.abc import Iterable
from typing import Self

from .._plan.problems import Problem


class Written(tuple[Problem, ...]):
    """The warnings about what the format could not hold."""

    added: str
    """For a project file, one line on the links and constraints that it gained. Otherwise empty."""

    def __new__(cls, warnings: Iterable[Problem] = (), added: str = "") -> Self:
        written = super().__new__(cls, warnings)
        written.added = added
        return written
