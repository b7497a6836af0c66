"""Kinds of input that users have reported as faults of other XFEM and cohesive codes."""

import numpy as np
import pytest

import delamx
from delamx.errors import StudyError

TILTED = ((0.8, 0), (0.25, 0.15), 20)
GAPS = [1e-3, 1e-6, 1e-9, 1e-12, 0, -1e-12, -1e-6]


@pytest.mark.parametrize("degree", [1, 2])
def test_the_mid_plane_may_be_close_to_a_mesh_line(beam, degree):
    works = [
        beam(mesh__shift=[gap, gap], mesh__degree=degree, loading__steps=8).work for gap in GAPS
    ]
    np.testing.assert_allclose(works, works[4], rtol=1e-4)


def test_an_ellipse_may_pass_close_to_a_node(beam):
    # With this length the coarse cells are 0.5 wide, so the circle meets nodes at 0.75 and 1.25.
    settings = {"specimen__length": 15.5, "mesh__size": 0.125}
    works = [beam(((1 + 0.125 * gap, 0), (0.25, 0.25), 0), **settings).work for gap in GAPS]
    np.testing.assert_allclose(works, works[4], rtol=2e-3)


@pytest.mark.parametrize("shift", [0, 0.5], ids=["along mesh lines", "through cells"])
def test_an_interface_dissipates_its_toughness_once(beam, shift):
    simulation = beam(mesh__shift=[shift, shift], loading__steps=20)

    def front(step):
        """Where the opening is critical."""
        openings = simulation.openings(step)
        last = np.flatnonzero(openings.normal > 1e-4)[-1]
        pair = [last + 1, last]
        return np.interp(1e-4, openings.normal[pair], openings.points[pair, 0])

    taken = simulation.cohesive_energy[20] - simulation.cohesive_energy[10]
    assert taken / (front(20) - front(10)) == pytest.approx(2.718e-5, rel=0.01)


@pytest.mark.parametrize("material", ["hard", "void"])
def test_an_ellipse_may_cross_touch_or_clear_the_mid_plane(beam, material):
    runs = [beam(((0.8, 0.15 + gap), (0.25, 0.15), 0, material)) for gap in (*GAPS, -1e-3)]
    for run in runs:
        # Once the crack is at the thin lip, which side it takes is a matter of chance.
        np.testing.assert_allclose(run.load[:11], runs[4].load[:11], rtol=0.01)
        assert run.crack_length[-1] > 8
        assert run.elastic_energy[-1] + run.cohesive_energy[-1] < 1.005 * run.work


@pytest.mark.parametrize("second", ["hard", "void"])
def test_inclusions_may_nearly_touch(beam, second):
    close, apart = (
        beam(((0.6, 0), (0.2, 0.15), 0), ((1 + gap, 0), (0.2, 0.15), 0, second)).work
        for gap in (1e-3, 1e-2)
    )
    assert close == pytest.approx(apart, rel=0.02)


def test_overlapping_and_protruding_inclusions_are_refused_by_number(beam):
    with pytest.raises(StudyError, match=r"inclusions? 1 .*2"):
        beam(TILTED, ((1.0, 0.1), (0.2, 0.2), 0))
    with pytest.raises(StudyError, match="inclusion 2"):
        beam(TILTED, ((3, 1.2), (0.2, 0.2), 0))


def in_units(law, length, stress):
    work = length * stress
    glue = {"law": law, "normal_work": 2.718e-5 * work, "shear_work": 1.166e-5 * work}
    if law == "bilinear":
        glue |= {
            "normal_strength": 0.08 * stress,
            "shear_strength": 0.06 * stress,
            "bk_exponent": 2,
        }
    else:
        glue |= {"normal_opening": 1e-4 * length, "shear_opening": 1e-4 * length}
    lengths = {"length": 15, "arm_thickness": 1.3, "precrack": 5.5, "width": 1}
    return {f"specimen__{key}": value * length for key, value in lengths.items()} | {
        "interfaces__glue": glue,
        "materials__matrix__young": 200 * stress,
        "materials__hard__young": 400 * stress,
        "loading__displacement": 0.04 * length,
    }


@pytest.mark.parametrize("law", ["xu-needleman", "bilinear"])
def test_any_consistent_units_give_the_same_result(beam, law):
    def solve(length, stress):
        inclusion = ((0.8 * length, 0), (0.25 * length, 0.15 * length), 20)
        return beam(inclusion, **in_units(law, length, stress))

    plain = solve(1, 1)
    for length, stress in [(1e-6, 1), (1e3, 1), (1, 1e9), (1e-3, 1e9)]:
        scaled = solve(length, stress)
        assert scaled.work / (length**3 * stress) == pytest.approx(plain.work, rel=1e-6)
        assert scaled.statistics.unknowns == plain.statistics.unknowns
        assert scaled.statistics.iterations == pytest.approx(plain.statistics.iterations, rel=0.1)


def test_a_short_precrack_snaps_back_and_its_work_converges():
    """A short ENF crack is unstable. The steps miss the snap by up to one step's work."""
    changes = {"specimen.precrack": 12, "loading.displacement": 3}
    runs = [
        delamx.load("enf-im7", changes | {"loading.steps": steps}).simulate()
        for steps in (25, 100, 400)
    ]
    assert (runs[2].load[2:] / runs[2].load[1:-1]).min() < 0.6
    for run in runs[:2]:
        assert abs(run.work - runs[2].work) < 0.5 * run.peak_load * run.displacement[1]


def random_inclusions(rng):
    """Ellipses in circles that keep clear of each other and of the surface."""
    placed = []
    for _ in range(rng.integers(2, 9)):
        radius = rng.uniform(0.12, 0.4)
        center = rng.uniform(-0.5, 2.5), rng.choice([0, rng.uniform(-1, 1) * (1.25 - radius)])
        if all(np.hypot(*np.subtract(center, c)) > radius + r[0] + 1e-3 for c, r, *_ in placed):
            radii = radius, radius * rng.uniform(0.4, 1)
            material = "void" if rng.random() < 0.3 else "hard"
            placed.append((center, radii, rng.uniform(0, 180), material))
    return placed


@pytest.mark.parametrize("seed", range(12))
def test_random_geometry_solves_and_obeys_thermodynamics(beam, seed):
    rng = np.random.default_rng(seed)
    settings = in_units("bilinear" if seed % 3 == 0 else "xu-needleman", 1, 1)
    if seed % 3 == 1:
        settings["interfaces__glue"]["irreversible"] = True
    simulation = beam(*random_inclusions(rng), mesh__shift=list(rng.uniform(-1, 1, 2)), **settings)

    energy = simulation.elastic_energy + simulation.cohesive_energy
    assert energy[1] == pytest.approx(simulation.load[1] * simulation.displacement[1], rel=0.01)
    assert energy[-1] < 1.005 * simulation.work
    assert (simulation.load[1:] > 0).all()
    if seed % 3 != 2:
        assert np.diff(simulation.dissipated_energy).min() > -1e-12 * simulation.work
