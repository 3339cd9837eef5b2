"""What a structure's mass or cost can be traded against: a limit of its case, or the other of the two."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from designopt.errors import InputError
from designopt.inputs.names import squeeze
from designopt.inputs.units.dimensions import Units
from designopt.model.arrays import Floats
from designopt.model.measures import Measure
from designopt.plugin import Evaluation, MultiObjective, Staged

TOTALS = ("mass", "cost")
LENGTH_LIMITS = ("displacement", "deflection")  # either name does for the other
FRACTION, USAGE = "deflection_fraction", "usage"
LOOSEST = {USAGE: 1.0, FRACTION: 0.02}  # that a front goes to, unless the case itself goes further


class TradeableStructure(MultiObjective, Staged):
    """A limit that is a table is scaled as a whole, and goes by its greatest entry.

    `evaluate_objectives` must give the least `usage`, and the `mass` and `cost` where the case has prices.
    It may give several columns, of which the greatest counts. A limit whose utilisations are inversely
    proportional to it is left out, since its value follows from those.
    """

    proportional = True
    units: Units
    traded_limits: Sequence[tuple[str, tuple[str, ...]]] = ()  # keys of [limits], with their constraints

    def measures(self, against: Sequence[str]) -> list[Measure]:
        offered = {each.name: each for each in self.objectives()}
        choices = f"Name one of: {', '.join(offered)}."
        if not against:
            fault = f"nothing is named to trade the {self.objective_name} against"
            raise InputError(fault, choices, "against")
        found = [Measure(self.objective_name, self.objective_unit)]
        for typed in against:
            name = self._meant(typed, offered)
            if name not in offered:
                raise InputError(*self._refusal(typed, choices), "against")
            if offered[name] in found:
                raise InputError(f"'{name}' is named twice", "Name it once.", "against")
            found.append(offered[name])
        return found

    def restated(self, limits: Mapping[str, float], prices: Mapping[str, float]) -> dict[str, Any]:
        case, own = dict(self.case), self.case.get("limits", {})
        case["limits"] = own | {key: _scaled(own.get(key), value) for key, value in limits.items()}
        if prices:  # a price on mass is a price on steel
            mass = sum(price for name, price in prices.items() if name.startswith("mass"))
            cost = sum(price for name, price in prices.items() if name.startswith("cost"))
            rates = {key: cost * case["cost"].get(key, 0.0) for key in ("steel", "welding", "joint")}
            case |= {"objective": "cost", "cost": rates | {"steel": rates["steel"] + mass}}
        return case

    def total_unit(self, total: str) -> str:
        """Internal: the unit of the "mass" or the "cost"."""
        return self.units.mass if total == "mass" else str(self.case["cost"].get("currency", ""))

    def objectives(self) -> list[Measure]:
        offered = []
        for key, constraints in self.traded_limits:
            own = _greatest(self.case.get("limits", {}).get(key))
            if key in LENGTH_LIMITS:
                offered.append(Measure(key, self.units.length, constraints=constraints, own=own))
            elif own:
                offered.append(Measure(key, constraints=constraints, own=own, loosest=max(own, LOOSEST[key])))
        if self.case.get("cost"):
            other = next(total for total in TOTALS if total != self.case.get("objective", "mass"))
            offered.append(Measure(other, self.total_unit(other)))
        return offered

    def _meant(self, typed: str, offered: Mapping[str, Measure]) -> str:
        """Where the case limits deflections only as a fraction of the span, that is the limit to trade."""
        name = next((name for name in (*offered, *LENGTH_LIMITS) if squeeze(name) == squeeze(typed)), typed)
        if name not in LENGTH_LIMITS:
            return name
        name = next((each for each in LENGTH_LIMITS if each in offered), name)
        return FRACTION if FRACTION in offered and offered[name].own is None else name

    def _refusal(self, typed: str, choices: str) -> tuple[str, str]:
        name = squeeze(typed)
        if name == self.case.get("objective", "mass"):
            return f"the {name} is the objective itself", choices
        if name == "cost" and "cost" in getattr(self, "schema").model_fields:  # noqa: B009
            return "the case has no prices", "Add a [cost] table with steel, welding and joint."
        if name == USAGE and USAGE in dict(self.traded_limits):
            return "the case has no usage factor", "Add usage = ... under [limits], with a yield strength."
        return f"this {self.kind} case cannot be traded against '{typed}'", choices


def in_batches(
    analyse: Callable[[Floats], list[Floats]], designs: Floats, size: int, names: Sequence[str]
) -> Evaluation:
    """`analyse` gives the objective, the inequalities and each named measure, of up to `size` designs."""
    with np.errstate(all="ignore"):
        batches = [analyse(designs[first : first + size]) for first in range(0, len(designs), size)]
    objective, inequalities, *measured = map(np.concatenate, zip(*batches, strict=True))
    return Evaluation(objective, inequalities, objectives=dict(zip(names, measured, strict=True)))


def _greatest(limit: Any) -> float | None:
    entries: list[Any] = list(limit.values()) if isinstance(limit, dict) else [limit]
    return max((float(entry) for entry in entries if entry), default=None)


def _scaled(limit: object, value: float) -> object:
    greatest = _greatest(limit)
    if not isinstance(limit, dict) or greatest is None:
        return value
    return {name: entry and value * (entry / greatest) for name, entry in limit.items()}
