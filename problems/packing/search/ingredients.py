"""The ingredients of the default search, so that a benchmark can leave each one out."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Ingredients:
    particles: int = 12
    lattices: bool = True
    blocks: bool = True
    tabu: bool = True
    exact: bool = True
    growth: bool = True  # begin a count from the layouts of the count before, and not from nothing
    hopping: bool = True  # else the local step is one descent
    steering: bool = True  # the swarm splices each particle's best layout with another's
