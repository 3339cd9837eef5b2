"""Building a preset's schedule and velocity rule from the values of its parameters."""

import math
from collections.abc import Mapping
from typing import Any

from .schedule import DynamicSchedule, LinearSchedule, Schedule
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
