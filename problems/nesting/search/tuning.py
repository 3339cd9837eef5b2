"""The tuned constants of the nesting search, apart from those of its kernels.

Lengths are in sizes of an average part. Work is counted by the kernels, so that no decision depends on the
clock. A unit of it takes some 20 ns.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class PoseTuning:
    """How finely the search takes the shapes and their angles."""

    draws: int = 240  # poses to choose from at random, for each shape
    free_angles: tuple[int, int] = (72, 360)  # the fewest and the most, for a part that turns freely
    free_corners: int = 400_000  # so many angles that all poses have about this many corners
    few_corners: int = 12  # of an outline or a hole: one with few is left alone
    most_corners: int = 48
    corner_loss: float = 1.5e-3  # the share of a part's area that losing one hollow corner may cost
    splits: int = 150  # trials of a split into convex pieces, shared among the shapes
    most_holes: int = 6  # of one part, in which others may be placed
    overlap_scale_power: float = 0.8  # a part's overlap counts by its size to this power


@dataclass(frozen=True)
class ConstructionTuning:
    """The first nests: parts placed one by one, and sheets tiled corner to corner."""

    quick_reach: float = 20.0  # how far back along a sheet a quick construction looks
    stocks_tried: int = 3  # of the best value, and as many of the cheapest that might take all the rest
    largest_key: float = 2.0  # a swarm's key weighs a part's area by up to e to this power

    # Tiling.
    most_tilings: int = 12
    full_sheet: float = 0.985  # the share of a sheet that its tiles must cover
    promising_sheet: float = 0.9  # a share that earns the full patience
    tiling_patience: int = 15_000_000  # work without a full sheet
    most_tiled_corners: int = 8000  # of all poses
    most_tiles_on_a_sheet: int = 40
    most_tiled_sheets: int = 60


@dataclass(frozen=True)
class AttemptTuning:
    """What a walker tries next."""

    restock_share: float = 0.25  # of the attempts: cheaper sheets
    transfer_share: float = 0.4  # of the rest: a part leaves the last sheet
    most_stocks_tried: int = 12  # for cheaper sheets
    most_further_parts: int = 80  # on the further sheets that take part

    # Shortening the last sheet. Steps and gains are shares of its length.
    least_step: float = 0.004
    most_step: float = 0.012
    longest_step: float = 0.4  # as a length
    least_gain: float = 3e-4  # a layout this much shorter is taken, even short of the step
    cut_share: float = 0.2  # of the attempts: shortened at a cut, and not all along
    fine_share: float = 0.4  # of the attempts: a fine step, which is tried only once
    fine_step: float = 0.15  # of an ordinary step
    most_moving: int = 200  # of a longer row of parts, only those in a window move
    window_parts: int = 45


@dataclass(frozen=True)
class WalkerTuning:
    """How long a walker keeps to an attempt, and to its layout."""

    patience: int = 400  # idle sweeps that end a separation
    short_patience: int = 120  # likewise, in an attempt that is made only once
    retries: int = 3  # of one attempt, and so many more for each that has failed in a row
    most_retries: int = 30
    retry_tolerance: float = 1.03  # with each retry, a miss may overlap this much more and be taken up
    attempt_work: int = 20_000  # what Python spends on one

    # The factor on the next step. It falls with each failure in a row, and rises after a quick success.
    step_decay: float = 0.7
    least_step_factor: float = 0.3
    most_step_factor: float = 8.0
    quick_sweeps: int = 30

    # The failures in a row after which a walker restarts.
    first_restarts_after: int = 7  # the first walker, from the best nest
    other_restarts_after: int = 3  # any other walker, from the best nest
    close_restarts_after: int = 4  # from a start of its own that has come close to the best nest
    far_restarts_after: int = 2  # from one that has not
    close: float = 1.01  # as a ratio of the stock used

    # Compaction.
    squeeze: int = 40  # times the precision
    longest_squeeze: float = 0.05
    most_squeezes: int = 14
    most_squeezed_parts: int = 200


@dataclass(frozen=True)
class PopulationTuning:
    """The rounds of the population, and when they end."""

    most_walkers: int = 64
    memory: float = 600e6  # bytes for all walkers, unless `particles` asks for more
    round_work: int = 3_000_000  # of each walker, at least
    round_work_per_part: int = 15_000
    work_per_second: int = 40_000_000  # to cut the last round short before a time limit

    # With no budget, or with the cost proven least, a search ends once its later half has gained nothing.
    least_gain: float = 1e-3  # of the stock that is used up
    idle_work_per_part: int = 4_000_000  # the least patience
    gathering_work_per_part: int = 1_500_000  # likewise, once only the remnant can gain
    longest_work: int = 3_000_000_000
    negligible_waste: float = 2e-3  # of the last sheet: an optimal nest with less ends the search at once


POSES = PoseTuning()
CONSTRUCTION = ConstructionTuning()
ATTEMPTS = AttemptTuning()
WALKER = WalkerTuning()
POPULATION = PopulationTuning()
