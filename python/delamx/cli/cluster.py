"""The executor behind `--scheduler`."""

import sys
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import Any

from delamx.errors import SolverError, StudyError

_CONNECT_SECONDS = 10


@contextmanager
def connect(address: str | None) -> Iterator[Executor | None]:
    if address is None:
        yield None
        return
    try:
        import distributed
    except ImportError:
        raise SolverError(
            "--scheduler needs Dask. In delamx's source folder, run: pip install '.[dask]'"
        ) from None
    dask: Any = distributed
    try:
        dask.comm.get_address_host_port(address, strict=False)
    except (ValueError, TypeError) as error:
        raise StudyError(
            f"--scheduler {address!r} is not an address like tcp://host:8786 ({error})."
        ) from None
    try:
        client = dask.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except OSError as error:
        raise SolverError(f"No Dask scheduler answers at {address}: {error}") from None
    with client:
        if not client.nthreads():
            print("The scheduler has no workers yet; waiting for some.", file=sys.stderr)
        yield client.get_executor()
