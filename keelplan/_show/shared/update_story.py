"""An update in a planner's words, shared by the Update sheet, the page and the terminal."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from ..._plan.phrasing import Phrasing, capitalised, percent
from ..._plan.problems import counted
from ..._result.update import Threatened, Update

ZONES = {"green": "on track", "amber": "watch it", "red": "act now"}


class SlipPart(NamedTuple):
    """One part of the change in P80."""

    label: str
    periods: float


class UpdateStory(NamedTuple):
    title: str
    headlines: tuple[str, ...]
    """The forecast, the dates, and where the project stands."""
    steps: tuple[SlipPart, ...]
    """The last is the sum of the others."""


def update_story(update: Update, phrasing: Phrasing) -> UpdateStory:
    if update.is_complete:
        title = f"Update of {phrasing.when(update.status)}: finished"
        return UpdateStory(title, (_outcome(update, phrasing),), ())
    return UpdateStory(
        f"Update of {phrasing.when(update.status)}: {ZONES[update.zone]}",
        (
            _forecast(update, phrasing),
            _dates(update, phrasing) + _swaps(update),
            _standing(update, phrasing),
        ),
        tuple(_steps(update)),
    )


def fever_range(update: Update) -> tuple[float, float, float]:
    """The lowest and highest use of the margin that the fever chart shows, and its step."""
    used = [each.used for each in update.history]
    low, high = min(0.0, *used), max(1.1, *used)
    step = 0.2 if high - low <= 1.6 else 0.5 if high - low <= 4 else math.ceil((high - low) / 6)
    return math.floor(low / step) * step, math.ceil(high / step) * step, step


def _forecast(update: Update, phrasing: Phrasing) -> str:
    now, before = update.now, update.before
    p80, chance = f"P80 is {phrasing.when(now.p80)}", percent(now.chance)
    if before is None:
        return f"{p80}. The chance of the deadline is {chance}."
    change = round(now.p80.periods - before.p80.periods, 1)
    moved = f"{phrasing.length(abs(change))} {'later' if change > 0 else 'earlier'} than before"
    if not update.deadline_carried:
        chance = f"The new deadline has a chance of {chance}"
    elif chance == percent(before.chance):
        chance = f"The chance of the deadline is still {chance}"
    else:
        chance = f"The chance of the deadline went from {percent(before.chance)} to {chance}"
    return f"{p80}, {moved if change else 'as before'}. {chance}."


def _dates(update: Update, phrasing: Phrasing) -> str:
    if not update.moves:
        waiting = counted(update.waiting, "task")
        return (
            f"No date moved, with {waiting} yet to start." if update.waiting else "No date moved."
        )
    most = phrasing.length(max(abs(move.shift) for move in update.moves))
    moved = f"{len(update.moves):,} of {counted(update.waiting, 'task')} yet to start moved"
    moved += f", by {most}." if len(update.moves) == 1 else f", by up to {most}."
    main = next((cause for cause in update.causes if cause.finish or cause.moved), None)
    return f"{moved} Main cause: {main.text}." if main and not update.afresh else moved


def _swaps(update: Update) -> str:
    if len(update.swaps) == 1:
        swap = update.swaps[0]
        return f' "{swap.name}" goes from {swap.before} to {swap.now}.'
    return f" {len(update.swaps):,} places go to other people." if update.swaps else ""


def _standing(update: Update, phrasing: Phrasing) -> str:
    latest = update.history[-1]
    used = f"{latest.used:.0%}" if latest.used > 0.005 else "none"
    text = f"{counted(len(update.finished), 'task')} finished. " if update.finished else ""
    text += f"{min(latest.done, 0.99):.0%} of the work is done, and {used} of the margin is used."
    if update.threatened:
        text += f" {_threat(update.threatened, phrasing)}"
    elif update.promised and update.promise_is_shaky and not update.late:
        promise = f"The date that was first promised, {phrasing.when(update.promised)},"
        text += f" {promise} now has a chance of {percent(update.promised_chance or 0)}."
    if update.late:
        text += f" The schedule ends {phrasing.length(update.late)} after the deadline."
    if update.gain:
        days, tasks = (
            phrasing.length(round(update.gain.periods)),
            counted(update.gain.tasks, "task"),
        )
        text += f" Planning afresh would win about {days} at P80, and move about {tasks}."
    return text


def _threat(threatened: tuple[Threatened, ...], phrasing: Phrasing) -> str:
    worst, others = threatened[0], len(threatened) - 1
    state = {
        "unlikely": f"has a chance of {percent(worst.chance)}",
        "planned later": f"is planned for {phrasing.when(worst.planned)}",
        "finished later": f"finished on {phrasing.when(worst.planned)}",
    }[worst.state]
    text = f"{capitalised(worst.label)} is required by {phrasing.when(worst.required)}, but {state}"
    more = f"{counted(others, 'more required date')} {'is' if others == 1 else 'are'} in danger"
    return f"{text}; {more}." if others else f"{text}."


def _outcome(update: Update, phrasing: Phrasing) -> str:
    against = f"{phrasing.length(update.late)} after" if update.late else "within"
    return f"All work finished on {phrasing.when(update.now.finish)}, {against} the deadline."


def _steps(update: Update) -> Iterator[SlipPart]:
    if update.before is None:
        return
    finish, own, real = (
        now.periods - then.periods
        for now, then in zip(update.now[:3], update.before[:3], strict=True)
    )
    yield SlipPart("The planned finish moved", finish)
    yield SlipPart("Ranges and risks in the work ahead", own - finish)
    yield SlipPart("Pace so far, and what plans leave out", real - own)
    yield SlipPart("P80 moved, in all", real)
