"""`auto` with one of its stages left out, for the other benchmarks."""

from contextlib import contextmanager
from unittest import mock

from designopt.search.auto import stages

STAGES = {stage.take_turn.__name__.lstrip("_"): stage for stage in stages.STAGES}
WITHOUT = [f"without-{name}" for name in STAGES]


@contextmanager
def arranged(solver):
    """Gives the keywords for `solve`. `solver` is "auto", "population" or one of `WITHOUT`."""
    if solver == "population":
        alone = stages.Stage(lambda search: search.evolution.advance(search.best, float("inf")), 1e9)
        kept = [STAGES["sample"]._replace(share=0, first_rounds=1), alone]
    else:
        kept = [stage for name, stage in STAGES.items() if name == "sample" or solver != f"without-{name}"]
    with mock.patch.object(stages, "STAGES", kept):
        yield {
            "stages": "refinement" if solver == "without-sample" else "both"
        }  # random starts for the swarm
