"""Tables, ratios and the plot. `results` maps each case to what was measured."""

import numpy as np
from cases import HEADLINE, INCLUSIONS, LAMINATE, PLAIN, Case, reference_of
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter

ALL_STEPS, EARLY_STEPS = 100, 30
SOLVERS = {
    "native": ("native", "#1f63a8"),
    "ipopt": ("ipopt", "#d9730d"),
    "akantu-newton": ("Akantu, Newton", "#2e7d32"),
    "akantu-relaxation": ("Akantu, relaxation", "#7b3fa0"),
}
DEGREES = {2: {"marker": "o"}, 1: {"marker": "^", "linestyle": "--"}}


def _curves(results, case, steps):
    return (np.array(results[c]["load"][: steps + 1]) for c in (case, reference_of(case.study)))


def _integral(load):
    return np.sum(load[1:] + load[:-1])


def work_error(results, case):
    load, reference = _curves(results, case, ALL_STEPS)
    return _integral(load - reference) / _integral(reference)


def curve_error(results, case, steps=ALL_STEPS):
    """The area between the curves over the work. Unlike in the work, no errors cancel in it."""
    load, reference = _curves(results, case, steps)
    return _integral(abs(load - reference)) / _integral(reference)


def _compared(results, study):
    return [case for case in results if case.study == study and case.design == 0]


def print_tables(results):
    for study in (PLAIN, INCLUSIONS, LAMINATE):
        print(f"\n{study}\n")
        print("| Solver | Degree | Size | Time | MB | Work | Curve | First 30 steps |")
        print("|---" * 8 + "|")
        unit = results[Case(study, "native")]["seconds"]
        for case in _compared(results, study):
            facts = results[case]
            size = f"{facts['size']:.3g}" if facts["size"] else ""
            if "failure" in facts or case == reference_of(study):
                errors = [facts.get("failure", "reference"), "", ""]
            else:
                errors = [
                    f"{work_error(results, case):+.2%}",
                    f"{curve_error(results, case):.2%}",
                    f"{curve_error(results, case, EARLY_STEPS):.2%}",
                ]
            row = [SOLVERS[case.solver][0], str(case.degree)]
            row += [size if case.size else f"{size} (default)".strip()]
            row += [f"{facts['seconds'] / unit:.3g}", f"{facts['megabytes']:.0f}", *errors]
            print(f"| {' | '.join(row)} |")


def print_ratios(results):
    seconds = [results[case]["seconds"] for case in HEADLINE]
    median = np.median(seconds)
    print(
        f"\nnative, {len(seconds)} designs of {INCLUSIONS}: median {median:.3g} s "
        f"({min(seconds):.3g} to {max(seconds):.3g}), "
        f"at most {max(results[case]['megabytes'] for case in HEADLINE):.0f} MB"
    )
    finished = [
        case
        for case in _compared(results, PLAIN)
        if case.solver.startswith("akantu") and "failure" not in results[case]
    ]
    accurate = [case for case in finished if abs(work_error(results, case)) < 0.01]
    for kind, cases in (("within 1% of the work", accurate), ("at any error", finished)):
        if cases:
            fastest = min(results[case]["seconds"] for case in cases)
            print(f"Akantu's fastest plain beam {kind}: {fastest / median:.0f} times that")
    for study in (PLAIN, INCLUSIONS, LAMINATE):
        native, ipopt = (results[Case(study, solver)] for solver in ("native", "ipopt"))
        bound = "over " if "failure" in ipopt else ""
        ratio = ipopt["seconds"] / native["seconds"]
        print(f"ipopt on the default mesh of {study}: {bound}{ratio:.0f} times native")


def _draw(ax, results, study, steps):
    shown = [
        case
        for case in _compared(results, study)
        if "failure" not in results[case] and case != reference_of(study)
    ]
    for solver, (_, color) in SOLVERS.items():
        for degree, style in DEGREES.items():
            cases = [case for case in shown if (case.solver, case.degree) == (solver, degree)]
            seconds = [results[case]["seconds"] for case in cases]
            errors = [100 * curve_error(results, case, steps) for case in cases]
            ax.loglog(seconds, errors, color=color, markersize=5, **style)
            for case, point in zip(cases, zip(seconds, errors, strict=True), strict=True):
                if case.size is None and degree == 2:
                    ax.plot(*point, "o", color=color, markersize=11, fillstyle="none")
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    ax.set_xlabel("CPU time (s)")
    ax.grid(color="0.92")
    ax.spines[["top", "right"]].set_visible(False)


def plot(results, path):
    figure = Figure(figsize=(13, 4.2), layout="constrained")
    panels = {
        "Plain beam": (PLAIN, ALL_STEPS),
        "Twelve inclusions, to displacement 0.03": (INCLUSIONS, EARLY_STEPS),
        "Twelve inclusions, whole history": (INCLUSIONS, ALL_STEPS),
        "Cross-ply coupon": (LAMINATE, ALL_STEPS),
    }
    axes = figure.subplots(1, len(panels), sharex=True, sharey=True)
    for ax, (title, panel) in zip(axes, panels.items(), strict=True):
        _draw(ax, results, *panel)
        ax.set_title(title, fontsize=11)
    axes[0].set_ylabel("Error of the load curve (%)")
    keys = [Line2D([], [], color=color, label=label) for label, color in SOLVERS.values()]
    keys += [Line2D([], [], color="0.4", label=f"degree {d}", **s) for d, s in DEGREES.items()]
    ring = {"marker": "o", "markersize": 11, "fillstyle": "none", "linestyle": ""}
    keys.append(Line2D([], [], color="0.4", label="default mesh", **ring))
    figure.legend(handles=keys, loc="outside lower center", ncols=len(keys), frameon=False)
    figure.savefig(path, dpi=120)
