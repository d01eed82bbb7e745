"""PSPLIB and MMLIB (.mm, .sm), Patterson (.rcp) and ProGen/max (.sch) files, as undated plans."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from pathlib import Path

from keelplan._plan.limits import MAX_TASKS
from keelplan._plan.plan import (
    Assignment,
    Plan,
    Resource,
    ResourceKind,
    Rules,
    Task,
    TaskLink,
    TaskMode,
)
from keelplan._plan.problems import InputError, Where, refuse
from keelplan.solver.model.instance import LinkKind

_MINUTES = Plan.minutes_per_day
_GREATEST = 10**9


class _Malformed(Exception):
    pass


class _Numbers:
    """A file's whole numbers, taken one by one, each with what it should be."""

    def __init__(self, lines: Iterable[tuple[int, str]]) -> None:
        self._words = ((number, word) for number, line in lines for word in line.split())
        self._line = 1

    def take(self, what: str, least: int = 0, most: int = _GREATEST) -> int:
        self._line, word = next(self._words, (self._line, ""))
        if not word:
            raise _Malformed(f"it ends after line {self._line}, where {what} should follow")
        if not re.fullmatch(r"-?[0-9]{1,10}", word) or not least <= int(word) <= most:
            wanted = least if least == most else f"a whole number from {least} to {most}"
            raise _Malformed(f'line {self._line} has "{word[:20]}" for {what}, not {wanted}')
        return int(word)

    def several(self, count: int, what: str, least: int = 0, most: int = _GREATEST) -> list[int]:
        return [self.take(what, least, most) for _ in range(count)]

    def finish(self) -> None:
        if extra := next(self._words, None):
            raise _Malformed(f'line {extra[0]} has "{extra[1][:20]}" after the data has ended')


@dataclass
class _Job:
    modes: list[list[int]] = field(default_factory=list)
    """Each is a duration and then the requests, renewables first."""
    links: list[TaskLink] = field(default_factory=list)


def read_benchmark(path: Path) -> Plan:
    data = path.read_bytes()
    encoding = "utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    return parse_benchmark(data.decode(encoding, "replace"), path.name)


def parse_benchmark(text: str, file_name: str) -> Plan:
    """One time unit becomes one working day."""
    path, text = Path(file_name), text.rstrip("\x1a")
    parse = {".rcp": _patterson, ".sch": _progen_max}.get(path.suffix.lower(), _psplib)
    try:
        jobs, capacities, renewables = parse(text)
    except _Malformed as fault:
        raise _not_a_benchmark(path, fault) from None
    resources = tuple(
        Resource(f"R{index + 1}", capacity=capacity)
        if index < renewables
        else Resource(f"N{index + 1 - renewables}", ResourceKind.MATERIAL, capacity)
        for index, capacity in enumerate(capacities)
    )
    tasks = tuple(
        Task(str(number), f"Job {number}", _modes(job, resources), tuple(job.links))
        for number, job in jobs.items()
    )
    return Plan(name=path.stem, tasks=tasks, resources=resources, rules=Rules.BENCHMARK)


def _not_a_benchmark(path: Path, fault: _Malformed) -> InputError:
    message = f"This is not a whole {path.suffix} benchmark file: {fault}."
    return refuse("bad-benchmark", message, Where(path.name))


def _modes(job: _Job, resources: tuple[Resource, ...]) -> tuple[TaskMode, ...]:
    return tuple(
        TaskMode(
            duration * _MINUTES,
            tuple(
                Assignment(r.name, units) for r, units in zip(resources, need, strict=True) if units
            ),
        )
        for duration, *need in job.modes
    )


def _heading(text: str, pattern: str, what: str, least: int, most: int) -> int:
    found = re.search(pattern + r"[ \t]*:[ \t]*(\S+)", text, re.IGNORECASE)
    if not found:
        raise _Malformed(f"it has no line that gives {what}")
    return _Numbers([(text.count("\n", 0, found.start()) + 1, found[1])]).take(what, least, most)


def _link_successors(numbers: _Numbers, jobs: dict[int, _Job], job: int) -> None:
    count = numbers.take(f"the number of successors of job {job}")
    for successor in numbers.several(count, f"a successor of job {job}", 1, len(jobs)):
        jobs[successor].links.append(TaskLink(str(job)))


def _read_modes(
    numbers: _Numbers, jobs: dict[int, _Job], counts: dict[int, int], resources: int
) -> None:
    for job, count in counts.items():
        numbers.take("the job's number", job, job)
        for mode in range(1, count + 1):
            numbers.take(f"a mode of job {job}", mode, mode)
            jobs[job].modes.append(numbers.several(1 + resources, f"a request of job {job}"))


def _psplib(text: str) -> tuple[dict[int, _Job], list[int], int]:
    count = _heading(text, r"sink[ \t]*\)", "the number of jobs", 2, MAX_TASKS)
    renewables = _heading(text, r"\brenewable", "the number of renewables", 0, 1000)
    resources = renewables + _heading(text, "nonrenewable", "the number of nonrenewables", 0, 1000)
    if "doubly" in text:
        _heading(text, "doubly constrained", "doubly constrained resources", 0, 0)
    lines = list(enumerate(text.splitlines(), 1))
    begin = next((number for number, line in lines if "PRECEDENCE" in line.upper()), len(lines))
    numbers = _Numbers(pair for pair in lines[begin:] if re.match(r"\s*[0-9]", pair[1]))
    jobs, counts = {job: _Job() for job in range(1, count + 1)}, {}
    for job in jobs:
        numbers.take("the job's number", job, job)
        counts[job] = numbers.take(f"the number of modes of job {job}", 1)
        _link_successors(numbers, jobs, job)
    _read_modes(numbers, jobs, counts, resources)
    capacities = numbers.several(resources, "a capacity")
    numbers.finish()
    return jobs, capacities, renewables


def _patterson(text: str) -> tuple[dict[int, _Job], list[int], int]:
    numbers = _Numbers(enumerate(text.splitlines(), 1))
    count = numbers.take("the number of jobs", 2, MAX_TASKS)
    capacities = numbers.several(numbers.take("the number of resources"), "a capacity")
    jobs = {job: _Job() for job in range(1, count + 1)}
    for job in jobs:
        jobs[job].modes.append(numbers.several(1 + len(capacities), f"a request of job {job}"))
        _link_successors(numbers, jobs, job)
    numbers.finish()
    return jobs, capacities, len(capacities)


def _progen_max(text: str) -> tuple[dict[int, _Job], list[int], int]:
    lines = [(number, line) for number, line in enumerate(text.splitlines(), 1) if line.strip()]
    head = _Numbers(lines[:1])
    count = head.take("the number of jobs", 0, MAX_TASKS - 2) + 2
    renewables = head.take("the number of renewables")
    resources = renewables + head.take("the number of nonrenewables")
    jobs, counts, arcs = {job: _Job() for job in range(count)}, {}, []
    for job in jobs:
        if job + 1 >= len(lines):
            raise _Malformed(f"it ends before the lags of job {job}")
        number, line = lines[job + 1]
        front, *matrices = line.replace("]", " ").split("[")
        numbers = _Numbers([(number, front)])
        numbers.take("the job's number", job, job)
        counts[job] = numbers.take(f"the number of modes of job {job}", 1)
        numbers.take(f"the number of lags of job {job}", len(matrices), len(matrices))
        for matrix in matrices:
            target = numbers.take(f"a successor of job {job}", 0, count - 1)
            arcs.append((job, target, _Numbers([(number, matrix)])))
    numbers = _Numbers(lines[count + 1 :])
    _read_modes(numbers, jobs, counts, resources)
    capacities = numbers.several(resources, "a capacity")
    numbers.finish()
    lags = []
    for job, target, entries in arcs:
        what = f"a lag from job {job} to job {target}"
        rows = [entries.several(counts[target], what, -_GREATEST) for _ in range(counts[job])]
        entries.finish()
        lags.append((job, target, rows))
    _link_arcs(jobs, lags)
    return jobs, capacities, renewables


def _link_arcs(jobs: dict[int, _Job], arcs: list[tuple[int, int, list[list[int]]]]) -> None:
    """Turn start-to-start arcs into links. One with a negative lag is a maximal lag, reversed."""
    forward = {at for at, (_, _, rows) in enumerate(arcs) if min(map(min, rows)) >= 0}
    while cycle := _cycle((arcs[at][0], arcs[at][1]) for at in sorted(forward)):
        # Arcs of zero lag can tie two starts together. The least of them goes as a maximal lag.
        on_cycle = [at for at in sorted(forward) if arcs[at][:2] in cycle]
        forward.remove(min(on_cycle, key=lambda at: max(map(max, arcs[at][2]))))
    for at, (job, target, rows) in enumerate(arcs):
        if at in forward:
            lags = tuple(tuple(lag * _MINUTES for lag in row) for row in rows)
            link = TaskLink(str(job), LinkKind.SS, mode_lags=lags, stretches=True)
            jobs[target].links.append(link)
        else:
            lags = tuple(tuple(-lag * _MINUTES for lag in row) for row in zip(*rows, strict=True))
            jobs[job].links.append(TaskLink(str(target), LinkKind.SS, maximal=True, mode_lags=lags))


def _cycle(arcs: Iterable[tuple[int, int]]) -> set[tuple[int, int]]:
    """The arcs of one cycle, if there is any."""
    sorter: TopologicalSorter[int] = TopologicalSorter()
    for source, target in arcs:
        sorter.add(target, source)
    try:
        sorter.prepare()
    except CycleError as error:
        return set(pairwise(error.args[1]))
    return set()
