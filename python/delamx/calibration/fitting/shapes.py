"""A load curve as a stiffness, an onset, and the shape that is left once it is scaled by these.

The scales of a cracking beam are close to powers of its moduli, toughnesses and dimensions, and
the shape changes slowly. So this vector is nearly linear in the variables' logarithms, over a far
wider range than the load at a given displacement, which has a kink or a jump at the onset.
"""

import numpy as np

from delamx.calibration.records import Array

ONSET_COMPLIANCE = 1.05  # The "5%" point that laboratories report.
STIFFNESS, ONSET, SCALES = 0, 1, slice(0, 2)
"""Where a shape has the logarithms of its scales. Those of the scaled displacements follow."""

# Curves are compared at equal values of an arc parameter: the logarithm of the scaled compliance,
# which tells how far the crack has run, plus this much of that of the displacement.
_OF_DISPLACEMENT = 0.15
# Of the arc parameter: dense about the onset, where the curve turns.
_GRID = 0.05 * np.sinh(np.linspace(-3.2, 6.0, 600))
_NO_LOAD = 1e-6  # In place of zero, which has no logarithm.
# Residuals are taken in sheared axes, which lean a snap's vertical drop by this share of the
# elastic line. So they change smoothly as a snap passes a point.
_SHEAR = 1 / 3


def scales_of(displacement: Array, load: Array) -> tuple[float, float, float | None]:
    """A simulated curve's stiffness, the displacement of no load, and the onset from there."""
    stiffness = (load[1] - load[0]) / displacement[1]
    zero = -load[0] / stiffness  # A dead load moves the specimen before the machine does.
    excess = stiffness * (displacement - zero) - ONSET_COMPLIANCE * load
    past = np.flatnonzero((excess > 0) & (displacement > max(zero, displacement[1])))
    if not past.size:
        return stiffness, zero, None
    pair = slice(past[0] - 1, past[0] + 1)
    return stiffness, zero, float(np.interp(0, excess[pair], displacement[pair]) - zero)


def shape_of(displacement: Array, load: Array) -> Array:
    """Of a simulated curve with an onset. It is NaN beyond the curve's end."""
    stiffness, zero, onset = scales_of(displacement, load)
    assert onset is not None
    moved = displacement > zero
    along = np.append(_NO_LOAD, (displacement[moved] - zero) / onset)
    loads = np.append(_NO_LOAD, np.maximum(load[moved] / (stiffness * onset), _NO_LOAD))
    return _shape(stiffness, onset, along, loads)


def measured_shape(stiffness: float, onset: float, displacement: Array, load: Array) -> Array:
    """NaN before the onset too, where noise would swamp the arc parameter."""
    loads = np.maximum(load / (stiffness * onset), _NO_LOAD)
    past = displacement >= min(onset, displacement.max())
    return _shape(stiffness, onset, displacement[past] / onset, loads[past])


def _shape(stiffness: float, onset: float, along: Array, loads: Array) -> Array:
    arc = np.maximum.accumulate(np.log(along / loads) + _OF_DISPLACEMENT * np.log(along))
    scaled = np.interp(_GRID, arc, np.log(along), left=np.nan, right=np.nan)
    return np.concatenate([np.log([stiffness, onset]), scaled])


def unscaled(shapes: Array) -> Array:
    """With the logarithms of the displacements themselves, in place of the scaled ones."""
    result = shapes.copy()
    result[..., SCALES.stop :] += shapes[..., [ONSET]]
    return result


def difference(shape: Array, other: Array) -> Array:
    """Beyond the end of either, the last difference stands."""
    change = shape - other
    return np.where(np.isnan(change), change[~np.isnan(change)][-1], change)


def load_residuals(shape: Array, displacement: Array, load: Array) -> Array:
    """By how much each load lies above a shape, whose last load stands beyond its end."""
    stiffness, onset = np.exp(shape[SCALES])
    known = ~np.isnan(shape[2:])
    logarithm = shape[2:][known]
    curve = np.exp((1 + _OF_DISPLACEMENT) * logarithm - _GRID[known])
    places = np.maximum.accumulate(np.exp(logarithm) - _SHEAR * curve)
    loads = load / (stiffness * onset)
    at = displacement / onset - _SHEAR * loads
    expected = np.where(at < places[0], at / (1 - _SHEAR), np.interp(at, places, curve))
    return np.asarray((loads - expected) * stiffness * onset)
