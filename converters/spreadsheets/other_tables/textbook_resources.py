"""Resources as textbooks give them: by columns of numbers in the table of tasks."""

import re

from keelplan._plan.plan import Resource, ResourceKind

from ..finding.cell_reader import Reading
from ..finding.found_table import Table
from ..grid import cell_text
from ..words import key
from .read_resources import AMOUNT, Resources

_CAPACITY_ROW = re.compile(
    "(resources?|units|max|maximum)?(available|availability|capacity|limits?)|maxunits|"
    "kapazitat|verfugbar|capacite|capacidad|disponibles?"
)


def claim_capacity_row(resources: Resources, table: Table, reading: Reading) -> None:
    """Textbooks have a column for each resource, and a row that says how many there are."""
    for row in (row for row in table.rows if not row.has("duration", "most likely", "finish")):
        label = key(cell_text(next(iter(row.cells.values()))))
        if _CAPACITY_ROW.fullmatch(label):
            for heading in table.unused:
                amount = cell_text(row.cells.get(heading.column))
                if re.fullmatch("[0-9]{1,9}", amount) and not resources.find(heading.text):
                    where = table.where_column(heading.column)
                    resources.add(Resource(heading.text, capacity=float(amount), where=where))
                    reading.remarks.append(
                        f'Row {row.number} gives "{heading.text}" a capacity of {amount}.'
                    )


def claim_head_counts(resources: Resources, table: Table, reading: Reading) -> None:
    """Textbooks have one resource, and only the number that each task needs of it."""
    texts = table.texts("resources")
    if not texts or not all(text.isdigit() and not resources.find(text) for text in texts):
        return
    crews = [each for each in resources.by_name.values() if each.kind is ResourceKind.WORK]
    if len(crews) == 1:
        table.fields[crews[0].name + AMOUNT] = table.fields.pop("resources")
    elif not crews:
        heading = table.heading("resources")
        resources.add(Resource(heading, where=table.where("resources")))
        reading.warn(
            "undefined-resources",
            f'"{heading}" holds numbers, which were taken as the units that each task needs. '
            "To limit them, add a Resources sheet with a Name and a Capacity.",
            table.where("resources"),
        )
        table.fields[heading + AMOUNT] = table.fields.pop("resources")
