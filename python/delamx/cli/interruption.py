"""Ctrl-C and its kin, and what can truthfully be said after them."""

import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass


@dataclass
class Interruption:
    happened: bool = False
    advice: str = ""


_current = Interruption()


def listen() -> Interruption:
    """From now on, the signals that ask a program to end raise KeyboardInterrupt."""
    _current.happened, _current.advice = False, ""
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # As by nohup.
            signal.signal(number, _interrupt)
    return _current


def _interrupt(number: int, frame: object) -> None:
    _current.happened = True
    raise KeyboardInterrupt


@contextmanager
def resumable(out: str | None) -> Iterator[None]:
    """Marks the work of a run, which is stored if it has a folder."""
    from delamx.storage.database import FILE_NAME

    try:
        yield
    finally:
        if out is None:
            _current.advice = "Nothing was stored. With --out DIR, it could be resumed."
        elif os.path.isfile(os.path.join(os.path.expanduser(out), FILE_NAME)):
            _current.advice = f"{out} keeps what has finished; the same command resumes it."
