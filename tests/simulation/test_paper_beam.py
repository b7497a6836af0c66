"""The paper's beam at default settings, against independent results."""

import math

import numpy as np
import pytest

import delamx

# From a separate body-fitted solver with quadratic triangles of size 0.05, in units of 1e-3: load
# at step 1, work to 0.03, work, and the tolerance of the work. Bridging moves it between meshes.
REFERENCE = {
    (): (0.4595, 0.2040, 0.6033, 0.005),
    (10, 45): (0.4624, 0.2246, 0.6951, 0.02),
    (20, 45): (0.4623, 0.2355, 0.6885, 0.02),
    (45, 45): (0.4617, 0.2724, 0.9900, 0.07),
    (60, 120): (0.4611, 0.2688, 1.1236, 0.07),
    (75, 150): (0.4617, 0.2700, 1.2131, 0.07),
}
MODULUS, SHEAR_MODULUS, ARM, TOUGHNESS = 200 / (1 - 0.3**2), 200 / 2.6, 1.3, 2.718e-5


def work_by_step(simulation):
    gained = (simulation.load[1:] + simulation.load[:-1]) * np.diff(simulation.displacement)
    return np.concatenate([[0], np.cumsum(gained)])


@pytest.mark.parametrize("design", REFERENCE, ids=str)
def test_matches_the_body_fitted_solver(shipped, design):
    simulation = shipped("paper-landscape" if design else "paper-plain", *design)
    first_load, early_work, work, tolerance = REFERENCE[design]
    assert 1e3 * simulation.load[1] == pytest.approx(first_load, rel=0.005)
    assert 1e3 * work_by_step(simulation)[30] == pytest.approx(early_work, rel=0.01)
    assert 1e3 * simulation.work == pytest.approx(work, rel=tolerance)


def test_growth_follows_beam_theory(shipped):
    """A Timoshenko arm of whatever length gives the compliance, at G = Gc."""
    simulation = shipped("paper-plain")
    bending, shearing = MODULUS * ARM**3 / 12, 5 / 6 * SHEAR_MODULUS * ARM
    length = np.linspace(5, 15, 1000)
    load = np.sqrt(TOUGHNESS / (length**2 / bending + 1 / shearing))
    displacement = load * (length**3 / (3 * bending) + length / shearing)
    growing = slice(25, 48)  # until the crack feels the clamp
    theory = np.interp(simulation.displacement[growing], displacement, load)
    np.testing.assert_allclose(simulation.load[growing], theory, rtol=0.01)


def test_work_equals_stored_plus_cohesive_energy_while_growth_is_stable(beam):
    simulation = beam(loading__steps=160)
    energy = simulation.elastic_energy + simulation.cohesive_energy
    np.testing.assert_allclose(work_by_step(simulation), energy, rtol=3e-4)


def test_a_snap_back_loses_energy_and_never_makes_any(shipped):
    simulation = shipped("paper-landscape", 75, 150)
    lost = work_by_step(simulation) - simulation.elastic_energy - simulation.cohesive_energy
    assert (simulation.load[2:] / simulation.load[1:-1]).min() < 0.8
    assert lost[-1] > 0.05 * simulation.work
    assert np.diff(lost).min() > -1e-3 * simulation.work


@pytest.mark.parametrize("design", [(20, 45), (60, 120)], ids=str)
def test_a_mirrored_design_gives_the_same_curve(shipped, design):
    mirrored = shipped("paper-landscape", *(180 - angle for angle in design))
    assert mirrored.work == pytest.approx(shipped("paper-landscape", *design).work, rel=1e-4)


def test_the_same_input_gives_the_same_bits(shipped):
    again = delamx.load("paper-landscape").simulate([45, 45])
    assert again.load.tobytes() == shipped("paper-landscape", 45, 45).load.tobytes()


def test_linear_elements_agree(shipped):
    linear = delamx.load("paper-plain", {"mesh.degree": 1}).simulate()
    assert 1e3 * linear.work == pytest.approx(REFERENCE[()][2], rel=0.005)


def test_native_agrees_with_ipopt_round_an_inclusion(beam):
    native, ipopt = (
        beam(
            ((0.6, 0), (0.25, 0.15), 20),
            loading__displacement=0.025,
            loading__steps=10,
            solver__method=method,
        )
        for method in ("native", "ipopt")
    )
    assert native.crack_length[-1] > 6.3
    np.testing.assert_allclose(native.load, ipopt.load, rtol=1e-3)


def test_the_displacement_field_meets_the_grips_and_the_openings(shipped):
    simulation = shipped("paper-landscape", 20, 45)
    field, openings = simulation.field(40), simulation.openings(40)
    gripped = np.isclose(field.points[:, 0], -5.5)
    np.testing.assert_allclose(
        field.displacement[gripped, 1], np.where(field.region[gripped], 0.04, -0.04)
    )
    first = np.flatnonzero(openings.inclusion < 0)[0]
    faces = []
    for arm in (0, 1):
        face = (field.region == arm) & (abs(field.points[:, 1]) < 1e-9)
        order = np.argsort(field.points[face, 0])
        faces.append(
            np.interp(
                openings.points[first, 0],
                field.points[face, 0][order],
                field.displacement[face, 1][order],
            )
        )
    assert math.isclose(faces[1] - faces[0], openings.normal[first], rel_tol=0.01)
