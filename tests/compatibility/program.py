"""A user's program, written against release 0.1.0 (commit 2cadde8). Never adapt it to a change.

It uses every public name, argument, documented attribute, flag, JSON key, CSV column and study key
of that release. Run it in an empty folder; it names each part that broke.
"""

import contextlib
import csv
import inspect
import io
import json
import sys
import traceback
import warnings
from concurrent.futures import ThreadPoolExecutor
from importlib import metadata
from pathlib import Path
from xml.etree import ElementTree

import matplotlib.figure
import numpy as np
from scipy.optimize import LinearConstraint, NonlinearConstraint, OptimizeResult

import delamx

COUPON = """
title = "A coupon"
[specimen]
kind = "dcb"
length = 30.0
arm_thickness = 1.5
precrack = 15.0
width = 25.0
far_end = "clamped"
plane = "strain"
material = "ply"
interface = "resin"
[loading]
displacement = [0.4, 0.2]
steps = 6
[materials.ply]
e1 = 139400
e2 = 10160
g12 = 4600
g23 = 3540
nu12 = 0.3
nu23 = 0.436
[materials.epoxy]
young = 3500
poisson = 0.35
[interfaces.resin]
law = "bilinear"
normal_work = "toughness"
shear_work = 0.494
normal_strength = 15
shear_strength = 30
bk_exponent = 1.62
stiffness = 1e5
[interfaces.glue]
law = "xu-needleman"
normal_work = 0.5
shear_work = 0.4
normal_opening = 0.01
shear_opening = 0.01
coupling = 0
irreversible = true
[[inclusions]]
center = ["x", 0.0]
radii = [0.9, 0.6]
angle = 10
material = "epoxy"
interface = "glue"
[variables.x]
bounds = [3.0, 8.0]
sigma = 0.1
sigma_max = 0.5
[variables.toughness]
value = 0.17
sigma = 0.01
[[constraints]]
coefficients = { x = 1 }
lower = 3.5
upper = 7.5
[mesh]
size = 0.6
degree = 2
shift = [0, 0]
[solver]
method = "native"
tolerance = 0.001
max_iterations = 5000
[optimizer]
objective = "work"
method = "trend"
iterations = 1
seed = 3
risk = "mean"
risk_weight = 1
risk_level = 0.9
max_evaluations = 1000
max_time = 1e6
start = { x = 5 }
sobol_points = 64
assess_samples = 3
time_limit = 600
"""
COMMAND = """
[command]
arguments = ["sh", "-c", "cat {input} > out.txt", "{study}", "{python}"]
template = "deck.txt"
input = "in.txt"
output = "out.txt"
goal = "maximize"
time_limit = 600
[variables.x]
bounds = [0, 1]
sigma = 0.05
[variables.turn]
period = 180
sigma = 2
[optimizer]
sobol_points = 64
assess_samples = 3
"""
SHIPPED = (
    "dcb-peek dcb-t300 enf-im7 enf-peek mmb-im7-20 mmb-im7-50 mmb-peek-20 mmb-peek-50 mmb-peek-80 "
    "paper-d12 paper-d2 paper-d6 paper-landscape paper-plain"
)
STATISTICS = "mean stderr interval std quantiles nominal samples failures"
RUN_KEYS = "kind status objective evaluations failures message versions"
QUANTITIES = ["work", "peak_load", "dissipated_energy"]


def close(actual, expected, tolerance=1e-9):
    np.testing.assert_allclose(actual, expected, rtol=tolerance)


def has(thing, names):
    found = thing.__contains__ if isinstance(thing, dict) else lambda name: hasattr(thing, name)
    missing = [name for name in names.split() if not found(name)]
    assert not missing, missing


def takes(function, positional, keywords=""):
    """Arguments keep their names, and those that can be given by position keep their places."""
    parameters = inspect.signature(function).parameters
    assert list(parameters)[: len(positional.split())] == positional.split(), function
    has(dict(parameters), keywords)


def raises(kind, function, *arguments):
    try:
        function(*arguments)
    except kind:
        return
    raise AssertionError(f"{function} did not raise {kind}")


def table(path):
    with open(path, encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def axes():
    return matplotlib.figure.Figure().add_subplot()


def command(line, status=0):
    """Calls the installed entry point in this process, which saves a start for each command."""
    (script,) = metadata.entry_points(group="console_scripts", name="delamx")
    sys.argv, printed = ["delamx", *line.split()], io.StringIO()
    with contextlib.redirect_stdout(printed):
        try:
            script.load()()
        except SystemExit as end:
            assert (end.code or 0) == status, (line, end.code)
    return json.loads(printed.getvalue()) if "--json" in line else printed.getvalue()


def bowl(x):
    return float(np.sum((x - 0.3) ** 2))


def names_and_arguments():
    public = (
        "Assessment Optimizer Run Simulation SolverError Study StudyError load minimize open_run"
    )
    assert set(public.split()) <= set(delamx.__all__)
    has(delamx, f"{public} __version__")
    assert issubclass(delamx.StudyError, ValueError)
    assert issubclass(delamx.SolverError, RuntimeError)
    search = "bounds sigma sigma_max periodic method iterations seed"
    risk = "risk risk_weight risk_level"
    options = f"x0 {risk} constraints uncertain max_evaluations sobol_points"
    resources = "workers executor progress"
    takes(delamx.load, "source overrides")
    takes(delamx.open_run, "folder")
    takes(delamx.minimize, f"f {search} workers executor out", options)
    takes(delamx.minimize, "f", "max_time time_limit callback progress")
    takes(delamx.Optimizer, search, options)
    takes(delamx.Optimizer.tell, "self designs values")
    takes(delamx.Optimizer.finish_within, "self n_iterations")
    takes(delamx.Optimizer.restore, "self state designs values history")
    takes(delamx.Assessment.risk, f"self {risk} maximize")
    for name in ("check", "simulate", "convergence", "evaluate"):
        takes(getattr(delamx.Study, name), "self design")
    takes(delamx.Study.plot_geometry, "self design ax", "close_up")
    takes(delamx.Study.assess, "self design samples seed", resources)
    takes(delamx.Study.sweep, "self out", f"grid designs {resources}")
    takes(delamx.Study.optimize, "self out", f"{resources} seed iterations method start {risk}")
    takes(delamx.Study.optimize, "self", "max_evaluations max_time assess_samples callback")
    takes(delamx.Simulation.openings, "self step")
    takes(delamx.Simulation.field, "self step")
    takes(delamx.Simulation.plot_specimen, "self step ax", "scale close_up")
    takes(delamx.Simulation.write, "self folder", "frames title")
    takes(delamx.Run.plot_variable, "self name ax")
    takes(delamx.Run.plot_landscape, "self names ax")


def a_study():
    study = delamx.load(Path("coupon.toml"), overrides={"mesh.shift": None})
    assert isinstance(study, delamx.Study)
    assert (study.name, study.names) == ("coupon", ("x",))
    assert study.check() is None and study.check({"x": 4}) is None
    raises(delamx.StudyError, study.check, [1, 2, 3])
    raises(delamx.StudyError, delamx.load, "coupon.toml", {"loading.stepz": 1})
    ax = axes()
    assert study.plot_geometry([5], ax, close_up=True) is ax
    assert study._repr_html_()
    for changes in (
        {"specimen.kind": "enf", "specimen.far_end": None, "specimen.plane": "stress"},
        {"specimen.kind": "mmb", "specimen.far_end": None, "specimen.lever": 20},
        {"inclusions.1.material": "void", "inclusions.1.interface": None, "mesh.degree": 1},
        {"optimizer.objective": "peak_load"},
        {"optimizer.objective": "dissipated_energy"},
    ):
        assert delamx.load("coupon.toml", changes).evaluate({"x": 5, "toughness": 0.16}) > 0
    delamx.load("coupon.toml", {"solver.method": "ipopt"})
    for name in SHIPPED.split():
        assert delamx.load(name).name == name


def a_simulation():
    study = delamx.load("coupon.toml")
    sim = study.simulate([5])
    assert isinstance(sim, delamx.Simulation)
    close(sim.displacement, [0, 0.1, 0.2, 0.3, 0.4, 0.3, 0.2])
    close(sim.work, np.sum((sim.load[1:] + sim.load[:-1]) * np.diff(sim.displacement)))
    assert sim.work == study.evaluate([5])
    assert sim.load.max() <= sim.peak_load < 1.2 * sim.load.max()
    for curve in (sim.elastic_energy, sim.cohesive_energy, sim.dissipated_energy, sim.resistance):
        assert curve.shape == (7,)
    assert sim.crack_length[0] == 15 < sim.crack_length[-1]
    has(
        sim.statistics, "unknowns interface_points mesh_size iterations factorizations subdivisions"
    )
    openings, field = sim.openings(step=4), sim.field(step=4)
    points = sim.statistics.interface_points
    assert openings.points.shape == openings.normals.shape == (points, 2)
    for name in ("lengths", "normal", "shear", "damage", "inclusion"):
        assert getattr(openings, name).shape == (points,)
    assert set(openings.inclusion.tolist()) == {-1, 0}
    assert field.displacement.shape == field.points.shape == (len(field.region), 2)
    assert (field.stress.shape[1], field.triangles.shape[1]) == (4, 3)
    assert set(field.region.tolist()) == {0, 1, 2}
    model = sim.model
    has(model, "specimen inclusions displacements mesh solver")
    has(model.specimen, "kind length arm_thickness precrack width material interface")
    has(model.specimen, "far_end lever plane")
    has(model.inclusions[0], "center radii angle material interface")
    assert (model.specimen.kind, model.specimen.arm_thickness) == ("dcb", 1.5)
    assert (model.specimen.material.e1, model.specimen.interface.normal_work) == (139400, 0.17)
    ax = axes()
    assert sim.plot_load(ax, label="mine") is ax
    assert sim.plot_resistance(ax=ax, color="red") is ax
    assert sim.plot_energy(ax=ax) is ax
    assert sim.plot_specimen(4, ax, scale=2.0, close_up=True) is ax
    assert sim._repr_html_()

    sim.write("files", frames=2, title="Mine")
    for name in ("load.png", "energy.png", "specimen.png", "animation.gif"):
        assert Path("files", name).stat().st_size
    rows = table("files/curve.csv")
    columns = "displacement load crack_length resistance elastic_energy cohesive_energy"
    for name in [*columns.split(), "dissipated_energy"]:
        close([float(row[name] or "nan") for row in rows], getattr(sim, name))
    grid = ElementTree.parse("files/fields.pvd").findall(".//DataSet")[-1].get("file")
    arrays = {each.get("Name"): each for each in ElementTree.parse(f"files/{grid}").iter()}
    has(arrays, "displacement stress von_mises damage region")


def a_search():
    study, seen = delamx.load("coupon.toml"), []
    result = study.optimize(
        out="search",
        workers=1,
        seed=0,
        iterations=1,
        method="paper",
        start=[6],
        risk="mean",
        risk_weight=2,
        risk_level=0.8,
        max_evaluations=100,
        max_time=1e5,
        assess_samples=4,
        callback=seen.append,
        progress=False,
    )
    assert isinstance(result, OptimizeResult)
    has(result, "x design fun nfev nit sigma success message assessment gain run")
    has(seen[0], "x design fun nfev nit sigma")
    assert (result.nfev, result.nit, result.success) == (12, 1, True)
    assert result.design == {"x": result.x[0]}

    run = delamx.open_run("search")
    assert isinstance(run, delamx.Run) and isinstance(result.run, delamx.Run)
    assert (run.kind, run.status, run.objective) == ("optimize", "finished", "work")
    assert (run.names, run.maximize, run.seed) == (("x", "toughness"), True, 0)
    assert (run.folder, run.failures, run.message) == (Path("search"), {}, result.message)
    assert (run.design, run.fun, run.gain) == (result.design, result.fun, result.gain)
    has(run.versions, "delamx numpy scipy python machine")
    assert run.designs.shape == (12, 2)
    assert run.displacement.shape == run.load.shape == (12, 7)
    for array in (run.values, run.seconds, run.batches, run.positions):
        assert array.shape == (12,)
    assert all(run.quantities[name].shape == (12,) for name in QUANTITIES)
    assert run.iterates.x.shape == run.iterates.sigma.shape == (1, 2)
    assert (run.iterates.fun.shape, run.iterates.nfev.tolist()) == ((1,), [12])
    for part in (run.check, run.plain):
        has(part, "designs values failures displacement load quantities seconds batches positions")
    assert run.check.values[0] == run.assessment.nominal
    close(run.checked, run.check.values[1:].mean())
    close(run.plain_value, run.plain.values[0], 0.1)
    close(1 + run.gain, run.checked / run.plain_value)
    assert run.definition.optimizer.method == "paper"
    ax = axes()
    for name in ("design", "check", "load", "objective", "sigmas"):
        assert getattr(run, f"plot_{name}")(ax=ax) is ax
    assert run.plot_variable("x", ax) is ax and run.plot_landscape("x", ax) is ax
    assert run._repr_html_()

    for name, part in (("evaluations.csv", run), ("check.csv", run.check)):
        rows = table(f"search/{name}")
        has(rows[0], "batch position x toughness work peak_load dissipated_energy failure")
        close([float(row["work"]) for row in rows], part.values)
    summary = json.loads(Path("search/result.json").read_text())
    has(summary, f"{RUN_KEYS} design robust_work check plain gain iterations seed")
    has(summary["check"], f"{STATISTICS} robust")
    assert (summary["robust_work"], summary["plain"]) == (run.fun, run.plain_value)
    assert Path("search/report.html").stat().st_size
    assert delamx.load("search/study.toml").names == ("x",)


def sweeps_and_assessments():
    study = delamx.load("command.toml")
    close(study.evaluate([0.25, 10]), 0.25)
    with ThreadPoolExecutor(1) as executor:
        options = {"workers": None, "executor": executor, "progress": False}
        assert len(study.sweep(None, grid=2, **options).values) == 4
        assessment = study.assess([0.5, 10], 8, 1, **options)
    for designs in ([[0.1, 0]], np.array([[0.1, 0]]), [{"x": 0.1, "turn": 0}], "designs.csv"):
        close(study.sweep(designs=designs, workers=1).values, [0.1])
    assert isinstance(assessment, delamx.Assessment)
    has(assessment, STATISTICS)
    assert (assessment.nominal, assessment.samples, assessment.failures) == (0.5, 8, 0)
    low, high = assessment.interval
    assert low < assessment.mean < high
    close(assessment.stderr, assessment.std / 8**0.5)
    assert set(assessment.quantiles) >= {0.05, 0.25, 0.5, 0.75, 0.95}
    close(assessment.risk("mean-std", 2.0, 0.9, True), assessment.mean - 2 * assessment.std)
    failing = delamx.load("command.toml", {"command.arguments": ["false"]})
    raises(delamx.SolverError, failing.evaluate, [0.5, 0])


def any_function():
    constraints = [
        LinearConstraint([[1, 1, 0]], ub=2),
        NonlinearConstraint(lambda x: x[0], -1, 2),
        {"type": "ineq", "fun": lambda x: 2 - x[1]},
    ]
    bounds, periodic = [(0, 1), (0, 1), (2, 2)], [False, True, False]
    result = delamx.minimize(
        *(bowl, bounds, [0.02] * 3, [0.1] * 3, periodic, "trend", 5, 0, 1, None, "function"),
        x0=[0.5, 0.5, 2],
        risk="cvar",
        risk_weight=1.0,
        risk_level=0.8,
        constraints=constraints,
        uncertain=[False, False, True],
        max_evaluations=100,
        max_time=1e5,
        time_limit=None,
        sobol_points=64,
        callback=lambda iterate: iterate.nit == 2,
        progress=False,
    )
    has(result, "x fun nfev nit sigma success message")
    assert (result.nit, result.nfev) == (2, 27)
    summary = json.loads(Path("function/result.json").read_text())
    has(summary, f"{RUN_KEYS} design fun iterations seed")
    has(table("function/evaluations.csv")[0], "batch position x0 x1 x2 value failure")
    assert not delamx.minimize(lambda x: 1 / 0, [(0, 1)], 0.1, iterations=20).success


def ask_and_tell():
    def make():
        return delamx.Optimizer([(0, 1)], sigma=0.02, iterations=50, seed=0, sobol_points=64)

    optimizer, told = make(), []
    optimizer.finish_within(10)
    while not optimizer.done:
        designs = optimizer.ask()
        optimizer.tell(designs, [bowl(design) for design in designs])
        told.extend(designs)
    assert optimizer.iteration == len(optimizer.history) == 10
    has(optimizer.history[-1], "x fun sigma nfev")
    assert abs(optimizer.result().x[0] - 0.3) < 0.05
    again, state = make(), json.loads(json.dumps(optimizer.state()))
    again.restore(state, told, [bowl(design) for design in told], optimizer.history)
    assert again.result().x == optimizer.result().x


def the_commands_of_one_design():
    common = "--json --quiet --workers 1 --scheduler unused"
    assert command("--version").split() == ["delamx", delamx.__version__]
    assert "optimize" in command("--help") and "--out" in command("optimize -h")
    has(command("new --json -q")["studies"], SHIPPED)
    assert "steps = 7" in command("new paper-d2 --set loading.steps=7")
    has(command("new paper-d2 --json"), "name text")
    summary = command(f"check coupon.toml --design 5 --draw a.png --set mesh.size= {common}")
    assert (summary["valid"], summary["name"], summary["title"]) == (True, "coupon", "A coupon")
    has(summary["variables"]["x"], "name bounds period value sigma sigma_max")
    assert Path("a.png").stat().st_size
    command("check missing.toml", status=2)
    line = "simulate coupon.toml --design x=5 --out one --frames 0 --convergence"
    summary = command(f"{line} --set loading.steps=2 {common}")
    assert summary["design"] == {"x": 5, "toughness": 0.17}
    assert all(isinstance(summary[name], float) for name in QUANTITIES)
    assert all(len(summary[name]) == 3 for name in ("displacement", "load", "crack_length"))
    has(summary["convergence"][-1], "label mesh_size steps work peak_load")
    assert len(table("one/curve.csv")) == 3
    assert command("simulate command.toml --design 0,5;10 --json")["value"] == 0.5
    command("simulate command.toml --design 0.5,1 --set command.arguments=['false']", status=1)


def the_commands_of_many_designs():
    common = "--json --quiet --workers 1 --set optimizer.risk=mean-std"
    for name in ("optimize", "sweep", "assess"):
        assert "--scheduler" in command(f"{name} --help")
    summary = command(f"assess command.toml --design 0.5,10 --samples 4 --seed 1 {common}")
    has(summary, f"{STATISTICS} robust design seed")
    assert (summary["seed"], summary["samples"], summary["nominal"]) == (1, 4, 0.5)
    assert summary["design"] == {"x": 0.5, "turn": 10}
    has(summary["quantiles"], "0.05 0.25 0.5 0.75 0.95")
    close(summary["robust"], summary["mean"] - summary["std"])
    summary = command(f"sweep command.toml --out table --designs designs.csv {common}")
    has(summary, RUN_KEYS)
    assert summary["best"] == {"design": {"x": 0.1, "turn": 0}, "value": 0.1}
    has(table("table/evaluations.csv")[0], "batch position x turn value failure")
    assert command("report table --json --quiet --workers 1 --scheduler unused") == summary
    command("sweep command.toml --out table --grid 2", status=2)
    budget = "--iterations 1 --max-evaluations 50 --max-time 1e5"
    line = f"optimize command.toml --out run {budget} --method paper --seed 2 --start 0.5,10"
    summary = command(f"{line} {common}")
    has(summary, f"{RUN_KEYS} design robust_work check plain gain iterations seed")
    assert (summary["evaluations"], summary["seed"], summary["gain"]) == (12, 2, None)


def main():
    warnings.simplefilter("ignore", UserWarning)
    Path("coupon.toml").write_text(COUPON)
    Path("command.toml").write_text(COMMAND)
    Path("deck.txt").write_text("* turn {turn:8.3f}\ncost = {x}\n")
    Path("designs.csv").write_text("turn,x,remark\n0,0.1,first\n")
    broken = []
    for part in (
        names_and_arguments,
        a_study,
        a_simulation,
        a_search,
        sweeps_and_assessments,
        any_function,
        ask_and_tell,
        the_commands_of_one_design,
        the_commands_of_many_designs,
    ):
        try:
            part()
        except Exception:
            traceback.print_exc()
            broken.append(part.__name__)
    sys.exit(f"Broken: {', '.join(broken)}" if broken else 0)


if __name__ == "__main__":
    main()
