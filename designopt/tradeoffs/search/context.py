"""What the stages of a front share: a search whose every analysis is offered to a Pareto archive."""

from dataclasses import dataclass, replace

import numpy as np

from ...evaluation.evaluator import Evaluator
from ...evaluation.ledger import OUT_OF_TIME, Run, Stop
from ...evaluation.scores import Scores
from ...model.arrays import Flags, Floats
from ...model.checks import Assessment
from ...model.resumable import Checkpointed
from ...model.task import Answer
from ...model.user_problem import SIZES, is_rounding
from ...search.auto.sampling import BATCH
from ...search.context import SearchContext
from ...search.noise import NoiseWatch
from ..geometry import coarse_to_fine
from ..problem import SeveralObjectives
from .archive import ParetoArchive, Provenance

CHECKS_SHARE = 0.2  # of a budget or a time limit, at the most, for the fresh checks
QUICK_CHECK = 0.02  # seconds


@dataclass(frozen=True, kw_only=True)
class FrontAnswer(Answer):
    """The best design by the first objective, and with it the front, in an order that may be cut short."""

    members: list[Answer]
    values: Floats  # their objectives, minimized


class ArchivingEvaluator(Evaluator):
    """Shows the archive even the part of a batch that a limit or Ctrl-C cuts short."""

    def __init__(self, archive: ParetoArchive, run: Run) -> None:
        super().__init__(archive.problem, run)
        self.archive = archive

    def offer(self, designs: Floats, scores: Scores, sought: Provenance | None = None) -> Flags:
        """A user's inequality is granted no tolerance, which would need measuring at each design."""
        if (self.tolerances or self.noise) and np.isfinite(scores.cost).any():
            excess = scores.inequalities + (
                self.noise.margins(scores.widths.inequalities) if self.noise else 0
            )
            broken = ((excess > 0) & ~is_rounding(excess)).any(axis=1)
            scores = replace(scores, violation=scores.violation + broken)
        return self.archive.offer(designs, scores, sought)

    def interpreted(self, design: Floats, outputs: Floats) -> Assessment:
        """The checks that follow from a member's own analysis."""
        assert self.best is not None
        scores = self.best.widths.scores(np.zeros(1), outputs[None])
        return self._interpret(design, scores, self.tolerances and self.tolerances.sizes)

    def _take_in(self, designs: Floats, scores: Scores, relaxed: bool, booked: int) -> None:
        super()._take_in(designs, scores, relaxed, booked)
        self.offer(designs, scores)


class FrontContext(SearchContext):
    problem: SeveralObjectives
    evaluator: Checkpointed[ArchivingEvaluator]
    archive: Checkpointed[ParetoArchive]
    noise_watch: Checkpointed[NoiseWatch]
    # The fresh checks that are kept back. It never falls, or a batch cut short by the budget would go on.
    _checks: Checkpointed[int] = 0

    def __init__(self, problem: SeveralObjectives, run: Run) -> None:
        self.archive = ParetoArchive(problem)
        super().__init__(ArchivingEvaluator(self.archive, run))
        self.noise_watch = NoiseWatch(self)
        run.on_batch.append(lambda _: self.keep_back_checks())

    def values(self, scores: Scores) -> Floats:
        """The objectives of each design; infinite where it failed."""
        values, sound = np.full((len(scores), len(self.archive.spread)), np.inf), np.isfinite(scores.cost)
        if sound.any():
            values[sound] = self.problem.values(scores.cost[sound], scores.objectives[sound])
        return values

    def values_of(self, design: Floats) -> Floats:
        return np.asarray(self.values(self.scores(design[None]))[0])

    def keep(self, designs: Floats, sought: Provenance) -> Flags:
        """Offer the archive designs that were sought, and say which it took."""
        return self.evaluator.offer(designs, self.scores(designs), sought)

    def by_objective(self, outputs: Floats) -> Floats:
        """The objectives in one row of outputs, or their noise in a row of its levels."""
        further = outputs[len(outputs) - len(self.best.objectives) :]
        return np.asarray(self.problem.values(outputs[:1], further[None])[0])

    def keep_back_checks(self) -> None:
        """Leave the analyses and the time that the fresh checks will take."""
        run, budget, limit = self.run, self.run.settings.max_evaluations, self.run.settings.time_limit
        self._checks = max(min(len(self.archive) + BATCH, self.problem.points), self._checks)
        if budget:
            run.keep_back(max(min(self._checks, int(CHECKS_SHARE * budget)), 1))
        each = QUICK_CHECK if self.evaluator.traits.quick else run.analysis_seconds / run.parallelism
        if limit and len(self.archive) and run.seconds_left <= min(self._checks * each, CHECKS_SHARE * limit):
            raise Stop(OUT_OF_TIME)

    def answer(self) -> Answer | None:
        """With as many members as the budget has room to check."""
        if (best := self.evaluator.answer()) is None:
            return None
        archive, members = self.archive, self.archive.members
        if len(archive):
            room = (self.run.settings.max_evaluations or np.inf) - self.run.evaluations
            rows = archive.chosen(int(max(min(self.problem.points, room), 1)))
            members = members.rows(rows[coarse_to_fine(archive.places[rows])])
        answers = list(map(self._member, members.designs, members.outputs))
        return FrontAnswer(
            best.design, warnings=self._noise_warnings(), members=answers, values=members.values
        )

    def _member(self, design: Floats, outputs: Floats) -> Answer:
        evaluator = self.evaluator
        extras = {SIZES: evaluator.tolerances.sizes} if evaluator.tolerances else {}
        if evaluator.traits.quick:
            return Answer(self.space.name(design))
        inherited = design.tobytes() in self.run.unconfirmed
        recorded = None if inherited else evaluator.interpreted(design, outputs)
        return Answer(self.space.name(design), extras, recorded=recorded)

    def _noise_warnings(self) -> tuple[str, ...]:
        if (noise := self.evaluator.noise) is None:
            return ()
        names = [each.name for each in self.problem.measures]
        levels = dict(zip(names, self.by_objective(noise.levels).tolist(), strict=True))
        return (self.noise_watch.warning(noise, levels, "front"),)
