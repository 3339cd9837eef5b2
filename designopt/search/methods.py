"""The methods by name: finding one, checking its parameters and describing them all."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ..errors import InputError, suggestion
from ..evaluation.evaluator import Evaluator
from ..evaluation.ledger import Method, Run
from ..model.problem import Problem
from ..model.task import Search
from .context import Enumeration, SearchContext, Staged
from .feasibility import FEASIBILITY_PARAMETERS, check_feasibility
from .parameters import ChoiceParameter, NumberParameter, Parameter, choose_parameters
from .portfolio import Portfolio, Stage
from .swarm.presets import PRESETS, SHARED_PARAMETERS, Recipe, method_key
from .swarm_search import SwarmStage

DEFAULT_METHOD = "auto"
METHOD_NAMES = (DEFAULT_METHOD, *PRESETS)
AUTO_SUMMARY = "Swarms find basins; SQP, discrete steps and a covariance-learning population refine them."
AUTO_SOURCE = "designopt; see docs/explanation/auto.md"
AUTO_PARAMETERS = (
    NumberParameter(
        "particles", None, "size of the swarm; else it grows from 8 to 40", 2, 100_000, whole=True
    ),
    ChoiceParameter(
        "stages", "both", "leave out a stage, to see what it adds", ("both", "swarm", "refinement")
    ),
    *FEASIBILITY_PARAMETERS,
)


@dataclass(frozen=True)
class Description:
    """One method, for `designopt methods`. A swarm also takes those `SHARED_PARAMETERS` it does not list."""

    name: str
    summary: str
    source: str
    parameters: tuple[Parameter, ...]


@dataclass(frozen=True)
class SwarmMethod:
    """A published swarm with its parameters chosen."""

    recipe: Recipe

    @property
    def name(self) -> str:
        return self.recipe.preset.name

    @property
    def parameters(self) -> dict[str, Any]:
        chosen = self.recipe.values.items()
        return {name: _function_name(value) for name, value in chosen if value is not None}

    def start(self, problem: Problem, run: Run) -> Search:
        search = SearchContext(Evaluator(problem, run))
        fixed = problem.space.count == 1
        return Portfolio(
            search, [Enumeration(search, 1) if fixed else SwarmStage(search.evaluator, self.recipe)]
        )


@dataclass(frozen=True)
class Auto:
    """The default method: a swarm finds basins, and local search refines them."""

    values: Mapping[str, Any]
    name: str = "auto"

    @property
    def parameters(self) -> dict[str, Any]:
        return {name: value for name, value in self.values.items() if value is not None}

    def start(self, problem: Problem, run: Run) -> Search:
        from .auto.stages import default_stages

        search = SearchContext(Evaluator(problem, run))
        stages: Sequence[Stage] = default_stages(search)
        if isinstance(problem, Staged):
            stages = problem.stages(search, stages)
        return Portfolio(search, stages)


def resolve_method(name: str | None = None, parameters: Mapping[str, object] | None = None) -> Method:
    """The method of this name. An unknown name, parameter or value raises `InputError`."""
    key = DEFAULT_METHOD if name is None else method_key(name)
    if key in PRESETS:
        return SwarmMethod(PRESETS[key].choose(parameters or {}))
    if key != DEFAULT_METHOD:
        raise InputError(f"there is no method {name!r:.60}", suggestion(key, METHOD_NAMES), "method")
    values = choose_parameters(key, AUTO_PARAMETERS, parameters or {})
    check_feasibility(values)
    return Auto(values)


def describe_methods() -> list[Description]:
    swarms = (Description(p.name, p.summary, p.source, p.own_parameters) for p in PRESETS.values())
    return [Description(DEFAULT_METHOD, AUTO_SUMMARY, AUTO_SOURCE, AUTO_PARAMETERS), *swarms]


def shared_parameters() -> tuple[Parameter, ...]:
    """The parameters that every published swarm takes."""
    return SHARED_PARAMETERS


def _function_name(value: object) -> object:
    return getattr(value, "__name__", type(value).__name__) if callable(value) else value
