"""The `delamx` command: argument parsing and printing only."""

import os
import signal
import sys
import warnings
from typing import NoReturn

from delamx.errors import SolverError, StudyError

BAD_INPUT, FAILURE, INTERRUPTED = 2, 1, 130


def main() -> NoReturn:
    interruptions: list[int] = []

    def interrupt(number: int, frame: object) -> None:
        interruptions.append(number)
        raise KeyboardInterrupt

    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # As by nohup.
            signal.signal(number, interrupt)
    warnings.formatwarning = lambda message, *where, **more: f"Warning: {message}\n"
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        status = _run()
    except BaseException:
        # A library may turn an interruption into an error of its own.
        if not interruptions:
            raise
    if interruptions:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        _complain("Interrupted. A run keeps what it has finished; the same command resumes it.")
        status = INTERRUPTED
    sys.exit(status)


def _run() -> int:
    from delamx.cli.commands import app

    try:
        app(prog_name="delamx")
    except SystemExit as end:
        return int(end.code or 0)
    except StudyError as error:
        _complain(f"Error: {error}")
        return BAD_INPUT
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        _complain(f"Error: {place}{error.strerror or error}")
    except (SolverError, MemoryError) as error:
        _complain(f"Error: {str(error) or 'out of memory'}")
    return FAILURE


def _complain(text: str) -> None:
    try:
        print(text, file=sys.stderr, flush=True)
    except OSError:  # Keeps the interpreter from failing on it again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stderr.fileno())
