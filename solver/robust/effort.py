"""How much work a search may do."""

from collections.abc import Iterator

from ..model.options import Options
from ..runtime.control import Control

_PUBLISHED_CYCLES = 20
_TIMED_FACTOR = 10
"""A time limit buys at most this many times the default work."""


def share_of_work(options: Options) -> float:
    """`cycles` below the published number cuts the work in proportion."""
    return 1.0 if options.cycles is None else min(1.0, options.cycles / _PUBLISHED_CYCLES)


class Phase:
    """A part of stage III, from one share of its progress bar and of its time to another."""

    def __init__(self, options: Options, control: Control, since: float, until: float) -> None:
        self._control = control.share((until - since) / max(1 - since, 1e-9))
        self._since, self._until, self._factor = since, until, share_of_work(options)

    def should_stop(self) -> bool:
        return self._control.should_stop()

    def slices(self, count: int, *, extensible: bool = False) -> Iterator[float]:
        """The share done before each slice of work, by count or by the clock, until it ends."""
        control, seconds = self._control, self._control.seconds_left
        more = _TIMED_FACTOR if extensible and control.timed else 1
        count = max(1, round(count * self._factor * more))
        for number in range(count):
            if control.should_stop():
                return
            done = number / count
            if control.timed:
                done = max(done, 1 - control.seconds_left / seconds)
            control.report(self._since + done * (self._until - self._since))
            yield done
