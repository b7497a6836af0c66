"""Cooling from the cure, against lamination theory."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

s = SimpleNamespace(**runpy.run_path(str(Path(__file__).with_name("studies.py"))))


def cooled(layers, plane="strain", large_rotations=False, displacement=1e-6, **changes):
    ends = [dict(face="left", x=0), dict(face="right", x=1)]
    specimen = dict(plane=plane, large_rotations=large_rotations)
    study = s.part(60, layers, ends, s.UNBREAKABLE, displacement, 1, specimen)
    return s.solved(study, loading__temperature_change=-100, **changes)


STIFF = dict(young=139400, poisson=0.3, expansion=-6e-7)


@pytest.mark.parametrize("large_rotations", [False, True])
def test_two_layers_curl(large_rotations):
    layers = [s.layer("a", "stiff", 1.5), s.bonded("b", "metal", 2)]
    result = cooled(layers, "stress", large_rotations, materials__stiff=STIFF)
    field = result.field(0)
    x, y = field.strip_points.T
    middle = np.abs(x - 30) < 15
    underside, metal = middle & (y == 0), middle & (field.layer == 1)
    curvature = 2 * np.polyfit(x[underside], field.displacement[underside, 1], 2)[0]
    s.agree("curvature", curvature, 1.0106e-3, 0.005)
    s.agree("force", 2 * np.polyfit(y[metal] - 2.5, field.stress[metal, 0], 1)[1], 49.59, 0.005)
    assert abs(result.load[0]) < 1e-3 * 49.59 * 25


@pytest.mark.parametrize("plane", ["stress", "strain"])
@pytest.mark.parametrize(("material", "angle"), [("metal", 0), ("carbon", 30), ("carbon", 90)])
@pytest.mark.parametrize("large_rotations", [False, True])
def test_one_material_has_no_stress(plane, material, angle, large_rotations):
    keys = dict(angle=angle) if angle else {}
    taper = [[10, 0.5], [40, 1.5]]
    layers = [s.layer("a", material, 2, **keys), s.bonded("b", material, taper, **keys)]
    field = cooled(layers, plane, large_rotations).field(0)
    # Held fast, it would have 34 or more.
    assert np.abs(field.ply_stress).max() < 0.01


def test_a_corner_springs_in_without_stress():
    loading = dict(displacement=1e-6, steps=1, temperature_change=-100)
    ends = [
        dict(face="left", x=0, y=0),
        dict(face="bottom", span=[10, 12], y=0),
        dict(face="right", x=1),
    ]
    field = s.solved(s.CORNER, loading=loading, supports=ends, specimen__plane="stress").field(0)
    x, y = field.strip_points.T
    first, second = (
        np.polyfit(x[leg & (y == 0)], field.displacement[leg & (y == 0), axis], 1)[0]
        for leg, axis in ((x < 20, 1), (x > 45, 0))
    )
    turned = -second - first
    s.agree("spring-in", turned, np.pi / 2 * 100 * (3e-5 + 1e-7), 0.01)
    assert np.abs(field.ply_stress).max() < 0.3


def lamination_theory(angles, strain=0.0):
    """Stresses 11, 22 and 12 in equal plies, cooled freely and then stretched at a fixed width."""
    e1, e2, g12, nu12, _ = s.CARBON.values()
    own = np.linalg.inv([[1 / e1, -nu12 / e1, 0], [-nu12 / e1, 1 / e2, 0], [0, 0, 1 / g12]])
    free = -100 * np.array([-1e-7, 3e-5, 0])
    turns = [
        np.array(
            [[c * c, n * n, c * n], [n * n, c * c, -c * n], [-2 * c * n, 2 * c * n, c * c - n * n]]
        )
        for c, n in zip(np.cos(np.radians(angles)), np.sin(np.radians(angles)), strict=True)
    ]
    common = np.linalg.solve(
        sum(t.T @ own @ t for t in turns), sum(t.T @ own @ free for t in turns)
    )
    return np.array([own @ (t @ (common + np.array([strain, 0, 0])) - free) for t in turns])


def laminate(angles):
    return [
        s.layer(f"ply {i}", "carbon", 0.5, angle=angle) | ({"interface": "bond"} if i == 1 else {})
        for i, angle in enumerate(angles)
    ]


@pytest.mark.parametrize("angles", [(0, 90, 90, 0), (0, 45, 90, 45, 0), (30, -30, -30, 30)])
@pytest.mark.parametrize("large_rotations", [False, True])
def test_a_laminate_has_the_stresses_of_lamination_theory(angles, large_rotations):
    field = cooled(laminate(angles), large_rotations=large_rotations).field(0)
    middle = np.abs(field.strip_points[:, 0] - 30) < 5
    found = field.ply_stress[middle][:, [0, 1, 5]]
    s.same_curve("stress", found, lamination_theory(angles)[field.layer[middle]], 0.005)


@pytest.mark.parametrize("large_rotations", [False, True])
def test_failure_index_adds_the_cooling_to_the_load(large_rotations):
    angles = (0, 90, 90, 0)
    strength = dict(materials__carbon__transverse_strength=60, supports=s.PULLED)
    result = cooled(laminate(angles), "strain", large_rotations, 0.18, **strength)
    s.agree("index", result.failure_index, lamination_theory(angles, 0.003)[1, 1] / 60, 0.01)
    assert result.failure.mode == "tension across the fibres"


@pytest.mark.parametrize(
    "keys",
    [
        dict(kind="dcb", pin_height=4, block_length=5, large_rotations=True),
        dict(kind="mmb", lever=40, lever_weight=15, lever_center=20),
        dict(kind="enf"),
    ],
    ids=lambda keys: keys["kind"],
)
def test_cooling_does_nothing_to_a_coupon_of_one_material(keys):
    """Loading blocks do not shrink, so the fibres must not. Nor may the arms get much thinner."""
    study = s.coupon(law=s.bond(0.3, 30), loading=dict(displacement=2.4, steps=8), **keys)
    study = s.changed(study, materials__carbon__expansion1=0)
    warm, cold = (s.solved(study, loading__temperature_change=change) for change in (0, -20))
    assert warm.delaminated_length[-1] > 3
    s.same_curve("load", cold.load, warm.load, 0.003)
    s.agree("absorbed", cold.absorbed_energy, warm.absorbed_energy, 0.005)


def test_residual_energy_adds_to_a_coupons_release_rate():
    study = {
        "specimen": dict(kind="dcb", length=120, precrack=50, interface="bond", plane="stress"),
        "upper": [dict(material="metal", thickness=2)],
        "lower": [dict(material="stiff", thickness=1.5)],
        "materials": s.MATERIALS | {"stiff": STIFF},
        "interfaces": {"bond": s.bond(0.3, 40)},
        "loading": dict(displacement=2.5, steps=20),
    }
    warm, cold = (s.solved(study, loading__temperature_change=change) for change in (0, -100))
    # The moment at the tip goes as the root of what the load must release.
    moment = [np.interp([60, 70], r.crack_length, r.load * r.crack_length) for r in (cold, warm)]
    s.agree("released", 0.3 * (1 - np.divide(*moment) ** 2), 0.0585, 0.05)


def test_a_symmetric_half_has_the_stresses_of_the_whole():
    ends = [dict(face="left", x=0), dict(face="right", x=1)]
    half = [s.layer("core", "carbon", 1.5), s.bonded("top", "metal", 2)]
    whole = [s.layer("base", "metal", 2), s.layer("core", "carbon", 3), half[1]]
    stresses = []
    for layers, held in ((half, [dict(face="bottom", y=0, clamped=True)]), (whole, [])):
        study = s.part(60, layers, ends + held, s.UNBREAKABLE, 1e-6, 1, dict(large_rotations=False))
        field = s.solved(study, loading__temperature_change=-100).field(0)
        middle = np.abs(field.strip_points[:, 0] - 30) < 5
        stresses.append(field.stress[middle & (field.layer == len(layers) - 1), 0].mean())
    s.agree("stress", *stresses, 0.002)
