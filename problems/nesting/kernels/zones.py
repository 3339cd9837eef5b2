"""No-fit polygons of convex pieces, and the depth of sixteen places at a time within them."""

import math

from designopt.model.arrays import Floats

from ...cutting.kernels.compiling import inlined_kernel, inner_kernel
from . import arrays as at
from . import tuning
from .arrays import HEADING, HUGE, NORMAL_X, NORMAL_Y, Box, LayoutArrays, PoseArrays, X, Y, ZoneArrays
from .lanes import LANES, Lanes, Singles, below, greater, lesser, load_lanes, lowest_bit, root, spread

MOST_PLANES = 1024  # of one zone


@inner_kernel
def zone_planes(poses: PoseArrays, fixed: int, moving: int, gap: float, planes: Floats, first: int) -> int:
    """Write the half-planes within which one piece comes nearer than `gap` to another. Gives their end.

    They are the edges of both in the order of their headings, the moving piece's after a half turn.
    """
    corners, pieces = poses.corners, poses.pieces
    one, one_start, one_end = pieces[fixed, 0] + 0, pieces[fixed, 0], pieces[fixed, 1]
    two, two_start, two_end = pieces[moving, 2] + 0, pieces[moving, 0], pieces[moving, 1]
    two_left, end = two_end - two_start, first
    last = two - 1 if two > two_start else two_end - 1
    if corners[one_end - 1, HEADING] > _opposite(corners[last, HEADING]):
        last_x, last_y = corners[one_end - 1, NORMAL_X], corners[one_end - 1, NORMAL_Y]
    else:
        last_x, last_y = -corners[last, NORMAL_X], -corners[last, NORMAL_Y]
    sharp = min(
        2 * (gap / (gap + tuning.MITRE_WASTE)) ** 2 - 1, 0.5
    )  # the cosine of a turn that needs a bevel
    while one < one_end or two_left:
        here = one if one < one_end else one_start
        x, y = corners[here, X] - corners[two, X], corners[here, Y] - corners[two, Y]
        own = corners[one, HEADING] if one < one_end else HUGE
        other = _opposite(corners[two, HEADING]) if two_left else HUGE
        if own < other:
            normal_x, normal_y = corners[one, NORMAL_X], corners[one, NORMAL_Y]
        else:
            normal_x, normal_y = -corners[two, NORMAL_X], -corners[two, NORMAL_Y]
        if gap > 0 and normal_x * last_x + normal_y * last_y < sharp:
            bevel_x, bevel_y = normal_y - last_y, last_x - normal_x
            scale = 1 / math.sqrt(bevel_x * bevel_x + bevel_y * bevel_y)
            planes[end, 0], planes[end, 1] = bevel_x * scale, bevel_y * scale
            planes[end, 2] = (bevel_x * x + bevel_y * y) * scale + gap
            end += 1
        planes[end, 0], planes[end, 1], planes[end, 2] = normal_x, normal_y, normal_x * x + normal_y * y + gap
        last_x, last_y, end = normal_x, normal_y, end + 1
        one += own < other + 1e-12
        if other < own + 1e-12:
            two, two_left = two + 1 if two + 1 < two_end else two_start, two_left - 1
    return end


@inlined_kernel
def _opposite(heading: float) -> float:
    return heading - math.pi if heading >= math.pi else heading + math.pi


@inlined_kernel
def zone_box(boxes: Floats, fixed: int, moving: int, gap: float) -> Box:
    return (
        boxes[fixed, 0] - boxes[moving, 2] - gap,
        boxes[fixed, 1] - boxes[moving, 3] - gap,
        boxes[fixed, 2] - boxes[moving, 0] + gap,
        boxes[fixed, 3] - boxes[moving, 1] + gap,
    )


@inlined_kernel
def meeting(boxes: Singles, first: int, end: int, box: Box) -> int:
    """A bit for each of the next sixteen boxes, short of `end`, that meets `box`."""
    across = greater(
        load_lanes(boxes, 0, first) - spread(box[2]), spread(box[0]) - load_lanes(boxes, 2, first)
    )
    up = greater(load_lanes(boxes, 1, first) - spread(box[3]), spread(box[1]) - load_lanes(boxes, 3, first))
    return below(greater(across, up), spread(0.0)) & ((1 << min(end - first, LANES)) - 1)


@inner_kernel
def _cache(poses: PoseArrays, zones: ZoneArrays, scratch: Floats, fixed: int, moving: int, slot: int) -> bool:
    """Add the no-fit polygon of two poses to the cache, unless that is full."""
    spans, gap, zone = poses.spans, poses.poses[fixed, at.GAP], zones.tally[at.ZONES]
    for one in range(spans[fixed, 0], spans[fixed, 1]):
        for two in range(spans[moving, 0], spans[moving, 1]):
            first = zones.first_plane[zone]
            if zone + 1 >= len(zones.first_plane) or first + MOST_PLANES > len(zones.planes):
                return False
            count = zone_planes(poses, one, two, gap, scratch, len(scratch) - MOST_PLANES)
            count -= len(scratch) - MOST_PLANES
            for plane in range(count):
                for column in range(3):
                    zones.planes[first + plane, column] = scratch[len(scratch) - MOST_PLANES + plane, column]
            box = zone_box(poses.piece_boxes, one, two, gap)
            for side in range(4):
                zones.boxes[side, zone] = box[side]
            zone += 1
            zones.first_plane[zone] = first + count
    keys = zones.keys
    keys[slot, 0], keys[slot, 1], keys[slot, 2] = fixed * len(spans) + moving, zones.tally[at.ZONES], zone
    zones.tally[at.ZONES] = zone
    return True


@inner_kernel
def gather(
    poses: PoseArrays,
    zones: ZoneArrays,
    state: LayoutArrays,
    scratch: Floats,
    part: int,
    pose: int,
    window: Box,
) -> None:
    """List the bodies that a part in this pose may touch from within a window, about the window's corner."""
    table, layout, near, keys = poses.poses, state.layout, zones.near, zones.keys
    left, bottom = window[0], window[1]
    own = (
        table[pose, at.REACH],
        table[pose, at.REACH + 1],
        table[pose, at.REACH + 2],
        table[pose, at.REACH + 3],
    )
    reach = left + own[0], bottom + own[1], window[2] + own[2], window[3] + own[3]
    count = 0
    for _ in range(2):
        count, complete = 0, True
        for first in range(0, len(layout), LANES):
            hits = meeting(state.boxes, first, len(layout), reach)
            while hits:
                body, hits = first + lowest_bit(hits), hits & (hits - 1)
                if body == part:
                    continue
                other = int(layout[body, at.POSE])
                key = other * len(table) + pose
                slot = (key + (key >> 17) * 40503) & (len(keys) - 1)
                if keys[slot, 0] != key and not _cache(poses, zones, scratch, other, pose, slot):
                    complete = False
                    continue
                x, y = layout[body, X] - left, layout[body, Y] - bottom
                near[0, count] = x + table[other, at.REACH] - own[2]
                near[1, count] = y + table[other, at.REACH + 1] - own[3]
                near[2, count] = x + table[other, at.REACH + 2] - own[0]
                near[3, count] = y + table[other, at.REACH + 3] - own[1]
                near[at.NEAR_X, count], near[at.NEAR_Y, count] = x, y
                weight = 1 + state.weights[max(part, body), min(part, body)]
                near[at.WEIGHT, count] = weight * pair_scale(table, pose, other)
                row = zones.near_zones[count]
                row[0], row[1], row[2] = keys[slot, 1], keys[slot, 2], body
                count += 1
        if complete:
            break
        zones.tally[at.ZONES] = 0
        for slot in range(len(keys)):
            keys[slot, 0] = -1
    zones.tally[at.NEIGHBOURS] = count
    zones.tally[at.WORK] += 4 + count + len(layout) // 64


@inlined_kernel
def pair_scale(table: Floats, one: int, two: int) -> float:
    """Overlap between large parts is the harder to be rid of, and counts for more."""
    return float(table[one, at.OVERLAP_SCALE] * table[two, at.OVERLAP_SCALE])


@inlined_kernel
def overlap_with(zones: ZoneArrays, neighbour: int, xs: Lanes, ys: Lanes, box: Box) -> Lanes:
    """How far places within a box overlap one neighbour: by their summed depths in its zones."""
    planes, first_plane = zones.planes, zones.first_plane
    x, y = zones.near[at.NEAR_X, neighbour], zones.near[at.NEAR_Y, neighbour]
    xs, ys, box = xs - spread(x), ys - spread(y), (box[0] - x, box[1] - y, box[2] - x, box[3] - y)
    total, slack = spread(0.0), spread(zones.gauges[at.SLACK])
    end, work = zones.near_zones[neighbour, 1], 1
    for first in range(zones.near_zones[neighbour, 0], end, LANES):
        hits = meeting(zones.boxes, first, end, box)
        while hits:
            zone, hits = first + lowest_bit(hits), hits & (hits - 1)
            depth = spread(HUGE)
            for plane in range(first_plane[zone], first_plane[zone + 1]):
                height = (
                    spread(planes[plane, 2]) - spread(planes[plane, 0]) * xs - spread(planes[plane, 1]) * ys
                )
                depth = lesser(depth, height)
            total = total + greater(depth - slack, spread(0.0))
            work += 1
    zones.tally[at.WORK] += work
    return total + spread(tuning.ROOT_WEIGHT) * root(total)


@inlined_kernel
def weighted_overlap(zones: ZoneArrays, xs: Lanes, ys: Lanes, box: Box, enough: float) -> Lanes:
    """The overlap of places within a box with all neighbours, given up once each has passed `enough`."""
    total, count = spread(0.0), zones.tally[at.NEIGHBOURS]
    for first in range(0, count, LANES):
        hits = meeting(zones.near, first, count, box)
        while hits:
            neighbour, hits = first + lowest_bit(hits), hits & (hits - 1)
            total = total + spread(zones.near[at.WEIGHT, neighbour]) * overlap_with(
                zones, neighbour, xs, ys, box
            )
            if not below(total, spread(enough)):
                return total
    return total
