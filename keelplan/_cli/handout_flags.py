"""The flags by which a run also writes handouts."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated

import typer

from .._show.handout_kinds import MOST_WEEKS_AHEAD, WEEKS_AHEAD, Handout

LookAheadFiles = Annotated[
    list[Path] | None,
    typer.Option(
        "--look-ahead",
        metavar="OUT",
        help="Also write each crew's coming weeks: .html or .xlsx. May be repeated.",
    ),
]
Weeks = Annotated[
    int | None,
    typer.Option(
        min=1,
        max=MOST_WEEKS_AHEAD,
        metavar="N",
        help=f"The length of the look-ahead. Default: {WEEKS_AHEAD}.",
    ),
]
ClientFiles = Annotated[
    list[Path] | None,
    typer.Option(
        "--client",
        metavar="OUT",
        help="Also write the client's view, without buffers, crews or rates: .html or .xlsx. "
        "May be repeated.",
    ),
]
RiskReportFiles = Annotated[
    list[Path] | None,
    typer.Option(
        "--risk-report",
        metavar="OUT",
        help="Also write the risk analysis as a report to print: .html.",
    ),
]


def handout_files(
    asked: Mapping[Handout, list[Path] | None],
    weeks: int | None,
    outputs: Sequence[Path],
) -> dict[Path, Handout]:
    """No file may be asked for as two things, or a client could be sent the wrong one."""
    if weeks and not asked["look-ahead"]:
        raise typer.BadParameter("add --look-ahead OUT, whose length it is.", param_hint="--weeks")
    files: dict[Path, Handout] = {}
    for view, paths in asked.items():
        taken = {str(path.resolve()).casefold() for path in (*outputs, *files)}
        for path in paths or ():
            if str(path.resolve()).casefold() in taken:
                message = f"{path} is another output too. Give each a name of its own."
                raise typer.BadParameter(message, param_hint=f"--{view}")
            files[path] = view
    return files
