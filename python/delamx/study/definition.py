"""A validated study, and the model of each of its designs."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any

from delamx.diagnostics import Diagnostic
from delamx.distributions import LEAST_TAIL
from delamx.errors import StudyError
from delamx.notation import number, percent
from delamx.reading.expressions import Box, Linear, Span, Values, factors, variable
from delamx.reading.validation import ValidationError, refuse
from delamx.simulation.changes import Change, model_changes
from delamx.simulation.model import Model, Until
from delamx.simulation.quantities import RESULTS
from delamx.study import formulas
from delamx.study.building import patterns
from delamx.study.building.model import build_model
from delamx.study.building.part import is_part
from delamx.study.checks import baseline
from delamx.study.checks.inclusions import inclusion_errors
from delamx.study.checks.layout import layout_errors
from delamx.study.checks.part.shape import shape_errors
from delamx.study.checks.patches import patch_errors
from delamx.study.checks.physics import PhysicalChecks, mesh_errors
from delamx.study.checks.plausibility import study_warnings
from delamx.study.checks.rules import constraint_errors, setting_errors
from delamx.study.checks.tails import widest_tails
from delamx.study.checks.variables import missing_sigma
from delamx.study.designs import design_values
from delamx.study.files.document import write_tables
from delamx.study.schema import Tables
from delamx.study.schema.search import Command, Constraint, OptimizerSettings
from delamx.study.variables import (
    Tails,
    Uses,
    Variable,
    correlations_of,
    dimension_of,
    uses_of,
    variables_of,
)
from delamx.units import DIMENSIONS, SYSTEMS, Units, unit_of

if TYPE_CHECKING:
    from numpy.random import Generator


@dataclass(frozen=True)
class Definition:
    """Two definitions are equal if their tables are, wherever their files lie."""

    tables: Tables = field(repr=False)
    name: str = field(compare=False)
    folder: Path | None = field(compare=False)
    source: str = field(compare=False, repr=False)

    def __reduce__(self) -> tuple[Any, ...]:
        """Leaves out what is cached, which holds functions."""
        return Definition, (self.tables, self.name, self.folder, self.source)

    @property
    def title(self) -> str:
        return self.tables.heading.title or self.name

    @property
    def units(self) -> Units | None:
        return SYSTEMS.get(self.tables.heading.units or "")

    @cached_property
    def variables(self) -> tuple[Variable, ...]:
        return variables_of(self.tables)

    @property
    def design_variables(self) -> tuple[Variable, ...]:
        return tuple(each for each in self.variables if each.value is None)

    @property
    def without_scatter(self) -> tuple[str, ...]:
        """The continuous design variables that have no sigma."""
        return tuple(each.name for each in self.variables if each.is_continuous and not each.sigma)

    @property
    def has_scatter(self) -> bool:
        """Whether copies of an inclusion or a patch have errors of their own."""
        rows: list[patterns.Row] = [*self.tables.inclusions.values(), *self.tables.patches.values()]
        return any(map(patterns.sigmas, rows))

    @property
    def is_exact(self) -> bool:
        """Whether every sample of a design is the same. A command may have noise of its own."""
        return not (self.command or self.has_scatter or any(each.sigma for each in self.variables))

    @property
    def middle(self) -> dict[str, float]:
        return {each.name: each.middle for each in self.variables}

    @property
    def optimizer(self) -> OptimizerSettings:
        return self.tables.optimizer or OptimizerSettings()

    @property
    def objective(self) -> str:
        return self.optimizer.objective

    @property
    def maximize(self) -> bool:
        if goal := self.optimizer.goal or (self.command and self.command.goal):
            return goal == "maximize"
        return RESULTS[self.objective].larger_is_better

    @property
    def asked_for(self) -> list[str]:
        """The objective, and what the requirements limit."""
        return formulas.asked_for(self.tables)

    def results_in(self, formula: str) -> list[str]:
        return formulas.results_in(self.tables, formula)

    def variables_in(self, formula: str) -> list[str]:
        return formulas.variables_in(self.tables, formula)

    def is_logarithmic(self, formula: str) -> bool:
        return formulas.is_logarithmic(self.tables, formula)

    def with_formulas(self, results: Values, values: Values) -> dict[str, float]:
        """A specimen's `results` at these `values`, with the expressions that are asked for."""
        return formulas.with_formulas(self.tables, self.asked_for, results, values)

    @property
    def correlations(self) -> list[dict[str, Any]]:
        """As `minimize` takes them."""
        names = [each.name for each in self.variables]
        return [
            {"variables": [names.index(name) for name in each.variables], "value": each.value}
            for each in correlations_of(self.tables)
        ]

    @cached_property
    def tails(self) -> list[Tails]:
        """For each variable, the scores below and above to which it is drawn, and is possible."""
        widest = widest_tails(self.variables, self._sampled_box(), self._box_errors)
        return [widest.get(each.name, (LEAST_TAIL, LEAST_TAIL)) for each in self.variables]

    @cached_property
    def exact_in_baseline(self) -> list[str]:
        """The variables of `optimizer.baseline` that cannot scatter about its values."""
        given = self.optimizer.baseline or {}
        return baseline.without_scatter(self.variables, given, self.tails, self._box_errors)

    @property
    def constraints(self) -> tuple[Constraint, ...]:
        return tuple(self.tables.constraints.values())

    @property
    def requirements(self) -> tuple[dict[str, Any], ...]:
        """As `minimize` takes them."""
        return tuple(table.as_toml() for table in self.tables.requirements.values())

    @property
    def command(self) -> Command | None:
        return self.tables.command

    @property
    def ending(self) -> str:
        """`loading.until` in words, which complete "The loading ends ...". Empty without it."""
        until = Until(**(self.tables.loading and self.tables.loading.until) or {})
        events = []
        if length := until.delaminated_length:
            unit = self.units.length if self.units else ""
            events.append(f"once a length of {number(length, unit)} has delaminated")
        if drop := until.load_drop:
            events.append(f"once the load has dropped by {percent(drop)}")
        return " or ".join(events)

    @property
    def model_changes(self) -> dict[str, Change]:
        """What the model checks do to a model of this study, by name."""
        return model_changes(layup=bool(getattr(self.tables.specimen, "layup", None)))

    def dimension(self, name: str) -> str | None:
        """That of the keys which a variable stands for, if they have one and the same."""
        found = dimension_of(self._uses.get(name, []))
        return found if found in DIMENSIONS else None

    def unit_of(self, name: str) -> str:
        """A variable's unit, or nothing if it is not known."""
        is_temperature = dimension_of(self._uses.get(name, [])) == "temperature"
        dimension = "temperature" if is_temperature else self.dimension(name) or ""
        if self.units is None:
            return "deg" if dimension == "angle" else ""
        return self.units.label(dimension)

    def unit_of_formula(self, formula: str) -> str:
        """That of its terms with a factor of one, or else of all, if they agree."""
        terms = () if self.command else formulas.formula(self.tables, formula).terms
        names = [name for name, factor in terms if abs(factor) == 1]
        # A factor on a single term may well convert it to another unit.
        if not names and len(terms) > 1:
            names = [name for name, _ in terms]
        units = {
            unit_of(RESULTS[name].unit, self.units) if name in RESULTS else self.unit_of(name)
            for name in names
        }
        return units.pop() if len(units) == 1 else ""

    def to_toml(self) -> str:
        """The study with overrides applied and defaults written out; it parses back equal."""
        return write_tables(self.tables)

    def values(self, design: object = None) -> dict[str, float]:
        """Every variable's value, from a design in order or by name."""
        return design_values(self.variables, design, self.source)

    def model(self, values: Values, random: "Generator | None" = None) -> Model:
        """The model of one design, which must be physically valid but may be out of bounds.

        `random` draws each copy's own errors. Without it, there are none.
        """
        return self._model(self.tables, self.values(values), random)

    def plain_model(self, values: Values | None = None, random: "Generator | None" = None) -> Model:
        """The same specimen without its inclusions and bonded patches, by default at mid-range."""
        values = self.middle if values is None else self.values(values)
        model = self._model(replace(self.tables, inclusions={}), values, random)
        return replace(model, patches=tuple(p for p in model.patches if p.interface is None))

    def check(self) -> None:
        """Raise StudyError unless every design that can be sampled is valid."""
        refuse(self.source, chain(self.errors(thorough=True), self._template_errors()))
        if not self.command:
            refuse(self.source, mesh_errors(self.model(self.middle)))

    def require_scatter(self) -> None:
        """Raise StudyError unless every variable has the sigma that a robust result needs."""
        refuse(self.source, map(missing_sigma, self.without_scatter))

    def warnings(self, values: Values | None = None) -> list[Diagnostic]:
        """What looks like a slip in the study, or in these values of its variables."""
        values = self.middle if values is None else self.values(values)
        return list(study_warnings(self.tables, self.variables, self._uses, values))

    def errors(self, thorough: bool) -> Iterator[ValidationError]:
        """All but the search over the box for overlaps, unless `thorough`."""
        yield from setting_errors(self.tables)
        yield from constraint_errors(self.tables, jointly=thorough)
        layout = list(layout_errors(self.tables))
        yield from layout
        box = self._sampled_box()
        for invalid in list(self._physics.range_errors(box)):
            assert isinstance(invalid.value, Linear)
            box = {name: ends for name, ends in box.items() if name not in factors(invalid.value)}
            yield invalid
        yield from self._physics.relation_errors(box)
        if not layout:
            yield from _geometry_errors(self.tables, box if thorough else {}, scattered=True)
        if thorough and not layout and len(box) == len(self.variables):
            given = self.optimizer.baseline or {}
            yield from baseline.baseline_errors(self.variables, given, box, self._box_errors)

    def _box_errors(self, box: Box) -> Iterator[ValidationError]:
        """Of a sound layout: those of the first check that finds any."""
        faults = list(self._physics.range_errors(box)) or list(self._physics.relation_errors(box))
        yield from faults or _geometry_errors(self.tables, box, scattered=True)

    @cached_property
    def _physics(self) -> PhysicalChecks:
        return PhysicalChecks(self.tables)

    @cached_property
    def _uses(self) -> Uses:
        return uses_of(self.tables)

    def _model(self, tables: Tables, values: Values, random: "Generator | None") -> Model:
        if self.command:
            raise StudyError(f"{self.source} runs a command, and has no specimen to simulate.")
        point = {name: (value, value) for name, value in values.items()}
        refuse(self.source, self._physics.range_errors(point))
        geometry = _geometry_errors(tables, point, scattered=random is not None)
        refuse(self.source, chain(self._physics.relation_errors(point), geometry))
        return build_model(tables, values, random)

    def _sampled_box(self) -> dict[str, Span]:
        box = {each.name: each.sampled_span for each in self.variables}
        angles = {inclusion.angle for inclusion in self.tables.inclusions.values()}
        for each in self.variables:
            if each.period and variable(each.name) in angles:
                box[each.name] = 0.0, max(each.period, 180.0)
        return box

    def _template_errors(self) -> Iterator[ValidationError]:
        if self.command and self.command.template:
            path = (self.folder or Path()) / self.command.template
            if not os.path.isfile(path):
                advice = f"there is no file {path}. Give its path from the study's folder."
                yield ValidationError("command.template", advice, self.command.template)


def _geometry_errors(tables: Tables, box: Box, scattered: bool) -> Iterator[ValidationError]:
    yield from inclusion_errors(tables, box, scattered)
    misplaced = list(patch_errors(tables, box, scattered))
    yield from misplaced
    if is_part(tables):
        yield from shape_errors(
            replace(tables, patches={}) if misplaced else tables, box, scattered
        )
