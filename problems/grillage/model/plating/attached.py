"""What a plated deck makes of each element: its role, its spans, and the plating that acts with it."""

import numpy as np

from designopt.model.arrays import Flags, Floats, Ints

from ....structural.profiles import Profile
from ....structural.strength.stiffeners import Span, effective_breadth
from ..freedoms import Freedoms
from ..loads.tributary import Deck
from ..mesh import Mesh, beams_beside, edges_beside, points_beside
from ..scantlings import GrillageSizes

SPACING_RATIO = 1.25  # a girder supports another only if its spacing is this many times wider
LEAST_WEB = 0.02  # the share that a slot is taken to leave, so that the stress stays finite


class AttachedPlating:
    """Elements that are alike in all this are one variant. Arrays are by variant, but for `girders`."""

    def __init__(
        self, freedoms: Freedoms, deck: Deck, scantlings: GrillageSizes, beam_section: Ints, ranks: Ints
    ) -> None:
        assert scantlings.zones is not None
        mesh, self.scantlings, self.zones = freedoms.mesh, scantlings, scantlings.zones
        beams, zones = mesh.element_beam, self.zones.at(points_beside(mesh, 0.5))
        stiffer, everyone = ranks >= ranks[:, None], np.ones((len(ranks), len(ranks)), bool)
        edges = edges_beside(mesh, deck.sides)
        among_equals, among_all = (
            _by_beam(mesh, _widths(mesh, deck, edges, each) * (zones >= 0)) for each in (stiffer, everyone)
        )
        self.girders = _girders(mesh, among_equals, among_all)
        sides = _widths(mesh, deck, edges, stiffer | self.girders | ~self.girders[:, None]) * (zones >= 0)
        width, span = sides.sum(axis=0), _spans(freedoms, self.girders, _by_beam(mesh, sides))
        first, last = mesh.bays(np.isin(np.arange(len(mesh.stop_beam)), mesh.meetings))
        gaps, neighbours = beams_beside(mesh, everyone)
        columns = {
            "section": beam_section[beams],
            "girder": self.girders[beams],
            "left": zones[0],
            "right": zones[1],
            "neighbour": beam_section[np.where(gaps[0] < gaps[1], *neighbours)],
            "left width": sides[0],
            "width": width,
            "breadth": np.where(width > 0, effective_breadth(width, span), 0.0),
            "span": span.length,
            "unbraced": mesh.stop_station[last] - mesh.stop_station[first],
            "gap": gaps.min(axis=0),
        }
        table = np.column_stack(list(columns.values())).astype(float)
        # A section that no beam uses is a variant too, with no plating.
        idle = np.setdiff1d(np.arange(len(scantlings.sections)), beam_section)
        table = np.vstack([table, *([index, 0, -1, -1, 0, 0, 0, 0, 1, 1, np.inf] for index in idle)])
        grain = np.where(np.arange(len(columns)) < 5, 1.0, 1e-9 * mesh.layout.extent)
        _, firsts, variants = np.unique(np.round(table / grain), True, True, axis=0)
        self.element_variant: Ints = variants[: len(beams)]
        self.section, girder, self._left, self._right, self._neighbour = table[firsts, :5].T.astype(np.intp)
        left, self.width, self.breadth, self.span, self.unbraced, self.gap = table[firsts, 5:].T
        self.girder: Flags = girder > 0
        self._left_share = left / np.where(self.width > 0, self.width, 1.0)
        self._own_breadth = np.array(["plate_breadth" in each.sizes for each in scantlings.sections])[
            self.section
        ]
        self._first = np.unique(self.section, return_index=True)[1]  # a variant of each section
        self._passing = _passing(mesh, self._first[beam_section], self.zones.collared)

    def profile(self, designs: Floats, thicknesses: Floats) -> Profile:
        """Of shape (designs, variants), each on its effective breadth."""
        sections = zip(self.scantlings.sections, self.scantlings.section_columns, strict=True)
        each = [profile for section, own in sections if (profile := section.profiles(designs[:, own]))]
        height, web, width, flange, breadth, _ = np.stack([one.sizes for one in each], axis=-1)[
            ..., self.section
        ]
        shapes = np.stack([np.broadcast_to(one.shape, len(designs)) for one in each], axis=-1)[
            :, self.section
        ]
        left, right = thicknesses[:, self._left], thicknesses[:, self._right]
        breadth = np.where(self._own_breadth, breadth, self.breadth) * (self.width > 0)
        plate = (right + (left - right) * self._left_share) * (breadth > 0)
        corrosion = np.array([one.corrosion for one in each])[self.section]
        return Profile(height, web, width, flange, breadth, plate, shapes, corrosion, self.zones.corrosion)

    def slots(self, profile: Profile) -> Floats:
        """The height cut from the web at both ends of each element, of shape (designs, 2, elements).

        A beam that is no shallower than the web cannot pass through it, and is welded to it.
        """
        depths = np.pad(profile.web_height + profile.flange_thickness, [(0, 0), (0, 1)])[:, self._passing]
        web = profile.web_height[:, None, self.element_variant]
        cut = np.where(depths < web[..., None], depths, 0.0).max(axis=-1)
        return np.asarray(np.minimum(cut, (1 - LEAST_WEB) * web))

    def room_needed(self, profile: Profile) -> Floats:
        """The least distance to the nearest parallel beam at which their flanges do not meet in plan."""
        reach = profile.outstand * profile.flange_width + profile.web_thickness / 2
        return np.asarray(reach + reach[:, self._first[self._neighbour]])


def _widths(mesh: Mesh, deck: Deck, edges: tuple[Floats, Ints], counted: Flags) -> Floats:
    """The tributary width to the left and to the right of each element."""
    (gaps, _), (to_edges, sides) = beams_beside(mesh, counted), edges
    beside_edge = np.where(deck.supported[sides], to_edges / 2, to_edges)
    return np.nan_to_num(np.where(gaps <= to_edges + mesh.layout.tolerance, gaps / 2, beside_edge), posinf=0)


def _by_beam(mesh: Mesh, sides: Floats) -> Floats:
    """Each beam's spacing from its neighbours: twice the mean width on its wider side."""
    widths = [np.bincount(mesh.element_beam, side * mesh.element_length) for side in sides]
    return np.asarray(2 * np.max(widths, axis=0) / mesh.layout.lengths)


def _girders(mesh: Mesh, spacing: Floats, among_all: Floats) -> Flags:
    """Unless the case says otherwise, beams that are crossed by others hardly more widely spaced.

    So are crossed beams with lighter ones between them. `spacing` is from beams no less stiff, and
    `among_all` from any.
    """
    own, other = mesh.stop_beam[mesh.meetings.T]
    primary = (spacing[own] > SPACING_RATIO * among_all[own]) | (
        (spacing[other] > 0) & (spacing[other] <= SPACING_RATIO * spacing[own])
    )
    crossed = np.isin(np.arange(len(spacing)), own[primary])
    stated = [beam.role for beam in mesh.layout.beams]
    return np.array(
        [role == "girder" if role else found for role, found in zip(stated, crossed, strict=True)]
    )


def _spans(freedoms: Freedoms, girders: Flags, spacing: Floats) -> Span:
    """Between supports and the girders that hold the beam up; fixed unless it ends freely at both."""
    mesh, beams = freedoms.mesh, freedoms.mesh.layout.beams
    own, other = mesh.stop_beam[mesh.meetings.T]
    held = freedoms.bearing[mesh.stop_joint]
    held[
        mesh.meetings[girders[other] & (~girders[own] | (spacing[other] > SPACING_RATIO * spacing[own])), 0]
    ] = True
    first, last = mesh.bays(held)
    restrained = ~mesh.is_end
    restrained[mesh.is_end] = [end.kind in ("fixed", "spring") for beam in beams for end in beam.ends]
    return Span(mesh.stop_station[last] - mesh.stop_station[first], restrained[first] | restrained[last])


def _passing(mesh: Mesh, beam_variant: Ints, collared: bool) -> Ints:
    """At both ends of each element, a variant of each beam that runs on through the joint; -1 fills up."""
    stops, others = mesh.meetings[~mesh.is_end[mesh.meetings[:, 1]] & (not collared)].T
    order = np.argsort(stops, kind="stable")
    stops, others = stops[order], others[order]
    turn = np.arange(len(stops)) - np.searchsorted(stops, stops)
    passing = np.full((len(mesh.stop_beam), turn.max(initial=0) + 1), -1, np.intp)
    passing[stops, turn] = beam_variant[mesh.stop_beam[others]]
    return passing[mesh.element_stops.T]
