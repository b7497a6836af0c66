"""Each format of `Study.export` is read back: the geometry by Gmsh, which also meshes it."""

import csv
import math
import tomllib
from collections import Counter
from contextlib import contextmanager

import ezdxf
import gmsh
import numpy as np
import pytest
from ezdxf.math import area
from ezdxf.path import make_path
from scipy.stats import lognorm

import delamx

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

ARC = 5 * math.pi  # A quarter turn with a radius of 10.
CODE = '=x";System "touch pwned";//%<\\P^J{試'


@contextmanager
def meshed(study, folder, design=None, size=None):
    study.export(folder / "part.geo", design)
    arguments = ["gmsh", "-setnumber", "size", str(size)] if size else []
    gmsh.initialize(arguments, readConfigFiles=False, interruptible=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        gmsh.logger.start()
        gmsh.open(str(folder / "part.geo"))
        gmsh.model.mesh.generate(2)
        assert [line for line in gmsh.logger.get() if line.startswith(("Warn", "Err"))] == []
        gmsh.model.mesh.setOrder(2)
        yield measures()
    finally:
        gmsh.logger.stop()
        gmsh.finalize()


def measures():
    """The area or the length of each physical group, by its quadratic elements."""
    found = {}
    for dimension, group in gmsh.model.getPhysicalGroups():
        kind = {1: 8, 2: 9}[dimension]
        points, weights = gmsh.model.mesh.getIntegrationPoints(kind, "Gauss4")
        found[gmsh.model.getPhysicalName(dimension, group)] = sum(
            (
                gmsh.model.mesh.getJacobians(kind, points, tag)[1].reshape(-1, len(weights))
                @ weights
            ).sum()
            for tag in gmsh.model.getEntitiesForPhysicalGroup(dimension, group)
        )
    return found


def free_length():
    """Of the sides that only one triangle has: the perimeter, if the mesh conforms."""
    sides = gmsh.model.mesh.getElementEdgeNodes(9, primary=True).reshape(-1, 2)
    counts = Counter(map(tuple, np.sort(sides).tolist()))
    assert max(counts.values()) == 2
    ends = ([gmsh.model.mesh.getNode(n)[0] for n in side] for side, c in counts.items() if c == 1)
    return sum(math.dist(*each) for each in ends)


def test_gmsh_meshes_a_ply_drop_with_all_its_names(drop, tmp_path):
    with meshed(drop, tmp_path, [4], size=0.5) as found:
        cover = math.hypot(4, 0.5)
        assert found == pytest.approx(
            {
                "ply_base_1": 20,
                "ply_base_2": 20,
                "layer_dropped": 10,
                "layer_pocket": 1,
                "layer_cover": 30,
                "interface_dropped": 20,
                "interface_pocket": 4,
                "interface_cover": 18 + cover * 3 / 4 + 16,
                "patch_1": 2 + cover / 4,
                "butt_pocket": 0.5,
                "support_1": 2.25,
                "support_2": 1.75,
            }
        )
        assert free_length() == pytest.approx(40 + 36 + cover + 2.25 + 1.75)
    text = (tmp_path / "part.geo").read_text()
    assert "// ux(support_2) = d at every point" in text and "fibres rise by -0.125" in text


@pytest.mark.parametrize("angle", [90, -200])
def test_a_bend_has_true_arcs(corner, angle, tmp_path):
    study = delamx.load(corner, {"bends.1.angle": angle})
    curvature = math.radians(angle) / ARC

    def length(y):
        return 20 + ARC * (1 - curvature * y)

    with meshed(study, tmp_path, size=0.7) as found:
        patch = 3 * (1 - 2 * curvature)
        expected = {"layer_outer": 2 * length(1), "layer_inner": length(2.5), "patch_1": patch}
        expected |= {"interface_inner": length(2) - patch, "support_1": 3, "support_2": 3}
        assert found == pytest.approx(expected, rel=1e-5)
        assert {gmsh.model.getType(*each) for each in gmsh.model.getEntities(1)} == {
            "Line",
            "Circle",
        }
    study.export(tmp_path / "part.dxf")
    (inner,) = ezdxf.readfile(tmp_path / "part.dxf").query('*[layer=="layer inner"]')
    assert inner.closed and inner.has_arc and len(inner) <= 10
    assert area(make_path(inner).flattening(1e-4)) == pytest.approx(length(2.5), rel=1e-3)
    study.export(tmp_path / "part.csv")
    radius = read_table(tmp_path / "part.csv")["bend 1", "radius"]["value"]
    assert float(radius) == pytest.approx(1 / abs(curvature))


@pytest.mark.parametrize("seed", range(6))
def test_inclusions_anywhere_in_a_tapered_bend(corner, seed, tmp_path):
    """A bend scales an area by 1 - curvature y, so that of an ellipse by this at its centre."""
    random = np.random.default_rng(seed)
    rows = [
        {
            "center": [x, random.uniform(0.9, 2.1)],
            "radii": random.uniform(0.1, 0.8, 2),
            "angle": random.uniform(0, 180),
            "material": material,
        }
        for x, material in ((5, "resin"), (13, "void"), (20, "resin"), (30, "resin"), (33, "void"))
    ]
    taper = [[0, 1], [10, 1], [10 + ARC, 2], [20 + ARC, 2]]
    layup = {"layers.1.layup": "[0/90]4", "layers.1.ply_thickness": 0.25}
    study = delamx.load(corner, {"inclusions": rows, "layers.2.thickness": taper} | layup)
    sizes = [
        np.pi * np.prod(row["radii"]) * (1 - 0.1 * y * (10 < x < 10 + ARC))
        for row in rows
        for x, y in [row["center"]]
    ]
    whole = 30 + 40 + ARC * (3.5 - 0.1 * (4**3 - 3**3) / 6)
    with meshed(study, tmp_path, size=0.6) as found:
        assert [found[f"inclusion_{n}"] for n in (1, 3, 4)] == pytest.approx(
            [sizes[i] for i in (0, 2, 3)], rel=1e-3
        )
        plies = sum(size for name, size in found.items() if name.startswith(("ply", "layer")))
        assert plies == pytest.approx(whole - sum(sizes), rel=2e-5)
    study.export(tmp_path / "part.dxf")
    shapes = ezdxf.readfile(tmp_path / "part.dxf").query('*[layer=="inclusions resin"]')
    assert [each.dxftype() for each in shapes] == ["ELLIPSE", "LWPOLYLINE", "ELLIPSE"]
    drawn = [area(make_path(each).flattening(1e-4)) for each in shapes]
    assert drawn == pytest.approx([sizes[i] for i in (0, 2, 3)], rel=3e-3)
    assert tuple(shapes[2].dxf.center)[:2] == pytest.approx((20 - rows[3]["center"][1], 30 - ARC))


def test_a_coupon_whose_inclusions_cut_and_touch_its_plies(tmp_path):
    rows = [
        {"center": [2, 0], "radii": [0.6, 0.4], "material": "void"},
        {"center": [4, 0.625], "radii": [0.125, 0.125], "material": "void"},
        {"center": [6, 0.6], "radii": [0.3, 0.1], "material": "resin"},
        {"center": [8, 1.1], "radii": [0.02, 0.05], "material": "resin"},
    ]
    changes = {"inclusions": rows, "materials.resin": {"young": 3000, "poisson": 0.35}}
    study = delamx.load("dcb-layup", changes | {"specimen.length": 20, "specimen.precrack": 8})
    with meshed(study, tmp_path, size=0.5) as found:
        assert (found["precrack"], found["interface_crack"]) == pytest.approx((8, 12 - 1.2))
        layers = sum(size for name, size in found.items() if name.startswith("layer"))
        holes = np.pi * sum(np.prod(row["radii"]) for row in rows)
        assert layers == pytest.approx(80 - holes, rel=1e-5)
        assert found["layer_upper.3"] == pytest.approx(5 - np.pi * (0.125**2 + 0.03), rel=1e-4)
        voids = found["outline_1"] + found["outline_2"]
        assert free_length() == pytest.approx(48 + voids, rel=1e-3)


@pytest.mark.parametrize(
    ("name", "changes", "held"),
    [
        ("enf-im7", {}, [2.25, 4.5, 2.25]),
        ("dcb-t300", {"specimen.block_length": 8}, [0.75, 0.75, 0.75, 0.75, 3]),
    ],
)
def test_a_coupons_supports_are_named(name, changes, held, tmp_path):
    with meshed(delamx.load(name, changes), tmp_path, size=2) as found:
        assert [size for key, size in found.items() if "support" in key] == pytest.approx(held)


def read_table(path):
    with path.open(encoding="utf-8-sig") as file:
        return {(row["feature"], row["dimension"]): row for row in csv.DictReader(file)}


def test_the_table_has_the_scatter_of_sampled_models(drop, tmp_path):
    drop.export(tmp_path / "part.csv", [4])
    rows, random = read_table(tmp_path / "part.csv"), np.random.default_rng(0)
    models = [
        drop._definition.model(
            {"taper": random.normal(4, 0.2), "end": random.normal(20, 0.3)}, random
        )
        for _ in range(300)
    ]
    for key, read in {
        ("layer pocket", "point 2 x"): lambda m: m.specimen.layers[2].thickness[1][0],
        ("layer pocket", "length"): lambda m: np.ptp(m.specimen.layers[2].thickness, axis=0)[0],
        ("patch 1", "start x"): lambda m: m.patches[0].span[0],
        ("patch 1", "length"): lambda m: np.ptp(m.patches[0].span),
    }.items():
        samples, row = np.array([read(model) for model in models]), rows[key]
        assert float(row["value"]) == pytest.approx(samples.mean(), abs=0.06)
        assert float(row["sigma"]) == pytest.approx(samples.std(), rel=0.12)
        assert float(row["tolerance"]) == pytest.approx(3 * float(row["sigma"]), rel=1e-5)
    assert rows["layer pocket", "point 2 x"]["variables"] == "end, taper"
    assert list(rows["layer base", "ply 2 angle"].values())[2:] == ["90.0", "", "", "deg", ""]
    assert rows["specimen", "width"]["unit"] == "mm"


SHAPED = {
    "variables.taper.log": True,
    "variables.taper.sigma": 0.1,
    "variables.end": {"choices": [19, 20], "sigma": 0.3, "distribution": "uniform"},
    "correlations": [{"variables": ["taper", "end"], "value": -0.5}],
    "optimizer": {"start": {"taper": 3, "end": 19}, "baseline": {"taper": 2}},
}


def test_scales_and_correlations_reach_the_table_and_the_study(drop, tmp_path):
    study = delamx.load(tomllib.loads(drop._definition.to_toml()), SHAPED)
    study.export(tmp_path / "part.csv", [4, 20])
    taper = lognorm(0.1, scale=4).std()
    sigma = float(read_table(tmp_path / "part.csv")["layer pocket", "point 2 x"]["sigma"])
    assert sigma == pytest.approx(math.sqrt(taper**2 + 0.3**2 - 0.3 * taper), rel=1e-5)
    study.export(tmp_path / "fixed.toml", [4, 20])
    fixed = delamx.load(tmp_path / "fixed.toml")._definition
    assert [(v.log, v.distribution) for v in fixed.variables] == [(1, "normal"), (0, "uniform")]
    assert fixed.correlations == study._definition.correlations
    assert fixed.model({}) == study._definition.model([4, 20])


def test_the_drawing_is_to_scale_and_states_the_tolerances(drop, tmp_path):
    drop.export(tmp_path / "part.DXF", [4])
    drawing = ezdxf.readfile(tmp_path / "part.DXF")
    assert not drawing.audit().has_errors and drawing.units == ezdxf.units.MM
    (pocket,) = drawing.query('*[layer=="layer pocket"]')
    assert sorted(pocket.get_points("xy")) == [(20, 1), (20, 1.5), (24, 1)]
    texts = [each.dxf.text for each in drawing.query("TEXT")]
    assert {"24.0 ±1.1", "Layer base: ply [0/90]", "layer pocket, length: 4.00 ±0.60"} <= set(texts)


def test_the_fixed_study_gives_the_same_model_and_keeps_its_scatter(drop, tmp_path):
    drop.export(tmp_path / "fixed.toml", [10 / 3])
    fixed = delamx.load(tmp_path / "fixed.toml")
    assert fixed.names == ()
    assert fixed._definition.model({}) == drop._definition.model([10 / 3])
    assert {each.name: each.sigma for each in fixed._definition.variables} == {
        "taper": 0.2,
        "end": 0.3,
    }


def test_a_run_stands_for_its_answer(study, optimized, tmp_path):
    study.export(tmp_path / "fixed.toml", optimized.folder)
    assert delamx.load(tmp_path / "fixed.toml").evaluate() == optimized.assessment.nominal


def test_names_stay_text(corner, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {
        "layers.1.name": CODE,
        "layers.2.name": CODE.replace("{", "}"),
        "patches.1.plane": None,
    }
    variable = {"variables": {CODE: {"value": 25, "sigma": 1}}, "specimen.width": CODE}
    study = delamx.load(corner, names | variable | {"title": f'\nSystem "touch pwned";\n{CODE}'})
    with meshed(study, tmp_path, size=2) as found:
        assert "layer_=x%22;System %22touch pwned%22;//%25<%5CP^J{試" in found
    assert not (tmp_path / "pwned").exists()
    study.export("part.csv")
    assert read_table(tmp_path / "part.csv")["specimen", "width"]["variables"] == f"'{CODE}"
    study.export("part.dxf")
    drawing = ezdxf.readfile("part.dxf")
    assert not drawing.audit().has_errors
    assert sum(each.dxf.name.startswith("layer ") for each in drawing.layers) == 2
    texts = "".join(each.dxf.text for each in drawing.query("TEXT"))
    assert "試" in texts and not set(texts) & set("%\\^\n")
    delamx.load(corner, {"title": "50% of %%d"}).export("part.dxf")
    assert ezdxf.readfile("part.dxf").query('TEXT[text=="50% of \uff05%d"]')
    study.export("part.toml")
    assert delamx.load("part.toml")._definition.model({}) == study._definition.model({})


def test_what_is_refused_leaves_the_files_alone(drop, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "drop.toml").write_text(text := drop._definition.to_toml())
    (tmp_path / "link.csv").symlink_to("drop.toml")
    study = delamx.load("drop.toml")
    monkeypatch.chdir(tmp_path.parent)
    for name, design, cause in (
        ("drop.toml", [4], "the study itself"),
        ("link.csv", [4], "the study itself"),
        ("drop.step", [4], r"\.csv, \.dxf, \.geo, \.toml"),
        ("missing/drop.geo", [4], "folder that exists"),
        ("drop.dxf", None, "needs 1 value"),
        ("drop.csv", [-4], "thickness"),
    ):
        with pytest.raises(delamx.StudyError, match=cause):
            study.export(tmp_path / name, design)
    assert {path.read_text() for path in tmp_path.iterdir()} == {text}
