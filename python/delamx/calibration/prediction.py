"""What the calibrated material predicts for a test that was left out of its fit."""

import numpy as np
from scipy.stats import qmc

from delamx.calibration.diagnosis import POOR_FIT, of_the_curve
from delamx.calibration.experiments import Experiment
from delamx.calibration.fitting.pooling import BAND
from delamx.calibration.fitting.shapes import scales_of
from delamx.calibration.fitting.simulations import Job, curve_of, succeeded
from delamx.calibration.fitting.uncertainty import SOLVER_ERROR
from delamx.calibration.material import Material
from delamx.calibration.records import Array, Prediction
from delamx.diagnostics import Diagnostic
from delamx.errors import SolverError

_SAMPLES, _POINTS = 64, 200  # Simulations and points of a band; both bound the cost.
_MOST_FAILURES = 0.1  # Of those simulations; more would bias the band.
_LEVELS = ((1 - BAND) / 2, (1 + BAND) / 2)


def predict(test: Experiment, material: Material) -> Job[Prediction]:
    """Takes nothing from the test but the zero of its displacement, and how far it goes."""
    measured, forward, loads = test.measured, test.forward, test.beam.loads
    central = yield from succeeded(forward.request(material.means, measured.onset, measured))
    curve = curve_of(central)
    onset = scales_of(*curve)[2] or measured.onset
    variances, axes = np.linalg.eigh(material.covariance)
    # The most telling directions take the most even coordinates of Sobol's points.
    root = (axes * np.sqrt(np.maximum(variances, 0)))[:, ::-1]
    draws = qmc.MultivariateNormalQMC(np.zeros(len(root)), rng=0).random(_SAMPLES)
    points = forward.coordinates.clip(material.means + draws @ root.T)
    outcomes = yield [forward.request(point, onset, measured) for point in points]
    if (
        len(failures := [each.failure for each in outcomes if each.failure])
        > _MOST_FAILURES * _SAMPLES
    ):
        raise SolverError(f"{len(failures)} of its {_SAMPLES} samples failed: {failures[0]}")
    curves = [curve_of(each) for each in outcomes if not each.failure]

    def band_at(moved: Array) -> Array:
        return np.asarray(
            np.quantile([np.interp(moved, *each) for each in curves], _LEVELS, axis=0)
        )

    def peak(displacement: Array, load: Array) -> float:
        """As far as the test went, or until the model's crack has started."""
        start = scales_of(displacement, load)[2] or 0.0
        return float(load[displacement <= max(measured.extent, 1.1 * start)].max())

    moved, load = (measured.binned - [measured.offset, 0]).T
    low, high = band_at(moved[load > 0])
    margin = SOLVER_ERROR * measured.peak
    inside = float(np.mean((low - margin <= load[load > 0]) & (load[load > 0] <= high + margin)))
    rms = measured.misfit(curve[0] + measured.offset, curve[1])
    warnings = [*test.warnings, *of_the_curve(central.warnings)]
    if rms > POOR_FIT and inside < 0.5:
        warnings.append(Diagnostic.of("poor-prediction", rms=rms, inside=inside))
    reach = min(max(measured.extent, 1.1 * onset), *(each[0][-1] for each in (curve, *curves)))
    along = np.linspace(0, max(reach, measured.extent), _POINTS)
    shown = loads * (along + measured.offset)
    lowest, highest = np.quantile([peak(*each) for each in curves], _LEVELS).tolist()
    return Prediction(
        file=test.file,
        kind=test.beam.kind,
        measured_peak=measured.peak,
        peak=peak(*curve),
        peak_band=(lowest, highest),
        rms=rms,
        inside=inside,
        notes=test.recording.notes,
        warnings=warnings,
        measured=measured.rows * [loads, 1],
        predicted=np.column_stack([shown, np.interp(along, *curve)]),
        band=np.column_stack([shown, *band_at(along)]),
    )
