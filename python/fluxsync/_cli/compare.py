"""The `compare` command."""

from typing import Annotated

import typer

from fluxsync._cli import options
from fluxsync._cli.progress import progress_bar

_CONTROL = "A built-in law or a controller file. Repeatable; by default, every built-in law."
_FORM = (
    "Of droop, vsg, dvoc and gfl: strongest (default), plain, all, or a form's name. Repeatable."
)


def compare(
    out: options.StudyOut = None,
    controls: Annotated[
        list[str] | None, typer.Option("--control", metavar="NAME_OR_FILE", help=_CONTROL)
    ] = None,
    forms: Annotated[list[str] | None, typer.Option("--form", metavar="NAME", help=_FORM)] = None,
    assignments: options.Set = None,
    compiler: options.Compiler = "auto",
    overwrite: options.Overwrite = False,
) -> None:
    """Compare control laws on the same work: grid-forming tests, stability, faults and inrush."""
    import fluxsync
    from fluxsync.studies._compare.tables import markdown

    with progress_bar("Preparing", "Comparing", "measures") as progress:
        rows = fluxsync.compare(
            controls or None,
            out,
            form=forms or "strongest",
            overrides=options.overrides(assignments),
            compiler=compiler,
            overwrite=overwrite,
            progress=progress,
        )
    typer.echo(markdown(rows) + (f"\nWrote {out}\n" if out else ""), nl=False)
    options.name_compiler(compiler)
