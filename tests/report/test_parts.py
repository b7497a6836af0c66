"""Parts in the drawings, the pictures of fields, and the files of a simulation."""

import base64
import csv
import math
from xml.etree import ElementTree

import meshio
import numpy as np
import pytest
from PIL import Image

import delamx
from delamx.report import draw_geometry
from delamx.report.html.pictures import wide_picture
from delamx.report.plots.frames import Frames, telling_steps
from delamx.report.plots.geometry import Sketch
from delamx.report.plots.views import CloseUps

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

ARC = 5 * math.pi
# Makes the corner straight, and pulls its layers apart.
PEEL = {
    "specimen": {"kind": "part", "length": 80, "width": 20, "large_rotations": False},
    "bends": [],
    "patches.1.span": [0, 5],
    "supports": [
        {"face": "left", "layers": ["outer"], "y": 0},
        {"face": "left", "layers": ["inner"], "y": 1},
        {"face": "right", "x": 0, "y": 0},
    ],
}
FATIGUE = PEEL | {
    "patches.1.span": [0, 20],
    "loading": {"displacement": 1.2, "cycles": 1e9, "until": {"delaminated_length": 4}},
    "interfaces.bond.fatigue": {"coefficient": "c", "exponent": 5},
    "variables.c": {"value": 3e-3, "sigma": 0.3, "log": True},
    "optimizer.objective": "life",
}


def named(ax):
    return {each.get_label(): each for each in (*ax.lines, *ax.patches)}


def points_of(line):
    points = line.get_xydata()
    return points[np.isfinite(points[:, 0])]


def arrows(ax):
    """The head of each, and the way that it points."""
    drawn = [each for each in ax.texts if getattr(each, "arrow_patch", None)]
    return [(*each.xy, *np.sign(np.round(np.subtract(each.xy, each.xyann), 9))) for each in drawn]


def test_a_ply_drop_has_every_feature_in_its_place(drop, ax):
    parts = named(drop.plot_geometry([4], ax))
    assert sorted(parts["resin"].get_xy()[:-1].tolist()) == [[20, 1], [20, 1.5], [24, 1]]
    assert points_of(parts["open butt"]).tolist() == [[20, 1], [20, 1.5]]
    assert points_of(parts["open patch"])[[0, 1, -1]].tolist() == [
        [18, 1.5],
        [20, 1.5],
        [21, 1.375],
    ]
    fibres = points_of(parts["_fibres"]).reshape(-1, 2, 2)
    run, rise = (fibres[:, 1] - fibres[:, 0]).T
    assert set(np.round(rise / run, 9)) == {0, -0.125}
    assert not ((fibres[..., 1] > 0.5) & (fibres[..., 1] < 1)).any()  # None in the ply at 90°.
    assert {text.get_text() for text in ax.texts} == {"base", "dropped", "pocket", "cover", ""}
    assert sum(bool(each.get_hatch()) for each in ax.patches) == 2
    ((x, y, *way),) = arrows(ax)
    assert x > 40 and (y, way) == (0.875, [1, 0])


def test_a_bend_is_drawn_to_scale(corner, ax, tmp_path):
    study = delamx.load(corner)
    parts = named(study.plot_geometry(ax=ax))
    assert ax.get_aspect() == 1
    patch = points_of(parts["open patch"]) @ [1, 1j] - (10 + 10j)
    assert abs(patch) == pytest.approx(8)
    assert np.angle(patch[[0, -1]] * 1j) == pytest.approx([0.5, 0.8])
    ((x, y, *way),) = arrows(ax)
    assert x > 20 and y == pytest.approx(20) and way == [1, 0]
    draw_geometry(study._definition, None, tmp_path / "corner.png")


def test_scatter_may_change_how_many_outlines_there_are(corner, ax):
    """The patch of one sample lies on one side of the kink, and that of another on both."""
    changes = {"layers.1.thickness": [[0, 2], ["kink", 2], [20 + ARC, 1]], "bends": []}
    study = delamx.load(corner, changes | {"variables.kink": {"bounds": [14, 19], "sigma": 1}})
    faint = np.array(study.plot_geometry([18], ax).collections[-1].get_segments())
    kinks = faint[(faint[:, 0, 0] == 0) & (faint[:, 0, 1] == 2), 1, 0]
    assert kinks.std() == pytest.approx(1, rel=0.3)


def test_a_dcb_is_pulled_by_its_blocks(ax):
    parts = named(delamx.load("dcb-t300", {"specimen.block_length": 8}).plot_geometry(ax=ax))
    assert parts["loading block"].get_path().get_extents().size.tolist() == [8, 1.5]
    assert [each.xyann[1] for each in ax.texts] == [3, -3]


@pytest.fixture(scope="module")
def opened(corner):
    return delamx.load(corner, {"mesh.size": 0.5}).simulate()


@pytest.fixture(scope="module")
def folder(opened, tmp_path_factory):
    out = tmp_path_factory.mktemp("corner")
    opened.write(out, frames=2)
    return out


def test_the_outlines_trace_the_faces_of_slopes_and_butts(drop):
    frame = Frames(drop.simulate([4])).at(0)
    sides = frame.field.points[frame.faces.edges]
    lengths = np.hypot(*(sides[:, 1] - sides[:, 0]).T)
    assert lengths.sum() == pytest.approx(2 * (24 + 36 + math.hypot(4, 0.5) + 0.5))
    is_open = frame.damage[frame.faces.edges].min(axis=1) == 1
    assert lengths[is_open].sum() == pytest.approx(2 * (3 + 0.5), rel=0.1)


def test_paraview_has_a_bent_part_in_its_true_shape(folder):
    grid = meshio.read(folder / "fields" / "step-000008.vtu")
    data, placed = grid.point_data, grid.points @ [1, 1j, 0]
    x, y, _ = data["strip_position"].T
    bent = (x > 10) & (x < 10 + ARC)
    assert abs(placed[bent] - (10 + 10j)) == pytest.approx(10 - y[bent])
    assert y[data["damage"] > 0] == pytest.approx(2) and data["damage"][x < 0.5].max() < 0.5
    assert (data["damage"][data["patch"] == 1] == 1).all() and data["patch"].any()
    above = y[grid.cells_dict["triangle"]].mean(axis=1) > 2
    np.testing.assert_array_equal(grid.cell_data["layer"][0], above)
    with Image.open(folder / "animation.gif") as animation:
        assert animation.n_frames == 2


def test_large_rotations_are_drawn_at_their_true_size(opened, ax):
    assert "true displacements" in opened.plot_specimen(ax=ax).get_title()
    field = opened.field()
    assert ax.get_xlim()[1] == pytest.approx((field.points + field.displacement)[:, 0].max(), abs=1)


def test_a_close_up_stays_on_the_bend_that_cracks(opened, ax):
    opened.plot_specimen(1, ax, close_up=True)
    assert (*ax.get_xlim(), *ax.get_ylim()) == pytest.approx((9, 20, 0, 11), abs=0.8)


def test_a_close_up_follows_a_long_cracks_front(corner):
    peeled = delamx.load(corner, PEEL | {"loading": {"displacement": 6, "steps": 4}}).simulate()
    for step in (1, 4):
        left, right = CloseUps(peeled).at(step)
        assert left < 5 + peeled.delaminated_length[step] < right < left + 8


def test_a_part_that_breaks_is_shown_up_to_there(corner):
    lap = {"layers.1.span": [0, 20], "layers.2.span": [15, 35], "layers.2.level": 2, "patches": []}
    changes = {"bends": [], "specimen.length": 35, "loading": {"displacement": 1, "steps": 20}}
    pulled = delamx.load(corner, lap | changes | {"specimen.large_rotations": False}).simulate()
    *whole, broken = pulled.load[telling_steps(pulled)] / pulled.peak_load
    assert len(whole) > 1 and min(whole) > 0.1 > 1e-6 > abs(broken)


def test_the_tips_read_back_exactly(opened, folder, ax):
    with (folder / "tips.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert {row["direction"] for row in rows} == {"1", "-1"} and (folder / "tips.png").exists()
    for row, tip in zip(rows, opened.tips, strict=True):
        assert row == {name: str(getattr(tip, name)) for name in row}
    line = named(opened.plot_tips(ax, quantity="mode_mix"))["inner, to the left"]
    assert line.get_xydata().tolist() == [[t.x, t.mode_mix] for t in opened.tips if t.direction < 0]
    with pytest.raises(delamx.StudyError, match="no cycles"):
        opened.plot_growth()


def test_a_parts_curves_run_along_its_strip_and_its_growth(opened, ax):
    x = named(opened.plot_plane(ax=ax))["normal"].get_xdata()
    assert np.nanmax(x) == pytest.approx(20 + ARC, abs=0.5)
    ax.clear()
    assert opened.plot_resistance(ax).get_xlabel() == "delaminated length (mm)"


def test_fatigue_shows_growth_in_place_of_the_load(corner, ax, parse, tmp_path):
    cycled = delamx.load(corner, FATIGUE).simulate()
    cycled.write(tmp_path, frames=2)
    assert (tmp_path / "growth.png").exists() and not (tmp_path / "load.png").exists()
    table = np.genfromtxt(tmp_path / "curve.csv", delimiter=",", names=True)
    np.testing.assert_array_equal(table["cycles"], cycled.cycles)
    assert cycled.plot_growth(ax).get_xscale() == "log"
    assert ax.lines[0].get_xydata()[-1] == pytest.approx([cycled.life, 4], rel=1e-3)
    assert "cycles" in parse(cycled._repr_html_()).pictures[0]
    left, right = CloseUps(cycled).at(1)
    assert left < 20 < 24 < right < left + 10  # The new crack, without the long insert.


def test_the_band_of_growth_ends_at_the_samples_lives(corner, ax, report_in, tmp_path):
    delamx.load(corner, FATIGUE).assess(
        samples=5, seed=0, out=tmp_path, workers=1, model_checks=False
    )
    run = delamx.open_run(tmp_path)
    lives = run.check.values[1:]
    np.testing.assert_allclose(np.nanmax(run.check.cycles[1:], axis=1), lives)
    assert run.check.load.shape == (6, 0)
    assert named(run.plot_load(ax))["median"].get_xdata()[-1] == pytest.approx(
        np.median(lives), rel=0.02
    )
    cycles, length = ax.collections[0].get_paths()[0].vertices.T
    ends = cycles[length == length.max()]
    assert (ends.min(), ends.max()) == pytest.approx((lives.min(), lives.max()), rel=0.02)
    page = report_in(tmp_path)
    assert "growth curves" in page.text and "energy release rate at each growing tip" in page.text


def test_a_phone_gets_a_narrower_drawing_with_the_same_labels(drop):
    sketch = Sketch.of(drop._definition, [4])
    drawn = wide_picture("", sketch.draw_whole)
    wide, narrow = (
        ElementTree.fromstring(base64.b64decode(source.split(",")[1]))
        for source in (drawn.source, drawn.narrow_source)
    )
    assert float(narrow.get("width")[:-2]) < 0.7 * float(wide.get("width")[:-2])
    assert {"base", "cover", "pocket"} <= {each.text for each in narrow.findall(".//{*}text")}
