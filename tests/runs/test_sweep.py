import csv

import numpy as np
import pytest

import delamx

MORE_VARIABLES = """
[variables.angle]
period = 180
sigma = 2
[variables.fixed]
bounds = [2, 2]
sigma = 1
[variables.given]
value = 7
sigma = 1
"""
LOGGING = 'echo $1 >> "$3/calls"; echo $1'


def test_a_grid_spans_bounds_and_periods(command_study):
    run = delamx.load(command_study("echo $1", more=MORE_VARIABLES)).sweep(grid=3)
    assert run.designs.tolist() == [[x, a, 2, 7] for x in (0, 0.5, 1) for a in (0, 60, 120)]
    assert run.values.tolist() == [0] * 3 + [0.5] * 3 + [1] * 3


def test_a_finished_sweep_is_not_repeated_and_its_table_reads_back(tmp_path, command_study):
    study = delamx.load(command_study(LOGGING, more=MORE_VARIABLES))
    first = study.sweep(tmp_path / "run", grid=7)
    again = study.sweep(tmp_path / "run", designs=tmp_path / "run" / "evaluations.csv")
    assert np.array_equal(again.values, first.values)
    assert len((tmp_path / "calls").read_text().split()) == 49


def test_other_designs_or_another_kind_of_run_are_refused(tmp_path, command_study, contents):
    study = delamx.load(command_study("echo $1"))
    study.sweep(tmp_path / "run", grid=3)
    before = contents(tmp_path / "run")
    with pytest.raises(delamx.StudyError, match="designs: was"):
        study.sweep(tmp_path / "run", grid=4)
    with pytest.raises(delamx.StudyError, match="run of sweep"):
        study.optimize(tmp_path / "run")
    assert contents(tmp_path / "run") == before


def test_a_wide_failing_region_does_not_end_a_sweep(command_study):
    run = delamx.load(command_study("case $1 in 0.9*) echo $1;; *) exit 1;; esac")).sweep(grid=101)
    assert (len(run.values), len(run.failures)) == (101, 91)


def test_a_sweep_that_only_fails_stops_early_and_can_be_mended(tmp_path, command_study):
    with pytest.raises(delamx.SolverError, match="no licence"):
        delamx.load(command_study("echo no licence; exit 1")).sweep(tmp_path / "run", grid=90)
    assert len(delamx.open_run(tmp_path / "run").failures) == 40
    run = delamx.load(command_study("echo $1")).sweep(tmp_path / "run", grid=90)
    assert np.array_equal(run.values, np.linspace(0, 1, 90))


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({}, "either a grid"),
        ({"grid": 2, "designs": [[0, 0, 2]]}, "either a grid"),
        ({"grid": 1}, "grid must be"),
        ({"grid": 100_000}, "more than the limit"),
        ({"designs": []}, "takes 1 to"),
        ({"designs": [[0, 0, 2], [0, np.nan, 2]]}, "Design 2"),
        ({"grid": 2, "workers": 0}, "workers = 0"),
        ({"grid": 2, "executor": "dask"}, "executor = 'dask'"),
    ],
)
def test_bad_requests_write_nothing(tmp_path, command_study, options, complaint):
    study = delamx.load(command_study("echo $1", more=MORE_VARIABLES))
    with pytest.raises(delamx.StudyError, match=complaint):
        study.sweep(tmp_path / "run", **options)
    assert not (tmp_path / "run").exists()


def test_names_stay_text_in_a_spreadsheet(tmp_path, command_study):
    names = ["=SUM(A1)", 'a,"b"', "value", "größe"]
    tables = "".join(f"[variables.'{name}']\nbounds = [-1, -1]\nsigma = 1\n" for name in names)
    study = delamx.load(command_study("echo $1", more=tables))
    first = study.sweep(tmp_path / "run", grid=2)
    table = tmp_path / "run" / "evaluations.csv"
    header, row, _ = csv.reader(table.read_text("utf-8-sig").splitlines())
    assert header[3:8] == ["'=SUM(A1)", 'a,"b"', "value", "größe", "run.value"]
    assert row[3] == "-1.0"
    assert np.array_equal(study.sweep(designs=table).designs, first.designs)
