"""The clamped double cantilever beam in Akantu, with intrinsic exponential cohesive elements."""

import math
import tempfile
from itertools import pairwise
from pathlib import Path

import akantu
import numpy as np
from fitted_mesh import INCLUSION, fitted_mesh, solid_groups

from delamx.simulation.model import Isotropic

# Newton: per step, and the size of the last correction in critical openings.
_ITERATIONS, _HALVINGS, _TOLERANCE = 25, 6, 0.1
# Relaxation: time steps per load step, times the spacing of the nodes on the interfaces.
_TIME_STEPS_BY_SPACING = 25
# The velocities decay by exp(-_DAMPING) over one load step.
_DAMPING = 0.75
# The first step starts from rest, and gets this many steps' time.
_FIRST_STEP = 12


class NotConverged(Exception):
    pass


class _Selector(akantu.ConstitutiveLawSelector):
    """Akantu tries a new selector on the null element, at which its own cohesive one raises."""

    def __init__(self, solid):
        super().__init__()
        self._by_name = akantu.MeshDataMaterialCohesiveSelector(solid)
        self._bulk = akantu.MeshDataMaterialSelectorString("physical_names", solid)
        self._by_name.setFallback(self._bulk)

    def __call__(self, element):
        return 0 if repr(element) == repr(akantu.ElementNull) else self._by_name(element)


def _solid(group, material, c=None):
    """`c` is a ply's stiffness in the plane."""
    if isinstance(material, Isotropic):
        kind, keys = (
            "elastic",
            {"E": material.young, "nu": material.poisson, "Plane_Stress": "false"},
        )
    else:
        kind, keys = "elastic_anisotropic", {"C11": c.c11, "C12": c.c12, "C22": c.c22, "C33": c.c66}
        keys |= {"n1": "[1, 0]", "n2": "[0, 1]"}
    lines = "".join(f" {key} = {value}\n" for key, value in keys.items())
    return f"material {kind} [\n name = solid{group}\n rho = 1e-6\n{lines}]\n"


def _materials(model):
    law = model.specimen.interface
    # The same curve in mode I, and the same initial stiffness in shear.
    strength = law.normal_work / (math.e * law.normal_opening)
    beta = math.sqrt(2 * law.shear_work / law.normal_work) * law.normal_opening / law.shear_opening
    solids = "".join(
        _solid(group, layer.material, layer.stiffness)
        for group, layer in solid_groups(model).items()
    )
    if model.inclusions:
        solids += _solid(INCLUSION, model.inclusions[0].material)
    return (
        f"{solids}material cohesive_exponential [\n name = glue\n sigma_c = {strength}\n"
        f" delta_c = {law.normal_opening}\n beta = {beta}\n exponential_penalty = false\n]\n"
    )


class _Beam:
    def __init__(self, model, size, degree, analysis):
        with tempfile.TemporaryDirectory() as folder:
            materials, mesh_file = Path(folder, "materials.dat"), Path(folder, "beam.msh")
            materials.write_text(_materials(model))
            fitted_mesh(model, size, degree).write(mesh_file)
            akantu.parseInput(str(materials))
            self.mesh = akantu.Mesh(2)
            self.mesh.read(str(mesh_file))
        self.solid = solid = akantu.SolidMechanicsModelCohesive(self.mesh)
        self._selector = _Selector(solid)
        solid.setMaterialSelector(self._selector)
        solid.getElementInserter().addPhysicalSurface("glue")
        solid.initFull(_analysis_method=analysis, _is_extrinsic=False)
        # The wheel's exponential law reads a history that it does not set up.
        solid.getMaterial("glue").getInternalReal("delta max").initializeHistory()

        nodes = self.mesh.getNodes()
        triangles = self.mesh.getConnectivity((akantu._triangle_3, akantu._triangle_6)[degree - 1])
        self.arm = np.zeros(len(nodes))
        self.arm[triangles] = np.sign(nodes[triangles, 1].mean(axis=1, keepdims=True))
        self.pulled = np.isclose(nodes[:, 0], nodes[:, 0].min())
        self.u = solid.getDisplacement()
        solid.getBlockedDOFs()[self.pulled, 1] = True
        solid.getBlockedDOFs()[np.isclose(nodes[:, 0], nodes[:, 0].max())] = True

    def pull_to(self, displacement):
        self.u[self.pulled, 1] = displacement * self.arm[self.pulled]

    def load(self):
        return -self.solid.getInternalForce()[self.pulled, 1] @ self.arm[self.pulled] / 2


def newton(model, size, degree):
    """Yields the load after each step of static Newton iterations, halving steps that fail."""
    beam = _Beam(model, size, degree, akantu._static)
    solver = beam.solid.getNonLinearSolver()
    solver.set("max_iterations", _ITERATIONS)
    solver.set("convergence_type", akantu.SolveConvergenceCriteria.solution)
    solver.set("threshold", _TOLERANCE * model.specimen.interface.normal_opening)

    def advance(start, end, halvings):
        before = beam.u.copy()
        if start:
            beam.u *= end / start
        beam.pull_to(end)
        try:
            beam.solid.solveStep()
        except akantu.NLSNotConvergedException:
            if not halvings:
                raise NotConverged from None
            beam.u[:] = before
            advance(start, (start + end) / 2, halvings - 1)
            advance((start + end) / 2, end, halvings - 1)

    for start, end in pairwise(model.displacements):
        advance(start, end, _HALVINGS)
        yield beam.load()


def relaxation(model, size, degree):
    """Yields the load after each step of damped explicit dynamics, with scaled masses."""
    beam = _Beam(model, size, degree, akantu._explicit_lumped_mass)
    solid, unknowns = beam.solid, beam.solid.getDOFManager()
    solid.setTimeStep(1)
    # A step at rest assembles Akantu's own, negligible masses, which would overwrite ours.
    solid.solveStep()
    solid.assembleStiffnessMatrix()
    stiffness = akantu.AkantuSparseMatrix(unknowns.getMatrix("K"))
    # By Gershgorin's theorem, a quarter of each row's sum keeps a unit time step stable.
    masses = 0.26 * np.bincount(stiffness.row, np.abs(stiffness.data), beam.u.size)
    unknowns.assembleToLumpedMatrix("displacement", masses.reshape(-1, 2), "M", 1.0)
    time_steps = round(_TIME_STEPS_BY_SPACING * degree / size)
    velocity = solid.getVelocity()

    def move(displacements):
        for displacement in displacements:
            beam.pull_to(displacement)
            solid.solveStep()
            velocity[:] *= 1 - _DAMPING / time_steps

    for start, end in pairwise(model.displacements):
        if start:
            # Scaling the whole field, rather than pulling at its end, excites few waves.
            beam.u *= end / start
        else:
            move(np.linspace(0, end, _FIRST_STEP // 3 * time_steps))
        move([end] * time_steps * (1 if start else _FIRST_STEP))
        yield beam.load()
