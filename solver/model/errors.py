"""The ways in which solving can fail."""


class NoSchedule(Exception):
    """No schedule exists, or none was found. The message names the cause and a remedy."""

    def __init__(
        self, message: str, *, activities: tuple[int, ...] = (), budgets: tuple[int, ...] = ()
    ) -> None:
        super().__init__(message)
        self.activities = activities
        self.budgets = budgets


class DeadlineTooEarly(Exception):
    """The chosen deadline lies before the baseline's finish."""

    def __init__(self, earliest: int, proven: bool, activity: int | None = None) -> None:
        super().__init__(f"the earliest finish found is tick {earliest}")
        self.earliest = earliest
        self.proven = proven
        self.activity = activity
        """In a portfolio, the finish of the project that it is about."""


class BrokenSchedule(Exception):
    """The verifier rejected a schedule of ours. Always our own fault."""
