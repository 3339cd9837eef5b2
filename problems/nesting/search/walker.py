"""One layout of the population, and its attempts at a better one."""

from dataclasses import replace

import numpy as np

from designopt.model.resumable import Resumable, State
from designopt.plugin import Checkpointed

from ..kernels import arrays as at
from ..kernels.separation import CLEAR, STALLED
from .attempts import NestAttempt, Section, next_attempt, with_two_swapped
from .construction import construct
from .incumbent import Rank, arranged, is_gain, rank
from .poses import Draft, PoseTable
from .tuning import ATTEMPTS, WALKER
from .workbench import Workbench


class Walker(Resumable):
    """Not to be shared between threads. All that it does follows from its state, and none from the clock."""

    best: Checkpointed[Draft]
    rank: Checkpointed[Rank]
    _is_alone: Checkpointed[bool] = False  # whether it has restarted, and does not follow the best nest
    _failures: Checkpointed[int] = 0  # attempts in a row that came to nothing
    _step_factor: Checkpointed[float] = 1.0
    # The present attempt, the sweep at which it began, and its nearest miss.
    _attempt: Checkpointed[NestAttempt | None] = None
    _began: Checkpointed[int] = 0
    _retries: Checkpointed[int] = 0
    _nearest: Checkpointed[Draft]
    _least_overlap: Checkpointed[float] = at.HUGE

    def __init__(self, table: PoseTable, best: Draft, rng: np.random.Generator, is_first: bool) -> None:
        self._is_first = is_first
        self.table, self.rng, self.bench = table, rng, Workbench(table, rng)
        self.best, self.rank = best, rank(table, best)
        self._nearest = best

    def adopt(self, best: Draft) -> None:
        ranked = rank(self.table, best)
        self._failures *= not is_gain(ranked, self.rank)
        self.best, self.rank, self._attempt = best, ranked, None

    def advance(self, leading: Draft, section: Section, work: int, sweeps: int) -> bool:
        """Go on for this much work, or so many sweeps. Gives whether more can be tried.

        Unless it has started afresh, it goes over to a `leading` draft: at once if that is well ahead, and
        else between attempts.
        """
        bench, lead = self.bench, rank(self.table, leading)
        work, sweeps = bench.work + work, bench.sweeps + sweeps
        while bench.work < work and bench.sweeps < sweeps:
            self._is_alone &= lead < self.rank
            urgent = is_gain(lead, self.rank) or section[1] < 1
            if lead < self.rank and not self._is_alone and (urgent or not self._attempt):
                self.adopt(leading)
            if not self._attempt:
                self._restart_if_stuck(leading, lead)
                self._least_overlap, self._retries, self._began = at.HUGE, 0, bench.sweeps
                step_factor = self._step_factor * max(
                    WALKER.step_decay**self._failures, WALKER.least_step_factor
                )
                self._begin(next_attempt(self.table, self.best, step_factor, section, self.rng))
            if not self._attempt:
                return False
            outcome = bench.separate(
                work, sweeps, WALKER.patience if self._attempt.persistent else WALKER.short_patience
            )
            if outcome == CLEAR:
                self._succeed(self._attempt, bench.relaxed())
            elif outcome == STALLED:
                self._fail(self._attempt)
        return True

    def _restart_if_stuck(self, leading: Draft, lead: Rank) -> None:
        """How the largest parts lie is settled early, and may be wrong for good."""
        limit = WALKER.first_restarts_after if self._is_first else WALKER.other_restarts_after
        if self._is_alone:
            is_close = self.rank[2] < WALKER.close * lead[2]
            limit = WALKER.close_restarts_after if is_close else WALKER.far_restarts_after
        table = self.table
        if self._failures < limit or len(table.shapes) > ATTEMPTS.most_moving:
            return
        order = np.argsort(-table.hull_areas * self.rng.lognormal(0, 0.5, len(table.shapes)))
        self._is_alone = not (self._is_alone and self._is_first)
        self.adopt(
            construct(self.bench, table.unplaced(), order, False, lambda: None) if self._is_alone else leading
        )
        self._failures = 0

    def _begin(self, attempt: NestAttempt | None) -> None:
        self._attempt = attempt
        if attempt:
            self.bench.load(attempt.start, attempt.moving, attempt.span, attempt.enough)
            self.bench.tally[at.WORK] += WALKER.attempt_work

    def _succeed(self, attempt: NestAttempt, cleared: Draft) -> None:
        table, quick = self.table, self.bench.sweeps - self._began < WALKER.quick_sweeps
        draft = self.best.without(attempt.replaced).followed_by(cleared)
        if attempt.span[1] == at.HUGE or len(np.unique(draft.sheets[draft.sheets >= 0])) < len(draft.stocks):
            draft = arranged(table, draft)
        self.adopt(min(compacted(self.bench, draft), self.best, key=lambda each: rank(table, each)))
        self._step_factor = min(1.5 * self._step_factor, WALKER.most_step_factor) if quick else 1.0

    def _fail(self, attempt: NestAttempt) -> None:
        """Try again from the nearest miss, with two large parts swapped; and after some times, afresh."""
        overlap, draft = self.bench.least_overlapping()
        self._least_overlap *= WALKER.retry_tolerance
        if overlap < self._least_overlap:
            self._least_overlap, self._nearest = overlap, draft
        self._retries += 1
        retries = min(WALKER.retries * (1 + self._failures), WALKER.most_retries)
        if attempt.persistent and self._retries <= retries and overlap < at.HUGE and self._step_factor == 1:
            self._begin(replace(attempt, start=with_two_swapped(self.table, self._nearest, self.rng)))
        else:
            self._attempt, self._failures, self._step_factor = None, self._failures + attempt.persistent, 1.0

    def state(self) -> State:
        """With what lives in the kernels' arrays, and its own generator."""
        return super().state() | {
            "bench": self._attempt and self.bench.state(),
            "tally": [self.bench.work, self.bench.sweeps],
            "rng": self.rng.bit_generator.state,
        }

    def restore(self, state: State) -> None:
        super().restore(state)
        if self._attempt:
            self._begin(self._attempt)
            self.bench.restore(state["bench"])
        self.bench.tally[[at.WORK, at.SWEEPS]] = state["tally"]
        self.rng.bit_generator.state = state["rng"]


def polished(bench: Workbench, draft: Draft) -> Draft:
    """Compacted to the last digits, so that an exact fit is 600 long, and not 600.003."""
    for precision in (1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9) if draft.stocks else ():
        draft = compacted(bench, draft, precision)
    return draft


def compacted(bench: Workbench, draft: Draft, precision: float = 1e-4) -> Draft:
    """The last sheet's parts pressed together, as they lie, to within this share of their length.

    Pressed beyond where they jam, they hold an energy that grows as the square of the excess, so the energy
    over the force on the end gives the excess (Newton's method). A long row of parts is too slow to settle.
    """
    table, last = bench.table, len(draft.stocks) - 1
    sheet = pressed = draft.keeping([last])
    axis, rows, length = table.stocks[sheet.stocks[0]].axis, sheet.on(0), table.used_length(sheet)
    squeeze = min(WALKER.squeeze * precision * length, WALKER.longest_squeeze)
    end, jammed = length - squeeze, False
    for _ in range(WALKER.most_squeezes if len(rows) <= WALKER.most_squeezed_parts else 0):
        bench.load(pressed, None, (0.0, end), end)
        energy, pressed = bench.relax(8, 0.1), bench.relaxed()
        if energy == 0:
            sheet, length = pressed, table.used_length(pressed)
            if jammed:
                break
            end = length - squeeze
            continue
        force = np.maximum(table.ends(pressed.layout[rows], axis) - end, 0).sum()
        end, jammed = end + energy / max(force, 1e-30) + 0.1 * precision * length, True
        if end > length * (1 - precision):
            break
    return draft.without([last]).followed_by(sheet)
