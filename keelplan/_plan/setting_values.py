"""Parsers for settings. Each takes text or a ready value, or raises ValueError saying what fits."""

import math
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import date, datetime
from typing import Literal

from keelplan.solver.model.options import Percentile, Spread

Parser = Callable[[object], object]
Deadline = Literal["entropy"] | Percentile | date | float


def _number(value: object) -> float:
    """The value as a number, or NaN, which fails every comparison."""
    try:
        return float(str(value).strip().replace(",", "."))
    except ValueError:
        return math.nan


def number(least: float, most: float) -> Parser:
    def parse(value: object) -> float:
        if not least <= (found := _number(value)) <= most:
            raise ValueError(f"a number from {least:,} to {most:,}")
        return found

    return parse


def whole(least: int, most: int) -> Parser:
    def parse(value: object) -> int:
        found = _number(value)
        if not (least <= found <= most and found.is_integer()) or "," in str(value):
            raise ValueError(f"a whole number from {least} to {most}")
        return int(found)

    return parse


def choice(options: tuple[str, ...]) -> Parser:
    def parse(value: object) -> str:
        if (found := text(value).lower()) not in options:
            raise ValueError(f"{', '.join(options[:-1])} or {options[-1]}")
        return found

    return parse


def switch(value: object) -> bool:
    if (word := text(value).lower()) not in ("yes", "no", "true", "false", "1", "0"):
        raise ValueError("yes or no")
    return word in ("yes", "true", "1")


def text(value: object) -> str:
    return str(value).strip()


def names(value: object) -> tuple[str, ...]:
    """A list, or text with semicolons between its items."""
    if isinstance(value, Mapping):
        value = [f"{key}={item}" for key, item in value.items()]
    items = value if isinstance(value, list | tuple) else str(value).split(";")
    return tuple(name for item in items if (name := text(item)))


def three_names(value: object) -> tuple[str, ...]:
    found = names(re.split("[,;]", value) if isinstance(value, str) else value)
    if len(found) != 3:
        raise ValueError("three field names, such as Duration1,Duration2,Duration3")
    return found


def moment(value: object) -> date:
    """A date, or a datetime where a time of day is given."""
    found = value if isinstance(value, date) else None
    if found is None and re.match(r"\d{4}-\d\d-\d\d", text(value)):
        with suppress(ValueError):
            found = datetime.fromisoformat(text(value))
    if found is None or not 1900 <= found.year <= 2400:
        raise ValueError("a date such as 2027-03-01, or 2027-03-01T08:00")
    if not isinstance(found, datetime):
        return found
    return found.replace(tzinfo=None) if found.hour or found.minute else found.date()


def estimates(value: object) -> Spread | Literal["modes"]:
    if text(value).lower() == "modes":
        return "modes"
    parts = value if isinstance(value, list | tuple) else re.split("[,;]", text(value))
    percents = [_number(text(part).removesuffix("%")) for part in parts]
    if len(percents) != 2 or not 0 <= percents[0] <= 100 <= percents[1] <= 10_000:
        raise ValueError("modes, or LOW,HIGH in percent on either side of 100, such as 80,150")
    return Spread(*percents)


def deadline(value: object) -> Deadline:
    if isinstance(value, Percentile):
        return value
    word = text(value).lower()
    if word == "entropy":
        return "entropy"
    percent = _number(word.removeprefix("p").removesuffix("%"))
    if (word.startswith("p") or word.endswith("%")) and 0 < percent < 100:
        return Percentile(percent)
    if 0 <= _number(word) <= 1e7:
        return _number(word)
    try:
        return moment(value)
    except ValueError:
        raise ValueError(
            "entropy, a percentile such as P80, a date such as 2027-06-30, or a number of periods"
        ) from None


def spelled(value: object) -> str:
    """A setting's value as the text that parses back to it. Unset is empty."""
    match value:
        case None:
            return ""
        case bool():
            return "yes" if value else "no"
        case Percentile(percent):
            return f"P{spelled(percent)}"
        case Spread(low, high):
            return f"{spelled(low)},{spelled(high)}"
        case tuple():
            return ";".join(value)
        case date():
            return value.isoformat()
        case float():
            return f"{value:.15g}"
    return str(value)
