"""The cohesive laws, one a file. A table without `law` is the one whose keys it shares most."""

from delamx.simulation.laws.bilinear import Bilinear
from delamx.simulation.laws.law import Law
from delamx.simulation.laws.xu_needleman import XuNeedleman

LAWS: tuple[type[Law], ...] = (
    XuNeedleman,
    Bilinear,
)

__all__ = ["LAWS", "Bilinear", "Law", "XuNeedleman"]
