"""The sets of test functions that the papers use, each with its paper's box, size and tolerance."""

from functools import partial

from designopt.errors import InputError, suggestion

from .benchmark import Benchmark

# A `shift` or a `rotation` is a seed, in place of a vector or a matrix that the paper does not print.
KUO = {  # Kuo, Chang and Liu (2006), table 2 and appendix
    "ES": partial(Benchmark, "easom"),
    "B2": partial(Benchmark, "b2"),
    "SH": partial(Benchmark, "shubert"),
    "GP": partial(Benchmark, "goldstein-price"),
    "MZ": partial(Benchmark, "michalewicz"),
    "Z2": partial(Benchmark, "zakharov", 2),
    "R2": partial(Benchmark, "rosenbrock", 2),
    "RC": partial(Benchmark, "branin"),
    "MH": partial(Benchmark, "modified-himmelblau"),
    "Schaffer": partial(Benchmark, "schaffer-f6"),
    "DJ": partial(Benchmark, "sphere", 3, bounds=(-5.12, 5.12)),
    "S4,7": partial(Benchmark, "shekel-7"),
    "S4,10": partial(Benchmark, "shekel-10"),
    "Z5": partial(Benchmark, "zakharov", 5),
    "Z10": partial(Benchmark, "zakharov", 10),
    "R5": partial(Benchmark, "rosenbrock", 5),
    "R10": partial(Benchmark, "rosenbrock", 10),
}

SCHUTTE = {  # Schutte and Groenwold (2005), table 1, which gives no boxes: these are the usual ones
    "G1": partial(Benchmark, "griewank-200", tolerance=1e-3),
    "G2": partial(Benchmark, "griewank", 10, tolerance=0.1),
    "GP": partial(Benchmark, "goldstein-price", tolerance=1e-3),
    "C6": partial(Benchmark, "six-hump-camel", tolerance=1e-3),
    "SH": partial(Benchmark, "shubert", tolerance=1e-3),
    "RA": partial(Benchmark, "rastrigin-18", tolerance=1e-3),
    "BR": partial(Benchmark, "branin", tolerance=1e-3),
    "H3": partial(Benchmark, "hartman-3", tolerance=1e-3),
    "H6": partial(Benchmark, "hartman-6", tolerance=1e-3),
    "S5": partial(Benchmark, "shekel-5", tolerance=1e-3),
    "S7": partial(Benchmark, "shekel-7", tolerance=1e-3),
    "S10": partial(Benchmark, "shekel-10", tolerance=1e-3),
}

SHIN_5 = {  # Shin's thesis, table 3.1
    "Sphere": partial(Benchmark, "sphere", 30, tolerance=0.01),
    "Rosenbrock": partial(Benchmark, "rosenbrock", 30, bounds=(-30, 30), tolerance=100),
    "Rastrigin": partial(Benchmark, "rastrigin", 30, tolerance=100),
    "Griewank": partial(Benchmark, "griewank", 30, tolerance=0.1),
    "Schaffer": partial(Benchmark, "schaffer-f6", tolerance=1e-5),
}

SHIN_11 = {  # Shin's thesis, table 4.1; it reports errors, and sets no tolerance
    "f1": partial(Benchmark, "sphere", 30),
    "f2": partial(Benchmark, "rosenbrock", 30, bounds=(-2.048, 2.048)),
    "f3": partial(Benchmark, "schwefel", 30),
    "f4": partial(Benchmark, "rastrigin", 30),
    "f5": partial(Benchmark, "weierstrass", 30),
    "f6": partial(Benchmark, "sphere", 30, offset=-450, shift=6),
    "f7": partial(Benchmark, "schwefel-1.2", 30, offset=-450, shift=7),
    "f8": partial(Benchmark, "rosenbrock", 30, bounds=(-100, 100), offset=390, shift=8),
    "f9": partial(Benchmark, "rastrigin", 30, bounds=(-5, 5), offset=-330, shift=9),
    "f10": partial(Benchmark, "rastrigin", 30, bounds=(-5, 5), offset=-330, shift=10, rotation=10),
    "f11": partial(Benchmark, "weierstrass", 30, offset=90, shift=11, rotation=11),
}

# Wang and Qiu, table 1. They print neither boxes nor tolerances. The boxes are the usual ones, and the
# tolerances are the round numbers at which the mean results of their table 2 stop.
WANG = {
    "Rastrigin2": partial(Benchmark, "rastrigin", 2, tolerance=1e-8),
    "Levy3": partial(Benchmark, "levy-3", tolerance=1e-8),
    "Schaffer2": partial(Benchmark, "schaffer-f6", tolerance=1e-8),
    "Rosenbrock2": partial(Benchmark, "rosenbrock", 2, bounds=(-30, 30), tolerance=1e-8),
    "Griewank2": partial(Benchmark, "griewank", 2, tolerance=1e-8),
    "Levy8": partial(Benchmark, "levy-8", 3, tolerance=1e-8),
    "Freudenstein2": partial(Benchmark, "freudenstein-roth", tolerance=1e-8),
    "Goldstein2": partial(Benchmark, "goldstein-price", tolerance=1e-8),
    "Sphere10": partial(Benchmark, "sphere", 10, tolerance=1e-8),
    "Rosenbrock10": partial(Benchmark, "rosenbrock", 10, bounds=(-30, 30), tolerance=10),
    "Rastrigin10": partial(Benchmark, "rastrigin", 10, tolerance=10),
    "Griewank10": partial(Benchmark, "griewank", 10, tolerance=0.1),
    "Sphere30": partial(Benchmark, "sphere", 30, tolerance=1e-4),
    "Rosenbrock30": partial(Benchmark, "rosenbrock", 30, bounds=(-30, 30), tolerance=100),
    "Rastrigin30": partial(Benchmark, "rastrigin", 30, tolerance=100),
    "Griewank30": partial(Benchmark, "griewank", 30, tolerance=0.1),
}

SUITES = {
    "kuo": KUO,
    "kuo-14": {label: member for label, member in KUO.items() if label not in ("MZ", "MH", "Schaffer")},
    "schutte": SCHUTTE,
    "shin-5": SHIN_5,
    "shin-11": SHIN_11,
    "wang": WANG,
    "selva-kumar": {
        "Parabola": partial(Benchmark, "parabola"),
        "GP": partial(Benchmark, "goldstein-price"),
        "DJ": partial(Benchmark, "de-jong"),
    },
}


def suite(name: str, *, shift: int | None = None, rotation: int | None = None) -> dict[str, Benchmark]:
    """A paper's test functions by label, in its order.

    Args:
        name: "kuo", "kuo-14", "schutte", "shin-5", "shin-11", "wang" or "selva-kumar".
        shift: A seed that shifts every function, as in `Benchmark`.
        rotation: A seed that rotates every function.

    Returns:
        A `Benchmark` for each of the paper's labels, with the paper's box, size and tolerance.

    Raises:
        InputError: There is no such suite, or a seed is not a whole number from zero up.

    Example:
        >>> from designopt.problems.function import suite
        >>> list(suite("shin-5"))
        ['Sphere', 'Rosenbrock', 'Rastrigin', 'Griewank', 'Schaffer']
    """
    if name not in SUITES:
        raise InputError(f"there is no suite '{name}'", suggestion(name, SUITES), "suite")
    seeds = {key: seed for key, seed in (("shift", shift), ("rotation", rotation)) if seed is not None}
    return {label: member(**seeds) for label, member in SUITES[name].items()}
