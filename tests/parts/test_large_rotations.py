"""Large rotations against the elastica and other closed forms."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import delamx

s = SimpleNamespace(**runpy.run_path(str(Path(__file__).with_name("studies.py"))))


def test_thin_arms_are_elasticas():
    loading = dict(displacement=25, steps=25)
    beam = dict(length=54, precrack=50, arm_thickness=0.25, large_rotations=True)
    result = s.solved(s.coupon("dcb", s.UNBREAKABLE, loading, "plain", **beam))
    length, rigidity = 50 + 0.67 * 0.25, 70000 * 25 * 0.25**3 / 12
    load = np.interp([0.3243, 0.6034, 0.9869], 2 * result.displacement / length, result.load)
    s.agree("load", load * length**2 / rigidity, [0.5, 1, 2], 0.02)


@pytest.mark.parametrize(("load", "share"), [(0.5, 0.9684), (1, 0.8903), (2, 0.7045)])
def test_an_elastica_cracks_at_its_release_rate(load, share):
    length, rigidity = 40 + 0.67 * 0.4, 70000 * 0.4**3 / 12
    force = load * rigidity / length**2
    work = share * (force * length) ** 2 / rigidity
    loading = dict(displacement=30, steps=15, until=dict(delaminated_length=3))
    beam = dict(length=48, precrack=38, arm_thickness=0.4, large_rotations=True)
    result = s.solved(s.coupon("dcb", s.bond(work, 150 * work**0.5), loading, "plain", **beam))
    end = result.crack_length[-1] + 0.67 * 0.4
    s.agree("load", result.load[-1] * end**2 / (25 * rigidity), load * end / length, 0.02)


def lift_of_pin(force, moment, rigidity, height, block):
    """By the elastica, from the root's moment to that of the pin about its rigid block."""

    def slopes(_, state):
        angle, moment, _ = state
        return moment / rigidity, -force * np.cos(angle), np.sin(angle)

    def at_block(_, state):
        return state[1] - force * (block * np.cos(state[0]) - height * np.sin(state[0]))

    at_block.terminal = True
    angle, _, lift = solve_ivp(slopes, (0, 1e3), (0, moment, 0), events=at_block, rtol=1e-8).y[
        :, -1
    ]
    return lift + block * np.sin(angle) + height * (np.cos(angle) - 1)


@pytest.mark.parametrize(("pin", "block"), [(0, 0), (4, 0), (6, 8), (0, 12)])
def test_blocks_follow_the_elastica_and_williamss_corrections(pin, block):
    loading = dict(displacement=12, steps=6)
    beam = dict(length=68, precrack=40, arm_thickness=0.6, large_rotations=True)
    beam |= dict(pin_height=pin, block_length=block)
    result = s.solved(s.coupon("dcb", s.bond(0.15, 40), loading, "plain", **beam))
    assert result.delaminated_length[-1] > 3
    a, d = result.crack_length[-1] + 0.67 * 0.6, 2 * 12
    height = pin + 0.3 if pin or block else 0
    f = 1 - 0.3 * (d / a) ** 2 - 1.5 * d * height / a**2
    n = 1 - (block / a) ** 3 - 9 / 8 * (1 - (block / a) ** 2) * d * height / a**2
    n -= 9 / 35 * (d / a) ** 2
    force, rigidity = result.load[-1] / 25, 70000 * 0.6**3 / 12
    lift = lift_of_pin(force, np.sqrt(0.15 * rigidity), rigidity, height, block)
    s.agree("lift", 12, lift, 0.01)
    corrected = 3 * force * d * f / (2 * a * n) / 0.15
    print(f"F = {f:.3f}, N = {n:.3f}, G: {corrected - 1:+.2%}")
    # The corrections are the first terms of a series, which a high pin outruns.
    assert corrected == pytest.approx(1, abs=0.02) or f < 0.9


@pytest.mark.parametrize("angle", [60, 120])
def test_a_film_peels_at_kendalls_force(angle):
    """A bend turns the film against the axis along which it is pulled."""
    layers = [s.layer("base", "plain", 0.5), s.bonded("film", "plain", 0.05, span=[6, 32])]
    supports = [s.BED | dict(x=0), dict(face="right", layers=["film"], y=1)]
    study = s.part(32, layers, supports, s.bond(0.06, 10), 30, 10, dict(plane="stress"))
    result = s.solved(
        study,
        bends=[dict(span=[0, 3], angle=90 - angle)],
        patches=[s.opening("film", 14, 32)],
        loading__until=dict(delaminated_length=2),
        mesh__size=0.08,
    )
    p = result.load[-1] / 25
    s.agree("G", p * (1 - np.cos(np.radians(angle))) + p**2 / (2 * 70000 * 0.05), 0.06, 0.02)


def test_cracked_lap_shear_grows_at_a_constant_load():
    result = s.solved(s.cracked_lap_shear(s.bond(0.5, 40), 1.09, 3), mesh__size=0.4)
    growing = result.delaminated_length > 5
    s.agree("G", (result.load[growing] / 25) ** 2 / (4 * 70000), 0.5, 0.02)


def test_cracked_lap_shear_has_its_mode_mix():
    """The shear force at the tip adds to mode I, in proportion to the root of the load."""
    study = s.cracked_lap_shear(s.bond(0.5, 40), 1, 1)
    (high,), (low,) = (s.release_rates(study, force=force) for force in (7500, 1875))
    s.agree("G", high.energy_release_rate, 300**2 / (4 * 70000), 0.02)
    print("mode I:", 1 - high.mode_mix, 1 - low.mode_mix)
    s.agree("mode I", 1 - (2 * low.mode_mix - high.mode_mix), 0.205, 0.05)


BUCKLING_STRAIN = np.pi**2 / 12 * (0.1 / 10) ** 2
FILM = s.part(
    24,
    [s.layer("base", "rigid", 0.9), s.bonded("film", "plain", 0.1)],
    [s.PULLED[0], s.PULLED[1] | dict(x=-1), s.BED],
    s.bond(0.01, 10),
    4 * BUCKLING_STRAIN * 24,
    16,
    patches=[s.opening("film", 2, 22)],
)


def test_a_flat_film_buckles_at_its_load_and_the_same_way_each_time():
    result, again = s.solved(FILM), s.solved(FILM)
    assert np.array_equal(result.load, again.load)
    rise = np.array([result.openings(step).normal.max() for step in range(17)]) / 0.1
    assert rise[:4].max() < 1e-3
    s.agree("rise", rise[[8, 16]], np.sqrt(4 / 3 * np.array([1, 3])), 0.02)
    (critical,) = np.roots(np.polyfit(np.arange(5, 9) / 4, rise[5:9] ** 2, 1))
    s.agree("critical strain", critical, 1, 0.02)


@pytest.mark.parametrize("steps", [24, 6])
def test_a_blister_spreads_at_its_release_rate(steps):
    end = dict(displacement=6.6 * BUCKLING_STRAIN * 30, until=dict(delaminated_length=2))
    result = s.solved(
        FILM,
        specimen__length=30,
        patches=[s.opening("film", 5, 25)],
        loading=end | dict(steps=steps),
        interfaces__bond=s.bond(1e-3, 2.5),
        mesh__size=0.1,
    )
    strain = result.displacement[-1] / 30
    critical = BUCKLING_STRAIN * (20 / result.crack_length[-1]) ** 2
    s.agree("G", 0.1 * 70000 * (strain - critical) * (strain + 3 * critical) / 2, 1e-3, 0.02)


@pytest.mark.parametrize("times", [4, 6, 9])
def test_a_blister_has_its_release_rate_in_fatigue(times):
    tips = s.release_rates(FILM, displacement=times * BUCKLING_STRAIN * 24)
    assert sorted(tip.direction for tip in tips) == [-1, 1]
    expected = 0.1 * 70000 * BUCKLING_STRAIN**2 * (times - 1) * (times + 3) / 2
    s.agree("G", [tip.energy_release_rate for tip in tips], expected, 0.02)


@pytest.mark.parametrize("steps", [1, 12])
def test_a_straight_column_buckles_at_eulers_load(steps):
    layers = [s.layer("a", "plain", 0.5), s.bonded("b", "plain", 0.5)]
    grips = [s.GRIPS[0], s.GRIPS[1] | dict(x=-1)]
    result = s.solved(s.part(80, layers, grips, s.UNBREAKABLE, 0.12, steps), mesh__size=0.5)
    s.agree("load", result.load[-1], 4 * np.pi**2 * 70000 * 25 / 12 / 80**2, 0.01)


def test_a_single_lap_has_goland_and_reissners_moment():
    layers = [
        s.layer("a", "plain", 1, span=[0, 180]),
        s.bonded("b", "plain", 1, span=[140, 320], level=1),
    ]
    result = s.solved(s.part(320, layers, s.GRIPS, s.UNBREAKABLE, 0.16, 4), mesh__size=0.5)
    for step in (2, 4):
        field, p = result.field(step), result.load[step] / 25
        rate = np.sqrt(p / (70000 / 12))
        x, y = field.strip_points.T
        near = (x > 130) & (x < 137)
        # The moment decays exponentially away from the overlap.
        shapes = np.column_stack([x**0, 12 * (y - 0.5) * np.exp(rate * (x - 140))])[near]
        moment = np.linalg.lstsq(shapes, field.stress[near, 0], rcond=None)[0][1]
        k = 1 / (1 + np.sqrt(8) * np.tanh(20 * rate / np.sqrt(8)))
        s.agree(f"k = {k:.3f}", moment / (p / 2), k, 0.05)


def test_failure_index_turns_with_the_material():
    """A bar, hinged at one end, is swung through 60 degrees and stretched."""
    layers = [s.layer("a", "carbon", 0.5), s.bonded("b", "carbon", 0.5)]
    swung = 1.005 * 20 * np.exp(1j * np.pi / 3) - 20
    ends = [dict(face="left", x=0, y=0), dict(face="right", x=swung.real, y=swung.imag)]
    study = s.part(20, layers, ends, s.UNBREAKABLE, 1, 10, dict(plane="stress"))
    result = s.solved(study, materials__carbon__fiber_strength=1500, mesh__size=0.25)
    field = result.field()
    s.agree("index", s.along(field, field.failure_index, 10, 0.3), 161000 * 0.005 / 1500, 0.02)


@pytest.mark.parametrize("shortening", [0.1, 0.2])
def test_a_crushed_block_warns_of_its_strain(shortening):
    layers = [s.layer("a", "plain", 2), s.bonded("b", "plain", 2)]
    ends = [dict(face="left", x=0), dict(face="right", x=-1)]
    result = s.solved(s.part(2, layers, ends, s.UNBREAKABLE, 2 * shortening, 10), mesh__size=0.5)
    green = shortening - shortening**2 / 2
    found = [each for each in result.warnings if each.kind == "large-strain"]
    assert len(found) == (green > 0.15)
    assert all(f"{green:.0%}" in each for each in found)


@pytest.mark.filterwarnings("ignore:Nothing cracks")
@pytest.mark.parametrize("name", ["enf-im7", "mmb-im7-50"])
def test_faces_in_contact_have_the_initial_stiffness_of_small_rotations(name):
    changes = {"loading.displacement": 0.1, "loading.steps": 1}
    small, large = (
        delamx.load(name, changes | {"specimen.large_rotations": turns}).simulate().stiffness
        for turns in (False, True)
    )
    s.agree("stiffness", large, small, 1e-3)


def test_a_rigid_turn_stores_nothing():
    """Beyond its crack, a DCB with one thin arm follows the other arm's end."""
    study = s.dcb(40, 20, ("carbon", 0.2), ("carbon", 2), s.bond(5, 100), 18, 9)
    study["supports"] = [
        s.GRIPS[0] | dict(layers=["lower"]),
        dict(face="left", layers=["upper"], y=1),
    ]
    result = s.solved(study)
    field, openings = result.field(), result.openings()
    tail = field.strip_points[:, 0] > 36
    before, after = (
        points[tail] @ [1, 1j] for points in (field.points, field.points + field.displacement)
    )
    turn = np.vdot(before - before.mean(), after - after.mean())
    print(f"turned by {np.angle(turn, deg=True):.0f} degrees")
    assert abs(np.angle(turn, deg=True)) > 30
    assert np.abs(field.stress[tail]).max() < 1e-4 * np.abs(field.stress).max()
    far = openings.points[:, 0] > 36
    assert np.abs(openings.shear_traction[far]).max() < 1e-4 * 100


COUPONS = {
    "dcb": (1.6, {}),
    "enf": (2.6, {}),
    "mmb": (3, dict(lever=40, lever_center=20)),
    "slb": (2.6, {}),
    "els": (17, {}),
}


def furnished(kind, scale, large_rotations):
    """With all that a coupon can have. Loads and displacements go with `scale` if it is small."""
    end, keys = COUPONS[kind]
    keys = keys | dict(lever_weight=15 * scale) if keys else {}
    law = s.bond(0.2 * scale**2, 25 * scale, shear_work=0.4 * scale**2)
    law |= dict(bridging_work=0.2 * scale**2, bridging_strength=2 * scale)
    loading = dict(displacement=end * scale, steps=10)
    study = s.coupon(kind, law, loading, large_rotations=large_rotations, **keys)
    pocket = dict(center=[3, 0.7], radii=[1, 0.5], material="resin")
    void = dict(center=[7, -0.7], radii=[0.6, 0.35], material="void")
    return s.solved(study, inclusions=[pocket, void])


@pytest.mark.parametrize("kind", COUPONS)
def test_coupons_tend_to_small_rotations(kind):
    small, slight = furnished(kind, 1, False), furnished(kind, 0.01, True)
    assert small.delaminated_length[-1] > 5
    s.same_curve("load", slight.load / 0.01, small.load, 0.003)
    s.agree("work", slight.work / 0.01**2, small.work, 0.003)
