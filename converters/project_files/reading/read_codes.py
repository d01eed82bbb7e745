"""Activity codes and custom fields, by which a risk register names groups of tasks."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

from keelplan._plan.plan import CODE_STEP, Task, TaskKind

from ..bridge import java
from ..bridge.custom_fields import PREFIX, named_fields
from ..source.source_file import Format, Source
from ..source.xer_tables import Xer

_Code = tuple[str, str, str]
"""A task's ID, the code's name, and its value."""

_CUSTOM = re.compile(r"(ENTERPRISE_)?(TEXT|OUTLINE_CODE|NUMBER|FLAG)\d+")
_KINDS = ("STRING", "NUMERIC", "INTEGER", "SHORT", "BOOLEAN")
_LONGEST_VALUE = 200
_DEEPEST = 25


def with_codes(
    tasks: Sequence[Task], sources: Sequence[java.Object], project: java.Object, source: Source
) -> list[Task]:
    """`sources` are MPXJ's tasks. Ours, such as the buffer, are no codes."""
    ours = {task.id for task in tasks if task.kind is not TaskKind.SUMMARY}
    in_xer = source.format is Format.XER
    activity_codes = _xer_codes(source) if in_xer else _activity_codes(sources, project)
    by_task: dict[str, dict[str, str]] = {}
    for key, name, value in (
        *(code for code in activity_codes if code[0] in ours),
        *_custom_fields(sources, project, source.format.primavera),
    ):
        if (name := _tidy(name)) and (value := _tidy(value)):
            by_task.setdefault(key, {}).setdefault(name, value)
    return [
        replace(task, codes=tuple(by_task[task.id].items())) if task.id in by_task else task
        for task in tasks
    ]


@lru_cache(maxsize=4096)
def _tidy(text: str) -> str:
    return " ".join(text.split())[:_LONGEST_VALUE]


def _step(short: str, description: str) -> str:
    short, description = short.strip(), description.strip()
    return short if description in ("", short) else f"{short} ({description})"


def _xer_codes(source: Source) -> Iterator[_Code]:
    """From the text, since MPXJ is spared these tables."""
    text = source.data.decode(source.encoding, "replace")
    tables = (table for table in text.split("\n%T\t") if table.startswith(("ACTV", "TASKACTV")))
    xer = Xer.parse("\n%T\t".join(["", *tables]))
    names = {
        row.get("actv_code_type_id"): row.get("actv_code_type", "")
        for row in xer.table("ACTVTYPE").rows()
    }
    values = {row.get("actv_code_id", ""): row for row in xer.table("ACTVCODE").rows()}
    spelled = {}
    for key, row in values.items():
        path = [row]
        while len(path) < _DEEPEST and (
            up := values.get(path[0].get("parent_actv_code_id") or "?")
        ):
            path.insert(0, up)
        steps = (_step(each.get("short_name", ""), each.get("actv_code_name", "")) for each in path)
        spelled[key] = names.get(row.get("actv_code_type_id"), ""), CODE_STEP.join(steps)
    given = xer.table("TASKACTV")
    for task, key in zip(given.column("task_id"), given.column("actv_code_id"), strict=True):
        if key in spelled:
            yield task, *spelled[key]


def _activity_codes(sources: Sequence[java.Object], project: java.Object) -> Iterator[_Code]:
    spelled: dict[java.Object, tuple[str, str]] = {}
    for task in () if project.getActivityCodes().isEmpty() else sources:
        for value in task.getActivityCodeValues().values():
            if value not in spelled:
                path = [value]
                while len(path) < _DEEPEST and (up := path[0].getParentValue()) is not None:
                    path.insert(0, up)
                steps = (_step(str(e.getName() or ""), str(e.getDescription() or "")) for e in path)
                spelled[value] = str(value.getParentCode().getName() or ""), CODE_STEP.join(steps)
            yield str(task.getUniqueID()), *spelled[value]


def _custom_fields(
    sources: Sequence[java.Object], project: java.Object, primavera: bool
) -> Iterator[_Code]:
    """Those that hold text, numbers or flags. A field that was not renamed is Text1 or the like."""
    names = {field: name for name, field in named_fields(project).items()}
    if not primavera:
        filled = set(project.getTasks().getPopulatedFields())
        plain = sorted((f for f in filled if _CUSTOM.fullmatch(str(f.name()))), key=str)
        names = {field: str(field.getName()) for field in plain} | names
        names = {field: name for field, name in names.items() if field in filled}
    for field, name in names.items():
        if name.startswith(PREFIX) or java.label(field.getDataType()) not in _KINDS:
            continue
        for task in sources:
            if value := task.getCachedValue(field):
                yield str(task.getUniqueID()), name, _text(value)


def _text(value: java.Object) -> str:
    if isinstance(value, float):
        return f"{float(value):.15g}"
    return {"true": "Yes", "True": "Yes"}.get(str(value), str(value))
