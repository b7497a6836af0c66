"""The sections of a report that show the design with its constraints, and a sweep's best ones."""

from delamx.notation import number, span
from delamx.reading.spelling import listing
from delamx.report.html.blocks import Block, Cell, Gallery, Picture, Section, Table
from delamx.report.html.pictures import wide_picture
from delamx.report.plots.geometry import Sketch
from delamx.report.plots.variables import SLACK, margin, weighted_sum
from delamx.runs.run import RunRecord
from delamx.runs.shown import RunVariable, variables_of
from delamx.runs.summary import answer_of, has_specimen, objective_of, quantity_of, ranked_rows
from delamx.study import Definition
from delamx.study.schema.search import Constraint

_BEST_DESIGNS = 10


def design_section(run: RunRecord) -> Section:
    answer, study = answer_of(run), run.definition
    if answer is None:
        yet = " yet" * (run.status == "unfinished")
        return Section("The design", [f"There is no answer{yet}."])
    blocks: list[Block] = [design_table(run, answer)]
    if study and study.tables.correlations:
        pairs = study.tables.correlations.values()
        rows = [(listing(each.variables), number(each.value)) for each in pairs]
        blocks.append(Table(("Scattering together", "Correlation"), rows))
    if study and study.constraints:
        blocks.append(_constraints(run, study, answer))
    if study and has_specimen(run):
        blocks.append(Gallery(_drawings(Sketch.of(study, answer))))
        if ending := study.ending:
            blocks.append(f"The loading of each simulation ends {ending}.")
    return Section("The design", blocks)


def _drawings(sketch: Sketch) -> list[Picture]:
    caption = "The specimen." + " Faint outlines show its scatter." * bool(sketch.others)
    drawings = [wide_picture(caption, sketch.draw_whole)]
    if sketch.has_details:
        drawings.append(wide_picture("A close-up, to scale.", sketch.draw_close_up, 3.6, right=0.9))
    return drawings


def design_table(run: RunRecord, answer: dict[str, float]) -> Table:
    rows = [
        (
            each.name,
            each.text(answer[each.name]),
            each.scatter,
            _range(each, answer[each.name]),
        )
        for each in variables_of(run)
    ]
    return Table(("Variable", "Value", "Sigma", "Range"), rows)


def _range(variable: RunVariable, value: float) -> str | Cell:
    if not variable.moved:
        return "uncertain, not designed" if variable.sigma else "fixed"
    if variable.choices:
        return listing((number(each, variable.unit, 6) for each in variable.choices), "or")
    if variable.periodic:
        return f"period {number(variable.high - variable.low, variable.unit)}"
    bounds = span(variable.low, variable.high, variable.unit) + ", logarithmic" * variable.log
    room = min(abs(value - variable.low), abs(value - variable.high))
    return (
        Cell(f"{bounds} (at a bound)", "warning") if room < variable.spread(value) / 10 else bounds
    )


def _constraints(run: RunRecord, study: Definition, answer: dict[str, float]) -> Table:
    rows = []
    for each in study.constraints:
        units = {study.unit_of(name) for name in each.coefficients}
        unit = units.pop() if len(units) == 1 else ""
        room = float(margin(run, each, answer))
        state = "broken" if room < -SLACK else "at its limit" if room < 0.1 else ""
        total = number(float(weighted_sum(each, answer)), unit)
        rows.append((_formula(each), _limits(each, unit), f"{total} ({state})" if state else total))
    return Table(("Constraint", "Allowed", "This design"), rows)


def _formula(constraint: Constraint) -> str:
    terms = []
    for name, factor in constraint.coefficients.items():
        size = "" if abs(factor) == 1 else f"{number(abs(factor))} "
        terms.append(f"{'-' if factor < 0 else '+'} {size}{name}")
    return " ".join(terms).removeprefix("+ ")


def _limits(constraint: Constraint, unit: str) -> str:
    if constraint.lower is None:
        return f"at most {number(constraint.upper, unit)}"
    if constraint.upper is None:
        return f"at least {number(constraint.lower, unit)}"
    return span(constraint.lower, constraint.upper, unit)


def best_designs_section(run: RunRecord) -> Section:
    """A sweep's, with each required result. One that breaks its limit is marked."""
    variables, objective = variables_of(run), objective_of(run)
    required = [(each, quantity_of(run, each.result)) for each in run.requirements]
    rows = []
    for row in ranked_rows(run)[:_BEST_DESIGNS]:
        cells: list[str | Cell] = [objective.text(run.values[row])]
        for each, quantity in required:
            value = run.result(each.result, run.objective)[row]
            text = quantity.text(value)
            cells.append(text if each.excess(value) <= 0 else Cell(f"{text} (not allowed)", "bad"))
        rows.append(cells + [each.text(run.designs[row, each.column]) for each in variables])
    header = (objective.heading, *(quantity.heading for _, quantity in required), *run.names)
    return Section("Best designs", [Table(header, rows)] * bool(rows))
