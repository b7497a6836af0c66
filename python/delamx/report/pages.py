"""HTML: a run's report, and the small cards that notebooks show. Jinja escapes all text."""

from __future__ import annotations

from typing import TYPE_CHECKING

import jinja2

from delamx.report import pictures, summary
from delamx.report.cracks import crack_pictures
from delamx.report.curves import plot_load
from delamx.report.geometry import plot_geometry
from delamx.report.repeating import provenance, repeat_command
from delamx.report.style import data_url, own_figure
from delamx.report.summary import Headline, Table, number
from delamx.study import Definition

if TYPE_CHECKING:
    from delamx.runs.run import RunRecord
    from delamx.simulation import SimulationRecord

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("delamx.report"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def report_html(run: RunRecord, simulate: bool = True) -> str:
    """One page that needs no network. With `simulate`, it solves the answer to show its cracks."""
    return _TEMPLATES.get_template("report.html").render(
        **_answer(run),
        run=run,
        answer_pictures=list(pictures.answer_pictures(run)),
        sections={
            "Cracks": list(crack_pictures(run, simulate)),
            "The search": list(pictures.search_pictures(run)),
            "Landscape": list(pictures.landscape_pictures(run)),
        },
        best=summary.best_designs(run) if run.kind == "sweep" else None,
        failures=summary.failure_table(run),
        command=repeat_command(run),
        provenance=provenance(run),
        study=run.definition and run.definition.to_toml(),
    )


def run_card(run: RunRecord) -> str:
    return _card(**_answer(run))


def study_card(definition: Definition) -> str:
    rows = [
        (
            each.name,
            *map(number, each.design_span),
            number(each.sigma),
            "periodic" * bool(each.period),
        )
        for each in definition.variables
    ]
    picture = None
    if definition.command is None:
        with own_figure(7, 2.4) as figure:
            plot_geometry(definition, ax=figure.add_subplot())
            picture = data_url(figure)
    table = Table(("Variable", "From", "To", "Sigma", ""), rows) if rows else None
    return _card(title=definition.title, table=table, picture=picture)


def simulation_card(simulation: SimulationRecord) -> str:
    with own_figure(5, 2.8) as figure:
        plot_load(simulation, figure.add_subplot())
        picture = data_url(figure)
    headlines = [
        Headline("Work", number(simulation.work)),
        Headline("Peak load", number(simulation.peak_load)),
        Headline("Dissipated energy", number(simulation.dissipated_energy[-1])),
        Headline("Final crack length", number(simulation.crack_length[-1])),
    ]
    title = f"{simulation.model.specimen.kind.upper()} in {len(simulation.load) - 1} load steps"
    return _card(title=title, headlines=headlines, picture=picture)


def _answer(run: RunRecord) -> dict[str, object]:
    return {
        "title": summary.title_of(run),
        "headlines": list(summary.headlines(run)),
        "caveats": list(summary.caveats(run)),
        "table": summary.design_table(run),
    }


def _card(**content: object) -> str:
    empty = {"headlines": (), "caveats": (), "table": None, "picture": None}
    return _TEMPLATES.get_template("card.html").render(empty | content)
