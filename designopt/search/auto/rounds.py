"""How `auto` shares its analyses among its stages: in rounds of growing length, by credit."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ...evaluation.ledger import Stop
from ...model.arrays import Floats
from ...model.resumable import Checkpointed
from ...model.task import Answer
from ..context import SearchContext
from ..portfolio import Stage, Turn
from .evolution import Evolution
from .multistart import Multistart
from .sampling import BATCH


@dataclass(frozen=True)
class RoundsTuning:
    growth: float = 1.3  # of each round over the one before
    longest_round: int = 200_000  # evaluations
    most_turns: int = 6  # of one stage in one round
    # A stage's weight rises with each gain, and decays with the share of the run that a turn spends in vain.
    reward: float = 1.5
    decay: float = 5.0
    least_weight: float = 0.1
    renewed_weight: float = 0.5  # the least after a gain
    most_weight: float = 2.0
    first_weighted_round: int = 6


TUNING = RoundsTuning()


class Share(NamedTuple):
    """A stage of `auto`. After `Turn.WORKED` it may take another turn in the same round."""

    take_turn: Callable[["Rounds"], Turn]
    share: float  # the evaluations that it earns in a round, in round lengths
    first_rounds: float = 0  # in which it runs whatever its credit, as it then does when no other stage can


@dataclass
class Account:
    """What a stage may spend. One in debt waits."""

    credit: float = 0.0  # evaluations
    weight: float = 1.0  # on its share, by whether it has been gaining


class Rounds(Stage):
    """A turn is that of one of its stages. What they share is kept here."""

    multistart: Checkpointed[Multistart]
    evolution: Checkpointed[Evolution]
    round: Checkpointed[int] = 0
    _accounts: Checkpointed[list[Account]]
    _due: Checkpointed[int] = 0  # the stage whose turn it is
    _turns: Checkpointed[int] = 0  # that it has taken in this round
    _round_began: Checkpointed[int] = 0  # the count of evaluations
    _last_round_was_barren: Checkpointed[bool] = False

    def __init__(self, search: SearchContext, shares: Sequence[Share]) -> None:
        self.search, self.run, self.space, self._shares = search, search.run, search.space, shares
        self.multistart, self.evolution = Multistart(search), Evolution(search)
        self._accounts = [Account() for _ in shares]
        self._price = 1.0  # the credit that each evaluation of this turn costs
        self._spent = 0  # the evaluations of this turn

    @property
    def length(self) -> float:
        """Of this round, in evaluations."""
        return min(BATCH * TUNING.growth ** min(self.round, 100), TUNING.longest_round)

    @property
    def account(self) -> Account:
        """Of the stage whose turn it is."""
        return self._accounts[self._due]

    def refine(self, design: Floats, relax: bool = True) -> None:
        """Descend from `design`, at a price in credit that favours descents which find new optima."""
        self._price = self.multistart.price_of(self.multistart.refine(design, relax))

    def waive_price(self) -> None:
        self._price = 0.0

    def keep_weight(self, least: float) -> None:
        self.account.weight = max(self.account.weight, least)

    def turn(self) -> Turn:
        before, self._spent = self.search.evaluator.best_key, 0
        turn, too_near = self._confirmed(self._offer_turn)
        if too_near is not None:
            self._confirmed(lambda: self._refine_again(too_near))
        self._reweigh(before, self.search.evaluator.best_key)
        self.multistart.note_best()
        if turn is not Turn.WORKED:
            self._due, self._turns = (self._due + 1) % len(self._shares), 0
        if not self._due:
            self.round += 1
            self._last_round_was_barren = self.run.evaluations == self._round_began
            self._round_began = self.run.evaluations
        return Turn.WORKED

    def is_out_of_patience(self) -> bool:
        return self.multistart.is_out_of_patience()

    def annotated(self, answer: Answer | None) -> Answer | None:
        return answer and self.multistart.annotated(answer)

    def _offer_turn(self) -> Turn:
        share, account, began = self._shares[self._due], self.account, self.run.evaluations
        if not self._turns:
            weight = account.weight if self.round >= TUNING.first_weighted_round else 1.0
            account.credit = min(account.credit, 0.0) + share.share * weight * self.length
        failed = self.search.best.failed
        affordable = account.credit > 0 and self._turns < TUNING.most_turns and not failed
        needed = self.round < share.first_rounds or self._last_round_was_barren or failed
        if not (affordable or (share.first_rounds and needed)):
            return Turn.IDLE
        turn = share.take_turn(self)
        self._spent = self.run.evaluations - began
        account.credit -= self._price * self._spent
        self._turns, self._price = self._turns + 1, 1.0
        return turn

    def _refine_again(self, design: Floats) -> Turn:
        """From a design that repeats have shown to lie too near a limit. No stage pays for it."""
        self.multistart.refine(design)
        return Turn.WORKED

    def _confirmed(self, work: Callable[[], Turn]) -> tuple[Turn, Floats | None]:
        """On a noisy model the end of the budget is kept for confirming the last turn's best design."""
        watch = self.multistart.noise_watch
        try:
            with self.run.capped_at(self.run.search_budget - watch.confirmation_cost):
                turn = work()
        except Stop:
            watch.confirm()
            raise
        return turn, watch.confirm()

    def _reweigh(self, before: tuple[float, float], after: tuple[float, float]) -> None:
        """Give more to a stage whose turn improved the best design, and less to one that spent in vain."""
        account = self.account
        if after[0] < before[0] or after[1] < before[1] - 1e-10 * abs(before[1]):
            rewarded = max(TUNING.reward * account.weight, TUNING.renewed_weight)
            account.weight = min(rewarded, TUNING.most_weight)
        elif self._spent:
            wasted = self._spent / (self._round_began + self._spent)
            account.weight = max(account.weight * math.exp(-TUNING.decay * wasted), TUNING.least_weight)
