"""A run as its readers see it: arrays and numbers, all with the sign that users expect."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import OptimizeResult
from scipy.special import ndtr

from delamx import optimizer
from delamx.diagnostics import Diagnostic
from delamx.distributions import LEAST_TAIL, WHOLE_TAIL
from delamx.errors import StudyError
from delamx.execution.batches import Array
from delamx.optimizer import Assessment, Estimate, ReliabilityEstimate, Requirement, Surroundings
from delamx.runs import diagnosis, fragility
from delamx.runs.comparison import (
    Comparison,
    baseline_of,
    compare,
    gain_of,
    gain_over,
    statistics_of,
)
from delamx.runs.evaluations import Evaluations, Iterates
from delamx.runs.fragility import ModelCheck, OriginalResults, RepeatedDraws, judge
from delamx.runs.scatter import Scatter
from delamx.runs.studies import stored_definition
from delamx.runs.unsimulated import is_unsimulated, with_margins, with_more_draws
from delamx.runs.variables import constraints_of, requirements_of
from delamx.storage.metadata import RunMetadata, Status, from_json
from delamx.storage.outcome import Stage
from delamx.study import Definition


@dataclass(frozen=True, eq=False, repr=False)
class RunRecord(Evaluations):
    """The evaluations of a search or a sweep, and what was made of them.

    `design` and `fun` are the answer: so far, if the run is unfinished, and None before the first
    iteration. A sweep's is its best. `check` has the assessment's samples, the unperturbed one at
    position 0. `plain` has the baseline of each of these, or one row if that does not scatter.
    """

    folder: Path | None
    kind: Literal["optimize", "sweep", "minimize", "assess"]
    status: Status
    names: tuple[str, ...]
    objective: str
    maximize: bool
    seed: int
    versions: dict[str, str]
    iterates: Iterates
    design: dict[str, float] | None
    fun: float | None
    check: Evaluations
    plain: Evaluations
    answer: dict[str, float] | None
    """A value for every variable: `design` with the uncertain ones, or a sweep's best."""
    _metadata: RunMetadata = field(repr=False)
    _repeated: tuple[RepeatedDraws, ...] = field(default=(), repr=False)

    @cached_property
    def definition(self) -> Definition | None:
        """The study, with the settings that the run used. None for a run of `minimize`."""
        return stored_definition(self._metadata.study) if self._metadata.study else None

    @property
    def risk(self) -> tuple[str, float, float]:
        """The measure, its weight and its level."""
        settings = self.definition.optimizer if self.definition else self._metadata.settings
        assert settings is not None
        return settings.risk, settings.risk_weight, settings.risk_level

    @property
    def requirements(self) -> tuple[Requirement, ...]:
        if self.definition:
            return requirements_of(self.definition)
        settings = self._metadata.settings
        return optimizer.read_requirements(settings and settings.requirements)

    @cached_property
    def assessment(self) -> Assessment | None:
        """The statistics of the fresh samples, once they are complete."""
        return self._statistics and replace(self._statistics, warnings=list(self.warnings))

    @property
    def checked(self) -> float | None:
        """The robust objective, which `fun` estimates, as the assessment found it."""
        return self._robust.value if self._robust else None

    @property
    def checked_error(self) -> float | None:
        return self._robust.stderr if self._robust else None

    @property
    def checked_interval(self) -> tuple[float, float] | None:
        return self._robust.interval if self._robust else None

    @property
    def plain_value(self) -> float | None:
        """The baseline's objective, under the same scatter and measure of risk."""
        found = self._baseline
        return found.risk(*self.risk, self.maximize) if isinstance(found, Assessment) else found

    @property
    def gain(self) -> float | None:
        """Over the baseline, as a fraction: by the assessment if there is one, else by `fun`.

        It is positive for a better design, also where less is better.
        """
        if self._gain is not None:
            return self._gain.value if self.maximize else -self._gain.value
        if self._estimate is not None and self.plain_value:
            return gain_of(self._estimate, self.plain_value, self.maximize)
        return None

    @property
    def gain_error(self) -> float | None:
        """The gain's standard error. Only an assessment gives one."""
        return self._gain.stderr if self._gain else None

    @cached_property
    def model_checks(self) -> list[ModelCheck]:
        """The robust objective and the gain under each changed model that could be simulated."""
        return [judge(self._original, each) for each in self._repeated if each.can_be_judged]

    @property
    def model_checks_not_made(self) -> dict[str, str]:
        """By name, why the others do not apply or failed."""
        others = (each for each in self._repeated if not each.can_be_judged)
        return {each.name: each.obstacle or f"it failed: {each.cause}" for each in others}

    @cached_property
    def comparison(self) -> dict[str, Comparison]:
        """Every named result over the assessment, against the baseline."""
        if self._statistics is None:
            return {}
        plain = {name: each for name, each in self.plain.quantities.items() if self._compares(name)}
        return compare(self.check, replace(self.plain, quantities=plain), self._is_logarithmic)

    @property
    def extremes(self) -> tuple[float, float] | None:
        """The least and greatest value that a search met within the scatter's reach of the answer.

        They show a jump that the fresh samples may have missed. `assess` takes them from a run.
        """
        if self.answer is not None and len(self.values):
            rows = self._with_its_choices(self.designs)
            samples = {"designs": self.designs[rows], "values": self.values[rows]}
            return optimizer.nearby_extremes(**vars(self._scatter), **samples)
        return self._metadata.extremes

    @cached_property
    def surroundings(self) -> Surroundings | None:
        """What the stored samples tell of the answer's neighbourhood, if there are enough."""
        if self.answer is None or self._metadata.sweep:
            return None
        risk, risk_weight, risk_level = self.risk
        own, fresh = self._required(self), self._required(self.check)
        designs, study = np.vstack([self.designs, self.check.designs]), self.definition
        rows = self._with_its_choices(designs)
        try:
            return Surroundings(
                **vars(self._scatter),
                designs=designs[rows],
                values=np.append(self.values, self.check.values)[rows],
                logarithmic=self._is_logarithmic(self.objective),
                risk=risk,
                risk_weight=risk_weight,
                risk_level=risk_level,
                maximize=self.maximize,
                requirements=with_margins(study, self.requirements) if study else self.requirements,
                constraints=constraints_of(study, continuous=True) if study else (),
                results={name: np.append(own[name], fresh[name])[rows] for name in own},
            )
        except StudyError:
            return None

    @property
    def runners_up(self) -> list[OptimizeResult]:
        """Good designs in other basins than the answer's, the best first.

        Each has `design` like the run's, `x` with every variable, the search's rough estimate
        `fun`, and its `probabilities` for the requirements.
        """
        found = []
        for other in self._metadata.answer.runners_up if self._metadata.answer else ():
            values = dict(zip(self.names, other.x, strict=True))
            design = {name: values[name] for name in self._metadata.design_names}
            found.append(OptimizeResult(vars(other), x=np.array(other.x), design=design))
        return found

    @property
    def success(self) -> bool:
        """Whether the run finished with an answer that can be used, and meets its requirements."""
        searched = self._metadata.answer is None or self._metadata.answer.success
        return self.status == "finished" and searched and not self._refuted

    @property
    def message(self) -> str:
        """How it ended."""
        ending = self._metadata.stop or self._metadata.answer
        return " ".join(filter(None, [ending.message if ending else "", *self._refuted]))

    @cached_property
    def warnings(self) -> list[Diagnostic]:
        """Sentences on what is doubtful. Those of the samples are counted by kind."""
        found = list(self.definition.warnings(self.answer)) if self.definition else []
        metadata = self._metadata
        parts = {
            "the sweep" if metadata.sweep else "the search": self,
            "the assessment": self.check,
        }
        if not self._is_own_baseline:
            parts[diagnosis.BASELINE] = self.plain
        found += diagnosis.count_warnings(parts)
        found += diagnosis.search_warnings(metadata.answer)
        found += diagnosis.baseline_warnings(self.definition, metadata, self.plain)
        if self._robust is not None and self._robust.warning:
            found.append(self._robust.warning)
        if metadata.sweep and self.answer is not None:
            row = self.designs.tolist().index(list(self.answer.values()))
            best = {name: column[row] for name, column in self._required(self).items()}
            found += diagnosis.sweep_warnings(self.requirements, best, self._limit)
        found += diagnosis.requirement_warnings(self._reliabilities, self._limit)
        found += diagnosis.repetition_warnings(
            self._reliabilities, metadata.assessment, self._limit
        )
        made = {each.name: each for each in self.model_checks}
        for each in self._repeated:
            check = made.get(each.name)
            found += fragility.model_check_warnings(self._original, each, check, self._limit)
        return found

    @property
    def _counted(self) -> Evaluations:
        """The evaluations that count as the run's own."""
        return self.check if self.kind == "assess" else self

    @property
    def _estimate(self) -> float | None:
        """A search's own, of the robust objective."""
        return None if self._metadata.sweep else self.fun

    @property
    def _is_own_baseline(self) -> bool:
        """A specimen with nothing to leave out is compared with its own simulations."""
        return any(stage != Stage.BASELINE for stage, *_ in self._metadata.baseline or ())

    @property
    def _has_gain(self) -> bool:
        """One that stands out from its error, and from that of a mesh."""
        return (self.gain or 0) > max(fragility.LEAST_GAIN, 2 * (self.gain_error or 0))

    @cached_property
    def _original(self) -> OriginalResults:
        assert self.checked is not None
        study = self.objective, self.risk, self.maximize, self.requirements
        return OriginalResults(
            self.check,
            self.plain,
            *study,
            self.checked,
            self.gain,
            self._has_gain,
            self._is_logarithmic(self.objective),
            {
                each.requirement: each.probability
                for each in self._reliabilities
                if self.definition and is_unsimulated(self.definition, each.requirement)
            },
        )

    @cached_property
    def _scatter(self) -> Scatter:
        x = list((self.answer or {}).values())
        if self._metadata.settings:
            return Scatter.of_function(self._metadata.settings, x)
        assert self.definition is not None
        return Scatter.of_study(self.definition, x)

    @cached_property
    def _statistics(self) -> Assessment | None:
        plan, values = self._metadata.assessment, self.check.values
        if not plan or len(values) <= plan.samples:
            return None
        results = {name: column[1:] for name, column in self._required(self.check).items()}
        found = statistics_of(
            values,
            extremes=self.extremes,
            requirements=self.requirements,
            results=results,
            exact=self.definition is not None and self.definition.is_exact,
            cut=self._share_cut if self.requirements else 0.0,
            logarithmic=self._is_logarithmic(self.objective),
        )
        # A sample that fails counts against every requirement, and only a simulation tells which.
        if found is None or found.failures or self.definition is None:
            return found
        drawn = self.definition, self._scatter.under(plan), self.seed
        return replace(found, requirements=with_more_draws(*drawn, found.requirements))

    @property
    def _share_cut(self) -> float:
        """Of the scatter, by the assessment's draws. Copies' own errors count as one tail more."""
        scatter = self._scatter.under(self._metadata.assessment)
        copies = bool(self.definition and self.definition.has_scatter)
        return optimizer.share_cut(**vars(scatter)) + copies * float(ndtr(-LEAST_TAIL))

    @cached_property
    def _baseline(self) -> Assessment | float | None:
        if not self._compares(self.objective):
            return None
        return baseline_of(self.plain.values, self._is_logarithmic(self.objective))

    @cached_property
    def _robust(self) -> Estimate | None:
        return self._statistics.estimate(*self.risk, self.maximize) if self._statistics else None

    @cached_property
    def _gain(self) -> Estimate | None:
        return gain_over(self._statistics, self._baseline, *self.risk, self.maximize)

    @property
    def _reliabilities(self) -> tuple[ReliabilityEstimate, ...]:
        return self._statistics.requirements if self._statistics else ()

    @property
    def _refuted(self) -> list[str]:
        refuted = (each for each in self._reliabilities if each.verdict == "refuted")
        return list(diagnosis.requirement_warnings(refuted, self._limit))

    def _unit(self, result: str) -> str:
        return self.definition.unit_of_formula(result) if self.definition else ""

    def _compares(self, formula: str) -> bool:
        """The plain specimen has the answer's variables, so a sum with them cannot be compared."""
        study = self.definition
        return not study or bool(study.optimizer.baseline) or not study.variables_in(formula)

    def _is_logarithmic(self, result: str) -> bool:
        return self.definition is not None and self.definition.is_logarithmic(result)

    @property
    def _choices(self) -> list[tuple[float, ...] | None]:
        """Of each variable."""
        if self.definition:
            return [each.choices for each in self.definition.variables]
        settings = self._metadata.settings
        listed = settings.choices if settings and settings.choices else [None] * len(self.names)
        return [tuple(each) if each else None for each in listed]

    def _with_its_choices(self, designs: Array) -> NDArray[np.bool_]:
        """The designs that the scatter about the answer's choices could have drawn."""
        scatter, rows = self._scatter, np.ones(len(designs), dtype=bool)
        for column in (column for column, choices in enumerate(self._choices) if choices):
            drawn, chosen = designs[:, column], scatter.x[column]
            apart = (
                np.log(drawn / chosen) if scatter.log and scatter.log[column] else drawn - chosen
            )
            rows &= abs(apart) <= WHOLE_TAIL * scatter.sigma[column]
        return rows

    def _limit(self, requirement: Requirement) -> str:
        return f"{requirement} {self._unit(requirement.result)}".rstrip()

    def _required(self, part: Evaluations) -> dict[str, Array]:
        return {each.result: part.result(each.result, self.objective) for each in self.requirements}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_facts" in state:  # A pickle of release 0.2 has the metadata as JSON.
            state["_metadata"] = from_json(RunMetadata, state.pop("_facts"))
        vars(self).update(state)

    def __repr__(self) -> str:
        place = "" if self.folder is None else f" in {self.folder}"
        counted = self._counted
        counts = f"{len(counted.values)} evaluations, {len(counted.failures)} failed"
        return f"<{self.status} run of {self.kind}{place}: {counts}>"
