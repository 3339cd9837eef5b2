"""Where the next item is looked for: the whole region or, in a large layout, a window about a void."""

import numpy as np
import shapely

from designopt.arrays import Floats, Ints

from .nofit import NoFit

SPOTS = 4000
MOST_MOVING = 120  # items
WINDOW_ITEMS = (12, 50)
VOID_SAMPLES = 60


def open_area(nofit: NoFit) -> shapely.Geometry:
    """Where an item's centroid might lie. With free rotation the listed rooms may miss a tilted fit."""
    scene = nofit.scene
    area = shapely.union_all([nofit.room(angle) for angle in scene.start_angles[:4]]).buffer(0.05, quad_segs=1)
    return scene.region if area.is_empty else area


def scatter(area: shapely.Geometry, rng: np.random.Generator) -> Floats:
    """Points spread evenly over an area, however thin it is."""
    triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(area))
    sizes = shapely.area(triangles)
    corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3]
    chosen = corners[rng.choice(len(corners), SPOTS, p=sizes / sizes.sum())]
    points: Floats = (rng.dirichlet(np.ones(3), SPOTS)[..., None] * chosen).sum(axis=1)
    return points


def window(nofit: NoFit, area: shapely.Geometry, layout: Floats, rng: np.random.Generator) -> tuple[Ints, Floats]:
    """The rows of a large layout that are to move, and points among them."""
    scene = nofit.scene
    points = scatter(area, rng)[: rng.integers(5, VOID_SAMPLES)]
    clearances = [np.hypot(*(layout[:, :2] - point).T).min() for point in points]
    centre = points[np.argmax(clearances)]
    distances = np.abs(layout[:, :2] - centre).max(axis=1)
    rows = np.argsort(distances, kind="stable")[: rng.integers(*WINDOW_ITEMS)]
    reach = distances[rows[-1]] + 0.1 * scene.radius
    return rows, scatter(area & shapely.box(*(centre - reach), *(centre + reach)), rng)
