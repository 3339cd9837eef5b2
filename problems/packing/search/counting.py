"""What both searches share: stop at the bound, or else say how far short of it the count is."""

from typing import Protocol

from designopt.evaluation.ledger import Stop
from designopt.model.task import Answer, State

from .incumbent import Incumbent


class CountingProcedure(Protocol):
    """A way of offering ever fuller layouts to the incumbent."""

    def step(self) -> str | None: ...

    def state(self) -> State: ...

    def restore(self, state: State) -> None: ...


class CountingSearch:
    """`gathering` takes over once the quantity is reached."""

    def __init__(
        self, incumbent: Incumbent, procedure: CountingProcedure, gathering: CountingProcedure | None = None
    ) -> None:
        self._incumbent, self._procedure, self._gathering = incumbent, procedure, gathering

    def step(self) -> str | None:
        incumbent, reason = self._incumbent, None
        try:
            if procedure := self._due():
                reason = procedure.step()
                incumbent.run.check_target()
        except Stop as stop:
            raise Stop(incumbent.conclusion(str(stop))) from None
        return incumbent.conclusion(reason or "") if reason or not self._due() else None

    def _due(self) -> CountingProcedure | None:
        if not self._incumbent.is_full:
            return self._procedure
        return self._gathering if self._incumbent.count == self._incumbent.quantity else None

    def state(self) -> State:
        gathering = self._gathering and self._gathering.state()
        return {
            "incumbent": self._incumbent.state(),
            "procedure": self._procedure.state(),
            "gathering": gathering,
        }

    def restore(self, state: State) -> None:
        self._incumbent.restore(state["incumbent"])
        self._procedure.restore(state["procedure"])
        if self._gathering:
            self._gathering.restore(state["gathering"])

    def answer(self) -> Answer:
        return self._incumbent.answer()
