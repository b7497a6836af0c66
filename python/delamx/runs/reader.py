"""From a run's store to its record."""

import os
from contextlib import closing

from delamx.errors import StudyError
from delamx.runs.baseline import stored_baseline
from delamx.runs.evaluations import as_evaluations, as_iterates, best_design
from delamx.runs.run import RunRecord
from delamx.storage.folder import open_database
from delamx.storage.store import Store


def open_record(folder: str | os.PathLike[str]) -> RunRecord:
    """Reads the run in `folder`, which may be unfinished or still going."""
    with closing(open_database(folder)) as database, database.transaction(write=False):
        store = Store(database)
        store.verify()
        if store.facts["kind"] == "calibrate":
            raise StudyError(
                f"{folder} holds a calibration, not a run. Its study is calibrated.toml there, and "
                "`delamx calibrate` with the same files writes its report again."
            )
        return read_run(store)


def read_run(store: Store) -> RunRecord:
    facts = store.facts
    names = tuple(facts["names"])
    iterates = [point.iterate for point in store.checkpoints() if point.iterate is not None]
    latest = facts.get("answer") or (iterates[-1] if iterates else {})
    main = store.evaluations("sweep" if facts["kind"] == "sweep" else "search")
    check = []
    if planned := facts.get("check"):
        stored = store.evaluations("check", planned["batch"], planned["batch"])
        check = [pair for pair in stored if pair[0].position <= planned["samples"]]
    x = latest.get("x", facts.get("design"))
    design = None if x is None else {name: x[names.index(name)] for name in facts["moved"]}
    if facts["kind"] == "sweep":
        x = best_design(main, facts["maximize"])
    return RunRecord(
        **vars(as_evaluations(main, len(names))),
        folder=None if store.database.path is None else store.database.path.parent,
        kind=facts["kind"],
        status=facts["status"],
        names=names,
        objective=facts["objective"],
        maximize=facts["maximize"],
        seed=facts["seed"],
        versions={name: ", ".join(seen) for name, seen in facts["versions"].items()},
        iterates=as_iterates(iterates, len(names)),
        design=design,
        fun=latest.get("fun"),
        check=as_evaluations(check, len(names)),
        plain=as_evaluations(stored_baseline(store), 0),
        answer=None if x is None else dict(zip(names, x, strict=True)),
        _facts=facts,
    )
