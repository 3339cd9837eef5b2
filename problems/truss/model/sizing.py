"""What each group may be: its material, and a range or list of areas, a table of sections, or removed."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from designopt.errors import InputError
from designopt.inputs.names import Names
from designopt.inputs.reading import Reading
from designopt.inputs.units.dimensions import AREA
from designopt.model.arrays import Flags, Floats
from designopt.model.space import Design, DesignSpace
from designopt.plugin import Variable

from ...structural.columns import radius_of_gyration
from ...structural.keys import listing
from ...structural.section_tables import StrutChoice
from .geometry import Framework
from .schema import GroupEntry, GroupSize, GyrationTable, TrussCase, TrussMaterial

MOST_ENTRIES = 5_000_000  # over all groups
USUAL_RADII = (0.1, 3.0)  # over the root of the area
REMOVED = "0"  # its label among the names of sections
REMOVED_SHARE = 0.3  # of a variable's unit interval, however many sizes it has


class GroupMaterials:
    """Arrays are by group, and NaN where its material does not give the property."""

    def __init__(self, case: TrussCase, frame: Framework, reading: Reading) -> None:
        self._groups, others = frame.groups, Names("material", case.materials)
        self.names = [""] * len(frame.groups)  # empty for that of [material]
        for group, size in frame.groups.indexed(case.sizing.groups, "sizing.groups").items():
            if size.material is not None:
                field = f"sizing.groups.{frame.groups[group]}.material"
                self.names[group] = others[others.index(size.material, field)]
        tables = {"": case.material} | case.materials
        self.used: dict[str, TrussMaterial] = {name: tables[name] for name in dict.fromkeys(self.names)}
        for name, material in self.used.items():
            material.warn_of_implausible(reading, self.field(name))
        for name in others.names:
            if name not in self.used:
                reading.warn(
                    f'No group is of materials.{name}. Give one material = "{name}" in [sizing.groups].'
                )
        self.moduli, self.densities, self.strengths, self.expansions = (
            np.array([getattr(tables[name], key) for name in self.names], float)
            for key in ("youngs_modulus", "density", "yield_strength", "thermal_expansion")
        )

    @staticmethod
    def field(name: str) -> str:
        return f"materials.{name}" if name else "material"

    def require(self, key: str, values: Floats, needed: Flags, purpose: str) -> None:
        if (missing := needed & np.isnan(values)).any():
            fault = f"this is missing, and {purpose} needs it for {listing(self._groups, missing)}"
            raise InputError(fault, "Add it.", f"{self.field(self.names[missing.argmax()])}.{key}")


class Inertias:
    """The inertia of each section in a table, by its area.

    Between entries, which only a relaxed search visits, it follows power laws along the upper
    envelope of the table, which no section beats. A section is `efficient` where no lighter one beats it.
    """

    def __init__(self, areas: Floats, inertias: Floats) -> None:
        self.areas, self.inertias = areas, inertias
        efficient = inertias > np.maximum.accumulate(np.append(0.0, inertias[:-1]))
        self.efficient = areas[efficient]
        self._curve = _envelope(np.log(areas[efficient]), np.log(inertias[efficient]))

    def efficient_from(self, area: float) -> float:
        """The area of the lightest efficient section that is no smaller, or else of the stiffest."""
        return float(self.efficient.take(np.searchsorted(self.efficient, area * (1 - 1e-6)), mode="clip"))

    def at(self, areas: Floats) -> Floats:
        entry = np.searchsorted(self.areas, areas).clip(max=len(self.areas) - 1)
        return np.where(self.areas[entry] == areas, self.inertias[entry], self._between(areas))

    def exponent(self, area: float) -> float:
        """The slope of log inertia against log area; at an entry, the mean of those on either side."""
        near = (area * np.array([1 - 1e-6, 1 + 1e-6])).clip(self.areas[0], self.areas[-1])
        rise, run = np.ptp(np.log(self._between(near))), np.ptp(np.log(near))
        return float(rise / run) if run > 1e-9 else 0.0

    def _between(self, areas: Floats) -> Floats:
        return np.exp(np.interp(np.log(areas), *self._curve))


def _envelope(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """The corners of the least concave curve above these points, whose `x` rise."""
    corners: list[int] = []
    for point in range(len(x)):
        while len(corners) > 1:
            before, last = corners[-2:]
            if (y[last] - y[before]) * (x[point] - x[last]) > (y[point] - y[last]) * (x[last] - x[before]):
                break
            corners.pop()
        corners.append(point)
    return x[corners], y[corners]


class GyrationLaw:
    """The inertia of sections whose radius of gyration is factor·area^exponent."""

    def __init__(self, law: GyrationTable) -> None:
        self.factor, self.power = law.factor, law.exponent

    def at(self, areas: Floats) -> Floats:
        return areas * (self.factor * areas**self.power) ** 2

    def exponent(self, area: float) -> float:
        return 1 + 2 * self.power


class GroupSizes:
    """One variable for each group as it is when present, and the inertias of the groups that have them.

    `carrying` marks the groups with loads along their members, which removing them would lose.
    """

    def __init__(self, case: TrussCase, frame: Framework, reading: Reading, carrying: Flags) -> None:
        self.variables: list[Variable] = []
        self.inertias: dict[int, Inertias | GyrationLaw] = {}
        self.tables: dict[int, str] = {}
        self.removable: Flags = np.zeros(len(frame.groups), bool)
        self._case, self._unit = case, reading.units.label(AREA)
        own = frame.groups.indexed(case.sizing.groups, "sizing.groups")
        first_like: dict[str, int] = {}
        entries = 0
        for group, name in enumerate(frame.groups.names):
            entry = own.get(group, GroupEntry())
            sized = entry.area is not None or entry.sections is not None
            size, field = (entry, f"sizing.groups.{name}") if sized else (case.sizing, "sizing")
            model = first_like.setdefault(field, group)
            self.variables.append(
                self._variable(group, name, size, field) if model == group else self._copy(model, group, name)
            )
            entries += len(self.variables[-1].values)
            if entries > MOST_ENTRIES:
                fault = f"the groups have more than {MOST_ENTRIES:,} sizes between them"
                raise InputError(fault, "Take larger steps, or fewer groups.", field)
            self.removable[group] = bool(
                case.sizing.removable if entry.removable is None else entry.removable
            )
            if entry.removable and carrying[group]:
                fault = "a load acts along its members, and would be lost with them"
                remedy = "Keep the group, or load its nodes."
                raise InputError(fault, remedy, f"sizing.groups.{name}.removable")
            if self.removable[group] and REMOVED in self.variables[-1].labels:
                raise InputError(f"'{REMOVED}' stands for a removed group", "Rename that section.", field)
        self.removable &= ~carrying
        self.least: Floats = np.array([variable.lower for variable in self.variables])
        self._add_laws(own, reading)
        alike: dict[Inertias | GyrationLaw, list[int]] = {}
        for group, table in self.inertias.items():
            alike.setdefault(table, []).append(group)
        self._alike = {table: np.array(groups) for table, groups in alike.items()}

    def inertia(self, areas: Floats) -> Floats:
        """By group, one design to a row; NaN where the section is not known."""
        inertias = np.full_like(areas, np.nan)
        for table, groups in self._alike.items():
            inertias[:, groups] = table.at(areas[:, groups])
        return inertias

    def radii(self, areas: Floats) -> Floats:
        return radius_of_gyration(self.inertia(areas), areas)

    def radius_exponents(self, areas: Floats) -> Floats:
        """The power of the area by which each group's radius grows, at one design."""
        exponents = np.zeros(len(areas))
        for group, table in self.inertias.items():
            exponents[group] = (table.exponent(areas[group]) - 1) / 2
        return exponents

    def areas_of_greatest_radius(self) -> Floats:
        """The area of each group's section with the greatest radius."""
        areas = np.array([variable.upper for variable in self.variables])
        for table, groups in self._alike.items():
            if isinstance(table, Inertias):
                areas[groups] = table.areas[np.argmax(table.inertias / table.areas)]
        return areas

    def _add_laws(self, own: dict[int, GroupEntry], reading: Reading) -> None:
        common = GyrationLaw(self._case.sizing.gyration) if self._case.sizing.gyration else None
        for group, variable in enumerate(self.variables):
            given = own[group].gyration if group in own else None
            field = f"sizing.groups.{variable.name}.gyration" if given else "sizing.gyration"
            if given and group in self.inertias:
                raise InputError("the group's sections have their own inertias", "Remove it.", field)
            if (law := GyrationLaw(given) if given else common) and group not in self.inertias:
                self.inertias[group] = law
                middle = np.sqrt(np.array(variable.lower * variable.upper))
                if not USUAL_RADII[0] <= (ratio := np.sqrt(law.at(middle)) / middle) <= USUAL_RADII[1]:
                    reading.warn(
                        f"{field} gives a radius of {ratio:.2g} times the root of the area; it is 0.28 for a "
                        "round bar and about 1 for a tube. The factor depends on the case's unit of length."
                    )

    def _copy(self, model: int, group: int, name: str) -> Variable:
        """Groups that take the same sizes share them, since a long list is slow to build."""
        if model in self.inertias:
            self.inertias[group] = self.inertias[model]
        if model in self.tables:
            self.tables[group] = self.tables[model]
        return replace(self.variables[model], name=name)

    def _variable(self, group: int, name: str, size: GroupSize, field: str) -> Variable:
        if size.area is not None:
            if size.inertia is not None:
                self.inertias[group] = Inertias(np.array([size.area.lower]), np.array([size.inertia]))
            return size.area.variable(name, relaxable=True)
        if size.sections is None:
            remedy = 'Give area = { min = ..., max = ... }, or sections = "tubes.csv".'
            raise InputError(f"group {name} has no size", remedy, f"{field}.area")
        tables = Names("table of sections", self._case.sections)
        self.tables[group] = table = tables[tables.index(size.sections, f"{field}.sections")]
        struts = StrutChoice(self._case.sections[table], size.only, f"{field}.only")
        if not struts.without_inertia:
            self.inertias[group] = Inertias(struts.areas, struts.inertias)
        elif len(struts.without_inertia) < len(struts.labels):
            remedy = "Give every section of the table an inertia, so that none escapes the buckling check."
            lightest = min(struts.without_inertia, key=struts.labels.index)
            raise InputError("the section has no inertia", remedy, f"sections.{table}.{lightest}")
        return struts.variable(name, self._unit)


def with_removal(variable: Variable) -> Variable:
    """The variable with zero as one more value. Below a continuous range that leaves a gap."""
    if not variable.values and variable.lower < variable.upper:
        return replace(variable, lower=0.0)
    values, labels = (0.0, *(variable.values or [variable.lower])), variable.labels
    return replace(variable, lower=0.0, values=values, labels=labels and (REMOVED, *labels), relaxable=True)


class RemovalSpace(DesignSpace):
    """`present` is the space with every group kept. Zero owns the start of a removable one's interval."""

    def __init__(self, variables: Sequence[Variable], present: DesignSpace) -> None:
        super().__init__(variables)
        self.present, self.removable = present, self.lower != present.lower
        self._shares = REMOVED_SHARE * self.removable

    def decode(self, unit: Floats) -> Floats:
        kept = self.present.decode(np.maximum(unit - self._shares, 0.0) / (1 - self._shares))
        return np.where(self.removable & (unit < self._shares), 0.0, kept)

    def encode(self, designs: Floats) -> Floats:
        sized = np.where(self.removable, np.maximum(designs, self.present.lower), designs)
        kept = self._shares + (1 - self._shares) * self.present.encode(sized)
        return np.where(self._removed(designs), self._shares / 2, kept)  # type: ignore[no-any-return]

    def snap(self, designs: Floats) -> Floats:
        return np.where(self._removed(designs), 0.0, self.present.snap(designs))

    def name(self, values: Floats) -> Design:
        removed = np.flatnonzero(self.removable & (values == 0))
        return super().name(values) | {self.variables[column].name: 0 for column in removed.tolist()}

    def values(self, design: Mapping[str, object]) -> Floats:
        tabled = {variable.name for variable in self.variables if variable.labels[:1] == (REMOVED,)}
        return super().values(
            {name: REMOVED if name in tabled and value == 0 else value for name, value in design.items()}
        )

    def _removed(self, designs: Floats) -> Flags:
        return self.removable & (designs < self.present.lower / 2)  # type: ignore[no-any-return]
