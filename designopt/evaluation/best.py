"""Scoring the analyses of one problem, and keeping the best design among them."""

from typing import Any

import numpy as np

from ..model.arrays import Flags, Floats
from ..model.checks import Assessment
from ..model.problem import Evaluation, Problem
from ..model.task import Answer, State
from ..model.traits import traits_of
from ..model.user_problem import SIZES, UserProblem
from .analysis import BatchAnalysis, widened
from .ledger import Run
from .scores import Scores, score
from .tolerances import Noise, Tolerances


class BestDesign:
    """The cheapest truly feasible design seen, or else the least violating, whatever a search prefers.

    `records` is False where the run's history is not to follow it, as for a sub-problem.
    """

    def __init__(self, problem: Problem, run: Run, records: bool) -> None:
        self.problem, self.run, self.records = problem, run, records
        self.traits = traits_of(problem)
        self.best_design: Floats | None = None
        self.best: Scores | None = None
        self.best_key = (np.inf, np.inf)  # violation, cost
        self.tolerances: Tolerances | None = None  # of a user's constraints, once one has been analysed
        self.noise: Noise | None = None  # that a search has found, which sets a margin inside each limit
        self._best_sizes = np.empty(0)  # by which the best design was judged
        self._widths: tuple[int, int] | None = None  # of the inequalities and the equalities
        self.wrong_gradients: Flags | None = None  # of each output, once a user's have been checked
        self.warnings: list[str] = []

    def answer(self) -> Answer | None:
        if self.best_design is None or self.best is None:
            return None
        recorded = self._interpret(self.best_design, self.best, self._best_sizes)
        extras = {SIZES: self._best_sizes} if len(self._best_sizes) and not self.traits.quick else {}
        return Answer(
            self.problem.space.name(self.best_design),
            extras,
            recorded=recorded,
            warnings=tuple(self.warnings),
        )

    def state(self) -> State:
        if self.best is None:
            return {}
        best = self.best
        return {
            "design": self.best_design,
            "scores": [best.cost, best.violation, best.inequalities, best.equalities],
            "tolerances": self.tolerances and self.tolerances.state(),
            "sizes": self._best_sizes,
            "doubts": [self.wrong_gradients, list(self.warnings)],
            "noise": self.noise and dict(vars(self.noise)),
        }

    def restore(self, state: State) -> None:
        if state:
            self._hold(state["design"], Scores(*state["scores"]))
            self.tolerances = state["tolerances"] and Tolerances.restored(state["tolerances"])
            self.wrong_gradients, self.warnings = state["doubts"]
            self._best_sizes, self.noise = state["sizes"], state["noise"] and Noise(**state["noise"])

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
        count = self._widths[0] if self._widths else 0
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
        objective, inequalities, equalities, _, _ = outcome
        widths = self._widths
        if widths and widths != (inequalities.shape[1], equalities.shape[1]):
            inequalities = widened(inequalities, objective, widths[0])
            equalities = widened(equalities, objective, widths[1])
        cost = -objective if self.problem.maximize else objective
        if self.tolerances is None:
            scores = score(cost, inequalities, equalities)
            if widths or not isinstance(self.problem, UserProblem) or not np.isfinite(scores.cost).any():
                return scores
            if not inequalities.size + equalities.size:
                return scores
            self.tolerances = Tolerances.of_batch(self.problem, scores)
            self._widths = (inequalities.shape[1], equalities.shape[1])
        return self.tolerances.score(cost, inequalities, equalities)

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
            self._widths = (scores.inequalities.shape[1], scores.equalities.shape[1])
