"""Has Code_Aster judge the baseline and the optimum of examples/joint/joint.toml.

    python benchmarks/joint/run.py RUN_FOLDER --aster PATH/bin/run_aster

Gmsh meshes each design from its exported geometry. Both solvers go through a range of settings, and
are timed at the coarsest that are accurate enough. docs/joint.md has the rule and the results.
"""

import argparse
import copy
import statistics
import time
import tomllib
import warnings
from dataclasses import replace
from functools import cache, partial
from itertools import product
from pathlib import Path

import aster
import numpy as np

import delamx

TOLERANCES = (0.01, 0.005)  # Code_Aster's finer settings differ by nearly the last.
REPEATS = 3
# A setting is a cell size and a step. The last of each solver is its reference.
DELAMX_SETTINGS = [(size, 0) for size in (8, 4, 2, 1, 0.5, 0.25, 0.1)]
ASTER_SETTINGS = [*product((8, 4, 2, 1, 0.5), (0.4, 0.2, 0.1)), (0.25, 0.1)]
REFERENCE_RESIDUAL = 1e-4
LEAST_COOLING = 1  # With none, Code_Aster's first step has no force to measure its residual by.


def coarsest(errors, tolerance):
    """A setting counts only if all finer ones do too, so not where two errors happen to cancel."""

    def finer(setting):
        return [each for each in errors if np.less_equal(each, setting).all()]

    enough = [one for one in errors if all(errors[each] <= tolerance for each in finer(one))]
    return [one for one in enough if not any(one in finer(each) for each in set(enough) - {one})]


def errors_of(peaks):
    """The larger of the two designs', against the last setting."""
    reference = list(peaks.values())[-1]
    return {each: np.abs(np.divide(found, reference) - 1).max() for each, found in peaks.items()}


def time_delamx(study, designs):
    seconds = []
    for _ in range(3 * REPEATS):
        started = time.process_time()
        for design in designs:
            study.evaluate(design)
        seconds.append(time.process_time() - started)
    return min(seconds) / len(designs)


def job_at(design, setting, steps=None):
    job = aster.Job(design, *setting, steps=steps)
    return replace(job, residual=REFERENCE_RESIDUAL) if setting == ASTER_SETTINGS[-1] else job


def time_aster(solve, designs, found, settings):
    """By setting. It is told how many steps pass the peak, and takes no more."""
    jobs = [
        job_at(design, setting, each.steps)
        for setting in settings
        for design, each in zip(designs, found[setting], strict=True)
    ]
    seconds = np.reshape([each.seconds for each in solve(jobs * REPEATS)], (REPEATS, -1, 2))
    return dict(zip(settings, map(statistics.mean, seconds.min(axis=0).tolist()), strict=True))


def in_words(setting):
    size, step = setting
    return f"{size:g} mm" + f", steps of {step:g}" * bool(step)


def print_loads(solver, peaks):
    for (setting, loads), error in zip(peaks.items(), errors_of(peaks).values(), strict=True):
        print_load(f"{solver} | {in_words(setting)}", loads, f"{error:.2%}")


def print_load(heading, loads, error=""):
    rule, robust = loads
    gain = robust / rule - 1
    print(f"| {heading} | {rule:,.0f} | {robust:,.0f} | {gain:.1%} | {error} |", flush=True)


def compare(tables, designs, solve):
    study_at = cache(lambda setting: delamx.load(tables, {"mesh.size": setting[0]}))
    ours = {each: list(map(study_at(each).evaluate, designs)) for each in DELAMX_SETTINGS}
    print_loads("delamx", ours)
    solved = solve([job_at(design, each) for each in ASTER_SETTINGS for design in designs])
    found = dict(zip(ASTER_SETTINGS, zip(solved[::2], solved[1::2], strict=True), strict=True))
    theirs = {setting: [each.peak for each in both] for setting, both in found.items()}
    print_loads("Code_Aster", theirs)

    candidates = {each: coarsest(errors_of(theirs), each) for each in TOLERANCES}
    seconds = time_aster(solve, designs, found, sorted(set().union(*candidates.values())))
    print(
        "\n| Within | delamx | Seconds | Code_Aster | Seconds | Ratio |\n|---|---|---|---|---|---|"
    )
    for tolerance, settings in candidates.items():
        [own], other = coarsest(errors_of(ours), tolerance), min(settings, key=seconds.get)
        taken = time_delamx(study_at(own), designs)
        cells = [f"{tolerance:.1%}", in_words(own), f"{taken:.3f}", in_words(other)]
        print(f"| {' | '.join(cells)} | {seconds[other]:.2f} | {seconds[other] / taken:.0f} |")


def compare_alike(tables, designs, solve):
    """The mode mix does not matter if mode I has the constants of mode II."""
    tables = copy.deepcopy(tables)
    glue = tables["interfaces"]["glue"]
    glue |= {"normal_work": glue["shear_work"], "normal_strength": glue["shear_strength"]}
    for cooling in (tables["variables"]["cooling"]["value"], LEAST_COOLING):
        name = f"Cooled by {cooling:g} K"
        tables["variables"]["cooling"]["value"] = cooling
        print_load(f"delamx | {name}", map(delamx.load(tables).evaluate, designs))
        jobs = [aster.Job(each, 0.5, 0.1, residual=REFERENCE_RESIDUAL) for each in designs]
        print_load(f"Code_Aster | {name}", [each.peak for each in solve(tables, jobs)])


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder")
    parser.add_argument("--aster", default="run_aster", help="its launcher")
    parser.add_argument("--alike", action="store_true", help="give mode I the constants of mode II")
    parser.add_argument("--out", type=Path, default=Path("build/joint"), help="keeps its solves")
    options = parser.parse_args()
    warnings.simplefilter("ignore")  # The coarse meshes are meant.

    run = delamx.open_run(options.folder)
    tables = tomllib.loads((run.folder / "study.toml").read_text(encoding="utf-8"))
    designs = [tables["optimizer"]["baseline"], run.design]
    solve = partial(aster.solve, options.aster, folder=options.out.resolve())
    print("| Solver | Setting | Rule of thumb (N) | Robust (N) | Gain | Error |")
    print("|---|---|---|---|---|---|")
    if options.alike:
        compare_alike(tables, designs, solve)
    else:
        print_load("delamx | The study's own", map(delamx.load(tables).evaluate, designs))
        compare(tables, designs, partial(solve, tables))


if __name__ == "__main__":
    main()
