"""The commands behind `python dev.py bundle | windows | platforms`."""

import subprocess
import sys
from pathlib import Path
from typing import Annotated

import typer

from . import ROOT
from .bundle import build_bundle
from .licences import NO_OFFER
from .platforms import check_platforms
from .suite import run_suite

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)


@app.command()
def bundle(
    python: Annotated[
        Path,
        typer.Option(
            metavar="ZIP", exists=True, dir_okay=False, help="An embeddable or full x64 CPython."
        ),
    ],
    publisher: Annotated[
        str | None,
        typer.Option(metavar="'NAME, ADDRESS'", help="Who hands it out, and offers the sources."),
    ] = None,
) -> None:
    """Write the zip for Windows x64 to dist/."""
    written = build_bundle(python, ROOT / "dist", publisher)
    print(f"Wrote {written}, {written.stat().st_size >> 20} MB")
    if not publisher:
        print(NO_OFFER)


@app.command(context_settings={"allow_extra_args": True, "ignore_unknown_options": True})
def windows(
    context: typer.Context,
    short: Annotated[
        bool, typer.Option("--short", help="Only install the bundle and use it, as CI does.")
    ] = False,
) -> None:
    """Run the tests on Windows Python, under Wine. Other arguments go to pytest."""
    if sys.platform != "linux":
        sys.exit("This needs Linux and Wine. On Windows itself, run: python dev.py test")
    if not short:
        sys.exit(run_suite(context.args))
    pytest = [sys.executable, "-P", "-m", "pytest", "-q", "tests/windows", *context.args]
    sys.exit(subprocess.run(pytest, cwd=ROOT).returncode)


@app.command()
def platforms() -> None:
    """Check that pip needs no compiler on any platform that the manual names."""
    sys.exit(not check_platforms())


app(prog_name="python dev.py")
