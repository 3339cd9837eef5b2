"""Scoring the analyses of one problem, and keeping the best design among them."""

from typing import Any

import numpy as np

from ..model.arrays import Floats
from ..model.checks import Assessment
from ..model.problem import Evaluation, Problem
from ..model.resumable import Checkpointed, Resumable
from ..model.task import Answer
from ..model.traits import traits_of
from ..model.user_problem import SIZES, UserProblem
from .analysis import BatchAnalysis, widened
from .ledger import Run
from .scores import Scores, Widths, score
from .tolerances import Noise, Tolerances


class BestDesign(Resumable):
    """The cheapest truly feasible design seen, or else the least violating, whatever a search prefers."""

    records: Checkpointed[bool]  # whether the run's history follows it, as it does not for a subproblem
    best_design: Checkpointed[Floats | None] = None
    best: Checkpointed[Scores | None] = None
    best_key: Checkpointed[tuple[float, float]] = (np.inf, np.inf)  # violation, cost
    tolerances: Checkpointed[Tolerances | None] = None  # of a user's constraints, once one has been analysed
    noise: Checkpointed[Noise | None] = None  # sets a margin inside each limit
    _best_sizes: Checkpointed[Floats] = np.empty(0)  # by which the best design was judged
    _widths: Checkpointed[Widths | None] = None

    def __init__(self, problem: Problem, run: Run, records: bool) -> None:
        self.problem, self.run, self.records = problem, run, records
        self.traits = traits_of(problem)

    def answer(self) -> Answer | None:
        if self.best_design is None or self.best is None:
            return None
        recorded = self._interpret(self.best_design, self.best, self._best_sizes)
        extras = {SIZES: self._best_sizes} if len(self._best_sizes) and not self.traits.quick else {}
        return Answer(self.problem.space.name(self.best_design), extras, recorded=recorded)

    def allow_for(self, noise: Noise | None) -> None:
        """From now on, keep a margin of this noise inside each limit."""
        self.noise = noise

    def stop_recording(self) -> None:
        """From now on a design enters the run's history only by `overrule`, since any may be lucky."""
        self.records = False

    def overrule(self, design: Floats, scores: Scores) -> None:
        """Make this the best design, though a luckier analysis has been seen."""
        run, (violation, cost) = self.run, (scores.violation.item(), scores.cost.item())
        self._hold(design, scores)
        self._publish()
        run.history = [entry for entry in run.history if not violation and run.sign * entry[1] >= cost]
        if not violation and not (run.history and run.sign * run.history[-1][1] == cost):
            run.record_best(run.sign * cost, run.evaluations)

    def output_name(self, column: int) -> str:
        """Among the cost, the inequalities and the equalities."""
        count = self._widths.inequalities if self._widths else 0
        if not column:
            return "the objective"
        found = (
            self.problem.inequality(column - 1)
            if column <= count
            else self.problem.equality(column - 1 - count)
        )
        return found.limit.removesuffix(" limit")

    def _with_margins(self, scores: Scores) -> Scores:
        if self.noise and scores.inequalities.size:
            margins = self.noise.margins(scores.inequalities.shape[1])
            short = np.fmax(scores.inequalities + margins, 0.0)[:, margins > 0].sum(axis=1)
            scores.violation += short
        return scores

    def _take_in(self, designs: Floats, scores: Scores, relaxed: bool, booked: int) -> None:
        if self.run.pending_start is not None and self.records:
            self._note_start(designs, scores)
        if scores.cost.item(scores.cost.argmin()) < np.inf:
            self.run.succeeded = True
            self._keep_best(designs, scores, relaxed, booked)

    def _score(self, outcome: BatchAnalysis) -> Scores:
        objective, inequalities, equalities, objectives, _, _ = outcome
        widths = self._widths
        if widths and widths != (inequalities.shape[1], equalities.shape[1], objectives.shape[1]):
            inequalities = widened(inequalities, objective, widths.inequalities)
            equalities = widened(equalities, objective, widths.equalities)
            objectives = widened(objectives, objective, widths.objectives)
        cost = -objective if self.problem.maximize else objective
        if self.tolerances is None:
            scores = score(cost, inequalities, equalities, objectives)
            if widths or not isinstance(self.problem, UserProblem) or not np.isfinite(scores.cost).any():
                return scores
            if not inequalities.size + equalities.size:
                return scores
            self.tolerances, self._widths = Tolerances.of_batch(self.problem, scores), scores.widths
        return self.tolerances.score(cost, inequalities, equalities, objectives)

    def _note_start(self, designs: Floats, scores: Scores) -> None:
        run = self.run
        rows, run.pending_start = np.flatnonzero((designs == run.pending_start).all(axis=1)), None
        if not len(rows) or scores.cost[rows[0]] == np.inf:
            return
        assessment = self._interpret(
            designs[rows[0]], scores[rows[:1]], self.tolerances and self.tolerances.sizes
        )
        if assessment.feasible:  # by the verdict's tolerance, which is wider than the search's
            scores.violation[rows[0]] = 0.0
        if not run.succeeded and run.start is None:
            run.start = (assessment.objective, assessment.feasible)

    def _interpret(self, design: Floats, scores: Scores, sizes: Any) -> Assessment:
        objective, tolerances = -scores.cost if self.problem.maximize else scores.cost, self.tolerances
        if tolerances is None:
            return self.problem.interpret(
                design, Evaluation(objective, scores.inequalities, scores.equalities)
            )
        blocks = np.hsplit(tolerances.undivided(scores)[None, :], [tolerances.split])
        return tolerances.judged(
            self.problem.interpret(design, Evaluation(objective, *blocks)), scores, sizes
        )

    def _keep_best(self, designs: Floats, scores: Scores, relaxed: bool, booked: int) -> None:
        if relaxed:
            if scores.violation.min() > self.best_key[0]:  # most are, and `allows` is slow
                return
            allowed = self.problem.space.allows(designs)
            if not allowed.any():
                return
            row = int(np.flatnonzero(allowed)[scores[allowed].best()])
        else:
            row = scores.best()
        if (scores.violation.item(row), scores.cost.item(row)) < self.best_key:
            self._adopt(designs, scores, row, booked)

    def _adopt(self, designs: Floats, scores: Scores, row: int, booked: int) -> None:
        self._hold(designs[row].copy(), scores[row : row + 1])
        if self.tolerances:
            self._best_sizes = self.tolerances.sizes
        if not self.records:
            return
        run, (violation, cost) = self.run, self.best_key
        self._publish()
        run.improved_at_iteration = run.iterations
        if violation == 0:
            run.record_best(run.sign * cost, booked + row + 1)

    def _publish(self) -> None:
        self.run.leader, self.run.leader_objective = self.best_design, self.run.sign * self.best_key[1]

    def _hold(self, design: Floats, scores: Scores) -> None:
        self.best_design, self.best = design, scores  # with no call between, Ctrl-C cannot part them
        self.best_key = (scores.violation.item(0), scores.cost.item(0))
        if self._widths is None:
            self._widths = scores.widths
