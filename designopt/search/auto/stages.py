"""The stages of `auto`. To add one, write its function and list it in `STAGES`."""

import numpy as np

from ..local.axes import scan_axes
from ..local.surface import search_surface, suits_surface
from ..swarm_setup import starting_designs
from .rounds import Rounds, Stage
from .sampling import BATCH, latin_hypercube, near_middle, perturb, run_swarm

MANY_BASINS = 20
MOST_BARREN_GENERATIONS = 10  # in one turn, with no design that is new
SHARPEN_AFTER = 30  # evaluations for each variable
CLEARANCE = 0.05  # a start nearer than this to an earlier start or optimum would repeat it


def _sample(search: Rounds) -> None:
    """Find starts for the descents, with a fresh swarm."""
    given = search.starts[:0] if search.effort.round else starting_designs(search.evaluator.problem)
    seeds = given
    if not (search.effort.round or len(given) or search.local_search.stepped):
        seeds = near_middle(search.space, search.run.rng)
    if search.values["stages"] == "refinement":
        found = latin_hypercube(search.space, BATCH, search.run.rng)
        search.memory.evaluate(found[:1])
    else:
        found = run_swarm(search.memory, search.values, search.effort.round_length, seeds)
    search.starts = np.vstack([given, found])


def _descend(search: Rounds) -> bool:
    """Refine the best start that lies clear of earlier starts and optima."""
    while len(search.starts):
        design, search.starts = search.starts[0], search.starts[1:]
        if search.basins.clearance(design) > (0 if np.array_equal(design, search.best.design) else CLEARANCE):
            search.refine(design)
            return True
    return False


def _fit(search: Rounds) -> None:
    if suits_surface(search.space):
        search_surface(search.memory)


def _hop(search: Rounds) -> bool:
    """Basin hopping: where there are several optima, good ones tend to lie near the best."""
    if search.effort.basins < 2 and not search.local_search.stepped:
        return False
    search.refine(perturb(search.space, search.best.design, search.run.rng), relax=False)
    return True


def _evolve(search: Rounds) -> None:
    """Run the population for as long as its credit lasts, once descents alone have had their chance."""
    effort, run, evolution = search.effort, search.run, search.evolution
    wanted = search.has_budget or search.is_rough or effort.basins >= MANY_BASINS
    first_round = 0 if search.evaluator.noise else 5 if search.is_rough else 8
    if not wanted or effort.round < first_round or not evolution.suits(search.best):
        return
    end, barren = run.evaluations + effort.credits[effort.stage], 0
    while run.evaluations < end and barren < MOST_BARREN_GENERATIONS:
        before = run.evaluations
        evolution.advance(search.best, search.basins.costs.min(initial=np.inf))
        barren += run.evaluations == before
    if not run.gradients:  # it gains only as it settles; but with gradients, descents are far cheaper
        least = 0.3 if len(search.best.inequalities) and effort.basins < 3 else 1.0
        effort.weights[effort.stage] = max(effort.weights[effort.stage], least)


def _polish(search: Rounds) -> bool:
    """Descend from a best design that no descent has converged at, or else win its last digits."""
    best, local_search, run = search.best, search.local_search, search.run
    if best.cost >= local_search.sharpened and not search.evaluator.noise:
        return False
    due = best.is_limited or run.evaluations >= SHARPEN_AFTER * search.space.size
    if local_search.is_unconverged(best):
        search.refine(best.design)
        if not best.violation and search.best.cost < best.cost - abs(best.cost) / 2:
            search.effort.charge = 0.0  # it is still falling fast, as from a plateau
            return True
    elif (search.has_budget or run.settings.target is not None) and due and local_search.can_sharpen(best):
        local_search.sharpen(best)
    return False


def _scan(search: Rounds) -> None:
    """Coordinate search, to full depth where descents fail. Active limits would block the way."""
    best, rough = search.best, search.is_rough
    effort, size = search.effort, search.space.size
    samples = BATCH * int(np.clip(effort.round // 2, 2, 8))
    too_long = samples * size > max(search.run.evaluations, 64)
    if (best.is_limited and not rough) or too_long or search.noise_watch.is_random:
        return
    levels = int(np.clip(effort.round_length / size / 2, 3, 40)) if rough else 2
    found = scan_axes(search.memory, best, samples, levels)
    if found.cost < best.cost - 1e-6 * abs(best.cost) and not rough:
        search.local_search.refine(found.design, relax=False)


STAGES = (
    Stage(_sample, 0.5, first_rounds=8),
    Stage(_descend, 1.0),
    Stage(_fit, 3.0),
    Stage(_hop, 0.5),
    Stage(_evolve, 8.0),
    Stage(_polish, 0.3),
    Stage(_scan, 1.0),
)
