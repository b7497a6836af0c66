"""Whether the physical numbers are possible, over a box of the variables or at one design."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import product

from delamx.errors import StudyError
from delamx.reading.kinds import Quantity, Range
from delamx.reading.mistakes import Mistake
from delamx.simulation.model import MAX_UNKNOWNS, Model
from delamx.simulation.resolution import plan_mesh
from delamx.study import schema
from delamx.study.variables import Box, describe_values, resolve, span


@dataclass(frozen=True)
class Relation:
    """`fault` takes the `operands` and gives advice if they clash; it is monotonic in each."""

    key: str
    operands: tuple[Quantity, ...]
    fault: Callable[..., str | None]


class PhysicalChecks:
    """A study's checks, gathered once so that each design pays only for those that can change."""

    def __init__(self, tables: schema.Tables) -> None:
        self.uses: dict[tuple[str, Range], str] = {}
        for key, table in tables.by_key():
            for name, variable, within in table.variable_uses():
                self.uses.setdefault((variable, within), f"{key}.{name}")
        self.relations = list(_relations(tables))
        self.loading = tables.loading

    def range_mistakes(self, box: Box) -> Iterator[Mistake]:
        for (variable, within), key in self.uses.items():
            if variable in box and not within.holds(*box[variable]):
                low, high = box[variable]
                reach = f"is {low:g}."
                if low < high:
                    reach = (
                        f"is sampled from {low:g} to {high:g}, three sigmas past its bounds or "
                        "value. Narrow its range or lower its sigma."
                    )
                yield Mistake(key, f"must be {within.describe()}, but {variable} {reach}", variable)

    def relation_mistakes(self, box: Box) -> Iterator[Mistake]:
        """`box` must hold only variables that are within their ranges."""
        for relation in self.relations:
            names = list(dict.fromkeys(q for q in relation.operands if isinstance(q, str)))
            if not all(name in box for name in names):
                continue
            for corner in product(*(dict.fromkeys(box[name]) for name in names)):
                values = dict(zip(names, corner, strict=True))
                if advice := relation.fault(*(resolve(q, values) for q in relation.operands)):
                    advice += f" This happens{describe_values(values)}." if values else ""
                    yield Mistake(relation.key, advice, relation.operands[0])
                    break
        points = self.loading.displacement if self.loading else None
        if points and all(
            (not isinstance(q, str) or q in box) and span(q, box)[0] == 0 for q in points
        ):
            value = points[0] if len(points) == 1 else points
            yield Mistake("loading.displacement", "loads nothing. It must rise above 0.", value)


def mesh_mistakes(model: Model) -> Iterator[Mistake]:
    """Wrong units often show as a cohesive zone or an inclusion that no mesh could resolve."""
    try:
        size = plan_mesh(model).size
    except StudyError as error:
        yield Mistake("mesh", f"{error}.")
        return
    beam = model.specimen
    if _mesh_fault(size, model.mesh.degree, beam.length, beam.precrack):
        yield Mistake(
            "specimen.interface",
            f"its cohesive zone needs cells of size {size:.3g}, and so more than the limit of "
            f"{MAX_UNKNOWNS} unknowns. Check the units of the interface and the material.",
        )


def _relations(tables: schema.Tables) -> Iterator[Relation]:
    if specimen := tables.specimen:
        yield Relation("specimen.precrack", (specimen.precrack, specimen.length), _precrack_fault)
        if tables.mesh and tables.mesh.size:
            sizes = (tables.mesh.size, tables.mesh.degree, specimen.length, specimen.precrack)
            yield Relation("mesh.size", sizes, _mesh_fault)
    for name, ply in tables.materials.items():
        if isinstance(ply, schema.Orthotropic):
            constants = (ply.nu12, ply.nu23, ply.e1, ply.e2)
            yield Relation(f"materials.{name}.nu12", constants, _ply_fault)
    for name, law in tables.interfaces.items():
        if isinstance(law, schema.XuNeedleman):
            if law.irreversible:
                yield Relation(f"interfaces.{name}.coupling", (law.coupling,), _coupling_fault)
        elif law.stiffness is not None:
            mode = (law.stiffness, law.normal_strength, law.normal_work)
            yield Relation(f"interfaces.{name}.stiffness", mode, _stiffness_fault)


def _precrack_fault(precrack: float, length: float) -> str | None:
    if precrack < length:
        return None
    return f"must be shorter than specimen.length, {length:g}."


def _mesh_fault(size: float, degree: int, length: float, precrack: float) -> str | None:
    # The least that any mesh needs: two components in one row of cells on either face.
    unknowns = 4 * degree * (degree + 1) * (length - precrack) / size
    if unknowns <= MAX_UNKNOWNS:
        return None
    return (
        f"needs at least {unknowns:.2g} unknowns, and the limit is {MAX_UNKNOWNS}. "
        "Raise it, or remove it to have a size chosen."
    )


def _ply_fault(nu12: float, nu23: float, e1: float, e2: float) -> str | None:
    limit = ((1 - nu23) * e1 / (2 * e2)) ** 0.5
    if abs(nu12) < limit:
        return None
    return (
        f"impossible elastic constants: with e1 = {e1:g}, e2 = {e2:g} and nu23 = {nu23:g}, the "
        f"stiffness is positive definite only if nu12 is smaller than {limit:.4g}. "
        "Check that e1 is the modulus along the beam."
    )


def _coupling_fault(coupling: float) -> str | None:
    return "must be 0 in an irreversible law. Remove one of the two keys." if coupling else None


def _stiffness_fault(stiffness: float, strength: float, work: float) -> str | None:
    least = strength**2 / (2 * work)
    if stiffness > least:
        return None
    return (
        f"must be above normal_strength^2 / (2 normal_work) = {least:.6g}, or the interface "
        "stores more than its toughness before it softens. Raise it, or remove it."
    )
