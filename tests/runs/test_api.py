"""The public classes, and the forms in which they take a study or a design."""

import inspect
import subprocess
import sys
import typing

import pytest

import delamx

LOAD = "[variables.load]\nvalue = 3\nsigma = 1\n"


@pytest.mark.parametrize("name", delamx.__all__)
def test_every_public_annotation_can_be_resolved(name):
    public = getattr(delamx, name)
    members = inspect.getmembers(public) if inspect.isclass(public) else []
    parts = [getattr(each, "fget", getattr(each, "func", each)) for _, each in members]
    for function in [public, *filter(inspect.isfunction, parts)]:
        assert typing.get_type_hints(function).keys() >= function.__annotations__.keys()


def test_loading_a_study_imports_nothing_slow():
    program = (
        "import sys, delamx; delamx.load('paper-d2').check([20, 45])\n"
        "print(*{'matplotlib', 'scipy', 'delamx._solver'} & sys.modules.keys())"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == ""


def test_a_run_or_its_folder_stands_for_its_answer(tmp_path, command_study):
    study = delamx.load(command_study("echo $1", more=LOAD))
    result = study.optimize(tmp_path / "run", seed=0, workers=1)
    for design in (result.run, tmp_path / "run", str(tmp_path / "run")):
        assert study.evaluate(design) == result.x[0]
    assert study.evaluate(study.sweep(designs=[[0.7], [0.2], [0.4]], workers=1)) == 0.2
    with pytest.raises(delamx.StudyError, match="holds no run"):
        study.evaluate(str(tmp_path / "misspelt"))


def test_a_study_from_a_dict_evaluates_the_rows_of_its_run(tmp_path):
    study = delamx.load(
        {
            "command": {"arguments": ("sh", "-c", "echo {load}")},
            "variables": {"x": {"bounds": (0, 1), "sigma": 0.1}, "load": {"value": 3, "sigma": 1}},
            "optimizer": {"iterations": 1, "assess_samples": 0, "sobol_points": 256},
        }
    )
    run = study.optimize(tmp_path, workers=1).run
    assert study.evaluate(run.designs[0]) == run.values[0] != 3
    assert delamx.load(tmp_path / "study.toml").optimize(tmp_path).fun == run.fun
