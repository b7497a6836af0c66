"""The commands. They import what they need when they run, so that `--help` is quick."""

import json
import secrets
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

import delamx
from delamx.cli import options as o
from delamx.cli.cluster import connect
from delamx.errors import SolverError, StudyError

if TYPE_CHECKING:
    from delamx.api.run import Run

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"delamx {delamx.__version__}")
        raise typer.Exit


@app.callback()
def _delamx(
    version: Annotated[
        bool, Option("--version", callback=_show_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Robust design of composites against delamination.

    \b
    To start:
      delamx new paper-d2 > beam.toml
      delamx optimize beam.toml --out runs/beam
    """


@app.command()
def new(
    name: Annotated[str | None, Argument(help="A shipped study.")] = None,
    overrides: o.Overrides = None,
    as_json: o.Json = False,
    quiet: o.Quiet = False,
) -> None:
    """Print a commented study to start from, or list the shipped ones."""
    from delamx.study import parse_definition, shipped_names, shipped_text

    if name is None:
        titles = {
            each: parse_definition(shipped_text(each), each).title for each in shipped_names()
        }
        _print({"studies": titles}, titles.items(), as_json)
        return
    text = shipped_text(name)
    if overrides:
        text = parse_definition(text, name, None, _parse_overrides(overrides)).to_toml()
    print(json.dumps({"name": name, "text": text}) if as_json else text.rstrip())


@app.command()
def check(
    study: o.StudyName,
    design: o.Design = None,
    draw: Annotated[
        str | None, Option(metavar="FILE", help="Draw the geometry to a .png, .svg or .pdf file.")
    ] = None,
    overrides: o.Overrides = None,
    workers: o.UnusedWorkers = None,
    scheduler: o.UnusedScheduler = None,
    as_json: o.Json = False,
    quiet: o.Quiet = False,
) -> None:
    """Find the mistakes in a study, before any simulation."""
    from delamx.cli import printing

    loaded = _load(study, overrides)
    loaded.check(design)
    definition = loaded._definition
    if draw is not None:
        from delamx.report import draw_geometry

        draw_geometry(definition, design, draw)
    variables = {variable.name: variable for variable in definition.variables}
    summary = {"valid": True, "name": loaded.name, "title": definition.title}
    _print(summary | {"variables": variables}, printing.study_lines(definition), as_json)


@app.command()
def simulate(
    study: o.StudyName,
    design: o.Design = None,
    out: Annotated[
        str | None, Option(metavar="DIR", help="Write the curve, pictures and VTU files here.")
    ] = None,
    frames: Annotated[
        int, Option(metavar="N", min=0, help="Steps to animate and write as VTU; 0 for none.")
    ] = 26,
    convergence: Annotated[
        bool, Option("--convergence", help="Repeat on finer meshes and steps; print the change.")
    ] = False,
    overrides: o.Overrides = None,
    workers: o.UnusedWorkers = None,
    scheduler: o.UnusedScheduler = None,
    as_json: o.Json = False,
    quiet: o.Quiet = False,
) -> None:
    """Simulate one design."""
    from delamx.cli import printing
    from delamx.execution.objectives import quantities_of
    from delamx.storage import files

    loaded = _load(study, overrides)
    values = loaded._definition.values(design)
    if scheduler is not None:
        _note("One simulation runs on this machine, so --scheduler is not used.", quiet)
    if loaded._definition.command is not None:
        if convergence or out is not None:
            raise StudyError(f"{study} runs a command; --out and --convergence need a specimen.")
        value = loaded.evaluate(values)
        _print({"design": values, "value": value}, [("Value", printing.number(value, 10))], as_json)
        return
    folder = None if out is None else files.as_folder(out)
    simulation = loaded.simulate(values)
    quantities = quantities_of(simulation)
    summary: dict[str, Any] = {"design": values, **quantities}
    summary |= {key: getattr(simulation, key) for key in ("displacement", "load", "crack_length")}
    shown = quantities | {"crack_length": simulation.crack_length[-1]}
    lines = [(key.replace("_", " ").capitalize(), printing.number(shown[key])) for key in shown]
    if folder is not None:
        _note("Writing the curves, pictures and fields ...", quiet)
        simulation.write(folder, frames=frames, title=loaded._definition.title)
        lines.append(("Files", str(folder)))
    if convergence:
        _note("Repeating on finer meshes and steps ...", quiet)
        summary["convergence"] = [vars(entry) for entry in loaded.convergence(values)]
    _print(summary, lines, as_json)
    if convergence and not as_json:
        print("\n" + printing.table(printing.convergence_rows(summary["convergence"])))


@app.command()
def optimize(
    study: o.StudyName,
    out: o.RunFolder,
    iterations: Annotated[
        int | None, Option(metavar="K", help="Iterations in all; raise it to go on.")
    ] = None,
    method: Annotated[str | None, Option(metavar="M", help="trend or paper.")] = None,
    seed: Annotated[int | None, Option(metavar="S", help="Makes the run repeatable.")] = None,
    start: Annotated[str | None, Option(metavar="VALUES", help="The design to start from.")] = None,
    max_evaluations: Annotated[
        int | None, Option(metavar="N", help="The search's budget of simulations.")
    ] = None,
    max_time: Annotated[
        float | None, Option(metavar="SECONDS", help="The search's budget of wall time.")
    ] = None,
    overrides: o.Overrides = None,
    workers: o.Workers = None,
    scheduler: o.Scheduler = None,
    as_json: o.Json = False,
    quiet: o.Quiet = False,
) -> None:
    """Find the most robust design, and check it afresh."""
    loaded = _load(study, overrides)
    with connect(scheduler) as executor:
        result = loaded.optimize(
            out,
            workers=workers,
            executor=executor,
            seed=seed,
            iterations=iterations,
            method=method,
            start=start,
            max_evaluations=max_evaluations,
            max_time=max_time,
            progress=not quiet,
        )
    _print_run(result.run, as_json)
    if not result.success:
        raise SolverError(result.message)


@app.command()
def sweep(
    study: o.StudyName,
    out: o.RunFolder,
    grid: Annotated[int | None, Option(metavar="N", help="Points along each variable.")] = None,
    designs: Annotated[
        str | None, Option(metavar="FILE.csv", help="A table with a column for each variable.")
    ] = None,
    overrides: o.Overrides = None,
    workers: o.Workers = None,
    scheduler: o.Scheduler = None,
    as_json: o.Json = False,
    quiet: o.Quiet = False,
) -> None:
    """Evaluate a grid or a table of designs."""
    if (grid is None) == (designs is None):
        raise StudyError("Give either --grid N or --designs FILE.csv.")
    loaded = _load(study, overrides)
    with connect(scheduler) as executor:
        run = loaded.sweep(
            out, grid=grid, designs=designs, workers=workers, executor=executor, progress=not quiet
        )
    _print_run(run, as_json)


@app.command()
def assess(
    study: o.StudyName,
    design: o.Design = None,
    samples: Annotated[int, Option(metavar="N", help="Perturbed designs to simulate.")] = 100,
    seed: Annotated[int | None, Option(metavar="S", help="Makes it repeatable.")] = None,
    overrides: o.Overrides = None,
    workers: o.Workers = None,
    scheduler: o.Scheduler = None,
    as_json: o.Json = False,
    quiet: o.Quiet = False,
) -> None:
    """Measure how one design fares under scatter."""
    from delamx.cli import printing
    from delamx.runs.exports import summarize_assessment

    loaded = _load(study, overrides)
    definition = loaded._definition
    values, settings = definition.values(design), definition.optimizer
    seed = next(each for each in (seed, settings.seed, secrets.randbits(32)) if each is not None)
    with connect(scheduler) as executor:
        assessment = loaded.assess(
            values, samples, seed, workers=workers, executor=executor, progress=not quiet
        )
    summary = summarize_assessment(assessment, definition)
    summary |= {"design": values, "seed": seed}
    objective = printing.objective_name(definition)
    lines = printing.assessment_lines(summary, objective)
    if settings.risk != "mean":
        robust = f"{printing.number(summary['robust'])} ({printing.risk_name(definition)})"
        lines.insert(0, (f"Robust {objective}", robust))
    _print(summary, [*lines, ("Seed", str(seed))], as_json)


@app.command()
def report(
    folder: Annotated[str, Argument(metavar="DIR", help="A run's folder; it may be unfinished.")],
    workers: o.UnusedWorkers = None,
    scheduler: o.UnusedScheduler = None,
    as_json: o.Json = False,
    quiet: o.Quiet = False,
) -> None:
    """Write a run's report.html, also if it is unfinished."""
    from delamx.api.reports import write_report
    from delamx.runs.exports import write_files

    run = delamx.open_run(folder)
    write_files(run)
    write_report(run)
    _print_run(run, as_json)


def _load(study: str, overrides: list[str] | None) -> "delamx.Study":
    return delamx.load(study, _parse_overrides(overrides or []))


def _parse_overrides(overrides: list[str]) -> dict[str, object]:
    from delamx.study import parse_override

    return dict(map(parse_override, overrides))


def _note(text: str, quiet: bool) -> None:
    if not quiet:
        print(text, file=sys.stderr)


def _print(summary: Mapping[str, Any], lines: Iterable[Sequence[str]], as_json: bool) -> None:
    from delamx.cli.printing import table
    from delamx.storage.files import to_json

    print(to_json(summary) if as_json else table(lines), flush=True)


def _print_run(run: "Run", as_json: bool) -> None:
    from delamx.cli.printing import run_lines
    from delamx.runs.exports import summarize_run

    summary = summarize_run(run)
    _print(summary, [*run_lines(summary, run.definition), ("Files", str(run.folder))], as_json)
