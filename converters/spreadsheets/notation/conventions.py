"""What the meaning of typed text depends on, and how it fails."""

from dataclasses import dataclass

from keelplan._plan.plan import Plan


@dataclass(frozen=True, eq=False)
class Conventions:
    """Compared by identity, which makes it a cheap key for what has been parsed before."""

    minutes_per_day: int = Plan.minutes_per_day
    minutes_per_week: int = Plan.minutes_per_week
    days_per_month: int = Plan.days_per_month
    decimal: str | None = None
    """"point" or "comma", where it is known."""
    date_order: str | None = None
    """"dmy" or "mdy", where it is known."""
    own: bool = False
    """Whether the workbook is in our own format, where nothing needs guessing."""


class Unreadable(Exception):
    """Text that cannot be understood. The reason follows the text in a sentence: "which is ..."."""

    def __init__(self, code: str, reason: str) -> None:
        super().__init__(reason)
        self.code = code
        self.reason = reason
