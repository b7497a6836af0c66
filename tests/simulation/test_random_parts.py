"""Random parts, large rotations and cycles end in states that are physically possible."""

import runpy
from pathlib import Path

import pytest

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

HERE = Path(__file__).parent
with pytest.MonkeyPatch.context() as patch:
    patch.syspath_prepend(HERE)
    parts = runpy.run_path(str(HERE / "random_parts.py"))

WEDGE_TIPS_AND_SINGULAR_TANGENTS = [294, 677, 762]
JAMMED_INCLUSIONS = [6, 234, 720, 801, 1539, 1770]
LOOSE_PIECES = [556, 701]
TURNING = [*range(10, 26), *WEDGE_TIPS_AND_SINGULAR_TANGENTS, *JAMMED_INCLUSIONS, *LOOSE_PIECES]
COOLED_AND_APART = [50032, 50127, 50223]
CASES = {"parts": [*range(40), *COOLED_AND_APART], "large-rotations": TURNING, "fatigue": range(24)}


@pytest.mark.parametrize(
    ("family", "seed"), [(family, seed) for family, seeds in CASES.items() for seed in seeds]
)
def test_a_random_specimen_does_nothing_impossible(family, seed):
    assert parts["faults"](parts["simulate_case"](family, seed)) == []


def test_the_search_for_no_load_does_not_break_a_cooled_specimen():
    """Its open faces press together as it cools, and a secant step would then pull far."""
    simulation = parts["simulate_case"]("large-rotations", 923)
    assert simulation.delaminated_length[0] == 0
    assert parts["faults"](simulation) == []


def test_the_checks_notice_energy_from_nowhere():
    simulation = parts["simulate_case"]("large-rotations", 10)
    simulation.elastic_energy[-1] += 2 * simulation.work
    assert "more energy than work" in parts["faults"](simulation)
