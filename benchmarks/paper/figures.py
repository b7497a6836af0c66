"""The pictures of docs/paper.md."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from findings import FINE, bridging_forces, smoothed
from studies import METHODS, PERIOD, SIGMAS, STUDIES

IMAGES = Path(__file__).parents[2] / "docs" / "images"
TICKS = range(0, PERIOD + 1, 45)


def save(figure, name):
    figure.savefig(IMAGES / f"paper-{name}.png", dpi=80)
    plt.close(figure)


def landscapes(table, optima):
    figure, axes = plt.subplots(1, 4, figsize=(13, 3.5), layout="constrained", sharey=True)
    look = {
        "origin": "lower",
        "extent": (0, PERIOD) * 2,
        "vmin": 1e3 * table.min(),
        "vmax": 1e3 * table.max(),
    }
    for ax, sigma in zip(axes, (0, *SIGMAS), strict=True):
        image = ax.imshow(1e3 * smoothed(table, sigma).T, **look)
        if sigma:
            ax.plot(*optima[sigma].T, ".", color="C3", markersize=4, alpha=0.5)
        ax.set(
            title=f"sigma {sigma}°" if sigma else "Raw", xlabel="theta1", xticks=TICKS, yticks=TICKS
        )
    axes[0].set_ylabel("theta2")
    figure.colorbar(image, label="Work (1e-3)")
    save(figure, "landscape")


def jump(cut, simulations):
    figure, axes = plt.subplots(3, 3, figsize=(13, 9), layout="constrained")
    axes[0, 0].plot(1e3 * cut, ".-", color="0.5", linewidth=0.5, markersize=3, label="raw")
    for sigma in SIGMAS:
        axes[0, 0].plot(
            np.arange(FINE * PERIOD) / FINE, 1e3 * smoothed(cut, sigma), label=f"sigma {sigma}°"
        )
    axes[0, 0].set(xlabel="theta1, at theta2 = 45°", ylabel="Work (1e-3)", xticks=TICKS)
    for row, (design, simulation) in zip(axes[1:], simulations.items(), strict=True):
        simulation.plot_load(axes[0, 1], label=str(design))
        axes[0, 2].plot(simulation.displacement, bridging_forces(simulation))
        for ax, step in zip(row, (20, 40, 60), strict=True):
            simulation.plot_specimen(step, ax, scale=10, close_up=True)
            ax.set_title(f"{design} at {simulation.displacement[step]:.2f}")
    axes[0, 2].set(xlabel="Displacement", ylabel="Bridging force")
    for ax in axes[0, :2]:
        ax.legend(frameon=False)
    save(figure, "jump")


def searches(runs, best, plain):
    figure, axes = plt.subplots(2, 3, figsize=(13, 6.5), layout="constrained")
    for (name, method, seed), run in runs.items():
        ax, color = axes[0, STUDIES.index(name)], f"C{METHODS.index(method)}"
        ax.plot(1e3 * run.iterates.fun, color=color, label=None if seed else method)
        ax.errorbar(
            104, 1e3 * run.assessment.mean, 2e3 * run.assessment.stderr, fmt="o", color=color
        )
        ax.set(title=name, xlabel="Iteration", ylabel="Estimated work (1e-3)", ylim=(0.8, 1.35))
    axes[0, 0].legend(frameon=False)
    forces = bridging_forces(best)
    plain.plot_load(axes[1, 0], label="plain beam", color="0.5")
    best.plot_load(axes[1, 0], label="best design")
    axes[1, 0].plot(best.displacement, forces, ":", label="its bridging force")
    axes[1, 0].legend(frameon=False)
    for ax, step in zip(axes[1, 1:], (best.load.argmax(), forces.argmax()), strict=True):
        best.plot_specimen(int(step), ax, scale=10, close_up=True)
        ax.set_title(f"The best design at {best.displacement[step]:.3f}")
    save(figure, "searches")
