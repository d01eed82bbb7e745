"""The DCMA points on the terminal."""

import keelplan

from .._plan.plan import Plan
from .._plan.problems import counted, listing
from .._result.filed_health import beside_own, our_part, with_marks
from .._result.health import Finding
from .terminal import say

SHOWN_TASKS = 5
_UNDER = " " * 6


def show_health(plan: Plan) -> None:
    """Of the file as it stands, with any links and constraints that keelplan wrote into it."""
    own = keelplan.compute(plan, stop_after="unlevelled")
    say()
    if (health := own.health) is None:
        say("The DCMA points do not apply to a benchmark file.")
        return
    marked = with_marks(plan)
    filed = marked and keelplan.compute(marked, stop_after="unlevelled")
    if filed and filed.health:
        say(filed.health.headline)
        say(
            f"That is the file as a client sees it, with {_critical(filed)}. Without what keelplan "
            f"added, it passes {health.score} and has {_critical(own)}."
        )
        health = beside_own(filed.health, health)
    else:
        say(health.headline)
    say()
    names = {task.id: task.name for task in plan.tasks}
    for finding in health.findings:
        _show_finding(finding, names)


def _critical(result: keelplan.Result) -> str:
    return counted(sum(task.critical for task in result.unlevelled.tasks), "critical task")


def _show_finding(finding: Finding, names: dict[str, str]) -> None:
    point, verdict = finding.point, finding.verdict.replace("unknown", "–")
    figures = f"{finding.figure_text:>6}  {point.threshold:<13}  {verdict}"
    say(f"{point.number:>2}  {point.name:<26}  {figures}")
    if finding.verdict == "fail":
        tasks = listing((names[id] for id in finding.tasks), SHOWN_TASKS)
        say(f"{point.measure}. See {tasks}." if tasks else f"{point.measure}.", indent=_UNDER)
    for line in filter(None, (our_part(finding), finding.advice)):
        say(line, indent=_UNDER)
