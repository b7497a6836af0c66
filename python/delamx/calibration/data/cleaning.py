"""A recording as one rising test: without its glitches, unloadings, slack and toe."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter

from delamx.calibration.fitting.shapes import ONSET_COMPLIANCE
from delamx.calibration.records import Array
from delamx.errors import StudyError

MIN_ROWS = 3  # The origin, the onset and a point of growth.
FEW_ROWS = 20
"""Fewer rows are points read from a plot, which show nothing of their own noise."""
HOW_TO_SWAP = "Name them, as in --column displacement=3 --column load=2."

_TOE = 0.25  # Of the load at the onset.
# Rises in compliance that show growth: by themselves, and if the curve is then straight again.
_CLEARLY_SOFTER, _STOPPED = 1.2, 1.08
_BROKEN = 0.03  # Of the peak.
# Shares of the peak. A load that is off by one of them moves a toughness by about twice that.
_OFFSET_IN_SLACK, _OFFSET_AT_START = 0.01, 0.015
_WRONG_COLUMNS = f"The columns may be swapped, or the wrong ones. {HOW_TO_SWAP}"
_BINS = 120  # Along the curve, so that the rate of sampling does not weigh on the fit.
# Points are spread evenly in displacement over its extent, plus this much of the rise of the load.
_WEIGHT_OF_RISE = 0.25


@dataclass(frozen=True)
class Measured:
    """The rows that are fitted, after the `toe`; both have the columns displacement and load.

    The straight part has the slope `stiffness`, and its line meets zero load at `offset`. The curve
    leaves that line at `onset` beyond the offset, or else ends there. The recorded
    displacement and load were multiplied by `signs`, and `tare` was taken off the load.

    An `anchored` curve has no points along its rise, so its offset is its origin and is not fitted.
    A `start_load` is one that no displacement explains: a preload, or a load that was not zeroed.
    `jumps` has the rows before and after each jump of a crack that grows by stick-slip.
    """

    rows: Array
    toe: Array
    stiffness: float
    offset: float
    onset: float
    signs: tuple[float, float]
    anchored: bool = False
    tare: float = 0.0
    start_load: float = 0.0
    jumps: Array = field(default_factory=lambda: np.empty((0, 2, 2)))

    @property
    def sparse(self) -> bool:
        return len(self.rows) + len(self.toe) < FEW_ROWS

    @property
    def peak(self) -> float:
        return float(self.rows[:, 1].max())

    @property
    def extent(self) -> float:
        return float(self.rows[:, 0].max()) - self.offset

    @property
    def softening(self) -> float:
        """The compliance at the end over that at the start."""
        displacement, load = self.binned[-1]
        return float(self.stiffness * (displacement - self.offset) / load)

    @property
    def cracked(self) -> bool:
        """Whether a crack has clearly run. A long cohesive zone alone bends the curve a little."""
        moved, loads = (self.binned - [self.offset, 0]).T
        late = (moved > 0.8 * self.extent) & (loads > 0)
        compliances = self.stiffness * moved[late] / loads[late]
        # In a part, a crack may run a short way and stop. The curve is then straight again.
        stopped = late.sum() > 4 and compliances.min() > _STOPPED and np.ptp(compliances) < 0.03
        last = loads[-1] if self.sparse else loads[-3:].mean()
        return self.softening > _CLEARLY_SOFTER or bool(stopped or last < 0.96 * loads.max())

    def misfit(self, displacement: Array, load: Array) -> float:
        """The root mean square of a curve's miss in load, as a share of the peak."""
        missed = self.rows[:, 1] - np.interp(self.rows[:, 0], displacement, load)
        return float(np.sqrt(np.mean(missed**2))) / self.peak

    @cached_property
    def binned(self) -> Array:
        """Means of neighbouring rows, so that the rate of sampling does not weigh on the fit."""
        if self.sparse:
            return self.rows
        displacement, load = np.maximum.accumulate(self.rows).T
        along = displacement / self.extent + _WEIGHT_OF_RISE * load / self.peak
        return _means(self.rows, (_BINS * (along - along[0]) / np.ptp(along)).astype(int))


def clean(
    displacement: Array, load: Array, notes: list[str], compliance: float = 0.0, tare: bool = False
) -> Measured:
    """Adds to `notes` what it changes or leaves out. Raises StudyError if this is no such test.

    `compliance` is the machine's. With `tare`, a load at the start is taken for the zero.
    """
    rows = np.column_stack([displacement, load])
    rows = _keep(rows, np.isfinite(displacement + load), "without a number", notes)
    if len(rows) >= FEW_ROWS:
        rows = _keep(rows, ~_spikes(rows), "with a lone spike", notes)
    if not np.ptp(rows, axis=0).all():
        raise StudyError(f"the {'load' if np.ptp(rows[:, 0]) else 'displacement'} never changes.")
    if is_shuffled(rows):
        rows = rows[np.argsort(rows[:, 0])]
        notes.append("The points are sorted by their displacement.")
    elif runs_backwards(rows):
        rows = rows[::-1]
        notes.append("The rows run backwards in time, and are turned round.")
    signs = signs_of(rows)
    for name, sign in zip(("displacement", "load"), signs, strict=True):
        if sign < 0:
            notes.append(f"The {name} is recorded as negative, and its sign is changed.")
    rows = rows * signs

    _refuse_swapped(rows)
    jitter = noise(rows[:, 0])
    last = np.argmax(rows[:, 0] >= rows[:, 0].max() - 3 * jitter)
    rows = _keep(rows, np.arange(len(rows)) <= last, "after the largest displacement", notes)
    furthest = np.maximum.accumulate(rows[:, 0])
    rows = _keep(rows, rows[:, 0] >= furthest - 6 * jitter, "of unloading or steps back", notes)

    zero = _load_in_slack(rows)
    if tare and not zero:
        zero = _measure(rows, signs, 0.0, []).start_load
    measured = _measure(rows - [0, zero], signs, compliance, notes)
    return replace(measured, tare=zero, start_load=0.0 if zero else measured.start_load)


def _keep(rows: Array, kept: NDArray[np.bool_], cause: str, notes: list[str]) -> Array:
    if count := len(rows) - int(kept.sum()):
        notes.append(f"Left out {count:,} row{'s' * (count > 1)} {cause}.")
    if kept.sum() < MIN_ROWS:
        besides = f", besides {count} {cause}" * (count > 0)
        raise StudyError(f"has {kept.sum()} rows{besides}. A fit needs {MIN_ROWS}.")
    return rows[kept]


def _measure(
    rows: Array, signs: tuple[float, float], compliance: float, notes: list[str]
) -> Measured:
    peak = rows[:, 1].max()
    if peak <= 0:
        raise StudyError(f"the load does not rise with the displacement. {_WRONG_COLUMNS}")
    last = np.flatnonzero(rows[:, 1] >= _BROKEN * peak)[-1]
    rows = _keep(rows, np.arange(len(rows)) <= last, "after the specimen broke", notes)
    rise = rows[: np.argmax(rows[:, 1] >= 0.8 * peak), 1]
    rise = rise[rise > 0.2 * peak]
    anchored = bool(not rise.size or np.ptp(rise) < 0.2 * peak)
    straight_part = _from_the_origin if anchored else _straight_part
    stiffness, offset, onset = straight_part(rows)
    start_load = _unexplained_load(rows, stiffness, offset, onset)
    if compliance:
        if (share := compliance * stiffness) > 0.9:
            raise StudyError(
                f"the machine's compliance would be {share:.0%} of all that was measured. Give it "
                "in the study's units of length over force."
            )
        notes.append(f"The machine's compliance, {share:.1%} of the measured one, is taken off.")
        rows = rows - np.outer(rows[:, 1], [compliance, 0])
        stiffness, offset, onset = straight_part(rows)

    # By displacement, since a cut by load would keep the rows whose noise is positive.
    start = offset - 1e-9 * onset if anchored else offset + _TOE * onset
    past_toe = np.maximum.accumulate(rows[:, 0]) >= start
    cause = f"of slack and toe, below {_TOE:.0%} of the load at the onset"
    fitted, toe = _keep(rows, past_toe, cause, notes), rows[~past_toe]
    return Measured(fitted, toe, stiffness, offset, onset, signs, anchored, start_load=start_load)


def _load_in_slack(rows: Array) -> float:
    """What the machine shows while it moves and the load stays, as nothing is loaded yet."""
    x, load = rows.T
    risen = np.maximum.accumulate(median_filter(load, 5, mode="nearest") - np.median(load[:3]))
    first, low, high = np.searchsorted(risen, np.array([0.03, 0.2, 0.5]) * risen[-1])
    if risen[-1] <= 0 or first < 4 or x[first - 1] - x[0] < 0.6 * (x[high] - x[low]):
        return 0.0
    slack = load[:first][x[:first] <= (x[0] + x[first - 1]) / 2]
    level = float(np.median(slack))
    least = max(_OFFSET_IN_SLACK * risen[-1], 4 * noise(load) / np.sqrt(len(slack)))
    return level if abs(level) > least else 0.0


def _unexplained_load(rows: Array, stiffness: float, offset: float, onset: float) -> float:
    """The first row's load, unless it is negligible or the record merely starts late."""
    (x, load), least = rows[0], _OFFSET_AT_START * rows[:, 1].max()
    error, on_the_line = noise(rows[:, 1]), stiffness * (x - offset)
    # Without a toe, the line gives that load more surely than one row does.
    if on_the_line > 0 and abs(load - on_the_line) < 2 * error:
        load, error = on_the_line, 0.0
    late = load / 2 <= stiffness * x and offset < onset / 2 and -stiffness * offset < 2 * least
    negligible = abs(load) < max(least, 4 * error)
    return 0.0 if negligible or (load > 0 and late) else float(load)


def _spikes(rows: Array) -> NDArray[np.bool_]:
    """A median follows a true drop of the load, but not a glitch of one or two rows."""
    smooth = np.column_stack([median_filter(column, 5, mode="mirror") for column in rows.T])
    usual_step = np.quantile(np.abs(np.diff(rows, axis=0)), 0.8, axis=0)
    spikes = np.abs(rows - smooth) > np.maximum(0.2 * np.ptp(smooth, axis=0), 10 * usual_step)
    # A coarse record starts steeply, and its mirror image makes that look like a spike.
    spikes[:2] &= np.abs(rows[:2]) > np.abs(smooth).max(axis=0)
    # A machine may stop as soon as the load has dropped.
    spikes[-2:, 1] &= np.abs(rows[-2:, 1]) > np.abs(smooth[-2:, 1])
    return np.asarray(spikes.any(axis=1))


def noise(values: Array) -> float:
    """The standard deviation of white noise, from second differences. Few rows show none."""
    if len(values) < FEW_ROWS:
        return 0.0
    return float(1.48 * np.median(np.abs(np.diff(values, 2))) / np.sqrt(6))


def is_shuffled(rows: Array) -> bool:
    """Points from a plot come in any order. Sorted, they lie on secants that only fall."""
    if len(rows) > 3 * FEW_ROWS or (rows < 0).any() or (np.diff(rows[:, 0]) >= 0).all():
        return False
    x, load = rows[np.argsort(rows[:, 0])].T
    loaded = (x > 0) & (load > 0.2 * load.max())
    secants = load[loaded] / x[loaded]
    distinct = len(np.unique(x)) == len(x) and (load[1:] > 0).all()
    return bool(distinct and (secants <= ONSET_COMPLIANCE * np.minimum.accumulate(secants)).all())


def runs_backwards(rows: Array) -> bool:
    size = np.abs(rows[:, 1]) / np.abs(rows[:, 1]).max()
    falls = np.sign(np.diff(np.abs(rows[:, 0] - rows[-1, 0]))).sum() < 0
    return bool(
        falls and size[0] > 0.3 and size[-1] < 0.1 and abs(rows[0, 0]) > 2 * abs(rows[-1, 0])
    )


def signs_of(rows: Array) -> tuple[float, float]:
    """The factors that make both columns rise from the start."""
    x, load = rows[np.argmax(np.abs(rows[:, 1]))]
    return -1.0 if x < rows[0, 0] else 1.0, -1.0 if load < 0 else 1.0


def _refuse_swapped(rows: Array) -> None:
    """A machine drives the displacement, so that never falls unless the load does."""
    rise = rows[: np.argmax(rows[:, 1]) + 1]
    falls = (np.maximum.accumulate(rise) - rise).max(axis=0) / np.ptp(rows, axis=0)
    if falls[0] > max(0.05, 4 * falls[1]):
        raise StudyError(
            f"the displacement falls by {falls[0]:.0%} while the load keeps rising, so the two "
            f"columns are probably swapped. {HOW_TO_SWAP}"
        )


def _from_the_origin(rows: Array) -> tuple[float, float, float]:
    """The steepest secant from the last row before the rise, or from zero if there is none."""
    first = int(np.argmax(rows[:, 1] > 0.2 * rows[:, 1].max()))
    origin = rows[first - 1] if first else np.zeros(2) if rows[0, 0] > 0 else rows[0]
    x, load = (rows[first:] - origin).T
    if not (ahead := (x > 0) & (load > 0)).any():
        raise StudyError(f"the load does not rise with the displacement. {_WRONG_COLUMNS}")
    secants = load[ahead] / x[ahead]
    stiffness = float(secants.max())
    offset = float(origin[0] - origin[1] / stiffness)
    onset = x[ahead][ONSET_COMPLIANCE * secants >= stiffness].max() + origin[0] - offset
    if onset <= 0:
        raise StudyError(f"the curve has no straight part to start with. {_WRONG_COLUMNS}")
    return stiffness, offset, float(onset)


def _straight_part(rows: Array) -> tuple[float, float, float]:
    """Starts from the steepest stretch, as toe and cracking both make the curve flatter."""
    curve = _means(rows, np.arange(len(rows)) * 2000 // len(rows))
    places = np.linspace(0, len(curve) - 1, 4000)
    x, y = (np.interp(places, np.arange(len(curve)), column) for column in curve.T)
    y = median_filter(y, 9, mode="nearest")
    risen = np.maximum.accumulate(y)

    def line(low: float, high: float) -> tuple[float, float]:
        part = (low <= risen) & (risen <= high)
        if part.sum() < 3 or not np.ptp(x[part]):
            return 0.0, 0.0
        slope = np.cov(x[part], y[part])[0, 1] / np.var(x[part], ddof=1)
        return slope, x[part].mean() - y[part].mean() / slope if slope > 0 else 0.0

    def last_on(stiffness: float, offset: float) -> int:
        return int(np.flatnonzero(ONSET_COMPLIANCE * y >= stiffness * (x - offset))[-1])

    best = max(line(low * y.max(), (low + 0.25) * y.max()) for low in np.arange(0.1, 0.6, 0.05))
    if best[0] <= 0:
        raise StudyError(f"the load does not rise with the displacement. {_WRONG_COLUMNS}")
    for _ in range(2):
        top = risen[last_on(*best)]
        best = better if (better := line(_TOE * top, 0.65 * top))[0] > 0 else best
    last = last_on(*best)
    if x[last] <= best[1]:
        raise StudyError(f"the curve has no straight part to start with. {_WRONG_COLUMNS}")
    onset = x[last] - best[1]
    return float(best[0]), float(best[1]), float(onset)


def _means(rows: Array, groups: NDArray[np.integer[Any]]) -> Array:
    counts = np.bincount(groups)
    sums = np.column_stack([np.bincount(groups, column) for column in rows.T])
    return np.asarray(sums[counts > 0] / counts[counts > 0, None])
