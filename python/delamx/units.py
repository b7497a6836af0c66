"""The systems of units that a study can state, and the factors between named units."""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import cache

_INCH, _POUND = 0.0254, 4.4482216152605
_PSI = _POUND / _INCH**2

# The size of each unit in metres, newtons and radians. Its first spelling is the one we print.
_SIZES: dict[str, dict[str, float]] = {
    "length": {
        "m|meter|meters|metre|metres": 1,
        "cm|centimeter|centimeters|centimetre|centimetres|Zentimeter": 1e-2,
        "mm|millimeter|millimeters|millimetre|millimetres": 1e-3,
        "µm|um|micron|microns|micrometer|micrometers|micrometre|micrometres|Mikrometer": 1e-6,
        "nm": 1e-9,
        'in|inch|inches|"|Zoll': _INCH,
        "mil|mils|thou": 1e-3 * _INCH,
        "ft|foot|feet": 12 * _INCH,
    },
    "force": {
        "N|newton|newtons": 1,
        "mN|millinewton|millinewtons": 1e-3,
        "cN": 1e-2,
        "daN|decanewton|decanewtons|Dekanewton": 10,
        "kN|kilonewton|kilonewtons": 1e3,
        "MN": 1e6,
        # A load that is stated as a mass is its weight.
        "kgf|kp|kilopond|kg|kgs|kilogram|kilograms|kilogram-force|Kilogramm": 9.80665,
        "gf|gram|grams|gram-force|Gramm": 9.80665e-3,
        "lbf|lb|lbs|pound|pounds|pound-force|pounds-force": _POUND,
        "ozf|oz|ounce|ounces|ounce-force": _POUND / 16,
        "kip|kips": 1e3 * _POUND,
    },
    "stress": {
        "Pa|N/m²": 1,
        "kPa": 1e3,
        "MPa|N/mm²": 1e6,
        "GPa|kN/mm²": 1e9,
        "psi|lbf/in²": _PSI,
        "ksi": 1e3 * _PSI,
        "Msi": 1e6 * _PSI,
    },
    "energy": {"J|N·m": 1, "mJ|N·mm": 1e-3, "kJ": 1e3, "in·lbf|lbf·in|in·lb": _INCH * _POUND},
    "toughness": {
        "J/m²|N/m": 1,
        "N/mm|kJ/m²|mJ/mm²|kN/m": 1e3,
        "kN/mm|J/mm²": 1e6,
        "lbf/in|lb/in|in·lbf/in²|in·lb/in²": _POUND / _INCH,
    },
    "angle": {"deg|degree|degrees|°|Grad": math.pi / 180, "rad|radian|radians": 1},
}
DIMENSIONS = tuple(_SIZES)


@dataclass(frozen=True)
class Units:
    """A consistent system, as the label of each dimension. `stiffness` is load over length."""

    length: str
    force: str
    stress: str
    energy: str
    toughness: str
    stiffness: str

    def __str__(self) -> str:
        return f"{self.length}, {self.force}, {self.stress}"

    def label(self, dimension: str) -> str:
        """The unit of a dimension, which is empty for a pure number."""
        mass = {"mm": "t", "m": "kg"}.get(self.length, f"{self.force}·s²/{self.length}")
        # Only differences of temperature occur. With inches, they may be on either scale.
        temperature = "degrees" if self.length == "in" else "K"
        others = {"mass": mass, "temperature": temperature, "angle": "deg", "cycles": "cycles"}
        return str({**vars(self), **others, "": ""}[dimension])


SYSTEMS = {
    str(units): units
    for units in (
        Units("mm", "N", "MPa", "mJ", "N/mm", "N/mm"),
        Units("m", "N", "Pa", "J", "J/m²", "N/m"),
        Units("in", "lbf", "psi", "in·lbf", "lbf/in", "lbf/in"),
    )
}


def unit_of(dimension: str, units: Units | None) -> str:
    """Empty for a study that states no units."""
    return units.label(dimension) if units else ""


def dimension_of(unit: str) -> str | None:
    """None if the unit is unknown. A stiffness has the dimension of a toughness."""
    found = _find(unit)
    return found[0] if found else None


def factor(unit: str, to: str) -> float:
    """What a number in `unit` is multiplied by to be in `to`. ValueError if there is no such."""
    one, other = _find(unit), _find(to)
    if one is None or other is None:
        raise ValueError(f'"{to if one else unit}" is not a known unit.')
    if one[0] != other[0]:
        raise ValueError(f'"{unit}" measures {one[0]}, but "{to}" measures {other[0]}.')
    return one[1] / other[1]


def _plain(unit: str) -> str:
    return re.sub(r"[\s^*·⋅.-]", "", unicodedata.normalize("NFKC", unit))


@cache
def _known() -> dict[str, tuple[str, float]]:
    return {
        _plain(spelling): (dimension, size)
        for dimension, sizes in _SIZES.items()
        for spellings, size in sizes.items()
        for spelling in spellings.split("|")
    }


def _find(unit: str) -> tuple[str, float] | None:
    """Case matters only where it tells units apart, as in mN and MN."""
    known, unit = _known(), _plain(unit)
    if unit in known:
        return known[unit]
    alike = {meaning for name, meaning in known.items() if name.casefold() == unit.casefold()}
    return alike.pop() if len(alike) == 1 else None
