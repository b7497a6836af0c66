"""One sitting of a run: holds its store while work is added, then writes the folder's files."""

from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from delamx.execution.batches import TooManyFailures
from delamx.execution.results import UnknownResult
from delamx.runs import exports
from delamx.runs.reader import read_run
from delamx.runs.run import RunRecord
from delamx.storage.folder import Identity, open_store
from delamx.storage.store import Facts, Store

# How the keys of a run's identity start that name its results.
_NAMING_RESULTS = ("objective", "optimizer.objective", "the objective", "requirements")


@dataclass(frozen=True)
class Resources:
    """`publish` gets the run when it has finished or failed, while its folder is still held."""

    out: Path | None
    workers: int | None
    executor: Executor | None
    progress: bool
    publish: Callable[[RunRecord], object]


def carry_out(
    work: Callable[[Store], object], resources: Resources, facts: Facts, identity: Identity
) -> RunRecord:
    """The files are written come what may."""
    with open_store(resources.out, facts, identity) as store:
        try:
            work(store)
        except BaseException as error:
            with suppress(OSError):
                if isinstance(error, UnknownResult):
                    store.note(mendable=_NAMING_RESULTS)
                if isinstance(error, TooManyFailures):
                    stop = {"stage": error.stage, "batch": error.batch, "message": str(error)}
                    store.note(status="failed", stop=stop)
                exports.write_files(run := read_run(store))
                if isinstance(error, TooManyFailures):
                    resources.publish(run)
            raise
        store.note(status="finished")
        run = read_run(store)
        exports.write_files(run)
        resources.publish(run)
        return run
