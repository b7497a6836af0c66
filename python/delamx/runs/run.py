"""A run as its readers see it: arrays and plain values, all with the sign that users expect."""

import functools
import os
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from delamx.execution.batches import Array, designs_of, values_of
from delamx.optimizer import Assessment, summarize
from delamx.storage.folder import open_database
from delamx.storage.outcome import Evaluation
from delamx.storage.store import Facts, Store
from delamx.study import Definition, parse_definition


@dataclass(frozen=True, eq=False, repr=False)
class Evaluations:
    """n evaluations in the order in which they were asked for. A failed one has NaN results.

    `designs` is (n, variables); `displacement` and `load` are (n, steps + 1), or (n, 0) without a
    specimen. `failures` maps a row to its reason, and `quantities` a name to an array.
    """

    designs: Array
    values: Array
    failures: dict[int, str]
    batches: NDArray[np.int64]
    positions: NDArray[np.int64]
    seconds: Array
    quantities: dict[str, Array]
    displacement: Array
    load: Array

    def __repr__(self) -> str:
        return f"<{len(self.values)} evaluations, {len(self.failures)} failed>"


@dataclass(frozen=True, eq=False)
class Iterates:
    """One row per iteration. `x` and `sigma` have a column per variable."""

    x: Array
    fun: Array
    sigma: Array
    nfev: NDArray[np.int64]


@dataclass(frozen=True, eq=False, repr=False)
class RunRecord(Evaluations):
    """The evaluations of a search or a sweep, and what was made of them.

    `design` and `fun` are the answer: so far, if the run is unfinished, and None before the first
    iteration. `check` has the fresh simulations at the answer, the unperturbed one at position 0.
    """

    folder: Path | None
    kind: Literal["optimize", "sweep", "minimize"]
    status: Literal["unfinished", "finished", "failed"]
    message: str
    names: tuple[str, ...]
    objective: str
    maximize: bool
    seed: int
    versions: dict[str, str]
    iterates: Iterates
    design: dict[str, float] | None
    fun: float | None
    check: Evaluations
    plain: Evaluations
    _facts: Facts = field(repr=False)

    @functools.cached_property
    def definition(self) -> Definition | None:
        """The study, with the settings that the run used. None for a run of `minimize`."""
        return stored_definition(self._facts) if "study" in self._facts else None

    @functools.cached_property
    def answer(self) -> dict[str, float] | None:
        """A value for every variable: `design` with the uncertain ones, or a sweep's best."""
        if self.kind != "sweep":
            moved = self.design
            return moved and (moved if self.definition is None else self.definition.values(moved))
        if np.isnan(self.values).all():
            return None
        row = np.nanargmax(self.values if self.maximize else -self.values)
        return dict(zip(self.names, self.designs[row].tolist(), strict=True))

    @functools.cached_property
    def assessment(self) -> Assessment | None:
        """The statistics of the check, once that is complete."""
        planned = self._facts.get("check")
        values = self.check.values
        if (
            planned is None
            or len(values) <= planned["samples"]
            or np.isfinite(values[1:]).sum() < 2
        ):
            return None
        return summarize(values[1:], float(values[0]))

    @property
    def checked(self) -> float | None:
        """What `fun` estimates (the mean, or another measure of risk), as the check found it."""
        if self.assessment is None or self.definition is None:
            return None
        return robust_value(self.assessment, self.definition)

    @property
    def plain_value(self) -> float | None:
        """The objective of the specimen without inclusions."""
        return float(self.plain.values[0]) if np.isfinite(self.plain.values).any() else None

    @property
    def gain(self) -> float | None:
        """Over the plain specimen, as a fraction: by the check if there is one, else by `fun`."""
        robust = self.fun if self.checked is None else self.checked
        return robust / self.plain_value - 1 if robust is not None and self.plain_value else None

    def __repr__(self) -> str:
        place = "" if self.folder is None else f" in {self.folder}"
        counts = f"{len(self.values)} evaluations, {len(self.failures)} failed"
        return f"<{self.status} run of {self.kind}{place}: {counts}>"


def open_record(folder: str | os.PathLike[str]) -> RunRecord:
    """Reads the run in `folder`, which may be unfinished or still going."""
    with closing(open_database(folder)) as database, database.transaction(write=False):
        store = Store(database)
        store.verify()
        return read_run(store)


def is_maximized(definition: Definition) -> bool:
    return definition.command is None or definition.command.goal == "maximize"


def robust_value(assessment: Assessment, definition: Definition) -> float:
    """The study's own measure of risk."""
    settings = definition.optimizer
    risk = (settings.risk, settings.risk_weight, settings.risk_level)
    return float(assessment.risk(*risk, is_maximized(definition)))


def stored_definition(facts: Facts) -> Definition:
    study = facts["study"]
    folder = None if study["folder"] is None else Path(study["folder"])
    return parse_definition(study["text"], study["name"], folder)


def read_run(store: Store) -> RunRecord:
    facts = store.facts
    names = tuple(facts["names"])
    iterates = [point.iterate for point in store.checkpoints() if point.iterate is not None]
    answer = facts.get("answer") or (iterates[-1] if iterates else None)
    check = []
    if planned := facts.get("check"):
        stored = store.evaluations("check", planned["batch"], planned["batch"])
        check = [pair for pair in stored if pair[0].position <= planned["samples"]]
    main = store.evaluations("sweep" if facts["kind"] == "sweep" else "search")
    return RunRecord(
        **vars(_as_arrays(main, len(names))),
        folder=None if store.database.path is None else store.database.path.parent,
        kind=facts["kind"],
        status=facts["status"],
        message=(facts.get("stop") or facts.get("answer") or {}).get("message", ""),
        names=names,
        objective=facts["objective"],
        maximize=facts["maximize"],
        seed=facts["seed"],
        versions={name: ", ".join(seen) for name, seen in facts["versions"].items()},
        iterates=_as_iterates(iterates, len(names)),
        design=None if answer is None else {n: answer["x"][names.index(n)] for n in facts["moved"]},
        fun=None if answer is None else answer["fun"],
        check=_as_arrays(check, len(names)),
        plain=_as_arrays(store.evaluations("plain"), 0),
        _facts=facts,
    )


def _as_arrays(evaluations: Sequence[Evaluation], variables: int) -> Evaluations:
    outcomes = [outcome for _, outcome in evaluations]
    quantities = dict.fromkeys(name for outcome in outcomes for name in outcome.quantities)
    return Evaluations(
        designs=designs_of(evaluations, variables),
        values=values_of(evaluations),
        failures={row: each.failure for row, each in enumerate(outcomes) if each.failure},
        batches=np.array([sample.batch for sample, _ in evaluations], dtype=np.int64),
        positions=np.array([sample.position for sample, _ in evaluations], dtype=np.int64),
        seconds=np.array([outcome.seconds for outcome in outcomes], dtype=float),
        quantities={
            name: np.array([outcome.quantities.get(name) for outcome in outcomes], dtype=float)
            for name in quantities
        },
        displacement=_as_curves([outcome.displacement or b"" for outcome in outcomes]),
        load=_as_curves([outcome.load or b"" for outcome in outcomes]),
    )


def _as_curves(blobs: Sequence[bytes]) -> Array:
    curves = np.full((len(blobs), max(map(len, blobs), default=0) // 8), np.nan)
    for curve, blob in zip(curves, blobs, strict=True):
        if blob:
            curve[: len(blob) // 8] = np.frombuffer(blob, "<f8")
    return curves


def _as_iterates(iterates: Sequence[dict[str, Any]], variables: int) -> Iterates:
    def column(name: str, dtype: type = float) -> NDArray[Any]:
        return np.array([iterate[name] for iterate in iterates], dtype=dtype)

    shape = (len(iterates), variables)
    x, sigma = column("x").reshape(shape), column("sigma").reshape(shape)
    return Iterates(x, column("fun"), sigma, column("nfev", np.int64))
