"""The tuned constants of the kernels, which numba compiles in. Lengths are in item sizes."""

# The overlap penalty.
NEIGHBOUR_SKIN = 0.2  # pairs this near are listed; the list holds until an item has moved half as far
FEW_CORNERS = 8  # a piece with more is worth a quick test before its corners are summed
# When places are compared, overlaps shallower than this count by their depth and not its square. Otherwise a
# slot that is slightly too narrow looks all but free, and traps item after item.
SHALLOW_DEPTH = 0.05

# One descent by L-BFGS.
LONGEST_MOVE = 0.4  # of an item, in one step
MOST_STEPS = 300
STALL_STEPS = 6  # it has stalled when so many steps gain less than the share below
STALL_GAIN = 0.003
CATCH_UP_GAINS = 8  # it is given up when so many such gains would not bring it below its rival

# Basin hopping.
TEMPERATURE = 0.05  # the share by which a hop that is kept may typically raise the penalty
PLACES_IN_A_BATCH = 16  # tried for an item that is moved; the best is then eased
INSERTION_BATCHES = 6  # tried for an item that is added

# Tabu search.
RANDOM_MOVE_CHANCE = 0.005  # of forcing in any candidate at all
