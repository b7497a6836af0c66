"""Turns the studies' results into the figures that stand beside the paper's claims."""

from itertools import pairwise

import numpy as np
from scipy.ndimage import gaussian_filter, maximum_filter
from studies import PERIOD, STUDIES

FINE = 4  # points a degree, where a table is smoothed


def mean_and_error(values):
    return {"mean": np.mean(values), "stderr": np.std(values, ddof=1) / np.sqrt(len(values))}


def smoothed(table, sigma):
    """The expectation of a table that is constant round each of its points, on a finer grid."""
    cells = np.round(np.arange(FINE * PERIOD) / (FINE * PERIOD) * len(table)).astype(int) % len(
        table
    )
    return gaussian_filter(table[np.ix_(*[cells] * table.ndim)], FINE * sigma, mode="wrap")


def optima(table, sigma, designs):
    """The smoothed landscape's maxima, and how good the designs are on it."""
    surface = smoothed(table, sigma)
    peaks = np.argwhere(surface == maximum_filter(surface, 3, mode="wrap"))
    reached = surface[tuple(np.round(FINE * designs).astype(int).T % len(surface))]
    return {
        "maxima": len(peaks),
        "best work": surface.max(),
        "best design": peaks[surface[tuple(peaks.T)].argmax()] / FINE,
        "work reached": mean_and_error(reached),
        "share within 1% of the best": np.mean(reached > 0.99 * surface.max()),
    }


def jumps(cut):
    steps = np.roll(cut, -1) / cut - 1
    largest = np.argsort(-abs(steps))[:4]
    return {
        "work at 20": cut[20],
        "work at 45": cut[45],
        "largest changes in one degree, by theta1": {int(i): steps[i] for i in largest},
        "median change in one degree": np.median(abs(steps)),
    }


def _vertical_forces(law, openings):
    """Of the Xu-Needleman law with r = 0, at each interface point."""
    x, y = openings.normal / law.normal_opening, openings.shear / law.shear_opening
    slip = law.shear_work * np.exp(-y * y)
    normal = x * np.exp(-x) * (law.normal_work - law.shear_work + slip) / law.normal_opening
    shear = 2 * y * (1 + x) * np.exp(-x) * slip / law.shear_opening
    return openings.lengths * (normal * openings.normals[:, 1] - shear * openings.normals[:, 0])


def bridging_forces(simulation):
    """By step, the pull through the central inclusions that the crack has got past."""
    model, forces = simulation.model, []
    for step in range(len(simulation.load)):
        openings = simulation.openings(step)
        x, y = openings.points.T
        front = x[(openings.inclusion < 0) & (openings.damage > 0.5)].max(initial=0)
        passed = [
            i
            for i, one in enumerate(model.inclusions)
            if one.center[1] == 0 and one.center[0] < front
        ]
        upper_halves = np.isin(openings.inclusion, passed) & (y > 0)
        forces.append(_vertical_forces(model.specimen.interface, openings)[upper_halves].sum())
    return np.array(forces)


def bridging(simulation):
    shares = bridging_forces(simulation)[1:] / simulation.load[1:]
    return {
        "work": simulation.work,
        "largest force over the load": shares.max(),
        "steps with over a tenth of the load": int((shares > 0.1).sum()),
    }


def optimization(run):
    return {
        "design": list(run.design.values()),
        "robust_work": run.assessment.mean,
        "stderr": run.assessment.stderr,
        "std": run.assessment.std,
        "nominal": run.assessment.nominal,
        "estimate": run.fun,
        "gain": run.gain,
        "simulations": len(run.values) + len(run.check.values),
        "failures": len(run.failures) + run.assessment.failures,
        "median seconds": np.median(run.seconds),
        "message": run.message,
    }


def over_seeds(runs, name, method):
    """The mean of the checked answers. One seed has only its check's error, which is too small."""
    chosen = [run for key, run in runs.items() if key[:2] == (name, method)]
    works = [run.assessment.mean for run in chosen]
    alone = {"mean": works[0], "stderr": chosen[0].assessment.stderr}
    return (mean_and_error(works) if len(works) > 1 else alone) | {
        "runs": len(works),
        "range": (min(works), max(works)),
        "estimate": np.mean([run.fun for run in chosen]),
    }


def improvement(before, after):
    ratio = after["mean"] / before["mean"]
    return {
        "checked": ratio - 1,
        "stderr": ratio * np.hypot(*(one["stderr"] / one["mean"] for one in (before, after))),
        "estimated": after["estimate"] / before["estimate"] - 1,
    }


def method_over_studies(runs, method):
    """Each study's answer, and what it gains over the study with fewer variables."""
    means = {name: over_seeds(runs, name, method) for name in STUDIES}
    return means | {
        f"{fewer} to {more}": improvement(means[fewer], means[more])
        for fewer, more in pairwise(STUDIES)
    }


def variant(plain, works, as_optimized):
    return {
        "plain": plain,
        "work": mean_and_error(works),
        "gain": mean_and_error(works / plain - 1),
        "change": mean_and_error((works - as_optimized) / as_optimized.mean()),
    }
