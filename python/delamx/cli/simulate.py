"""The command that simulates one design."""

from typing import Annotated, Any

from typer import Option

from delamx.cli import options as o
from delamx.cli.output import Terminal
from delamx.errors import StudyError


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

    terminal = Terminal(as_json, quiet)
    loaded = o.load_study(study, overrides)
    values = loaded._values(design)
    if scheduler is not None:
        terminal.note("One simulation runs on this machine, so --scheduler is not used.")
    if loaded._definition.command is not None:
        if convergence or out is not None:
            raise StudyError(f"{study} runs a command; --out and --convergence need a specimen.")
        value = loaded.evaluate(values)
        terminal.show({"design": values, "value": value}, [("Value", printing.number(value, 10))])
        return
    folder = None if out is None else files.as_folder(out)
    simulation = loaded.simulate(values)
    quantities = quantities_of(simulation)
    summary: dict[str, Any] = {"design": values, **quantities}
    summary |= {key: getattr(simulation, key) for key in ("displacement", "load", "crack_length")}
    shown = quantities | {"crack_length": simulation.crack_length[-1]}
    lines = [(key.replace("_", " ").capitalize(), printing.number(shown[key])) for key in shown]
    if folder is not None:
        terminal.note("Writing the curves, pictures and fields ...")
        simulation.write(folder, frames=frames, title=loaded._definition.title)
        lines.append(("Files", str(folder)))
    if convergence:
        terminal.note("Repeating on finer meshes and steps ...")
        summary["convergence"] = [vars(entry) for entry in loaded.convergence(values)]
    terminal.show(
        summary, lines, *[printing.convergence_rows(summary["convergence"])] if convergence else []
    )
