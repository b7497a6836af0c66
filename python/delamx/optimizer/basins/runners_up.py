"""Which of the race's other designs are worth showing beside the answer."""

import numpy as np

from delamx.optimizer.archive import Archive
from delamx.optimizer.basins.entrants import SAME_BASIN, Entrant
from delamx.optimizer.basins.kriging import Kriging
from delamx.optimizer.basins.merit import merits

MOST = 4
_POOR = 0.8  # the quantile of the samples elsewhere that stands for a design chosen without thought
_SAMPLES_A_PLACE = 40


def runners_up(archive: Archive, answer: Entrant, rivals: list[Entrant]) -> list[Entrant]:
    """Those that have half the answer's gain over a poor design, and a basin of their own."""
    problem, kept = archive.problem, [answer]
    apart = abs(problem.box.offsets(archive.points, answer.position.center)).max(axis=1)
    elsewhere = archive.values[(apart >= SAME_BASIN) & np.isfinite(archive.values)]
    if not len(elsewhere):
        return []
    bar = (answer.rank(problem)[1] + float(np.quantile(elsewhere, _POOR))) / 2
    for rival in rivals:
        if len(kept) > MOST or rival.rank(problem) > (0.0, bar):
            break
        centers = np.array([each.position.center for each in kept])
        ways = problem.box.offsets(centers, rival.position.center)
        if any(each.resembles(rival.position.center, problem.box) for each in kept):
            continue
        if _is_parted(archive, rival, min(ways, key=lambda way: way @ way)):
            kept.append(rival)
    return kept[1:]


def _is_parted(archive: Archive, rival: Entrant, way: np.ndarray) -> bool:
    """By a ridge from the design at the offset `way`, in a model of the samples along it."""
    samples = archive.around(rival.position)[0]
    distances = [((samples.offsets - share * way) ** 2).sum(axis=1) for share in (0, 0.5, 1)]
    rows = np.unique(np.argsort(distances, kind="stable")[:, :_SAMPLES_A_PLACE])
    model = Kriging(samples.offsets[rows], merits(samples)[rows], archive.problem.box)
    return model.has_ridge(np.zeros_like(way), way)
