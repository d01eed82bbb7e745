"""The record, read back from a result's JSON."""

import json
from pathlib import Path
from typing import Any

from .._plan.problems import refuse
from .._plan.record import Dates, Record, When
from .as_text import checked, field_in, record_from, when_from
from .first_release import OldFigures, OldTask, first_release_record

RESULT_FORMAT = 1
"""The version of the result's JSON."""


def record_in_json(path: Path) -> Record | None:
    """None for a result without levelled dates. Raises DamagedRecord for anything else."""
    with checked():
        result = json.loads(path.read_bytes())
        if result["format"] > RESULT_FORMAT:
            raise refuse("newer-format", f"{path} was made by a newer keelplan. Upgrade keelplan.")
        if "record" in result:
            return field_in(result, "record", record_from)
        if "baseline" not in result:
            return None
        return first_release_record(
            _tasks(result, "baseline"), _tasks(result, "robust"), _figures(result)
        )


def _tasks(result: Any, schedule: str) -> list[OldTask]:
    minutes = field_in(result, "period_minutes", float)
    with checked(schedule, "tasks"):
        return [_task(task, minutes) for task in result.get(schedule, {"tasks": ()})["tasks"]]


def _task(task: Any, period_minutes: float) -> OldTask:
    with checked(f'"{task["name"]}"'):
        return OldTask(
            field_in(task, "id", str),
            str(task["name"]),
            Dates(_when(task, "start"), _when(task, "finish")),
            field_in(task, "mode", int),
            field_in(task, "duration", float) * period_minutes,
            field_in(task, "held_by", lambda held_by: str(held_by["text"])),
        )


def _figures(result: Any) -> OldFigures | None:
    if "deadline" not in result:
        return None
    schedule = "robust" if "robust" in result else "baseline"
    with checked(schedule, "forecast"):
        forecast = result[schedule]["forecast"]
        p80, chance = _when(forecast, "p80"), field_in(forecast, "chance", float)
    return OldFigures(
        field_in(result, "start_date", when_from) if "start_date" in result else 0.0,
        _when(result, "deadline"),
        p80,
        chance,
        str(result["settings"]["deadline"]),
    )


def _when(fields: Any, name: str) -> When:
    dated = f"{name}_date"
    return field_in(fields, dated if fields.get(dated) else name, lambda at: when_from(str(at)))
