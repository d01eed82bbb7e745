"""What is wrong with a plan as a whole, found while its cells may still have problems too."""

from collections.abc import Iterator

from keelplan._plan.plan import Plan, ResourceKind, TaskMode
from keelplan._plan.plan_checks import structural_problems
from keelplan._plan.problems import Problem

from ..finding.cell_reader import Reading
from ..task_table.task_outline import SORTED_ROWS


def check_plan(plan: Plan, reading: Reading) -> None:
    """Raise InputError with all the problems of the cells and of the plan, if there are any."""
    reading.problems += [*structural_problems(plan), *_mode_lag_problems(plan)]
    if reading.problems:
        # The solver checks budgets more thoroughly, but it will not see this plan.
        reading.problems += _overspent_budgets(plan)
        # Sorting makes loops through summaries, and the cause belongs before them.
        reading.problems[:0] = [each for each in reading.warnings if each.code == SORTED_ROWS]
    reading.raise_problems()


def _overspent_budgets(plan: Plan) -> Iterator[Problem]:
    def use(mode: TaskMode, name: str) -> float:
        return sum(each.units for each in mode.assignments if each.resource == name)

    if plan.settings.level or plan.settings.no_level:
        return
    tasks = [task for task in plan.tasks if task.kind.scheduled and task.modes]
    for budget in plan.resources:
        if budget.kind is not ResourceKind.WORK and budget.level and budget.capacity is not None:
            least = sum(min(use(mode, budget.name) for mode in task.modes) for task in tasks)
            if round(least, 6) > budget.capacity:
                message = (
                    f'"{budget.name}" has a budget of {budget.capacity:,.10g}, but the tasks need '
                    f"at least {least:,.10g} in any modes. Raise it, or add cheaper modes."
                )
                yield Problem("over-budget", message, where=budget.where)


def _mode_lag_problems(plan: Plan) -> list[Problem]:
    modes = {task.id: len(task.modes) for task in plan.tasks}
    return [
        Problem(
            "bad-link",
            f'"{task.name}" has lags for the modes of task {link.predecessor} that do not fit. '
            f"Give {modes[link.predecessor]} groups, one for each of that task's modes, of "
            f"{len(task.modes)} lags each.",
            (task.id,),
            link.where,
        )
        for task in plan.tasks
        for link in task.links
        if link.mode_lags is not None and link.predecessor in modes
        if list(map(len, link.mode_lags)) != [len(task.modes)] * modes[link.predecessor]
    ]
