"""Checks what `example` has left in the current folder."""

import math
import tomllib
from pathlib import Path

import ezdxf

import delamx

glue = tomllib.loads(Path("runs/glue/calibrated.toml").read_text(encoding="utf-8"))["variables"]
for name, fitted in {"GIc": 0.26, "GIIc": 0.78}.items():
    assert math.isclose(glue[name]["value"], fitted, rel_tol=0.05), glue

run = delamx.open_run("runs/joint")
assert math.isclose(run.plain.values[0], 35_500, rel_tol=0.02), run.plain.values
assert not run.failures and not run.check.failures, run
gains = [run.gain, *(check.gain for check in run.model_checks)]
assert len(gains) == 6 and min(gains) > 0.2, gains

for folder in ("runs/glue", "runs/joint"):
    page = Path(folder, "report.html").read_text(encoding="utf-8")
    assert "<img" in page and "could not be drawn" not in page, folder
assert ezdxf.readfile("joint.dxf").query('*[layer=="layer strap"]')
assert "interface_strap" in Path("joint.geo").read_text(encoding="utf-8")
print(f"the joint gains {run.gain:.0%} with {Path(delamx.__file__).parent}")
