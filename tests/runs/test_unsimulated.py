"""Requirements on the mass and the variables, whose probabilities have closed forms here."""

import math
from dataclasses import replace

import pytest
from scipy.special import ndtr, ndtri

import delamx

pytestmark = [pytest.mark.filterwarnings("ignore::UserWarning"), pytest.mark.usefixtures("solved")]

DENSITY, LENGTH, THICKNESS, SIGMA = 2e-9, 40, 2, 0.5
PER_WIDTH = DENSITY * LENGTH * THICKNESS
LAW = {"law": "bilinear", "normal_work": 0.3, "shear_work": 0.8, "bk_exponent": 2}
CLAMP = {"face": "left", "x": 0, "y": 0, "clamped": True}
LAYER = {"material": "resin", "thickness": THICKNESS / 2}
BAR = {
    "specimen": {"kind": "part", "length": LENGTH, "width": "width", "large_rotations": False},
    "layers": [LAYER, LAYER | {"interface": "glue"}],
    "supports": [CLAMP, CLAMP | {"face": "right", "x": 1}],
    "loading": {"displacement": 0.01, "steps": 2},
    "mesh": {"size": 2},
    "materials": {"resin": {"young": 3500, "poisson": 0.35, "density": DENSITY}},
    "interfaces": {"glue": LAW | {"normal_strength": 20, "shear_strength": 35}},
    "variables": {"width": {"bounds": [10, 40], "sigma": SIGMA}},
    "optimizer": {"objective": "stiffness", "iterations": 12, "assess_samples": 60, "seed": 0},
}
LIGHT = {"result": "mass", "at_most": 25 * PER_WIDTH}


def bar(*requirements, **changes):
    return delamx.load(BAR | {"requirements": list(requirements)}, changes)


@pytest.mark.parametrize("score", [1.2, 2.2])
def test_they_are_judged_on_many_draws_and_the_others_on_the_samples(score):
    narrow, stiff = {"result": "2*width", "at_most": 50}, {"result": "stiffness", "at_least": 1}
    mixed = {"result": "stiffness - 1e9*mass", "at_most": 1e6}
    found = bar(LIGHT, stiff, narrow, mixed).assess([25 - score * SIGMA], 40, seed=1, workers=1)
    assert [each.samples for each in found.requirements] == [2000, 40, 2000, 40]
    for each in found.requirements[::2]:
        assert each.probability == pytest.approx(ndtr(score), abs=0.025)
        assert each.verdict == ("shown" if score > ndtri(0.95) else "refuted")


def test_the_samples_that_would_show_one_are_those_to_ask_for():
    study, design = bar(LIGHT), [25 - ndtri(0.975) * SIGMA]
    [few] = study.assess(design, 2, seed=0, workers=1).requirements
    assert few.verdict == "undecided" and "of 100 draws without simulation" in few.text
    assert few.samples_needed == math.ceil(replace(few, per_sample=1).samples_needed / 50)


def test_the_copies_own_errors_are_drawn():
    void = {"center": [20, 0.5], "radii": [1, 0.2], "material": "void", "scatter": {"radii": 0.02}}
    fixed = {"inclusions": [void], "variables.width": {"bounds": [25, 25]}}
    mass = bar(**fixed).simulate().mass
    [found] = bar(LIGHT | {"at_most": mass}, **fixed).assess(None, 8, 0, workers=1).requirements
    assert found.samples == 400
    assert found.probability == pytest.approx(0.5, abs=0.08)


def test_the_search_leaves_the_margin_that_shows_one(tmp_path):
    result = bar(LIGHT).optimize(tmp_path, workers=1)
    assert (25 - result.design["width"]) / SIGMA == pytest.approx(ndtri(0.95) + 1 / 6, abs=0.05)
    run = delamx.open_run(tmp_path)
    [found] = run.assessment.requirements
    assert (found.verdict, found.samples) == ("shown", 3000)
    assert {check.probabilities for check in run.model_checks} == {(found.probability,)}
    assert run.surroundings.requirement_costs()[0].binds
