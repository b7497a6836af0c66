"""The robust objective along one variable, through the answer."""

from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from delamx.optimizer import Profile
from delamx.report.constraints import breaks_a_constraint
from delamx.report.facts import Dimension, answer_of, objective_of
from delamx.report.style import BLUE, INK, ORANGE, as_graph, shade
from delamx.runs.run import RunRecord

Limits = tuple[float, float] | None

_SLACK = 1.5  # Times the answer's own share of parts that break a limit.


def shared_limits(profiles: Iterable[Profile], scatter: float) -> Limits:
    """They hold what the samples support. A change that is small beside the scatter looks so."""
    values = np.concatenate([each.values[each.supported] for each in profiles])
    if not len(values) or not (margin := max(0.1 * float(np.ptp(values)), scatter / 2)) > 0:
        return None
    return values.min() - margin, values.max() + margin


def _unmet(run: RunRecord, profile: Profile, answer: float) -> NDArray[np.bool_]:
    """An answer on a binding requirement may miss it slightly by this model, which is no news."""
    unmet = np.zeros(len(profile.positions), dtype=bool)
    for requirement, probability in zip(run.requirements, profile.probabilities, strict=True):
        allowed = 1 - requirement.probability
        own = 1 - float(np.interp(answer, profile.positions, probability))
        if run.success and own < 3 * allowed:
            allowed = max(allowed, _SLACK * own)
        unmet |= 1 - probability > allowed
    return np.asarray(unmet & profile.supported)


def plot_profile(
    run: RunRecord, variable: Dimension, profile: Profile, limits: Limits, ax: Axes
) -> Axes:
    x, values, objective = profile.positions, profile.values, objective_of(run)
    ax.plot(x, values, ":", color=BLUE, lw=1, alpha=0.6)
    ax.plot(x, np.where(profile.supported, values, np.nan), color=BLUE, lw=2)
    answer = (answer_of(run) or {})[variable.name]
    shade(ax, x, _unmet(run, profile, answer))
    fine = np.linspace(x[0], x[-1], 400)
    shade(ax, fine, breaks_a_constraint(run, variable.name, fine), colour=INK)
    ax.plot(
        answer, np.interp(answer, x, values), "o", color=ORANGE, mec="white", ms=7, clip_on=False
    )
    if limits:
        ax.set_ylim(limits)
    return as_graph(ax, variable.label, f"robust {objective.label}")
