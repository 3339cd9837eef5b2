"""Shapes for the packing search, and a check of layouts that shares nothing with it."""

import math
from itertools import combinations

import shapely
from hypothesis import strategies as st
from shapely import affinity

from designopt.problems.cutting.geometry.layouts import Geometry, Item
from designopt.problems.packing import Packing

QUARTERS = (0, 90, 180, 270)
ELL = shapely.Polygon([(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)])
TEE = shapely.Polygon([(0, 0), (3, 0), (3, 1), (2, 1), (2, 2), (1, 2), (1, 1), (0, 1)])
TRIANGLE = shapely.Polygon([(0, 0), (4, 0), (1, 3)])


def box(width, height):
    return shapely.box(0, 0, width, height)


def geometry(region, item, rotations=(0,), margin=0.0, spacing=0.0, quantity=None):
    region, item = shapely.orient_polygons([region, item])
    return Geometry(region, (Item("part", item, rotations, quantity),), margin, spacing)


def task(region, item, rotations=(0,), margin=0.0, spacing=0.0, quantity=None):
    part = {"outline": item, "rotations": "free" if rotations is None else list(rotations)}
    return Packing(
        units={"length": "mm"},
        region={"outline": region, "margin": margin, "spacing": spacing},
        items={"part": part | ({"quantity": quantity} if quantity else {})},
    )


def is_sound(result):
    """Whether the placements keep every distance, by shapely's plain transforms."""
    case = result.task.geometry
    (item,) = case.items
    core = item.outline.buffer(-1e-8 * item.size, join_style="mitre")
    placed = [
        affinity.translate(affinity.rotate(core, p["angle"], origin=(0, 0)), p["x"], p["y"])
        for p in result.extras["placements"]
    ]
    inside = all(case.region.contains(p) and case.region.boundary.distance(p) >= case.margin for p in placed)
    return inside and all(one.distance(two) > case.spacing for one, two in combinations(placed, 2))


@st.composite
def stars(draw, most=9):
    """Simple polygons, most of them concave, within the unit circle."""
    radii = draw(st.lists(st.integers(3, 10), min_size=3, max_size=most))
    step = 2 * math.pi / len(radii)
    return shapely.Polygon(
        [(r / 10 * math.cos(k * step), r / 10 * math.sin(k * step)) for k, r in enumerate(radii)]
    )
