"""The variables of the layout, and where the beams and pillars stand for their values."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from designopt.errors import InputError
from designopt.inputs.names import Names
from designopt.model.arrays import Floats
from designopt.plugin import Variable

from ...cad.plane import cross
from .coordinates import ShapeValues
from .geometry import Beam, End, Layout, Pillar, Point
from .loads.schema import MOST_POINTS
from .schema import MOST_BEAMS, BeamTable, GrillageCase, Repeat, Spring


class Arrangement:
    """Its variables are the counts of families, as `NAME.count`, and then the names in `[shape]`."""

    def __init__(self, case: GrillageCase) -> None:
        self.case = case
        counts = {name: table.repeat.count for name, table in case.beams.items() if table.repeat}
        if sum(count.upper - 1 for count in counts.values()) + len(case.beams) > MOST_BEAMS:
            remedy = "Model a part of the structure."
            raise InputError(f"there are more than {MOST_BEAMS:,} beams", remedy, "beams")
        if sum(table.repeat.count.upper if table.repeat else 1 for table in case.pillars) > MOST_POINTS:
            raise InputError(f"there are more than {MOST_POINTS:,} pillars", "Give fewer.", "pillars")
        choices = {f"{name}.count": replace(count, step=count.step or 1) for name, count in counts.items()}
        choices |= case.shape
        self.fixed = {name: choice.lower for name, choice in choices.items() if choice.fixed}
        self.variables: list[Variable] = [
            choice.variable(name) for name, choice in choices.items() if not choice.fixed
        ]

    def place(self, values: Floats) -> tuple[Layout, ShapeValues]:
        case = self.case
        named = self.fixed | dict(zip((each.name for each in self.variables), values.tolist(), strict=True))
        shape = ShapeValues({name: named[name] for name in case.shape})
        beams = [
            beam
            for name, table in case.beams.items()
            for beam in _row(name, table, named.get(f"{name}.count", 1), shape)
        ]
        _refuse_shared_names(beams)
        layout = Layout(beams, list(self._pillars(shape)), case.joint_tolerance)
        return _with_girders_in_place(layout), shape

    def _pillars(self, shape: ShapeValues) -> Iterator[Pillar]:
        groups = Names("pillar group", self.case.pillar_groups)
        for number, table in enumerate(self.case.pillars, 1):
            field, count = f"pillars[{number}]", table.repeat.count.lower if table.repeat else 1
            group = None if table.group is None else groups.index(table.group, f"{field}.group")
            x, y = shape.point(table.at, f"{field}.at")
            for dx, dy in _offsets(table.repeat, count, shape, field):
                yield Pillar((x + dx, y + dy), field, table.stiffness or np.inf, group)


def _offsets(repeat: Repeat | None, count: float, shape: ShapeValues, field: str) -> list[Point]:
    if count % 1 or not 1 <= count <= MOST_BEAMS:
        raise InputError(f"{count:g} is not a count", "Give a whole number above zero.", f"{field}.count")
    if repeat and repeat.step:
        x, y = shape.point(repeat.step, f"{field}.repeat.step")
        return [(index * x, index * y) for index in range(int(count))]
    if repeat and repeat.across:
        x, y = shape.point(repeat.across, f"{field}.repeat.across")
        return [(index * x / (count + 1), index * y / (count + 1)) for index in range(1, int(count) + 1)]
    return [(0.0, 0.0)]


def _row(name: str, table: BeamTable, count: float, shape: ShapeValues) -> Iterator[Beam]:
    """One beam; or, with `repeat`, a family of them named NAME-1, NAME-2 and so on."""
    first, second = (End("spring", end.spring) if isinstance(end, Spring) else End(end) for end in table.ends)
    families = tuple(dict.fromkeys(filter(None, (table.family, name if table.repeat else None))))
    field = f"beams.{name}"
    ends = shape.point(table.start, f"{field}.from"), shape.point(table.to, f"{field}.to")
    for number, (x, y) in enumerate(_offsets(table.repeat, count, shape, field), 1):
        start, finish = ((point[0] + x, point[1] + y) for point in ends)
        own = f"{name}-{number}" if table.repeat else name
        yield Beam(
            own, start, finish, table.section, (first, second), families, table.span, field, table.role
        )


def _refuse_shared_names(beams: list[Beam]) -> None:
    seen = {family for beam in beams for family in beam.families}
    for beam in beams:
        if beam.name in seen:
            remedy = "Rename one."
            raise InputError(f"another beam or a family is named '{beam.name}' too", remedy, beam.field)
        seen.add(beam.name)


def _with_girders_in_place(layout: Layout) -> Layout:
    """A beam that lies along one of a larger family, and has another section, replaces it there."""
    beams, tolerance = layout.beams, layout.tolerance
    sizes = Counter(family for beam in beams for family in beam.families)
    company = np.array([max((sizes[family] for family in beam.families), default=0) for beam in beams])
    sections = np.array([beam.section.casefold() for beam in beams])
    covered: dict[int, list[tuple[float, float]]] = {}
    replaced: dict[int, list[Beam]] = {}
    for index in np.flatnonzero(company > company.min()).tolist():
        offsets, direction = layout.tips - layout.starts[index], layout.directions[index]
        stations = np.sort(offsets @ direction).clip(0, layout.lengths[index])
        along = (np.abs(cross(direction, offsets)) <= tolerance).all(axis=1) & (
            np.ptp(stations, axis=1) > 2 * tolerance
        )
        for girder in np.flatnonzero(
            along & (company < company[index]) & (sections != sections[index])
        ).tolist():
            covered.setdefault(index, []).append(tuple(stations[girder].tolist()))
            replaced.setdefault(girder, []).append(beams[index])
    if not covered:
        return layout
    left: list[Beam] = []
    for index, beam in enumerate(beams):
        whole = replace(beam, stands_for=(beam, *replaced[index])) if index in replaced else beam
        left += _remainders(layout, index, whole, covered[index]) if index in covered else [whole]
    return Layout(left, layout.pillars, tolerance)


def _remainders(layout: Layout, index: int, beam: Beam, covered: list[tuple[float, float]]) -> list[Beam]:
    """The stretches between the girders. After the first, their names end in .2, .3 and so on."""
    length, parts = float(layout.lengths[index]), list[Beam]()
    marks = [0.0, *(station for stretch in sorted(covered) for station in stretch), length]
    for near, far in zip(marks[::2], marks[1::2], strict=True):
        if far - near > layout.tolerance:
            (x1, y1), (x2, y2) = (layout.point(index, station).tolist() for station in (near, far))
            ends = (End("free") if near else beam.ends[0], End("free") if far < length else beam.ends[1])
            name = f"{beam.name}.{len(parts) + 1}" if parts else beam.name
            given = beam.stands_for or (beam,)
            parts.append(
                replace(beam, name=name, start=(x1, y1), finish=(x2, y2), ends=ends, stands_for=given)
            )
    return parts
