"""Keeps a second live run out of a run folder. The system frees the lock however a run ends."""

import errno
import fcntl
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from delamx.errors import StudyError

# POSIX locks work over NFS and do not pass to forks, but a process does not conflict with itself.
_held: set[Path] = set()
_held_guard = threading.Lock()


@contextmanager
def hold(folder: Path) -> Iterator[None]:
    path = folder.resolve() / ".run.lock"
    with _held_guard:
        descriptor = None if path in _held else _acquire(path)
        if descriptor is None:
            raise StudyError(
                f"{folder} is in use by another live run. Wait for it, stop it, "
                "or choose another folder."
            )
        _held.add(path)
    try:
        yield
    finally:
        with suppress(OSError):
            path.unlink()
        os.close(descriptor)
        _held.discard(path)


def _acquire(path: Path) -> int | None:
    while True:
        descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
        try:
            fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            os.close(descriptor)
            if error.errno in (errno.EACCES, errno.EAGAIN):
                return None
            advice = "this file system has no working file locks; choose another for the run"
            raise OSError(error.errno, advice, str(path.parent)) from error
        # The last holder may have removed the file between our opening and locking it.
        with suppress(FileNotFoundError):
            if os.path.samestat(os.fstat(descriptor), path.stat()):
                return descriptor
        os.close(descriptor)
