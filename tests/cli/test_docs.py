"""Runs the examples of the pages on commands, Python, runs and clusters."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import delamx

DOCS = Path(__file__).parents[2] / "docs"


def examples(page, language):
    """All but those that follow a comment, which says why they are not run."""
    found = re.findall(rf"(?<!-->\n)```{language}\n(.*?)```", (DOCS / page).read_text(), re.DOTALL)
    assert found
    return "\n".join(found)


@pytest.mark.parametrize("page", ["python.md", "clusters.md"])
def test_python_examples(page, tmp_path):
    subprocess.run([sys.executable, "-c", examples(page, "python")], cwd=tmp_path, check=True)


def test_shell_examples(tmp_path):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    script = examples("commands.md", "sh")
    subprocess.run(["sh", "-ec", script], cwd=tmp_path, env=os.environ | {"PATH": path}, check=True)
    assert delamx.open_run(tmp_path / "runs" / "beam").assessment.samples == 4


def test_the_study_with_a_command(tmp_path):
    (tmp_path / "study.toml").write_text(examples("runs.md", "toml"))
    simulator = "import json, sys; print('cost =', 2 * json.load(open(sys.argv[1]))['height'])"
    (tmp_path / "simulator.py").write_text(simulator)
    assert delamx.load(tmp_path / "study.toml").evaluate([5]) == 10


def test_every_flag_is_in_the_reference(run):
    page = (DOCS / "commands.md").read_text()
    for command in ("new", "check", "simulate", "optimize", "sweep", "assess", "report"):
        flags = re.findall(r"--[a-z-]+[a-z]", run(command, "--help").out)
        assert [flag for flag in flags if flag not in page] == []
