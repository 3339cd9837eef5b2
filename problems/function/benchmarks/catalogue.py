"""The built-in test functions by name, each with its usual box and its global optimum.

Each surface takes points of shape (points, variables), and gives one value a row.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from designopt.model.arrays import Floats

SCHWEFEL_PEAK = 418.9828872724337  # the greatest x·sin(√|x|) on [-500, 500]
WEIERSTRASS_TERMS = 21

SHEKEL_CENTRES = np.array(
    [
        [4, 1, 8, 6, 3, 2, 5, 8, 6, 7],
        [4, 1, 8, 6, 7, 9, 5, 1, 2, 3.6],
        [4, 1, 8, 6, 3, 2, 3, 8, 6, 7],
        [4, 1, 8, 6, 7, 9, 3, 1, 2, 3.6],
    ]
).T.copy()
SHEKEL_WIDTHS = np.array([0.1, 0.2, 0.2, 0.4, 0.4, 0.6, 0.3, 0.7, 0.5, 0.5])

HARTMAN_DEPTHS = np.array([1.0, 1.2, 3.0, 3.2])
HARTMAN_STEEPNESS = {
    3: np.array([[3, 10, 30], [0.1, 10, 35], [3, 10, 30], [0.1, 10, 35]]),
    6: np.array(
        [
            [10, 3, 17, 3.5, 1.7, 8],
            [0.05, 10, 17, 0.1, 8, 14],
            [3, 3.5, 1.7, 10, 17, 8],
            [17, 8, 0.05, 10, 0.1, 14],
        ]
    ),
}
HARTMAN_CENTRES = {
    3: np.array(
        [
            [0.3689, 0.117, 0.2673],
            [0.4699, 0.4387, 0.747],
            [0.1091, 0.8732, 0.5547],
            [0.03815, 0.5743, 0.8828],
        ]
    ),
    6: np.array(
        [
            [0.1312, 0.1696, 0.5569, 0.0124, 0.8283, 0.5886],
            [0.2329, 0.4135, 0.8307, 0.3736, 0.1004, 0.9991],
            [0.2348, 0.1451, 0.3522, 0.2883, 0.3047, 0.665],
            [0.4047, 0.8828, 0.8732, 0.5743, 0.1091, 0.0381],
        ]
    ),
}

Range = tuple[float, float]


def sphere(x: Floats) -> Floats:
    return _sum(x * x)


def parabola(x: Floats) -> Floats:
    return _sum(x * (x - 8))


def rosenbrock(x: Floats) -> Floats:
    head = x[:, :-1]
    return _sum(100 * (x[:, 1:] - head * head) ** 2 + (head - 1) ** 2)


def de_jong(x: Floats) -> Floats:
    return 3905.93 - rosenbrock(x)


def zakharov(x: Floats) -> Floats:
    square = _sum(x * (0.5 * _ordinals(x))) ** 2
    return sphere(x) + square + square * square


def schwefel_1_2(x: Floats) -> Floats:
    return sphere(x.cumsum(axis=1))


def schwefel(x: Floats) -> Floats:
    return _sum(SCHWEFEL_PEAK - x * np.sin(np.sqrt(np.abs(x))))


def rastrigin(x: Floats) -> Floats:
    return _sum(x * x + 20 * np.sin(np.pi * x) ** 2)  # 10 - 10·cos(2πx), without its cancellation


def rastrigin_18(x: Floats) -> Floats:
    return _sum(x * x - np.cos(18 * x))


def griewank(x: Floats, divisor: float = 4000.0) -> Floats:
    ripple: Floats = np.cos(x / np.sqrt(_ordinals(x))).prod(axis=1)
    return sphere(x) / divisor + (1 - ripple)


def weierstrass(x: Floats) -> Floats:
    """Each term, less its value at zero, is 2·0.5^k·sin²(3^k·πx); cubing e^(iπx) triples the angle."""
    rotation = np.exp(1j * np.pi * x)
    total = np.zeros_like(x)
    for term in range(WEIERSTRASS_TERMS):
        total += 2 * 0.5**term * rotation.imag**2
        rotation = rotation * rotation * rotation
    return _sum(total)


def levy_8(x: Floats) -> Floats:
    offset = (x - 1) / 4
    ripple = np.sin(np.pi * offset) ** 2
    return np.asarray(
        ripple[:, 0] + _sum(offset[:, :-1] ** 2 * (1 + 10 * ripple[:, 1:])) + offset[:, -1] ** 2
    )


def michalewicz(x: Floats) -> Floats:
    return -_sum(np.sin(x) * np.sin(_ordinals(x) * x * x / np.pi) ** 20)


def shubert(x: Floats) -> Floats:
    return _waves(x[:, 0], 1) * _waves(x[:, 1], 1)


def levy_3(x: Floats) -> Floats:
    return _waves(x[:, 0], -1) * _waves(x[:, 1], 1)


def schaffer_f6(x: Floats) -> Floats:
    square = sphere(x)
    return np.asarray(0.5 + (np.sin(np.sqrt(square)) ** 2 - 0.5) / (1 + 0.001 * square) ** 2)


def easom(x: Floats) -> Floats:
    return np.asarray(-np.cos(x[:, 0]) * np.cos(x[:, 1]) * np.exp(-sphere(x - np.pi)))


def modified_himmelblau(x: Floats) -> Floats:
    a, b = x[:, 0], x[:, 1]
    return (a * a + b - 11) ** 2 + (a + b * b - 7) ** 2 + a


def branin(x: Floats) -> Floats:
    a, b = x[:, 0], x[:, 1]
    valley = b - 5.1 / (4 * np.pi**2) * a * a + 5 / np.pi * a - 6
    return valley**2 + 10 * (1 - 1 / (8 * np.pi)) * np.cos(a) + 10


def b2(x: Floats) -> Floats:
    a, b = x[:, 0], x[:, 1]
    return np.asarray(
        a * a + 2 * b * b + 0.3 * (1 - np.cos(3 * np.pi * a)) + 0.4 * (1 - np.cos(4 * np.pi * b))
    )


def goldstein_price(x: Floats) -> Floats:
    """In the two combinations of the variables on which its factors depend."""
    first, second = x[:, 0] + x[:, 1], 2 * x[:, 0] - 3 * x[:, 1]
    return (1 + (first + 1) ** 2 * (19 + first * (3 * first - 14))) * (
        30 + second**2 * (18 + second * (3 * second - 16))
    )


def six_hump_camel(x: Floats) -> Floats:
    a, b = x[:, 0], x[:, 1]
    return (4 - 2.1 * a * a + (a * a) ** 2 / 3) * a * a + a * b + 4 * (b * b - 1) * b * b


def freudenstein_roth(x: Floats) -> Floats:
    a, b = x[:, 0], x[:, 1]
    return (a - 13 + ((5 - b) * b - 2) * b) ** 2 + (a - 29 + ((b + 1) * b - 14) * b) ** 2


def shekel(x: Floats, wells: int) -> Floats:
    squares = _sum((x[:, None, :] - SHEKEL_CENTRES[:wells]) ** 2)
    return -_sum(1 / (squares + SHEKEL_WIDTHS[:wells]))


def hartman(x: Floats) -> Floats:
    size = x.shape[1]
    squares = _sum(HARTMAN_STEEPNESS[size] * (x[:, None, :] - HARTMAN_CENTRES[size]) ** 2)
    return -_sum(HARTMAN_DEPTHS * np.exp(-squares))


def _waves(coordinate: Floats, lead: int) -> Floats:
    order = np.arange(1.0, 6.0)
    return _sum(order * np.cos((order + lead) * coordinate[:, None] + order))


def _ordinals(x: Floats) -> Floats:
    return np.arange(1.0, x.shape[1] + 1)


def _sum(terms: Floats) -> Floats:
    total: Floats = np.add.reduce(terms, axis=-1)
    return total


@dataclass(frozen=True)
class StandardForm:
    """`box` and `at` have one item where every variable shares it. `dimensions` is None for any number.

    `clip_to_box` marks a function with better values outside its box, which a shift must not bring in.
    """

    title: str
    surface: Callable[[Floats], Floats]
    formula: str
    box: tuple[Range, ...]
    at: tuple[float, ...] = (0.0,)
    optimum: float = 0.0
    dimensions: int | None = None
    fewest_dimensions: int = 1
    maximize: bool = False
    clip_to_box: bool = False


def _shekel(wells: int, at: tuple[float, ...], optimum: float) -> StandardForm:
    formula = f"−Σ 1/(|z − a_j|² + c_j) over {wells} wells"
    return StandardForm(f"Shekel {wells}", partial(shekel, wells=wells), formula, ((0, 10),), at, optimum, 4)


def _hartman(at: tuple[float, ...], optimum: float) -> StandardForm:
    formula = "−Σ c_j·exp(−Σ a_ji·(z_i − p_ji)²) over 4 wells"
    return StandardForm(f"Hartman {len(at)}", hartman, formula, ((0, 1),), at, optimum, len(at))


CATALOGUE = {
    "b2": StandardForm(
        "Bohachevsky B2",
        b2,
        "z1² + 2·z2² − 0.3·cos(3π·z1) − 0.4·cos(4π·z2) + 0.7",
        ((-100, 100),),
        dimensions=2,
    ),
    "branin": StandardForm(
        "Branin",
        branin,
        "(z2 − 5.1·z1²/(4π²) + 5·z1/π − 6)² + 10·(1 − 1/(8π))·cos(z1) + 10",
        ((-5, 10), (0, 15)),
        (math.pi, 2.275),
        5 / (4 * math.pi),
        dimensions=2,
    ),
    "de-jong": StandardForm(
        "De Jong's inverted Rosenbrock",
        de_jong,
        "3905.93 − 100·(z1² − z2)² − (1 − z1)²",
        ((-2.048, 2.048),),
        (1,),
        3905.93,
        dimensions=2,
        maximize=True,
    ),
    "easom": StandardForm(
        "Easom",
        easom,
        "−cos(z1)·cos(z2)·exp(−(z1 − π)² − (z2 − π)²)",
        ((-100, 100),),
        (math.pi,),
        -1.0,
        dimensions=2,
    ),
    "freudenstein-roth": StandardForm(
        "Freudenstein-Roth",
        freudenstein_roth,
        "(z1 − 13 + ((5 − z2)·z2 − 2)·z2)² + (z1 − 29 + ((z2 + 1)·z2 − 14)·z2)²",
        ((-20, 20),),
        (5, 4),
        dimensions=2,
    ),
    "goldstein-price": StandardForm(
        "Goldstein-Price",
        goldstein_price,
        "(1 + (s + 1)²·(19 − 14·s + 3·s²))·(30 + t²·(18 − 16·t + 3·t²)), s = z1 + z2, t = 2·z1 − 3·z2",
        ((-2, 2),),
        (0, -1),
        3.0,
        dimensions=2,
    ),
    "griewank": StandardForm("Griewank", griewank, "Σ z_i²/4000 − Π cos(z_i/√i) + 1", ((-600, 600),)),
    "griewank-200": StandardForm(
        "Griewank G1",
        partial(griewank, divisor=200.0),
        "(z1² + z2²)/200 − cos(z1)·cos(z2/√2) + 1",
        ((-100, 100),),
        dimensions=2,
    ),
    "hartman-3": _hartman((0.114614339, 0.55564885, 0.852546953), -3.862782147820755),
    "hartman-6": _hartman(
        (0.201689511, 0.150010692, 0.476873974, 0.275332431, 0.311651617, 0.657300534), -3.322368011415515
    ),
    "levy-3": StandardForm(
        "Levy 3",
        levy_3,
        "Σ j·cos((j − 1)·z1 + j) × Σ j·cos((j + 1)·z2 + j), j = 1 to 5",
        ((-10, 10),),
        (-1.306707704, -1.425128428),
        -176.5417931367457,
        dimensions=2,
    ),
    "levy-8": StandardForm(
        "Levy 8",
        levy_8,
        "sin²(π·y1) + Σ (y_i − 1)²·(1 + 10·sin²(π·y_(i+1))) + (y_n − 1)², y = 1 + (z − 1)/4",
        ((-10, 10),),
        (1,),
    ),
    "michalewicz": StandardForm(
        "Michalewicz",
        michalewicz,
        "−Σ sin(z_i)·sin(i·z_i²/π)^20",
        ((-math.pi, math.pi),),
        (2.20290552, math.pi / 2),
        -1.801303410098553,
        dimensions=2,
        clip_to_box=True,
    ),
    "modified-himmelblau": StandardForm(
        "Modified Himmelblau",
        modified_himmelblau,
        "(z1² + z2 − 11)² + (z1 + z2² − 7)² + z1",
        ((-5, 5),),
        (-3.788601268, -3.286159949),
        -3.783961664391684,
        dimensions=2,
    ),
    "parabola": StandardForm("Parabola", parabola, "z1² − 8·z1", ((-10, 10),), (4,), -16.0, dimensions=1),
    "rastrigin": StandardForm("Rastrigin", rastrigin, "Σ (z_i² − 10·cos(2π·z_i) + 10)", ((-5.12, 5.12),)),
    "rastrigin-18": StandardForm(
        "Rastrigin (Dixon-Szegö form)",
        rastrigin_18,
        "z1² + z2² − cos(18·z1) − cos(18·z2)",
        ((-1, 1),),
        optimum=-2.0,
        dimensions=2,
    ),
    "rosenbrock": StandardForm(
        "Rosenbrock",
        rosenbrock,
        "Σ (100·(z_(i+1) − z_i²)² + (z_i − 1)²)",
        ((-5, 5),),
        (1,),
        fewest_dimensions=2,
    ),
    "schaffer-f6": StandardForm(
        "Schaffer F6",
        schaffer_f6,
        "0.5 + (sin²(r) − 0.5)/(1 + 0.001·r²)², r = √(z1² + z2²)",
        ((-100, 100),),
        dimensions=2,
    ),
    "schwefel": StandardForm(
        "Schwefel",
        schwefel,
        "418.9829·n − Σ z_i·sin(√|z_i|)",
        ((-500, 500),),
        (420.96874636,),
        clip_to_box=True,
    ),
    "schwefel-1.2": StandardForm("Schwefel 1.2", schwefel_1_2, "Σ (z1 + … + z_i)²", ((-100, 100),)),
    "shekel-5": _shekel(5, (4.000037153, 4.000133277, 4.000037153, 4.000133277), -10.15319967905823),
    "shekel-7": _shekel(7, (4.000572916, 4.000689366, 3.999489709, 3.999606159), -10.40294056681866),
    "shekel-10": _shekel(10, (4.000746532, 4.000592934, 3.999663398, 3.999509801), -10.53640981669204),
    "shubert": StandardForm(
        "Shubert",
        shubert,
        "Σ j·cos((j + 1)·z1 + j) × Σ j·cos((j + 1)·z2 + j), j = 1 to 5",
        ((-10, 10),),
        (-1.425128428, -0.8003211),
        -186.7309088310239,
        dimensions=2,
    ),
    "six-hump-camel": StandardForm(
        "Six-hump camel back",
        six_hump_camel,
        "(4 − 2.1·z1² + z1^4/3)·z1² + z1·z2 + 4·(z2² − 1)·z2²",
        ((-3, 3), (-2, 2)),
        (0.089842013, -0.712656403),
        -1.031628453489877,
        dimensions=2,
    ),
    "sphere": StandardForm("Sphere", sphere, "Σ z_i²", ((-100, 100),)),
    "weierstrass": StandardForm(
        "Weierstrass",
        weierstrass,
        "Σ Σ 0.5^k·(cos(2π·3^k·(z_i + 0.5)) − cos(π·3^k)), k = 0 to 20",
        ((-0.5, 0.5),),
    ),
    "zakharov": StandardForm("Zakharov", zakharov, "Σ z_i² + s² + s^4, s = Σ i·z_i/2", ((-5, 10),)),
}
