"""What the forward pass leaves: the links that the solver gets, and the dates that they give."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain

from .._plan.working_time import WorkingTime
from .link_lags import LaggedArc
from .task_times import Timing


@dataclass(frozen=True)
class Logic:
    order: list[int]
    """The nodes, sources before targets. The next four lists have one entry for each node."""
    timings: list[Timing]
    into: list[list[LaggedArc]]
    starts: list[int]
    finishes: list[int]
    """Instants, by the links alone and in first modes."""
    maximal: list[LaggedArc] = field(default_factory=list)
    dropped: list[LaggedArc] = field(default_factory=list)
    """The maximal lags that cannot be kept, since one of their ends has started."""
    guessed: list[int] = field(default_factory=list)
    """The nodes of summaries whose start was tied to one of several tasks that could be first."""
    overriding: list[int] = field(default_factory=list)
    """The nodes that the stored plan keeps on a constraint's or typed date, against links."""

    def arcs(self) -> Iterator[LaggedArc]:
        return chain(*self.into, self.maximal)

    @cached_property
    def times(self) -> list[WorkingTime]:
        """The calendars of its tasks and lags. Not to be asked for until the pass is over."""
        times = [timing.time for timing in self.timings] + [arc.time for arc in self.arcs()]
        return list(filter(None, dict.fromkeys(times)))

    def earliest(self, timing: Timing, arcs: Sequence[LaggedArc]) -> tuple[int, int]:
        """The start and finish that these arcs allow, with their sources where they are now."""
        start = timing.release.at if timing.release else 0
        finish = timing.finish_release.at if timing.finish_release else 0
        starts, finishes = self.starts, self.finishes
        for source, _, kind, _, lag, time, _ in arcs:  # `LaggedArc.after`, spelled out for speed
            end = finishes[source] if kind.from_finish else starts[source]
            bound = time.add(end, lag) if time else end
            if kind.to_finish:
                finish = max(finish, bound)
            elif bound > start:
                start = bound
        if timing.time is None:
            return max(start, finish), max(start, finish)
        if finish > start:
            start = max(start, timing.time.add(finish, -timing.minutes[0]))
        start = timing.time.next_start(start)
        return start, timing.time.add(start, timing.minutes[0])
