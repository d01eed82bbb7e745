"""One run over all the plans of a config.

Every file is replaced whole, and the history only after the report that it describes. A run that
is killed therefore leaves at worst a report that the history does not know, which is made again.
"""

import hashlib
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from keelplan.converters.files.held_files import patiently
from keelplan.converters.files.whole_files import check_writable, whole_file
from keelplan.converters.formats import check_readable

from .._plan.problems import InputError, counted, refuse
from .config import Config
from .folder import log, own_folder
from .history import History, PlanHistory, enrol, read_history, write_history
from .index import write_index
from .jobs import CLIENT, LOOK_AHEAD, RISK_REPORT, File, Job, JobOutcome, passing_failure
from .portfolio_files import named_by
from .runners import run_locally, run_on_cluster

_HANDOUTS = {name + extension for name in (LOOK_AHEAD, CLIENT) for extension in (".html", ".xlsx")}
_ON_REQUEST = {*_HANDOUTS, f"{RISK_REPORT}.html", ".xer", ".xml"}
"""Removed when no longer asked for, so that nobody goes by their old dates."""
_OF_A_PROJECT = re.compile(r"\+[^/\\:]+\.(xml|xer|html|xlsx)")


def run_reports(config: Config, cluster: str | None = None) -> bool:
    """Bring the reports up to date. Returns whether every plan has a current one."""
    with own_folder(config.output):
        history = read_history(config.output / "history.json")
        plans = _plans(config)
        jobs = dict(_due_jobs(config, plans, history))
        write_history(history, config.output / "history.json")
        if jobs:
            log.info("Running %s", counted(len(jobs), "plan"))
            outcomes = run_on_cluster(jobs, cluster) if cluster else run_locally(jobs, config.jobs)
            for key, outcome in outcomes:
                _record(config, key, history[key], outcome, jobs[key])
                with suppress(InputError):  # a history that is held for now must not stop the rest
                    write_history(history, config.output / "history.json")
            write_history(history, config.output / "history.json")
        write_index(config.title, history, list(plans), config.output / "index.html")
        failed = sum(bool(history[key].errors) for key in plans)
        index = config.output / "index.html"
        log.info("%s, %d failed. See %s", counted(len(plans), "plan"), failed, index)
        return not failed


def _plans(config: Config) -> dict[str, list[Path]]:
    """The files of each report. A portfolio goes by its name, and its plans get no other report."""
    plans, passed_over = config.find_plans()
    together = {}
    for name, inputs in config.portfolios.items():
        together[name], passed = config.find_plans(inputs)
        passed_over += passed
    plans = [plan for plan in plans if not any(plan in own for own in together.values())]
    for reason in passed_over:
        log.info("Passed over: %s", reason)
    for pattern in config.plans:
        if pattern not in together and not any(config.matches(plan, pattern) for plan in plans):
            log.warning('Warning: the settings for "%s" match no plan', pattern)
    if not (plans or any(together.values())):
        message = f"The inputs of {config.path} match no plan. The last reports are kept."
        raise refuse("no-plans", message)
    return {config.key(plan): [plan] for plan in plans} | together


def _due_jobs(
    config: Config, plans: dict[str, list[Path]], history: History
) -> Iterator[tuple[str, Job]]:
    """A job for each plan that has changed, or whose report has."""
    for key, paths in plans.items():
        known, title = enrol(history, key), key if key in config.portfolios else ""
        settings = (
            config.settings | config.plans.get(key, {}) if title else config.settings_for(paths[0])
        )
        try:
            first, others, named = _files(paths, settings)
            overlay = _file(config.located(settings["overlay"])) if "overlay" in settings else None
            seed = settings.pop("previous", None)
            last = _last_report(config, known) or (_file(config.located(seed)) if seed else None)
            job = Job(first, overlay, settings, config.timeout, last, config.handout_weeks)
            job = replace(job, others=others, named=named, title=title)
        except (InputError, OSError) as error:
            _record(config, key, known, passing_failure(str(error)), None)
            continue
        if known.fingerprint != job.fingerprint():
            yield key, job
        elif known.errors:
            log.error("%s: unchanged, and still failed: %s", key, known.errors[0])
        elif _report_is_intact(config, known):
            log.info("%s: unchanged", key)
        else:
            yield key, job


def _files(
    paths: list[Path], settings: dict[str, str]
) -> tuple[File, tuple[File, ...], tuple[File, ...]]:
    """The first plan, the others, and the files that they name. All will lie in one folder."""
    if not paths:
        raise refuse("no-plans", "Its inputs match no plan.")
    first, *others = map(_file, paths)
    named = dict.fromkeys(each for path in paths for each in named_by(path, settings))
    more = [each for each in named if each not in paths]
    names = Counter(each.name.casefold() for each in (*paths, *more))
    if twice := [name for name, count in names.items() if count > 1]:
        raise refuse("project-twice", f"Two of its files are called {twice[0]}. Rename one.")
    return first, tuple(others), tuple(map(_file, more))


def _file(path: Path) -> File:
    check_readable(path)
    return File(path.name, patiently(path.read_bytes))


def _last_report(config: Config, known: PlanHistory) -> File | None:
    """The JSON is quicker to read, but the workbook will do if that is lost."""
    paths = (config.output / f"{known.stem}{extension}" for extension in (".json", ".xlsx"))
    return next((_file(path) for path in paths if known.files and _is_usable(path)), None)


def _is_usable(path: Path) -> bool:
    return path.is_file() and path.stat().st_size > 0


def _report_is_intact(config: Config, known: PlanHistory) -> bool:
    try:
        return all(
            _digest((config.output / f"{known.stem}{extension}").read_bytes()) == digest
            for extension, digest in known.files.items()
        )
    except OSError:
        return False


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _record(
    config: Config, key: str, known: PlanHistory, outcome: JobOutcome, job: Job | None
) -> None:
    """Write a job's files, and note its outcome. After a failure the last good report stays."""
    paths = {extension: config.output / f"{known.stem}{extension}" for extension in outcome.files}
    try:
        for path in paths.values():
            check_writable(path)
        for extension, path in paths.items():
            with whole_file(path) as partial:
                partial.write_bytes(outcome.files[extension])
    except InputError as error:
        outcome = passing_failure(str(error))
    if outcome.figures and job:
        gone = known.files.keys() - paths.keys()
        for ending in (
            each for each in gone if each in _ON_REQUEST or _OF_A_PROJECT.fullmatch(each)
        ):
            with suppress(OSError):
                (config.output / f"{known.stem}{ending}").unlink()
        known.files = {extension: _digest(content) for extension, content in outcome.files.items()}
        if known.made_from != job.result_fingerprint():  # else only files were made again
            known.reports.append(outcome.figures)
        known.made_from = job.result_fingerprint()
        for note in ("reported", *outcome.notes):
            log.info("%s: %s", key, note)
    known.fingerprint = job.fingerprint() if job and outcome.lasting else ""
    known.errors = list(outcome.errors)
    for message in outcome.errors:
        log.error("%s: failed: %s", key, message)
