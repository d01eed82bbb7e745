"""Calendars in CP-SAT: the working time up to a moment that is itself a variable."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..model.solution import Ints
from ..scheduling.calendars import ALWAYS
from ..scheduling.network import Network
from .sat import Expression, Literal, Model
from .supply import work_until, working_spans

MOST_BREAKS = 6000
"""A model whose moments span more breaks in work than this, in all, is too slow to be of use."""


class TooLarge(Exception):
    """The instance is beyond what CP-SAT could help with, as all are without OR-Tools."""


class TickVariable(NamedTuple):
    """A tick between `least` and `most`, and the work until then on the calendars asked about."""

    tick: Expression
    least: int
    most: int
    work: dict[int, Expression]


class Clocks:
    def __init__(self, model: Model, network: Network) -> None:
        self._model, self._network = model, network
        self._breaks = 0

    def moment(self, least: int, most: int) -> TickVariable:
        return TickVariable(self._model.integer(least, most), least, most, {})

    def check_size(self, calendars: list[int], moments: list[TickVariable]) -> None:
        """Raise TooLarge now if the work until each moment, on its calendar, would later."""
        pairs = zip(calendars, moments, strict=True)
        if sum(len(self._spans(c, m.least, m.most)) - 1 for c, m in pairs) > MOST_BREAKS:
            raise TooLarge

    def require_working(
        self, calendar: int, moment: TickVariable, offset: int, *when: Literal
    ) -> None:
        """The tick that lies `offset` from the moment is a working one."""
        if calendar != ALWAYS:
            spans = self._spans(calendar, moment.least + offset, moment.most + offset)
            self._model.confine(moment.tick, (spans[:, :2] - (offset, offset + 1)).tolist(), *when)

    def work(self, calendar: int, moment: TickVariable) -> Expression:
        """The calendar's working time from tick 0 to the moment."""
        if calendar == ALWAYS:
            return moment.tick
        if calendar not in moment.work:
            moment.work[calendar] = self._new_work(calendar, moment)
        return moment.work[calendar]

    def next_working(self, calendar: int, moment: TickVariable) -> TickVariable:
        """The first working tick from the moment on."""
        if calendar == ALWAYS:
            return moment
        last = self._spans(calendar, moment.least, moment.most)[-1]
        resumed = self.moment(moment.least, max(moment.most, int(last[0])))
        self.require_working(calendar, resumed, 0)
        self._model.require(self.work(calendar, resumed) == self.work(calendar, moment))
        return resumed

    def _spans(self, calendar: int, least: int, most: int) -> Ints:
        """From the last span that starts by `least` to the first that ends after `most`."""
        spans = working_spans(self._network, calendar)
        first = np.searchsorted(spans[:, 0], least, "right") - 1
        return spans[first : np.searchsorted(spans[:, 1], most, "right") + 1]

    def _new_work(self, calendar: int, moment: TickVariable) -> Expression:
        """Work stands still in each break, and idle time stands still between breaks."""
        model, tick = self._model, moment.tick
        spans = self._spans(calendar, moment.least, moment.most).tolist()
        self._breaks += len(spans) - 1
        if self._breaks > MOST_BREAKS:
            raise TooLarge
        ends = np.array([moment.least, moment.most])
        work = model.integer(*work_until(self._network, calendar, ends).tolist())
        model.require(tick - work >= spans[0][0] - spans[0][2])
        model.require(tick - work <= spans[-1][0] - spans[-1][2])
        for (_, pause, _), (resume, _, done) in pairwise(spans):
            paused, resumed = self._reaches(tick, pause), self._reaches(tick, resume + 1)
            model.require(work >= done, paused)
            model.require(work < done, ~paused)
            model.require(tick - work <= pause - done, ~paused)
            model.require(work > done, resumed)
            model.require(work <= done, ~resumed)
            model.require(tick - work >= resume - done, resumed)
        return work

    def _reaches(self, tick: Expression, threshold: int) -> Literal:
        literal = self._model.boolean()
        self._model.require(tick >= threshold, literal)
        self._model.require(tick < threshold, ~literal)
        return literal
