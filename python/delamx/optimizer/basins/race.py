"""The default method: several searches that share their samples, of which the best is finished."""

from dataclasses import dataclass

import numpy as np

from delamx.optimizer.archive import Archive, settle
from delamx.optimizer.basins.entrants import SAME_BASIN, TRIAL, Entrant, Scout
from delamx.optimizer.basins.field import Field
from delamx.optimizer.basins.guide import GuidedMethod
from delamx.optimizer.basins.plan import Stage, lengths, locate
from delamx.optimizer.basins.probes import Lines
from delamx.optimizer.basins.review import Review
from delamx.optimizer.basins.runners_up import runners_up
from delamx.optimizer.basins.scouts import Scouting
from delamx.optimizer.budget import Clock
from delamx.optimizer.checks import Floats
from delamx.optimizer.method import Position, Problem
from delamx.optimizer.trend.search import TrendMethod

# Shares of the finish until which a rival may take the lead: any, and one that is proven.
_TRIALS_UNTIL, _CHANGES_UNTIL = 0.45, 0.7
# The methods' own progress (see trend/schedule.py) at which a stage begins or ends. With few
# batches for it, narrowing begins further on.
_BATCHES, _WIDEST = (12, 40), (0.25, 0.1)
_AT_TARGET, _AT_TARGET_WITH_REQUIREMENTS = 0.65, 0.5
_SHORTLY_BEFORE_THE_END = 0.85
_MOST_STARTS = 100
_RUGGED = 3  # other valleys; where few samples show so many, they have probably missed some


@dataclass(frozen=True)
class Race:
    problem: Problem

    def sample(
        self, position: Position, count: int, clock: Clock, rng: np.random.Generator
    ) -> Floats:
        race = Field.of(position)
        stage, done, _ = locate(self.problem, clock)
        # Without a stage, the search has just begun, or an earlier release began it.
        stage = race.stage or (stage if position.step is None else Stage.FINISH)
        if stage == Stage.SCOUTING:
            return Scouting(self.problem, clock.batch_size).sample(race.scouts, count, rng)
        method, progress = self._method(stage, done, clock)
        probes = np.reshape(race.probes, (-1, self.problem.box.dimension))[:count]
        return np.vstack([probes, method.sample(position, count - len(probes), progress, rng)])

    def advance(self, position: Position, archive: Archive, clock: Clock) -> tuple[Position, float]:
        race, scouting = Field.of(position), Scouting(self.problem, clock.batch_size)
        race.runners_up, race.improving, race.unexplored = [], False, False
        stage, done, left = locate(self.problem, clock)
        if race.lead.fun is None and stage in (Stage.PROBING, Stage.SCOUTING):
            stage, done = Stage.NARROWING, 1.0  # A lead without an estimate cannot be compared.
        if stage != race.stage:
            self._leave(race, archive, scouting)
            self._enter(stage, race)
        if stage == Stage.PROBING:
            lines = Lines(archive, race.lead.position)
            race.probes = lines.next_probes(clock.batch_size).tolist()
        elif stage == Stage.SCOUTING:
            self._scout(race, archive, scouting, left)
        else:
            if stage == Stage.FINISH and race.tenure >= TRIAL and done < _CHANGES_UNTIL:
                race.choose_lead(self.problem, only_proven=done >= _TRIALS_UNTIL)
            if clock.progress <= _SHORTLY_BEFORE_THE_END or not race.earlier:
                race.earlier = race.lead.position.center.tolist()
            method, progress = self._method(stage, done, clock)
            moved, fun = archive.advance(method, race.lead.position, progress)
            race.lead = Entrant(moved, fun, (race.lead.trials + 1) * (stage != Stage.OPENING))
            race.tenure += 1
        if clock.over:
            self._conclude(race, archive)
        assert race.lead.fun is not None
        return race.position(), race.lead.fun

    def _method(
        self, stage: Stage, done: float, clock: Clock
    ) -> tuple[GuidedMethod | TrendMethod, float]:
        """What moves the lead, and the progress by which that method sets its scatter."""
        planned = lengths(self.problem, clock)
        if stage == Stage.OPENING:
            end = 1.0 if len(planned) == 1 else _AT_TARGET
            return GuidedMethod(self.problem, clock.batch_size), end * done
        batches = planned.get(Stage.NARROWING, 0) / clock.batch_size
        widest = float(np.interp(batches, _BATCHES, _WIDEST)) * (Stage.OPENING in planned)
        at_target = _AT_TARGET_WITH_REQUIREMENTS if self.problem.requirements else _AT_TARGET
        ends = (widest, at_target) if stage == Stage.NARROWING else (at_target, 1.0)
        return TrendMethod(self.problem), float(np.interp(done, (0, 1), ends))

    def _leave(self, race: Field, archive: Archive, scouting: Scouting) -> None:
        """What the stage has found joins the rivals."""
        lead = race.lead
        if race.stage == Stage.OPENING:
            self._add_valleys(race, archive)
            for start in race.starts:
                given = Review(archive, lead.position).at_its_best(np.array(start))
                race.add_rival(given, self.problem)
            race.lead = scouting.retire(Scout(lead.position, lead.fun), archive)
            race.add_rival(race.lead, self.problem)  # A wide scatter can drift out of its basin.
        if race.stage == Stage.PROBING and lead.fun is not None:
            offsets, gains = Lines(archive, lead.position).improvements()
            if (moved := (abs(offsets) >= SAME_BASIN) & (gains > 0)).any():
                center = settle(self.problem, lead.position.center + moved * offsets)
                race.add_rival(Entrant.at(center, lead.fun - float(gains @ moved)), self.problem)
        for scout in race.scouts:
            self._retire(scout, race, archive, scouting)
        race.scouts, race.probes = [], []

    def _enter(self, stage: Stage, race: Field) -> None:
        if stage == Stage.OPENING and self.problem.start_given:
            race.starts = [race.lead.position.center.tolist()]  # Its basin may prove the best.
        if stage not in (Stage.OPENING, Stage.NARROWING):
            race.lead = race.lead.at_target()
        if stage in (Stage.PROBING, Stage.FINISH):
            race.choose_lead(self.problem)
        race.stage = stage

    def _scout(self, race: Field, archive: Archive, scouting: Scouting, left: float) -> None:
        advanced, race.scouts = [scouting.advance(scout, archive) for scout in race.scouts], []
        for scout in advanced:
            if scouting.is_over(scout, race.lead, race.rivals):
                self._retire(scout, race, archive, scouting)
            else:
                race.scouts.append(scout)
        in_time = left >= scouting.life * scouting.batch_size / 2
        while len(race.scouts) < (scouting.slots if in_time else 1):
            known = [each.position.center.tolist() for each in (race.lead, *race.rivals)]
            scout = scouting.start(archive, race.lead, np.array(known + race.starts))
            race.starts = [*race.starts[-_MOST_STARTS:], scout.position.center.tolist()]
            race.scouts.append(scout)

    def _retire(self, scout: Scout, race: Field, archive: Archive, scouting: Scouting) -> None:
        if scout.funs and not race.lead.resembles(scout.position.center, self.problem.box):
            race.add_rival(scouting.retire(scout, archive), self.problem)

    def _add_valleys(self, race: Field, archive: Archive) -> None:
        if not self.problem.start_given and not self.problem.requirements:
            for valley in Review(archive, race.lead.position).other_valleys():
                race.add_rival(valley, self.problem)

    def _conclude(self, race: Field, archive: Archive) -> None:
        review = Review(archive, race.lead.position)
        race.improving = review.has_improved_on(np.array(race.earlier))
        if race.stage == Stage.OPENING:
            self._add_valleys(race, archive)
            rugged = len(race.rivals) >= _RUGGED
            race.unexplored = not self.problem.start_given and (rugged or review.might_be_beaten())
        race.runners_up = runners_up(archive, race.lead, race.rivals)
