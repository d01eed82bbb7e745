"""history.json: what each plan's reports have said, and what they were made from."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from keelplan.converters.files.held_files import patiently
from keelplan.converters.files.whole_files import whole_file

from .._plan.problems import refuse

FORMAT = 1
_OPTIONAL = ("zone", "health", "required", "required_of", "required_chance", "required_short")


@dataclass(frozen=True)
class Figures:
    """The headlines of one report. A finish is an ISO date, or periods in an undated plan."""

    reported: str
    name: str
    baseline: str | float | None
    deadline: str | float | None
    p80: str | float | None
    chance: float | None
    warnings: int
    zone: str | None = None
    """On the fever chart, if the report is an update."""
    health: str | None = None
    """How many DCMA points the plan passes, as in '9 of 11'."""
    required: str | float | None = None
    """The required date that is in most trouble, if the plan has any."""
    required_of: str | None = None
    required_chance: float | None = None
    required_short: float | None = None
    """The periods by which it is missed on paper."""


@dataclass
class PlanHistory:
    stem: str
    """The name of its files in the output folder. It never changes, so that links keep working."""
    fingerprint: str = ""
    """Of the job last tried. Empty when the next run should try it again."""
    made_from: str = ""
    """The fingerprint of the job that made the last report."""
    files: dict[str, str] = field(default_factory=dict)
    """The SHA-256 of each file of the last report, by the end of its name."""
    errors: list[str] = field(default_factory=list)
    """Why the last try failed, if it did."""
    reports: list[Figures] = field(default_factory=list)
    """Oldest first."""


History = dict[str, PlanHistory]


def read_history(path: Path) -> History:
    """A history that cannot be read is refused, so that it is never written over."""
    if not path.exists():
        return {}
    try:
        stored = json.loads(patiently(lambda: path.read_text(encoding="utf-8-sig")))
        if stored["format"] > FORMAT:
            message = f"{path} has format {stored['format']}. Update keelplan to read it."
            raise refuse("newer-format", message)
        return {key: _plan_history(**plan) for key, plan in stored["plans"].items()}
    except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
        message = f"{path} cannot be read ({error}). Restore it, or move it away to start afresh."
        raise refuse("bad-history", message) from None


def _plan_history(stem: str, reports: list[dict[str, Any]], **rest: Any) -> PlanHistory:
    if stem != _safe_stem(stem):
        raise ValueError(f'"{stem}" is no name for a report')
    return PlanHistory(stem, reports=[Figures(**report) for report in reports], **rest)


def write_history(history: History, path: Path) -> None:
    plans = {key: asdict(plan, dict_factory=_stated) for key, plan in history.items()}
    stored = {"format": FORMAT, "plans": plans}
    with whole_file(path) as partial:
        partial.write_text(json.dumps(stored, indent=1), encoding="utf-8")


def _stated(fields: list[tuple[str, Any]]) -> dict[str, Any]:
    """Without the figures that a report may lack, so that an old entry stays as it was."""
    return {name: value for name, value in fields if value is not None or name not in _OPTIONAL}


def enrol(history: History, key: str) -> PlanHistory:
    """The plan's history. A new plan gets a stem that no other has, even ignoring case."""
    if key not in history:
        taken = {"index", "history", *(plan.stem.casefold() for plan in history.values())}
        stem = wanted = _safe_stem(Path(key).stem[:80])
        number = 1
        while stem.casefold() in taken:
            number += 1
            stem = f"{wanted}-{number}"
        history[key] = PlanHistory(stem)
    return history[key]


def _safe_stem(stem: str) -> str:
    safe = "".join(sign if sign.isalnum() or sign in " -_.()" else "-" for sign in stem)
    return safe.strip(" .") or "plan"
