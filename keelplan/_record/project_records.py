"""Which of a portfolio's earlier records belongs to which of today's projects."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from .._plan.plan import Plan
from .._plan.problems import refuse
from .._plan.record import Previous, Record
from .matching import match


def with_records(names: Sequence[str], plans: Sequence[Plan], previous: Previous) -> list[Plan]:
    """Each project with its part of the previous result, which counts even without progress."""
    found = paired(names, plans, previous.record.projects or {"": previous.record})
    if previous.path and not any(found):
        message = (
            f"The dates in {previous.origin} belong to other projects: too few of its tasks are in "
            "any of these plans. Name their own last result."
        )
        raise refuse("other-project", message)
    path = previous.path or previous.origin
    return [
        replace(own, previous=replace(previous, record=record, path=path)) if record else own
        for own, record in zip(plans, found, strict=True)
    ]


def paired(
    names: Sequence[str], plans: Sequence[Plan], records: Mapping[str, Record]
) -> list[Record | None]:
    """By name and then, since files get new names week by week, by their tasks."""
    left, found = dict(records), list[Record | None]()
    for name, plan in zip(names, plans, strict=True):
        is_own = name in left and match(plan, left[name]).is_same_project
        found.append(left.pop(name) if is_own else None)
    likenesses = [
        (-len(each.given) / max(len(record.tasks), len(each.given) + 1), number, name)
        for number, plan in enumerate(plans)
        for name, record in (left.items() if found[number] is None else ())
        if (each := match(plan, record)).is_same_project
    ]
    for _, number, name in sorted(likenesses):
        if found[number] is None and name in left:
            found[number] = left.pop(name)
    return found
