"""What is wrong with the input, said so that a planner can mend it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Where:
    """A place in the input: a cell such as D7 on a sheet, or a sheet or file as a whole."""

    sheet: str
    cell: str = ""

    def __str__(self) -> str:
        return f"{self.sheet}!{self.cell}" if self.cell else self.sheet


@dataclass(frozen=True, slots=True)
class Problem:
    """An error or a warning. The message says what is wrong and how to mend it."""

    code: str
    """Stable, in kebab-case, for programs to match on."""
    message: str
    tasks: tuple[str, ...] = ()
    """The IDs of all the tasks concerned."""
    where: Where | None = None

    def __str__(self) -> str:
        return f"{self.where}: {self.message}" if self.where else self.message


class InputError(Exception):
    """The input is bad or infeasible, or an output cannot be written. Holds every problem found."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def refuse(code: str, message: str, where: Where | None = None) -> InputError:
    """The error for a single problem."""
    return InputError(Problem(code, message, where=where))


def listing(names: Iterable[str], most: int = 3) -> str:
    """Quote names for a message: '"A", "B", "C" and 4 more'."""
    quoted: Sequence[str] = [f'"{name}"' for name in names]
    if len(quoted) > most:
        quoted = [*quoted[:most], f"{len(quoted) - most} more"]
    return " and ".join(filter(None, [", ".join(quoted[:-1]), *quoted[-1:]]))


def counted(number: int, noun: str) -> str:
    """'1 task', '2 tasks'."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
