"""The parts of a design that are each chosen as a whole: a section, a zone's thickness, a group's section."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from designopt.model.arrays import Floats, Ints
from designopt.model.space import DesignSpace

from ...structural.profiles import OUTSTANDS, Profile
from ...structural.sections import Section
from ..model.scantlings import PillarGroup
from ..model.structure import GrillageModel

MOST_OPTIONS = 7_000
MOST_VALUES = 400  # of one variable
LEADING = 3  # features: the logarithms of area, of the root of stiffness, and of strength
CONTINUOUS_VALUES = 11


@dataclass(frozen=True)
class DesignPart:
    """`features` turn rows of its variables into the logarithms in which utilisations are nearly linear.

    Its share of the objective is `price` times its area.
    """

    columns: Ints
    features: Callable[[Floats], Floats]
    price: float

    def options(self, space: DesignSpace, design: Floats, radius: float) -> Floats:
        """Rows of its variables round the design's own, which come first."""
        count = int(min(MOST_VALUES, MOST_OPTIONS ** (1 / len(self.columns))))
        axes = [
            _values_near(space, column, design[column], radius, count) for column in self.columns.tolist()
        ]
        return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, len(axes))


def parts_of(model: GrillageModel, design: Floats) -> list[DesignPart]:
    """A section's features allow for the plating that it has in this design."""
    scantlings, sized = model.scantlings, model.sized(design[None])
    price = (model.material.density or 1.0) * (
        model.tables.cost.steel if model.tables.cost and model.tables.objective == "cost" else 1.0
    )
    lengths, parts = (
        np.bincount(model.element_variant, model.mesh.element_length, len(model.variant_section)),
        [],
    )
    for index, (section, own) in enumerate(zip(model.sections, scantlings.section_columns, strict=True)):
        variant = int(np.where(model.variant_section == index, lengths, -1).argmax())
        profile = sized.profile
        plate = (profile.plate_breadth[0, variant], profile.net_plate[0, variant]) if profile else None
        parts.append((own, partial(_of_section, section, plate), model.section_lengths[index]))
    if zones := scantlings.zones:
        for column, zone in enumerate(zones.free, scantlings.zone_columns.start):
            parts.append((slice(column, column + 1), partial(_of_plate, zones.corrosion), zones.areas[zone]))
    pillars = zip(scantlings.pillar_groups, np.bincount(model.pillar_group), strict=True)
    for column, (group, count) in enumerate(pillars, scantlings.pillar_columns.start):
        parts.append((slice(column, column + 1), partial(_of_pillar, group), count * group.length))
    return [
        DesignPart(np.arange(own.start, own.stop), features, price * extent)
        for own, features, extent in parts
        if own.stop > own.start
    ]


def _of_section(section: Section, plate: tuple[Floats, Floats] | None, values: Floats) -> Floats:
    profile: Profile | None = section.profiles(values)
    if profile and plate:
        profile = replace(profile, plate_breadth=plate[0], plate_thickness=plate[1], plate_corrosion=0.0)
    found = profile.properties() if profile else section.properties(values)
    sizes = [found.area, np.sqrt(found.inertia), found.flange_modulus, found.plate_modulus]
    if profile is None:
        return _logarithms([*sizes, found.shear_area])
    sizes += [profile.web_height, profile.net_web]
    sizes += [profile.flange_width, profile.net_flange]
    shapes = [] if isinstance(profile.shape, str) else [profile.shape == shape for shape in OUTSTANDS]
    return np.column_stack([_logarithms(sizes), *shapes])


def _of_plate(corrosion: float, values: Floats) -> Floats:
    net = values[:, 0] - corrosion
    return _logarithms([values[:, 0], net, net * net])


def _of_pillar(group: PillarGroup, values: Floats) -> Floats:
    area = values[:, 0]
    return _logarithms([area, area, area * group.strength(area)])


def _logarithms(sizes: list[Floats]) -> Floats:
    """Zero for what a section lacks."""
    return np.nan_to_num(np.log(np.column_stack(sizes)), posinf=0, neginf=0)


def _values_near(space: DesignSpace, column: int, value: float, radius: float, count: int) -> Floats:
    """The nearest entries; and where they are too fine to reach as far as the radius, others that do."""
    entries, most = space.entries.get(column), min(count, CONTINUOUS_VALUES)
    spread = (value or space.span[column]) * (np.exp(np.linspace(-radius, radius, most)) - 1) + value
    if entries is None:
        values = np.clip(spread, space.lower[column], space.upper[column])
    else:
        first = int(np.clip(entries.searchsorted(value) - count // 2, 0, max(len(entries) - count, 0)))
        values = entries.take(np.arange(first, first + count), mode="clip")
        if np.ptp(values) < min(radius * value, space.span[column]):
            values = np.append(
                values[count // 2 - 1 : count // 2 + 2],
                entries.take(entries.searchsorted(spread), mode="clip"),
            )
    return np.append(value, np.setdiff1d(values, value))
