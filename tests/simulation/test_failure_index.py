"""The failure index, against closed forms and against the stresses of every step."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pytest

from delamx.simulation import simulate
from delamx.simulation.laws import Bilinear
from delamx.simulation.materials import Isotropic, Orthotropic
from delamx.simulation.model import Inclusion, Model
from delamx.simulation.refinement import refined
from delamx.simulation.specimens import Coupon, Layer
from delamx.simulation.specimens.dcb import Dcb
from delamx.simulation.specimens.enf import Enf
from delamx.simulation.specimens.fixtures import end_face, steady
from delamx.simulation.supports import LOAD_PARAMETER, Supports, Tie, X, Y
from delamx.study import load_definition

GLUE = Bilinear(normal_work=1, shear_work=1, normal_strength=10, shear_strength=10, bk_exponent=2)
RESIN = Isotropic(3000, 0.3, tensile_strength=60)
PLY = Orthotropic(140_000, 10_000, 5000, 3500, 0.3, 0.43, 2000, 50, 80)
MEASURED = replace(PLY, fiber_compressive_strength=1200, transverse_compressive_strength=200)
STRONG_MATRIX = {"materials.matrix.tensile_strength": 1}


@dataclass(frozen=True, kw_only=True)
class Bar(Coupon):
    """Pulled along its length."""

    kind, driven = "bar", "one end"
    sense: int = 1
    """Or pushed, by -1."""

    def supports(self):
        ties = (
            Tie(end_face(self, end, arm), X, motion)
            for end, motion in (("left", ()), ("right", ((LOAD_PARAMETER, self.sense),)))
            for arm in ("lower", "upper")
        )
        return Supports(ties=tuple(ties)) + steady(self, Y)


def pulled(*layers, strain=1e-3, plane="stress", inclusions=()):
    bar = Bar(
        length=20, precrack=0, width=1, upper=layers, lower=layers, interface=GLUE, plane=plane
    )
    bar = replace(bar, sense=int(math.copysign(1, strain)))
    return Model(bar, inclusions, (0, abs(strain) * bar.length))


def index_by_planes(stress, ply):
    """From the stresses in a ply's axes, by trying the planes that hold its fibres."""
    s11, s22, s33, s23, s13, s12 = (each[:, None] for each in stress.T)
    turn = np.linspace(0, np.pi, 180, endpoint=False)
    normal = s22 * np.cos(turn) ** 2 + s33 * np.sin(turn) ** 2 + s23 * np.sin(2 * turn)
    across = np.where(normal > 0, ply.transverse_strength, ply.transverse_compressive_strength)
    along = np.where(s11 > 0, ply.fiber_strength, ply.fiber_compressive_strength)
    matrix = np.hypot(normal / across, np.hypot(s12, s13) / ply.shear_strength)
    return np.maximum(abs(s11) / along, matrix).max(axis=1)


def corner_angles(field):
    corners = field.points[field.triangles] @ [1, 1j]
    return abs(np.angle((np.roll(corners, 1, 1) - corners) / (np.roll(corners, 2, 1) - corners)))


def shipped(name, design=None, **changes):
    definition = load_definition(name, changes)
    return definition.model(definition.values(design))


def kirsch_mean(hole, radius):
    """Of the stress along the pull, over the part of a disc round the hole's edge that is solid."""
    grid = radius * np.linspace(-1, 1, 500)
    z = grid[:, None] + 1j * (hole + grid)
    z = z[(abs(z) > hole) & (abs(z - 1j * hole) < radius)]
    near, turn = (hole / abs(z)) ** 2, 2 * np.angle(z)
    return np.mean(1 - 1.5 * near * np.cos(turn) + (1.5 * near - 1) * near * np.cos(2 * turn))


@pytest.mark.parametrize(
    ("share", "tolerance"), [(1, 0.01), (0.5, 0.01), (0.2, 0.05), (0.02, 0.05)]
)
@pytest.mark.parametrize("center", [(10, 2), (10.07, -1.93)], ids=str)
def test_kirschs_hole(share, tolerance, center):
    hole = 0.2
    material = replace(RESIN, averaging_radius=share * hole)
    void = Inclusion(center, (hole, hole), 0, None, None)
    result = simulate(pulled(Layer(material, 5), inclusions=(void,)))
    remote = result.load[1] / 10 / material.tensile_strength
    expected = remote * kirsch_mean(hole, share * hole)
    assert result.failure_index == pytest.approx(expected, rel=tolerance)
    assert np.abs(np.subtract(result.failure.point, center)) == pytest.approx((0, hole), abs=0.06)


@pytest.mark.parametrize("radius", [0.02, 0.2])
def test_the_underside_of_a_bent_beam(radius):
    material = replace(RESIN, averaging_radius=radius)
    arm = (Layer(material, 1),)
    beam = Enf(length=80, precrack=5, width=10, upper=arm, lower=arm, interface=GLUE)
    result = simulate(Model(beam, (), (0, 0.5)))
    at_the_surface = result.load[1] * 80 / 4 / (10 * 2**2 / 6)
    # Half a disc has its centroid this far inside. The nose's width takes 1% off the moment.
    expected = at_the_surface * (1 - 4 * radius / (3 * math.pi)) / material.tensile_strength
    assert result.failure_index == pytest.approx(expected, rel=0.015)
    assert result.failure.point == pytest.approx((beam.middle, -1), abs=0.2)
    assert (result.failure.place, result.failure.mode) == ("lower.1", "tension")


@pytest.mark.parametrize(
    ("angle", "mode"),
    [
        (0, "tension along the fibres"),
        (10, "shear along the fibres"),
        (-45, "tension across the fibres"),
        (90, "tension across the fibres"),
    ],
)
def test_an_off_axis_ply_follows_hashin_and_rotem(angle, mode):
    result = simulate(pulled(Layer(PLY, 1, angle)))
    stress = result.load[1] / 2
    c, s = math.cos(math.radians(angle)), math.sin(math.radians(angle))
    fibres = stress * c * c / PLY.fiber_strength
    matrix = stress * math.hypot(s * s / PLY.transverse_strength, c * s / PLY.shear_strength)
    assert result.failure_index == pytest.approx(max(fibres, matrix), rel=1e-6)
    assert result.failure.mode == mode


@pytest.mark.parametrize(
    ("angle", "mode"),
    [
        (0, "compression along the fibres"),
        (10, "shear along the fibres"),
        (-45, "shear along the fibres"),
        (75, "compression across the fibres"),
        (90, "compression across the fibres"),
    ],
)
def test_a_pushed_off_axis_ply_follows_hashin(angle, mode):
    result = simulate(pulled(Layer(MEASURED, 1, angle), strain=-1e-3))
    c, s = math.cos(math.radians(angle)), math.sin(math.radians(angle))
    s11, s22, s12 = -result.load[1] / 2 / result.failure_index * np.array([c * c, s * s, c * s])
    # His criteria of 1980 are 1 at failure. Here the transverse shear strength is 200 / 2.
    matrix = (s22 / 200) ** 2 + (s12 / 80) ** 2
    assert max(-s11 / 1200, matrix) == pytest.approx(1, rel=1e-6)
    assert (result.failure.mode, result.failure.assumption) == (mode, "")


@pytest.mark.parametrize(
    ("angle", "strength", "key"),
    [(0, 2000, "fiber_compressive_strength"), (90, 3 * 50, "transverse_compressive_strength")],
)
def test_a_crushed_ply_names_the_strength_that_was_assumed(angle, strength, key):
    result = simulate(pulled(Layer(PLY, 1, angle), strain=-0.02))
    assert result.failure_index == pytest.approx(result.load[1] / 2 / strength, rel=1e-6)
    [warning] = (warning for warning in result.warnings if warning.kind == "bulk-fails")
    assert f"{key} is taken as" in warning


@pytest.mark.parametrize(
    ("angle", "key"), [(0, "fiber_compressive_strength"), (90, "transverse_compressive_strength")]
)
def test_a_compressive_strength_alone_checks_only_compression(angle, key):
    ply = shipped("dcb-t300", **{f"materials.ply.{key}": 100}).specimen.material
    pushed, stretched = (simulate(pulled(Layer(ply, 1, angle), strain=e)) for e in (-1e-3, 1e-3))
    assert pushed.failure_index == pytest.approx(pushed.load[1] / 2 / 100, rel=1e-6)
    assert (stretched.failure_index or 0) < 1e-6


@pytest.mark.parametrize(
    ("angles", "weak", "mode"),
    [
        ((90, 0), {"fiber_compressive_strength": 100}, "compression along the fibres"),
        ((0, 90), {"transverse_compressive_strength": 10}, "compression across the fibres"),
        ((30, -60), {"transverse_compressive_strength": 10}, "compression across the fibres"),
        ((45, -15), {"shear_strength": 10}, "shear along the fibres"),
    ],
)
def test_the_search_finds_what_every_point_of_every_step_shows(angles, weak, mode):
    """The disc is so small that its mean is that of the cells that meet at its centre."""
    ply = replace(MEASURED, **weak, averaging_radius=1e-4)
    arm = tuple(Layer(ply, 0.5, angle) for angle in angles)
    law = replace(GLUE, normal_work=0.2, shear_work=0.3, normal_strength=20, shear_strength=30)
    beam = Enf(length=44, precrack=12, width=1, upper=arm, lower=arm, interface=law)
    result = simulate(Model(beam, (), tuple(np.linspace(0, 2, 11))), between_steps=False)
    assert result.crack_length[-1] > beam.precrack
    highest = 0
    for field in map(result.field, range(1, 11)):
        places = np.column_stack([field.points.round(9), field.layer])
        _, place, cells = np.unique(places, axis=0, return_inverse=True, return_counts=True)
        place, sums = place.ravel(), np.zeros((len(cells), 6))
        np.add.at(sums, place, field.ply_stress)
        expected = index_by_planes(sums / cells[:, None], ply)[place]
        # Where fine cells meet a coarse one, that one has no point to give its stress.
        turned = np.bincount(place[field.triangles].ravel(), corner_angles(field).ravel())
        whole = np.isclose(turned, 2 * np.pi)[place]
        assert whole.mean() > 0.4
        errors = abs(field.failure_index - expected)[whole]
        assert errors.max() < 0.005 * expected.max()
        highest = max(highest, expected.max())
    assert result.failure_index == pytest.approx(highest, rel=0.03)
    assert result.failure.mode == mode


def test_the_weakest_layer_is_named_and_warned_of():
    layers = Layer(PLY, 0.3), Layer(PLY, 0.1, 90), Layer(replace(RESIN, tensile_strength=None), 1)
    sound, broken = (simulate(pulled(*layers, strain=strain)) for strain in (4e-3, 6e-3))
    assert sound.failure_index == pytest.approx(4e-3 * PLY.e2 / PLY.transverse_strength, rel=0.01)
    assert broken.failure_index == pytest.approx(1.5 * sound.failure_index)
    assert broken.failure.place in ("upper.2", "lower.2")
    assert "bulk-fails" not in [warning.kind for warning in sound.warnings]
    assert "bulk-fails" in [warning.kind for warning in broken.warnings]


def test_splitting_a_layer_does_not_split_its_discs():
    changes = {"materials.ply.transverse_strength": 60, "loading.steps": 5}
    whole = shipped("dcb-bridging", **changes, **{"loading.displacement": 3})
    [layer] = whole.specimen.upper
    parts = tuple(replace(layer, thickness=share * layer.thickness) for share in (0.02, 0.98))
    split = replace(whole, specimen=replace(whole.specimen, upper=parts, lower=parts))
    assert simulate(split).failure_index == pytest.approx(simulate(whole).failure_index, rel=1e-3)


@pytest.fixture(scope="module")
def snapping():
    """The crack snaps past the paper's first inclusions."""
    loading = {"loading": {"displacement": 0.045, "steps": 45}}
    return shipped("paper-d2", [75, 150], **loading, **STRONG_MATRIX)


def test_the_field_shows_the_peak_and_nothing_else_changes(snapping):
    # A field is that of a step's end, so the loading stops before the snap.
    rising = simulate(replace(snapping, displacements=snapping.displacements[:38]))
    # The field's points are other centres than the search's.
    shown = np.nanmax(rising.field(rising.failure.step).failure_index)
    assert shown == pytest.approx(rising.failure_index, rel=0.03)

    result = simulate(snapping, between_steps=False)
    without = simulate(shipped("paper-d2", [75, 150], loading={"displacement": 0.045, "steps": 45}))
    assert without.failure_index is None
    np.testing.assert_array_equal(without.load, result.load)


def test_the_index_just_before_a_snap_does_not_depend_on_the_steps(snapping):
    few = replace(snapping, displacements=snapping.displacements[::9])
    expected = simulate(refined(snapping, steps=4), keep_fields=False).failure_index
    assert simulate(few, keep_fields=False).failure_index == pytest.approx(expected, rel=0.015)


def test_the_index_converges_at_the_corners_of_inclusions(snapping):
    given, fine = (simulate(refined(snapping, mesh), keep_fields=False) for mesh in (1, 2))
    assert given.failure_index == pytest.approx(fine.failure_index, rel=0.05)


@pytest.mark.parametrize(
    ("kind", "displacement", "weak_at"), [("dcb", 1, None), ("dcb", 1, 14), ("enf", 1.1, 17)]
)
def test_skipping_states_and_the_far_end_misses_no_peak(kind, displacement, weak_at):
    """A history's last state is always searched everywhere, so histories that end at each are."""
    arm = (Layer(replace(PLY, transverse_strength=50 if weak_at is None else 5000), 1),)
    law = replace(GLUE, normal_work=0.2, shear_work=0.3, normal_strength=20, shear_strength=30)
    beam = {"dcb": Dcb, "enf": Enf}[kind](
        length=44, precrack=12, width=1, upper=arm, lower=arm, interface=law
    )
    weak = replace(RESIN, tensile_strength=1)
    inclusions = (Inclusion((weak_at, -0.6), (0.3, 0.2), 0, weak, law),) if weak_at else ()
    steps = tuple(np.linspace(0, displacement, 81))
    indices = [
        simulate(Model(beam, inclusions, steps[:end]), False, between_steps=False).failure_index
        for end in range(81, 1, -3)
    ]
    assert indices[0] >= max(indices) * (1 - 1e-9)
