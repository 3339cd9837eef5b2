"""The arrays that the kernels work on. Lengths are in sizes of an average part.

A pose is a part at one angle, mirrored or not, as convex pieces about its centroid. A body is a part in a
pose, or a convex piece of what a sheet lacks of its bounding box. Sheets lie side by side in one plane.
A layout has a row for each body, the parts first.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from designopt.model.arrays import Floats, Ints

from .lanes import Singles

X, Y, POSE, SHEET = range(4)  # columns of a layout; a part that is not placed has the sheet -1
NORMAL_X, NORMAL_Y, HEADING = range(2, 5)  # further columns of a corner, for the edge that leaves it
# Columns of a pose: its true box, a box round all that it may touch, the root of its area, the clearance
# that others keep from it, and what its overlap counts for.
REACH, SIZE, GAP, OVERLAP_SCALE = 4, 8, 9, 10
NEAR_X, NEAR_Y, WEIGHT = range(4, 7)  # rows of the neighbours, after their boxes
TARGET, ENOUGH = range(2)  # the sheets' boxes: those to work in, and those that would be a gain already
# Entries of the tally, after the random generator, and of the gauges.
WORK, SWEEPS, IDLE, WEIGHTED, COLLISIONS, ZONES, NEIGHBOURS, CONTACTS, PATIENCE = range(1, 10)
LEAST, PROMISING, CREDIT, SLACK, TOUCHING = range(5)
HUGE = 1e30

Box = tuple[float, float, float, float]  # left, bottom, right, top
Counts = NDArray[np.int32]
Indices = NDArray[np.uint32]  # unsigned, so that compiled code need not allow for negative indices


class PoseArrays(NamedTuple):
    """What no search changes."""

    corners: Floats  # each piece's, anticlockwise from the edge of least heading
    pieces: Counts  # the first corner, the end, and the first corner once the piece is given a half turn
    piece_boxes: Floats
    spans: Counts  # each pose's first piece and end, and the first and number of its part's poses
    poses: Floats
    draws: Counts  # for each shape, the poses to try at random, the likelier ones several times
    shapes: Counts  # of each part


class ZoneArrays(NamedTuple):
    """A cache of no-fit polygons, each a set of convex zones, and the neighbours of the moving part."""

    keys: Ints  # a hash table: the pair of poses, and its first zone and end
    boxes: Singles
    first_plane: Indices
    planes: Singles  # normal and offset
    near: Singles
    near_zones: Counts  # first zone, end, and the body
    patterns: Singles  # rows of x and of y in turn: a square grid, and then stars
    tally: Ints
    gauges: Floats


class LayoutArrays(NamedTuple):
    layout: Floats
    boxes: Singles  # of the bodies, a row for each side
    sheets: Floats  # (TARGET or ENOUGH, sheet, side), inside the margin
    weights: Singles  # what each pair's overlap counts for, less one
    weighted: Counts  # the pairs that have a weight
    collisions: Floats  # two bodies and their overlap
    turns: Counts  # the parts to move in the next sweep, and when each was moved in this one
    saved: Floats  # the layout of least overlap


class DescentArrays(NamedTuple):
    relaxed: Floats  # the layout that a descent reaches
    rows: Floats  # scratch for L-BFGS
    contacts: Counts  # two bodies, and the first and end of the planes that may part two of their pieces
    planes: Floats
