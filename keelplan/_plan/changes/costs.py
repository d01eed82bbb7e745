"""What work costs, by the plan's amounts of money and its resources' rates."""

from collections.abc import Sequence

from ..partial_needs import need_of
from ..plan import Plan, ResourceKind, TaskMode

MINUTES_PER_HOUR = 60


def used(modes: Sequence[TaskMode], budget: str) -> float:
    """How much of money or a material the modes take."""
    return sum(each.units for mode in modes for each in mode.assignments if each.resource == budget)


class Prices:
    """A resource without a rate costs nothing."""

    def __init__(self, plan: Plan) -> None:
        self._hourly: dict[str, float] = {}
        self._each: dict[str, float] = {}
        self._crews = {each.name for each in plan.resources if each.kind is ResourceKind.WORK}
        for resource in plan.resources:
            if resource.kind is ResourceKind.MONEY:
                self._each[resource.name] = 1.0
            elif resource.rate:
                rates = self._hourly if resource.kind is ResourceKind.WORK else self._each
                rates[resource.name] = resource.rate

    def of_mode(self, mode: TaskMode) -> float:
        used = sum(each.units * self._each.get(each.resource, 0.0) for each in mode.assignments)
        return used + self.of_labour(mode)

    def of_labour(self, mode: TaskMode) -> float:
        paid = (each for each in mode.assignments if each.resource in self._hourly)
        needs = ((each.resource, need_of(each, mode.minutes)) for each in paid)
        return sum(self.of_time(name, n.units * (n.until - n.since)) or 0.0 for name, n in needs)

    def crew_hours(self, mode: TaskMode) -> float:
        crews = (each for each in mode.assignments if each.resource in self._crews)
        needs = (need_of(each, mode.minutes) for each in crews)
        return sum(each.units * (each.until - each.since) for each in needs) / MINUTES_PER_HOUR

    def of_time(self, resource: str, minutes: float) -> float | None:
        """Of one unit of a work resource."""
        rate = self._hourly.get(resource)
        return rate and rate * minutes / MINUTES_PER_HOUR

    def of_amount(self, resource: str, amount: float) -> float | None:
        """Of money or a material."""
        price = self._each.get(resource)
        return price and price * amount
