"""A formula is labelled with a unit only where that is certain enough."""

from pathlib import Path

import pytest

import delamx


@pytest.mark.parametrize(
    ("formula", "unit"),
    [("peak_load", "N"), ("1e-3 * peak_load", ""), ("0.5 * peak_load + 0.5 * onset_load", "N")],
)
def test_a_scaled_result_has_no_unit(formula, unit):
    definition = delamx.load("dcb-t300", {"units": "mm, N, MPa"})._definition
    assert definition.unit_of_formula(formula) == unit


@pytest.mark.parametrize(("units", "unit"), [("mm, N, MPa", "K"), ("in, lbf, psi", "degrees")])
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_change_of_temperature_has_a_unit(units, unit):
    joint = Path(__file__).parents[2] / "examples" / "joint" / "joint.toml"
    assert delamx.load(joint, {"units": units})._definition.unit_of("cooling") == unit
