"""What an MS Project file says of other files: its subprojects, external tasks and pool."""

from collections.abc import Sequence
from dataclasses import replace

from keelplan._plan.plan import LinkedFile, Plan

from ..bridge import java
from .read_tasks import is_external

_ID_BITS = 0xFFFF
"""In a master, the rest of an external task's unique ID numbers its file."""


def with_linked_files(plan: Plan, sources: Sequence[java.Object], properties: java.Object) -> Plan:
    """The files are only noted. `--project all` opens them."""
    ids = {task.id for task in plan.tasks}
    linked = {
        id: LinkedFile(
            str(source.getSubprojectFile()),
            whole=not source.getExternalTask(),
            id=str(int(java.number(source.getSubprojectTaskUniqueID())) & _ID_BITS or ""),
            row=str(int(java.number(source.getSubprojectTaskID())) or ""),
        )
        for source in sources
        if is_external(source) and source.getSubprojectFile()
        if (id := str(source.getUniqueID())) in ids
    }
    pool = str(properties.getResourcePoolFile() or "")
    return replace(plan, as_filed=replace(plan.as_filed, linked=linked, pool=pool))
