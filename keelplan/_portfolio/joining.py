"""Plans that were read one by one, some of them portfolios already, as one portfolio."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from .._plan.plan import Plan, Project
from .._plan.problems import refuse
from .._plan.projects import CrossLink, is_head, joint_id, joint_name, own_plans
from .._plan.register import PlanRisk
from .linked_files import with_links_across
from .merging import merged
from .shared_resources import DISAGREEMENT


def joined(plans: Sequence[Plan], name: str = "") -> Plan:
    """Each project is named after its file, or else as its plan is."""
    _refuse_repeats(plans)
    portfolios = [plan for plan in plans if plan.projects]
    projects = [
        project
        for plan, own_name in zip(plans, _names(plans), strict=True)
        for project in (_members(plan) if plan.projects else [Project(own_name, plan)])
    ]
    projects, links = with_links_across(projects)
    links += (link for plan in portfolios for link in _cross_links(plan))
    whole = merged(projects, links, name or next((plan.name for plan in portfolios), ""))
    return replace(
        whole,
        risks=(*whole.risks, *(each for plan in portfolios for each in _common_risks(plan))),
        warnings=(
            *whole.warnings,
            *(each for plan in portfolios for each in plan.warnings if each.code != DISAGREEMENT),
        ),
        remarks=tuple(remark for plan in portfolios for remark in plan.remarks),
        previous=next((plan.previous for plan in portfolios if plan.previous), None),
        source=next((plan.source for plan in portfolios), None),
    )


def _refuse_repeats(plans: Sequence[Plan]) -> None:
    """One file may give several projects, if each was chosen from it by name."""
    counts = Counter(
        (own.source or id(own), own.settings.project)
        for plan in plans
        for own in [each.plan for each in plan.projects if each.plan.source != plan.source] + [plan]
    )
    for (source, _), count in counts.items():
        if count > 1:
            which = "A plan" if isinstance(source, int) else str(source)
            raise refuse("project-twice", f"{which} is given twice. Give each plan once.")


def _names(plans: Sequence[Plan]) -> list[str]:
    """Where stems repeat, the extension or else the folder tells the files apart."""
    choices = [
        [plan.source.stem, plan.source.name, f"{plan.source.parent.name}/{plan.source.stem}"]
        if plan.source
        else []
        for plan in plans
    ]
    choices = [[*own, plan.name] for own, plan in zip(choices, plans, strict=True)]
    counts = Counter(name for own in choices for name in {each.casefold() for each in own})
    return [next((name for name in own if counts[name.casefold()] == 1), own[0]) for own in choices]


def _members(plan: Plan) -> list[Project]:
    common = _common_risks(plan)
    alone = own_plans(replace(plan, risks=tuple(each for each in plan.risks if each not in common)))
    return [replace(each, plan=own) for each, own in zip(plan.projects, alone, strict=True)]


def _common_risks(plan: Plan) -> list[PlanRisk]:
    prefixes = tuple(joint_name(each.name, "") for each in plan.projects)
    return [risk for risk in plan.risks if not risk.name.startswith(prefixes)]


def _cross_links(plan: Plan) -> Iterator[CrossLink]:
    ends = {}
    for task in plan.tasks:
        name = plan.projects[task.project].name
        ends[task.id] = (
            name,
            "" if is_head(plan, task) else task.id.removeprefix(joint_id(name, "")),
        )
    for task in plan.tasks:
        for link in task.links:
            (source, before), (target, after) = ends[link.predecessor], ends[task.id]
            if source != target:
                yield CrossLink(source, target, after, replace(link, predecessor=before))
