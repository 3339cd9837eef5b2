"""The hollow sections' properties, against the outline of each as a fine polygon."""

import numpy as np
import pytest
from pytest import approx
from support.trusses import bracket
from support.utilisations import utilisations

from designopt.problems.truss import Truss


def solid(side, radius):
    """The area and inertia of a square with rounded corners, by Green's theorem."""
    quarters = np.arange(4).repeat(2000)
    angles = np.pi / 2 * (quarters + np.tile(np.linspace(0, 1, 2000), 4))
    y = (side / 2 - radius) * np.array([1, -1, -1, 1])[quarters] + radius * np.cos(angles)
    z = (side / 2 - radius) * np.array([1, 1, -1, -1])[quarters] + radius * np.sin(angles)
    next_y, next_z = np.roll(y, -1), np.roll(z, -1)
    cross = y * next_z - next_y * z
    return np.array([cross.sum() / 2, cross @ (z * z + z * next_z + next_z**2) / 12])


@pytest.mark.parametrize(
    ("name", "outer", "inner"),
    [("SHS 60x8", (60, 12), (44, 8)), ("CHS 48.3x5", (48.3, 48.3 / 2), (38.3, 38.3 / 2))],
)
def test_a_hollow_section_has_the_area_and_inertia_of_its_outline(name, outer, inner):
    """The bracket's strut is 4 m long, and carries 40 kN."""
    area, inertia = (solid(*outer) - solid(*inner)) * [1e-6, 1e-12]
    problem = Truss(**bracket() | {"sizing": {"sections": name[:3], "only": name}})
    found = utilisations(problem, {"tie": name, "strut": name})
    assert found["compression"] == approx(40e3 / area / 1e8, rel=1e-5)
    assert found["Euler buckling"] == approx(40e3 * 16 / (np.pi**2 * 2e11 * inertia), rel=1e-5)
