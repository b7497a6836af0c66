import re

import numpy as np
import pytest

from delamx.errors import StudyError
from delamx.study.checks import inclusions as geometry
from delamx.study.checks.ellipses import Shape, gap

ANGLE = {"period": 180, "sigma": 3.6}


def outlines_meet(one, other):
    """By brute force: how deep the outline of either ellipse gets into the other, if at all."""
    t = np.linspace(0, 2 * np.pi, 720)

    def depth(a, b):
        (ca, ra, aa), (cb, rb, ab) = a, b
        outline = (ra[0] * np.cos(t) + 1j * ra[1] * np.sin(t)) * np.exp(1j * np.radians(aa))
        seen = (outline + complex(*ca) - complex(*cb)) * np.exp(-1j * np.radians(ab))
        return 1 - np.hypot(seen.real / rb[0], seen.imag / rb[1]).min()

    return max(depth(one, other), depth(other, one))


def test_the_gap_has_the_sign_that_brute_force_gives():
    random = np.random.default_rng(0)
    apart = 0
    for _ in range(1500):
        radii, angles = random.uniform(0.05, 1, (2, 2)), random.uniform(-400, 400, 2)
        x, y = random.uniform(-1.5, 1.5, 2).tolist()
        depth = outlines_meet(((0, 0), radii[0], angles[0]), ((x, y), radii[1], angles[1]))
        shapes = [Shape(*r, (a, a)) for r, a in zip(radii.tolist(), angles.tolist(), strict=True)]
        if abs(depth) > 5e-3:
            assert (gap(*shapes, (x, x), (y, y)) > 0) == (depth < 0)
            apart += depth < 0
    assert 400 < apart < 1100


@pytest.mark.parametrize("unit", [1e-6, 1, 1e3])
@pytest.mark.parametrize("clear", [1e-3, 1e-6, 0, -1e-6])
def test_turning_ellipses_need_the_sum_of_their_major_radii(beam, refusal, unit, clear):
    reach = (0.5 + clear) * unit
    study = beam(
        ([0, 0], [0.25 * unit, 0.15 * unit], "a"),
        ([reach * np.cos(0.7), reach * np.sin(0.7)], [0.1 * unit, 0.25 * unit], "b"),
        overrides={f"specimen.{key}": 9 * unit for key in ("precrack", "arm_thickness")}
        | {"specimen.length": 20 * unit, "materials.matrix.young": 200 * unit},
        a=ANGLE,
        b=ANGLE,
    )
    if clear > 0:
        study.check()
        return
    message = refusal(study.check)
    assert "inclusion 1 " in message and "inclusion 2 " in message
    a, b = map(float, re.search(r"at a = (\S+), b = (\S+)\. ", message).groups())
    assert (a, b) == pytest.approx((np.degrees(0.7), np.degrees(0.7) + 90), abs=0.5)


def test_a_shared_variable_moves_its_inclusions_together(beam, refusal):
    slide = {"bounds": [0, 5], "sigma": 0.1}
    beam((["x", 0.2], [0.3, 0.19], 0), (["x", -0.2], [0.3, 0.19], 0), x=slide).check()

    # Kept square to each other, these never point at each other at once.
    def pair(second):
        return beam(([0, 0], [0.3, 0.1], "a"), ([0.55, 0], [0.1, 0.3], second), a=ANGLE, b=ANGLE)

    pair("a").check()
    assert "overlap" in refusal(pair("b").check)


def test_a_radius_may_also_set_a_position(beam):
    beam(
        ([1, "r"], ["r", "r"], 0), ([1, -0.1], [0.099] * 2, 0), r={"value": 0.3, "sigma": 0.05}
    ).check()


def test_the_box_reaches_three_sigmas_past_the_bounds(beam, refusal):
    def study(sigma):
        return beam(([1, 1], ["r", "r"], 0), r={"bounds": [0.1, 0.27], "sigma": sigma})

    study(0.0099).check()
    assert "leaves the beam at its top at r = 0.3003" in refusal(study(0.0101).check)


@pytest.mark.parametrize(
    ("center", "face"),
    [([9.3, 0], "far end"), ([-5.3, 0], "cracked end"), ([0, 1.2], "top"), ([0, -7], "bottom")],
)
def test_a_fixed_inclusion_outside_the_beam_is_refused_on_loading(beam, refusal, center, face):
    assert f"leaves the beam at its {face}" in refusal(beam, (center, [0.2, 0.1], 0))


def test_the_beam_itself_may_vary(beam, refusal):
    def study(longest):
        crack = {"bounds": [3, longest], "sigma": 0.1}
        return beam(([8, 0], [0.5, 0.1], 0), overrides={"specimen.precrack": "a"}, a=crack)

    study(6.19).check()
    assert "far end" in refusal(study(6.21).check)


def test_inclusions_may_meet_the_mid_plane_and_the_precrack(beam):
    voids = [([x, y], [0.2, 0.1], 0) for x, y in [(-2, 0), (-1, 0.1), (0, 0), (1, -0.1), (2, 0.05)]]
    assert len(beam(*voids, ([2.401, 0.05], [0.2, 0.1], 0)).model({}).inclusions) == 6


def test_one_inclusion_inside_another_is_refused(beam, refusal):
    assert "overlap" in refusal(beam, ([1, 0], [0.5, 0.4], 0), ([1, 0], [0.1, 0.05], 30))


def test_the_search_of_a_box_agrees_with_sampling_it(beam):
    random = np.random.default_rng(3)
    refused = 0
    for _ in range(60):
        lows = dict(x=random.uniform(0.2, 0.7), y=random.uniform(-0.4, 0.2), r=0.1)
        lows |= dict(a=random.uniform(-180, 180), b=random.uniform(-180, 180))
        widths = dict(x=0.1, y=0.2, r=0.2, a=random.uniform(0, 120), b=40)
        box = {name: [low, low + widths[name]] for name, low in lows.items()}
        study = beam(
            ([0, 0], [0.35, 0.1], "a"),
            (["x", "y"], ["r", 0.15], "b"),
            **{name: {"bounds": bounds, "sigma": 1e-9} for name, bounds in box.items()},
        )

        def depth(x, y, r, a, b):
            return outlines_meet(((0, 0), (0.35, 0.1), a), ((x, y), (r, 0.15), b))

        try:
            study.check()
        except StudyError as error:
            refused += 1
            witness = re.findall(r"(\w) = (-?[\d.e-]*\d)", str(error))
            assert all(box[n][0] - 1e-6 <= float(v) <= box[n][1] + 1e-6 for n, v in witness)
            assert depth(**{name: float(value) for name, value in witness}) > -1e-3
        else:
            for shares in random.beta(0.3, 0.3, (150, 5)):
                point = {n: lows[n] + s * widths[n] for n, s in zip(lows, shares, strict=True)}
                assert depth(**point) < 0
    assert 15 < refused < 45


def test_the_pairs_examined_grow_linearly(beam, monkeypatch):
    voids = [([0.5 * (i // 4), 0.5 * (i % 4) - 0.75], ["r", 0.1], 45) for i in range(2000)]
    study = beam(*voids, overrides={"specimen.length": 300}, r={"value": 0.345, "sigma": 1e-3})
    pairs = []
    monkeypatch.setattr(geometry, "gap", lambda *pair: pairs.append(pair) or gap(*pair))
    assert len(study.model({}).inclusions) == 2000
    assert 2000 < len(pairs) < 4 * 2000
