"""The study with each fitted variable as a value and its scatter."""

import tomllib
from collections.abc import Mapping
from contextlib import suppress

import tomli_w

from delamx.doubts import Doubt
from delamx.errors import StudyError
from delamx.notation import number
from delamx.study import Definition, parse_definition

_SHARES = tuple(0.8**power for power in range(15))


def calibrated_study(
    definition: Definition, mean: Mapping[str, float], sigma: Mapping[str, float]
) -> tuple[Definition, list[Doubt]]:
    """A sigma is lowered if three of it would reach impossible values, as a negative toughness."""
    document = tomllib.loads(definition.to_toml())
    # These speak of the variables as designed, which they no longer are.
    document.pop("constraints", None)
    document.get("optimizer", {}).pop("start", None)
    tables = document["variables"]
    values = {name: float(f"{value:.8g}") for name, value in mean.items()}
    tables |= {name: {"bounds": [value, value]} for name, value in values.items()}

    def parsed() -> Definition:
        return parse_definition(tomli_w.dumps(document), definition.name, definition.folder)

    doubts = []
    for name, value in values.items():
        fixed, kept = tables[name], 0.0
        for share in _SHARES:
            tables[name] = {"value": value, "sigma": float(f"{share * sigma[name]:.8g}")}
            with suppress(StudyError):
                parsed()
                kept = share * sigma[name]
                break
        else:
            tables[name] = fixed
        if kept < sigma[name]:
            text = (
                f"The calibrated study gives {name} a sigma of {number(kept)}, not "
                f"{number(sigma[name])}, as samples would otherwise take impossible values."
            )
            doubts.append(Doubt("scatter-limited", text))
    return parsed(), doubts
