"""Exit statuses, messages, progress and start-up."""

import json
import os
import pty
import subprocess
import sys
from contextlib import suppress

import pytest

import delamx

ECHO = '[command]\narguments = ["echo", "{x}"]\n[variables.x]\nbounds = [0, 1]\nsigma = 0.1\n'


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("new papr-d2", "paper-d2"),
        ("check missing.toml", "no such file"),
        ("check .", "folder"),
        ("check paper-d2 --set loading.stepz=3", "steps"),
        ("check paper-d2 --set loading.steps", "KEY=VALUE"),
        ("check paper-d6 --design 0,0,0,0.9,0.9,0.9", "overlap"),
        ("simulate paper-d2", "needs 2 values"),
        ("simulate paper-d2 --design 1,nan", "finite"),
        ("simulate paper-plain --design 1", "no design variables"),
        ("simulate paper-plain --out /dev/null/out", "is a file"),
        ("simulate paper-plain --out out --color sheer", "shear"),
        ("assess paper-d2 --design 1,2 --samples 1 --out run", "samples"),
        ("optimize paper-d2", "--out"),
        ("optimize paper-plain --out run", "nothing to optimise"),
        ("optimize paper-d2 --out run --method best", "trend"),
        ("optimize paper-d2 --out run --iterations 0", "iterations"),
        ("optimize paper-d2 --out run --iterations many", "--iterations"),
        ("optimize paper-d2 --out run --seed -1", "seed"),
        ("optimize paper-d2 --out run --workers 0", "workers"),
        ("optimize paper-d2 --out run --max-evaluations 2", "max_evaluations"),
        ("optimize paper-d2 --out run --max-time nan", "max_time"),
        ("optimize paper-d6 --out run --start 0,0,0,0.2,0.2,0.1", "within the bounds"),
        ("optimize paper-d2 --out run --scheduler nonsense://", "not an address"),
        ("sweep paper-d2 --out run", "--grid"),
        ("sweep paper-d12 --out run --grid 20", "limit"),
        ("sweep paper-d2 --out run --designs missing.csv", "missing.csv"),
        ("assess paper-d2 --design 1,2 --samples 1", "samples"),
        ("assess paper-plain", "nothing to assess"),
        ("report run", "holds no run"),
        ("optimise", "No such command"),
    ],
)
def test_bad_input_is_named_and_writes_nothing(run, tmp_path, arguments, cause):
    result = run(*arguments.split(), status=2)
    assert cause in result.err
    assert result.out == ""
    assert not list(tmp_path.iterdir())


def test_a_run_that_only_fails_ends_with_its_cause(run, tmp_path):
    (tmp_path / "echo.toml").write_text(ECHO.replace("{x}", "no licence"))
    result = run("optimize", "echo.toml", "--out=run", "--quiet", status=1)
    assert "no licence" in result.err
    assert run("report", "run", "--json").json["status"] == "failed"
    assert "no licence" in run("simulate", "echo.toml", "--design=0.5", status=1).err


def test_a_terminal_gets_a_bar_and_standard_output_stays_clean(tmp_path):
    (tmp_path / "echo.toml").write_text(ECHO)
    near, far = pty.openpty()
    command = [sys.executable, "-m", "delamx", "assess", "echo.toml", "--design=0.5", "--json"]
    environment = os.environ | {"TERM": "xterm"}
    with subprocess.Popen(
        command, cwd=tmp_path, env=environment, stdout=subprocess.PIPE, stderr=far
    ) as process:
        os.close(far)
        shown = b""
        with suppress(OSError):
            while chunk := os.read(near, 4096):
                shown += chunk
        os.close(near)
        assert json.loads(process.stdout.read())["samples"] == 100
    assert b"\x1b[" in shown
    assert b"101/101 evaluations" in shown


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["-c", "import delamx"], ["_solver", "numpy", "pydantic", "typer"]),
        (["-m", "delamx", "--help"], ["_solver", "numpy", "pydantic"]),
        (["-m", "delamx", "check", "paper-d2"], ["_solver", "scipy", "matplotlib"]),
    ],
)
def test_start_up_loads_nothing_heavy(arguments, unwanted):
    log = subprocess.run([sys.executable, "-v", *arguments], capture_output=True, check=True).stderr
    loaded = {line.split("'")[1] for line in log.decode().splitlines() if line[:8] == "import '"}
    assert "delamx" in loaded
    assert not {part for name in loaded for part in name.split(".")} & set(unwanted)


def test_the_version_and_every_public_name(run):
    assert run("--version").out == f"delamx {delamx.__version__}\n"
    assert all(getattr(delamx, name).__name__ == name for name in delamx.__all__)
