"""The `fluxsync` command: a thin layer over the public functions."""

import sys
from typing import Annotated

import typer

from fluxsync._cli.build import build
from fluxsync._cli.build_controller import build_controller
from fluxsync._cli.cct import cct
from fluxsync._cli.closest_reading import closest_reading
from fluxsync._cli.compare import compare
from fluxsync._cli.comply import comply
from fluxsync._cli.doctor import doctor
from fluxsync._cli.export import export
from fluxsync._cli.modes import modes
from fluxsync._cli.options import say_last
from fluxsync._cli.powerflow import powerflow
from fluxsync._cli.progress import stages_shown
from fluxsync._cli.reproduce import reproduce
from fluxsync._cli.run import run
from fluxsync._cli.scan import scan
from fluxsync._cli.size_storage import size_storage
from fluxsync._cli.sweep import sweep
from fluxsync._errors import FluxSyncError, InputError
from fluxsync._interrupts import interruptible

app = typer.Typer(
    help="Switch-by-switch simulation of power grids run wholly by inverters.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command()(run)
app.command()(build)
app.command()(build_controller)
app.command()(export)
app.command()(powerflow)
app.command()(reproduce)
app.command()(closest_reading)
app.command()(sweep)
app.command()(cct)
app.command()(size_storage)
app.command()(modes)
app.command()(scan)
app.command()(comply)
app.command()(compare)
app.command()(doctor)


def _show_version(asked: bool) -> None:
    if asked:
        from fluxsync._release import release

        typer.echo(f"fluxsync {release()}")
        raise typer.Exit


@app.callback()
def _before_any_command(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Holds the options that belong to no one command."""


def main(arguments: list[str] | None = None) -> None:
    """Exit with 2 on bad input, with 1 on a failed run, and with 130 on Ctrl-C or SIGTERM."""
    try:
        with interruptible(), stages_shown():
            app(arguments, prog_name="fluxsync")
    except KeyboardInterrupt:
        sys.exit(130)
    except FluxSyncError as error:
        say_last("\n".join([f"error: {error}", *getattr(error, "__notes__", ())]))
        sys.exit(2 if isinstance(error, InputError) else 1)
    except OSError as error:
        from fluxsync.results._files import storage_cause

        if not (cause := storage_cause(error)):
            raise
        say_last(f"error: cannot write {error.filename or 'the output'}, as {cause}.")
        sys.exit(1)
