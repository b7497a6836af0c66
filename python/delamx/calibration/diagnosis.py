"""How far a file and its fit can be trusted. docs/warnings.md explains each kind."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations, compress
from pathlib import Path
from statistics import fmean, stdev

import numpy as np

from delamx.calibration.data.cleaning import FEW_ROWS, HOW_TO_SWAP, Measured
from delamx.calibration.fitting.coordinates import Coordinates
from delamx.calibration.fitting.forward_model import LocalModel
from delamx.calibration.fitting.shapes import STIFFNESS
from delamx.calibration.fitting.uncertainty import Uncertainty
from delamx.calibration.records import Array, Mask, Prediction, SpecimenFit, spelt
from delamx.diagnostics import Diagnostic
from delamx.errors import StudyError
from delamx.notation import number, span
from delamx.reading.spelling import listing
from delamx.simulation.specimens import Specimen
from delamx.study import Definition
from delamx.units import Units, factor, unit_of

# Standard errors in the coordinates, which are shares of the value for a logarithmic one.
_POORLY_IDENTIFIED, _NOT_IDENTIFIED = 0.2, 0.3
_OF_THE_BOUNDS_ALONE = 0.7  # Of the error without any data, which then add next to nothing.
# A close correlation matters only where it leaves a sizeable error.
_TRADE_OFF_CORRELATION, _TRADE_OFF_ERROR = 0.9, 0.05
_ON_BOUND = 0.005  # Of the span.
_SEVERAL = 3  # Specimens, whose agreement is unlikely to be chance.
POOR_FIT = 0.05  # Of the peak or the growth; well above the noise of a test.
# Two series disagree beyond this share of a value, and so many standard errors.
_DISAGREEING, _APART = 0.1, 3.0
# A fit uses neither the work nor the onset load. Only release 0.2 has stored the first kind.
_NOT_OF_THE_CURVE = ("coarse-steps", "softening-onset")
# Warnings of several files that differ only in these values are given as one.
_FIGURES = ("rms", "measured", "expected")
# Factors by which a measured stiffness lies outside what the study allows.
_REFUSED, _UNLIKELY, _EXPLAINED = 2.5, 1.15, 1.5
_CHECK_THE_FILE = "Check the columns, their units, and the study's dimensions."
_OTHER_KIND = "If the test is no {}, give its kind and sizes in a table for --dimensions."
_USUAL_UNITS = (("mm", "N"), ("mm", "kN"), ("in", "lbf"), ("m", "N"), ("µm", "N"), ("mm", "kgf"))


def reading_warnings(
    measured: Measured, stated: Mapping[str, str], system: Units | None, tared: bool
) -> Iterator[Diagnostic]:
    """`stated` has the file's units. If `tared`, the user has said that the load has an offset."""
    yield from unit_warnings(stated, system)
    force = unit_of("force", system)
    if measured.tare and not tared:
        yield Diagnostic.of("load-offset/in-slack", load=number(measured.tare, force, 3))
    if measured.start_load:
        load, share = (
            number(measured.start_load, force, 3),
            abs(measured.start_load) / measured.peak,
        )
        error = abs((measured.peak / max(measured.peak - measured.start_load, 1e-9)) ** 2 - 1)
        yield Diagnostic.of("load-offset/at-start", load=load, share=share, error=error)
    if measured.sparse:
        yield Diagnostic.of("few-points", count=FEW_ROWS)
    if measured.anchored:
        yield Diagnostic.of("few-points/no-rise")


def unit_warnings(stated: Mapping[str, str], system: Units | None) -> Iterator[Diagnostic]:
    if not system and (others := [each for each in stated.values() if each not in ("", "mm", "N")]):
        yield Diagnostic.of("file-units", unit=others[0])


def of_the_curve(warnings: Iterable[Diagnostic]) -> Iterator[Diagnostic]:
    return (each for each in warnings if each.kind not in _NOT_OF_THE_CURVE)


def fit_warnings(
    settled: bool,
    point: Array,
    free: Mask,
    spread: Uncertainty,
    coordinates: Coordinates,
    measured: Measured,
    rms: float,
) -> Iterator[Diagnostic]:
    if rms > POOR_FIT:
        yield Diagnostic.of("poor-fit", rms=rms)
    if not settled:
        yield Diagnostic.of("unsettled-fit")
    if not measured.cracked:
        yield Diagnostic.of("no-crack-growth")
    yield from value_warnings(point, free, spread, coordinates)


def value_warnings(
    point: Array, which: Mask, spread: Uncertainty, coordinates: Coordinates
) -> Iterator[Diagnostic]:
    errors, names, places = spread.errors, coordinates.names, np.flatnonzero(which).tolist()
    for i in places:
        if unidentified(spread, coordinates)[i]:
            yield Diagnostic.of("not-identified", variable=names[i])
        elif errors[i] > _POORLY_IDENTIFIED:
            yield _poorly_identified(names[i])
    yield from bound_warnings(point, which, coordinates)
    for i, j in combinations(places, 2):
        correlation = spread.covariance[i, j] / (errors[i] * errors[j])
        if abs(correlation) > _TRADE_OFF_CORRELATION and errors[[i, j]].max() > _TRADE_OFF_ERROR:
            direction = "more" if correlation > 0 else "less"
            yield Diagnostic.of("trade-off", variable=names[i], other=names[j], direction=direction)


def bound_warnings(point: Array, which: Mask, coordinates: Coordinates) -> Iterator[Diagnostic]:
    for i in np.flatnonzero(which):
        for side, bound in (("lower", coordinates.low[i]), ("upper", coordinates.high[i])):
            if abs(point[i] - bound) < _ON_BOUND * coordinates.span[i]:
                yield Diagnostic.of("on-bound", variable=coordinates.names[i], side=side)


def disagreements(
    series: Sequence[Sequence[SpecimenFit]], names: Iterable[str], study: Definition
) -> Iterator[Diagnostic]:
    """Where two `series` give means further apart than their scatter and errors explain."""
    for name in names:
        sources = [[fit for fit in fits if name in fit.identifies] for fits in series]
        found = sorted(_estimate(fits, name) for fits in sources if fits)
        if len(found) < 2:
            continue
        (low, low_error, _), (high, high_error, _) = ends = found[0], found[-1]
        least = _APART * math.hypot(low_error, high_error), _DISAGREEING * max(abs(low), abs(high))
        if high - low > max(least):
            unit = study.unit_of(name)
            values = listing(f"{number(mean, unit, 3)} from {tests}" for mean, _, tests in ends)
            yield Diagnostic.of("tests-disagree", variable=name, values=values)


def _estimate(fits: Sequence[SpecimenFit], name: str) -> tuple[float, float, str]:
    """A series' mean, its standard error, and its tests in words."""
    values = [fit.values[name] for fit in fits]
    spread = stdev(values) if len(fits) > 1 else 0.0
    error = max(spread, fmean(fit.stderr[name] for fit in fits)) / math.sqrt(len(fits))
    tests = f"{len(fits)} {spelt(fits[0].kind)} tests" if len(fits) > 1 else Path(fits[0].file).name
    return fmean(values), error, tests


def loose_values(spread: Uncertainty, coordinates: Coordinates) -> list[str]:
    """Those with a fair standard error, which the model's systematic miss may yet have moved."""
    flagged = unidentified(spread, coordinates) | (spread.errors > _POORLY_IDENTIFIED)
    return list(compress(coordinates.names, (spread.max_bias > _POORLY_IDENTIFIED) & ~flagged))


def warn_of_loose_values(fits: Sequence[SpecimenFit]) -> None:
    """A loose value is poorly identified, unless several specimens agree on it."""
    for fit in fits:
        for name in fit._loose:
            values = [each.values[name] for each in fits if name in each.identifies]
            if len(values) < _SEVERAL or stdev(values) > _POORLY_IDENTIFIED * abs(fmean(values)):
                fit.warnings.append(_poorly_identified(name))


def unidentified(spread: Uncertainty, coordinates: Coordinates) -> Mask:
    of_the_bounds = _OF_THE_BOUNDS_ALONE * coordinates.span / 12**0.5
    return np.asarray(spread.errors > np.minimum(_NOT_IDENTIFIED, of_the_bounds))


def _poorly_identified(name: str) -> Diagnostic:
    return Diagnostic.of("not-identified/poorly", variable=name, change=_POORLY_IDENTIFIED)


def merged_warnings(specimens: Sequence[SpecimenFit | Prediction]) -> Iterator[Diagnostic]:
    """Each statement once, with the files that it is made of. Its figures are the first's."""
    alike: dict[tuple[object, ...], list[tuple[str, Diagnostic]]] = {}
    for specimen in specimens:
        if specimen.error:
            left_out = isinstance(specimen, Prediction)
            entry = "file-not-fitted/predicted" if left_out else "file-not-fitted"
            yield Diagnostic.of(entry, cause=specimen.error)
        for warning in specimen.warnings:
            subject = (value for name, value in warning.values.items() if name not in _FIGURES)
            statement = (warning.kind, warning.entry, *subject)
            alike.setdefault(statement, []).append((Path(specimen.file).name, warning))
    for found in alike.values():
        files = listing(name for name, _ in found)
        where = f"all {len(found)} files" if 1 < len(found) == len(specimens) else files
        yield found[0][1].within(where)


def check_stiffness(
    measured: float,
    model: LocalModel,
    coordinates: Coordinates,
    definition: Definition,
    stated: Mapping[str, str],
    beam: Specimen,
) -> Iterator[Diagnostic]:
    """`model` is at the middle of the bounds, and `stated` has the file's units.

    Stiffnesses are told as the machine sees them, with the displacement of all loads together.
    """
    loads = beam.loads
    reach = np.abs(model.slopes[:, STIFFNESS]) @ coordinates.span / 2
    low, high = np.exp(model.shape[STIFFNESS] + np.array([-reach, reach])) / loads
    measured /= loads

    def within(stiffness: float, margin: float) -> bool:
        return bool(low / margin < stiffness < high * margin)

    unit = definition.units.stiffness if definition.units else ""
    expected = span(low, high, unit) if high > 1.01 * low else number(low, unit)
    found = number(measured, unit)
    if not within(measured, _REFUSED):
        causes = _causes(measured, definition, stated)
        likely = [cause for stiffness, cause in causes if within(stiffness, _EXPLAINED)]
        remedy = " Or: ".join(likely) or _CHECK_THE_FILE
        told = f"its stiffness is {found}, where the study allows {expected}."
        other = _OTHER_KIND.format(spelt(beam.kind))
        raise StudyError(f"{told} {'The likely cause: ' * bool(likely)}{remedy} {other}")
    if not within(measured, _UNLIKELY):
        doubled = loads == 2 and within(measured / 2, _UNLIKELY)
        entry = "other-stiffness/doubled" if doubled else "other-stiffness"
        yield Diagnostic.of(entry, measured=found, expected=expected)


def _causes(
    measured: float, definition: Definition, stated: Mapping[str, str]
) -> Iterator[tuple[float, str]]:
    """What the stiffness would be without each usual slip. A unit that is stated is believed."""
    system = definition.units
    study = (system.length, system.force) if system else ("mm", "N")

    def scale(length: str, force: str) -> float:
        return factor(force, study[1]) / factor(length, study[0])

    given = stated["displacement"], stated["load"]
    applied = scale(given[0] or study[0], given[1] or study[1]) if system else 1.0
    yield applied**2 / measured, f"load and displacement are swapped. {HOW_TO_SWAP}"
    remedy = "" if system else ', and start the study with its own, like units = "mm, N, MPa"'
    options = [(given[0] or length, given[1] or force) for length, force in _USUAL_UNITS]
    for length, force in dict.fromkeys(options):
        flags = f"--unit displacement={length} --unit load={force}"
        cause = f"the file is in {length} and {force}. State that with {flags}{remedy}."
        yield measured / applied * scale(length, force), cause
