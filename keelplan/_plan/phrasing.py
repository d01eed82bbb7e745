"""Dates, lengths of time and chances, worded the same way wherever a result is shown."""

import math
from dataclasses import dataclass
from datetime import datetime

from .moment import Moment

# Spelled out, because strftime follows the machine's language and the sentences are English.
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


@dataclass(frozen=True)
class Phrasing:
    """How one result speaks of time."""

    dated: bool
    timed: bool
    """Whether the time of day matters: the plan is short, or runs by the hour."""
    unit: str
    """What a period is called: "working day", "hour" or "period"."""

    @property
    def units(self) -> str:
        return f"{self.unit}s"

    def when(self, moment: Moment) -> str:
        """'Tue 2 Mar 2027', or 'period 18' in an undated plan."""
        if moment.date is None:
            return f"period {number(moment.periods)}"
        return self.day(moment.date)

    def day(self, date: datetime) -> str:
        day = f"{WEEKDAYS[date.weekday()]} {date.day} {MONTHS[date.month - 1]} {date.year}"
        return f"{day} {date:%H:%M}" if self.timed else day

    def length(self, periods: float) -> str:
        """'1 working day', '2.5 periods'."""
        amount = number(periods)
        return f"{amount} {self.unit if amount == '1' else self.units}"


def number(value: float, decimals: int = 1) -> str:
    """'1,250', '2.5', and '0.04' rather than '0'."""
    if abs(value) < 1:
        decimals = max(decimals, 2)
    outwards = math.nextafter(value, 2 * value)  # so that a half rounds as it does in Excel
    text = f"{round(outwards, decimals) + 0.0:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def percent(share: float) -> str:
    """A simulated chance, rounded down. Sampling cannot show certainty, or impossibility."""
    if share < 0.01:
        return "under 1%"
    return "over 99%" if share > 0.99 else f"{int(share * 100 + 1e-9)}%"


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]
