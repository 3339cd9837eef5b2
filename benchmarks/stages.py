"""`auto` with one of its stages left out, for the other benchmarks."""

from contextlib import contextmanager
from unittest import mock

from designopt.plugin import Turn
from designopt.search.auto import stages

STAGES = {stage.take_turn.__name__.lstrip("_"): stage for stage in stages.STAGES}
WITHOUT = [f"without-{name}" for name in STAGES]


def evolve(rounds):
    rounds.evolution.advance(rounds.search.best, float("inf"))
    return Turn.FINISHED


@contextmanager
def arranged(solver):
    """Gives the keywords for `solve`. `solver` is "auto", "population" or one of `WITHOUT`."""
    if solver == "population":
        kept = [STAGES["sample"]._replace(share=0, first_rounds=1), stages.Share(evolve, 1e9)]
    else:
        kept = [stage for name, stage in STAGES.items() if name == "sample" or solver != f"without-{name}"]
    with mock.patch.object(stages, "STAGES", kept):
        yield {
            "stages": "refinement" if solver == "without-sample" else "both"
        }  # random starts for the swarm
