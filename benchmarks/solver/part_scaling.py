"""How time and memory grow with a joint's free length, and with a part's kinks, drops and steps.

python benchmarks/solver/part_scaling.py [NAME ...]

A part with ten times the features is ten times as long where it has them, and cracks as far.
"""

import multiprocessing
import sys
import time
import warnings

from scaling import peak_megabytes, warm_up

import delamx

MATERIALS = {
    "metal": {"young": 70000, "poisson": 0.33},
    "ply": {"e1": 42000, "e2": 11000, "g12": 4200, "nu12": 0.28, "nu23": 0.4},
}
GLUE = {
    "law": "bilinear",
    "normal_work": 0.3,
    "shear_work": 0.6,
    "normal_strength": 25,
    "shear_strength": 30,
    "bk_exponent": 2,
}
GRIPS = [
    {"face": "left", "x": 0, "y": 0, "clamped": True},
    {"face": "right", "x": 1, "y": 0, "clamped": True},
]
HINGES = [
    {"face": "left", "layers": ["lower"], "y": -1},
    {"face": "left", "layers": ["upper"], "y": 1},
    {"face": "right", "x": 0, "y": 0},
]
PRECRACK, PITCH = 20, 4


def part(length, layers, supports, loading, **more):
    return {
        "specimen": {"kind": "part", "length": length, "width": 25},
        "layers": layers,
        "supports": supports,
        "loading": {"steps": 40} | loading,
        "materials": {layer["material"]: MATERIALS[layer["material"]] for layer in layers},
        "interfaces": {"glue": GLUE},
    } | more


def lap(length):
    """Its overlap is 25 long. It is pulled until it breaks, at about the same step."""
    strip, start = {"material": "metal", "thickness": 2}, (length - 25) / 2
    layers = [
        strip | {"name": "lower", "span": [0, start + 25]},
        strip | {"name": "upper", "span": [start, length], "level": 2, "interface": "glue"},
    ]
    return part(length, layers, GRIPS, {"displacement": length / 200, "until": {"load_drop": 0.5}})


def peeled(count, lower, upper, others=()):
    """Two arms, pulled apart until they have cracked over the first four features."""
    arms = [{"name": "lower"} | lower, {"name": "upper", "interface": "glue"} | upper]
    return part(
        PRECRACK + PITCH * (count + 2),
        [{"material": "ply"} | layer for layer in (*arms, *others)],
        HINGES,
        {"displacement": 3, "until": {"delaminated_length": 4 * PITCH}},
        patches=[{"plane": "upper", "span": [0, PRECRACK], "interface": "open"}],
    )


def _places(count):
    return [PRECRACK + PITCH * (i + 1) for i in range(count)]


def kinks(count):
    """A bond line that zigzags."""
    end = PRECRACK + PITCH * (count + 2)
    inner = [(x, 0.4 * (-1) ** i) for i, x in enumerate(_places(count))]
    rises = [(0, 0), (PRECRACK, 0), *inner, (end, 0)]
    lower, upper = ({"thickness": [[x, 2 + way * rise] for x, rise in rises]} for way in (1, -1))
    return peeled(count, lower, upper)


def drops(count):
    """Plies that taper out one after another under a cover, and are 1 thick together."""
    thickness = 1 / count
    plies = [
        {"name": f"ply {i}", "thickness": [[0, thickness], [x, thickness], [x + PITCH / 2, 0]]}
        for i, x in enumerate(reversed(_places(count)))
    ]
    cover = {"name": "cover", "thickness": 0.5}
    return peeled(count, {"thickness": 2}, {"thickness": 1}, [*plies, cover])


def steps(count):
    """The same plies with square ends, and no cover."""
    plies = [
        {"name": f"ply {i}", "thickness": 1 / count, "span": [0, x]}
        for i, x in enumerate(reversed(_places(count)))
    ]
    return peeled(count, {"thickness": 2}, {"thickness": 1.5}, plies)


SERIES = {
    "lap": ("A lap joint, 130 and 520 between its grips", lap, (130, 520)),
    "kinks": ("4 and 40 kinks", kinks, (4, 40)),
    "drops": ("4 and 40 drops", drops, (4, 40)),
    "steps": ("4 and 40 steps", steps, (4, 40)),
}


def measure(pair):
    """The least processor time of each in three turns, and the memory that the last one takes."""
    warnings.simplefilter("ignore")
    studies = [delamx.load(tables) for tables in pair]
    warm_up()
    before, seconds = peak_megabytes(), [[] for _ in pair]
    for _ in range(3 if len(pair) > 1 else 1):
        for study, own in zip(studies, seconds, strict=True):
            start = time.process_time()
            study.evaluate()
            own.append(time.process_time() - start)
    return [min(own) for own in seconds], peak_megabytes() - before


def main():
    print("| Part | Rotations | Seconds | Ratio | MB |\n|---|---|---|---|---|")
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as fresh:
        for label, make, sizes in (SERIES[name] for name in sys.argv[1:] or SERIES):
            for rotations in ("small", "large"):
                pair = [make(size) for size in sizes]
                for tables in pair:
                    tables["specimen"]["large_rotations"] = rotations == "large"
                least = fresh.apply(measure, (pair[:1],))[1]
                (short, long), most = fresh.apply(measure, (pair,))
                print(
                    f"| {label} | {rotations} | {short:.3f}; {long:.3f} | {long / short:.1f} "
                    f"| {least:.0f}; {most:.0f} |",
                    flush=True,
                )


if __name__ == "__main__":
    main()
