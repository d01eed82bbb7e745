"""One warning for all the tasks that share a fault."""

from keelplan._plan.plan import Task
from keelplan._plan.problems import Problem, listing


def about(code: str, tasks: list[Task], template: str) -> list[Problem]:
    """One warning that names the tasks at the template's {}, or none if there are no tasks."""
    message = template.format(listing(task.name for task in tasks))
    return [Problem(code, message, tuple(task.id for task in tasks))] if tasks else []
