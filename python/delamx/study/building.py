"""Put a design's values into the tables, to make the solver's model."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from delamx.reading.keys import Table
from delamx.simulation import model
from delamx.simulation.specimens import SPECIMENS
from delamx.study import schema
from delamx.study.load_path import load_path
from delamx.study.variables import resolve

Values = Mapping[str, float]


def build_model(tables: schema.Tables, values: Values) -> model.Model:
    beam, loading = tables.specimen, tables.loading
    assert beam and loading and tables.mesh and tables.solver
    materials = {name: _material(table, values) for name, table in tables.materials.items()}
    laws = {name: _law(table, values) for name, table in tables.interfaces.items()}
    keys = _resolved(beam, values)
    arm = (model.Layer(materials[beam.material], keys["arm_thickness"]),)
    keys |= {"upper": arm, "lower": arm, "interface": laws[beam.interface]}
    kind = next(kind for kind in SPECIMENS if kind.kind == beam.kind)
    specimen = kind(**{f.name: keys[f.name] for f in fields(kind) if f.name in keys})
    inclusions = tuple(
        model.Inclusion(
            center=(resolve(table.center[0], values), resolve(table.center[1], values)),
            radii=(resolve(table.radii[0], values), resolve(table.radii[1], values)),
            angle=resolve(table.angle, values),
            material=materials.get(table.material),
            interface=(
                None if table.material == schema.VOID else laws[table.interface or beam.interface]
            ),
        )
        for table in tables.inclusions.values()
    )
    return model.Model(
        specimen,
        inclusions,
        load_path([resolve(point, values) for point in loading.displacement], loading.steps),
        model.MeshSettings(**dict(tables.mesh)),
        model.SolverSettings(**dict(tables.solver)),
    )


def _resolved(table: Table, values: Values) -> dict[str, Any]:
    """The keys of a table without lists, with values in place of variables."""
    return dict(table) | {key: values[variable] for key, variable, _ in table.variable_uses()}


def _material(table: schema.Isotropic | schema.Orthotropic, values: Values) -> model.Material:
    constants = _resolved(table, values)
    if isinstance(table, schema.Isotropic):
        return model.Isotropic(**constants)
    if table.g23 is None:
        constants["g23"] = constants["e2"] / (2 + 2 * constants["nu23"])
    return model.Orthotropic(**constants)


def _law(table: schema.XuNeedleman | schema.Bilinear, values: Values) -> model.Law:
    constants = _resolved(table, values)
    del constants["law"]
    if isinstance(table, schema.Bilinear):
        return model.Bilinear(**constants)
    return model.XuNeedleman(**constants)
