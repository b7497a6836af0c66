"""A validated study, and the model of each of its designs."""

import os
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import Literal

from delamx.errors import StudyError
from delamx.reading.limits import MAX_STUDY_BYTES
from delamx.reading.mistakes import Mistake, refuse, show
from delamx.reading.spelling import listing, match, suggest
from delamx.reading.syntax import parse_toml
from delamx.reading.text import plain_lines, read_text, refuse_oversize
from delamx.simulation.model import Model
from delamx.study.building import build_model
from delamx.study.catalog import shipped_names, shipped_text
from delamx.study.constraints import constraint_mistakes
from delamx.study.designs import design_values
from delamx.study.document import read_tables, write_tables
from delamx.study.geometry import geometry_mistakes
from delamx.study.overrides import apply_overrides
from delamx.study.physics import PhysicalChecks, mesh_mistakes
from delamx.study.rules import setting_mistakes, variable_mistakes
from delamx.study.schema import Command, Constraint, OptimizerSettings, Tables
from delamx.study.variables import Box, Variable, variables_of
from delamx.units import Units


@dataclass(frozen=True)
class Definition:
    """Two definitions are equal if their tables are, wherever their files lie."""

    tables: Tables = field(repr=False)
    name: str = field(compare=False)
    folder: Path | None = field(compare=False)
    source: str = field(compare=False, repr=False)

    @property
    def title(self) -> str:
        return self.tables.heading.title or self.name

    @property
    def units(self) -> Units | None:
        return None

    @cached_property
    def variables(self) -> tuple[Variable, ...]:
        return variables_of(self.tables)

    @property
    def design_variables(self) -> tuple[Variable, ...]:
        return tuple(variable for variable in self.variables if variable.value is None)

    @property
    def middle(self) -> dict[str, float]:
        return {variable.name: variable.middle for variable in self.variables}

    @property
    def optimizer(self) -> OptimizerSettings:
        return self.tables.optimizer or OptimizerSettings()

    @property
    def objective(self) -> Literal["work", "peak_load", "dissipated_energy"]:
        return self.optimizer.objective

    @property
    def constraints(self) -> tuple[Constraint, ...]:
        return tuple(self.tables.constraints.values())

    @property
    def command(self) -> Command | None:
        return self.tables.command

    def to_toml(self) -> str:
        """The study with overrides applied and defaults written out; it parses back equal."""
        return write_tables(self.tables)

    def values(self, design: object = None) -> dict[str, float]:
        """Every variable's value, from the design variables' in order or from any by name."""
        return design_values(self.variables, design, self.source)

    def model(self, values: Mapping[str, float]) -> Model:
        """The model of one design, which must be physically valid but may be out of bounds."""
        return self._model(self.tables, self.values(values))

    def plain_model(self) -> Model:
        """The specimen without inclusions, with the variables at mid-range."""
        return self._model(replace(self.tables, inclusions={}), self.middle)

    def check(self) -> None:
        """Raise StudyError unless every design that can be sampled is valid."""
        refuse(self.source, chain(self._mistakes(thorough=True), self._template_mistakes()))
        if not self.command:
            refuse(self.source, mesh_mistakes(self.model(self.middle)))
        used = {variable for variable, _ in self._physics.uses}
        unused = [variable.name for variable in self.variables if variable.name not in used]
        if unused and not self.command:
            message = f"{self.source}: nothing in the specimen depends on {listing(unused)}."
            warnings.warn(message, stacklevel=2)

    @cached_property
    def _physics(self) -> PhysicalChecks:
        return PhysicalChecks(self.tables)

    def _model(self, tables: Tables, values: Mapping[str, float]) -> Model:
        if self.command:
            raise StudyError(f"{self.source} runs a command, and has no specimen to simulate.")
        point = {name: (value, value) for name, value in values.items()}
        refuse(self.source, self._physics.range_mistakes(point))
        geometry = geometry_mistakes(tables.specimen, tables.inclusions, point)
        refuse(self.source, chain(self._physics.relation_mistakes(point), geometry))
        return build_model(tables, values)

    def _mistakes(self, thorough: bool) -> Iterator[Mistake]:
        """All but the search over the box for overlaps, unless `thorough`."""
        yield from setting_mistakes(self.tables)
        yield from constraint_mistakes(self.tables, jointly=thorough)
        box = self._sampled_box()
        for mistake in list(self._physics.range_mistakes(box)):
            box.pop(str(mistake.value), None)
            yield mistake
        yield from self._physics.relation_mistakes(box)
        searched: Box = box if thorough else {}
        yield from geometry_mistakes(self.tables.specimen, self.tables.inclusions, searched)

    def _sampled_box(self) -> dict[str, tuple[float, float]]:
        box = {variable.name: variable.sampled_span for variable in self.variables}
        angles = {inclusion.angle for inclusion in self.tables.inclusions.values()}
        for variable in self.variables:
            if variable.period and variable.name in angles:
                box[variable.name] = 0.0, max(variable.period, 180.0)
        return box

    def _template_mistakes(self) -> Iterator[Mistake]:
        if self.command and self.command.template:
            path = (self.folder or Path()) / self.command.template
            if not os.path.isfile(path):
                advice = f"there is no file {path}. Give its path from the study's folder."
                yield Mistake("command.template", advice, self.command.template)


def load_definition(
    source: str | os.PathLike[str], overrides: Mapping[str, object] | None = None
) -> Definition:
    """Read a study file, or the shipped study of that name if there is no such file."""
    if not isinstance(source, str | os.PathLike):
        raise StudyError(f"A study is a file's path or a shipped name, not {show(source)}.")
    path = Path(os.path.expanduser(source))
    if not os.path.isfile(path) and (name := match(str(source), shipped_names())):
        return parse_definition(shipped_text(name), name, None, overrides)
    if not os.path.exists(path):
        nearby = (str(path.parent / file) for file in _study_files(path.parent))
        mend = suggest(str(source), [*shipped_names(), *nearby])
        raise StudyError(f"{source}: there is no such file or shipped study. {mend}")
    text = read_text(path, MAX_STUDY_BYTES)
    return _parse(text, path.stem, path.absolute().parent, str(source), overrides)


def parse_definition(
    text: str, name: str, folder: Path | None = None, overrides: Mapping[str, object] | None = None
) -> Definition:
    """Read a study's text. `folder` is where the files that it names are found."""
    refuse_oversize(name, len(text), MAX_STUDY_BYTES)
    return _parse(plain_lines(text), name, folder, name, overrides)


def _study_files(folder: Path) -> list[str]:
    try:
        return [name for name in os.listdir(folder) if name.lower().endswith(".toml")]
    except (OSError, ValueError):
        return []


def _parse(
    text: str, name: str, folder: Path | None, source: str, overrides: Mapping[str, object] | None
) -> Definition:
    if overrides is not None and not isinstance(overrides, Mapping):
        raise StudyError('Give overrides as a dict, like {"loading.steps": 200}.')
    document = parse_toml(text, source)
    mistakes = list(apply_overrides(document, overrides or {}))
    tables, faults = read_tables(document)
    mistakes += faults
    for label, variable in list(tables.variables.items()):
        if faults := list(variable_mistakes(label, variable)):
            mistakes += faults
            del tables.variables[label]
    definition = Definition(tables, name, folder, source)
    if mistakes or any(definition._mistakes(thorough=False)):
        # The user has to edit the file anyway, so spend the time to list everything.
        found = chain(mistakes, definition._mistakes(thorough=True))
        refuse(f"{source} with its overrides" if overrides else source, found)
    return definition
