"""A built-in test function as a problem, with a seeded shift and rotation."""

from numbers import Integral
from typing import TYPE_CHECKING

import numpy as np

from designopt.errors import InputError, suggestion
from designopt.model.arrays import Floats
from designopt.model.space import Design
from designopt.model.task import KnownOptimum
from designopt.plugin import Evaluation, Presentation, Problem, Variable

from .catalogue import CATALOGUE, Range, StandardForm

if TYPE_CHECKING:
    from designopt.running.result import Result

MOST_DIMENSIONS = 1000
USUAL_TOLERANCE = 1e-4
SHIFT_MARGIN = 0.1  # of the range: a shifted optimum stays this far from each bound
# Streams of their own, or a search with the same seed would begin by drawing the optimum.
SHIFT_STREAM, ROTATION_STREAM = 7101, 7102


class Benchmark(Problem, KnownOptimum):
    """A test function whose global `optimum`, at `optimum_at`, is known. The search is not told of it.

    The standard form is evaluated at z = z* + (x - o)·M, where z* is its usual optimum.

    Args:
        name: The function, such as "rastrigin" or "six-hump-camel".
        dimensions: The number of variables, where the function takes any number.
        shift: A seed that moves the optimum to a random point o of the box.
        rotation: A seed that turns the function about its optimum, by a random matrix M.
        bounds: A (low, high) in place of the usual range of every variable.
        offset: A constant added to the value.
        tolerance: How near to the optimum a run must come to count as a success.

    Raises:
        InputError: The name is unknown, the function cannot have that many variables, a seed is not a
            whole number from zero up, or the bounds leave the optimum out.

    Example:
        >>> from designopt.problems.function import Benchmark
        >>> sphere = Benchmark("sphere", 3, shift=1, offset=5)
        >>> sphere.optimum, sphere.evaluate(sphere.optimum_at[None, :]).objective.tolist()
        (5.0, [5.0])
    """

    kind = "function"
    reanalysable = True
    optimum: float

    def __init__(
        self,
        name: str,
        dimensions: int | None = None,
        *,
        shift: int | None = None,
        rotation: int | None = None,
        bounds: Range | None = None,
        offset: float = 0.0,
        tolerance: float = USUAL_TOLERANCE,
    ) -> None:
        self.name = _known_name(name)
        self._form = form = CATALOGUE[self.name]
        size = _dimensions(form, dimensions)
        self.shift, self.rotation, self.offset, self.tolerance = shift, rotation, offset, tolerance
        self.maximize, self.optimum = form.maximize, form.optimum + offset
        self._standard_optimum = np.broadcast_to(np.array(form.at, float), size).copy()
        box = np.broadcast_to(np.array(form.box if bounds is None else bounds, float), (size, 2))
        self.variables = [Variable(f"x{index + 1}", *ends) for index, ends in enumerate(box.tolist())]
        self.optimum_at = self._standard_optimum if shift is None else _random_point(box, shift)
        if not self.space.allows(self.optimum_at):
            raise InputError("the optimum lies outside them", "Widen them, or give a shift.", "bounds")
        self._rotation_matrix = None if rotation is None else _random_rotation(size, rotation)
        self._moved = shift is not None or rotation is not None
        self._clip_to_box = form.clip_to_box and (self._moved or bounds is not None)
        self.title = _title(form, size, shift, rotation)
        given = {"dimensions": size, "shift": shift, "rotation": rotation, "bounds": bounds and list(bounds)}
        self.case = {"format": 1, "kind": self.kind, "title": self.title, "benchmark": self.name}
        self.case |= {k: v for k, v in (given | {"offset": offset or None}).items() if v is not None}

    @property
    def target(self) -> float:
        """The objective that counts as having found the optimum."""
        return self.optimum - self.tolerance if self.maximize else self.optimum + self.tolerance

    def evaluate(self, designs: Floats) -> Evaluation:
        points = self._standard_points(designs) if self._moved else designs
        values = self._clipped_values(points) if self._clip_to_box else self._form.surface(points)
        return Evaluation(values + self.offset if self.offset else values)

    def present(self, result: "Result", printed: Design) -> Presentation:
        from designopt.comparison.landscape import landscape

        error = abs(result.objective - self.optimum)
        return Presentation(
            picture=landscape(self, result.design, result.optima),
            highlights=[("Known optimum", f"{self.optimum:.10g}; this design is {error:.3g} from it")],
            model=[self.description],
        )

    @property
    def description(self) -> str:
        """The function in words, with its formula."""
        verb = "Maximize" if self.maximize else "Minimize"
        offset = f", plus {self.offset:g}" if self.offset else ""
        text = f"{verb} the test function {self._form.title}: {self._form.formula}{offset}. "
        if not self._moved:
            return f"{text}Here z = x."
        moved = "o = z*" if self.shift is None else f"o is a point drawn with seed {self.shift}"
        turned = "the identity" if self.rotation is None else f"a rotation drawn with seed {self.rotation}"
        return f"{text}Here z = z* + (x − o)·M, where z* is the usual optimum, {moved}, and M is {turned}."

    def _standard_points(self, designs: Floats) -> Floats:
        away = designs - self.optimum_at
        if self._rotation_matrix is not None:
            # Unlike BLAS, einsum gives a row the same bits in a batch of any size.
            away = np.einsum("pi,ji->pj", away, self._rotation_matrix)
        return np.asarray(away + self._standard_optimum)

    def _clipped_values(self, points: Floats) -> Floats:
        """Beyond the usual box: the value at its edge, plus the square of the distance to it."""
        inside = np.clip(points, *self._form.box[0])
        return np.asarray(self._form.surface(inside) + ((points - inside) ** 2).sum(axis=1))


def _known_name(typed: str) -> str:
    name = "-".join(str(typed).casefold().replace("_", " ").split())
    if name not in CATALOGUE:
        raise InputError(f"there is no test function {typed!r:.60}", suggestion(name, CATALOGUE), "benchmark")
    return name


def _dimensions(form: StandardForm, asked: int | None) -> int:
    if form.dimensions is not None:
        if asked not in (None, form.dimensions):
            remedy = f"Write {form.dimensions}, or leave it out."
            fault = f"{form.title} has {form.dimensions} variables, not {asked}"
            raise InputError(fault, remedy, "dimensions")
        return form.dimensions
    remedy = f"Give a whole number from {form.fewest_dimensions} to {MOST_DIMENSIONS:,}."
    if asked is None:
        raise InputError(f"{form.title} needs its number of variables", remedy, "dimensions")
    if not isinstance(asked, Integral) or not form.fewest_dimensions <= asked <= MOST_DIMENSIONS:
        raise InputError(f"{form.title} cannot have {asked} variables", remedy, "dimensions")
    return int(asked)


def _generator(seed: int, stream: int, field: str) -> np.random.Generator:
    if isinstance(seed, bool) or not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"{seed!r} is not a seed", "Give a whole number, zero or above.", field)
    return np.random.default_rng([stream, int(seed)])


def _random_point(box: Floats, seed: int) -> Floats:
    shares = _generator(seed, SHIFT_STREAM, "shift").uniform(SHIFT_MARGIN, 1 - SHIFT_MARGIN, len(box))
    return box[:, 0] + shares * (box[:, 1] - box[:, 0])


def _random_rotation(size: int, seed: int) -> Floats:
    """Uniform over the orthogonal matrices: the signs undo the bias of the QR factorisation."""
    rotation, triangle = np.linalg.qr(_generator(seed, ROTATION_STREAM, "rotation").normal(size=(size, size)))
    return np.ascontiguousarray(rotation * np.sign(np.diag(triangle)), float)


def _title(form: StandardForm, size: int, shift: int | None, rotation: int | None) -> str:
    changes = [word for word, seed in (("shifted", shift), ("rotated", rotation)) if seed is not None]
    count = "" if form.dimensions else f" in {size} variable{'s' * (size > 1)}"
    return ", ".join([f"{form.title}{count}", *changes])
