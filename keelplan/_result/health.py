"""How well a plan is built: the 14 points of the US Defense Contract Management Agency (DCMA)."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

Verdict = Literal["pass", "fail", "unknown"]
LONG_DAYS = 44
"""Working days beyond which a duration or a float is high: two months."""


class Point(NamedTuple):
    """One of the checks."""

    number: int
    name: str
    measure: str
    limit: float
    remedy: str
    at_least: bool = False
    is_index: bool = False
    """Otherwise its figure is a share."""

    @property
    def threshold(self) -> str:
        if self.limit in (0, 1):
            return self.spelled(self.limit)
        return f"{'at least' if self.at_least else 'at most'} {self.spelled(self.limit)}"

    def spelled(self, figure: float) -> str:
        """Rounded away from the limit's good side, so that a miss never reads as the limit."""
        rounded = math.floor if self.at_least else math.ceil
        if self.is_index:
            return f"{rounded(round(figure * 100, 6)) / 100:.2f}"
        return f"{rounded(round(figure * 1000, 6)) / 10:g}%"


# fmt: off
LOGIC = Point(
    1, "Logic", "Tasks with no predecessor or no successor", 0.05,
    "Link each to what it waits for, and to what waits for it.")
LEADS = Point(
    2, "Leads", "Links with a negative lag", 0,
    "Split the predecessor where the successor can start, or link start to start.")
LAGS = Point(
    3, "Lags", "Links with a lag", 0.05,
    "Where a lag stands for work or a delivery, make it a task.")
LINK_TYPES = Point(
    4, "Link types", "Links that are finish to start", 0.9,
    "Split overlapping tasks so that one ends where the next starts.", at_least=True)
HARD_CONSTRAINTS = Point(
    5, "Hard constraints", "Tasks with a must or no-later-than date", 0.05,
    "Use a deadline instead, so that a slip shows rather than being hidden.")
HIGH_FLOAT = Point(
    6, "High float", f"Tasks with over {LONG_DAYS} working days of float", 0.05,
    "Look for missing successors.")
NEGATIVE_FLOAT = Point(
    7, "Negative float", "Tasks that are already too late for a required date", 0,
    "Shorten or overlap the work that leads to the date, or move the date.")
HIGH_DURATION = Point(
    8, "High duration", f"Tasks planned to take over {LONG_DAYS} working days", 0.05,
    "Split them, so that their progress can be seen.")
INVALID_DATES = Point(
    9, "Invalid dates", "Tasks with work ahead before the status date, or actual dates after it", 0,
    "Enter the progress up to the status date, and reschedule what is not done.")
RESOURCES = Point(
    10, "Resources", "Tasks with no resource or cost", 0,
    "Assign crews or costs. Levelling sees only those that are assigned.")
MISSED_TASKS = Point(
    11, "Missed tasks", "Tasks due by now in the saved baseline that missed its finish", 0.05,
    "Find what held them up, and whether the remaining durations are as hopeful.")
CRITICAL_PATH = Point(
    12, "Critical path test", "How much of a delay on the critical path reaches the finish", 1,
    "Let links, not a date constraint, set the finish.", at_least=True)
CPLI = Point(
    13, "Critical path length index", "Time until the target, over the time that is needed", 0.95,
    "Shorten the critical path, or agree on a later target.", at_least=True, is_index=True)
BEI = Point(
    14, "Baseline execution index", "Tasks finished, over those due by now or not in the baseline",
    0.95, "Finish the overdue tasks, or save a baseline that can be met.",
    at_least=True, is_index=True)
# fmt: on


@dataclass(frozen=True, slots=True)
class Finding:
    point: Point
    figure: float | None
    """None where the plan lacks what the point needs."""
    tasks: tuple[str, ...] = ()
    """The IDs of the tasks at fault. For a link, its successor."""
    needs: str = ""
    """What is lacking, as a sentence."""
    own: "Finding | None" = None
    """Set if this is of a file that keelplan wrote: the same point without what it added."""

    @property
    def verdict(self) -> Verdict:
        if self.figure is None:
            return "unknown"
        excess = self.figure - self.point.limit
        return "pass" if (-excess if self.point.at_least else excess) <= 1e-9 else "fail"

    @property
    def figure_text(self) -> str:
        return "–" if self.figure is None else self.point.spelled(self.figure)

    @property
    def advice(self) -> str:
        return self.point.remedy if self.verdict == "fail" else self.needs


@dataclass(frozen=True)
class Health:
    findings: tuple[Finding, ...]
    """All 14, in order."""

    @property
    def passed(self) -> int:
        return sum(each.verdict == "pass" for each in self.findings)

    @property
    def judged(self) -> int:
        return sum(each.verdict != "unknown" for each in self.findings)

    @property
    def score(self) -> str:
        return f"{self.passed} of {self.judged}"

    @property
    def headline(self) -> str:
        text = f"The plan passes {self.score} DCMA points"
        failed = [each.point.name.lower() for each in self.findings if each.verdict == "fail"]
        return f"{text}. To mend: {', '.join(failed)}." if failed else f"{text}."
