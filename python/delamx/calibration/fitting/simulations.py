"""The simulations that fits ask for: how each is run, and how many fits share workers and store."""

from collections.abc import Generator, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np

from delamx import simulation
from delamx.calibration.fitting.crack_driving import simulate_driving
from delamx.calibration.fitting.requests import (
    STAGE,
    Purpose,
    Request,
    RequestedSample,
    as_stored,
    stored_request,
)
from delamx.calibration.fitting.shapes import scales_of
from delamx.calibration.records import Array
from delamx.calibration.setups import Setup
from delamx.errors import SolverError, StudyError
from delamx.execution.attempts import ONE_THREAD
from delamx.execution.evaluator import Evaluator
from delamx.execution.progress import Progress
from delamx.simulation import Model
from delamx.simulation.specimens import Coupon
from delamx.storage.outcome import Evaluation, Outcome, Sample
from delamx.storage.store import Store
from delamx.study import Definition

# Shares of the expected onset. Steps grow geometrically from the last.
_ELASTIC_STEPS = (0.0, 0.05, 0.3, 0.5, 0.6)
# Shares of the guessed onset within which the true one meets fine steps.
_ONSET_RESOLVED = (0.7, 1.6)
_TRIES, _EXTENSIONS = 12, 2  # Of a loading, and of taking it further; both bound the cost.
_CRACK_LENGTHS = 9  # At which the compliance is simulated, to interpolate between.
_LONGEST_CRACK = 0.85  # Of the ligament.

Failure = StudyError | SolverError
Result = TypeVar("Result")
Job = Generator[list[Request], list[Outcome], Result]
"""Yields what it needs simulated, and is sent the outcomes."""


def succeeded(request: Request) -> Job[Outcome]:
    (outcome,) = yield [request]
    if outcome.failure:
        raise SolverError(outcome.failure)
    return outcome


def curve_of(outcome: Outcome) -> tuple[Array, Array]:
    displacement, load = outcome.displacement or b"", outcome.load or b""
    return np.frombuffer(displacement, "<f8"), np.frombuffer(load, "<f8")


def stiffnesses_of(outcome: Outcome) -> tuple[Array, Array]:
    """Crack lengths, and the stiffness at each. Release 0.2 stored them in place of a curve."""
    named = outcome.quantities
    return (np.array([*named], float), np.array([*named.values()])) if named else curve_of(outcome)


@dataclass(frozen=True)
class CurveObjective:
    definition: Definition
    _studies: dict[Setup, Definition] = field(default_factory=dict)
    environment = ONE_THREAD

    def prepare(self) -> None:
        simulation.load_solver()

    def __call__(self, sample: Sample) -> Outcome:
        assert isinstance(sample, RequestedSample)
        request = sample.request
        if request.setup not in self._studies:
            self._studies[request.setup] = request.setup.applied_to(self.definition)
        values = dict(zip(self.definition.middle, request.values, strict=True))
        if request.purpose in (Purpose.CYCLED_DISPLACEMENT, Purpose.CYCLED_FORCE):
            return simulate_driving(self._studies[request.setup], values, request)
        model = self._studies[request.setup].model(values)
        if request.purpose is Purpose.COMPLIANCE:
            stiffnesses = _stiffnesses(model, _ELASTIC_STEPS[1] * request.onset)
            return Outcome(max(stiffnesses.values()), quantities=stiffnesses)
        result = (_load if request.purpose is Purpose.FINAL else _load_far_enough)(model, request)
        return Outcome(
            float(result.load.max()),
            displacement=np.asarray(result.displacement, "<f8").tobytes(),
            load=np.asarray(result.load, "<f8").tobytes(),
            warnings=tuple(warning.for_fit() for warning in result.warnings),
        )


def _simulate(model: Model) -> simulation.SimulationRecord:
    static = replace(model, until=None, cycling=None)
    return simulation.simulate(static, keep_fields=False, between_steps=False)


def _load(model: Model, request: Request) -> simulation.SimulationRecord:
    early = min(request.onset, request.end) * np.array(_ELASTIC_STEPS)
    path = np.append(early, np.geomspace(early[-1], request.end, request.purpose.steps + 1)[1:])
    return _simulate(replace(model, displacements=tuple(path.tolist())))


def _load_far_enough(model: Model, request: Request) -> simulation.SimulationRecord:
    onset, end, softening = request.onset, request.end, request.softening
    reach, extensions = end / onset, 0
    for _ in range(_TRIES):
        result = _load(model, request._replace(onset=onset, end=end))
        cooled, first = result.dissipated_energy[:2]
        if first - cooled > 0.01 * result.elastic_energy[1]:
            onset, end = _ELASTIC_STEPS[1] * onset, _ELASTIC_STEPS[1] * end  # Not even elastic.
            continue
        stiffness, zero, found = scales_of(result.displacement, result.load)
        found = 2.5 * end if found is None else max(found + zero, _ELASTIC_STEPS[1] * onset)
        if not (_ONSET_RESOLVED[0] < found / onset < _ONSET_RESOLVED[1] and found < end):
            onset, end = found, max(min(end, 2 * reach * found), 1.5 * found)
        elif stiffness * (end - zero) < softening * result.load[-1] and extensions < _EXTENSIONS:
            end, extensions = 1.6 * end, extensions + 1
        else:
            return result
    raise SolverError(
        "no load makes a crack that adds 5% to the compliance. Check the units of the interface."
    )


def _stiffnesses(model: Model, displacement: float) -> dict[str, float]:
    """By the length of the pre-crack, of the specimen without inclusions and patches."""
    beam, stiffnesses = model.specimen, {}
    assert isinstance(beam, Coupon)
    baseline = replace(model, inclusions=(), patches=(), displacements=(0.0, displacement))
    for growth in np.linspace(0, _LONGEST_CRACK * beam.end, _CRACK_LENGTHS).tolist():
        cracked = replace(beam, precrack=beam.precrack + growth)
        load = _simulate(replace(baseline, specimen=cracked)).load
        stiffnesses[str(cracked.precrack)] = float(load[-1] - load[0]) / displacement
    return stiffnesses


class Simulations:
    """Runs jobs side by side. What any job has asked for, in any invocation, is run once."""

    def __init__(self, store: Store, evaluator: Evaluator, progress: Progress) -> None:
        self._store, self._evaluator, self._progress = store, evaluator, progress
        stored = store.evaluations_below(STAGE)
        self._known = dict(stored_request(*pair) for pair in stored if not pair[1].failure)
        self._batch = max((sample.batch for sample, _ in stored), default=-1)
        self._used: set[Request] = set()

    @property
    def used(self) -> int:
        """How many simulations the jobs have needed, stored or new."""
        return len(self._used)

    def run(self, title: str, jobs: Sequence[Job[Result]]) -> list[Result | Failure]:
        """The result of each job, or why it has none."""
        self._progress.start(title, 0)
        results: dict[int, Result | Failure] = {}
        asked: dict[int, list[Request] | None] = dict.fromkeys(range(len(jobs)))
        while asked:
            for index, requests in list(asked.items()):
                try:
                    if requests is None:
                        asked[index] = next(jobs[index])
                    else:
                        asked[index] = jobs[index].send([self._known[each] for each in requests])
                except (StopIteration, StudyError, SolverError) as end:
                    results[index] = end.value if isinstance(end, StopIteration) else end
                    del asked[index]
            wanted = dict.fromkeys(request for each in asked.values() for request in each or ())
            self._used.update(wanted)
            if new := [request for request in wanted if request not in self._known]:
                done = f"{len(results)} of {len(jobs)} done" * (len(jobs) > 1)
                self._progress.expect(0, done, np.inf)
                self._evaluate(new)
        return [results[index] for index in range(len(jobs))]

    def _evaluate(self, requests: list[Request]) -> None:
        def receive(evaluations: list[Evaluation]) -> None:
            asked = [
                (requests[sample.position], sample, outcome) for sample, outcome in evaluations
            ]
            self._store.add((sample, as_stored(request, each)) for request, sample, each in asked)
            self._known |= {request: outcome for request, _, outcome in asked}
            self._progress.advance(len(asked))

        self._batch += 1
        samples = (request.sample(self._batch, place) for place, request in enumerate(requests))
        self._evaluator.evaluate(samples, receive)
