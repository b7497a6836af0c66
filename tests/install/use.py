"""Uses a fresh installation in an empty folder. `check` passes the route and the checkout."""

import json
import math
import os
import subprocess
import sys
import warnings
from pathlib import Path

import ezdxf
import openpyxl

import delamx

INSTALLED = Path(delamx.__file__).parent


def command(line, status=0):
    program = Path(sys.prefix, "bin", "delamx")
    done = subprocess.run([program, *line.split()], capture_output=True, text=True)
    assert done.returncode == status, f"delamx {line}\n{done.stderr}"
    return done


def files_in(folder):
    paths = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    return {str(path) for path in paths if path.suffix not in (".pyc", ".so")}


def check_files(checkout):
    assert INSTALLED.is_relative_to(sys.prefix), INSTALLED
    installed = files_in(INSTALLED)
    assert {"py.typed", "_solver.pyi", "_neighbors.pyi"} <= installed
    differing = installed ^ files_in(checkout / "python" / "delamx")
    assert not differing, differing


def check_optimizer():
    result = delamx.minimize(
        lambda x: float(sum((x - 0.3) ** 2)), [(0, 1), (0, 1)], 0.02, iterations=30, seed=0
    )
    assert max(abs(result.x - 0.3)) < 0.02, result


def check_report(folder):
    page = Path(folder, "report.html").read_text(encoding="utf-8")
    assert "could not be drawn" not in page and ("<svg" in page or "<img" in page)


def check_main_job():
    short = "--set loading.steps=5 --set loading.displacement=0.02"
    Path("beam.toml").write_text(command(f"new paper-d2 {short}").stdout)
    search = "--iterations 1 --seed 0 --set optimizer.assess_samples=2"
    result = json.loads(command(f"optimize beam.toml --out run {search} --json").stdout)
    assert result["robust_work"] > 0 and not result["failures"], result
    check_report("run")


def check_export():
    command("export beam.toml --design 20,45 --out beam.dxf")
    assert len(ezdxf.readfile("beam.dxf").query("ELLIPSE")) == 12


def check_example(checkout):
    """The image's check runs the same script."""
    script = checkout / "tests" / "install" / "example"
    environment = os.environ | {"PATH": f"{Path(sys.prefix, 'bin')}:{os.environ['PATH']}"}
    subprocess.run([script, checkout / "examples"], env=environment, check=True)


def check_sweep_of_a_workbook():
    book = openpyxl.Workbook()
    for row in (delamx.load("beam.toml").names, (20, 45), (90, 135)):
        book.active.append(row)
    book.save("designs.xlsx")
    command("sweep beam.toml --designs designs.xlsx --out sweep")
    assert delamx.open_run("sweep").designs.tolist() == [[20, 45], [90, 135]]
    check_report("sweep")


def check_usage():
    assert not (noise := command("new paper-d2 --set loading.steps=5").stderr), noise
    assert "--iterations" in command("optimize --help").stdout
    message = command("optimize paper-d2 --iteration 3", status=2).stderr
    assert "--iterations" in message and "Traceback" not in message, message


def check_dask():
    from distributed import Client

    def search(**where):
        return delamx.minimize(sum, [(0, 1)] * 2, 0.05, iterations=2, seed=0, **where).x.tolist()

    with Client(
        processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None
    ) as client:
        assert search(executor=client) == search()


def check_ipopt():
    """It is loaded at run time, so only using it shows that it is found."""
    short = {"loading.steps": 2, "loading.displacement": 0.005}
    with warnings.catch_warnings(action="ignore"):  # Nothing cracks so early.
        native, ipopt = (
            delamx.load("paper-plain", short | {"solver.method": method}).simulate().work
            for method in ("native", "ipopt")
        )
    assert math.isclose(native, ipopt, rel_tol=1e-3), (native, ipopt)


def check_advice_without_solver():
    for line in ("simulate paper-plain", "optimize paper-d2 --out run"):
        message = command(line, status=1).stderr
        assert "libdeal.ii-dev" in message and "Traceback" not in message, message


if __name__ == "__main__":
    route, checkout = sys.argv[1:]
    check_files(Path(checkout))
    check_usage()
    check_optimizer()
    if route == "optimizer":
        check_advice_without_solver()
    else:
        check_main_job()
        check_export()
        check_example(Path(checkout))
        check_sweep_of_a_workbook()
        check_ipopt()
    if route == "oldest":
        check_dask()
