"""The supports of the SLB and the ELS, and the MMB's heavy lever, against beam theory."""

import numpy as np
import pytest

from delamx.simulation import simulate
from delamx.study import load_definition

YOUNG, WIDTH, ARM, SPAN, PRECRACK = 70_000, 10, 1, 100, 60
MODE_ONE, MODE_TWO = 0.1, 0.2


@pytest.mark.parametrize(
    ("kind", "length", "displacement", "intact", "cracked", "mode_two_share"),
    [("els", SPAN, 18, 1 / 2, 3 / 2, 1), ("slb", 2 * SPAN, 9, 1 / 4, 7 / 8, 3 / 7)],
)
def test_a_slender_beam(kind, length, displacement, intact, cracked, mode_two_share):
    """Compliance is (intact SPAN³ + cracked a³) / (E b h³), and G is P² C' / (2 b)."""
    beam = dict(kind=kind, length=length, precrack=PRECRACK, arm_thickness=ARM, width=WIDTH)
    law = dict(normal_work=MODE_ONE, shear_work=MODE_TWO, normal_strength=30, shear_strength=45)
    study = {
        "specimen": beam | dict(plane="stress", material="metal", interface="glue"),
        "loading": dict(displacement=displacement, steps=20),
        "materials": {"metal": dict(young=YOUNG, poisson=0.3)},
        "interfaces": {"glue": law | dict(law="bilinear", bk_exponent=2)},
    }
    result = simulate(load_definition(study).model({}), keep_fields=False, between_steps=False)
    compliance = result.displacement[1:] / result.load[1:] * YOUNG * WIDTH * ARM**3
    crack = np.cbrt((compliance - intact * SPAN**3) / cracked)
    # The arms turn a little at the crack's root, as if the crack were up to an arm longer.
    assert PRECRACK < crack[0] < PRECRACK + ARM
    assert PRECRACK + 10 < crack[-1] < SPAN - 10
    released = 3 * cracked * (result.load[-1] * crack[-1]) ** 2 / (2 * YOUNG * WIDTH**2 * ARM**3)
    assert released == pytest.approx(MODE_ONE + (MODE_TWO - MODE_ONE) * mode_two_share**2, rel=0.02)


@pytest.mark.parametrize(("lever", "center", "worth"), [(96.24, 60, 10.4), (41.76, 43.5, 18.4)])
def test_a_heavy_lever_lowers_the_peak_by_its_worth(lever, center, worth):
    """Raimondo's lever of 17.6 N, as the open-source project saullocastro/panels reports it.

    It is worth the load that releases as much energy, so both modes get the same toughness here.
    """
    light = {"specimen.lever": lever, "loading.steps": 10, "loading.displacement": lever / 18}
    light |= {f"interfaces.resin.{mode}_work": 0.3 for mode in ("normal", "shear")}
    light |= {f"interfaces.resin.{mode}_strength": 50 for mode in ("normal", "shear")}
    heavy = light | {"specimen.lever_weight": 17.6, "specimen.lever_center": center}
    peaks = [
        simulate(load_definition("mmb-im7-50", each).model({}), keep_fields=False).peak_load
        for each in (light, heavy)
    ]
    assert peaks[0] - peaks[1] == pytest.approx(worth, rel=0.03)
