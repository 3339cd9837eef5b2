"""A grillage in one layout, ready for analysis, and what a batch of designs makes of it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from designopt.inputs.reading import Reading
from designopt.model.arrays import Floats, Ints

from ...structural.profiles import Profile, SectionProperties
from .arrangement import Arrangement
from .freedoms import Freedoms, layout_warnings, refuse_mechanisms
from .loads.loading import GrillageLoading
from .mesh import build_mesh
from .scantlings import GrillageSizes

if TYPE_CHECKING:
    from .plating.attached import AttachedPlating
    from .plating.fields import PlateFields


@dataclass(frozen=True)
class Sized:
    """A batch of designs, one to a row."""

    properties: SectionProperties  # by variant
    profile: Profile | None  # by variant, on its effective breadth; None unless the deck is plated
    thicknesses: Floats  # by zone
    pillar_areas: Floats  # by group
    area: Floats  # by element: of its beam, and of the plating whose weight it carries


class GrillageModel:
    """A variant is a section with one sort of plating. Unless the deck is plated, each section is one."""

    def __init__(
        self, arrangement: Arrangement, scantlings: GrillageSizes, values: Floats, reading: Reading
    ) -> None:
        case = self.tables = arrangement.case
        self.scantlings, self.material, self.units = scantlings, case.material, reading.units
        self.sections, self.section_names = scantlings.sections, scantlings.section_names
        self.layout, self.shape = layout, shape = arrangement.place(values)
        self.beam_section = np.array(
            [self.section_names.index(beam.section, f"{beam.field}.section") for beam in layout.beams]
        )
        self.section_lengths = np.bincount(self.beam_section, layout.lengths, len(self.sections))
        # Stiffer sections rank higher; of equal ones, that of fewer beams is likelier to carry the others.
        counts = np.bincount(self.beam_section, minlength=len(self.sections))
        keys = np.column_stack([scantlings.largest.inertia[0], -counts])
        self.beam_ranks: Ints = np.unique(keys, axis=0, return_inverse=True)[1][self.beam_section]
        self.mesh = mesh = build_mesh(layout)
        self.freedoms = freedoms = Freedoms(mesh, scantlings.smallest.torsion[0, self.beam_section] > 0)
        refuse_mechanisms(freedoms)
        reading.warnings += layout_warnings(freedoms)
        self.loading = loading = GrillageLoading(case, mesh, shape, reading)
        self.plating, self.cases, self.combinations = loading.plating, loading.cases, loading.combinations
        self.unit_weight = self.material.density * self.units.gravity if self.material.density else 0.0
        self.sized_pillars = np.flatnonzero([pillar.group is not None for pillar in layout.pillars])
        self.pillar_group = np.array([layout.pillars[index].group for index in self.sized_pillars], np.intp)
        self.element_variant: Ints = self.beam_section[mesh.element_beam]
        self.variant_section: Ints = np.arange(len(self.sections))
        self.fields: PlateFields | None = None
        self.attached: AttachedPlating | None = None
        if scantlings.zones and self.plating:
            from .plating import attached, fields  # only a deck needs shapely

            self.fields = fields.PlateFields(mesh, loading, self.plating, scantlings.zones, reading)
            self.attached = attached.AttachedPlating(
                freedoms, self.plating.deck, scantlings, self.beam_section, self.beam_ranks
            )
            self.element_variant, self.variant_section = self.attached.element_variant, self.attached.section

    def sized(self, designs: Floats) -> Sized:
        scantlings, zones = self.scantlings, self.scantlings.zones
        pillar_areas = designs[:, scantlings.pillar_columns]
        if not (zones and self.attached and self.fields):
            properties = scantlings.properties(designs)
            return Sized(
                properties, None, designs[:, :0], pillar_areas, properties.area[:, self.element_variant]
            )
        thicknesses = zones.thicknesses(designs[:, scantlings.zone_columns])
        profile = self.attached.profile(designs, thicknesses)
        properties = profile.properties()
        area = properties.area[:, self.element_variant] + _total(thicknesses[:, None] * self.fields.carried)
        return Sized(properties, profile, thicknesses, pillar_areas, area)

    def pillar_stiffness(self, sized: Sized) -> Floats:
        """E·A / L of each pillar that is in a group."""
        lengths = np.array([group.length for group in self.scantlings.pillar_groups])
        return np.asarray((self.material.youngs_modulus * sized.pillar_areas / lengths)[:, self.pillar_group])

    def amounts(self, sized: Sized) -> Floats:
        """The mass of each section's beams, each zone's plating and each group's pillars; or their volume."""
        scantlings, first = self.scantlings, np.unique(self.variant_section, return_index=True)[1]
        counts = np.bincount(self.pillar_group, minlength=len(scantlings.pillar_groups))
        volumes = [
            sized.properties.area[:, first] * self.section_lengths,
            sized.thicknesses * (scantlings.zones.areas if scantlings.zones else 0),
            sized.pillar_areas * counts * [group.length for group in scantlings.pillar_groups],
        ]
        return np.asarray(np.hstack(volumes) * (self.material.density or 1.0))

    def mass(self, sized: Sized) -> Floats:
        return _total(self.amounts(sized))

    def cost(self, mass: Floats) -> Floats:
        assert self.tables.cost is not None
        return self.tables.cost.total(mass, float(self.layout.lengths.sum()), self.crossings)

    def objective(self, sized: Sized) -> Floats:
        return self.cost(self.mass(sized)) if self.tables.objective == "cost" else self.mass(sized)

    @property
    def crossings(self) -> int:
        """The joints at which beams cross, or one meets another at an angle."""
        return len(np.unique(self.mesh.stop_joint[self.mesh.meetings]))


def _total(parts: Floats) -> Floats:
    """The sum over the last axis, in one order for any batch."""
    return parts.cumsum(axis=-1)[..., -1]
