"""The default method: a swarm finds basins, and local search refines them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ...evaluation.evaluator import Evaluator
from ...evaluation.ledger import Run
from ...model.problem import Problem
from ...model.task import Search
from ..context import SearchContext, Staged
from ..feasibility import FEASIBILITY_PARAMETERS
from ..parameters import ChoiceParameter, NumberParameter
from ..portfolio import Portfolio, Stage

SUMMARY = "Swarms find basins; SQP, discrete steps and a covariance-learning population refine them."
SOURCE = "designopt; see docs/explanation/auto.md"
PARAMETERS = (
    NumberParameter(
        "particles", None, "size of the swarm; else it grows from 8 to 40", 2, 100_000, whole=True
    ),
    ChoiceParameter(
        "stages", "both", "leave out a stage, to see what it adds", ("both", "swarm", "refinement")
    ),
    *FEASIBILITY_PARAMETERS,
)


@dataclass(frozen=True)
class Auto:
    values: Mapping[str, Any]
    name: str = "auto"

    @property
    def parameters(self) -> dict[str, Any]:
        return {name: value for name, value in self.values.items() if value is not None}

    def start(self, problem: Problem, run: Run) -> Search:
        from .stages import default_stages

        search = SearchContext(Evaluator(problem, run))
        stages: Sequence[Stage] = default_stages(search)
        if isinstance(problem, Staged):
            stages = problem.stages(search, stages)
        return Portfolio(search, stages)
