"""How a front shares its analyses: a stage gets more, the more hypervolume it has lately gained for them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...model.arrays import Floats
from ...model.resumable import Checkpointed
from ...search.auto.sampling import BATCH
from ...search.portfolio import Stage, Turn
from ..geometry import hypervolume
from .exploring import SAMPLES, VARIATIONS, Explorer, Scanner
from .solver import PointSolver
from .tracing import Tracer


@dataclass(frozen=True)
class SharingTuning:
    slow_gain: float = 2e-5  # of the hypervolume for each analysis: stages that gain less earn little by it
    half_life: float = 0.15  # of a stage's rate of gain, as a share of the analyses so far
    tracing_lead: float = 20.0  # over exploring, where there is room for both
    rugged_share: float = 3.0  # that scanning gets where every variable has several valleys
    notable_gain: float = 3e-4  # of the hypervolume: a smaller one is no reason to go on
    exploring_patience: int = 100  # steps of a descent
    patience: int = 800


TUNING = SharingTuning()


class Share(NamedTuple):
    take_turn: Callable[[], Turn]
    share: float  # of the analyses, even while it gains nothing; gains share out a further 1
    cost: Callable[[], float]  # about the analyses of a turn
    explores: bool = False


def is_spent(solver: PointSolver, analyses: int, patience: int) -> bool:
    """Have so many analyses with no gain used up a `patience`, which is counted in steps of a descent?"""
    slowness = 3 if solver.stepped and not solver.affords_own_search else 1
    return analyses >= patience * solver.step_cost * slowness


class SharedByGain(Stage):
    """A turn is that of whichever of its stages is furthest behind its share."""

    tracer: Checkpointed[Tracer]
    scanner: Checkpointed[Scanner]
    _due: Checkpointed[dict[str, float]]  # each stage's analyses so far, over its share
    _rates: Checkpointed[dict[str, float]]  # its recent gain for each analysis
    _spent: Checkpointed[int] = 0
    _idle: Checkpointed[int] = 0  # the analyses since the last notable gain
    _idle_exploring: Checkpointed[int] = 0  # those of them that explored

    def __init__(self, explorer: Explorer) -> None:
        self.solver = solver = explorer.solver
        self.archive, self.run = solver.archive, solver.run
        self.tracer, self.scanner = Tracer(solver), Scanner(solver)
        self._stages = {
            "refine": Share(self.tracer.refine, 0.15, lambda: solver.step_cost),
            "trace": Share(self.tracer.trace, 0.15, lambda: BATCH),
            "fill": Share(self.tracer.fill, 0.04, lambda: BATCH),
            "sweep": Share(self.tracer.sweep, 10.0, self._descent_cost),
            "bridge": Share(self.tracer.bridge, 0.05, self._descent_cost),
            "cross": Share(self.tracer.cross, 0.03, self._descent_cost),
            "vary": Share(explorer.vary, 0.35, lambda: VARIATIONS, explores=True),
            "scan": Share(self.scanner.scan, 0.06, lambda: SAMPLES, explores=True),
            "extend": Share(explorer.extend, 0.1, self._descent_cost),
            "hop": Share(explorer.hop, 0.2, self._descent_cost, explores=True),
            "restart": Share(explorer.restart, 0.1, explorer.restart_cost, explores=True),
        }
        self._due = dict.fromkeys(self._stages, 0.0)
        self._rates = self._due | {"refine": 50 * TUNING.slow_gain}  # so that descents come first

    def turn(self) -> Turn:
        before, began, shares = self.archive.members.values, self.run.evaluations, self._shares()
        waits = {name: stage.cost() / shares[name] for name, stage in self._stages.items()}
        order = self._order(waits)
        name = next((name for name in order if self._stages[name].take_turn() is Turn.WORKED), None)
        if name is None:
            return Turn.CONCLUDED
        for passed in order[: order.index(name)]:  # no stage saves up while it has nothing to do
            self._due[passed] = max(self._due[passed], self._due[name] - 2 * waits[passed])
        self.archive.trim()
        self._account(name, self._gain_over(before), max(self.run.evaluations - began, 1))
        return Turn.WORKED

    def is_out_of_patience(self) -> bool:
        return is_spent(self.solver, self._idle, TUNING.patience)

    def conclusion(self) -> str:
        return "converged: further search did not move the front"

    def _descent_cost(self) -> float:
        return 5.0 * self.solver.step_cost

    def _order(self, waits: dict[str, float]) -> list[str]:
        """A stage that would leave no room to fill the gaps comes last."""
        stages, missing = self._stages, max(self.solver.problem.points - len(self.archive), 0)
        room = max(self.run.evaluations_left - missing, VARIATIONS)
        order = sorted(
            stages, key=lambda name: (stages[name].cost() > room, self._due[name] + waits[name] / 2)
        )
        if self.run.has_budget or not is_spent(self.solver, self._idle_exploring, TUNING.exploring_patience):
            return order
        return [name for name in order if not stages[name].explores]

    def _gain_over(self, before: Floats) -> float:
        now = self.archive.members.values
        axes = self.archive.axes_over(np.vstack([before, now]))
        return max(hypervolume(axes.place(now)) - hypervolume(axes.place(before)), 0.0)

    def _account(self, name: str, gain: float, spent: int) -> None:
        if name == "sweep":  # its analyses may be those of whole tables, and count for little each
            spent = min(spent, int(self._descent_cost()))
        self._spent += spent
        fading = 0.5 ** (spent / (TUNING.half_life * (self._spent + 30 * self.solver.step_cost)))
        self._rates = {each: rate * fading for each, rate in self._rates.items()}
        self._rates[name] = (self._rates[name] + gain / spent) / 2
        self._due[name] += spent / self._shares()[name]
        self._idle += spent
        self._idle_exploring += spent * self._stages[name].explores
        if gain > TUNING.notable_gain:
            self._idle = self._idle_exploring = 0

    def _shares(self) -> dict[str, float]:
        """Where there is room for both, tracing comes before exploring, which it leaves less to find."""
        total = sum(self._rates.values()) + TUNING.slow_gain
        lead = TUNING.tracing_lead if self.solver.is_thorough else 1.0
        shares = {
            name: (stage.share + self._rates[name] / total) * (1.0 if stage.explores else lead)
            for name, stage in self._stages.items()
        }
        shares["scan"] += TUNING.rugged_share * self.scanner.ruggedness
        if self.run.gradients and not self.solver.stepped:  # a whole descent then costs less than a batch
            for name, stage in self._stages.items():
                shares[name] *= 4.0 if name == "hop" else 0.05 if stage.explores else 1.0
        return shares
