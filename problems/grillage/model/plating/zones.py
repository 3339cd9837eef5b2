"""The zones of a plated deck, each of one thickness. The first is whatever the named ones leave."""

import numpy as np
import shapely

from designopt.errors import InputError
from designopt.inputs.plausibility import UsualRange
from designopt.inputs.reading import Reading
from designopt.inputs.units.dimensions import LENGTH
from designopt.model.arrays import Floats, Ints

from ....structural.strength.plates import Steel
from ..loads.deck import polygon_corners
from ..schema import DeckTable

USUAL_PLATES = UsualRange(LENGTH, 5e-4, 0.15, "that of any usual plate")


class DeckZones:
    def __init__(self, table: DeckTable, steel: Steel, reading: Reading) -> None:
        assert table.thickness is not None
        self.steel, self.corrosion, self.collared = steel, table.corrosion, table.slots == "collared"
        self.names = ["deck", *(f"deck.{name}" for name in table.zones)]
        self.choices = [table.thickness, *(zone.thickness for zone in table.zones.values())]
        self.free = [index for index, choice in enumerate(self.choices) if not choice.fixed]
        self.variables = [
            self.choices[index].variable(f"{self.names[index]}.thickness", relaxable=True)
            for index in self.free
        ]
        fields = ["deck", *(f"deck.zones.{name}" for name in table.zones)]
        for field, choice in zip(fields, self.choices, strict=True):
            if choice.lower <= self.corrosion:
                fault = f"an addition of {self.corrosion:g} leaves nothing of a plate {choice.lower:g} thick"
                raise InputError(fault, "Give gross thicknesses, each above the addition.", "deck.corrosion")
            usual = float(np.clip(reading.units.convert(10.0, "mm", LENGTH), choice.lower, choice.upper))
            USUAL_PLATES.check(reading, f"{field}.thickness", usual)
        deck = rest = shapely.Polygon(polygon_corners(table.outline, "deck.outline"))
        parts = []
        for field, zone in zip(fields[1:], table.zones.values(), strict=True):
            outline = shapely.Polygon(polygon_corners(zone.outline, f"{field}.outline"))
            parts.append(outline.intersection(rest))
            if parts[-1].area < 0.999 * outline.area:
                fault = "the zone reaches outside the deck, or into another zone"
                raise InputError(fault, "Correct its outline.", f"{field}.outline")
            if outline.area < 1e-4 * deck.area:
                reading.warn(f"{field}.outline covers almost none of the deck. Check its units.")
            rest = rest.difference(outline)
        self.polygons = np.array([rest, *parts])
        self.areas: Floats = shapely.area(self.polygons)

    def thicknesses(self, values: Floats) -> Floats:
        """Gross, of shape (designs, zones)."""
        sizes = np.tile([choice.lower for choice in self.choices], (len(values), 1))
        sizes[:, self.free] = values
        return sizes

    def at(self, points: Floats) -> Ints:
        """The zone of each point, or -1 off the deck."""
        zones = np.full(points.shape[:-1], -1, np.intp)
        for index, polygon in enumerate(self.polygons):
            zones[shapely.intersects_xy(polygon, points[..., 0], points[..., 1])] = index
        return zones
