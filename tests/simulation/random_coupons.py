"""Seeded random studies that reach past the comfortable range, and what each must satisfy.

The benchmark of equilibrium runs thousands of them.
"""

import json
import math
import os
import subprocess
import sys

import numpy as np

import delamx
from delamx.simulation.resolution import plan_mesh
from delamx.simulation.size import estimate_size

PLIES = [
    {"e1": 161000, "e2": 11380, "g12": 5200, "nu12": 0.32, "nu23": 0.45},
    {"e1": 39000, "e2": 9500, "g12": 3800, "nu12": 0.28, "nu23": 0.4},
    {"young": 70000, "poisson": 0.33},
    {"young": 3000, "poisson": 0.38},
]
# Whatever the laws dissipate under mixed modes or pressure, the identities hold to this.
TOLERANCE = 1e-3


def spread(rng, low, high):
    return float(math.exp(rng.uniform(math.log(low), math.log(high))))


def random_law(rng, kind, toughness, strength):
    strength *= spread(rng, 0.8, 1.25)
    if kind == "bilinear":
        law = {
            "law": kind,
            "normal_work": toughness,
            "shear_work": toughness * spread(rng, 0.8, 5),
            "normal_strength": strength,
            "shear_strength": strength * spread(rng, 0.8, 2),
            "bk_exponent": rng.uniform(1, 3),
        }
        if rng.random() < 0.3:
            law["bridging_work"] = toughness * spread(rng, 0.2, 4)
            law["bridging_strength"] = strength * spread(rng, 0.005, 0.1)
        return law
    opening = toughness / (math.e * strength)
    return {
        "normal_work": toughness,
        "shear_work": toughness * rng.uniform(0.4, 1),
        "normal_opening": opening,
        "shear_opening": opening * rng.uniform(1, 2),
        "irreversible": kind == "irreversible",
    }


def random_inclusions(rng, thinner, bonded):
    """Ellipses in circles that keep clear of each other and of the surface."""
    placed = []
    for _ in range(rng.integers(1, 5)):
        radius = rng.uniform(0.2, 0.45) * thinner
        height = rng.choice([0, rng.uniform(-1, 1) * (0.95 * thinner - radius)])
        center = [rng.uniform(-0.05, 1) * (bonded - 1.1 * radius), float(height)]
        if all(math.dist(center, p["center"]) > 1.01 * (radius + p["radii"][0]) for p in placed):
            placed.append(
                {
                    "center": center,
                    "radii": [radius, radius * rng.uniform(0.5, 1)],
                    "angle": rng.uniform(0, 180),
                    "material": "void" if rng.random() < 0.3 else f"m{rng.integers(len(PLIES))}",
                }
            )
    return placed


def random_arm(rng, thickness, material):
    shares = rng.dirichlet(np.full(rng.integers(1, 5), 2.0))
    layers = []
    for share in shares:
        name = material if rng.random() < 0.7 else f"m{rng.integers(len(PLIES))}"
        layer = {"material": name, "thickness": float(share * thickness)}
        if name in ("m0", "m1"):
            layer["angle"] = float(rng.choice([0, 0, 90, 45, rng.uniform(-90, 90)]))
        if layers and rng.random() < 0.25:
            layer["interface"] = str(rng.choice(["resin", "other"]))
        layers.append(layer)
    return layers


def random_patches(rng, study, bonded):
    planes = [None] + [
        f"{arm}.{number}"
        for arm in ("upper", "lower")
        for number, layer in enumerate(study.get(arm, []), 1)
        if "interface" in layer
    ]
    edges = np.sort(rng.uniform(0, 0.95 * bonded, 2 * rng.integers(1, 4))).reshape(-1, 2)
    patches = []
    for span in edges:
        patches.append({"span": span.tolist(), "interface": str(rng.choice(["open", "other"]))})
        if plane := planes[rng.integers(len(planes))]:
            patches[-1]["plane"] = plane
    return patches


def splitting_displacement(kind, modulus, arm, length, toughness):
    """Roughly, by beam theory."""
    scale = length**2 * math.sqrt(toughness / (3 * modulus * arm**3))
    return scale * {"dcb": 2, "enf": 0.6, "slb": 0.5, "mmb": 1.2, "els": 2.5}[kind]


def random_study(seed, layered=True):
    rng = np.random.default_rng(seed)
    kind = str(rng.choice(["dcb", "dcb", "dcb", "enf", "mmb", "slb", "els"]))
    arm = spread(rng, 0.8, 3)
    length = arm * spread(rng, 8, 40)
    precrack = length * rng.uniform(0.15, 0.6)
    index = rng.integers(len(PLIES))
    ply = PLIES[index]
    along, across = ply.get("e1", ply.get("young")), ply.get("e2", ply.get("young"))
    toughness = spread(rng, 0.1, 1.5)
    # A cohesive zone from half an arm's thickness to several.
    strength = math.sqrt(across * toughness / (arm * spread(rng, 0.5, 4)))
    law = str(rng.choice(["bilinear", "bilinear", "healing", "irreversible"]))
    resin = random_law(rng, law, toughness, strength)
    other = random_law(rng, law, toughness * spread(rng, 0.4, 4), strength)

    driving = resin["normal_work" if kind == "dcb" else "shear_work"]
    end = splitting_displacement(kind, along, arm, length, driving) * spread(rng, 0.4, 8)
    path = [end]
    if rng.random() < 0.35:
        first = end * rng.uniform(0.1, 1)
        path = [first, float(first * rng.choice([0, rng.uniform(0, 0.8)])), end]
    study = {
        "specimen": {
            "kind": kind,
            "length": length,
            "precrack": precrack,
            "width": 20,
            "interface": "resin",
            "plane": str(rng.choice(["strain", "stress"])),
        },
        "loading": {"displacement": path, "steps": int(spread(rng, 4, 60))},
        "materials": {f"m{i}": constants for i, constants in enumerate(PLIES)},
        "interfaces": {"resin": resin, "other": other},
        "mesh": {"degree": 2, "shift": (rng.uniform(-1, 1, 2) * (rng.random() < 0.3)).tolist()},
    }
    if kind == "mmb":
        study["specimen"]["lever"] = length * rng.uniform(0.2, 1)
    if kind == "dcb" and rng.random() < 0.2:
        study["specimen"]["far_end"] = "clamped"
    if rng.random() < 0.35:
        study["mesh"] |= {"size": arm * spread(rng, 0.15, 2), "degree": int(rng.integers(1, 3))}

    lower = arm
    if layered and rng.random() < 0.4:
        lower = arm * spread(rng, 0.5, 2)
        study["upper"] = random_arm(rng, arm, f"m{index}")
        study["lower"] = random_arm(rng, lower, f"m{index}")
    else:
        study["specimen"] |= {"arm_thickness": arm, "material": f"m{index}"}
    if layered and rng.random() < 0.35:
        study["patches"] = random_patches(rng, study, length - precrack)
    if rng.random() < 0.4:
        study["inclusions"] = random_inclusions(rng, min(arm, lower), length - precrack)
    if kind == "mmb" and rng.random() < 0.4:
        # A few percent of the load that would crack the thinner arm.
        cracking = 20 * math.sqrt(toughness * across * min(arm, lower) ** 3 / 12) / precrack
        study["specimen"]["lever_weight"] = cracking * spread(rng, 0.01, 0.1)
        study["specimen"]["lever_center"] = study["specimen"]["lever"] * rng.uniform(0.3, 1)
    return study


def random_coupon(seed, overrides=None, most_unknowns=40_000):
    """The study, on a coarser mesh if a thin soft layer asks for one that would take minutes."""
    tables, overrides = random_study(seed), dict(overrides or {})
    while True:
        study = delamx.load(tables, overrides)
        model = study._definition.model({})
        size = plan_mesh(model).size
        if estimate_size(model).unknowns <= most_unknowns or size > model.specimen.arm_thickness:
            return study
        overrides["mesh.size"] = 1.5 * size


def healing_virial(law, openings):
    """Xu-Needleman's tractions times the openings, from the closed form for coupling = 0."""
    x, y = openings[0] / law.normal_opening, openings[1] / law.shear_opening
    q, slip = law.shear_work / law.normal_work, np.exp(-(y**2))
    normal = x**2 * (1 - q + q * slip)
    return law.normal_work * np.exp(-x) * (normal + 2 * q * y**2 * (1 + x) * slip)


def faults(simulation):
    """What is physically impossible in these results, judged by the public ones alone."""
    s, beam = simulation, simulation.model.specimen
    found = []

    def demand(holds, fault):
        if not np.all(holds):
            found.append(fault)

    arrays = s.load, s.elastic_energy, s.cohesive_energy, s.dissipated_energy, s.crack_length
    demand(np.isfinite(arrays), "not finite")
    held = 0.5 * beam.loads * s.load * s.displacement
    # Once the load has gone, the error is measured by the energy that there was.
    allowed = TOLERANCE * np.maximum(held, 0.05 * beam.loads * s.peak_load * s.displacement)
    allowed += 1e-9 * s.cohesive_energy.max()
    if getattr(beam, "lever_weight", 0):
        # The weight does work that the load does not show, and a cracked beam can sink under it.
        demand(s.onset_load <= s.peak_load >= s.load.max(), "a peak below the curve or the onset")
        return found
    demand(s.load >= -1e-4 * s.peak_load, "a negative load")
    demand(s.elastic_energy >= -allowed, "a negative elastic energy")
    demand(s.onset_load <= s.peak_load >= s.load.max(), "a peak below the curve or the onset")
    demand(s.crack_length <= beam.length * (1 + 1e-9), "a crack longer than the beam")

    laws = simulation.model.laws
    if beam.interface.law == "bilinear":
        stored = s.elastic_energy + s.cohesive_energy - s.dissipated_energy
        demand(np.abs(held - stored) <= allowed, "Clapeyron's identity")
    elif beam.interface.heals and len(laws) == 1 and not simulation.model.patches:
        for step in range(len(s.load)):
            at = s.openings(step)
            bonded = (at.points[:, 0] > 0) | (at.inclusion >= 0) | (at.points[:, 1] != 0)
            contact = beam.interface.normal_work / beam.interface.normal_opening**2
            virial = contact * np.minimum(at.normal, 0) ** 2
            virial[bonded] = healing_virial(beam.interface, (at.normal[bonded], at.shear[bonded]))
            stored = s.elastic_energy[step] + 0.5 * beam.width * (virial @ at.lengths)
            demand(abs(held[step] - stored) <= allowed[step], "Clapeyron's identity")
    else:
        demand(s.elastic_energy <= held + allowed, "more elastic energy than the load holds")
    if not beam.interface.heals:
        demand(np.diff(s.dissipated_energy) >= -1e-9 * s.cohesive_energy.max(), "healing")

    # Within a step the load stays under the peak, which bounds the energy that can go in.
    most = beam.loads * s.peak_load * (1 + 5 * TOLERANCE) * np.maximum(np.diff(s.displacement), 0)
    gained = np.diff(s.elastic_energy + s.cohesive_energy)
    demand(gained <= most + allowed[1:], "energy from nowhere")
    return sorted(set(found))


def differences(native, other_load):
    """Between two curves, as shares of the peak: the most until the onset, and the mean."""
    apart = np.abs(native.load - other_load) / native.peak_load
    early = np.maximum.accumulate(native.displacement) <= (native.onset_displacement or np.inf)
    return apart[early].max(), apart.mean()


def just_past_onset(seed, most_unknowns):
    """Overrides under which most steps come before the first snap."""
    first = random_coupon(seed, None, most_unknowns).simulate()
    end = 1.3 * float(first.onset_displacement or first.displacement.max())
    return {"loading": {"displacement": end, "steps": 12}}


def loads_with_kernels(name, cases):
    """The instruction set is chosen once in a process, so this takes another.

    A case holds the arguments of `random_coupon`.
    """
    program = f"""
import json, runpy
coupon = runpy.run_path({__file__!r})["random_coupon"]
curves = (coupon(*case).simulate().load for case in {cases})
print(json.dumps([curve.tolist() for curve in curves]))"""
    command = [sys.executable, "-W", "ignore", "-c", program]
    return json.loads(subprocess.check_output(command, env=os.environ | {"DELAMX_KERNELS": name}))
