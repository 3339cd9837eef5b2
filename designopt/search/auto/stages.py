"""The stages of `auto`. To add one, write its function and give it a share in `STAGES`."""

import math

import numpy as np

from ..context import Enumeration, SearchContext
from ..local.axes import scan_axes
from ..local.surface import search_surface, suits_surface
from ..portfolio import Stage, Turn
from ..start import starting_designs
from .rounds import Rounds, Share
from .sampling import BATCH, latin_hypercube, near_middle, perturb, run_swarm

FEW_DESIGNS = 200  # so few are all analysed
MANY_BASINS = 20
MOST_BARREN_GENERATIONS = 10  # in one turn, with no design that is new
SHARPEN_AFTER = 30  # evaluations for each variable
CLEARANCE = 0.05  # a start nearer than this to an earlier start or optimum would repeat it


def default_stages(search: SearchContext) -> list[Stage]:
    """What `auto` does for any problem."""
    swarm_alone = search.parameters["stages"] == "swarm"
    shares = [STAGES[0]._replace(first_rounds=math.inf)] if swarm_alone else STAGES
    return [Enumeration(search, min(FEW_DESIGNS, search.run.search_budget)), Rounds(search, shares)]


def _sample(rounds: Rounds) -> Turn:
    """Find starts for the descents, with a fresh swarm. The first swarm holds the designs already known."""
    search = rounds.search
    given = seeds = np.empty((0, search.space.size))
    if not rounds.round:
        given = seeds = starting_designs(search.problem, start=search.best_design)
        if not (len(given) or rounds.space.has_steps):
            seeds = near_middle(search.space, search.rng)
    if search.parameters["stages"] == "refinement":
        found = latin_hypercube(search.space, BATCH, search.rng)
        search.scores(found[:1])
    else:
        found = run_swarm(search, rounds.length, seeds)
    rounds.multistart.offer_starts(np.vstack([given, found]))
    return Turn.FINISHED


def _descend(rounds: Rounds) -> Turn:
    """Refine the best start that lies clear of earlier starts and optima."""
    multistart = rounds.multistart
    while len(multistart.starts):
        design = multistart.next_start()
        is_best = np.array_equal(design, rounds.search.best.design)
        if multistart.basins.clearance(design) > (0 if is_best else CLEARANCE):
            rounds.refine(design)
            return Turn.WORKED
    return Turn.IDLE


def _fit(rounds: Rounds) -> Turn:
    """Search stock designs on a response surface."""
    if not suits_surface(rounds.space):
        return Turn.IDLE
    search_surface(rounds.search)
    return Turn.FINISHED


def _hop(rounds: Rounds) -> Turn:
    """Basin hopping: where there are several optima, good ones tend to lie near the best."""
    if rounds.multistart.basins_met < 2 and not rounds.space.has_steps:
        return Turn.IDLE
    rounds.refine(perturb(rounds.space, rounds.search.best.design, rounds.search.rng), relax=False)
    return Turn.WORKED


def _evolve(rounds: Rounds) -> Turn:
    """Run the population for as long as its credit lasts, once descents alone have had their chance."""
    search, run, multistart = rounds.search, rounds.run, rounds.multistart
    wanted = run.has_budget or multistart.is_rough or multistart.basins_met >= MANY_BASINS
    first_round = 0 if search.evaluator.noise else 5 if multistart.is_rough else 8
    if not wanted or rounds.round < first_round or not rounds.evolution.suits(search.best):
        return Turn.IDLE
    end, barren = run.evaluations + rounds.account.credit, 0
    while run.evaluations < end and barren < MOST_BARREN_GENERATIONS:
        before = run.evaluations
        rounds.evolution.advance(search.best, multistart.basins.costs.min(initial=np.inf))
        barren += run.evaluations == before
    if not run.gradients:  # it gains only as it settles; but with gradients, descents are far cheaper
        rounds.keep_weight(0.3 if len(search.best.inequalities) and multistart.basins_met < 3 else 1.0)
    return Turn.FINISHED


def _polish(rounds: Rounds) -> Turn:
    """Descend from a best design that no descent has converged at, or else win its last digits."""
    search, run, local_search = rounds.search, rounds.run, rounds.multistart.local_search
    best = search.best
    if best.cost >= local_search.sharpened and not search.evaluator.noise:
        return Turn.IDLE
    due = best.is_limited or run.evaluations >= SHARPEN_AFTER * search.space.size
    if local_search.is_unconverged(best):
        rounds.refine(best.design)
        if not best.violation and search.best.cost < best.cost - abs(best.cost) / 2:
            rounds.waive_price()  # it is still falling fast, as from a plateau
            return Turn.WORKED
    elif (run.has_budget or run.settings.target is not None) and due and local_search.can_sharpen(best):
        local_search.sharpen(best)
    return Turn.FINISHED


def _scan(rounds: Rounds) -> Turn:
    """Coordinate search, to full depth where descents fail. Active limits would block the way."""
    multistart, best, size = rounds.multistart, rounds.search.best, rounds.space.size
    rough = multistart.is_rough
    samples = BATCH * int(np.clip(rounds.round // 2, 2, 8))
    too_long = samples * size > max(rounds.run.evaluations, 64)
    if (best.is_limited and not rough) or too_long or multistart.noise_watch.is_random:
        return Turn.IDLE
    levels = int(np.clip(rounds.length / size / 2, 3, 40)) if rough else 2
    found = scan_axes(rounds.search, best, samples, levels)
    if found.cost < best.cost - 1e-6 * abs(best.cost) and not rough:
        multistart.local_search.refine(found.design, relax=False)
    return Turn.FINISHED


STAGES = (
    Share(_sample, 0.5, first_rounds=8),
    Share(_descend, 1.0),
    Share(_fit, 3.0),
    Share(_hop, 0.5),
    Share(_evolve, 8.0),
    Share(_polish, 0.3),
    Share(_scan, 1.0),
)
