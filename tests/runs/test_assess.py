"""An assessment that is stored."""

import json

import pytest

import delamx

LOGGING = 'echo $1 >> "$3/calls"; echo $1'


def test_an_assessment_is_stored_resumes_and_can_grow(tmp_path, command_study):
    study, out = delamx.load(command_study(LOGGING)), tmp_path / "run"
    first = study.assess([0.5], 6, out=out, workers=1)
    assert study.assess([0.5], 6, out=out, workers=1) == first
    grown = study.assess(out, 10, out=out, workers=1)
    assert len((tmp_path / "calls").read_text().split()) == 11
    run = delamx.open_run(out)
    assert (run.kind, run.design, run.assessment) == ("assess", {"x": 0.5}, grown)
    assert grown == study.assess([0.5], 10, run.seed, workers=1)
    assert json.loads((out / "result.json").read_text())["mean"] == grown.mean


def test_another_design_or_seed_is_refused(tmp_path, command_study, contents):
    study, out = delamx.load(command_study(LOGGING)), tmp_path / "run"
    study.assess([0.5], 3, seed=1, out=out, workers=1)
    before = contents(out)
    for design, seed, complaint in [(0.6, 1, "the design: was"), (0.5, 2, "seed: was")]:
        with pytest.raises(delamx.StudyError, match=complaint):
            study.assess([design], 3, seed, out=out)
    assert contents(out) == before


@pytest.mark.parametrize("mistake", [{"samples": 1}, {"seed": -1}, {"workers": 0}], ids=str)
def test_bad_arguments_write_nothing(tmp_path, command_study, mistake):
    with pytest.raises(delamx.StudyError, match=next(iter(mistake))):
        delamx.load(command_study(LOGGING)).assess([0.5], out=tmp_path / "run", **mistake)
    assert not (tmp_path / "run").exists()


def test_the_answer_of_a_search_is_assessed_with_the_jump_that_it_met(tmp_path, command_study):
    """Five samples miss the jump, which lies three sigmas from the answer."""
    path = command_study("awk -v x=$1 'BEGIN { print x + 10 * (x < 0.44) }'")
    study = delamx.load(path, {"variables.x.bounds": [0.5, 0.6]})
    run = study.sweep(designs=[[0.5], [0.435]], workers=1)
    alone, informed = (study.assess(each, 5, seed=0, workers=1) for each in ([0.5], run))
    assert alone.mean == informed.mean
    assert alone.interval[1] < 0.6 < 1 < informed.interval[1]
    other = delamx.load(path, {"variables.x.bounds": [0.5, 0.7]})
    assert other.assess(run, 5, seed=0, workers=1).extremes is None
