"""The two kinds of waiting in a run: for a moment on the agenda, and for a resource."""

import numpy as np

from ..model.solution import Floats
from ..runtime.jit import inline, move_within
from ..scheduling.network import Records, Struct

TOP = 1
"""The agenda is a binary heap from this entry on. The one before it comes before every moment,
and those that are not in use come after."""


@inline
def put_on_agenda(agenda: Records, totals: Struct, index: int, when: float) -> None:
    totals.agenda += 1
    _lift(agenda, totals.agenda, index, when)


@inline
def take_off_agenda(agenda: Records, totals: Struct, place: int) -> None:
    """Sink the gap to the bottom, which needs no hard branches, and fill it from the end."""
    last = agenda[totals.agenda]
    index, when, last.when = last.activity, last.when, np.inf
    totals.agenda -= 1
    if place > totals.agenda:
        return
    while 2 * place <= totals.agenda:
        child = 2 * place + (agenda[2 * place + 1].when < agenda[2 * place].when)
        agenda[place].when, agenda[place].activity = agenda[child].when, agenda[child].activity
        place = child
    _lift(agenda, place, index, when)


@inline
def _lift(agenda: Records, place: int, index: int, when: float) -> None:
    while when < agenda[place >> 1].when:
        parent = agenda[place >> 1]
        agenda[place].when, agenda[place].activity = parent.when, parent.activity
        place >>= 1
    agenda[place].when, agenda[place].activity = when, index


@inline
def join_queue(queues: Records, pool: Struct, planned: Floats, index: int, units: int) -> None:
    """A queue is sorted, with the first in line at its end."""
    place, count = pool.first, pool.waiting
    while count:
        half = count >> 1
        other = queues[place + half].activity
        if planned[other] > planned[index] or (planned[other] == planned[index] and other > index):
            place, count = place + half + 1, count - half - 1
        else:
            count = half
    if place < pool.first + pool.waiting:
        move_within(queues, place, place + 1, pool.first + pool.waiting - place)
    queues[place].activity, queues[place].units = index, units
    pool.waiting += 1


@inline
def leave_queue(queues: Records, pool: Struct) -> int:
    """The next in line for whom the pool has enough free, or -1. Each one passed costs a try."""
    while pool.passed < pool.waiting and pool.tries > 0 and pool.free >= pool.least:
        place = pool.first + pool.waiting - 1 - pool.passed
        if queues[place].units <= pool.free:
            index: int = queues[place].activity
            if pool.passed:
                move_within(queues, place + 1, place, pool.passed)
            pool.waiting -= 1
            return index
        pool.passed, pool.tries = pool.passed + 1, pool.tries - 1
    return -1
