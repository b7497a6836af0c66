"""Turns users' arguments into numbers and arrays, or says what is wrong with them."""

from numbers import Integral, Real
from reprlib import repr as short_repr
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from delamx.errors import StudyError

Floats: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.bool_]


def numbers(name: str, given: object) -> Floats:
    """A copy of `given` as real numbers; None becomes NaN."""
    try:
        if not np.iscomplexobj(given):  # type: ignore[arg-type]
            return np.array(given, dtype=float)
    except (TypeError, ValueError, OverflowError):
        pass
    raise StudyError(f"{name} must be a regular array of real numbers, not {short_repr(given)}")


def per_variable(name: str, given: object, count: int, *, broadcast: bool = True) -> Floats:
    """One finite number a variable; with `broadcast`, a single number stands for all."""
    array = numbers(name, given)
    if array.ndim == 0 and (broadcast or count == 1):
        array = np.full(count, array)
    if array.shape != (count,):
        raise StudyError(
            f"{name} must have one entry for each of the {count} variables, not {short_repr(given)}"
        )
    if not np.isfinite(array).all():
        raise StudyError(f"{name} must be finite, not {short_repr(given)}")
    return array


def flags(name: str, given: object, count: int) -> Flags:
    array = per_variable(name, False if given is None else given, count)
    if not np.isin(array, (0, 1)).all():
        raise StudyError(f"{name} must be True or False for each variable, not {short_repr(given)}")
    return array.astype(bool)


def integer(name: str, given: object, least: int, most: int | None = None) -> int:
    whole = isinstance(given, Integral) or (isinstance(given, float) and given.is_integer())
    if whole and not isinstance(given, bool):
        value: int = int(given)  # type: ignore[call-overload]
        if least <= value and (most is None or value <= most):
            return value
    allowed = f"of at least {least}" if most is None else f"from {least} to {most}"
    raise StudyError(f"{name} must be a whole number {allowed}, not {short_repr(given)}")


def real(name: str, given: object) -> float:
    if not isinstance(given, Real) or not np.isfinite(float(given)):
        raise StudyError(f"{name} must be a finite number, not {short_repr(given)}")
    return float(given)
