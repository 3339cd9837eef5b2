"""Every check of a rectangular grillage, worked from the manual. It uses none of the product.

The case is in mm and N, and its outline starts at the origin. Stiffeners run the whole length along x, and
girders the whole breadth along y. Every coordinate is a multiple of `CELL`. The loads are summed cell by
cell, and the joints are solved by the direct stiffness method.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise, product

import numpy as np
from support import strength_by_formula as formula
from support.strength_by_formula import Plate, Stiffener

CELL = 10.0
GRAVITY = 9.80665
X, Y = 0, 1


def cells(start, end):
    return slice(round(start / CELL), round(end / CELL))


def middles(length):
    return np.arange(CELL / 2, length, CELL)


def bounds_round(marks, start, end):
    """The marks next before and next after a stretch."""
    return max(mark for mark in marks if mark <= start), min(mark for mark in marks if mark >= end)


@dataclass
class Beam:
    name: str
    section: str
    profile: Stiffener
    axis: int
    level: float  # its other coordinate
    ends: list
    stops: list = field(default_factory=list)

    def point(self, station):
        return (station, self.level) if self.axis == X else (self.level, station)


@dataclass
class Loads:
    """One load case or combination. Pressures are by cell of the deck, and `lines` by cell of each beam."""

    pressure: np.ndarray
    gradient: np.ndarray
    wheels: dict = field(default_factory=lambda: defaultdict(float))  # by field, as a uniform pressure
    lines: dict = field(default_factory=lambda: defaultdict(float))
    points: list = field(default_factory=list)
    weight: float = 0.0
    in_plane: np.ndarray = field(default_factory=lambda: np.zeros(3))


class Element:
    """A Timoshenko beam between two joints, each with a deflection and two slopes."""

    def __init__(self, deck, beam, start, end):
        self.beam, self.start, self.end, self.length = beam, start, end, end - start
        self.width, self.t, breadth = deck.plating_of(beam, start, end)
        profile = beam.profile
        self.section = profile.on(breadth, self.t)
        self.ei = deck.e * self.section.inertia
        self.ga = deck.g * profile.hw * profile.tw
        self.gj = deck.g * (profile.hw * profile.tw**3 + profile.bf * profile.tf**3 + breadth * self.t**3) / 3
        near, far = (3 * deck.joints.index(beam.point(station)) for station in (start, end))
        self.bent = [near, near + 1 + beam.axis, far, far + 1 + beam.axis]
        self.twisted = [near + 2 - beam.axis, far + 2 - beam.axis]
        self.x = np.linspace(0, self.length, round(self.length / CELL) + 1)

    def stiffness(self):
        n = self.length
        phi = 12 * self.ei / (self.ga * n**2)
        rows = [
            [12, 6 * n, -12, 6 * n],
            [6 * n, (4 + phi) * n**2, -6 * n, (2 - phi) * n**2],
            [-12, -6 * n, 12, -6 * n],
            [6 * n, (2 - phi) * n**2, -6 * n, (4 + phi) * n**2],
        ]
        return self.ei / (n**3 * (1 + phi)) * np.array(rows)

    def forces(self, loads):
        """Where each force acts, and its size: a cell's load at its middle, and any point loads."""
        own = (loads.lines[self.beam.name] + np.zeros(round(self.beam.stops[-1] / CELL)))[
            cells(self.start, self.end)
        ]
        at, sizes = list(middles(self.length)), list(own * CELL)
        for point, force in loads.points:
            if point[1 - self.beam.axis] == self.beam.level and self.start < point[self.beam.axis] < self.end:
                at.append(point[self.beam.axis] - self.start)
                sizes.append(force)
        return np.array(at), np.array(sizes)

    def joint_loads(self, loads):
        """By the element's shape functions."""
        at, sizes = self.forces(loads)
        n, s = self.length, at / self.length
        phi = 12 * self.ei / (self.ga * n**2)
        shapes = [
            1 - 3 * s**2 + 2 * s**3 + phi * (1 - s),
            n * (s - 2 * s**2 + s**3 + phi * (s - s**2) / 2),
            3 * s**2 - 2 * s**3 + phi * s,
            n * (s**3 - s**2 - phi * (s - s**2) / 2),
        ]
        return np.array(shapes) @ sizes / (1 + phi)

    def curves(self, loads, movements):
        """The sagging moment, the size of the shear force and the deflection, at each edge of a cell."""
        at, sizes = self.forces(loads)
        moved = movements[self.bent]
        lift, turning = (self.joint_loads(loads) - self.stiffness() @ moved)[:2]
        order = np.argsort(at)
        passed, first_moment = (np.append(0, each[order].cumsum()) for each in (sizes, sizes * at))
        before, after = (np.searchsorted(at[order], self.x, side) for side in ("left", "right"))
        moment = (lift - passed[before]) * self.x + first_moment[before] - turning
        shear = np.maximum(abs(lift - passed[before]), abs(lift - passed[after]))
        slope = moved[1] - _integral(moment) / self.ei
        return moment, shear, moved[0] + _integral(slope) + (moment - moment[0]) / self.ga


def _integral(values):
    return np.append(0, np.cumsum(values[1:] + values[:-1]) * CELL / 2)


class Deck:
    def __init__(self, case, design):
        self.case, self.design, self.table, self.limits = case, design, case["deck"], case["limits"]
        material = case["material"]
        self.e, self.g, self.fy = (
            material[key] for key in ("youngs_modulus", "shear_modulus", "yield_strength")
        )
        self.plated, self.size = "thickness" in self.table, self.table["outline"][1]
        edges = self.table["edges"]
        bottom, right, top, left = (
            edge == "supported" for edge in ([edges] * 4 if isinstance(edges, str) else edges)
        )
        self.supported = {X: (bottom, top), Y: (left, right)}  # the edges that run along each axis
        self.beams = [self._beam(name, table) for name, table in case["beams"].items()]
        self.pillars = {tuple(pillar["at"]): pillar["group"] for pillar in case.get("pillars", [])}
        self.levels = {
            axis: sorted(beam.level for beam in self.beams if beam.axis == axis) for axis in (X, Y)
        }
        for beam in self.beams:
            propped = [at[beam.axis] for at in self.pillars if at[1 - beam.axis] == beam.level]
            beam.stops = sorted({0, self.size[beam.axis], *self.levels[1 - beam.axis], *propped})
        self.joints = sorted({beam.point(stop) for beam in self.beams for stop in beam.stops})
        self.held = {beam.point(beam.stops[end]): beam.ends[end] for beam in self.beams for end in (0, -1)}
        self.elements = [Element(self, beam, *ends) for beam in self.beams for ends in pairwise(beam.stops)]
        cuts = [pairwise(sorted({0, self.size[axis], *self.levels[1 - axis]})) for axis in (X, Y)]
        self.fields = list(product(*cuts)) if self.plated else []  # each ((x0, x1), (y0, y1))

    def sizes_of(self, section):
        table = self.case["sections"][section]
        return {key: self.design.get(f"{section}.{key}", size) for key, size in table.items()}

    def _beam(self, name, table):
        axis = X if table["from"][Y] == table["to"][Y] else Y
        sizes = self.sizes_of(table["section"])
        ends = [table["ends"]] * 2 if isinstance(table["ends"], str) else table["ends"]
        if table["from"][axis] > table["to"][axis]:
            ends = ends[::-1]
        profile = Stiffener.of(sizes, sizes.get("corrosion", 0))
        return Beam(name, table["section"], profile, axis, table["from"][1 - axis], ends)

    # The plating

    def zone_at(self, point):
        """The zone's name and its gross thickness."""
        name, table = "deck", self.table
        for own, zone in self.table.get("zones", {}).items():
            low, high = zone["outline"]
            if all(low[axis] < point[axis] < high[axis] for axis in (X, Y)):
                name, table = f"deck.{own}", zone
        return name, self.design.get(f"{name}.thickness", table["thickness"])

    def widths(self, beam):
        """Half-way to the next beam or a supported edge, and all the way to a free one."""
        levels, edges = self.levels[beam.axis], (0, self.size[1 - beam.axis])
        found = []
        for step, edge, supported in zip((-1, 1), edges, self.supported[beam.axis], strict=True):
            at = levels.index(beam.level) + step
            if 0 <= at < len(levels):
                found.append(abs(levels[at] - beam.level) / 2)
            else:
                found.append(abs(edge - beam.level) / (2 if supported else 1))
        return found

    def supports_of(self, beam):
        return [stop for stop in beam.stops if beam.point(stop) in self.held | self.pillars]

    def span_of(self, beam, start, end):
        """As a column: its length, and whether it counts as fixed. Every girder holds a stiffener."""
        first, last = bounds_round(beam.stops if beam.axis == X else self.supports_of(beam), start, end)
        return last - first, last - first < beam.stops[-1] or "fixed" in beam.ends

    def plating_of(self, beam, start, end):
        """The tributary width, the net thickness and the effective breadth."""
        sizes = self.sizes_of(beam.section)
        if not self.plated:
            t = sizes["plate_thickness"] - beam.profile.corrosion if "plate_thickness" in sizes else 0
            return None, t, sizes.get("plate_breadth", 0)
        widths, middle = self.widths(beam), np.array(beam.point((start + end) / 2))
        aside = np.eye(2)[1 - beam.axis]
        gross = np.average([self.zone_at(middle + side * aside)[1] for side in (-1, 1)], weights=widths)
        breadth = formula.effective_breadth(sum(widths), *self.span_of(beam, start, end))
        return sum(widths), gross - self.table.get("corrosion", 0), sizes.get("plate_breadth", breadth)

    def sides_of(self, plate_field, axis):
        """The elements along this axis that bound the field."""
        (low, high), levels = plate_field[axis], plate_field[1 - axis]
        return [
            element
            for element in self.elements
            if element.beam.axis == axis and element.beam.level in levels and low <= element.start < high
        ]

    def has_free_edge(self, plate_field, axis):
        edges = zip((0, self.size[1 - axis]), self.supported[axis], strict=True)
        return any(
            edge in plate_field[1 - axis] and not supported and edge not in self.levels[axis]
            for edge, supported in edges
        )

    def plate_of(self, plate_field):
        length, breadth = (
            np.ptp(plate_field[axis]) * (3 if self.has_free_edge(plate_field, 1 - axis) else 1)
            for axis in (X, Y)
        )
        gross = self.zone_at(np.mean(plate_field, axis=1))[1]
        return Plate(length, breadth, gross - self.table.get("corrosion", 0), self.e, self.fy)

    # The loads

    def loads_of(self, factors, parked):
        """The factored sum of load cases. `parked` holds the wheels of any vehicle, where it stands."""
        shape = [round(side / CELL) for side in self.size]
        loads = Loads(np.zeros(shape), np.zeros((2, *shape)))
        for name, factor in factors.items():
            table = self.case["loads"][name]
            for pressure in table.get("pressures", []):
                self._add_pressure(loads, pressure, factor)
            for beam, line in table.get("lines", {}).items():
                self._add_line(loads, beam, line, factor)
            for wheel in table.get("wheels", []) + (parked if "vehicle" in table else []):
                self._add_wheel(loads, wheel, factor)
            for plate_field in self.fields:
                loads.wheels[plate_field] += factor * self._wheel_pressure(plate_field, table)
            loads.points += [(point["at"], factor * point["force"]) for point in table.get("points", [])]
            loads.weight += factor * table.get("self_weight", 0) * GRAVITY * self.case["material"]["density"]
            stresses = table.get("in_plane", {})
            loads.in_plane += [
                factor * stresses.get(key, 0) for key in ("compression_x", "compression_y", "shear")
            ]
        self._add_weight(loads)
        return loads

    def _add_pressure(self, loads, table, factor):
        x, y = np.meshgrid(*map(middles, self.size), indexing="ij")
        (x0, y0), (x1, y1) = table.get("patch", self.table["outline"])
        wet = (x0 < x) & (x < x1) & (y0 < y) & (y < y1)
        pressure, gradient = table["pressure"], np.zeros(2)
        if "from" in table:
            first, second = table["pressure"]
            run = np.subtract(table["to"], table["from"])
            gradient = (second - first) * run / (run @ run)
            pressure = first + gradient[X] * (x - table["from"][X]) + gradient[Y] * (y - table["from"][Y])
            if first * second >= 0:
                wet &= pressure * (first + second) > 0
        loads.pressure += factor * pressure * wet
        loads.gradient += factor * gradient[:, None, None] * wet
        for beam in self.beams:
            if beam.axis == X:
                shares = self._tributary_shares(beam) if wet.all() else self._lever_shares(beam)
                loads.lines[beam.name] += factor * (pressure * wet) @ shares * CELL

    def _tributary_shares(self, beam):
        below, above = self.widths(beam)
        offsets = middles(self.size[Y]) - beam.level
        return ((-below < offsets) & (offsets < above)).astype(float)

    def _lever_shares(self, beam):
        """Beyond the outer beam at a free edge, `np.interp` holds that beam's share at one."""
        edges = [edge for edge, held in zip((0, self.size[Y]), self.supported[X], strict=True) if held]
        levels = np.unique([*self.levels[X], *edges])
        return np.interp(middles(self.size[Y]), levels, levels == beam.level)

    def _add_wheel(self, loads, wheel, factor):
        (x, y), (long, wide) = wheel["at"], wheel["print"]
        for beam in self.beams:
            if beam.axis == X:
                share = self._lever_shares(beam)[cells(y - wide / 2, y + wide / 2)].mean()
                under = abs(middles(self.size[X]) - x) < long / 2
                loads.lines[beam.name] += factor * wheel["force"] * share / long * under

    def _add_line(self, loads, name, line, factor):
        line = line if isinstance(line, dict) else {"load": line}
        (beam,) = [beam for beam in self.beams if beam.name == name]
        stations = abs(middles(beam.stops[-1]) - self.case["beams"][name]["from"][beam.axis])
        values = np.resize(line["load"], 2)
        between = line.get("between", (0, beam.stops[-1]))
        loads.lines[name] += factor * np.interp(stations, between, values, left=0, right=0)

    def _add_weight(self, loads):
        for beam in self.beams:
            loads.lines[beam.name] += np.full(
                round(beam.stops[-1] / CELL), loads.weight * beam.profile.gross_area
            )
        for plate_field in self.fields:
            sides = np.ptp(plate_field, axis=1)
            carriers = self.sides_of(plate_field, sides.argmax())
            length = 2 * sides.max()  # half goes to each long side, be it a beam or a supported edge
            if self.has_free_edge(plate_field, X) or self.has_free_edge(plate_field, Y):
                length = sum(element.length for element in carriers)
            weight = loads.weight * sides.prod() * self.zone_at(np.mean(plate_field, axis=1))[1]
            for element in carriers:
                loads.lines[element.beam.name][cells(element.start, element.end)] += weight / length

    def _wheel_pressure(self, plate_field, table):
        """The worst standing wheel and the vehicle's worst. The wheels must be too far apart to add up."""
        plate = self.plate_of(plate_field)
        (x0, x1), (y0, y1) = plate_field

        def pressure(wheel, low, high, turned=False):
            sizes = wheel["print"][::-1] if turned else wheel["print"]
            reaches = low[X] - sizes[X] / 2 < x1 and high[X] + sizes[X] / 2 > x0
            reaches &= low[Y] - sizes[Y] / 2 < y1 and high[Y] + sizes[Y] / 2 > y0
            a, b = sizes if plate.breadth <= plate.length else sizes[::-1]
            covered = min(b / plate.s, 1)
            return reaches * wheel["force"] / (a * b) * covered * (2 - covered) * a / (a + plate.s / 2)

        found = max(
            (pressure(wheel, wheel["at"], wheel["at"]) for wheel in table.get("wheels", [])), default=0
        )
        if vehicle := table.get("vehicle"):
            area = vehicle.get("area", self.table["outline"])
            found += max(
                pressure(wheel, *area, turned=heading % 180 == 90)
                for wheel, heading in product(vehicle["wheels"], vehicle["headings"])
            )
        return found

    # The analysis

    def strut_of(self, group):
        table = self.case["pillar_groups"][group]
        return table | table["sections"][self.design[f"{group}.section"]]

    def solve(self, loads):
        """The curves of each element, and the compression of each pillar."""
        size = 3 * len(self.joints)
        stiffness, forces = 1e-6 * np.eye(size), np.zeros(size)  # a lone beam is free to spin
        for element in self.elements:
            stiffness[np.ix_(element.bent, element.bent)] += element.stiffness()
            twisting = element.gj / element.length * np.array([[1, -1], [-1, 1]])
            stiffness[np.ix_(element.twisted, element.twisted)] += twisting
            forces[element.bent] += element.joint_loads(loads)
        for point, force in loads.points:
            if point in self.joints:
                forces[3 * self.joints.index(point)] += force
        springs = {}
        for point, group in self.pillars.items():
            strut, row = self.strut_of(group), 3 * self.joints.index(point)
            springs[point] = self.e * strut["area"] / strut["length"]
            stiffness[row, row] += springs[point]
        free = np.ones((len(self.joints), 3), bool)
        for point, end in self.held.items():
            free[self.joints.index(point), : 3 if end == "fixed" else 1] = False
        free, movements = free.ravel(), np.zeros(size)
        movements[free] = np.linalg.solve(stiffness[np.ix_(free, free)], forces[free])
        curves = {element: element.curves(loads, movements) for element in self.elements}
        return curves, {
            point: spring * movements[3 * self.joints.index(point)] for point, spring in springs.items()
        }

    # The checks

    def limit(self, key, case=None, section=None):
        """NaN where it does not apply."""
        given = self.limits.get(key, False)
        if isinstance(given, dict):
            given = given.get(section, given.get(case, given.get("default")))
        scope = self.limits.get("deflection_cases" if key.startswith("deflection") else "stress_cases")
        return given if given and (case is None or scope is None or case in scope) else np.nan

    def unloaded_checks(self):
        for plate_field in self.fields:
            yield (
                "plate slenderness",
                self.zone_at(np.mean(plate_field, axis=1))[0],
                self.plate_of(plate_field).slenderness(),
            )
        for element in self.elements:
            beam, profile, name = element.beam, element.beam.profile, element.beam.section
            yield (
                "least section modulus",
                name,
                self.limit("section_modulus", None, name) / element.section.modulus,
            )
            yield "web slenderness", name, profile.hw / profile.tw / self.limit("web_slenderness", None, name)
            if profile.bf:
                ratio = profile.outstand / profile.tf
                yield "flange slenderness", name, ratio / self.limit("flange_slenderness", None, name)
            if self.plated:
                for check, value in profile.proportions(self.fy, girder=beam.axis == Y).items():
                    yield check, name, value
                others = [other for other in self.beams if other.axis == beam.axis and other is not beam]
                for other in sorted(others, key=lambda other: abs(other.level - beam.level))[:1]:
                    reach = sum(
                        one.outstand + (one.tw + one.corrosion) / 2 for one in (profile, other.profile)
                    )
                    yield "clearance", name, reach / abs(other.level - beam.level)

    def loaded_checks(self, case, factors, places):
        """With the vehicle at each place, and away. A field takes the worst of them from each side."""
        has_vehicle = any("vehicle" in self.case["loads"][name] for name in factors)
        moments = defaultdict(list)
        for parked in [[], *(places if has_vehicle else [])]:
            loads = self.loads_of(factors, parked)
            curves, pillar_forces = self.solve(loads)
            for element, own in curves.items():
                moments[element] += [own[0].min(), own[0].max()]
                for check, value in self._beam_checks(element, case, loads.in_plane[element.beam.axis], *own):
                    yield check, element.beam.name, value
            for beam in self.beams:
                yield (
                    "deflection of a bay",
                    beam.name,
                    self._bay_sag(beam, curves) / self.limit("deflection_fraction", case, beam.section),
                )
            for point, force in pillar_forces.items():
                yield (
                    "pillar stress",
                    self.pillars[point],
                    self._pillar_share(point, force) / self.limit("usage", case),
                )
        if not np.isnan(usage := self.limit("usage", case)):
            for plate_field in self.fields:
                for check, value in self._field_checks(plate_field, usage, loads, moments):
                    yield check, self.zone_at(np.mean(plate_field, axis=1))[0], value

    def _beam_checks(self, element, case, axial, moment, shear, deflection):
        beam, profile = element.beam, element.beam.profile
        bending = abs(moment) / element.section.modulus
        heights = np.full(len(shear), float(profile.hw))
        heights[[0, -1]] -= [self._slot(beam, element.start), self._slot(beam, element.end)]
        tau = shear / (heights * profile.tw)
        span = np.ptp(bounds_round(self.supports_of(beam), element.start, element.end))
        yield "bending stress", bending.max() / self.limit("bending", case, beam.section)
        yield "shear stress", tau.max() / self.limit("shear", case, beam.section)
        yield "deflection", abs(deflection).max() / self.limit("deflection", case, beam.section)
        yield (
            "deflection for the span",
            abs(deflection).max() / span / self.limit("deflection_fraction", case, beam.section),
        )
        if not self.plated or np.isnan(usage := self.limit("usage", case)):
            return
        yield "combined stress", np.sqrt((bending + abs(axial)) ** 2 + 3 * tau**2).max() / (usage * self.fy)
        crossings = [0, beam.stops[-1], *self.levels[1 - beam.axis]]
        unbraced = np.ptp(bounds_round(crossings, element.start, element.end))
        web = Plate(unbraced, profile.hw, profile.tw, self.e, self.fy)
        yield "web buckling", web.buckling(usage, 0, 0, shear.max() / (profile.hw * profile.tw))
        strength = profile.tripping_strength(element.width, element.t, unbraced, self.e, self.fy)
        yield "tripping", (axial - moment.min() / element.section.flange_modulus) / (usage * strength)
        if axial > 0:
            length, _ = self.span_of(beam, element.start, element.end)
            euler = profile.euler_stress(element.width, element.t, length, self.e)
            yield "beam-column", formula.beam_column(axial, bending.max(), euler, usage, self.fy)

    def _slot(self, beam, station):
        """The depth of a shallower beam that passes through the web here."""
        if (
            not self.plated
            or self.table.get("slots") == "collared"
            or beam.level in (0, self.size[1 - beam.axis])
        ):
            return 0
        depths = [
            one.profile.gross_depth for one in self.beams if one.axis != beam.axis and one.level == station
        ]
        return max((depth for depth in depths if depth < beam.profile.hw), default=0)

    def _bay_sag(self, beam, curves):
        """From the chord between each two joints, over its length; but for a bay that is a whole span."""
        found = 0.0
        for element in self.elements:
            if element.beam is beam and not {element.start, element.end} <= set(self.supports_of(beam)):
                deflection = curves[element][2]
                chord = np.linspace(deflection[0], deflection[-1], len(deflection))
                found = max(found, abs(deflection - chord).max() / element.length)
        return found

    def _pillar_share(self, point, force):
        strut = self.strut_of(self.pillars[point])
        fy, stress = strut.get("yield_strength", self.fy), force / strut["area"]
        length = strut.get("effective_length_factor", 1) * strut["length"]
        slenderness = length / np.sqrt(strut["inertia"] / strut["area"])
        return max(
            -stress / fy, stress / formula.column_stress(strut["column_curve"], slenderness, self.e, fy)
        )

    def _field_checks(self, plate_field, usage, loads, moments):
        plate, ranges = self.plate_of(plate_field), []
        for axis in (X, Y):
            stresses = [0.0]
            for element in self.sides_of(plate_field, axis):
                stresses += [moment / element.section.plate_modulus for moment in moments[element]]
            ranges.append(loads.in_plane[axis] + np.array([min(stresses), max(stresses)]))
        tau = loads.in_plane[2]
        worst = max(formula.von_mises(sx, sy, tau) for sx, sy in product(*ranges))
        within = tuple(cells(*ends) for ends in plate_field)
        to_corner = abs(loads.gradient).sum(axis=0)[within] * CELL / 2
        pressure = loads.pressure[within] + loads.weight * self.zone_at(np.mean(plate_field, axis=1))[1]
        down = (pressure + to_corner).max() + max(loads.wheels[plate_field], 0)
        up = (pressure - to_corner).min() + min(loads.wheels[plate_field], 0)
        yield "plate thickness", plate.thickness(usage, max(abs(down), abs(up)), worst)
        yield "plate stress", worst / (usage * self.fy)
        yield "plate buckling", plate.buckling(usage, ranges[X][1], ranges[Y][1], tau)


def worked_checks(case, design, places=()):
    """Pairs of (check, place, load case) and a utilisation. Each of `places` lists a vehicle's wheels."""
    deck = Deck(case, design)
    found = [((check, place, ""), value) for check, place, value in deck.unloaded_checks()]
    for name, factors in ({name: {name: 1} for name in case["loads"]} | case.get("combinations", {})).items():
        found += [
            ((check, place, name), value) for check, place, value in deck.loaded_checks(name, factors, places)
        ]
    return [(key, value) for key, value in found if not np.isnan(value)]
