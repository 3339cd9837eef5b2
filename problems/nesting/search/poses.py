"""A nesting in the search's own terms: each part in its poses, and each stock as a box less obstacles.

A draft is a layout in these terms, which may still overlap.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from designopt.model.arrays import Flags, Floats, Ints

from ...cutting.geometry.convex import coarse_region, convex_pieces, fewest_pieces, grown_ring, rings, sides
from ...cutting.geometry.layouts import turn
from ..kernels import arrays as at
from ..kernels.arrays import Counts, PoseArrays
from ..kernels.tuning import MITRE_WASTE
from ..model.nest import Nest
from ..model.polygons import NestPolygons, PartPolygon, Stock
from .tuning import POSES

TOUCHING = 3e-9  # of the smallest part's size: well within the overlap that the verdict allows


@dataclass(frozen=True)
class Draft:
    """Sheets by their stock, and a row of x, y, pose and sheet for each part, from its sheet's corner."""

    stocks: tuple[int, ...]
    layout: Floats

    @property
    def sheets(self) -> Ints:
        return self.layout[:, at.SHEET].astype(np.intp)

    def on(self, sheet: int) -> Ints:
        """The parts on a sheet, or for -1 those on none."""
        return np.flatnonzero(self.layout[:, at.SHEET] == sheet)

    def keeping(self, sheets: Sequence[int]) -> "Draft":
        """Only these sheets, in this order. The parts of the others are left unplaced."""
        numbers = np.full(len(self.stocks) + 1, -1)
        numbers[list(sheets)] = np.arange(len(sheets))
        layout = self.layout.copy()
        layout[:, at.SHEET] = numbers[self.sheets]
        return Draft(tuple(self.stocks[sheet] for sheet in sheets), layout)

    def without(self, sheets: Sequence[int]) -> "Draft":
        return self.keeping([sheet for sheet in range(len(self.stocks)) if sheet not in sheets])

    def followed_by(self, other: "Draft") -> "Draft":
        """These sheets and then another draft's, which holds none of the same parts."""
        layout, rows = self.layout.copy(), other.sheets >= 0
        layout[rows] = other.layout[rows] + (0, 0, 0, len(self.stocks))
        return Draft(self.stocks + other.stocks, layout)


@dataclass(frozen=True)
class ScaledStock:
    box: Floats  # inside the margin
    obstacles: Floats  # rows of a layout
    axis: int  # along which parts are gathered
    area: float  # inside the margin, and widened by half the spacing as the parts are
    cost: float
    quantity: float


class PoseTable:
    """The arrays that every search of one nesting shares, and the way back to the user's coordinates."""

    def __init__(self, polygons: NestPolygons) -> None:
        self.polygons, parts = polygons, polygons.parts
        self.shapes = np.repeat(np.arange(len(parts), dtype=np.int32), [part.quantity for part in parts])
        areas = np.array([part.outline.area for part in parts])
        self.scale = math.sqrt(areas[self.shapes].mean())
        self.areas = areas[self.shapes] / self.scale**2
        self.margin, self.spacing = polygons.margin / self.scale, polygons.spacing / self.scale
        self.touching = TOUCHING * math.sqrt(self.areas.min())
        self._corners = np.array([region.bounds[:2] for region in polygons.regions])
        self._centroids = shapely.get_coordinates([part.outline.centroid for part in parts])
        self._builder = _Builder()
        self.stocks = [
            self._stock(*each) for each in zip(polygons.stocks, polygons.regions, self._corners, strict=True)
        ]
        outlines = [
            self._scaled(part.outline, centroid)
            for part, centroid in zip(parts, self._centroids, strict=True)
        ]
        pieces = [
            fewest_pieces(_coarse_part(outline), max(1, POSES.splits // len(parts))) for outline in outlines
        ]
        corners = sum(len(piece) for each in pieces for piece in each)
        steps = 4 * int(np.clip(POSES.free_corners / corners, *POSES.free_angles) / 4)
        self.hull_areas = shapely.area(shapely.convex_hull(outlines))[self.shapes]
        self.spaced_areas = shapely.area(
            shapely.buffer(outlines, self.spacing / 2) if self.spacing else outlines
        )[self.shapes]
        draws, fits = zip(
            *(self._add_part(*each, steps) for each in zip(parts, outlines, pieces, strict=True)), strict=True
        )
        self.fits = np.array(fits)  # whether each shape goes into the box of each stock
        self.arrays, self._turns = self._builder.finished(np.array(draws, dtype=np.int32), self.shapes)

    def _scaled(self, shape: shapely.Polygon, origin: Floats) -> shapely.Polygon:
        return shapely.transform(shape, lambda points: (points - origin) / self.scale)

    def _stock(self, stock: Stock, region: shapely.Polygon, corner: Floats) -> ScaledStock:
        scaled, obstacles = self._scaled(region, corner), []
        for piece in convex_pieces(scaled.envelope - coarse_region(scaled)):
            centre = piece.mean(axis=0)
            (pose,) = self._builder.add(
                [piece - centre], piece - centre, np.zeros(1), False, self.margin, 1.0
            )
            obstacles.append((*centre, pose, 0))
        box = np.array(scaled.bounds) + self.margin * np.array([1, 1, -1, -1])
        upright = not self.polygons.is_strip and box[3] > box[2]
        area = max(scaled.buffer(self.spacing / 2 - self.margin, join_style="mitre").area, 1e-9)
        quantity = math.inf if stock.quantity is None else stock.quantity
        return ScaledStock(box, np.array(obstacles).reshape(-1, 4), int(upright), area, stock.cost, quantity)

    def _add_part(
        self, part: PartPolygon, outline: shapely.Polygon, pieces: list[Floats], steps: int
    ) -> tuple[Ints, Flags]:
        """Add a part's poses. Gives those to draw from, the likeliest first, and the stocks that any fits."""
        builder, hull, size = self._builder, rings(outline.convex_hull)[0], math.sqrt(outline.area)
        first, likely = builder.count, []
        seen: set[bytes] = set()
        for mirrored in (False, True)[: 1 + part.mirror]:
            flip = np.array([-1.0 if mirrored else 1.0, 1.0])
            own = [(piece * flip)[:: -1 if mirrored else 1] for piece in pieces]
            aligned = _aligned_angles(hull * flip)
            if part.rotations is None:
                angles = np.union1d(np.arange(steps) * 360 / steps, aligned)
            else:
                angles = _distinct_angles(shapely.get_coordinates(outline) * flip, part.rotations, seen)
            if not len(angles):
                continue
            added = builder.add(own, hull * flip, angles, mirrored, self.spacing, size)
            likely.append(added[np.searchsorted(angles, aligned)] if part.rotations is None else added)
        boxes = builder.close_part(first)
        rooms = np.array([stock.box[2:] - stock.box[:2] for stock in self.stocks]) + self.touching
        fits = np.asarray(((boxes[:, 2:4] - boxes[:, :2])[:, None] <= rooms).all(axis=2))
        fitting = first + np.flatnonzero(fits.any(axis=1))
        ranks = np.concatenate([np.arange(len(each)) for each in likely])
        likeliest = np.concatenate(likely)[np.argsort(ranks, kind="stable")]
        spread = np.random.default_rng(0).permutation(fitting if len(fitting) else [first])
        likeliest = likeliest[np.isin(likeliest, fitting)]
        draws = np.resize(spread, POSES.draws)
        if 0 < len(likeliest) < len(fitting):
            draws[: POSES.draws // 2] = np.resize(likeliest, POSES.draws // 2)
        return draws, np.asarray(fits.any(axis=0))

    def unplaced(self) -> Draft:
        layout = np.zeros((len(self.shapes), 4))
        layout[:, at.POSE], layout[:, at.SHEET] = self.arrays.draws[self.shapes, 0], -1
        return Draft((), layout)

    def ends(self, layout: Floats, axis: int, far: bool = True) -> Floats:
        """Where each part ends along an axis, or else where it begins."""
        reaches: Floats = layout[:, axis] + self.arrays.poses[layout[:, at.POSE].astype(int), 2 * far + axis]
        return reaches

    def used_length(self, draft: Draft) -> float:
        """How far the parts on the last sheet reach, along the axis on which they are gathered."""
        rows = draft.on(len(draft.stocks) - 1)
        return float(self.ends(draft.layout[rows], self.stocks[draft.stocks[-1]].axis).max(initial=0.0))

    def to_user(self, draft: Draft) -> Nest:
        rows = np.flatnonzero(draft.layout[:, at.SHEET] >= 0)
        rows = rows[np.argsort(draft.layout[rows, at.SHEET], kind="stable")]
        poses, sheets = draft.layout[rows, 2:].astype(np.intp).T
        (angles, mirrored), shapes = self._turns[poses].T, self.shapes[rows].astype(np.intp)
        centroids = self._centroids[shapes] * np.column_stack([1 - 2 * mirrored, np.ones(len(rows))])
        corners = self._corners[np.array(draft.stocks, dtype=np.intp)[sheets]]
        places = draft.layout[rows, :2] * self.scale + (corners - turn(centroids, angles))
        return Nest(draft.stocks, np.column_stack([places, angles]), shapes, mirrored > 0, sheets)


class _Builder:
    def __init__(self) -> None:
        self.count = self._piece_count = self._corner_count = 0
        self._corners: list[Floats] = []
        self._pieces: list[Ints] = []
        self._piece_boxes: list[Floats] = []
        self._spans: list[Ints] = []
        self._poses: list[Floats] = []
        self._turns: list[Floats] = []

    def add(
        self, pieces: list[Floats], hull: Floats, angles: Floats, mirrored: bool, gap: float, size: float
    ) -> Ints:
        """Add convex pieces at each of some angles, and give the numbers of those poses."""
        turned = [_sorted_corners(turn(piece, angles[:, None])) for piece in pieces]
        lengths = np.array([len(piece) for piece in pieces])
        ends = self._corner_count + np.tile(lengths, (len(angles), 1)).cumsum().reshape(-1, len(pieces))
        halfway = (
            np.column_stack([(each[..., at.HEADING] < math.pi).sum(axis=1) for each in turned]) % lengths
        )
        boxes = np.stack([_boxes(each[..., :2]) for each in turned], axis=1)
        reach = np.column_stack([boxes[..., :2].min(axis=1), boxes[..., 2:].max(axis=1)])
        reach += (1.5 * gap + MITRE_WASTE) * np.array([-1, -1, 1, 1])
        constants = np.tile([size, gap, size**POSES.overlap_scale_power], (len(angles), 1))
        firsts = self._piece_count + len(pieces) * np.arange(len(angles))
        self._corners.append(np.concatenate(turned, axis=1).reshape(-1, 5))
        self._pieces.append(np.stack([ends - lengths, ends, ends - lengths + halfway], axis=2).reshape(-1, 3))
        self._piece_boxes.append(boxes.reshape(-1, 4))
        self._spans.append(np.column_stack([firsts, firsts + len(pieces), 0 * firsts, 0 * firsts]))
        self._poses.append(np.column_stack([_boxes(turn(hull, angles[:, None])), reach, constants]))
        self._turns.append(np.column_stack([angles, np.full(len(angles), mirrored)]))
        self._corner_count += len(self._corners[-1])
        self._piece_count += len(self._pieces[-1])
        self.count += len(angles)
        return np.arange(self.count - len(angles), self.count)

    def close_part(self, first: int) -> Floats:
        """Note that the poses from `first` on are one part's, and give their rows."""
        rows: list[Floats] = []
        while sum(map(len, rows)) < self.count - first:
            self._spans[-1 - len(rows)][:, 2:] = first, self.count - first
            rows.insert(0, self._poses[-1 - len(rows)])
        return np.concatenate(rows)

    def finished(self, draws: Counts, shapes: Counts) -> tuple[PoseArrays, Floats]:
        """The arrays, and each pose's angle and whether it is mirrored."""
        pieces, spans = (np.concatenate(each).astype(np.int32) for each in (self._pieces, self._spans))
        corners, boxes, poses, turns = (
            np.ascontiguousarray(np.concatenate(each))
            for each in (self._corners, self._piece_boxes, self._poses, self._turns)
        )
        return PoseArrays(
            corners, np.ascontiguousarray(pieces), boxes, np.ascontiguousarray(spans), poses, draws, shapes
        ), turns


def _boxes(points: Floats) -> Floats:
    return np.column_stack([points.min(axis=1), points.max(axis=1)])


def _sorted_corners(loops: Floats) -> Floats:
    """Each loop's corners with the normal and heading of their edges, the least heading first."""
    edges = np.roll(loops, -1, axis=1) - loops
    normals = np.stack([edges[..., 1], -edges[..., 0]], axis=2) / np.hypot(edges[..., :1], edges[..., 1:])
    headings = np.arctan2(normals[..., 1:], normals[..., :1]) % math.tau
    order = (headings.argmin(axis=1) + np.arange(loops.shape[1])) % loops.shape[1]
    return np.take_along_axis(np.concatenate([loops, normals, headings], axis=2), order[..., None], axis=1)


def _aligned_angles(hull: Floats) -> Floats:
    """The angles that lay each of the hull's three longest edges along an axis."""
    edges = sides(hull)
    longest = edges[np.argsort(-np.hypot(*edges.T), kind="stable")[:3]]
    angles = (90 * np.arange(4) - np.degrees(np.arctan2(longest[:, 1:], longest[:, :1]))).round(12) % 360
    return np.array(list(dict.fromkeys(angles.ravel().tolist())))


def _distinct_angles(corners: Floats, angles: Sequence[float], seen: set[bytes]) -> Floats:
    """The angles at which a part looks as it has not been seen to."""
    kept = []
    for angle in angles:
        looks = np.unique(turn(corners, np.array(angle)).round(7) + 0.0, axis=0).tobytes()
        if looks not in seen:
            seen.add(looks)
            kept.append(angle)
    return np.array(kept)


def _coarse_part(part: shapely.Polygon) -> shapely.Polygon:
    """A part with fewer corners and holes, that covers it."""
    outline, *holes = (_coarse_ring(ring, part.area) for ring in rings(part))
    holes = sorted(holes, key=lambda hole: -shapely.Polygon(hole).area)[: POSES.most_holes]
    core = part.buffer(-1e-9 * math.sqrt(part.area), join_style="mitre")
    hull = _coarse_ring(rings(part.convex_hull)[0], part.area)
    choices = shapely.Polygon(outline, holes), shapely.Polygon(outline), shapely.Polygon(hull)
    return next((coarse for coarse in choices if coarse.is_valid and coarse.covers(core)), part.convex_hull)


def _coarse_ring(ring: Floats, area: float) -> Floats:
    size = math.sqrt(area)
    return grown_ring(ring / size, POSES.few_corners, POSES.most_corners, POSES.corner_loss) * size
