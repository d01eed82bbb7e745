"""Which handouts there are, and what each needs. Their writers are imported only when needed."""

from pathlib import Path
from typing import Literal, get_args

from keelplan.converters.files.project_outputs import EACH_PROJECT

from .._plan.plan import Plan
from .._plan.problems import refuse
from .._result.result import Result

Handout = Literal["look-ahead", "client", "risk-report"]
HANDOUT_KINDS = (".html", ".xlsx")
WEEKS_AHEAD, MOST_WEEKS_AHEAD = 3, 8


def check_handout(plan: Plan, path: Path, view: Handout, weeks: int | None = None) -> None:
    """Refuse a handout that could not be made of this plan."""
    if view not in get_args(Handout):
        message = f'There is no view "{view}". Give look-ahead, client or risk-report.'
        raise refuse("unknown-view", message)
    if view == "risk-report" and path.suffix.lower() != ".html":
        message = f"Cannot write {path}: a risk report is a page to print. End its name with .html."
        raise refuse("unknown-output", message)
    if view == "risk-report" and plan.settings.stop_after == "unlevelled":
        raise refuse("no-forecast", "A risk report needs a forecast. Run at least the baseline.")
    if path.suffix.lower() not in HANDOUT_KINDS:
        message = f"Cannot write {path}: a handout's name must end with .html or .xlsx."
        raise refuse("unknown-output", message)
    if plan.projects and view != "look-ahead" and EACH_PROJECT not in path.name:
        own = f"{path.stem} {EACH_PROJECT}{path.suffix}"
        message = f'Each project gets a {view} handout of its own. Give a name such as "{own}".'
        raise refuse("one-file-each", message)
    if weeks is not None and not (isinstance(weeks, int) and 0 < weeks <= MOST_WEEKS_AHEAD):
        message = f"A look-ahead cannot have {weeks!r} weeks. Give from 1 to {MOST_WEEKS_AHEAD}."
        raise refuse("bad-setting", message)
    if view == "look-ahead" and not (plan.settings.start or plan.start):
        message = "A look-ahead needs dates. Give the project's start in the plan, or with --start."
        raise refuse("no-start", message)


def write_handout(result: Result, path: Path, view: Handout, weeks: int | None) -> None:
    from .handouts import write_client_view, write_look_ahead, write_risk_report

    if view == "client":
        write_client_view(result, path)
    elif view == "risk-report":
        write_risk_report(result, path)
    else:
        write_look_ahead(result, path, weeks or WEEKS_AHEAD)
