"""Compare fluxsync with PSS/E, PSCAD, ANDES and ATP, and write the manual's validation page."""

import argparse
import sys
from pathlib import Path

import jinja2
from platformdirs import user_cache_path

from validation import ephasor, figure, openipsl, phasor, sources
from validation.parts import (
    disturbances,
    inverter_controls,
    load_rejection,
    models,
    swing_modes,
    undisturbed,
    waveforms,
)
from validation.report import Report
from validation.workspace import ROOT, Workspace

PARTS = {
    "psse": waveforms.psse,
    "own": waveforms.others,
    "models": models.section,
    "disturbances": disturbances.section,
    "modes": swing_modes.section,
    "undisturbed": undisturbed.section,
    "pscad": inverter_controls.section,
    "atp": load_rejection.section,
}
_RELEASES = (openipsl.VERSION_1_5, openipsl.LATEST, ephasor.PUBLISHED)
_LIBRARIES = {each for release in _RELEASES for each in (release.library, release.standard)}
REPOSITORIES = (
    sources.ANDES,
    sources.PSID,
    sources.EMTHUB,
    sources.TEST_DATA,
    *sorted(_LIBRARIES, key=str),
)
GITHUB = "https://github.com/{owner}/{name}"


def parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("python -m validation", description=__doc__)
    add = parser.add_argument
    add("--clones", type=Path, metavar="FOLDER", help="holds the clones of the public repositories")
    add(
        "--clone",
        nargs="?",
        const=GITHUB,
        metavar="ADDRESS",
        help=f"make the missing clones, by default from {GITHUB}",
    )
    add("--andes", metavar="PYTHON", help="a Python that has ANDES")
    add("--part", nargs="+", choices=PARTS, help="print only these parts, and write no page")
    add("--only", nargs="+", default=(), metavar="WORD", help="the same for rows with such a name")
    add(
        "--cache",
        type=Path,
        default=user_cache_path("fluxsync-validation"),
        metavar="FOLDER",
        help="keeps the results of single runs; it may be deleted at any time",
    )
    add("--skip", nargs="+", default=(), metavar="WORD", help="leave out such runs, and say so")
    add("--out", type=Path, default=ROOT / "docs", metavar="FOLDER", help="for the page")
    return parser


def write_page(report: Report, folder: Path) -> None:
    workspace = report.workspace
    andes = phasor.version(workspace.andes_python)
    for repository in REPOSITORIES:
        workspace.clones.find(repository)
    sections = {name: part(report) for name, part in PARTS.items()}
    (folder / "images").mkdir(parents=True, exist_ok=True)
    picture = folder / "images" / "validation.png"
    picture.unlink(missing_ok=True)  # so that no older one stands beside a failure
    report.attempt("The figure", lambda: figure.draw(workspace, picture))
    text = Path(__file__).with_name("page.md.jinja").read_text(encoding="utf-8")
    template = jinja2.Template(text, undefined=jinja2.StrictUndefined, keep_trailing_newline=True)
    page = template.render(sections, andes=andes, failures=report.failures, clones=REPOSITORIES)
    (folder / "validation.md").write_text(page, encoding="utf-8")


def main(argv: list[str] | None = None) -> int:
    """The exit code is 2 if something is missing, and 1 if a run failed. A miss is no failure."""
    arguments = parser().parse_args(argv)
    clones = sources.Clones(arguments.clones, arguments.clone)
    workspace = Workspace(arguments.cache, clones, arguments.andes)
    report = Report(workspace, arguments.only, arguments.skip)
    try:
        if arguments.part or arguments.only:
            for name in arguments.part or PARTS:
                print(PARTS[name](report), end="\n\n", flush=True)
            if not report.attempted:
                raise sources.Missing(f"no row has such a name: {', '.join(arguments.only)}")
        else:
            write_page(report, arguments.out)
    except sources.Missing as error:
        print(f"Error: {error}. No page was written.", file=sys.stderr)
        return 2
    return 1 if report.failures else 0


if __name__ == "__main__":
    sys.exit(main())
