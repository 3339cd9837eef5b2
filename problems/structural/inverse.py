"""Solving a formula for the load or the usage factor at which it is just met, for whole arrays at once.

Nothing here knows any formula, so a formula needs no inverse of its own. scipy's `find_root` does the same
job, but its overhead for each step is several times the cost of these formulas.
"""

from collections.abc import Callable

import numpy as np

from designopt.model.arrays import Floats, Ints

Utilisations = Callable[[Floats], Floats]

MOST_STEPS = 200
SECANT_STEPS = 10  # after so many, every other step halves the bracket, which also finds a jump
LEAST_SCALE = 0.3  # of the excess at an end that stays; with less, a flat stretch stalls the method
USAGE_TOLERANCE = 1e-14  # so that finite differences of the least usage factor are smooth


@np.errstate(divide="ignore", invalid="ignore")  # an entry that is solved exactly has no excess
def crossing(
    of_entries: Callable[[Ints], Utilisations],
    passing: tuple[Floats, Floats],
    failing: tuple[Floats, Floats],
    level: float,
    tolerance: float,
) -> Floats:
    """Where the utilisation reaches `level`, by the regula falsi of Anderson and Björck.

    The utilisation at the answer is never more than `tolerance` below the level.

    Args:
        of_entries: Gives the formula of the entries at these positions, as a function of the unknown.
        passing: The unknowns at one end of the bracket, and the utilisations there.
        failing: Those at the other end.
    """
    kept, latest = passing[0], failing[0]
    kept_excess, excess = passing[1] - level, failing[1] - level
    answers, entries = latest.copy(), np.arange(len(latest))
    utilisations, unsolved = of_entries(entries), np.ones(len(entries), bool)
    for step in range(MOST_STEPS):
        late = step >= SECANT_STEPS
        share = 0.5 if late and step % 2 else excess / (excess - kept_excess)
        trial = latest + (kept - latest) * share * unsolved
        trial_excess = utilisations(trial) - level
        unsolved &= np.abs(trial_excess) > tolerance
        if not (late or unsolved.any()):
            answers[entries] = trial
            break
        # An end that stays has its excess scaled down, so that the next trial falls nearer to it.
        ratio = trial_excess / excess
        crossed = ratio < 0
        kept_excess = np.where(crossed, excess, kept_excess * np.fmax(1 - ratio, LEAST_SCALE))
        kept = np.where(crossed, latest, kept)
        latest, excess = trial, trial_excess
        if late:
            unsolved &= np.abs(latest - kept) > tolerance * np.abs(latest)
        if 2 * np.count_nonzero(unsolved) <= len(entries) or step == MOST_STEPS - 1:
            answers[entries] = np.where(excess < -tolerance, kept, latest)
            rest = np.flatnonzero(unsolved)
            if not len(rest):
                break
            entries, kept, latest = entries[rest], kept[rest], latest[rest]
            kept_excess, excess, unsolved = kept_excess[rest], excess[rest], unsolved[rest]
            utilisations = of_entries(entries)
    return answers


def bounded(utilisations: Floats) -> Floats:
    """The same near one, but below two. A formula that has a pole is solved in far fewer steps so."""
    return 2 - 2 / (1 + utilisations**2)


def least_usage(utilisations: Callable[[Floats | float], Floats]) -> Floats:
    """The share of the usage factor at which `utilisations`, a function of that share, are one.

    It is solved for the share's reciprocal, with which a utilisation rises from zero.
    """
    found = utilisations(1.0)
    factors = np.ones(found.shape)
    for _ in range(MOST_STEPS):
        short = (found > 0) & (found < 1)
        if not short.any():
            break
        factors[short] /= found[short] ** 2 * (1 - USAGE_TOLERANCE)
        found = utilisations(1 / factors)
    loaded = np.flatnonzero(found > 0)

    def of_entries(entries: Ints) -> Utilisations:
        def at_factors(trial: Floats) -> Floats:
            factors.flat[loaded[entries]] = trial
            return bounded(utilisations(1 / factors).flat[loaded[entries]])

        return at_factors

    zeros = np.zeros(len(loaded))
    failing = factors.flat[loaded], bounded(found.flat[loaded])
    shares = found.copy()
    shares.flat[loaded] = 1 / crossing(of_entries, (zeros, zeros), failing, 1.0, USAGE_TOLERANCE)
    return shares
