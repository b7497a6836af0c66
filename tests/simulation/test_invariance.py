"""What should not matter does not: the steps, and how a plane is cut into patches."""

import runpy
import tomllib
from pathlib import Path

import numpy as np
import pytest

import delamx

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

HERE = Path(__file__).parent
coupons = runpy.run_path(str(HERE / "random_coupons.py"))
beam_theory = runpy.run_path(str(HERE.parents[1] / "benchmarks/validation/beam_theory.py"))
DELICATE = tomllib.loads((HERE / "delicate_coupons.toml").read_text())


def simulate(name, design=None, **loading):
    changes = {f"loading.{key}": value for key, value in loading.items()}
    return delamx.load(DELICATE[name], changes).simulate(design)


def kinds(simulation):
    return [each.kind for each in simulation.warnings]


@pytest.mark.parametrize("seed", range(3000, 3024))
def test_a_mixed_mode_coupon_ignores_its_steps_and_strips_of_its_own_resin(seed):
    found = coupons["sensitivities"](seed)
    assert found["faults"] == []
    assert found["warned"] or found["twins"] < 0.01


@pytest.mark.parametrize("seed", [48, 542, 922, 1265, 10442])
def test_a_result_that_flips_with_the_steps_says_so(seed):
    assert coupons["sensitivities"](seed)["faults"] == []


@pytest.mark.parametrize("design", [[0.867, 1.642], [0.2, 0.5], [2, 8], [0.3, 4]])
def test_a_patch_that_is_worse_than_the_resin_gains_nothing(design):
    baseline = delamx.load(DELICATE["twin-patch"], {"patches": [], "variables": {}}).simulate()
    assert 0.99 < simulate("twin-patch", design).peak_load / baseline.peak_load < 1.002


def test_the_crack_starts_at_the_toughness_at_which_it_goes_on():
    """The first process zone must not be tougher than the later ones."""
    simulation = delamx.load(DELICATE["twin-patch"], {"patches": [], "variables": {}}).simulate()
    growing = (simulation.crack_length > 22) & (simulation.crack_length < 30)
    until_then = simulation.resistance[simulation.crack_length < 30]
    assert np.nanmax(until_then) < 1.02 * np.median(simulation.resistance[growing])


def test_a_narrow_defect_changes_little():
    def peak(width):
        patches = [{"span": [1.2, 1.2 + width], "interface": "open"}] if width else []
        study = delamx.load(DELICATE["twin-patch"], {"patches": patches, "variables": {}})
        return study.simulate().peak_load

    peaks = [peak(width) for width in (0, 1e-6, 0.01, 0.05, 0.1, 0.15, 0.2)]
    assert peaks[1] == pytest.approx(peaks[0], rel=1e-3)
    assert (np.abs(np.diff(peaks)) < 0.015 * peaks[0]).all()
    assert max(peaks) < 1.002 * peaks[0]


def test_no_traction_exceeds_its_strength_where_the_mode_changes():
    assert 0.99 < coupons["highest_traction"](simulate("mode-change")) < 1 + 1e-9


@pytest.mark.parametrize("name", ["second-plane", "soft-inclusion", "void", "fibre"])
def test_the_energies_do_not_depend_on_the_steps(name):
    *coarse, fine = (simulate(name, steps=steps) for steps in (8, 61, 400))
    for each in coarse:
        for result in ("work", "absorbed_energy"):
            assert abs(getattr(each, result) - getattr(fine, result)) < 0.005 * fine.work
        assert each.dissipated_energy[-1] == pytest.approx(fine.dissipated_energy[-1], rel=0.03)


def test_a_snap_is_located_between_the_steps():
    fine = simulate("fibre", steps=600)
    area = np.sum((fine.load[1:] + fine.load[:-1]) * np.diff(fine.displacement))  # Of two arms.
    coarse = [simulate("fibre", steps=steps).work for steps in (3, 8, 10)]
    assert coarse == pytest.approx([area] * 3, rel=0.003)


@pytest.mark.parametrize(
    ("lever", "precrack", "steps"), [(60, 10, 10), (100, 8, 37), (200, 8, 100)]
)
def test_a_snap_dissipates_the_toughness_of_beam_theorys_mode_mix(lever, precrack, steps):
    changes = {"specimen.length": 140, "specimen.precrack": precrack, "specimen.lever": lever}
    changes["interfaces.resin.shear_work"] = 1.7
    changes["loading"] = {"displacement": 6, "steps": steps, "until": {"load_drop": 0.2}}
    simulation = delamx.load("mmb-im7-50", changes).simulate()
    beam, cracks = simulation.model.specimen, np.linspace(precrack, simulation.crack_length[-1])
    assert simulation.crack_length[-1] - simulation.crack_length[-2] > 30
    expected = beam_theory["toughness"](beam, cracks).mean() * np.ptp(cracks) * beam.width
    assert simulation.dissipated_energy[-1] == pytest.approx(expected, rel=0.02)


def test_a_snap_at_the_end_of_the_loading_is_warned_of():
    snap = simulate("fibre", until={"load_drop": 0.3}).displacement[-1]
    warned = {
        share: "path-sensitive" in kinds(simulate("fibre", displacement=share * snap))
        for share in (0.98, 0.998, 1.002, 1.02)
    }
    assert warned == {0.98: False, 0.998: True, 1.002: True, 1.02: False}
    assert "path-sensitive" in kinds(simulate("fibre", displacement=[0.998 * snap, 0]))


def test_a_second_plane_that_barely_cracks_is_warned_of():
    assert "3% stronger" in simulate("second-plane").warnings[0]
    weak = delamx.load(DELICATE["second-plane"], {"interfaces.second.shear_strength": 12})
    assert kinds(weak.simulate()) == []


def test_a_patch_that_delaminates_is_a_crack():
    simulation = simulate("weak-patch")
    assert simulation.delaminated_length[-1] == pytest.approx(15, abs=0.5)
    assert kinds(simulation) == []


@pytest.mark.parametrize("steps", [5, 50])
def test_an_onset_by_softening_is_not_taken_for_a_crack(steps):
    assert kinds(simulate("sandwich", steps=steps)) == ["softening-onset"]
    first_crack = simulate("sandwich", steps=steps, until={"delaminated_length": 3})
    assert first_crack.peak_load > 1.7 * first_crack.onset_load


def test_a_crack_on_another_plane_is_not_taken_for_arrested():
    simulation = simulate("false-arrest")
    assert "delaminated_length" in simulation.warnings[0]
    at = simulation.openings()
    front = at.points[(at.plane == 1) & (at.damage == 1), 0]
    assert simulation.crack_length[-1] < 55
    assert simulation.delaminated_length[-1] == pytest.approx(
        front.max() - min(front.min(), 0), abs=1
    )
