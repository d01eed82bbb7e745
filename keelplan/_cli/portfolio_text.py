"""A portfolio's first screen, on the terminal."""

from keelplan.converters.files.safe_text import printable

from .._result.result import Result
from .terminal import say


def summarise_portfolio(result: Result) -> None:
    from .._show.shared.portfolio_overview import portfolio_overview

    answers = portfolio_overview(result)
    say()
    say(f"{answers.title} ({answers.subtitle})")
    say()
    say(answers.headline)
    say()
    rows: list[tuple[str, ...]] = [
        ("Project", "Due", "Alone", "Together", "Work to", "Promise", "Chance", "Status")
    ]
    for row in answers.rows:
        dates = (_without_weekday(each.text, each.kind) for each in row.figures[:-1])
        rows.append((row.name, *dates, row.chance.text, row.status))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for cells in rows:  # never wrapped
        print(printable("  ".join(["", *map(str.ljust, cells, widths)]).rstrip()))
    say()
    for row in answers.rows:
        if row.waits_for:
            say(f"{row.project} waits most for {row.waits_for}.")
    for note in answers.notes:
        say(note)
    if answers.changes:
        say()
        say(answers.changes_title)
        for change in answers.changes:
            say(change, indent="  ")
    say()


def _without_weekday(text: str, kind: str) -> str:
    """A row must fit a terminal's width."""
    return text.partition(" ")[2] if kind == "date" else text
