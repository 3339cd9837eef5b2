"""The published methods, each a choice of parts and of default values."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from ...errors import InputError
from ..feasibility import FEASIBILITY_PARAMETERS, check_feasibility
from ..parameters import ChoiceParameter, FunctionParameter, NumberParameter, Parameter, choose_parameters
from . import assembly
from .assembly import Schedule, Values
from .boundary import BOUNDARIES
from .velocity import Draws, Rule

MOST_PARTICLES = 100_000
MOST_PULL = 100.0

PARTICLES = NumberParameter("particles", 30, "size of the swarm", 2, MOST_PARTICLES, whole=True)
C1 = NumberParameter("c1", 2.0, "pull towards the particle's own best", most=MOST_PULL)
C2 = NumberParameter("c2", 2.0, "pull towards the best of its neighbourhood", most=MOST_PULL)
INERTIA = NumberParameter("inertia", 0.6, "w, the share of its velocity that a particle keeps", -1, 2)
SPEED_LIMIT = NumberParameter(
    "speed_limit", None, "γ, the longest move as a fraction of each range", positive=True
)
NEIGHBOURS = NumberParameter("neighbours", 1, "particles seen to each side in the ring", 1, 1000, whole=True)
PROBABILITY = NumberParameter("probability", 0.1, "Ps, the chance of the further pull", most=1)
SIMPLEX_STEPS = NumberParameter("simplex_steps", 50, "steps in one simplex search", 1, whole=True)
FALLING_INERTIA = (
    replace(INERTIA, default=0.9, meaning="w at the start"),
    NumberParameter("final_inertia", 0.4, "w at the end", -1, 2),
    NumberParameter(
        "inertia_iterations", None, "iterations in which w falls; else the whole run", 1, whole=True
    ),
)
# These belong to the loop around the swarm, which ask and tell leave to the user.
SEARCH_PARAMETERS = (
    NumberParameter(
        "tolerance", None, "stop on converging to this; else to 1e-8, and only with no budget", most=1
    ),
    ChoiceParameter(
        "guidance",
        "starts",
        "what is taken from the problem: its starting designs, those and its local step, or nothing",
        ("starts", "local-steps", "none"),
    ),
)
SHARED_PARAMETERS = (
    PARTICLES,
    SPEED_LIMIT,
    NumberParameter("initial_speed", 0.25, "largest first velocity as a fraction of each range", most=10),
    ChoiceParameter("boundary", "bounce", "what happens at a bound", tuple(BOUNDARIES)),
    ChoiceParameter(
        "update",
        "synchronous",
        "bests are updated once an iteration, or after each particle",
        ("synchronous", "asynchronous"),
    ),
    ChoiceParameter("draws", "component", "what gets a random number of its own", ("component", "particle")),
    FunctionParameter("velocity", None, "your own velocity rule, in place of the method's"),
    *FEASIBILITY_PARAMETERS,
    *SEARCH_PARAMETERS,
)


@dataclass(frozen=True)
class Preset:
    name: str
    summary: str
    source: str
    own_parameters: tuple[Parameter, ...]
    schedule: Callable[[Values, int], Schedule]
    rule: Callable[[Values, Draws, tuple[int, int]], Rule] = assembly.standard_rule
    simplex: str = ""  # "first" or "late": when a search adds simplex steps to the swarm's

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        own = {parameter.name for parameter in self.own_parameters}
        return (*self.own_parameters, *(shared for shared in SHARED_PARAMETERS if shared.name not in own))

    def choose(self, given: Mapping[str, object]) -> "Recipe":
        values = choose_parameters(self.name, self.parameters, given)
        check_feasibility(values)
        if self.schedule is assembly.constricted and values["c1"] + values["c2"] <= 4:
            total = values["c1"] + values["c2"]
            remedy = "Make c1 + c2 greater than 4, or take the method 'inertia'."
            raise InputError(f"c1 + c2 is {total:g}, for which there is no constriction factor", remedy, "c1")
        return Recipe(self, values)


@dataclass(frozen=True)
class Recipe:
    """A preset with a value for each of its parameters."""

    preset: Preset
    values: dict[str, Any]


def method_key(name: object) -> str:
    """A method's name as it is listed, whatever its letter case."""
    return str(name).strip().casefold().replace("_", "-")


def _pulls(c1: float, c2: float) -> tuple[NumberParameter, NumberParameter]:
    return replace(C1, default=c1), replace(C2, default=c2)


_PRESETS = (
    Preset(
        "basic",
        "The original swarm, whose particles keep all their velocity.",
        "Schutte and Groenwold 2005, eq. 3",
        (C1, C2),
        assembly.undamped,
    ),
    Preset(
        "inertia",
        "Constant inertia (PSO-CI; PSO-CIV with a speed limit).",
        "Schutte and Groenwold 2005, section 4.1; Kuo, Chang and Liu 2006; Selva Kumar and Selvaraj",
        (C1, C2, INERTIA),
        assembly.constant,
    ),
    Preset(
        "linear-inertia",
        "Inertia that falls through the run (PSO-LI; PSO-LIV with a speed limit).",
        "Schutte and Groenwold 2005, section 4.2; Kuo, Chang and Liu 2006; Shin's thesis, eq. 2.3",
        (C1, C2, *FALLING_INERTIA),
        assembly.linear,
    ),
    Preset(
        "constriction",
        "The whole velocity is scaled by a factor K that follows from c1 + c2 (PSO-C, CPSO).",
        "Schutte and Groenwold 2005, section 4.4; Wang and Qiu, eqs. 3 and 4",
        _pulls(2.8, 1.3),
        assembly.constricted,
        assembly.constricted_rule,
    ),
    Preset(
        "dynamic-inertia",
        "Inertia and speed limit shrink while the search is idle (PSO-DIV).",
        "Schutte and Groenwold 2005, section 4.5",
        (
            C1,
            C2,
            replace(INERTIA, meaning="w at the start"),
            replace(SPEED_LIMIT, default=1.0, meaning="γ at the start"),
            NumberParameter(
                "reduction", 0.99, "factor on w and γ in each idle iteration", most=1, positive=True
            ),
            NumberParameter("delay", 10, "h, the idle iterations before they shrink", 1, whole=True),
        ),
        assembly.dynamic,
    ),
    Preset(
        "local-inertia",
        "Falling inertia; each particle sees only its neighbours in a ring.",
        "Shin's thesis, section 2.2.4",
        (*_pulls(1.5, 1.5), *FALLING_INERTIA, NEIGHBOURS),
        assembly.linear,
    ),
    Preset(
        "local-constriction",
        "Constriction; each particle sees only its neighbours in a ring.",
        "Shin's thesis, section 2.2.4",
        (*_pulls(2.05, 2.05), NEIGHBOURS),
        assembly.constricted,
        assembly.constricted_rule,
    ),
    Preset(
        "upso",
        "A blend of the global and the local constricted velocity.",
        "Shin's thesis, section 2.2.5",
        (*_pulls(2.05, 2.05), NEIGHBOURS, NumberParameter("unification", 0.5, "u, the global share", most=1)),
        assembly.constricted,
        assembly.unified_rule,
    ),
    Preset(
        "clpso",
        "Each component follows an exemplar of its own, chosen by tournament.",
        "Shin's thesis, section 2.2.6",
        (
            replace(C1, default=1.5, meaning="c, the pull towards the exemplars"),
            *FALLING_INERTIA,
            NumberParameter(
                "learning_probability",
                None,
                "Pc, the chance that a component follows another particle; else 0.05 to 0.5 across the swarm",
                most=1,
            ),
            NumberParameter(
                "refresh_gap", 7, "moves with no gain before new exemplars", most=10**9, whole=True
            ),
        ),
        assembly.linear,
        assembly.comprehensive_rule,
    ),
    Preset(
        "sg-pso",
        "Falling inertia, and now and then a further pull to the second best of the swarm.",
        "Shin's thesis, section 3.2.1, with the values of its chapter 5",
        (
            *_pulls(1.5, 1.5),
            NumberParameter("c3", 1.9, "pull towards the swarm's second best", most=MOST_PULL),
            PROBABILITY,
            *FALLING_INERTIA,
        ),
        assembly.linear,
        assembly.second_global_rule,
    ),
    Preset(
        "sp-pso",
        "Falling inertia, and now and then a further pull to the particle's own second best.",
        "Shin's thesis, section 3.2.2, with the values of its chapter 5",
        (
            *_pulls(1.5, 1.5),
            NumberParameter("c4", 1.9, "pull towards the particle's second best", most=MOST_PULL),
            PROBABILITY,
            *FALLING_INERTIA,
        ),
        assembly.linear,
        assembly.second_personal_rule,
    ),
    Preset(
        "nsm-pso",
        "Constriction, with simplex searches from particles near the target, or from an idle leader.",
        "Wang and Qiu, section 3",
        (
            *_pulls(2.8, 1.3),
            SIMPLEX_STEPS,
            NumberParameter(
                "simplex_spread", 0.02, "size of a new simplex, in half ranges", most=2, positive=True
            ),
            NumberParameter(
                "diversion",
                None,
                "δ: a particle whose objective is this near the target gets a simplex search; else 1 % of "
                "the target, or 100 times a target of 1e-4 or less",
            ),
            NumberParameter(
                "delay", 10, "with no target, the idle iterations before a simplex search", 1, whole=True
            ),
        ),
        assembly.constricted,
        assembly.constricted_rule,
        simplex="late",
    ),
    Preset(
        "ns-pso",
        "Constriction, with a first swarm that comes from a simplex search.",
        "Wang and Qiu, table 1",
        (*_pulls(2.8, 1.3), replace(SIMPLEX_STEPS, default=None, meaning="its steps; else one a particle")),
        assembly.constricted,
        assembly.constricted_rule,
        simplex="first",
    ),
)
PRESETS = {preset.name: preset for preset in _PRESETS}
