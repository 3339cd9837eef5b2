"""A batch of designs as the limits read it: the stresses in its deck, and where each effect peaks."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from designopt.inputs.units.dimensions import LENGTH, STRESS
from designopt.model.arrays import Floats
from designopt.report.digits import number, quantity

from ...structural.profiles import Profile
from ...structural.strength.plates import LoadedPlate, PlaneStress, PlateField, Steel, von_mises
from ...structural.strength.stiffeners import Proportions
from ...structural.working import EVERYWHERE, Spot
from ..analysis.effects import AT_END, Effects
from ..analysis.vibration import FirstMode
from ..model.geometry import point_text


@dataclass(frozen=True)
class Peak:
    """Where an effect is greatest, its `size`, and what else acts there. `place` is the vehicle's, or -1."""

    size: float
    case: int
    piece: int
    beam: int
    station: float
    place: int
    moment: float
    shear: float
    deflection: float
    shear_area: float
    bay: int


class PlatedDeck:
    """Its arrays broadcast to (designs, load cases, rows), where a row is a field within one zone."""

    def __init__(self, effects: Effects) -> None:
        model, sized = effects.model, effects.sized
        assert model.fields and model.attached and model.scantlings.zones and sized.profile
        self.effects, self.profile = effects, sized.profile
        self.fields, self.attached, self.zones = model.fields, model.attached, model.scantlings.zones
        self.steel: Steel = self.zones.steel
        rows, thickness = self.fields.row_field, sized.thicknesses[:, None, self.fields.row_zone]
        self.plates = PlateField(
            self.fields.length[rows], self.fields.breadth[rows], thickness - self.zones.corrosion
        )
        own_weight = model.unit_weight * effects.analysis.weight_factors * thickness
        highest, lowest = self.fields.pressures[..., rows]
        self._wheels = wheels = self.fields.wheel_pressures[:, rows]
        downward = highest + np.maximum(wheels, 0) + own_weight
        upward = -(lowest + np.minimum(wheels, 0) + own_weight)
        self.pressure: Floats = np.maximum(downward, upward)
        # Tripping and column buckling take the plating at its full breadth.
        self.spaced = replace(
            self.profile, plate_breadth=np.where(self.attached.width, self.attached.width, 1.0)
        )

    @cached_property
    def all_proportions(self) -> Proportions:
        return self.proportions(EVERYWHERE)

    def plate(self, spot: Spot = EVERYWHERE) -> LoadedPlate:
        compression, worst = self._field_stresses
        share = ""
        if spot.index and (wheels := abs(spot.entry(self._wheels))):
            share = (
                f"of which {quantity(wheels, self.effects.model.units.label(STRESS))} stands for the wheels"
            )
        pressure = spot.given("p", self.pressure, STRESS, share)
        return LoadedPlate(
            self.plates.at(spot), self.steel.at(spot), worst.at(spot), compression.at(spot), pressure
        )

    def proportions(self, variant: Spot) -> Proportions:
        return Proportions(
            self.profile.at(variant), self.steel.at(variant), variant.entry(self.attached.girder)
        )

    @cached_property
    def _field_stresses(self) -> tuple[PlaneStress, PlaneStress]:
        """The greatest compressions; and the pairing of those and the tensions with most von Mises stress."""
        effects, fields, rows = self.effects, self.fields, self.fields.row_field
        modulus = effects.sized.properties.plate_modulus[:, None, effects.model.element_variant]
        # The first axis is the sense: sagging compresses the plating, and hogging stretches it.
        moments = np.stack([effects.peaks["sagging"], effects.peaks["hogging"]])
        signs = np.array([1, -1])[:, None, None, None]
        bending = np.maximum.reduceat(moments, effects.pieces.first_of_element, axis=-1).clip(0) / modulus
        of_beams = PlaneStress(*(fields.greatest(bending, component)[..., rows] for component in range(3)))
        given = PlaneStress(*(np.asarray(each)[:, rows] for each in fields.in_plane))
        along = np.add(given.along, signs * of_beams.along)
        across = np.add(given.across, signs * of_beams.across)
        shear = given.shear + np.max(of_beams.shear, axis=0)
        paired_along, paired_across = along[[0, 0, 1, 1]], across[[0, 1, 0, 1]]
        worst = von_mises(PlaneStress(paired_along, paired_across)).argmax(axis=0)
        compression = PlaneStress(along[0], across[0], shear)
        return compression, PlaneStress(worst.choose(paired_along), worst.choose(paired_across), shear)


class AnalysedBatch:
    """The methods that find or name a place are for the first design, and need `whole` effects."""

    def __init__(self, designs: Floats, effects: Effects, first_mode: FirstMode | None) -> None:
        self.designs, self.effects, self.first_mode = designs, effects, first_mode
        self.analysis, self.model, self.pieces = effects.analysis, effects.model, effects.pieces
        self.sized, self.response = effects.sized, effects.response

    @cached_property
    def plated(self) -> PlatedDeck:
        return PlatedDeck(self.effects)

    @cached_property
    def modes(self) -> list[tuple[float, Floats]]:
        """Of each design: the lowest frequency, and its deflections along each element."""
        assert self.first_mode is not None
        return list(map(self.first_mode.solve, self.response.elastic, self.sized.area))

    def on_pieces(self, by_variant: Floats) -> Floats:
        return by_variant[:, None, self.analysis.piece_variant]

    def peak(self, effects: tuple[str, ...], case: int, piece: int) -> Peak:
        """The greatest of these effects on one piece; without the vehicle, where that makes it no worse."""
        found = []
        for readings in self.effects.candidates(case, piece):
            if len(own := np.flatnonzero(readings.piece == piece)):
                sizes = np.max([readings.effects[effect][own] for effect in effects], axis=0)
                found.append((float(sizes.max()), int(own[sizes.argmax()]), readings))
        size, row, readings = max(found, key=lambda entry: entry[0])
        at = float(readings.at[row])
        return Peak(
            size=size,
            case=case,
            piece=piece,
            beam=int(self.pieces.beam[piece]),
            station=float(self.pieces.station[piece] + at * self.pieces.length[piece]),
            place=int(readings.place[row]),
            moment=float(readings.moment[row]),
            shear=float(readings.shear[row]),
            deflection=float(readings.deflection[row]),
            shear_area=float(self.effects.reader.shear_areas[(at > AT_END) + (at >= 1 - AT_END), 0, piece]),
            bay=int(readings.bay[row]),
        )

    def place(self, peak: Peak) -> str:
        return self.point_on(peak.beam, peak.station)

    def point_on(self, beam: int, station: float) -> str:
        layout = self.model.layout
        point = point_text(layout.point(beam, station))
        return f"{layout.beams[beam].name} at {point} {self.model.units.length}"

    def vehicle_place(self, case: int, place: int) -> str:
        """A clause on where the vehicle stands; empty without it."""
        if place < 0:
            return ""
        *at, heading = self.model.loading.vehicles[self.model.loading.moving[case][0]].places[place].tolist()
        unit = self.model.units.label(LENGTH)
        return f", with the vehicle at {point_text(np.array(at))} {unit} and heading {number(heading)}°"

    def values_of(self, section: int) -> Floats:
        return self.designs[:1, self.model.scantlings.section_columns[section]]

    def profile(self, variant: int) -> Profile | None:
        """That of one variant, with its plating, in arrays of one entry."""
        profile, spot = self.sized.profile, Spot((0, variant))
        if profile is None:
            return self.model.sections[variant].profile(self.values_of(variant))
        height, web, width, flange, breadth, plate = (np.array([spot.entry(size)]) for size in profile.sizes)
        shape, corrosion = str(spot.entry(profile.shape)), float(spot.entry(profile.corrosion))
        return Profile(height, web, width, flange, breadth, plate, shape, corrosion, profile.plate_corrosion)
