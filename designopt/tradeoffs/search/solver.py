"""Finding single designs of a front: by `auto`, by a descent, or by a few Newton steps back to the limits."""

import copy
from dataclasses import replace

import numpy as np

from ...evaluation.evaluator import Evaluator
from ...evaluation.ledger import Run
from ...evaluation.memory import Memory
from ...evaluation.scores import Scores
from ...model.arrays import Flags, Floats
from ...model.task import Search, State
from ...search.auto.basins import Basins
from ...search.auto.local_search import LocalSearch
from ...search.auto.rounds import Rounds
from ...search.local.gradients import gradients_at
from ...search.local.point import Point
from ...search.local.restoration import restore_feasibility
from ...search.local.scaling import Scaling
from ...search.local.sqp import descend
from ...search.start import begin
from ..problem import SeveralObjectives, restated
from .archive import Archive, ArchivingEvaluator, Provenance
from .noise import FrontNoise
from .strides import ALONG, LinearModel, stride
from .subproblem import Aim, Subproblem, inner_run

AUGMENTATION = 1e-3  # the weight of the other objectives, so that none is left worse than it need be
LOOSE = 1e4  # times the case's limit, for none at all
OWN_SHARE, FEWEST_OWN_EVALUATIONS = 0.2, 150  # of what is left, for one run of a problem's own search
END_TIME_SHARE = 0.45  # of what is left, where that search seeks an end and has no design to start from
CEILING_SLACK = 1e-6  # of an objective's range
SETTLED = 3e-5  # a descent ends after two steps, or a first one, that change its cost by less
DESCENT_STEPS = 25
OVERSHOOT = 1.1  # of a Newton step, since its gradients are those of a neighbour
MOST_DIFFERENTIATED = 64
PARTS = ("archive", "evaluator", "memory", "noise")  # that save their own state


class PointSolver:
    """Every analysis goes through one memory, and so to the archive."""

    def __init__(self, problem: SeveralObjectives, run: Run) -> None:
        self.problem, self.run, self.space = problem, run, problem.space
        self.archive = Archive(problem)
        self.evaluator = ArchivingEvaluator(self.archive, run)
        self.memory = Memory(self.evaluator)
        self.noise = FrontNoise(self.memory, self.evaluator)
        self.continuous = ~self.space.discrete & (self.space.span > 0)
        self.stepped = bool((self.space.discrete & (self.space.span > 0)).any())
        # A structure's descents, in logarithms, take long steps by themselves.
        self.strides = not self.stepped and not problem.original.proportional
        self._smooth_space = problem.original.smooth_space()
        self._differentiated = np.empty((0, self.space.size))  # designs whose probes are in the memory

    @property
    def step_cost(self) -> int:
        """About the analyses in one step of a descent."""
        return 2 if self.run.gradients else self.space.size * (2 if self.noise else 1) + 2

    @property
    def is_thorough(self) -> bool:
        """Is there room in the budget for a descent to every design of the front?"""
        return not self.stepped and self.run.evaluations_left > 5 * self.step_cost * self.problem.points

    @property
    def affords_own_search(self) -> bool:
        room = OWN_SHARE * self.run.evaluations_left
        return room >= FEWEST_OWN_EVALUATIONS and bool(self.problem.original.own_searches())

    def aim(self, weights: Floats, ceilings: Floats | None = None, near: Floats | None = None) -> Aim:
        """With sizes that suit the front so far, or the objectives `near`."""
        archive, measures = self.archive, self.problem.measures
        ceilings = np.minimum(np.inf if ceilings is None else ceilings, self.problem.loosest)
        if not self.problem.original.proportional:
            return Aim(weights, ceilings, archive.axes.extent if len(archive) else archive.spread)
        if near is None:
            near = np.median(archive.members.values, axis=0) if len(archive) else np.ones(len(measures))
        return Aim(weights, ceilings, np.where(np.isfinite(ceilings), ceilings, near))

    def aim_below(self, values: Floats, lead: int) -> Aim:
        """The least of one objective, with each of the others no worse than in `values`."""
        weights = np.array([0.0 if each.constraints else AUGMENTATION for each in self.problem.measures])
        weights[lead], ceilings = 1.0, values.copy()
        if not self.problem.original.proportional:  # a ceiling at an objective's least would leave no room
            ceilings += CEILING_SLACK * self.archive.axes.extent
        ceilings[lead] = np.inf
        return self.aim(weights, ceilings, values)

    def values(self, scores: Scores) -> Floats:
        """The objectives of each design; infinite where it failed."""
        values, sound = np.full((len(scores), len(self.archive.spread)), np.inf), np.isfinite(scores.cost)
        if sound.any():
            values[sound] = self.problem.unpacked(scores.cost[sound], scores.inequalities[sound]).values
        return values

    def values_of(self, design: Floats) -> Floats:
        return np.asarray(self.values(self.memory.evaluate(design[None]))[0])

    def keep(self, designs: Floats, sought: Provenance) -> Flags:
        """Offer the archive designs that were sought, and say which it took."""
        return self.evaluator.offer(designs, self.memory.evaluate(designs), sought)

    def memory_for(self, aim: Aim, start: Floats, inner: Run) -> Memory:
        """Of the subproblem with this aim."""
        values = self.values_of(start) if self.noise else np.empty(0)
        eased = self.noise.eased(aim, values)
        evaluator = Evaluator(Subproblem(self.problem, self.memory, eased, start[None]), inner)
        evaluator.noise = self.noise.of_subproblem(aim, values)
        return Memory(evaluator)

    def solve(self, aim: Aim, starts: Floats, allowance: float) -> Floats | None:
        """The best design that `auto` finds, if it is feasible."""
        with inner_run(self.run, allowance) as inner:
            unknown = np.full(len(aim.weights), np.inf)
            subproblem = Subproblem(self.problem, self.memory, self.noise.eased(aim, unknown), starts)
            search = inner.settings.method.start(subproblem, inner)
            if isinstance(search, Rounds):
                search.evaluator.noise = self.noise.of_subproblem(aim, unknown)
            _finish(search)
        return inner.leader if inner.history else None

    def solve_restated(self, aim: Aim, start: Floats | None) -> Floats | None:
        """By the problem's own search, on a copy of its case. It can put ceilings on limits alone."""
        run, measures = self.run, self.problem.measures
        named = list(zip(measures, aim.ceilings.tolist(), aim.weights / aim.sizes, strict=True))
        limits = {
            each.name: ceiling if ceiling < np.inf else LOOSE * (each.own or 1.0)
            for each, ceiling, _ in named
            if each.constraints and (ceiling < np.inf or each.own)
        }
        prices = {each.name: float(price) for each, _, price in named if not each.constraints}
        prices = {name: price / max(prices.values()) for name, price in prices.items() if len(prices) > 1}
        task = copy.copy(restated(self.problem.original, limits, prices))
        task.start = task.start if start is None else self.space.name(start)
        run.check_limits()
        seconds = run.seconds_left * (END_TIME_SHARE if start is None else OWN_SHARE)
        with inner_run(run, OWN_SHARE * run.evaluations_left, seconds) as inner:
            try:
                _finish(begin(task, inner))
            finally:
                run.evaluations += inner.evaluations
                run.gradients += inner.gradients
        return inner.leader if inner.history else None

    def descend(self, aim: Aim, start: Floats, from_afar: bool = False) -> Floats | None:
        """The best feasible design on the way down from `start`."""
        allowance = DESCENT_STEPS * self.step_cost * (8 if self.stepped else 1 if self.is_thorough else 0.5)
        with inner_run(self.run, allowance) as inner:
            memory = self.memory_for(aim, start, inner)
            if self.stepped:
                LocalSearch(memory, Basins(self.space)).refine(start, relax=bool(inner.rng.integers(2)))
            else:
                if from_afar and self.strides:
                    start = stride(Scaling(memory, start, self.continuous)).design
                self._descend_smoothly(memory, start)
        return inner.leader if inner.history else None

    def strode(self, start: Floats) -> Floats:
        """A design far below `start` in the objectives, if one lies that way; it may break a limit."""
        values = self.values_of(start)
        aim = self.aim(
            np.array([float(not each.constraints) for each in self.problem.measures]), values, values
        )
        with inner_run(self.run, DESCENT_STEPS * self.step_cost) as inner:
            memory = self.memory_for(aim, start, inner)
            return stride(Scaling(memory, start, self.continuous)).design
        return start

    def fan_out(self, design: Floats) -> None:
        """Analyse designs along the tangents of the front at this one, as far as they go."""
        values = self.values_of(design)
        aim = self.aim(np.zeros(len(values)), values, values)
        with inner_run(self.run, DESCENT_STEPS * self.step_cost) as inner:
            model = LinearModel(Scaling(self.memory_for(aim, design, inner), design, self.continuous))
            slopes = model.gradients.inequalities[-len(values) :]
            designs = np.vstack([model.ladder(slope, ALONG, slice(-len(values))) for slope in slopes])
            model.scaling.memory.evaluate(designs)

    def corrected(self, design: Floats, afresh: bool = True) -> Floats | None:
        """A feasible design close to one that just breaks its limits."""
        aim = self.aim(np.eye(len(self.archive.spread))[0])
        with inner_run(self.run, 3 * self.space.size + 30) as inner:
            memory = self.memory_for(aim, design, inner)
            point = Point.at(design[None], memory.evaluate(design[None]))
            gaps = np.abs(self.space.encode(self._differentiated) - self.space.encode(design)).max(axis=1)
            alike = (self._differentiated == design)[:, ~self.continuous].all(axis=1)
            known = self._differentiated[alike][np.argsort(gaps[alike])[:1]]
            point = self._restored(memory, known[0] if len(known) else design, point)
            for _ in range(2 * afresh):
                point = self._restored(memory, point.design, point)
        return inner.leader if inner.history else None

    def state(self) -> State:
        parts = {name: getattr(self, name).state() for name in PARTS}
        return parts | {"differentiated": self._differentiated}

    def restore(self, state: State) -> None:
        for name in PARTS:
            getattr(self, name).restore(state[name])
        self._differentiated = state["differentiated"]

    def _descend_smoothly(self, memory: Memory, start: Floats) -> None:
        """The last digits are not worth the analyses that they would take at every design of a front."""
        iterates = [Point.at(start[None], memory.evaluate(start[None]))]
        settled = SETTLED if self.is_thorough else 10 * SETTLED

        def has_settled(point: Point) -> bool:
            iterates.append(point)
            costs = [each.cost for each in iterates[-3:]]
            return max(costs) - min(costs) < settled and point.violation < settled

        if descend(self._scaling(memory, start), is_known=has_settled).abandoned:
            self._restored(memory, iterates[-2].design, iterates[-1])

    def _restored(self, memory: Memory, origin: Floats, point: Point) -> Point:
        """Step towards the inside of the limits, by the gradients at `origin`."""
        scaling = self._scaling(memory, origin)
        if not point.violation or not scaling.size or (point.design != origin)[~scaling.free].any():
            return point
        gradients = gradients_at(scaling, scaling.point(np.zeros(scaling.size)))
        if not gradients.exact and not (self._differentiated == origin).all(axis=1).any():
            self._differentiated = np.vstack([self._differentiated[1 - MOST_DIFFERENTIATED :], origin])
        eased = replace(gradients, inequalities=gradients.inequalities / OVERSHOOT)
        return restore_feasibility(scaling, point, eased)

    def _scaling(self, memory: Memory, origin: Floats) -> Scaling:
        memory.space = self._smooth_space
        free = self.continuous & (origin >= memory.space.lower)
        return Scaling(memory, origin, free, self.problem.original.proportional)


def _finish(search: Search) -> None:
    while search.step() is None:
        pass
