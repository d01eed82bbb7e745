"""The colony's three phases, for any measure of a schedule."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...model.options import Options
from ...model.solution import Ints, Schedule
from ...runtime.control import Control
from ...runtime.randomness import generator
from ...scheduling.calendars import NEVER
from ...scheduling.decoding import LAG_ROUNDS, decode, new_decoder, new_schedule
from ...scheduling.network import Network, spare_budgets
from ...scheduling.ordering import order_by
from ..priority_rules import MODE_RULES, PRIORITY_RULES, PriorityRules
from .moves import disturb, wander_within_budgets

SOURCES, ABANDON, CYCLES = 30, 5, 20


class Worth(NamedTuple):
    """What a measure says of a schedule."""

    violation: float
    """0 for an acceptable schedule."""
    cost: tuple[float, ...]
    """Least is best."""
    fitness: float
    """Positive; it draws onlookers."""


@dataclass
class _Source:
    schedule: Schedule
    worth: Worth
    failures: int = 0

    @property
    def rank(self) -> tuple[float, tuple[float, ...]]:
        return self.worth.violation, self.worth.cost


class PaperColony:
    """Food sources are pairs of an activity list and a mode list.

    As in the paper, a source that breaks a budget is kept, since a move may mend it.
    """

    def __init__(
        self, network: Network, options: Options, measure: Callable[[Schedule], Worth], modes: Ints
    ) -> None:
        """`modes` is any mode list that keeps the budgets."""
        self._network, self._options, self._measure, self._modes = network, options, measure, modes
        self._rules, self._decoder = PriorityRules(network), new_decoder(network)
        self._random = np.random.default_rng(options.seed)
        self._kernel_random = generator(options.seed)

    def search(self, control: Control, known: Schedule | None = None) -> Schedule | None:
        """The best acceptable schedule seen, counting a `known` one as the first source."""
        if known is None:
            best = self._source(self._order_by_any_rule(self._modes), self._modes)
        else:
            best = _Source(known, self._measure(known))
        for source in self._visits(best, control):
            best = min(best, source, key=lambda each: each.rank)
            if control.should_stop():
                break
        return None if best.worth.violation else best.schedule

    def _visits(self, first: _Source, control: Control) -> Iterator[_Source]:
        """Run the colony, and yield each source as it is made or visited."""
        size, cycles = self._options.sources or SOURCES, self._options.cycles or CYCLES
        sources = [first]
        for rule in [*MODE_RULES, *[None] * size][: size - 1]:
            sources.append(self._fresh(rule))
            yield sources[-1]
        for cycle in range(cycles):
            control.report(cycle / cycles)
            for at in range(size):  # employed bees
                sources[at] = self._visit(sources[at])
                yield sources[at]
            fitness = np.array([source.worth.fitness for source in sources])
            for at in self._random.choice(size, size, p=fitness / fitness.sum()):  # onlookers
                sources[at] = self._visit(sources[at])
                yield sources[at]
            for at in range(size):  # scouts
                if sources[at].failures >= (self._options.abandon or ABANDON):
                    by_rule = self._random.random() < 0.5
                    sources[at] = self._fresh(self._any(MODE_RULES) if by_rule else None)
                    yield sources[at]

    def _any(self, rules: tuple[str, ...]) -> str:
        return rules[self._random.integers(len(rules))]

    def _order_by_any_rule(self, modes: Ints) -> Ints:
        return order_by(self._network, self._rules.priority(self._any(PRIORITY_RULES), modes))

    def _fresh(self, mode_rule: str | None) -> _Source:
        """A source with modes by the rule, or random ones that keep the budgets."""
        if mode_rule:
            modes = self._rules.modes(mode_rule)
        else:
            modes = self._modes.copy()
            spare = spare_budgets(self._network, modes)
            wander_within_budgets(self._network, modes, spare, self._kernel_random)
        return self._source(self._order_by_any_rule(modes), modes)

    def _visit(self, source: _Source) -> _Source:
        """Try one neighbour, and keep the better of the two."""
        order, modes = source.schedule.order.copy(), source.schedule.modes.copy()
        if self._random.random() < 0.5 or len(self._network.modes) == len(modes):
            disturb(order, self._kernel_random)
            # An activity that has moved ahead of a predecessor waits for it.
            order = order_by(self._network, np.argsort(order))
        else:
            listed = modes[order]
            disturb(listed, self._kernel_random)
            modes[order] = listed
            modes = np.where(modes < self._network.activities["mode_count"], modes, self._modes)
        neighbour = self._source(order, modes)
        if neighbour.rank < source.rank:
            return neighbour
        source.failures += 1
        return source

    def _source(self, order: Ints, modes: Ints) -> _Source:
        schedule = new_schedule(order, modes)
        if decode(self._network, self._decoder, schedule, LAG_ROUNDS) == NEVER:
            return _Source(schedule, Worth(np.inf, (), 1 / NEVER))
        violation, cost, fitness = self._measure(schedule)
        violation += float(np.maximum(0, -spare_budgets(self._network, modes)).sum())
        return _Source(schedule, Worth(violation, cost, fitness / (1 + violation)))
