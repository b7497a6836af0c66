"""The command that fits a study's variables to a test machine's files."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from delamx.cli import options as o
from delamx.cli.cluster import connect
from delamx.cli.interruption import resumable
from delamx.cli.output import Terminal
from delamx.errors import StudyError

if TYPE_CHECKING:
    from delamx.calibration.records import CalibrationRecord


def calibrate(
    study: o.StudyName,
    files: Annotated[
        list[str],
        Argument(
            metavar="FILE...",
            help="Load and displacement of each specimen, or in fatigue its cycles and crack "
            "lengths; or their folder.",
        ),
    ],
    out: o.RunFolder,
    dimensions: Annotated[
        str | None,
        Option(
            metavar="TABLE",
            help="A row for each file, with its kind, width and so on. In fatigue also its peak "
            "force or displacement, which for a DCB is the total opening of both arms.",
        ),
    ] = None,
    predict: Annotated[
        list[str] | None,
        Option(metavar="FILE", help="Leave this out of the fit, and predict it. Repeatable."),
    ] = None,
    compliance: Annotated[
        float, Option(metavar="C", help="The machine's own, in length over force.")
    ] = 0.0,
    tare: Annotated[
        bool, Option("--tare", help="Take the load at the start of each file for its zero.")
    ] = False,
    columns: Annotated[
        list[str] | None,
        Option(
            "--column",
            metavar="WHAT=NAME",
            help="A column's heading or number, like load=Kraft or displacement=2. Repeatable.",
        ),
    ] = None,
    units: Annotated[
        list[str] | None,
        Option("--unit", metavar="WHAT=UNIT", help="A column's unit, like load=kN. Repeatable."),
    ] = None,
    overrides: o.Overrides = None,
    workers: o.Workers = None,
    scheduler: o.Scheduler = None,
    as_json: o.Json = False,
    quiet: o.Quiet = False,
) -> None:
    """Fit one material to measured curves."""
    terminal = Terminal(as_json, quiet)
    loaded = o.load_study(study, overrides)
    with resumable(out), connect(scheduler) as executor:
        result = loaded.calibrate(
            files,
            out,
            dimensions=dimensions,
            predict=predict,
            compliance=compliance,
            tare=tare,
            columns=_pairs("--column", columns, "load=Kraft"),
            units=_pairs("--unit", units, "load=kN"),
            workers=workers,
            executor=executor,
            progress=not quiet,
        )
    for specimen in result._files:
        if specimen.notes:
            terminal.note(f"{specimen.file}: {' '.join(specimen.notes)}")
    folder = result.folder
    written = [("Study", f"{folder}/calibrated.toml"), ("Report", f"{folder}/report.html")]
    terminal.show(result.summary(), *_tables(result), written)


def _pairs(flag: str, given: list[str] | None, example: str) -> dict[str, str]:
    parts = [text.partition("=") for text in given or []]
    if not all(what and value for what, _, value in parts):
        raise StudyError(f"Write {flag} as in {flag} {example}.")
    return {what: value for what, _, value in parts}


def _tables(result: "CalibrationRecord") -> list[list[Sequence[str]]]:
    from delamx.calibration import tables

    found = (tables.values(result), tables.beam_theory(result), tables.predictions(result))
    return [rows for rows in found if len(rows) > 1]
