"""Which search a method stands for. Only the default one imports numba."""

from functools import partial

from designopt.evaluation.ledger import Run
from designopt.model.task import Search
from designopt.search.methods import SwarmMethod

from ...cutting.geometry.layouts import Geometry
from ..model.bounds import CountBound
from .counting import CountingSearch
from .gathering import Gathering
from .incumbent import Incumbent
from .thesis import ThesisSearch
from .tuning import Ingredients


def start_search(geometry: Geometry, run: Run, proven: CountBound | None = None) -> Search:
    """The default search for `auto`, and the thesis's procedure for any swarm method.

    `proven` is the bound for the true shapes, where `geometry` has their curves flattened.
    """
    incumbent, method = Incumbent(geometry, run, proven), run.settings.method
    if isinstance(method, SwarmMethod):
        return CountingSearch(incumbent, ThesisSearch(incumbent, method.recipe))
    from .growth import GrowthSearch

    ingredients = Ingredients(particles=method.parameters.get("particles", Ingredients.particles))
    grow = partial(GrowthSearch, ingredients=ingredients)
    return CountingSearch(incumbent, grow(incumbent), Gathering(incumbent, grow))
