"""Which search a method stands for. Only the default one imports numba."""

from designopt.evaluation.ledger import Run
from designopt.search.methods import SwarmMethod
from designopt.search.portfolio import Portfolio

from ...cutting.geometry.layouts import Geometry
from ..model.bounds import CountBound
from .incumbent import PackingIncumbent
from .thesis import ThesisStage
from .tuning import GROWTH


def start_search(geometry: Geometry, run: Run, proven: CountBound | None = None) -> Portfolio:
    """The default search for `auto`, and the thesis's procedure for any swarm method.

    `proven` is the bound for the true shapes, where `geometry` has their curves flattened.
    """
    incumbent, method = PackingIncumbent(geometry, run, proven), run.settings.method
    if isinstance(method, SwarmMethod):
        return Portfolio(incumbent, [ThesisStage(incumbent, method.recipe)])
    from .growth import GatheringStage, GrowthStage

    particles = method.parameters.get("particles", GROWTH.particles)
    return Portfolio(incumbent, [GrowthStage(incumbent, particles), GatheringStage(incumbent, particles)])
