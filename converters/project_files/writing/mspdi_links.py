"""The links of an MPXJ project, made to be those that are to be written."""

from keelplan._plan.plan import Plan, TaskLink

from ..bridge import java
from .build_project import in_days
from .placement import Placements

_LINK_TYPES = {
    "FS": "FINISH_START",
    "SS": "START_START",
    "FF": "FINISH_FINISH",
    "SF": "START_FINISH",
}


def write_links(tasks: dict[str, java.Object], placements: Placements, from_file: bool) -> None:
    """Touch only what differs, so that links which reading left out stay in the file."""
    for task in placements.plan.tasks:
        present = placements.filed_links(task) if from_file else ()
        wanted, target = placements.links[task.id], tasks[task.id]
        if present == wanted:
            continue
        for id in dict.fromkeys(link.predecessor for link in (*present, *wanted)):
            new = [link for link in wanted if link.predecessor == id]
            if new != [link for link in present if link.predecessor == id]:
                _unlink(target, tasks[id])
                for link in new:
                    _link(target, tasks[id], link, placements.plan)


def _unlink(task: java.Object, predecessor: java.Object) -> None:
    for relation in java.items(task.getPredecessors()):
        if relation.getPredecessorTask() == predecessor:
            task.removePredecessor(predecessor, relation.getType(), relation.getLag())


def _link(task: java.Object, predecessor: java.Object, link: TaskLink, plan: Plan) -> None:
    lag = link.lag
    if lag.percent:
        amount = java.duration(lag.amount, "ELAPSED_PERCENT" if lag.elapsed else "PERCENT")
    else:
        amount = in_days(lag.amount, lag.elapsed, plan)
    relation = java.mpxj("Relation$Builder")().predecessorTask(predecessor).lag(amount)
    task.addPredecessor(relation.type(java.mpxj("RelationType").valueOf(_LINK_TYPES[link.kind])))
