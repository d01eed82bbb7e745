"""The flags by which a run also writes handouts."""

from collections.abc import Sequence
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


def handout_files(
    look_ahead: list[Path] | None,
    client: list[Path] | None,
    weeks: int | None,
    outputs: Sequence[Path],
) -> dict[Path, Handout]:
    """No file may be asked for as two things, or a client could be sent the wrong one."""
    if weeks and not look_ahead:
        raise typer.BadParameter("add --look-ahead OUT, whose length it is.", param_hint="--weeks")
    asked: dict[Handout, list[Path] | None] = {"look-ahead": look_ahead, "client": client}
    files: dict[Path, Handout] = {}
    for view, paths in asked.items():
        taken = {str(path.resolve()).casefold() for path in (*outputs, *files)}
        for path in paths or ():
            if str(path.resolve()).casefold() in taken:
                message = f"{path} is another output too. Give each a name of its own."
                raise typer.BadParameter(message, param_hint=f"--{view}")
            files[path] = view
    return files
