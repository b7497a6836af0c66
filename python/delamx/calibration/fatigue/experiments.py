"""A fatigue test as a fit sees it: its readings of the crack, and what drives that crack."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from delamx.calibration.data.dimensions import Dimensions
from delamx.calibration.data.recording import Recording
from delamx.calibration.diagnosis import of_the_curve, unit_warnings
from delamx.calibration.fitting.crack_driving import Driving, driving_of
from delamx.calibration.fitting.requests import Purpose, Request
from delamx.calibration.fitting.simulations import Job, succeeded
from delamx.calibration.records import Array
from delamx.diagnostics import Diagnostic
from delamx.errors import StudyError
from delamx.notation import number, span
from delamx.reading.spelling import listing
from delamx.simulation.laws.paris import Paris
from delamx.simulation.specimens import Coupon
from delamx.study import Definition
from delamx.study.schema.records import RecordTable
from delamx.study.variables import used_tables
from delamx.units import unit_of

_LEAST_READINGS, _MOST_READINGS = 4, 120  # one more than the unknowns, and a bound on the cost
# Shares of the growth that was read: how far the crack may seem to step back, lie behind the
# pre-crack, and go beyond the simulated one.
_STEP_BACK, _BEHIND, _BEYOND = 0.3, 0.25, 0.25
_MARGIN = 1.1  # the ratio between the lengths to which a crack is simulated
# Half the opening gives a quarter of G, and a test may start a little above the calibrated Gc.
_OF_HALF_THE_OPENING = 0.3
_CHECK = "Check the column, its unit and the pre-crack."

NO_MACHINE = (
    "a table of crack lengths has no loads to take a machine's compliance or zero from. Give the "
    "peak of the specimen itself."
)


@dataclass(frozen=True)
class Unknowns:
    """The `table` of Paris's law, of the one `interface` whose constants are fitted."""

    interface: str
    table: RecordTable

    def law(self, values: dict[str, float]) -> Paris:
        paris: Paris = self.table.resolved(values)
        return paris

    @property
    def thresholds(self) -> set[str]:
        return _variables_in(self.table, "threshold")


@dataclass(frozen=True)
class FatigueTest:
    """`values` are those of all variables, with the fitted ones at the middle of their bounds."""

    file: str
    kind: str
    cycles: Array
    lengths: Array
    driving: Driving
    values: dict[str, float]
    given: frozenset[str]
    notes: list[str]
    warnings: list[Diagnostic]

    @property
    def growth(self) -> float:
        return float(np.ptp(self.lengths))


def _variables_in(table: RecordTable, *keys: str) -> set[str]:
    used = (each for key, _, each in table.expressions() if not keys or key in keys)
    return {name for each in used for name, _ in each.terms}


def _fatigue_tables(study: Definition) -> dict[str, RecordTable]:
    return {
        key.removeprefix("interfaces.").removesuffix(".fatigue"): table
        for key, table in used_tables(study.tables)
        if isinstance(table, RecordTable) and table.record is Paris
    }


def fits_fatigue(study: Definition) -> bool:
    """Whether it has cycles, and a constant of Paris's law to fit."""
    moving = {each.name for each in study.design_variables if each.moves}
    cycled = study.tables.loading is not None and study.tables.loading.cycles
    return bool(cycled) and any(moving & _variables_in(t) for t in _fatigue_tables(study).values())


def unknowns_of(study: Definition, names: Sequence[str]) -> Unknowns:
    """One simulation of a specimen must do, so the variables may change nothing but the law."""
    tables = {k: t for k, t in _fatigue_tables(study).items() if _variables_in(t) & set(names)}
    elsewhere = {
        name
        for key, table in used_tables(study.tables)
        if not key.endswith(".fatigue")
        for *_, each in table.expressions()
        for name, _ in each.terms
    }
    inside = set().union(*map(_variables_in, tables.values())) - elsewhere
    if others := [name for name in names if name not in inside]:
        raise StudyError(
            f"{study.source}: crack lengths and cycles fit only the constants of a fatigue table, "
            f"and not {listing(others, 'or')}. Give such a variable a value or equal bounds; "
            "static tests can calibrate it first."
        )
    if len(tables) > 1:
        raise StudyError(
            f"{study.source} has fatigue constants to fit in the interfaces {listing(tables)}. "
            "Fit one interface at a time."
        )
    return Unknowns(*tables.popitem())


def fatigue_test(
    recording: Recording, study: Definition, unknowns: Unknowns, dimensions: Dimensions
) -> Job[FatigueTest]:
    if dimensions.compliance:
        raise StudyError(NO_MACHINE)
    values, notes = study.middle | dimensions.values, recording.notes
    own = dimensions.setup.applied_to(study)
    model, unit = own.model(values), unit_of("length", study.units)
    beam, start = model.specimen, model.initial_crack_length
    cycles, lengths = _readings(recording, start, unit)
    if isinstance(beam, Coupon) and lengths.max() > start + beam.end:
        raise StudyError(
            f"its crack reaches {number(lengths.max(), unit)}, beyond the specimen's end. {_CHECK}"
        )

    assert model.cycling is not None
    force, displacement = dimensions.force, dimensions.displacement
    if force is not None and displacement is not None:
        raise StudyError("its row of dimensions has a displacement and a force. Keep the one held.")
    if force is None and displacement is None:
        force, displacement = model.cycling.force, beam.loads * model.displacements[-1]
    if force is not None:
        purpose, peak = Purpose.CYCLED_FORCE, abs(force)
        told = f"a force of {number(peak, unit_of('force', study.units))}"
    else:
        assert displacement is not None
        purpose, peak = Purpose.CYCLED_DISPLACEMENT, abs(displacement) / beam.loads
        name = "a total opening" if beam.kind == "dcb" else "a displacement"
        told = f"{name} of {number(abs(displacement), unit)}"
        told += f" ({number(peak, unit)} for each arm)" * (beam.kind == "dcb")
    if not peak:
        raise StudyError("its row of dimensions has a peak of 0.")

    # Rounded up, so that like specimens share their simulation.
    way = max(float(lengths.max()) - start, float(np.ptp(lengths)))
    end = _MARGIN ** math.ceil(math.log(way, _MARGIN) + 0.2)
    request = Request(purpose, tuple(values.values()), peak, end, setup=dimensions.setup)
    outcome = yield from succeeded(request)
    driving = driving_of(outcome)
    if list(study.tables.interfaces)[driving.law] != unknowns.interface:
        raise StudyError(f'its crack does not run in the interface "{unknowns.interface}".')
    (first, last), allowed = driving.lengths[[0, -1]], _BEYOND * np.ptp(lengths)
    if last < lengths.max() - allowed or first > lengths.max() - 2 * allowed:
        raise StudyError(
            f"at {told}, the model's crack grows by fatigue only over {span(first, last, unit)}, "
            f"and the readings span {span(lengths.min(), lengths.max(), unit)}. Check the peak, "
            "the dimensions and the toughness."
        )
    ratios, mixes = driving.at(lengths)
    notes.append(
        f"Each cycle's peak is {told}, at which G / Gc is {span(ratios.min(), ratios.max())}, with "
        f"{mixes.mean():.0%} of mode II."
    )
    warnings = [*recording.warnings, *dimensions.warnings, *of_the_curve(outcome.warnings)]
    if beam.kind == "dcb" and dimensions.displacement and ratios.max() < _OF_HALF_THE_OPENING:
        opening = number(abs(dimensions.displacement), unit)
        warnings.append(Diagnostic.of("low-peak", opening=opening, ratio=float(ratios.max())))
    warnings += unit_warnings({"crack_length": recording.units["crack_length"]}, study.units)
    warnings += [
        Diagnostic.of("blank-dimension", name=name, value=number(values[name]))
        for name in dimensions.blanks
        if name not in _variables_in(unknowns.table)
    ]
    given = frozenset(dimensions.values)
    return FatigueTest(
        recording.file, beam.kind, cycles, lengths, driving, values, given, notes, warnings
    )


def _readings(recording: Recording, start: float, unit: str) -> tuple[Array, Array]:
    """Cycles and whole crack lengths, in order."""
    rows = np.column_stack([recording.channels[name] for name in ("cycles", "crack_length")])
    rows = rows[np.isfinite(rows).all(axis=1)]
    cycles, lengths = rows[np.argsort(rows[:, 0], kind="stable")].T
    if (count := len(np.unique(cycles))) < _LEAST_READINGS:
        raise StudyError(
            f"has readings at {count} numbers of cycles, and a fit needs {_LEAST_READINGS}."
        )
    if cycles[0] < 0:
        raise StudyError(f"has {number(cycles[0])} cycles. Give their count, not its logarithm.")
    cycles, lengths = _thinned(cycles, lengths)
    growth, back = np.ptp(lengths), np.maximum.accumulate(lengths) - lengths
    if lengths[-1] <= lengths[0]:
        raise StudyError("its crack does not grow, so it shows no rate.")
    if back.max() > _STEP_BACK * growth:
        raise StudyError(
            f"its crack gets shorter by {number(back.max(), unit)} at "
            f"{number(cycles[back.argmax()])} cycles. Mend that reading, or name each specimen in "
            'a column "Specimen".'
        )
    if lengths[0] < start - _BEHIND * growth:
        if abs(lengths[0]) > _BEHIND * growth:
            raise StudyError(
                f"its first crack length is {number(lengths[0], unit)}, and the pre-crack is "
                f"{number(start, unit)}. {_CHECK}"
            )
        recording.notes.append("The lengths start near 0, so they count from the pre-crack.")
        lengths = lengths + start
    return cycles, lengths


def _thinned(cycles: Array, lengths: Array) -> tuple[Array, Array]:
    """Medians in bins along the curve, so that the rate of sampling does not weigh on the fit."""
    if len(cycles) <= _MOST_READINGS:
        return cycles, lengths
    since = cycles - cycles[0]
    decades = np.log1p(since / since[since > 0][0])
    way = (since / since[-1] + decades / decades[-1]) / 2
    cuts = np.unique(np.searchsorted(way, np.linspace(0, 1, _MOST_READINGS + 1)[1:-1]))
    bins = np.split(np.column_stack([cycles, lengths]), cuts)
    medians = np.array([np.median(each, axis=0) for each in bins])
    return medians[:, 0], medians[:, 1]
