"""A test's toughness by beam theory, as laboratories report it. The manual has the formulae."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter

from delamx.calibration.data.cleaning import Measured, noise
from delamx.calibration.records import Array, BeamTheoryValue
from delamx.simulation.elasticity import compliance
from delamx.simulation.specimens import Coupon
from delamx.simulation.specimens.dcb import Dcb
from delamx.simulation.specimens.mmb import Mmb

MODIFIED, CORRECTED = "modified beam theory", "corrected beam theory"

_MAX_READINGS = 200  # A camera gives thousands, and a line needs far fewer.
# Shares of the opening at the onset. A crack is seen to start before the compliance has grown by
# 5%, but a camera's readings also wander before anything has happened.
_FIRST_READING, _LATER_READING = 0.5, 0.9
_PEAK_ENDS = 0.02  # The first peak is over once the load has fallen by this share.
_NEXT_POINT = 0.1  # Of the displacement. With a wider gap, few points may have missed the start.
_IN_SHEAR = 0.42  # Of the correction of the crack's length in mode I.


@dataclass(frozen=True)
class CrackReadings:
    """A DCB's readings of the `crack`, with G at each. The arms act as if `correction` longer."""

    crack: Array
    release: Array
    correction: float

    @property
    def curve(self) -> Array:
        return np.column_stack([self.crack, self.release])


def block_corrections(opening: Array, crack: Array, beam: Dcb) -> tuple[Array, Array]:
    """Williams's F, for the lever that large rotations shorten, and N, for the compliance."""
    pin, block = beam.pin_height, beam.block_length
    # Without either, the load acts at the middle of the arm.
    height = pin + beam.arm_thickness / 2 if pin or block else 0.0
    turn, tilt, reach = (opening / crack) ** 2, opening * height / crack**2, block / crack
    shortening = 1 - 3 / 10 * turn - 3 / 2 * tilt
    return shortening, 1 - reach**3 - 9 / 8 * (1 - reach**2) * tilt - 9 / 35 * turn


def read_cracks(
    channels: Mapping[str, Array], measured: Measured, beam: Coupon, machine_compliance: float
) -> CrackReadings | None:
    """By modified beam theory: the line through the cube root of C / N meets zero at a = -Δ."""
    if not isinstance(beam, Dcb) or "crack_length" not in channels:
        return None
    apart = {"crack_displacement", "crack_load"} <= channels.keys()
    names = ("crack_length", *(f"{'crack_' * apart}{name}" for name in ("displacement", "load")))
    crack, opening, load = (channels[name] for name in names)
    load = np.abs(load) if apart else measured.signs[1] * load
    load = load - measured.tare
    opening = measured.signs[0] * opening - machine_compliance * load - beam.loads * measured.offset
    # Some record the growth alone.
    crack = crack + beam.precrack * (np.nanmin(crack) < beam.precrack / 2)
    rows = np.column_stack([crack, opening, load])
    rows = rows[np.isfinite(rows).all(axis=1) & (rows > 0).all(axis=1)]
    # A reading counts where it is new, and not as long as it is repeated or the specimen unloads.
    rows = rows[np.diff(np.maximum.accumulate(rows[:, 0]), prepend=0) > 0]
    least = np.where(np.arange(len(rows)) == 0, _FIRST_READING, _LATER_READING)
    rows = rows[rows[:, 1] >= least * beam.loads * measured.onset]
    if len(rows) < 3:
        return None
    crack, opening, load = rows[:: 1 + len(rows) // _MAX_READINGS].T
    _, stiffening = block_corrections(opening, crack, beam)
    slope, intercept = np.polyfit(crack, np.cbrt(opening / load / stiffening), 1)
    if slope <= 0 or stiffening.min() <= 0:
        return None
    correction = float(intercept / slope)
    return CrackReadings(
        crack, _opening_release(opening, load, crack, correction, beam), correction
    )


def toughnesses(
    measured: Measured, beam: Coupon, readings: CrackReadings | None
) -> Iterator[BeamTheoryValue]:
    """Of a coupon with equal arms, whose crack has grown."""
    if beam.upper != beam.lower or not measured.cracked:
        return
    start, peak = _critical_points(measured)
    later = measured.rows[:, 0] - measured.offset - start[0]
    if measured.sparse and not ((later > 0) & (later < _NEXT_POINT * start[0])).any():
        return
    if not isinstance(beam, Dcb):
        for at, (_, load) in (("5%/max", start), ("first peak", peak)):
            opening, sliding = _bending_release(load, measured.stiffness, beam)
            name = "Gc" if beam.kind in ("mmb", "slb") else "GIIc"
            total = opening + sliding
            yield BeamTheoryValue(name, at, total, CORRECTED, sliding / total)
        return
    method, correction = (MODIFIED, readings.correction) if readings else (CORRECTED, _root(beam))
    point = np.array([beam.loads * start[0], start[1], beam.precrack])[:, None]
    release = _opening_release(point[0], point[1], point[2], correction, beam)
    yield BeamTheoryValue("GIc", "5%/max", float(release[0]), method, 0.0)
    if readings:
        first, *later = readings.release.tolist()
        yield BeamTheoryValue("GIc", "first reading", first, method, 0.0)
        yield BeamTheoryValue("GIc", "later readings", float(np.mean(later)), method, 0.0)


def _critical_points(measured: Measured) -> tuple[Array, Array]:
    """The highest rows until the compliance has grown by 5%, and until the load first falls."""
    rows = measured.rows - [measured.offset, 0]
    load = rows[:, 1] if measured.sparse else median_filter(rows[:, 1], 5, mode="nearest")
    straight = int(np.searchsorted(np.maximum.accumulate(rows[:, 0]), measured.onset * (1 + 1e-9)))
    highest = np.maximum.accumulate(load)
    fallen = load < (1 - _PEAK_ENDS) * highest - 3 * noise(rows[:, 1])
    over = next(iter(straight + np.flatnonzero(fallen[straight:])), len(rows))
    return rows[np.argmax(rows[: max(straight, 1), 1])], rows[np.argmax(rows[: max(over, 1), 1])]


def _opening_release(
    opening: Array, load: Array, crack: Array, correction: float, beam: Dcb
) -> Array:
    shortening, stiffening = block_corrections(opening, crack, beam)
    return 3 * load * opening / (2 * beam.width * (crack + correction)) * shortening / stiffening


def _root(beam: Coupon) -> float:
    """How much longer an arm acts as it turns at the crack's tip: Williams's χ h."""
    own = [np.diag(compliance(layer.material, layer.angle))[[0, 1, 3]] for layer in beam.upper]
    weights = [layer.thickness for layer in beam.upper]
    along = np.average([1 / each[0] for each in own], weights=weights)
    across, shear = 1 / np.average(own, axis=0, weights=weights)[1:]
    gamma = 1.18 * np.sqrt(along * across) / shear
    chi = np.sqrt(along / (11 * shear) * (3 - 2 * (gamma / (1 + gamma)) ** 2))
    return float(chi * beam.arm_thickness)


def _bending_release(load: float, stiffness: float, beam: Coupon) -> tuple[float, float]:
    """G in modes I and II. The load is split into a DCB's and an ENF's."""
    half = beam.length / 2

    def shares(lever: float) -> Array:
        return np.array([(3 * lever - half) / (4 * half), (lever + half) / half])

    weight = beam.lever_weight * shares(beam.lever_center) if isinstance(beam, Mmb) else 0.0
    of_the_load = {"enf": (0, 1), "els": (0, 2), "slb": (1 / 4, 1)}.get(beam.kind)
    opens, slides = np.maximum(of_the_load or shares(beam.lever), 0)
    uncracked = beam.length**3 if beam.kind == "els" else 2 * half**3
    first, second = beam.precrack + _root(beam), beam.precrack + _IN_SHEAR * _root(beam)
    # E b h³, from the measured slope.
    bending = stiffness * (8 * opens**2 * first**3 + slides**2 * (uncracked + 3 * second**3) / 8)
    opening, sliding = np.maximum(load * np.array([opens, slides]) + weight, 0)
    scale = beam.width * bending
    return float(12 * (opening * first) ** 2 / scale), float(
        9 / 16 * (sliding * second) ** 2 / scale
    )
