"""The pictures of a truss: those of the report, and its members as DXF."""

import re
from dataclasses import replace

import numpy as np

from designopt.inputs.units.dimensions import LENGTH, Units
from designopt.model.arrays import Floats, Ints
from designopt.model.presentation import Arrows, Mark, Points, Tone
from designopt.model.space import Design
from designopt.plugin import Figure, Labels, Panel, Segments
from designopt.report import digits

from ...cad.dxf import DO_NOT_BUILD, DxfSheet
from ...structural.reporting import magnification
from ..limits.findings import TrussFindings
from ..model.geometry import Framework
from ..model.supports import AXES
from .tables import section_names

MOST_LABELS = 300
# Azimuth and elevation in degrees, clear of the planes of symmetry in which members hide each other.
_VIEWPOINTS = ((27, 17), (33, 22), (21, 13), (58, 17), (16, 24), (38, 12))

FEW_MEMBERS = 30  # so few that names, loads and supports fit in one drawing
MOST_LOAD_PANELS = 6
MOST_LOAD_LABELS = 12
MOST_MODE_PANELS = 4

TEXT_LAYERS = {"NODES": 3, "MEMBERS": 2, "SECTIONS": 4, "NOTES": 1}
COLOURS = (7, 5, 6, 30, 140, 90, 210)
UNFIT_FOR_LAYER = re.compile(r"[^\w .-]")


class Projection:
    """The truss at these coordinates, with only the `kept` members and nodes drawn."""

    def __init__(self, frame: Framework, coordinates: Floats, axes: Floats, kept: tuple[Ints, Ints]) -> None:
        self.frame, self.axes, (self.kept, self.nodes) = frame, axes, kept
        self.points: Floats = coordinates @ axes
        self.ends: Floats = self.points[frame.ends]
        self.extent: Floats = np.ptp(self.points, axis=0)
        self.size = float(self.extent.max())

    def columns(self, panels: int) -> int:
        """How many panels stand side by side: more for a tall truss, one for a long one."""
        tallness = self.extent[1] / max(self.extent[0], 1e-9 * self.size)
        return min(panels, 1 if tallness < 0.35 else 2 if tallness < 1.5 else 3)

    def panel(self, marks: list[Mark], title: str = "") -> Panel:
        return Panel(marks, title, drawing=True)

    def members(self, tone: Tone = "ink", legend: str = "") -> Segments:
        return Segments(self.ends[self.kept], 0.7 if len(self.kept) < 500 else 0.3, tone=tone, legend=legend)

    def moved(self, displacements: Floats, legend: str) -> Segments:
        ends = (self.points + displacements @ self.axes)[self.frame.ends[self.kept]]
        return Segments(ends, 1.0 if len(ends) < 500 else 0.4, tone="accent", legend=legend)

    def supports(self, size: float = 9.0) -> list[Mark]:
        supports, points = self.frame.supports, self.points[self.nodes]
        held = np.count_nonzero(supports.held[self.nodes], axis=1)
        sprung = np.count_nonzero(supports.springs[self.nodes], axis=1) > 0
        inclined = (np.count_nonzero(supports.normals[self.nodes], axis=1) > 0) & ~sprung
        fully = held == self.frame.dimensions
        partly = (held > 0) & ~fully & ~sprung & ~inclined
        kinds = (
            Points(points[fully], "triangle", "support", size, "held in every direction"),
            Points(points[partly], "ring", "support", size, "held in some directions"),
            Points(points[inclined], "diamond", "support", 0.8 * size, "inclined roller"),
            Points(points[sprung], "star", "support", size, "on springs"),
        )
        return [mark for mark in kinds if np.size(mark.at)]

    def node_names(self) -> list[Mark]:
        if len(self.points) > MOST_LABELS:
            return []
        points, names = self.points[self.nodes], [self.frame.nodes[node] for node in self.nodes]
        return [Points(points, size=2.5), Labels(points, names, "accent")]

    def on_members(self, texts: dict[int, str]) -> Labels:
        """Labels on the members, in order of priority; off the middle on a diagonal, where others cross."""
        members = list(texts)[:MOST_LABELS]
        first, second = self.ends[members, 0], self.ends[members, 1]
        upper = np.where((first[:, 1] >= second[:, 1])[:, None], first, second)
        lower = first + second - upper
        skew = np.abs(upper - lower).min(axis=1) > 0.1 * np.abs(upper - lower).max(axis=1)
        at = upper + (lower - upper) * np.where(skew, 0.32, 0.5)[:, None]
        return Labels(at, [texts[member] for member in members], centred=True)

    def triad(self) -> list[Mark]:
        """The axes, below and to the left of the truss."""
        length = 0.07 * self.size
        origin = self.points.min(axis=0) - length * np.array([2.0, 0.8])
        heads = origin + length * self.axes
        return [
            Arrows(np.tile(origin, (len(heads), 1)), heads, "ink"),
            Labels(heads, list(AXES[: len(heads)])),
        ]


def clearest_axes(coordinates: Floats) -> Floats:
    """Of a few viewpoints, the one in which the closest two nodes stand furthest apart."""
    if coordinates.shape[1] == 2:
        return np.eye(2)
    sample = coordinates[:400]

    def clearance(axes: Floats) -> float:
        points = sample @ axes
        return float(np.linalg.norm(points[:, None] - points, axis=2)[np.triu_indices(len(points), 1)].min())

    return max((_axes(*np.radians(viewpoint)) for viewpoint in _VIEWPOINTS), key=clearance)


def _axes(azimuth: float, elevation: float) -> Floats:
    """Where the unit vectors of x, y and z fall on the paper."""
    across = [np.cos(azimuth), np.sin(azimuth), 0.0]
    upward = [-np.sin(azimuth) * np.sin(elevation), np.cos(azimuth) * np.sin(elevation), np.cos(elevation)]
    return np.column_stack([across, upward])


class TrussFigures:
    """`view` shows the design, and `start` the model as it starts, with every member."""

    def __init__(self, findings: TrussFindings, start: Floats, units: Units) -> None:
        self.findings, self.units, self.loading = findings, units, findings.loading
        self.frame = frame = findings.frame
        axes = clearest_axes(findings.coordinates)
        whole = (np.arange(len(frame.members)), np.arange(len(start)))
        self.view = Projection(frame, findings.coordinates, axes, (findings.members, findings.nodes))
        self.start = Projection(frame, start, axes, whole)
        lengths = findings.lengths[None]
        self._forces = self.loading.forces + self.loading.carried(0 * lengths, lengths)[0]
        self._loaded = [case for case in range(len(self.loading.basic)) if self._forces[case].any()]
        self._all_in_one = len(frame.members) <= FEW_MEMBERS and frame.dimensions == 2

    def picture(self) -> Figure:
        named = ", with the names of its groups" if self._all_in_one else ""
        marks = [*self._changes(), *self._sized(with_loads=True)]
        return Figure(f"The design{named}. {self._key()}", [self.view.panel(marks)])

    def design(self) -> list[Figure]:
        """Larger than on page one: the change of shape, and the groups by name."""
        view, figures = self.view, []
        if self.findings.model.changes:
            marks = [
                *self._changes(),
                view.members("ink", "final shape"),
                *view.supports(),
                *view.node_names(),
            ]
            figures.append(Figure("The starting and final shapes.", [view.panel(marks)]))
        if len(self.findings.members) <= MOST_LABELS and not self._all_in_one:
            order = view.kept[np.argsort(-self.findings.utilisations[view.kept], kind="stable")].tolist()
            panel = view.panel(
                [*self._sized(), view.on_members({m: self.frame.group_names[m] for m in order})]
            )
            figures.append(Figure(f"The group of each member. {self._key()}", [panel]))
        return figures

    def model(self) -> list[Figure]:
        view = self.start
        base: list[Mark] = [view.members(), *view.supports(), *self._masses()]
        names = view.on_members(dict(enumerate(self.frame.members.names)))
        if self._all_in_one:
            loads = self._arrows(self._loaded[0], view) if len(self._loaded) == 1 else []
            marks = [*base, *loads, *view.node_names(), names, *view.triad()]
            return [Figure("The model, with the names of its nodes and members.", [view.panel(marks)])]
        nodes = Figure(
            "The model, with its supports and nodes.",
            [view.panel([*base, *view.node_names(), *view.triad()])],
        )
        if len(self.frame.members) > MOST_LABELS:
            return [nodes]
        return [nodes, Figure("The names of the members.", [view.panel([view.members("faint"), names])])]

    def loads(self) -> list[Figure]:
        if not self._loaded or (self._all_in_one and len(self._loaded) == 1):
            return []
        view, shown = self.view, self._loaded[:MOST_LOAD_PANELS]
        panels = [
            view.panel(
                [view.members("faint"), *view.supports(), *self._arrows(case, view)], self.loading.cases[case]
            )
            for case in shown
        ]
        which = "each load case" if shown == self._loaded else f"the first {len(shown)} load cases"
        caption = f"The forces of {which} at the nodes, without self weight."
        return [Figure(caption, panels, view.columns(len(panels)))]

    def deflection(self) -> list[Figure]:
        """The deflected shape under the load case that comes nearest to the displacement limit."""
        limit = self.findings.limits.displacement
        if not limit or not limit.size:
            return []
        case, _ = limit.scope.locate(int(limit.utilisations(self.findings.solution).argmax()))
        displacements = self.findings.displacements[case]
        scale = self._magnification(displacements)
        name, times = self.loading.cases[case], digits.number(scale)
        caption = f"The deflected shape under {name}, with displacements drawn {times} times as large."
        return [Figure(caption, [self._shape(scale * displacements, "deflected")])]

    def modes(self) -> list[Figure]:
        limit = self.findings.limits.frequencies
        if not limit:
            return []
        modes, panels = self.findings.solution.modes[0], []
        for mode in range(min(len(limit.given), len(self.findings.frequencies), MOST_MODE_PANELS)):
            shape = self.frame.at_nodes(modes.shapes[:, mode])
            title = f"Mode {mode + 1}: {digits.quantity(modes.frequencies[mode], 'Hz')}"
            panels.append(self._shape(self._magnification(shape) * shape, "mode shape", title))
        return [Figure("The lowest modes of vibration.", panels, self.view.columns(len(panels)))]

    def _key(self) -> str:
        coloured = ", and colour its utilisation" if self._coloured else ""
        return f"Width shows a member's area{coloured}."

    @property
    def _coloured(self) -> bool:
        return self.findings.sound and bool(self.findings.limits.member_limits)

    def _changes(self) -> list[Mark]:
        """What the design started from: the members that it keeps, and those that it removes."""
        start, kept, marks = self.start, self.findings.present, list[Mark]()
        if (start.points != self.view.points).any():
            marks.append(Segments(start.ends[kept], 0.5, tone="faint", legend="starting shape"))
        if not kept.all():
            marks.append(Segments(start.ends[~kept], 0.6, tone="fail", dashed=True, legend="removed"))
        return marks

    def _sized(self, *, with_loads: bool = False) -> list[Mark]:
        """Widths go as the root of the area, like a bar's diameter. The most used members lie on top."""
        areas, utilisations = self.findings.areas[self.frame.group_of], self.findings.utilisations
        widest = float(np.clip(45 / np.sqrt(len(areas)), 1.2, 8.0))
        widths = np.maximum(widest * np.sqrt(areas / (areas.max() or 1.0)), min(0.7, widest / 4))
        order = self.view.kept[np.argsort(utilisations[self.view.kept], kind="stable")]
        members = Segments(
            self.view.ends[order], widths[order], utilisations[order] if self._coloured else None
        )
        marks: list[Mark] = [members, *self.view.supports(8.0 + widest)]
        if with_loads and len(self._loaded) == 1:
            marks += self._arrows(self._loaded[0], self.view)
        if self._all_in_one:
            names = {member: self.frame.group_names[member] for member in self.view.kept.tolist()}
            marks.append(replace(self.view.on_members(names), centred=False))
        return marks

    def _masses(self) -> list[Mark]:
        carrying = self.loading.added_masses > 0
        masses = Points(self.start.points[carrying], "square", "load", 7.0, "added mass")
        return [masses] if carrying.any() else []

    def _arrows(self, case: int, view: Projection) -> list[Mark]:
        """Each force starts at its node. Where there are many, the first of each size carries the label."""
        forces = self._forces[case]
        sizes = np.linalg.norm(forces, axis=1)
        nodes = np.flatnonzero(sizes)
        longest = min(0.12 * view.size, 0.7 * float(np.median(self.frame.lengths)))
        lengths = max(longest, 0.04 * view.size) * (0.45 + 0.55 * sizes[nodes] / sizes.max())
        tails = view.points[nodes]
        heads = tails + (forces[nodes] * (lengths / sizes[nodes])[:, None]) @ view.axes
        labelled = np.arange(len(nodes))
        if len(nodes) > MOST_LOAD_LABELS:
            labelled = np.unique(-sizes[nodes], return_index=True)[1][:MOST_LOAD_LABELS]
        texts = [digits.quantity(size, self.units.force, 4) for size in sizes[nodes[labelled]]]
        return [Arrows(tails, heads, legend="load"), Labels(heads[labelled], texts, "load")]

    def _magnification(self, displacements: Floats) -> float:
        return magnification(float(np.linalg.norm(displacements, axis=1).max()), 0.06 * self.view.size, 1)

    def _shape(self, displacements: Floats, legend: str, title: str = "") -> Panel:
        view = self.view
        return view.panel(
            [view.members("faint", "at rest"), view.moved(displacements, legend), *view.supports()], title
        )


def dxf_drawing(findings: TrussFindings, design: Design, units: Units, *, feasible: bool) -> bytes:
    """Each group has a layer. Its number keeps apart names that DXF would not tell apart."""
    frame, points, members = findings.frame, findings.coordinates, findings.members.tolist()
    layers = {
        group: f"G{group + 1} {UNFIT_FOR_LAYER.sub('_', frame.groups[group])[:60]}".strip()
        for group in np.unique(frame.group_of[members]).tolist()
    }
    colours = {name: COLOURS[group % len(COLOURS)] for group, name in layers.items()}
    sheet = DxfSheet(units.in_si(LENGTH), colours | TEXT_LAYERS)
    sections = section_names(findings, design, units)
    height = min(findings.size / 60, float(np.median(findings.lengths)) / 25)
    up = height * np.eye(frame.dimensions)[-1]
    for member in members:
        group, (start, end) = int(frame.group_of[member]), points[frame.ends[member]]
        sheet.line(start, end, layers[group])
        at, turn, aside = start + 0.4 * (end - start), 0.0, up
        if frame.dimensions == 2:  # along the member, and never upside down
            turn = (np.arctan2(*(end - start)[::-1]) + np.pi / 2) % np.pi - np.pi / 2
            aside = height * np.array([-np.sin(turn), np.cos(turn)])
        sheet.text(frame.members[member], at + aside, height, "MEMBERS", float(np.degrees(turn)))
        sheet.text(sections[group], at - aside, height, "SECTIONS", float(np.degrees(turn)))
    for node in findings.nodes.tolist():
        sheet.text(frame.nodes[node], points[node] + 1.5 * up, height, "NODES")
    if not feasible:
        sheet.text(
            DO_NOT_BUILD, points[findings.nodes].mean(axis=0), findings.size / len(DO_NOT_BUILD), "NOTES"
        )
    return sheet.as_bytes()
