"""The specimens that these benchmarks share, as study tables."""

import time
from typing import Any

from delamx.simulation import Model, SimulationRecord, simulate
from delamx.study import load_definition

Tables = dict[str, Any]

PLY = {"e1": 161000, "e2": 11380, "g12": 5200, "g23": 3900, "nu12": 0.32, "nu23": 0.45}
RESIN = {
    "law": "bilinear",
    "normal_work": 0.25,
    "shear_work": 0.75,
    "normal_strength": 30,
    "shear_strength": 55,
    "bk_exponent": 2,
}


def coupon(length: float = 100, displacement: float = 3, **specimen: Any) -> Tables:
    """A DCB, 3 thick unless the arguments say otherwise."""
    return {
        "specimen": {"kind": "dcb", "length": length, "precrack": 30, "width": 20}
        | {"interface": "resin"}
        | specimen,
        "loading": {"displacement": displacement, "steps": 50},
        "materials": {"ply": PLY},
        "interfaces": {"resin": RESIN},
    }


def homogeneous(**specimen: Any) -> Tables:
    return coupon(material="ply", arm_thickness=1.5, **specimen)


def plies(count: int) -> Tables:
    """A multiple of 8, quasi-isotropic, loaded so that the crack grows as far as without them."""
    layup = f"[(0/45/-45/90)_{count // 8}]s"
    return coupon(displacement=4.2, material="ply", layup=layup, ply_thickness=3 / count)


def planes(count: int) -> Tables:
    """Up to 11, a quarter apart, on either side of the crack plane in turn."""
    layers = [{"material": "ply", "thickness": 0.25} for _ in range(12)]
    for layer in layers[2 : count + 1]:
        layer["interface"] = "resin"
    return coupon() | {"upper": layers[0::2], "lower": layers[1::2]}


def row(count: int, part: str) -> Tables:
    """Inclusions or patches in a beam that grows with them. The crack passes the same few."""
    tables = homogeneous(length=40 + 2 * count)
    copies = {"repeat": count, "pitch": 2}
    if part == "patches":
        tables["interfaces"] = {"resin": RESIN, "tough": RESIN | {"normal_work": 0.5}}
        return tables | {"patches": [copies | {"span": [1, 1.7], "interface": "tough"}]}
    tow = {"center": [2, 0], "radii": [0.5, 0.3], "material": "ply", "interface": "resin"}
    return tables | {"inclusions": [copies | tow | {"angle": 10}]}


def model_of(source: Tables | str, design: list[float] | None = None, **overrides: Any) -> Model:
    definition = load_definition(source, overrides)
    return definition.model(definition.values(design))


def timed(*models: Model, repeats: int = 3) -> list[tuple[float, SimulationRecord]]:
    """The least processor time of each. They take turns, so that a busy machine slows all alike."""
    best = []
    for turn in range(repeats):
        for i, model in enumerate(models):
            start = time.process_time()
            record = simulate(model, keep_fields=False)
            seconds = time.process_time() - start
            if turn == 0:
                best.append((seconds, record))
            best[i] = min(seconds, best[i][0]), record
    return best
