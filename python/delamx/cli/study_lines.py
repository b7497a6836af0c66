"""A study, and one simulation of it, as lines for people."""

from collections.abc import Sequence

from delamx.cli.output import Lines
from delamx.notation import DESIGN_DIGITS, number, titled
from delamx.reading.spelling import listing
from delamx.simulation import Refinement, SimulationRecord
from delamx.simulation.mesh.size import Size
from delamx.simulation.model import Model, Part
from delamx.simulation.quantities import RESULTS, scalar_results
from delamx.study import Definition, Variable
from delamx.units import unit_of

_DIGITS = 5


def study_lines(definition: Definition) -> Lines:
    lines = [("Study", f"{definition.title}: no mistakes found")]
    if definition.units:
        lines.append(("Units", str(definition.units)))
    if definition.command is None:
        lines += _model_lines(definition.model(definition.middle))
    if definition.ending:
        lines.append(("Loading", f"ends {definition.ending}"))
    lines += [(each.name, _scope(each, definition)) for each in definition.variables]
    for each in definition.tables.correlations.values():
        lines.append(("Correlation", f"{number(each.value)} between {listing(each.variables)}"))
    if _lacks_baseline(definition):
        advice = "no gain is reported, unless optimizer.baseline names a design to compare with"
        lines.append(("Note", advice))
    if names := definition.without_scatter:
        advice = f"optimize and assess need a sigma for {listing(names)}; the other commands do not"
        lines.append(("Note", advice))
    return lines


def _lacks_baseline(definition: Definition) -> bool:
    """A part with no inclusion or bonded patch to leave out is its own plain specimen."""
    if not (definition.tables.layers and definition.design_variables):
        return False
    is_plain = definition.model(definition.middle) == definition.plain_model()
    return is_plain and not definition.optimizer.baseline


def _model_lines(model: Model) -> Lines:
    """What a study may have beyond a coupon's static test, at mid-range."""
    lines: Lines = []
    part, length = model.specimen, unit_of("length", model.units)
    if isinstance(part, Part):
        lines += _part_lines(part, length)
    if part.large_rotations or isinstance(part, Part):
        lines.append(("Rotations", "large" if part.large_rotations else "small"))
    if model.temperature_change:
        change = number(model.temperature_change, unit_of("temperature", model.units))
        lines.append(("Temperature", f"changes by {change} first"))
    if cycling := model.cycling:
        peak = f"displacement of {number(model.displacements[-1], length)}"
        if cycling.force:
            peak = f"load of {number(cycling.force, unit_of('force', model.units))}"
        lines.append(("Fatigue", f"up to {cycling.cycles:,.0f} cycles, to a {peak}"))
    return lines


def _part_lines(part: Part, unit: str) -> Lines:
    geometry = part.geometry
    sizes = (number(each, unit) for each in (part.length, part.width, geometry.thickness))
    lines = [("Part", "{} long, {} wide and up to {} thick".format(*sizes))]
    lines.append(("Layers", f"{listing(each.name for each in part.layers)}, from the underside up"))
    for plane in (each for each in geometry.planes if each.seams):
        ends = (
            f"from x = {number(plane.seams[0].start[0])} to {number(plane.seams[-1].end[0], unit)}"
        )
        lines.append(("Plane", f"under {plane.name}, {ends}, bonded by {plane.law.name}"))
    for bend in geometry.bends:
        radius = number(1 / abs(bend.curvature), unit)
        lines.append(("Bend", f"{number(bend.angle)} degrees, with a radius of {radius} at y = 0"))
    for each in part.held_by:
        where = f"{each.face} of {listing(each.layers)}" if each.layers else each.face
        if each.span:
            where += f" from x = {number(each.span[0])} to {number(each.span[1], unit)}"
        axes = [("xy"[axis], by) for axis, by in each.motions()]
        motions = [f"driven in {axis} by {number(by)}" for axis, by in axes if by]
        if held := [axis for axis, by in axes if not by]:
            motions.append(f"held in {listing(held)}")
        turning = "clamped" if each.clamped else "free to turn"
        lines.append(("Support", f"{where}: {', '.join(motions)}, {turning}"))
    return lines


def _scope(variable: Variable, definition: Definition) -> str:
    unit = definition.unit_of(variable.name)
    low, high = (number(end, unit, DESIGN_DIGITS) for end in variable.design_span)
    sigma = f"sigma {number(variable.sigma, unit)}" if variable.sigma else "no sigma"
    if variable.log and variable.sigma:
        sigma = f"sigma {number(variable.sigma)} of its logarithm"
    sigma += f", {variable.distribution}" * (variable.distribution != "normal")
    if variable.choices:
        listed = (number(each, unit, DESIGN_DIGITS) for each in variable.choices)
        return f"{listing(listed, 'or')}, {sigma}"
    if variable.value is not None:
        return f"uncertain about {low}, {sigma}"
    if not variable.moves:
        return f"fixed at {low}"
    if variable.period:
        return f"period {high}, {sigma}"
    return f"from {low} to {high}{' on a logarithmic scale' * variable.log}, {sigma}"


def size_text(size: Size) -> str:
    unknowns = f"{float(f'{size.unknowns:.2g}'):,.0f} unknowns"
    memory = _roughly(size.memory, {"GB": 1e9, "MB": 1e6})
    time = _roughly(size.seconds, {"h": 3600, "min": 60, "s": 1})
    return f"about {unknowns}, {memory} of memory, and very roughly {time} on one core"


def _roughly(value: float, units: dict[str, float]) -> str:
    """In the first unit of which there is a whole one, or else in the last."""
    unit = next((name for name, size in units.items() if value >= size), [*units][-1])
    return number(value / units[unit], unit, digits=2)


def simulation_lines(simulation: SimulationRecord) -> Lines:
    lines, units = [], simulation.model.units
    for name, value in scalar_results(simulation).items():
        result = RESULTS[name]
        lines.append((result.label, number(value, unit_of(result.unit, units), _DIGITS)))
    if simulation.model.until:
        end = number(simulation.displacement[-1], unit_of("length", units), _DIGITS)
        lines.append(("Last displacement", end))
    if simulation.failure is not None:
        lines.append(("Highest index", simulation.failure.describe(units)))
    return lines


def convergence_rows(refinements: Sequence[Refinement], definition: Definition) -> list[list[str]]:
    """Of the objective and the required results; with no requirement, of the peak load too."""
    first, units = refinements[0], definition.units
    required = [each["result"] for each in definition.requirements] or ["peak_load"]
    asked = (definition.results_in(text) for text in (definition.objective, *required))
    names = list(dict.fromkeys(name for results in asked for name in results))
    rows = [["", titled("Mesh size", unit_of("length", units)), "Steps"]]
    for name in names:
        result = RESULTS[name]
        rows[0] += [titled(result.label, unit_of(result.unit, units)), "Change"]
    for entry in refinements:
        rows.append([entry.label, number(entry.mesh_size, digits=3), str(entry.steps)])
        for name in names:
            value, given = entry.results[name], first.results[name]
            change = f"{value / given - 1:+.2%}" if given and entry is not first else ""
            rows[-1] += [number(value, digits=_DIGITS), change]
    return rows
