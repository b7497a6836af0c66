import functools

import pytest

import delamx


@pytest.fixture(scope="session")
def shipped():
    """Simulates a shipped study at its own settings, once for all tests."""
    return functools.cache(lambda name, *design: delamx.load(name).simulate(design or None))


@pytest.fixture
def beam():
    """Simulates the paper's beam with the given inclusions, until the crack is past x = 1.5."""

    def simulate(*inclusions, **overrides):
        tables = [
            dict(zip(("center", "radii", "angle", "material"), (*entry, "hard"), strict=False))
            for entry in inclusions
        ]
        changes = {
            "inclusions": tables,
            "materials.hard": {"young": 400, "poisson": 0.3},
            "loading": {"displacement": 0.04, "steps": 40},
        } | {key.replace("__", "."): value for key, value in overrides.items()}
        return delamx.load("paper-plain", changes).simulate()

    return simulate
