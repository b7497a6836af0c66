"""A run, or its folder, stands for its answer wherever a design is taken."""

import os

from delamx.api import lazy
from delamx.errors import StudyError
from delamx.study import parse_design


def run_given_as(design: object) -> "lazy.Run | None":
    """None for a design in any other form."""
    if isinstance(design, str | os.PathLike) and _names_a_folder(design):
        from delamx.api.run import open_run

        return open_run(design)
    # Asked first, as the class of runs is slow to load.
    return design if hasattr(design, "answer") and isinstance(design, lazy.Run) else None


def answer_of(run: "lazy.Run") -> dict[str, float]:
    """The design variables alone, so that the uncertain ones take the study's own values."""
    if run.answer is None:
        raise StudyError(f"The run in {run.folder} has no answer yet. Resume it first.")
    return {name: run.answer[name] for name in run._facts["moved"]}


def _names_a_folder(design: str | os.PathLike[str]) -> bool:
    """Text that reads as a design is one, even if a folder has that name."""
    if not isinstance(design, str):
        return True
    try:
        parse_design(design)
    except StudyError:
        return os.path.exists(os.path.expanduser(design)) or (
            os.sep in design and "=" not in design
        )
    return False
