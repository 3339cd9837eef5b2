"""The `[loads.NAME]` tables of a grillage case."""

from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from designopt.errors import InputError
from designopt.inputs.plausibility import UsualRange
from designopt.inputs.quantities import Angle, ForcePerLength, Name, NotNegative
from designopt.inputs.units.dimensions import FORCE, STRESS
from designopt.plugin import Force, Length, Positive, Schema, Stress

from ....structural.keys import Factor, OneOrMore
from ..coordinates import Pair, Place, Point, Polygon

MOST_POINTS = 10_000
MOST_PRESSURES = 200
MOST_WHEELS = 64
USUAL_FORCES = UsualRange(FORCE, 5.0, 1e8, "any usual load")
USUAL_PRESSURES = UsualRange(STRESS, 50.0, 5e6, "any usual pressure")
InPlaneStress = Annotated[Stress, UsualRange(STRESS, 3e5, 2e9, "any usual stress")]


class LineTable(Schema):
    load: Pair[ForcePerLength]
    between: tuple[NotNegative[Length], NotNegative[Length]] | None = None


class PointTable(Schema):
    at: Place
    force: Annotated[Force, USUAL_FORCES]


class PressureTable(Schema):
    pressure: Annotated[Pair[Stress], USUAL_PRESSURES]
    on: OneOrMore[Name]
    patch: Polygon | None = None
    start: Point | None = Field(default=None, alias="from")
    to: Point | None = None

    @model_validator(mode="after")
    def _has_a_gradient(self) -> Self:
        if self.pressure[0] != self.pressure[1] and (not self.start or not self.to or self.start == self.to):
            remedy = "Give two different points, from and to, at which it takes these values."
            raise InputError("a varying pressure needs a direction", remedy, "from")
        return self


Line = Annotated[LineTable, BeforeValidator(lambda line: line if isinstance(line, dict) else {"load": line})]


class WheelTable(Schema):
    at: Point
    force: Positive[Force]
    size: Pair[Positive[Length]] = Field(alias="print")


class StandingWheelTable(WheelTable):
    on: OneOrMore[Name]


class VehicleTable(Schema):
    """Its wheels are placed in its own axes, in which it faces along x."""

    wheels: list[WheelTable] = Field(min_length=1, max_length=MOST_WHEELS)
    on: OneOrMore[Name]
    headings: Annotated[OneOrMore[Angle], Field(max_length=24)] = Field(default=[0.0, 180.0])
    area: Polygon | None = None
    step: Positive[Length] | None = None


class InPlaneTable(Schema):
    compression_x: InPlaneStress = 0.0
    compression_y: InPlaneStress = 0.0
    shear: InPlaneStress = 0.0


class LoadTable(Schema):
    lines: dict[Name, Line] = Field(default_factory=dict)
    points: list[PointTable] = Field(default_factory=list, max_length=MOST_POINTS)
    pressures: list[PressureTable] = Field(default_factory=list, max_length=MOST_PRESSURES)
    wheels: list[StandingWheelTable] = Field(default_factory=list, max_length=MOST_WHEELS)
    vehicle: VehicleTable | None = None
    in_plane: InPlaneTable | None = None
    self_weight: Annotated[Factor, BeforeValidator(lambda on: float(on) if isinstance(on, bool) else on)] = (
        0.0
    )
