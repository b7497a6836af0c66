"""Values that are far beyond all others and strike anywhere, as those of a solver that diverged."""

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist
from scipy.special import bdtrc

from delamx.optimizer.checks import Flags, Floats
from delamx.optimizer.failures import depend_on_place

_GAP = 10.0  # times the range of the other values, which no smooth function leaves empty
_MOST = 0.2  # of the samples, on each side; more are no exception
_FEWEST_OTHERS = 5  # fewer have no range to speak of
_SIGNIFICANCE = 1e-3  # stricter than for failures, as one false alarm throws the design off
_BESIDE = 1.5  # sigmas, as a root mean square: about as far as two draws of one design lie apart
_WITHIN = 2.0  # current sigmas, as a root mean square; about all of a fresh batch lies within
_MOST_TESTED = 200  # bounds the cost


def find_outliers(
    offsets: Floats, values: Floats, sigma: Floats | float = 1.0, *, scattering: bool = True
) -> Flags:
    """Extremes that keep to a region are real. `offsets` are from a design with that `sigma`.

    A low extreme may be a narrow optimum, so it takes an ordinary value beside one to show that
    they are outliers. So it does for high ones, where designs repeat without `scattering`.
    High ones that all lie far from the design, where samples are sparse, may be a steep wall.
    """
    found, rows = np.zeros(len(values), dtype=bool), np.flatnonzero(np.isfinite(values))
    high, low = _extremes(values[rows])
    low &= np.unique(values[rows][~low]).size > 1  # Below a plateau, any value is far.
    for extreme, needs_proof in ((high, not scattering), (low, True)):
        if extreme.any() and _strike_anywhere(offsets[rows], sigma, extreme, needs_proof):
            found[rows[extreme]] = True
    return found


def _extremes(values: Floats) -> tuple[Flags, Flags]:
    """Those beyond the first wide gap above the bulk of the values, and below it."""
    values = np.clip(values, -1e300, 1e300)
    ordered, spared = np.sort(values), int(_MOST * len(values))
    beyond = []
    for sign in (1, -1):
        rising = (sign * ordered)[::sign][spared:]
        wide = np.diff(rising) / _GAP > rising[:-1] - rising[0]
        wide[: max(len(rising) - spared, _FEWEST_OTHERS) - 1] = False
        beyond.append(sign * values > (rising[wide.argmax()] if wide.any() else np.inf))
    return beyond[0], beyond[1]


def _strike_anywhere(
    offsets: Floats, sigma: Floats | float, extreme: Flags, needs_proof: bool
) -> bool:
    rows, distances = _distances(offsets, np.flatnonzero(extreme))
    if (closest := distances[:, ~extreme].min()) > _BESIDE:
        remote = ((offsets[extreme] / sigma) ** 2).mean(axis=1).min() > _WITHIN**2
        spacing = np.median(_distances(offsets, np.arange(len(offsets)))[1].min(axis=1))
        if needs_proof or (remote and closest > spacing):
            return False
    # Two that are each other's nearest make one coincidence.
    nearest = distances.argmin(axis=1)
    pairs = {frozenset(pair) for pair in zip(rows, nearest, strict=True) if extreme[pair[1]]}
    by_chance = bdtrc(len(pairs) - 1, len(rows), (extreme.sum() - 1) / (len(extreme) - 1))
    return bool(by_chance > _SIGNIFICANCE) and not depend_on_place(
        offsets / sigma, extreme, _SIGNIFICANCE
    )


def _distances(offsets: Floats, rows: NDArray[np.intp]) -> tuple[NDArray[np.intp], Floats]:
    """Some of the `rows`, and the distances from each to all other samples."""
    rows = rows[:: len(rows) // _MOST_TESTED + 1]
    distances = cdist(offsets[rows], offsets) / offsets.shape[1] ** 0.5
    distances[np.arange(len(rows)), rows] = np.inf
    return rows, distances
