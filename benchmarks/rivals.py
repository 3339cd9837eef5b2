"""`auto` beside other libraries on the reference cases, by evaluations and by seconds.

Run: python benchmarks/rivals.py [CASE ...] [--seeds N]

Every method calls the same batched analysis, never pays twice for one batch, and stops at the best known
design or after 10,000 analyses. Stock sizes reach the rivals as equal shares of a continuous range.
"""

import argparse
import contextlib
import statistics
import time
import warnings

import cma
import numpy as np
import pygmo
import pymoo.optimize
import scipy.optimize
from auto import GOALS, reference_case, target
from papers_runs import print_table
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.core.problem import Problem as PymooProblem

import designopt

BUDGET = 10_000
CASES = (
    *("truss10", "truss72", "truss200", "truss10_frequency", "truss52_catalogue"),
    *("function_welded_beam", "function_pressure_vessel", "grillage_hatch_cover"),
)
PENALTY = 3  # times the best known cost, for each unit of the worst excess: exact, but not steep


class Done(Exception):
    pass


class Meter:
    """Counts a rival's analyses, and keeps the best feasible allowed design's cost."""

    def __init__(self, problem, name):
        self.problem, self.space, self.name = problem, problem.space, name
        self.evaluations, self.best = 0, np.inf
        self._last = (None, None)

    def __deepcopy__(self, memo):  # pygmo and pymoo copy their problems
        return self

    def analyse(self, designs):
        if np.array_equal(designs, self._last[0]):
            return self._last[1]
        found = self.problem.evaluate(designs)
        cost, excess = np.nan_to_num(found.objective, nan=1e12), np.nan_to_num(found.inequalities, nan=1e6)
        counts = np.where((excess.max(axis=1) <= 1e-9) & self.space.allows(designs), cost, np.inf)
        counts = counts[: BUDGET - self.evaluations]
        hits = np.flatnonzero(counts <= target(self.name))
        self.evaluations += hits[0] + 1 if len(hits) else len(counts)
        self.best = min(self.best, counts.min())
        if len(hits) or self.evaluations >= BUDGET:
            raise Done
        self._last = (designs.copy(), (cost, excess))
        return cost, excess

    def at(self, unit):
        return self.analyse(self.space.decode(np.clip(np.reshape(unit, (-1, self.space.size)), 0, 1)))

    def violation(self, unit):
        return np.maximum(self.at(unit)[1], 0).sum(axis=1)

    def penalised(self, unit):
        cost, excess = self.at(unit)
        return cost + PENALTY * GOALS[self.name]["best"] * excess.max(axis=1, initial=0)


def pymoo_pso(meter, seed):
    class Wrapped(PymooProblem):
        def _evaluate(self, unit, out):
            out["F"], out["G"] = meter.at(unit)[0], meter.violation(unit)

    wrapped = Wrapped(n_var=meter.space.size, n_ieq_constr=1, xl=0.0, xu=1.0)
    pymoo.optimize.minimize(wrapped, PSO(), ("n_eval", 2 * BUDGET), seed=seed)


def pygmo_pso(meter, seed):
    class Wrapped:
        def fitness(self, unit):
            return meter.penalised(unit)

        batch_fitness = fitness

        def get_bounds(self):
            return [0] * meter.space.size, [1] * meter.space.size

    swarm, batch = pygmo.pso_gen(gen=BUDGET, seed=seed), pygmo.bfe(pygmo.member_bfe())
    swarm.set_bfe(batch)
    pygmo.algorithm(swarm).evolve(pygmo.population(Wrapped(), 30, b=batch, seed=seed))


def scipy_evolution(meter, seed):
    # The default population, 15 to a variable, would leave too few generations in this budget.
    scipy.optimize.differential_evolution(
        lambda columns: meter.penalised(columns.T),
        [(0, 1)] * meter.space.size,
        popsize=max(2, 60 // meter.space.size),
        maxiter=BUDGET,
        tol=0,
        polish=False,
        vectorized=True,
        updating="deferred",
        rng=seed,
    )


def cma_es(meter, seed):
    rng, size = np.random.default_rng(seed), meter.space.size
    for restart in range(20):  # each with twice the population
        population = (4 + int(3 * np.log(size))) * 2**restart
        options = {"bounds": [0, 1], "seed": 100 * seed + restart, "verbose": -9, "popsize": population}
        strategy = cma.CMAEvolutionStrategy(rng.random(size), 0.3, options)
        while not strategy.stop():
            asked = strategy.ask()
            strategy.tell(asked, meter.penalised(asked).tolist())


def multistart_slsqp(meter, seed):
    """With the problem's sensitivities where it has them. Stock sizes are relaxed, then rounded both ways."""
    rng, space, scale = np.random.default_rng(seed), meter.space, GOALS[meter.name]["best"]

    def design(unit):
        return space.lower + np.clip(unit, 0, 1) * space.span

    def values(unit):
        cost, excess = meter.analyse(design(unit)[None, :])
        return np.concatenate([cost / scale, -excess[0] - 1e-8])

    slopes_held = {}

    def slopes(unit):
        if unit.tobytes() not in slopes_held:
            slopes_held.clear()
            if exact := meter.problem.sensitivities(design(unit)):
                table = np.vstack([exact.objective / scale, -exact.inequalities]) * space.span
            else:
                table = scipy.optimize.approx_fprime(unit, values, np.where(unit < 0.5, 1e-8, -1e-8))
            slopes_held[unit.tobytes()] = np.ascontiguousarray(table)  # SLSQP ignores strides
        return slopes_held[unit.tobytes()]

    limits = {"type": "ineq", "fun": lambda unit: values(unit)[1:], "jac": lambda unit: slopes(unit)[1:]}
    while True:
        end = scipy.optimize.minimize(
            lambda unit: values(unit)[0],
            rng.random(space.size),
            jac=lambda unit: slopes(unit)[0],
            method="SLSQP",
            bounds=[(0, 1)] * space.size,
            constraints=limits,
            options={"ftol": 1e-10, "maxiter": 300},
        )
        if space.discrete.any():
            rounded_up = design(end.x)
            for column, entries in space.entries.items():
                rounded_up[column] = entries.take(
                    np.searchsorted(entries, rounded_up[column] - 1e-9), mode="clip"
                )
            meter.analyse(np.array([space.snap(design(end.x)), rounded_up]))


def rival(search):
    def run(problem, name, seed):
        meter = Meter(problem, name)
        with contextlib.suppress(Done), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            search(meter, seed)
        return meter.best, meter.evaluations

    return run


def ours(stages):
    def run(problem, name, seed):
        result = designopt.solve(
            problem, seed=seed, max_evaluations=BUDGET, target=target(name), stages=stages
        )
        return (result.objective if result.feasible else np.inf), result.evaluations

    return run


METHODS = {
    "auto": ours("both"),
    "auto, no swarm": ours("refinement"),
    "auto, no refinement": ours("swarm"),
    "multistart SLSQP": rival(multistart_slsqp),
    "cma": rival(cma_es),
    "SciPy DE": rival(scipy_evolution),
    "pygmo PSO": rival(pygmo_pso),
    "pymoo PSO": rival(pymoo_pso),
}


def cells(run, name, seeds):
    problem, outcomes = reference_case(name), []
    for seed in seeds:
        began = time.process_time()
        outcomes.append((*run(problem, name, seed), time.process_time() - began))
    cost, evaluations, seconds = map(statistics.median, zip(*outcomes, strict=True))
    met = sum(outcome[0] <= target(name) for outcome in outcomes)
    gap = f"+{cost / GOALS[name]['best'] - 1:.2%}" if cost < np.inf else "none"
    reached = f"{evaluations:,.0f}" if cost <= target(name) else gap
    return f"{reached} ({met})", f"{seconds:.2f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=CASES)
    parser.add_argument("--seeds", type=int, default=5)
    arguments = parser.parse_args()
    seeds = range(1, arguments.seeds + 1)
    found = {name: [cells(run, name, seeds) for run in METHODS.values()] for name in arguments.cases}
    for part, title in enumerate(("evaluations or gap (runs met)", "CPU seconds")):
        rows = [[name, *(cell[part] for cell in row)] for name, row in found.items()]
        print_table([title, *METHODS], rows)


if __name__ == "__main__":
    main()
