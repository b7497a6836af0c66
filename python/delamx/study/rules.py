"""Rules that tie keys together, and hold whatever values the variables take."""

from collections.abc import Iterator

from delamx.reading.mistakes import Mistake
from delamx.reading.spelling import listing
from delamx.study.schema import Loading, OptimizerSettings, Specimen, Tables, Variable, entry_key

_LEAST_SCATTER = 1e-12


def variable_mistakes(name: str, variable: Variable) -> Iterator[Mistake]:
    key = entry_key("variables", name)
    given = [form for form in ("bounds", "period", "value") if getattr(variable, form) is not None]
    if len(given) != 1:
        has = listing(given) or "no range"
        yield Mistake(key, f"has {has}. Give exactly one of bounds, period and value.")
    if variable.bounds and variable.bounds[0] > variable.bounds[1]:
        yield Mistake(f"{key}.bounds", "reversed. Put the lower bound first.", variable.bounds)
    if variable.bounds and variable.bounds[0] == variable.bounds[1]:
        return
    size = max(map(abs, variable.bounds or [variable.period or variable.value or 0]))
    if not variable.sigma:
        advice = "give the standard deviation of its scatter, above 0. To fix a variable, "
        advice += "give it equal bounds."
        yield Mistake(
            f"{key}.sigma", advice if variable.sigma == 0 else f"missing; {advice}", variable.sigma
        )
    elif variable.sigma < _LEAST_SCATTER * size:
        advice = f"would drown in round-off. Give at least {_LEAST_SCATTER * size:g}."
        yield Mistake(f"{key}.sigma", advice, variable.sigma)
    elif variable.sigma_max is not None and variable.sigma_max < variable.sigma:
        advice = f"must be at least sigma, {variable.sigma:g}."
        yield Mistake(f"{key}.sigma_max", advice, variable.sigma_max)


def setting_mistakes(tables: Tables) -> Iterator[Mistake]:
    if tables.specimen:
        yield from _specimen_mistakes(tables.specimen)
    if tables.loading:
        yield from _loading_mistakes(tables.loading)
    if tables.optimizer:
        yield from _optimizer_mistakes(tables.optimizer, tables)
    if tables.command and not tables.command.arguments[0].strip():
        yield Mistake("command.arguments", "must start with a program.", tables.command.arguments)


def _specimen_mistakes(specimen: Specimen) -> Iterator[Mistake]:
    if specimen.kind == "mmb" and specimen.lever is None:
        yield Mistake("specimen.lever", "missing. An mmb specimen needs its lever's length.")
    if specimen.kind != "mmb" and specimen.lever is not None:
        yield Mistake("specimen.lever", "only mmb has a lever. Remove it.", specimen.lever)
    if specimen.kind != "dcb" and specimen.far_end == "clamped":
        yield Mistake("specimen.far_end", "only dcb can be clamped. Remove it.", specimen.far_end)


def _loading_mistakes(loading: Loading) -> Iterator[Mistake]:
    points = loading.displacement
    legs = sum(start != end for start, end in zip((0.0, *points), points, strict=False))
    if loading.steps < legs:
        advice = f"too few to reach each of the {legs} turning points. Give at least {legs}."
        yield Mistake("loading.steps", advice, loading.steps)


def _optimizer_mistakes(settings: OptimizerSettings, tables: Tables) -> Iterator[Mistake]:
    if settings.sobol_points.bit_count() != 1:
        advice = f"must be a power of two, like {2 ** settings.sobol_points.bit_length()}."
        yield Mistake("optimizer.sobol_points", advice, settings.sobol_points)
    if settings.assess_samples == 1:
        advice = "one sample has no spread. Give 2 or more, or 0 to skip the check."
        yield Mistake("optimizer.assess_samples", advice, 1)
    if tables.command and settings.objective != "work":
        advice = "a command returns one number. Remove this, and set command.goal."
        yield Mistake("optimizer.objective", advice, settings.objective)
    if settings.start is None:
        return
    for name, variable in tables.variables.items():
        key, start = f"optimizer.start.{name}", settings.start.get(name)
        if variable.value is not None:
            if start is not None:
                yield Mistake(key, "this variable has a value and is not moved. Remove it.", start)
        elif start is None:
            yield Mistake(key, "missing. A starting design gives every design variable.")
        elif variable.bounds and not variable.bounds[0] <= start <= variable.bounds[1]:
            yield Mistake(key, f"must be within the bounds, {list(variable.bounds)}.", start)
