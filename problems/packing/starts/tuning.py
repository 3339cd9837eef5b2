"""The tuned constants of the starting layouts. Lengths are in item sizes."""

from dataclasses import dataclass


@dataclass(frozen=True)
class GridTuning:
    """Block patterns and candidate positions, both of which lie on sums of the item's sides."""

    most_frames: int = 2
    nearly_a_box: float = 0.88  # an item that fills this much of its box is treated as the box

    # Block patterns.
    nearly_a_rectangle: float = 0.8  # the share of its box that the region must fill
    most_sums: int = 400  # along one axis
    pinwheel_work: float = 1.5e10  # shared among the rectangles, most of which need far less

    # Candidate positions, and the tabu search among them.
    most_positions: int = 400  # along one axis
    most_candidates: int = 12_000
    most_clashes: int = 12_000_000
    tabu_work: float = 1.5e8  # candidates looked at, in one search
    tabu_steps_per_candidate: int = 150

    # The exact model.
    most_exact_candidates: int = 1200  # with more, the solver's first node takes many seconds
    most_exact_entries: int = 50_000  # with more, its presolve takes seconds and ignores the clock
    exact_nodes: int = 200


@dataclass(frozen=True)
class LatticeTuning:
    """Dense lattices, and how each is laid over the region."""

    # The offsets that are tried between the two items of a pair.
    pair_work: int = 600  # offsets times corners of the no-fit polygon
    fewest_pair_offsets: int = 6
    most_pair_offsets: int = 24

    row_directions: int = 6  # the nearest corners of the no-fit polygon, towards which a row may run
    kept_of_each_kind: int = 3  # the densest lattices

    # Tightening a lattice by linear programming.
    most_tightened_pieces: int = 6  # convex pieces of the item
    tightening_rounds: int = 4
    tightening_step: float = 0.15

    # Sliding a lattice to where the most items fall inside the region.
    point_tests: int = 150_000  # for one lattice at one angle
    fewest_shifts: int = 12
    most_shifts: int = 200
    most_cells: int = 100_000


GRID = GridTuning()
LATTICE = LatticeTuning()
