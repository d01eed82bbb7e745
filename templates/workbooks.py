"""The blank workbook and the example, written by the same code as any converted plan."""

from pathlib import Path

from keelplan._plan.plan import Plan, Resource, ResourceKind
from keelplan.converters.files.whole_files import whole_file
from keelplan.converters.spreadsheets.columns import COST
from keelplan.converters.spreadsheets.writing import write_plan_workbook, write_portfolio_workbook

from .example import example_plan
from .example_portfolio import PROJECT_OF, PROJECTS, example_tasks


def write_template(path: Path, *, example: bool) -> None:
    blank = Plan(name="", tasks=(), resources=(Resource(COST, ResourceKind.MONEY),))
    with whole_file(path) as partial:
        write_plan_workbook(example_plan() if example else blank, partial, template=True)


def write_portfolio_template(path: Path) -> None:
    with whole_file(path) as partial:
        write_portfolio_workbook(example_tasks(), PROJECTS, PROJECT_OF, partial)
