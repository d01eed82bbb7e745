"""`keelplan addin`: build, install, uninstall and doctor."""

import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from keelplan._plan.problems import refuse

if TYPE_CHECKING:
    from .layout import InstallLayout

app = typer.Typer(help="Build, install and check the Excel add-in.", no_args_is_help=True)


@app.command()
def build(
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="The .xlam file to write.")
    ] = Path("keelplan.xlam"),
) -> None:
    """Write the add-in's file, on any system."""
    from keelplan.converters.files.whole_files import whole_file

    from .build import build_addin

    if output.suffix.lower() != ".xlam":
        raise refuse("unknown-output", f"Cannot write {output}: end its name with .xlam.")
    with whole_file(output) as partial:
        partial.write_bytes(build_addin())
    _list("Wrote", [output])


@app.command()
def install() -> None:
    """Add the keelplan tab to Excel, for this user and this Python."""
    from keelplan.solver.warmup import compile_kernels

    from .install import install
    from .layout import current_layout

    layout = current_layout()
    _list("Wrote", install(layout, Path(sys.executable)))
    compile_kernels(lambda stage, done: None if done else typer.echo(f"{stage}.", err=True))
    _report_on(layout)
    typer.echo("Restart Excel, and look for the keelplan tab.")


@app.command()
def uninstall() -> None:
    """Remove the add-in and its settings. Workbooks are not touched."""
    from .install import uninstall
    from .layout import current_layout

    removed = uninstall(current_layout())
    _list("Removed", removed)
    if not removed:
        typer.echo("The add-in is not installed.")


@app.command()
def doctor() -> None:
    """Check each known cause of failure, and say how to mend it."""
    from .layout import current_layout

    _report_on(current_layout())


def _list(verb: str, paths: Iterable[Path]) -> None:
    for path in paths:
        typer.echo(f"{verb} {path}")


def _report_on(layout: "InstallLayout") -> None:
    from .doctor import advice, examine

    healthy = True
    for finding in examine(layout):
        healthy &= not finding.fault
        subject, fault = finding.subject, finding.fault
        typer.echo(f"FAULT  {subject}: {fault}" if fault else f"ok     {subject}")
    for hint in advice(layout):
        typer.echo(f"note   {hint}")
    if not healthy:
        raise typer.Exit(1)
