"""Awkward laminates on the default mesh, against cells of half the size.

python benchmarks/layered/refinement.py [CASE...]
"""

import sys
from typing import Any

import numpy as np
from cases import PLY, RESIN, Tables, model_of

from delamx.simulation import simulate
from delamx.simulation.refinement import refined

MATERIALS = {
    "ply": PLY,
    "glass": {"e1": 39000, "e2": 9500, "g12": 3800, "nu12": 0.28, "nu23": 0.4},
    "steel": {"young": 210000, "poisson": 0.3},
    "glue": {"young": 2000, "poisson": 0.4},
    "rubber": {"young": 30, "poisson": 0.48},
    "foam": {"young": 150, "poisson": 0.3},
}
INTERFACES = {
    "resin": RESIN,
    "weak": RESIN | {"normal_work": 0.1, "shear_work": 0.2, "normal_strength": 15},
    "tough": RESIN | {"normal_work": 1.0, "shear_work": 2.0, "normal_strength": 60},
    "bridged": RESIN | {"bridging_work": 0.5, "bridging_strength": 4},
    "soft": RESIN | {"normal_strength": 2, "shear_strength": 3},
}


def layer(material: str, thickness: float, **keys: Any) -> Tables:
    return {"material": material, "thickness": thickness} | keys


def beam(kind: str, displacement: float, tables: Tables | None = None, **keys: Any) -> Tables:
    specimen = {"kind": kind, "length": 50, "precrack": 20, "width": 20, "interface": "resin"}
    return {
        "specimen": specimen | keys,
        "loading": {"displacement": displacement, "steps": 40},
        "materials": MATERIALS,
        "interfaces": INTERFACES,
    } | (tables or {})


def arms(upper: list[Tables], lower: list[Tables] | None = None, **tables: Any) -> Tables:
    return {"upper": upper, "lower": lower or upper} | tables


def layup(text: str, thickness: float = 0.25, **keys: Any) -> Tables:
    return {"material": "ply", "layup": text, "ply_thickness": thickness} | keys


def patch(start: float, stop: float, interface: str, **keys: Any) -> Tables:
    return {"span": [start, stop], "interface": interface} | keys


PLAIN = [layer("ply", 1.5)]
SPLIT = [layer("ply", 0.25), layer("ply", 1.25, interface="weak")]
STRIPS = [patch(1, 1.13, "tough", repeat=20, pitch=0.71)]
TOW = {"center": [3, 0.1], "radii": [0.8, 0.45], "angle": 20, "material": "glass"}
CASES = {
    "cross-ply": beam("dcb", 2, **layup("[(0/90)_3]s")),
    "thin plies, unsymmetric": beam("dcb", 2, **layup("[(0/45/90/-45)_6//(90/0)_8]", 0.0625)),
    "angle-ply, plane stress": beam("dcb", 3, **layup("[(±60)_3]s", plane="stress")),
    "ENF of a cross-ply": beam("enf", 1.4, **layup("[(90/0)_3]s", precrack=17)),
    "ELS of unequal arms": beam("els", 9, **layup("[0/±45/0//90/0_2/±30/0_2]", precrack=30)),
    "MMB of unequal arms": beam(
        "mmb", 1.5, **layup("[0_2/90/0//45/-45/0_6]", lever=25, precrack=12)
    ),
    "SLB, plane stress": beam("slb", 1.5, **layup("[0/90/45]2s", plane="stress", precrack=14)),
    "thin glue line": beam("dcb", 1.2, arms([layer("glue", 0.03), layer("steel", 1.5)])),
    "thick glue line, ENF": beam(
        "enf", 0.8, arms([layer("glue", 0.5), layer("steel", 2)]), precrack=17
    ),
    "buried rubber": beam(
        "dcb", 1.5, arms([layer("ply", 0.25), layer("rubber", 0.1), layer("ply", 1.25)], PLAIN)
    ),
    "sandwich": beam(
        "dcb",
        2.5,
        arms([layer("glass", 1)], [layer("foam", 8), layer("glass", 1)]),
        interface="soft",
    ),
    "film on a substrate": beam(
        "dcb", 1, arms([layer("steel", 0.2)], [layer("glass", 4)]), length=20, precrack=5
    ),
    "weaker second plane": beam("dcb", 1.5, arms(PLAIN, SPLIT)),
    "defect, ENF": beam(
        "enf", 1.2, arms(SPLIT, PLAIN, patches=[patch(2, 9, "open", plane="upper.2")]), precrack=15
    ),
    "planes on both sides of glue": beam(
        "slb",
        1,
        arms([layer("glue", 0.1), layer("steel", 1.5, interface="weak")], PLAIN),
        precrack=14,
    ),
    "strips narrower than a cell": beam("dcb", 1.6, arms(PLAIN, patches=STRIPS)),
    "insert and tough zone, ELS": beam(
        "els", 7, arms(PLAIN, patches=[patch(2, 4.1, "open"), patch(6, 9, "tough")]), precrack=30
    ),
    "short, strong bridging": beam("dcb", 2.5, arms(PLAIN), interface="bridged"),
    "inclusion across plies": beam("dcb", 2, {"inclusions": [TOW]}, **layup("[(0/90)_3]s")),
}


def main() -> None:
    print("| Laminate | Stiffness | Peak | Area between the curves |\n|---|---|---|---|")
    for name in sys.argv[1:] or CASES:
        model = model_of(CASES[name])
        given, fine = (simulate(each, keep_fields=False) for each in (model, refined(model, 2)))
        area = np.abs(given.load - fine.load).sum() / fine.load.sum()
        print(
            f"| {name} | {given.load[1] / fine.load[1] - 1:+.2%} "
            f"| {given.peak_load / fine.peak_load - 1:+.2%} | {area:.2%} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
