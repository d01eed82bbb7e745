"""The record, read back from a result's JSON."""

import json
from pathlib import Path
from typing import Any

from .._plan.problems import refuse
from .._plan.record import Dates, Record, When
from .as_text import checked, record_from, when_from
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
            return record_from(result["record"])
        if "baseline" not in result:
            return None
        return first_release_record(
            _tasks(result, "baseline"), _tasks(result, "robust"), _figures(result)
        )


def _tasks(result: Any, schedule: str) -> list[OldTask]:
    return [
        OldTask(
            str(task["id"]),
            str(task["name"]),
            Dates(_when(task, "start"), _when(task, "finish")),
            int(task["mode"]),
            task["duration"] * float(result["period_minutes"]),
            task["held_by"]["text"],
        )
        for task in result.get(schedule, {"tasks": ()})["tasks"]
    ]


def _figures(result: Any) -> OldFigures | None:
    if "deadline" not in result:
        return None
    forecast = result.get("robust", result["baseline"])["forecast"]
    return OldFigures(
        when_from(result.get("start_date", "0")),
        _when(result, "deadline"),
        _when(forecast, "p80"),
        float(forecast["chance"]),
        str(result["settings"]["deadline"]),
    )


def _when(fields: Any, name: str) -> When:
    return when_from(fields.get(f"{name}_date") or str(fields[name]))
