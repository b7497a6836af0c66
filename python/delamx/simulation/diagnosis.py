"""The warnings of a simulation. docs/warnings.md explains each kind."""

import cmath
import math
from collections.abc import Iterator
from itertools import combinations, islice
from typing import TYPE_CHECKING

import numpy as np

from delamx.diagnostics import Diagnostic
from delamx.notation import number
from delamx.simulation.elasticity import plane_stiffness
from delamx.simulation.faces import edges_of
from delamx.simulation.fields import Array
from delamx.simulation.geometry import Seam
from delamx.simulation.laws.bilinear import Bilinear
from delamx.simulation.mesh.plan import MeshPlan, plan_mesh
from delamx.simulation.model import Coupon, Inclusion, Model, Part
from delamx.simulation.results import SimulationRecord

if TYPE_CHECKING:
    from delamx import _solver

# Lamé's first constant over the shear modulus, at which linear cells are about 2% too stiff.
_LOCKING_RATIO = 10
# ASTM D5528 corrects for large rotations above this, an opening of 0.4 crack lengths.
_LARGEST_ROTATION = 0.3
# Of the thickness. Contact acts between the points that once touched, whose normals differ by the
# sliding times the curvature: about twice the bending strain at this limit.
_LONGEST_SLIDING = 0.5
# A brittle bond breaks within about a tenth of the onset load, and a tough glue within a third.
_SOFTENING_MARGIN = 1.4


def model_warnings(model: Model, plan: MeshPlan | None = None) -> Iterator[Diagnostic]:
    """Those that are known before anything is solved."""
    yield from model.warnings()
    size = model.mesh.size
    if size is not None and size > 1.25 * (default := (plan or plan_mesh(model)).default_size):
        yield Diagnostic.of("coarse-mesh", size=model.mesh.size, default=default)
    if model.mesh.degree == 1:
        stiffnesses = (plane_stiffness(each, model.specimen.plane) for each in model.materials)
        if any(c.c12 > _LOCKING_RATIO * c.c66 for c in stiffnesses):
            yield Diagnostic.of("locking")
    if model.cycling:
        yield from islice(_inclusions_in_fatigue(model), 1)


def _crosses(inclusion: Inclusion, seam: Seam) -> bool:
    """In the axes in which the ellipse is the unit circle."""
    turn, (a, b) = cmath.rect(1, -math.radians(inclusion.angle)), inclusion.radii
    ends = ((complex(*end) - complex(*inclusion.center)) * turn for end in (seam.start, seam.end))
    start, end = (complex(each.real / a, each.imag / b) for each in ends)
    nearest = min(max((start / (start - end)).real, 0), 1)
    return abs(start + nearest * (end - start)) < 1


def _inclusions_in_fatigue(model: Model) -> Iterator[Diagnostic]:
    for plane in model.planes:
        laws = [plane.law, *(each.interface for each in model.patches if each.plane == plane.name)]
        if any(isinstance(law, Bilinear) and law.fatigue for law in laws):
            for i, inclusion in enumerate(model.inclusions):
                if any(_crosses(inclusion, seam) for seam in plane.seams):
                    label = inclusion.label or i + 1
                    yield Diagnostic.of(
                        "fatigue-meets-inclusion", inclusion=label, plane=plane.name
                    )


def result_warnings(
    simulation: SimulationRecord, history: "_solver.LoadHistory", overlap: float, sliding: float
) -> Iterator[Diagnostic]:
    """`overlap` is the deepest to which any faces were pressed into each other.

    `sliding` is the farthest that pressed faces have slid.
    """
    beam = simulation.model.specimen
    if simulation.cycles is not None:
        yield from _doubtful_life(simulation, history, float(simulation.cycles[-1]))
    else:
        if _nothing_cracks(simulation, history):
            yield Diagnostic.of("nothing-cracks")
        else:
            yield from _softening_onset(simulation, history)
        yield from _until_not_reached(simulation, history)
        if isinstance(beam, Coupon):
            yield from _split(simulation, beam)
    if isinstance(beam, Coupon):
        yield from _past_the_nose(simulation, beam)
    if not beam.large_rotations:
        yield from _large_rotation(simulation)
    elif sliding > _LONGEST_SLIDING * beam.thickness:
        yield Diagnostic.of("far-sliding", sliding=_length(simulation, sliding))
    if history.excessive_strain:
        yield Diagnostic.of("large-strain", strain=history.excessive_strain)
    yield from _overlap(simulation, overlap)
    if history.snap_near_end:
        end = _length(simulation, simulation.displacement.max())
        yield Diagnostic.of("path-sensitive/end", end=end)


def _length(simulation: SimulationRecord, value: float) -> str:
    units = simulation.model.units
    return number(value, units.length if units else "", digits=3)


def _force(simulation: SimulationRecord, value: float) -> str:
    units = simulation.model.units
    return number(value, units.force if units else "", digits=3)


def _doubtful_life(
    simulation: SimulationRecord, history: "_solver.LoadHistory", cycles: float
) -> Iterator[Diagnostic]:
    if not (history.until_met or history.has_failed):
        growth = _length(simulation, simulation.delaminated_length[-1])
        yield Diagnostic.of("run-out", cycles=number(cycles, digits=3), growth=growth)
    elif cycles < 1:
        fault = "breaks the specimen" if history.has_failed else "meets loading.until"
        yield Diagnostic.of("no-life", fault=fault, peak=_force(simulation, simulation.peak_load))


def _nothing_cracks(simulation: SimulationRecord, history: "_solver.LoadHistory") -> bool:
    # A bond that is far too tough yields by 5% of the compliance, though none of it breaks.
    still_rising = simulation.peak_displacement >= simulation.displacement.max()
    return not (history.has_broken or history.until_met) and (
        simulation.onset_displacement is None or still_rising
    )


def _softening_onset(
    simulation: SimulationRecord, history: "_solver.LoadHistory"
) -> Iterator[Diagnostic]:
    beam = simulation.model.specimen
    unbroken_load = history.unbroken_load * beam.width / beam.loads
    if unbroken_load > _SOFTENING_MARGIN * simulation.onset_load:
        onset, unbroken = (
            _force(simulation, load) for load in (simulation.onset_load, unbroken_load)
        )
        yield Diagnostic.of("softening-onset", onset=onset, unbroken=unbroken)


def _until_not_reached(
    simulation: SimulationRecord, history: "_solver.LoadHistory"
) -> Iterator[Diagnostic]:
    until = simulation.model.until
    if until is None or history.until_met:
        return
    states = []
    if until.delaminated_length:
        reached = _length(simulation, simulation.delaminated_length[-1])
        states.append(f"{reached} of {_length(simulation, until.delaminated_length)} delaminated")
    if until.load_drop:
        drop = max(0.0, 1 - simulation.load[-1] / simulation.peak_load)
        states.append(f"a load drop of {drop:.0%}, not {until.load_drop:.0%}")
    yield Diagnostic.of("until-not-reached", state=" and ".join(states))


def _split(simulation: SimulationRecord, beam: Coupon) -> Iterator[Diagnostic]:
    displacement = simulation.displacement
    # The last sliver of the bond is a hinge: the arms turn about it, and it never breaks.
    sliver = min(0.25 * beam.arm_thickness, 0.05 * (beam.length - beam.precrack))
    through = simulation.crack_length > beam.length - sliver
    past_peak = (displacement > simulation.peak_displacement) & (displacement > 0)
    apart = past_peak & (np.abs(simulation.load) < 1e-3 * simulation.peak_load)
    if (steps := np.flatnonzero(through | apart)).size:
        carried = "carries no load" if apart.any() else "is held only by its supports"
        yield Diagnostic.of("split", at=_length(simulation, displacement[steps[0]]), state=carried)


def _past_the_nose(simulation: SimulationRecord, beam: Coupon) -> Iterator[Diagnostic]:
    if (nose := beam.nose) is None:
        return
    past = simulation.crack_length - (beam.precrack + nose)
    steps = np.flatnonzero(past > 0)
    # An unstable crack comes to rest just past the nose, as in the standard tests.
    if steps.size and (
        past.max() > 0.25 * (beam.end - nose)
        or simulation.peak_displacement > simulation.displacement[steps[0]]
    ):
        yield Diagnostic.of(
            "past-the-nose", at=_length(simulation, simulation.displacement[steps[0]])
        )


def _lever_of_part(simulation: SimulationRecord, part: Part) -> Array | float:
    """From a support that is driven across the strip to the nearest other that holds it so."""
    geometry, across = part.geometry, []
    for support in part.held_by:
        edges = edges_of(geometry, support.stretch)
        x = (edges[0].start[0] + edges[-1].end[0]) / 2
        angle = float(geometry.direction(x))
        normal = -math.sin(angle), math.cos(angle)
        if held := [(normal[a], value) for a, value in support.motions() if abs(normal[a]) > 0.1]:
            across.append((x, sum(share * value for share, value in held)))
    lever: Array | float = math.inf
    for (x, one), (other_x, other) in combinations(across, 2):
        if one != other:
            # Two layers that are pulled apart at one place bend over their crack.
            span = abs(x - other_x) or 2 * np.maximum(simulation.crack_length, part.thickness)
            lever = np.minimum(lever, span / abs(one - other))
    return lever


def _bending_length(simulation: SimulationRecord) -> Array | float:
    """Of the cantilever whose end would move and turn as the load point does."""
    beam = simulation.model.specimen
    if isinstance(beam, Part):
        return _lever_of_part(simulation, beam)
    assert isinstance(beam, Coupon)
    if not beam.faces_press:
        return simulation.crack_length
    return beam.length if (nose := beam.nose) is None else beam.precrack + nose + 0.5 * beam.lever


def _large_rotation(simulation: SimulationRecord) -> Iterator[Diagnostic]:
    loaded = np.abs(simulation.load) > 0.01 * simulation.peak_load
    rotation = 1.5 * simulation.displacement / _bending_length(simulation) * loaded
    if (steps := np.flatnonzero(rotation > _LARGEST_ROTATION)).size:
        at = _length(simulation, simulation.displacement[steps[0]])
        yield Diagnostic.of("large-rotation", degrees=np.degrees(rotation.max()), at=at)


def _overlap(simulation: SimulationRecord, overlap: float) -> Iterator[Diagnostic]:
    # Sound contact yields by about the opening at which its law breaks.
    sound = max(law.normal_work / law.strengths()[0] for law in simulation.model.laws)
    if overlap > max(2 * sound, 0.01 * simulation.displacement.max()):
        yield Diagnostic.of("faces-overlap", overlap=_length(simulation, overlap))
