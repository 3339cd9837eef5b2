"""Where `auto` gets its starts: runs of the swarm, and perturbations of the best design."""

import numpy as np
from numpy.typing import ArrayLike

from ...model.arrays import Floats
from ...model.space import DesignSpace
from ..context import SearchContext
from ..feasibility import FEASIBILITY_PARAMETERS
from ..local.scaling import BOUNDLESS
from ..swarm.engine import Swarm

BATCH = 8  # swarms come in multiples of this, to keep workers evenly busy
FEW_VARIABLES = 4  # one batch covers so few well enough
LARGEST_SWARM = 40
METHOD = "local-constriction"


def fresh_swarm(search: SearchContext, particles: int, iterations: int, starts: ArrayLike = ()) -> Swarm:
    """The swarm that `auto` explores with, ranking designs as the user's parameters say."""
    names = [parameter.name for parameter in FEASIBILITY_PARAMETERS]
    ranking = {name: search.parameters.get(name) for name in names}
    return Swarm(
        search.space,
        METHOD,
        seed=search.rng,
        starts=starts,
        iterations=iterations,
        particles=particles,
        **ranking,
    )


def run_swarm(search: SearchContext, length: float, starts: Floats) -> Floats:
    """Run a fresh swarm for about `length` evaluations; give its particles' best designs, best first."""
    run = search.run
    size = int(np.clip(BATCH * round(np.sqrt(2 * length) / BATCH), BATCH, LARGEST_SWARM))
    particles = search.parameters.get("particles", size)
    iterations = max(round(length / particles), 1)
    starts = np.vstack([starts, latin_hypercube(search.space, max(particles - len(starts), 0), run.rng)])
    swarm = fresh_swarm(search, len(starts), iterations, starts)
    for _ in range(iterations):
        scores = search.scores(swarm.ask())
        swarm.tell(scores.cost, scores.violation)
        run.end_iteration()
    bests = swarm.personal_bests
    order = np.lexsort((bests.cost, bests.violation))
    return bests.x[order[np.isfinite(bests.cost[order])]]


def latin_hypercube(space: DesignSpace, count: int, rng: np.random.Generator) -> Floats:
    strata = rng.permuted(np.tile(np.arange(count), (space.size, 1)), axis=1).T
    return space.decode((strata + rng.random(strata.shape)) / max(count, 1))


def near_middle(space: DesignSpace, rng: np.random.Generator) -> Floats:
    """The design least far from an unknown optimum; but not the very centre, which is often a saddle."""
    boundless = (space.lower < -BOUNDLESS) & (space.upper > BOUNDLESS)
    if space.size <= FEW_VARIABLES and not boundless.any():
        return np.empty((0, space.size))
    unit = rng.uniform(0.48, 0.52, (1, space.size))
    return np.where(boundless, 50 * (unit - 0.5), space.decode(unit))


def perturb(space: DesignSpace, design: Floats, rng: np.random.Generator) -> Floats:
    """A design that keeps much of this one: a few variables drawn anew, or all of them moved a little."""
    unit = space.encode(design)
    if rng.random() < 0.5:
        redrawn = rng.permutation(space.size)[: rng.integers(1, space.size // 3 + 2)]
        unit[redrawn] = rng.random(len(redrawn))
    else:
        unit += rng.normal(size=space.size) * 10 ** rng.uniform(-2.0, -0.7)
    return space.decode(np.clip(unit, 0.0, 1.0))
