"""What tells a task from the others, from one run to the next."""

from .._plan.plan import Plan, Rules


def keys_of(plan: Plan) -> dict[str, str]:
    """By ID, what each task is known by from run to run. P6's unique IDs change in each export."""
    codes = [task.code for task in plan.tasks if task.kind.scheduled]
    by_code = plan.rules is Rules.PRIMAVERA and all(codes) and len(set(codes)) == len(codes)
    return {task.id: (task.code or task.name) if by_code else task.id for task in plan.tasks}
