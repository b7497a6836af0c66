"""States that the releases saved, in each of their stages. `make_saved.py` wrote them."""

import json
import runpy
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import norm

from delamx.errors import StudyError

HERE = Path(__file__).parent
MAKER = runpy.run_path(str(HERE / "make_saved.py"))
make, told = MAKER["make"], MAKER["told"]
SAVED = {path.stem: json.loads(path.read_text()) for path in sorted(HERE.glob("saved/*.json"))}
CASES = [
    (release, name, stage)
    for release, searches in SAVED.items()
    for name, search in searches.items()
    for stage in search["stages"]
]


def restored(release, name, stage):
    """The optimiser, what was saved, and the designs that the release went on with."""
    search = SAVED[release][name]
    saved, optimizer = search["stages"][stage], make(name)
    before, after = np.split(np.array(search["designs"]), [saved["state"]["nfev"]])
    optimizer.restore(saved["state"], **told(name, before))
    return optimizer, saved, after


@pytest.mark.parametrize("name", ["default", "requirement"])
def test_every_stage_was_saved(name):
    stages = {"opening", "narrowing", "probing", "scouting", "finish"}
    assert stages <= SAVED["0.2.0"][name]["stages"].keys()


@pytest.mark.parametrize(("release", "name", "stage"), CASES)
def test_the_answer_so_far_and_the_batch_in_progress_stay_the_same(release, name, stage):
    optimizer, saved, after = restored(release, name, stage)
    result = optimizer.result()
    assert result.x.tolist() == saved["x"]
    assert [each.x.tolist() for each in result.runners_up] == saved["runners_up"]
    np.testing.assert_equal(result.fun, saved["state"]["fun"] or np.nan)
    # Release 0.1.0 began without a global search.
    if stage != "end" and (release, stage) != ("0.1.0", "first batch"):
        np.testing.assert_allclose(optimizer.ask(), after[:6], atol=10.0 ** -MAKER["DIGITS"])


@pytest.mark.parametrize(("release", "name", "stage"), CASES)
def test_the_search_goes_on_to_the_bottom_of_a_valley(release, name, stage):
    optimizer = restored(release, name, stage)[0]
    while not optimizer.done:
        optimizer.tell(**told(name, optimizer.ask()))
    result = optimizer.result()
    x = norm.isf(0.95, 0.75, 0.02) if name == "requirement" else 0.752
    misses = np.minimum(abs(result.x - [x, 0.752]), abs(result.x - 0.252))
    assert result.success and misses.max() < 0.02


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"version": 4}, "a later release"),
        ({"search": {"stage": "refinement"}}, "incumbent"),
        ({"seed": None}, "seed"),
    ],
)
def test_a_state_that_cannot_be_read_is_refused_and_changes_nothing(change, complaint):
    optimizer = restored("0.2.0", "default", "scouting")[0]
    state = optimizer.state()
    with pytest.raises(StudyError, match=f"(?s)state cannot be read.*{complaint}"):
        optimizer.restore(state | change, [], [])
    assert optimizer.state() == state
