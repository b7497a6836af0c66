"""The bilinear law, with fibre bridging."""

from dataclasses import dataclass
from typing import Annotated

from delamx.reading.declared import Rule
from delamx.reading.keys import Key
from delamx.reading.kinds import POSITIVE, Physical
from delamx.simulation.laws.law import Law

_POSITIVE = Physical(POSITIVE)


def _stiffness_fault(stiffness: float | None, strength: float, work: float) -> str | None:
    least = strength**2 / (2 * work)
    if stiffness is None or stiffness > least:
        return None
    return (
        f"must be above normal_strength^2 / (2 normal_work) = {least:.6g}, or the interface "
        "stores more than its toughness before it softens. Raise it, or remove it."
    )


@dataclass(frozen=True)
class Bilinear(Law):
    """The traction rises to the strength, and then falls linearly. Damage is permanent."""

    law = "bilinear"
    cells_per_softening = (6.0, 6.0)
    rules = (Rule(("stiffness", "normal_strength", "normal_work"), _stiffness_fault),)

    normal_strength: Annotated[float, Key(_POSITIVE, "Peak traction in mode I.", "stress")]
    shear_strength: Annotated[float, Key(_POSITIVE, "Peak traction in mode II.", "stress")]
    bk_exponent: Annotated[
        float, Key(_POSITIVE, "Exponent of the Benzeggagh-Kenane mixed-mode criterion.")
    ]
    stiffness: Annotated[
        float | None,
        Key(
            _POSITIVE,
            "Slope before damage; above strength² / (2 work).",
            "stress / length",
            "chosen by the solver",
        ),
    ] = None
    bridging_work = 0.0
    bridging_strength = 0.0

    def strengths(self) -> tuple[float, float]:
        return self.normal_strength, self.shear_strength

    def softening_slopes(self) -> tuple[float, float]:
        return (
            self.normal_strength**2 / (2 * self.normal_work),
            self.shear_strength**2 / (2 * self.shear_work),
        )

    def for_solver(self, arm_stiffness: tuple[float, float]) -> tuple[str, dict[str, float]]:
        normal, shear = self.softening_slopes()
        # Stiff enough that no mode adds 2% to an arm's compliance.
        penalty = 50 * max(arm_stiffness[0], arm_stiffness[1] * normal / shear, normal)
        bridged = self.bridging_work > 0 and self.bridging_strength > 0
        return self.law, {
            "normal_work": self.normal_work,
            "shear_work": self.shear_work,
            "normal_strength": self.normal_strength,
            "shear_strength": self.shear_strength,
            "bk_exponent": self.bk_exponent,
            "stiffness": self.stiffness or penalty,
            "bridging_work": self.bridging_work * bridged,
            "bridging_strength": self.bridging_strength * bridged,
        }
