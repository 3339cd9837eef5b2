"""Random numbers for kernels, from a generator whose state is the first entry of an array."""

from designopt.model.arrays import Ints

from .compiling import inlined_kernel

RANDOM = 0


@inlined_kernel
def uniform(state: Ints) -> float:
    """The next number of a linear congruential generator (that of drand48)."""
    state[RANDOM] = (state[RANDOM] * 25214903917 + 11) & (2**48 - 1)
    return float(state[RANDOM] / 2**48)


@inlined_kernel
def random_index(state: Ints, count: int) -> int:
    return int(uniform(state) * count)
