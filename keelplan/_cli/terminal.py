"""What the terminal shows. Results go to standard output, and all else to standard error."""

import shutil
import signal
import sys
import textwrap
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

from keelplan.converters.files.safe_text import printable
from keelplan.solver.runtime.control import COMPILING, Progress

from .._plan.problems import Problem
from .._result.result import Result

SHOWN_BOTTLENECKS, SHOWN_DATES = 3, 8
_LONGEST_LABEL = 56


def say(text: str = "", *, indent: str = "", error: bool = False) -> None:
    """Print one paragraph, as plain text. It is wrapped on a terminal, and one line in a log."""
    stream = sys.stderr if error else sys.stdout
    text = indent + printable(text)
    if stream.isatty():
        width = min(100, shutil.get_terminal_size().columns - 1)
        hanging = indent or "  "
        text = textwrap.fill(
            text, width, subsequent_indent=hanging, break_long_words=False, break_on_hyphens=False
        )
    print(text, file=stream, flush=True)


def say_table(rows: Sequence[Sequence[str]]) -> None:
    """The rows are never wrapped, so that the columns stay in line."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print(printable("  " + "   ".join(map(str.ljust, row, widths)).rstrip()), flush=True)


def _shortened(label: str) -> str:
    """The end of a label has its ID, so the middle goes."""
    half = _LONGEST_LABEL // 2
    return label if len(label) <= _LONGEST_LABEL else f"{label[: half - 3]}...{label[-half:]}"


def tell(label: str, problems: Iterable[Problem]) -> None:
    for problem in problems:
        say(f"{label}: {problem}", error=True)


def summarise(result: Result) -> None:
    from .._show.shared.headline import REQUIRED_HEADINGS
    from .._show.shared.overview import overview
    from .._show.shared.update_story import update_story

    answers = overview(result)
    top = answers.headline
    say()
    say(f"{answers.title} ({answers.subtitle})")
    if top.required:
        say()
        say(top.verdict)
        rows = [
            (
                _shortened(each.label),
                *(it.text for it in (each.required, each.planned, each.chance, each.p80)),
            )
            for each in top.required[:SHOWN_DATES]
        ]
        say_table([REQUIRED_HEADINGS, *rows])
        if rest := top.required[SHOWN_DATES:]:
            say(f"The workbook and the page list {len(rest):,} more.", indent="  ")
    say()
    say_table([(each.question, each.figure.text, f"{each.explanation}.") for each in top.answers])
    say()
    say(f"{top.why} {top.best}".strip())
    if result.update:
        say()
        for line in update_story(result.update, answers.phrasing).headlines:
            say(line)
    if costly := [each for each in answers.bottlenecks if each.delay][:SHOWN_BOTTLENECKS]:
        say()
        for bottleneck in costly:
            say(answers.describe(bottleneck))
    say()


def _tell_of_compiling(stage: str, done: float) -> None:
    if stage == COMPILING and not done:
        say(f"{stage}.", error=True)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on a terminal. Elsewhere, only a line for the one slow step that comes unasked."""
    if not sys.stderr.isatty():
        yield _tell_of_compiling
        return

    from rich import progress
    from rich.console import Console

    columns = progress.SpinnerColumn(), "{task.description}", progress.BarColumn()
    with progress.Progress(
        *columns, progress.TimeElapsedColumn(), console=Console(stderr=True), transient=True
    ) as bar:
        task = bar.add_task("Starting", total=1.0)
        # A full bar would count as finished, and stop the clock.
        yield lambda stage, done: bar.update(task, description=stage, completed=min(done, 0.999))


@contextmanager
def cancel_on_interrupt() -> Iterator[Callable[[], bool]]:
    """The first Ctrl-C only sets a flag, so that the best schedule is kept. A second stops all."""
    interrupted = threading.Event()

    def interrupt(number: int, frame: object) -> None:
        interrupted.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    previous = signal.signal(signal.SIGINT, interrupt)
    try:
        yield interrupted.is_set
    finally:
        signal.signal(signal.SIGINT, previous)
