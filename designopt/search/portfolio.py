"""The driver of every search: it gives stages their turns, and decides when to stop."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum

from ..errors import InputError
from ..evaluation.ledger import Run, Stop
from ..model.resumable import Checkpointed, Resumable
from ..model.task import Answer

CONVERGED = "converged: further restarts found nothing better"
ALL_ANALYSED = "every design has been analysed"
NOTHING_NEW = "the search finds no design that it has not analysed"
MOST_BARREN_TURNS = 60  # in a row, in which nothing was analysed
NOTABLY_NEARER = 0.001  # to feasible, as a share of the violation


class Turn(Enum):
    """What became of a stage's turn.

    Attributes:
        WORKED: It did some work, and may have more.
        IDLE: It had nothing to do just now. The turn passes to the next stage.
        FINISHED: It has no more to do. The turn passes on, and the stage gets no other.
        CONCLUDED: The whole search is over, as when the best design is proven optimal.

    Example:
        >>> Turn.WORKED.name
        'WORKED'
    """

    WORKED = "worked"
    IDLE = "idle"
    FINISHED = "finished"
    CONCLUDED = "concluded"


class Stage(Resumable):
    """One part of a search. Subclass it, and write `turn`.

    A checkpoint is written between two turns. Annotate each attribute that must outlast a turn as
    `Checkpointed[...]`, and draw random numbers only from the search's generator. A resumed run then takes
    the very path that it would have taken.

    Example:
        >>> class Count(Stage):
        ...     turns: Checkpointed[int] = 0
        ...
        ...     def turn(self):
        ...         self.turns += 1
        ...         return Turn.WORKED if self.turns < 3 else Turn.FINISHED
        >>> Count().turn().name
        'WORKED'
    """

    @abstractmethod
    def turn(self) -> Turn:
        """Search a little further. The end of the budget, or Ctrl-C, may cut this short at any analysis.

        Returns:
            A `Turn`.
        """

    def is_out_of_patience(self) -> bool:
        """Say whether a search with no budget should end here. One with a budget goes on to its end.

        Returns:
            True where the search has long gained nothing; by default False.
        """
        return False

    def conclusion(self) -> str:
        """Explain why the search has ended with this stage's turn.

        Returns:
            The result's message; by default, that the search has converged.
        """
        return CONVERGED

    def annotated(self, answer: Answer | None) -> Answer | None:
        """Internal: the answer with what this stage knows of it, such as other optima or a bound."""
        return answer


@dataclass
class LastGain:
    """The last improvement that was a reason to go on."""

    violation: float = math.inf
    cost: float = math.inf
    evaluations: int = 0

    def renew(self, best: tuple[float, float], least_gain: float, evaluations: int) -> bool:
        """Take the best design's violation and cost as the last gain, if they are one, and say whether."""
        violation, cost = best
        nearer = violation < (1 - NOTABLY_NEARER) * self.violation
        if gained := nearer or (not violation and cost < self.cost - least_gain):
            self.violation, self.cost, self.evaluations = violation, cost, evaluations
        return gained


class Incumbent(Resumable):
    """Holds the best answer so far. It must be whole at every moment, since a turn may be cut short."""

    run: Run

    @abstractmethod
    def answer(self) -> Answer | None:
        """Internal: the best design so far, or None where no analysis has succeeded."""

    def conclusion(self, reason: str) -> str:
        """Internal: the result's message, where the search has ended for this reason."""
        return reason


class Portfolio(Resumable):
    """Stages in order of priority. In each step, the first that has something to do takes a turn."""

    incumbent: Checkpointed[Incumbent]
    stages: Checkpointed[list[Stage]]
    _finished: Checkpointed[set[int]]
    _barren_turns: Checkpointed[int] = 0

    def __init__(self, incumbent: Incumbent, stages: Sequence[Stage]) -> None:
        self.incumbent, self.run, self.stages = incumbent, incumbent.run, list(stages)
        self._finished = set()

    def step(self) -> str | None:
        """Give the reason for stopping, once there is one."""
        try:
            reason = self._give_turn()
            self.run.check_target()
        except Stop as stop:
            reason = str(stop)
        return None if reason is None else self.incumbent.conclusion(reason)

    def answer(self) -> Answer | None:
        answer = self.incumbent.answer()
        for stage in self.stages:
            answer = stage.annotated(answer)
        return answer

    def _give_turn(self) -> str | None:
        began = self.run.evaluations
        for index, stage in enumerate(self.stages):
            turn = Turn.IDLE if index in self._finished else stage.turn()
            if turn is Turn.WORKED:
                return self._reason_after(stage, barren=self.run.evaluations == began)
            if turn is Turn.CONCLUDED:
                return stage.conclusion()
            if turn is Turn.FINISHED:
                self._finished.add(index)
            elif turn is not Turn.IDLE:
                remedy = "Return a Turn."
                raise InputError(f"it returned {turn!r:.60}", remedy, f"{type(stage).__name__}.turn")
        return CONVERGED

    def _reason_after(self, stage: Stage, barren: bool) -> str | None:
        self._barren_turns = self._barren_turns + 1 if barren else 0
        if self._barren_turns >= MOST_BARREN_TURNS:
            return NOTHING_NEW
        if not self.run.has_budget and stage.is_out_of_patience():
            return stage.conclusion()
        return None
