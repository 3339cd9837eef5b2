"""The gross outlines of plating and stiffeners, for drawings and to find stiffeners that cross."""

from typing import NamedTuple

import numpy as np

from designopt.model.arrays import Floats

from ...structural.profiles import Profile
from .geometry import MIRROR
from .structure import PanelModel, Scantlings


class PanelOutline(NamedTuple):
    """Corners as (y, z): of the plating, and of each stiffener."""

    plating: Floats
    stiffeners: Floats


def outline(profile: Profile, ends: Floats, feet: Floats) -> PanelOutline:
    """Plating along the line between `ends`, with a stiffener on its left at each distance in `feet`."""
    height, web, width, flange, _, plate = (size.item() for size in profile.sizes)
    breadth = float(np.hypot(*(ends[1] - ends[0])))
    along = (ends[1] - ends[0]) / breadth
    axes = np.array([along, along[::-1] * MIRROR])
    heel = -width / 2 if np.all(profile.shape == "tee") else -web / 2
    toe, top = heel + width, height + flange
    head = [(toe, height), (toe, top), (heel, top), (heel, height)] * (width > 0)
    corners = np.array([(web / 2, 0), (web / 2, height), *head, (-web / 2, height), (-web / 2, 0)])
    offsets = np.column_stack([feet, np.full(len(feet), plate / 2)])
    plating = np.array([(0, -1), (1, -1), (1, 1), (0, 1)]) * (breadth, plate / 2)
    return PanelOutline(ends[0] + plating @ axes, ends[0] + (corners + offsets[:, None]) @ axes)


def section_outlines(model: PanelModel, scantlings: Scantlings) -> list[PanelOutline]:
    """Of each line of the whole midship section, the mirror images last."""
    assert model.lines is not None
    given = []
    for panel, ends in enumerate(model.lines.ends):
        count, profile = model.of_panel(scantlings, panel)
        given.append(outline(profile, ends, profile.plate_breadth * np.arange(1, round(count.item()) + 1)))
    mirrored = [given[panel] for panel in model.lines.origin[len(given) :]]
    return given + [PanelOutline(one.plating * MIRROR, one.stiffeners * MIRROR) for one in mirrored]


def crossing_panels(model: PanelModel, scantlings: Scantlings) -> list[tuple[int, int]]:
    """The pairs of panels whose stiffeners run into each other, as they may in a corner."""
    import shapely

    assert model.lines is not None
    outlines = section_outlines(model, scantlings)
    shapes = np.concatenate([shapely.polygons(one.stiffeners) for one in outlines])
    line = np.repeat(np.arange(len(outlines)), [len(one.stiffeners) for one in outlines])
    first, second = line[shapely.STRtree(shapes).query(shapes, "intersects")]
    panels = np.sort(model.lines.origin[np.column_stack([first, second])[first != second]], axis=1)
    return [(one, other) for one, other in np.unique(panels, axis=0).tolist()]
