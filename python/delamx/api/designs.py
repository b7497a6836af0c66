"""A run, or its folder, stands for its answer wherever a design is taken."""

import os

from delamx.errors import StudyError
from delamx.study import parse_design


def answer_if_run(design: object) -> object:
    """Any other design is returned as it is."""
    if isinstance(design, str | os.PathLike) and _names_a_folder(design):
        from delamx.runs.run import open_record

        design = open_record(design)
    if not hasattr(design, "answer"):  # Quicker than loading the class of runs, to ask for that.
        return design
    from delamx.runs.run import RunRecord

    if not isinstance(design, RunRecord):
        return design
    if design.answer is None:
        raise StudyError(f"The run in {design.folder} has no answer yet. Resume it first.")
    return {name: design.answer[name] for name in design._facts["moved"]}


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
