"""The formulas of docs/reference/strength-checks.md and the column curves, one number at a time.

Sizes are in mm and stresses in MPa. It uses none of the product.
"""

from dataclasses import dataclass
from math import inf, pi, sqrt

IMPERFECTIONS = {"a0": 0.13, "a": 0.21, "b": 0.34, "c": 0.49, "d": 0.76}


def johnson_ostenfeld(elastic, strength):
    return elastic if elastic <= strength / 2 else strength * (1 - strength / (4 * elastic))


def von_mises(sx, sy, tau):
    return sqrt(sx**2 - sx * sy + sy**2 + 3 * tau**2)


def effective_breadth(spacing, span, fixed):
    r = span / (sqrt(3) * spacing) if fixed else span / spacing
    return spacing * min(1, 1.12 / (1 + 1.75 / r**1.6)) if r >= 1 else 0.407 * r * spacing


def column_stress(curve, slenderness, e, fy):
    reduced = slenderness * sqrt(fy / e) / pi
    if curve == "aisc":
        return fy * (0.658 ** (reduced**2) if reduced <= 1.5 else 0.877 / reduced**2)
    if curve == "aisc-asd":
        c = reduced / sqrt(2)
        return fy * ((1 - c**2 / 2) / (5 / 3 + 3 * c / 8 - c**3 / 8) if c < 1 else 12 / (23 * reduced**2))
    phi = (1 + IMPERFECTIONS[curve] * (reduced - 0.2) + reduced**2) / 2
    return fy * min(1, 1 / (phi + sqrt(phi**2 - reduced**2)))


@dataclass(frozen=True)
class Plate:
    """A field, `length` along x, of net thickness `t`."""

    length: float
    breadth: float
    t: float
    e: float
    fy: float

    @property
    def s(self):
        return min(self.length, self.breadth)

    @property
    def aspect(self):
        return self.s / max(self.length, self.breadth)

    def slenderness(self):
        return self.s / self.t / (125 * sqrt(235 / self.fy))

    def thickness(self, usage, pressure, equivalent_stress):
        if not pressure:
            return 0.0
        ka = min(max((1.1 - 0.25 * self.aspect) ** 2, 0.72), 1)
        allowable = usage * self.fy
        reserve = min(allowable, 1.3 * (allowable - equivalent_stress))
        return 0.5 * ka * self.s * sqrt(abs(pressure) / reserve) / self.t if reserve > 0 else inf

    def buckling(self, usage, sx, sy, tau):
        if self.breadth > self.length:
            sx, sy = sy, sx
        s0 = pi**2 * self.e / 10.92 * (self.t / self.s) ** 2
        along = johnson_ostenfeld(4 * s0, self.fy)
        across = johnson_ostenfeld((1 + self.aspect**2) ** 2 * s0, self.fy)
        shear = johnson_ostenfeld((5.34 + 4 * self.aspect**2) * s0, self.fy / sqrt(3))
        return sqrt((max(sx, 0) / along) ** 2 + (max(sy, 0) / across) ** 2 + (tau / shear) ** 2) / usage


@dataclass(frozen=True)
class Bending:
    """A section on its plating."""

    area: float
    inertia: float
    plate_modulus: float
    flange_modulus: float

    @property
    def modulus(self):
        return min(self.plate_modulus, self.flange_modulus)


@dataclass(frozen=True)
class Stiffener:
    """A web and a flange. `tw` and `tf` are net."""

    shape: str
    hw: float
    tw: float
    bf: float
    tf: float
    corrosion: float

    @classmethod
    def of(cls, table, corrosion=0.0):
        shape = table["shape"]
        if shape in ("tee", "angle"):
            web, flange = table["web_thickness"] - corrosion, table["flange_thickness"] - corrosion
            return cls(shape, table["web_height"], web, table["flange_width"], flange, corrosion)
        h, t = table["height"], table["thickness"]
        if shape == "flat-bar":
            return cls(shape, h, t - corrosion, 0.0, 0.0, corrosion)
        tf = h / 9.2 - 2
        alpha = 1 if h > 120 else 1.1 + (120 - h) ** 2 / 3000
        return cls(shape, h - tf, t - corrosion, alpha * (t + h / 6.7 - 2), tf - corrosion, corrosion)

    @property
    def gross_area(self):
        return self.hw * (self.tw + self.corrosion) + self.bf * (self.tf + self.corrosion)

    @property
    def gross_depth(self):
        return self.hw + (self.tf + self.corrosion if self.bf else 0)

    @property
    def outstand(self):
        return self.bf / 2 if self.shape == "tee" else self.bf

    def on(self, breadth, t):
        """Three rectangles, with levels from the plating's outer face."""
        parts = [(breadth, 0, t), (self.tw, t, t + self.hw), (self.bf, t + self.hw, t + self.hw + self.tf)]
        area = sum(width * (top - foot) for width, foot, top in parts)
        axis = sum(width * (top**2 - foot**2) / 2 for width, foot, top in parts) / area
        inertia = sum(width * ((top - axis) ** 3 - (foot - axis) ** 3) / 3 for width, foot, top in parts)
        return Bending(area, inertia, inertia / axis, inertia / (t + self.hw + self.tf - axis))

    def euler_stress(self, spacing, t, span, e):
        section = self.on(spacing, t)
        return pi**2 * e * section.inertia / (section.area * span**2)

    def tripping_strength(self, spacing, t, length, e, fy):
        hw, tw, bf, tf = self.hw, self.tw, self.bf, self.tf
        web, flange, arm = hw * tw, bf * tf, hw + tf / 2
        polar = web * hw**2 / 3 + flange * arm**2
        torsion = hw * tw**3 / 3 * (1 - 0.63 * tw / hw)
        if self.shape == "flat-bar":
            warping = web**3 / 36
        else:
            torsion += bf * tf**3 / 3 * (1 - 0.63 * tf / bf)
            warping = flange * bf**2 * arm**2 / 12
        if self.shape in ("angle", "bulb-flat"):
            warping *= (flange + 2.6 * web) / (flange + web)
        restraint = sqrt(warping / (0.75 * spacing / t**3 + hw / tw**3)) if spacing else 0.0
        return johnson_ostenfeld(e / polar * (0.385 * torsion + pi**2 * warping / length**2 + restraint), fy)

    def proportions(self, fy, girder=False):
        epsilon = sqrt(235 / fy)
        if self.shape == "flat-bar":
            web_limit = 22 * epsilon
        elif girder:
            web_limit = 100 * epsilon
        else:
            web_limit = min(40, (45 if self.shape == "bulb-flat" else 75) * epsilon)
        found = {"web slenderness": self.hw / self.tw / web_limit}
        if self.shape in ("tee", "angle"):
            found["flange slenderness"] = self.outstand / self.tf / (12 * epsilon)
            found["flange width"] = 0.25 * self.hw / self.bf
        return found


def beam_column(sx, bending_stress, euler, usage, fy):
    """Only below the Euler stress."""
    push = max(sx, 0)
    assert push < usage * euler
    amplified = 0.75 * bending_stress / (usage * fy * (1 - push / (usage * euler)))
    return push / (usage * johnson_ostenfeld(euler, fy)) + amplified


def panel_checks(plate, stiffener, fixed, usage, pressure, sx, sy, tau):
    """The six checks under load of a stiffener, `plate.length` long, and its plating."""
    span, spacing, t, fy = plate.length, plate.breadth, plate.t, plate.fy
    modulus = stiffener.on(effective_breadth(spacing, span, fixed), t).modulus
    bending = abs(pressure) * spacing * span**2 / ((12 if fixed else 8) * modulus)
    web_shear = abs(pressure) * spacing * span / (2 * stiffener.hw * stiffener.tw)
    at_end = von_mises(abs(sx) + (bending if fixed else 0), 0, web_shear)
    euler = stiffener.euler_stress(spacing, t, span, plate.e)
    return {
        "plate thickness": plate.thickness(usage, pressure, von_mises(sx, sy, tau)),
        "plate stress": von_mises(sx, sy, tau) / (usage * fy),
        "plate buckling": plate.buckling(usage, sx, sy, tau),
        "stiffener stress": max(abs(sx) + bending, at_end) / (usage * fy),
        "beam-column": beam_column(sx, bending, euler, usage, fy),
        "tripping": max(sx, 0) / (usage * stiffener.tripping_strength(spacing, t, span, plate.e, fy)),
    }
