"""The sets of test functions that the papers use, each with its paper's box, size and tolerance."""

from typing import NamedTuple

from designopt.errors import InputError, suggestion

from .benchmark import USUAL_TOLERANCE, Benchmark
from .catalogue import Range


class Member(NamedTuple):
    """`shift` and `rotation` are seeds, in place of vectors and matrices that the paper does not print."""

    name: str
    dimensions: int | None = None
    bounds: Range | None = None
    tolerance: float = USUAL_TOLERANCE
    offset: float = 0.0
    shift: int | None = None
    rotation: int | None = None


KUO = {  # Kuo, Chang and Liu (2006), table 2 and appendix
    "ES": Member("easom"),
    "B2": Member("b2"),
    "SH": Member("shubert"),
    "GP": Member("goldstein-price"),
    "MZ": Member("michalewicz"),
    "Z2": Member("zakharov", 2),
    "R2": Member("rosenbrock", 2),
    "RC": Member("branin"),
    "MH": Member("modified-himmelblau"),
    "Schaffer": Member("schaffer-f6"),
    "DJ": Member("sphere", 3, (-5.12, 5.12)),
    "S4,7": Member("shekel-7"),
    "S4,10": Member("shekel-10"),
    "Z5": Member("zakharov", 5),
    "Z10": Member("zakharov", 10),
    "R5": Member("rosenbrock", 5),
    "R10": Member("rosenbrock", 10),
}

SCHUTTE = {  # Schutte and Groenwold (2005), table 1, which gives no boxes: these are the usual ones
    "G1": Member("griewank-200", tolerance=1e-3),
    "G2": Member("griewank", 10, tolerance=0.1),
    "GP": Member("goldstein-price", tolerance=1e-3),
    "C6": Member("six-hump-camel", tolerance=1e-3),
    "SH": Member("shubert", tolerance=1e-3),
    "RA": Member("rastrigin-18", tolerance=1e-3),
    "BR": Member("branin", tolerance=1e-3),
    "H3": Member("hartman-3", tolerance=1e-3),
    "H6": Member("hartman-6", tolerance=1e-3),
    "S5": Member("shekel-5", tolerance=1e-3),
    "S7": Member("shekel-7", tolerance=1e-3),
    "S10": Member("shekel-10", tolerance=1e-3),
}

SHIN_5 = {  # Shin's thesis, table 3.1
    "Sphere": Member("sphere", 30, tolerance=0.01),
    "Rosenbrock": Member("rosenbrock", 30, (-30, 30), tolerance=100),
    "Rastrigin": Member("rastrigin", 30, tolerance=100),
    "Griewank": Member("griewank", 30, tolerance=0.1),
    "Schaffer": Member("schaffer-f6", tolerance=1e-5),
}

SHIN_11 = {  # Shin's thesis, table 4.1; it reports errors, and sets no tolerance
    "f1": Member("sphere", 30),
    "f2": Member("rosenbrock", 30, (-2.048, 2.048)),
    "f3": Member("schwefel", 30),
    "f4": Member("rastrigin", 30),
    "f5": Member("weierstrass", 30),
    "f6": Member("sphere", 30, offset=-450, shift=6),
    "f7": Member("schwefel-1.2", 30, offset=-450, shift=7),
    "f8": Member("rosenbrock", 30, (-100, 100), offset=390, shift=8),
    "f9": Member("rastrigin", 30, (-5, 5), offset=-330, shift=9),
    "f10": Member("rastrigin", 30, (-5, 5), offset=-330, shift=10, rotation=10),
    "f11": Member("weierstrass", 30, offset=90, shift=11, rotation=11),
}

# Wang and Qiu, table 1. They print neither boxes nor tolerances. The boxes are the usual ones, and the
# tolerances are the round numbers at which the mean results of their table 2 stop.
WANG = {
    "Rastrigin2": Member("rastrigin", 2, tolerance=1e-8),
    "Levy3": Member("levy-3", tolerance=1e-8),
    "Schaffer2": Member("schaffer-f6", tolerance=1e-8),
    "Rosenbrock2": Member("rosenbrock", 2, (-30, 30), tolerance=1e-8),
    "Griewank2": Member("griewank", 2, tolerance=1e-8),
    "Levy8": Member("levy-8", 3, tolerance=1e-8),
    "Freudenstein2": Member("freudenstein-roth", tolerance=1e-8),
    "Goldstein2": Member("goldstein-price", tolerance=1e-8),
    "Sphere10": Member("sphere", 10, tolerance=1e-8),
    "Rosenbrock10": Member("rosenbrock", 10, (-30, 30), tolerance=10),
    "Rastrigin10": Member("rastrigin", 10, tolerance=10),
    "Griewank10": Member("griewank", 10, tolerance=0.1),
    "Sphere30": Member("sphere", 30, tolerance=1e-4),
    "Rosenbrock30": Member("rosenbrock", 30, (-30, 30), tolerance=100),
    "Rastrigin30": Member("rastrigin", 30, tolerance=100),
    "Griewank30": Member("griewank", 30, tolerance=0.1),
}

SUITES = {
    "kuo": KUO,
    "kuo-14": {label: member for label, member in KUO.items() if label not in ("MZ", "MH", "Schaffer")},
    "schutte": SCHUTTE,
    "shin-5": SHIN_5,
    "shin-11": SHIN_11,
    "wang": WANG,
    "selva-kumar": {"Parabola": Member("parabola"), "GP": Member("goldstein-price"), "DJ": Member("de-jong")},
}


def suite(name: str, *, shift: int | None = None, rotation: int | None = None) -> dict[str, Benchmark]:
    """A paper's test functions by label, in its order. A seed given here shifts or rotates them all."""
    if name not in SUITES:
        raise InputError(f"there is no suite '{name}'", suggestion(name, SUITES), "suite")
    return {
        label: Benchmark(
            member.name,
            member.dimensions,
            shift=member.shift if shift is None else shift,
            rotation=member.rotation if rotation is None else rotation,
            bounds=member.bounds,
            offset=member.offset,
            tolerance=member.tolerance,
        )
        for label, member in SUITES[name].items()
    }
