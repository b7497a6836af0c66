"""The three things that are done with a study's many designs: optimise, sweep and assess."""

import functools
import hashlib
from collections.abc import Iterator
from contextlib import closing, contextmanager

import numpy as np
from scipy.optimize import OptimizeResult

from delamx.execution.batches import Array, Batches, too_many_failures, values_of
from delamx.execution.evaluator import Evaluator
from delamx.execution.progress import Progress, show_progress
from delamx.optimizer import Assessment, summarize
from delamx.runs.run import RunRecord
from delamx.runs.search import Budget, Callback, Search
from delamx.runs.sitting import Resources, carry_out
from delamx.runs.studies import make_evaluator, study_facts, study_identity, with_settings
from delamx.runs.variables import make_optimizer, scatter
from delamx.storage.folder import new_store
from delamx.storage.store import Store
from delamx.study import Definition


def optimize(definition: Definition, resources: Resources, callback: Callback | None) -> RunRecord:
    make_optimizer(definition, definition.optimizer.seed)  # Refuses before anything is written.
    evaluator = _evaluator(definition, resources)
    facts = study_facts(definition, "optimize")

    def work(store: Store) -> None:
        seeded = with_settings(definition, seed=store.facts["seed"])
        store.note(study=study_facts(seeded, "optimize")["study"])
        settings = seeded.optimizer
        budget = Budget(settings.iterations, settings.max_evaluations, settings.max_time)
        # Early, so that an unfinished run has it, but not while the workers are still starting.
        plain = functools.cache(lambda: _evaluate_plain(definition, store, evaluator))

        def after_iteration(iterate: OptimizeResult) -> object:
            plain()
            return callback and callback(iterate)

        with _batches(store, evaluator, resources) as batches:
            Search(batches, make_optimizer(seeded, settings.seed), budget).run(after_iteration)
            plain()
            _check_answer(seeded, batches)

    return carry_out(work, resources, facts, study_identity)


def _check_answer(definition: Definition, batches: Batches) -> None:
    """The check is filed under the number of evaluations, so that every answer has its own."""
    store, samples = batches.store, definition.optimizer.assess_samples
    answer = store.facts["answer"]
    store.note(check={"batch": answer["nfev"], "samples": samples} if samples else None)
    if samples:
        values = dict(zip(batches.names, answer["x"], strict=True))
        designs = scatter(definition, values, samples, store.facts["seed"])
        _evaluate_scatter(batches, answer["nfev"], designs)


def sweep(definition: Definition, resources: Resources, designs: Array) -> RunRecord:
    evaluator = _evaluator(definition, resources)
    digest = hashlib.sha256(designs.astype("<f8").tobytes()).hexdigest()[:16]
    facts = study_facts(definition, "sweep") | {
        "designs": {"count": len(designs), "sha256": digest}
    }

    def work(store: Store) -> None:
        store.note(study=facts["study"])
        with _batches(store, evaluator, resources) as batches:
            batches.evaluate_all("Sweeping", "sweep", 0, designs)
            _evaluate_plain(definition, store, evaluator)

    return carry_out(work, resources, facts, study_identity)


def assess(definition: Definition, resources: Resources, designs: Array) -> Assessment:
    evaluator = _evaluator(definition, resources)
    store = new_store(study_facts(definition, "assess"))
    with closing(store.database), _batches(store, evaluator, resources) as batches:
        values = _evaluate_scatter(batches, 0, designs)
    return summarize(values[1:], float(values[0]))


def _evaluate_scatter(batches: Batches, batch: int, designs: Array) -> Array:
    evaluations = batches.evaluate_all("Checking", "check", batch, designs)[: len(designs)]
    values = values_of(evaluations)
    if np.isfinite(values[1:]).sum() < 2:
        raise too_many_failures(evaluations, batches.names)
    return values


def _evaluate_plain(definition: Definition, store: Store, evaluator: Evaluator) -> None:
    if definition.command is None:
        Batches(store, evaluator, Progress(), names=[]).evaluate("plain", 0, np.empty((1, 0)))


def _evaluator(definition: Definition, resources: Resources) -> Evaluator:
    return make_evaluator(definition, resources.out, resources.workers, resources.executor)


@contextmanager
def _batches(store: Store, evaluator: Evaluator, resources: Resources) -> Iterator[Batches]:
    with evaluator, show_progress(resources.progress) as progress:
        yield Batches(store, evaluator, progress, store.facts["names"])
