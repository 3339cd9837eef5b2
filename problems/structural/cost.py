"""The `[cost]` table, and the choice between mass and cost as the objective."""

from typing import Annotated, TypeVar

from designopt.errors import InputError
from designopt.inputs.quantities import NotNegative, Text, keyword, quantity_of
from designopt.inputs.reading import Reading
from designopt.inputs.units.dimensions import LENGTH, MASS, Dimension, Units
from designopt.model.arrays import Floats
from designopt.model.presentation import Facts
from designopt.plugin import Number, Schema
from designopt.report.digits import number

PER_MASS = Dimension("price per mass", "/t", mass=-1)
PER_LENGTH = Dimension("price per length", "/m", length=-1)
USUAL_WELDING = (0.1, 1000.0)  # the kilograms of steel that cost as much as a metre of welding

Objective = Annotated[str, keyword("mass", "cost")]
Amount = TypeVar("Amount", float, Floats)


class CostTable(Schema):
    """Prices: of `steel` by mass, of `welding` by length of stiffener or beam, and of each `joint`."""

    steel: NotNegative[Annotated[float, quantity_of(PER_MASS)]] = 0.0
    welding: NotNegative[Annotated[float, quantity_of(PER_LENGTH)]] = 0.0
    joint: NotNegative[Number] = 0.0
    currency: Text = ""

    def total(self, mass: Amount, welded_length: Amount | float, joints: Amount | float) -> Amount:
        return self.steel * mass + self.welding * welded_length + self.joint * joints

    def facts(self, units: Units) -> Facts:
        prices = (
            ("Steel", self.steel, f"per {units.mass}"),
            ("Welding", self.welding, f"per {units.length} of stiffener or beam"),
            ("Joint", self.joint, "for each crossing"),
        )
        money = f" {self.currency}".rstrip()
        return Facts([(name, f"{number(price, 8)}{money} {basis}") for name, price, basis in prices])


def check_cost(objective: str, cost: CostTable | None, reading: Reading) -> None:
    """Refuse a cost that cannot be minimized, and warn of prices that are likely in other units."""
    if cost is None:
        if objective == "cost":
            raise InputError("this is missing", "Add a [cost] table with steel, welding and joint.", "cost")
        return
    units = reading.units
    units.require("length", "mass")
    if not (cost.steel or cost.welding or cost.joint):
        raise InputError("nothing has a price", "Give steel, welding or joint a price above zero.", "cost")
    if not cost.steel:
        reading.warn("cost.steel is zero or missing, so the cost takes no account of the steel.")
    elif cost.welding:
        kilograms = cost.welding / units.in_si(LENGTH) / (cost.steel / units.in_si(MASS))
        if not USUAL_WELDING[0] <= kilograms <= USUAL_WELDING[1]:
            reading.warn(
                f"cost.welding makes a metre of welding cost as much as {number(kilograms, 3)} kg of steel. "
                f"Bare prices are per {units.length} and per {units.mass}; a price may carry its own unit, "
                'as in "25 /m" or "900 /t".'
            )
