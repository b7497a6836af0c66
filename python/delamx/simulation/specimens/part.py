"""A part: any stack of layers, with its bends and its supports."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from delamx.errors import StudyError
from delamx.simulation.faces import edges_of
from delamx.simulation.geometry import Bend, Pair
from delamx.simulation.specimens.specimen import Specimen
from delamx.simulation.stacking import PartLayer
from delamx.simulation.supports import (
    LOAD_PARAMETER,
    Constraint,
    Mean,
    Stretch,
    Supports,
    Tie,
    X,
    Y,
)

# Supports that stop a rigid motion only by this share of the length do not stop it.
_LEAST_LEVER = 1e-7
# Along an edge, so that its mean is right in a bend too.
_GAUSS_RULE = np.polynomial.legendre.leggauss(4)


@dataclass(frozen=True)
class Support:
    """`x` and `y` are the face's motion over the applied displacement; None leaves it free."""

    face: Literal["left", "right", "top", "bottom"]
    layers: tuple[str, ...] = ()
    span: Pair | None = None
    x: float | None = None
    y: float | None = None
    clamped: bool = False
    """Whether every point moves so, and not only the mean."""

    @property
    def stretch(self) -> Stretch:
        return Stretch(self.face, self.span or (-math.inf, math.inf), self.layers)

    def motions(self) -> Iterator[tuple[int, float]]:
        return ((axis, value) for axis, value in ((X, self.x), (Y, self.y)) if value is not None)


@dataclass(frozen=True, kw_only=True)
class Part(Specimen):
    """A joint, a flange, a ply drop or a corner, of `[[layers]]` held by `[[supports]]`."""

    kind = "part"
    driven = "each support by its `x` and `y`"

    large_rotations: bool = True
    layers: tuple[PartLayer, ...]
    held_by: tuple[Support, ...]
    bends: tuple[Bend, ...] = ()

    def stacking(self) -> tuple[Sequence[PartLayer], Sequence[Bend]]:
        return self.layers, self.bends

    def supports(self) -> Supports:
        """Raises StudyError unless the loading strains the part."""
        ties, constraints = [], []
        for support in self.held_by:
            for axis, value in support.motions():
                if support.clamped:
                    ties.append(
                        Tie(support.stretch, axis, ((LOAD_PARAMETER, value),) * bool(value))
                    )
                else:
                    mean = Mean(support.stretch, axis)
                    constraints.append(
                        Constraint((mean,), ((LOAD_PARAMETER, -value),) * bool(value))
                    )
        constraints += [Constraint((mean,)) for mean in self._rigid_motion_stops()]
        return Supports(tuple(ties), tuple(constraints))

    def _rigid_motions(self, stretch: Stretch, axis: int, clamped: bool) -> list[list[float]]:
        """How the two translations and the rotation move the stretch's mean, or its points."""
        edges = edges_of(self.geometry, stretch)
        if not edges:
            return []
        ends = np.array([edge[:2] for edge in edges])
        shares, weights = _GAUSS_RULE
        along = (ends[:, 1] - ends[:, 0])[:, None]
        points = self.geometry.place(ends[:, :1] + along * (shares[:, None] + 1) / 2) / self.length
        levers = -points[..., 1] if axis == X else points[..., 0]
        if clamped:
            return [[axis == X, axis == Y, lever] for lever in (levers.min(), levers.max())]
        lever = np.average(levers, weights=np.linalg.norm(along, axis=2) * weights)
        return [[axis == X, axis == Y, float(lever)]]

    def _rigid_motion_stops(self) -> Iterator[Mean]:
        """Means to hold, which stop the rigid motions that the supports leave, and bear no load."""
        rows, driven = [], []
        for number, support in enumerate(self.held_by, 1):
            for axis, value in support.motions():
                if not (own := self._rigid_motions(support.stretch, axis, support.clamped)):
                    raise StudyError(f"support {number} touches no material")
                rows += own
                driven += [value] * len(own)
        if not any(driven):
            raise StudyError("nothing loads the part: give a support an x or a y other than 0")
        if _is_combination(np.array(rows, float), driven):
            turns = not _is_combination(np.array(rows, float)[:, :2], driven)
            raise StudyError(
                "the supports do not hold the part: the loading only "
                f"{'turns' if turns else 'moves'} it as a rigid body. "
                "Hold it at one more place, or clamp a support."
            )
        rank = np.linalg.matrix_rank(rows, _LEAST_LEVER)
        for mean in self._candidate_stops() if rank < 3 else ():
            more = rows + self._rigid_motions(mean.stretch, mean.axis, False)
            # Only a long lever makes a well-conditioned stop.
            if np.linalg.svd(more, compute_uv=False)[rank:].max(initial=0) > 0.02:
                rows, rank = more, rank + 1
                yield mean

    def _candidate_stops(self) -> Iterator[Mean]:
        """The two ends, or the material next to an end that is a knife edge."""
        (start, end), near = self.geometry.span, self.geometry.thickness
        for side, span in (("right", (end - near, end)), ("left", (start, start + near))):
            stretch = Stretch("right" if side == "right" else "left")
            if not edges_of(self.geometry, stretch):
                stretch = Stretch("bottom", span)
            yield from (Mean(stretch, axis) for axis in (X, Y))


def _is_combination(motions: NDArray[np.float64], driven: list[float]) -> bool:
    """Whether these rigid motions, one in each column, can give what the supports drive."""
    amounts = np.linalg.lstsq(motions, driven, rcond=_LEAST_LEVER)[0]
    tolerance = _LEAST_LEVER * np.abs(driven).max()
    return bool(np.allclose(motions @ amounts, driven, rtol=0, atol=tolerance))
