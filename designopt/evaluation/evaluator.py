"""The one place that counts evaluations, keeps to the budget and holds the best design."""

import numpy as np

from ..arrays import Floats
from ..problem import Evaluation, Problem, Sensitivities
from ..run import Run
from ..task import Answer, State
from .analysis import analyse
from .scores import Scores


class Evaluator:
    """Analyses designs of one problem for one run.

    The best design is the cheapest truly feasible one seen, or else the least violating, whatever order
    the search prefers. `records` is False for a sub-problem whose objective is not the run's.
    """

    def __init__(self, problem: Problem, run: Run, records: bool = True) -> None:
        self.problem, self.run, self.records = problem, run, records
        self.best_design: Floats | None = None
        self.best: Scores | None = None
        self.best_key = (np.inf, np.inf)  # violation, cost

    def evaluate(self, designs: Floats, relaxed: bool = False) -> Scores:
        """Score designs within the bounds; `relaxed` ones may lie between a discrete variable's entries.

        Raises `Stop` when the run must end, after analysing as many as the budget allows.
        """
        run = self.run
        run.check_limits()
        asked = len(designs)
        if asked > run.evaluations_left:
            designs = designs[: int(run.evaluations_left)]
        scores, cause = analyse(self.problem, designs)
        self._keep_best(designs, scores, relaxed)
        run.evaluations += len(designs)
        if scores.cost.max() == np.inf:
            run.failures += int(np.isinf(scores.cost).sum())
            run.first_failure = run.first_failure or cause or "the analysis returned NaN or infinity"
        for listener in run.on_batch:
            listener(run)
        run.check_target()
        if len(designs) < asked:
            run.check_limits()
        return scores

    def sensitivities(self, design: Floats) -> Sensitivities | None:
        """The problem's own derivatives of the cost and constraints, if it has any."""
        found = self.problem.sensitivities(design)
        if found is None:
            return None
        self.run.gradients += 1
        sign = -1.0 if self.problem.maximize else 1.0
        return Sensitivities(sign * found.objective, found.inequalities, found.equalities)

    def answer(self) -> Answer | None:
        if self.best_design is None or self.best is None:
            return None
        best, sign = self.best, -1.0 if self.problem.maximize else 1.0
        evaluation = Evaluation(sign * best.cost, best.inequalities, best.equalities)
        recorded = self.problem.interpret(self.best_design, evaluation)
        return Answer(self.problem.space.name(self.best_design), recorded=recorded)

    def state(self) -> State:
        if self.best is None:
            return {}
        best = self.best
        return {
            "design": self.best_design,
            "scores": [best.cost, best.violation, best.inequalities, best.equalities],
        }

    def restore(self, state: State) -> None:
        if state:
            self._hold(state["design"], Scores(*state["scores"]))

    def _keep_best(self, designs: Floats, scores: Scores, relaxed: bool) -> None:
        if relaxed:
            allowed = self.problem.space.allows(designs)
            if not allowed.any():
                return
            row = int(np.flatnonzero(allowed)[scores[allowed].best()])
        else:
            row = scores.best()
        if (scores.violation[row], scores.cost[row]) >= self.best_key:
            return
        self._hold(designs[row].copy(), scores[row : row + 1])
        if not self.records:
            return
        self.run.leader = self.best_design
        self.run.leader_objective = self.run.sign * float(scores.cost[row])
        self.run.improved_at_iteration = self.run.iterations
        if scores.violation[row] == 0:
            self.run.record_best(self.run.sign * float(scores.cost[row]), self.run.evaluations + row + 1)

    def _hold(self, design: Floats, scores: Scores) -> None:
        self.best_design, self.best = design, scores
        self.best_key = (float(scores.violation[0]), float(scores.cost[0]))
