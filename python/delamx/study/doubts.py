"""What is allowed in a study, but is probably not what was meant."""

import math
from collections.abc import Iterator, Sequence

from delamx.doubts import Doubt
from delamx.reading.expressions import Linear, Values, resolve
from delamx.reading.keys import Key, Table, keys_of
from delamx.reading.spelling import listing
from delamx.simulation.materials import Isotropic
from delamx.study.arms import ARMS, layers_of
from delamx.study.schema import Tables
from delamx.study.uses import Uses, used_tables
from delamx.study.variables import Variable
from delamx.units import SYSTEMS, Units, factor

_USUAL_UNITS = SYSTEMS["mm, N, MPa"]
# Units that data sheets give a dimension in, as candidates for what was meant.
_MISTAKEN_UNITS = {
    "length": ("mm", "m", "µm", "in"),
    "stress": ("GPa", "MPa", "Pa", "Msi", "ksi", "psi"),
    "toughness": ("J/m²", "N/mm", "lbf/in"),
}
# In MPa. Any solid's modulus in GPa is below the first, and any plastic's below the second.
_SOFTEST_LAYER, _SOFTEST_SOLID = 500, 20
_RUBBERY_POISSON = 0.45
_FAR_OUTSIDE = 0.1


def study_doubts(
    tables: Tables, variables: Sequence[Variable], uses: Uses, values: Values
) -> Iterator[Doubt]:
    yield from _outside_bounds(variables, values)
    if tables.specimen is None:
        return
    if unused := [variable.name for variable in variables if variable.name not in uses]:
        yield Doubt(
            "unused-variable",
            f"Nothing in the specimen depends on {listing(unused)}. Write a variable's name in "
            "place of the number that it stands for, or remove the variable.",
        )
    for variable in variables:
        yield from _angle_doubts(variable, uses)
    if tables.specimen.layup and tables.specimen.layup.upper[0].share < 1:
        yield Doubt(
            "split-ply",
            "The layup has an odd number of plies and no //, so the crack runs through the middle "
            "of a ply. Put // between the two plies that delaminate.",
        )
    if tables.heading.units:
        yield from _unlikely_constants(tables, SYSTEMS[tables.heading.units], values)


def _outside_bounds(variables: Sequence[Variable], values: Values) -> Iterator[Doubt]:
    for variable in variables:
        if variable.bounds is None:
            continue
        (low, high), value = variable.bounds, values[variable.name]
        least, most = variable.sampled_span
        margin = _FAR_OUTSIDE * (high - low or abs(high))
        if not min(least, low - margin) <= value <= max(most, high + margin):
            yield Doubt(
                "outside-bounds",
                f"The design has {variable.name} = {value:g}, far outside its bounds of {low:g} to "
                f"{high:g}. Check the order and the units of the values, or widen the bounds.",
            )


def _angle_doubts(variable: Variable, uses: Uses) -> Iterator[Doubt]:
    turns = [abs(scale) for key, scale in uses.get(variable.name, ()) if key.unit == "angle"]
    if not turns:
        return
    ends = [variable.period] if variable.period else variable.bounds or ()
    quarters = [abs(end) * max(turns) / (math.pi / 2) for end in ends]
    if any(abs(quarter / whole - 1) < 0.005 for quarter in quarters for whole in (1, 2, 4)):
        yield Doubt(
            "angle-in-radians",
            f"The range of the angle {variable.name} looks like radians, but angles are in "
            "degrees. Half a turn is 180; convert its sigma too.",
        )
    elif (period := variable.period) and any(
        abs(math.remainder(period * turn, 180)) > 1e-6 or period * turn < 90 for turn in turns
    ):
        yield Doubt(
            "angle-period",
            f"{variable.name} wraps round at {period:g}, but an ellipse or a ply looks the same "
            "only after 180 degrees. Change the period, or give bounds in its place.",
        )


def _unlikely_constants(tables: Tables, units: Units, values: Values) -> Iterator[Doubt]:
    layered = {f"materials.{layer.material}" for arm in ARMS for layer in layers_of(tables, arm)}
    for where, table in used_tables(tables):
        odd = []
        for name, key in keys_of(type(table)).items():
            given = getattr(table, name)
            if key.usual is None or not isinstance(given, float | Linear):
                continue
            value, unit = resolve(given, values), units.label(key.unit)
            low, high = key.usual
            if name == "young":
                low = max(low, _softest(tables, table, where in layered, units, values))
            if value and not low <= value * factor(unit, _USUAL_UNITS.label(key.unit)) <= high:
                odd.append((f"{name} = {value:g} {unit}", _meant(value, key, low, high)))
        if odd:
            meant = [unit for unit in odd[0][1] if all(unit in others for _, others in odd)]
            guess = f", but would be usual in {meant[0]}" if meant else ""
            yield Doubt(
                "unlikely-constant",
                f"In {where}, {listing(text for text, _ in odd)} {'are' if odd[1:] else 'is'} "
                f"unlikely{guess}. Give every number in the study's units, {units}: they are not "
                "converted.",
            )


def _meant(value: float, key: Key, low: float, high: float) -> list[str]:
    usual = _USUAL_UNITS.label(key.unit)
    return [u for u in _MISTAKEN_UNITS[key.unit] if low <= value * factor(u, usual) <= high]


def _softest(tables: Tables, material: Table, layered: bool, units: Units, values: Values) -> float:
    """A modulus in GPa reads like a rubber's or a foam's in MPa. Those are told by their company.

    A rubber is nearly incompressible, and a foam holds only a weak bond.
    """
    assert getattr(material, "record", None) is Isotropic and tables.specimen
    if resolve(dict(material)["poisson"], values) >= _RUBBERY_POISSON:
        return 0
    if not layered:
        return _SOFTEST_SOLID
    bond = tables.interfaces[tables.specimen.interface].resolved(values).strengths()[0]
    return float(min(_SOFTEST_LAYER, max(_SOFTEST_SOLID, 20 * bond * factor(units.stress, "MPa"))))
