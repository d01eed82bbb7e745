"""Two ways to pair today's tasks with a record's: by their keys, and by their network."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable

from .._plan.link_graph import build_network
from .._plan.plan import Plan, Task
from .._plan.record import GivenTask, Record
from .fingerprints import links_digest
from .task_keys import keys_of


def by_key(plan: Plan, record: Record, names_first: bool) -> dict[str, GivenTask]:
    """By today's ID. With `names_first`, a name alone counts for more than a key alone."""
    pairs, keys = _Pairs(plan, record), keys_of(plan)
    pairs.add(lambda task: (keys[task.id], task.name), lambda each: (each.key, each.name))
    pairs.add(lambda task: (task.id, task.name), lambda each: (each.key, each.name))
    if names_first:
        pairs.add(lambda task: plain(task.name), lambda each: plain(each.name))
    pairs.add(lambda task: keys[task.id], lambda each: each.key)
    return pairs.given


def by_network(plan: Plan, record: Record) -> dict[str, GivenTask]:
    """By today's ID. Namesakes are told apart by their predecessors, and then by their length."""
    pairs, keys = _Pairs(plan, record), keys_of(plan)
    now = Counter(plain(task.name) for task in pairs.tasks)
    then = Counter(plain(each.name) for each in record.tasks)
    unique = {name: name for name in now if now[name] == then[name] == 1}
    pairs.add(lambda task: unique.get(plain(task.name), 0), lambda each: plain(each.name))

    def linked(task: Task) -> tuple[str, str]:
        before = (link.predecessor for link in task.links)
        old = {id: pairs.given[id].key if id in pairs.given else f"new {id}" for id in before}
        return plain(task.name), links_digest(task, old)

    network = build_network(plan.tasks)
    count = len(pairs.tasks)
    in_order = [pairs.tasks[node] for node in network.order_and_loops[0] if node < count]
    pairs.add(
        lambda task: (*linked(task), round(task.modes[0].minutes)),
        lambda each: (plain(each.name), each.fingerprint.links, round(each.minutes or 0)),
        in_order,
    )
    pairs.add(linked, lambda each: (plain(each.name), each.fingerprint.links), in_order)
    pairs.add(lambda task: plain(task.name), lambda each: plain(each.name))
    pairs.add(lambda task: keys[task.id], lambda each: each.key)
    return pairs.given


def plain(name: str) -> str:
    return " ".join(name.split()).casefold()


class _Pairs:
    def __init__(self, plan: Plan, record: Record) -> None:
        self.tasks = [task for task in plan.tasks if task.kind.scheduled]
        self.given: dict[str, GivenTask] = {}
        self._record = record

    def add(
        self,
        ours: Callable[[Task], Hashable],
        theirs: Callable[[GivenTask], Hashable],
        order: list[Task] | None = None,
    ) -> None:
        """Give each task that has no partner the first free one that is described alike."""
        taken, waiting = set(map(id, self.given.values())), defaultdict(list)
        for each in reversed(self._record.tasks):
            if id(each) not in taken:
                waiting[theirs(each)].append(each)
        for task in order or self.tasks:
            if task.id not in self.given and (candidates := waiting.get(ours(task))):
                self.given[task.id] = candidates.pop()
