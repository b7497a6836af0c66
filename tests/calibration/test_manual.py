"""The manual's example gives back the values that its files were made from."""

import json
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def test_the_example(tmp_path):
    page = (ROOT / "docs" / "calibration.md").read_text(encoding="utf-8")
    folder, command = re.search(r"```sh\ncd (\S+)\n(.*)\n", page).groups()
    copy = shutil.copytree(ROOT / folder, tmp_path / "copy", ignore=shutil.ignore_patterns("runs"))
    subprocess.run([sys.executable, "-m", *command.split()], cwd=copy, check=True)
    result = json.loads((copy / "runs" / "material" / "result.json").read_text(encoding="utf-8"))
    made = runpy.run_path(str(copy / "generate.py"))["SPECIMENS"].values()
    for fit, (_, _, truth) in zip(result["specimens"], made, strict=True):
        assert list(fit["values"].values()) == pytest.approx(truth, 0.03)
    told = re.search(r"^Mean +(.*)", page, re.M)[1].split()
    assert list(result["mean"].values()) == pytest.approx(list(map(float, told)), 0.01)
