"""First derivatives at a design: the problem's own, checked once if they are a user's, or differences."""

from dataclasses import dataclass

import numpy as np

from ...evaluation.tolerances import Noise
from ...model.arrays import Flags, Floats, Ints
from ...model.problem import Sensitivities
from ...model.user_problem import UserProblem
from ..context import SearchContext
from .point import Point, one_changed
from .scaling import Scaling, variable_sizes

FINE_STEP = 2e-8  # near the square root of the rounding error
DEPENDENT = 1e-4  # the angle below which differences cannot tell a row from a blend of others
SHORTEST_STEP, LONGEST_STEP = 1e-9, 0.1  # of central differences, as a share of a variable's size
JAC_FAILED = "The jac failed at some designs, where finite differences were used in its place."
SECOND_DIFFERENCE = 100.0  # that a central step aims at, in standard deviations of the noise

# A user's gradients get these steps, as shares of a variable's size, each with the error allowed.
# The longer ones see through noise.
CHECK_STEPS = ((1e-5, 1e-3), (1e-3, 3e-3), (2e-2, 5e-2))
JAC_WRONG = "The jac of {} does not agree with finite differences, which were used in its place."


@dataclass(frozen=True)
class Gradients:
    """Derivatives with respect to a scaling's offsets, one free variable to a column."""

    cost: Floats
    inequalities: Floats
    equalities: Floats
    exact: bool

    def independent_equalities(self) -> Ints:
        """The rows left once those that vanish, or follow from the others, are dropped."""
        from scipy.linalg import qr

        lengths = np.linalg.norm(self.equalities, axis=1)
        rows = np.flatnonzero(lengths > 0)
        if len(rows) < 2:
            return rows
        triangle, order = qr((self.equalities[rows] / lengths[rows, None]).T, mode="r", pivoting=True)
        rank = np.count_nonzero(np.abs(np.diag(triangle)) > DEPENDENT)
        return np.sort(rows[order[:rank]])


def gradients_at(scaling: Scaling, point: Point) -> Gradients:
    evaluator = scaling.search.evaluator
    if isinstance(evaluator.problem, UserProblem):
        table = _users_jacobian(scaling, point, evaluator.problem.has_jac)
        missing = ~np.isfinite(table).all(axis=1)
        exact = not missing.any()
        if not exact:
            table[missing] = _differences(scaling, point)[missing]
    else:
        found = evaluator.sensitivities(point.design)
        exact = found is not None
        table = _stacked(found)[:, scaling.columns] if found else _differences(scaling, point)
    table *= scaling.derivative(point.design)
    table[~np.isfinite(table)] = 0.0
    blocks = np.split(table, [1, 1 + len(point.inequalities)])
    return Gradients(blocks[0][0], blocks[1], blocks[2], exact)


def analyse_with_probes(scaling: Scaling, offsets: Floats) -> None:
    """Analyse a design and the probes for its gradients as one batch, ready for when they are asked for."""
    design = scaling.designs(offsets[None, :])[0]
    probes = one_changed(design, scaling.columns, _probe_values(scaling, design))
    scaling.search.scores(np.vstack([design, probes]), scaling.relaxed)


def _stacked(found: Sensitivities) -> Floats:
    return np.vstack([block for block in vars(found).values() if block is not None])


def _users_jacobian(scaling: Scaling, point: Point, has_jac: bool) -> Floats:
    """NaN in each row that the user leaves out or has wrong. Between steps a derivative would mislead."""
    search, table = scaling.search, np.full((len(point.outputs), scaling.size), np.nan)
    wrong = search.wrong_gradients
    if not has_jac or scaling.held_to_entries.any() or (wrong is not None and wrong.all()):
        return table
    if (found := search.evaluator.sensitivities(point.design)) is None:
        search.warn(JAC_FAILED)
        return table
    jacobian = _stacked(found)
    if wrong is None:
        wrong = _wrong_rows(search, point, jacobian)
        search.note_wrong_gradients(wrong)
    table[~wrong] = jacobian[~wrong][:, scaling.columns]
    return table


def _differences(scaling: Scaling, point: Point) -> Floats:
    noise = scaling.search.evaluator.noise
    return _central_differences(scaling, point, noise) if noise else _forward_differences(scaling, point)


def _forward_differences(scaling: Scaling, point: Point) -> Floats:
    """One-sided differences, stepping the other way where a probe fails; zero where all of them do."""
    table = np.zeros((len(point.outputs), scaling.size))
    missing = np.arange(scaling.size)
    for factor in (1.0, -1.0, 2.0):
        columns = scaling.columns[missing]
        values = _probe_values(scaling, point.design, factor)[missing]
        scores = scaling.search.scores(one_changed(point.design, columns, values), scaling.relaxed)
        strides = values - point.design[columns]
        sound = np.isfinite(scores.cost) & (strides != 0)
        if sound.any():
            with np.errstate(over="ignore"):
                table[:, missing[sound]] = (scores.outputs[sound] - point.outputs).T / strides[sound]
        missing = missing[~sound]
        if not len(missing):
            break
    return table


def _central_differences(scaling: Scaling, point: Point, noise: Noise) -> Floats:
    """Of second order, one-sided at a bound. Each step adapts until curvature just clears the noise."""
    space, columns, values = scaling.space, scaling.columns, point.design[scaling.columns]
    steps = (noise.steps * variable_sizes(space, point.design))[columns]
    above, below = values + steps > space.upper[columns], values - steps < space.lower[columns]
    moves = steps * np.array([np.where(above, -2.0, 1.0), np.where(below, 2.0, -1.0)])
    probes = one_changed(point.design, np.tile(columns, 2), (values + moves).ravel())
    probes = np.where(scaling.held_to_entries, space.snap(probes), probes.clip(space.lower, space.upper))
    scores = scaling.search.scores(probes, scaling.relaxed)
    first, second = probes[np.arange(len(probes)), np.tile(columns, 2)].reshape(2, -1, 1) - values[:, None]
    if not np.isfinite(scores.cost).any():
        noise.steps[columns] /= 3
        return np.zeros((len(point.outputs), scaling.size))
    with np.errstate(all="ignore"):
        one, other = (scores.outputs - point.outputs).reshape(2, scaling.size, -1) / [first, second]
        curvature = (one - other) / (first - second)
        table = np.where(
            np.isfinite(curvature), one - curvature * first, np.where(np.isfinite(one), one, other)
        )
        near = (noise.levels > 0) & (np.append(0.0, point.outputs[1:]) > -0.5)
        ratios = (np.abs(2 * curvature * steps[:, None] ** 2) / noise.levels)[:, near].max(
            axis=1, initial=0.0
        )
        growth = np.sqrt(SECOND_DIFFERENCE / np.nan_to_num(ratios, nan=np.inf)).clip(0.1, 3.0)
    noise.steps[columns] = (noise.steps[columns] * growth).clip(
        SHORTEST_STEP, LONGEST_STEP if noise.significant else 1e-4
    )
    return np.asarray(table.T, float)


def _probe_values(scaling: Scaling, design: Floats, factor: float = 1.0) -> Floats:
    space, columns = scaling.space, scaling.columns
    values, lower, upper, span = (each[columns] for each in (design, space.lower, space.upper, space.span))
    typical = np.where(lower > 0, values, np.maximum(np.abs(values), np.minimum(span, 1.0)))
    size = np.minimum(FINE_STEP * typical, span / 100)
    moved = np.clip(values + factor * np.where(values + size <= upper, size, -size), lower, upper)
    for position in np.flatnonzero(scaling.held_to_entries[columns]):
        entries = space.entries[int(columns[position])]
        index = int(entries.searchsorted(values[position]))
        moved[position] = entries.take(
            index + int(factor) * (1 if index + 1 < len(entries) else -1), mode="clip"
        )
    return moved


def _wrong_rows(search: SearchContext, point: Point, jacobian: Floats) -> Flags:
    """The outputs whose derivative along a random line is not what `jacobian` gives. Each draws a warning."""
    space, evaluator = search.space, search.evaluator
    rng, sizes = evaluator.run.rng, variable_sizes(space, point.design) * ~space.discrete
    line = rng.uniform(0.3, 1.0, space.size) * rng.choice([-1.0, 1.0], space.size) * sizes
    line[space.snap(point.design + 0.04 * line) != point.design + 0.04 * line] *= -1
    expected, scales = jacobian @ line, np.linalg.norm(jacobian * line, axis=1)
    suspect, measured = np.isfinite(expected), np.zeros(len(expected), bool)
    for step, allowed in CHECK_STEPS:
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
        search.warn(JAC_WRONG.format(", ".join(names[:10]) + ", ..." * (len(names) > 10)))
    return wrong
