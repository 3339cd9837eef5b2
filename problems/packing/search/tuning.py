"""The tuned constants of the default packing search, apart from its kernels' and its starting layouts'.

Work is counted by the kernels, so that no decision depends on the clock. A unit of it takes some 20 ns.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class GrowthTuning:
    """The search for one more item."""

    # Starting layouts.
    lattices: int = 24
    tabu_searches: int = 3  # in each frame
    most_filled: int = 450  # convex pieces in all; beyond this a lattice beats placing items one by one
    kept_starts: int = 8  # the fullest, as seeds for later swarms

    # Whether an attempt moves the whole layout, or a window of it.
    fewest_for_windows: int = 50  # items
    most_for_whole: int = 120  # items
    windows: int = 20  # failures in a row, after which the whole layout is attempted
    window_items: tuple[int, int] = (7, 40)  # the fewest and the most
    void_samples: int = 40  # points at most, of which the emptiest is a window's centre
    spots: int = 4000  # random points, at which an item may be put
    empty_seed_share: float = 0.7  # of the fresh particles, which begin from no layout at all

    # The swarm of one attempt.
    particles: int = 12  # unless the case sets them
    whole_patience: int = 3  # iterations without progress that end it
    window_patience: int = 3
    progress: float = 0.98  # a violation must fall below this share of the least so far
    spliced_share: float = 0.8  # of the moves, which join a particle's layout with another's
    splices: int = 10  # tried for one move

    # The work of one local step, for each convex piece of each item.
    work_per_piece: int = 7_000
    work_per_piece_if_free: int = 15_000  # where the item turns freely
    most_step_work: int = 1_500_000
    completion_steps: int = 10  # the work of filling up a seed, in local steps

    # A run with no budget ends when this much work, within these counts of layouts, has added no item.
    idle_work: float = 4e8
    idle_layouts: tuple[int, int] = (500, 2000)


@dataclass(frozen=True)
class GatheringTuning:
    """The bisection that gathers a quantity on the least length of the region."""

    precision: float = 0.004  # of the length used
    most_trials: int = 12
    iterations: int = 36  # of the swarm, in one trial, once the starting layouts have failed


GROWTH = GrowthTuning()
GATHERING = GatheringTuning()
