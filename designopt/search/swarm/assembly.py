"""Schedules of the inertia and the speed limit, and the building of a preset's parts from its parameters."""

import math
from collections.abc import Mapping
from typing import Any

from ...model.resumable import State
from .velocity import (
    ComprehensiveRule,
    Draws,
    Ring,
    Rule,
    SecondGlobalRule,
    SecondPersonalRule,
    Topology,
    UnifiedRule,
    whole_swarm,
)

Values = Mapping[str, Any]
Shape = tuple[int, int]  # particles, variables


class Schedule:
    """Constant inertia and speed limit. The limit is a fraction of each range (Schutte, eq. 5)."""

    iterations = 0  # how long the inertia goes on changing by plan

    def __init__(self, inertia: float, speed_limit: float | None) -> None:
        self.inertia, self.speed_limit = inertia, speed_limit

    def advance(self, iterations: int, idle: int) -> None:
        """Prepare the next move, after `iterations` of which the last `idle` found no better leader."""

    def state(self) -> State:
        return {"inertia": self.inertia, "speed_limit": self.speed_limit}

    def restore(self, state: State) -> None:
        self.inertia, self.speed_limit = state["inertia"], state["speed_limit"]


class LinearSchedule(Schedule):
    """Shin, eq. 2.3. The inertia stays at its last value afterwards."""

    def __init__(self, first: float, last: float, iterations: int, speed_limit: float | None) -> None:
        super().__init__(first, speed_limit)
        self._first, self._last, self.iterations = first, last, iterations

    def advance(self, iterations: int, idle: int) -> None:
        progress = min((iterations - 1) / self.iterations, 1.0)
        self.inertia = self._first + (self._last - self._first) * progress


class DynamicSchedule(Schedule):
    """Schutte, eq. 8: both shrink whenever the leader is no better than it was `delay` iterations ago."""

    def __init__(self, inertia: float, speed_limit: float, reduction: float, delay: int) -> None:
        super().__init__(inertia, speed_limit)
        self._reduction, self._delay = reduction, delay

    def advance(self, iterations: int, idle: int) -> None:
        if idle >= self._delay and self.speed_limit is not None:
            self.inertia *= self._reduction
            self.speed_limit *= self._reduction


def constriction_factor(values: Values) -> float:
    """K of Schutte's eq. 7."""
    phi = float(values["c1"] + values["c2"])
    return 2 / abs(2 - phi - math.sqrt(phi * phi - 4 * phi))


def undamped(values: Values, horizon: int) -> Schedule:
    return Schedule(1.0, values["speed_limit"])


def constant(values: Values, horizon: int) -> Schedule:
    return Schedule(values["inertia"], values["speed_limit"])


def constricted(values: Values, horizon: int) -> Schedule:
    return Schedule(constriction_factor(values), values["speed_limit"])


def linear(values: Values, horizon: int) -> Schedule:
    iterations = values["inertia_iterations"] or horizon
    return LinearSchedule(values["inertia"], values["final_inertia"], iterations, values["speed_limit"])


def dynamic(values: Values, horizon: int) -> Schedule:
    return DynamicSchedule(values["inertia"], values["speed_limit"], values["reduction"], values["delay"])


def standard_rule(values: Values, draws: Draws, shape: Shape) -> Rule:
    return Rule(draws, values["c1"], values["c2"], _topology(values))


def constricted_rule(values: Values, draws: Draws, shape: Shape) -> Rule:
    return Rule(draws, *_constricted_pulls(values), _topology(values))


def unified_rule(values: Values, draws: Draws, shape: Shape) -> Rule:
    return UnifiedRule(draws, *_constricted_pulls(values), _topology(values), values["unification"])


def comprehensive_rule(values: Values, draws: Draws, shape: Shape) -> Rule:
    return ComprehensiveRule(
        draws, values["c1"], values["learning_probability"], values["refresh_gap"], shape
    )


def second_global_rule(values: Values, draws: Draws, shape: Shape) -> Rule:
    return SecondGlobalRule(draws, values["c1"], values["c2"], values["c3"], values["probability"])


def second_personal_rule(values: Values, draws: Draws, shape: Shape) -> Rule:
    return SecondPersonalRule(draws, values["c1"], values["c2"], values["c4"], values["probability"], shape)


def _constricted_pulls(values: Values) -> tuple[float, float]:
    """K·(v + pulls) is the standard rule with an inertia of K and each pull times K (Schutte, eq. 6)."""
    factor = constriction_factor(values)
    return factor * values["c1"], factor * values["c2"]


def _topology(values: Values) -> Topology:
    return Ring(values["particles"], values["neighbours"]) if "neighbours" in values else whole_swarm
