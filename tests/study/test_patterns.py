"""Rows of inclusions and patches, their scatter, and the proof that they do not overlap."""

import itertools
import re

import numpy as np
import pytest

from delamx.errors import StudyError
from delamx.study import load_definition, parse_definition
from delamx.study.checks import inclusions
from delamx.study.checks.ellipses import gap

VOID = {"center": [1, 0], "radii": [0.2, 0.1], "material": "void"}
STRIP = {"span": [1, 2], "interface": "resin"}


def coupon(inclusions=(), patches=(), **variables):
    """Its crack plane is bonded from 0 to 120, and its arms are 1.5 thick."""
    tables = {"inclusions": inclusions, "patches": patches, "variables": variables}
    study = load_definition("dcb-t300", tables)
    study.check()
    return study


def spread(low, high):
    return {"bounds": [low, high]}


def witness(message):
    found = re.findall(r"(?: at|,) ([\w. ]+) = (-?[\d.e-]*\d)", message.split(": ", 2)[2])
    return {name: float(value) for name, value in found}


def test_a_row_is_its_copies_written_out():
    row = VOID | {"center": ["1 + 0.5*p", 0], "repeat": 3, "pitch": "p"}
    strips = STRIP | {"span": [1, "1 + p/2"], "repeat": 2, "pitch": "-2 + 4*p"}
    study = coupon([row], [strips], p=spread(1, 3))
    written = coupon(
        [VOID | {"center": [x, 0]} for x in (2, 4, 6)], [STRIP, STRIP | {"span": [7, 8]}]
    )
    assert study.model({"p": 2}) == written.model({})
    assert [each.label for each in study.model({"p": 2}).inclusions] == ["1.1", "1.2", "1.3"]
    assert parse_definition(study.to_toml(), "stored") == study


def test_each_copy_has_its_own_bounded_error():
    scatter = {"x": 0.002, "angle": 3, "radii": [0.001, 0]}
    row = VOID | {"radii": [0.01, 0.02], "repeat": 2000, "pitch": 0.059, "scatter": scatter}
    study = coupon([row])

    def numbers(seed):
        random = None if seed is None else np.random.default_rng(seed)
        return np.array(
            [(*i.center, *i.radii, i.angle) for i in study.model({}, random).inclusions]
        )

    assert study.has_scatter and not coupon([VOID]).has_scatter
    assert numbers(None)[:, 0] == pytest.approx(1 + 0.059 * np.arange(2000))
    assert np.array_equal(numbers(0), numbers(0)) and not np.array_equal(numbers(0), numbers(1))
    errors = numbers(0) - numbers(None)
    assert not errors[:, [1, 3]].any()
    scaled = errors[:, [0, 2, 4]] / [0.002, 0.001, 3]
    assert np.cov(scaled.T) == pytest.approx(np.eye(3), abs=0.08)
    assert abs(scaled.mean()) < 0.05 and 2.8 < abs(scaled).max() <= 3


def test_one_sigma_for_the_radii_keeps_a_circle_round():
    study = coupon([VOID | {"radii": [0.2, 0.2], "scatter": {"size": 0.01}}])
    first, second = study.model({}, np.random.default_rng(0)).inclusions[0].radii
    assert first == second != 0.2


def test_the_baseline_keeps_the_values_and_the_open_patches_with_their_errors():
    scatter = {"scatter": {"x": 0.1, "length": 0.1}}
    defect = {"span": [5, "x"], "interface": "open"} | scatter
    study = coupon([VOID | {"scatter": {"y": 0.1}}], [STRIP | scatter, defect], x=spread(7, 9))
    full, plain = (
        make({"x": 8.5}, np.random.default_rng(4)) for make in (study.model, study.plain_model)
    )
    assert (plain.inclusions, plain.patches) == ((), full.patches[1:])
    assert plain.patches[0].span != study.plain_model({"x": 8.5}).patches[0].span == (5, 8.5)


@pytest.mark.parametrize(
    ("scatter", "least"),
    [({}, 0.4), ({"x": 0.01}, 0.46), ({"x": 0.01, "radii": 0.01, "y": 0.1, "angle": 9}, 0.52)],
)
def test_the_least_pitch_of_a_row(scatter, least, refusal):
    def row(pitch):
        return coupon(
            [VOID | {"repeat": 100, "pitch": "p", "scatter": scatter}], p=spread(pitch, 1)
        )

    row(least + 1e-4)
    message = refusal(row, least - 1e-4)
    assert "inclusion 1.1 " in message and "inclusion 1.2 overlap" in message
    assert least - 2e-4 < witness(message)["p"] <= least


def test_the_last_copy_must_stay_in_the_beam(refusal):
    def row(most):
        return coupon([VOID | {"repeat": 12, "pitch": "p"}], p={"bounds": [5, most], "sigma": 0.1})

    row(10.49)
    message = refusal(row, 10.51)
    assert "inclusion 1.12 " in message and "far end at p = 10.8" in message


def test_rows_with_different_pitches_meet_far_along(refusal):
    rows = [
        VOID | {"repeat": 50, "pitch": 2},
        VOID | {"center": [2, 0], "repeat": 50, "pitch": "p"},
    ]
    coupon(rows, p=spread(2, 2.0122))
    message = refusal(coupon, rows, p=spread(2, 2.0126))
    assert "inclusion 1.50 " in message and "inclusion 2.49 " in message


def test_the_proof_for_a_long_row_does_not_grow_with_it(monkeypatch):
    row = VOID | {"center": [0.1, 0], "radii": [0.04, 0.01], "angle": 45, "pitch": "p"}
    calls = []
    monkeypatch.setattr(inclusions, "gap", lambda *pair: calls.append(pair) or gap(*pair))
    counts = []
    for repeat in (10, 1000):
        rows = [row | {"repeat": repeat, "center": [0.1, y]} for y in (0, 0.04)]
        coupon([each | {"angle": 20} for each in rows], p=spread(0.07, 0.11))
        counts.append(len(calls))
    assert counts[1] == 2 * counts[0] > 0


def test_patches_may_meet_each_other_and_the_ends_exactly():
    strips = STRIP | {"span": [0, 0.1], "repeat": 1200, "pitch": 0.1}
    spans = [patch.span for patch in coupon(patches=[strips]).model({}).patches]
    assert (spans[0][0], spans[-1][1]) == (0, 120)
    assert all(one[1] == other[0] for one, other in itertools.pairwise(spans))
    shared = [STRIP | {"span": [0, "x"]}, STRIP | {"span": ["x", 120]}]
    assert len(coupon(patches=shared, x=spread(1, 119)).model({"x": 7}).patches) == 2


def test_the_proof_for_patches_agrees_with_sampling():
    random = np.random.default_rng(0)
    refused = 0
    for _ in range(80):
        x, p, q, size = random.uniform([10, 2, 3, 0.1], [30, 12, 6, 0.6]).tolist()
        box = {"x": (x, x + random.choice([0.1, 9])), "p": (p, p + 0.1), "w": (size, 2 * size)}
        rows = [
            STRIP | {"span": [15, "15 + w"], "repeat": 3, "pitch": q},
            STRIP | {"span": ["x - w/2", "x"], "repeat": 2, "pitch": "p"},
        ]

        def overlap(x, p, w, q=q):
            spans = [(15 + k * q, 15 + w + k * q) for k in range(3)]
            spans += [(x - w / 2 + k * p, x + k * p) for k in range(2)]
            return any(a[1] > b[0] for a, b in itertools.pairwise(sorted(spans)))

        try:
            coupon(patches=rows, **{name: spread(*ends) for name, ends in box.items()})
        except StudyError as error:
            refused += 1
            values = {name: low for name, (low, _) in box.items()} | witness(str(error))
            assert overlap(**values)
            assert all(box[n][0] - 1e-6 <= value <= box[n][1] + 1e-6 for n, value in values.items())
        else:
            grid = itertools.product(np.linspace(*box["x"], 100), box["p"], box["w"])
            assert not any(overlap(*point) for point in grid)
    assert 20 < refused < 60


def test_a_design_out_of_bounds_is_checked_by_itself(refusal):
    study = coupon(patches=[STRIP | {"repeat": 3, "pitch": "p"}], p=spread(2, 3))
    assert study.model({"p": 1}).patches[2].span == (3, 4)
    assert "overlap at p = 0.9. Raise the pitch" in refusal(study.model, {"p": 0.9})


@pytest.mark.parametrize(
    ("inclusion", "patches", "words"),
    [
        ({"repeat": 3}, [], "pitch: missing"),
        ({"pitch": 3}, [], "repeat: missing"),
        ({"repeat": 0, "pitch": 3}, [], "from 1 to 2000"),
        ({"repeat": 10**9, "pitch": 3}, [], "from 1 to 2000"),
        ({"repeat": 2, "pitch": 0}, [], "other than 0"),
        ({"scatter": 0.1}, [], "like { x = 0.05 }"),
        ({"scatter": {"x": -1}}, [], "x = -1: must be at least 0"),
        ({"scatter": {"angel": 1}}, [], 'Did you mean "angle"?'),
        ({"scatter": {"radii": 0.04}}, [], "falls to 0 at radii error of 1 = -0.12"),
        ({"scatter": {"y": 0.5}}, [], "at its top at y error of 1 = 1.5"),
        ({}, [{}, {"span": [1.5, 3]}], "patch 1 (span [1, 2]) and patch 2 (span [1.5, 3]) overlap"),
        ({}, [{"span": [2, 1]}], "Put the lower x first"),
        ({}, [{"span": [1, 1]}], "does not end after it starts"),
        ({}, [{"span": [-1, 1]}], "reaches into the pre-crack"),
        ({}, [{"span": [100, 150]}], "far end (x = 120)"),
        ({}, [{"interface": "opn"}], 'Did you mean "open"?'),
        ({}, [{"interface": None}], "interface: missing"),
        ({}, [{"scatter": {"y": 1}}], '"y" cannot scatter'),
        ({}, [{"repeat": 2, "pitch": 1.5, "scatter": {"x": 0.1}}], "x error of 1.2 = -0.3"),
        ({}, [{"repeat": 1001, "pitch": 1}] * 2, "2002 copies in all"),
    ],
)
def test_each_mistake_in_a_pattern_is_named_once(inclusion, patches, words, refusal):
    message = refusal(coupon, [VOID | inclusion], [STRIP | patch for patch in patches])
    assert words in message and "\n" not in message
