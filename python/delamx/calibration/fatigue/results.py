"""Fits all tests, and tells each one's result and the material's as a calibration does."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, compress

import numpy as np

from delamx.calibration.diagnosis import POOR_FIT, bound_warnings
from delamx.calibration.fatigue.experiments import FatigueTest, Unknowns
from delamx.calibration.fatigue.growth import Growth, GrowthFit
from delamx.calibration.fatigue.pooling import ERROR_OF_G, Pooled, pool
from delamx.calibration.fitting.coordinates import Coordinates
from delamx.calibration.material import LOGARITHMIC, Material, Statistic, definite, given_statistic
from delamx.calibration.records import Correlation, Mask, SpecimenFit
from delamx.diagnostics import Diagnostic
from delamx.notation import number
from delamx.reading.spelling import listing

_LEAST_EIGENVALUE = 0.001  # What a correlation of three decimals can hold.
_BELOW_THRESHOLD = 0.9  # Of the threshold; nearer to it, scatter explains the growth.


def fit_growth(
    tests: Mapping[int, FatigueTest], unknowns: Unknowns, coordinates: Coordinates, names: list[str]
) -> tuple[dict[int, SpecimenFit], Material, list[Diagnostic]]:
    """With the warnings that concern no single specimen. `names` are the variables to list."""
    growths = [Growth(test, unknowns, coordinates) for test in tests.values()]
    fits = [each.fit(coordinates.middle) for each in growths]
    pooled = pool(growths, fits, coordinates)
    # A trace of the other mode is now given that mode's own constants.
    if len({fit.free.tobytes() for fit in fits}) > 1:
        fits = [each.fit(pooled.means) for each in growths]
        pooled = pool(growths, fits, coordinates)
    rows = zip(growths, fits, pooled.own, strict=True)
    specimens = [_specimen(*row, pooled, coordinates, names) for row in rows]
    material = _material(specimens, pooled, growths[0].thresholds, coordinates)
    warnings = list(_warnings(pooled, growths[0].thresholds, coordinates))
    return dict(zip(tests, specimens, strict=True)), material, warnings


def _specimen(
    growth: Growth,
    fit: GrowthFit,
    own: Mask,
    pooled: Pooled,
    coordinates: Coordinates,
    names: list[str],
) -> SpecimenFit:
    test, point = growth.test, np.where(own, fit.point, pooled.means)
    variances = np.diag(fit.covariance) + (ERROR_OF_G * fit.response) ** 2
    # What nothing identifies has no error to give.
    of_means = np.where(np.diag(pooled.errors), np.diag(pooled.errors), np.nan)
    errors = np.sqrt(np.where(own, variances, of_means)) * coordinates.rates(point)
    errors = np.where(growth.unknown, errors, 0)
    values, stderr = growth.values(point), dict(zip(coordinates.names, errors, strict=True))
    notes, warnings = list(test.notes), [*test.warnings]
    if (fit.free & ~own & ~growth.thresholds).any():
        factor = np.exp(growth.line(fit.point)[0] - growth.line(point)[0])
        notes.append(
            "It does not identify its constants alone. Its crack grows "
            f"{number(factor, digits=2)} times as fast as the calibrated law has it."
        )
    if fit.rms > POOR_FIT:
        warnings.append(Diagnostic.of("poor-fit/growth", rms=fit.rms))
    threshold = growth.law(point).threshold
    if (lowest := growth.last_ratio) < _BELOW_THRESHOLD * threshold:
        warnings.append(
            Diagnostic.of("tests-disagree/threshold", ratio=lowest, threshold=threshold)
        )
    warnings += bound_warnings(point, own, coordinates)
    identifies = list(compress(coordinates.names, own))
    return SpecimenFit(
        file=test.file,
        values={name: values[name] for name in names},
        stderr={name: float(stderr.get(name, 0.0)) for name in names},
        rms=fit.rms,
        notes=notes,
        warnings=warnings,
        measured=np.column_stack([test.cycles, test.lengths]),
        fitted=fit.curve,
        kind=test.kind,
        identifies=identifies,
        _fitted=identifies,
    )


def _material(
    specimens: Sequence[SpecimenFit], pooled: Pooled, thresholds: Mask, coordinates: Coordinates
) -> Material:
    names, means = coordinates.names, coordinates.values(pooled.means)
    rates, sigmas = coordinates.rates(pooled.means), np.sqrt(np.diag(pooled.scatter))
    logarithmic = np.isclose(rates, means, atol=0) & ~thresholds
    statistics = {}
    for i, name in enumerate(names):
        own = list(compress(specimens, pooled.own[:, i]))
        values, errors = [each.values[name] for each in own], [each.stderr[name] for each in own]
        error = float(rates[i] * np.sqrt(pooled.errors[i, i])) or np.nan
        statistics[name] = Statistic(
            mean=float(means[i]),
            mean_error=error,
            std=float(np.std(values, ddof=1)) if len(own) > 1 else np.nan,
            fit_error=float(np.sqrt(np.mean(np.square(errors)))) if own else error,
            sigma=float(sigmas[i] * (1 if logarithmic[i] else rates[i])),
            distribution=LOGARITHMIC if logarithmic[i] else "normal",
            sources=[fit.file for fit in compress(specimens, (pooled.own | pooled.shared)[:, i])],
        )
    scales = np.where(sigmas, sigmas, 1)
    matrix = definite(pooled.scatter / np.outer(scales, scales), _LEAST_EIGENVALUE).round(3)
    correlations = [
        Correlation((names[i], names[j]), float(matrix[i, j]))
        for i, j in combinations(range(len(names)), 2)
        if matrix[i, j]
    ]
    listed = {
        name: statistics.get(name) or given_statistic(name, specimens)
        for name in specimens[0].values
    }
    return Material(listed, correlations, pooled.means, pooled.errors + pooled.scatter)


def _warnings(pooled: Pooled, thresholds: Mask, coordinates: Coordinates) -> Iterator[Diagnostic]:
    for i in np.flatnonzero(~pooled.identified):
        entry = "not-identified/threshold" if thresholds[i] else "not-identified/growth"
        yield Diagnostic.of(entry, variable=coordinates.names[i])
    common = np.asarray(pooled.shared.any(axis=0))
    yield from bound_warnings(pooled.means, common, coordinates)
    if common.any():
        variables = listing(compress(coordinates.names, common), "or")
        yield Diagnostic.of("no-scatter/growth", variables=variables)
