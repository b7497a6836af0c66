"""The one style in which numbers are written for people."""

import math

_PLAIN_MAGNITUDES = range(-4, 5)  # From 0.0001 to 99999. Others get an exponent.
DESIGN_DIGITS = 6
_ROUND_OFF = 1e-9  # Of a value. An error as small is that of the arithmetic, or of a solver.


def number(value: float | None, unit: str = "", digits: int = 4) -> str:
    """Like 151.7 N, 12340 or 1.116e-5: `digits` significant ones at most."""
    if value is None or math.isnan(value):
        return "unknown"
    if math.isinf(value):
        return _with_unit(str(value), unit)
    mantissa, exponent = f"{value + 0.0:.{digits - 1}e}".split("e")
    if int(exponent) in _PLAIN_MAGNITUDES:
        return _with_unit(f"{float(f'{mantissa}e{exponent}'):.15g}", unit)
    return _with_unit(f"{float(mantissa):.15g}e{int(exponent)}", unit)


def with_error(value: float, error: float | None, unit: str = "") -> str:
    """The error to two digits, and the value to the same place. Round-off is left out."""
    if error is None or not _ROUND_OFF * abs(value) < error < math.inf:
        return number(value, unit)
    magnitude = math.floor(math.log10(max(abs(value), error)))
    exponent = 0 if magnitude in _PLAIN_MAGNITUDES else max(magnitude, -300)
    decimals = max(exponent + 1 - math.floor(math.log10(error)), 0)
    both = " ± ".join(f"{each / 10.0**exponent:z.{decimals}f}" for each in (value, error))
    return _with_unit(f"({both})e{exponent}" if exponent else both, unit)


def within_scatter(value: float, sigma: float, unit: str = "") -> str:
    """A design's value to between a tenth and a hundredth of its sigma, or without one in full."""
    if not sigma or not math.isfinite(value / sigma):
        return number(value, unit, DESIGN_DIGITS)
    return number(round(value, 1 - math.floor(math.log10(sigma))), unit, 15)


def span(low: float, high: float, unit: str = "") -> str:
    return f"{number(low)} to {number(high, unit)}"


def percent(share: float) -> str:
    """Like 95% or 2.5%. Only all is written as 100%."""
    digits = 3
    while share < 1 and digits < 15 and number(100 * share, digits=digits) == "100":
        digits += 1
    return f"{number(100 * share, digits=digits)}%"


def change(share: float, error: float | None = None) -> str:
    """A relative change, like +12.3% or +12.3% ± 0.4%."""
    return f"{share:+z.1%}" + (f" ± {error:.1%}" if error and error >= 0.0005 else "")


def titled(name: str, unit: str) -> str:
    """The label of an axis or a column, like "load (N)"."""
    return f"{name} ({unit})" if unit else name


def _with_unit(text: str, unit: str) -> str:
    return f"{text}{unit}" if unit in ("", "°") else f"{text} {unit}"
