"""The search for a front: its ends first, then whichever stage has lately gained most for its analyses."""

import itertools
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ...evaluation.ledger import OUT_OF_TIME, Run, Stop
from ...evaluation.settings import Method
from ...model.problem import Problem
from ...model.task import Answer, Search, State
from ...model.traits import traits_of
from ...search.auto.sampling import BATCH, latin_hypercube
from ...search.swarm_setup import starting_designs
from ..geometry import hypervolume
from ..problem import MOST_USUAL_POINTS, SeveralObjectives
from .exploring import VARIATIONS, Explorer
from .legacy import Legacy
from .scanning import SAMPLES, Scanner
from .solver import PointSolver
from .tracing import Tracer

FEW_DESIGNS = 2000  # so few are all analysed, where the budget allows
ENDS_SHARE = 0.15  # of a budget, at the most, for the first search of the ends
CHECKS_SHARE = 0.2  # of a budget or a time limit, at the most, for the fresh checks
QUICK_CHECK = 0.02  # seconds
SLOW_GAIN = 2e-5  # of the hypervolume for each analysis: stages that gain less earn little by it
MEMORY = 0.15  # of the analyses so far, over which a stage's rate of gain halves
TRACING_LEAD = 20.0
NOTABLE = 3e-4  # of the hypervolume: a smaller gain is no reason to go on
PATIENCE, TRACING_PATIENCE = 100, 8  # steps of a descent; times that
MOST_IDLE_TURNS = 60
RUGGED_SHARE = 3.0  # that scanning gets where every variable has several valleys
PARTS = ("solver", "tracer", "explorer", "scanner")  # that save their own state


@dataclass(frozen=True)
class FrontMethod:
    """`auto`, for a front as for each design of it."""

    auto: Method
    name: str = "auto"

    @property
    def parameters(self) -> Mapping[str, Any]:
        return self.auto.parameters

    def start(self, problem: Problem, run: Run) -> Search:
        return (
            FrontSearch(problem, run)
            if isinstance(problem, SeveralObjectives)
            else self.auto.start(problem, run)
        )


@dataclass(frozen=True, kw_only=True)
class FrontAnswer(Answer):
    """The best design by the first objective, and with it all the others."""

    solver: PointSolver


class FrontStage(NamedTuple):
    take_turn: Callable[[], bool | None]  # False: it had nothing to do
    share: float  # of the analyses, even while it gains nothing; gains share out a further 1
    cost: Callable[[], float]  # about the analyses of a turn
    explores: bool = False


@dataclass
class FrontEffort:
    sampled: bool = False
    opened: int = 0  # how many of the ends have been sought
    due: dict[str, float] = field(default_factory=dict)  # each stage's analyses so far, over its share
    rates: dict[str, float] = field(default_factory=dict)  # its recent gain for each analysis
    spent: int = 0
    idle: int = 0  # the analyses since the last notable gain
    idle_exploring: int = 0  # those of them that explored
    idle_turns: int = 0  # in a row, that analysed nothing
    checks: int = 0  # that are kept back. It never falls, or a batch cut short by the budget would go on


class FrontSearch:
    """One step is one turn of one stage."""

    def __init__(self, problem: SeveralObjectives, run: Run) -> None:
        self.problem, self.run, self.space = problem, run, problem.space
        self.solver = solver = PointSolver(problem, run)
        self.archive, self.tracer, self.explorer = solver.archive, Tracer(solver), Explorer(solver)
        self.scanner = Scanner(solver)
        tracer, explorer = self.tracer, self.explorer
        self.stages = {
            "refine": FrontStage(tracer.refine, 0.15, lambda: solver.step_cost),
            "trace": FrontStage(tracer.trace, 0.15, lambda: BATCH),
            "fill": FrontStage(tracer.fill, 0.04, lambda: BATCH),
            "sweep": FrontStage(tracer.sweep, 10.0, self._descent_cost),
            "bridge": FrontStage(tracer.bridge, 0.05, self._descent_cost),
            "cross": FrontStage(tracer.cross, 0.03, self._descent_cost),
            "vary": FrontStage(explorer.vary, 0.35, lambda: VARIATIONS, explores=True),
            "scan": FrontStage(self.scanner.scan, 0.06, lambda: SAMPLES, explores=True),
            "extend": FrontStage(explorer.extend, 0.1, self._descent_cost),
            "hop": FrontStage(explorer.hop, 0.2, self._descent_cost, explores=True),
            "swarm": FrontStage(explorer.fly_swarm, 0.06, explorer.swarm_cost, explores=True),
            "restart": FrontStage(explorer.restart, 0.1, explorer.restart_cost, explores=True),
        }
        rates = dict.fromkeys(self.stages, 0.0) | {"refine": 50 * SLOW_GAIN}  # so that descents come first
        self.effort = FrontEffort(due=dict.fromkeys(self.stages, 0.0), rates=rates)
        self._legacy: Legacy | None = None
        run.on_batch.append(self._keep_back_checks)

    def step(self) -> str | None:
        effort, run, began = self.effort, self.run, self.run.evaluations
        self._keep_back_checks(run)
        if self.space.count <= min(
            FEW_DESIGNS, (1 - CHECKS_SHARE) * (run.settings.max_evaluations or np.inf)
        ):
            return self._try_all()
        reason = None
        if self._legacy:
            self._legacy.take_up(self.solver)
            self._legacy = None
        elif not effort.sampled:
            starts = starting_designs(self.problem)
            # A problem's own search needs no sample, and a design drawn by chance may be slow to analyse.
            count = 2 if self.solver.affords_own_search else max(2 * BATCH - len(starts), BATCH)
            sample = latin_hypercube(self.space, count, run.rng)
            self.solver.memory.evaluate(np.vstack([starts, sample]))
            effort.sampled = bool(len(self.archive.spread))
        elif self.solver.noise.is_due(len(self.explorer.ends()) <= effort.opened):
            self.solver.noise.estimate()
        elif effort.opened < len(ends := self.explorer.ends()):
            self.explorer.seek_end(ends[effort.opened], ENDS_SHARE * run.search_budget / len(ends))
            effort.opened += 1
        elif not len(self.archive):
            self.explorer.restart()
            effort.idle += run.evaluations - began
            reason = (
                "further search found nothing" if effort.idle >= TRACING_PATIENCE * self._patience else None
            )
        else:
            reason = self._take_turn()
        run.end_iteration()
        effort.idle_turns = effort.idle_turns + 1 if run.evaluations == began else 0
        return (
            "the search finds no design that it has not analysed"
            if effort.idle_turns >= MOST_IDLE_TURNS
            else reason
        )

    def state(self) -> State:
        parts = {name: getattr(self, name).state() for name in PARTS}
        return parts | {"effort": asdict(self.effort), "legacy": self._legacy and vars(self._legacy)}

    def restore(self, state: State) -> None:
        self.effort = FrontEffort(**state["effort"])
        self._legacy = state["legacy"] and Legacy(**state["legacy"])
        for name in PARTS:
            getattr(self, name).restore(state[name])

    def inherit(self, state: State, journal: list[State]) -> int:
        legacy = self._legacy = Legacy.of(state, journal, self.space.size)
        most = self.problem.asked_points or MOST_USUAL_POINTS
        return 2 * min(len(legacy.designs) + len(legacy.later_designs), most) + 1

    def answer(self) -> Answer | None:
        best = self.solver.evaluator.answer()
        return best and FrontAnswer(
            best.design,
            best.extras,
            recorded=best.recorded,
            warnings=self.solver.noise.warnings(),
            solver=self.solver,
        )

    @property
    def _patience(self) -> float:
        """With a budget the search goes on to its end, since a later restart may still win."""
        if self.run.settings.max_evaluations or self.run.settings.time_limit:
            return np.inf
        return (
            PATIENCE
            * self.solver.step_cost
            * (1 if not self.solver.stepped or self.solver.affords_own_search else 3)
        )

    def _descent_cost(self) -> float:
        return 5.0 * self.solver.step_cost

    def _try_all(self) -> str:
        choices = [variable.values or (variable.lower,) for variable in self.space.variables]
        self.solver.memory.evaluate(np.array(list(itertools.product(*choices)), float))
        return "every design has been analysed"

    def _take_turn(self) -> str | None:
        effort, before, began, shares = (
            self.effort,
            self.archive.members.values,
            self.run.evaluations,
            self._shares(),
        )
        waits = {name: stage.cost() / shares[name] for name, stage in self.stages.items()}
        # What would leave no room to fill the gaps comes last.
        room = max(self.run.evaluations_left - max(self.problem.points - len(self.archive), 0), VARIATIONS)
        order = sorted(
            self.stages,
            key=lambda name: (self.stages[name].cost() > room, effort.due[name] + waits[name] / 2),
        )
        if effort.idle_exploring >= self._patience:
            order = [name for name in order if not self.stages[name].explores]
        name = next((name for name in order if self.stages[name].take_turn() is not False), None)
        if name is not None:
            for passed in order[: order.index(name)]:  # no stage saves up while it has nothing to do
                effort.due[passed] = max(effort.due[passed], effort.due[name] - 2 * waits[passed])
            self.archive.trim()
            axes = self.archive.axes_over(np.vstack([before, self.archive.members.values]))
            gain = hypervolume(axes.place(self.archive.members.values)) - hypervolume(axes.place(before))
            self._account(name, max(gain, 0.0), max(self.run.evaluations - began, 1))
        if name is None or effort.idle >= TRACING_PATIENCE * self._patience:
            return "converged: further search did not move the front"
        return None

    def _account(self, name: str, gain: float, spent: int) -> None:
        effort = self.effort
        if name == "sweep":  # its analyses may be those of whole tables, and count for little each
            spent = min(spent, int(self._descent_cost()))
        effort.spent += spent
        fading = 0.5 ** (spent / (MEMORY * (effort.spent + 30 * self.solver.step_cost)))
        effort.rates = {each: rate * fading for each, rate in effort.rates.items()}
        effort.rates[name] = (effort.rates[name] + gain / spent) / 2
        effort.due[name] += spent / self._shares()[name]
        effort.idle += spent
        effort.idle_exploring += spent * self.stages[name].explores
        if gain > NOTABLE:
            effort.idle = effort.idle_exploring = 0

    def _shares(self) -> dict[str, float]:
        """Where there is room for both, tracing comes before exploring, which it leaves less to find."""
        rates, total = self.effort.rates, sum(self.effort.rates.values()) + SLOW_GAIN
        lead = TRACING_LEAD if self.solver.is_thorough else 1.0
        shares = {
            name: (stage.share + rates[name] / total) * (1.0 if stage.explores else lead)
            for name, stage in self.stages.items()
        }
        shares["scan"] += RUGGED_SHARE * self.scanner.promise
        if self.run.gradients and not self.solver.stepped:  # a whole descent then costs less than a batch
            for name, stage in self.stages.items():
                shares[name] *= 4.0 if name == "hop" else 0.05 if stage.explores else 1.0
        return shares

    def _keep_back_checks(self, run: Run) -> None:
        """Leave the analyses and the time that the fresh checks will take."""
        budget, limit = run.settings.max_evaluations, run.settings.time_limit
        checks = self.effort.checks = max(
            min(len(self.archive) + BATCH, self.problem.points), self.effort.checks
        )
        if budget:
            run.search_budget = budget - max(min(checks, int(CHECKS_SHARE * budget)), 1)
        each = QUICK_CHECK if traits_of(self.problem).quick else run.analysis_seconds / run.parallelism
        if limit and len(self.archive) and run.seconds_left <= min(checks * each, CHECKS_SHARE * limit):
            raise Stop(OUT_OF_TIME)
