"""What MPXJ is given of a source: all of it, or only what a schedule depends on.

Leaving out codes, notes and the like makes reading quicker, and a flaw in them harmless.
"""

import re
from collections.abc import Callable
from itertools import count
from xml.etree import ElementTree

from .source_file import Format, Source
from .spellings import is_number, parse_date
from .xer_tables import NUMBER_COLUMN, Xer, XerTable

_TABLES = {
    *("PROJECT", "SCHEDOPTIONS", "CALENDAR", "PROJWBS", "TASK", "TASKPRED", "TASKRSRC"),
    *("RSRC", "RSRCRATE", "ROLES", "ROLERATE", "RSRCCURVDATA", "PROJCOST", "UDFTYPE", "UDFVALUE"),
    "RSRCROLE",
}
_NEEDLESS_COLUMN = re.compile(
    r"(tmpl_)?guid|(create|update)_(date|user)|(rem_)?late_(start|end)_date|\w+_float_hr_cnt"
    r"|float_path\w*|\w+_(work|equip)_qty|\w*this_per_\w+|\w+_notes|\w+_crv|est_wt|location_id"
)
_NEEDLESS_ELEMENT = re.compile(
    r"\w*Code(Type)?|\w*Notes?|NotebookTopic|ActivityStep|\w*Document\w*|Risk\w*|\w*Spread"
    r"|\w*PeriodActual|Location|CostAccount|OutlineCodes|TimephasedData|Views|Tables"
)


def for_mpxj(source: Source, whole: bool) -> tuple[bytes, list[str]]:
    """The bytes, which for XER are UTF-8, and the values in them that cannot be read."""
    if source.format is Format.XER:
        return _xer(Xer.parse(source.data.decode(source.encoding, "replace")), whole)
    if whole or source.format not in (Format.MSPDI, Format.PMXML):
        return source.data, list(source.unreadable)
    root = ElementTree.fromstring(source.data)
    for parent in root.iter():
        parent[:] = [child for child in parent if not _is_needless(child)]
    return ElementTree.tostring(root, "utf-8"), list(source.unreadable)


def _is_needless(element: ElementTree.Element) -> bool:
    """A Code with no parts is that of a WBS node."""
    name = element.tag.rpartition("}")[2]
    return bool(_NEEDLESS_ELEMENT.fullmatch(name)) and (name != "Code" or len(element) > 0)


def _xer(xer: Xer, whole: bool) -> tuple[bytes, list[str]]:
    if not whole:
        xer.tables = [table for table in xer.tables if table.name in _TABLES]
    unreadable: list[str] = []
    _renumber_roles(xer)
    for table in xer.tables:
        if table.name in _TABLES and table.lines:
            unreadable += _respell(table, whole)
    currencies = xer.table("CURRTYPE")  # MPXJ takes the decimal mark from here.
    for index in range(len(currencies.lines)):
        currencies.update(index, {"decimal_symbol": ".", "digit_group_symbol": ","})
    return xer.text().encode(errors="replace"), unreadable


def _renumber_roles(xer: Xer) -> None:
    """Where a role and a resource share a number, MPXJ gives the resource's roles to the role."""
    if not xer.table("RSRCROLE").lines:
        return
    roles, resources = (
        [key for row in xer.table(name).rows() if (key := row.get(column, "")).isdecimal()]
        for name, column in (("ROLES", "role_id"), ("RSRC", "rsrc_id"))
    )
    free = count(max(map(int, [*roles, *resources]), default=0) + 1)
    numbers = {key: str(next(free)) for key in roles if key in resources}
    for table in xer.tables if numbers else ():
        columns = [each for each in table.columns if each in ("role_id", "parent_role_id")]
        for index, row in enumerate(list(table.rows()) if columns else ()):
            table.update(index, {c: numbers[row[c]] for c in columns if row.get(c) in numbers})


def _respell(table: XerTable, whole: bool) -> list[str]:
    """Each value is looked at once, however often a column holds it."""
    unreadable, kept = [], {}
    table.lines = [line.rstrip(" ") for line in table.lines]
    for name, cells in table.by_column().items():
        needed = not _NEEDLESS_COLUMN.fullmatch(name)
        if (needed or whole) and (respelled := _spelling(name)):
            spellings = {cell: respelled(cell) for cell in set(cells) if cell.strip()}
            lost = sorted(cell for cell, spelled in spellings.items() if not spelled)
            unreadable += [f'{name} "{cell}" in the table {table.name}' for cell in lost if needed]
            cells = tuple(spellings.get(cell, "") for cell in cells)
        if needed or whole:
            kept[name] = cells
    table.columns = list(kept)
    table.lines = ["%R\t" + "\t".join(row) for row in zip(*kept.values(), strict=True)]
    return unreadable


def _spelling(column: str) -> Callable[[str], str] | None:
    if re.search(r"_date2?$", column):
        return lambda cell: str(parse_date(cell) or "")
    if NUMBER_COLUMN.search(column):
        return lambda cell: cell.replace(",", ".").upper() if is_number(cell) else ""
    return None
