"""The two errors that delamx raises on purpose."""


class StudyError(ValueError):
    """The input is wrong; the message says where, and how to mend it."""


class SolverError(RuntimeError):
    """A simulation could not be finished; the message names the load step or the cause."""
