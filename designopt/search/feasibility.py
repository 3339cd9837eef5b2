"""The feasibility layer: ways to turn costs and violations into an order of designs.

An order only steers a search. The answer is always the best truly feasible design that was seen.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..errors import InputError
from ..model.arrays import Flags, Floats, Ints
from ..model.resumable import State
from .parameters import ChoiceParameter, NumberParameter

STATIC_PENALTY = 1e6
ADAPTIVE_PATIENCE = 5  # iterations with the leader on one side of the limits before the weight changes
ADAPTIVE_RISE, ADAPTIVE_FALL = 2.0, 1.5  # unequal, so that the weight cannot cycle
# At first a typical violation costs this many times as much as the designs differ. A swarm that gathers
# beyond a limit may never come back, so the weight had better start high and fall.
ADAPTIVE_MARGIN = 10.0
WEIGHT_RANGE = (1e-100, 1e100)
EPSILON_QUANTILE = 0.2
EPSILON_POWER = 5
EPSILON_SHARE_OF_RUN = 0.5

FEASIBILITY_PARAMETERS = (
    ChoiceParameter(
        "feasibility",
        "rules",
        "how designs that break a limit are ranked",
        ("rules", "static-penalty", "adaptive-penalty", "epsilon"),
    ),
    NumberParameter(
        "penalty",
        None,
        "cost of a unit of violation: 1e6 if static; if adaptive, its first value, else from the first swarm",
        most=WEIGHT_RANGE[1],
        positive=True,
    ),
    NumberParameter(
        "epsilon_iterations",
        None,
        "iterations in which the epsilon level falls to zero; else half the run",
        least=1,
        whole=True,
    ),
)


class Order:
    """The feasibility rules: the lesser violation wins, and between equal violations the lesser cost."""

    iterations = 0  # how long the order goes on changing by plan

    def keys(self, cost: Floats, violation: Floats) -> tuple[Floats, Floats]:
        """What is compared first, and what settles a tie."""
        return violation, cost

    def better(self, cost: Floats, violation: Floats, rival_cost: Floats, rival_violation: Floats) -> Flags:
        first, second = self.keys(cost, violation)
        rival_first, rival_second = self.keys(rival_cost, rival_violation)
        return np.where(first == rival_first, second < rival_second, first < rival_first)

    def ranking(self, cost: Floats, violation: Floats) -> Ints:
        """The rows from best to worst."""
        return np.lexsort(self.keys(cost, violation)[::-1])

    def adapt(self, iteration: int, cost: Floats, violation: Floats) -> None:
        """Learn from the personal bests once `iteration` iterations are done."""

    def state(self) -> State:
        return dict(vars(self))

    def restore(self, state: State) -> None:
        vars(self).update({name: state[name] for name in vars(self)})


class StaticPenalty(Order):
    """Cost plus a fixed weight times the violation."""

    def __init__(self, weight: float) -> None:
        self.weight = weight

    def keys(self, cost: Floats, violation: Floats) -> tuple[Floats, Floats]:
        with np.errstate(over="ignore"):
            return cost + self.weight * violation, violation


class AdaptivePenalty(StaticPenalty):
    """A weight that rises while the leader stays infeasible, and falls while it stays feasible."""

    def __init__(self, weight: float | None) -> None:
        super().__init__(weight or STATIC_PENALTY)
        self.scaled = weight is not None
        self.streak = 0  # positive while the leader is infeasible

    def adapt(self, iteration: int, cost: Floats, violation: Floats) -> None:
        broken = (violation > 0) & np.isfinite(violation)
        if not self.scaled and broken.any():
            sound = cost[np.isfinite(cost)]
            spread = float(sound.max()) - float(sound.min()) or 1.0
            self._set_weight(ADAPTIVE_MARGIN * spread / float(np.median(violation[broken])))
            self.scaled = True
        infeasible = violation[self.ranking(cost, violation)[0]] > 0
        self.streak = max(self.streak, 0) + 1 if infeasible else min(self.streak, 0) - 1
        if abs(self.streak) >= ADAPTIVE_PATIENCE:
            self._set_weight(self.weight * ADAPTIVE_RISE if infeasible else self.weight / ADAPTIVE_FALL)
            self.streak = 0

    def _set_weight(self, weight: float) -> None:
        self.weight = min(max(weight, WEIGHT_RANGE[0]), WEIGHT_RANGE[1])


class EpsilonLevel(Order):
    """The feasibility rules, with any violation below a falling level forgiven."""

    def __init__(self, iterations: int) -> None:
        self.iterations = iterations
        self.first_level = 0.0
        self.level = 0.0

    def keys(self, cost: Floats, violation: Floats) -> tuple[Floats, Floats]:
        return np.maximum(violation, self.level), cost

    def adapt(self, iteration: int, cost: Floats, violation: Floats) -> None:
        broken = violation[(violation > 0) & np.isfinite(violation)]
        if not self.first_level and len(broken):
            self.first_level = float(np.quantile(broken, EPSILON_QUANTILE))
        self.level = self.first_level * max(1 - iteration / self.iterations, 0.0) ** EPSILON_POWER


def make_order(parameters: Mapping[str, Any], horizon: int) -> Order:
    """The order that `FEASIBILITY_PARAMETERS` choose, for a run of about `horizon` iterations."""
    match parameters["feasibility"]:
        case "static-penalty":
            return StaticPenalty(parameters["penalty"] or STATIC_PENALTY)
        case "adaptive-penalty":
            return AdaptivePenalty(parameters["penalty"])
        case "epsilon":
            share = max(int(EPSILON_SHARE_OF_RUN * horizon), 1)
            return EpsilonLevel(parameters["epsilon_iterations"] or share)
    return Order()


def check_feasibility(parameters: Mapping[str, Any]) -> None:
    """Refuse a parameter that the chosen order would ignore."""
    name = parameters["feasibility"]
    fault = f"it has no effect with feasibility = '{name}'"
    if parameters["penalty"] is not None and not name.endswith("penalty"):
        raise InputError(fault, "Set feasibility to 'static-penalty' or 'adaptive-penalty'.", "penalty")
    if parameters["epsilon_iterations"] is not None and name != "epsilon":
        raise InputError(fault, "Set feasibility to 'epsilon'.", "epsilon_iterations")
