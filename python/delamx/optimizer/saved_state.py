"""A search's state in JSON types, and the migration of those that earlier releases saved."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from pydantic import TypeAdapter

from delamx.errors import StudyError
from delamx.optimizer.state import ChoiceStage, SearchState, Stage

VERSION = 3  # The first had no number.
_FIRST_STAGES = dict(
    zip(("opening", "narrowing", "probing", "scouting", "finish"), Stage, strict=True)
)


@dataclass(frozen=True)
class SavedState:
    seed: int
    iteration: int
    nfev: int
    fun: float | None
    search: SearchState | None  # until a sample has succeeded

    def to_json(self) -> dict[str, Any]:
        return {"version": VERSION, **_ADAPTER.dump_python(self, mode="json")}

    @staticmethod
    def from_json(saved: Mapping[str, Any]) -> "SavedState":
        try:
            if "version" not in saved:
                saved = {**saved, "search": saved["position"] and _migrate(saved)}
            elif saved["version"] == 2:
                saved = _renamed(saved)
            elif saved["version"] != VERSION:
                raise ValueError("a later release of delamx has saved it")
            return _ADAPTER.validate_python(dict(saved))
        except (AttributeError, LookupError, TypeError, ValueError) as error:
            raise StudyError(f"the optimiser's state cannot be read: {error}") from error


_ADAPTER = TypeAdapter(SavedState)


def _renamed(saved: Mapping[str, Any]) -> Mapping[str, Any]:
    """The second version had other names in a search with choices."""
    if not (old := saved["search"] and saved["search"].get("choices")):
        return saved
    stage = ChoiceStage.HALVING if old["stage"] == "race" else old["stage"]
    renamed = {"compared": old["first"], "remaining": old["entrants"], "eliminated": old["beaten"]}
    return {**saved, "search": saved["search"] | {"choices": old | renamed | {"stage": stage}}}


def _migrate(saved: Mapping[str, Any]) -> dict[str, Any]:
    """The first version kept everything in the "memory" of the incumbent's position."""
    position = saved["position"]
    old = position["memory"].get("race", {})
    # Release 0.1.0 had no stages: all its search was a continuation.
    stage = old.get("stage", "narrowing" if "planes" in position["memory"] else None)
    incumbent = {"position": position, "fun": saved["fun"], "trials": old.get("lead", (0, 0))[1]}
    return {
        "incumbent": _candidate(incumbent),
        "stage": stage and _FIRST_STAGES[stage],
        "incumbent_age": old.get("tenure", 0),
        "candidates": list(map(_candidate, old.get("rivals", []))),
        "local_searches": [
            _candidate(each) | {"estimates": each["funs"]} for each in old.get("scouts", [])
        ],
        "line_points": old.get("probes", []),
        "earlier": old.get("earlier") or None,
        "runners_up": list(map(_candidate, old.get("runners_up", []))),
    } | {name: old[name] for name in ("starts", "improving", "unexplored") if name in old}


def _candidate(old: dict[str, Any]) -> dict[str, Any]:
    memory = old["position"]["memory"]
    probabilities, trends = memory.get("probabilities", []), memory.get("chances", {})
    position = old["position"] | {
        "probabilities": probabilities,
        "feasibility": [
            {"excess": trends.get(f"limit {row}"), "failure": trends.get(f"failure {row}")}
            for row in range(len(probabilities) if trends else 0)
        ],
        "trend": memory if "planes" in memory else None,
    }
    if "kriging" in memory:
        renamed = {"hyperparameters": memory["kriging"], "acquired": memory.get("proposals")}
        position["bayesian"] = memory | renamed
    return old | {"position": position, "trend_iterations": old["trials"]}
