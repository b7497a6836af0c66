"""The `delamx` command: argument parsing and printing only."""

import signal
import sys
import warnings
from typing import NoReturn

from delamx.cli.interruption import listen
from delamx.cli.output import complain
from delamx.errors import SolverError, StudyError

BAD_INPUT, FAILURE, INTERRUPTED = 2, 1, 130


def main() -> NoReturn:
    interruption = listen()
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            status = _run()
    except BaseException:
        # A library may turn an interruption into an error of its own.
        if not interruption.happened:
            raise
    if interruption.happened:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        complain(f"Interrupted. {interruption.advice}".rstrip())
        status = INTERRUPTED
    sys.exit(status)


def _run() -> int:
    from delamx.cli.commands import app

    try:
        app(prog_name="delamx")
    except SystemExit as end:
        return int(end.code or 0)
    except StudyError as error:
        complain(f"Error: {error}")
        return BAD_INPUT
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        complain(f"Error: {place}{error.strerror or error}")
    except (SolverError, MemoryError) as error:
        complain(f"Error: {str(error) or 'out of memory'}")
    return FAILURE
