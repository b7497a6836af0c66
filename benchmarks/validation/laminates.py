"""Layered specimens against a separate solver, published results and closed forms.

python benchmarks/validation/laminates.py     docs/validation.md has the sources
"""

import math
import tomllib
from pathlib import Path

import numpy as np

import delamx

REFERENCES = Path(__file__).parents[2] / "tests" / "simulation" / "layered_references.toml"


def bilinear(work, strength, **more):
    works = {"normal_work": work, "shear_work": work}
    strengths = {"normal_strength": strength, "shear_strength": strength}
    return {"law": "bilinear", "bk_exponent": 1} | works | strengths | more


def dcb(material, law, displacement, arms=None, **specimen):
    study = {
        "specimen": {"kind": "dcb", "material": "own", "interface": "own"} | specimen,
        "loading": {"displacement": displacement, "steps": 50},
        "materials": {"own": material},
        "interfaces": {"own": law},
    }
    return delamx.load(study | (arms or {})).simulate()


def separate_solver():
    print("| Study | Area between the curves |\n|---|---|")
    for name, study in tomllib.loads(REFERENCES.read_text()).items():
        loads = np.array(study.pop("loads"))
        found = delamx.load(study).simulate().load
        print(f"| {name} | {np.trapezoid(abs(found - loads)) / np.trapezoid(loads):.2%} |")


def krueger():
    upper = "30/-30/0/-30/0/30/0_4/30/0/-30/0/-30/30"
    lower = "-30/30/0/30/0/-30/0_4/-30/0/30/0/30/-30"
    ply = {"e1": 146900, "e2": 10600, "g12": 5450, "g23": 3990, "nu12": 0.33, "nu23": 0.33}
    beam = {"length": 177.8, "width": 25.4, "precrack": 31, "ply_thickness": 0.125}
    for plane in ("strain", "stress"):
        layup = f"[{upper}//{lower}]"
        run = dcb(ply, bilinear(0.3405, 60), 1.2, layup=layup, plane=plane, **beam)
        stiffness = run.load[1] / run.displacement[1]
        print(
            f"Krueger, plane {plane}: {stiffness:.1f} N/mm for each arm, peak {run.peak_load:.1f}"
        )


def cho():
    ply = {"e1": 40710, "e2": 10000, "g12": 3570, "nu12": 0.3, "nu23": 0.3}
    law = bilinear(0.377, 60, bridging_work=0.1182, bridging_strength=0.4164)
    run = dcb(ply, law, 6, length=100, width=25, precrack=50, arm_thickness=2.085)
    print(f"Cho: peak {run.peak_load:.1f}")


def raimondo():
    """A lever's weight is worth the load that releases as much energy, so the modes are alike."""
    for lever, center in ((96.24, 60), (41.76, 43.5)):
        light = {"specimen.lever": lever, "loading.displacement": lever / 18}
        light["interfaces.resin"] = bilinear(0.3, 50)
        heavy = light | {"specimen.lever_weight": 17.6, "specimen.lever_center": center}
        peaks = [delamx.load("mmb-im7-50", each).simulate().peak_load for each in (light, heavy)]
        print(f"Raimondo, lever {lever}: its weight is worth {peaks[0] - peaks[1]:.1f}")


def closed_form_share(ratio):
    """Of mode II under equal and opposite moments, by Suo and Hutchinson."""
    stretching, bending = 1 + 4 * ratio + 6 * ratio**2 + 3 * ratio**3, 12 * (1 + ratio**3)
    gamma = math.asin(6 * ratio**2 * (1 + ratio) / math.sqrt(stretching * bending))
    return math.cos(math.radians(52.1 - 3 * ratio) + gamma) ** 2


def unequal_arms():
    """The share is read from the energy that the crack spends, between the two toughnesses."""
    for ratio in (0.5, 0.25):
        arms = {"upper": [{"thickness": 1}], "lower": [{"thickness": 1 / ratio}]}
        law = bilinear(0.1, 100, shear_work=0.2, shear_strength=141)
        metal = {"young": 70000, "poisson": 0.33}
        run = dcb(metal, law, 2.5, arms, length=60, width=1, precrack=40)
        toughness = np.diff(np.interp([42, 46], run.crack_length, run.dissipated_energy))[0] / 4
        share = (toughness - 0.1) / (0.2 - 0.1)
        print(f"Unequal arms, {ratio}: {share:.3f}, closed form {closed_form_share(ratio):.3f}")


if __name__ == "__main__":
    for part in (separate_solver, krueger, cho, raimondo, unequal_arms):
        part()
