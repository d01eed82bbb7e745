"""How a message names a task, so that a planner can find it among its namesakes."""

from .plan import Task


def shown_id(task: Task) -> str:
    """The ID that the planner sees: as typed in a sheet, MS Project's row, or P6's activity ID."""
    is_typed = task.where is not None and bool(task.where.cell)
    return task.id if is_typed else task.code or task.id


def named(task: Task) -> str:
    """'"Pour slab" (A1040)'."""
    return name_and_id(task.name, shown_id(task))


def name_and_id(name: str, id: str) -> str:
    return f'"{name}"' if id == name else f'"{name}" ({id})'
