"""A run's report, and the small cards that notebooks show."""

from delamx.notation import number
from delamx.report import repeating, sections, summary
from delamx.report.blocks import Gallery, Headline, Notice, Section, Table, card, page
from delamx.report.cracks import crack_pictures
from delamx.report.curves import plot_load
from delamx.report.geometry import plot_geometry
from delamx.report.style import data_url, own_figure
from delamx.runs.run import RunRecord
from delamx.simulation import SimulationRecord
from delamx.study import Definition


def report_html(run: RunRecord, simulate: bool = True) -> str:
    """One page that needs no network. With `simulate`, it solves the answer to show its cracks."""
    cracks = list(crack_pictures(run, simulate))
    failed = f", of which {len(run.failures)} failed" * bool(run.failures)
    return page(
        summary.title_of(run),
        f"delamx {run.kind} · {run.status} · {len(run.values)} evaluations{failed} · "
        f"{'higher' if run.maximize else 'lower'} is better",
        map(Notice, summary.caveats(run)),
        summary.headlines(run),
        [
            sections.design_section(run),
            sections.scatter_section(run),
            Section("Cracks", [Gallery(cracks)] * bool(cracks)),
            sections.search_section(run),
            sections.landscape_section(run),
            sections.best_designs_section(run),
            repeating.failures_section(run),
            repeating.repeat_section(run),
        ],
    )


def run_card(run: RunRecord) -> str:
    top = map(Notice, summary.caveats(run)), summary.headlines(run)
    return card(summary.title_of(run), *top, sections.design_table(run))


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
    return card(definition.title, table=table, picture=picture)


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
    return card(title, headlines=headlines, picture=picture)
