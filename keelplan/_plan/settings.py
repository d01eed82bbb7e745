"""Every setting, defined once. The CLI, the Settings sheet, report configs and docs follow this."""

import difflib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from datetime import date
from os import PathLike
from typing import Any, Literal, TypeVar, get_args

from keelplan.solver.model.options import (
    Distribution,
    Objective,
    Options,
    Search,
    Spread,
    Stage,
    Starts,
)

from . import setting_values as values
from .problems import InputError, Problem

SettingValue = str | float | date | PathLike[str] | Sequence[str | float] | Mapping[str, str] | None
Group = Literal["Plan", "Updates", "Deadline", "Forecast", "Search", "Reading", "Writing"]
HoldBy = Literal["links", "fields", "constraints"]
_T = TypeVar("_T")


@dataclass(frozen=True)
class Definition:
    """How one setting is spelled, checked and explained."""

    name: str
    default: object
    group: Group
    placeholder: str
    help: str
    parse: values.Parser
    choices: tuple[str, ...] = ()
    in_sheet: bool = True
    """Whether the Settings sheet may hold it. A workbook never names files or takes cores."""

    @property
    def flag(self) -> str:
        return "--with" if self.name == "overlay" else "--" + self.name.replace("_", "-")

    @property
    def is_switch(self) -> bool:
        return self.parse is values.switch

    @property
    def repeats(self) -> bool:
        return self.parse is values.names


def _setting(
    default: _T,
    group: Group,
    placeholder: str,
    parse: values.Parser,
    help: str,
    **more: Any,
) -> _T:
    described = {"group": group, "placeholder": placeholder, "parse": parse, "help": help}
    return field(default=default, metadata=described | more)


def _choice(default: _T, group: Group, choices: tuple[str, ...], help: str, **more: Any) -> _T:
    parse = values.choice(choices)
    return _setting(default, group, "|".join(choices), parse, help, choices=choices, **more)


# fmt: off
@dataclass(frozen=True, kw_only=True)
class Settings:
    """The value of every setting. Change them with `updated`, which checks what it is given."""

    start: date | None = _setting(
        None, "Plan", "DATE", values.moment,
        "The project's start, in place of the plan's own.", in_sheet=False)
    status_date: date | None = _setting(
        None, "Plan", "DATE", values.moment,
        "The day up to which progress is entered, in place of the plan's own.", in_sheet=False)
    period_hours: float | None = _setting(
        None, "Plan", "HOURS", values.number(0.01, 744),
        "The length of a period, for plans that run by the hour. By default one working day.")
    level: tuple[str, ...] = _setting(
        (), "Plan", "RESOURCE", values.names,
        "Level only these resources. The word all confirms limits that look like defaults.")
    no_level: tuple[str, ...] = _setting(
        (), "Plan", "RESOURCE", values.names,
        "Report these resources, but let no task wait for them.")

    previous: str | None = _setting(
        None, "Updates", "RESULT", values.text,
        "An earlier result, as JSON or a workbook, whose dates and deadline are to be kept.",
        in_sheet=False)
    afresh: bool = _setting(
        False, "Updates", "", values.switch,
        "Plan the remaining work anew, rather than keep the dates last given. The deadline stays.",
        choices=("yes", "no"))

    due: date | None = _setting(
        None, "Deadline", "DATE", values.moment,
        "The date by which the project is required to end, in place of the plan's own. It gets a "
        "chance, and may be missed.")
    deadline: values.Deadline = _setting(
        "entropy", "Deadline", "entropy|P80|DATE|PERIODS", values.deadline,
        "What the robust schedule must end by: the entropy deadline, a percentile of the "
        "baseline's simulated finish, a date, or a number of periods.")
    estimates: Spread | Literal["modes"] = _setting(
        Options.estimates, "Deadline", "modes|LOW,HIGH", values.estimates,
        "Optimistic and pessimistic durations, in percent, for tasks without their own. "
        "With modes, buffers come from each task's least, median and greatest mode duration.")
    checkpoint: float = _setting(
        Options.checkpoint, "Deadline", "PERIODS", values.number(0.001, 10_000),
        "How often progress is checked. A longer interval gives smaller buffers.")
    objective: Objective = _choice(
        Options.objective, "Deadline", get_args(Objective),
        "What the robust schedule is chosen for: dates that hold in simulation, or the paper's "
        "slack measure.")
    idle_step: float | None = _setting(
        None, "Deadline", "PERIODS", values.number(0.01, 100),
        "The amounts in which the robust schedule gets idle time. Smaller ones hold dates a "
        "little better. By default a whole period, less for short tasks, and 0.25 in benchmarks.")
    frac: float = _setting(
        Options.frac, "Deadline", "X", values.number(0, 1),
        "The share of a task's duration up to which its float counts in the slack measure.")

    runs: int = _setting(
        Options.runs, "Forecast", "N", values.whole(10, 1_000_000),
        "How many times the forecast simulates each schedule.")
    correlation: float = _setting(
        Options.correlation, "Forecast", "X", values.number(0, 1),
        "How strongly overruns go together: 0 is independent, 1 is all at once.")
    unplanned: float | None = _setting(
        None, "Forecast", "X", values.number(0, 3),
        "How much the forecast allows for what plans leave out: 1 as in real projects, 0 for the "
        "plan's own ranges alone. By default 1, and 0 in benchmarks.")
    distribution: Distribution = _choice(
        Options.distribution, "Forecast", get_args(Distribution),
        "The shape of durations between optimistic and pessimistic.")
    starts: Starts = _choice(
        Options.starts, "Forecast", get_args(Starts),
        "Whether simulated tasks wait for their planned starts, or start as soon as they can, as "
        "other risk tools assume.")
    mitigated: bool = _setting(
        False, "Forecast", "", values.switch,
        "Plan and forecast with each risk as it is after mitigation.", choices=("yes", "no"))

    stop_after: Stage = _choice(
        Options.stop_after, "Search", get_args(Stage),
        "The last stage to run.")
    time_limit: float | None = _setting(
        None, "Search", "SECONDS", values.number(0.01, 1_000_000),
        "The time for all searching together. Without it, results repeat exactly.")
    seed: int = _setting(
        Options.seed, "Search", "N", values.whole(0, 2**31 - 1),
        "Where the random choices start from.")
    workers: int | None = _setting(
        None, "Search", "N", values.whole(1, 256),
        "How many threads to use. By default one per core.", in_sheet=False)
    search: Search = _choice(
        Options.search, "Search", get_args(Search),
        "Our tuned bee colony, or the one published by Chen, Liang and Padilla.")
    sources: int | None = _setting(
        None, "Search", "N", values.whole(2, 10_000),
        "The colony's number of food sources. The paper's search has 30.")
    abandon: int | None = _setting(
        None, "Search", "N", values.whole(1, 1_000_000),
        "Failed tries after which a source is abandoned. The paper's search has 5.")
    cycles: int | None = _setting(
        None, "Search", "N", values.whole(1, 10_000_000),
        "The colony's number of cycles. The paper's search has 20. Fewer than 20 also shorten "
        "the search for the robust schedule.")

    overlay: str | None = _setting(
        None, "Reading", "WORKBOOK", values.text,
        "A workbook of estimates, modes, capacities, risks, weather or advice to lay over a plan.",
        in_sheet=False)
    project: str | None = _setting(
        None, "Reading", "NAME", values.text,
        "Which project to read from a file that holds several. By default the largest. With all, "
        "its projects or subprojects are scheduled together.",
        in_sheet=False)
    estimate_fields: tuple[str, ...] | None = _setting(
        None, "Reading", "LOW,LIKELY,HIGH", values.three_names,
        "The custom fields of a project file that hold three-point estimates.", in_sheet=False)
    encoding: str | None = _setting(
        None, "Reading", "NAME", values.text,
        "The character set of a text or XER file, such as utf-8 or cp1256.", in_sheet=False)
    column: tuple[str, ...] = _setting(
        (), "Reading", "FIELD=HEADING", values.names,
        "The heading of a column that is not recognised, such as duration=Effort.")
    date_order: str | None = _choice(
        None, "Reading", ("dmy", "mdy"),
        "Whether 03/04/2027 is day first or month first.")
    decimal: str | None = _choice(
        None, "Reading", ("point", "comma"),
        "The decimal mark in numbers typed as text, where 1,250 could be read either way.")

    hold_by: HoldBy | None = _choice(
        None, "Writing", get_args(HoldBy),
        "How an .xml or .xer output keeps the new dates. Links keep the critical path, and fields "
        "leave the plan as it is. By default constraints, and links from the ribbon.")
    # fmt: on

    def updated(self, changes: Mapping[str, object]) -> "Settings":
        """These settings with `changes` parsed and laid over them. None changes nothing."""
        parsed: dict[str, Any] = {}
        problems = []
        for name, value in changes.items():
            if name not in DEFINITIONS:
                close = difflib.get_close_matches(name, DEFINITIONS, 1)
                hint = f" Did you mean {close[0]}?" if close else ""
                problems.append(Problem("bad-setting", f'There is no setting "{name}".{hint}'))
            elif value is not None:
                try:
                    parsed[name] = DEFINITIONS[name].parse(value)
                except ValueError as wanted:
                    message = f'The setting {name} cannot be "{value}". Give {wanted}.'
                    problems.append(Problem("bad-setting", message))
        if problems:
            raise InputError(*problems)
        return replace(self, **parsed)


DEFINITIONS = {
    setting.name: Definition(setting.name, setting.default, **setting.metadata)
    for setting in fields(Settings)
}
