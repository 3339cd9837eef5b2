"""What may be chosen for each panel: its spacing, thickness and stiffener. Panels may share any of them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from designopt.errors import InputError
from designopt.inputs.names import Names
from designopt.inputs.notation import Choice
from designopt.inputs.reading import Reading
from designopt.model.arrays import Floats
from designopt.plugin import Variable
from designopt.report.digits import ALL_DIGITS

from ...structural.profiles import Profile, chosen_profiles
from ...structural.section_schema import SectionTable
from ...structural.sections import NO_VALUES, CatalogueSection, Section, build_section
from .schema import PlatingTable, SameAs


class SizedPart:
    """One thing to choose. Its `values` are always of shape (designs, its variables)."""

    def __init__(self, name: str, variables: list[Variable], first_column: int) -> None:
        self.name, self.variables = name, variables
        self.columns = slice(first_column, first_column + len(variables))


class ScalarSizing(SizedPart):
    """A spacing, a count or a thickness."""

    def __init__(self, name: str, choice: Choice, first_column: int) -> None:
        varies = bool(choice.values) or not choice.fixed
        super().__init__(name, [choice.variable(name, relaxable=True)] * varies, first_column)
        self.choice, self.key = choice, name.rpartition(".")[2]
        self.extremes = np.array([choice.lower, self.variables[0].upper if varies else choice.upper])

    def size(self, values: Floats) -> Floats:
        return values[:, 0] if self.variables else np.full(len(values), self.choice.lower)


class StiffenerSizing(SizedPart):
    """`extremes` are profiles among which lie the least and the greatest of every size."""

    def __init__(self, name: str, section: Section, first_column: int) -> None:
        self.section, self.listed = section, isinstance(section, CatalogueSection)
        single = [
            size.variable(f"stiffener.{key}")
            for key, size in section.sizes.items()
            if size.fixed and size.values
        ]
        variables = [
            replace(variable, name=f"{name}.{variable.name.partition('.')[2]}", relaxable=not self.listed)
            for variable in (*section.variables, *single)
        ]
        super().__init__(name, variables, first_column)
        if isinstance(section, CatalogueSection):
            self.extremes = _with_sizes(section.entry_profiles)
        else:
            self.extremes = _with_sizes(
                section.profile(section.extremes() if section.variables else NO_VALUES)
            )

    def profile(self, values: Floats) -> Profile:
        """With neither plating nor corrosion."""
        if isinstance(self.section, CatalogueSection):
            return chosen_profiles(self.extremes, self.section.nearest(values))
        return _with_sizes(self.section.profile(values))

    def depth(self, values: Floats) -> Floats:
        profile = self.profile(values)
        return profile.web_height + profile.flange_thickness

    def describe(self, values: Floats, digits: int = ALL_DIGITS) -> str:
        return self.section.describe(values, digits)


class PanelSizing(NamedTuple):
    spacing: ScalarSizing
    thickness: ScalarSizing
    stiffener: StiffenerSizing


def _with_sizes(profile: Profile | None) -> Profile:
    if profile is None:
        remedy = "Give a tee, an angle, a flat bar or a bulb flat by its sizes."
        raise InputError("the checks need the sizes of the web and flange, not properties", remedy)
    return profile


class SizingBuilder:
    """Gives each panel its sizings, and the variables their columns."""

    def __init__(self, names: Names, tables: Sequence[PlatingTable], reading: Reading) -> None:
        self.names, self.tables, self.reading = names, tables, reading
        self.variables: list[Variable] = []
        self._built: dict[tuple[int, str], SizedPart] = {}
        self._sections: dict[str, Section] = {}

    def sizing(self, panel: int) -> PanelSizing:
        spaced_by = "spacing" if getattr(self.tables[panel], "count", None) is None else "count"
        return PanelSizing(*(self._one(panel, key) for key in (spaced_by, "thickness", "stiffener")))  # type: ignore[arg-type]

    def _one(self, panel: int, key: str) -> SizedPart:
        owner = self._owner(panel, key)
        if (owner, key) not in self._built:
            given, name = getattr(self.tables[owner], key), f"{self.names[owner]}.{key}"
            try:
                built = (
                    ScalarSizing(name, given, len(self.variables))
                    if isinstance(given, Choice)
                    else StiffenerSizing(name, self._section(given), len(self.variables))
                )
            except InputError as error:
                inner = error.field.removeprefix("sections.stiffener").strip(".")
                raise InputError(error.fault, error.remedy, f"panels.{name}.{inner}".rstrip(".")) from None
            self.variables += built.variables
            self._built[owner, key] = built
        return self._built[owner, key]

    def _section(self, table: SectionTable) -> Section:
        """A table of profiles is built once, however many panels choose from it."""
        if (text := repr(table)) not in self._sections:
            self._sections[text] = build_section("stiffener", table, self.reading)
        return self._sections[text]

    def _owner(self, panel: int, key: str) -> int:
        seen = [panel]
        while isinstance(given := getattr(self.tables[seen[-1]], key), SameAs):
            field = f"panels.{self.names[seen[-1]]}.{key}"
            other = self.names.index(given.same_as, field)
            if other in seen or getattr(self.tables[other], key) is None:
                fault = f"panel '{self.names[other]}' has no {key} of its own to share"
                raise InputError(fault, f"Give one of these panels its {key}.", field)
            seen.append(other)
        return seen[-1]
