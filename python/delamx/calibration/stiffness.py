"""Whether a file's stiffness can be the study's, and the likely cause if not."""

from collections.abc import Iterator, Mapping

import numpy as np

from delamx.calibration.coordinates import Coordinates
from delamx.calibration.local_model import LocalModel
from delamx.calibration.measured import HOW_TO_SWAP
from delamx.calibration.shapes import STIFFNESS
from delamx.doubts import Doubt
from delamx.errors import StudyError
from delamx.notation import number, span
from delamx.study import Definition
from delamx.units import factor

_ABSURD, _DOUBTFUL, _EXPLAINED = 2.5, 1.15, 1.5
_USUAL_UNITS = (("mm", "N"), ("mm", "kN"), ("in", "lbf"), ("m", "N"), ("µm", "N"), ("mm", "kgf"))


def check_stiffness(
    measured: float,
    model: LocalModel,
    coordinates: Coordinates,
    definition: Definition,
    stated: Mapping[str, str],
    loads: int,
) -> Iterator[Doubt]:
    """`model` is at the middle of the bounds, and `stated` has the file's units.

    Stiffnesses are told as the machine sees them, with the displacement of all `loads` together.
    """
    reach = np.abs(model.slopes[:, STIFFNESS]) @ coordinates.span / 2
    low, high = np.exp(model.shape[STIFFNESS] + np.array([-reach, reach])) / loads
    measured /= loads

    def within(stiffness: float, margin: float) -> bool:
        return bool(low / margin < stiffness < high * margin)

    unit = definition.units.stiffness if definition.units else ""
    expected = span(low, high, unit) if high > 1.01 * low else number(low, unit)
    told = f"stiffness is {number(measured, unit)}, where the study allows {expected}."
    if not within(measured, _ABSURD):
        causes = _causes(measured, definition, stated)
        likely = [cause for stiffness, cause in causes if within(stiffness, _EXPLAINED)]
        mend = " Or: ".join(likely) or "Check the columns, their units, and the study's dimensions."
        raise StudyError(f"its {told} {'The likely cause: ' * bool(likely)}{mend}")
    if not within(measured, _DOUBTFUL):
        halved = loads == 2 and within(measured / 2, _DOUBTFUL)
        mend = (
            "The file may hold one arm's displacement, where the total opening is expected."
            if halved
            else "Check the dimensions and the machine's own compliance, or fit a modulus."
        )
        yield Doubt("other-stiffness", f"The measured {told} {mend}")


def _causes(
    measured: float, definition: Definition, stated: Mapping[str, str]
) -> Iterator[tuple[float, str]]:
    """What the stiffness would be without each usual mistake."""
    system = definition.units
    study = (system.length, system.force) if system else ("mm", "N")

    def scale(length: str, force: str) -> float:
        return factor(force, study[1]) / factor(length, study[0])

    given = stated["displacement"], stated["load"]
    applied = scale(given[0] or study[0], given[1] or study[1]) if system else 1.0
    yield applied**2 / measured, f"load and displacement are swapped. {HOW_TO_SWAP}"
    mend = "" if system else ', and start the study with its own, like units = "mm, N, MPa"'
    options = [(given[0] or length, given[1] or force) for length, force in _USUAL_UNITS]
    for length, force in dict.fromkeys(options if not (system and all(given)) else _USUAL_UNITS):
        flags = f"--unit displacement={length} --unit load={force}"
        cause = f"the file is in {length} and {force}. State that with {flags}{mend}."
        yield measured / applied * scale(length, force), cause
