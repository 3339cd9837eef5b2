"""Checking a user's gradients against differences, once. A few analyses along one line test them all."""

import numpy as np

from ...model.arrays import Flags, Floats
from ..context import SearchContext
from .point import Point
from .scaling import variable_sizes

# Each step, as a share of a variable's size, with the error allowed at it. Longer ones see through noise.
STEPS = ((1e-5, 1e-3), (1e-3, 3e-3), (2e-2, 5e-2))
WRONG = "The jac of {} does not agree with finite differences, which were used in its place."


def wrong_rows(search: SearchContext, point: Point, jacobian: Floats) -> Flags:
    """The outputs whose derivative along a random line is not what `jacobian` gives. Each draws a warning."""
    space, evaluator = search.space, search.evaluator
    rng, sizes = evaluator.run.rng, variable_sizes(space, point.design) * ~space.discrete
    line = rng.uniform(0.3, 1.0, space.size) * rng.choice([-1.0, 1.0], space.size) * sizes
    line[space.snap(point.design + 0.04 * line) != point.design + 0.04 * line] *= -1
    expected, scales = jacobian @ line, np.linalg.norm(jacobian * line, axis=1)
    suspect, measured = np.isfinite(expected), np.zeros(len(expected), bool)
    for step, allowed in STEPS:
        designs = (point.design + np.outer([step, 2 * step], line)).clip(space.lower, space.upper)
        scores = search.scores(designs, relaxed=True)
        if np.isfinite(scores.cost).all():
            near, far = (scores.outputs - point.outputs) / [[step], [2 * step]]
            # Where the gradient vanishes, the differences' own error is all there is to go by.
            suspect &= np.abs(2 * near - far - expected) > allowed * (scales + np.abs(far - near))
            measured[:] = True
        if not suspect.any():
            break
    wrong: Flags = suspect & measured
    if names := list(dict.fromkeys(map(evaluator.output_name, np.flatnonzero(wrong).tolist()))):
        search.warn(WRONG.format(", ".join(names[:10]) + ", ..." * (len(names) > 10)))
    return wrong
