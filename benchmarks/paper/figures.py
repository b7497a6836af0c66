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


def searches(runs):
    figure, axes = plt.subplots(1, 3, figsize=(13, 3.8), layout="constrained", sharey=True)
    for (name, method, seed), run in runs.items():
        ax, index = axes[STUDIES.index(name)], METHODS.index(method)
        estimates, check, color = 1e3 * run.iterates.fun, run.assessment, f"C{index}"
        ax.plot(estimates, color=color, linewidth=1, label=None if seed else method)
        beside = len(estimates) + 4 * (index + 1)
        ax.errorbar(beside, 1e3 * check.mean, 2e3 * check.stderr, fmt=".", color=color)
        ax.set(title=name, xlabel="Iteration")
    axes[0].set(ylabel="Robust work (1e-3)", ylim=(1.0, None))
    axes[0].legend(frameon=False)
    save(figure, "searches")


def mechanism(simulations, plain):
    """Each design as its crack is held at the first inclusion, and once it is well past."""
    figure, axes = plt.subplots(2, 3, figsize=(13, 6.2), layout="constrained")
    for (curves, *pictures), (label, simulation) in zip(axes, simulations.items(), strict=True):
        plain.plot_load(curves, label="plain beam", color="0.5")
        for text in list(curves.texts):  # The other curves would cross its labels.
            text.remove()
        simulation.plot_load(curves, label=label)
        curves.plot(simulation.displacement, bridging_forces(simulation), label="bridging force")
        curves.legend(frameon=False, loc="upper left")
        for ax, step in zip(pictures, (30, 70), strict=True):
            simulation.plot_specimen(step, ax, scale=10, close_up=True)
            ax.set(title=f"At {simulation.displacement[step]:.2f}", xlim=(0, 3.6), ylim=(-1, 1))
    axes[1, 0].sharey(axes[0, 0])
    axes[0, 0].set_ylim(top=1.35 * axes[0, 0].get_ylim()[1])  # room for the legend
    save(figure, "mechanism")
