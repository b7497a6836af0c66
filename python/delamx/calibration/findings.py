"""Plain statements of how far a fit can be trusted."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, compress
from pathlib import Path
from statistics import fmean, stdev

import numpy as np
from numpy.typing import NDArray

from delamx.calibration.coordinates import Coordinates
from delamx.calibration.fit import Fit
from delamx.calibration.measured import Measured
from delamx.calibration.records import SpecimenFit
from delamx.calibration.uncertainty import Uncertainty
from delamx.doubts import Doubt
from delamx.reading.spelling import listing

# Standard errors in the coordinates, which are shares of the value for a logarithmic one.
_POORLY_IDENTIFIED, _NOT_IDENTIFIED = 0.2, 0.3
_OF_THE_BOUNDS_ALONE = 0.7
_TRADE_OFF_CORRELATION, _TRADE_OFF_ERROR = 0.9, 0.05
_ON_BOUND = 0.005  # Of the span.
_SEVERAL = 3
POOR_FIT = 0.05


def fit_doubts(
    fit: Fit, spread: Uncertainty, coordinates: Coordinates, measured: Measured, rms: float
) -> Iterator[Doubt]:
    if rms > POOR_FIT:
        yield Doubt(
            "poor-fit",
            f"The fit misses the curve by {rms:.1%} of its peak, so its values may mean little. "
            "Check the dimensions and bounds, or fit more of the model, such as bridging.",
        )
    if not fit.settled:
        yield Doubt("unsettled-fit", "The fit had not settled when it ended. Narrow the bounds.")
    if not measured.cracked:
        yield Doubt(
            "no-crack-growth",
            "The curve ends before a crack clearly grows, so it gives only a lower limit of the "
            "toughness.",
        )
    errors, names, place = spread.errors, coordinates.names, fit.solution.place
    for i, name in enumerate(names):
        if _unidentified(spread, coordinates)[i]:
            yield Doubt(
                "not-identified",
                f"{name} is not identified by the data: other values within its bounds fit about "
                "as well. Take it from another test, and give it as a number.",
            )
        elif errors[i] > _POORLY_IDENTIFIED:
            yield _poorly_identified(name)
        for side, bound in (("lower", coordinates.low[i]), ("upper", coordinates.high[i])):
            if abs(place[i] - bound) < _ON_BOUND * coordinates.span[i]:
                yield Doubt(
                    "on-bound",
                    f"{name} ends on its {side} bound, so its value is a limit and no estimate. "
                    "Widen the bounds if that is physical; otherwise check the rest of the study.",
                )
    for i, j in combinations(range(len(names)), 2):
        correlation = spread.covariance[i, j] / (errors[i] * errors[j])
        if abs(correlation) > _TRADE_OFF_CORRELATION and errors[[i, j]].max() > _TRADE_OFF_ERROR:
            yield Doubt(
                "trade-off",
                f"{names[i]} trades off against {names[j]}: more of one fits about as well with "
                f"{'more' if correlation > 0 else 'less'} of the other. Measure one of them.",
            )


def loose_values(spread: Uncertainty, coordinates: Coordinates) -> list[str]:
    """Those with a fair standard error, which the model's systematic miss may yet have moved."""
    doubted = _unidentified(spread, coordinates) | (spread.errors > _POORLY_IDENTIFIED)
    return list(compress(coordinates.names, (spread.leeway > _POORLY_IDENTIFIED) & ~doubted))


def doubt_loose_values(fits: Sequence[SpecimenFit]) -> None:
    """A loose value is poorly identified, unless several specimens agree on it."""
    for fit in fits:
        for name in fit._loose:
            values = [each.values[name] for each in fits]
            if len(fits) < _SEVERAL or stdev(values) > _POORLY_IDENTIFIED * abs(fmean(values)):
                fit.warnings.append(_poorly_identified(name))


def _unidentified(spread: Uncertainty, coordinates: Coordinates) -> NDArray[np.bool_]:
    of_the_bounds = _OF_THE_BOUNDS_ALONE * coordinates.span / 12**0.5
    return np.asarray(spread.errors > np.minimum(_NOT_IDENTIFIED, of_the_bounds))


def _poorly_identified(name: str) -> Doubt:
    return Doubt(
        "not-identified",
        f"{name} is poorly identified by the data: a change of {_POORLY_IDENTIFIED:.0%} moves the "
        "curve by less than the fit's own errors. Do not rest a design on it.",
    )


def solver_doubts(doubts: Iterable[Doubt]) -> Iterator[Doubt]:
    """Those of a fitted simulation, whose loading is the file's and not the study's to change."""
    for doubt in doubts:
        if doubt.kind != "coarse-steps":  # That is about the work, which a fit does not use.
            kept = [part for part in re.split(r"(?<=\.) ", doubt) if "loading." not in part]
            if doubt.kind == "split":
                kept.append("If the tested one held, check its length, pre-crack and modulus.")
            yield Doubt(doubt.kind, " ".join(kept))


def gathered(specimens: Sequence[SpecimenFit]) -> Iterator[Doubt]:
    """Each statement once, with the files that it is made of. Its figures are the first's."""
    alike: dict[tuple[str, str], list[tuple[str, Doubt]]] = {}
    for specimen in specimens:
        if specimen.error:
            yield Doubt("file-not-fitted", f"Not fitted: {specimen.error}")
        for doubt in specimen.warnings:
            wording = re.sub(r"(?<![\w.])[\d.]+(e-?\d+)?", "", doubt)
            alike.setdefault((doubt.kind, wording), []).append((Path(specimen.file).name, doubt))
    for (kind, _), found in alike.items():
        files = listing(name for name, _ in found)
        where = f"all {len(found)} files" if 1 < len(found) == len(specimens) else files
        yield Doubt(kind, f"In {where}: {found[0][1]}")
