"""The report's TOML file: which plans, where to, and with what settings."""

import difflib
import glob
import os
import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePath
from typing import Any

from keelplan.converters.files.kinds import BENCHMARKS, PROJECT_FILES, TABLES

from .._plan.problems import InputError, Problem, Where, refuse
from .._plan.setting_values import spelled
from .._plan.settings import Settings
from .._show.handout_kinds import MOST_WEEKS_AHEAD, WEEKS_AHEAD

FORMAT = 1
DEFAULT_TIMEOUT = 1800

_WANTED = {
    "format": f"{FORMAT}",
    "inputs": 'a list of files or patterns, such as ["plans/*"]',
    "exclude": 'a list of files or patterns, such as ["plans/old-*"]',
    "output": 'a folder, such as "reports"',
    "title": "text",
    "timeout": "the seconds that one plan may take",
    "jobs": "how many plans to run at once",
    "handouts": "true or false",
    "weeks": f"the length of the look-ahead, from 1 to {MOST_WEEKS_AHEAD}",
    "portfolios": 'a table of plans that share resources, such as North = ["north/*"]',
    "settings": "a table of settings",
    "plans": 'tables of settings, such as [plans."tower.mpp"]',
}
_LOCK_PREFIXES = ("~$", ".")


@dataclass(frozen=True)
class Config:
    path: Path
    inputs: tuple[str, ...]
    exclude: tuple[str, ...]
    output: Path
    title: str
    timeout: float
    jobs: int | None
    settings: dict[str, str]
    """As text, which any process parses back to the same values."""
    plans: dict[str, dict[str, str]]
    """Settings by file name or pattern."""
    handout_weeks: int | None = None
    """The length of the look-ahead, or None for no handouts."""
    portfolios: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """By name, the files or patterns of plans that are scheduled together."""

    def key(self, plan: Path) -> str:
        """What a plan is known by in the history: its path from the config, where it has one."""
        try:
            return Path(os.path.relpath(plan, self.path.parent)).as_posix()
        except ValueError:  # another drive
            return plan.as_posix()

    def settings_for(self, plan: Path) -> dict[str, str]:
        """The common settings, under those of each table that matches, in the file's order."""
        settings = dict(self.settings)
        for pattern, own in self.plans.items():
            if self.matches(plan, pattern):
                settings |= own
        return settings

    def matches(self, plan: Path, pattern: str) -> bool:
        key, pattern = self.key(plan), PurePath(pattern).as_posix()
        return pattern in (key, plan.name) or PurePath(key).match(pattern) or plan.match(pattern)

    def located(self, relative: str) -> Path:
        return Path(os.path.normpath(self.path.parent / relative))

    def find_plans(self, inputs: Sequence[str] = ()) -> tuple[list[Path], list[str]]:
        """The plans, a missing one included if it is named outright, and what was passed over."""
        everywhere = (self.settings, *self.plans.values())
        overlays = {self.located(each["overlay"]) for each in everywhere if "overlay" in each}
        plans: dict[Path, None] = {}
        passed_over: list[str] = []
        for pattern in inputs or self.inputs:
            before = len(plans) + len(passed_over)
            for path, named in self._expand(pattern):
                if path in overlays or any(self.matches(path, each) for each in self.exclude):
                    continue
                if named or path.suffix.lower() in (*PROJECT_FILES, *TABLES, *BENCHMARKS):
                    plans[path] = None
                else:
                    passed_over.append(f"{self.key(path)} is not a kind of file that holds a plan")
            if before == len(plans) + len(passed_over):
                passed_over.append(f'"{pattern}" adds no plan')
        return list(plans), passed_over

    def _expand(self, pattern: str) -> Iterator[tuple[Path, bool]]:
        """Each file that an input stands for, and whether it is named outright."""
        path = self.located(pattern)
        if path.is_dir():
            pattern = f"{glob.escape(pattern)}/*"
        elif path.exists() or not any(sign in pattern for sign in "*?["):
            yield path, True
            return
        matches = glob.glob(pattern, root_dir=self.path.parent, recursive=True)  # noqa: PTH207
        for path in sorted(map(self.located, matches)):
            ours = path == self.path or path.parent == self.output
            if not (ours or path.is_dir() or path.name.startswith(_LOCK_PREFIXES)):
                yield path, False


def read_config(path: Path) -> Config:
    """Raises InputError with every problem in the file."""
    where, table = Where(path.name), _load(path)
    if isinstance(table.get("format"), int) and table["format"] > FORMAT:
        message = f"This config has format {table['format']}. Update keelplan to read it."
        raise refuse("newer-format", message, where)
    if messages := list(_faults(table)):
        raise InputError(*(Problem("bad-config", message, where=where) for message in messages))
    path = Path(os.path.normpath(path.absolute()))
    config = Config(
        path=path,
        inputs=tuple(table.get("inputs", ())),
        exclude=tuple(table.get("exclude", ())),
        output=Path(os.path.normpath(path.parent / table["output"])),
        title=table.get("title", "Plans"),
        timeout=table.get("timeout", DEFAULT_TIMEOUT),
        jobs=table.get("jobs"),
        settings=_as_text(table.get("settings", {})),
        plans={name: _as_text(own) for name, own in table.get("plans", {}).items()},
        handout_weeks=table.get("weeks", WEEKS_AHEAD)
        if table.get("handouts", "weeks" in table)
        else None,
        portfolios={name: tuple(own) for name, own in table.get("portfolios", {}).items()},
    )
    inputs = [*config.inputs, *(each for own in config.portfolios.values() for each in own)]
    overlays = [each.get("overlay") for each in (config.settings, *config.plans.values())]
    for source in map(config.located, filter(None, (*inputs, *overlays))):
        if config.output.resolve() in (source.resolve(), source.parent.resolve()):
            message = "The output folder holds inputs, which reports could replace. Choose another."
            raise refuse("output-is-input", message, where)
    return config


def _load(path: Path) -> dict[str, Any]:
    try:
        data = path.read_bytes()
        encoding = "utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
        return tomllib.loads(data.decode(encoding))
    except OSError as error:
        raise refuse("unreadable", f"Cannot read {path}: {error.strerror}.") from None
    except UnicodeError:
        raise refuse("bad-config", f"{path} is not in UTF-8. Save it as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        hint = " Write paths with / or in 'single quotes'." if b"\\" in data else ""
        raise refuse("bad-config", f"{path} is not valid TOML: {error}.{hint}") from None


def _faults(table: dict[str, Any]) -> Iterator[str]:
    needed = ("output",) if table.get("portfolios") else ("inputs", "output")
    yield from (f"Add {key}: {_WANTED[key]}." for key in needed if key not in table)
    for key, value in table.items():
        if key not in _WANTED:
            close = difflib.get_close_matches(key, _WANTED, 1)
            hint = f"Did you mean {close[0]}?" if close else "Settings go under [settings]."
            yield f'There is no key "{key}". {hint}'
        elif not _fits(key, value):
            yield f"{key} must be {_WANTED[key]}."
        elif key in ("settings", "plans"):
            for name, settings in value.items() if key == "plans" else [(key, value)]:
                try:
                    _as_text(settings)
                except InputError as error:
                    yield from (f"[{name}] {problem}" for problem in error.problems)


def _fits(key: str, value: object) -> bool:
    match key, value:
        case "inputs" | "exclude", list(items):
            return all(isinstance(item, str) and item for item in items)
        case "portfolios", dict(lists):
            return all(name and own and _fits("inputs", own) for name, own in lists.items())
        case "plans", dict(tables):
            return all(name and isinstance(table, dict) for name, table in tables.items())
        case ("format" | "jobs", int(number)) | ("timeout", int(number) | float(number)):
            return 0 < number < 10**6 and not isinstance(number, bool)
        case "weeks", int(number):
            return 0 < number <= MOST_WEEKS_AHEAD and not isinstance(number, bool)
        case ("output" | "title", str()) | ("settings", dict()) | ("handouts", bool()):
            return True
    return False


def _as_text(table: dict[str, Any]) -> dict[str, str]:
    """Check the settings. They may be spelled as flags are, with dashes and with `with`."""
    given = {"overlay" if key == "with" else key.replace("-", "_"): table[key] for key in table}
    settings = Settings().updated(given)
    return {name: spelled(getattr(settings, name)) for name in given}
