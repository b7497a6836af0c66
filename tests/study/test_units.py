import pytest

from delamx import units
from delamx.study import load_definition


@pytest.mark.parametrize(
    ("unit", "to", "expected"),
    [
        ("KN", "N", 1e3),
        ("mN", "MN", 1e-9),
        ("μm", "mm", 1e-3),
        ("in", "mm", 25.4),
        ("lbf", "N", 4.448222),
        ("Msi", "GPa", 6.894757),
        ("N/mm^2", "Mpa", 1),
        ("J/m2", "N/mm", 1e-3),
        ("in-lb/in²", "J/m²", 175.1268),
        ("rad", "°", 57.29578),
    ],
)
def test_factors(unit, to, expected):
    assert units.factor(unit, to) == pytest.approx(expected, rel=1e-6)


def test_units_that_do_not_convert():
    assert units.dimension_of("mn") is None
    with pytest.raises(ValueError, match="measures length"):
        units.factor("mm", "N")
    with pytest.raises(ValueError, match='"furlong" is not a known unit'):
        units.factor("mm", "furlong")


@pytest.mark.parametrize("system", units.SYSTEMS.values(), ids=str)
def test_each_system_is_consistent(system):
    length, force = units.factor(system.length, "m"), units.factor(system.force, "N")
    assert units.factor(system.stress, "Pa") == pytest.approx(force / length**2)
    assert units.factor(system.energy, "J") == pytest.approx(force * length)
    for unit in (system.toughness, system.stiffness):
        assert units.factor(unit, "N/m") == pytest.approx(force / length)


@pytest.mark.parametrize(
    "text", ["mm,N,MPa", "N mm", "MM/N/MPA", "mm; N; N/mm²", ["mm", "N", "MPa"]]
)
def test_ways_to_name_a_system(text):
    study = load_definition("paper-plain", {"units": text})
    assert str(study.units) == "mm, N, MPa"
    assert study.model({}).specimen == load_definition("paper-plain").model({}).specimen


@pytest.mark.parametrize("text", ["mm, N, GPa", "mm, kN, GPa", "mm", "", "metric"])
def test_other_systems_are_refused(text, refusal):
    assert '"in, lbf, psi"' in refusal(load_definition, "paper-plain", {"units": text})
