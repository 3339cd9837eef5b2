"""The tuned constants of the kernels, which numba compiles in.

Lengths are in sizes of the part that moves, or else of an average part.
"""

# Overlap.
MITRE_WASTE = 0.004  # a corner of a gap that wastes more than this is bevelled
ROOT_WEIGHT = 0.15  # times the root of a depth, so that a few deep overlaps beat many slight ones

# Pattern search for one part's place.
FIRST_RADIUS = 0.35  # of the star of places about where it lies
SHRINK_AFTER_GAIN = 0.9  # of that radius
SHRINK_AFTER_MISS = 0.25
COARSE = 0.04  # how closely a place is found at first
FINE = 0.003  # and in the end
COARSE_CUTOFF = 4.0  # a place is refined only if its overlap is below so many times the rival's
FINE_CUTOFF = 1.3  # likewise, for the fine search

# Jumps to another pose and window, which is scanned tile by tile.
JUMP_CHANCE = 0.5
CLOSE_SHARE = 0.25  # of the jumps, which stay near where the part lies
TILE = 1.3  # its side
JUMP_TILES = 40.0  # the area of a window
CLOSE_TILES = 3.9  # and of one close by
FEW_POSES = 16  # a part with more is also rocked a little
MOST_TRIALS = 500  # to find a pose that fits some sheet

# Construction.
SLANT = 1 / 30  # what a distance across the sheet counts for, against one along it
NEARLY_CLEAR = 0.1  # an overlap that a finer search may remove

# Guided local search.
LEAST_GROWTH = 1.1  # of the weight of a pair that overlaps, in one sweep
MOST_GROWTH = 1.6  # that of the pair that overlaps most
DECAY = 0.995  # of every other weight
PROGRESS = 0.98  # a sweep is idle unless it brings the overlap below this share of the least

# Relaxation of all parts at once.
RELAXING_SHARE = 0.12  # of a separation's work
RELAXING_GAIN = 0.2  # the share of its energy that it must keep losing
NEIGHBOUR_SKIN = 0.12  # pieces this near are listed; the list holds until a part has moved half as far
LONGEST_MOVE = 0.25  # of a part, in one step

# Tiling: what a length of shared edge counts for. Slanted edges and whole edges seldom match by chance.
SLANTED_EDGE_WEIGHT = 3.0
WHOLE_EDGE_WEIGHT = 2.0
TILING_NOISE = 0.6  # the greatest random share that is added to it
