"""Paris's constants from tables that corrected beam theory has made, with noise in each reading."""

import json
import tomllib

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid

import delamx
from delamx.calibration.data.channels import GROWTH
from delamx.calibration.data.recording import ColumnOptions, read_recordings
from delamx.units import SYSTEMS

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

GIC, GIIC, WIDTH, PRECRACK = 0.3, 1.0, 25.0, 30.0
OPENING, SLIDING = (3e-3, 5.4), (0.15, 4.5)
LAW = {"coefficient": "C", "exponent": "m"}
BOUNDS = {"C": [1e-5, 10], "m": [2, 15], "Cs": [1e-5, 10], "ms": [2, 15], "t": [0, 0.6]}
ALL = {"shear_coefficient": "Cs", "shear_exponent": "ms", "threshold": "t"}
HEADER = "Cycles,Crack length (mm)"


def study_of(beams, changes=None, **law):
    law = LAW | law
    given = {
        "interfaces.resin.normal_work": GIC,
        "interfaces.resin.shear_work": GIIC,
        "interfaces.resin.fatigue": law,
        "variables": {name: {"bounds": BOUNDS[name]} for name in law.values() if name in BOUNDS},
        "loading": {"displacement": 0.7, "cycles": 1e12, "until": {"delaminated_length": 8}},
    }
    return beams.study("dcb", **given | (changes or {}))


def readings(
    beams, kind, law, growth, opening=None, force=None, threshold=0.0, seed=0, count=30, error=0.1
):
    """Cycles, and lengths with a random `error`. A crack that stops is watched for longer."""
    crack = np.linspace(PRECRACK, PRECRACK + growth, 2000)
    compliance = beams.compliance(kind, crack, WIDTH)
    load = force or opening / compliance
    ratio = load**2 / (2 * WIDTH) * np.gradient(compliance, crack, edge_order=2)
    ratio /= {"dcb": GIC, "enf": GIIC}[kind]
    crack, ratio = crack[ratio > threshold], ratio[ratio > threshold]
    taken = cumulative_trapezoid(1 / (law[0] * ratio ** law[1]), crack, initial=0)
    cycles = np.interp(np.linspace(crack[0], crack[-1], count), crack, taken)
    if threshold:
        cycles = np.append(cycles, cycles[-1] * np.geomspace(1.3, 10, 6))
    noise = np.random.default_rng(seed).normal(0, error, len(cycles))
    return cycles.round(), np.interp(cycles.round(), taken, crack) + noise


def assert_covered(fit, truth, widest):
    for name, value in truth.items():
        assert abs(fit.values[name] - value) < 2.5 * fit.stderr[name], name
        assert fit.stderr[name] < widest[name] * value, name


@pytest.fixture(scope="module")
def series(beams, tmp_path_factory):
    """Four DCBs whose coefficients scatter, at two openings and a force, and a broken file."""
    folder = tmp_path_factory.mktemp("fatigue")
    peaks = [(1.5, None), (1.2, None), (None, 45.0), (1.5, None)]
    truths = [(OPENING[0] * share, OPENING[1]) for share in (0.6, 0.9, 1 / 0.9, 1 / 0.6)]
    rows = ["specimen,Peak displacement (mm),Force (kN)", "empty,1,"]
    for i, (peak, law) in enumerate(zip(peaks, truths, strict=True)):
        table = readings(beams, "dcb", law, 12, *peak, seed=i)
        beams.save(folder / f"dcb-{i}.csv", *table, header=HEADER)
        rows.append(f"dcb-{i},{peak[0] or ''},{peak[1] / 1000 if peak[1] else ''}")
    (folder / "empty.csv").write_text("")
    (sizes := folder / "sizes.csv").write_text("\n".join(rows))
    return study_of(beams).calibrate(folder, folder / "out", dimensions=sizes, workers=1), truths


def test_each_specimens_constants_come_back_from_one_simulation(series):
    result, truths = series
    *fits, empty = result.specimens
    assert "no header names cycles and a crack length" in empty.error
    for fit, (coefficient, exponent) in zip(fits, truths, strict=True):
        assert_covered(fit, {"C": coefficient, "m": exponent}, {"C": 0.25, "m": 0.05})
    assert result.simulations <= 4
    assert [each.kind for each in result.warnings] == ["file-not-fitted"]


def test_the_calibrated_study_has_the_scatter_of_the_lives(series):
    result, truths = series
    text = (result.folder / "calibrated.toml").read_text()
    material, specimen = text.split("# The specimen")
    assert "[variables.C]" in material and "[[correlations]]" not in specimen
    coefficient = tomllib.loads(text)["variables"]["C"]
    scatter = np.log([law[0] for law in truths]).std(ddof=1)
    assert coefficient["log"] and coefficient["sigma"] == pytest.approx(scatter, rel=0.3)
    assert abs(result.mean["C"] - OPENING[0]) < result.mean_error["C"]
    study = delamx.load(result.folder / "calibrated.toml", {"loading.steps": 30})
    lives = study.assess(samples=12, seed=0, workers=1)
    assert lives.logarithmic and not lives.failures
    assert np.log(lives._values).std(ddof=1) == pytest.approx(scatter, rel=0.5)


def test_a_lognormal_coefficient_gives_a_lognormal_life(beams):
    """A life goes inversely with the coefficient, whose median lies below its mean."""
    scattering = {"value": 3e-3, "sigma": 3e-3, "distribution": "lognormal"}
    changes = {"variables.C": scattering, "loading.steps": 30}
    lives = study_of(beams, changes, exponent=5.4).assess(samples=16, seed=0, workers=1)
    assert lives.logarithmic and not lives.failures
    assert lives.mean == pytest.approx(np.exp(np.log(lives._values).mean()))
    assert lives.interval[0] < lives.nominal * 2**0.5 < lives.interval[1]
    assert np.log(lives._values).std(ddof=1) == pytest.approx(np.log(2) ** 0.5, rel=0.4)


def test_the_folder_shows_the_growth(series):
    result = series[0]
    assert (result.folder / "fitted-curves.csv").read_text().startswith("file,cycles,crack_length")
    assert json.loads((result.folder / "result.json").read_text())["mean"] == result.mean
    assert "load ratio" in (result.folder / "report.html").read_text()
    ax = result.plot_fits()
    assert ax.get_xlabel() == "cycles" and len(ax.lines) == 8


def test_both_modes_and_a_threshold_come_back(beams, tmp_path):
    dcb = readings(beams, "dcb", OPENING, 25, opening=1.5, threshold=0.2)
    enf = readings(beams, "enf", SLIDING, 12, force=450.0)
    beams.save(tmp_path / "dcb.csv", *dcb, header=HEADER)
    beams.save(tmp_path / "enf.csv", enf[0], enf[1] - PRECRACK, header="N,Crack growth (mm)")
    (sizes := tmp_path / "sizes.csv").write_text("kind,displacement,force\ndcb,1.5,\nenf,,450")
    result = study_of(beams, **ALL).calibrate(tmp_path, dimensions=sizes, workers=1)
    opened, slid = result.specimens
    assert (opened.identifies, slid.identifies) == (["C", "m", "t"], ["Cs", "ms"])
    truth = {"C": OPENING[0], "m": OPENING[1], "t": 0.2}
    assert_covered(opened, truth, {"C": 0.25, "m": 0.05, "t": 0.03})
    assert_covered(slid, {"Cs": SLIDING[0], "ms": SLIDING[1]}, {"Cs": 0.4, "ms": 0.1})
    assert result.study._definition.correlations[0]["value"] > 0.7


def test_a_crack_that_grows_below_the_others_threshold_is_named(beams, tmp_path):
    for name, threshold in (("stops", 0.3), ("grows", 0.0)):
        table = readings(beams, "dcb", OPENING, 16, opening=1.4, threshold=threshold)
        beams.save(tmp_path / f"{name}.csv", *table, header=HEADER)
    (warning,) = study_of(beams, threshold="t").calibrate(tmp_path, workers=1).warnings
    assert warning.startswith("In grows.csv") and "below the threshold of 0.3." in warning


def test_what_the_tests_do_not_show_is_said(beams, tmp_path):
    table = readings(beams, "dcb", OPENING, 12, opening=1.4, count=3000)
    path = beams.save(tmp_path / "dcb.csv", *table, header=HEADER)
    result = study_of(beams, **ALL).calibrate(path, workers=1)
    unknown = [each.values["variable"] for each in result.warnings if each.kind == "not-identified"]
    assert unknown == ["Cs", "ms", "t"] and not any(result.sources[name] for name in unknown)
    assert result.mean["t"] == 0 and result.mean["m"] == pytest.approx(OPENING[1], rel=0.02)


def test_an_opening_given_for_one_arm_is_noticed(beams, tmp_path):
    table = readings(beams, "dcb", OPENING, 12, opening=1.5)
    path = beams.save(tmp_path / "dcb.csv", *table, header=HEADER)
    (sizes := tmp_path / "sizes.csv").write_text("file,displacement\ndcb,0.75")
    (fit,) = study_of(beams).calibrate(path, dimensions=sizes, workers=1).specimens
    assert "low-peak" in [each.kind for each in fit.warnings]
    assert fit.values["C"] == pytest.approx(OPENING[0] * 4 ** OPENING[1], rel=0.5)


@pytest.mark.parametrize("error", [0.0, 0.1])
def test_tests_that_each_show_one_rate_give_the_exponent_together(beams, tmp_path, error):
    rows = ["file,force"]
    for force in (300, 400, 500, 600):
        cycles, lengths = readings(
            beams, "enf", SLIDING, 1.5, force=force, seed=force, count=4, error=error
        )
        beams.save(tmp_path / f"enf-{force}.csv", cycles, lengths, header=HEADER)
        rows.append(f"enf-{force},{force}")
    (sizes := tmp_path / "sizes.csv").write_text("\n".join(rows))
    study = study_of(beams, {"specimen.kind": "enf", "mesh.size": 0.4})
    result = study.calibrate(tmp_path, dimensions=sizes, workers=1)
    assert not any(fit.identifies for fit in result.specimens)
    assert "no-scatter" in [each.kind for each in result.warnings]
    for name, value in zip(("C", "m"), SLIDING, strict=True):
        assert abs(result.mean[name] - value) < 2 * result.mean_error[name]
    if not error:
        assert result.mean["m"] == pytest.approx(SLIDING[1], rel=0.02)
        assert result.mean["C"] == pytest.approx(SLIDING[0], rel=0.15)


ROWS = ((0, 30), (1000, 31), (5000, 32.5), (20000, 34), (90000, 36))


def text_of(header, row="{},{}"):
    return "\n".join([header, *(row.format(*each) for each in ROWS)])


@pytest.mark.parametrize(
    "text",
    [
        text_of("N,a"),
        text_of("N,a\n-,mm"),
        text_of("", "{} {}"),
        text_of("a [mm];Lastspielzahl", "{1};{0}").replace(".", ","),
        text_of("N (cycles),Max load (N),Displacement (mm),Crack length (µm)", "{},80,1.5,{}e3"),
    ],
)
def test_a_table_is_read_as_laboratories_write_it(tmp_path, text):
    (path := tmp_path / "a.csv").write_text(text, encoding="utf-8")
    (found,) = read_recordings(str(path), SYSTEMS["mm, N, MPa"], ColumnOptions(record=GROWTH))
    assert np.transpose([found.channels[name] for name in GROWTH]) == pytest.approx(np.array(ROWS))


@pytest.mark.parametrize("row", ["70,3l.5", "70,n/a", "7O,30.7", "?,30.7"])
def test_a_single_row_with_text_is_named(tmp_path, row):
    rows = ["# DCB 1", "N,a", *(f"{n},{30 + n / 100}" for n in range(200))]
    rows[72] = row
    (path := tmp_path / "a.csv").write_text("\n".join(rows))
    (found,) = read_recordings(str(path), SYSTEMS["mm, N, MPa"], ColumnOptions(record=GROWTH))
    (warning,) = found.warnings
    assert warning.kind == "unreadable-rows" and "line 73." in warning


@pytest.mark.parametrize("beside", [True, False])
def test_a_row_with_text_is_charged_to_its_own_specimen(tmp_path, beside):
    one, other = ([f"{n},{30 + n / rate}" for n in range(30)] for rate in (10, 20))
    other[5] = "5,lost"
    rows = ["Specimen,N,a", *(f"A,{each}" for each in one), *(f"B,{each}" for each in other)]
    if beside:
        rows = ["N,a,N,a", *map(",".join, zip(one, other, strict=True))]
    (path := tmp_path / "a.csv").write_text("\n".join(rows))
    sound, faulty = read_recordings(str(path), SYSTEMS["mm, N, MPa"], ColumnOptions(record=GROWTH))
    assert not sound.warnings and f"line {7 if beside else 37}." in faulty.warnings[0]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (text_of("Displacement (mm),Load (N)"), {}, "no header names cycles and a crack length"),
        (text_of("Time,a"), {}, "no column for the cycles"),
        (text_of("Cycles (x1000),a"), {}, "plain count"),
        (text_of("Cycles 10^3,a"), {}, "plain count"),
        (text_of("N,a (kN)"), {}, "no known unit of length"),
        (text_of("N,a", "{},{}e-3"), {}, "the pre-crack is 30 mm"),
        (text_of("N,a", "{},{}e3"), {}, "beyond the specimen's end"),
        (text_of("N,a", "{},30"), {}, "does not grow"),
        (text_of("N,a") + "\n50000,30", {}, "gets shorter by 4 mm"),
        ("N,a\n0,30\n10,31\n50,33", {}, "a fit needs 4"),
        (text_of("N,a"), {"compliance": 1e-4}, "for static tests"),
        (text_of("N,a"), {"predict": "b.csv"}, "for static tests"),
    ],
)
def test_bad_input_is_refused(beams, tmp_path, text, options, message):
    (path := tmp_path / "a.csv").write_text(text)
    with pytest.raises(delamx.StudyError, match=message):
        study_of(beams).calibrate(path, workers=1, **options)


def test_a_peak_that_breaks_the_specimen_is_refused(beams, tmp_path):
    (path := tmp_path / "a.csv").write_text(text_of("N,a"))
    study = study_of(beams, {"loading": {"force": 200, "cycles": 1e6}})
    with pytest.raises(delamx.SolverError, match="Check the peak"):
        study.calibrate(path, workers=1)


def test_a_static_constant_is_not_fitted_to_cycles(beams, tmp_path):
    (path := tmp_path / "a.csv").write_text(text_of("N,a"))
    study = study_of(beams, {"materials.ply.e1": "E", "variables.E": {"bounds": [1e5, 2e5]}})
    with pytest.raises(delamx.StudyError, match="only the constants of a fatigue table, and not E"):
        study.calibrate(path)
