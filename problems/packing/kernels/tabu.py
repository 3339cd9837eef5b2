"""Tabu search for the most candidates of which no two clash, compiled."""

from designopt.model.arrays import Ints

from ...cutting.kernels.compiling import entry_kernel, inner_kernel
from ...cutting.kernels.random_numbers import random_index, uniform
from . import tuning
from .penalty import Indices

CLASHES, FREE_AT, CHOSEN, BEST = range(4)  # rows of the notes kept on each candidate


@inner_kernel
def _gentlest(notes: Ints, step: int) -> int:
    """A candidate that clashes with none of the chosen, or else with one; of those, the longest unused."""
    best, least = -1, 2 << 40
    for candidate in range(notes.shape[1]):
        allowed = notes[CLASHES, candidate] <= 1 and not notes[CHOSEN, candidate]
        if allowed and notes[FREE_AT, candidate] < step:
            rank = (notes[CLASHES, candidate] << 40) + notes[FREE_AT, candidate]
            if rank < least:
                best, least = candidate, rank
    return best


@entry_kernel
def select(
    first: Indices, rivals: Indices, notes: Ints, state: Ints, steps: int, enough: int, in_order: bool
) -> int:
    """Swap candidates in and out, from none. The best set is left in `notes[BEST]`, and its size given.

    The rivals of candidate k are `rivals[first[k]:first[k + 1]]`. `in_order` begins from one corner,
    and not at random.
    """
    total, size, best = notes.shape[1], 0, 0
    for candidate in range(total):
        notes[FREE_AT, candidate] = -candidate if in_order else -random_index(state, total)
    for step in range(1, steps):
        new = _gentlest(notes, step)
        if new < 0 or (notes[CLASHES, new] and uniform(state) < tuning.RANDOM_MOVE_CHANCE):
            new = random_index(state, total)
        if notes[CHOSEN, new]:
            continue
        for k in range(first[new], first[new + 1]):
            old = rivals[k]
            notes[CLASHES, old] += 1
            if notes[CHOSEN, old]:
                notes[CHOSEN, old], notes[FREE_AT, old], size = 0, step + 3 + random_index(state, 8), size - 1
                for j in range(first[old], first[old + 1]):
                    notes[CLASHES, rivals[j]] -= 1
        notes[CHOSEN, new], size = 1, size + 1
        if size > best:
            best = size
            for candidate in range(total):
                notes[BEST, candidate] = notes[CHOSEN, candidate]
            if best >= enough:
                break
    return best
