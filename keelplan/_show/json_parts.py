"""How every JSON format of ours writes numbers, moments and warnings."""

import json
from pathlib import Path

from .._plan.moment import Moment
from .._plan.problems import Problem

_DECIMALS = 9

JsonObject = dict[str, object]


def write_record(whole: JsonObject, path: Path) -> None:
    text = json.dumps(whole, ensure_ascii=False, allow_nan=False)
    # A lone surrogate, which a garbled name may hold, comes out as its JSON escape.
    path.write_bytes(f"{text}\n".encode(errors="backslashreplace"))


def record(**fields: object) -> JsonObject:
    """What has no value is left out."""
    return {
        name: plain_number(value) if isinstance(value, float) else value
        for name, value in fields.items()
        if value is not None
    }


def plain_number(value: float) -> float:
    """Whole numbers are written as integers."""
    rounded = round(float(value), _DECIMALS)
    return int(rounded) if rounded.is_integer() else rounded


def date_text(moment: Moment) -> str | None:
    return moment.date.isoformat(timespec="minutes") if moment.date else None


def moment_fields(name: str, moment: Moment | None) -> JsonObject:
    return {name: moment.periods, f"{name}_date": date_text(moment)} if moment else {}


def warning_record(warning: Problem) -> JsonObject:
    where = str(warning.where) if warning.where else None
    return record(code=warning.code, message=warning.message, tasks=warning.tasks, where=where)
