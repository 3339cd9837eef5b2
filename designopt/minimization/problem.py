"""`minimize`: a Python function as a problem, in the manner of SciPy."""

import reprlib
import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import wraps
from typing import Any, ParamSpec

import numpy as np
from numpy.typing import ArrayLike

from ..api import FilePath, solve
from ..errors import InputError
from ..inputs.bounds import read_variables
from ..model.arrays import Floats
from ..model.checks import Assessment
from ..model.problem import Constraint, Evaluation, Problem, Sensitivities
from ..model.space import Design
from ..model.user_problem import UnscaledConstraint
from ..model.variables import Variable
from ..running.result import Result
from .scipy_forms import read_callback, read_constraints, read_jac, with_arguments
from .user_model import ModelProblem, UserModel
from .user_output import OBJECTIVE

Arguments = ParamSpec("Arguments")

# What SciPy's optimizers take and this one does not.
SCIPY_KEYWORDS = {
    **dict.fromkeys(("hess", "hessp"), "Leave it out: curvature is learnt from the gradients."),
    **dict.fromkeys(("maxfun", "maxfev"), "Write max_evaluations."),
    **dict.fromkeys(("tol", "atol"), "Leave it out, or give target, stagnation or max_evaluations."),
    "maxiter": "Write max_iterations.",
    "options": "Give each option as a keyword, such as max_evaluations=1000.",
    "popsize": "Write particles, which is the size of the whole swarm.",
    "rng": "Write seed, with a whole number.",
}


class Minimization(ModelProblem):
    kind = "python"
    model: UserModel

    def __init__(self, title: str, variables: Sequence[Variable], model: UserModel) -> None:
        self.title, self.variables = title, variables
        self.take_model(model)

    def evaluate(self, designs: Floats) -> Evaluation:
        outputs, inequalities, equalities = self.model.analyse(designs)
        return Evaluation(outputs[OBJECTIVE], inequalities, equalities)

    def sensitivities(self, design: Floats) -> Sensitivities:
        outputs, inequalities, equalities = self.model.differentiate(
            design, [variable.name for variable in self.variables]
        )
        return Sensitivities(outputs[OBJECTIVE][0], inequalities, equalities)

    def inequality(self, column: int) -> Constraint:
        return self.model.limits.inequality(column)

    def equality(self, column: int) -> Constraint:
        return self.model.limits.equality(column)

    def unscaled(self) -> list[UnscaledConstraint]:
        limits = self.model.limits
        inequalities, equalities = limits.unscaled()
        columns = [*inequalities, *(limits.inequality_count + column for column in equalities)]
        return [UnscaledConstraint(column, column) for column in columns]

    def interpret(self, design: Floats, evaluation: Evaluation) -> Assessment:
        checks = self.model.limits.checks(evaluation.inequalities, evaluation.equalities)
        return Assessment(float(evaluation.objective[0]), tuple(checks))


def _taking_scipy_order(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """SciPy writes `minimize(fun, x0, bounds=...)`, and calls a custom method so."""

    @wraps(function)
    def in_either_order(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        given: list[Any] = list(arguments)
        if len(given) > 1 and "bounds" in keywords:
            if len(given) > 2 or "x0" in keywords:
                remedy = "Write minimize(fun, x0, bounds=...), with all else by keyword."
                raise InputError("they are given twice, by position and by keyword", remedy, "bounds")
            keywords["x0"] = given.pop()
        return function(*given, **keywords)

    return in_either_order


@_taking_scipy_order
def minimize(
    fun: Callable[..., Any],
    bounds: Any,
    constraints: Any = (),
    method: str = "auto",
    seed: int | None = None,
    max_evaluations: int | None = None,
    x0: ArrayLike | Mapping[str, float] | None = None,
    vectorized: bool = False,
    workers: int = 1,
    *,
    args: Any = (),
    jac: Callable[..., Any] | bool | None = None,
    callback: Callable[..., object] | None = None,
    integrality: ArrayLike | None = None,
    time_limit: float | None = None,
    max_iterations: int | None = None,
    stagnation: int | None = None,
    target: float | None = None,
    scheduler: Any = None,
    analysis_time_limit: float | None = None,
    checkpoint: FilePath | None = None,
    resume: bool = False,
    **method_parameters: Any,
) -> Result:
    """Find the least `fun(x, *args)` within `bounds` that meets the constraints.

    `minimize(fun, x0, bounds=...)` works too, as does `scipy.optimize.minimize(..., method=minimize)`.

    Args:
        fun: Takes a vector and returns the objective, or `(objective, {"name": value})` with each value
            met at zero or below. If it raises or returns None, NaN or infinity, that design fails and the
            search goes on.
        bounds: A SciPy `Bounds`, or for each variable (min, max), (min, max, step) or a set of values.
            A dict of those names the variables. `([lows], [highs])` is read where it can mean nothing else.
        constraints: SciPy's `LinearConstraint`, `NonlinearConstraint` or dicts: one, a list, or a dict of
            them by name.
        method: "auto", or the name of a published swarm.
        seed: Makes the run repeatable. With none, one is drawn and recorded.
        max_evaluations: The most calls of `fun`, the final check included. With no limit of any kind, the
            run stops when it has converged.
        x0: A starting design, in order or by name. A feasible one is never made worse.
        vectorized: Every function is given shape (designs, variables), and returns a row for each design.
        workers: The number of processes that analyse designs. It does not change the result.
        args: Further arguments of `fun` and `jac`.
        jac: Gives the objective's gradient; or True where `fun` returns `(value, gradient)`. It is checked
            once against finite differences, as is a constraint's own `jac`.
        callback: `callback(x)` or `callback(intermediate_result)` follows each iteration, and stops the
            run by returning True.
        integrality: True for each variable that takes whole numbers only.
        time_limit: The longest run, in seconds.
        max_iterations: The most swarm iterations and local steps.
        stagnation: Stop after this many iterations with no better design.
        target: Stop at a feasible objective this good.
        scheduler: A Dask address or client, on whose cluster designs are analysed.
        analysis_time_limit: Seconds after which one analysis has failed.
        checkpoint: A file that the run keeps up to date.
        resume: Go on from `checkpoint`.
        **method_parameters: The method's parameters, such as `particles`.

    Returns:
        The best design, checked afresh, with SciPy's `x`, `fun`, `success`, `status` and others. Where no
        design meets the constraints it is the least violating one, and `feasible` is False.

    Raises:
        InputError: An argument, or the form of what a function returns, cannot be used.

    Example:
        >>> from designopt import minimize
        >>> area = {"type": "ineq", "fun": lambda x: x[0] * x[1] - 4}
        >>> result = minimize(sum, [(1, 10), (1, 10)], area, seed=1, max_evaluations=200)
        >>> result.feasible, result.x.round(3).tolist()
        (True, [2.0, 2.0])
    """
    for name in method_parameters.keys() & SCIPY_KEYWORDS.keys():
        if method_parameters.pop(name) is not None:  # SciPy passes a custom method those left out, as None
            raise InputError("this keyword of SciPy's is not taken here", SCIPY_KEYWORDS[name], name)
    doubts: list[str] = []
    variables = read_variables(bounds, x0, integrality, doubts.append)
    given = read_constraints(constraints, len(variables))
    function, gradient = with_arguments(fun, args, "fun"), read_jac(jac, args, "jac") or jac is True
    model = UserModel(function, bool(vectorized), (OBJECTIVE,), given, gradient)
    problem = Minimization(f"Minimum of {function_name(fun)}", variables, model)
    problem.warnings = doubts
    problem.start = None if x0 is None else _start(problem, x0)
    result = solve(
        problem,
        method=method,
        seed=seed,
        max_evaluations=max_evaluations,
        time_limit=time_limit,
        max_iterations=max_iterations,
        stagnation=stagnation,
        target=target,
        workers=workers,
        scheduler=scheduler,
        analysis_time_limit=analysis_time_limit,
        checkpoint=checkpoint,
        resume=resume,
        callback=read_callback(callback),
        **method_parameters,
    )
    for doubt in result.warnings:
        if doubt in doubts or doubt.startswith("The jac"):  # slips in the call, which a script should hear of
            warnings.warn(doubt, stacklevel=3)
    return result


def function_name(fun: object) -> str:
    name = getattr(fun, "__name__", "")
    return name if name.isidentifier() else "a Python function"


def _start(problem: Problem, x0: Any) -> Design:
    space = problem.space
    try:
        values = space.values(x0) if isinstance(x0, Mapping) else np.atleast_1d(np.array(x0, float))
    except InputError:
        raise
    except (TypeError, ValueError, OverflowError):
        values = np.empty(0)
    if values.shape != (space.size,) or not np.isfinite(values).all():
        remedy = f"Give a finite number for each of the {space.size} variables."
        raise InputError(f"{reprlib.repr(x0)} is not a design", remedy, "x0")
    nearest = space.snap(values)
    for column in np.flatnonzero(np.abs(nearest - values) > 1e-9 * space.span):
        fault = f"{space.variables[column].name} cannot be {values[column]:g}"
        raise InputError(fault, f"The nearest allowed value is {nearest[column]:g}.", "x0")
    return space.name(nearest)
