"""What is compared. `python cases.py JSON` runs one case, and prints a line for each result."""

import json
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

PLAIN, INCLUSIONS, LAMINATE = "paper-plain", "paper-d12", "laminate"
REFERENCE_SIZE = 0.03
DESIGNS = 9


@dataclass(frozen=True)
class Case:
    """`size` None is the default mesh. `design` seeds a random design of the inclusions."""

    study: str
    solver: str
    size: float | None = None
    degree: int = 2
    design: int = 0

    @property
    def source(self):
        return Path(__file__).with_name("laminate.toml") if self.study == LAMINATE else self.study

    @property
    def name(self):
        return "_".join(str(value) for value in vars(self).values())


def reference_of(study):
    return Case(study, "native", REFERENCE_SIZE)


def _ladder(study, solver, quadratic=(), linear=()):
    return [Case(study, solver, size, 2) for size in quadratic] + [
        Case(study, solver, size, 1) for size in linear
    ]


HEADLINE = [Case(INCLUSIONS, "native", design=design) for design in range(DESIGNS)]
_NATIVE_SIZES = (0.4, 0.25, None, 0.06, REFERENCE_SIZE), (0.12, 0.06, None)
CASES = [
    *_ladder(PLAIN, "native", *_NATIVE_SIZES),
    *_ladder(PLAIN, "ipopt", (0.4, 0.25, None), (0.12,)),
    *_ladder(PLAIN, "akantu-newton", (0.3, 0.2), (0.1,)),
    *_ladder(PLAIN, "akantu-relaxation", (0.3, 0.2), (0.1,)),
    *_ladder(INCLUSIONS, "native", *_NATIVE_SIZES),
    *HEADLINE[1:],
    *_ladder(INCLUSIONS, "ipopt", (0.4, None)),
    *_ladder(INCLUSIONS, "akantu-newton", (0.2,)),
    *_ladder(INCLUSIONS, "akantu-relaxation", (0.3, 0.2)),
    *_ladder(LAMINATE, "native", (1, 0.5, None, REFERENCE_SIZE)),
    *_ladder(LAMINATE, "ipopt", (None,)),
    *_ladder(LAMINATE, "akantu-newton", (2, 1)),
]


def _design(case):
    if case.study != INCLUSIONS:
        return None
    random = np.random.default_rng(case.design)
    return [*random.uniform(0, 180, 6), *random.uniform(0.156, 0.244, 6)]


def _say(**facts):
    print("\n" + json.dumps(facts), flush=True)


def _run_delamx(case):
    """What `Study.evaluate` does, but keeping the loads."""
    from delamx.simulation import simulate
    from delamx.simulation.core import load_solver
    from delamx.study import load_definition

    settings = {"solver.method": case.solver, "mesh.degree": case.degree}
    study = load_definition(case.source, settings | ({"mesh.size": case.size} if case.size else {}))
    load_solver()
    _say(started=time.process_time())
    result = simulate(
        study.model(study.values(_design(case))), keep_fields=False, between_steps=False
    )
    _say(ended=time.process_time(), load=result.load.tolist(), size=result.statistics.mesh_size)


def _run_akantu(case):
    import akantu_beam

    from delamx.study import load_definition

    study = load_definition(case.source, None)
    method = getattr(akantu_beam, case.solver.removeprefix("akantu-"))
    loads = [0.0]
    _say(started=time.process_time())
    try:
        for load in method(study.model(study.values(_design(case))), case.size, case.degree):
            loads.append(float(load))
    except akantu_beam.NotConverged:
        _say(ended=time.process_time(), failure=f"no convergence at step {len(loads)}")
    else:
        _say(ended=time.process_time(), load=loads)


if __name__ == "__main__":
    chosen = Case(**json.loads(sys.argv[1]))
    (_run_akantu if chosen.solver.startswith("akantu") else _run_delamx)(chosen)
