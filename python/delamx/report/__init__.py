"""Pictures, pages and ParaView files. Private; imported on first use, as it loads Matplotlib."""

from delamx.report.curves import plot_energy, plot_load, plot_load_band, plot_resistance
from delamx.report.geometry import draw_geometry, plot_design, plot_geometry
from delamx.report.history import plot_objective, plot_sigmas, plot_variable
from delamx.report.landscape import plot_landscape
from delamx.report.pages import report_html, run_card, simulation_card, study_card
from delamx.report.plane import plot_plane
from delamx.report.simulation_files import write_simulation
from delamx.report.specimen import plot_specimen
from delamx.report.spread import plot_check

__all__ = [
    "draw_geometry",
    "plot_check",
    "plot_design",
    "plot_energy",
    "plot_geometry",
    "plot_landscape",
    "plot_load",
    "plot_load_band",
    "plot_objective",
    "plot_plane",
    "plot_resistance",
    "plot_sigmas",
    "plot_specimen",
    "plot_variable",
    "report_html",
    "run_card",
    "simulation_card",
    "study_card",
    "write_simulation",
]
