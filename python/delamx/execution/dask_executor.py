"""A Dask client as a `concurrent.futures` executor. Dask itself is never imported."""

import asyncio
from collections.abc import Callable
from concurrent.futures import Executor, Future
from typing import Any


class DaskExecutor(Executor):
    """Stands in for Dask's own executor, which has two faults.

    Its future never ends if a result is lost and then fails to be computed again. And unless it
    is made with `pure=False`, it answers a second try with the result of the first.
    """

    def __init__(self, executor: Any) -> None:
        """`executor` is Dask's own. Its options, such as `workers` or `resources`, are kept."""
        self._client = executor._client
        self._options = executor._kwargs | {"pure": False}

    @property
    def is_gone(self) -> bool:
        """Without its scheduler, Dask may leave futures pending for ever."""
        return self._client.status in ("closing", "closed")

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        remote = self._client.submit(fn, *args, **self._options, **kwargs)
        return asyncio.run_coroutine_threadsafe(self._fetch(remote), self._client.loop.asyncio_loop)

    async def _fetch(self, remote: Any) -> Any:
        try:
            # Shielded, as the client shares one request among gathers, its owner's too.
            return await asyncio.shield(self._client.gather(remote, asynchronous=True))
        finally:
            remote.release()  # If it has not started, it now never will.


def adapted(executor: Any) -> Any:
    """A Dask client or executor as a DaskExecutor, and anything else as it is."""
    if hasattr(executor, "get_executor") and not isinstance(executor, type):
        executor = executor.get_executor()
    is_dasks = type(executor).__module__ == "distributed.cfexecutor"
    return DaskExecutor(executor) if is_dasks else executor


def killed_its_workers(future: Future[Any]) -> bool:
    """Dask says this of every task that was on those workers, even of one that only waited."""
    return not future.cancelled() and type(future.exception()).__name__ == "KilledWorker"
