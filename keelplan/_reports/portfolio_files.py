"""The files that go with a portfolio's first, since a job carries all that it reads."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from keelplan.converters.files.kinds import PROJECT_FILES, TABLES
from keelplan.converters.formats import EVERY_PROJECT

from .._plan.problems import InputError


def named_by(plan: Path, settings: Mapping[str, str]) -> list[Path]:
    """What a workbook lists under File or, for a master, every project file beside it.

    A fault in the plan is left for its job to report.
    """
    if plan.suffix.lower() in TABLES:
        from keelplan.converters.several_plans import listed_files

        with suppress(InputError):
            return listed_files(plan, settings.get("encoding"))
    elif settings.get("project", "").casefold() == EVERY_PROJECT and plan.suffix.lower() != ".xer":
        beside = sorted(plan.parent.iterdir())
        return [each for each in beside if each.suffix.lower() in PROJECT_FILES and each != plan]
    return []
