import pytest

from delamx.errors import StudyError
from delamx.study import load_definition


@pytest.fixture
def beam():
    """Loads the paper's plain beam, with voids given as (center, radii, angle) and variables."""

    def load(*voids, overrides=None, **variables):
        inclusions = [
            {"center": center, "radii": radii, "angle": angle, "material": "void"}
            for center, radii, angle in voids
        ]
        changes = {"inclusions": inclusions, "variables": variables, **(overrides or {})}
        return load_definition("paper-plain", changes)

    return load


@pytest.fixture
def refusal():
    """Gives the message with which a call is refused."""

    def message(call, *arguments, **keywords):
        with pytest.raises(StudyError) as caught:
            call(*arguments, **keywords)
        return str(caught.value)

    return message
