"""A study as the store and the workers see it."""

import hashlib
import os
import shutil
import tomllib
from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path
from typing import Any

from delamx.errors import StudyError
from delamx.execution.attempts import Objective
from delamx.execution.command import CommandObjective
from delamx.execution.evaluator import Evaluator
from delamx.execution.objectives import SpecimenObjective
from delamx.runs.run import is_maximized, stored_definition
from delamx.storage.database import FILE_NAME
from delamx.storage.folder import read_facts
from delamx.storage.store import Facts
from delamx.study import Definition, parse_definition

# These may change when a run is resumed. The seed is compared apart, as it may be left out.
_FREE_KEYS = {"title", "command.time_limit"} | {
    f"optimizer.{key}"
    for key in ("iterations", "max_evaluations", "max_time", "assess_samples", "time_limit", "seed")
}


def with_settings(definition: Definition, **settings: object) -> Definition:
    """The study with those keys of [optimizer] replaced that are not None."""
    overrides = {f"optimizer.{key}": value for key, value in settings.items() if value is not None}
    if not overrides:
        return definition
    changed = parse_definition(definition.to_toml(), definition.name, definition.folder, overrides)
    return replace(changed, source=definition.source)


def at_home(definition: Definition) -> Definition:
    """A run folder's copy of a study finds its command's files where the original did."""
    folder = definition.folder
    if definition.command is None or folder is None or not (folder / FILE_NAME).is_file():
        return definition
    facts = read_facts(folder)
    if "study" not in facts or Path(definition.source).name != "study.toml":
        return definition
    return replace(definition, folder=stored_definition(facts).folder)


def study_facts(definition: Definition, kind: str) -> Facts:
    command, template = definition.command, _template(definition)
    return {
        "kind": kind,
        "names": [variable.name for variable in definition.variables],
        "moved": [variable.name for variable in definition.design_variables],
        "objective": "value" if command else definition.objective,
        "maximize": is_maximized(definition),
        "seed": definition.optimizer.seed if kind == "optimize" else 0,
        "study": {
            "name": definition.name,
            "text": definition.to_toml(),
            "folder": definition.folder and str(definition.folder),
            "template": None if template is None else hashlib.sha256(template).hexdigest(),
        },
    }


def study_identity(facts: Facts) -> dict[str, Any]:
    """The stored text is parsed anew, so that a later release's extra defaults change nothing."""
    keys = dict(_flatten(tomllib.loads(stored_definition(facts).to_toml())))
    if facts["kind"] == "sweep":
        keys = {key: value for key, value in keys.items() if not key.startswith("optimizer.")}
    return {key: value for key, value in keys.items() if key not in _FREE_KEYS} | {
        "the objective": facts["objective"],
        "the order of the variables": facts["names"],
        "the template's checksum": facts["study"]["template"],
        "the sweep's designs": facts.get("designs"),
    }


def _flatten(node: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(node, list) and node and isinstance(node[0], dict):
        node = dict(enumerate(node, 1))
    if isinstance(node, dict):
        for key, child in node.items():
            yield from _flatten(child, f"{path}{key}.")
    else:
        yield path.removesuffix("."), node


def make_evaluator(
    definition: Definition, out: Path | None, workers: int | None, executor: Executor | None
) -> Evaluator:
    limits = [table.time_limit for table in (definition.optimizer, definition.command) if table]
    objective = make_objective(definition, out, here=executor is None)
    return Evaluator(objective, workers, executor, min(filter(None, limits), default=None))


def make_objective(definition: Definition, out: Path | None, here: bool) -> Objective:
    """If the command is to run `here`, its program must be found now."""
    command = definition.command
    if command is None:
        return SpecimenObjective(definition)
    objective = CommandObjective(
        names=tuple(variable.name for variable in definition.variables),
        arguments=command.arguments,
        template=_template(definition),
        input=command.input,
        output=command.output,
        study_folder=definition.folder or Path.cwd(),
        root=out and out.absolute() / "evaluations",
    )
    middle = {variable.name: variable.middle for variable in definition.variables}
    try:
        program = objective.command_line(middle, Path())[0]
        objective.input_file(middle)
    except ValueError as error:
        raise StudyError(
            f"{definition.source}: a placeholder of the command has a wrong format ({error}). "
            "Write it like {name} or {name:10.4f}."
        ) from None
    if unseen := objective.unseen_names():
        raise StudyError(
            f"{definition.source}: the program would never see {', '.join(unseen)}. "
            f"Write {{{unseen[0]}}} where it belongs in {command.template}."
        )
    if here and shutil.which(program) is None:
        place = "is not an executable file" if os.sep in program else "is not on the PATH"
        raise StudyError(
            f'{definition.source}: command.arguments: the program "{program}" {place}. Give each '
            'argument as its own string, and a program beside the study as "./name".'
        )
    return objective


def _template(definition: Definition) -> bytes | None:
    if definition.command is None or definition.command.template is None:
        return None
    path = (definition.folder or Path()) / definition.command.template
    try:
        return path.read_bytes()
    except OSError as error:
        raise StudyError(f"{definition.source}: cannot read {path}: {error.strerror}.") from None
