"""All that the race knows. Between iterations it is kept in the lead's position."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

from delamx.optimizer.basins.entrants import Entrant, Scout, admit
from delamx.optimizer.basins.plan import Stage
from delamx.optimizer.method import Position, Problem

_MOST_RIVALS = 12


@dataclass
class Field:
    lead: Entrant
    stage: Stage | None = None
    tenure: int = 0  # iterations since the lead last changed
    rivals: list[Entrant] = field(default_factory=list)  # the best first
    scouts: list[Scout] = field(default_factory=list)
    starts: list[list[float]] = field(default_factory=list)  # of the scouts, or the one given
    probes: list[list[float]] = field(default_factory=list)  # for the next batch
    earlier: list[float] = field(default_factory=list)  # the lead's design shortly before the end
    # Known once the budget is spent.
    runners_up: list[Entrant] = field(default_factory=list)
    improving: bool = False
    unexplored: bool = False

    @classmethod
    def of(cls, position: Position) -> Self:
        memory = dict(position.memory)
        stored: dict[str, Any] = dict(memory.pop("race", {}))
        lead = Entrant(replace(position, memory=memory), *stored.pop("lead", ()))
        for name, kind in (("rivals", Entrant), ("runners_up", Entrant), ("scouts", Scout)):
            stored[name] = list(map(kind.from_json, stored.get(name, [])))
        return cls(lead, **stored)

    def position(self) -> Position:
        stored = vars(self) | {"lead": [self.lead.fun, self.lead.trials], "stage": str(self.stage)}
        for name in ("rivals", "runners_up", "scouts"):
            stored[name] = [each.to_json() for each in getattr(self, name)]
        return replace(self.lead.position, memory=self.lead.position.memory | {"race": stored})

    def add_rival(self, rival: Entrant, problem: Problem) -> None:
        self.rivals = admit(self.rivals, rival, problem)[:_MOST_RIVALS]

    def choose_lead(self, problem: Problem, *, only_proven: bool = False) -> None:
        """A rival whose estimate flatters soon loses the lead again, as samples gather there."""
        entrants = admit(self.rivals, self.lead, problem)
        allowed = [each for each in entrants if each.proven or not only_proven]
        best = (allowed or entrants)[0]
        self.rivals = [each for each in entrants if each is not best]
        if best is not self.lead:
            self.lead, self.tenure, self.earlier = best, 0, []
