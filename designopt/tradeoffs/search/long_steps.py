"""Long steps on a linear model. Where a gradient takes many analyses, each is used for all that it shows."""

from dataclasses import dataclass

import numpy as np

from ...model.arrays import Floats
from ...search.local.gradients import gradients_at
from ...search.local.point import Point
from ...search.local.quadratic import shortest_step
from ...search.local.scaling import Scaling

ALONG = (0.05, 0.15, 0.3, 0.5, 0.7, 1.0)


@dataclass(frozen=True)
class LongStepsTuning:
    gains: tuple[float, ...] = (0.01, 0.03, 0.1, 0.3, 1.0, 3.0)  # to try for, on axes that run from 0 to 1
    losses: tuple[float, ...] = (-1.0, -0.1)  # that it may take to meet the limits
    penalty: float = 2.0  # on the violation
    most_steps: int = 5
    most_rows: int = 200  # the nearest limits


TUNING = LongStepsTuning()


class LinearModel:
    """A subproblem's cost and inequalities round the origin of `scaling`."""

    def __init__(self, scaling: Scaling) -> None:
        self.scaling, self.point = scaling, scaling.point(np.zeros(scaling.size))
        self.gradients = gradients_at(scaling, self.point)

    def designs_for(self, slope: Floats, gains: tuple[float, ...], limits: slice = slice(None)) -> Floats:
        """For each gain down this slope, the nearest design within `limits`; and then the farthest one."""
        gradients, scaling, identity = self.gradients, self.scaling, np.eye(self.scaling.size)
        slack = -self.point.inequalities[limits]
        nearest = np.argsort(slack, kind="stable")[: TUNING.most_rows]
        level = gradients.equalities[gradients.independent_equalities()]
        rows = np.vstack([slope, gradients.inequalities[limits][nearest], level, -level, identity, -identity])
        room = np.concatenate(
            [[0], slack[nearest] + 1e-9, np.full(2 * len(level), 1e-9), scaling.upper, -scaling.lower]
        )
        lengths = np.linalg.norm(rows, axis=1)
        if not 0 < lengths[0] < np.inf:
            return np.empty((0, scaling.space.size))
        rows, room, lengths = (each[lengths > 0] for each in (rows, room, lengths))

        def step_for(gain: float) -> Floats | None:
            room[0] = -gain
            return shortest_step(rows / lengths[:, None], room / lengths)

        steps, reached = [], 0.0 if gains[0] > 0 else 10 * gains[0]
        for gain in gains:
            if (step := step_for(gain)) is None:
                farthest = None
                for _ in range(10):
                    middle = (reached + gain) / 2
                    step = step_for(middle)
                    reached, gain, farthest = (
                        (reached, middle, farthest) if step is None else (middle, gain, step)
                    )
                steps += [] if farthest is None else [farthest]
                break
            steps, reached = [*steps, step], gain
        return scaling.designs(np.array(steps).reshape(-1, scaling.size))


def take_long_steps(scaling: Scaling) -> Point:
    """Go down from the origin for as long as a line search gains much. The end may break a limit a little."""
    if (best := scaling.point(np.zeros(scaling.size))).failed:
        return best
    for _ in range(TUNING.most_steps):
        model = LinearModel(scaling)
        best, designs = (
            model.point,
            model.designs_for(model.gradients.cost, (*TUNING.losses * bool(best.violation), *TUNING.gains)),
        )
        if not len(designs):
            break
        scores = scaling.search.scores(designs)
        merits = scores.cost + TUNING.penalty * scores.violation
        gain = best.cost + TUNING.penalty * best.violation - merits.min()
        if not gain > 0:
            break
        best = Point.at(designs, scores, int(merits.argmin()))
        if gain < 2 * TUNING.gains[0]:
            break
        scaling = Scaling(scaling.search, best.design, scaling.free)
    return best
