"""The health of a written file as a client sees it, with keelplan's links and constraints in it."""

from dataclasses import replace

from .._plan.plan import Plan, Task
from .health import Finding, Health


def with_marks(plan: Plan) -> Plan | None:
    """The plan with what reading took off put back, or None if it took nothing off."""
    filed = plan.as_filed
    if not (filed.links or filed.constraints):
        return None

    def marked(task: Task) -> Task:
        links = task.links
        if task.id in filed.links:
            links = (*filed.links[task.id], *(link for link in links if link.implied))
        return replace(
            task, links=links, constraints=filed.constraints.get(task.id, task.constraints)
        )

    return replace(plan, tasks=tuple(map(marked, plan.tasks)))


def beside_own(filed: Health, own: Health) -> Health:
    """The file's health, in which each finding knows that of the planner's own plan."""
    pairs = zip(filed.findings, own.findings, strict=True)
    return Health(tuple(replace(finding, own=mine) for finding, mine in pairs))


def our_part(finding: Finding) -> str:
    """In a sentence, how much of a failed point comes from keelplan. Empty if nothing does."""
    own = finding.own
    if own is None or finding.verdict != "fail" or own.figure_text == finding.figure_text:
        return ""
    ours = len(set(finding.tasks) - set(own.tasks))
    if own.verdict != "fail":
        return f"This comes from what keelplan added: your own plan has {own.figure_text}."
    blamed = f", and what keelplan added brings in {ours} of these tasks" if ours else ""
    return f"Your own plan fails too, with {own.figure_text}{blamed}."
