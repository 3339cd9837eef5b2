"""Analysing designs for a search: within the budget, with failures absorbed, and keeping the best."""

from collections import deque
from contextlib import closing
from hashlib import blake2b
from typing import NamedTuple

import numpy as np

from ..model.arrays import Floats
from ..model.problem import Evaluation, Problem, Sensitivities
from ..model.resumable import Checkpointed, Resumable
from ..model.user_problem import UserProblem, size_probes
from .analysis import NOT_FINITE, BatchAnalysis, attempt, failure, join
from .best import BestDesign
from .dispatch import Dispatcher
from .ledger import Run, Stop
from .scores import Scores
from .tolerances import Tolerances

# With no success in this many analyses a run gives up. It then misses a sound 3 % of the box once in 400.
MOST_FAILURES = 200
# These errors are bugs in the model's code, which no other design is likely to escape.
BUGS = (
    "NameError",
    "AttributeError",
    "ImportError",
    "ModuleNotFoundError",
    "FileNotFoundError",
    "TypeError",
)
MOST_FAILURES_AFTER_BUG = 20
# After a batch raises, this many designs go singly, so that spoilt batches waste little of the budget.
SINGLY_AFTER_FAILURE = 1000


class _EarlierBest(NamedTuple):
    """The best design and its record, to go back to where a batch was judged by too wide a tolerance."""

    design: Floats | None
    best: Scores | None
    key: tuple[float, float]
    sizes: Floats
    pending_start: Floats | None
    start: tuple[float, bool] | None
    succeeded: bool
    history: list[tuple[int, float]]
    records: int


class KeptAnalyses(Resumable):
    """The designs whose analyses the problem still holds.

    They are followed here, and not asked of the problem, so that workers and a resume change no count.
    """

    _keys: Checkpointed[deque[str]]

    def __init__(self, run: Run, count: int) -> None:
        self._run, self._count = run, count
        self._keys = deque(maxlen=count)

    def note(self, designs: Floats) -> None:
        if self._count:
            self._keys.extend(map(_key, designs[-self._count :]))

    def charge(self, design: Floats) -> None:
        """Count one evaluation where this design must be analysed again."""
        if self._count and (key := _key(design)) not in self._keys:
            self._run.check_limits()
            self._run.charge(1)
            self._keys.append(key)


def _key(design: Floats) -> str:
    return blake2b(design.tobytes(), digest_size=8).hexdigest()


class Evaluator(BestDesign):
    """Analyses designs of one problem for one run."""

    _kept: Checkpointed[KeptAnalyses]

    def __init__(self, problem: Problem, run: Run, records: bool = True) -> None:
        super().__init__(problem, run, records)
        self._dispatcher = Dispatcher(problem, run)
        self._kept = KeptAnalyses(run, problem.analyses_kept)
        self._batched = problem.batched and run.settings.analysis_time_limit is None

    @property
    def _is_plain(self) -> bool:
        """Known to have no constraints, and not held to a clock."""
        return self._widths == (0, 0, 0) and not self._dispatcher.timed

    def evaluate(self, designs: Floats, relaxed: bool = False) -> Scores:
        """Score designs within the bounds; `relaxed` ones may lie between a discrete variable's entries.

        Raises `Stop` when the run must end, after analysing as many as the budget allows.
        """
        run, count = self.run, len(designs)
        run.check_limits()
        if not count:
            return self._score(failure(0, ""))
        if run.pending_start is not None and self.records:
            designs = self._with_start(designs, run.pending_start)
        if self._is_plain or not isinstance(self.problem, UserProblem):
            scores = self._analyse(designs, relaxed)
            self._kept.note(designs)
        else:
            held = (self.best_design, self.best, self.best_key, self._best_sizes)
            before = _EarlierBest(
                *held, run.pending_start, run.start, run.succeeded, run.history, len(run.history)
            )
            scores = self._analyse(designs, relaxed)
            if self.best is not before.best or before.pending_start is not None:
                scores = self._confirmed(designs[: len(scores)], scores, relaxed, before)
        for listener in run.on_batch:
            listener(run)
        run.check_target()
        if len(scores.cost) < count:
            run.check_limits()
        if not run.succeeded:
            self._give_up_if_hopeless()
        return scores

    def sensitivities(self, design: Floats) -> Sensitivities | None:
        """The problem's own derivatives of the cost and constraints, if it has any."""
        if isinstance(self.problem, UserProblem) and not self.problem.has_jac:
            return None
        self._kept.charge(design)
        found = self._dispatcher.sensitivities(design)
        if found is None:
            return None
        self.run.charge(gradients=1)
        sign = -1.0 if self.problem.maximize else 1.0
        limits = [found.inequalities, found.equalities]
        if self.tolerances:
            divisors = np.split(self.tolerances.divisors[:, None], [self.tolerances.split])
            limits = [
                None if block is None else block / by for block, by in zip(limits, divisors, strict=True)
            ]
        return Sensitivities(sign * found.objective, *limits)

    def estimate(self, design: Floats, others: Floats) -> Evaluation | None:
        """The problem's own estimate of other designs, if it has one. It counts as a gradient."""
        self._kept.charge(design)
        found = self.problem.estimate(design, others)
        self.run.charge(gradients=int(found is not None))
        return found

    def _analyse(self, designs: Floats, relaxed: bool) -> Scores:
        run, count = self.run, len(designs)
        risky = run.evaluations < run.singly_until or self._dispatcher.may_overrun(count)
        singly = risky or not self._batched
        if count > 1 and singly:
            return self._singly(designs, relaxed)
        if self._is_plain and not (relaxed or run.pool or run.journal) and count <= run.evaluations_left:
            return self._plainly(designs)
        designs = self._affordable(designs)
        return self._settle(designs, self._dispatcher.together(designs), relaxed)

    def _confirmed(self, designs: Floats, scores: Scores, relaxed: bool, before: _EarlierBest) -> Scores:
        """Where the start or a new best passes only by a tolerance, measure there and judge them again."""
        run, booked = self.run, self.run.evaluations - len(designs)
        in_doubt = np.flatnonzero((designs == before.pending_start).all(axis=1) & (scores.violation == 0))
        while self.tolerances:
            if self.best is not before.best and not self.best_key[0]:
                in_doubt = np.append(in_doubt, np.flatnonzero((designs == self.best_design).all(axis=1))[0])
            if not any(
                self._measures(self.tolerances, designs[row], scores[[row]]) for row in in_doubt.tolist()
            ):
                break
            scores, in_doubt = self._with_margins(self.tolerances.rescore(scores)), in_doubt[:0]
            self.best_design, self.best, self.best_key, self._best_sizes = before[:4]
            run.pending_start, run.start, run.succeeded = before[4:7]
            run.history = before.history[: before.records]
            self._take_in(designs, scores, relaxed, booked)
            self._publish()
        return scores

    def _measures(self, tolerances: Tolerances, design: Floats, scores: Scores) -> bool:
        space, affordable = self.problem.space, self.run.evaluations_left >= 2
        if not tolerances.is_in_doubt(space, design, scores) or not (
            affordable or tolerances.measured_at is None
        ):
            return False
        key, self.best_key = self.best_key, (-np.inf, -np.inf)  # so that no probe is adopted
        probes = scores[:0]  # with none, the size is that of the excess itself, and the design fails
        try:
            probes = self._analyse(size_probes(space, design), relaxed=False) if affordable else probes
        finally:
            tolerances.measure(design.copy(), scores, probes)
            self.best_key, self._best_sizes = key, tolerances.sizes
        return True

    def _with_start(self, designs: Floats, start: Floats) -> Floats:
        """Have the starting design analysed to the last bit: as a row of this batch, or else before it."""
        rounding = 1e-12 * self.problem.space.span + 1e-15 * np.abs(start)
        rows = np.flatnonzero((np.abs(self._affordable(designs) - start) <= rounding).all(axis=1))
        if len(rows):
            designs = designs.copy()
            designs[rows[0]] = start
        else:
            self.evaluate(start[None, :])
            self.run.check_limits()
        return designs

    def _affordable(self, designs: Floats) -> Floats:
        left = self.run.evaluations_left
        return designs if len(designs) <= left else designs[: int(left)]

    def _plainly(self, designs: Floats) -> Scores:
        """The short way for an unconstrained batch, where each Python call is a share of the whole cost."""
        outcome = attempt(self.problem, designs)
        if self.run.interrupted:
            raise KeyboardInterrupt
        objective, inequalities, equalities, objectives, _, _ = outcome
        cost = -objective if self.problem.maximize else objective
        row = int(cost.argmin())  # that of a NaN, if there is one
        least, most = cost.item(row), cost.item(cost.argmax())
        if not -np.inf < least <= most < np.inf or inequalities.size or equalities.size:
            return self._settle(designs, outcome, relaxed=False)
        scores = Scores(cost, np.zeros(len(cost)), inequalities, equalities, objectives)
        if least < self.best_key[1]:
            self._adopt(designs, scores, row, self.run.evaluations)
        self.run.charge(len(cost))
        return scores

    def _settle(self, designs: Floats, outcome: BatchAnalysis, relaxed: bool) -> Scores:
        """Book a batch, or where it failed as a whole, find the guilty designs."""
        run = self.run
        if outcome.cause is None or len(designs) == 1:
            return self._book(designs, outcome, relaxed)
        if len(designs) >= run.evaluations_left:  # none is left with which to find the guilty design
            return self._book(designs, failure(len(designs), outcome.cause), relaxed)
        run.charge(len(designs))  # the model was given them, though it answered for none
        run.singly_until = run.evaluations + SINGLY_AFTER_FAILURE
        return self._singly(designs, relaxed)

    def _singly(self, designs: Floats, relaxed: bool) -> Scores:
        run, designs = self.run, self._affordable(designs)
        done: dict[int, BatchAnalysis] = {}
        try:
            with closing(self._dispatcher.singly(designs)) as outcomes:
                for row, outcome in outcomes:
                    done[row] = outcome
                    run.unbooked += 1
        finally:  # a batch that is cut short may still hold the best design
            run.unbooked = 0
            if rows := sorted(done):
                scores = self._book(designs[rows], join([done[row] for row in rows]), relaxed)
        return scores

    def _book(self, designs: Floats, outcome: BatchAnalysis, relaxed: bool) -> Scores:
        run, scores = self.run, self._with_margins(self._score(outcome))
        if scores.cost.item(scores.cost.argmax()) == np.inf:
            run.note_failures(int(np.isinf(scores.cost).sum()), outcome.cause or NOT_FINITE)
        self._take_in(designs, scores, relaxed, run.evaluations)
        run.charge(len(designs))
        return scores

    def _give_up_if_hopeless(self) -> None:
        bug = (self.run.first_failure or "").startswith(BUGS)
        if self.run.failures >= (MOST_FAILURES_AFTER_BUG if bug else MOST_FAILURES):
            raise Stop("the search gave up")
